"""What a file stores is counted apart from GDAL's reading, and a difference is told by every route."""

import csv
import json
import os
import sqlite3
import struct
import zipfile
from contextlib import closing
from pathlib import Path

import pytest
from osgeo import gdal, ogr

from support import make_layer, report, rows, run, tagged, valid3d, write
from support.examples import BLOCK, SQUARE
from support.models import closed, moved, wkt

SOUND = "POLYGON Z ((0 0 0,4 0 0,4 4 0,0 4 0,0 0 0))"
BOW_TIE = "POLYGON Z ((0 0 0,4 4 0,4 0 0,0 4 0,0 0 0))"


def three(path, *options):
    source = make_layer("source.gpkg", {name: wkt(moved(BLOCK, 9 * i)) for i, name in enumerate("abc")}, layer="a")
    gdal.VectorTranslate(path, source, options=["-nlt", "MULTIPOLYGONZ", *options])
    return path


def vrt(source, layer="a", more=""):
    inner = f'<SrcDataSource relativeToVRT="1">{source}</SrcDataSource><SrcLayer>{layer}</SrcLayer>{more}'
    return write("it.vrt", f'<OGRVRTDataSource><OGRVRTLayer name="it">{inner}</OGRVRTLayer></OGRVRTDataSource>')


def zipped(path):
    with zipfile.ZipFile("it.zip", "w") as archive:
        for member in [*Path().glob(Path(path).stem + ".*"), *Path(path).glob("*")]:
            archive.write(member)
    return "it.zip"


def assert_told(path, cause, *options):
    document = report(path, *options, status=2)
    assert document["validity"] is False and any(cause in error["info"] for error in document["dataset_errors"])


def assert_told_everywhere(path, cause, is_behind_vrt=True):
    assert_told(zipped(path), cause)
    if is_behind_vrt:
        assert_told(vrt(path), cause)
    assert cause in run("ogr2ogr", "-f", "CSV", "/vsistdout/", f"VALID3D:{path}", status=None).err


def patch(path, offset, content):
    with open(path, "r+b") as file:
        file.seek(offset)
        file.write(content)


def execute(path, script):
    """Without GDAL's triggers, which call functions of its own."""
    with closing(sqlite3.connect(path)) as database:
        for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
            database.execute(f'DROP TRIGGER "{name}"')
        database.executescript(script)
    return path


@pytest.mark.parametrize("name", ["a.shp", "a.gdb", "a.fgb", "a.gpkg", "a.sqlite", "a.geojsonl"])
def test_a_sound_file_has_no_loss(name):
    three(name, *["-f", "OpenFileGDB"] * name.endswith("gdb"))
    document = report(vrt(name))
    assert (document["dataset_errors"], document["totals"]["faces"]) == ([], 18)


# ---- Esri ----


def test_shapes_beyond_the_end_of_the_dbf():
    three("a.shp")
    patch("a.dbf", 4, struct.pack("<I", 1))
    assert_told_everywhere("a.shp", "its .dbf has rows for only 1 of its 3 shapes")
    assert_told("a.shp", "its .dbf has rows", "--sql", "SELECT * FROM a")


@pytest.mark.parametrize("has_table", [True, False])
def test_shapes_beyond_the_end_of_the_shx(has_table):
    three("a.shp")
    write("a.shx", Path("a.shx").read_bytes()[:116])
    patch("a.shx", 24, struct.pack(">I", 58))
    if not has_table:
        Path("a.dbf").unlink()
    assert_told("a.shp", "its .shx lists only 2 of the 3 shapes")


def test_rows_beyond_the_last_shape():
    three("a.shp")
    write("a.shp", Path("a.shp").read_bytes()[: 2 * struct.unpack_from(">I", Path("a.shx").read_bytes(), 116)[0]])
    patch("a.shx", 24, struct.pack(">I", 58))
    assert_told("a.shp", "its .shp has shapes for only 2 of the 3 rows")


def test_deleted_and_rewritten_shapes_are_no_loss():
    three("a.shp")
    shapes = Path("a.shp").read_bytes()
    write("a.shp", shapes + shapes[100:])  # the old records, as an editor leaves them
    patch("a.dbf", struct.unpack_from("<H", Path("a.dbf").read_bytes(), 8)[0], b"*")
    assert report("a.shp")["totals"]["faces"] == 12


def test_a_record_that_was_overwritten_with_zeros():
    three("a.shp")
    offset, length = struct.unpack_from(">II", Path("a.shx").read_bytes(), 108)
    patch("a.shp", 2 * offset, bytes(8 + 2 * length))
    assert_told_everywhere("a.shp", "its .shp is blank where its .shx has 1 of its 3 shapes")


