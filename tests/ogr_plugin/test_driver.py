"""The VALID3D driver, through the real ogr2ogr and GDAL's Python bindings."""
import gzip
import json
import math
import random
import sqlite3
import zipfile
from pathlib import Path
from struct import pack

import pytest
from osgeo import gdal, ogr
from pytest import approx

from support import TOWN, TOWN_CODES, as_lines, as_row, contacts, make_layer, rows, run, write
from support.examples import BLOCK, GEOMETRIES, INNER
from support.layers import BUILDINGS, TERRAIN, collection
from support.models import box, city, cone, house, inverted, moved, sequence, solid, wkt

gdal.UseExceptions()
TAGS = ["v3d_valid", "v3d_codes", "v3d_count", "v3d_msg", "v3d_type", "v3d_volume", "v3d_area", "v3d_layout"]


def ogr2ogr(*words, **options):
    return run("ogr2ogr", *words, **options)


def opened(path, **options):
    return gdal.OpenEx(f"VALID3D:{path}", open_options=[f"{name}={value}" for name, value in options.items()])


def names(layer, field="name"):
    layer.ResetReading()
    return [feature[field] for feature in layer]


def rings_of(geometry):
    if geometry.GetGeometryCount() == 0:
        return [geometry.GetPoints()]
    return [ring for part in geometry for ring in rings_of(part)]


@pytest.mark.parametrize(
    "output, options",
    [
        ("out.gpkg", []),
        ("out.fgb", ["-lco", "SPATIAL_INDEX=NO", "-nlt", "MULTIPOLYGONZ"]),
        ("out.geojson", []),
        ("out.csv", ["-lco", "GEOMETRY=AS_WKT", "-lco", "CREATE_CSVT=YES"]),
        ("out.shp", ["-lco", "SHPT=MULTIPATCH"]),
    ],
)
def test_ogr2ogr_adds_tags_and_changes_nothing_else(output, options):
    make_layer("in.gpkg", BUILDINGS, note=["a", "é", "c", "d"])
    ogr2ogr(f"plain-{output}", "in.gpkg", *options)
    source = rows("in.gpkg")[: len(rows(f"plain-{output}"))]  # older FlatGeobuf has no place for the null geometry
    ogr2ogr(output, "VALID3D:in.gpkg", *options)
    found = rows(output)
    assert [(row["name"], row["note"]) for row in found] == [(row["name"], row["note"]) for row in source]
    assert [(row["v3d_valid"], row["v3d_codes"] or "") for row in found] == [
        (1, ""),
        (0, "302"),
        (0, "203"),
        (None, ""),
    ][: len(source)]
    assert found[0]["v3d_volume"] == approx(312) and found[1]["v3d_msg"].startswith("302 shell not closed: a hole of 4")
    for before, after in zip(source[:3], found):
        assert rings_of(ogr.CreateGeometryFromWkt(after["wkt"])) == rings_of(ogr.CreateGeometryFromWkt(before["wkt"]))
    assert len(found) >= 3 and all(row["wkt"] is None for row in found[3:])


def test_fids_crs_and_field_definitions_pass_through_and_a_second_run_replaces_the_tags():
    make_layer("in.gpkg", BUILDINGS)
    ogr2ogr("once.gpkg", "VALID3D:in.gpkg", "-where", "name <> 'sound'")
    ogr2ogr("twice.gpkg", "VALID3D:once.gpkg", "-oo", "IGNORE=203")
    dataset = gdal.OpenEx("twice.gpkg")
    layer = dataset.GetLayerByName("things")
    assert [field.name for field in layer.schema] == ["name", *TAGS]
    assert layer.schema[1].GetSubType() == ogr.OFSTBoolean and layer.GetSpatialRef().GetAuthorityCode(None) == "7415"
    assert [(f.GetFID(), f["v3d_codes"]) for f in layer] == [(2, "302"), (3, ""), (4, "")]


HOLLOW = BLOCK + inverted(INNER)


