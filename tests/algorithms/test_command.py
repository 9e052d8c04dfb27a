"""valid3d check and valid3d explain."""
import json
import os
import pty
import signal
import subprocess
from pathlib import Path

import pytest

from support import (
    DATA,
    TOWN,
    TOWN_CODES,
    VALID3D,
    as_lines,
    codes_by_id,
    make_layer,
    report,
    rows,
    run,
    valid3d,
    write,
)
from support.examples import BLOCK
from support.layers import BUILDINGS
from support.models import city, sequence, solid

STREET = as_lines(sequence([{f"h{i}": solid(BLOCK)} for i in range(3000)]))


def listing():
    return sorted(str(path) for path in Path().rglob("*"))


def test_the_summary():
    lines = valid3d("check", TOWN).out.splitlines()
    assert lines[0].endswith("town.city.json: 10 features, 80 faces")
    assert [line.split()[:2] for line in lines[2:5]] == [["valid", "4"], ["invalid", "6"], ["unchecked", "0"]]
    at = lines.index("  302 SHELL_NOT_CLOSED: 1 error in 1 feature")
    assert lines[at + 1].startswith("      barn: a hole of 4 edges, 48 m² (face ")
    assert "Tolerances: snap 0.001 m, planarity 0.01 m and 20°, overlap 0 m" in lines
    assert valid3d("check", TOWN, "-q").out == ""


def test_the_report_has_val3ditys_schema():
    document = report(TOWN, "--overlap-tol", "0.05")
    assert {
        key: document[key] for key in ("type", "val3dity_version", "input_file_type", "validity", "dataset_errors")
    } == {
        "type": "val3dity_report",
        "val3dity_version": "2.6.0",
        "input_file_type": "CityJSON",
        "validity": False,
        "dataset_errors": [],
    }
    assert document["all_errors"] == [203, 302, 306, 307, 405, 601]
    assert document["parameters"] == {
        "snap_tol": 0.001,
        "overlap_tol": 0.05,
        "planarity_d2p_tol": 0.01,
        "planarity_n_tol": 20,
    }
    assert document["features_overview"] == [
        {"type": "Building", "total": 9, "valid": 3},
        {"type": "LandUse", "total": 1, "valid": 1},
    ]
    assert {"type": "Solid", "total": 11, "valid": 4} in document["primitives_overview"]
    terrace = next(feature for feature in document["features"] if feature["id"] == "terrace")
    assert terrace == {"id": "terrace", "type": "Building", "validity": True, "faces": 14, "errors": []}
    assert json.loads(valid3d("check", DATA / "wedge.off", "-r", "-").out)["parameters"]["overlap_tol"] == -1


def test_exit_statuses():
    valid3d("check", TOWN, "--fail-on-invalid", status=1)
    valid3d("check", DATA / "wedge.off", "--fail-on-invalid")
    valid3d("check", TOWN, "missing", "--fail-on-invalid", status=2)
    valid3d("check", status=2)
    valid3d(status=2)
    assert "--planarity-d2p-tol" in valid3d("check", "--help").out and valid3d("--version").out.startswith("Valid3D ")


@pytest.mark.parametrize(
    "words, message",
    [
        (["--snap-tol", "-1"], "--snap-tol is '-1', but must be a distance of 0 or more"),
        (["--planarity-n-tol=nan"], "must be an angle from 0 to 180"),
        (["-p", "Cube"], "must be one of AUTO, MultiSurface, CompositeSurface, Solid, MultiSolid, CompositeSolid"),
        (["--ignore", "304"], "must be a list of error codes"),
        (["--ignore", "901"], "must be a list of error codes"),
        (["--threads", "0"], "must be a whole number from 1"),
        (["--snap"], "there is no option '--snap'"),
        (["--oo", "X"], "must be NAME=VALUE"),
        (["--error-layer"], "need an output"),
        (["-o", "out.unknown"], "its extension names no format"),
        (["-o", "nowhere/out.gpkg"], "it cannot be written"),
        (["--inner-shell", DATA / "cavity.poly"], "must both be mesh files"),
    ],
)
def test_wrong_usage_gets_903_and_still_a_report(words, message):
    document = report(TOWN, *words, status=2)
    assert document["all_errors"] == [903] and message in document["dataset_errors"][0]["info"]


@pytest.mark.parametrize(
    "name, errors",
    [
        ("out.gpkg", ("out.gpkg", "town_errors")),
        ("out.sqlite", ("out.sqlite", "town_errors")),
        ("out.fgb", ("out_errors.fgb", 0)),
        ("out.geojson", ("out_errors.geojson", 0)),
        ("out.csv", ("out_errors.csv", 0)),
        ("out.shp", ("out_errors.shp", 0)),
    ],
)
def test_output_with_its_error_layer(name, errors):
    done = valid3d("check", TOWN, "-o", name, "--error-layer")
    found = rows(name)
    dropped = ["terrace", "farm"] if "rows without geometry are left out" in done.err else []
    assert {row["id"]: row["v3d_codes"] or "" for row in found} == {
        k: v for k, v in TOWN_CODES.items() if k not in dropped
    }
    assert not dropped or name == "out.fgb"
    assert found[0]["street"] == "Mühlenweg" and "85008 447006 5" in found[0]["wkt"]
    assert [int(row["code"]) for row in rows(*errors)] == [302, 203, 405, 306, 306, 306, 306, 307, 601, 601]
    assert not list(Path().glob(".*"))