def test_an_index_that_repeats_a_shape():
    three("a.shp")
    patch("a.shx", 116, Path("a.shx").read_bytes()[100:108])
    assert_told("a.shp", "its .shx gives 1 of its 3 rows the shape of another")


def test_null_shapes_and_shapes_out_of_order_are_no_loss():
    dataset = ogr.Open(three("a.shp"), 1)
    row = dataset.GetLayer().GetFeature(1)
    row.SetGeometry(None)
    dataset.GetLayer().SetFeature(row)
    del dataset
    index = Path("a.shx").read_bytes()
    patch("a.shx", 100, index[116:] + index[108:116] + index[100:108])
    assert report("a.shp")["totals"]["faces"] == 12


def test_a_folder_that_lacks_the_shp_of_a_shapefile():
    Path("d").mkdir()
    gdal.VectorTranslate("d/b.shp", three("d/a.shp"), options=["-nlt", "MULTIPOLYGONZ"])
    write("d/font.shx", "AutoCAD-86 shapes 1.0")
    assert report("d")["validity"]
    Path("d/b.shp").unlink()
    assert "b.shp" in valid3d("check", "d", status=2).err
    assert "b.shp: it is missing" in run("ogrinfo", "-al", "-so", "VALID3D:d", status=None).err


def test_rows_and_tables_that_a_geodatabase_has_lost():
    three("a.gdb", "-f", "OpenFileGDB")
    dataset = ogr.Open("a.gdb", 1)
    dataset.GetLayer().DeleteFeature(3)
    dataset.CopyLayer(dataset.GetLayer(), "b")
    del dataset
    assert report("a.gdb")["totals"]["faces"] == 24
    patch("a.gdb/a00000009.gdbtablx", 16, bytes(5))
    assert_told_everywhere("a.gdb", "its index lists only 1 of its 2 rows")
    Path("a.gdb/a00000009.gdbtable").unlink()
    assert_told("a.gdb", "layer 'a': the geodatabase lists it, but its table is missing")
    assert report("a.gdb", "--only-layer", "b")["dataset_errors"] == []


# ---- FlatGeobuf and GeoJSON ----


@pytest.mark.parametrize("index", ["YES", "NO"])
def test_flatgeobuf_with_more_or_fewer_features_than_it_counts(index):
    whole = Path(three("a.fgb", "-lco", f"SPATIAL_INDEX={index}")).read_bytes()
    size = next(n for n in range(500, 3000) if struct.unpack_from("<I", whole, len(whole) - n)[0] == n - 4)
    write("a.fgb", whole + whole[-size:])
    assert_told_everywhere("a.fgb", "it counts only 3 of the 4 features")
    write("a.fgb", whole[:-size])
    assert_told("a.fgb", "it counts 3 features, but the file is cut off after 2")


POLYGON = json.dumps({"type": "Polygon", "coordinates": closed([SQUARE])})
FEATURE = f'{{"type": "Feature", "properties": {{}}, "geometry": {POLYGON}}}'


def test_two_features_on_one_line_of_a_sequence():
    assert_told_everywhere(write("a.geojsonl", f"{FEATURE}\n{FEATURE}{FEATURE}\n"), "only 2 of its 3 features")
    assert_told(write("a.geojsonl", f"{FEATURE},\n{FEATURE}\n"), "only 1 of its 2 features")


@pytest.mark.parametrize("key, value", [("geometry", POLYGON), ("coordinates", json.dumps(closed([SQUARE])))])
def test_a_key_of_geojson_that_is_there_twice(key, value):
    feature = FEATURE.replace(f'"{key}":', f'"{key}": {value}, "{key}":')
    assert_told(write("a.geojson", f'{{"type": "FeatureCollection", "features": [{feature}]}}'), "GDAL drops some")


# ---- GeoPackage and SQLite ----

COPY = "CREATE TABLE u (fid INTEGER PRIMARY KEY, geom MULTIPOLYGON); INSERT INTO u SELECT fid, geom FROM a;"


@pytest.mark.parametrize(
    "half",
    [
        "INSERT INTO gpkg_contents (table_name, data_type, srs_id) VALUES ('u', 'features', 7415)",
        "INSERT INTO gpkg_geometry_columns VALUES ('u', 'geom', 'MULTIPOLYGON', 7415, 1, 0)",
        "",
    ],
    ids=range(3),
)
def test_a_table_that_is_not_registered_whole(half):
    path = execute(three("a.gpkg"), COPY + half)
    document = report(path, status=None)
    if document["totals"]["faces"] < 36:  # some versions of GDAL find its geometry anyway
        assert_told_everywhere(path, "table 'u', column 'geom': GDAL does not deliver", is_behind_vrt=False)
    assert report(path, "--sql", "SELECT CAST(geom AS BLOB) FROM u WHERE geom NOT NULL")["totals"]["faces"] == 18
    assert report(path, "--only-layer", "a")["validity"] and report(vrt(path))["validity"]