MEANT_AS = {
    "cube": (wkt(BLOCK), "Solid", ""),
    "no floor": (wkt(house(0, 0)[1:]), "Solid", "302"),
    "walls": (wkt(BLOCK[2:]), "MultiSurface", ""),
    "terrain": (wkt(TERRAIN + cone([(4, 0, 0), (6, 2, 0), (4, 4, 0)], (5, 2, 1))), "MultiSurface", ""),
    "tin": (wkt(TERRAIN, "TIN"), "CompositeSurface", ""),
    "broken tin": (wkt(TERRAIN[:1] + TERRAIN[2:3], "TIN"), "CompositeSurface", "303"),
    "polyhedron": (wkt(BLOCK, "POLYHEDRALSURFACE"), "Solid", ""),
    "cavity": (wkt(HOLLOW), "Solid", ""),
    "shuffled cavity": (wkt(random.Random(1).sample(HOLLOW, 12)), "Solid", ""),
    "two": (wkt(BLOCK + moved(HOLLOW, 9)), "MultiSolid", ""),
    "island in a cavity": (wkt(HOLLOW + box(1.5, 1.5, 1.5, 2, 2, 2)), "MultiSolid", ""),
    "inward and outside": (wkt(BLOCK + inverted(moved(INNER, 9))), "MultiSolid", "405"),
    "collection of solids": (
        collection(wkt(BLOCK), wkt(moved(BLOCK, 4)[1:], "POLYHEDRALSURFACE")),
        "MultiSolid",
        "302",
    ),
    "pooled parts": (collection(wkt(BLOCK[:2]), wkt(BLOCK[2:]), "POINT Z (0 0 0)"), "Solid", ""),
    "flat bow tie": ("POLYGON ((0 0,1 1,1 0,0 1,0 0))", "MultiSurface", "104"),
    "unclosed": ("POLYGON Z ((0 0 0,1 0 0,1 1 0,0 1 0))", "MultiSurface", "103"),
    "arc": ("CURVEPOLYGON (CIRCULARSTRING (0 0,20 0,0 0))", "MultiSurface", ""),
    "empty": ("MULTIPOLYGON Z EMPTY", None, ""),
    "line": ("LINESTRING Z (0 0 0,1 1 1)", None, ""),
}


def test_what_loose_faces_are_meant_as():
    make_layer("in.gpkg", {name: case[0] for name, case in MEANT_AS.items()})
    found = {row["name"]: row for row in rows("VALID3D:in.gpkg")}
    assert {name: (row["v3d_type"], row["v3d_codes"]) for name, row in found.items()} == {
        name: case[1:] for name, case in MEANT_AS.items()
    }
    assert [found[name]["v3d_volume"] for name in ("cavity", "two")] == approx([56, 120])
    assert (found["line"]["v3d_valid"], found["line"]["v3d_msg"]) == (None, "not checked: it has only points or lines")
    assert rows("VALID3D:in.gpkg", PRIMITIVE="Solid")[2]["v3d_codes"] == "302"


@pytest.mark.parametrize("geometry", ["MULTIPOLYGON", "POLYHEDRAL"])
def test_verdicts_survive_a_trip_through_geopackage(geometry):
    objects = {str(code): item for code, item in GEOMETRIES.items() if code != 902}
    objects |= {name: case[0] for name, case in contacts.CASES.items()}
    if geometry == "MULTIPOLYGON":  # only its closing shows where one of the joined solids ends, so this becomes 303
        del objects["a broken member may be the link"]
    ogr2ogr(
        "out.gpkg", write("in.city.json", city(objects, shift=(85000.123, 447000, 0))), "-oo", f"GEOMETRY={geometry}"
    )

    def verdicts(path):
        return {row["id"]: [row[tag] for tag in ("v3d_codes", "v3d_type", "v3d_volume")] for row in rows(path)}

    assert verdicts("VALID3D:out.gpkg") == verdicts("out.gpkg")
    assert ("POLYHEDRALSURFACE" in rows("out.gpkg")[-1]["wkt"]) == (geometry == "POLYHEDRAL")


