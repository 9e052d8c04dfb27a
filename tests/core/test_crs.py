"""One model, one verdict: in any format, unit and order of axes."""

import json
import os
import subprocess
import sys

import pytest
from osgeo import gdal, osr
from pytest import approx

from support import DATA, TOWN, codes, failure, make_layer, report, rows, run, tagged, valid3d, write
from support.examples import BLOCK, GEOMETRIES, INNER
from support.markup import city_model, feature, gml
from support.models import city, closed, inverted, moved, solid, surface, transformed, wkt

FOOT = 1200 / 3937
MODEL = {str(code): geometry for code, geometry in GEOMETRIES.items() if code not in (101, 902)}
MODEL |= {
    "hollow": solid(BLOCK, inverted(INNER)),
    "warp of 9 mm": surface([[(0, 0, 0), (4, 0, 0.018), (4, 4, 0), (0, 4, 0.018)]]),
    "wall warped by 11 mm": surface([[(0, 0, 0), (0.022, 4, 0), (0, 4, 4), (0.022, 0, 4)]]),
    "points 0.9 mm apart": surface([[(0, 0, 0), (4, 0, 0), (4, 4, 0), (0.0009, 0, 0)]]),
    "points 1.1 mm apart": surface([[(0, 0, 0), (4, 0, 0), (4, 4, 0), (0, 0.0011, 0)]]),
    **{f"sound {i}": solid(moved(BLOCK, 9 * i)) for i in range(3)},
}
CODES = {name: name if name.isdigit() else "" for name in MODEL} | {
    "wall warped by 11 mm": "203",
    "points 0.9 mm apart": "102",
}

# The CRS, and where a point of the model lies in it, easting first. At Tokyo, a metre is about these degrees.
FRAMES = {
    "metres": ("EPSG:7415", lambda x, y, z: (85000 + x, 447000 + y, z)),
    "feet": ("EPSG:2263", lambda x, y, z: (988000 + x * 3.28, 210000 + y * 3.28, z * 3.28)),
    "feet, with heights in metres": ("EPSG:2263+5703", lambda x, y, z: (988000 + x * 3.28, 210000 + y * 3.28, z)),
    "degrees": ("EPSG:6697", lambda x, y, z: (139.7 + x * 1.105e-5, 35.7 + y * 9.01e-6, z)),
    "northing first": ("EPSG:31467", lambda x, y, z: (3513000 + x, 5403000 + y, z)),
}


def placed(geometry, place, north_first=False):
    def change(*point):
        x, y, z = (round(c, 12) for c in place(*point))
        return (y, x, z) if north_first else (x, y, z)

    return transformed(geometry, change)


def as_urn(crs):
    parts = crs[5:].split("+")
    return (
        f"urn:ogc:def:crs:EPSG::{parts[0]}"
        if len(parts) == 1
        else "urn:ogc:def:crs" + "".join(f",crs:EPSG::{p}" for p in parts)
    )


def as_citygml(model, srs, version=2):
    shell = "Shell" if version == 3 else "CompositeSurface"
    holders = {name: "bldg:lod2Solid" if "Solid" in it.type else "bldg:lod2MultiSurface" for name, it in model.items()}
    members = (feature(name, f"<{holder}>{gml(model[name], shell)}</{holder}>") for name, holder in holders.items())
    return write(f"v{version}.gml", city_model(*members, srs=srs, version=version))


@pytest.mark.parametrize("frame", FRAMES)
def test_one_model_gets_the_same_codes_in_every_format_and_crs(frame):
    crs, place = FRAMES[frame]
    north_first = frame in ("degrees", "northing first")
    model = {name: placed(geometry, place, north_first) for name, geometry in MODEL.items()}
    plain = write("a.city.json", city({name: placed(g, place) for name, g in MODEL.items()}, crs=as_urn(crs)))
    run("ogr2ogr", "a.gpkg", plain, "-select", "id,v3d_type")
    outcomes = [
        tagged(path) for path in (as_citygml(model, as_urn(crs)), as_citygml(model, as_urn(crs), 3), plain, "a.gpkg")
    ]
    for found in outcomes:
        assert {row["id"]: row["v3d_codes"] for row in found} == CODES
        hollow = next(row for row in found if row["id"] == "hollow")
        assert (hollow["v3d_volume"], hollow["v3d_area"]) == approx((56, 120), rel=2e-3)
        assert [row["wkt"] for row in found] == [row["wkt"] for row in outcomes[0]]
    error = report("v2.gml")["features"][0]["errors"][0]
    assert error["location"] == approx(place(4, 4, 0), abs=1e-9) and report("v2.gml")["warnings"] == []


