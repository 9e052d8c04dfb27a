"""The rules for rings, polygons and shells."""
import math
import random

import pytest
from pytest import approx

from support import DATA, codes, error_page, examples, judge, judge_all, report
from support.examples import BLOCK, GEOMETRIES, SQUARE, dented, face_with
from support.models import (
    box,
    composite,
    cone,
    flipped,
    house,
    inverted,
    level,
    moved,
    prism,
    rectangle,
    replaced,
    solid,
    surface,
    transformed,
)


def test_the_stored_examples_are_current():
    for name, content in examples.files().items():
        assert (DATA / name).read_text(encoding="utf-8") == content, name


def test_the_page_on_errors_is_current():
    for name, content in error_page.files().items():
        assert (DATA.parent / "docs" / name).read_text(encoding="utf-8") == content, name


@pytest.mark.parametrize("path", sorted((DATA / "errors").iterdir()), ids=lambda path: path.name)
def test_each_example_gives_its_code(path):
    code = int(path.name[:3])
    document = report(path, *error_page.options_for(code), status=2 if code in (901, 904, 907) else 0)
    assert document["all_errors"] == {811: [811, 812], 812: [812, 813], 813: [811, 813]}.get(code, [code])
    if code != 609 and code < 900:
        assert {len(error["location"]) for f in document["features"] for error in f["errors"]} == {3}


def only_error(feature):
    (error,) = feature["errors"]
    return error


def test_errors_lie_on_the_fault_and_carry_their_measure():
    found = judge_all(
        {str(code): GEOMETRIES[code] for code in (102, 104, 201, 203, 204, 302, 303, 307)}, shift=(1000, 2000, 30)
    )
    error = {int(code): only_error(feature) for code, feature in found.items()}
    assert error[102]["location"] == [1004, 2004, 30]
    assert error[104]["location"] == [1002, 2002, 30]
    assert error[201]["location"] in ([1004, 2001, 30], [1004, 2002, 30])
    assert (error[203]["id"], error[203]["tolerance"]) == ("coid=203|geom=0|shell=0|face=1", 0.01)
    assert error[203]["value"] == approx(0.25, abs=0.02)
    assert error[204]["value"] == approx(45) and 1002 < error[204]["location"][0] < 1002.005
    assert error[302]["value"] == approx(16) and error[302]["location"][2] == 34
    assert (error[303]["location"], error[303]["value"]) == ([1002, 2002, 31], 4)
    assert error[307]["id"].endswith("face=1") and error[307]["location"][2] == 34


def test_an_intersection_names_both_faces():
    errors = judge(GEOMETRIES[306])["errors"]
    assert [(e["id"][-6:], e["other_face"]) for e in errors] == [("face=0", other) for other in (1, 2, 3, 4)]
    assert all(e["location"][2] == 0 for e in errors)


def tunnelled():
    """A block with a triangular shaft, one of whose edges runs down the middle of a wall."""
    outline = [(0, 0), (4, 0), (4, 2), (4, 4), (0, 4)]
    shell = prism(outline, 0, 4, [[(4, 2), (1, 1), (1, 3)]])
    wall = [(4, 0, 0), (4, 2, 0), (4, 4, 0), (4, 4, 4), (4, 2, 4), (4, 0, 4)]
    return [*shell[:3], [wall], *shell[5:]]


def moebius():
    def rung(i):
        angle = 2 * math.pi * i / 12
        return [
            tuple(
                round(c, 3)
                for c in (
                    (5 + w * math.cos(angle / 2)) * math.cos(angle),
                    (5 + w * math.cos(angle / 2)) * math.sin(angle),
                    w * math.sin(angle / 2),
                )
            )
            for w in (-1, 1)
        ]

    return [[ring] for i in range(12) for (a, b), (c, d) in [(rung(i), rung(i + 1))] for ring in ([a, b, c], [c, b, d])]


