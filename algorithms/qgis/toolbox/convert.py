"""Between the rows of a job and the features of QGIS."""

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

from valid3d import jobs

# Processing's own check is in 2D, where every wall is a collapsed polygon.
UNFILTERED = QgsProcessingFeatureSource.FlagSkipGeometryValidityChecks
KINDS = {QVariant.Bool: ogr.OFTInteger, QVariant.Int: ogr.OFTInteger, QVariant.LongLong: ogr.OFTInteger64}
KINDS[QVariant.Double] = ogr.OFTReal
TYPES = {jobs.TEXT: QVariant.String, jobs.INTEGER: QVariant.Int, jobs.INTEGER64: QVariant.LongLong}
TYPES |= {jobs.REAL: QVariant.Double, jobs.BOOLEAN: QVariant.Bool}
MULTIPOLYGON_Z = b"\x01\xee\x03\0\0"


def fields_of(listed: jobs.Fields) -> QgsFields:
    fields = QgsFields()
    for name, kind in listed:
        fields.append(QgsField(name, TYPES[kind]))
    return fields


def crs_of(layer: jobs.Layer) -> QgsCoordinateReferenceSystem:
    return QgsCoordinateReferenceSystem.fromWkt(layer.crs or "")


def to_qgis(wkb: Optional[bytes]) -> QgsGeometry:
    converted = QgsGeometry()
    if wkb:
        converted.fromWkb(wkb)
    return converted


def add_faces(geometry: ogr.Geometry, faces: ogr.Geometry) -> None:
    if ogr.GT_IsSubClassOf(geometry.GetGeometryType(), ogr.wkbCurvePolygon):
        faces.AddGeometry(ogr.ForceTo(geometry.Clone(), ogr.wkbPolygon25D))
    else:
        for i in range(geometry.GetGeometryCount()):
            add_faces(geometry.GetGeometryRef(i), faces)


def as_multipolygon(wkb: Optional[bytes]) -> QgsGeometry:
    """All faces, in the one type that every version of QGIS and every sink takes."""
    if not wkb or wkb.startswith(MULTIPOLYGON_Z):
        return to_qgis(wkb)
    faces = ogr.Geometry(ogr.wkbMultiPolygon25D)
    add_faces(ogr.CreateGeometryFromWkb(wkb), faces)
    return to_qgis(bytes(faces.ExportToIsoWkb()) if faces.GetGeometryCount() else None)


def to_ogr(wkb: Optional[bytes]) -> Optional[ogr.Geometry]:
    return ogr.CreateGeometryFromWkb(wkb) if wkb else None


def is_portable(kind: Any) -> bool:
    """Whether sinks keep geometry of this type. Polyhedral surfaces, TINs and collections they may drop."""
    return int(QgsWkbTypes.flatType(kind)) in (1, 2, 3, 4, 5, 6, 8, 9, 10, 11, 12, 100)
