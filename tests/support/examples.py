"""The sample town, and a minimal example of each error code. Running this writes them to autotest_data."""
import json
from pathlib import Path

from support import deliveries, plans, structures
from support.markup import city_model, feature, gml, indoor, linked_building, wall
from support.models import (
    bipyramid,
    box,
    building,
    city,
    closed,
    composite,
    cone,
    flipped,
    house,
    inverted,
    level,
    moved,
    prism,
    rectangle,
    replaced,
    sequence,
    solid,
    surface,
)

SQUARE = level(rectangle(0, 0, 4, 4), 0)
BLOCK = box(0, 0, 0, 4, 4, 4)
INNER = box(1, 1, 1, 3, 3, 3)


def face_with(*holes):
    return surface([SQUARE, *(level(hole[::-1], 0) for hole in holes)])


def dented(shell, apex):
    """A prism whose roof is replaced by triangles to a point."""
    return [shell[0], *cone(shell[1][0], apex), *shell[2:]]


GEOMETRIES = {
    101: surface([SQUARE], [[(4, 0, 0), (4, 0, 3)]]),
    102: surface([SQUARE[:3] + SQUARE[2:]]),
    104: surface([[SQUARE[i] for i in (0, 2, 1, 3)]]),
    201: face_with(rectangle(3, 1, 5, 2)),
    202: face_with(rectangle(1, 1, 3, 3), rectangle(1, 1, 3, 3)),
    203: solid(replaced(BLOCK, (4, 4, 4), (4, 4, 5))),
    204: surface(
        [
            [
                (0, 0, 0),
                (2, 0, 0),
                (2.005, 0, 0.005),
                (4, 0, 0.005),
                (4, 4, 0.005),
                (2.005, 4, 0.005),
                (2, 4, 0),
                (0, 4, 0),
            ]
        ]
    ),
    205: face_with([(0, 2), (2, 1), (4, 2), (2, 3)]),
    206: face_with(rectangle(5, 1, 6, 2)),
    207: face_with(rectangle(0.5, 0.5, 3.5, 3.5), rectangle(1.5, 1.5, 2.5, 2.5)),
    208: surface([SQUARE, level(rectangle(1, 1, 3, 3), 0)]),
    301: solid([BLOCK[0], *BLOCK[4:]]),
    302: solid([BLOCK[0], *BLOCK[2:]]),
    303: solid(box(0, 0, 0, 2, 2, 2) + box(2, 2, 0, 4, 4, 2)),
    305: solid(BLOCK + box(5, 0, 0, 7, 2, 2)),
    306: solid(dented(BLOCK, (2, 2, -2))),
    307: solid([BLOCK[0], flipped(BLOCK[1]), *BLOCK[2:]]),
    401: solid(BLOCK, inverted(box(1, 1, 3, 3, 3, 5))),
    402: solid(BLOCK, inverted(INNER), inverted(INNER)),
    403: solid(BLOCK, inverted(box(5, 1, 1, 7, 3, 3))),
    404: solid(BLOCK, inverted(bipyramid(level(rectangle(0, 0, 4, 4), 2), (2, 2, 3), (2, 2, 1)))),
    405: solid(inverted(BLOCK)),
    501: composite(BLOCK, box(3, 1, 0, 6, 3, 2)),
    502: composite(BLOCK, BLOCK),
    503: composite(BLOCK, box(4, 4, 0, 6, 6, 2)),
    902: solid([]),
}
OBJECTS = {code: {"example": geometry} for code, geometry in GEOMETRIES.items()}
OBJECTS[601] = building("example", solid(BLOCK), solid(box(3, 1, 0, 6, 3, 2)))


def town():
    def home(shell, year, **more):
        return {"geometry": [solid(shell)], "attributes": {"year": year, **more}}

    mill = house(36, 14)
    return {
        "bakery": home(house(0, 0), 1902, listed=True, street="Mühlenweg"),
        "school": home(prism(rectangle(12, 0, 32, 10), 0, 7, [rectangle(18, 3, 26, 7)[::-1]]), 1964, height=7.0),
        "barn": home(house(36, 0)[1:], 1880, note="has no floor"),
        "inn": home(replaced(house(0, 14), (8, 14, 5), (8, 14, 5.2)), 1755, note="has a warped roof"),
        "kiosk": home(inverted(box(12, 14, 0, 15, 17, 3)), 2001, note="is inside out"),
        "tower": home(dented(box(24, 14, 0, 28, 18, 12), (26, 16, -1)), 1610, note="has its spire upside down"),
        "mill": home([flipped(mill[0]), *mill[1:]], 1820, note="has a flipped floor"),
        **building("terrace", solid(house(0, 26)), solid(house(8, 26, eaves=4, ridge=6))),
        **building("farm", solid(house(24, 26)), solid(box(31.5, 27, 0, 36, 31, 3))),
        "square": {"type": "LandUse", "geometry": [surface([level(rectangle(16, 13, 22, 24), 0)])]},
    }


