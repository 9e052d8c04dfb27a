"""Solids that touch in ways that polycubes cannot, with their codes."""
from itertools import product

from support.examples import BLOCK, INNER
from support.models import (
    bipyramid,
    box,
    composite,
    inverted,
    level,
    moved,
    prism,
    pyramid,
    rectangle,
    solid,
    transformed,
)


def on_apex(x, y, z, height=1):
    return pyramid(level(rectangle(x - 1, y - 1, x + 1, y + 1)[::-1], z + height), (x, y, z))


def ridge(z, tip):
    """A roof along x with its ridge at z; or, with the tip below, a keel along y."""
    shell = prism([(-1, z - 1), (1, z - 1), (0, z)], -2, 2)
    return transformed(shell, lambda a, b, c: (c, a, b) if tip == "up" else (a, c, 2 * z - b))


def ring():
    """A square ring with a triangular section, whose outer edge runs around the walls of BLOCK."""
    loops = [level(rectangle(0, 0, 4, 4), 2), level(rectangle(1, 1, 3, 3), 2.5), level(rectangle(1, 1, 3, 3), 1.5)]
    return [
        [[low[i], low[i - 3], high[i - 3], high[i]]] for low, high in zip(loops, loops[1:] + loops) for i in range(4)
    ]


WAIST = level(rectangle(0, 0, 4, 4), 2)
HALVES = [
    bipyramid(level(outline, 2), (*middle, 3), (*middle, 1))
    for outline, middle in (([(0, 0), (4, 0), (0, 4)], (1, 1)), ([(4, 0), (4, 4), (0, 4)], (3, 3)))
]
PLUG = bipyramid(level(rectangle(1, 1, 3, 3), 2.5), (2, 2, 3), (2, 2, 2))
SHELL_OF_CUBES = [moved(box(), *cell) for cell in product(range(3), repeat=3) if cell != (1, 1, 1)]
CASES = {
    "apex on a roof": (composite(BLOCK, on_apex(2, 1, 4)), [503]),
    "apex 1 mm into it": (composite(BLOCK, on_apex(2, 1, 3.999)), [501]),
    "edges cross in a point": (composite(ridge(0, "up"), ridge(0, "down")), [503]),
    "edges cross 1 mm deep": (composite(ridge(0, "up"), ridge(-0.001, "down")), [501]),
    "one inside the other": (composite(BLOCK, INNER), [501]),
    "one fills the other's cavity": (composite(solid(BLOCK, inverted(INNER)), INNER), []),
    "one floats in it": (composite(solid(BLOCK, inverted(INNER)), box(1.5, 1.5, 1.5, 2, 2, 2)), [503]),
    "same outside, one hollow": (composite(solid(BLOCK, inverted(INNER)), BLOCK), [501]),
    "together they enclose a cavity": (composite(*SHELL_OF_CUBES), []),
    "a broken member may be the link": (composite(box(), moved(box(), 1)[1:], moved(box(), 2)), [302]),
    "cavity on its apex": (solid(BLOCK, inverted(on_apex(2, 2, 0))), []),
    "cavity's apex pokes out": (solid(BLOCK, inverted(on_apex(2, 2, -0.001))), [401]),
    "cavity touches from outside": (solid(BLOCK, inverted(on_apex(2, 2, 4))), [401]),
    "cavity on the floor": (solid(BLOCK, inverted(box(1, 1, 0, 2, 2, 1))), [401]),
    "cavity in a cavity": (solid(BLOCK, inverted(INNER), inverted(box(1.5, 1.5, 1.5, 2, 2, 2))), [401]),
    "cavities' edges cross": (
        solid(box(-3, -3, -3, 3, 3, 3), inverted(ridge(0, "up")), inverted(ridge(0, "down"))),
        [],
    ),
    "cavity faces the wrong way": (solid(BLOCK, INNER), [405]),
    "cavity touches three walls": (solid(BLOCK, inverted(HALVES[0])), []),
    "two such cut the solid": (solid(BLOCK, *map(inverted, HALVES)), [404]),
    "a ring touches all walls": (solid(BLOCK, inverted(ring())), []),
    "and a plug closes it": (solid(BLOCK, inverted(ring()), inverted(PLUG)), [404]),
    "a waist 1 mm short": (solid(BLOCK, inverted(bipyramid(WAIST[:3] + [(0.001, 4, 2)], (2, 2, 3), (2, 2, 1)))), []),
}
