"""The command lines that scripts for val3dity use."""

import json
from pathlib import Path

from support import DATA, TOWN, as_lines, codes_by_id, report, valid3d
from support.examples import BLOCK, GEOMETRIES
from support.models import sequence, solid


def run_for_report(*words):
    valid3d(*words, "--report_json", "old.json")
    return json.loads(Path("old.json").read_text())


def test_a_file_needs_no_command_and_options_keep_their_spelling():
    old = "--snap_tol 0.002 --planarity_d2p_tol=0.5 --planarity_n_tol 1 --overlap_tol 0.3 --ignore204".split()
    document = run_for_report(*old, TOWN, "--geom_is_sem_surfaces")
    assert document["parameters"] == {
        "snap_tol": 0.002,
        "planarity_d2p_tol": 0.5,
        "planarity_n_tol": 1,
        "overlap_tol": 0.3,
        "ignore": [204],
    }
    assert document["all_errors"] == [302, 306, 307, 405]
    for none in ["--overlap_tol", "-1"], ["--overlap_tol=-1.0"]:
        assert run_for_report(TOWN, *none)["features"] == report(TOWN)["features"]
    valid3d(TOWN, "--overlap_tol", "-2", status=2)


def test_cavities_and_primitives():
    assert run_for_report(DATA / "wedge.poly", "--ishell", DATA / "wedge.poly")["all_errors"] == [405]
    assert run_for_report(DATA / "wedge.obj", "-p", "MultiSurface")["primitives_overview"][0]["type"] == "MultiSurface"


def test_only_invalid_verbose_and_lists():
    document = run_for_report(TOWN, "--onlyinvalid")
    assert codes_by_id(document) == {name: found for name, found in codes_by_id(report(TOWN)).items() if found}
    assert document["features_overview"] == report(TOWN)["features_overview"]
    assert "\nfarm-1: 601 parts overlap" in valid3d(TOWN, "--verbose").out
    valid3d(TOWN, "-r", "plain")
    assert json.loads(Path("plain.json").read_text())["validity"] is False
    assert valid3d("--listerrors").out.startswith("101 -- TOO_FEW_POINTS\n102 -- ")


def test_off_files_are_triangles_of_the_same_solid():
    valid3d(TOWN, "--output_off", "off/new")
    assert {"bakery.0.0.off", "square.0.off", "farm-1.0.0.off"} <= {path.name for path in Path("off/new").iterdir()}
    for name, errors in ("school", []), ("inn", []), ("barn", [302]), ("mill", [307]):
        lines = Path(f"off/new/{name}.0.0.off").read_text().splitlines()
        points, faces, _ = map(int, lines[1].split())
        assert [line[0] for line in lines[2 + points :]] == ["3"] * faces and lines[2].startswith("850")
        assert report(f"off/new/{name}.0.0.off")["all_errors"] == errors
    valid3d(DATA / "errors" / "104.city.json", "--output_off", "off")
    assert report(next(Path("off").glob("*.off")), "-p", "MultiSurface")["all_errors"] == [104]


def test_stdin_answers_every_line():
    lines = as_lines(sequence([{"a": solid(BLOCK)}, {"b": GEOMETRIES[203]}])) + "\n{bad\n"
    assert valid3d("stdin", input=lines.encode(), status=2).out == '"1st-line" []\n"a" []\n"b" [203]\n"line 5" [901]\n'
    assert '"b" []' in valid3d("--planarity_d2p_tol", "1", "--ignore204", "stdin", input=lines.encode(), status=2).out
    assert valid3d("stdin", input=b"{}\n", status=2).out == '"1st-line" [901]\n'
