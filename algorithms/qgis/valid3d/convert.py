"""Between OGR's features and QGIS's."""

from typing import Any, Optional

from osgeo import ogr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QVariant

# Processing's own check is in 2D, where every wall is a collapsed polygon.
UNFILTERED = QgsProcessingFeatureSource.FlagSkipGeometryValidityChecks
NUMBERS = {ogr.OFTInteger: QVariant.Int, ogr.OFTInteger64: QVariant.LongLong, ogr.OFTReal: QVariant.Double}
KINDS = {QVariant.Bool: ogr.OFTInteger} | {theirs: ours for ours, theirs in NUMBERS.items()}


def fields_of(layer: ogr.Layer) -> QgsFields:
    fields = QgsFields()
    for field in layer.schema:
        kind = QVariant.Bool if field.GetSubType() == ogr.OFSTBoolean else NUMBERS.get(field.GetType(), QVariant.String)
        fields.append(QgsField(field.GetName(), kind))
    return fields


def values_of(feature: ogr.Feature, first: int = 0) -> list[Any]:
    values: list[Any] = []
    for i in range(first, feature.GetFieldCount()):
        field = feature.GetFieldDefnRef(i)
        if not feature.IsFieldSetAndNotNull(i):
            values.append(None)
        elif field.GetSubType() == ogr.OFSTBoolean:
            values.append(bool(feature.GetFieldAsInteger(i)))
        else:
            values.append(feature.GetField(i) if field.GetType() in NUMBERS else feature.GetFieldAsString(i))
    return values


def crs_of(layer: ogr.Layer) -> QgsCoordinateReferenceSystem:
    system = layer.GetSpatialRef()
    return QgsCoordinateReferenceSystem.fromWkt(system.ExportToWkt(["FORMAT=WKT2"]) if system else "")


def to_qgis(geometry: Optional[ogr.Geometry]) -> QgsGeometry:
    converted = QgsGeometry()
    if geometry is not None:
        converted.fromWkb(bytes(geometry.ExportToIsoWkb()))
    return converted


def add_faces(geometry: ogr.Geometry, faces: ogr.Geometry) -> None:
    if ogr.GT_IsSubClassOf(geometry.GetGeometryType(), ogr.wkbCurvePolygon):
        faces.AddGeometry(ogr.ForceTo(geometry.Clone(), ogr.wkbPolygon25D))
    else:
        for i in range(geometry.GetGeometryCount()):
            add_faces(geometry.GetGeometryRef(i), faces)


def as_multipolygon(geometry: Optional[ogr.Geometry]) -> QgsGeometry:
    """All faces, in the one type that every version of QGIS and every sink takes."""
    faces = ogr.Geometry(ogr.wkbMultiPolygon25D)
    if geometry is not None:
        add_faces(geometry, faces)
    return to_qgis(faces if faces.GetGeometryCount() else None)


def to_ogr(geometry: QgsGeometry) -> Optional[ogr.Geometry]:
    return None if geometry.isNull() else ogr.CreateGeometryFromWkb(bytes(geometry.asWkb()))


def is_portable(kind: Any) -> bool:
    """Whether sinks keep geometry of this type. Polyhedral surfaces, TINs and collections they may drop."""
    return int(QgsWkbTypes.flatType(kind)) in (1, 2, 3, 4, 5, 6, 8, 9, 10, 11, 12, 100)
