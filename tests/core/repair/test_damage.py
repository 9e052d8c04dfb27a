"""Valid solids, damaged at random in every way that repair knows, come back valid and with their volume."""

import json
import math
import random
from pathlib import Path

import pytest
from pytest import approx

from support import report, valid3d, write
from support.models import box, city, flipped, house, inverted, prism, solid, transformed

COUNT = 40


def between(a, b, share):
    return tuple(round(p + share * (q - p), 3) for p, q in zip(a, b))


def edit_ring(change):
    def damage(generator, shell):
        face = generator.choice([face for face in shell if len(face[0]) > 3])
        start = generator.randrange(len(face[0]))
        face[0] = change(generator, face[0][start:] + face[0][:start])

    return damage


def turn_face(generator, shell):
    face = generator.choice(shell)
    face[:] = flipped(face)


def turn_shell(generator, shell):
    shell[:] = inverted(shell)


def turn_hole(generator, shell):
    for face in shell[:1]:
        face[1:] = [ring[::-1] for ring in face[1:]]


def remove_face(generator, shell):
    shell.remove(generator.choice([face for face in shell if len(face) == 1]))


def double_face(generator, shell):
    shell.append([list(ring) for ring in generator.choice(shell)])


def add_line(generator, shell):
    a, b = generator.choice(shell)[0][:2]
    shell.append([[a, b, a, b]])


def add_fin(generator, shell):
    a, b = min((face[0] for face in shell), key=lambda ring: max(point[2] for point in ring))[:2]
    shell.append([[a, b, (*between(a, b, 0.5)[:2], a[2] - 0.05)]])


def warp(generator, shell):
    top = max(point for face in shell for point in face[0] if point[2] > 1)
    shell[:] = transformed(shell, lambda *point: (*top[:2], round(top[2] + 0.07, 3)) if point == top else point)


def tie_bow(generator, ring):
    """Two corners, 2 cm apart, that are passed in the wrong order."""
    before, after = (between(ring[0], other, 0.02 / math.dist(ring[0], other)) for other in (ring[-1], ring[1]))
    return [after, ring[0], before, *ring[1:]]


DAMAGES = {
    "bow tie": edit_ring(tie_bow),
    "hairline gap": edit_ring(
        lambda generator, ring: [between(ring[0], ring[2], 0.004 / math.dist(ring[0], ring[2])), *ring[1:]]
    ),
    "repeated point": edit_ring(lambda generator, ring: ring[:1] + ring),
    "spike": edit_ring(lambda generator, ring: [ring[0], between(ring[0], ring[2], 0.3), *ring]),
    "T-junction": edit_ring(
        lambda generator, ring: [ring[0], between(*ring[:2], generator.uniform(0.2, 0.8)), *ring[1:]]
    ),
    "turned hole": turn_hole,
    "turned face": turn_face,
    "inside out": turn_shell,
    "warped face": warp,
    "missing face": remove_face,
    "doubled face": double_face,
    "face without area": add_line,
    "fin": add_fin,
}


def sound(generator, has_hole):
    angles = [(i + generator.uniform(0.2, 0.8)) * math.tau / 7 for i in range(7)]
    star = [(r * math.cos(a), r * math.sin(a)) for a in angles for r in [generator.uniform(5, 9)]]
    shells = [
        prism(star, 0, 6, [[(-1, -1), (-1, 1), (1, 1), (1, -1)]]),
        prism(star, 0, 6),
        house(0, 0),
        box(0, 0, 0, 5, 7, 4),
    ]
    turn = generator.uniform(0, math.tau)
    cos, sin = math.cos(turn), math.sin(turn)
    return transformed(
        shells[0] if has_hole else generator.choice(shells),
        lambda x, y, z: (round(x * cos - y * sin, 3), round(x * sin + y * cos, 3), z),
    )


def volumes(name, objects, verb):
    valid3d(verb, write(f"{name}.city.json", city(objects, scale=0.001)), "-o", f"{name}-out.city.json")
    document = json.loads(Path(f"{name}-out.city.json").read_text())
    return [item["attributes"]["v3d_volume"] for item in document["CityObjects"].values()]


@pytest.mark.parametrize("kind", [*DAMAGES, "two", "three", "four"])
def test_damage_is_undone(kind):
    generator, before, after = random.Random(kind), {}, {}
    for number in range(COUNT):
        shell = sound(generator, kind == "turned hole")
        before[f"b{number}"] = solid(transformed(shell, lambda *point: point))
        chosen = (
            [kind] if kind in DAMAGES else generator.sample(list(DAMAGES), 2 + ["two", "three", "four"].index(kind))
        )
        for name in sorted(chosen, key=list(DAMAGES).index):
            DAMAGES[name](generator, shell)
        after[f"b{number}"] = solid(shell)
    assert volumes("damaged", after, "repair") == approx(volumes("sound", before, "check"), rel=0.01)
    assert report("damaged-out.city.json")["validity"]
    assert report("damaged.city.json")["totals"]["invalid"] >= COUNT * 0.9


def test_boxes_that_run_through_each_other_in_one_shell_become_their_union():
    generator, objects, expected = random.Random(1), {}, []
    for number in range(COUNT):
        x, y, z = (generator.randint(1, 30) / 10 for _ in range(3))
        objects[f"b{number}"] = solid(box(0, 0, 0, 4, 4, 4) + box(x, y, z, x + 5, y + 5, z + 5))
        expected.append(64 + 125 - (4 - x) * (4 - y) * (4 - z))
    assert volumes("crossed", objects, "repair") == approx(expected) and report("crossed-out.city.json")["validity"]
