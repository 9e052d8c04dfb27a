"""One building that grows with `count`, in the ways that invite quadratic work from the rules for a delivery."""
import json
import math
from dataclasses import dataclass, field
from typing import Any, Callable, Iterator, Optional

Point = tuple[float, float, float]
Face = list[Point]
TURN = 0.3  # radians, so that no wall runs along an axis
GROUND, ROOF, SOUTH, EAST, NORTH, WEST = range(6)
SIDES = ("0264", "1573", "0451", "4675", "6237", "2013")  # the corners of a box, with x, y and z as three bits


@dataclass
class Building:
    """Each part and each room is a solid. The windows belong to the one wall."""

    solid: list[Face] = field(default_factory=list)
    parts: list[list[Face]] = field(default_factory=list)
    rooms: list[list[Face]] = field(default_factory=list)
    wall: list[Face] = field(default_factory=list)
    windows: list[Face] = field(default_factory=list)
    height: Optional[float] = None  # as each part states it


def box(x: float, y: float, z: float, width: float = 4, depth: float = 4, height: float = 4) -> list[Face]:
    corners = [(x + width * (bits >> 2), y + depth * (bits >> 1 & 1), z + height * (bits & 1)) for bits in range(8)]
    return [[corners[int(corner)] for corner in side] for side in SIDES]


def cells(count: int) -> list[tuple[int, int]]:
    """The first so many of a square."""
    return [divmod(number, math.ceil(math.sqrt(count))) for number in range(count)]


def hall(count: int) -> list[Face]:
    """A closed shell round that square, with a face of ground and one of roof for each cell of 4 m."""
    taken, faces = set(cells(count)), []
    for x, y in cells(count):
        beside = {SOUTH: (x, y - 1), EAST: (x + 1, y), NORTH: (x, y + 1), WEST: (x - 1, y)}
        faces += [face for side, face in enumerate(box(4 * x, 4 * y, 0)) if beside.get(side) not in taken]
    return faces


def parts(count: int) -> Building:
    """parts wall to wall"""
    return Building(parts=[box(4 * x, 4 * y, 0) for x, y in cells(count)], height=4)


def apart(count: int) -> Building:
    """parts that stand 1 m apart"""
    return Building(parts=[box(5 * x, 5 * y, 0) for x, y in cells(count)])


def tower(count: int) -> Building:
    """parts on top of each other"""
    return Building(parts=[box(0, 0, 4 * floor) for floor in range(count)])


def podium(count: int) -> Building:
    """parts on the roof of one detailed part, with which they share no corner"""
    return Building(parts=[hall(count), *(box(4 * x + 1, 4 * y + 1, 4, 2, 2) for x, y in cells(count))])


def rooms(count: int, lift: float = 0) -> Building:
    """rooms in a detailed hall"""
    return Building(solid=hall(count), rooms=[box(4 * x + 1, 4 * y + 1, 1 + lift, 2, 2, 2) for x, y in cells(count)])


def attics(count: int) -> Building:
    """rooms that all stick out of its roof by 0.5 m"""
    return rooms(count, 1.5)


def windows(count: int, recess: float = 0) -> Building:
    """windows in one flat wall"""
    return Building(
        wall=[box(4 * x, 0, 4 * z)[SOUTH] for x, z in cells(count)],
        windows=[box(4 * x + 1, recess, 4 * z + 1, 2, 2, 2)[SOUTH] for x, z in cells(count)],
    )


def strays(count: int) -> Building:
    """windows that all lie 2 m behind it"""
    return windows(count, 2)


def rotunda(count: int) -> Building:
    """windows in one round wall, each of which faces another way"""

    def panel(start: float, end: float, bottom: float, top: float) -> Face:
        left, right = ((count * math.cos(2 * math.pi * at / count), count * math.sin(2 * math.pi * at / count))
                       for at in (start, end))
        return [(*left, bottom), (*right, bottom), (*right, top), (*left, top)]

    return Building(
        wall=[panel(i, i + 1, 0, 4) for i in range(count)],
        windows=[panel(i + 0.25, i + 0.75, 1, 3) for i in range(count)],
    )


KINDS: tuple[Callable[[int], Building], ...] = parts, apart, tower, podium, rooms, attics, windows, strays, rotunda


