"""Sites cut into lots with T-junctions, turned and rounded to millimetres, as a surveyor delivers them."""
import math

from support.models import box, city, solid, transformed


def cut_site(dice, count):
    """Boxes as (low, high) that fill the first. Walls are at least half a metre apart, or in line."""
    site = (0, 0, 0), (dice.randint(40, 80) / 2, dice.randint(30, 60) / 2, dice.randint(12, 30) / 2)
    lots = [site]
    while len(lots) < count:
        low, high = lots.pop(lots.index(max(lots, key=lambda lot: volume(lot) * dice.random())))
        axis = max(range(3), key=lambda i: (high[i] - low[i]) * dice.uniform(0.3, 1))
        at = dice.randint(int(2 * low[axis]) + 2, int(2 * high[axis]) - 2) / 2
        lots += [(low, changed(high, axis, at)), (changed(low, axis, at), high)]
    return site, lots


def changed(point, axis, value):
    return tuple(value if i == axis else c for i, c in enumerate(point))


def volume(lot):
    return math.prod(b - a for a, b in zip(*lot))


def party_area(a, b):
    sizes = sorted(min(a[1][i], b[1][i]) - max(a[0][i], b[0][i]) for i in range(3))
    return sizes[1] * sizes[2] if sizes[0] == 0 else 0


def turning(dice, is_upright=False):
    """Turns about a random axis, moves to national coordinates, and rounds."""
    axis = (0, 0, 1) if is_upright else [dice.gauss(0, 1) for _ in range(3)]
    (x, y, z), angle = (c / math.hypot(*axis) for c in axis), dice.uniform(0, 2 * math.pi)
    cos, sin = math.cos(angle), math.sin(angle)

    def place(a, b, c):
        along = (x * a + y * b + z * c) * (1 - cos)
        across = y * c - z * b, z * a - x * c, x * b - y * a
        turned = (own * cos + side * sin + unit * along for own, side, unit in zip((a, b, c), across, (x, y, z)))
        return tuple(round(value + origin, 3) for value, origin in zip(turned, (320000, 5812000, 50)))

    return place


def as_plan(site, lots, place):
    def parcel(state, low, high):
        geometry = solid(transformed(box(*low, *high), place))
        return {"type": "GenericCityObject", "attributes": {"state": state}, "geometry": [geometry]}

    parcels = {f"lot {i}": parcel("created", *lot) for i, lot in enumerate(lots)}
    return city(parcels | ({"site": parcel("extinguished", *site)} if site else {}))
