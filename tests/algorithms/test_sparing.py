"""No output replaces what is read, under whatever name; and no wait for a database outlasts an interrupt."""
import os
import signal
import socket
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from support import BUILD, DATA, TOWN, VALID3D, make_layer, plain_environment, rows, run, valid3d, wait_for, write
from support.postgis import PROGRAMS, has_postgis

ROOF = {"a": "POLYGON Z ((0 0 3,1 0 3,1 1 3,0 0 3))", "b": "POLYGON Z ((0 0 3,1 1 3,1 0 3,0 1 3,0 0 3))"}
needs_postgis = pytest.mark.skipif(not has_postgis(), reason="no PostGIS server is installed")


def layer_of(source, more="<SrcLayer>roofs</SrcLayer>", name="roofs"):
    source = f'<SrcDataSource relativeToVRT="1">{source}</SrcDataSource>'
    return f'<OGRVRTLayer name="{name}">{source}{more}</OGRVRTLayer>'


def vrt(layers):
    return f"<OGRVRTDataSource>{layers}</OGRVRTDataSource>"


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def refused(*words, **options):
    before = contents()
    done = valid3d(*words, "--overwrite", status=2, **options)
    assert "903 WRONG_INPUT_PARAMETERS" in done.err and "input" in done.err
    assert contents() == before


@pytest.fixture
def layers():
    for name in "roofs", "walls":
        make_layer("layers.gpkg", ROOF, layer=name)
    make_layer("other.gpkg", ROOF, layer="roofs")
    Path("deep").mkdir()
    write("roof.vrt", vrt(layer_of("layers.gpkg")))
    write("deep/outer.vrt", vrt(layer_of("../roof.vrt")))
    both = layer_of("other.gpkg") + layer_of("layers.gpkg")
    write("union.vrt", vrt(f'<OGRVRTUnionLayer name="all">{both}</OGRVRTUnionLayer>'))
    target = "<TargetSRS>EPSG:28992</TargetSRS>"
    write("warped.vrt", vrt(f"<OGRVRTWarpedLayer>{layer_of('layers.gpkg')}{target}</OGRVRTWarpedLayer>"))
    os.symlink("../union.vrt", "deep/link.vrt")
    os.symlink("layers.gpkg", "link.gpkg")


JOIN = "SELECT roofs.* FROM roofs JOIN 'layers.gpkg'.walls w ON roofs.name = w.name"


@pytest.mark.parametrize("command", ["check", "repair"])
@pytest.mark.parametrize(
    "words",
    [
        ["roof.vrt"],
        ["union.vrt"],
        ["warped.vrt"],
        ["deep/outer.vrt"],
        ["deep/link.vrt"],
        ["deep"],
        [vrt(layer_of("layers.gpkg"))],
        ["GPKG:layers.gpkg:roofs"],
        ["VALID3D:GPKG:./link.gpkg:roofs"],
        ["/vsisubfile/0,layers.gpkg"],
        ["other.gpkg", "link.gpkg"],
        ["layers.gpkg", "--only-layer", "roofs"],
        ["layers.gpkg", "--keep", "valid"],
        ["other.gpkg", "--sql", JOIN, "--dialect", "OGRSQL"],
        ["other.gpkg", "--terrain", "roof.vrt"],
    ],
)
def test_a_file_is_known_under_any_name(layers, command, words):
    refused(command, *words, "-o", "layers.gpkg")


def test_other_files_are_replaced(layers):
    valid3d("repair", "roof.vrt", "-o", "other.gpkg", "--overwrite")
    assert [row["v3d_valid"] for row in rows("other.gpkg")][0]


@pytest.mark.parametrize("name", ["-", "/dev/stdin", "/vsistdin/"])
@pytest.mark.parametrize("flag", ["-o", "-r", "--report-in-cityjson"])
def test_standard_input(name, flag):
    with open(write("a.city.json", TOWN.read_bytes())) as file:
        refused("check", name, flag, "a.city.json", stdin=file)


def test_standard_output_that_is_added_to_the_input():
    with open(write("a.city.json", TOWN.read_bytes()), "a") as file:
        words = [VALID3D, "repair", "a.city.json", "-o", "-"]
        assert subprocess.run(words, stdout=file, stderr=subprocess.DEVNULL, env=plain_environment()).returncode == 2
    assert Path("a.city.json").read_bytes() == TOWN.read_bytes()


def test_archives():
    with zipfile.ZipFile("a.zip", "w") as archive:
        archive.write(TOWN, "town.city.json")
    for name in "a.zip", "/vsizip/a.zip/town.city.json", "/vsizip/{a.zip}/town.city.json":
        refused("repair", name, "-o", "/vsizip/a.zip/town.city.json")
        refused("check", name, "-o", "a.zip", "-f", "CityJSON")


