"""JSON-FG and tu3djson."""

from pytest import approx

from support import DATA, failure, report, tagged, write
from support.examples import BLOCK, INNER
from support.models import city, closed, inverted, moved, rectangle, solid


def collection(*places, **members):
    features = [
        {"type": "Feature", "id": i, "place": place, "geometry": None, "properties": {"n": i}}
        for i, place in enumerate(places)
    ]
    return {"type": "FeatureCollection", "features": features, **members}


def prism(kind, coordinates, lower=1, upper=3):
    return {"type": "Prism", "base": {"type": kind, "coordinates": coordinates}, "lower": lower, "upper": upper}


YARD = closed([rectangle(0, 0, 4, 4), rectangle(1, 1, 2, 2)])


def test_every_kind_of_place():
    found = tagged(
        write(
            "a.json",
            collection(
                {"type": "Polyhedron", "coordinates": closed([BLOCK, inverted(INNER)])},
                {"type": "MultiPolyhedron", "coordinates": closed([[BLOCK], [moved(BLOCK, 1)[1:]]])},
                {"type": "Polyhedron", "coordinates": [BLOCK]},
                prism("Polygon", YARD),
                prism("Polygon", [YARD[0][::-1]]),
                prism("Polygon", closed([[(0, 0), (1, 1), (1, 0), (0, 1)]])),
                prism("MultiPolygon", [YARD, YARD]),
                {"type": "MultiPrism", "prisms": [prism("Polygon", YARD), prism("LineString", [(0, 0), (3, 4)])]},
                prism("Point", (1, 1)),
                {"type": "MultiPolygon", "coordinates": closed(BLOCK)},
                None,
            ),
        )
    )
    assert [(row["n"], row["v3d_type"], row["v3d_codes"], row["v3d_volume"]) for row in found] == [
        (0, "Solid", "", 56),
        (1, "MultiSolid", "302", None),
        (2, "Solid", "103", None),
        (3, "Solid", "", 30),
        (4, "Solid", "", 32),
        (5, "Solid", "104", None),
        (6, "MultiSolid", "", 60),
        (7, "MultiSolid", "", 30),
        (7, "MultiSurface", "", None),
        (8, None, "", None),
        (9, "Solid", "", 64),
        (10, None, "", None),
    ]
    assert found[8]["v3d_area"] == 10 and "points or lines" in found[9]["v3d_msg"]


def test_ordinary_geometry_beside_a_place_is_checked_in_degrees_and_brought_into_the_layers_crs():
    document = collection(
        {"type": "Polyhedron", "coordinates": closed([moved(BLOCK, 500000, 5500000)])},
        coordRefSys="http://www.opengis.net/def/crs/EPSG/0/5555",
    )
    document["features"][0]["geometry"] = {"type": "Polygon", "coordinates": closed([rectangle(9, 0, 9.0001, 0.0001)])}
    place, footprint = tagged(write("a.json", document))
    assert place["v3d_volume"] == 64 and footprint["v3d_area"] == approx(11.132 * 11.057, rel=1e-3)
    assert footprint["wkt"].startswith("MULTIPOLYGON Z (((500000")


def test_a_solid_far_into_the_file_is_not_left_to_gdal():
    document = collection(*[None] * 3000, {"type": "Polyhedron", "coordinates": closed([BLOCK[1:]])})
    found = report(write("a.geojson", document))
    assert (found["input_file_type"], found["all_errors"]) == ("JSON-FG", [302])


def test_broken_features():
    assert "feature '0': the coordinates are not nested" in failure(
        write("a.json", collection({"type": "Polyhedron", "coordinates": closed(BLOCK)}))
    )
    assert "feature '0': a prism needs an upper limit" in failure(
        write("a.json", collection(prism("Polygon", YARD, 5, 3)))
    )


def test_tu3djson():
    (shed,) = tagged(DATA / "shed.tu3d.json")
    assert (shed["id"], shed["type"], shed["v3d_volume"]) == ("0", "Shed", 312)
    indexed = city({"it": solid(BLOCK[1:])})
    geometry = indexed["CityObjects"]["it"]["geometry"][0] | {"vertices": indexed["vertices"]}
    assert report(write("bare.json", geometry))["all_errors"] == [302]
    assert "vertex index 7 is out of range" in failure(
        write("bare.json", geometry | {"vertices": indexed["vertices"][:7]})
    )


def test_a_ring_of_several_straight_curves_and_one_with_an_arc():
    def place(last):
        curves = [{"type": "LineString", "coordinates": [(0, 0, 1), (4, 0, 1), (4, 4, 1)]}]
        curves.append({"type": last, "coordinates": [(4, 4, 1), (0, 4, 1), (0, 0, 1)]})
        hole = {"type": "LineString", "coordinates": [(1, 1, 1), (1, 2, 1), (2, 2, 1), (1, 1, 1)]}
        return {"type": "CurvePolygon", "geometries": [{"type": "CompoundCurve", "geometries": curves}, hole]}

    document = collection(place("LineString"), place("CircularString"), coordRefSys="[EPSG:7415]")
    straight, curved = tagged(write("a.json", document), status=2)
    assert (straight["v3d_codes"], straight["v3d_area"], curved["v3d_codes"]) == ("", 15.5, "904")
    assert "(0 0 1,4 0 1,4 4 1,0 4 1,0 0 1)" in straight["wkt"]


def test_a_compound_crs_as_an_array():
    """Feet in plan, and metres in height."""
    names = [f"http://www.opengis.net/def/crs/EPSG/0/{code}" for code in (2263, 5703)]
    place = {"type": "Polyhedron", "coordinates": closed([moved(BLOCK, 988000, 210000)])}
    (row,) = tagged(write("a.json", collection(place, coordRefSys=names)))
    assert row["v3d_volume"] == approx(64 * (1200 / 3937) ** 2) and report("a.json")["warnings"] == []
