"""A tagged layer that was edited gets the verdicts that its rows now deserve."""

import pytest
from osgeo import gdal, ogr

from support import make_layer, rows, run, tagged, write
from support.examples import BLOCK
from support.models import building, city, house, moved, solid, wkt

APART = building("a", solid(BLOCK), solid(moved(BLOCK, 4))) | building("b", solid(moved(BLOCK, 6)))
OVERLAPPING = building("a", solid(BLOCK), solid(moved(BLOCK, 1))) | building("b", solid(moved(BLOCK, 20)))


def edited(model, *edits):
    """An edit is the id of a row, or None for a new one, and its new values; or None for those to delete it."""
    gdal.VectorTranslate("a.gpkg", f"VALID3D:{write('a.json', city(model))}")
    dataset = ogr.Open("a.gpkg", 1)
    layer = dataset.GetLayer()
    for name, values in edits:
        row = next(row for row in layer if row["id"] == name) if name else ogr.Feature(layer.GetLayerDefn())
        if values is None:
            layer.DeleteFeature(row.GetFID())
            continue
        for field, value in values.items():
            if field == "faces":
                row.SetGeometry(ogr.CreateGeometryFromWkt(wkt(value)))
            elif field == "fid":
                row.SetFID(value)
            else:
                row[field] = value
        (layer.SetFeature if name and "fid" not in values else layer.CreateFeature)(row)
    return "a.gpkg"


def faults(path):
    """One more check of the result must find the same."""
    gdal.VectorTranslate("again.gpkg", f"VALID3D:{path}")
    first, second = (
        sorted((row["id"], row["v3d_codes"]) for row in rows(source) if row["v3d_codes"])
        for source in ("again.gpkg", "VALID3D:again.gpkg")
    )
    assert second == first
    return dict(first)


def added(parent, faces, **more):
    return None, {"id": "new", "parent": parent, "type": "BuildingPart", "lod": "2", "faces": faces, **more}


CASES = {
    "nothing": (APART, [], []),
    "moved": (APART, [("a-1", {"faces": moved(BLOCK, 1)})], ["a-0", "a-1"]),
    "other faces": (APART, [("a-1", {"faces": house(1, 1)})], ["a-0", "a-1"]),
    "other faces, apart": (OVERLAPPING, [("a-1", {"faces": house(9, 9)})], []),
    "deleted": (OVERLAPPING, [("a-1", None)], []),
    "building's row deleted": (OVERLAPPING, [("a", None)], ["a-0", "a-1"]),
    "added": (APART, [added("a", moved(BLOCK, -1))], ["a-0", "new"]),
    "added to a single part": (APART, [added("b", moved(BLOCK, 9))], ["b-0", "new"]),
    "added to a part": (APART, [added("a-1", moved(BLOCK, -1))], ["a-0", "new"]),
    "added at another level": (APART, [added("a", BLOCK, lod="1")], []),
    "added to the building itself": (APART, [added(None, moved(BLOCK, -1), id="a", type="Building")], ["a", "a-0"]),
    "given to an empty building": (OVERLAPPING, [("b-0", None), ("a-1", {"parent": "b"})], []),
    "copied": (APART, [("b-0", {"fid": 99, "id": "copy"})], ["b-0", "copy"]),
    "given to a building": (APART, [("a-1", {"parent": "b"})], ["a-1", "b-0"]),
    "taken from a building": (OVERLAPPING, [("a-1", {"parent": "b"})], []),
    "made a building": (OVERLAPPING, [("a-1", {"parent": None, "type": "Building"})], []),
    "put at another level": (OVERLAPPING, [("a-1", {"lod": "1"})], []),
}


@pytest.mark.parametrize("model, edits, overlapping", CASES.values(), ids=CASES)
def test_parts_after_an_edit(model, edits, overlapping):
    assert faults(edited(model, *edits)) == dict.fromkeys(overlapping, "601")


def test_the_command_keeps_the_ties_too():
    path = edited(APART, ("a-1", {"faces": house(1, 1)}), added("b", moved(BLOCK, 9)))
    assert {row["id"] for row in tagged(path) if row["v3d_codes"] == "601"} == {"a-0", "a-1", "b-0", "new"}


def test_an_edited_row_is_checked_as_what_it_now_is():
    assert faults(edited(APART, ("a-1", {"faces": BLOCK[1:]}), added("a", BLOCK[:1]))) == {"a-1": "302"}


def test_a_solid_that_has_lost_roof_and_floor_is_still_held_to_be_one():
    walls = [face for face in BLOCK if len({z for _, _, z in face[0]}) > 1]
    assert faults(edited(APART, ("b-0", {"faces": walls}))) == {"b-0": "302"}


@pytest.mark.parametrize("order", ["fid DESC", "length(id), fid"])
def test_an_added_part_in_any_order_of_rows(order):
    edited(APART, added("b", moved(BLOCK, 9)))
    run("ogr2ogr", "b.gpkg", "a.gpkg", "-unsetFid", "-sql", f"SELECT * FROM a ORDER BY {order}")
    assert faults("b.gpkg") == {"b-0": "601", "new": "601"}


def test_tiles_with_the_same_ids_are_not_tied_by_a_merge():
    edited(APART)
    run("ogr2ogr", "b.gpkg", f"VALID3D:{write('a.json', city(building('z', solid(BLOCK)) | APART))}")
    run("ogr2ogr", "-append", "a.gpkg", "b.gpkg", "-unsetFid")
    assert faults("a.gpkg") == {}


@pytest.mark.parametrize("kept, expected", [(2, ""), (1, "302")])
def test_a_row_of_a_group_that_was_split_into_triangles(kept, expected):
    faces = {str(i): wkt([face]) for i, face in enumerate(BLOCK)}
    run("ogr2ogr", "a.gpkg", "VALID3D:" + make_layer("in.gpkg", faces, id=["a"] * 6), "-oo", "GROUP_BY=id")
    dataset = ogr.Open("a.gpkg", 1)
    row, (a, b, c, d) = dataset.GetLayer().GetFeature(1), BLOCK[0][0]
    row.SetGeometry(ogr.CreateGeometryFromWkt(wkt([[[a, b, c]], [[a, c, d]]][:kept])))
    dataset.GetLayer().SetFeature(row)
    del dataset
    assert [(row["v3d_type"], row["v3d_codes"]) for row in tagged("a.gpkg")] == [("Solid", expected)] * 6


def test_loose_faces_that_were_made_an_open_solid():
    path = make_layer("a.gpkg", {"a": wkt(BLOCK[1:])}, v3d_type=["MultiSurface"], v3d_layout=["5 guessed"])
    assert tagged(path)[0]["v3d_codes"] == "302"
