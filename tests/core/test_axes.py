"""The axes and units follow the format, the CRS and the options, and never the way that the solids face."""
import re

import pytest
from pytest import approx

from support import make_layer, report, rows, run, tagged, valid3d, write
from support.examples import BLOCK
from support.markup import city_model, feature, gml
from support.models import box, city, inverted, moved, solid, transformed, wkt

WGS84 = "https://www.opengis.net/def/crs/EPSG/0/4979"


def at_bern(shell):
    """Latitude and longitude are both in range here, whichever comes first."""
    return transformed(shell, lambda x, y, z: (round(7.4 + x * 1.314e-5, 12), round(46.9 + y * 8.995e-6, 12), z))


def swapped(shell):
    return transformed(shell, lambda x, y, z: (y, x, z))


def citygml(shell, srs):
    return write("a.gml", city_model(feature("a", f"<bldg:lod1Solid>{gml(solid(shell))}</bldg:lod1Solid>"), srs=srs))


def outcome(path, *options):
    (row,) = tagged(path, *options)
    return row["v3d_codes"], row["v3d_volume"] and round(row["v3d_volume"]), row["wkt"]


@pytest.mark.parametrize(
    "make",
    [
        lambda shell: write("a.json", city({"a": solid(shell)}, crs=WGS84)),
        lambda shell: citygml(swapped(shell), WGS84),
        lambda shell: make_layer("a.gpkg", {"a": wkt(shell)}, crs="EPSG:4979"),
    ],
    ids=["CityJSON", "GML", "GeoPackage"],
)
def test_solids_that_are_inside_out_stay_so_and_stay_where_they_are(make):
    path = make(at_bern(inverted(BLOCK)))
    found, _, text = outcome(path)
    assert found == "405" and "(((7.4" in text
    assert "AXES or --axes" in valid3d("check", path).out


def test_the_option_states_the_order_by_every_route():
    path = write("a.json", city({"a": solid(swapped(at_bern(BLOCK)))}, crs=WGS84))
    assert outcome(path)[0] == outcome(path, "--axes", "EAST_NORTH")[0] == "405"
    assert outcome(path, "--axes", "NORTH_EAST")[:2] == ("", 64)
    run("ogr2ogr", "b.gpkg", path, "-oo", "AXES=NORTH_EAST")
    assert rows("b.gpkg")[0]["wkt"] == rows("out.gpkg")[0]["wkt"] and "(((7.4" in rows("b.gpkg")[0]["wkt"]
    assert report(path, "--axes", "EAST_NORTH")["hints"] == []


def test_no_hint_where_the_order_is_not_in_doubt():
    path = write("a.json", city({"a": solid(moved(inverted(BLOCK), 85000, 447000))}, crs="EPSG:7415"))
    assert (report(path)["all_errors"], report(path)["hints"]) == ([405], [])


@pytest.mark.parametrize("code", [6677, 10162, 10170, 10174])
def test_plateau_and_naming_a_files_own_crs(code):
    path = citygml(swapped(moved(BLOCK, -900, 2000)), f"http://www.opengis.net/def/crs/EPSG/0/{code}")
    assert outcome(path) == outcome(path, "--srs", f"EPSG:{code}")
    assert outcome(path)[:2] == ("", 64) and "(((-900 2004 0" in outcome(path)[2] and report(path)["warnings"] == []


def test_an_unknown_crs_has_an_unknown_order():
    assert "order of axes" in report(citygml(BLOCK, "EPSG:999999"))["warnings"][0]


@pytest.mark.parametrize(
    "crs, anchor", [(WGS84, (7.4, 46.9, 0)), ("EPSG:2263", (988000, 210000, 0)), ("EPSG:6677", (-900, 2000, 0))]
)
@pytest.mark.parametrize("mirror", [1, -1])
def test_templates_are_in_metres_and_may_be_mirrored(crs, anchor, mirror):
    matrix = [2 * mirror, 0, 0, 0, 0, 3, 0, 0, 0, 0, 4, 0, 0, 0, 0, 1]
    pattern = city({"it": solid(box())})
    instance = {"type": "GeometryInstance", "template": 0, "boundaries": [0], "transformationMatrix": matrix}
    templates = {"templates": pattern["CityObjects"]["it"]["geometry"], "vertices-templates": pattern["vertices"]}
    objects = {"tree": {"type": "SolitaryVegetationObject", "geometry": [instance]}}
    document = city({}, crs=crs) | {"CityObjects": objects, "vertices": [anchor], "geometry-templates": templates}
    position = " ".join(map(str, anchor if crs == "EPSG:2263" else swapped(anchor)))
    implicit = f"""<veg:lod1ImplicitRepresentation><core:ImplicitGeometry>
        <core:transformationMatrix>{" ".join(map(str, matrix))}</core:transformationMatrix>
        <core:relativeGMLGeometry>{gml(solid(box()))}</core:relativeGMLGeometry>
        <core:referencePoint><gml:Point><gml:pos>{position}</gml:pos></gml:Point></core:referencePoint>
        </core:ImplicitGeometry></veg:lod1ImplicitRepresentation>"""
    srs = crs.replace("EPSG:", "urn:ogc:def:crs:EPSG::")
    markup = city_model(feature("tree", implicit, "veg:SolitaryVegetationObject"), srs=srs)
    first, second = outcome(write("a.json", document)), outcome(write("a.gml", markup))
    assert first[:2] == second[:2] == ("", 24)
    assert set(re.split("[(),]", first[2])) == set(re.split("[(),]", second[2]))


def test_a_solid_may_cross_the_antimeridian():
    shell = transformed(box(), lambda x, y, z: (-179.99995 if x else 179.99995, y * 1e-4, z))
    (row,) = tagged(make_layer("a.gpkg", {"a": wkt(shell)}, crs="EPSG:4979"))
    assert (row["v3d_codes"], row["v3d_volume"]) == ("", approx(11.132 * 11.057, rel=1e-3))


def test_units_for_data_without_a_crs():
    warped = transformed(box(0, 0, 0, 1000, 1000, 1000), lambda x, y, z: (x, y, z + 2 * (x * y * z > 0)))
    path = write("a.json", city({"a": solid(warped)}))
    assert outcome(path)[0] == "203" and outcome(path, "--units", "mm")[:2] == ("", 1)
    assert rows(f"VALID3D:{path}", UNITS="mm")[0]["v3d_area"] == approx(6, rel=1e-2)
    path = write("b.json", city({"a": solid(BLOCK)}, crs="EPSG:7415"))
    assert outcome(path, "--units", "mm")[1] == 64 and "UNITS" in report(path, "--units", "mm")["warnings"][0]


def test_hints_on_rounding_and_on_local_metres_taken_for_degrees():
    coarse = write("a.json", city({"a": solid(at_bern(box()))}, scale=1e-4, crs=WGS84))
    assert "Hint: a.json: the coordinates are rounded to 11.1 m" in valid3d("check", coarse).out
    assert report(write("b.json", city({"a": solid(BLOCK)}, scale=0.001)))["hints"] == []
    local = make_layer("a.gpkg", {"a": wkt(BLOCK)}, crs="EPSG:4979")
    assert "4 degrees wide and 4 m high" in report(local)["hints"][0]
    assert outcome(local, "--srs", "NONE")[:2] == ("", 64)


def test_hints_reach_the_summary_of_tiles():
    path = write("a.json", city({"a": solid(at_bern(inverted(BLOCK)))}, crs=WGS84))
    assert "Hint: a.json: 1 of 1 closed solid is" in valid3d("check", path, "--output-dir", "out").out
