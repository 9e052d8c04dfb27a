"""A tagged layer keeps its verdicts, and its fields decide only while they fit its geometry."""
import random
from pathlib import Path

import pytest

from support import DATA, ROOT, SHARED, TOWN, make_layer, report, rows, run, tagged, write
from support.examples import BLOCK, INNER
from support.models import Geometry, building, city, composite, inverted, moved, polycube, solid, wkt

RELEASED = ROOT / "autotest_data/released/0.1.0/town.gpkg"


def codes(found):
    return [row["v3d_codes"] or "" for row in found]


# Those that show without an option.
EXAMPLES = sorted(path for pattern in ("[1-57]0?.*", "601.*", "90[127].*") for path in (DATA / "errors").glob(pattern))
ROWS = {"601": ["", "601", "601"], "701": ["701"] * 2, "702": ["702", ""], "703": ["", "703"], "704": ["704"] * 2}
ON_REQUEST = sorted(path for pattern in ("609.*", "6[56]?.*") for path in (DATA / "errors").glob(pattern))


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_the_example_of_each_code(path):
    run("ogr2ogr", "a.gpkg", f"VALID3D:{path}")
    status = 2 if path.name == "907.off" else 0  # its coordinates are stored, and exceed the limit again
    for found in rows("a.gpkg"), tagged("a.gpkg", status=status), rows("VALID3D:out.gpkg"):
        assert codes(found) == ROWS.get(path.name[:3], [path.name[:3]])


@pytest.mark.parametrize("path", ON_REQUEST, ids=lambda path: path.name)
def test_a_rule_that_was_not_asked_for_shows_in_no_check(path):
    run("ogr2ogr", "a.gpkg", f"VALID3D:{path}")
    first = rows("a.gpkg")
    assert codes(first) == codes(tagged("a.gpkg")) == codes(rows("VALID3D:out.gpkg")) == [""] * len(first)


def test_a_file_in_no_format_gives_no_layer_to_check_again():
    assert "904 FORMAT_NOT_SUPPORTED" in run("ogr2ogr", "a.gpkg", f"VALID3D:{DATA}/errors/904.txt", status=1).err
    assert not Path("a.gpkg").exists()


@pytest.mark.skipif(not SHARED.exists(), reason="needs the public city models")
@pytest.mark.parametrize("name", ["denhaag_01_v10", "fzk_haus_ifc"])
def test_real_cities(name):
    first = tagged(SHARED / f"data/cityjson/{name}.city.json")
    assert codes(rows("VALID3D:out.gpkg")) == codes(first) and any(codes(first))


def test_shells_are_not_guessed_anew():
    many = Geometry("CompositeSolid", [[moved(BLOCK, 4 * i)] for i in range(200)])
    model = {"member": composite(BLOCK, inverted(INNER), type="MultiSolid"), "row": many}
    model["one shell"] = solid(BLOCK + inverted(INNER))
    assert codes(tagged(write("a.json", city(model)))) == codes(rows("VALID3D:out.gpkg")) == ["405", "", "305"]


def test_parts_are_related_in_any_order_and_only_within_their_building():
    model = building("a", solid(BLOCK), solid(moved(BLOCK, 1))) | building("b", solid(BLOCK), solid(moved(BLOCK, 4)))
    tagged(write("a.json", city(model)))
    run("ogr2ogr", "b.gpkg", "out.gpkg", "-unsetFid", "-sql", "SELECT * FROM a ORDER BY substr(id, 3)")
    found = {row["id"]: row["v3d_codes"] for row in rows("VALID3D:b.gpkg", REQUIRE_GEOMETRY="YES")}
    assert found == {"a": "", "b": "", "a-0": "601", "a-1": "601", "b-0": "", "b-1": ""}
    run("ogr2ogr", "c.gpkg", "out.gpkg", "-where", "id <> 'a-1'")
    assert report("c.gpkg")["validity"]


@pytest.mark.parametrize("source", [TOWN, RELEASED])
@pytest.mark.parametrize("more", [[], ["-nlt", "PROMOTE_TO_MULTI"]])
def test_a_stale_type_does_not_decide(source, more):
    run("ogr2ogr", "a.gpkg", source, "town", "-explodecollections", "-unsetFid", "-where", "id = 'bakery'", *more)
    assert [(row["v3d_type"], row["v3d_codes"]) for row in tagged("a.gpkg")] == [("MultiSurface", "")] * 7


@pytest.mark.parametrize("layout", ["6 shells=9", "6 shells=3*99999999999", "6 shells=;;+*", "6 shells=", "x", "6 ,,"])
def test_a_layout_that_was_tampered_with(layout):
    path = make_layer("a.gpkg", {"a": wkt(BLOCK)}, v3d_type=["Solid"], v3d_layout=[layout])
    assert tagged(path)[0]["v3d_volume"] == 64


def test_an_empty_geometry_is_like_a_null_one():
    path = make_layer("a.gpkg", {"a": "MULTIPOLYGON Z EMPTY", "b": "POLYGON EMPTY", "c": None})
    assert {(row["v3d_valid"], row["v3d_msg"]) for row in tagged(path)} == {(None, "not checked: it has no geometry")}


@pytest.mark.parametrize("seed", range(3))
def test_cavities_that_share_only_edges(seed):
    """Each edge of the cavity in the middle is an edge of another too."""
    around = [(x, y, z) for x in (1, 2, 3) for y in (1, 2, 3) for z in (1, 2, 3) if (x, y, z).count(2) == 1]
    cavities = [inverted(polycube({cell})) for cell in [(2, 2, 2), *around[:1], *around[3:6]]]
    cavities += [inverted(polycube({cell})) for cell in around[1:3]]
    outer = polycube({(0, 0, 0)}, 5)
    (stated,) = tagged(write("a.json", city({"a": solid(outer, *cavities)})))
    faces = outer + sum(cavities, [])
    random.Random(seed).shuffle(faces)
    (found,) = tagged(make_layer("a.gpkg", {"a": wkt(faces)}))
    assert (found["v3d_type"], found["v3d_codes"], found["v3d_volume"]) == ("Solid", stated["v3d_codes"], 118)
    assert rows("VALID3D:out.gpkg") == [found]
