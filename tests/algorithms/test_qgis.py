"""The Processing provider, from its zip, in a real QGIS without a screen."""

import os
import zipfile
from pathlib import Path

import pytest
from osgeo import ogr
from pytest import approx
from qgis import core
from qgis.PyQt.QtCore import Qt

from support import DATA, TOWN, TOWN_CODES, interfaces, make_layer, release, rows, run, valid3d, write
from support.examples import BLOCK, INNER
from support.faces import faces_in, in_one_form
from support.layers import BUILDINGS, FAN, OUTER_RING, STRIP, TERRAIN, collection, one_face_a_row, write_multipatch
from support.markup import city_model, feature as city_object, gml
from support.models import house, inverted, moved, solid, wkt
from support.postgis import has_postgis
from support.qgis import running_qgis

LAYERS = {name: "TEMPORARY_OUTPUT" for name in ("VALID_OUTPUT", "INVALID_OUTPUT", "ERROR_OUTPUT", "OUTPUT")}


@pytest.fixture(scope="module")
def processing(tmp_path_factory):
    with running_qgis(tmp_path_factory.mktemp("profile")) as processing:
        yield processing


class Log(core.QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.warnings, self.shares = [], []
        self.progressChanged.connect(self.shares.append)

    def pushWarning(self, text):
        self.warnings.append(text)


def memory_layer(geometries, kind="MultiPolygonZ"):
    layer = core.QgsVectorLayer(f"{kind}?crs=EPSG:28992&field=name:string", "things", "memory")
    layer.dataProvider().addFeatures([new_feature(layer, name, text) for name, text in geometries.items()])
    return layer


def new_feature(layer, name, text):
    feature = core.QgsFeature(layer.fields())
    feature["name"] = name
    feature.setGeometry(core.QgsGeometry.fromWkt(text or ""))
    return feature


def column(layer, *names):
    return [
        tuple(feature[name] for name in names) if names[1:] else feature[names[0]] for feature in layer.getFeatures()
    ]


def counts(result):
    return [result[f"{name}_COUNT"] for name in ("VALID", "INVALID", "ERROR", "UNCHECKED")]


def check(processing, source, feedback=None, **parameters):
    return processing.run("valid3d:checkvalidity", {"INPUT": source, **LAYERS, **parameters}, feedback=feedback)


@pytest.mark.parametrize("stored", [False, True])
def test_a_layer_is_split_and_a_valid_cube_passes_with_default_settings(processing, stored):
    log = Log()
    result = check(processing, make_layer("in.gpkg", BUILDINGS) if stored else memory_layer(BUILDINGS), log)
    assert counts(result) == [1, 2, 2, 1] and "1 features were not checked" in log.warnings[0]
    assert column(result["VALID_OUTPUT"], "name", "v3d_valid", "v3d_volume") == [("sound", True, approx(312))]
    assert column(result["INVALID_OUTPUT"], "name", "v3d_codes") == [("open", "302"), ("warped", "203")]
    assert column(result["ERROR_OUTPUT"], "source_fid", "code") == [(2, 302), (3, 203)]
    assert column(result["OUTPUT"], "name") == list(BUILDINGS) and log.shares == sorted(log.shares) != []
    assert next(result["VALID_OUTPUT"].getFeatures()).geometry().equals(core.QgsGeometry.fromWkt(BUILDINGS["sound"]))
    assert next(result["ERROR_OUTPUT"].getFeatures()).geometry().constGet().z() == 0
    again = check(processing, result["OUTPUT"], PLANARITY_D2P_TOL=0.5, PLANARITY_N_TOL=40, PRIMITIVE=2)
    assert counts(again) == [3, 0, 0, 1] and again["OUTPUT"].fields().names() == result["OUTPUT"].fields().names()


def test_selections_and_unsaved_edits(processing):
    layer = core.QgsVectorLayer(make_layer("in.gpkg", dict(list(BUILDINGS.items())[:3])), "things")
    core.QgsProject.instance().addMapLayer(layer)
    layer.selectByIds([3])
    result = check(processing, core.QgsProcessingFeatureSourceDefinition(layer.id(), True))
    assert counts(result) == [0, 1, 1, 0] and column(result["ERROR_OUTPUT"], "code") == [203]
    layer.startEditing()
    layer.changeGeometry(2, core.QgsGeometry.fromWkt(wkt(BLOCK)))
    layer.deleteFeature(3)
    layer.addFeature(new_feature(layer, "new", wkt(inverted(BLOCK))))
    assert sorted(column(check(processing, layer)["OUTPUT"], "name", "v3d_codes")) == [
        ("new", "405"),
        ("open", ""),
        ("sound", ""),
    ]
    layer.rollBack()


def test_polyhedra_tins_and_multipatch_are_not_lost(processing):
    shapes = {
        "polyhedron": wkt(BLOCK, "POLYHEDRALSURFACE"),
        "tin": wkt(TERRAIN, "TIN"),
        "several": collection(wkt(BLOCK, "POLYHEDRALSURFACE"), wkt(moved(INNER, 9)[1:], "POLYHEDRALSURFACE")),
    }
    expected = {
        "polyhedron": ("Solid", "", 6),
        "tin": ("CompositeSurface", "", 4),
        "several": ("MultiSolid", "302", 11),
    }
    for name, text in shapes.items():
        result = check(processing, make_layer(f"{name}.gpkg", {name: text}), OUTPUT=f"{os.getcwd()}/{name}-out.gpkg")
        (row,) = rows(result["OUTPUT"])
        assert (row["v3d_type"], row["v3d_codes"], row["wkt"].count("((")) == expected[name]
    outline = [(0, 0), (0, 4), (4, 4), (4, 0), (0, 0)]
    parts = [
        (STRIP, [(x, y, z) for x, y in outline for z in (4, 0)]),
        (FAN, [(2, 2, 7)] + [(x, y, 4) for x, y in outline]),
        (OUTER_RING, [(x, y, 0) for x, y in outline[::-1]]),
    ]
    assert column(check(processing, write_multipatch(parts))["VALID_OUTPUT"], "v3d_volume") == [80]


def test_a_file_is_checked_and_its_results_load_styled(processing):
    result = processing.runAndLoadResults("valid3d:checkfile", {"INPUT": str(TOWN), **LAYERS})
    layers = {name: core.QgsProject.instance().mapLayer(result[name]) for name in LAYERS}
    assert dict(column(layers["OUTPUT"], "id", "v3d_codes")) == TOWN_CODES and counts(result) == [5, 7, 10, 2]
    assert layers["OUTPUT"].crs().authid() == "EPSG:7415"
    assert [layers[name].renderer().symbol().color().name() for name in ("VALID_OUTPUT", "INVALID_OUTPUT")] == [
        "#56b4e9",
        "#d55e00",
    ]
    assert [category.label() for category in layers["ERROR_OUTPUT"].renderer().categories()][
        1
    ] == "302 shell not closed"
    assert [category.label() for category in layers["OUTPUT"].renderer().categories()] == [
        "valid",
        "invalid",
        "unchecked",
    ]
    assert processing.run("valid3d:checkfile", {"INPUT": str(DATA / "shed.gml"), "LOD": "1"})["UNCHECKED_COUNT"] == 1


def test_the_report_covers_what_was_checked(processing):
    layer = core.QgsVectorLayer(make_layer("in.gpkg", BUILDINGS), "things")
    core.QgsProject.instance().addMapLayer(layer)
    layer.selectByIds([1, 3])
    for name, source, totals in [
        ("checkfile", str(TOWN), '{"valid":4,"invalid":6,'),
        ("checkvalidity", layer, '{"valid":1,"invalid":2,'),
        ("checkvalidity", core.QgsProcessingFeatureSourceDefinition(layer.id(), True), '{"valid":1,"invalid":1,'),
    ]:
        result = processing.run(f"valid3d:{name}", {"INPUT": source, "REPORT": "TEMPORARY_OUTPUT"})
        with open(result["REPORT"], encoding="utf-8") as page:
            assert totals in page.read()


def test_clashes_and_plans(processing):
    layer = memory_layer({name: wkt(BLOCK) for name in "abc"})
    result = processing.run("valid3d:clash", {"INPUT": layer, "EXEMPT": "name = 'b'", **LAYERS})
    assert column(result["OUTPUT"], "v3d_codes") == ["801", "", "801"] and counts(result) == [1, 2, 2, 0]
    plan = processing.run("valid3d:cadastrefile", {"INPUT": str(DATA / "apartments_wrong.xml"), **LAYERS})
    assert [plan[f"RULE_{rule}"] for rule in "12"] == ["failed", "passed"]
    for tolerance, found in ("", [812, 813]), ("1%", []):
        result = processing.run("valid3d:cadastre", {"INPUT": plan["OUTPUT"], "VOLUME_TOL": tolerance, **LAYERS})
        assert column(result["ERROR_OUTPUT"], "code") == found


def test_topology(processing):
    with pytest.raises(core.QgsProcessingException, match="7 solids are invalid"):
        processing.run("valid3d:topologybuild", {"INPUT": str(TOWN), "OUTPUT": "TEMPORARY_OUTPUT"})
    tables = processing.run(
        "valid3d:topologybuild", {"INPUT": str(TOWN), "SKIP_INVALID": True, "OUTPUT": "TEMPORARY_OUTPUT"}
    )["OUTPUT"]
    assert counts(processing.run("valid3d:topologycheck", {"INPUT": tables})) == [4, 0, 0, 0]
    processing.runAndLoadResults(
        "valid3d:topologyexport", {"INPUT": tables, "VOLUME": "1", "OUTPUT": "TEMPORARY_OUTPUT"}
    )
    assert column(core.QgsProject.instance().mapLayersByName("volume")[0], "source_id") == ["bakery"]
    result = processing.run("valid3d:topologycheck", {"INPUT": str(DATA / "errors" / "857.sqlite"), **LAYERS})
    assert column(result["ERROR_OUTPUT"], "code") == [857]


def test_bad_input_and_cancelling(processing):
    for parameters, message in ({"INPUT": write("cut.gml", (DATA / "shed.gml").read_bytes()[:-99])}, "901"), (
        {"INPUT": str(TOWN), "IGNORE": "1"},
        "903",
    ):
        with pytest.raises(core.QgsProcessingException, match=message):
            processing.run("valid3d:checkfile", parameters)
    log = Log()
    log.progressChanged.connect(lambda share: share > 40 and log.cancel())
    result = check(processing, memory_layer({str(i): wkt(house(9 * i, 0)) for i in range(300)}), log)
    assert 0 < result["VALID_COUNT"] < 150


def test_in_a_model(processing):
    expected = ["barn", "inn", "tower", "farm-0", "farm-1"]

    model = core.QgsProcessingModelAlgorithm("model")
    source = core.QgsProcessingModelChildParameterSource
    first, second = (
        core.QgsProcessingModelChildAlgorithm(name) for name in ("valid3d:checkfile", "valid3d:checkvalidity")
    )
    first.setChildId("file")
    first.addParameterSources("INPUT", [source.fromStaticValue(str(TOWN))])
    second.setChildId("again")
    second.addParameterSources("INPUT", [source.fromChildOutput("file", "INVALID_OUTPUT")])
    second.addParameterSources("IGNORE", [source.fromStaticValue("405,307")])
    output = core.QgsProcessingModelOutput("bad")
    output.setChildId("again")
    output.setChildOutputName("INVALID_OUTPUT")
    second.setModelOutputs({"bad": output})
    for child in first, second:
        model.addChildAlgorithm(child)
    model.updateDestinationParameters()
    name = model.destinationParameterDefinitions()[0].name()
    assert column(processing.run(model, {name: "TEMPORARY_OUTPUT"})[name], "id") == expected


def test_help_and_advanced_parameters(processing):
    algorithm = core.QgsApplication.processingRegistry().algorithmById("valid3d:checkvalidity")
    snap = algorithm.parameterDefinition("SNAP_TOL")
    assert algorithm.displayName() == "Check 3D validity" and "shell not closed" in algorithm.shortHelpString()
    assert snap.flags() & snap.FlagAdvanced and snap.defaultValue() == 0.001


@pytest.mark.parametrize("folder", release.FOLDERS, ids=lambda folder: folder.name)
def test_released_algorithms_and_parameters_are_still_there(processing, folder):
    assert release.missing(folder / "qgis.txt", interfaces.qgis_interface()) == []


def test_a_gml_layer_gets_its_own_verdicts_and_a_word_on_what_qgis_has_lost(processing):
    run("ogr2ogr", "-f", "GML", "a.gml", make_layer("in.gpkg", BUILDINGS), "-dsco", "FORMAT=GML3.2")
    log = Log()
    assert column(check(processing, "a.gml", log)["INVALID_OUTPUT"], "name") == ["open", "warped"]
    assert len(log.warnings) == 1
    check(processing, write("shed.gml", (DATA / "shed.gml").read_bytes()), log)
    assert any("loses geometry" in text and text.endswith('in "Check 3D file"') for text in log.warnings)


@pytest.mark.parametrize("is_edited", [False, True])
def test_groups_and_the_hint_on_loose_faces(processing, is_edited):
    layer, log = core.QgsVectorLayer(one_face_a_row("a.gpkg", {"a": BLOCK[1:], "b": INNER}, 1), "a", "ogr"), Log()
    if is_edited:
        layer.startEditing()
        layer.changeAttributeValue(1, layer.fields().lookupField("name"), "renamed")
    assert counts(check(processing, layer, log)) == [11, 0, 0, 0] and "GROUP_BY" in log.warnings[0]
    result = check(processing, layer, GROUP_BY="building")
    assert counts(result) == [6, 5, 1, 0] and column(result["ERROR_OUTPUT"], "code") == [302]
    layer.rollBack()


def test_a_drawing_is_read_once_whatever_is_selected(processing, monkeypatch):
    run("ogr2ogr", "a.dxf", one_face_a_row("a.gpkg", {str(i): moved(BLOCK, 9 * i) for i in range(9)}), "-select", "")
    layer = core.QgsProject.instance().addMapLayer(core.QgsVectorLayer("a.dxf", "a", "ogr"))
    layer.selectByIds(list(range(1, 54, 2)))
    monkeypatch.delattr(ogr.Layer, "GetFeature")  # which reads a drawing from its start
    assert check(processing, core.QgsProcessingFeatureSourceDefinition(layer.id(), True))["OUTPUT"].featureCount() == 27


class Impatient(Log):
    def __init__(self, share):
        super().__init__()
        self.progressChanged.connect(lambda done: done >= share and self.cancel(), Qt.DirectConnection)


@pytest.mark.parametrize(
    "name, share", [("checkfile", 30), ("checkfile", 60), ("checkvalidity", 55), ("clash", 55), ("topologybuild", 55)]
)
def test_cancelling_leaves_no_output(processing, name, share):
    outputs = {"OUTPUT": "all.gpkg", "INVALID_OUTPUT": "bad.shp", "ERROR_OUTPUT": "errors.gpkg", "REPORT": "a.html"}
    log = Impatient(share)
    processing.run(f"valid3d:{name}", {"INPUT": str(TOWN), "SKIP_INVALID": True, **outputs}, feedback=log)
    assert log.isCanceled() and os.listdir() == []


def test_cancel_reaches_a_job_while_it_opens(processing):
    import valid3d
    from valid3d.toolbox import native

    log = Log()
    with native.Runner(log) as runner:
        assert runner.rows(runner.job(str(TOWN), {}, log), "")[0].name == "town"
        job = runner.job(str(TOWN), {"CLASH": "YES"}, log)
        log.cancel()
        with pytest.raises(valid3d.Interrupted):
            runner.rows(job, "")


def test_a_layer_of_the_driver_keeps_its_options(processing):
    layer = core.QgsVectorLayer(f'VALID3D:{{IGNORE="302,307";LOD=2}}:{TOWN}', "town", "ogr")
    found = dict(column(check(processing, layer)["OUTPUT"], "id", "v3d_codes"))
    assert found == TOWN_CODES | {"barn": "", "mill": ""}


def test_a_selected_row_gets_its_error_from_its_group(processing):
    faces = BLOCK[:-1] + inverted(BLOCK[-1:])
    layer = core.QgsProject.instance().addMapLayer(core.QgsVectorLayer(one_face_a_row("a.gpkg", {"a": faces}), "a"))
    layer.selectByIds([6])
    result = check(processing, core.QgsProcessingFeatureSourceDefinition(layer.id(), True), GROUP_BY="building")
    assert counts(result)[:2] == [0, 1] and column(result["ERROR_OUTPUT"], "source_fid", "code") == [(6, 307)]


@pytest.mark.parametrize("name, count", [("shed.gml", 1), ("pair.city.jsonl", 4), ("wedge.obj", 2), ("wedge.stl", 1)])
def test_a_dropped_file_and_an_item_of_the_browser(processing, name, count):
    from valid3d.toolbox import loading

    project = core.QgsProject.instance()
    project.clear()
    assert loading.DropHandler().handleFileDrop(str(DATA / name))
    (layer,) = project.mapLayers().values()
    assert len(column(layer, "v3d_valid")) == count and layer.renderer().type() != "singleSymbol"
    assert loading.BrowserItems().createDataItem(str(DATA / name), None).uri() == layer.source().split("|")[0]
    run("ogr2ogr", "-f", "GML", "plain.gml", make_layer("a.gpkg", BUILDINGS))
    assert not loading.DropHandler().handleFileDrop("plain.gml")


@pytest.mark.parametrize("stored", [False, True])
def test_geometries_are_fixed(processing, stored):
    source = make_layer("in.gpkg", BUILDINGS) if stored else memory_layer(BUILDINGS)
    result = processing.run("valid3d:repair", {"INPUT": source, "OUTPUT": "TEMPORARY_OUTPUT", "REPORT": "fixed.html"})
    assert counts(result) == [3, 0, 0, 1] and result["FIXED_COUNT"] == 2
    assert [(name, fixed or "") for name, fixed in column(result["OUTPUT"], "name", "v3d_fixed")][:3] == [
        ("sound", ""), ("open", "302"), ("warped", "203")
    ]
    assert counts(check(processing, result["OUTPUT"])) == [3, 0, 0, 1]
    with open(result["REPORT"], encoding="utf-8") as page:
        assert page.read().count('"before":{') == 2


def test_a_file_and_its_layer_are_fixed_alike(processing):
    for name, source in ("repairfile", str(TOWN)), ("repair", core.QgsVectorLayer(str(TOWN), "town", "ogr")):
        result = processing.run(f"valid3d:{name}", {"INPUT": source, "OUTPUT": "TEMPORARY_OUTPUT"})
        assert {id: fixed or "" for id, fixed in column(result["OUTPUT"], "id", "v3d_fixed")} == TOWN_CODES
        assert check(processing, result["OUTPUT"])["INVALID_COUNT"] == 0


def test_profiles_rules_and_terrains(processing):
    def codes(name, source, **parameters):
        result = processing.run(f"valid3d:{name}", {"INPUT": source, **LAYERS, **parameters})
        return column(result["ERROR_OUTPUT"], "code")

    assert codes("checkfile", str(DATA / "errors" / "652.city.json"), PROFILE="plateau") == [652]
    layer = memory_layer({"it": wkt(moved(BLOCK, dz=1))})
    assert codes("checkvalidity", layer, TERRAIN=str(DATA / "errors" / "821.city.json")) == [821]


def assert_as_the_command_writes(path):
    valid3d("check", TOWN, "-o", "command.gpkg", "--overwrite")
    written, again, expected = (
        [row for row in rows(place) if row["v3d_type"]] for place in (path, f"VALID3D:{path}", "command.gpkg")
    )
    assert [in_one_form(faces_in(row["wkt"])) for row in written] == [
        in_one_form(faces_in(row["wkt"])) for row in expected
    ]
    assert [row["v3d_codes"] for row in again] == [row["v3d_codes"] for row in expected]


@pytest.mark.parametrize("extension", ["shp", "gpkg", "sqlite", "fgb", "geojson", "gml", "csv"])
def test_an_output_holds_the_faces_that_were_judged(processing, extension):
    log, path = Log(), f"{os.getcwd()}/a.{extension}"
    processing.run("valid3d:checkfile", {"INPUT": str(TOWN), "OUTPUT": path}, feedback=log)
    assert_as_the_command_writes(path)
    assert len(log.warnings) == 1 and "were not checked" in log.warnings[0]


def test_a_layer_is_written_as_multipatch(processing):
    shapes = {"häuschen": wkt(house(0, 0)), "open": wkt(BLOCK[1:])}
    as_in_the_dialog = core.QgsProcessingOutputLayerDefinition(f"{os.getcwd()}/a.shp")
    check(processing, memory_layer(shapes), OUTPUT=as_in_the_dialog, ERROR_OUTPUT=f"{os.getcwd()}/b.shp")
    assert [Path(name).read_bytes()[32] for name in ("a.shp", "b.shp")] == [31, 11]  # the type of their shapes
    assert [(row["name"], faces_in(row["wkt"])) for row in rows("a.shp")] == [
        (name, faces_in(text)) for name, text in shapes.items()
    ]


def test_the_faces_of_polygon_shapes_come_out_as_they_were_judged(processing):
    source = make_layer("a.shp", {"house": wkt(house(0, 0))}, "ESRI Shapefile")
    path = check(processing, source, OUTPUT=f"{os.getcwd()}/b.gpkg")["OUTPUT"]
    assert [len(face) for face in faces_in(rows(path)[0]["wkt"])] == [1] * 7
    assert rows(f"VALID3D:{path}")[0]["v3d_volume"] == approx(312)


@pytest.mark.parametrize("extension, loss", [("tab", "heights"), ("ods", "drops the geometry"), ("csv", "formula")])
def test_an_output_names_what_it_loses(processing, extension, loss):
    log, layer = Log(), memory_layer({"of:=1+1": wkt(BLOCK), "=1+1": wkt(BLOCK)})
    check(processing, layer, log, OUTPUT=f"{os.getcwd()}/a.{extension}")
    assert len(log.warnings) == 1 and loss in log.warnings[0]
    if extension == "ods":
        assert b"<text:p>of:=1+1</text:p>" in zipfile.ZipFile("a.ods").read("content.xml")


@pytest.mark.skipif(not has_postgis(), reason="needs a PostGIS server")
def test_a_table_of_postgis_gets_heights_and_a_known_code(processing, postgis):
    geometry = f"<bldg:lod2Solid>{gml(solid(moved(BLOCK, 513000, 5403000)))}</bldg:lod2Solid>"
    path = write("a.gml", city_model(city_object("a", geometry), srs="urn:adv:crs:ETRS89_UTM32*DE_DHHN2016_NH"))
    table = "postgres://dbname='city' table=\"public\".\"a\" (geom)"
    processing.run("valid3d:checkfile", {"INPUT": path, "OUTPUT": table})
    assert postgis("SELECT ST_SRID(geom), ST_ZMax(geom), v3d_valid FROM a") == "25832|4|t"


@pytest.mark.parametrize("algorithm", ["checkvalidity", "repair", "checkfile", "repairfile"])
def test_the_input_is_never_replaced(processing, algorithm):
    path = str(Path(make_layer("a.gpkg", BUILDINGS)).resolve())
    layer = f'<OGRVRTLayer name="things"><SrcDataSource>{path}</SrcDataSource></OGRVRTLayer>'
    before = rows(path)
    for source in path, write("a.vrt", f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"):
        for output in path, f"ogr:dbname='{path}' table=\"things\" (geom)":
            with pytest.raises(core.QgsProcessingException, match="903"):
                processing.run(f"valid3d:{algorithm}", {"INPUT": source, "OUTPUT": output})
    assert rows(path) == before


def test_but_its_file_may_get_a_new_table(processing):
    path = str(Path(make_layer("a.gpkg", BUILDINGS)).resolve())
    before = rows(path)
    processing.run("valid3d:checkfile", {"INPUT": path, "OUTPUT": f"ogr:dbname='{path}' table=\"new\" (geom)"})
    assert rows(path, "things") == before and len(rows(path, "new")) == len(before)
