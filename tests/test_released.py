"""Programs written against a release keep working, and what it stored opens whole."""
import json
import re
import shutil
import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import pytest

from support import DATA, TOWN, TOWN_CODES, codes_by_id, interfaces, release, report, rows, tagged, valid3d

PAIR = DATA / "pair.city.jsonl"
HOUSES = dict(list(TOWN_CODES.items())[:7])
FIXES = {"v3d_fixed", "v3d_moved", "v3d_added", "v3d_cut"}
LAYOUT_WORDS = """shells unsorted guessed closes whole part cell pooled skin surface either-way undirected
strips rings triangles local""".split()
since_0_2 = pytest.mark.parametrize("stored", release.since("0.2.0"), ids=lambda folder: folder.name, indirect=True)


@pytest.fixture(params=release.FOLDERS, ids=lambda folder: folder.name)
def stored(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "stored")


@pytest.fixture(scope="module")
def interface(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("interface"))
        return interfaces.interface()


def load(path):
    with open(path, encoding="utf-8") as file:
        return json.load(file)


def assert_holds(now, then):
    """Later releases may add fields and keys, and reword messages."""
    assert len(now) == len(then) > 0
    for new, old in zip(now, then):
        for key in old.keys() - {"v3d_msg"}:
            assert new[key] == (pytest.approx(old[key]) if isinstance(old[key], float) else old[key])


def assert_report_holds(now, then):
    """Of an error, all but its words."""

    def without_errors(document):
        return [feature | {"errors": len(feature["errors"])} for feature in document["features"]]

    def errors(document):
        return [error | {"info": ""} for feature in document["features"] for error in feature["errors"]]

    assert_holds(without_errors(now), without_errors(then))
    assert_holds(errors(now), errors(then))
    for key in "parameters", "totals":
        assert_holds([now[key]], [then[key]])


def without(keys, found):
    return [{key: value for key, value in row.items() if key not in keys} for row in found]


def split_citygml(path):
    """The tags of each building, as text, and the document without them."""
    root, tags = ElementTree.parse(path).getroot(), []
    for building in root.iterfind("{*}cityObjectMember/*"):
        tags.append({"id": next(value for key, value in building.items() if key.endswith("}id"))})
        for child in list(building):
            name = child.get("name") or child.findtext("*/{*}name", "")
            if name.startswith("v3d_"):
                assert name not in tags[-1]
                tags[-1][name] = child.findtext(".//{*}value")
                building.remove(child)
    for own in tags:
        own |= {name: float(own[name]) for name in ("v3d_volume", "v3d_area") if name in own}
    return tags, ElementTree.tostring(root)


def test_every_release_is_there():
    assert [folder.name for folder in release.FOLDERS][:2] == ["0.1.0", "0.2.0"]


def test_its_interface_is_still_there(stored, interface):
    assert release.missing(stored / "interface.txt", interface) == []


def test_a_tagged_layer(stored):
    then, now = rows(stored / "town.gpkg"), rows(f"VALID3D:{stored}/town.gpkg")
    assert {row["id"]: row["v3d_codes"] for row in then} == TOWN_CODES
    assert_holds(now, then)
    assert_holds(tagged(stored / "town.gpkg"), then)
    assert_holds(rows(f"VALID3D:{stored}/town.gpkg", "town_errors"), rows(stored / "town.gpkg", "town_errors"))


@pytest.mark.parametrize("source", [TOWN, PAIR], ids=lambda path: path.name)
def test_tagged_cityjson(stored, source):
    def objects(path):
        text = path.read_text(encoding="utf-8")
        documents = map(json.loads, text.splitlines() if path.suffix == ".jsonl" else [text])
        return [found for document in documents for found in document["CityObjects"].values()]

    again = stored / f"again.{source.name}"
    valid3d("check", stored / source.name, "-o", again)
    then, now = objects(stored / source.name), objects(again)
    assert any("v3d_valid" in found.get("attributes", {}) for found in then)
    assert_holds([found.pop("attributes", {}) for found in now], [found.pop("attributes", {}) for found in then])
    assert now == then
    assert_holds(tagged(stored / source.name), tagged(source))


def test_a_report(stored):
    valid3d("merge", stored / "report.json", "-r", "merged.json", "-r", "merged.html")
    then, now = load(stored / "report.json"), load("merged.json")
    assert_holds(now["features"], then["features"])
    assert_holds([now["totals"]], [then["totals"]])
    for key in "all_errors", "features_overview", "primitives_overview", "validity":
        assert now[key] == then[key]


