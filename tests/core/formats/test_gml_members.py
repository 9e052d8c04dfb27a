"""What stands in GML where a geometry may stand is checked or reported, and ordinary GML is not refused."""
import pytest

from support import codes_by_id, failure, report, tagged, write
from support.examples import BLOCK, INNER, SQUARE
from support.markup import city_model, faces, feature, gml, indoor, indoor2, linked_building, member, polygon
from support.models import box, moved, solid

SOUND = polygon([SQUARE])
BOW_TIE = [[(0, 0, 0), (4, 4, 0), (4, 0, 0), (0, 4, 0)]]
RING = "<gml:LinearRing><gml:posList>0 0 0 4 0 0 4 4 0 0 0 0</gml:posList></gml:LinearRing>"
COMPACT = 'xmlns:ce="http://www.opengis.net/gml/3.3/ce"'


def model(geometry, name="lod2MultiSurface", more=""):
    return write("a.gml", city_model(feature("it", f"{more}<bldg:{name}>{geometry}</bldg:{name}>")))


def surfaces(*members):
    return f"<gml:MultiSurface>{member(SOUND)}{''.join(members)}</gml:MultiSurface>"


@pytest.mark.parametrize(
    "geometry, code",
    [
        (surfaces("<gml:surfaceMember/>"), 902),
        (f"<gml:MultiSolid>{member(gml(solid(BLOCK)), 'solidMember')}<gml:solidMember/></gml:MultiSolid>", 902),
        (surfaces(member("<gml:Polygon/>")), 902),
        (surfaces(member(RING)), 901),
        (surfaces(member(gml(solid(BLOCK)))), 901),
        (surfaces(member(SOUND.replace("gml:Polygon", "gml:Poligon"))), 904),
        (surfaces(member(SOUND.replace("gml:exterior", "gml:exterio"))), 904),
        (surfaces("<gml:surfaceMembre/>"), 904),
        (surfaces(member("<gml:Surface><gml:patches><gml:Cone/></gml:patches></gml:Surface>")), 904),
        (surfaces(member(polygon(BOW_TIE), "surfaceMembre")), 104),
        (surfaces(member(SOUND + polygon(BOW_TIE))), 104),
    ],
    ids=range(11),
)
def test_no_member_is_passed_over(geometry, code):
    document = report(model(geometry), status=2 if code in (901, 904) else 0)
    assert codes_by_id(document) == {"it": [code]} and document["validity"] is False


def test_a_surface_in_the_place_of_a_solid_is_reported_and_checked():
    path = model(faces([BOW_TIE]), "lod2Solid")
    assert "its lod2Solid holds a CompositeSurface, which is no solid" in failure(path)
    assert [row["v3d_codes"] for row in tagged(path, status=2)] == ["104", "901"]


@pytest.mark.parametrize("face, expected", [([SQUARE], []), (BOW_TIE, [104])])
def test_simple_polygons_of_gml_3_3(face, expected):
    points = " ".join(str(c) for point in face[0] for c in point)
    simple = f"<ce:SimplePolygon {COMPACT}><gml:posList>{points}</gml:posList></ce:SimplePolygon>"
    (found,) = report(model(surfaces(member(simple))))["features"]
    assert (found["faces"], [error["code"] for error in found["errors"]]) == (2, expected)


def test_of_ids_used_twice_in_one_object_the_nearest_is_meant():
    rooms = (
        f"<bldg:interiorRoom>{linked_building('r', shell).replace('bldg:Building', 'bldg:Room')}</bldg:interiorRoom>"
        for shell in (BLOCK, INNER)
    )
    found = tagged(write("a.gml", city_model(feature("house", "".join(rooms)))))
    assert [row["v3d_volume"] for row in found if row["v3d_volume"]] == [64, 8]


def test_links_to_code_lists_and_with_white_space():
    use = '<bldg:conditionOfConstruction xlink:href="http://inspire.ec.europa.eu/codelist/Condition/functional"/>'
    text = city_model(linked_building("b", BLOCK, use)).replace('"#b-1"', '" #b-1\n"')
    document = report(write("a.gml", text))
    assert (document["validity"], document["totals"]["faces"], document["warnings"]) == (True, 6, [])


def test_a_flat_ring_of_several_curves_without_a_dimension():
    curves = "".join(
        member(f"<gml:LineString><gml:posList>{points}</gml:posList></gml:LineString>", "curveMember")
        for points in ("0 0 4 0 4 4", "4 4 0 4 0 0")
    )
    (row,) = tagged(model(f"<gml:Polygon><gml:exterior><gml:Ring>{curves}</gml:Ring></gml:exterior></gml:Polygon>"))
    assert (row["v3d_codes"], row["v3d_area"]) == ("", 16)


@pytest.mark.parametrize("shift, expected", [(1, []), (0.5, [701]), (3, [704])])
def test_indoorgml_2_is_checked_with_its_graph(shift, expected):
    cells = {"a": box(), "b": moved(box(), shift)}
    first, second = (report(write("a.gml", text(cells, [("a", "b")]))) for text in (indoor, indoor2))
    assert second["all_errors"] == first["all_errors"] == expected and second["totals"] == first["totals"]


def test_a_cell_written_inline():
    text = indoor({"a": box(), "b": moved(box(), 1)[1:]})
    start = text.index('<CellSpace gml:id="b">')
    cell = text[start:].split("</cellSpaceMember>")[0]
    text = text.replace(f"<cellSpaceMember>{cell}</cellSpaceMember>", "")
    document = report(write("a.gml", text.replace('<duality xlink:href="#b"/>', f"<duality>{cell}</duality>")))
    assert (document["all_errors"], document["totals"]["faces"]) == ([302], 11)
