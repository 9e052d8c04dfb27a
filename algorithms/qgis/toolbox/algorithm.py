"""What Valid3D's algorithms share: the options as parameters, and the layers that come out."""

import json
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Iterator, Optional

from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureSink,
    QgsFields,
    QgsGeometry,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
    QgsProperty,
    QgsWkbTypes,
)

import valid3d
from valid3d import jobs

from . import convert, formats, native
from .styles import style_on_load

Parameters = dict[str, Any]
SINKS = {
    "VALID_OUTPUT": "Valid output",
    "INVALID_OUTPUT": "Invalid output",
    "ERROR_OUTPUT": "Error output",
    "OUTPUT": "All features, tagged",
}
COUNTS = {
    "VALID_COUNT": "Count of valid features",
    "INVALID_COUNT": "Count of invalid features",
    "ERROR_COUNT": "Count of errors",
    "UNCHECKED_COUNT": "Count of unchecked features",
}
TOLERANCES = ["SNAP_TOL", "PLANARITY_D2P_TOL", "PLANARITY_N_TOL", "OVERLAP_TOL", "IGNORE"]
FRAME = ["AXES", "UNITS"]
POOLING = ["GROUP_BY", "AS_SOLID"]
DELIVERY = ["PROFILE", "RULES", "TERRAIN"]
THRESHOLDS = [f"{name}_TOL" for name in "TERRAIN WALL SLOPE SLIVER FIT DEPTH HEIGHT CRACK EXTENT".split()]
THRESHOLDS += ["LONE_PART"]


def parameter_for(option: jobs.Option) -> QgsProcessingParameterDefinition:
    if option.choices:
        return QgsProcessingParameterEnum(
            option.name, option.help, option.choices, defaultValue=option.choices.index(option.default)
        )
    if option.type == "boolean":
        return QgsProcessingParameterBoolean(option.name, option.help, option.default == "YES")
    if option.type == "float":
        unit = "degrees" if option.name in ("PLANARITY_N_TOL", "WALL_TOL", "SLOPE_TOL") else "m"
        return QgsProcessingParameterNumber(
            option.name,
            f"{option.help} ({unit})",
            QgsProcessingParameterNumber.Double,
            float(option.default),
            minValue=0,
        )
    return QgsProcessingParameterString(option.name, option.help, option.default or None, optional=True)


def remove_output(destination: str) -> None:
    """A file with those that belong to it, or one table of a file that holds others."""
    path, _, table = destination.partition("|layername=")
    if not Path(path).is_file():
        return
    driver = gdal.IdentifyDriverEx(path, gdal.OF_VECTOR)
    dataset = gdal.OpenEx(path, gdal.OF_VECTOR | gdal.OF_UPDATE) if table and driver else None
    if dataset is not None and dataset.GetLayerCount() > 1:
        dataset.DeleteLayer(table)
        return
    del dataset
    if driver and driver.ShortName in ("ESRI Shapefile", "MapInfo File"):
        driver.Delete(path)
    for suffix in "", "-wal", "-shm":
        Path(path + suffix).unlink(missing_ok=True)


