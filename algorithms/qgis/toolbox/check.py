"""Check 3D validity, of a layer or of a file."""

from pathlib import Path
from typing import Any, Iterator

from osgeo import gdal
from qgis.core import (
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingMultiStepFeedback,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterString,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from valid3d import jobs

from . import convert, layers, native
from .algorithm import DELIVERY, FRAME, POOLING, THRESHOLDS, TOLERANCES, Algorithm, Parameters, Results

ESRI_WORDS = {"clockwise", "either-way", "undirected"}  # in v3d_layout
COMMON_HELP = """
<p>Rings and faces must be simple and flat. Shells must be closed, consistently oriented 2-manifolds that do not
intersect themselves. Solids must face outward and must not overlap.</p>
<p>Each output feature gets <b>v3d_valid</b>, <b>v3d_codes</b>, <b>v3d_count</b>, <b>v3d_msg</b>, <b>v3d_type</b>,
<b>v3d_volume</b> and <b>v3d_area</b>. The error output has a point on each error, with its code and a message.
Features without faces are counted as unchecked, and are only in the tagged output.</p>
<p>The codes are val3dity's. The common ones are 102 (repeated point), 203 (warped face), 302 (shell not closed),
303 (not a 2-manifold), 306 (self-intersection), 307 (flipped face), 405 (inside out) and 601 (parts overlap).</p>
<p>Where a building is spread over rows, name the fields that they share. Where it has only surfaces, check them as one
solid.</p>
<p>For a delivery, name a profile, more rules, or the file of a terrain. Semantics are only in the file, so use <i>Check
3D file</i> for those. A profile overrules the parameters that are at their defaults.</p>
<p>The tolerances, under the advanced parameters, are in metres whatever the CRS.</p>
"""


def counted(items: Any, total: int, feedback: QgsProcessingFeedback, start: float = 0) -> Iterator[Any]:
    """Without a total, it shows no progress."""
    for done, item in enumerate(items):
        if feedback.isCanceled():
            raise RuntimeError("Interrupted")
        if total > 0:
            feedback.setProgress(start + (100 - start) * done / max(total, done))
        yield item


class CheckValidity(Algorithm):
    identifier = "checkvalidity"
    title = "Check 3D validity"
    help = (
        "<p>Checks the 3D geometry of a layer against ISO 19107. Faces that mostly share their edges and are no height"
        " field are taken as a solid, and the rest as surfaces. For CityGML and other 3D files, use <i>Check 3D"
        " file</i>.</p>" + COMMON_HELP
    )
    option_names = ["PRIMITIVE", *TOLERANCES, *FRAME, *POOLING, *DELIVERY, *THRESHOLDS]
    plain_options = POOLING + DELIVERY

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.addParameter(QgsProcessingParameterFeatureSource("INPUT", "Input layer", [QgsProcessing.TypeVector]))
        self.add_options()
        self.add_results()

    def prepareAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        """Takes from the layer what may only be asked of it on the main thread."""
        given: Any = parameters.get("INPUT")
        is_defined = hasattr(given, "selectedFeaturesOnly")
        layer = self.parameterAsVectorLayer({"INPUT": given.source if is_defined else given}, "INPUT", context)
        is_limited = is_defined and (given.featureLimit >= 0 or getattr(given, "filterExpression", ""))
        settings = self.settings(parameters, context)
        names, self.makes_solids = settings.get("GROUP_BY", "").split(","), "AS_SOLID" in settings
        group_by = [name.strip() for name in names if name.strip()]
        self.place = layers.stored_place(layer) if layer else None
        self.is_edited = bool(layer and layer.isModified())
        self.changed = set(layer.editBuffer().changedGeometries()) if self.is_edited else set()
        self.is_part = bool(layer and layer.subsetString()) or is_limited or (is_defined and given.selectedFeaturesOnly)
        self.is_part |= bool(layer and "geometrytype=" in layer.source())
        self.selection = None
        if layer and is_defined and given.selectedFeaturesOnly and not is_limited:
            self.selection = set(layer.selectedFeatureIds()), QgsVectorLayerFeatureSource(layer)
        # A native layer's rows depend on GROUP_BY, and a field that QGIS joins or computes is not in the source.
        is_stored = self.place and all(layer.dataProvider().fields().lookupField(name) >= 0 for name in group_by)
        self.needs_copy = not is_stored or self.is_edited or bool(self.place and self.place.is_native and group_by)
        has_ties = self.fixed_options or group_by or settings.keys() & DELIVERY
        has_ties = layer and (has_ties or layer.fields().lookupField("v3d_type") >= 0)
        self.whole = layers.unfiltered(layer) if has_ties and self.needs_copy else None
        return True

    def settings_for(self, place: layers.Place) -> dict[str, str]:
        name = place.name
        if self.fixed_options and not name and not place.is_native:  # features are compared within the layer
            plain = gdal.OpenEx(place.path, gdal.OF_VECTOR)
            name = plain.GetLayer(place.index).GetName() if plain else ""
        return place.options | ({"ONLY_LAYER": name} if name and not place.is_native else {})

    def open_rows(
        self, place: layers.Place, job: jobs.Job, runner: native.Runner
    ) -> tuple[jobs.Layer, Iterator[jobs.Row]]:
        is_only = "ONLY_LAYER" in self.settings_for(place)
        return (runner.rows(job, "") if is_only else runner.rows(job, place.name, place.index))[:2]

    def copy(self, source: Any, results: Results, runner: native.Runner, step: QgsProcessingFeedback) -> layers.Place:
        stored, path = None, f"{results.folder}/features.gpkg"
        if self.place:
            job = runner.job(self.place.path, self.settings_for(self.place), None)
            job.on_notice = lambda level, message: None
            stored = layers.Verdicts(self.open_rows(self.place, job, runner)[1])
        features = self.whole.getFeatures() if self.whole else self.features(source)
        reader = jobs.Job([], self.settings(results.parameters, results.context))
        copy = layers.Copy(path, source, list(filter(reader.reads_field, source.fields().names())), step)
        copy.fill(counted(features, source.featureCount(), step), stored, self.changed)
        return layers.Place(path, {})

    def features(self, source: Any) -> Iterator[QgsFeature]:
        """QGIS fetches a selection feature by feature, and some formats are read from their start for each."""
        if self.selection and len(self.selection[0]) > 20:
            ids, snapshot = self.selection
            return (feature for feature in snapshot.getFeatures() if feature.id() in ids)
        return layers.features_of(source)

    def check(self, results: Results, runner: native.Runner, feedback: QgsProcessingFeedback) -> None:
        source = self.parameterAsSource(results.parameters, "INPUT", results.context)
        if source is None:
            raise QgsProcessingException(self.invalidSourceError(results.parameters, "INPUT"))
        before = QgsProcessingMultiStepFeedback(6, feedback)  # its two steps take a third
        place = self.place if self.place and not self.needs_copy else self.copy(source, results, runner, before)
        before.setCurrentStep(1)
        settings = self.settings_for(place) | self.settings(results.parameters, results.context)
        job = runner.job(place.path, settings | results.report_settings(source.sourceName()), before)
        fids = None
        if self.is_part:
            fids = {layers.fid_of(feature.id()) for feature in counted(self.features(source), 0, before)}
            job.choose(list(fids))
        layer, rows = self.open_rows(place, job, runner)
        job.on_progress = None
        self.tag(source, layer, layers.Verdicts(results.with_errors(rows, fids)), results, feedback)
        results.add_reports(feedback)

    def output_type(self, kind: Any) -> Any:
        return kind if convert.is_portable(kind) else QgsWkbTypes.MultiPolygonZ

    def geometry_of(self, feature: QgsFeature, tagged: jobs.Row, kind: Any) -> QgsGeometry:
        """QGIS empties a polyhedron in a layer that it takes for polygons, and GDAL rearranges Esri's faces."""
        own = feature.geometry()
        if ESRI_WORDS & set((tagged["v3d_layout"] or "").split()) and QgsWkbTypes.isMultiType(kind):
            return convert.as_multipolygon(tagged.wkb)
        is_intact = convert.is_portable(kind) and feature.hasGeometry() and convert.is_portable(own.wkbType())
        return own if is_intact and not own.isEmpty() else convert.as_multipolygon(tagged.wkb)

    def tag(
        self, source: Any, layer: jobs.Layer, verdicts: layers.Verdicts, results: Results, step: QgsProcessingFeedback
    ) -> None:
        """Write each feature with its verdict."""
        tags = list(convert.fields_of(layer.fields[layer.first_tag :]))
        kept = [
            i for i, field in enumerate(source.fields()) if field.name().lower() not in {tag.name() for tag in tags}
        ]
        fields = QgsFields()
        for field in [source.fields()[i] for i in kept] + tags:
            fields.append(field)
        crs = source.sourceCrs() if source.sourceCrs().isValid() else convert.crs_of(layer)
        results.open(fields, self.output_type(source.wkbType()), layer, crs)
        for feature in counted(self.features(source), source.featureCount(), step, 100 / 3):
            verdict = verdicts.of(layers.fid_of(feature.id()))
            if not self.needs_copy and self.place and not self.place.is_native:
                layers.require_same(feature, verdict)
            geometry = self.geometry_of(feature, verdict, source.wkbType())
            own = feature.attributes()
            results.add(geometry, [own[i] for i in kept] + verdict.values[layer.first_tag :], verdict)
        verdicts.end()


class CheckFile(Algorithm):
    identifier = "checkfile"
    title = "Check 3D file"
    help = (
        "<p>Checks a CityGML, CityJSON, IndoorGML, JSON-FG, LandXML, OBJ, OFF, POLY, STL or PLY file against ISO 19107."
        " Valid3D reads the file itself, so cavities, parts and levels of detail stay whole. The outputs have a row for"
        " each geometry.</p>" + COMMON_HELP
    )
    formats = "3D files (*.gml *.xml *.json *.jsonl *.obj *.off *.poly *.stl *.ply *.gz *.zip);;All files (*)"
    option_names = ["PRIMITIVE", *TOLERANCES, "LOD", "REQUIRE_GEOMETRY", "SRS", *FRAME, "ARC_TOL", "CLASH", "EXEMPT"]
    option_names += [*POOLING, "READER", *DELIVERY, *THRESHOLDS]
    plain_options = ["AS_SOLID", *DELIVERY]

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.addParameter(QgsProcessingParameterFile("INPUT", "Input file", fileFilter=self.formats))
        layer = QgsProcessingParameterString("LAYER", "Layer, if the file has several", optional=True)
        layer.setFlags(layer.flags() | layer.FlagAdvanced)
        self.addParameter(layer)
        self.add_options()
        self.add_results()

    def check(self, results: Results, runner: native.Runner, feedback: QgsProcessingFeedback) -> None:
        path = self.parameterAsFile(results.parameters, "INPUT", results.context)
        name = self.parameterAsString(results.parameters, "LAYER", results.context)
        settings = self.settings(results.parameters, results.context) | results.report_settings(Path(path).name)
        layer, rows, names = runner.rows(runner.job(path, settings, feedback), name)
        results.open(convert.fields_of(layer.fields), QgsWkbTypes.MultiPolygonZ, layer, convert.crs_of(layer))
        for row in counted(results.with_errors(rows), 0, feedback):
            results.add(convert.as_multipolygon(row.wkb), row.values, row)
        if not name and len(names) > 1:
            feedback.pushWarning(f"The file has several layers, and only '{layer.name}' is checked")
        results.add_reports(feedback)
