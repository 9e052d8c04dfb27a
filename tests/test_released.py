"""Programs written against a release keep working, and what it stored opens whole."""
import json
import shutil
import sqlite3
from contextlib import closing

import pytest

from support import DATA, TOWN, TOWN_CODES, codes_by_id, release, report, rows, tagged, valid3d

PAIR = DATA / "pair.city.jsonl"


@pytest.fixture(params=release.FOLDERS, ids=lambda folder: folder.name)
def stored(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "stored")


def load(path):
    with open(path, encoding="utf-8") as file:
        return json.load(file)


def assert_holds(now, then):
    """Later releases may add fields and keys, and reword messages."""
    assert len(now) == len(then) > 0
    for new, old in zip(now, then):
        for key in old.keys() - {"v3d_msg"}:
            assert new[key] == (pytest.approx(old[key]) if isinstance(old[key], float) else old[key])


def test_there_is_a_release():
    assert "0.1.0" in [folder.name for folder in release.FOLDERS]


def test_its_interface_is_still_there(stored):
    assert release.missing(stored / "interface.txt", release.interface()) == []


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
