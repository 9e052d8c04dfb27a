"""Each quick way gives what the general one does."""

import random
import re
import sqlite3
import struct
from collections import Counter

import pytest

from support import DATA, codes, judge_all, make_layer, report, rows, write
from support.examples import BLOCK
from support.models import solid, transformed, wkt


def roofscape(chance):
    """Triangles over a grid, each with heights of its own, and the walls between. Some fold over, or sink."""
    size = chance.choice((1, 2, 3))
    place = {(i, j): (4 * i, 4 * j) for i in range(size + 1) for j in range(size + 1)}
    usual = {node: chance.choice((4, 6)) for node in place}
    for node in chance.sample(sorted(place), chance.choice((0, 1, 1, 2))):
        place[node] = tuple(it + chance.choice((-6, -4, -2, 0, 2, 4, 6)) for it in place[node])
    cells = [[(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)] for i in range(size) for j in range(size)]
    sides, faces, levels = {}, [], {node: set() for node in place}
    for nodes in [[a, *others] for a, b, c, d in cells for others in ([b, c], [c, d])]:
        lift = chance.choice((0,) * 12 + (2, 2, -2, -4, -6))
        heights = [usual[node] + lift * (chance.random() < 0.9) for node in nodes]
        faces.append([[(*place[node], z) for node, z in zip(nodes, heights)]])
        for k in range(3):
            sides[nodes[k - 1], nodes[k]] = heights[k - 1], heights[k]
            levels[nodes[k]].add(heights[k])
    rim = {b: a for a, b in sides if (b, a) not in sides}

    def column(node, start, end):
        between = sorted(z for z in levels[node] | {start, end} if min(start, end) <= z <= max(start, end))
        return [(*place[node], z) for z in (between if start < end else between[::-1])]

    for (a, b), (top_a, top_b) in sides.items():
        low_b, low_a = sides.get((b, a), (0, 0))
        if (a < b or (b, a) not in sides) and (low_a, low_b) != (top_a, top_b):
            faces.append([column(a, top_a, low_a) + column(b, low_b, top_b)])
    floor = [(0, 0)]
    while len(floor) < len(rim):
        floor.append(rim[floor[-1]])
    return [*faces, [[(*place[node], 0) for node in floor]]]


def test_a_height_field_gets_the_verdict_that_it_gets_on_its_side():
    chance = random.Random(1)
    shells = [roofscape(chance) for _ in range(4000)]
    upright = {str(i): solid(shell) for i, shell in enumerate(shells)}
    turned = {str(i): solid(transformed(shell, lambda x, y, z: (z, x, y))) for i, shell in enumerate(shells)}
    quick, general = ({id: codes(it) for id, it in judge_all(objects).items()} for objects in (upright, turned))
    assert quick == general
    seen = Counter(map(tuple, quick.values()))
    assert seen[()] > 500 and seen[306,] > 100, seen


MARKUP = [
    *(
        b"<!-- a -->",
        b"<?a b?>",
        b"<![CDATA[ ]]>",
        b"<a/>",
        b"<a b='1' b='2'/>",
        b"<a b='1'c='2'/>",
        b"<a b = '&lt;'/>",
    ),
    *(
        b"&amp;",
        b"&lt;",
        b"&#32;",
        b"&a;",
        b"&",
        b"]]>",
        b"]",
        b"\r",
        b"\r\n",
        b"\n",
        b"\t",
        b" ",
        b"\0",
        b"\x01",
        b"\x7f",
    ),
    *(b"<", b">", b"/", b"'", b'"', b"=", b"1", b":", b"</a>", b' xmlns:gml="a"', "ö小\U0001F3E0".encode()),
    *(b"\xc0\x80", b"\xed\xa0\x80", b"\xef\xbf\xbe", b"\xf4\x90\x80\x80", b"\xe5\xb0", b"\x80", b"\xff"),
]


