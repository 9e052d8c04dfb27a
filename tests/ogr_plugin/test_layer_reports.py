"""The metadata domain REPORT of a tagged layer: JSON and HTML, and what TITLE, FIDS and filters do to them."""
import json
import re
from pathlib import Path

import pytest
from osgeo import gdal, ogr

from support import DATA, TOWN, TOWN_CODES, as_lines, codes_by_id, make_layer, report, valid3d, write
from support.deliveries import HOUSE
from support.examples import BLOCK
from support.layers import BUILDINGS, one_face_a_row
from support.models import moved, sequence, solid, wkt

gdal.UseExceptions()
ogr.UseExceptions()
FIDS = {name: fid for fid, name in enumerate(TOWN_CODES, 1)}
FEATURES = [name for name in TOWN_CODES if "-" not in name]
# FIDs 1 to 4. The first two clash, and the last is open.
STREET = {"a": wkt(BLOCK), "b": wkt(moved(BLOCK, 3)), "c": wkt(moved(BLOCK, 20)), "d": wkt(moved(BLOCK[1:], 40))}


@pytest.fixture
def layer_of():
    """A layer lives only as long as its dataset."""
    datasets = []

    def opened(path, layer=0, **options):
        words = [f"{name}={value}" for name, value in options.items()]
        datasets.append(gdal.OpenEx(f"VALID3D:{path}", gdal.OF_VECTOR, open_options=words))
        return datasets[-1].GetLayer(layer)

    yield opened
    datasets.clear()


def reported(layer, **items):
    for name, value in items.items():
        layer.SetMetadataItem(name, value, "REPORT")
    return json.loads(layer.GetMetadataItem("JSON", "REPORT"))


def data_in(page, name="report"):
    return json.loads(re.search(f'<script id="{name}" type="application/json">(.*?)</script>', page, re.DOTALL)[1])


def timeless(document):
    return document | {"time": None}


def ids(document):
    return [feature["id"] for feature in document["features"]]


@pytest.mark.parametrize(
    "name, options, codes",
    [
        ("town.city.json", {}, [203, 302, 306, 307, 405, 601]),
        ("town.city.json", {"OVERLAP_TOL": 0.3, "IGNORE": "203,204", "NUM_THREADS": 1}, [302, 306, 307, 405]),
        ("town.city.json", {"REPAIR": "YES", "ONLY": "302,307"}, [203, 306, 405, 601]),
        ("pair.city.jsonl", {}, [302, 601]),
        ("shed.gml", {}, []),
        ("errors/701.gml", {}, [701]),
        ("errors/801.xml", {"CLASH": "YES"}, [801]),
        ("apartments_wrong.xml", {"CADASTRE": "YES"}, [812, 813]),
        ("errors/651.city.json", {"RULES": "semantics"}, [651]),
        ("errors/657.city.json", {"RULES": "657"}, [657]),
        ("errors/661.city.jsonl", {"RULES": "structure"}, [661]),
        ("errors/821.city.json", {"PROFILE": "plateau", "TERRAIN": "self"}, [821]),
    ],
)
def test_both_reports_are_those_of_the_command(layer_of, name, options, codes):
    flags = [f"--{key.lower().replace('num_', '')}={value}" for key, value in options.items()]
    expected, layer = report(DATA / name, *flags, "-r", "page.html"), layer_of(DATA / name, **options)
    assert expected["all_errors"] == codes
    assert timeless(reported(layer)) == timeless(expected)
    pages = layer.GetMetadataItem("HTML", "REPORT"), Path("page.html").read_text(encoding="utf-8")
    ours, theirs = (re.sub('"time":"[^"]*"', "", page) for page in pages)
    assert ours.startswith("<!DOCTYPE html>") and ours == theirs


def test_a_report_is_on_one_layer_of_an_ogr_source(layer_of):
    make_layer("a.gpkg", BUILDINGS)
    make_layer("a.gpkg", STREET, layer="street")
    first, second = reported(layer_of("a.gpkg")), reported(layer_of("a.gpkg", "street"))
    assert codes_by_id(first) == {"1": [], "2": [302], "3": [203], "4": []} and first["totals"]["empty"] == 1
    assert timeless(first) == timeless(report("a.gpkg", "--only-layer", "things"))
    assert [(it["layer"], it["validity"]) for it in second["features"]] == [("street", True)] * 3 + [("street", False)]


def test_the_title_names_the_input(layer_of):
    layer, title = layer_of(TOWN), 'Böhm\'s "town" </script>'
    assert reported(layer)["input_file"] == str(TOWN)
    assert reported(layer, TITLE=title)["input_file"] == title == layer.GetMetadataItem("TITLE", "REPORT")
    assert data_in(layer.GetMetadataItem("HTML", "REPORT"))["input_file"] == title
    assert reported(layer, TITLE=None)["input_file"] == str(TOWN)


