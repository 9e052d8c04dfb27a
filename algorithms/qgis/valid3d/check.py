"""Check 3D validity, of a layer or of a file."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Iterator, Optional

from osgeo import gdal, ogr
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

from . import convert, layers, native
from .algorithm import DELIVERY, FRAME, POOLING, THRESHOLDS, TOLERANCES, Algorithm, Parameters, Results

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


def layers_of(dataset: gdal.Dataset, name: str, index: int = 0) -> tuple[ogr.Layer, ogr.Layer]:
    """A tagged layer, by its name or else its index, and the layer of its errors."""
    names = [dataset.GetLayer(i).GetName() for i in range(dataset.GetLayerCount() // 2)]
    if name not in names if name else index >= len(names):
        raise QgsProcessingException(f"There is no layer '{name}'. The layers are: {', '.join(names)}")
    index = names.index(name) if name else index
    return dataset.GetLayer(index), dataset.GetLayer(len(names) + index)


def counted(items: Any, total: int, feedback: QgsProcessingFeedback) -> Iterator[Any]:
    for done, item in enumerate(items):
        if feedback.isCanceled():
            raise RuntimeError("Interrupted")
        feedback.setProgress(100 * done / max(total, done, 1))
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
    step_count = 3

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
        self.copied = layers.READ_BY_CHECKS + group_by + ["measuredHeight", "measured_height"]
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

    def open_layers(
        self, place: layers.Place, settings: dict[str, str], watch: native.Watch, step: QgsProcessingFeedback
    ) -> tuple[gdal.Dataset, ogr.Layer, ogr.Layer]:
        name = place.name
        if self.fixed_options and not name and not place.is_native:  # features are compared within the layer
            plain = gdal.OpenEx(place.path, gdal.OF_VECTOR)
            name = plain.GetLayer(place.index).GetName()
        only = {"ONLY_LAYER": name} if name and not place.is_native else {}
        dataset = watch.open(place.path, place.options | settings | only | {"ERROR_LAYER": "YES"}, step)
        return dataset, *(layers_of(dataset, "") if only else layers_of(dataset, name, place.index))

    def copy(self, source: Any, path: str, watch: native.Watch, step: QgsProcessingFeedback) -> layers.Place:
        stored = None
        if self.place:
            only = {"ONLY_LAYER": self.place.name} if self.place.name and not self.place.is_native else {}
            dataset = watch.open(self.place.path, self.place.options | only, QgsProcessingFeedback())
            layer = dataset.GetLayerByName(self.place.name) if self.place.name else dataset.GetLayer(self.place.index)
            stored = layers.Verdicts(layer, -1)
            stored.begin()
        features = self.whole.getFeatures() if self.whole else self.features(source)
        copy = layers.Copy(path, source, source.fields().names() if self.fixed_options else self.copied, step)
        copy.fill(counted(features, source.featureCount(), step), stored, self.changed)
        return layers.Place(path, {})

    def features(self, source: Any) -> Iterator[QgsFeature]:
        """QGIS fetches a selection feature by feature, and some formats are read from their start for each."""
        if self.selection and len(self.selection[0]) > 20:
            ids, snapshot = self.selection
            return (feature for feature in snapshot.getFeatures() if feature.id() in ids)
        return layers.features_of(source)

    def check(self, results: Results, watch: native.Watch, steps: QgsProcessingMultiStepFeedback) -> None:
        source = self.parameterAsSource(results.parameters, "INPUT", results.context)
        if source is None:
            raise QgsProcessingException(self.invalidSourceError(results.parameters, "INPUT"))
        with TemporaryDirectory() as folder:
            place, before = self.place, QgsProcessingMultiStepFeedback(3, steps)
            if self.needs_copy or not place:
                place = self.copy(source, f"{folder}/features.gpkg", watch, before)
            before.setCurrentStep(1)
            settings = self.settings(results.parameters, results.context)
            dataset, tagged, errors = self.open_layers(place, settings, watch, before)
            verdicts = layers.Verdicts(tagged, source.featureCount() if self.is_part else -1)
            before.setCurrentStep(2)
            with watch.showing(before):
                verdicts.begin()
            steps.setCurrentStep(1)
            fids = self.tag(source, verdicts, errors, results, steps)
            steps.setCurrentStep(2)
            after = QgsProcessingMultiStepFeedback(2, steps)
            results.add_errors(errors, after, fids)
            after.setCurrentStep(1)
            results.add_report(tagged, source.sourceName(), watch, after, fids)
            del verdicts, tagged, errors, dataset

    def output_type(self, kind: Any) -> Any:
        return kind if convert.is_portable(kind) else QgsWkbTypes.MultiPolygonZ

    def geometry_of(self, feature: QgsFeature, tagged: ogr.Feature, kind: Any) -> QgsGeometry:
        """QGIS empties a polyhedron in a layer that it takes for polygons."""
        own = feature.geometry()
        is_intact = convert.is_portable(kind) and feature.hasGeometry() and convert.is_portable(own.wkbType())
        return own if is_intact and not own.isEmpty() else convert.as_multipolygon(tagged.GetGeometryRef())

    def tag(
        self, source: Any, verdicts: layers.Verdicts, errors: ogr.Layer, results: Results, step: QgsProcessingFeedback
    ) -> Optional[set[int]]:
        """Write each feature with its verdict. Returns their FIDs, unless they are all of the layer."""
        first = verdicts.layer.GetLayerDefn().GetFieldIndex("v3d_valid")
        tags = list(convert.fields_of(verdicts.layer))[first:]
        kept = [
            i for i, field in enumerate(source.fields()) if field.name().lower() not in {tag.name() for tag in tags}
        ]
        fields = QgsFields()
        for field in [source.fields()[i] for i in kept] + tags:
            fields.append(field)
        crs = source.sourceCrs() if source.sourceCrs().isValid() else convert.crs_of(verdicts.layer)
        results.open(fields, self.output_type(source.wkbType()), errors, crs)
        fids: Optional[set[int]] = set() if self.is_part else None
        for feature in counted(self.features(source), source.featureCount(), step):
            verdict = verdicts.of(layers.fid_of(feature.id()))
            if not self.needs_copy and self.place and not self.place.is_native:
                layers.require_same(feature, verdict)
            geometry = self.geometry_of(feature, verdict, source.wkbType())
            own = feature.attributes()
            results.add(geometry, [own[i] for i in kept] + convert.values_of(verdict, first), verdict)
            if fids is not None:
                fids.add(verdict.GetFID())
        verdicts.end()
        return fids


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
    step_count = 4

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.addParameter(QgsProcessingParameterFile("INPUT", "Input file", fileFilter=self.formats))
        layer = QgsProcessingParameterString("LAYER", "Layer, if the file has several", optional=True)
        layer.setFlags(layer.flags() | layer.FlagAdvanced)
        self.addParameter(layer)
        self.add_options()
        self.add_results()

    def check(self, results: Results, watch: native.Watch, steps: QgsProcessingMultiStepFeedback) -> None:
        path = self.parameterAsFile(results.parameters, "INPUT", results.context)
        name = self.parameterAsString(results.parameters, "LAYER", results.context)
        dataset = watch.open(path, self.settings(results.parameters, results.context) | {"ERROR_LAYER": "YES"}, steps)
        tagged, errors = layers_of(dataset, name)
        if not name and dataset.GetLayerCount() > 2:
            steps.pushWarning(f"The file has several layers, and only '{tagged.GetName()}' is checked")
        results.open(convert.fields_of(tagged), QgsWkbTypes.MultiPolygonZ, errors, convert.crs_of(tagged))
        steps.setCurrentStep(1)
        for feature in counted(tagged, tagged.GetFeatureCount(False), steps):
            geometry = feature.GetGeometryRef()
            is_plain = geometry is None or geometry.GetGeometryType() == ogr.wkbMultiPolygon25D
            faces = convert.to_qgis(geometry) if is_plain else convert.as_multipolygon(geometry)
            results.add(faces, convert.values_of(feature), feature)
        steps.setCurrentStep(2)
        results.add_errors(errors, steps)
        steps.setCurrentStep(3)
        results.add_report(tagged, Path(path).name, watch, steps)
