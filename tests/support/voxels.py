"""Random polycubes, and what counting their voxels says of them."""
from itertools import product

from support.models import polycube, transformed

STEPS = [step for step in product((-1, 0, 1), repeat=3) if sum(map(abs, step)) == 1]
AROUND = list(product((-1, 0, 1), repeat=3))


def plus(a, b):
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


def grown(cells, steps):
    return {plus(cell, step) for cell in cells for step in steps}


def is_connected(cells):
    reached, frontier = set(), set(list(cells)[:1])
    while frontier:
        reached |= frontier
        frontier = grown(frontier, STEPS) & cells - reached
    return reached == cells


def is_one_shell(cells):
    """Around each corner, and overall, both the cubes and the air must hang together."""
    for corner in grown(cells, list(product((-1, 0), repeat=3))):
        block = grown([corner], list(product((0, 1), repeat=3)))
        if not is_connected(block & cells) or not is_connected(block - cells):
            return False
    return is_connected(grown(cells, AROUND) - cells)


class Polycube:
    """Up to `most` cubes that are `size` voxels wide, from a random voxel on."""

    def __init__(self, generator, size, most, spread):
        self.cells, self.size = {(0, 0, 0)}, size
        for _ in range(generator.randrange(most)):
            larger = self.cells | {generator.choice(sorted(grown(self.cells, STEPS) - self.cells))}
            if is_one_shell(larger):
                self.cells = larger
        self.origin = tuple(generator.randint(*spread) for _ in range(3))

    def refined(self):
        """The same space, with its faces split into single voxels."""
        twin = object.__new__(Polycube)
        twin.cells, twin.size, twin.origin = self.voxels(), 1, (0, 0, 0)
        return twin

    def voxels(self):
        corners = [plus(self.origin, [self.size * c for c in cell]) for cell in self.cells]
        return grown(corners, list(product(range(self.size), repeat=3)))

    def shell(self, shear):
        return transformed(polycube(self.cells, self.size), lambda *point: shear.apply(plus(point, self.origin)))


class Shear:
    """An integer matrix, in millimetres to the voxel, that keeps handedness."""

    def __init__(self, generator):
        self.volume = 0
        while self.volume < 1e-3:
            self.rows = [[generator.randint(-400, 400) for _ in range(3)] for _ in range(3)]
            self.volume = determinant(self.rows) / 1e9

    def apply(self, point):
        return tuple(sum(a * b for a, b in zip(row, point)) / 1000 for row in self.rows)

    def undo(self, point):
        return tuple(
            determinant([row[:i] + [c * 1000] + row[i + 1 :] for row, c in zip(self.rows, point)])
            / determinant(self.rows)
            for i in range(3)
        )


def determinant(m):
    return sum(m[0][i] * (m[1][i - 2] * m[2][i - 1] - m[1][i - 1] * m[2][i - 2]) for i in range(3))


def cut(generator, cells, count):
    """Grow parcels from seeds, each for as long as it stays one shell. What is left over becomes single cells."""
    free, parcels = set(cells), []
    while free:
        parcels.append({generator.choice(sorted(free))})
        for _ in range(generator.randrange(1, 12) if len(parcels) <= count else 0):
            for cell in generator.sample(sorted(grown(parcels[-1], STEPS) & free - parcels[-1]) or [None], 1):
                if cell and is_one_shell(parcels[-1] | {cell}):
                    parcels[-1].add(cell)
        free -= parcels[-1]
    return parcels