@pytest.mark.parametrize(
    "fids, expected",
    [
        ("3", ["barn"]),
        ("14,1,4", ["bakery", "inn", "square"]),
        ("4 1", ["bakery", "inn"]),
        ("3,3, 99,-1,5000000000", ["barn"]),
        (f"{FIDS['farm']}", ["farm"]),
        (f"{FIDS['farm-1']}", ["farm"]),
        (f"{FIDS['terrace-0']},{FIDS['terrace-1']}", ["terrace"]),
        ("99", []),
        ("", []),
    ],
)
def test_fids_choose_whole_features_of_a_native_layer(layer_of, fids, expected):
    layer = layer_of(TOWN)
    whole = [feature for feature in reported(layer)["features"] if feature["id"] in expected]
    document = reported(layer, FIDS=fids)
    assert ids(document) == expected and document["features"] == whole
    invalid = [feature["id"] for feature in whole if not feature["validity"]]
    assert [document["totals"][key] for key in ("valid", "invalid")] == [len(expected) - len(invalid), len(invalid)]
    assert document["all_errors"] == sorted({error["code"] for feature in whole for error in feature["errors"]})
    assert ids(data_in(layer.GetMetadataItem("HTML", "REPORT"))) == invalid
    assert ids(reported(layer, FIDS=None)) == FEATURES


def test_fids_are_those_of_the_source(layer_of):
    dataset = gdal.OpenEx(make_layer("a.gpkg", STREET), gdal.OF_UPDATE)
    dataset.ExecuteSQL("UPDATE things SET fid = 5000000000 + 10 * fid")
    del dataset
    assert codes_by_id(reported(layer_of("a.gpkg"), FIDS="5000000040,5000000010,1")) == {
        "5000000010": [],
        "5000000040": [302],
    }


def test_fids_hold_across_batches(layer_of):
    lines = sequence([{f"b{i}": solid(moved(BLOCK[i % 2 :], 5 * i))} for i in range(1, 3001)])
    document = reported(layer_of(write("a.city.jsonl", as_lines(lines))), FIDS="3000,1,1501,256,257")
    assert codes_by_id(document) == {"b1": [302], "b256": [], "b257": [302], "b1501": [302], "b3000": []}


def test_a_group_is_reported_once_under_its_key(layer_of):
    one_face_a_row("a.gpkg", {"open": HOUSE[1:], "sound": moved(HOUSE, 20)})
    layer = layer_of("a.gpkg", GROUP_BY="building")
    assert timeless(reported(layer)) == timeless(report("a.gpkg", "--group-by", "building"))
    assert codes_by_id(reported(layer)) == {"open": [302], "sound": []}
    assert codes_by_id(reported(layer, FIDS="1,2,3,4,5,6")) == {"open": [302]}


def test_any_row_of_a_group_chooses_it(layer_of):
    one_face_a_row("a.gpkg", {"open": BLOCK[1:], "sound": moved(BLOCK, 20)})
    layer = layer_of("a.gpkg", GROUP_BY="building")
    buildings = {feature.GetFID(): feature["building"] for feature in layer}
    assert len(buildings) == 11
    for fid, name in buildings.items():
        assert codes_by_id(reported(layer, FIDS=str(fid))) == {name: [302] if name == "open" else []}


@pytest.mark.parametrize("name, driver", [("a.gpkg", "GPKG"), ("a.sqlite", "SQLite")])
def test_filters_that_go_to_the_source_choose_features(layer_of, name, driver):
    layer = layer_of(make_layer(name, STREET, driver))
    layer.SetAttributeFilter("name <> 'a'")
    assert ids(reported(layer)) == ["2", "3", "4"]
    layer.SetSpatialFilterRect(-1, -1, 30, 9)
    assert ids(reported(layer)) == ["2", "3"]
    assert ids(reported(layer, FIDS="1,3")) == ["3"]
    layer.SetAttributeFilter("name = 'nobody'")
    nothing = reported(layer, FIDS=None)
    assert (nothing["features"], nothing["warnings"]) == ([], [])
    layer.SetAttributeFilter(None)
    layer.SetSpatialFilter(None)
    assert ids(reported(layer)) == ["1", "2", "3", "4"]


@pytest.mark.parametrize("keep", ["VALID", "INVALID"])
def test_keep_leaves_a_report_whole_as_for_the_command(layer_of, keep):
    assert ids(reported(layer_of(TOWN, KEEP=keep))) == ids(report(TOWN, "--keep", keep)) == FEATURES


