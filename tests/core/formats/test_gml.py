"""CityGML, IndoorGML and plain GML."""

import re
from pathlib import Path

import pytest
from osgeo import gdal
from pytest import approx

from support import DATA, codes_by_id, failure, report, rows, tagged, valid3d, write
from support.examples import BLOCK, INNER, SQUARE, indoor_examples
from support.markup import city_model, faces, feature, gml, indoor, linked_building, member, polygon, wall
from support.models import box, composite, flipped, house, inverted, moved, prism, solid, surface

SHED = (DATA / "shed.gml").read_text(encoding="utf-8")


def holding(geometry, id="it", name=None, more=""):
    name = name or ("lod2Solid" if re.match(r"<gml:\w*Solid", geometry) else "lod2Geometry")

    return feature(id, f"<bldg:{name}>{geometry}</bldg:{name}>{more}")


def table(text, *columns, options=(), status=0):
    found = tagged(write("a.gml", text), *options, status=status)
    return [tuple(row[column] for column in columns or ("v3d_type", "v3d_codes")) for row in found]


def reversed_surface(base):
    return f'<gml:OrientableSurface orientation="-">{member(base, "baseSurface")}</gml:OrientableSurface>'


def patches(items, element="Surface", patch="PolygonPatch", holder="patches"):
    text = "".join(polygon(face, element=patch) for face in items)
    return f"<gml:{element}><gml:{holder}>{text}</gml:{holder}></gml:{element}>"


def with_floor(ring):
    return gml(solid([f"<gml:Polygon><gml:exterior>{ring}</gml:exterior></gml:Polygon>", *BLOCK[1:]]))


def linear(content):
    return f"<gml:LinearRing>{content}</gml:LinearRing>"


def line(points):
    return member(f"<gml:LineString><gml:posList>{points}</gml:posList></gml:LineString>", "curveMember")


FLOOR = BLOCK[0][0] + BLOCK[0][0][:1]
TRIANGLES = [[[face[0][0], face[0][i], face[0][i + 1]]] for face in BLOCK for i in (1, 2)]
CUBES = {
    "shell": gml(solid(BLOCK), "Shell"),
    "nested composites": gml(solid([faces([faces(BLOCK[:2]), BLOCK[2]]), *BLOCK[3:]])),
    "patches": gml(solid([patches(BLOCK[:3]), patches(BLOCK[3:], patch="Rectangle")])),
    "triangles": gml(solid([patches(TRIANGLES, "Tin", "Triangle", "trianglePatches")])),
    "reversed": gml(solid([reversed_surface(flipped(BLOCK[0])), reversed_surface(faces(inverted(BLOCK[1:])))])),
    "twice reversed": gml(solid([reversed_surface(reversed_surface(BLOCK[0])), *BLOCK[1:]])),
    "pos": with_floor(linear("".join(f"<gml:pos>{x} {y} {z}</gml:pos>" for x, y, z in FLOOR))),
    "pairs": with_floor(linear('<gml:posList srsDimension="2">0 4 4 4 4 0 0 0 0 4</gml:posList>')),
    "unstated pairs": with_floor(linear("<gml:posList>\n\t0 4 4 4\n4e0 0 0 0 0 4 </gml:posList>")),
    "coordinates": with_floor(linear("<gml:coordinates>0,4,0 4, 4, 0\n4,0 0,0,0 0,4,0</gml:coordinates>")),
    "other marks": with_floor(
        linear('<gml:coordinates decimal="," cs=" " ts=";">0 4,0 0; 4 4 0;4 0 0;0 0 0;0 4 0</gml:coordinates>')
    ),
    "coord": with_floor(
        linear("".join(f"<gml:coord><gml:X>{x}</gml:X><gml:Y>{y}</gml:Y></gml:coord>" for x, y, _ in FLOOR))
    ),
    "curves": with_floor(f"<gml:Ring>{line('0 4 0 4 4 0 4 0 0')}{line('4 0 0 0 0 0 0 4 0')}</gml:Ring>"),
}


