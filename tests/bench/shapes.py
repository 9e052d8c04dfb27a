"""Valid solids whose shape invites quadratic work. Each is a CityJSON document that grows with `count`."""
import math
from typing import Callable, Iterator, Sequence

from inputs import line

Point = tuple[int, int, int]
Ring = list[Point]
Face = list[Ring]
Shell = list[Face]
RADIUS = 500_000  # in millimetres


def document(*solids: Sequence[Shell]) -> Iterator[str]:
    numbers: dict[Point, int] = {}
    objects: dict[str, object] = {}
    for shells in solids:
        boundaries = [
            [[[numbers.setdefault(point, len(numbers)) for point in ring] for ring in face] for face in shell]
            for shell in shells
        ]
        geometry = {"type": "Solid", "lod": "1", "boundaries": boundaries}
        objects[f"it{len(objects) or ''}"] = {"type": "Building", "geometry": [geometry]}
    transform = {"scale": [0.001] * 3, "translate": [0, 0, 0]}
    yield line(
        {
            "type": "CityJSON",
            "version": "2.0",
            "transform": transform,
            "CityObjects": objects,
            "vertices": list(numbers),
        }
    )


def circle(count: int, dent: float = 0) -> Ring:
    """Every second point lies closer to the centre, by a share of the radius."""
    polar = ((RADIUS * (1 - dent * (i % 2)), 2 * math.pi * i / count) for i in range(count))
    return [(round(reach * math.cos(angle)), round(reach * math.sin(angle)), 0) for reach, angle in polar]


def square(x: int, y: int, side: int, z: int = 0) -> Ring:
    return [(x, y, z), (x + side, y, z), (x + side, y + side, z), (x, y + side, z)]


def edges(ring: Ring) -> Iterator[tuple[Point, Point]]:
    return zip(ring, ring[1:] + ring[:1])


def prism(floor: Face, height: int = 3000) -> Shell:
    def raised(point: Point) -> Point:
        return point[0], point[1], point[2] + height

    walls = [[[a, b, raised(b), raised(a)]] for ring in floor for a, b in edges(ring)]
    return [[ring[::-1] for ring in floor], [[raised(point) for point in ring] for ring in floor], *walls]


def fan(ring: Ring, hub: Point) -> Shell:
    return [[[a, b, hub]] for a, b in edges(ring) if hub not in (a, b)]


def grid(count: int) -> Iterator[tuple[int, int]]:
    """Places for squares of 1 m, within a square of the radius."""
    side = math.ceil(math.sqrt(count))
    return ((2000 + 3000 * (i % side), 2000 + 3000 * (i // side)) for i in range(count))


def ring(count: int) -> list[Shell]:
    """a round prism"""
    return [prism([circle(count)])]


def star(count: int) -> list[Shell]:
    """a prism on a star with long spikes"""
    return [prism([circle(count, 0.5)])]


def holes(count: int) -> list[Shell]:
    """a slab with holes"""
    return [prism([square(0, 0, RADIUS), *(square(x, y, 1000)[::-1] for x, y in grid(count))])]


def cone(count: int) -> list[Shell]:
    """a fan of triangles on one round face"""
    return [[[circle(count)[::-1]], *fan(circle(count), (0, 0, RADIUS))]]


def spindle(count: int) -> list[Shell]:
    """two fans, tip to tip"""
    return [fan(circle(count), (0, 0, RADIUS)) + fan(circle(count)[::-1], (0, 0, -RADIUS))]


def drum(count: int) -> list[Shell]:
    """a prism whose ends are fans from points of their rims"""
    floor, roof, *walls = prism([[(10 * i, i * i, 0) for i in range(count)]])
    return [fan(floor[0], floor[0][0]) + fan(roof[0], roof[0][count // 3]) + walls]


def cavities(count: int) -> list[Shell]:
    """a slab with cavities"""
    inner = (prism([square(x, y, 1000, 1000)[::-1]], 1000) for x, y in grid(count))
    return [prism([square(0, 0, RADIUS)]), *inner]


def nested(count: int) -> list[Shell]:
    """a spindle with another as its cavity"""
    (outer,) = spindle(count)
    return [outer, [[[(x * 4 // 5, y * 4 // 5, z * 4 // 5) for x, y, z in ring[::-1]]] for (ring,) in outer]]


def ball(count: int, radius: int, twist: float = 0) -> Shell:
    def corner(band: int, step: int) -> Point:
        up, around = math.pi * (band / count - 0.5), math.pi * step / count + twist
        reach = radius * math.cos(up)
        return round(reach * math.cos(around)), round(reach * math.sin(around)), round(radius * math.sin(up))

    cells = ((band, step) for band in range(count) for step in range(2 * count))
    quads = ([corner(i, j), corner(i, j + 1), corner(i + 1, j + 1), corner(i + 1, j)] for i, j in cells)
    return [[ring] for a, b, c, d in quads for ring in ([a, b, c], [a, c, d]) if len(set(ring)) == 3]


def ball_in_socket(count: int) -> list[list[Shell]]:
    """A ball of 10 m that is 2 cm too large for its cavity, and whose faces are turned against those of the cavity."""
    cavity = [[ring[::-1]] for (ring,) in ball(count, 10_000, 0.01)]
    return [[ball(count, 10_020)], [prism([square(-20_000, -20_000, 40_000, -20_000)], 40_000), cavity]]


def heap(count: int) -> list[list[Shell]]:
    return [[prism([square(i % 97 * 10, i % 89 * 10, 9000)])] for i in range(count)]


SHAPES: dict[Callable[[int], list[Shell]], int] = {
    ring: 100_000,
    star: 100_000,
    holes: 5000,
    cone: 50_000,
    spindle: 50_000,
    drum: 50_000,
    cavities: 1000,
    nested: 10_000,
}
