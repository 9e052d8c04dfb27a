"""Files that only Valid3D reads, dropped into QGIS or opened from its Browser."""

import hashlib
from pathlib import Path
from typing import Any, Optional

from osgeo import gdal
from qgis.core import (
    Qgis,
    QgsApplication,
    QgsDataItem,
    QgsDataItemProvider,
    QgsDataProvider,
    QgsLayerItem,
    QgsMessageLog,
    QgsMimeDataUtils,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import QgsCustomDropHandler
from qgis.PyQt import sip

import valid3d
from valid3d import jobs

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


def is_ours(path: str) -> bool:
    signs = SIGNS.get(Path(path).suffix.lower())
    if not signs or native.missing() or not Path(path).is_file():
        return False
    try:
        with open(path, "rb") as file:
            head = file.read(1 << 16).replace(b"\0", b"")  # UTF-16 too
    except OSError:
        return False
    return any(sign in head for sign in signs)


def has_driver() -> bool:
    return gdal.GetDriverByName("VALID3D") is not None


def log(level: int, message: str) -> None:
    QgsMessageLog.logMessage(message, "Valid3D", Qgis.Critical if level == jobs.FAILURE else Qgis.Warning)


def tagged_copy(path: str) -> str:
    """In the user's profile, where a saved project finds it again. A file that has changed gets another."""
    status = Path(path).stat()
    key = hashlib.sha256(repr((path, status.st_size, status.st_mtime_ns, valid3d.version())).encode()).hexdigest()
    copy = Path(QgsApplication.qgisSettingsDirPath(), "valid3d", f"{Path(path).name.split('.')[0]}-{key[:12]}.gpkg")
    if not copy.exists():
        copy.parent.mkdir(parents=True, exist_ok=True)
        job = jobs.Job([path], {"output": copy})
        job.on_notice = log
        list(job)
    return str(copy)


def uri_for(path: str) -> str:
    uri = f"VALID3D:{path}" if has_driver() else tagged_copy(path)
    offered.add(uri)
    return uri


def style_new_layer(layer: Any) -> None:
    """One that comes with a project has its style."""
    if layer.source().split("|")[0] in offered and not layer.customProperty("valid3d/styled") and layer.isValid():
        layer.setCustomProperty("valid3d/styled", True)
        layer.setRenderer(by_verdict(layer))


def add_layer(path: str) -> bool:
    """A file that cannot be read has its cause in the log, and is not left to a reader that would lose geometry."""
    try:
        layer = QgsVectorLayer(uri_for(path), Path(path).name.split(".")[0], "ogr")
    except valid3d.Failure:
        return True
    if layer.isValid():
        style_new_layer(layer)
        QgsProject.instance().addMapLayer(layer)
    return bool(layer.isValid())


class DropHandler(QgsCustomDropHandler):
    def handleFileDrop(self, path: str) -> bool:
        return is_ours(path) and add_layer(path)

    def customUriProviderKey(self) -> str:
        return "valid3d"

    def handleCustomUriDrop(self, uri: QgsMimeDataUtils.Uri) -> None:
        add_layer(uri.uri)


class FileItem(QgsDataItem):
    """Without the driver, there is no layer until the file has been checked."""

    def __init__(self, parent: Optional[QgsDataItem], name: str, path: str) -> None:
        super().__init__(QgsDataItem.Custom, parent, name, f"valid3d:{path}")
        self.file = path
        self.setState(QgsDataItem.Populated)
        self.setIconName("/mIconPolygonLayer.svg")

    def handleDoubleClick(self) -> bool:
        return add_layer(self.file)

    def hasDragEnabled(self) -> bool:
        return True

    def mimeUris(self) -> list[QgsMimeDataUtils.Uri]:
        uri = QgsMimeDataUtils.Uri()
        uri.layerType, uri.providerKey, uri.name, uri.uri = "custom", "valid3d", self.name(), self.file
        return [uri]


class BrowserItems(QgsDataItemProvider):
    def name(self) -> str:
        return "Valid3D"

    def capabilities(self) -> Any:
        return QgsDataProvider.File

    def createDataItem(self, path: str, parent: Optional[QgsDataItem]) -> Optional[QgsDataItem]:
        if not is_ours(path):
            return None
        name = f"{Path(path).name} (Valid3D)"
        if has_driver():
            item = QgsLayerItem(parent, name, uri_for(path), uri_for(path), QgsLayerItem.Polygon, "ogr")
        else:
            item = FileItem(parent, name, path)
        sip.transferto(item, None)  # QGIS deletes it
        return item
