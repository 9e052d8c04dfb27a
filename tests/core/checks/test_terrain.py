"""Buildings on a terrain: 821 and 822."""

import struct
from pathlib import Path

import pytest
from osgeo import gdal, osr
from pytest import approx

from support import codes_by_id, failure, make_layer, report, rows, run, tagged, write
from support.deliveries import HOUSE, on_ground, relief
from support.models import box, building, city, moved, polycube, rectangle, solid, surface, wkt

EAST, NORTH = 85000, 447000


def system_of(crs):
    system = osr.SpatialReference()
    system.SetFromUserInput(crs)
    return system


def raster(height=lambda x, y: 0, crs="EPSG:7415", corner=(EAST - 20, NORTH + 580), step=1, size=600):
    """`height` takes metres from the origin of the model, where the step is 1."""
    dataset = gdal.GetDriverByName("GTiff").Create("dtm.tif", size, size, 1, gdal.GDT_Float32)
    dataset.SetSpatialRef(system_of(crs))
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


def small_raster(name="dtm.tif", height=0, unit="", crs="EPSG:28992", west=EAST - 20, driver="GTiff", options=()):
    """It is 600 m wide and high, and the origin of the model is near its lower left corner."""
    gdal.UseExceptions()
    dataset = gdal.GetDriverByName("MEM").Create("", 600, 600, 1, gdal.GDT_Int16)
    dataset.SetSpatialRef(system_of(crs))
    dataset.SetGeoTransform([west, 1, 0, NORTH + 580, 0, -1])
    dataset.GetRasterBand(1).Fill(height)
    dataset.GetRasterBand(1).SetUnitType(unit)
    gdal.GetDriverByName(driver).CreateCopy(name, dataset, options=list(options))
    return name


def is_refused(path, terrain, cause, *options, **open_options):
    """By the command, which then writes nothing, and by the driver."""
    message = failure(path, "--terrain", terrain, "-o", "never.gpkg", *options)
    assert message.startswith("901 ") and f"terrain {terrain}: " in message and cause in message, message
    assert "no data" not in Path("report.json").read_text() and not Path("never.gpkg").exists()
    chosen = [word for pair in (open_options | {"TERRAIN": terrain}).items() for word in ("-oo", "=".join(pair))]
    said = run("ogr2ogr", "-f", "Memory", "none", f"VALID3D:{path}", *chosen, status=1).err
    assert "901 " in said and f"terrain {terrain}: " in said and cause in said
    return True


@pytest.mark.parametrize(
    "name, driver, kept",
    [("a.tif", "GTiff", 0.9), ("a.tif", "GTiff", 0.0001), ("a.asc", "AAIGrid", 0.9), ("a.dat", "ENVI", 0.9)],
)
def test_a_raster_that_is_cut_off_even_where_no_building_stands(name, driver, kept):
    path = model({"it": solid(moved(HOUSE, 0, 500, 7))})
    whole = Path(small_raster(name, 7, driver=driver)).read_bytes()
    assert report(path, "--terrain", name)["validity"]
    assert is_refused(path, write(name, whole[: int(kept * len(whole))]), "cut off")


def test_a_mosaic_with_a_tile_that_is_cut_off_or_missing():
    path = model({"it": solid(HOUSE)})
    tiles = ("west.asc", -20), ("east.asc", 580)
    gdal.BuildVRT("all.vrt", [small_raster(name, west=EAST + x, driver="AAIGrid") for name, x in tiles])
    assert report(path, "--terrain", "all.vrt")["validity"]
    write("west.asc", Path("west.asc").read_bytes()[:9000])
    assert is_refused(path, "all.vrt", "west.asc: it is cut off")
    Path("east.asc").unlink()
    assert is_refused(path, "all.vrt", "east.asc is missing")