def test_no_choice_changes_a_clash(layer_of):
    layer = layer_of(make_layer("a.gpkg", STREET), CLASH="YES")
    whole = reported(layer)
    assert codes_by_id(whole) == {"1": [801], "2": [801], "3": [], "4": [302]} and whole["clash"]["pairs"] == 1
    assert reported(layer, FIDS="2")["features"] == whole["features"][1:2]
    layer.SetAttributeFilter("name = 'a'")
    (feature,) = reported(layer, FIDS=None)["features"]
    assert feature == whole["features"][0] and [error["value"] for error in feature["errors"]] == [16]


def test_no_choice_changes_a_rule(layer_of):
    assert codes_by_id(reported(layer_of(DATA / "errors/661.city.jsonl", RULES="661"), FIDS="2")) == {"twin": [661]}
    floating = layer_of(DATA / "errors/821.city.json", TERRAIN="self")
    assert codes_by_id(reported(floating, FIDS="1")) == {"example": [821]}
    layer = layer_of(make_layer("a.gpkg", STREET, id=["x", "y", "x", "z"]), RULES="661")
    layer.SetAttributeFilter("name = 'c'")
    assert codes_by_id(reported(layer)) == {"3": [661]}


def test_a_repair_is_counted_for_the_chosen(layer_of):
    repair = reported(layer_of(TOWN, REPAIR="YES"), FIDS=f"{FIDS['bakery']},{FIDS['barn']}")["repair"]
    assert (repair["invalid_before"], repair["repaired"], repair["fixed"], repair["added"]) == (1, 1, {"302": 1}, 48)


def test_errors_of_the_input_are_in_it(layer_of):
    first, *others = as_lines(sequence([{name: solid(BLOCK)} for name in "abc"])).splitlines(keepends=True)
    write("a.city.jsonl", first + others[0] + others[1][:40] + "\n" + others[2])
    document = reported(layer_of("a.city.jsonl"))
    assert list(codes_by_id(document).values()) == [[], [901], []] and document["validity"] is False
    (error,) = document["dataset_errors"]
    assert (error["code"], error["tagged"]) == (901, True) and "line 3: the JSON is cut off" in error["info"]


def test_warnings_of_the_opening_and_of_the_pass_are_in_it(layer_of):
    path = make_layer("a.shp", {"it": wkt(HOUSE)}, "ESRI Shapefile")
    rules, rings = reported(layer_of(path, RULES="653"))["warnings"]
    assert "cannot run on it" in rules and "polygon shapes do not keep 3D faces" in rings


def test_it_can_be_merged(layer_of):
    layer = layer_of(TOWN)
    for name, fids in ("a", range(1, 8)), ("b", range(8, 15)):
        write(f"{name}.json", reported(layer, TITLE=name, FIDS=",".join(map(str, fids))))
    valid3d("merge", "a.json", "b.json", "-r", "merged.json")
    merged, whole = json.loads(Path("merged.json").read_text()), report(TOWN)
    assert codes_by_id(merged) == codes_by_id(whole) and merged["totals"] == whole["totals"]


@pytest.mark.parametrize("is_native", [True, False])
def test_it_is_whole_in_the_midst_of_reading_and_starts_that_again(layer_of, is_native):
    layer = layer_of(TOWN if is_native else make_layer("a.gpkg", STREET))
    count, before = layer.GetFeatureCount(), reported(layer)
    assert [layer.GetNextFeature().GetFID() for _ in range(2)] == [1, 2]
    layer.SetIgnoredFields(["OGR_GEOMETRY", "v3d_codes"])
    assert timeless(reported(layer, FIDS=None)) == timeless(before)
    reported(layer, FIDS="3")
    assert [feature.GetFID() for feature in iter(layer.GetNextFeature, None)] == list(range(1, count + 1))


def test_other_metadata_is_left_alone(layer_of):
    dataset = ogr.Open(make_layer("a.gpkg", STREET), update=True)
    dataset.GetLayer(0).SetMetadataItem("JSON", "of the source")
    del dataset
    layer = layer_of("a.gpkg")
    assert layer.GetMetadataItem("JSON") == "of the source"
    assert [layer.GetMetadataItem(*key) for key in (("HTML", ""), ("HTML", "OTHER"), ("PDF", "REPORT"))] == [None] * 3
    assert ids(json.loads(layer.GetMetadataItem("json", "report"))) == ["1", "2", "3", "4"]
    assert layer_of("a.gpkg", "things_errors", ERROR_LAYER="YES").GetMetadataItem("JSON", "REPORT") is None
    assert [path.name for path in Path().iterdir()] == ["a.gpkg"]
