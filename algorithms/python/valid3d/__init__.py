"""Valid3D: ISO 19107 validity of 3D geometry, and its repair.

    valid3d.validate(geometry).codes
    valid3d.repair(geometry).geometry
    for feature in valid3d.check("city.gml", overlap_tol=0.05): ...
    valid3d.tag(geodataframe)

Options are those of the driver, in lower case.
"""

from typing import Any

from ._native import ArgumentError, Failure, InputWarning, Interrupted, LibraryError, ReadError, version
from .files import Feature, Totals, check, repair_file, run
from .frames import tag
from .geometry import Error, Repair, Verdict, repair, validate

__all__ = ["validate", "repair", "check", "run", "repair_file", "tag", "version"]
__all__ += ["Error", "Verdict", "Repair", "Feature", "Totals"]
__all__ += ["Failure", "ArgumentError", "ReadError", "LibraryError", "Interrupted", "InputWarning"]


def classFactory(iface: Any) -> Any:
    """The QGIS plugin is this package too, so it does not matter which of the two is imported first."""
    from importlib import import_module

    return import_module(".toolbox.provider", __name__).Plugin(iface)
