"""What GDAL's drivers drop is checked after all, or named with 904."""
import zipfile
from pathlib import Path
from struct import pack

import pytest
from osgeo import ogr

from support import failure, report, rows, run, tagged, valid3d, write
from support.examples import BLOCK, SQUARE
from support.markup import faces
from support.models import closed

needs_libkml = pytest.mark.skipif(not ogr.GetDriverByName("LIBKML"), reason="this GDAL lacks LIBKML")


def pairs(*items):
    return "".join(f"{code}\n{value}\n" for code, value in zip(items[::2], items[1::2]))


def point(xyz, first=10):
    return pairs(first, xyz[0], first + 10, xyz[1], first + 20, xyz[2])


FACE = pairs(0, "3DFACE", 8, 0) + "".join(point(corner, 10 + i) for i, corner in enumerate(SQUARE))
MESH = pairs(0, "MESH", 5, "A1", 8, 0)
GRID = pairs(0, "POLYLINE", 8, 0, 70, 16, 71, 2, 72, 2)
GRID += "".join(pairs(0, "VERTEX", 8, 0) + point(corner) + pairs(70, 64) for corner in SQUARE) + pairs(0, "SEQEND")


def drawing(entities, block=""):
    blocks = pairs(0, "SECTION", 2, "BLOCKS", 0, "BLOCK", 2, "B", 70, 0) + block + pairs(0, "ENDBLK", 0, "ENDSEC")
    body = blocks + pairs(0, "SECTION", 2, "ENTITIES") + entities + pairs(0, "ENDSEC", 0, "EOF")
    return write("a.dxf", pairs(0, "SECTION", 2, "HEADER", 0, "ENDSEC") + body)


def losses(path):
    """By the command; ogr2ogr must name the same causes."""
    document = report(path, status=2)
    errors = [error for feature in document["features"] for error in feature["errors"] if error["code"] == 904]
    causes = [error["info"].split(": ")[-1] for error in document["dataset_errors"]]
    assert document["validity"] is False and len(errors) == len(causes) > 0
    told = run("ogr2ogr", "-f", "CSV", "/vsistdout/", f"VALID3D:{path}")
    assert all(cause in told.err + told.out for cause in causes)
    return causes


@pytest.mark.parametrize(
    "entities, block, cause",
    [
        (MESH, "", "GDAL does not read a MESH"),
        (pairs(0, "3DSOLID", 5, "A1", 8, 0), "", "GDAL does not read a 3DSOLID"),
        (pairs(0, "AEC_WALL", 8, 0), "", "GDAL does not read a AEC_WALL"),
        (GRID, "", "GDAL does not read a polygon mesh"),
        (pairs(0, "LINE", 8, 0, 39, 3) + point(SQUARE[0]) + point(SQUARE[1], 11), "", "its thickness gives a LINE"),
        (pairs(0, "INSERT", 5, "A2", 8, 0, 2, "B"), FACE + MESH, "in the block 'B', GDAL does not read a MESH"),
    ],
    ids=range(6),
)
def test_dxf(entities, block, cause):
    (found,) = losses(drawing(FACE + entities, block))
    assert cause in found


def polyface(*faces, flags=128):
    text = pairs(0, "POLYLINE", 5, "B1", 8, 0, 70, 64)
    text += "".join(pairs(0, "VERTEX", 8, 0) + point(corner) + pairs(70, 192) for corner in SQUARE)
    for face in faces:
        text += pairs(0, "VERTEX", 8, 0) + point((0, 0, 0)) + pairs(70, flags)
        text += "".join(pairs(71 + i, index) for i, index in enumerate(face))
    return text + pairs(0, "SEQEND")


def insert(name):
    return pairs(0, "INSERT", 8, 0, 2, name)