@pytest.fixture(params=["city.jsonl", "city.json", "gpkg"])
def street(request):
    """Houses 10 m apart, of which every third is open. That is many batches."""
    objects = [
        {f"h{i}": {"geometry": [solid(house(10 * i, 0)[i % 3 == 0 :])], "attributes": {"n": i}}} for i in range(3000)
    ]
    if request.param == "city.json":
        return write("street.city.json", city({name: item for one in objects for name, item in one.items()}))
    write("street.city.jsonl", as_lines(sequence(objects)))
    if request.param == "gpkg":
        ogr2ogr("street.gpkg", "street.city.jsonl", "-select", "id,n")
    return f"street.{request.param}"


def test_filters_counts_and_lookups(street):
    dataset = opened(street, NUM_THREADS=3)
    layer = dataset.GetLayer(0)
    assert layer.GetName() == "street" and layer.GetFeatureCount() == 3000 and layer.GetExtent() == (0, 29998, 0, 6)
    assert names(layer, "n") == list(range(3000))
    for query, expected in (
        ("v3d_valid = 0 AND n < 7", [0, 3, 6]),
        ("n IN (5, 2999)", [5, 2999]),
        ("V3D_CODES LIKE '%302%' AND n > 2995", [2997]),
    ):
        layer.SetAttributeFilter(query)
        assert (names(layer, "n"), layer.GetFeatureCount()) == (expected, len(expected))
    layer.SetSpatialFilterRect(29, 1, 65, 2)
    layer.SetAttributeFilter("v3d_valid = 1")
    assert (names(layer, "n"), layer.GetFeatureCount()) == ([4, 5], 2)
    for fid in (3000, 1, 1, 2, 1501, 700):
        feature = layer.GetFeature(fid)
        assert (feature["n"], feature["v3d_valid"]) == (fid - 1, (fid - 1) % 3 != 0)
    assert layer.GetFeature(3001) is None
    layer.SetAttributeFilter(None)
    assert (names(layer, "n"), layer.GetFeatureCount()) == ([3, 4, 5, 6], 4)


def test_keep_and_sql(street):
    for keep, count in ("VALID", 2000), ("INVALID", 1000):
        dataset = opened(street, KEEP=keep)
        assert dataset.GetLayer(0).GetFeatureCount() == len(names(dataset.GetLayer(0), "n")) == count
    ogr2ogr(
        "a.csv",
        f"VALID3D:{street}",
        "-sql",
        "SELECT n, v3d_codes FROM street WHERE v3d_count > 0 ORDER BY n DESC LIMIT 2",
    )
    assert [(row["n"], row["v3d_codes"]) for row in rows("a.csv")] == [("2997", "302"), ("2994", "302")]
    ogr2ogr("b.csv", f"VALID3D:{street}", "-dialect", "SQLite", "-sql", "SELECT SUM(v3d_volume) AS v FROM street")
    assert float(rows("b.csv")[0]["v"]) == approx(2000 * 312)


def test_the_error_layer_can_be_read_beside_its_layer(street):
    dataset = opened(street, ERROR_LAYER="YES")
    layer, errors = dataset.GetLayerByName("street"), dataset.GetLayerByName("street_errors")
    layer.SetAttributeFilter("v3d_valid = 0")
    pairs = [(as_row(feature), as_row(errors.GetNextFeature())) for feature in layer]
    assert len(pairs) == errors.GetFeatureCount() == 1000
    assert all((e["source_fid"], e["source_id"], e["message"]) == (f["fid"], f["id"], f["v3d_msg"]) for f, e in pairs)
    error = pairs[1][1]
    assert [error[k] for k in ("code", "name", "solid", "shell", "value")] == [
        302,
        "SHELL_NOT_CLOSED",
        0,
        0,
        approx(48),
    ]
    outline = ogr.CreateGeometryFromWkt(error["fault_wkt"])
    assert outline.Length() == 28 and outline.Distance(ogr.CreateGeometryFromWkt(error["wkt"])) == 0
    errors.SetSpatialFilterRect(25, -1, 45, 9)
    assert names(errors, "source_id") == ["h3"]


