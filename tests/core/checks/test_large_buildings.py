"""The rules for a delivery on one building that is large enough for their indexes. The benchmark times them."""
import math

import pytest
from pytest import approx

from bench import buildings
from bench.buildings import Building, box
from support import report, write

COUNT = 400
SIDE = 4 * math.isqrt(COUNT)  # of the square on which its cells lie
ROUNDING = 0.002  # the building is turned, and then rounded to millimetres


def check(building, writer=buildings.cityjson):
    path, terrain = write("building", "".join(writer(building))), write("flat.asc", "".join(buildings.flat_terrain()))
    document = report(path, "--rules", "all", "--terrain", terrain)
    assert all(feature["validity"] is not None for feature in document["features"])
    return [error | {"of": feature["id"]} for feature in document["features"] for error in feature["errors"]]


def values(errors, code):
    return [error["value"] for error in errors if error["code"] == code]


@pytest.mark.parametrize("writer", [buildings.cityjson, buildings.citygml])
@pytest.mark.parametrize("kind", buildings.KINDS)
def test_the_buildings_of_the_benchmark(kind, writer):
    faults = {"apart": (651, 100, 1), "attics": (655, COUNT, 0.5), "strays": (654, COUNT, 2)}
    code, count, value = faults.get(kind.__name__, (0, 0, 0))
    errors = check(kind(COUNT), writer)
    leeway = 0.03 if code == 654 else ROUNDING  # rounding tilts a window, and the wall is seen along its normal
    assert len(errors) == count and values(errors, code) == approx([value] * count, abs=leeway)


def test_a_group_of_parts_is_measured_to_the_rest_and_not_to_itself():
    building = buildings.parts(COUNT)
    building.parts += [box(-7 - 4 * i, 0, 0) for i in range(30)] + [box(0, SIDE + 0.5, 0)]
    group, single = check(building)
    assert "'part400', with 29 more, stands" in group["info"] and "'part430' stands" in single["info"]
    assert values([group, single], 651) == approx([3, 0.5], abs=ROUNDING)


def test_among_many_parts_one_floats_and_one_is_too_low():
    building = buildings.parts(COUNT)
    building.parts += [box(-4, 0, 0.5, height=3.5), box(0, -4, 0, height=1), box(0, -4, 1, height=3)]
    errors = check(building)
    assert [(error["code"], error["value"]) for error in errors] == [(821, approx(0.5)), (656, approx(3))]


@pytest.mark.parametrize("has_roof", [True, False])
def test_rooms_are_told_from_those_outside_even_without_a_roof(has_roof):
    building = buildings.rooms(COUNT)
    building.solid = [face for face in building.solid if has_roof or min(z for _, _, z in face) == 0]
    building.rooms += [box(-3, 9, 1, 2, 2, 2), box(40, 40, -7, 2, 2, 2)]
    outside = [error for error in check(building) if error["code"] == 655]
    assert [error["of"] for error in outside] == ["room400", "room401"]
    assert values(outside, 655) == approx([3, 7], abs=ROUNDING)


def test_the_answer_is_that_of_all_faces_where_the_winding_number_is_near_its_limit():
    """Under the middle of a square, its solid angle is known. 0.45 of the sphere is reached at a depth of `limit`."""
    floor = [box(4 * x, 4 * y, 0)[buildings.GROUND] for x, y in buildings.cells(COUNT)]
    limit = SIDE / 2 * math.sqrt(1 / math.sin(0.45 * math.pi) - 1)
    specks = [box(SIDE / 2, SIDE / 2, limit + beyond, 0.01, 0.01, 0.01) for beyond in (-0.02, 0.01)]
    assert [error["of"] for error in check(Building(solid=floor, rooms=specks)) if error["code"] == 655] == ["room1"]


def test_windows_beyond_a_wall_of_many_sides():
    radius = 100
    rim = [(radius * math.cos(i * math.pi / 180), 0, radius * math.sin(i * math.pi / 180)) for i in range(181)]
    wall = [[(0, 0, 0), a, b] for a, b in zip(rim, rim[1:])]

    def window(reach, angle):
        """A triangle whose tip is that far from the centre, opposite the middle of a side."""
        polar = (reach, angle + 0.5), (reach - 3, angle + 1), (reach - 3, angle)
        return [(r * math.cos(math.radians(a)), 0, r * math.sin(math.radians(a))) for r, a in polar]

    side = radius * math.cos(math.radians(0.5))
    windows = [window(side + beyond, angle) for angle in (3, 47, 90, 151) for beyond in (-1, 0.04, 0.07, 2)]
    assert values(check(Building(wall=wall, windows=windows)), 654) == approx([0.07, 2] * 4, abs=ROUNDING)