class Algorithm(QgsProcessingAlgorithm):
    identifier = title = help = ""
    option_names: list[str] = []
    plain_options: list[str] = []  # those that are not advanced
    fixed_options: dict[str, str] = {}

    def name(self) -> str:
        return self.identifier

    def displayName(self) -> str:
        return self.title

    def shortHelpString(self) -> str:
        return " ".join(self.help.split())  # QGIS makes a paragraph of each line

    def tags(self) -> list[str]:
        return ["3d", "valid", "solid", "iso 19107", "val3dity", "citygml", "cityjson"]

    def createInstance(self) -> "Algorithm":
        return type(self)()

    def canExecute(self) -> tuple[bool, str]:
        return not native.missing(), native.missing()

    def checkParameterValues(self, parameters: Parameters, context: QgsProcessingContext) -> tuple[bool, str]:
        are_sound, message = super().checkParameterValues(parameters, context)
        return are_sound and not native.missing(), native.missing() or message

    def add_options(self) -> None:
        options = native.options()
        for name in self.option_names if options else []:
            parameter = parameter_for(options[name])
            if name not in self.plain_options:
                parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.FlagAdvanced)
            self.addParameter(parameter)

    def add_results(self) -> None:
        repairs = "REPAIR" in self.fixed_options
        for name, title in sorted(SINKS.items(), key=lambda sink: repairs and sink[0] != "OUTPUT"):
            kind = QgsProcessing.TypeVectorPoint if name == "ERROR_OUTPUT" else QgsProcessing.TypeVectorAnyGeometry
            title = "Fixed geometries" if repairs and name == "OUTPUT" else title
            is_usual = (name == "OUTPUT") == repairs
            self.addParameter(
                QgsProcessingParameterFeatureSink(name, title, kind, optional=True, createByDefault=is_usual)
            )
        self.addParameter(
            QgsProcessingParameterFileDestination(
                "REPORT", "HTML report", "HTML files (*.html)", optional=True, createByDefault=False
            )
        )
        for name, title in (COUNTS | ({"FIXED_COUNT": "Count of fixed features"} if repairs else {})).items():
            self.addOutput(QgsProcessingOutputNumber(name, title))
        for rule in range(1, 5) if "CADASTRE" in self.fixed_options else []:
            self.addOutput(QgsProcessingOutputString(f"RULE_{rule}", f"Result of rule {rule}"))

    def settings(self, parameters: Parameters, context: QgsProcessingContext) -> dict[str, str]:
        """The parameters that are not at their defaults, as open options."""
        values, options = dict(self.fixed_options), native.options()
        for name, option in options.items():
            if name not in self.option_names:
                continue
            if option.choices:
                values[name] = option.choices[self.parameterAsEnum(parameters, name, context)]
            elif option.type == "boolean":
                values[name] = "YES" if self.parameterAsBoolean(parameters, name, context) else "NO"
            elif option.type == "float":
                values[name] = repr(self.parameterAsDouble(parameters, name, context))
            else:
                values[name] = self.parameterAsString(parameters, name, context) or option.default
        return {name: value for name, value in values.items() if value != options[name].default}

    def check(self, results: "Results", runner: native.Runner, feedback: QgsProcessingFeedback) -> None:
        raise NotImplementedError

    def processAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        results, is_whole = Results(self, parameters, context, native.Runner(feedback)), False
        try:
            with TemporaryDirectory() as results.folder, results.runner as runner:
                self.check(results, runner, feedback)
            is_whole = not feedback.isCanceled()
        except (valid3d.Failure, RuntimeError, MemoryError) as error:
            if not feedback.isCanceled():
                raise QgsProcessingException(str(error)) from error
        finally:
            if not is_whole:
                results.discard()
        return results.finish(feedback) if is_whole else {name: results.values.get(name, 0) for name in COUNTS}


