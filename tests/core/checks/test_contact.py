"""Cavities, CompositeSolids, parts and the overlap tolerance."""
import math
import random
from collections import Counter
from itertools import combinations, product

import pytest
from pytest import approx

from support import codes, judge, judge_all, report, rows, valid3d, write
from support.contacts import CASES, on_apex, ridge
from support.examples import BLOCK, INNER
from support.models import bipyramid, box, building, city, composite, inverted, moved, prism, solid, transformed
from support.voxels import AROUND, STEPS, Polycube, Shear, grown, is_connected

FAR = (2683000.123, 1247000.456, 408.789)


def composite_codes(members):
    pairs = list(combinations(members, 2))
    found = sorted({502 if a == b else 501 for a, b in pairs if a & b})
    return found or ([] if is_connected(set().union(*members)) else [503])


def cavity_codes(outer, cavities):
    found = set()
    for cavity in cavities:
        if cavity == outer:
            found.add(402)
        elif not grown(cavity, AROUND) & outer:
            found.add(403)
        elif not grown(cavity, STEPS) <= outer:
            found.add(401)
    found |= {402 if a == b else 401 for a, b in combinations(cavities, 2) if grown(a, STEPS + [(0, 0, 0)]) & b}
    return sorted(found) or ([] if is_connected(outer.difference(*cavities)) else [404])


def assert_overlaps(feature, members, shear):
    """Each overlap has the volume of its voxels, and a point in one of them."""
    for error in feature["errors"]:
        if error["code"] == 503:
            continue
        if error["code"] == 601:
            first, second = (int(side.split("|")[0].split("-")[-1]) for side in error["id"].split("&&"))
        else:
            first, second = int(error["id"].split("=")[-1]), error["other_solid"]
        common = members[first] & members[second]
        assert error["value"] == approx(len(common) * shear.volume, rel=1e-9)
        point = shear.undo([c - origin for c, origin in zip(error["location"], FAR)])
        assert {
            tuple(math.floor(c + d) for c, d in zip(point, nudge)) for nudge in product((-1e-5, 1e-5), repeat=3)
        } <= common
    assert sum(e["code"] != 503 for e in feature["errors"]) == sum(bool(a & b) for a, b in combinations(members, 2))


