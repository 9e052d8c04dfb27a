"""The LandXML reader."""

import math

import pytest
from pytest import approx

from support import DATA, SHARED, codes_by_id, failure, report, run, tagged, write
from support.models import box
from support.plans import UNITS, apartments, document, inline, landxml, lines, lot

SQUARE = [(0, 0), (10, 0), (10, 10), (0, 10)]


def parcel(name, content, attributes=""):
    return f'<Parcel name="{name}" {attributes}><CoordGeom>{content}</CoordGeom></Parcel>'


def line(a, b):
    return f"<Line>{inline('Start', a)}{inline('End', b)}</Line>"


def curve(a, b, turn):
    return f'<Curve rot="{turn}">{inline("Start", a)}{inline("Center", (0, 0))}{inline("End", b)}</Curve>'


@pytest.mark.skipif(not SHARED.exists(), reason="needs the LandXML schema")
def test_the_samples_follow_the_schema():
    paths = [*DATA.glob("apartments*.xml"), *DATA.glob("errors/*.xml"), write("faces.xml", landxml(apartments(), True))]
    run("xmllint", "--noout", "--nonet", "--schema", SHARED / "data/landxml/schema/landxml-1.2.xsd", *paths)


@pytest.mark.parametrize("by_faces", [False, True])
def test_parcels_come_out_oriented_and_east_first(by_faces):
    found = tagged(write("plan.xml", landxml(apartments(), by_faces, more='<CoordinateSystem epsgCode="7855"/>')))
    assert {row["id"]: row["v3d_volume"] for row in found} == approx(
        {"Site": 1600, "1": 240, "2": 240, "3": 240, "4": 240, "CM1": 640, "E1": 8}
    )
    assert "320020 5812010 8" in found[0]["wkt"] and (found[0]["state"], found[6]["class"]) == (
        "extinguished",
        "Easement",
    )
    again = report("out.gpkg", "--cadastre")
    assert again["validity"] and again["cadastre"]["rules"][0]["result"] == "passed"


def test_units():
    for unit, metres in ("foot", 0.3048), ("USSurveyFoot", 1200 / 3937), ("millimeter", 0.001):
        text = landxml({"1": lot(box(0, 0, 0, 900, 900, 900))}, units=UNITS.replace('"meter"', f'"{unit}"'))
        assert tagged(write("plan.xml", text))[0]["v3d_volume"] == approx((900 * metres) ** 3, rel=1e-9)


def test_neighbours_get_the_same_corners_from_an_arc():
    east, north = (50, 0), (0, 50)
    inner = parcel("in", line((0, 0), east) + curve(east, north, "ccw") + line(north, (0, 0)))
    outer = parcel("out", curve(north, east, "cw") + line(east, (50, 50)) + line((50, 50), north))
    write("plan.xml", document(inner + outer + parcel("round", curve(east, east, "cw"))))
    for tolerance in 0.001, 0.1:
        a, b, circle = (row["v3d_area"] for row in tagged("plan.xml", "--arc-tol", tolerance))
        assert a + b == approx(2500, abs=1e-6) and circle == approx(4 * a)
        assert tolerance / 10 < (math.pi * 2500 - circle) / (100 * math.pi) < tolerance


def test_flat_parcels_are_polygons():
    a, b, c, d = SQUARE
    river = f"<IrregularLine>{inline('Start', d)}{inline('End', a)}<PntList2D>10 0 5 -2 0 0</PntList2D>"
    river += "</IrregularLine>"
    parcels = [
        parcel("shuffled", line(b, a) + line(c, d) + line(b, c) + river),
        parcel("holed", lines([(2, 2), (4, 2), (4, 4), (2, 4)]) + lines(SQUARE)),
        parcel("sloping", lines([(*point, z) for point, z in zip(SQUARE, (1, 5, 2, 9))])),
        parcel("chain", "<Chain>a b c a</Chain>"),
        parcel("open", line(a, b) + line(b, c) + line(c, d)),
        parcel("crossed", lines([a, c, b, d])),
        parcel("next door", line(a, b), 'state="adjoining"'),
        '<Parcel name="corporation" class="Owners Corporation"><Parcels>'
        '<Parcel name="x" pclRef="holed"/></Parcels></Parcel>',
    ]
    points = '<CgPoint name="a">0 0</CgPoint><CgPoint name="b">0 4</CgPoint><CgPoint name="c" pntRef="d"/>'
    text = document(
        "".join(parcels).replace('"holed" ', '"holed" class="Lot"'), points + '<CgPoint name="d">4 0</CgPoint>'
    )
    found = tagged(write("plan.xml", text))
    assert [row["v3d_area"] for row in found[:4]] == [110, 96, 100, 8]
    assert [row["v3d_codes"] for row in found[4:]] == ["103", "104", "", ""] and "adjoining" in found[6]["v3d_msg"]


def test_a_tin():
    points = "".join(f'<P id="{i + 5}">{y} {x} {i % 2}</P>' for i, (x, y) in enumerate(SQUARE))
    faces = '<Faces><F>5 6 7</F><F i="1">5 8 7</F></Faces>'
    surface = f'<Surface name="s"><Definition><Pnts>{points}</Pnts>{faces}</Definition></Surface>'
    (row,) = tagged(write("tin.xml", document("", more=f"<Surfaces>{surface}</Surfaces>")))
    assert (row["v3d_valid"], row["v3d_type"], row["wkt"].count("((")) == (True, "CompositeSurface", 2)
    assert "face 1: there is no point '9'" in failure(
        write("tin.xml", document("", more=surface.replace("5 8", "5 9")))
    )


@pytest.mark.parametrize(
    "broken, cause",
    [
        (
            parcel("it", '<Line><Start pntRef="a"/><End>0 0</End></Line>'),
            "901 plan.xml: Parcel 'it': there is no point 'a'",
        ),
        (parcel("it", "<Line><Start>1,5 2</Start><End>0 0</End></Line>"), "no number, at '1,5 2'"),
        (parcel("it", "<Spiral/>"), "904"),
        ('<Parcel name="it"><Parcels><Parcel name="x" pclRef="gone"/></Parcels></Parcel>', "no parcel 'gone'"),
        (
            '<Parcel name="it" parcelType="Multipart"><Parcels><Parcel name="x" pclRef="it"/></Parcels></Parcel>',
            "without end",
        ),
        (f'<Parcel name="it"><VolumeGeom><CoordGeom>{lines(SQUARE)}</CoordGeom></VolumeGeom></Parcel>', "no height"),
    ],
)
def test_a_broken_parcel_is_named_and_the_rest_is_read(broken, cause):
    assert cause in failure(write("plan.xml", document(broken + parcel("sound", lines(SQUARE)))))
    assert codes_by_id(report("plan.xml", status=2))["sound"] == []


def test_a_look_at_the_first_parcels_for_their_axes_leaves_them_whole():
    found = report(DATA / "fuzz" / "preview.xml", is_empty=True)
    assert [feature["faces"] for feature in found["features"]] == [0]
