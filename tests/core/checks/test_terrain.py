"""Buildings on a terrain: 821 and 822."""

import struct

import pytest
from osgeo import gdal, osr
from pytest import approx

from support import codes_by_id, failure, make_layer, report, rows, tagged, write
from support.deliveries import HOUSE, on_ground, relief
from support.models import box, building, city, moved, polycube, rectangle, solid, surface, wkt

EAST, NORTH = 85000, 447000


def raster(height=lambda x, y: 0, crs="EPSG:7415", corner=(EAST - 20, NORTH + 580), step=1, size=600):
    """`height` takes metres from the origin of the model, where the step is 1."""
    dataset = gdal.GetDriverByName("GTiff").Create("dtm.tif", size, size, 1, gdal.GDT_Float32)
    system = osr.SpatialReference()
    system.SetFromUserInput(crs)
    dataset.SetSpatialRef(system)
    dataset.SetGeoTransform([corner[0], step, 0, corner[1], 0, -step])
    dataset.GetRasterBand(1).SetNoDataValue(-9999)  # first, or GDAL may take blocks of zeros for empty ones
    values = [height(column - 19.5, 579.5 - row) for row in range(size) for column in range(size)]
    dataset.WriteRaster(0, 0, size, size, struct.pack(f"{len(values)}f", *values))
    return "dtm.tif"


def model(objects):
    return write("in.city.json", city(objects, shift=(EAST, NORTH, 0), scale=0.001, crs="EPSG:7415"))


@pytest.mark.parametrize("lift, expected", [(0.05, []), (0.051, [821]), (-7.999, []), (-8.001, [822])])
def test_thresholds_on_the_relief_of_the_input(lift, expected):
    assert report(write("in.city.json", on_ground(lift)), "--terrain", "self")["all_errors"] == expected
    assert report("in.city.json", "--terrain", "self", "--terrain-tol", "1", "--ignore", "822")["validity"]


def test_the_largest_gap_on_a_slope_by_every_kind_of_terrain():
    def slope(x, y):
        return -0.1 * x

    path = model({"near": solid(HOUSE), "far": solid(moved(HOUSE, 400, 300, -40.8))})
    write(
        "tin.city.json",
        city({"t": relief(rectangle(-20, -20, 500, 500), height=slope)}, shift=(EAST, NORTH, 0), crs="EPSG:7415"),
    )
    corners = [(EAST + x, NORTH + y, slope(x, y)) for x, y in rectangle(-20, -20, 500, 500)]
    write("tin.obj", "".join("v %s %s %s\n" % corner for corner in corners) + "f 1 2 3\nf 1 3 4\n")
    for terrain in raster(slope), "tin.city.json", "tin.obj", make_layer("tin.gpkg", {"t": wkt([[corners]])}):
        near, far = report(path, "--terrain", terrain)["features"]
        assert far["validity"] and near["errors"][0]["value"] == approx(0.8, abs=1e-3)
        assert near["errors"][0]["location"][0] == EAST + 8
        assert [row["v3d_codes"] for row in rows(f"VALID3D:{path}", TERRAIN=terrain)] == ["821", ""]


def test_overhangs_and_parts_on_parts_do_not_count_by_any_route():
    objects = building("stack", solid(box(0, 0, 0, 4, 4, 1)), solid(box(2, 0, 1, 8, 4, 3)))
    objects |= building("beside", solid(box(0, 10, 0, 4, 14, 3)), solid(box(4, 10, 0.5, 8, 14, 3)))
    objects["overhang"] = solid(moved(polycube({(0, 0, 0), (0, 0, 1), (1, 0, 1)}), 20))
    objects["no floor"] = surface(*moved(HOUSE[1:], 30, dz=0.2))
    objects["bridge"] = {"type": "Bridge", "geometry": [solid(box(50, 0, 5, 60, 4, 6))]}
    document = report(model(objects), "--terrain", raster())
    assert [name for name, codes in codes_by_id(document).items() if codes] == ["beside", "no floor"]
    tagged("in.city.json")
    assert [row["id"] for row in rows("VALID3D:out.gpkg", TERRAIN="dtm.tif") if row["v3d_codes"]] == [
        "beside-1",
        "no floor",
    ]


def test_no_data_is_unchecked_and_clashes_are_still_found():
    path = model(
        {"in a hole": solid(moved(HOUSE, 100)), "twin": solid(moved(HOUSE, 101)), "outside": solid(moved(HOUSE, -100))}
    )
    terrain = raster(lambda x, y: -9999 if x > 50 else 0)
    document = report(path, "--terrain", terrain)
    assert [(it["validity"], "821 and 822" in it["unchecked"]) for it in document["features"]] == [(None, True)] * 3
    assert report(path, "--terrain", terrain, "--clash")["all_errors"] == [801]


def test_another_crs_is_transformed_and_another_datum_is_told():
    path = model({"it": solid(moved(HOUSE, dz=1))})
    document = report(path, "--terrain", raster(crs="EPSG:4326+3855", corner=(4.3, 52.05), step=0.01, size=20))
    assert (
        document["features"][0]["errors"][0]["value"] == approx(1)
        and "another vertical datum" in document["warnings"][0]
    )


def test_a_terrain_that_is_none():
    path = model({"it": solid(HOUSE)})
    assert failure(path, "--terrain", "self") == "903 terrain self: the input has no TIN relief"
    assert failure(path, "--terrain", path).endswith("it is no raster, and has no TIN")
    assert failure(path, "--terrain", "missing.tif").startswith("901 terrain missing.tif: ")


@pytest.mark.parametrize("margin, validity, gaps", [(0.05, False, [1]), (0.2, None, [])])
def test_a_terrain_with_a_hole_for_the_building_gives_the_height_of_its_rim(margin, validity, gaps):
    west, south, east, north = -margin, -margin, 8 + margin, 6 + margin
    strips = rectangle(-9, -9, 19, south), rectangle(-9, north, 19, 19)
    strips += rectangle(-9, south, west, north), rectangle(east, south, 19, north)
    path = model({"it": solid(moved(HOUSE, dz=1)), "ground": relief(*strips)})
    it = report(path, "--terrain", "self")["features"][0]
    assert it["validity"] is validity and [error["value"] for error in it["errors"]] == approx(gaps)
