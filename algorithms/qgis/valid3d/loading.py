"""Files that only Valid3D reads, dropped into QGIS or opened from its Browser."""

from pathlib import Path
from typing import Any, Optional

from qgis.core import QgsDataItem, QgsDataItemProvider, QgsDataProvider, QgsLayerItem, QgsProject, QgsVectorLayer
from qgis.gui import QgsCustomDropHandler
from qgis.PyQt import sip

from . import native
from .styles import by_verdict

# For each extension, words of which one must be near the start. QGIS keeps all other files, such as plain GML.
SIGNS = {
    **dict.fromkeys([".gml", ".xml", ".citygml"], [b"opengis.net/citygml", b"citygml.org", b"indoorgml", b"<LandXML"]),
    **dict.fromkeys([".json", ".jsonl", ".cityjson"], [b'"CityJSON', b'"CityObjects"']),
    **dict.fromkeys([".obj", ".off", ".stl"], [b""]),
    ".ply": [b"element face"],
    ".poly": [b" 3 0 0", b" 3 0 1"],
}
offered: set[str] = set()


def uri_for(path: str) -> Optional[str]:
    signs = SIGNS.get(Path(path).suffix.lower())
    if not signs or native.missing() or not Path(path).is_file():
        return None
    try:
        with open(path, "rb") as file:
            head = file.read(1 << 16).replace(b"\0", b"")  # UTF-16 too
    except OSError:
        return None
    if not any(sign in head for sign in signs):
        return None
    offered.add(f"VALID3D:{path}")
    return f"VALID3D:{path}"


def style_new_layer(layer: Any) -> None:
    """One that comes with a project has its style."""
    if layer.source().split("|")[0] in offered and not layer.customProperty("valid3d/styled") and layer.isValid():
        layer.setCustomProperty("valid3d/styled", True)
        layer.setRenderer(by_verdict(layer))


class DropHandler(QgsCustomDropHandler):
    def handleFileDrop(self, path: str) -> bool:
        uri = uri_for(path)
        layer = QgsVectorLayer(uri, Path(path).name.split(".")[0], "ogr") if uri else None
        if layer is None or not layer.isValid():
            return False
        style_new_layer(layer)
        QgsProject.instance().addMapLayer(layer)
        return True


class BrowserItems(QgsDataItemProvider):
    def name(self) -> str:
        return "Valid3D"

    def capabilities(self) -> Any:
        return QgsDataProvider.File

    def createDataItem(self, path: str, parent: Optional[QgsDataItem]) -> Optional[QgsDataItem]:
        uri = uri_for(path)
        if not uri:
            return None
        item = QgsLayerItem(parent, f"{Path(path).name} (Valid3D)", uri, uri, QgsLayerItem.Polygon, "ogr")
        sip.transferto(item, None)  # QGIS deletes it
        return item
