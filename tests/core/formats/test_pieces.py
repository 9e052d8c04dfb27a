"""The pieces of a mesh as features, and the hints for meshes and for short numbers."""
import math
import random
import struct

import pytest

from support import TOWN, codes_by_id, failure, make_layer, report, rows, tagged, valid3d, write
from support.markup import city_model, faces, feature
from support.models import box, city, house, moved, solid, transformed, wkt

PIECES = "--group-by", "piece"


def triangles(shell):
    return [[[ring[0], a, b]] for (ring,) in shell for a, b in zip(ring[1:], ring[2:])]


def obj(objects, number=repr):
    """Each face has vertices of its own."""
    text = ""
    for name, shell in objects.items():
        text += f"o {name}\n"
        for (ring,) in shell:
            text += "".join(f"v {' '.join(map(number, point))}\n" for point in ring)
            text += "f " + " ".join(str(-i) for i in range(len(ring), 0, -1)) + "\n"
    return write("a.obj", text)


def stl(shell):
    facets = [struct.pack("<12fH", 0, 0, 0, *(c for point in ring for c in point), 0) for (ring,) in triangles(shell)]
    return write("a.stl", bytes(80) + struct.pack("<I", len(facets)) + b"".join(facets))


def shuffled(shell):
    return random.Random(1).sample(shell, len(shell))


def hint(*words):
    (only,) = report(*words)["hints"]
    return only


STREET = shuffled(box() + box(5, 0, 0, 7, 2, 2)[1:] + box(1, 1, 1, 4, 4, 4))  # the last touches the first at a point


@pytest.mark.parametrize("make", [stl, lambda shell: obj({"a": shell})])
def test_each_piece_is_a_feature_and_is_repaired_in_its_place(make):
    name = make(STREET)
    assert "--group-by piece" in hint(name)
    document = report(name, *PIECES)
    assert sorted(codes_by_id(document).values()) == [[], [], [302]] and not document["hints"]
    assert list(codes_by_id(document)) == [f"a, piece {i}" for i in (1, 2, 3)]
    for written in tagged(name, *PIECES), rows(f"VALID3D:{name}", GROUP_BY="PIECE"):
        assert {row["piece"] for row in written} == {1, 2, 3}
        assert {row["v3d_volume"] for row in written} == {1, 27, None}
    assert report("out.gpkg")["totals"].items() >= {"valid": 2, "invalid": 1}.items()
    valid3d("repair", name, *PIECES, "-o", "mended" + name)
    assert sorted(row["v3d_volume"] for row in tagged("mended" + name, *PIECES)) == [1, 8, 27]


def test_named_patches_are_joined():
    shell = house(0, 0)
    name = obj({"floor": shell[:1], "walls": shell[1:5], "roof": moved(shell[5:], dz=0.0004)})
    assert "patches of one building" in hint(name)
    assert codes_by_id(report(name, *PIECES)) == {"floor, piece 1": []}
    assert len(report(name, *PIECES, "--snap-tol", "0.0001")["features"]) == 2
    assert len(report(name, *PIECES, "--snap-tol", "0.0001", "--units", "cm")["features"]) == 1
    assert not report(obj({"a": shell[1:], "b": moved(shell[1:], 20)}))["hints"]


def test_a_broken_object_stays_what_it_is():
    name = obj({"a": box() + box(2, 0, 0, 3), "far": moved(box(), 1e17), "b": box(5, 0, 0, 6)})
    with open(name, "a") as file:
        file.write("f 1 2 999\no camera\n")
    found = codes_by_id(report(name, *PIECES, status=2))
    assert found == {"far": [907], "b": [901], "camera": [], "a, piece 1": [], "a, piece 2": []}
    assert failure(TOWN, *PIECES).startswith("903")


def turned_houses(x, y):
    def turn(angle):
        cosine, sine = math.cos(angle), math.sin(angle)
        return lambda u, v, z: (x + 40 * angle + u * cosine - v * sine, y + u * sine + v * cosine, z)

    return {f"h{i}": transformed(house(0, 0), turn(i / 3)) for i in range(1, 9)}


def as_float(value):
    return f"{struct.unpack('f', struct.pack('f', value))[0]:f}"