class Results:
    """The sinks of one run, and its counts."""

    def __init__(
        self, algorithm: Algorithm, parameters: Parameters, context: QgsProcessingContext, runner: native.Runner
    ) -> None:
        self.algorithm, self.parameters, self.context, self.runner = algorithm, parameters, context, runner
        self.formats: dict[str, formats.Format] = {}  # of the sinks
        self.sinks: dict[str, Optional[QgsFeatureSink]] = {}
        self.repairs = "REPAIR" in algorithm.fixed_options
        self.values: Parameters = dict.fromkeys([*COUNTS, "FIXED_COUNT"] if self.repairs else COUNTS, 0)
        self.pools: set[tuple[str, ...]] = set()
        self.written: list[str] = []
        self.folder = ""  # for temporary files

    def destination(self, name: str) -> str:
        """As it was given. parameterAsOutputLayer would also have it loaded."""
        given = self.parameters.get(name)
        given = getattr(given, "sink", given)
        if isinstance(given, QgsProperty):
            given = given.valueAsString(self.context.expressionContext())[0]
        return str(given or "")

    def spare_inputs(self) -> None:
        for name in *SINKS, "REPORT":
            path, table = formats.file_and_table(self.destination(name))
            if path and self.runner.reads(path, table):
                raise QgsProcessingException(
                    f"903 WRONG_INPUT_PARAMETERS: {path} is read as an input, which an output never replaces"
                )

    def open(self, fields: QgsFields, kind: Any, layer: jobs.Layer, crs: QgsCoordinateReferenceSystem) -> None:
        self.spare_inputs()
        errors = convert.fields_of(layer.error_fields)
        for name in SINKS:
            layout = (errors, QgsWkbTypes.PointZ) if name == "ERROR_OUTPUT" else (fields, kind)
            self.formats[name] = own = formats.Format(self.destination(name), layout[1])
            self.sinks[name], destination = self.algorithm.parameterAsSink(
                self.parameters, name, self.context, *layout, own.crs(crs), layerOptions=own.layer_options()
            )
            if self.sinks[name] is not None:
                self.values[name] = destination
                self.written.append(destination)
                style_on_load(self.context, name, destination)

    def write(self, name: str, geometry: QgsGeometry, values: list[Any]) -> None:
        sink = self.sinks[name]
        if sink is None:
            return
        feature = QgsFeature()
        feature.setGeometry(geometry)
        feature.setAttributes(self.formats[name].fitted(values))
        if not sink.addFeature(feature, QgsFeatureSink.FastInsert):
            raise QgsProcessingException(f"A feature could not be written to '{SINKS[name]}': {sink.lastError()}")

    def count_errors(self, tagged: jobs.Row) -> None:
        """The rows of a pool all carry its errors, which count once."""
        words = (tagged["v3d_layout"] or "").split() if tagged["v3d_count"] else []
        pool = tuple(word for word in words if word.startswith(("whole=", "part="))) if "pooled" in words else ()
        self.values["ERROR_COUNT"] += 0 if pool and pool in self.pools else tagged["v3d_count"]
        self.pools.add(pool)

    def add(self, geometry: QgsGeometry, values: list[Any], tagged: jobs.Row) -> None:
        is_valid = tagged["v3d_valid"]
        verdict = "UNCHECKED" if is_valid is None else "VALID" if is_valid else "INVALID"
        self.values[f"{verdict}_COUNT"] += 1
        if self.repairs:
            self.values["FIXED_COUNT"] += bool(tagged["v3d_fixed"])
        self.count_errors(tagged)
        self.write("OUTPUT", geometry, values)
        if is_valid is not None:
            self.write(f"{verdict}_OUTPUT", geometry, values)

    def with_errors(self, rows: Iterator[jobs.Row], fids: Optional[set[int]] = None) -> Iterator[jobs.Row]:
        """Writes those that are in the features with these FIDs, or all, as their rows pass."""
        for row in rows:
            for error in row.errors:
                if fids is None or error.values[0] in fids:
                    self.write("ERROR_OUTPUT", convert.to_qgis(error.wkb), error.values)
            yield row

    def report_path(self) -> str:
        return str(self.algorithm.parameterAsFileOutput(self.parameters, "REPORT", self.context))

    def report_settings(self, title: str) -> dict[str, Any]:
        """For the job, which then writes what `add_reports` takes."""
        pages = [f"{self.folder}/report.html"] if self.report_path() else []
        plans = [f"{self.folder}/report.json"] if "CADASTRE" in self.algorithm.fixed_options else []
        return {"title": title, "report": pages + plans, "only_invalid": True}

    def add_reports(self, feedback: QgsProcessingFeedback) -> None:
        page, plan = Path(self.folder, "report.html"), Path(self.folder, "report.json")
        for rule in json.loads(plan.read_bytes())["cadastre"]["rules"] if plan.exists() else []:
            self.values[f"RULE_{rule['rule']}"] = rule["result"]
            feedback.pushInfo(f"Rule {rule['rule']}, {rule['result']}: {rule['name']}. {rule['note']}")
        if not page.exists() or feedback.isCanceled():
            return
        path = self.report_path()
        try:
            shutil.copyfile(page, path)
        except OSError as error:
            raise QgsProcessingException(f"The report cannot be written: {error}") from error
        self.values["REPORT"] = path
        self.written.append(path)

    def discard(self) -> None:
        """A part of the features would pass for all of them."""
        self.sinks.clear()
        loaded = self.context.layersToLoadOnCompletion()
        self.context.setLayersToLoadOnCompletion({key: loaded[key] for key in loaded if key not in self.written})
        for destination in self.written:
            self.context.temporaryLayerStore().removeMapLayer(destination)
            remove_output(destination)

    def finish(self, feedback: QgsProcessingFeedback) -> Parameters:
        counts = self.values
        if not self.sinks:
            return counts

        feedback.pushInfo(
            f"{counts['VALID_COUNT']} valid and {counts['INVALID_COUNT']} invalid features;"
            f" {counts['ERROR_COUNT']} errors" + (f"; {counts['FIXED_COUNT']} fixed" if self.repairs else "")
        )
        if counts["UNCHECKED_COUNT"]:
            feedback.pushWarning(
                f"{counts['UNCHECKED_COUNT']} features were not checked, and are neither in the valid nor in the "
                "invalid output. In the tagged output, v3d_msg says why."
            )
        for name, own in self.formats.items():
            for loss in own.losses() if self.sinks[name] is not None else []:
                feedback.pushWarning(f"{SINKS[name]}: {loss}")
        self.sinks.clear()
        return self.values
