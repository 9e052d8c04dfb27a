"""Builds test geometry. A ring is a list of points, a face a list of rings, and a shell a list of faces."""
from collections import namedtuple
from decimal import Decimal

Geometry = namedtuple("Geometry", "type boundaries lod", defaults=["2"])


def solid(*shells, lod="2"):
    return Geometry("Solid", list(shells), lod)


def surface(*faces, type="MultiSurface"):
    return Geometry(type, list(faces))


def composite(*solids, type="CompositeSolid"):
    """Each member is a solid, or its one shell."""
    return Geometry(type, [member.boundaries if isinstance(member, Geometry) else [member] for member in solids])


def transformed(nest, change):
    if isinstance(nest, Geometry):
        return nest._replace(boundaries=transformed(nest.boundaries, change))
    return tuple(change(*nest)) if isinstance(nest, tuple) else [transformed(item, change) for item in nest]


def moved(nest, dx=0, dy=0, dz=0):
    return transformed(nest, lambda x, y, z: (round(x + dx, 9), round(y + dy, 9), round(z + dz, 9)))


def closed(nest):
    """With the first point of each ring repeated."""
    return nest + nest[:1] if isinstance(nest[0], tuple) else [closed(item) for item in nest]


def flipped(face):
    return [ring[::-1] for ring in face]


def inverted(shell):
    return [flipped(face) for face in shell]


def level(outline, z):
    return [(x, y, z) for x, y in outline]


def rectangle(x0, y0, x1, y1):
    return [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]


def prism(outline, z0, z1, holes=()):
    """Floor, roof, then walls. The outline runs counterclockwise, and holes clockwise."""
    rings = [outline, *holes]
    walls = [[[(*a, z0), (*b, z0), (*b, z1), (*a, z1)]] for ring in rings for a, b in zip(ring, ring[1:] + ring[:1])]
    return [flipped([level(ring, z0) for ring in rings]), [level(ring, z1) for ring in rings], *walls]


def box(x0=0, y0=0, z0=0, x1=1, y1=1, z1=1):
    return prism(rectangle(x0, y0, x1, y1), z0, z1)


def cone(base, apex):
    """The sides of a pyramid whose base runs counterclockwise as seen from the apex."""
    return [[[a, b, apex]] for a, b in zip(base, base[1:] + base[:1])]


def pyramid(base, apex):
    return [[base[::-1]], *cone(base, apex)]


def bipyramid(base, top, bottom):
    return cone(base, top) + cone(base[::-1], bottom)


def house(x, y, width=8, depth=6, eaves=5, ridge=8):
    """With a gabled roof: floor, two long walls, two gables, two roof faces."""
    a, b, c, d = level(rectangle(x, y, x + width, y + depth), 0)
    e, f, g, h = level(rectangle(x, y, x + width, y + depth), eaves)
    west, east = (x, y + depth / 2, ridge), (x + width, y + depth / 2, ridge)
    rings = [d, c, b, a], [a, b, f, e], [c, d, h, g], [b, c, g, east, f], [d, a, e, west, h]
    return [[ring] for ring in (*rings, [e, f, east, west], [g, h, west, east])]


def replaced(nest, old, new):
    return transformed(nest, lambda *point: new if point == old else point)


def polycube(cells, size=1):
    """The boundary of a set of cubes, as squares."""
    shell = []
    for cell in sorted(cells):
        faces = box(*(size * c for c in cell), *(size * (c + 1) for c in cell))
        steps = (0, 0, -1), (0, 0, 1), (0, -1, 0), (1, 0, 0), (0, 1, 0), (-1, 0, 0)
        shell += [face for face, step in zip(faces, steps) if tuple(map(sum, zip(cell, step))) not in cells]
    return shell


def city(objects, shift=(0, 0, 0), scale=None, crs=None):
    """A CityJSON document. An object is a geometry, a list of them, or a dictionary with a 'geometry' list."""
    numbers = {}

    def indexed(nest):
        return numbers.setdefault(nest, len(numbers)) if isinstance(nest, tuple) else [indexed(item) for item in nest]

    def encoded(item):
        if not isinstance(item, dict):
            item = {"geometry": [item] if isinstance(item, Geometry) else item}
        geometries = [g._asdict() | {"boundaries": indexed(g.boundaries)} for g in item.get("geometry", [])]
        return {"type": "Building", **item, "geometry": geometries}

    document = {"type": "CityJSON", "version": "2.0", "CityObjects": {name: encoded(o) for name, o in objects.items()}}
    if crs:
        document["metadata"] = {"referenceSystem": crs}
    if scale:
        document["transform"] = {"scale": [scale] * 3, "translate": list(shift)}
        return document | {"vertices": [[round(c / scale) for c in point] for point in numbers]}
    return document | {
        "vertices": [[float(Decimal(str(c)) + Decimal(str(s))) for c, s in zip(point, shift)] for point in numbers]
    }


def building(name, *parts, own=()):
    """A building and its parts, as objects for `city`."""
    names = [f"{name}-{i}" for i in range(len(parts))]
    return {
        name: {"geometry": list(own), "children": names},
        **{
            part: {"type": "BuildingPart", "parents": [name], "geometry": [geometry]}
            for part, geometry in zip(names, parts)
        },
    }


def sequence(features, **layout):
    """The lines of a CityJSONSeq, from one dictionary of objects for each."""
    documents = [city(objects, scale=0.001, **layout) for objects in features]
    return [documents[0] | {"CityObjects": {}, "vertices": []}] + [
        {
            "type": "CityJSONFeature",
            "id": next(iter(d["CityObjects"])),
            "CityObjects": d["CityObjects"],
            "vertices": d["vertices"],
        }
        for d in documents
    ]


def wkt(faces, type="MULTIPOLYGON"):
    def ring_text(ring):
        return "(" + ",".join(" ".join(map(str, point)) for point in ring + ring[:1]) + ")"

    return f"{type} Z (" + ",".join("(" + ",".join(map(ring_text, face)) + ")" for face in faces) + ")"
