"""Building, checking and exporting a partition of space."""

import math
import os
import random
import sqlite3
from itertools import combinations, product

import pytest
from pytest import approx

from support import DATA, TOWN, make_layer, report, rows, run, valid3d, write
from support.models import bipyramid, box, city, house, inverted, polycube, prism, pyramid, rectangle, solid
from support.models import transformed, wkt
from support.sites import as_plan, cut_site, party_area, turning, volume
from support.structures import CUBE, DAMAGED, PAIR, RIDGE, SPINDLE, VALID, write_tables
from support.voxels import Polycube, Shear, cut


def check(path, *options, **more):
    return report(path, "--topology", "check", *options, **more)


def build(solids, *options, **layout):
    """Returns the counts that it prints, after the check has found nothing."""
    objects = {f"s{i}": shells if hasattr(shells, "boundaries") else solid(shells) for i, shells in enumerate(solids)}
    done = valid3d(
        "topology", "build", write("in.json", city(objects, **layout)), "-o", "t.gpkg", "--overwrite", *options
    )
    assert check("t.gpkg")["validity"] is True
    return [int(part.split()[0]) for part in done.out.split(", ")]


def export(layer, *options):
    valid3d("topology", "export", "t.gpkg", "-o", "out.gpkg", "--overwrite", *options)
    return rows("out.gpkg", layer)


def query(text):
    with sqlite3.connect("t.gpkg") as database:
        return database.execute(text).fetchall()


@pytest.mark.parametrize("name", VALID)
def test_valid_structures_pass(name):
    document = check(write_tables("t.sqlite", *VALID[name]))
    assert document["validity"] is True and len(document["features"]) == len(VALID[name][0])


@pytest.mark.parametrize("code, case", [(code, case) for code, cases in DAMAGED.items() for case in cases])
def test_each_rule_fails_with_its_code(code, case):
    document = check(write_tables("t.sqlite", *case))
    assert document["all_errors"] == [code] and not any(
        feature["validity"] for feature in document["features"] if feature["faces"]
    )


def test_a_volume_may_touch_itself_if_it_stays_contiguous():
    ring = {(x, y, 0) for x, y in product(range(3), repeat=2)} - {(1, 1, 0), (0, 0, 0)}
    tube = set(product(range(3), range(3), range(2))) - {(1, 1, 1), (0, 0, 1), (1, 1, 0), (0, 0, 0)} | {(0, 0, 0)}
    for cells in ring, tube:
        assert check(write_tables("t.sqlite", [[polycube(cells)]]))["validity"] is True


def test_a_cavity_that_reaches_all_round_cuts_the_volume():
    """Its rim is four edges that lie in the walls, and end on their corners."""
    rim = [(0, 0, 2), (4, 0, 2), (4, 4, 2), (0, 4, 2)]
    walls = [
        [[(*a, 0), (*b, 0), (*b, 2), (*b, 4), (*a, 4), (*a, 2)]]
        for a, b in zip(rectangle(0, 0, 4, 4), rectangle(0, 0, 4, 4)[1:] + [(0, 0)])
    ]
    shell = walls + [face for face in CUBE if len({z for _, _, z in face[0]}) == 1]
    singular = [(i + 1, rim[i], rim[(i + 1) % 4]) for i in range(4)]
    path = write_tables("t.sqlite", [[shell, inverted(bipyramid(rim, (2, 2, 3), (2, 2, 1)))]], "", singular)
    assert check(path)["all_errors"] == [860]


def test_errors_have_a_place_and_a_layer():
    valid3d(
        "topology",
        "check",
        write_tables("t.sqlite", *DAMAGED[857][0]),
        "-o",
        "out.gpkg",
        "--error-layer",
        "--fail-on-invalid",
        status=1,
    )
    (error,) = rows("out.gpkg", 1)
    assert (error["source_id"][:5], error["value"], error["wkt"][:7]) == ("face ", approx(0.125, 0.01), "POINT Z")
    assert rows("VALID3D:t.sqlite", TOPOLOGY="CHECK")[0]["v3d_codes"] == "857"


