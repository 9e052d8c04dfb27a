"""The checks between features: the same algorithms, with an option for each."""

from .algorithm import FRAME, POOLING, TOLERANCES
from .check import COMMON_HELP, CheckFile, CheckValidity

PLAN_OPTIONS = ["VOLUME_TOL", "STATE_FIELD", "CLASS_FIELD", "CREATED", "EXTINGUISHED", "SECONDARY", *TOLERANCES, *FRAME]
PLAN_HELP = """
<ol><li>Created primary parcels fill the extinguished ones (811, 812, 813). This is judged once the other rules pass.
</li><li>Created primary parcels do not clash (801). Easements and other secondary interests may.</li>
<li>Faces are flat (203, 204).</li><li>Parcels are closed (3xx).</li></ol>
<p>The log gives the result of each rule, and the HTML report a table of the parcels and their volumes.</p>
"""


class FindClashes(CheckValidity):
    identifier = "clash"
    title = "Find 3D clashes"
    help = (
        "<p>Checks a layer, and gives 801 to each two valid solids whose interiors overlap. Touching is no clash. "
        "Features that meet the SQL condition are excused. For a file, use <i>Check 3D file</i>.</p>" + COMMON_HELP
    )
    option_names = ["EXEMPT", "PRIMITIVE", *TOLERANCES, *FRAME, *POOLING]
    plain_options = ["EXEMPT", "OVERLAP_TOL"]
    fixed_options = {"CLASH": "YES"}


class CheckParcels(CheckValidity):
    identifier = "cadastre"
    title = "Check 3D parcels"
    help = "<p>Applies four rules to a layer of parcels, with fields for their state and class.</p>" + PLAN_HELP
    option_names = [*PLAN_OPTIONS, "GROUP_BY"]
    plain_options = PLAN_OPTIONS[:3]
    fixed_options = {"CADASTRE": "YES"}


class CheckPlan(CheckFile):
    identifier = "cadastrefile"
    title = "Check 3D plan file"
    help = "<p>Applies four rules to the parcels in a LandXML or 3D CSDM plan, or another 3D file.</p>" + PLAN_HELP
    option_names = [*PLAN_OPTIONS, "ARC_TOL", "SRS"]
    plain_options = PLAN_OPTIONS[:1]
    fixed_options = {"CADASTRE": "YES"}