SKYLIGHT = level([(0, 0), (2, 1), (1, 2)], 4)
BOW_TIE_HOLES = [BLOCK[0], *cone(BLOCK[1][0], (2, 2, 5))[::2], *BLOCK[2:]]
CASES = {
    "courtyard": (solid(prism(rectangle(0, 0, 9, 9), 0, 3, [rectangle(3, 3, 6, 6)[::-1]])), []),
    "hole touches its ring, and is filled": (
        solid([BLOCK[0], [BLOCK[1][0], SKYLIGHT[::-1]], [SKYLIGHT], *BLOCK[2:]]),
        [],
    ),
    "hole touches an edge": (face_with([(2, 0), (3, 1), (1, 1)]), []),
    "holes touch": (face_with(rectangle(1, 1, 2, 2), rectangle(2, 2, 3, 3)), []),
    "hole shares a stretch": (face_with(rectangle(1, 0, 2, 2)), [201]),
    "hole equals its ring": (face_with(rectangle(0, 0, 4, 4)), [202]),
    "spike": (surface([SQUARE[:2] + [(6, 0, 0), (4, 0, 0)] + SQUARE[2:]]), [104]),
    "collinear decimals": (surface([[(0.1, 0.2, 0.3), (0.2, 0.4, 0.6), (0.7, 1.4, 2.1)]]), [104]),
    "pentagram": (surface([level([(0, 10), (-6, -8), (10, 3), (-10, 3), (6, -8)], 0)]), [104]),
    "203 comes before 104": (surface([[(0, 0, 0), (4, 4, 0), (4, 0, 1), (0, 4, 1)]]), [203]),
    "warp exactly at the tolerance": (surface([[(0, 0, 0), (4, 0, 0.02), (4, 4, 0), (0, 4, 0.02)]]), []),
    "warp just over it": (surface([[(0, 0, 0), (4, 0, 0.0201), (4, 4, 0), (0, 4, 0.0201)]]), [203]),
    "points 1 mm apart stay two": (surface([SQUARE + [(0, 0.001, 0)]]), []),
    "closer points are one": (surface([SQUARE + [(0.0006, 0.0007, 0)]]), [102]),
    "snapping is by distance, not by axis": (surface([SQUARE + [(-0.0008, 0.0008, 0)]]), []),
    "a gap under 1 mm closes": (solid([replaced(BLOCK[0], (0, 0, 0), (0.0009, 0, 0)), *BLOCK[1:]]), []),
    "a gap of 1 mm does not": (solid([replaced(BLOCK[0], (0, 0, 0), (0.001, 0.001, 0)), *BLOCK[1:]]), [302]),
    "t-junction": (solid([[BLOCK[0][0] + [(0, 2, 0)]], *BLOCK[1:]]), [302]),
    "every face is checked": (solid([[BLOCK[0][0][:2]], [BLOCK[1][0] * 2], *BLOCK[2:]]), [101, 104]),
    "holes that meet, in a shell": (solid(BOW_TIE_HOLES), [302]),
    "holes that meet, in a surface": (surface(*BOW_TIE_HOLES, type="CompositeSurface"), [303]),
    "cubes that meet at a corner": (solid(box() + box(1, 1, 1, 2, 2, 2)), [303]),
    "an edge inside a face": (solid(tunnelled()), [303]),
    "an apex on the floor": (solid(dented(BLOCK, (2, 2, 0))), [306]),
    "an apex 1 mm above it": (solid(dented(BLOCK, (2, 2, 0.001))), []),
    "a roof folded over itself": (solid(dented(BLOCK, (5, 2, 4))), [306]),
    "open composite surface": (surface(*BLOCK[1:], type="CompositeSurface"), []),
    "composite surface in pieces": (surface(*BLOCK[:2], type="CompositeSurface"), [305]),
    "one-sided surface": (surface(*moebius(), type="CompositeSurface"), [307]),
    "faces of a multisurface may cross": (surface(*dented(BLOCK, (2, 2, -2))), []),
    "solids of a multisolid may overlap": (composite(BLOCK, BLOCK, type="MultiSolid"), []),
    "each of them is checked": (composite(BLOCK, BLOCK[1:], inverted(BLOCK), type="MultiSolid"), [302, 405]),
    "empty solid in a composite": (composite(BLOCK, solid()), [902]),
}


def test_cases():
    found = judge_all({name: geometry for name, (geometry, _) in CASES.items()})
    assert {name: codes(feature) for name, feature in found.items()} == {name: c for name, (_, c) in CASES.items()}


def test_every_instance_is_reported():
    assert [e["value"] for e in judge(solid(prism(rectangle(0, 0, 2, 3), 0, 1)[2:]))["errors"]] == approx([6, 6])
    assert [e["value"] for e in judge(solid(BOW_TIE_HOLES))["errors"]] == approx([2 * 5**0.5] * 2)


def test_307_names_the_minority():
    shell = house(0, 0)
    for wrong in ([0], [0, 5], [1, 2, 6]):
        errors = judge(solid([flipped(face) if i in wrong else face for i, face in enumerate(shell)]))["errors"]
        assert [int(error["id"].split("=")[-1]) for error in errors] == wrong


@pytest.mark.parametrize(
    "ignore, geometry, expected, validity",
    [
        ("203", GEOMETRIES[203], [], True),
        ("203", solid(replaced(BLOCK, (4, 4, 4), (4, 4, 7))), [204], False),
        ("203,204", solid(replaced(BLOCK, (4, 4, 4), (4, 4, 7))[:-1]), [302], False),
        ("102", solid([[BLOCK[0][0] + BLOCK[0][0][:1]], *BLOCK[1:]]), [], True),
        ("208", GEOMETRIES[208], [], True),
        ("302", GEOMETRIES[302], [], True),
        ("302", solid(inverted(house(0, 0)[1:])), [405], False),
        ("307", solid([BLOCK[0], *inverted(BLOCK[1:])]), [405], False),
        ("104", solid([[BLOCK[0][0] * 2], *BLOCK[1:]]), [], None),
        ("302", composite(BLOCK[1:], moved(BLOCK, 1)), [], None),
        ("405", composite(inverted(BLOCK), moved(BLOCK, 1)), [501], False),
    ],
)
def test_after_an_ignored_code_the_next_level_runs_or_the_verdict_is_open(ignore, geometry, expected, validity):
    feature = judge(geometry, "--ignore", ignore)
    assert (codes(feature), feature["validity"], "unchecked" in feature) == (expected, validity, validity is None)