def test_an_intersection_has_both_faces_and_long_messages_are_cut():
    ogr2ogr("out.gpkg", TOWN, "-oo", "ERROR_LAYER=YES")
    error = next(row for row in rows("out.gpkg", "town_errors") if row["code"] == 306)
    assert ogr.CreateGeometryFromWkt(error["fault_wkt"]).GetGeometryCount() == 2
    tower = next(row for row in rows("out.gpkg") if row["id"] == "tower")
    assert tower["v3d_count"] == 4 and len(tower["v3d_msg"].encode()) <= 254 and tower["v3d_msg"].endswith(" more")


def test_every_layer_and_geometry_field():
    make_layer("in.gpkg", BUILDINGS)
    make_layer("in.gpkg", {"shed": wkt(BLOCK)}, layer="things_errors")
    ogr2ogr("out.gpkg", "VALID3D:in.gpkg", "-oo", "ERROR_LAYER=YES")
    assert [len(rows("out.gpkg", name)) for name in ("things", "things_errors", "things_errors_2")] == [4, 1, 2]
    write("two.csv", f'n,_WKTa,_WKTb\n1,"{wkt(BLOCK)}","{wkt(BLOCK[1:])}"\n2,,"{wkt(BLOCK[2:])}"\n')
    assert [(r["v3d_valid"], r["v3d_codes"], r["v3d_type"]) for r in rows("VALID3D:two.csv")] == [
        (False, "302", "Solid,Solid"),
        (True, "", "MultiSurface"),
    ]
    assert rows("VALID3D:" + write("plain.csv", "a,b\n1,2\n"))[0]["v3d_valid"] is None


def test_interleaved_layers():
    corners = [(5, 5), (6, 6), (6, 5), (5, 6)]
    nodes = "".join(
        f'<node id="{i + 1}" lon="{x}" lat="{y}"><tag k="name" v="n"/></node>' for i, (x, y) in enumerate(corners)
    )
    ways = "".join(
        f'<way id="{n}">' + "".join(f'<nd ref="{i}"/>' for i in order) + '<tag k="building" v="yes"/></way>'
        for n, order in enumerate([(1, 3, 2, 4, 1), (1, 2, 3, 4, 1)], 1)
    )
    write("in.osm", f'<?xml version="1.0"?><osm version="0.6">{nodes}{ways}</osm>')
    ogr2ogr("out.gpkg", "VALID3D:in.osm", "-oo", "ERROR_LAYER=YES")
    assert len(rows("out.gpkg", "points")) == 4
    assert [row["v3d_codes"] for row in rows("out.gpkg", "multipolygons")] == ["", "104"]
    assert [row["code"] for row in rows("out.gpkg", "multipolygons_errors")] == [104]


