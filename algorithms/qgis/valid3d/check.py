"""Check 3D validity, of a layer or of a file."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Iterator, Optional

from osgeo import gdal, ogr
from qgis.core import (
    QgsFeatureRequest,
    QgsFields,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingMultiStepFeedback,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterString,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsWkbTypes,
)

from . import convert, native
from .algorithm import FRAME, TOLERANCES, Algorithm, Parameters, Results

COMMON_HELP = """
<p>Rings and faces must be simple and flat. Shells must be closed, consistently oriented 2-manifolds that do not
intersect themselves. Solids must face outward and must not overlap.</p>
<p>Each output feature gets <b>v3d_valid</b>, <b>v3d_codes</b>, <b>v3d_count</b>, <b>v3d_msg</b>, <b>v3d_type</b>,
<b>v3d_volume</b> and <b>v3d_area</b>. The error output has a point on each error, with its code and a message.
Features without faces are counted as unchecked, and are only in the tagged output.</p>
<p>The codes are val3dity's. The common ones are 102 (repeated point), 203 (warped face), 302 (shell not closed),
303 (not a 2-manifold), 306 (self-intersection), 307 (flipped face), 405 (inside out) and 601 (parts overlap).</p>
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
            return
        feedback.setProgress(100 * done / max(total, done, 1))
        yield item


def stored_place(layer: Optional[QgsVectorLayer]) -> Optional[dict[str, Any]]:
    """Where GDAL finds the features of a layer, under the ids that QGIS has for them; None if it cannot."""
    if (
        not layer
        or layer.providerType() != "ogr"
        or layer.isModified()
        or layer.subsetString().upper().startswith("SELECT")
    ):
        return None
    place: dict[str, Any] = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    if place.get("openOptions") or (layer.crs().isValid() and layer.crs() != layer.dataProvider().crs()):
        return None
    return place | {"path": (place.get("vsiPrefix") or "") + place["path"] + (place.get("vsiSuffix") or "")}


class CheckValidity(Algorithm):
    identifier = "checkvalidity"
    title = "Check 3D validity"
    help = (
        "<p>Checks the 3D geometry of a layer against ISO 19107. Faces that mostly share their edges and are no height"
        " field are taken as a solid, and the rest as surfaces. For CityGML and other 3D files, use <i>Check 3D"
        " file</i>.</p>" + COMMON_HELP
    )
    option_names = ["PRIMITIVE", *TOLERANCES, *FRAME]
    place: Optional[dict[str, Any]] = None

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.addParameter(QgsProcessingParameterFeatureSource("INPUT", "Input layer", [QgsProcessing.TypeVector]))
        self.add_options()
        self.add_results()

    def prepareAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        # The driver reads a stored layer itself, since QGIS damages polyhedra and misreads Esri's formats.
        source = parameters.get("INPUT")
        layer = self.parameterAsVectorLayer(
            {"INPUT": getattr(source, "source") if hasattr(source, "selectedFeaturesOnly") else source},
            "INPUT",
            context,
        )
        is_part = layer and (
            layer.subsetString()
            or self.parameterAsSource(parameters, "INPUT", context).featureCount() != layer.featureCount()
        )
        self.place = stored_place(layer)
        # A report, and a comparison of features, cover all that the driver sees.
        if is_part and (parameters.get("REPORT") or self.fixed_options):
            self.place = None
        if self.place and self.fixed_options and gdal.OpenEx(self.place["path"], gdal.OF_VECTOR).GetLayerCount() > 1:
            self.place = None
        return True

    def processAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        source = self.parameterAsSource(parameters, "INPUT", context)
        if source is None:
            raise QgsProcessingException(self.invalidSourceError(parameters, "INPUT"))
        steps, results = QgsProcessingMultiStepFeedback(3, feedback), Results(self, parameters, context)
        with TemporaryDirectory() as folder, native.reporting(feedback):
            place = self.place or {"path": f"{folder}/features.gpkg"}
            copied = source.fields().names() if self.fixed_options else ["id", "gml_id", "lod", "v3d_type"]
            fids = {} if self.place else convert.export(source, place["path"], copied, steps)
            dataset = native.open_tagged(place["path"], self.settings(parameters, context) | {"ERROR_LAYER": "YES"})
            tagged, errors = layers_of(dataset, place.get("layerName") or "", place.get("layerId") or 0)
            steps.setCurrentStep(1)
            invalid = self.tag(source, tagged, errors, fids, results, steps)
            steps.setCurrentStep(2)
            results.add_errors(errors, steps, invalid)
            results.add_report(tagged, source.sourceName(), steps)
            del tagged, errors, dataset
        return results.finish(feedback)

    def tag(
        self,
        source: Any,
        tagged: ogr.Layer,
        errors: ogr.Layer,
        fids: dict[int, int],
        results: Results,
        feedback: QgsProcessingFeedback,
    ) -> set[int]:
        """Write each feature with its verdict, and return the FIDs of the invalid ones."""
        first = tagged.GetLayerDefn().GetFieldIndex("v3d_valid")
        tags = list(convert.fields_of(tagged))[first:]
        kept = [
            i for i, field in enumerate(source.fields()) if field.name().lower() not in {tag.name() for tag in tags}
        ]
        fields = QgsFields()
        for field in [source.fields()[i] for i in kept] + tags:
            fields.append(field)
        is_portable = convert.is_portable(source.wkbType())
        crs = source.sourceCrs() if source.sourceCrs().isValid() else convert.crs_of(tagged)
        results.open(fields, source.wkbType() if is_portable else QgsWkbTypes.MultiPolygonZ, errors, crs)
        invalid, verdicts = set(), Verdicts(tagged)
        for feature in counted(
            source.getFeatures(QgsFeatureRequest(), convert.UNFILTERED), source.featureCount(), feedback
        ):
            verdict = verdicts.of(fids.get(feature.id(), feature.id()))
            values, own = convert.values_of(verdict, first), feature.attributes()
            is_intact = is_portable and feature.hasGeometry() and convert.is_portable(feature.geometry().wkbType())
            geometry = feature.geometry() if is_intact else convert.as_multipolygon(verdict.GetGeometryRef())
            results.add(geometry, [own[i] for i in kept] + values, values[0], verdict["v3d_count"])
            if verdict["v3d_count"]:
                invalid.add(verdict.GetFID())
        return invalid


