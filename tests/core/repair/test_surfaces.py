"""Composite surfaces, holes whose rims are bent, and faces that stand in unusual places of their file."""
import json
from pathlib import Path
from xml.etree import ElementTree

import pytest
from pytest import approx

from support import tagged, valid3d, write
from support.deliveries import HOUSE, KINDS
from support.examples import BLOCK, SQUARE
from support.markup import city_model, feature, gml, member, polygon, wall
from support.models import city, flipped, level, rectangle, replaced, solid, surface
from support.references import broken_references, named

WARPED = [replaced(SQUARE, (4, 4, 0), (4, 4, 0.5))]


def tile(x, y, z=0):
    return [level(rectangle(x, y, x + 2, y + 2), z)]


def sheet(*faces):
    return surface(*faces, type="CompositeSurface")


def repaired(item, *options):
    """Its row, whose codes and area a check of the written file must bear out."""
    valid3d("repair", write("in.city.json", city({"it": item}, scale=0.001)), "-o", "fixed.city.json", *options)
    tags = json.loads(Path("fixed.city.json").read_text())["CityObjects"]["it"]["attributes"]
    (row,) = tagged("fixed.city.json")
    assert (row["v3d_codes"], row["v3d_area"]) == (tags["v3d_codes"], approx(tags["v3d_area"]))
    return tags


@pytest.mark.parametrize(
    "faces, code, kind, moves",
    [
        ([tile(0, 0), tile(2, 0), flipped(tile(4, 0))], "307", "CompositeSurface", 0),
        ([tile(0, 0), tile(2, 0), tile(4, 0, 0.004)], "305", "CompositeSurface", 0.004),
        ([tile(0, 0), tile(2, 0), tile(4, 1)], "305", "CompositeSurface", 0),
        ([tile(0, 0), tile(2, 0), tile(9, 0)], "305", "MultiSurface", 0),
        ([tile(0, 0), tile(2, 0), tile(4, 0), tile(2, 0)], "303", "CompositeSurface", 0),
    ],
    ids=["flipped", "crack", "T-junction", "apart", "doubled"],
)
def test_a_composite_surface_keeps_its_area(faces, code, kind, moves):
    tags = repaired(sheet(*faces))
    assert (tags["v3d_valid"], tags["v3d_fixed"], tags["v3d_type"]) == (True, code, kind)
    assert (tags["v3d_area"], tags["v3d_added"]) == (approx(12, abs=1e-3), 0) and tags["v3d_moved"] <= moves


def test_a_terrain_in_pieces_stays_one_surface_and_invalid():
    triangles = [[[(x, 0, 0), (x + 2, 0, 0), (x, 2, 0)]] for x in (0, 9)]
    tags = repaired({"type": "TINRelief", "geometry": [sheet(*triangles)]})
    assert (tags["v3d_codes"], tags["v3d_type"], tags["v3d_area"]) == ("305", "CompositeSurface", 4)
    assert tags["v3d_msg"].startswith("not repaired: ")


@pytest.mark.parametrize("gone", [(1, 2), (2, 3)], ids=str)
def test_a_hole_round_an_edge_is_closed_by_the_two_faces_that_are_gone(gone):
    tags = repaired(solid([face for i, face in enumerate(BLOCK) if i not in gone]))
    assert (tags["v3d_valid"], tags["v3d_fixed"], tags["v3d_moved"]) == (True, "302", 0)
    assert (tags["v3d_volume"], tags["v3d_added"]) == approx((64, 32))


def test_a_window_keeps_its_wall_when_the_surfaces_of_two_geometries_become_one_solid():
    pane = [(1, 0, 1), (2, 0, 1), (2, 0, 2), (1, 0, 2)]
    document = city({"it": [surface(HOUSE[0], *HOUSE[2:]), surface(HOUSE[1] + [pane[::-1]], [pane])]}, scale=0.001)
    first, second = document["CityObjects"]["it"]["geometry"]
    first["semantics"] = {"surfaces": [{"type": kind} for kind in KINDS[:1] + KINDS[2:]], "values": [*range(6)]}
    front = [{"type": "WallSurface", "children": [1], "name": "front"}, {"type": "Window", "parent": 0}]
    second["semantics"] = {"surfaces": front, "values": [0, 1]}
    valid3d("repair", write("in.city.json", document), "--as-solid", "-o", "fixed.city.json")
    (geometry,) = json.loads(Path("fixed.city.json").read_text())["CityObjects"]["it"]["geometry"]
    surfaces = geometry["semantics"]["surfaces"]
    front, window = (surfaces[i] for i in geometry["semantics"]["values"][0][6:])
    assert (geometry["type"], front["name"], window["type"]) == ("Solid", "front", "Window")
    assert surfaces[window["parent"]] is front and [surfaces[i] for i in front["children"]] == [window]


def reversed_surface(base):
    return f'<gml:OrientableSurface orientation="-">{member(base, "baseSurface")}</gml:OrientableSurface>'


@pytest.mark.parametrize(
    "content",
    [
        f"<bldg:lod2Geometry>{polygon(WARPED, 'p')}</bldg:lod2Geometry>",
        f"<bldg:lod2Geometry>{reversed_surface(polygon(flipped(WARPED), 'p'))}</bldg:lod2Geometry>",
        wall(f"<gml:MultiSurface>{member(polygon(WARPED, 'p'), 'surfaceMembers')}</gml:MultiSurface>"),
        '<bldg:lod2Geometry xlink:href="#p"/>' + wall(gml(surface(polygon(WARPED, "p")))),
    ],
    ids=["alone", "reversed", "in a list", "linked"],
)
def test_a_polygon_of_citygml_is_split_wherever_it_stands(content):
    (before,) = tagged(write("in.gml", city_model(feature("b", content))))
    valid3d("repair", "in.gml", "-o", "fixed.gml")
    (after,) = tagged("fixed.gml")
    assert (before["v3d_codes"], after["v3d_codes"], after["wkt"].count("((")) == ("203", "", 2)
    assert after["v3d_area"] == approx(16.1, abs=0.05) and not broken_references("fixed.gml")
    properties = named(ElementTree.parse("fixed.gml").getroot(), "lod2Geometry")
    assert [len(it) for it in properties] == [1] * content.count("<bldg:lod2Geometry")
