"""Valid3D for QGIS: a Processing provider over the VALID3D driver, which does all the checking."""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .provider import Plugin

    return Plugin(iface)