def test_the_command_and_the_driver_write_the_same():
    make_layer("in.gpkg", BUILDINGS)
    for source, layer in (TOWN, "town"), ("in.gpkg", "things"):
        valid3d("check", source, "-o", f"{layer}1.gpkg", "--error-layer", "--keep", "invalid")
        run("ogr2ogr", f"{layer}2.gpkg", f"VALID3D:{source}", "-oo", "ERROR_LAYER=YES", "-oo", "KEEP=INVALID")
        for name in layer, f"{layer}_errors":
            assert rows(f"{layer}1.gpkg", name) == rows(f"{layer}2.gpkg", name) != []
    assert codes_by_id(report("in.gpkg")) == {"1": [], "2": [302], "3": [203], "4": []}


def test_an_existing_output_is_kept_unless_the_new_one_is_whole():
    write("out.gpkg", "precious")
    write("notes.json", "precious")
    write("cut.jsonl", STREET[:-50])
    before = listing()
    assert "add --overwrite" in valid3d("check", TOWN, "-o", "out.gpkg", status=2).err
    assert "add --overwrite" in valid3d("check", TOWN, "-r", "notes.json", status=2).err
    assert "also an input" in valid3d("check", "notes.json", "-r", "notes.json", "--overwrite", status=2).err
    assert "not written" in valid3d("check", "cut.jsonl", "-o", "out.gpkg", "--overwrite", status=2).err
    valid3d("check", "cut.jsonl", "-o", "new.shp", status=2)
    assert listing() == before and Path("out.gpkg").read_text() == Path("notes.json").read_text() == "precious"
    valid3d("check", TOWN, "-o", "out.gpkg", "--overwrite")
    valid3d("check", "out.gpkg", "-o", "out.gpkg", "--overwrite")
    assert len(rows("out.gpkg")) == len(TOWN_CODES)


def test_ctrl_c_leaves_nothing_behind():
    with subprocess.Popen(
        [VALID3D, "check", "-", "-r", "report.json"], stdin=subprocess.PIPE, stderr=subprocess.PIPE
    ) as child:
        child.stdin.write(STREET.encode())  # more than a pipe holds, so it has begun
        child.stdin.flush()
        child.send_signal(signal.SIGINT)
        assert b"interrupted" in child.communicate(timeout=60)[1]
    assert child.returncode == 130 and listing() == []


def test_a_folder_and_many_inputs():
    Path("tiles/more").mkdir(parents=True)
    write("tiles/b.city.json", TOWN.read_bytes())
    write("tiles/more/b.city.json", city({"h": solid(BLOCK)}))
    write("tiles/a.json", TOWN.read_bytes()[:999])
    write("tiles/readme.txt", "About these tiles")
    run("ogr2ogr", "tiles/c.shp", make_layer("in.gpkg", BUILDINGS), "-lco", "SHPT=MULTIPATCH")
    valid3d("check", TOWN, "-r", "tiles/old.json")
    document = report("tiles", DATA / "wedge.off", "-o", "all.gpkg", status=2)
    files = list(dict.fromkeys(feature["file"] for feature in document["features"]))
    assert files == ["tiles/b.city.json", "tiles/c.shp", "tiles/more/b.city.json", str(DATA / "wedge.off")]
    assert [error["info"].split(":")[0] for error in document["dataset_errors"]] == ["tiles/a.json"]
    assert document["warnings"] == ["tiles/readme.txt: not checked, as it is in no known format"]
    assert [len(rows("all.gpkg", name)) for name in ("b", "c", "b_2", "wedge")] == [14, 4, 1, 1]


def test_a_terminal_gets_a_progress_bar():
    ours, theirs = pty.openpty()
    subprocess.run(
        [VALID3D, "check", write("a.jsonl", STREET)],
        stdout=subprocess.DEVNULL,
        stderr=theirs,
        check=True,
        env={"TERM": "xterm"},
    )
    shown = os.read(ours, 4096).decode()
    assert shown.startswith("\r[#") and "%" in shown and shown.endswith("\r\x1b[K")
    assert valid3d("check", "a.jsonl").err == ""


def test_ids_stay_text():
    name = 'a\x1b[31m"\\\n</b>\u009b'
    path = write("a.json", city({name: solid(BLOCK[1:])}))
    assert 'a?[31m"\\?</b>?: a hole' in valid3d("check", path).out
    assert codes_by_id(report(path)) == {name: [302]}


def test_explain():
    text = valid3d("explain", "302").out
    assert (
        text.startswith("302 SHELL_NOT_CLOSED: shell not closed") and "T-junction" in text and "Fill the hole" in text
    )
    listed = [line.split()[0] for line in valid3d("explain").out.splitlines()]
    assert valid3d("explain", *listed).out.count("\nFix ") == len(listed) > 30
    assert "903" in valid3d("explain", "304", status=2).err


@pytest.mark.parametrize(
    "flags, written",
    [
        (["--group-by", " id , type", "-r", "out/a.json"], "out/a.json"),
        (["--output-dir", "out/tiles", "-f", "CityJSON"], "out/tiles/town.city.json"),
        (["--output-off", "out/shells"], "out/shells/barn.0.0.off"),
        (["--rules", "all", "-o", "out/a.city.json"], "out/a.city.json"),
    ],
)
def test_native_formats_need_no_gdal(flags, written):
    Path("out").mkdir()
    done = valid3d("check", TOWN, *flags, env=os.environ | {"VALID3D_GDAL": "/absent"})
    assert "302 SHELL_NOT_CLOSED: 1 error in 1 feature" in done.out
    assert Path(written).stat().st_size > 0