@pytest.mark.parametrize(
    "entities, block, cause",
    [
        (polyface((1, 2, 9, 3), (1, 3, 7, 4)), "", "a face names vertex 9 of 4"),
        (insert("B"), polyface((1, 2, -5, 3)), "in the block 'B', a face names vertex 5 of 4"),
        (polyface((1, 2, 3), flags=0), "", "a face that is not flagged"),
        (polyface((1, 2, 3)).replace(pairs(0, "SEQEND"), FACE + pairs(0, "SEQEND")), "", "has no SEQEND"),
        (insert("GONE"), FACE, "the block 'GONE' is missing"),
        (insert("b"), FACE, "the block 'b' is missing"),
        (insert("B"), FACE + insert("GONE"), "in the block 'B', the block 'GONE' is missing"),
        (insert("B"), FACE + insert("B"), "nested in themselves"),
        (pairs(0, "ENDSEC", 0, "SECTION", 2, "ENTITIES") + FACE, "", "only the first section"),
    ],
    ids=range(9),
)
def test_dxf_that_does_not_add_up(entities, block, cause):
    document = report(drawing(FACE + entities, block), status=2)
    assert sum(cause in error["info"] for error in document["dataset_errors"]) == 1


@pytest.mark.parametrize("handle", ["", pairs(5, "B2")], ids=["by order", "by handle"])
def test_a_bad_index_is_on_its_own_polyface(handle):
    sound, broken = polyface((1, 2, 3)), polyface((1, 2, 9, 3)).replace(pairs(5, "B1"), handle)
    assert [row["v3d_codes"] for row in tagged(drawing(sound + FACE + broken), status=2)] == ["", "", "904"]


def test_hidden_edges_and_an_empty_block_are_no_loss():
    document = report(drawing(polyface((1, 2, -3), (-1, 3, 4, 0)) + insert("B")))
    assert (document["validity"], document["totals"]["faces"]) == (True, 2)


def test_dxf_without_losses():
    document = report(drawing(FACE + pairs(0, "TEXT", 8, 0, 1, "MESH"), block=MESH))  # the block is never inserted
    assert (document["validity"], document["totals"]["faces"]) == (True, 1)


def test_a_polyface_triangle_may_repeat_its_last_index():
    text = pairs(0, "POLYLINE", 8, 0, 70, 64, 71, 4, 72, 4)
    for corner in (0, 0, 0), (3, 0, 0), (0, 2, 0), (0, 0, 1):
        text += pairs(0, "VERTEX", 8, 0) + point(corner) + pairs(70, 192)
    for a, b, c in (1, 3, 2), (1, 2, 4), (2, 3, 4), (3, 1, 4):
        text += pairs(0, "VERTEX", 8, 0) + point((0, 0, 0)) + pairs(70, 128, 71, a, 72, b, 73, c, 74, c)
    (row,) = tagged(drawing(text + pairs(0, "SEQEND")))
    assert (row["v3d_codes"], row["v3d_volume"]) == ("", pytest.approx(1))
    assert rows("VALID3D:out.gpkg")[0]["v3d_valid"]


def kml(*geometries):
    marks = "".join(f"<Placemark><name>p</name>{geometry}</Placemark>\n" for geometry in geometries)
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>\n{marks}</Document></kml>'


def roof(settings="", east=5):
    ring = f"<coordinates>{east},52,9 {east}.0001,52,9 {east}.0001,52.0001,9 {east},52,9</coordinates>"
    return f"<Polygon>{settings}<outerBoundaryIs><LinearRing>{ring}</LinearRing></outerBoundaryIs></Polygon>"


EXTRUDED = roof("<extrude>1</extrude><altitudeMode>absolute</altitudeMode>", 6)
MODEL = "<Model><Link><href>house.dae</href></Link></Model>"


@pytest.mark.parametrize(
    "geometry, cause",
    [
        (EXTRUDED, "GDAL drops the walls that 'extrude' makes"),
        (MODEL, "GDAL does not read a Model"),
        (f"<MultiGeometry>{MODEL}{roof(east=6)}</MultiGeometry>", "GDAL does not read a Model"),
    ],
    ids=range(3),
)
def test_kml_and_kmz(geometry, cause):
    with zipfile.ZipFile("a.kmz", "w") as archive:
        archive.write(write("doc.kml", kml(roof(), geometry)))
    for path in "doc.kml", "a.kmz":
        (found,) = losses(path)
        assert found.startswith(cause)