def test_vrt_archives_and_standard_input():
    make_layer("in.gpkg", BUILDINGS)
    vrt = (
        "<OGRVRTDataSource><OGRVRTLayer"
        ' name="things"><SrcDataSource>{}</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>'
    )
    with zipfile.ZipFile("all.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write("in.gpkg")
        archive.write(TOWN, "town.city.json")
    for path in (
        "VALID3D:" + write("inner.vrt", vrt.format("in.gpkg")),
        write("outer.vrt", vrt.format("VALID3D:in.gpkg")),
        "VALID3D:/vsizip/all.zip/in.gpkg",
    ):
        assert [row["v3d_codes"] for row in rows(path)] == ["", "302", "203", ""]
    ogr2ogr("piped.gpkg", "VALID3D:/vsistdin/", input=TOWN.read_bytes())
    for path in "/vsizip/all.zip/town.city.json", "piped.gpkg":
        assert {row["id"]: row["v3d_codes"] for row in rows(path)} == TOWN_CODES


def test_it_takes_only_cityjson_unless_asked():
    geojson = {
        "type": "FeatureCollection",
        "metadata": {"from": "CityJSON"},
        "features": [{"type": "Feature", "properties": {"type": "CityJSON"}, "geometry": None}],
    }
    for path, driver in (
        (make_layer("in.gpkg", BUILDINGS), "GPKG"),
        (write("a.json", geojson), "GeoJSON"),
        (TOWN, "VALID3D"),
    ):
        assert gdal.OpenEx(str(path)).GetDriver().ShortName == driver
    assert gdal.OpenEx("in.gpkg", allowed_drivers=["VALID3D"]).GetDriver().ShortName == "VALID3D"
    with pytest.raises(RuntimeError, match="only reads"):
        gdal.OpenEx("VALID3D:in.gpkg", gdal.OF_UPDATE)


def test_options_reach_the_wrapped_driver_and_bad_ones_get_903():
    write("a.csv", f'n,shape\n1,"{wkt(BLOCK)}"\n')
    assert rows("VALID3D:a.csv", SOURCE_GEOM_POSSIBLE_NAMES="shape", NOLOCK="YES")[0]["v3d_valid"] is True
    done = ogr2ogr("out.gpkg", "VALID3D:a.csv", "-oo", "KEEP=SOME", status=1)
    assert "903 WRONG_INPUT_PARAMETERS: KEEP is 'SOME', but must be one of ALL, VALID, INVALID" in done.err


def test_it_writes_nothing_beside_the_input():
    ogr2ogr("in.gml", make_layer("in.gpkg", BUILDINGS), "-f", "GML")
    Path("in.xsd").unlink()
    write(
        "town.json.gz",
        gzip.compress(
            json.dumps(json.loads(TOWN.read_bytes()) | {"pad": random.Random(1).randbytes(10**6).hex()}).encode()
        ),
    )
    before = sorted(Path().iterdir())
    for path in "in.gml", "in.gpkg", "/vsigzip/town.json.gz":
        assert "v3d_valid" in run("ogrinfo", "-al", "-ro", f"VALID3D:{path}").out
    assert sorted(Path().iterdir()) == before


def test_a_broken_feature_is_tagged_but_a_broken_file_fails_ogr2ogr():
    make_layer("in.gpkg", BUILDINGS | {"nan": "POLYGON Z ((0 0 0,1 0 0,1 1 7,0 0 0))"})
    with sqlite3.connect("in.gpkg") as database:
        for (trigger,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
            database.execute(f'DROP TRIGGER "{trigger}"')
        database.execute("UPDATE things SET geom = substr(geom, 1, 99) WHERE fid = 2")
        (blob,) = database.execute("SELECT geom FROM things WHERE fid = 5").fetchone()
        database.execute("UPDATE things SET geom = ? WHERE fid = 5", [blob.replace(pack("d", 7), pack("d", math.nan))])
    done = ogr2ogr("out.gpkg", "VALID3D:in.gpkg")
    assert "901 INVALID_INPUT_FILE: in.gpkg: layer 'things', feature 2: " in done.err
    assert [row["v3d_codes"] for row in rows("out.gpkg")] == ["", "901", "203", "", "901"]

    text = as_lines(sequence([{f"h{i}": solid(BLOCK)} for i in range(2000)]))
    done = ogr2ogr("cut.gpkg", "VALID3D:" + write("cut.jsonl", text[:-40]), status=1)
    assert "901 INVALID_INPUT_FILE: cut.jsonl: line 2001: the file ends in mid-line" in done.err
    ogr2ogr("whole.fgb", write("whole.jsonl", text))
    write("cut.fgb", Path("whole.fgb").read_bytes()[:-999])
    assert "901 INVALID_INPUT_FILE: cut.fgb: " in ogr2ogr("cut2.gpkg", "VALID3D:cut.fgb", status=1).err
