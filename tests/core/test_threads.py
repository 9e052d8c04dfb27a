"""Each kind of source, in many batches on many threads. `./run test-threads` runs these under ThreadSanitizer."""
import random

import pytest

from support import as_lines, make_layer, report, rows, write
from support.markup import city_model, feature, gml, linked_building
from support.models import box, building, city, house, moved, prism, rectangle, sequence, solid, wkt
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