def indoor_examples():
    """Two rooms and a transition between them."""
    rooms = {"hall": BLOCK, "kitchen": box(4, 0, 0, 8, 4, 4)}
    sound = indoor(rooms, [("hall", "kitchen")])
    return sound, {
        701: indoor(rooms | {"kitchen": box(3, 0, 0, 8, 4, 4)}, [("hall", "kitchen")]),
        702: sound.replace("<gml:pos>2.0 2.0 2.0<", "<gml:pos>2.0 2.0 6.0<"),
        703: sound.replace('<duality xlink:href="#kitchen"/>', '<duality xlink:href="#pantry"/>'),
        704: indoor(rooms | {"kitchen": box(4.3, 0, 0, 8, 4, 4)}, [("hall", "kitchen")]),
    }


def other_formats():
    flat, faulty = indoor_examples()
    unclosed = gml(solid(BLOCK)).replace(" 0 4 0</gml:posList>", " 0 3 0</gml:posList>", 1)
    shed = moved(house(0, 0), 85000, 447000)
    indexed = city({"shed": solid(shed)})
    geometry = indexed["CityObjects"]["shed"]["geometry"][0] | {"vertices": indexed["vertices"]}
    place = {"type": "Polyhedron", "coordinates": closed([shed])}
    return {
        "flat.indoor.gml": flat,
        **{f"errors/{code}.gml": text for code, text in faulty.items()},
        "errors/103.gml": city_model(feature("example", f"<bldg:lod2Solid>{unclosed}</bldg:lod2Solid>")),
        "errors/609.gml": city_model(feature("example", wall(gml(surface(BLOCK[2]))))),
        "shed.gml": city_model(
            linked_building("shed", shed, "<gml:name>Böhm's shed</gml:name>"), srs="urn:ogc:def:crs:EPSG::7415"
        ),
        "shed.fg.json": json.dumps({"type": "Feature", "id": "shed", "coordRefSys": "[EPSG:7415]", "place": place})
        + "\n",
        "shed.tu3d.json": json.dumps({"type": "tu3djson", "features": [{"type": "Shed", "geometry": geometry}]}) + "\n",
    }


def files():
    """The text of each file, by its path in autotest_data."""

    def text(document):
        objects = ",\n".join(
            f"  {json.dumps(name)}: {json.dumps(item, ensure_ascii=False)}"
            for name, item in document["CityObjects"].items()
        )
        members = (
            f'"{key}": ' + ("{\n" + objects + "\n }" if key == "CityObjects" else json.dumps(value))
            for key, value in document.items()
        )
        return "{" + ",\n ".join(members) + "}\n"

    crs = "https://www.opengis.net/def/crs/EPSG/0/7415"
    return {
        **other_formats(),
        **plans.files(),
        "pair.city.jsonl": "".join(json.dumps(line) + "\n" for line in sequence([OBJECTS[601], OBJECTS[302]])),
        "errors/901.off": "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 7\n",
        "errors/904.txt": "This is no geometry.\n",
        "errors/907.off": "OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 -3.4e38\n3 0 1 2\n",
        "town.city.json": text(city(town(), shift=(85000, 447000, 0), scale=0.001, crs=crs)),
        "errors/661.city.jsonl": "".join(json.dumps(line) + "\n" for line in sequence([{"twin": solid(BLOCK)}] * 2)),
        **{f"errors/{code}.city.json": text(document) for code, document in deliveries.examples().items()},
        **{f"errors/{code}.city.json": text(city(objects, scale=0.001)) for code, objects in OBJECTS.items()},
    }


if __name__ == "__main__":
    for name, content in files().items():
        (Path(__file__).parents[2] / "autotest_data" / name).write_text(content, encoding="utf-8")
    structures.write_examples(Path(__file__).parents[2] / "autotest_data" / "errors")
