"""How a job gets at the features of a QGIS layer, so that each verdict lands on its own feature."""

import re
from dataclasses import dataclass
from typing import Any, Iterator, Optional

from osgeo import gdal, ogr, osr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsProcessingFeedback,
    QgsProviderRegistry,
    QgsRectangle,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)
from qgis.PyQt.QtCore import QVariant

from valid3d import jobs

from . import convert

TAGS = ["v3d_type", "v3d_layout", "v3d_codes", "v3d_msg", "v3d_area"]
CONNECTION = re.compile(r'VALID3D:(?:\{(?!\s*")((?:[^}"]|"[^"]*")*)\}:)?(.*)', re.IGNORECASE | re.DOTALL)
SETTING = re.compile(r'(\w+)=((?:[^;"]|"[^"]*")*)')
ONLY_FOR_THE_DRIVER = {"NOLOCK", "WATCH", "ERROR_LAYER"}


@dataclass
class Place:
    path: str
    options: dict[str, str]
    name: str = ""
    index: int = 0
    is_native: bool = False


def stored_place(layer: QgsVectorLayer) -> Optional[Place]:
    """Where a job finds the features, with the reader and so under the ids that QGIS has; None if nowhere."""
    if layer.providerType() != "ogr" or layer.subsetString().lstrip().upper().startswith("SELECT"):
        return None
    uri = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    path, name = (uri.get("vsiPrefix") or "") + uri["path"] + (uri.get("vsiSuffix") or ""), uri.get("layerName") or ""
    options = dict(option.split("=", 1) for option in uri.get("openOptions") or [] if "=" in option)
    is_native = layer.dataProvider().storageType() == "VALID3D"
    if is_native and layer.fields().lookupField("v3d_valid") < 0:  # its errors, or tables of a topology
        return None
    if connection := CONNECTION.match(path):
        if "KEPT_OPTION_" in (connection[1] or ""):  # a secret, which only the driver has
            return None
        for key, value in SETTING.findall(connection[1] or ""):
            options.setdefault(key, re.sub('"("?)', r"\1", value))
        path = connection[2]
    options = {key: value for key, value in options.items() if not is_native or key not in ONLY_FOR_THE_DRIVER}
    if not is_native:
        options = {f"SOURCE_{key}": value for key, value in options.items()} | {"READER": "OGR"}
    if layer.crs().isValid() and layer.crs() != layer.dataProvider().crs():
        options["SRS"] = layer.crs().toWkt(QgsCoordinateReferenceSystem.WKT_PREFERRED)
    return Place(path, options, name, uri.get("layerId") or 0, is_native)


def unfiltered(layer: QgsVectorLayer) -> QgsVectorLayerFeatureSource:
    """All its features as they are now, also those that its filter hides."""
    provider, subset = layer.dataProvider(), layer.subsetString()
    if not subset or layer.isEditable() or subset.lstrip().upper().startswith("SELECT"):
        return QgsVectorLayerFeatureSource(layer)
    were_blocked = provider.blockSignals(True)
    provider.setSubsetString("", False)
    try:
        return QgsVectorLayerFeatureSource(layer)
    finally:
        provider.setSubsetString(subset, True)
        provider.blockSignals(were_blocked)


class Verdicts:
    """Tagged rows by FID, from one threaded pass. Those that come before they are asked for are held."""

    def __init__(self, rows: Iterator[jobs.Row]) -> None:
        self.rows = rows
        self.held: dict[int, jobs.Row] = {}

    def of(self, fid: int) -> jobs.Row:
        while fid not in self.held and (row := next(self.rows, None)):
            self.held[row.fid] = row
        if fid not in self.held:
            raise RuntimeError(f"Feature {fid} cannot be read from its source")
        return self.held.pop(fid)

    def end(self) -> None:
        """A job tells of a broken file, and writes its reports, after its last row."""
        for _ in self.rows:
            pass


