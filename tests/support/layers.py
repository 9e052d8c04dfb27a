"""Contents for OGR layers."""
import random
from pathlib import Path
from struct import pack

from support import make_layer
from support.examples import GEOMETRIES
from support.models import cone, house, level, moved, rectangle, wkt

BUILDINGS = {
    "sound": wkt(moved(house(0, 0), 85000.125, 447000.25)),
    "open": wkt(house(20, 0)[1:]),
    "warped": wkt(GEOMETRIES[203].boundaries[0]),
    "nothing": None,
}
TERRAIN = cone(level(rectangle(0, 0, 4, 4), 0), (2, 2, 1))
STRIP, FAN, OUTER_RING, INNER_RING, FIRST_RING, RING, TRIANGLES = range(7)


def write_multipatch(parts):
    """One shape, as Esri's specification lays it out. GDAL's writer would not choose strips."""
    points = [point for _, part in parts for point in part]
    starts = [sum(len(part) for _, part in parts[:i]) for i in range(len(parts))]
    record = pack(
        f"<i4d2i{2 * len(parts)}i", 31, 0, 0, 9, 9, len(parts), len(points), *starts, *(kind for kind, _ in parts)
    )
    record += b"".join(pack("<2d", x, y) for x, y, _ in points) + pack(
        f"<{2 + len(points)}d", 0, 9, *(z for *_, z in points)
    )

    def header(size):
        return pack(">i20xi", 9994, size // 2) + pack("<2i8d", 1000, 31, 0, 0, 9, 9, 0, 9, 0, 0)

    Path("a.shp").write_bytes(header(108 + len(record)) + pack(">2i", 1, len(record) // 2) + record)
    Path("a.shx").write_bytes(header(108) + pack(">2i", 50, len(record) // 2))
    return "a.shp"


def collection(*members):
    return f"GEOMETRYCOLLECTION Z ({','.join(members)})"


def one_face_a_row(path, shells, seed=None):
    """With the field 'building', and in a random order if there is a seed."""
    items = [(name, f"{name} {i}", wkt([face])) for name, shell in shells.items() for i, face in enumerate(shell)]
    if seed:
        random.Random(seed).shuffle(items)
    return make_layer(path, {row: text for _, row, text in items}, building=[name for name, *_ in items])
