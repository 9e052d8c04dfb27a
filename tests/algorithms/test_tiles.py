"""A folder of tiles with an output each, and valid3d merge."""
import gzip
import json
import os
import re
import signal
import subprocess
import zipfile
from pathlib import Path

import pytest

from support import DATA, TOWN, TOWN_CODES, VALID3D, make_layer, plain_environment, report, rows, run, valid3d
from support import wait_for, write
from support.models import box, city, solid
from support.postgis import has_postgis

TILES = "tiles", "--output-dir", "out"


@pytest.fixture(autouse=True)
def tiles(in_empty_folder):
    Path("tiles/north").mkdir(parents=True)
    write("tiles/a.city.json", TOWN.read_bytes())
    write("tiles/north/a.city.json.gz", gzip.compress(json.dumps(city({"h": solid(box())})).encode()))
    write("tiles/wedge.off", (DATA / "wedge.off").read_bytes())


def files(folder="out"):
    return {str(path.relative_to(folder)): path.stat().st_ino for path in Path(folder).rglob("*") if path.is_file()}


def counts(done):
    """Checked now, finished earlier, and failed."""
    return tuple(
        map(int, re.search(r"Tiles: (\d+) checked now, (\d+) finished earlier, (\d+) failed", done.out).groups())
    )


def essence(document):
    return {key: value for key, value in document.items() if key not in ("time", "merged", "input_file")}


def body(done):
    return [line for line in done.out.splitlines()[1:] if not line.startswith("Tiles:")]


def test_each_tile_gets_its_files_and_the_whole_is_what_one_run_gives():
    done = valid3d("check", *TILES, "--error-layer", "-r", "all.json", "--fail-on-invalid", status=1)
    names = "a.city.json", "north/a.city.json.gz", "wedge.off"
    assert set(files()) == {name + end for name in names for end in (".gpkg", ".report.json")}
    assert {row["id"]: row["v3d_codes"] or "" for row in rows("out/a.city.json.gpkg")} == TOWN_CODES
    assert len(rows("out/a.city.json.gpkg", 1)) > 5
    assert done.out.startswith("3 tiles: 12 features") and counts(done) == (3, 0, 0)
    assert body(done) == body(valid3d("check", "tiles"))
    assert essence(json.loads(Path("all.json").read_text())) == essence(report("tiles"))


@pytest.mark.parametrize(
    "name, outputs",
    [
        ("none", []),
        ("CityJSON", ["a.city.json", "north/a.city.json"]),
        ("FlatGeobuf", ["a.city.json.fgb", "north/a.city.json.gz.fgb"]),
    ],
)
def test_formats(name, outputs):
    Path("tiles/wedge.off").unlink()
    valid3d("check", *TILES, "-f", name)
    assert sorted(path for path in files() if "report" not in path) == outputs
    assert counts(valid3d("check", *TILES, "-f", name)) == (0, 2, 0)


def test_tagged_cityjson_keeps_each_tiles_layout():
    valid3d("check", TOWN, DATA / "pair.city.jsonl", "--output-dir", "out", "-f", "CityJSON")
    assert "v3d_valid" in json.loads(Path("out/town.city.json").read_text())["CityObjects"]["barn"]["attributes"]
    assert ["v3d_valid" in line for line in Path("out/pair.city.jsonl").read_text().splitlines()] == [False, True, True]


def test_it_goes_on_past_a_bad_tile_and_redoes_only_what_is_not_finished():
    write("tiles/b.city.json", TOWN.read_bytes()[:999])
    done = valid3d("check", *TILES, "-r", "all.json", status=2)
    assert counts(done) == (3, 0, 1) and done.err.count("901 INVALID_INPUT_FILE: tiles/b.city.json: line") == 1
    assert "b.city.json.gpkg" not in files()
    assert json.loads(Path("all.json").read_text())["dataset_errors"][0]["info"].startswith("tiles/b.city.json")
    assert counts(valid3d("check", *TILES, status=2)) == (0, 3, 1)

    before = files()
    write("tiles/b.city.json", TOWN.read_bytes())
    write("tiles/wedge.off", (DATA / "wedge.off").read_bytes())
    Path("out/a.city.json.gpkg").unlink()
    done = valid3d("check", *TILES, "--threads", "3")
    assert counts(done) == (3, 1, 0) and done.out.startswith("4 tiles: 22 features")
    assert files()["north/a.city.json.gz.gpkg"] == before["north/a.city.json.gz.gpkg"]
    assert counts(valid3d("check", *TILES, "--ignore", "302")) == (4, 0, 0)
    assert counts(valid3d("check", *TILES, "--ignore", "302", "--overwrite")) == (4, 0, 0)


def write_terrain(name, height):
    """A grid round the origin, where the house 'h' stands."""
    return write(name, f"ncols 2\nnrows 2\nxllcorner -50\nyllcorner -50\ncellsize 50\n{f'{height} ' * 4}\n")