def test_every_way_to_write_a_cube():
    text = city_model(*(holding(geometry, name) for name, geometry in CUBES.items()))
    assert table(text, "id", "v3d_codes", "v3d_volume") == [(name, "", 64) for name in CUBES]


def test_primitives_and_collections():
    pair = composite(BLOCK, moved(BLOCK, 1))
    mixed = "".join(member(item, "geometryMember") for item in (gml(solid(BLOCK[1:])), polygon([SQUARE])))
    nested = member(gml(solid(moved(BLOCK, 9))), "solidMember") + member(gml(pair), "solidMember")
    assert table(
        city_model(
            holding(gml(solid(BLOCK, inverted(INNER), inverted(INNER)))),
            holding(gml(pair)),
            holding(gml(pair._replace(type="MultiSolid"))),
            holding(patches(TRIANGLES[:2] + TRIANGLES[2:4], "TriangulatedSurface", "Triangle", "trianglePatches")),
            holding(f"<gml:MultiGeometry>{mixed}</gml:MultiGeometry>"),
            holding(f"<gml:MultiSolid>{nested}</gml:MultiSolid>"),
        )
    ) == [
        ("Solid", "402"),
        ("CompositeSolid", "501"),
        ("MultiSolid", ""),
        ("CompositeSurface", "305"),
        ("Solid", "302"),
        ("MultiSurface", ""),
        ("Solid", ""),
        ("CompositeSolid", "501"),
    ]


def test_any_prefixes_and_plain_gml():
    renamed = re.sub(r"(</?| |xmlns:)gml\b", r"\1g", SHED).replace("xlink", "x").replace("1999/x", "1999/xlink")
    assert table(renamed, "id", "v3d_volume") == [("shed", 312)]
    space = 'xmlns:gml="http://www.opengis.net/gml/3.2"'
    bare = (
        gml(solid(BLOCK[1:]), id="alone")
        .replace("gml:", "")
        .replace("<Solid", '<Solid xmlns="http://www.opengis.net/gml"')
    )
    assert table(bare, "id", "v3d_codes") == [("alone", "302")]
    thing = f'<a:mine gml:id="m"><a:depth>3</a:depth><a:shape>{gml(solid(BLOCK))}</a:shape></a:mine>'
    text = (
        '<a:all xmlns:a="urn:a"'
        f" {space}><gml:featureMember>{thing}</gml:featureMember><a:x>{polygon([SQUARE])}</a:x></a:all>"
    )
    assert table(text, "type", "depth", "v3d_valid") == [("mine", 3, True), ("Polygon", None, True)]


def test_parts_other_objects_and_boundary_surfaces():
    window = feature("w", f"<bldg:lod3MultiSurface>{gml(surface(INNER[0]))}</bldg:lod3MultiSurface>", "bldg:Window")
    window = f"<bldg:opening>{window}</bldg:opening>"
    walls = (
        wall(gml(surface([SQUARE[:2] + SQUARE[1:]])))
        + wall(gml(surface(*BLOCK[:2])), 3, window)
        + wall(faces(["#b-1"]))
    )
    part = holding(gml(solid(INNER)), "p").replace(":Building", ":BuildingPart")
    part = f"<bldg:consistsOfBuildingPart>{part}</bldg:consistsOfBuildingPart>"
    ade = feature("panel", f"<x:lod2Geometry>{gml(solid(INNER))}</x:lod2Geometry>", "x:SolarPanel")
    ade = f'<x:extra xmlns:x="urn:x">{ade}</x:extra>'
    text = city_model(linked_building("b", BLOCK, ade + part + walls))
    assert table(text, "id", "parent", "type", "lod", "v3d_type", "v3d_codes") == [
        ("b", None, "Building", "2", "Solid", "601"),
        ("b", None, "Building", "2", "MultiSurface", "102"),
        ("b", None, "Building", "3", "MultiSurface", ""),
        ("p", "b", "BuildingPart", "2", "Solid", "601"),
        ("panel", "b", "SolarPanel", "2", "Solid", ""),
    ]
    assert [(f["id"], f["faces"]) for f in report("a.gml")["features"]] == [("b", 6 + 1 + 3 + 6), ("panel", 6)]
    assert table(text, "id", "lod", options=["--lod", "3"]) == [("b", "3"), ("p", None), ("panel", None)]


