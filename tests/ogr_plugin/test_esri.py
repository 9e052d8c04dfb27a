"""What GDAL does to Esri's formats is not blamed on the data."""

from pathlib import Path

import pytest

from support import TOWN, TOWN_CODES, make_layer, report, rows, run, tagged, valid3d
from support.examples import BLOCK, INNER
from support.layers import FAN, OUTER_RING, STRIP, write_multipatch
from support.models import flipped, house, inverted, moved, prism, rectangle, wkt


@pytest.mark.parametrize("turn", [1, -1])
def test_strips_and_fans_in_either_winding(turn):
    outline = rectangle(0, 0, 4, 4)[::turn]
    walls = [(x, y, z) for x, y in outline + outline[:1] for z in (4, 0)]
    roof = [(2, 2, 7)] + [(x, y, 4) for x, y in outline + outline[:1]]
    floor = [(x, y, 0) for x, y in (outline + outline[:1])[::-1]]
    (row,) = tagged(write_multipatch([(STRIP, walls), (FAN, roof), (OUTER_RING, floor)]))
    assert (row["v3d_type"], row["v3d_codes"], row["v3d_volume"]) == ("Solid", "", 80)
    assert tagged(write_multipatch([(STRIP, walls), (FAN, roof), (OUTER_RING, floor[::-1])]))[0]["v3d_codes"] == "307"
    assert tagged(write_multipatch([(STRIP, walls), (FAN, roof)]))[0]["v3d_codes"] == "302"


def test_the_winding_is_the_same_throughout_a_geometry():
    shapes = {"hollow": inverted(BLOCK) + INNER, "mixed": BLOCK + inverted(moved(INNER, 9))}
    run(
        "ogr2ogr",
        "a.shp",
        make_layer("a.gpkg", {name: wkt(faces) for name, faces in shapes.items()}),
        "-lco",
        "SHPT=MULTIPATCH",
    )
    assert [(row["v3d_codes"], row["v3d_volume"]) for row in tagged("a.shp")] == [("", 56), ("405", None)]


@pytest.mark.parametrize("output", ["a.shp", "a.gdb"])
def test_faces_are_recovered_from_polygon_shapes(output):
    pane = [(1, 0, 1), (3, 0, 1), (3, 0, 3), (1, 0, 3)]
    shapes = {
        "house": house(0, 0),
        "yard": prism(rectangle(0, 0, 9, 9), 0, 3, [rectangle(3, 3, 6, 6)[::-1]]),
        "window": [*BLOCK[:2], BLOCK[2] + flipped([pane]), [pane], *BLOCK[3:]],
        "open": house(0, 0)[1:],
    }
    source = make_layer("a.gpkg", {name: wkt(faces) for name, faces in shapes.items()})
    run(
        "ogr2ogr", output, source, "-nlt", "MULTIPOLYGONZ", "-f", "OpenFileGDB" if "gdb" in output else "ESRI Shapefile"
    )
    found = tagged(output)
    assert [(row["v3d_codes"], round(row["v3d_volume"] or 0)) for row in found] == [
        ("", 312),
        ("", 216),
        ("", 64),
        ("302", 0),
    ]
    (warning,) = report(output)["warnings"]
    assert "orientation (208, 307, 405) cannot be checked; store solids as multipatch" in warning


def test_a_shapefile_is_written_as_multipatch_and_damaging_formats_get_a_warning():
    assert valid3d("check", TOWN, "-o", "a.shp", "--keep", "invalid").err.count("damages solids") == 0
    assert Path("a.shp").read_bytes()[32] == 31 and len(rows("a.shp")) == 7  # the type of its shapes
    expected = {name: found for name, found in TOWN_CODES.items() if found in ("203", "302", "306", "307")}
    assert expected.items() <= {row["id"]: row["v3d_codes"] for row in tagged("a.shp")}.items()
    for words in ["b.gdb"], ["b.shp", "--lco", "SHPT=POLYGONZ"], ["b.geojson", "--lco", "RFC7946=YES"]:
        assert valid3d("check", TOWN, "-o", *words).err.count("which damages solids") == 1