class Verdicts:
    """Tagged features by FID. While they are asked for in order, they come from one threaded pass."""

    def __init__(self, layer: ogr.Layer) -> None:
        self.layer, self.is_in_order = layer, True

    def of(self, fid: int) -> ogr.Feature:
        feature = self.layer.GetNextFeature() if self.is_in_order else None
        self.is_in_order = feature is not None and feature.GetFID() == fid
        feature = feature if self.is_in_order else self.layer.GetFeature(fid)
        if feature is None:
            raise RuntimeError(f"Feature {fid} cannot be read from its source")
        return feature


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

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.addParameter(QgsProcessingParameterFile("INPUT", "Input file", fileFilter=self.formats))
        layer = QgsProcessingParameterString("LAYER", "Layer, if the file has several", optional=True)
        layer.setFlags(layer.flags() | layer.FlagAdvanced)
        self.addParameter(layer)
        self.add_options()
        self.add_results()

    def processAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        steps, results = QgsProcessingMultiStepFeedback(2, feedback), Results(self, parameters, context)
        with native.reporting(feedback):
            path, name = self.parameterAsFile(parameters, "INPUT", context), self.parameterAsString(
                parameters, "LAYER", context
            )
            dataset = native.open_tagged(path, self.settings(parameters, context) | {"ERROR_LAYER": "YES"})
            tagged, errors = layers_of(dataset, name)
            if not name and dataset.GetLayerCount() > 2:
                feedback.pushWarning(f"The file has several layers, and only '{tagged.GetName()}' is checked")
            results.open(convert.fields_of(tagged), QgsWkbTypes.MultiPolygonZ, errors, convert.crs_of(tagged))
            for feature in counted(tagged, tagged.GetFeatureCount(), steps):
                geometry = feature.GetGeometryRef()
                is_plain = geometry is None or geometry.GetGeometryType() == ogr.wkbMultiPolygon25D
                faces = convert.to_qgis(geometry) if is_plain else convert.as_multipolygon(geometry)
                results.add(faces, convert.values_of(feature), feature["v3d_valid"], feature["v3d_count"])
            steps.setCurrentStep(1)
            results.add_errors(errors, steps)
            results.add_report(tagged, Path(path).name, steps)
        return results.finish(feedback)