@pytest.mark.parametrize("terrain", ["dem.asc", "mosaic.vrt", "outer.vrt"])
@pytest.mark.parametrize("is_in_profile", [False, True])
def test_a_changed_terrain_is_noticed(terrain, is_in_profile):
    run("gdalbuildvrt", "mosaic.vrt", write_terrain("dem.asc", 0))
    run("gdalbuildvrt", "outer.vrt", "mosaic.vrt")
    option = ("--profile", write("rules.txt", f"TERRAIN = {terrain}")) if is_in_profile else ("--terrain", terrain)
    words = "check", "tiles/north", "--output-dir", "out", *option, "--fail-on-invalid"
    assert [counts(valid3d(*words)) for _ in range(2)] == [(1, 0, 0), (0, 1, 0)]
    write_terrain("dem.asc", -10)
    assert counts(valid3d(*words, status=1)) == (1, 0, 0)


def test_a_change_behind_a_tile_or_at_the_end_of_a_long_profile_is_noticed():
    make_layer("data.shp", {"a": "POLYGON Z ((0 0 3,1 0 3,1 1 3,0 0 3))"}, "ESRI Shapefile")
    source = "<SrcDataSource>data.shp</SrcDataSource>"
    write("a.vrt", f'<OGRVRTDataSource><OGRVRTLayer name="data">{source}</OGRVRTLayer></OGRVRTDataSource>')
    words = "check", "a.vrt", "--output-dir", "out", "--profile", write("long.txt", "#\n" * 5000)
    assert [counts(valid3d(*words)) for _ in range(2)] == [(1, 0, 0), (0, 1, 0)]
    for name, more in ("data.prj", " "), ("data.cpg", "UTF-8"), ("long.txt", "IGNORE = 302"):
        with open(name, "a") as file:
            file.write(more)
        assert counts(valid3d(*words)) == (1, 0, 0)


@pytest.mark.skipif(not has_postgis(), reason="no PostGIS server is installed")
def test_a_database_is_checked_every_time(postgis):
    valid3d("check", TOWN, "-o", "PG:dbname=city")
    assert [counts(valid3d("check", "PG:dbname=city", "--output-dir", "out")) for _ in range(2)] == [(1, 0, 0)] * 2


@pytest.mark.parametrize("name", ["GPKG", "ESRI Shapefile", "GeoJSON", "OpenFileGDB", "CityJSON"])
def test_a_tile_that_now_breaks_loses_its_old_output(name):
    inputs = "tiles/a.city.json", write("tiles/a.city.json_2.json", TOWN.read_bytes())  # named like a layer
    words = "check", *inputs, "--output-dir", "out", "-f", name, *["--error-layer"][: name != "CityJSON"]
    valid3d(*words)
    others = {path for path in files() if path.startswith("a.city.json_2.json")}
    write("tiles/a.city.json", TOWN.read_bytes()[:999])
    assert counts(valid3d(*words, status=2)) == (0, 1, 1)
    assert set(files()) == others | {"a.city.json.report.json"}


def test_a_layer_that_is_no_longer_written_does_not_stay():
    words = "check", TOWN, "--output-dir", "out", "-f", "FlatGeobuf"
    valid3d(*words, "--error-layer")
    assert len(files()) == 3
    write("out/town.city.json_mine.fgb", "precious")
    valid3d(*words)
    assert set(files()) == {"town.city.json.fgb", "town.city.json_mine.fgb", "town.city.json.report.json"}


@pytest.mark.parametrize("slip", [("--srs", "EPSG:289922"), ("--terrain", "dem.tiff")])
def test_a_slip_in_the_options_touches_nothing(slip):
    valid3d("check", *TILES)
    before = files()
    assert slip[1] in valid3d("check", *TILES, *slip, status=2).err and files() == before


def test_what_is_not_its_own_is_kept():
    Path("out").mkdir()
    write("out/a.city.json.gpkg", "precious")
    write("out/wedge.off.report.json", "precious")
    for _ in range(2):
        assert valid3d("check", *TILES, status=2).err.count("add --overwrite") == 2
    assert Path("out/a.city.json.gpkg").read_text() == Path("out/wedge.off.report.json").read_text() == "precious"
    assert "also an input" in valid3d("check", "tiles", "--output-dir", "tiles/", status=2).err
    words = "tiles/a.city.json", "--output-dir", "tiles", "-f", "CityJSON", "--overwrite"
    assert "would replace it" in valid3d("check", *words, status=2).err


def test_names():
    with zipfile.ZipFile("tiles/more.zip", "w") as archive:
        for name in "x.off", "deep/y\x1b.off":
            archive.writestr(name, (DATA / "wedge.off").read_bytes())
    for _ in range(2):  # the output folder is not taken for tiles
        valid3d("check", "tiles/", "--output-dir", "tiles/out", "-f", "none")
    assert {"more.zip/x.off.report.json", "more.zip/deep/y_.off.report.json"} < set(files("tiles/out"))
    assert len(files("tiles/out")) == 5
    valid3d("check", "tiles/north", TOWN, "--output-dir", "out", "-f", "none")
    assert set(files()) == {"north/a.city.json.gz.report.json", "town.city.json.report.json"}
    write("town.city.json", TOWN.read_bytes())
    assert "another input" in valid3d("check", "town.city.json", TOWN, "--output-dir", "out", status=2).err