def test_tolerances_are_options():
    assert codes(judge(GEOMETRIES[203], "--planarity-d2p-tol", "0.3", "--planarity-n-tol", "30")) == []
    assert codes(judge(GEOMETRIES[204], "--planarity-n-tol", "45")) == []
    assert codes(judge(GEOMETRIES[204], "--snap-tol", "0.01")) == [102]


def test_the_primitive_option_overrules_the_file():
    assert codes(judge(GEOMETRIES[302], "-p", "CompositeSurface")) == []
    assert codes(judge(surface(*BLOCK[1:]), "-p", "solid")) == [302]
    assert codes(judge(GEOMETRIES[305], "-p", "MultiSolid")) == []
    assert codes(judge(GEOMETRIES[501], "-p", "MultiSolid")) == []


def test_large_faces_and_faces_with_many_holes():
    circle = [
        (round(500 * math.cos(i * math.pi / 1500), 3), round(500 * math.sin(i * math.pi / 1500), 3))
        for i in range(3000)
    ]
    holes = [rectangle(3 * x, 3 * y, 3 * x + 1, 3 * y + 1)[::-1] for x in range(15) for y in range(15)]
    tower = prism(circle, 0, 10, holes)
    assert codes(judge(solid(tower))) == []
    assert codes(judge(solid(transformed(tower, lambda x, y, z: (x, y, round(z + x / 7, 3)))), "--ignore", "204")) == []
    assert codes(judge(surface([level(circle[:1000] + circle[1002:999:-1] + circle[1003:], 0)]))) == [104]


def scrambled(nest, generator, depth):
    """Shuffle faces, holes and solids, and restart rings. Depth 1 is a ring."""
    if depth == 1:
        start = generator.randrange(len(nest))
        return nest[start:] + nest[:start]
    items = [scrambled(item, generator, depth - 1) for item in nest]
    first = 1 if depth in (2, 4) else 0  # outer rings and shells stay first
    return items[:first] + generator.sample(items[first:], len(items[first:]))


def damaged(generator):
    """A slanted house or block on a millimetre grid, with some vertices moved by up to a few tolerances."""
    shell = generator.choice(
        [
            house(0, 0),
            dented(BLOCK, (2, 2, 0.002)),
            CASES["courtyard"][0].boundaries[0],
            prism([(0, 0), (2, 0), (2.003, 0), (4, 0), (4, 4), (0, 4)], 0, 3),
        ]
    )
    angle = generator.uniform(0, math.pi)
    for _ in range(generator.randrange(3)):
        face = generator.randrange(len(shell))
        point = generator.choice(shell[face][0])
        other = tuple(c + generator.choice([0, 0, 0.002, -0.003, 0.03, -5]) for c in point)
        shell = (
            replaced(shell, point, other)
            if generator.random() < 0.8
            else [replaced(f, point, other) if i == face else f for i, f in enumerate(shell)]
        )
    cos, sin = math.cos(angle), math.sin(angle)
    return solid(transformed(shell, lambda x, y, z: (round(c, 3) for c in (x * cos - y * sin, x * sin + y * cos, z))))


def test_order_shift_and_threads_never_change_the_codes():
    generator = random.Random(20)
    geometries = [*GEOMETRIES.values(), *(g for g, _ in CASES.values()), *(damaged(generator) for _ in range(1500))]

    def outcome(items, *options, **layout):
        found = judge_all({str(i): geometry for i, geometry in enumerate(items)}, *options, **layout)
        assert list(found) == [str(i) for i in range(len(items))]
        return [sorted(error["code"] for error in feature["errors"]) for feature in found.values()]

    expected = outcome(geometries, "--threads", "1")
    assert {102, 104, 203, 204, 302, 306} <= {code for found in expected[-1500:] for code in found}
    assert expected.count([]) > 300
    depths = {"MultiSurface": 3, "CompositeSurface": 3, "Solid": 4, "MultiSolid": 5, "CompositeSolid": 5}
    for threads, shift in ("2", (85000.123, 447000.7, -3.3)), ("7", (-25512520.0731, 6686837.0417, 1042.5699)):
        others = [g._replace(boundaries=scrambled(g.boundaries, generator, depths[g.type])) for g in geometries]
        assert outcome(others, "--threads", threads, shift=shift) == expected