def test_a_raster_that_is_damaged_under_a_building():
    path = model({"it": solid(moved(HOUSE, 0, 0, 7))})
    small_raster(height=7, options=["TILED=YES", "COMPRESS=DEFLATE"])
    dataset = gdal.Open("dtm.tif")
    start = int(dataset.GetRasterBand(1).GetMetadataItem("BLOCK_OFFSET_0_2", "TIFF"))
    whole = Path("dtm.tif").read_bytes()
    write("dtm.tif", whole[:start] + b"\xff" * 8 + whole[start + 8 :])
    assert is_refused(path, "dtm.tif", "from column 0, row 512 on")
    assert is_refused(path, "dtm.tif", "it is damaged", "--clash", CLASH="YES")
    faces = {str(i): wkt([[[(EAST + x, NORTH + y, z) for x, y, z in face[0]]]]) for i, face in enumerate(HOUSE)}
    layer = make_layer("faces.gpkg", faces, house=["one"] * len(faces))
    assert is_refused(layer, "dtm.tif", "it is damaged", "--group-by", "house", GROUP_BY="house")


def test_a_tin_of_which_a_part_cannot_be_read():
    path = model({"it": solid(HOUSE)})
    near, far = ([(EAST + x, NORTH + y, 0) for x, y in rectangle(west, -20, west + 50, 30)] for west in (-20, 30))
    make_layer("far.gpkg", {"far": wkt([[far]])})
    make_layer("tin.gpkg", {"far": wkt([[far]]), "near": wkt([[near]])})
    run("ogr2ogr", "tin.shp", "tin.gpkg", "-lco", "SHPT=POLYGONZ")
    layer = '<OGRVRTLayer name="{0}"><SrcDataSource>{0}.gpkg</SrcDataSource><SrcLayer>things</SrcLayer></OGRVRTLayer>'
    layers = layer.format("far") + layer.format("tin")
    write("both.vrt", f"<OGRVRTDataSource>{layers}</OGRVRTDataSource>")
    write("union.vrt", f'<OGRVRTDataSource><OGRVRTUnionLayer name="u">{layers}</OGRVRTUnionLayer></OGRVRTDataSource>')
    for terrain in "tin.shp", "both.vrt", "union.vrt":
        assert report(path, "--terrain", terrain)["validity"]
    Path("tin.gpkg").unlink()
    assert is_refused(path, "both.vrt", "tin.gpkg") and is_refused(path, "union.vrt", "tin.gpkg")
    assert is_refused(path, write("tin.shp", Path("tin.shp").read_bytes()[:-30]), "")
    tin = city({"far": relief(rectangle(30, -20, 80, 30)), "near": relief(rectangle(-20, -20, 30, 30))})
    tin["CityObjects"]["near"]["geometry"][0]["boundaries"][0][0][0] = 999
    assert is_refused(path, write("tin.city.json", tin), "out of range")


@pytest.mark.parametrize(
    "spellings, metres",
    [
        (["", "m", "Meters", "m a.s.l.", "metres above sea level", "unspecified"], 1),
        (["cm", "centimeters"], 0.01),
        (["mm"], 0.001),
        (["ft", "Feet", "international foot"], 0.3048),
        (["ftUS", "US survey foot", "us-ft", "Foot_US", "EPSG:9003"], 1200 / 3937),
        (["Clarke's foot"], 0.3047972654),
    ],
    ids=lambda value: str(value)[-12:],
)
def test_the_unit_of_heights(spellings, metres):
    path = model({"it": solid(moved(HOUSE, dz=20_001))})
    for unit in spellings:
        (error,) = report(path, "--terrain", small_raster(height=20_000, unit=unit))["features"][0]["errors"]
        assert error["value"] == approx(20_001 - 20_000 * metres, abs=1e-6), unit


def test_a_unit_from_the_crs_and_one_that_is_unknown():
    path = model({"it": solid(moved(HOUSE, dz=400))})
    (error,) = report(path, "--terrain", small_raster(height=1000, crs="EPSG:28992+6360"))["features"][0]["errors"]
    assert error["value"] == approx(400 - 1000 * 1200 / 3937, abs=1e-6)
    for unit in "cubit", "degree":
        message = failure(path, "--terrain", small_raster(unit=unit))
        assert message.startswith(f"903 terrain dtm.tif: its heights are in '{unit}', which is no known unit")


