"""Large inputs: real models repeated side by side, and generated meshes."""
import json
import math
import re
from pathlib import Path
from typing import Any, Iterator

Json = dict[str, Any]


def line(document: Json) -> str:
    return json.dumps(document, separators=(",", ":")) + "\n"


def copy_of(document: Json, number: int, pitch: int, first_vertex: int) -> tuple[Json, list[list[int]]]:
    """The objects under new ids, and the vertices on their own square of a grid."""

    def renumbered(nest: Any) -> Any:
        return nest + first_vertex if isinstance(nest, int) else [renumbered(item) for item in nest]

    objects = {}
    for name, item in document["CityObjects"].items():
        links = {key: [f"{other}-{number}" for other in item[key]] for key in ("parents", "children") if key in item}
        geometry = [one | {"boundaries": renumbered(one["boundaries"])} for one in item.get("geometry", [])]
        objects[f"{name}-{number}"] = item | links | {"geometry": geometry}
    row, column = divmod(number, 16)
    return objects, [[x + column * pitch, y + row * pitch, z] for x, y, z in document["vertices"]]


def pitch_of(documents: list[Json]) -> int:
    return 2 * max(abs(int(c)) for document in documents for vertex in document["vertices"] for c in vertex)


def tiled_sequence(source: Path, count: int) -> Iterator[str]:
    header, *features = map(json.loads, source.read_text(encoding="utf-8-sig").splitlines())
    pitch = pitch_of(features)
    yield line(header)
    for number in range(count):
        for feature in features:
            objects, vertices = copy_of(feature, number, pitch, 0)
            yield line(feature | {"id": f"{feature['id']}-{number}", "CityObjects": objects, "vertices": vertices})


def tiled_document(source: Path, count: int) -> Iterator[str]:
    document = json.loads(source.read_text(encoding="utf-8-sig"))
    pitch = pitch_of([document])
    whole = document | {"CityObjects": {}, "vertices": []}
    for number in range(count):
        objects, vertices = copy_of(document, number, pitch, len(whole["vertices"]))
        whole["CityObjects"].update(objects)
        whole["vertices"].extend(vertices)
    yield line(whole)


def tiled_citygml(source: Path, count: int) -> Iterator[str]:
    """The copies have new ids, but lie on each other."""
    text = source.read_text(encoding="utf-8-sig")
    members = re.search(r"<(\w+:)?cityObjectMember>.*</(\w+:)?cityObjectMember>", text, re.DOTALL)
    assert members
    between = re.split(r'(?<=gml:id=")|(?<=xlink:href="#)', members.group())
    yield text[: members.start()]
    for number in range(count):
        yield f"c{number}-".join(between)
    yield text[members.end() :]


def bumpy_torus(triangles: int) -> Iterator[str]:
    """One closed OFF mesh, with triangles of about 10 cm."""
    around = round(math.sqrt(triangles / 6))
    along = triangles // (2 * around)
    yield f"OFF\n{along * around} {2 * along * around} 0\n"
    for i in range(along):
        for j in range(around):
            u, v = 2 * math.pi * i / along, 2 * math.pi * j / around
            tube = around / 60 * (1 + 0.05 * math.sin(17 * u) * math.sin(11 * v))
            reach = along / 60 + tube * math.cos(v)
            yield f"{reach * math.cos(u):.6f} {reach * math.sin(u):.6f} {tube * math.sin(v):.6f}\n"
    for i in range(along):
        for j in range(around):
            a, b, c, d = ((i + di) % along * around + (j + dj) % around for di, dj in ((0, 0), (1, 0), (1, 1), (0, 1)))
            yield f"3 {a} {b} {c}\n3 {a} {c} {d}\n"


def terraces(count: int, reach: int = 40) -> Iterator[str]:
    """Gabled houses in slanted rows of ten, wall to wall. One in fifty reaches into the next, by 5 mm times `reach`."""
    faces = [[0, 1, 2, 3, 4], [9, 8, 7, 6, 5], *([i, i + 5, (i + 1) % 5 + 5, (i + 1) % 5] for i in range(5))]
    geometry = {"type": "Solid", "lod": "2", "boundaries": [[[face[::-1]] for face in faces]]}
    transform = {"scale": [0.001] * 3, "translate": [85000, 447000, 0]}
    yield line({"type": "CityJSON", "version": "2.0", "transform": transform, "CityObjects": {}, "vertices": []})
    for number in range(count):
        (row, column), house = divmod(number // 10, 300), number % 10
        gable = [(0, 0), (2000, 0), (2000, 6000), (1000, 8000 + number % 7 * 100), (0, 6000)]
        vertices = [
            [70000 * column + 4 * along - 3 * across, 60000 * row + 3 * along + 4 * across, z]
            for along in (1200 * house, 1200 * (house + 1) + reach * (number % 50 == 0))
            for across, z in gable
        ]
        objects = {f"h{number}": {"type": "Building", "geometry": [geometry]}}
        yield line({"type": "CityJSONFeature", "id": f"h{number}", "CityObjects": objects, "vertices": vertices})
