"""Models with semantics, for the rules of a delivery."""

from support.models import Geometry, box, building, city, house, level, moved, rectangle, solid, surface

HOUSE = house(0, 0)
KINDS = ["GroundSurface"] + ["WallSurface"] * 4 + ["RoofSurface"] * 2


def labelled(objects, labels, **layout):
    """`labels` has, by id, the surface or its type for each face of the object's last geometry."""
    document = city(objects, **{"scale": 0.001, **layout})
    for name, kinds in labels.items():
        geometry, values = document["CityObjects"][name]["geometry"][-1], list(range(len(kinds)))
        surfaces = [{"type": kind} if isinstance(kind, str) else kind for kind in kinds]
        geometry["semantics"] = {"surfaces": surfaces, "values": [values] if geometry["type"] == "Solid" else values}
    return document


def relief(*outlines, height=lambda x, y: 0, kind="TINRelief"):
    """Each convex outline as a fan of triangles."""
    rings = [[(x, y, height(x, y)) for x, y in outline] for outline in outlines]
    faces = [[[ring[0], *ring[i : i + 2]]] for ring in rings for i in range(1, len(ring) - 1)]
    return {"type": kind, "geometry": [Geometry("MultiSurface", faces, "1")]}


def with_window(x, y=0):
    window = [[(x, y, 1), (x + 1, y, 1), (x + 1, y, 2), (x, y, 2)]]
    return labelled(
        {"example": surface(HOUSE[1], window)}, {"example": ["WallSurface", {"type": "Window", "parent": 0}]}
    )


def with_room(east):
    room = {"type": "BuildingRoom", "parents": ["example"], "geometry": [solid(box(5, 1, 0, east, 3, 3))]}
    objects = {
        "room": room,
        "other": solid(moved(HOUSE, 20)),
        "example": {"geometry": [solid(HOUSE)], "children": ["room"]},
    }
    return city(objects, scale=0.001)


def with_surfaces(lift):
    both = [solid(HOUSE), surface(*HOUSE[:6], moved(HOUSE[6], dz=lift))]
    return labelled({"example": both}, {"example": KINDS})


def of_height(stated, lod="2"):
    return city(
        {"example": {"geometry": [solid(HOUSE, lod=lod)], "attributes": {"measuredHeight": stated}}}, scale=0.001
    )


def within(east):
    return city({"example": solid(HOUSE)}, scale=0.001) | {"metadata": {"geographicalExtent": [0, 0, 0, east, 6, 8]}}


def on_ground(lift):
    return city({"example": solid(moved(HOUSE, dz=lift)), "ground": relief(rectangle(-2, -2, 10, 8))}, scale=0.001)


def examples():
    """A document for each code, but 661, which JSON's keys cannot show in one."""
    frame = [rectangle(0, 0, 6, 2), rectangle(0, 2, 2, 4), rectangle(4, 2, 6, 4), rectangle(0, 4, 6, 6)]
    return {
        651: city(building("example", solid(box(0, 0, 0, 4, 4, 4)), solid(box(5, 1, 0, 7, 3, 2))), scale=0.001),
        652: labelled({"example": surface(*HOUSE[:6], [HOUSE[6][0][::-1]])}, {"example": KINDS}),
        653: with_surfaces(1),
        654: with_window(7.5),
        655: with_room(10),
        656: of_height(20),
        657: city({"example": relief(*frame)}, scale=0.001),
        662: within(7),
        663: labelled({"example": surface([level(rectangle(0, 0, 4, 4), 0)])}, {"example": ["RoofSurface"] * 2}),
        821: on_ground(1),
        822: on_ground(-9),
    }
