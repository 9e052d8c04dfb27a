"""A full disk, a kill, a read error, and text from the data that must stay text."""
import json
import os
import resource
import sqlite3
import subprocess
from pathlib import Path

import pytest

from support import VALID3D, as_lines, failure, plain_environment, report, rows, run, valid3d, wait_for, write
from support.models import box, city, sequence, solid

STREET = as_lines(sequence([{f"h{i}": solid(box())} for i in range(300)]))


def contents():
    return {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "words",
    [
        *(
            f"check -o out/a.{end}"
            for end in "gpkg fgb shp geojson geojsonl csv kml gml dxf gdb xlsx city.jsonl".split()
        ),
        "check -o out/a.sql -f PGDump",
        "check -r out/a.json",
        "check -r out/a.html",
        "check --output-off out/off",
        "check --output-dir out/tiles -f GeoJSON",
    ],
)
def test_a_write_that_fails_early_or_at_the_last_byte_changes_nothing(words):
    Path("out").mkdir()
    words = *words.split(), write("in.jsonl", STREET), "--overwrite"
    valid3d(*words)
    before = contents()
    largest = max(map(len, before.values()))
    for size in *([0] if ".dxf" in words[2] else []), largest // 3, largest - 1:
        done = valid3d(*words, status=2, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)))
        assert "cannot be" in done.err
        after = contents()
        for path in Path("out/tiles").glob("*.report.json"):  # it now tells of the failure
            assert not json.loads(after.pop(path))["validity"]
            before.pop(path, None)
        assert after == before


def test_a_virtual_output_is_written_only_when_it_is_whole():
    valid3d("check", write("cut.jsonl", STREET[:-20]), "-o", "/vsigzip/a.geojson.gz", "-f", "GeoJSON", status=2)
    assert not Path("a.geojson.gz").exists()
    valid3d("check", write("in.jsonl", STREET), "-o", "/vsizip/a.zip/a.shp")
    assert len(rows("/vsizip/a.zip/a.shp")) == 300


def test_a_kill_leaves_only_a_hidden_folder_which_the_next_run_clears():
    Path("out").mkdir()
    words = "-r", "out/a.json", "--output-off", "out"
    valid3d("check", write("in.jsonl", as_lines(sequence([{"h0": solid(box(x1=2))}]))), *words)
    before = contents()
    with subprocess.Popen([VALID3D, "check", "-", *words], stdin=subprocess.PIPE, env=plain_environment()) as child:
        child.stdin.write(STREET.encode())
        child.stdin.flush()
        wait_for(lambda: list(Path("out").glob(".*/h9*.off")))
        valid3d("check", "in.jsonl", "--output-off", "out")  # which must leave the other's folder alone
        assert list(Path("out").glob(".*/h9*.off"))
        child.kill()
    assert {path: data for path, data in contents().items() if path.parent.name == "out"} == before
    valid3d("check", "in.jsonl", *words)
    assert sorted(os.listdir("out")) == sorted(path.name for path in before)


@pytest.mark.parametrize("name", ["a.gpkg", "a.fgb", "a.shp", "a.geojson", "a.geojsonl", "a.csv.gz"])
def test_a_source_that_is_cut_off_fails_ogr2ogr(name):
    valid3d("check", write("in.jsonl", STREET), "-o", name.removesuffix(".gz"))
    if name.endswith(".gz"):
        run("gzip", name.removesuffix(".gz"))
    run("ogr2ogr", "whole.gpkg", f"VALID3D:{name}")
    data = Path(name).read_bytes()
    write(name, data[: len(data) * 2 // 3].rstrip(b"} "))
    assert "901 INVALID_INPUT_FILE" in run("ogr2ogr", "cut.gpkg", f"VALID3D:{name}", status=1).err
    assert failure(name).startswith("901")


def test_wkt_that_gdal_drops_is_not_taken_for_no_geometry():
    write("a.csv", 'WKT,name\n"POLYGON Z ((0 0 0,1 0 0,1 1 0,0 0 0))",a\n,b\n"POLYGON Z ((0 0 0,1 0",c\n')
    assert "feature 3: its WKT is malformed" in failure("a.csv")


NAMES = [
    "a\x1b[2J\u009b\u202e\r\x07",
    "'); DROP TABLE gpkg_contents; --",
    '"; DROP TABLE x; --',
    "../../up",
    "%s%n",
    "-rf",
    "</script>\\",
]
CONTROLS = "\x1b\u009b\u202e\r\x07"


@pytest.fixture
def hostile():
    """Each name is an id, an attribute's name and its value. The first object is broken, and the others are open."""
    document = city({name: solid(box()[1:]) for name in NAMES})
    for item in document["CityObjects"].values():
        item["attributes"] = {name: name for name in NAMES}
    document["CityObjects"][NAMES[0]]["geometry"][0]["type"] = NAMES[0]
    return write('it\'s "a".json', document)


def test_text_stays_text_in_the_terminal(hostile):
    for done in (
        valid3d("check", hostile, "--verbose", status=2),
        valid3d("check", hostile, "-r", "-", status=2),
        run("ogr2ogr", "a.gpkg", f"VALID3D:{hostile}"),
    ):
        assert "a?[2J????" in done.err and not set(done.out + done.err) & set(CONTROLS)


def test_text_stays_text_in_reports(hostile):
    assert [feature["id"] for feature in report(hostile, status=2)["features"]] == NAMES
    valid3d("merge", "report.json", "-r", "all.json", "-r", "all.html", status=2)
    assert [feature["id"] for feature in json.loads(Path("all.json").read_text())["features"]] == NAMES
    assert "</script>\\" not in Path("all.html").read_text()


@pytest.mark.parametrize("name", ["a.gpkg", "a.sqlite"])
def test_text_stays_text_in_sql(hostile, name):
    valid3d("check", hostile, "-o", name, "--error-layer", status=2)
    written = rows(name)
    assert [row["id"] for row in written] == NAMES and set(NAMES) < set(written[1].values())
    with sqlite3.connect(name) as database:
        assert database.execute("PRAGMA integrity_check").fetchone() == ("ok",)


def test_text_stays_text_in_file_names(hostile):
    valid3d("check", hostile, "--output-off", "out/deep/off", status=2)
    names = [path.name for path in contents()]
    assert len(names) == len(os.listdir("out/deep/off")) == len(NAMES) - 1
    assert all(name[0] not in ".-" and '"' not in name for name in names)