def patch(name, height=10, unit="", crs="EPSG:28992", west=EAST - 20, scale=(1, 0), driver="GTiff", options=()):
    """It is 40 m wide and high, round the origin of the model."""
    gdal.UseExceptions()
    dataset = gdal.GetDriverByName("MEM").Create("", 40, 40, 1, gdal.GDT_Float32)
    dataset.SetSpatialRef(system_of(crs))
    dataset.SetGeoTransform([west, 1, 0, NORTH + 20, 0, -1])
    band = dataset.GetRasterBand(1)
    band.Fill(height)
    band.SetUnitType(unit)
    band.SetScale(scale[0])
    band.SetOffset(scale[1])
    gdal.GetDriverByName(driver).CreateCopy(name, dataset, options=list(options))
    return name


def mosaic(name, *tiles, band="", source="", crs="EPSG:28992"):
    """Of patches from west to east. It states nothing of their heights but what `band` and `source` have."""
    sources = "".join(
        f'<ComplexSource><SourceFilename relativeToVRT="1">{tile}</SourceFilename>{source}'
        '<SourceProperties RasterXSize="40" RasterYSize="40" DataType="Float32" BlockXSize="40" BlockYSize="40"/>'
        f'<SrcRect xOff="0" yOff="0" xSize="40" ySize="40"/><DstRect xOff="{40 * i}" yOff="0" xSize="40" ySize="40"/>'
        "</ComplexSource>"
        for i, tile in enumerate(tiles)
    )
    return write(
        name,
        f'<VRTDataset rasterXSize="{40 * len(tiles)}" rasterYSize="40"><SRS>{crs}</SRS>'
        f"<GeoTransform>{EAST - 20},1,0,{NORTH + 20},0,-1</GeoTransform>"
        f'<VRTRasterBand dataType="Float32" band="1">{band}{sources}</VRTRasterBand></VRTDataset>',
    )


def wrapped(name, terrain):
    gdal.BuildVRT(name, [terrain])
    return name


def warped(name, terrain):
    gdal.Warp(name, terrain, format="VRT")
    return name


def height_of(terrain, east=0):
    path = model({"it": solid(moved(HOUSE, east, dz=1000))})
    return 1000 - report(path, "--terrain", terrain)["features"][0]["errors"][0]["value"]


def refusal(terrain, east=0):
    return failure(model({"it": solid(moved(HOUSE, east))}), "--terrain", terrain)


def test_a_mosaic_has_the_measure_of_its_tiles_unless_it_states_one():
    Path("folder").mkdir()
    feet, scaled = patch("ft.tif", 100, "ft"), patch("scaled.tif", 100, "cm", scale=(2, 50))
    for terrain, height in [
        (warped("warped.vrt", wrapped("outer.vrt", wrapped("inner.vrt", feet))), 30.48),
        (mosaic("crs.vrt", patch("us.tif", 393.7, crs="EPSG:28992+6360")), 120),
        (mosaic("compound.vrt", feet, patch("feet.tif", 100, "Feet"), crs="EPSG:7415"), 30.48),
        (mosaic("stated.vrt", feet, scaled, band="<UnitType>dm</UnitType><Scale>3</Scale>"), 30),
        ("vrt://" + mosaic("folder/scaled.vrt", "../" + scaled), 2.5),
        (mosaic("unscaled.vrt", scaled, source="<ScaleRatio>2</ScaleRatio><ScaleOffset>50</ScaleOffset>"), 2.5),
        (mosaic("converted.vrt", feet, source="<ScaleRatio>0.3048</ScaleRatio>"), 30.48),
    ]:
        assert height_of(terrain) == approx(height, abs=1e-4), terrain


def test_a_mosaic_whose_measure_is_in_doubt():
    metres, feet = patch("m.tif"), patch("ft.tif", unit="ft")
    for terrain, cause in [
        (mosaic("a.vrt", metres, mosaic("inner.vrt", feet)), "units of 0.3048 m, and those of"),
        (mosaic("b.vrt", metres, patch("scaled.tif", scale=(2, 0))), "another scale or offset"),
        (mosaic("c.vrt", patch("us.tif", crs="EPSG:28992+6360"), crs="EPSG:7415"), "another vertical unit"),
        (mosaic("d.vrt", feet, source="<ScaleRatio>2</ScaleRatio>"), "the VRT computes others"),
    ]:
        message = refusal(terrain)
        assert message.startswith(f"903 terrain {terrain}: ") and cause in message