def turned(point: Point) -> Point:
    x, y, z = point
    return round(x * math.cos(TURN) - y * math.sin(TURN), 3), round(x * math.sin(TURN) + y * math.cos(TURN), 3), z


def citygml(building: Building) -> Iterator[str]:
    def polygons(faces: list[Face]) -> str:
        rings = (" ".join(str(c) for point in face + face[:1] for c in turned(point)) for face in faces)
        return "".join(
            f"<surfaceMember><Polygon><exterior><LinearRing><posList>{ring}</posList></LinearRing></exterior>"
            "</Polygon></surfaceMember>\n"
            for ring in rings
        )

    def solid(faces: list[Face]) -> str:
        shell = f"<exterior><CompositeSurface>{polygons(faces)}</CompositeSurface></exterior>"
        return f"<b:lod4Solid><Solid>{shell}</Solid></b:lod4Solid>" if faces else ""

    def surface(faces: list[Face]) -> str:
        return f"<b:lod4MultiSurface><MultiSurface>{polygons(faces)}</MultiSurface></b:lod4MultiSurface>"

    def child(link: str, kind: str, name: str, content: str) -> str:
        return f'<b:{link}><b:{kind} gml:id="{name}">{content}</b:{kind}></b:{link}>'

    gml, city = "http://www.opengis.net/gml", "http://www.opengis.net/citygml"
    height = f"<b:measuredHeight>{building.height}</b:measuredHeight>" if building.height else ""
    yield f'<c:CityModel xmlns="{gml}" xmlns:gml="{gml}" xmlns:c="{city}/2.0" xmlns:b="{city}/building/2.0">'
    yield f'<c:cityObjectMember><b:Building gml:id="it">{height}{solid(building.solid)}'
    for i, part in enumerate(building.parts):
        yield child("consistsOfBuildingPart", "BuildingPart", f"part{i}", height + solid(part))
    for i, room in enumerate(building.rooms):
        yield child("interiorRoom", "Room", f"room{i}", solid(room))
    if building.wall:
        openings = (child("opening", "Window", f"window{i}", surface([it])) for i, it in enumerate(building.windows))
        yield child("boundedBy", "WallSurface", "wall", surface(building.wall) + "".join(openings))
    yield "</b:Building></c:cityObjectMember></c:CityModel>\n"


def cityjson(building: Building) -> Iterator[str]:
    numbers: dict[Point, int] = {}

    def rings(faces: list[Face]) -> list[Any]:
        return [[[numbers.setdefault(turned(point), len(numbers)) for point in face]] for face in faces]

    def solid(faces: list[Face]) -> list[Any]:
        return [{"type": "Solid", "lod": "3", "boundaries": [rings(faces)]}] if faces else []

    attributes = {"measuredHeight": building.height}
    whole: dict[str, Any] = {"type": "Building", "attributes": attributes, "geometry": solid(building.solid)}
    if building.wall:
        surfaces = [{"type": "WallSurface"}, *[{"type": "Window", "parent": 0}] * len(building.windows)]
        semantics = {"surfaces": surfaces, "values": [0] * len(building.wall) + list(range(1, len(surfaces)))}
        boundaries = rings(building.wall + building.windows)
        whole["geometry"].append({"type": "MultiSurface", "lod": "3", "boundaries": boundaries, "semantics": semantics})
    children = {
        f"{name}{i}": {"type": kind, "parents": ["it"], "attributes": attributes, "geometry": solid(faces)}
        for name, kind, solids in (("part", "BuildingPart", building.parts), ("room", "BuildingRoom", building.rooms))
        for i, faces in enumerate(solids)
    }
    objects = {"it": whole | {"children": list(children)}} | children
    transform = {"scale": [0.001] * 3, "translate": [0, 0, 0]}
    vertices = [[round(1000 * c) for c in point] for point in numbers]
    yield json.dumps(
        {"type": "CityJSON", "version": "2.0", "transform": transform, "CityObjects": objects, "vertices": vertices}
    )


def flat_terrain() -> Iterator[str]:
    """An ASCII grid at a height of 0, under all of them."""
    yield "ncols 2\nnrows 2\nxllcorner -100000\nyllcorner -100000\ncellsize 100000\n0 0\n0 0\n"