def test_topology_tables(stored):
    valid3d("topology", "check", stored / "topology.gpkg", "-r", "checked.json")
    valid3d("topology", "export", stored / "topology.gpkg", "-o", "exported.gpkg")
    with closing(sqlite3.connect(stored / "topology.gpkg")) as tables:
        for name in "node", "edge", "face", "volume":
            (count,) = tables.execute(f"SELECT COUNT(*) FROM {name} WHERE '{name}' != 'volume' OR {name}_id").fetchone()
            assert sum(bool(row["wkt"]) for row in rows("exported.gpkg", name)) == count > 0
    checked = load("checked.json")
    assert checked["validity"] is True and checked["totals"]["valid"] == count
    volumes = {row["id"]: row["v3d_volume"] for row in tagged(TOWN)}
    assert all(row["volume"] == pytest.approx(volumes[row["source_id"]]) for row in rows("exported.gpkg", "volume"))


def test_a_tile_folder(stored, tmp_path):
    expected = codes_by_id(report(TOWN, PAIR))
    valid3d("merge", stored / "tiles", "-r", "merged.json")
    assert codes_by_id(load("merged.json")) == expected
    (tmp_path / "tiles").mkdir()
    for source in TOWN, PAIR:
        assert_holds(tagged(source), rows(stored / "tiles" / f"{source.name}.gpkg"))
        shutil.copy(source, "tiles")
    valid3d("check", "tiles", "--output-dir", stored / "tiles", "-r", "resumed.json")  # needs no --overwrite
    assert codes_by_id(load("resumed.json")) == expected


@since_0_2
def test_every_word_of_a_layout(stored):
    words = set()
    for path in (stored / "layouts").iterdir():
        then = rows(path)
        for now in rows(f"VALID3D:{path}"), tagged(path), rows("VALID3D:out.gpkg"):  # the last reads the new layout
            assert_holds(now, without({"v3d_layout", *FIXES}, then))
        words.update(word.split("=")[0] for row in then for word in re.split("[ ,]", row["v3d_layout"] or ""))
    assert words >= set(LAYOUT_WORDS)


@since_0_2
@pytest.mark.parametrize("version", [2, 3])
def test_tagged_citygml(stored, version):
    path = stored / f"tagged{version}.gml"
    tags, rest = split_citygml(path)
    assert {own["id"]: own["v3d_codes"] for own in tags} == HOUSES
    valid3d("check", path, "-f", "CityGML", "-o", "again.gml")
    assert_holds(split_citygml("again.gml")[0], tags)
    assert split_citygml("again.gml")[1] == rest
    found = rows(f"VALID3D:{path}")
    assert {row["id"]: row["v3d_codes"] for row in found} == HOUSES
    assert [row["v3d_area"] for row in found] == pytest.approx([own["v3d_area"] for own in tags])
    assert not any(name.startswith("attr_") or name.endswith("_2") for name in found[0])  # new tags replace the old


@since_0_2
@pytest.mark.parametrize("version", [2, 3])
def test_repaired_citygml(stored, version):
    path = stored / f"repaired{version}.gml"
    tags, rest = split_citygml(path)
    assert {own["id"]: own["v3d_fixed"] for own in tags} == HOUSES
    document = report(path)
    assert (document["validity"], document["warnings"], document["totals"]["valid"]) == (True, [], len(HOUSES))
    valid3d("repair", path, "-o", "again.gml")
    assert_holds(split_citygml("again.gml")[0], without(FIXES, tags))
    assert split_citygml("again.gml")[1] == rest


@since_0_2
def test_repaired_cityjson_and_layer(stored):
    then = rows(stored / "repaired.gpkg")
    assert {row["id"]: row["v3d_fixed"] or "" for row in then} == TOWN_CODES
    for name in "repaired.gpkg", "repaired.city.json":
        assert_holds(rows(f"VALID3D:{stored / name}"), without(FIXES, then))
        assert report(stored / name)["validity"] is True


@since_0_2
def test_the_report_of_a_repair(stored):
    valid3d("merge", stored / "repaired.report.json", "-r", "merged.json")
    then, now = load(stored / "repaired.report.json"), load("merged.json")
    assert_holds(now["features"], then["features"])
    assert_holds([now["repair"]], [then["repair"]])
    assert then["repair"]["repaired"] == 6


@since_0_2
def test_a_profile(stored):
    shutil.copy(stored / "profile.txt", ".")
    then = load(stored / "profile.report.json")
    assert then["all_errors"] == [302, 306, 307]
    assert_report_holds(report(TOWN, "--profile", "profile.txt"), then)
    found = {row["id"]: row["v3d_codes"] for row in rows(f"VALID3D:{TOWN}", PROFILE="profile.txt") if row["v3d_codes"]}
    assert found == {"barn": "302", "tower": "306", "mill": "307"}


@since_0_2
def test_a_job_writes_what_the_command_did(stored):
    package = interfaces.python_package()
    totals = package.run(TOWN, output="job.gpkg", error_layer=True, report="job.json", title="the town")
    assert (totals.valid, totals.invalid, load("job.json")["input_file"]) == (4, 6, "the town")
    assert_report_holds(load("job.json"), load(stored / "report.json"))
    assert_holds(rows("job.gpkg"), rows(stored / "town.gpkg"))
    assert_holds(rows("job.gpkg", "town_errors"), without({"message"}, rows(stored / "town.gpkg", "town_errors")))
