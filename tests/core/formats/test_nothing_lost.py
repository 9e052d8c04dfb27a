"""Whatever is done to a file, the faces that it still holds are checked, or the user is told."""
import json
import os
import random
from functools import partial
from pathlib import Path

import pytest

from support import DATA, valid3d, write
from support.markup import city_model, faces, feature, gml, indoor, indoor2, linked_building, wall
from support.models import box, building, city, closed, composite, moved, sequence, solid, surface
from support.mutants import json_mutant, lines_mutant, xml_mutant
from support.plans import landxml, lot

COUNT = int(os.environ.get("VALID3D_MUTANTS", 100))
A, B, C = (moved(box(), 3 * i) for i in range(3))
OBJECTS = {**building("a", solid(A)), "b": [surface(*B[:2]), composite(B, C, type="MultiSolid")]}
HEADER, *FEATURES = sequence([building("a", solid(A)), {"b": surface(*B[:3])}])
CITYGML = (
    linked_building("a", A),
    feature("b", f"<bldg:lod1Solid>{gml(solid(B))}</bldg:lod1Solid>{wall(faces(C[:2], 'MultiSurface'))}"),
)
PLACES = [{"type": "Polyhedron", "coordinates": [closed(A)]}, {"type": "MultiPolygon", "coordinates": closed(B[:2])}]
JSONFG = {
    "type": "FeatureCollection",
    "coordRefSys": "[EPSG:7415]",
    "features": [{"type": "Feature", "place": place, "geometry": None, "properties": {"a": 1}} for place in PLACES],
}
TU3DJSON = json.loads((DATA / "shed.tu3d.json").read_text(encoding="utf-8"))
TU3DJSON["features"] *= 2


def sample(name):
    return (DATA / name).read_text(encoding="utf-8")


as_gml = partial(xml_mutant, face="Polygon", ring="posList")
as_indexed = partial(json_mutant, key="boundaries", ring_height=1)
MUTANTS = {
    "city.json": partial(as_indexed, [city(OBJECTS)]),
    "city.jsonl": partial(as_indexed, [HEADER, *FEATURES]),
    "page.json": partial(as_indexed, [{"type": "FeatureCollection", "features": FEATURES, "metadata": HEADER}]),
    "tu3d.json": partial(as_indexed, [TU3DJSON]),
    "fg.json": partial(json_mutant, [JSONFG], key="coordinates", ring_height=2),
    "city.gml": partial(as_gml, city_model(*CITYGML)),
    "indoor.gml": partial(as_gml, indoor({"a": A, "b": moved(A, 1)}, [("a", "b")])),
    "indoor2.gml": partial(as_gml, indoor2({"a": A, "b": moved(A, 1)}, [("a", "b")])),
    "xml": partial(xml_mutant, landxml({"1": lot(A), "2": lot(B)}), face="CoordGeom", ring="Line"),
    "obj": partial(lines_mutant, sample("wedge.obj"), is_face=lambda _, line: line.startswith("f ")),
    "off": partial(lines_mutant, sample("wedge.off"), is_face=lambda number, _: number >= 9),
    "ply": partial(lines_mutant, sample("wedge.ply"), is_face=lambda number, _: number >= 17),
    "poly": partial(lines_mutant, sample("wedge.poly"), is_face=lambda number, _: number in (13, 15, 19, 21, 23, 25)),
    "stl": partial(lines_mutant, sample("wedge.stl"), is_face=lambda _, line: "vertex" in line, lines_per_face=3),
}


def is_told(document):
    return any(code > 900 for code in document["all_errors"]) or document["warnings"] != document["hints"]


@pytest.mark.parametrize("suffix", MUTANTS)
def test_the_faces_that_are_left_are_checked_or_the_user_is_told(suffix):
    dice = random.Random(suffix)
    mutants = {f"{number}.{suffix}": MUTANTS[suffix](dice) for number in range(COUNT)}
    paths = [write(name, text) for name, (text, _, _) in mutants.items()]
    valid3d("check", *paths, "--output-dir", "out", "-f", "none", status=2)
    silent, lost = 0, []
    for name, (_, held, change) in mutants.items():
        document = json.loads(Path(f"out/{name}.report.json").read_text(encoding="utf-8"))
        if not is_told(document):
            silent += 1
            lost += [f"{name}: {change}"] * (document["totals"]["faces"] < held)
    assert not lost and silent > 0, "\n".join(lost)