def test_the_files_beside_an_output_and_beside_an_input():
    make_layer("a_errors.shp", ROOF, "ESRI Shapefile")
    refused("check", "a_errors.shp", "-o", "a.shp", "--error-layer")
    refused("check", "a_errors.dbf", "-o", "a_errors.shp")
    write("b.csv", f'WKT,name\n"{ROOF["a"]}",a\n')
    write("b.prj", Path("a_errors.prj").read_text())
    refused("check", "b.csv", "-o", "b.shp")


def test_the_files_of_options():
    write("profile.json", "SNAP_TOL = 0.01")
    refused("check", TOWN, "--profile", "profile.json", "-r", "profile.json")
    Path("off").mkdir()
    valid3d("check", TOWN, "--output-off", "off")
    Path("off/bakery.0.0.off").rename("off/cube.off")
    valid3d("check", "off/cube.off", "--output-off", "off")
    (written,) = Path("off").glob("cube.*.off")
    refused("check", "off/cube.off", written, "--output-off", "off")


def test_one_tile_does_not_replace_another():
    Path("out").mkdir()
    write("a.city.json", TOWN.read_bytes())
    write("out/a.city.json", TOWN.read_bytes())
    refused("check", "a.city.json", "out/a.city.json", "--output-dir", "out", "-f", "CityJSON")


@pytest.mark.parametrize("name, driver", [("a.gpkg", "GPKG"), ("a.shp", "ESRI Shapefile"), ("a.fgb", "FlatGeobuf")])
def test_a_check_tags_in_place(name, driver):
    make_layer(name, ROOF, driver)
    valid3d("check", name, "-o", name, "--overwrite")
    assert {row["name"]: row["v3d_valid"] for row in rows(name)} == {"a": True, "b": False}
    valid3d("check", write("a.city.json", TOWN.read_bytes()), "-o", "a.city.json", "--overwrite")
    assert "v3d_valid" in Path("a.city.json").read_text()