def test_shards_share_out_the_tiles():
    assert [counts(valid3d("check", *TILES, "--shard", f"{i}/2")) for i in (1, 2)] == [(2, 0, 0), (1, 0, 0)]
    assert counts(valid3d("check", *TILES)) == (0, 3, 0)
    assert "must be I/N" in valid3d("check", *TILES, "--shard", "0/2", status=2).err


@pytest.fixture
def stuck():
    """A run that has finished three tiles and waits for the last, a pipe. Yields it and that tile's process."""
    os.mkfifo("z.jsonl")
    with open("z.jsonl", "r+b", buffering=0), subprocess.Popen(
        [VALID3D, "check", "z.jsonl", *TILES, "--threads", "1"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=plain_environment(),
        text=True,
    ) as run:
        wait_for(Path("out/.valid3d-z_jsonl_gpkg").exists)
        child = int(Path(f"/proc/{run.pid}/task/{run.pid}/children").read_text())
        wait_for(lambda: ") S " in Path(f"/proc/{child}/stat").read_text())
        yield run, child
        run.kill()


def finish():
    Path("z.jsonl").unlink()
    write("z.jsonl", (DATA / "pair.city.jsonl").read_bytes())
    assert counts(valid3d("check", "z.jsonl", *TILES)) == (1, 3, 0)
    assert len(files()) == 8 and not list(Path("out").rglob(".*"))


def test_it_resumes_after_an_interrupt(stuck):
    run, _ = stuck
    run.send_signal(signal.SIGINT)
    assert "the same command goes on" in run.communicate(timeout=60)[1] and run.returncode == 130
    assert len(files()) == 6 and not list(Path("out").rglob(".*"))
    finish()


def test_it_resumes_after_a_kill(stuck):
    run, child = stuck
    run.send_signal(signal.SIGSTOP)
    os.kill(child, signal.SIGKILL)
    run.kill()
    run.communicate(timeout=60)
    assert not list(Path("out").glob("z.*"))
    finish()


def test_a_tile_that_ends_its_process_is_reported(stuck):
    run, child = stuck
    os.kill(child, signal.SIGKILL)
    out, err = run.communicate(timeout=60)
    assert run.returncode == 2 and "z.jsonl: its check was ended by a signal" in err and "1 failed" in out
    assert "ended by a signal" in valid3d("merge", "out", status=2).err
    finish()


def test_merge():
    whole = report("tiles")
    valid3d("check", *TILES, "-f", "none", "-r", "out/earlier.json")
    done = valid3d("merge", "out", "-o", "out/all.json", "--fail-on-invalid", status=1)
    assert done.out.startswith("3 reports: 12 features") and body(done) == body(valid3d("check", "tiles"))
    assert essence(json.loads(Path("out/all.json").read_text())) == essence(whole)
    valid3d("merge", "out/all.json", "-r", "few.json", "--only-invalid")
    assert len(json.loads(Path("few.json").read_text())["features"]) == whole["totals"]["invalid"] == 6
    assert body(valid3d("merge", "few.json")) == body(done)
    assert "no option '--snap-tol'" in valid3d("merge", "out", "--snap-tol", "1", status=2).err


def test_merge_takes_reports_without_our_keys():
    document = report(TOWN, "--only-invalid")
    del document["totals"], document["generator"]
    for feature in document["features"]:
        del feature["faces"]
    write("theirs.json", json.dumps(document, indent=2, sort_keys=True))
    valid3d("merge", "theirs.json", "report.json", "-r", "all.json")
    merged = json.loads(Path("all.json").read_text())
    assert (merged["totals"]["valid"], merged["totals"]["invalid"], len(merged["features"])) == (8, 12, 12)
    assert merged["all_errors"] == document["all_errors"] and merged["features"][0]["file"] == str(TOWN)


@pytest.mark.parametrize(
    "change, message",
    [
        (lambda text: text[:-40], "901 .*other.json: line .* cut off"),
        (lambda text: TOWN.read_text(), "901 .*other.json: it is no JSON report"),
        (lambda text: text.replace('"snap_tol":0.001', '"snap_tol":0.1'), "903 .*other.json: .* snap_tol"),
        (lambda text: text.replace('"features":[', '"features":[7,'), "901 .*feature 1 is malformed"),
    ],
)
def test_a_merge_with_a_bad_report_is_never_valid(change, message):
    assert report("tiles/wedge.off")["validity"]
    write("other.json", change(Path("report.json").read_text()))
    assert re.search(message, valid3d("merge", "report.json", "other.json", "-r", "all.json", status=2).err)
    assert json.loads(Path("all.json").read_text())["validity"] is False


def test_merged_clashes_say_what_was_not_compared():
    done = valid3d("clash", *TILES, "-f", "none")
    assert "only with those of their own report" in done.err and "Clashes: " in done.out