def with_holes(*boundaries):
    """Each boundary is a list of where its holes are."""
    ring = "<LinearRing><coordinates>6.0000{0},52.00001,9 6.0000{0}5,52.00002,9 6.0000{0}5,52.00001,9 "
    ring += "6.0000{0},52.00001,9</coordinates></LinearRing>"
    inner = "".join(f"<innerBoundaryIs>{''.join(map(ring.format, holes))}</innerBoundaryIs>" for holes in boundaries)
    return roof(east=6).replace("</Polygon>", inner + "</Polygon>")


def test_two_rings_in_one_boundary():
    assert report(write("a.kml", kml(with_holes([4], [7]))))["validity"]
    path = write("a.kml", kml(roof(), with_holes([4, 7])))
    assert losses(path)[0].startswith("GDAL keeps only one ring of a boundary")
    assert [row["v3d_codes"] for row in tagged(path, status=2)] == ["", "904"]


@needs_libkml
def test_a_document_of_a_kmz_file_that_no_link_leads_to():
    with zipfile.ZipFile("a.kmz", "w") as archive:
        archive.writestr("doc.kml", kml(roof()))
        archive.writestr("more.kml", kml(roof(east=6)))
    assert "only 1 of the 2 rings" in losses("a.kmz")[0]


def linking(*targets):
    links = "".join(f"<NetworkLink><Link><href>{target}</href></Link></NetworkLink>" for target in targets)
    return kml().replace("</Document>", links + "</Document>")


def linked_kmz(first, inner=kml(roof())):
    with zipfile.ZipFile("a.kmz", "w") as archive:
        archive.writestr("doc.kml", first)
        archive.writestr("in/a.kml", inner)
        archive.writestr("in/b.kml", kml(roof(east=6)))
    return "a.kmz"


