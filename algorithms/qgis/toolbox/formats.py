"""What a destination needs to hold solids, and what it loses all the same. QGIS writes it, and not the library."""

import re
from pathlib import Path
from typing import Any, Optional

from qgis.core import QgsCoordinateReferenceSystem, QgsDataSourceUri, QgsWkbTypes

PROVIDER = re.compile(r"(\w\w+):")  # and no drive of Windows
INTACT = {"gpkg", "sqlite", "fgb", "shp", "geojson", "gml", "csv", "memory", "postgres", "postgis", "ogr"}
DAMAGE = {
    "dxf": "turns walls into lines",
    "gdb": "turns rings around and rounds coordinates",
    "kml": "moves coordinates to WGS 84, and may turn rings around",
    **dict.fromkeys(["geojsonl", "geojsons"], "turns rings around to suit the ground plan"),
    **dict.fromkeys(["tab", "mif"], "drops heights"),
    **dict.fromkeys(["ods", "xlsx"], "keeps only the fields and drops the geometry"),
}
FORMULA = re.compile(r"\s*([=@].|[+-](?!\d*\.?\d+$).)", re.DOTALL)
HORIZONTAL = re.compile(r'ID\["EPSG",(\d+)\]\],\s*VERTCRS\[')


def file_and_table(destination: str) -> tuple[str, str]:
    """What QGIS replaces to write there. Without a table, that is all of the file."""
    if not destination.startswith("ogr:"):
        return destination.partition("|")[0], ""
    address = QgsDataSourceUri(destination[len("ogr:") :])
    return address.database(), address.table()


class Format:
    """Of one output, by its destination: a file, or a provider's name and an address."""

    def __init__(self, destination: str, kind: Any) -> None:
        provider = PROVIDER.match(destination)
        self.name = provider[1] if provider else Path(destination.partition("|")[0]).suffix[1:].lower()
        self.has_faces = QgsWkbTypes.hasZ(kind) and QgsWkbTypes.geometryType(kind) == QgsWkbTypes.PolygonGeometry
        self.formula: Optional[str] = None  # the first text that a spreadsheet would run

    def layer_options(self) -> list[str]:
        """Without any, QGIS takes its own defaults."""
        if self.name == "shp" and self.has_faces:  # polygon shapes would turn rings
            return ["SHPT=MULTIPATCH", "ENCODING=UTF-8"]
        return {"csv": ["GEOMETRY=AS_WKT"], "fgb": ["SPATIAL_INDEX=NO"]}.get(self.name, [])

    def crs(self, crs: QgsCoordinateReferenceSystem) -> QgsCoordinateReferenceSystem:
        """PostGIS has no number for most pairs of a horizontal and a vertical system."""
        if not self.name.startswith("postg") or crs.authid().startswith("EPSG:"):
            return crs
        horizontal = HORIZONTAL.search(crs.toWkt(QgsCoordinateReferenceSystem.WKT_PREFERRED))
        return QgsCoordinateReferenceSystem(f"EPSG:{horizontal[1]}") if horizontal else crs

    def fitted(self, values: list[Any]) -> list[Any]:
        if self.name == "csv" and not self.formula:
            self.formula = next((value for value in values if isinstance(value, str) and FORMULA.match(value)), None)
        if self.name != "ods":
            return values
        # GDAL looks for a formula first, and only then drops the control characters that XML has no place for.
        return [f"\x01{value}" if isinstance(value, str) and value.startswith("of:=") else value for value in values]

    def losses(self) -> list[str]:
        found = []
        if self.has_faces and self.name and self.name not in INTACT:
            damage = DAMAGE.get(self.name, "is not known to keep solids intact")
            found.append(f"the format '{self.name}' {damage}. GeoPackage keeps solids intact.")
        if self.formula:
            found.append(f"a spreadsheet would run '{self.formula[:40]}' as a formula, so import the file as text.")
        return found