@pytest.mark.parametrize(
    "name, column, options",
    [("a.gpkg", "geom", []), ("a.sqlite", "geom", []), ("a.db", "geom", ["-f", "SQLite", "-dsco", "SPATIALITE=YES"])],
    ids=["GeoPackage", "WKB", "SpatiaLite"],
)
def test_a_second_column_of_blobs(name, column, options):
    point = ogr.CreateGeometryFromWkt("POINT (1 2)").ExportToWkb().hex()
    three(name, "-lco", f"GEOMETRY_NAME={column}", *options)
    execute(name, f"ALTER TABLE a ADD b BLOB; ALTER TABLE a ADD c BLOB; UPDATE a SET b = x'{point}', c = x'89504E47'")
    assert report(name)["validity"]
    execute(name, f"UPDATE a SET b = {column} WHERE name = 'c'")
    assert_told_everywhere(name, "table 'a', column 'b': GDAL does not deliver")


@pytest.mark.parametrize("name", ["roof_node", "a_parent", "a_rowid"])
def test_a_table_that_is_named_like_those_of_an_index(name):
    path = execute(three("a.gpkg"), COPY + f"ALTER TABLE u RENAME TO {name}")
    assert_told(path, f"table '{name}', column 'geom': GDAL does not deliver")


def test_a_registered_table_that_is_gone():
    path = execute(three("a.gpkg"), "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('b', 'features')")
    assert_told(path, "layer 'b': the GeoPackage lists it, but its table is missing")
    assert report(path, "--only-layer", "a")["validity"]


def test_a_table_that_a_registered_view_shows():
    script = "CREATE VIEW v AS SELECT * FROM u; UPDATE gpkg_contents SET table_name = 'v'; DROP TABLE a;"
    path = execute(three("a.gpkg"), COPY + script + "UPDATE gpkg_geometry_columns SET table_name = 'v'")
    document = report(path)
    assert document["totals"]["faces"] == 18 and "only what the view 'v' shows" in document["warnings"][-1]


@pytest.mark.parametrize("options", [["-lco", "FORMAT=WKT"], ["-dsco", "SPATIALITE=YES"]], ids=["WKT", "SpatiaLite"])
def test_a_geometry_of_sqlite_that_cannot_be_read(options):
    path = three("a.sqlite", "-lco", "GEOMETRY_NAME=g", *options)
    assert report(execute(path, "UPDATE a SET g = NULL WHERE name = 'a'"))["validity"]
    execute(path, "UPDATE a SET g = substr(g, 1, 9) WHERE name = 'b'")
    assert_told_everywhere(path, "GDAL cannot read 1 of its geometries")


@pytest.mark.parametrize("way", [[], ["--sql", "SELECT * FROM a"]], ids=["quick", "general"])
def test_a_blob_with_the_wrong_magic(way):
    path = execute(three("a.gpkg"), "UPDATE a SET geom = CAST('X' || substr(geom, 2) AS BLOB) WHERE name = 'b'")
    assert [row["v3d_codes"] for row in tagged(path, *way, status=2)] == ["", "901", ""]


def test_rows_with_a_null_key():
    path = make_layer("a.gpkg", {"a": wkt(BLOCK), "b": wkt(BLOCK[1:]), "c": wkt(BLOCK[1:])}, layer="a")
    script = "ALTER TABLE a RENAME TO old; CREATE TABLE a (fid INT PRIMARY KEY, geom GEOMETRY, name TEXT);"
    execute(path, script + "INSERT INTO a SELECT iif(name = 'a', 0, NULL), geom, name FROM old; DROP TABLE old")
    run("ogr2ogr", "b.gpkg", f"VALID3D:{path}")
    for found in tagged(path), rows("b.gpkg"):
        assert [(row["name"], row["v3d_codes"]) for row in found] == [("a", ""), ("b", "302"), ("c", "302")]
    assert "whose key 'fid' is null" in report(path)["warnings"][0]
    assert_told(path, "need FIDs of their own", "--group-by", "name")


def test_a_row_in_no_group_does_not_take_the_verdict_of_one_with_its_fid():
    path = make_layer("a.gpkg", {"a": wkt(BLOCK), "b": wkt(BLOCK[1:])}, layer="a", key=["x", None], n=["1", "1"])
    assert_told(vrt(path, more="<FID>n</FID>"), "need FIDs of their own", "--group-by", "key")


# ---- CSV ----


