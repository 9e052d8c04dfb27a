"""Writes the CityJSON samples of autotest_data into a folder, in the form that core.c reads."""
import json
import math
import sys
from pathlib import Path

BOX, END_RING, END_GEOMETRY = 250, 251, 255
PRIMITIVES = ["", "MultiSurface", "CompositeSurface", "Solid", "MultiSolid", "CompositeSolid"]
CUBES = bytes([0, 0, 0, 0, *(byte for x in range(3) for byte in (BOX, x, 0, 0, x + 1, 2, 2 + x, END_GEOMETRY, 3))])


def tokens(nest):
    """Returns them, and the level that they end."""
    if not nest or isinstance(nest[0], int):
        return [*nest, END_RING], 0
    parts = [tokens(item) for item in nest]
    level = parts[0][1] + 1
    return [token for part, _ in parts for token in part] + [END_RING + min(level, 3)], level


def encoded(document):
    points = document["vertices"][:BOX] or [[0, 0, 0]]
    offsets = [point[axis] - min(other[axis] for other in points) for point in points for axis in range(3)]
    step = max(math.gcd(*offsets), math.ceil(max(offsets) / 255), 1)
    result = [len(points) - 1, *(offset // step for offset in offsets)]
    for item in document["CityObjects"].values():
        for geometry in item.get("geometry", []):
            result += [*tokens(geometry["boundaries"])[0], END_GEOMETRY, PRIMITIVES.index(geometry["type"])]
    return bytes(result)


def main(data, folder):
    seeds = {path.name: encoded(json.loads(path.read_text())) for path in data.rglob("[1-8t]*.city.json")}
    for name, seed in {**seeds, "cubes": CUBES}.items():
        for options in 0, 4, 16:
            (folder / f"{name}-{options}").write_bytes(bytes([options]) + seed)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
