"""Build, check and export a partition of space, through the option TOPOLOGY."""

from typing import Any

from osgeo import gdal
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
)

from . import native
from .algorithm import FRAME, TOLERANCES, Algorithm, Results
from .check import CheckFile


class CheckTopology(CheckFile):
    identifier = "topologycheck"
    title = "Check 3D topology"
    help = """<p>Checks the tables of a 3D topology against ten rules, as the codes 851 to 860. The outputs have a row
    for each volume, and for each other primitive that breaks a rule. After an edit, list the ids of volumes to check
    only those and their neighbours.</p>"""
    formats = "GeoPackage (*.gpkg);;All files (*)"
    option_names = ["VOLUME", "SNAP_TOL", "PLANARITY_D2P_TOL", *FRAME]
    plain_options = ["VOLUME"]
    fixed_options = {"TOPOLOGY": "CHECK"}


class Translation(Algorithm):
    """Writes the tables that a job makes of a file to a GeoPackage."""

    loads: list[str] = []

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.addParameter(QgsProcessingParameterFile("INPUT", "Input file"))
        self.add_options()
        self.addParameter(QgsProcessingParameterFileDestination("OUTPUT", "Output", "GeoPackage (*.gpkg)"))

    def check(self, results: Results, runner: native.Runner, feedback: QgsProcessingFeedback) -> None:
        parameters, context = results.parameters, results.context
        path = self.parameterAsFileOutput(parameters, "OUTPUT", context)
        settings = self.settings(parameters, context) | {"OUTPUT": path, "FORMAT": "GPKG", "OVERWRITE": "YES"}
        list(runner.job(self.parameterAsFile(parameters, "INPUT", context), settings, feedback))
        results.written.append(path)
        tables = gdal.OpenEx(path, gdal.OF_VECTOR)
        for name in self.loads:
            if context.project() and tables.GetLayerByName(name) is not None and not feedback.isCanceled():
                details = QgsProcessingContext.LayerDetails(name, context.project(), name)
                context.addLayerToLoadOnCompletion(f"{path}|layername={name}", details)
        results.values = {"OUTPUT": path}


class BuildTopology(Translation):
    identifier = "topologybuild"
    title = "Build 3D topology"
    help = """<p>Turns the valid solids of a file, which must not overlap, into tables of nodes, edges, faces and
    volumes. A wall that two solids share, wholly or in part, is stored once.</p>"""
    option_names = ["SKIP_INVALID", "LOD", *TOLERANCES[:4], *FRAME]
    plain_options = ["SKIP_INVALID", "LOD"]
    fixed_options = {"TOPOLOGY": "BUILD"}


class ExportTopology(Translation):
    identifier = "topologyexport"
    title = "Export 3D topology"
    help = """<p>Makes layers of points, lines, polygons and solids from the tables of a 3D topology: of all primitives,
    or of those whose ids are listed. A face has its area and the volumes on its two sides. Where neither is 0, it is a
    party wall.</p>"""
    option_names = plain_options = ["NODE", "EDGE", "FACE", "VOLUME"]
    fixed_options = {"TOPOLOGY": "EXPORT"}
    loads = ["node", "edge", "face", "volume"]