def test_errors_name_the_polygon():
    write("a.gml", city_model(linked_building("b", [flipped(BLOCK[0]), *BLOCK[1:]])))
    (error,) = report("a.gml", "-o", "out.gpkg", "--error-layer")["features"][0]["errors"]
    assert error["face_id"] == rows("out.gpkg", 1)[0]["face_id"] == "b-0" and "face 0 'b-0'" in error["info"]


def test_attributes_become_typed_fields():
    def generic(kind, name, value):
        return f'<gen:{kind}Attribute name="{name}"><gen:value>{value}</gen:value></gen:{kind}Attribute>'

    content = generic("string", "zip", "1234") + generic("int", "floors", "3") + generic("double", "share", "1")
    content += f'<gen:genericAttributeSet name="set">{generic("int", "n", "7")}</gen:genericAttributeSet>'
    content += "<core:genericAttribute><gen:IntAttribute><gen:name>v3</gen:name>"
    content += "<gen:value>5</gen:value></gen:IntAttribute></core:genericAttribute>"
    content += (
        "<bldg:function>1000</bldg:function><bldg:function>2</bldg:function><bldg:measuredHeight"
        ' uom="m">9</bldg:measuredHeight>'
    )
    content += (
        "<bldg:yearOfConstruction>1902</bldg:yearOfConstruction><bldg:address><core:Address><core:Street>A &amp;"
        " B</core:Street></core:Address></bldg:address>"
    )
    (row,) = tagged(write("a.gml", city_model(linked_building("b", BLOCK, content))))
    expected = {
        "zip": "1234",
        "floors": 3,
        "share": 1.0,
        "set_n": 7,
        "v3": 5,
        "function": "1000; 2",
        "measuredHeight": 9.0,
        "yearOfConstruction": 1902,
        "address_Street": "A & B",
    }
    assert [(row[name], type(row[name])) for name in expected] == [(value, type(value)) for value in expected.values()]


def implicit(template, matrix="2 0 0 1 0 2 0 0 0 0 2 0 0 0 0 1"):
    point = "<gml:Point><gml:pos>100 200 5</gml:pos></gml:Point>"
    content = f"<core:transformationMatrix>{matrix}</core:transformationMatrix>{template}"
    content += f"<core:referencePoint>{point}</core:referencePoint>"
    return f"<core:ImplicitGeometry>{content}</core:ImplicitGeometry>"


def test_links_forward_backward_and_far_into_other_objects():
    filler = [linked_building(f"f{i}", moved(BLOCK, 9 * i)) for i in range(400)]  # several batches
    text = city_model(
        holding(gml(solid(["#late", "early-0"])), "first"),
        holding(implicit('<core:relativeGMLGeometry xlink:href="#unit"/>'), "tree", "lod2ImplicitRepresentation"),
        linked_building("early", BLOCK),
        *filler,
        holding(faces([f"#early-{i}" for i in range(1, 6)], id="late"), "lender", "lod2MultiSurface"),
        holding(
            implicit(f"<core:relativeGMLGeometry>{gml(solid(box()), id='unit')}</core:relativeGMLGeometry>"), "pattern"
        ),
        feature("last", '<bldg:lod1Solid xlink:href="#unit"/>'),
    )
    for content in text, text.encode("utf-16"):
        found = {row["id"]: row for row in tagged(write("a.gml", content))}
        assert [found[name]["v3d_volume"] for name in ("first", "tree", "pattern", "last", "f399")] == [64, 8, 8, 1, 64]
    assert found["tree"]["wkt"].startswith("MULTIPOLYGON Z (((101 202 5,") and found["lender"]["v3d_area"] == 80
    assert codes_by_id(report("-", input=text.encode()))["first"] == []
    dataset = gdal.OpenEx("VALID3D:a.gml")
    assert [dataset.GetLayer(0).GetFeature(fid)["id"] for fid in (404, 2, 300)] == ["lender", "tree", "f296"]