def test_most_tiles_of_a_large_mosaic_are_tried_only_near_a_building():
    tiles = [patch("m.tif")] * 400
    tiles[110], tiles[310] = patch("ft.tif", unit="ft"), patch("cut.dat", driver="ENVI")
    cut("cut.dat", -1)
    terrain = warped("warped.vrt", wrapped("outer.vrt", mosaic("all.vrt", *tiles)))
    assert height_of(terrain) == approx(10)
    assert refusal(terrain, 40 * 110).startswith("903 ") and "cut.dat: it is cut off" in refusal(terrain, 40 * 310)


def cut(name, length):
    return write(name, Path(name).read_bytes()[:length])


def is_cut_off(terrain):
    message = refusal(terrain)
    return message.startswith("901 ") and "cut off" in message


def test_formats_whose_missing_end_gdal_makes_up():
    cases = [
        ("a.asc", "AAIGrid", ["DECIMAL_PRECISION=2"], "a.asc", -5),
        ("a.nc", "netCDF", ["FORMAT=NC2"], "a.nc", -4000),
        ("b.nc", "netCDF", ["FORMAT=NC4"], "b.nc", -1),
        ("c.img", "HFA", ["USE_SPILL=YES"], "c.ige", -1),
        ("d.pix", "PCIDSK", [], "d.pix", 38000),
        ("e.map", "PCRaster", ["PCRASTER_VALUESCALE=VS_SCALAR"], "e.map", -1),
    ]
    cases = [case for case in cases if gdal.GetDriverByName(case[1])]
    sound = [patch(name, driver=driver, options=options) for name, driver, options, _, _ in cases]
    sound.append(patch("tiled.pix", driver="PCIDSK", options=["INTERLEAVING=TILED"]))
    assert height_of(mosaic("sound.vrt", *sound)) == approx(10)
    for name, _, _, data, length in cases:
        cut(data, length)
        assert is_cut_off(name), name


def test_a_geotiff_that_has_lost_only_its_tags():
    dataset = gdal.Open(patch("a.tif"), gdal.GA_Update)
    dataset.GetRasterBand(1).SetUnitType("ft")  # which moves them to the end
    del dataset
    assert is_cut_off(mosaic("a.vrt", cut("a.tif", -20)))


def test_a_raw_file_that_a_vrt_describes_and_vrts_in_a_circle():
    text = Path(mosaic("raw.vrt", "-")).read_text().partition("<ComplexSource>")[0]
    text = text.replace('band="1"', 'band="1" subClass="VRTRawRasterBand"')
    write("raw.vrt", text + '<SourceFilename relativeToVRT="1">a.dat</SourceFilename></VRTRasterBand></VRTDataset>')
    write("a.dat", struct.pack("f", 10) * 1600)
    assert height_of("raw.vrt") == approx(10)
    cut("a.dat", -1)
    assert is_cut_off("raw.vrt")
    assert refusal(mosaic("self.vrt", "self.vrt", "self.vrt")).startswith("901 ")


def test_points_in_text_need_no_last_line_break_but_must_not_break_off():
    lines = [f"{EAST + x}.5 {NORTH - y}.5 10" for y in range(-19, 21) for x in range(-20, 20)]
    padded = [line + ".50" for line in lines]
    sound = lines, lines[:50] + lines[51:-3], padded[:-1] + [lines[-1][:-2] + "-9999"]
    tiles = [write(f"{i}.xyz", "\n".join(it)) for i, it in enumerate(sound)]
    assert height_of(mosaic("sound.vrt", *tiles)) == approx(10)
    assert is_cut_off(write("a.xyz", "\n".join(lines[:-3])[:-1]))
    assert is_cut_off(write("a.xyz", "\n".join(padded)[:-4]))
