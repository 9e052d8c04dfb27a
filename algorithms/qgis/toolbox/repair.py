"""Fix 3D geometries: the same algorithms, with the option REPAIR."""

from typing import Any

from qgis.core import QgsFeature, QgsGeometry, QgsWkbTypes

from valid3d import jobs

from . import convert
from .algorithm import FRAME, POOLING, TOLERANCES
from .check import CheckFile, CheckValidity

REPAIR_OPTIONS = ["MAX_MOVE", "FLATTEN", "ONLY"]
REPAIR_HELP = """
<p>Valid geometries are not touched. The others get the smallest change that makes them valid: repeated points are
merged, faces turned or split, holes closed, and overlaps of parts taken away. One that cannot be repaired is kept as
it is, and <b>v3d_msg</b> says why.</p>
<p><b>v3d_fixed</b> has the codes that were repaired, <b>v3d_moved</b> the farthest that a surface has moved, and
<b>v3d_added</b> and <b>v3d_cut</b> the areas. The other fields describe the result. The HTML report shows each feature
before and after.</p>
"""


class FixGeometries(CheckValidity):
    identifier = "repair"
    title = "Fix 3D geometries"
    help = "<p>Repairs the 3D geometry of a layer. For CityGML and other 3D files, use <i>Fix 3D file</i>.</p>"
    help += REPAIR_HELP
    option_names = [*REPAIR_OPTIONS, "PRIMITIVE", *TOLERANCES, *FRAME, *POOLING, "RULES"]
    plain_options = ["MAX_MOVE", *POOLING]
    fixed_options = {"REPAIR": "YES"}

    def output_type(self, kind: Any) -> Any:
        """A face may become several."""
        is_polygon = QgsWkbTypes.geometryType(kind) == QgsWkbTypes.PolygonGeometry
        return QgsWkbTypes.multiType(super().output_type(kind)) if is_polygon else super().output_type(kind)

    def geometry_of(self, feature: QgsFeature, tagged: jobs.Row, kind: Any) -> QgsGeometry:
        if tagged["v3d_fixed"] or self.makes_solids:
            return convert.as_multipolygon(tagged.wkb)
        geometry = super().geometry_of(feature, tagged, kind)
        if geometry.type() == QgsWkbTypes.PolygonGeometry:
            geometry.convertToMultiType()
        return geometry


class FixFile(CheckFile):
    identifier = "repairfile"
    title = "Fix 3D file"
    help = (
        "<p>Repairs a CityGML, CityJSON or other 3D file, into a layer with a row for each geometry. To keep its"
        " format, semantics and textures, use the command <i>valid3d repair</i>.</p>" + REPAIR_HELP
    )
    option_names = [*REPAIR_OPTIONS, "PRIMITIVE", *TOLERANCES, "LOD", "SRS", *FRAME, *POOLING, "RULES"]
    plain_options = ["MAX_MOVE", "AS_SOLID"]
    fixed_options = {"REPAIR": "YES"}