def test_missing_tables_and_any_damage():
    for edit, cause in ("DROP TABLE shell", "no table 'shell'"), (
        "ALTER TABLE ring DROP is_inner",
        "no column 'is_inner'",
    ):
        (error,) = check(write_tables("t.sqlite", PAIR, edit), status=2)["dataset_errors"]
        assert error["code"] == 901 and cause in error["info"]
    assert check(TOWN, status=2)["all_errors"] == [901]
    generator = random.Random(1)
    columns = "edge.start_node ring.face_id ring.ring_id ring_edge.edge_id ring_edge.ring_id".split()
    columns += ["face.back_shell", "shell.volume_id", "node.node_id"]
    for _ in range(40):
        table, column = generator.choice(columns).split(".")
        value = generator.choice(["NULL", "99", f"{column} + 1"])
        edit = generator.choice([f"DELETE FROM {table}", f"UPDATE {table} SET {column} = {value}"])
        write_tables("t.sqlite", PAIR, edit + generator.choice(["", " WHERE rowid = 2"]))
        assert check("t.sqlite")["validity"] is False
        assert check("t.sqlite", "--volume", "0,1,2")["validity"] is False
        valid3d("topology", "export", "t.sqlite", "-o", "out.gpkg", "--overwrite")


def test_one_volume_and_its_neighbours():
    row = [[box(4 * i, 0, 0, 4 * i + 4, 4, 4)] for i in range(4)] + [[box(1, 1, 6, 2, 2, 7)]]
    write_tables(
        "t.sqlite", row, "UPDATE node SET WKT_GEOMETRY = 'POINT Z (16 4 5)' WHERE WKT_GEOMETRY LIKE '%(16 4 4)'"
    )
    document = check("t.sqlite", "--volume", "1")
    assert document["validity"] and [feature["id"] for feature in document["features"]] == ["volume 1", "volume 2"]
    assert check("t.sqlite", "--volume", "3")["all_errors"] == [857]
    write_tables("t.sqlite", row, "UPDATE node SET WKT_GEOMETRY = replace(WKT_GEOMETRY, ' 6)', ' 3)')")
    assert check("t.sqlite", "--volume", "5")["all_errors"] == [859]
    assert "no volume '9'" in check("t.sqlite", "--volume", "9", status=2)["dataset_errors"][0]["info"]


def test_a_block_of_cubes():
    cells = list(product(range(3), range(3), range(2)))
    assert build(box(x, y, z, x + 1, y + 1, z + 1) for x, y, z in cells) == [48, 104, 75, 19, 1]
    assert [len(export(layer)) for layer in range(4)] == [48, 104, 75, 18]
    assert [row["face_id"] for row in export("face", "--face", "3,5", "--volume", "2")] == [3, 5]
    assert len(rows("VALID3D:in.json", "face", TOPOLOGY="BUILD")) == len(
        rows("VALID3D:t.gpkg", "face", TOPOLOGY="EXPORT")
    )


def party_walls():
    return sorted(row["area"] for row in export("face") if row["front_volume"] and row["back_volume"])


def test_walls_that_are_shared_in_part():
    assert build([box(0, 0, 0, 4, 4, 6), box(4, 0, 0, 8, 4, 3)]) == [14, 23, 12, 3, 1] and party_walls() == [12]
    assert build([CUBE, box(1, 1, 4, 2, 2, 5)]) == [16, 24, 12, 3, 1] and query("SELECT sum(is_inner) FROM ring") == [
        (1,)
    ]
    assert build([box(0, 1, 0, 3, 2, 1), box(1, 0, 1, 2, 3, 2)])[0] == 20 and party_walls() == [1]
    build([CUBE, prism([(2, 0), (3, 1), (2, 2), (1, 1)], 4, 5)])
    assert party_walls() == [2]
    build([house(0, 0), house(8, 1, eaves=4, ridge=9)])
    assert len(party_walls()) == 1 and [row["volume"] for row in export("volume")] == approx([312, 312])


@pytest.mark.parametrize("wall", [3.9997, 4.0003])
def test_walls_that_are_shared_to_within_rounding(wall):
    def turned(shell):
        return transformed(
            shell, lambda x, y, z: (round(0.8253 * x - 0.5646 * y, 4), round(0.5646 * x + 0.8253 * y, 4), z)
        )

    assert build([turned(box(0, 0, 0, 4, 7, 6)), turned(box(wall, 1.37, 0, 8, 9, 3))], shift=(85000, 447000, 0))[4] == 1
    assert party_walls() == approx([5.63 * 3], abs=0.01)