@pytest.mark.parametrize(
    "name, expected",
    [
        ("EPSG:25832", "25832"),
        ("urn:x-ogc:def:crs:EPSG:6.12:25832", "25832"),
        ("http://www.opengis.net/gml/srs/epsg.xml#25832", "25832"),
        ("https://www.opengis.net/def/crs/EPSG/0/25832", "25832"),
        ("urn:adv:crs:ETRS89_UTM32", "25832"),
        ("urn:adv:crs:ETRS89_UTM32*DE_DHHN2016_NH", "25832+7837"),
        ("urn:adv:crs:DE_DHDN_3GK3*DE_DHN92_NH", "31467"),
        ("urn:ogc:def:crs,crs:EPSG:6.12:25832,crs:EPSG:6.12:5783", "25832+5783"),
        (
            "http://www.opengis.net/def/crs-compound?1=http://www.opengis.net/def/crs/EPSG/0/25832"
            "&amp;2=http://www.opengis.net/def/crs/EPSG/0/5783",
            "25832+5783",
        ),
    ],
)
def test_names_of_a_crs(name, expected):
    east = 3513000 if "GK" in name else 513000
    path = as_citygml({"a": solid(moved(BLOCK, east, 5403000))}, name)
    dataset, system = gdal.OpenEx(f"VALID3D:{path}"), osr.SpatialReference()
    system.SetFromUserInput(f"EPSG:{expected}")
    assert dataset.GetLayer(0).GetSpatialRef().ExportToWkt() == system.ExportToWkt()
    assert dataset.GetLayer(0).GetExtent()[0] == east


def warnings_and_volume(path, *options):
    return " ".join(report(path, *options)["warnings"]), tagged(path, *options)[0]["v3d_volume"]


def test_swapped_axes_are_coped_with_and_warned_of():
    tokyo = placed(solid(BLOCK), FRAMES["degrees"][1])
    washington = placed(solid(BLOCK), lambda x, y, z: (-77 + x * 1.153e-5, 38.9 + y * 9.01e-6, z))
    cases = (
        lambda: as_citygml({"a": tokyo}, as_urn("EPSG:6697")),
        lambda: as_citygml({"a": washington}, "EPSG:4979"),
        lambda: as_citygml({"a": placed(solid(BLOCK), FRAMES["northing first"][1])}, as_urn("EPSG:31467")),
        lambda: make_layer("a.gpkg", {"a": wkt(placed(BLOCK, FRAMES["degrees"][1], True))}, crs="EPSG:4979"),
    )
    for make in cases:
        warnings, volume = warnings_and_volume(make())
        assert "the axes are swapped" in warnings and volume == approx(64, rel=2e-3)
    inside_out = washington._replace(boundaries=[inverted(washington.boundaries[0])])
    assert codes(report(as_citygml({"a": inside_out}, "EPSG:4979"))["features"][0]) == [405]


def test_an_unknown_or_missing_crs_and_the_override():
    degrees = write("a.json", city({"a": placed(solid(BLOCK), FRAMES["degrees"][1])}))
    assert "look like degrees; if so, set SRS or --srs" in report(degrees)["warnings"][0]
    assert warnings_and_volume(degrees, "--srs", "EPSG:6697") == ("", approx(64, rel=2e-3))
    for name in "urn:local:site-grid", "/etc/passwd", "+proj=utm +zone=32", "http://localhost:1/crs":
        warnings, volume = warnings_and_volume(write("b.json", city({"a": solid(BLOCK)}, crs=name)))
        assert f"the CRS '{name}' is unknown" in warnings and volume == 64
    layer = make_layer("a.gpkg", {"a": wkt(BLOCK)})
    assert rows(f"VALID3D:{layer}", SRS="+proj=utm +zone=18 +units=us-ft")[0]["v3d_volume"] == approx(64 * FOOT**3)
    assert failure(TOWN, "--srs", "EPSG:1").startswith("903 ")
    run("ogr2ogr", "rd.geojson", TOWN, "-a_srs", "None")
    warnings, volume = warnings_and_volume("rd.geojson")
    assert "are no angles" in warnings and volume == 312


def test_kml_is_checked_in_metres():
    run(
        "ogr2ogr",
        "-f",
        "KML",
        "a.kml",
        make_layer("a.gpkg", {"a": wkt(placed(BLOCK, FRAMES["degrees"][1]))}, crs="EPSG:4326"),
    )
    assert rows("VALID3D:a.kml")[0]["v3d_volume"] == approx(64, rel=2e-3)


def test_a_decimal_comma_locale_changes_nothing(tmp_path):
    subprocess.run(
        ["localedef", "-i", "de_DE", "-f", "UTF-8", tmp_path / "de_DE.UTF-8"], check=True, env={"PATH": os.defpath}
    )
    script = """import json, locale, sys
from osgeo import gdal
locale.setlocale(locale.LC_ALL, "de_DE.UTF-8")
assert locale.str(0.5) == "0,5"
sets = [gdal.OpenEx("VALID3D:" + path, open_options=["PLANARITY_D2P_TOL=0.025"]) for path in sys.argv[1:]]
print(json.dumps([[(f["v3d_msg"], f["v3d_volume"]) for f in dataset.GetLayer(0)] for dataset in sets]))"""
    paths = [DATA / name for name in ("town.city.json", "wedge.obj", "wedge.ply", "errors/704.gml")]
    found = json.loads(run(sys.executable, "-c", script, *paths, env=os.environ | {"LOCPATH": str(tmp_path)}).out)
    assert found == [
        [[row["v3d_msg"], row["v3d_volume"]] for row in rows(f"VALID3D:{path}", PLANARITY_D2P_TOL=0.025)]
        for path in paths
    ]
    assert "over the 0.025 m allowed" in found[0][3][0] and "0.01 m" in valid3d("check", TOWN).out