def test_short_numbers_are_named_where_they_explain_the_errors():
    far, near = turned_houses(85000, 4460000), turned_houses(0, 0)
    assert "only 6 significant digits, and so are rounded to 10 m" in hint(obj(far, "{:g}".format))
    assert "only 7 significant digits, and so are rounded to 1 m" in hint(obj(far, "{:e}".format))
    assert "32-bit floats, which this far from the origin are rounded to 0.5 m" in hint(obj(far, as_float))
    assert "32-bit floats" in hint(stl(moved(box(y1=0.2), 85000, 4460000)))
    for number in "{:g}".format, as_float:
        assert report(obj(near, number))["validity"]


def test_and_not_where_they_do_not():
    def warped(houses):
        return {name: transformed(shell, lambda x, y, z: (x + (z == 8), y, z)) for name, shell in houses.items()}

    for houses, number in (
        (warped(turned_houses(0, 0)), "{:g}".format),
        (warped(turned_houses(0, 0)), as_float),
        (warped(turned_houses(85000, 446000)), "{:.3f}".format),
        (warped({"drawn": house(85000.5, 446000, depth=7)}), repr),
    ):
        document = report(obj(houses, number))
        assert document["all_errors"] == [203] and not document["hints"]


def test_walls_that_escape_the_rules_for_solids_get_a_hint():
    apart = [moved(face, dz=0.1 * i) for i, face in enumerate(box())]
    name = make_layer("a.gpkg", {"a": wkt(box()), "b": wkt(apart)})
    assert "in 1 feature, walls" in hint(name) and not report(name, "--as-solid")["hints"]
    content = "<bldg:lod2MultiSurface>{}</bldg:lod2MultiSurface>"
    walls = [feature(None, content.format(faces([face], "MultiSurface")), "bldg:WallSurface") for face in box()]
    assert "no solid was checked" in hint(write("a.gml", city_model(*walls)), "--as-solid")


def test_a_level_that_is_required_must_be_there():
    objects = {"low": solid(box()), "both": [solid(box()), solid(box(), lod="3.1")], "none": []}
    words = "--lod", "3", "--require-geometry"
    assert codes_by_id(report(write("a.json", city(objects)), *words)) == {"low": [609], "both": [], "none": [609]}
    assert [row["v3d_codes"] or "" for row in tagged("a.json", *words)] == ["609", "", "609"]
    assert list(codes_by_id(report("out.gpkg", "--require-geometry")).values()) == [[609], [], [609]]
    assert failure("out.gpkg", *words).startswith("903 out.gpkg: LOD or --lod does not select")
    line = "<gml:LineString><gml:posList>0 0 0 1 1 1</gml:posList></gml:LineString>"
    content = f"<bldg:lod2MultiSurface>{faces(box(), 'MultiSurface')}</bldg:lod2MultiSurface>"
    text = city_model(feature("b", f"{content}<bldg:lod2MultiCurve>{line}</bldg:lod2MultiCurve>"))
    assert codes_by_id(report(write("a.gml", text), *words)) == {"b": [609]}


def test_a_poly_facet_with_a_marker_and_a_hole():
    nodes = "8 3 0 0\n0 0 0 0\n1 9 0 0\n2 9 9 0\n3 0 9 0\n4 2 2 0\n5 2 4 0\n6 4 4 0\n7 4 2 0\n"
    write("a.poly", nodes + "1 0\n2 1 0\n4 0 1 2 3\n4 4 5 6 7\n1 3 3 0\n0\n0\n")
    assert [row["v3d_area"] for row in tagged("a.poly", "-p", "MultiSurface")] == [77]
    write("b.poly", nodes + "2 0\n1 0\n4 0 1 2 3\n2 1 0\n1 0\n4 4 5 6 7\n0\n0\n")
    assert failure("b.poly", "-p", "MultiSurface").startswith("901")


@pytest.mark.parametrize(
    "line",
    [
        'IGNORE = "302, 307"  # as in INI',
        "IGNORE='302,307'",
        "\u00a0IGNORE\u00a0=\u202f302,\u00a0307\u00a0",
        "IGNORE = “302, 307”\u00a0",
        b"IGNORE\xa0=\xa0302, 307",
    ],
)
def test_a_profile_may_have_quotes_and_odd_spaces(line):
    assert report(TOWN, "--profile", write("a.txt", line))["parameters"]["ignore"] == [302, 307]


def test_quotes_within_a_value_of_a_profile_stay():
    name = make_layer("a.gpkg", {"#à": wkt(box()), "b": wkt(box())})
    for line in "SQL = \"SELECT * FROM things WHERE name = '#à'\"", "CLASH = YES\nEXEMPT = \"name\" = 'b' # a note":
        assert report(name, "--profile", write("a.txt", line))["validity"]
    assert not report(name, "--clash")["validity"]