def test_sheared_polycubes_agree_with_voxel_counting():
    generator, objects, cases = random.Random(3), {}, []
    for i in range(500):
        shear = Shear(generator)
        members = [Polycube(generator, generator.randint(1, 3), 7, (-2, 2)) for _ in range(2 + i % 3 // 2)]
        if i % 25 == 0:
            members[1] = members[0].refined()
        shells = [member.shell(shear) for member in members]
        objects |= {f"c{i}": composite(*shells), **building(f"b{i}", *map(solid, shells))}
        cases.append(([member.voxels() for member in members], shear))
    found, seen = judge_all(objects, shift=FAR), Counter()
    for i, (members, shear) in enumerate(cases):
        expected = composite_codes(members)
        seen.update(expected or [0])
        assert codes(found[f"c{i}"]) == expected, i
        assert codes(found[f"b{i}"]) == ([601] if set(expected) - {503} else []), i
        assert_overlaps(found[f"c{i}"], members, shear)
        assert_overlaps(found[f"b{i}"], members, shear)
    assert min(seen[code] for code in (0, 501, 502, 503)) >= 15


def test_sheared_cavities_agree_with_voxel_counting():
    generator, objects, expected = random.Random(4), {}, {}
    for i in range(400):
        shear, outer = Shear(generator), Polycube(generator, 6, 4, (0, 0))
        cavities = [Polycube(generator, 1 + i % 7 // 6, 4, (1, 4) if i % 3 else (-2, 7)) for _ in range(1 + i % 4)]
        if i % 20 == 0:
            cavities.append(generator.choice([outer, *cavities]).refined())
        if i % 10 == 1:  # cubes around a void, which touch in edges only
            cavities = [Polycube(generator, 1, 1, (0, 0)) for _ in range(5 + i % 20 // 10)]
            for cavity, step in zip(cavities, generator.sample(STEPS, 6)):
                cavity.origin = tuple(3 + c for c in step)
        objects[str(i)] = solid(outer.shell(shear), *(inverted(cavity.shell(shear)) for cavity in cavities))
        expected[str(i)] = cavity_codes(outer.voxels(), [cavity.voxels() for cavity in cavities])
    assert {name: codes(feature) for name, feature in judge_all(objects, shift=FAR).items()} == expected
    seen = Counter(code for found in expected.values() for code in found or [0])
    assert min(seen[code] for code in (0, 401, 402, 403, 404)) >= 15


@pytest.mark.parametrize("seed", range(4))
def test_cases_that_polycubes_cannot_give(seed):
    generator = random.Random(seed)
    a, b, c = (generator.randint(-3, 3) * bool(seed) for _ in range(3))

    def shear(x, y, z):
        return (round(value, 3) for value in (x + a * y, y + b * z, z + c * (x + a * y)))

    found = judge_all({name: transformed(geometry, shear) for name, (geometry, _) in CASES.items()}, shift=FAR)
    assert {name: codes(feature) for name, feature in found.items()} == {name: c for name, (_, c) in CASES.items()}


def turned(nest):
    """By angles whose sines and cosines are decimals, so that lengths stay exact."""
    once = transformed(nest, lambda x, y, z: (0.6 * x - 0.8 * y, 0.8 * x + 0.6 * y, z))
    return transformed(once, lambda x, y, z: (round(v, 9) for v in (x, 0.8 * y - 0.6 * z, 0.6 * y + 0.8 * z)))


def ell(arm, z0=0, z1=9):
    return prism([(0, 0), (9, 0), (9, arm), (arm, arm), (arm, 9), (0, 9)], z0, z1)


def cross(arm):
    outline = [(arm, -arm), (9, -arm), (9, arm)]
    return prism(
        outline + [(-y, x) for x, y in outline] + [(-x, -y) for x, y in outline] + [(y, -x) for x, y in outline], 0, 9
    )


# Two solids, and the radius of the largest ball that fits in both.
DEPTHS = {
    "slab": (BLOCK, box(3.9, 1, 1, 8, 3, 3), 0.05),
    "millimetre sliver": (box(0, 0, 0, 40, 40, 40), box(39.998, 0, 0, 80, 40, 40), 0.001),
    "corner": (BLOCK, box(3.8, 3.7, 3.6, 8, 8, 8), 0.1),
    "apex": (BLOCK, on_apex(2, 2, 3.5), 0.5 / (1 + 2**0.5)),
    "bend of an L": (ell(0.1), box(-1, -1, -1, 10, 10, 10), 0.1 * 2**0.5 / (1 + 2**0.5)),
    "bend of a thin L": (ell(0.002), box(-1, -1, 1, 8, 8, 8), 0.002 * 2**0.5 / (1 + 2**0.5)),
    "between four edges": (cross(0.1), box(-5, -5, 1, 5, 5, 5), 0.1 * 2**0.5),
    "corner of a hollow": (
        solid(BLOCK, inverted(box(0.1, 0.1, 0.1, 3.9, 3.9, 3.9))),
        box(-1, -1, -1, 5, 5, 5),
        0.1 * 3**0.5 / (1 + 3**0.5),
    ),
}


@pytest.mark.parametrize("name", DEPTHS)
@pytest.mark.parametrize("margin", [0.5, 0.02, 0.002])
def test_the_tolerance_just_above_and_below_a_known_depth(name, margin):
    first, second, radius = DEPTHS[name]
    objects = {"plain": composite(first, second), "turned": turned(composite(second, first))}
    for factor, expected in (1 - margin, [501]), (1 + margin, []):
        found = judge_all(objects, "--overlap-tol", f"{radius * factor:.12f}", shift=FAR)
        assert [codes(feature) for feature in found.values()] == [expected, expected]


@pytest.mark.parametrize(
    "other, gap",
    [
        (box(4.1, 1, 1, 8, 3, 3), 0.1),
        (on_apex(2, 1, 4.002), 0.002),
        (box(4.3, 4.4, 0, 8, 8, 4), 0.5),
        (transformed(ridge(0, "down"), lambda x, y, z: (x + 2, y + 2, round(z + 4.02, 3))), 0.02),
    ],
)
def test_gaps_up_to_twice_the_tolerance_are_joined(other, gap):
    for factor, expected in (0.499, [503]), (0.5, []):
        assert (
            codes(judge(turned(composite(BLOCK, other)), "--overlap-tol", f"{gap * factor:.9f}", shift=FAR)) == expected
        )


def test_an_overlap_names_both_parts_its_volume_and_its_thickness():
    path = write("a.city.json", city(building("b", solid(BLOCK), solid(box(3.9996, 1, 0, 8, 3, 3)))))
    done = valid3d("check", path, "-o", "out.gpkg")
    assert "Slivers: 1 of 1 overlap is at most 0.002 m thick; --overlap-tol 0.001" in done.out
    parent, first, second = rows("out.gpkg")
    assert (parent["v3d_valid"], first["v3d_codes"], second["v3d_codes"]) == (None, "601", "601")
    assert first["v3d_msg"].startswith(
        "601 parts overlap: 'b-0' and 'b-1' share 0.0024 m³, about 0.0004 m thick (near 4 "
    )
    (error,) = report(path)["features"][0]["errors"]
    assert error["id"] == "coid=b-0|geom=0&&coid=b-1|geom=0"
    assert 3.9996 < error["location"][0] < 4 and error["thickness"] == approx(0.0004)
    deep = write("b.city.json", city(building("b", solid(BLOCK), solid(INNER))))
    assert "Slivers" not in valid3d("check", deep).out


def test_which_parts_are_compared():
    def part(parent, *geometry, type="BuildingPart"):
        return {"type": type, "parents": [parent], "geometry": list(geometry)}

    found = judge_all(
        {
            **building("levels", solid(BLOCK, lod="1"), solid(INNER, lod="2")),
            **building("own", solid(INNER, lod=2.0), own=[solid(BLOCK, lod="2")]),
            **building("sibling", solid(BLOCK), solid(BLOCK[1:]), solid(INNER)),
            **building("multi", composite(box(9, 9, 9, 10, 10, 10), BLOCK, type="MultiSolid"), solid(INNER)),
            "twice": [solid(BLOCK), solid(INNER)],
            "inner": part("middle", solid(INNER)),
            "middle": part("deep"),
            "deep": solid(BLOCK),
            "bridge": {"type": "Bridge", "geometry": [solid(BLOCK)]},
            "deck": part("bridge", solid(INNER), type="BridgePart"),
            "tunnel": {"type": "Tunnel", "children": ["a", "b"]},
            "a": {"type": "TunnelPart", "geometry": [solid(BLOCK)]},
            "b": {"type": "TunnelPart", "geometry": [solid(INNER)]},
            "house": solid(BLOCK),
            "room": part("house", solid(INNER), type="BuildingRoom"),
        }
    )
    assert {name: codes(feature) for name, feature in found.items()} == {
        "levels": [],
        "own": [601],
        "sibling": [302, 601],
        "multi": [601],
        "twice": [601],
        "deep": [601],
        "bridge": [601],
        "deck": [601],
        "tunnel": [],
        "a": [601],
        "b": [601],
        "house": [],
        "room": [],
    }


def test_many_parts_and_cavities():
    cells = list(product(range(8), repeat=3))
    cavities = [inverted(moved(box(), *(2 * c + 1 for c in cell))) for cell in cells]
    valid3d(
        "check",
        write(
            "many.city.json",
            city(
                {
                    "sponge": solid(box(0, 0, 0, 17, 17, 17), *cavities),
                    "stack": composite(*(moved(box(), *cell) for cell in cells)),
                }
            ),
        ),
        "-o",
        "out.gpkg",
    )
    assert [row["v3d_volume"] for row in rows("out.gpkg")] == approx([17**3 - 512, 512])


def spindle(count, reach, top, bottom):
    """On a square, whose sides have so many points each. So the fans grow, while the solid stays the same."""
    steps = [reach * (2 * i / count - 1) for i in range(count)]
    turns = (1, 0), (0, 1), (-1, 0), (0, -1)
    return bipyramid([(x * reach - y * at, y * reach + x * at, 0) for x, y in turns for at in steps], top, bottom)


@pytest.mark.parametrize("seed", range(3))
def test_large_fans_relate_as_the_same_solids_of_few_faces_do(seed):
    chance = random.Random(seed)
    shifts = [
        (0, 0, 0),
        (0, 0, 200),
        (0, 0, 199),
        (200, 0, 0),
        (200, 200, 0),
        (200, 50, 0),
        (100, 0, 100),
        (101, 0, 100),
    ]
    shifts += [tuple(chance.randrange(-150, 150) for _ in range(3)) for _ in range(4)]

    def verdicts(count):
        outer, inner = (spindle(count, reach, (0, 0, reach), (0, 0, -reach)) for reach in (100, 50))
        objects = {f"pair{at}": composite(outer, moved(outer, *at)) for at in shifts[4 * seed : 4 * seed + 4]}
        for at in (0, 0, 0), (0, 0, 50), (0, 0, 51), (25, 0, 25), tuple(chance.randrange(-50, 50) for _ in range(3)):
            objects[f"cavity{at}"] = solid(outer, inverted(moved(inner, *at)))
        return {
            id: [(e["code"], round(e.get("value") or 0, 3)) for e in it["errors"]]
            for id, it in judge_all(objects).items()
        }

    state = chance.getstate()
    few = verdicts(1)
    chance.setstate(state)
    assert verdicts(125) == few and len({str(errors) for errors in few.values()}) > 2


def test_a_tolerance_between_finely_curved_solids():
    def ball(radius, twist):
        def corner(band, step):
            up, around = math.pi * (band / 40 - 0.5), math.pi * step / 40 + twist
            reach = radius * math.cos(up)
            return tuple(
                round(it, 3) for it in (reach * math.cos(around), reach * math.sin(around), radius * math.sin(up))
            )

        cells = product(range(40), range(80))
        quads = [(corner(i, j), corner(i, j + 1), corner(i + 1, j + 1), corner(i + 1, j)) for i, j in cells]
        return [[ring] for a, b, c, d in quads for ring in ([a, b, c], [a, c, d]) if len(set(ring)) == 3]

    socket = solid(box(-9, -9, -9, 9, 9, 9), inverted(ball(5, 0.01)))
    objects = building("thin", solid(ball(5.03, 0)), socket) | building("thick", solid(ball(5.05, 0)), socket)
    assert {id: codes(it) for id, it in judge_all(objects, "--overlap-tol", 0.02).items()} == {
        "thin": [],
        "thick": [601],
    }