@pytest.mark.parametrize(
    "statement",
    ["CREATE VIEW v AS SELECT 1", "CREATE TABLE notes (text)", "UPDATE things SET geom = substr(geom, 1, 70)"],
)
def test_but_not_if_something_would_be_lost(statement):
    with sqlite3.connect(make_layer("a.gpkg", ROOF)) as database:
        for (trigger,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
            database.execute(f'DROP TRIGGER "{trigger}"')
        database.execute(statement)
    database.close()
    refused("check", "a.gpkg", "-o", "a.gpkg")


def test_nor_in_another_format():
    valid3d("check", TOWN, "-o", "a.dxf", "--keep", "invalid")
    refused("check", "a.dxf", "-o", "a.dxf")
    refused("check", write("a.json", TOWN.read_bytes()), "-o", "a.json", "-f", "GeoJSON")
    refused("check", make_layer("a.geojson", ROOF, "GeoJSON"), "-o", "a.geojson")
    refused("check", make_layer("a.shp", ROOF, "ESRI Shapefile"), "-o", "a.shp", "--lco", "SHPT=POLYGON")
    run("ogr2ogr", "a.shp.zip", "a.shp")
    refused("check", "a.shp.zip", "-o", "a.shp.zip")


def test_a_dataset_in_a_folder_is_an_input_and_an_earlier_output_is_none():
    Path("all").mkdir()
    make_layer("all/a.gpkg", ROOF)
    write("all/b.city.json", TOWN.read_bytes())
    refused("repair", "all", "-o", "all/a.gpkg")
    refused("check", "all", "-r", "all/b.city.json")
    for words in ["check", "-o", "all/c.gpkg"], ["topology", "build", "--skip-invalid", "-o", "all/c.gpkg"]:
        told = [valid3d(*words, "all", "-r", "all/c.json", "--overwrite").out for _ in range(2)]
        assert told[0] == told[1]
        Path("all/c.gpkg").unlink()
    refused("merge", "all", "-r", "all/c.json")


def test_the_schema_beside_citygml_is_not_read():
    write("a.xml", (DATA / "shed.gml").read_bytes())
    for _ in range(2):
        valid3d("check", "a.xml", "-o", "a.gml", "--overwrite")


# ---- Databases ----

CITY = "PG:dbname=city"


def fill(query):
    run("ogr2ogr", CITY, make_layer("roofs.gpkg", ROOF, layer="t"), "-dim", "XYZ")
    query("CREATE VIEW v AS SELECT * FROM t; CREATE SCHEMA other; CREATE TABLE other.t AS SELECT * FROM t")


@needs_postgis
def test_a_table_is_known_under_any_name(postgis):
    fill(postgis)
    before = postgis("SELECT * FROM v")
    write("view.vrt", vrt(layer_of(CITY, "<SrcLayer>v</SrcLayer>", "T")))
    write("query.vrt", vrt(layer_of(CITY, "<SrcSQL>SELECT * FROM v</SrcSQL>", "t")))
    postgis("CREATE MATERIALIZED VIEW m AS SELECT * FROM v")
    write("kept.vrt", vrt(layer_of(CITY, "<SrcLayer>m</SrcLayer>", "t")))
    write("renamed.vrt", vrt(layer_of(CITY, "<SrcLayer>t</SrcLayer>", "u")))
    for words in (
        ["repair", f"{CITY} tables=t"],
        ["check", CITY],
        ["check", "PG:host=localhost dbname='city'", "--only-layer", "t"],
        ["check", "PG:", "--oo", "DBNAME=city", "--oo", "TABLES=t"],
        ["check", "view.vrt"],
        ["check", "query.vrt"],
        ["check", "kept.vrt"],
        ["check", "renamed.vrt", "roofs.gpkg"],
        ["check", f"{CITY} active_schema=other tables=t", "--lco", "SCHEMA=other"],
    ):
        refused(*words, "-f", "PostgreSQL", "-o", CITY)
    assert postgis("SELECT * FROM v") == before and postgis("SELECT to_regclass('u')") == ""

    postgis("CREATE VIEW w AS SELECT * FROM other.t")
    done = valid3d("repair", f"{CITY} tables=t", "-o", CITY, "--lco", "SCHEMA=other", "--overwrite")
    assert "the view w goes with the table 't'" in done.err
    assert postgis("SELECT count(v3d_valid) FROM other.t") == "2"
    valid3d("topology", "build", TOWN, "--skip-invalid", "-o", CITY)
    faces = postgis("SELECT count(*) FROM face")
    refused("topology", "export", CITY, "--face", "1", "-o", CITY)
    assert postgis("SELECT count(*) FROM face") == faces


@contextmanager
def started(*words, **options):
    with subprocess.Popen(words, stderr=subprocess.PIPE, **options) as child:
        try:
            yield child
        finally:
            child.kill()


LEAVES_PYTHON = """import sys, valid3d
try:
    valid3d.run(sys.argv[1], output="out.gpkg")
except KeyboardInterrupt:
    sys.exit(130)"""


@needs_postgis
def test_an_interrupt_ends_the_wait_for_a_lock(postgis, monkeypatch, tmp_path_factory):
    known = write(tmp_path_factory.mktemp("leaks") / "known", "leak:libpq.so")  # GDAL's, of a statement that fails
    monkeypatch.setenv("LSAN_OPTIONS", f"suppressions={known}")
    fill(postgis)
    write("t.vrt", vrt(layer_of(CITY, "<SrcLayer>t</SrcLayer>")))
    waiting = "SELECT count(*) FROM pg_locks WHERE NOT granted"
    holder = PROGRAMS[-1] / "psql", "city", "-c", "BEGIN; LOCK t; SELECT pg_sleep(600)"
    with started(*holder, env=plain_environment()):
        wait_for(lambda: postgis("SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'") == "1")
        for words in (
            ["roofs.gpkg", "-o", CITY, "--overwrite"],
            [CITY, "--sql", "SELECT * FROM v", "-o", "out.gpkg"],
            [f"{CITY} tables=t", "-o", "out.gpkg"],
            ["t.vrt"],
        ):
            before = int(postgis(waiting))
            with started(VALID3D, "check", *words, env=plain_environment()) as child:
                wait_for(lambda: int(postgis(waiting)) > before)
                child.terminate()
                assert child.wait(60) == 143
            if "--overwrite" in words:  # which would keep every other client waiting
                assert postgis(waiting) == "0"
        before = int(postgis(waiting))
        zipfile.ZipFile(BUILD / "valid3d-qgis.zip").extractall("package")
        environment = dict(os.environ, PYTHONPATH="package")
        with started(sys.executable, "-c", LEAVES_PYTHON, f"{CITY} tables=t", env=environment) as child:
            wait_for(lambda: int(postgis(waiting)) > before)
            child.send_signal(signal.SIGINT)
            assert child.wait(60) == 130
    assert sorted(os.listdir()) == ["package", "roofs.gpkg", "t.vrt"]


@pytest.mark.parametrize("is_output", [False, True])
def test_an_interrupt_ends_the_wait_for_a_server_that_is_silent(is_output):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(60)
        name = f"PG:host=127.0.0.1 port={server.getsockname()[1]} dbname=city"
        words = [TOWN, "-o", name] if is_output else [name]
        with started(VALID3D, "check", *words, "-r", "report.json", env=plain_environment()) as child:
            with server.accept()[0]:
                child.terminate()
                assert child.wait(60) == 143 and b"nothing was written" in child.stderr.read()
    assert not os.listdir()