@needs_libkml
def test_links_within_a_kmz_file_are_no_loss():
    assert report(linked_kmz(linking("in/a.kml", "in/b.kml")))["totals"]["faces"] == 2
    layer = '<OGRVRTLayer name="a"><SrcDataSource>a.kmz</SrcDataSource></OGRVRTLayer>'
    assert report(write("a.vrt", f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"))["validity"]


@needs_libkml
def test_links_of_a_kmz_file_that_gdal_does_not_follow():
    assert losses(linked_kmz(linking("in/a.kml", "in/b.kml", "in/c.kml"))) == ["a NetworkLink is not followed"]
    assert "GDAL delivers only" in losses(linked_kmz(linking("in/a.kml", "in/a.kml")))[0]
    assert "only 0 of the 1 rings" in failure(linked_kmz(linking("in/a.kml"), linking("in/b.kml")))


NO_NUMBER = "a coordinate is no number"


def test_a_coordinate_of_kml_that_is_no_number():
    assert losses(write("a.kml", kml(roof().replace("52.0001,9", "52.0001,x"))))[0].startswith(NO_NUMBER)
    assert report(write("a.kml", kml(roof().replace(",9 ", ",+9e0\n\t"))))["validity"]


@needs_libkml
def test_a_space_before_a_height_of_kml_is_no_fault():
    assert report(write("a.kml", kml(roof().replace(",9 ", ", +9e0\n\t"))))["validity"]


@pytest.mark.parametrize("value, is_lost", [("0,5", True), ("x", True), ("0,000", False), (" 0.0E+00 ", False)])
def test_a_coordinate_of_dxf_that_is_no_number(value, is_lost):
    for entity in FACE, polyface((1, 2, 3)):
        path = drawing(entity.replace(pairs(30, 0), pairs(30, value), 1))
        assert losses(path)[0].startswith(NO_NUMBER) if is_lost else report(path)["validity"]


def write_plain_gml(shell):
    geometry = faces(shell, "MultiSurface").replace("<gml:posList>", '<gml:posList srsDimension="3">')
    member = f'<gml:featureMember><Thing gml:id="a"><geom>{geometry}</geom></Thing></gml:featureMember>'
    write("a.gml", f'<FeatureCollection xmlns:gml="http://www.opengis.net/gml">{member}</FeatureCollection>')


def test_a_coordinate_of_plain_gml_that_is_no_number():
    write_plain_gml([[SQUARE]])
    write("a.gml", Path("a.gml").read_text().replace(" 0</gml:posList>", " x</gml:posList>"))
    assert report("a.gml", status=2)["all_errors"] == [901]
    assert NO_NUMBER in failure("a.gml", "--reader", "OGR")


def test_sound_faces_of_a_drawing_get_no_warning():
    assert valid3d("check", drawing(FACE + insert("B"), FACE), "-o", "a.gpkg").err == ""


def test_a_hint_where_plain_gml_calls_a_house_a_surface():
    write_plain_gml(BLOCK[1:])
    assert report("a.gml")["all_errors"] == [302]
    assert "only loose faces, among them walls" in valid3d("check", "a.gml", "--reader", "NATIVE").out
    assert report("a.gml", "--reader", "NATIVE", "-p", "Solid")["all_errors"] == [302]


def test_the_loss_is_on_its_own_feature():
    path = write("a.kml", kml(roof("<extrude>1</extrude>"), EXTRUDED))  # the first lies on the ground
    assert [row["v3d_codes"] for row in tagged(path, status=2)] == ["", "904"]


@pytest.mark.parametrize("broken", [[0, None, 0], [0], "x"])
def test_geojson(broken):
    sound = closed([SQUARE])
    geometries = [[sound], [sound, [[*sound[0][:2], broken, *sound[0][2:]]]]]
    features = [
        {"type": "Feature", "properties": {}, "geometry": {"type": "MultiPolygon", "coordinates": coordinates}}
        for coordinates in geometries
    ]
    path = write("a.geojson", {"type": "FeatureCollection", "features": features})
    assert [row["v3d_valid"] for row in tagged(path, status=2)] == [True, False]


def test_dgn():
    dataset = ogr.GetDriverByName("DGN").CreateDataSource("a.dgn", ["3D=YES"])
    layer = dataset.CreateLayer("elements", geom_type=ogr.wkbPolygon25D, options=["3D=YES"])
    feature = ogr.Feature(layer.GetLayerDefn())
    feature.SetGeometry(ogr.CreateGeometryFromWkt("POLYGON Z ((0 0 0,4 0 0,4 4 0,0 0 0))"))
    layer.CreateFeature(feature)
    del feature, layer, dataset
    assert report("a.dgn")["validity"]
    with open("a.dgn", "r+b") as file:
        file.seek(-2, 2)  # over the mark of the end
        file.write(pack("<BBH", 1, 23, 57) + bytes(114) + b"\xff\xff")
    assert losses("a.dgn") == ["GDAL does not read a cone (type 23)"]


def test_a_compressed_table_of_a_file_geodatabase():
    run("ogr2ogr", "-f", "OpenFileGDB", "a.gdb", write("a.json", {"type": "Polygon", "coordinates": closed([SQUARE])}))
    write("a.gdb/a0000000f.gdbtable.cdf", "packed")
    assert "compressed" in losses("a.gdb")[0] and len(rows("a.gdb")) == 1


def test_the_unit_in_the_header_of_a_drawing_is_named_and_not_applied():
    header = pairs(2, "HEADER")
    path = write("a.dxf", Path(drawing(FACE)).read_text().replace(header, header + pairs(9, "$INSUNITS", 70, 4)))
    for options, count, area in ([], 1, 16), (["--units", "cm"], 0, 16e-4):
        assert sum(text.endswith("set UNITS or --units mm") for text in report(path, *options)["warnings"]) == count
        assert tagged(path, *options)[0]["v3d_area"] == pytest.approx(area)