def test_of_duplicate_ids_the_polygon_and_the_own_object_are_meant():
    def twice(shell):
        return re.sub(
            r'<bldg:WallSurface>(.*?)<gml:Polygon( gml:id="[^"]*")><gml:exterior><gml:LinearRing>',
            r"<bldg:WallSurface\2>\1<gml:Polygon\2><gml:exterior><gml:LinearRing\2>",
            linked_building("b", shell),
            flags=re.S,
        )

    assert table(city_model(twice(BLOCK), twice(INNER)), "v3d_volume") == [(64,), (8,)]


BOMB = "".join(member(faces([f"#s{i + 1}"] * 9, id=f"s{i}")) for i in range(12)) + member(polygon([SQUARE], "s12"))


@pytest.mark.parametrize(
    "geometry, message",
    [
        (gml(solid(["#gone", *BLOCK[1:]])), "901 the link to 'gone' leads nowhere"),
        (gml(solid(["other.gml#wall", *BLOCK[1:]])), "901 the link to 'other.gml#wall' leaves the file"),
        (faces([faces(["#loop"])], id="loop"), "901 the link to 'loop' is part of a loop"),
        (f"<gml:MultiSurface>{BOMB}</gml:MultiSurface>", "907 its links expand"),
        (with_floor(linear("<gml:posList>0 4 0 4 4 0 4 0 0 0 4</gml:posList>")), "901 a posList has 11 numbers"),
        (with_floor(linear("<gml:posList>0 4 0 4 4 NaN 4 0 0 0 4 0</gml:posList>")), "901 the posList '0 4 0 4 4 NaN"),
        (
            with_floor(
                "<gml:Ring><gml:curveMember><gml:Curve><gml:segments><gml:Arc/></gml:segments></gml:Curve>"
                "</gml:curveMember></gml:Ring>"
            ),
            "904 a ring has a curved",
        ),
        (implicit("<core:libraryObject>tree.wrl</core:libraryObject>"), "904 an implicit geometry is in another file"),
    ],
    ids=range(8),
)
def test_a_broken_geometry_is_tagged_and_the_rest_is_read(geometry, message):
    text = city_model(holding(geometry), linked_building("next", BLOCK))
    assert failure(write("a.gml", text)).startswith(f"{message[:3]} a.gml: object 'it', from line 9 on: {message[4:]}")
    assert table(text, "v3d_codes", status=2) == [(message[:3],), ("",)]


def test_entities_from_outside_are_not_read_and_bombs_are_stopped():
    def with_entities(declarations):
        return write("a.gml", SHED.replace("?>", f"?><!DOCTYPE x [{declarations}]>").replace("Böhm", "&e;"))

    assert tagged(with_entities('<!ENTITY e "Ann">'))[0]["name"] == "Ann's shed"
    assert "external entity" in failure(with_entities(f'<!ENTITY e SYSTEM "{Path(write("secret", "x")).resolve()}">'))
    levels = "".join(f'<!ENTITY e{"e" * i} "{f"&ee{chr(101) * i};" * 10}">' for i in range(9))
    assert failure(with_entities(levels + f'<!ENTITY {"e" * 10} "ha">')).startswith("907")
    assert failure(write("a.gml", SHED.replace("Böhm", "<a>" * 300 + "</a>" * 300))).startswith("907")


