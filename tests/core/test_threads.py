"""Each kind of source, in many batches on many threads. `./run test-threads` runs these under ThreadSanitizer."""
import os
import random
from collections import Counter
from itertools import product

import pytest

from support import as_lines, judge_all, make_layer, report, rows, run, write
from support.markup import city_model, feature, gml, linked_building
from support.models import box, building, city, house, moved, prism, rectangle, sequence, solid, surface, wkt
from support.plans import landxml, lot

COURT = prism(rectangle(0, 0, 9, 9), 0, 3, [rectangle(3, 3, 6, 6)[::-1]])
SHELLS = [moved(random.Random(i).choice([house(0, 0), COURT, box()[1:]]), 8 * i) for i in range(1500)]
OBJECTS = [building(f"b{i}", solid(shell), solid(moved(box(), 8 * i, 0, -i % 2 / 2))) for i, shell in enumerate(SHELLS)]


def citygml():
    """In degrees, and with a link from each second feature into the first."""
    small = [[[(52 + x / 1e5, 4 + y / 1e5, z) for x, y, z in ring] for ring in face] for face in house(0, 0)]
    link = f"<bldg:lod1Solid>{gml(solid([f'#b0-{i}' for i in range(len(small))]))}</bldg:lod1Solid>"
    features = (feature(f"b{i}", link) if i % 2 else linked_building(f"b{i}", small) for i in range(1500))
    return write("a.gml", city_model(*features, srs="urn:ogc:def:crs:EPSG::4979"))


def obj():
    lines = []
    for i, shell in enumerate(SHELLS):
        lines.append(f"o b{i}")
        for face in shell:
            lines += [*(f"v {x} {y} {z}" for x, y, z in face[0]), "f " + " ".join(map(str, range(-len(face[0]), 0)))]
    return write("a.obj", "\n".join(lines))


SOURCES = {
    "document": lambda: write("a.json", city({name: item for objects in OBJECTS for name, item in objects.items()})),
    "sequence": lambda: write("a.jsonl", as_lines(sequence(OBJECTS))),
    "citygml": citygml,
    "landxml": lambda: write("a.xml", landxml({f"p{i}": lot(shell) for i, shell in enumerate(SHELLS[:400])})),
    "obj": obj,
    "ogr": lambda: make_layer("a.gpkg", {f"b{i}": wkt(shell) for i, shell in enumerate(SHELLS)}),
}


@pytest.mark.parametrize("name", SOURCES)
def test_threads_change_nothing(name):
    path, results = SOURCES[name](), []
    for threads in "1", "5":
        document = report(path, f"--clash={name != 'citygml'}", "--threads", threads, "-o", "out.gpkg", "--overwrite")
        results.append((document["features"], document["warnings"], rows("out.gpkg")))
    assert results[0] == results[1] and len(results[0][0]) >= 400


@pytest.mark.parametrize("name, option", [("ogr", "REPAIR"), ("ogr", "CLASH"), ("citygml", "AS_SOLID")])
def test_the_plugin_inside_ogr2ogr(name, option):
    """ThreadSanitizer must be loaded before the plugin that needs it."""
    preload = {"LD_PRELOAD": os.environ["VALID3D_PRELOAD"]} if "VALID3D_PRELOAD" in os.environ else {}
    source = f"VALID3D:{SOURCES[name]()}"
    for threads in 1, 5:
        options = "-oo", f"NUM_THREADS={threads}", "-oo", f"{option}=YES"
        done = run("ogr2ogr", f"{threads}.gpkg", source, *options, env=os.environ | preload)
        assert "does not support open option" not in done.err
    assert rows("1.gpkg") == rows("5.gpkg") and len(rows("5.gpkg")) >= 1500


@pytest.mark.parametrize("threads", [1, 3])
def test_a_large_mesh_is_searched_in_cells(threads):
    """Faults in a sheet of squares and triangles. Each must show just as it does in a small part of that sheet."""
    chance = random.Random(1)
    places = [(i, j) for i in range(6, 150, 12) for j in range(6, 150, 12)]
    faults = {place: (chance.uniform(-2, 2), chance.uniform(-2, 2)) for place in chance.sample(places, 40)}

    def sheet(left, top, size):
        def point(i, j, nudge=0):
            return (i + faults.get((i, j), (0, 0))[0] + nudge, j + faults.get((i, j), (0, 0))[1], 0)

        faces = []
        for i, j in product(range(left, left + size), range(top, top + size)):
            a, b, c, d = (
                point(i, j, 0.0004 * (i % 50 == j % 50 == 1)),
                point(i + 1, j),
                point(i + 1, j + 1),
                point(i, j + 1),
            )
            faces += [[[a, b, c, d]]] if i % 12 == 0 else [[[a, b, c]], [[a, c, d]]]
        return surface(*faces, type="CompositeSurface")

    def errors(objects):
        found = judge_all(objects, "--threads", threads, scale=0.0001).values()
        return Counter(
            (e["code"], e["location"][0] // 12, e["location"][1] // 12) for it in found for e in it["errors"]
        )

    whole = errors({"whole": sheet(0, 0, 156)})
    assert whole == errors({str(place): sheet(place[0] - 5, place[1] - 5, 10) for place in faults})
    assert len(whole) > 20 and {code for code, _, _ in whole} == {306}