def test_singularities_voids_and_clusters():
    assert build([CUBE, SPINDLE])[4] == 2 and query("SELECT node_id > 0, edge_id FROM singularity") == [(1, None)]
    assert build([CUBE, RIDGE])[4] == 2 and query("SELECT node_id, edge_id > 0 FROM singularity") == [(None, 1)]
    cells = set(product(range(3), repeat=3)) - {(1, 1, 1)}
    hollow = solid(box(9, 0, 0, 12, 3, 3), inverted(box(10, 1, 1, 11, 2, 2)))
    assert build([box(x, y, z, x + 1, y + 1, z + 1) for x, y, z in cells] + [hollow])[3:] == [28, 2]
    assert query("SELECT is_inner, count(*) FROM shell WHERE volume_id = 0 GROUP BY 1") == [(0, 2), (1, 2)]


def test_invalid_and_overlapping_solids_are_refused_or_left_out():
    done = valid3d("topology", "build", TOWN, "-o", "t.gpkg", status=2)
    assert (
        "'barn' is refused: 302" in done.err and "'farm-1' is refused: 601" in done.err and "--skip-invalid" in done.err
    )
    done = valid3d("topology", "build", TOWN, "-o", "t.gpkg", "--skip-invalid")
    assert done.err.count("' is left out") == 7 and "7 solids left out" in done.out
    assert [row["source_id"] for row in export("volume")] == ["bakery", "school", "terrace-0", "terrace-1"]
    make_layer("in.gpkg", {name: wkt(CUBE) for name in "ab"})
    assert valid3d("topology", "build", "in.gpkg", "-o", "u.gpkg", status=2).err.count("refused: 801") == 2
    assert "no table" in valid3d("topology", "export", DATA / "shed.gml", "-o", "u.gpkg", status=2).err


@pytest.mark.parametrize("seed", range(40))
def test_random_partitions_come_back_with_their_sizes(seed):
    generator = random.Random(seed)
    shear = Shear(generator)
    if seed % 2:
        shells = [polycube(cells) for cells in cut(generator, Polycube(generator, 2, 5, (0, 0)).voxels(), 9)]
    else:
        boxes = [[0, 0, 0, 12, 12, 12]]
        for _ in range(25):
            whole, axis = generator.choice(boxes), generator.randrange(3)
            if whole[axis + 3] - whole[axis] > 1:
                boxes.append(list(whole))
                whole[axis + 3] = boxes[-1][axis] = generator.randrange(whole[axis] + 1, whole[axis + 3])
        shells = [box(*corners) for corners in boxes]
    shells = [transformed(shell, lambda *point: shear.apply(point)) for shell in shells if generator.random() < 0.8]
    assert build(shells or [CUBE], shift=(85000, 447000, 0))[3] == max(len(shells), 1) + 1
    valid3d("check", "in.json", "-o", "in.gpkg")
    assert [row["volume"] for row in export("volume")] == approx([row["v3d_volume"] for row in rows("in.gpkg")])


SEEDS = range(int(os.environ.get("VALID3D_PLANS", 9)))


def assert_volumes_are_valid():
    export("volume")
    run("ogr2ogr", "-overwrite", "volumes.gpkg", "out.gpkg", "volume")
    assert report("volumes.gpkg", "-p", "Solid")["all_errors"] == []


@pytest.mark.parametrize("seed", SEEDS)
def test_a_turned_and_rounded_plan_has_its_volumes_and_party_walls(seed):
    dice = random.Random(seed)
    lots = cut_site(dice, dice.randint(2, 20))[1]
    valid3d("topology", "build", write("in.json", as_plan(None, lots, turning(dice, seed % 3 == 0))), "-o", "t.gpkg")
    assert check("t.gpkg")["validity"] is True
    assert [row["volume"] for row in export("volume")] == approx([volume(lot) for lot in lots], rel=0.004)
    walls = sorted(
        (*sorted((row["back_volume"], row["front_volume"])), row["area"])
        for row in export("face")
        if row["front_volume"] and row["back_volume"]
    )
    pairs = ((i, j, party_area(a, b)) for (i, a), (j, b) in combinations(enumerate(lots, 1), 2))
    assert walls == [(i, j, approx(area, rel=0.005)) for i, j, area in pairs if area]
    assert_volumes_are_valid()