@pytest.mark.parametrize(
    "declared, codec, name",
    [
        ("ISO-8859-1", "latin-1", "Böhm"),
        ("windows-1252", "cp1252", "Böhm €"),
        ("Shift_JIS", "cp932", "東京都ソ表①"),
        ("UTF-16", "utf-16", "𝔅öhm"),
        ("UTF-16", "utf-8", "Böhm"),
        ("KOI8-R", "koi8-r", "Дом"),
    ],
)
def test_encodings(declared, codec, name):
    text = (
        SHED.replace("UTF-8", declared)
        .replace("Böhm", name)
        .replace("<core:cityObjectMember>", "<!-- <a> -->\n\n<core:cityObjectMember>")
    )
    assert table(text.encode(codec), "name", "v3d_volume") == [(f"{name}'s shed", 312)]


def test_broken_xml_names_its_line():
    assert failure(write("a.gml", SHED.replace("</gml:Solid>", "</gml:Sol>"))) == "901 a.gml: line 17: mismatched tag"
    assert failure(write("a.gml", SHED.encode("latin-1"))).startswith(
        "901 a.gml: line 10: the XML is malformed, or not in the encoding"
    )


FLAT, FAULTY = indoor_examples()


def indoor_codes(text, *options):
    return codes_by_id(report(write("a.gml", text), *options))


def test_each_cell_is_a_row_and_subclasses_are_cells():
    text = FLAT.replace("CellSpace ", "n:GeneralSpace xmlns:n='urn:n' ").replace("</CellSpace>", "</n:GeneralSpace>")
    assert table(text, "id", "type", "v3d_volume") == [("hall", "GeneralSpace", 64), ("kitchen", "GeneralSpace", 64)]
    assert report("a.gml")["input_file_type"] == "IndoorGML"


def test_indoor_rules_and_their_tolerance():
    both = {701: [701], 702: [], 703: [703], 704: [704]}
    for code, tolerance in (701, 0.5), (702, 2), (704, 0.15):
        assert indoor_codes(FAULTY[code], "--overlap-tol", tolerance - 0.001) == {"hall": [code], "kitchen": both[code]}
        assert indoor_codes(FAULTY[code], "--overlap-tol", tolerance) == {"hall": [], "kitchen": []}
    bend = prism([(0, 0), (9, 0), (9, 1), (1, 1), (1, 9), (0, 9)], 0, 3)
    assert indoor_codes(indoor({"bend": bend})) == {"bend": [702]}
    assert indoor_codes(indoor({"a": BLOCK, "b": moved(BLOCK, 4, 4)}, [("a", "b")])) == {"a": [], "b": []}
    assert indoor_codes(indoor({"a": BLOCK, "b": INNER}, layers=[["a"], ["b"]])) == {"a": [], "b": []}
    assert indoor_codes(indoor({"a": BLOCK[1:], "b": INNER, "c": house(1, 1)})) == {"a": [302], "b": [701], "c": [701]}


@pytest.mark.parametrize(
    "old, new, message",
    [
        (
            '<duality xlink:href="#hall-state"/>',
            '<duality xlink:href="#x"/>',
            "cell 'hall' links to 'x', which is no state",
        ),
        ('<duality xlink:href="#hall"/>', "", "cell 'hall' links to 'hall-state', which does not link back"),
        (
            '<connects xlink:href="#hall-kitchen"/>',
            '<connects xlink:href="#x"/>',
            "state 'hall-state' links to 'x', which is no transition",
        ),
        (
            '<connects xlink:href="#kitchen-state"/>',
            '<connects xlink:href="#kitchen"/>',
            "links to 'kitchen', which is no state",
        ),
    ],
)
def test_links_must_hold_and_be_mutual(old, new, message):
    document = report(write("a.gml", FLAT.replace(old, new, 1)))
    assert document["all_errors"] == [703]
    assert any(message in error["info"] for entry in document["features"] for error in entry["errors"])


def test_it_writes_nothing_beside_the_input():
    valid3d("check", write("a.gml", SHED))
    assert [path.name for path in Path().iterdir()] == ["a.gml"]
    assert rows("VALID3D:a.gml")[0]["v3d_area"] == approx(206 + 48 * 2**0.5)