def in_gml(srs, definitions="", shell=BLOCK):
    text = city_model(feature("a", f"<bldg:lod2Solid>{gml(solid(shell))}</bldg:lod2Solid>"), srs=srs)
    return write("a.gml", text.replace("<gml:boundedBy>", definitions + "<gml:boundedBy>"))


def in_plain_gml(srs, definitions=""):
    """GDAL reads this one. Its face has 16 square units."""
    face = gml(surface(BLOCK[0])).replace("MultiSurface>", f'MultiSurface srsName="{srs}" srsDimension="3">', 1)
    member = f'<gml:featureMember><a gml:id="a"><geom>{face}</geom></a></gml:featureMember>'
    root = 'FeatureCollection xmlns:gml="http://www.opengis.net/gml"'
    return write("b.gml", f"<{root}>{definitions}{member}</FeatureCollection>")


def in_json_fg(srs):
    place = {"type": "Polyhedron", "coordinates": [closed(BLOCK)]}
    return write("a.json", {"type": "Feature", "coordRefSys": srs, "geometry": None, "place": place})


@pytest.mark.parametrize("heights", ["EPSG::99999", "SITE-DATUM"])
def test_a_compound_crs_whose_heights_are_unknown(heights):
    name = f"urn:ogc:def:crs,crs:EPSG::2263,crs:{heights}"
    parts = ["http://www.opengis.net/def/crs/EPSG/0/2263", heights]
    for path in in_gml(name), in_json_fg(parts), write("b.json", city({"a": solid(BLOCK)}, crs=name)):
        (warning,) = report(path)["warnings"]
        assert "PROJ knows only the horizontal part" in warning
        assert tagged(path)[0]["v3d_volume"] == approx(64 * FOOT**3)
        assert gdal.OpenEx("out.gpkg").GetLayer().GetSpatialRef().GetAuthorityCode(None) == "2263"
    assert rows("VALID3D:" + in_plain_gml(name))[0]["v3d_area"] == approx(16 * FOOT**2)


def test_polish_heights_are_known_by_name_and_leave_east_first():
    path = in_gml("urn:ogc:def:crs,crs:EPSG::2180,crs:PL-KRON86-NH", shell=moved(BLOCK, 637000, 486000))
    assert report(path)["warnings"] == []
    (row,) = tagged(path)
    assert row["v3d_valid"] and "637000 486000" in row["wkt"]
    assert "Baltic 1986" in gdal.OpenEx("out.gpkg").GetLayer().GetSpatialRef().ExportToWkt()


def engineering_crs(unit, directions=("east", "north", "up")):
    axes = "".join(
        f'<gml:usesAxis><gml:CoordinateSystemAxis gml:id="{direction}" gml:uom="urn:ogc:def:uom:EPSG::{unit}">'
        f"<gml:axisDirection>{direction}</gml:axisDirection></gml:CoordinateSystemAxis></gml:usesAxis>"
        for direction in directions
    )
    inner = f'<gml:usesCS><gml:CartesianCS gml:id="cs">{axes}</gml:CartesianCS></gml:usesCS>'
    inner += '<gml:usesEngineeringDatum><gml:EngineeringDatum gml:id="datum"/></gml:usesEngineeringDatum>'
    system = f'<gml:EngineeringCRS gml:id="site">{inner}</gml:EngineeringCRS>'
    return f"<gml:metaDataProperty>{system}</gml:metaDataProperty>"


def test_an_engineering_crs_that_gml_defines():
    path = in_gml("#site", engineering_crs(9003))
    assert report(path)["warnings"] == []
    assert [(row["id"], row["v3d_volume"]) for row in tagged(path)] == [("a", approx(64 * FOOT**3))]
    assert tagged(path, "--units", "m")[0]["v3d_volume"] == 64
    assert tagged(in_plain_gml("#site", engineering_crs(9003)))[0]["v3d_area"] == approx(16 * FOOT**2)
    assert tagged(in_gml("#site", engineering_crs(9001, ["north", "east", "up"]), inverted(BLOCK)))[0]["v3d_valid"]
    assert "'#site' is unknown" in report(in_gml("#site", engineering_crs(1)))["warnings"][0]


def test_an_engineering_crs_in_other_formats():
    path = in_json_fg("http://www.opengis.net/def/crs/OGC/0/Engineering3D")
    assert report(path)["warnings"] == [] and tagged(path, "--units", "cm")[0]["v3d_volume"] == approx(64e-6)
    path = make_layer("a.gpkg", {"a": wkt(BLOCK)}, crs='LOCAL_CS["site",UNIT["centimetre",0.01]]')
    assert report(path)["warnings"] == [] and tagged(path)[0]["v3d_volume"] == approx(64e-6)