@pytest.mark.parametrize("encoding, newline", [("UTF-8", "\n"), ("UTF-8", "\r\n"), ("ISO-8859-1", "\n")])
def test_plain_xml_is_read_as_expat_reads_it(encoding, newline):
    """A document type makes Expat read it all. It always reads the first member."""
    text = re.sub(' srsName=".*?"', "", (DATA / "shed.gml").read_text())
    text = text.replace("UTF-8", encoding).replace("\n", newline).encode(encoding)
    head, shed, tail = re.split(rb"(?s)(<core:cityObjectMember>.*?</core:cityObjectMember>)", text, maxsplit=1)
    head += shed.replace(b"</bldg:Building>", b"</bldg:Building\n>")
    head = head.replace(b"<core:CityModel", b"\r\r\n<core:CityModel")
    tail = shed.replace(b"#shed-3", b"#nowhere") + tail
    chance, outcomes = random.Random(encoding + newline), set()
    for markup in MARKUP:
        for pattern in rb"(?<=Building gml:id=.s)|(?<=hm's)", rb"(?<=>)|(?=>)|(?<=<)|(?<=</)|(?= )":
            at = chance.choice([found.start() for found in re.finditer(pattern, shed)])
            document = head + shed[:at] + markup + shed[at:] + tail
            quick, general = (
                report(write("it.gml", document.replace(b"?>", b"?>" + start, 1)), status=None) | {"time": ""}
                for start in (b"", b"<!DOCTYPE core:CityModel>")
            )
            assert quick == general, (markup, at)
            outcomes.add(len(quick["features"]))
    assert outcomes >= {1, 3}


def test_the_blobs_of_a_geopackage_are_read_as_ogr_reads_them():
    """A statement makes OGR read them."""
    triangle = "((0 0 0,1 0 0,0 1 0,0 0 0))"
    shapes = [wkt(BLOCK[cut:], type) for cut in (0, 1) for type in ("MULTIPOLYGON", "POLYHEDRALSURFACE")]
    shapes += [f"TIN Z ({triangle})", f"TRIANGLE Z {triangle}", f"POLYGON Z {triangle}", "POLYGON ((0 0,1 0,0 1,0 0))"]
    shapes += ["POLYGON M " + triangle, "MULTIPOLYGON EMPTY", "POINT (1 2)", f"GEOMETRYCOLLECTION ({shapes[0]})", None]
    shapes = [None, *shapes, "CURVEPOLYGON (CIRCULARSTRING (0 0,2 0,0 0))"]
    make_layer("a.gpkg", {str(i): shapes[i % len(shapes)] for i in range(20 * len(shapes))})
    chance = random.Random(1)
    with sqlite3.connect("a.gpkg") as file:
        for (name,) in file.execute(
            "SELECT name FROM sqlite_master WHERE type = 'trigger' AND name LIKE 'rtree%'"
        ).fetchall():
            file.execute(f"DROP TRIGGER {name}")
        for fid, blob in file.execute("SELECT fid, geom FROM things WHERE fid > 30 AND geom NOT NULL").fetchall():
            at = chance.randrange(len(blob)) if fid % 2 else min(chance.randrange(56, 78), len(blob))
            damaged = blob[:at], blob + b"\0", blob[:at] + struct.pack("B", chance.randrange(4)) + blob[at + 1 :]
            file.execute("UPDATE things SET geom = ?, fid = fid << 30 WHERE fid = ?", (damaged[fid % 3], fid))
    quick, general = (report("a.gpkg", *more, status=2) for more in ([], ["--sql", "SELECT * FROM things"]))
    assert [(it["id"], codes(it)) for it in quick["features"]] == [(it["id"], codes(it)) for it in general["features"]]
    assert {302, 901} < set(quick["all_errors"]) and quick["totals"] == general["totals"]
    make_layer("b.gpkg", dict(enumerate(shapes)))
    assert rows("VALID3D:b.gpkg") == rows("VALID3D:b.gpkg", SQL="SELECT * FROM things")
    assert [row["wkt"] for row in rows("VALID3D:b.gpkg")] == [row["wkt"] for row in rows("b.gpkg")]