@pytest.mark.parametrize("seed", SEEDS)
def test_neighbours_whose_corners_differ_by_a_millimetre(seed):
    dice = random.Random(seed)
    place = turning(dice, seed % 2) if seed % 3 else lambda *point: point
    nudges = {}

    def nudged(*point):
        steps = nudges.setdefault(point, [dice.randint(0, 1) / 1000 for _ in point])
        return tuple(round(c + step, 3) for c, step in zip(place(*point), steps))

    second = box(4, 0, 0, 8, 5, 3) if seed % 3 else box(4, dice.choice([0, 1]), 0, 8, dice.choice([3, 7]), 2)
    counts = build([transformed(box(0, 0, 0, 4, 5, 3), place), transformed(second, nudged)])
    assert counts[3:] == [3, 1] and len(party_walls()) == 1
    assert_volumes_are_valid()


def test_a_solid_that_stands_alone_is_not_changed():
    angles = [i * math.tau / 256 for i in range(256)]
    cone = pyramid([(round(math.cos(a) / 20, 3), round(math.sin(a) / 20, 3), 0) for a in angles[::4]], (0, 0, 9))
    notched = prism([(0, 0), (4, 0), (4, 4), (2, 0.0002), (0, 4)], 0, 3)
    assert build([cone])[:3] == [65, 128, 65] and build([notched])[:3] == [10, 15, 7]


def test_a_void_between_volumes_that_touch_only_along_edges():
    cells = [cell for cell in product(range(3), repeat=3) if cell.count(1) == 2]
    assert build(box(x, y, z, x + 1, y + 1, z + 1) for x, y, z in cells)[2:] == [36, 7, 1]
    faces = "SELECT is_inner, count(*) FROM shell JOIN face ON front_shell = shell_id WHERE volume_id = 0 GROUP BY 1"
    assert query(faces) == [(0, 6), (1, 30)]


def test_a_limited_check_finds_a_volume_within_another():
    write_tables("t.sqlite", *DAMAGED[858][0])
    assert check("t.sqlite", "--volume", "2")["all_errors"] == check("t.sqlite")["all_errors"] == [858]


def test_clashes_are_the_same_with_a_report_and_without():
    write("in.json", city({"a": solid(CUBE), "b": solid(box(3, 0, 0, 8, 4, 4)), "c": solid(box(9, 0, 0, 12, 4, 4))}))
    words = "topology", "build", "in.json", "-o", "t.gpkg", "--overwrite", "--skip-invalid"
    once, twice = valid3d(*words), valid3d(*words, "-r", "report.json")
    assert (once.out, once.err) == (twice.out, twice.err) and once.err.count("left out: 801") == 2


def test_a_solid_that_the_first_reach_would_collapse_is_tried_with_another():
    speck = box(4.0005, 0.0005, 0.0005, 4.0017, 0.0017, 0.0017)
    assert build([CUBE, speck, box(20, 0, 0, 21, 1, 1)], shift=(85000, 447000, 0))[3] == 4
    assert [row["volume"] for row in export("volume")] == approx([64, 0, 1], abs=0.001)
    assert_volumes_are_valid()


def test_solids_that_no_reach_can_join_are_refused_or_left_out_and_the_others_are_built():
    """The tip of the second goes half way through a neck of the first that is 1.2 mm wide."""
    necked, tip = prism([(0, 0), (4, 0), (4, 4), (2, 0.0012), (0, 4)], 0, 3), prism([(2, 6e-4), (1, -3), (3, -3)], 0, 3)
    write("in.json", city({"necked": solid(necked), "tip": solid(tip), "far": solid(box(20, 0, 0, 21, 1, 1))}))
    refused = valid3d("topology", "build", "in.json", "-o", "t.gpkg", status=2).err
    assert "'necked' is refused" in refused and "'tip' is refused" in refused and os.listdir() == ["in.json"]
    done = valid3d("topology", "build", "in.json", "-o", "t.gpkg", "--skip-invalid")
    assert done.err.count("once what is within the snap tolerance is joined") == 2
    assert [row["source_id"] for row in export("volume")] == ["far"] and check("t.gpkg")["validity"] is True