def require_same(feature: QgsFeature, tagged: jobs.Row) -> None:
    """A file that has changed since QGIS read it may have another feature under the id."""
    geometry = convert.to_ogr(tagged.wkb)
    if not feature.hasGeometry() or geometry is None or geometry.IsEmpty() or "," in (tagged["v3d_type"] or ""):
        return
    (west, east, south, north), box = geometry.GetEnvelope(), feature.geometry().boundingBox()
    is_near = box.buffered(1e-6).intersects(QgsRectangle(west, south, east, north))
    if box.isFinite() and not box.isNull() and not is_near:
        raise RuntimeError(f"Feature {feature.id()} is elsewhere in its source than in QGIS; reload the layer")


def fid_of(feature_id: int) -> int:
    return feature_id if feature_id >= 0 else 2**40 - feature_id  # unsaved ones are negative


class Copy:
    """A temporary GeoPackage of features that a job cannot read where they are."""

    def __init__(self, path: str, source: Any, names: list[str], feedback: QgsProcessingFeedback) -> None:
        self.dataset = gdal.GetDriverByName("GPKG").Create(path, 0, 0, 0, gdal.GDT_Unknown)
        if self.dataset is None:
            raise RuntimeError(f"A temporary copy cannot be written: {gdal.GetLastErrorMsg()}")
        crs, fields = source.sourceCrs(), source.fields()
        system = osr.SpatialReference(crs.toWkt(QgsCoordinateReferenceSystem.WKT_PREFERRED)) if crs.isValid() else None
        layout = ["SPATIAL_INDEX=NO", "FID=v3d_fid", "GEOMETRY_NAME=v3d_geom"]
        self.layer = self.dataset.CreateLayer("features", system, ogr.wkbUnknown, layout)
        self.names = {fields.at(i).name(): i for i in sorted(set(map(fields.lookupField, names)) - {-1})}
        for name, i in self.names.items():
            self.layer.CreateField(ogr.FieldDefn(name, convert.KINDS.get(fields.at(i).type(), ogr.OFTString)))
        self.feedback, self.lost = feedback, 0

    def add(self, feature: QgsFeature, stored: Optional[jobs.Row]) -> None:
        """A geometry that is unchanged comes from its source, since QGIS damages polyhedra."""
        copy = ogr.Feature(self.layer.GetLayerDefn())
        copy.SetFID(fid_of(feature.id()))
        copy.SetGeometry(convert.to_ogr(bytes(feature.geometry().asWkb()) if stored is None else stored.wkb))
        for name, i in self.names.items():
            if feature[i] is not None and not isinstance(feature[i], QVariant):
                copy[name] = feature[i] if isinstance(feature[i], (int, float)) else str(feature[i])
        if stored is not None:
            for name in TAGS[:2]:
                copy[name] = stored[name]
        self.lost += copy.GetGeometryRef() is None and "v3d_area" in self.names and bool(copy["v3d_area"])
        if self.layer.CreateFeature(copy) != ogr.OGRERR_NONE:
            raise RuntimeError(f"A temporary copy cannot be written: {gdal.GetLastErrorMsg()}")

    def fill(self, features: Iterator[QgsFeature], stored: Optional[Verdicts], changed: set[int]) -> None:
        for name in TAGS[:2] if stored else []:
            if self.layer.FindFieldIndex(name, True) < 0:
                self.layer.CreateField(ogr.FieldDefn(name))
        self.layer.StartTransaction()
        for feature in features:
            is_stored = feature.id() >= 0 and feature.id() not in changed
            self.add(feature, stored.of(feature.id()) if stored and is_stored else None)
        self.layer.CommitTransaction()
        del self.layer, self.dataset
        if self.lost:
            self.feedback.pushWarning(
                f"QGIS has no geometry for {self.lost} features that had one when they were tagged. If it cannot read"
                ' their type, use "Check 3D file" on their source.'
            )


def features_of(source: Any) -> Iterator[QgsFeature]:
    features: Iterator[QgsFeature] = source.getFeatures(QgsFeatureRequest(), convert.UNFILTERED)
    return features