def table(*lines):
    with open("a.csv", "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(lines)
    return "a.csv"


@pytest.mark.parametrize("form", ["ExportToIsoWkt", "ExportToIsoWkb", "ExportToJson"])
def test_every_column_of_geometry_is_checked_however_late_it_starts(form):
    late = getattr(ogr.CreateGeometryFromWkt(BOW_TIE), form)()
    late = late if isinstance(late, str) else late.hex()
    filler = [["Solid (brick)\n" + "x" * 3000, SOUND, "", "NULL", ""]] * 120
    path = table(["note", "lod1", "lod2", "lod3", "lod4"], *filler, ["", SOUND, SOUND, late, SOUND])
    document = report(path)
    assert (document["all_errors"], document["totals"]["faces"]) == ([104], 124)
    assert rows(f"VALID3D:{path}")[-1]["v3d_codes"] == "104"


def test_many_columns_of_geometry():
    path = table([f"g{i}" for i in range(60)], [SOUND] + [""] * 59, [SOUND] * 59 + [BOW_TIE])
    assert (report(path)["all_errors"], report(path)["totals"]["faces"]) == ([104], 61)


def test_geometry_in_a_column_of_text():
    assert_told(table(["WKT", "note"], [SOUND, "none yet"], [SOUND, BOW_TIE]), "is in the column 'note'")


def test_a_second_column_with_no_break_spaces():
    assert_told(table(["a", "b"], [SOUND, ""], [SOUND, SOUND.replace(" ", "\xa0")]), "its WKT is malformed")


@pytest.mark.parametrize(
    "text",
    ['id,WKT\na,"{0}",b,"{0}"\n', 'id;WKT\nb;;"{0}"\na;"{0}"\n', 'WKT,id\n"{0}",a"{0}",b\n'],
    ids=["joined", "shifted", "joined in a cell"],
)
def test_geometry_in_a_row_with_too_many_cells(text):
    assert_told(write("a.csv", text.format(SOUND)), "row 2 of the file: it has more cells than the header")


def test_other_cells_beyond_the_header_are_no_loss():
    assert report(write("a.csv", f'WKT,note\n"{SOUND}",Solid (brick), Painted,\n'))["validity"]


def test_csv_behind_a_vrt():
    field = '<GeometryField encoding="WKT" field="lod1"/>'
    table(["WKT", "lod1"], [SOUND, SOUND])
    assert_told(vrt("a.csv"), "column 'lod1': the VRT does not deliver this geometry")
    assert report(vrt("a.csv", more=field))["validity"]
    table(["id", "lod1"], ["1", SOUND], ["2", SOUND[:-9]])
    assert_told(vrt("a.csv", more=field), "row 2, column 'lod1': its WKT is malformed")


@pytest.mark.parametrize("around", ["{}", '<OGRVRTUnionLayer name="all"><Field name="name"/>{}</OGRVRTUnionLayer>'])
@pytest.mark.parametrize(
    "source, cause",
    [
        ("<SrcDataSource>gone.gpkg</SrcDataSource>", "layer 'b': its source gone.gpkg cannot be opened"),
        ("<SrcDataSource>a.gpkg</SrcDataSource>", "has no such layer"),
        ("<SrcDataSource>a.gpkg</SrcDataSource><SrcSQL>SELECT * FROM b</SrcSQL>", "refuses its statement"),
    ],
)
def test_a_source_that_a_vrt_cannot_read(around, source, cause):
    make_layer("a.gpkg", {"a": wkt(BLOCK)}, layer="a")
    sound = '<OGRVRTLayer name="a"><SrcDataSource>a.gpkg</SrcDataSource></OGRVRTLayer>'
    layers = around.format(f'{sound}<OGRVRTLayer name="b">{source}</OGRVRTLayer>')
    document = report(write("a.vrt", f"<OGRVRTDataSource>{layers}</OGRVRTDataSource>"), status=2)
    assert not document["validity"] and cause in document["dataset_errors"][0]["info"]
    assert cause in run("ogr2ogr", "out.gpkg", "VALID3D:a.vrt", status=None).err


def test_a_vrt_opens_its_source_once_for_all_layers():
    make_layer("a.gpkg", {"a": wkt(BLOCK)}, layer="a")
    source = '<SrcDataSource shared="1">a.gpkg</SrcDataSource><SrcLayer>a</SrcLayer>'
    layer = '<OGRVRTLayer name="{}">' + source + "</OGRVRTLayer>"

    def openings(count):
        write("a.vrt", f"<OGRVRTDataSource>{''.join(map(layer.format, range(count)))}</OGRVRTDataSource>")
        return valid3d("check", "a.vrt", env=os.environ | {"CPL_DEBUG": "ON"}).err.count("GDALOpen(a.gpkg")

    assert 0 < openings(2) == openings(9)
