"""The zip for Windows, under Wine. `./run test-windows` runs these."""

import contextlib
import json
import os
import pty
import re
import shutil
import struct
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from support import BUILD, DATA, ROOT, SHARED, TOWN, TOWN_CODES, codes_by_id, make_layer, report, rows, run, write
from support.examples import BLOCK
from support.layers import BUILDINGS, one_face_a_row

WINDOWS = Path(f"{BUILD}-windows")


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wine") / "プログラム files"
    zipfile.ZipFile(max(WINDOWS.glob("valid3d-*-windows-x64.zip"))).extractall(folder)
    os.environ.update(WINEPREFIX=str(folder.with_name("prefix")), WINEDEBUG="-all", LC_ALL="C.UTF-8")
    os.mkdir(os.environ["WINEPREFIX"])
    subprocess.run(["wineserver", "--persistent"], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    subprocess.run(["wine", "wineboot"], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    yield next(folder.rglob("valid3d.exe"))
    subprocess.run(["wineserver", "--kill"], check=True)


def load(path):
    return json.loads(Path(path).read_bytes())


def test_every_library_has_its_licence(program):
    names = {path.parent.name for path in program.parents[1].glob("licences/*/copyright")}
    assert names >= set("expat gcc gdal geos gmp mingw-w64 proj simdjson sqlite3 three tiff zlib".split())
    assert len(list(program.parent.glob("*.dll"))) == 11  # so that another is not added without one


def test_paths_with_spaces_backslashes_and_japanese(program):
    os.mkdir("東京 都")
    shutil.copy(TOWN, "東京 都/建物 1.city.json")
    whole = f"Z:{os.getcwd()}/東京 都/".replace("/", "\\")
    done = run("wine", program, "check", "東京 都\\建物 1.city.json", "-o", f"{whole}結果.gpkg", "-r", f"{whole}報告.json")
    assert "建物 1.city.json: 10 features" in done.out
    assert {row["id"]: row["v3d_codes"] for row in rows("東京 都/結果.gpkg")} == TOWN_CODES
    assert codes_by_id(load("東京 都/報告.json")) == codes_by_id(report(TOWN))
    assert "it is the input" in run("wine", program, "repair", whole + "結果.gpkg", "-o", "東京 都/結果.gpkg", status=2).err
    run("wine", program, "check", f"{whole}結果.gpkg", "-r", f"{whole}報告.json", "-r", f"{whole}報告.html")
    assert load("東京 都/報告.json")["totals"]["invalid"] == 7 and len(os.listdir("東京 都")) == 4


@pytest.mark.parametrize("extension", ["shp", "geojson", "fgb", "csv", "dxf", "sqlite", "gml"])
def test_the_formats_of_its_gdal(program, extension):
    run("wine", program, "check", DATA / "shed.gml", "-o", f"a.{extension}")
    run("wine", program, "check", f"a.{extension}", "-r", "theirs.json")
    assert codes_by_id(load("theirs.json")) == codes_by_id(report(f"a.{extension}"))


def test_a_terrain_groups_and_an_encoding(program):
    run("gdal_create", "-outsize", 9, 9, "-burn", 0, "-ot", "Float32", "-a_ullr", -9, 9, 9, -9, "dem.tif")
    shed = (DATA / "shed.gml").read_text().replace('"shed"', '"小屋"').replace("UTF-8", "Shift_JIS")
    for words in (
        [make_layer("a.gpkg", BUILDINGS), "--terrain", "dem.tif", "--clash", "--exempt", "name = 'open'"],
        [one_face_a_row("b.gpkg", {"a": BLOCK[1:], "b": BLOCK}, 1), "--group-by", "building"],
        [write("c.gml", shed.encode("cp932", "xmlcharrefreplace"))],
    ):
        run("wine", program, "check", *words, "-r", "theirs.json")
        assert load("theirs.json")["features"] == report(*words)["features"]


def test_standard_input_and_output_are_binary(program):
    numbers = [float(word) for it in re.findall("vertex (.*)", (DATA / "wedge.stl").read_text()) for word in it.split()]
    facets = [struct.pack("<12x9f2x", *numbers[i : i + 9]) for i in range(0, len(numbers), 9)]
    stl = struct.pack("<80sI", b"\x1a\r\n", len(facets)) + b"".join(facets)  # what text mode would stop at, and shorten
    assert json.loads(run("wine", program, "check", "-", "-r", "-", input=stl).out)["totals"]["valid"] == 1
    lines = (DATA / "pair.city.jsonl").read_bytes()
    written = run("wine", program, "check", "-", "-o", "-", input=lines).stdout
    assert b"\r" not in written and written.count(b"\n") == lines.count(b"\n") and b"v3d_valid" in written


def test_tiles_resume(program):
    os.makedirs("in/深い folder")
    for name in "in/a.city.json", "in/深い folder/b.city.json":
        shutil.copy(TOWN, name)
    words = "wine", program, "check", "in\\", "--output-dir", "out\\tiles"
    assert "2 checked now, 0 finished earlier" in run(*words).out
    os.remove("out/tiles/深い folder/b.city.json.gpkg")
    assert "1 checked now, 1 finished earlier" in run(*words).out


def test_repair(program):
    for name, source in ("a.city.json", TOWN), ("a.gml", DATA / "shed.gml"):
        run("wine", program, "repair", source, "-o", name)
        assert report(name)["validity"] is True


def test_the_progress_bar_shows_on_a_console(program):
    ours, theirs = pty.openpty()
    with subprocess.Popen(["wine", program, "check", TOWN], stdin=theirs, stdout=theirs, stderr=theirs):
        os.close(theirs)
        shown = b""
        with contextlib.suppress(OSError):  # which is how a terminal ends
            while more := os.read(ours, 4096):
                shown += more
    assert re.search(rb"\[[#.]{30}\] +\d+%", shown) and b"SHELL_NOT_CLOSED" in shown


def test_the_library_binds_to_the_libraries_of_its_host(program):
    """The host is a small program, which loads GDAL from elsewhere before it loads the library of the zip or wheel."""
    run("x86_64-w64-mingw32-gcc-posix", ROOT / "tests/packaging/windows_host.c", "-I", ROOT / "core", "-o", "host.exe")
    shutil.copytree(program.parents[1], "host")
    shutil.copy(TOWN, ".")
    for name, archive in ("zip", BUILD / "valid3d-qgis.zip"), ("wheel", max(WINDOWS.glob("*.whl"))):
        zipfile.ZipFile(archive).extractall(name)

    def use(name, source, *hosted):
        paths = f"{name}/valid3d/native/windows-amd64/libvalid3d.dll", *hosted
        return run("wine", "host.exe", source, *(f"Z:{os.getcwd()}/{path}".replace("/", "\\") for path in paths)).out

    assert use("zip", make_layer("in.gpkg", BUILDINGS), "host/bin/libgdal-32.dll").split() == ["0", "2", "GEOS"]
    assert use("wheel", TOWN.name).split() == ["0", "6", "GEOS"]
    assert "GDAL was not found" in use("wheel", "in.gpkg")


@pytest.mark.skipif(not SHARED.exists(), reason="the conformance suite is not here")
def test_the_conformance_suite(program):
    os.chmod(write("valid3d", f'#!/bin/sh\nexec wine "{program}" "$@"\n'), 0o755)
    disputed = (ROOT / "tests" / "disputed.tsv").read_text() + "ordinary/gb18030.gml\t\tWine lacks code page 54936\n"
    options = "--exe", os.path.abspath("valid3d"), "--disputed", write("disputed.tsv", disputed)
    groups = (ROOT / "tests" / "conformance_groups.txt").read_text().split()
    command = [sys.executable, SHARED / "conformance" / "run", *options, *groups]
    done = subprocess.run(command, capture_output=True, text=True)
    print(done.stdout)
    assert done.returncode == 0, done.stdout + done.stderr
