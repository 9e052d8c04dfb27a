"""CityGML and mesh files, written as themselves."""

import re
import struct
from pathlib import Path
from xml.etree import ElementTree

import pytest
from pytest import approx

from support import DATA, codes_by_id, report, tagged, valid3d, write
from support.markup import city_model, faces, feature, gml, linked_building, member, polygon, wall
from support.models import Geometry, box, composite, flipped, house, inverted, moved, replaced, solid, surface
from support.references import attribute, broken_references, by_id, local, mappings, named, points_of, targets

HOUSE = house(0, 0)
WARPED = replaced(HOUSE, (8, 3, 8), (8, 3, 8.3))


def repair(text, *options, name="in.gml"):
    valid3d("repair", write(name, text), "-o", "fixed.gml", "--overwrite", *options)
    assert not broken_references("fixed.gml")
    return ElementTree.parse("fixed.gml").getroot()


def without_tags(text):
    return re.sub(r"\s*<gen:(\w+Attribute) name=\"v3d_.*?</gen:\1>", "", text)


def texture(shell, version):
    def association(i, ring):
        numbers = " ".join(f"{x / 8} {z / 10}" for x, _, z in ring + ring[:1])
        if version < 3:
            listed = f'<app:textureCoordinates ring="#r{i}">{numbers}</app:textureCoordinates>'
            return f'<app:target uri="#b-{i}"><app:TexCoordList>{listed}</app:TexCoordList></app:target>'
        listed = f"<app:textureCoordinates>{numbers}</app:textureCoordinates><app:ring>#r{i}</app:ring>"
        return (
            f"<app:textureParameterization><app:TextureAssociation><app:target>#b-{i}</app:target>"
            f"<app:textureParameterization><app:TexCoordList>{listed}</app:TexCoordList></app:textureParameterization>"
            "</app:TextureAssociation></app:textureParameterization>"
        )

    mapped = "".join(association(i, face[0]) for i, face in enumerate(shell))
    painted = "".join(f"<app:target>#b-{i}</app:target>" for i in range(len(shell)))
    data = (
        f"<app:ParameterizedTexture>{mapped}</app:ParameterizedTexture>",
        f"<app:X3DMaterial>{painted}</app:X3DMaterial>",
    )
    return (
        "<app:Appearance>"
        + "".join(f"<app:surfaceDataMember>{it}</app:surfaceDataMember>" for it in data)
        + "</app:Appearance>"
    )


@pytest.mark.parametrize("version", [1, 2, 3])
@pytest.mark.parametrize("place", ["in the building", "before it", "after it"])
def test_links_and_appearances_follow_split_turned_dropped_and_new_polygons(version, place):
    shell = [flipped(WARPED[1]), *WARPED[2:], [[(0, 0, 0), (8, 0, 0), (0, 0, 0)]]]
    looks = texture(shell, version)
    text = linked_building("b", shell, f"<app:appearance>{looks}</app:appearance>" * (place == "in the building"))
    text = re.sub(r'(gml:id="b-(\d)"><gml:exterior><gml:LinearRing)', r'\1 gml:id="r\2"', text)
    text = city_model(text.replace("bldg:boundedBy", "core:boundary") if version == 3 else text, version=version)
    mark = {"before it": "<core:cityObjectMember>", "after it": "</core:CityModel>"}.get(place)
    root = repair(text.replace(mark, f"<app:appearanceMember>{looks}</app:appearanceMember>{mark}") if mark else text)
    (row,) = tagged("fixed.gml")
    assert row["v3d_valid"] and row["v3d_type"] == "Solid"
    polygons = [attribute(it, "id") for it in named(root, "Polygon")]
    assert len(polygons) == 9 and "b-6" not in polygons and len(named(named(root, "GroundSurface")[0], "Polygon")) == 1
    assert (
        sorted(targets(named(root, "X3DMaterial")[0]))
        == sorted(targets(named(root, "ParameterizedTexture")[0]))
        == sorted(polygons)
    )
    assert len(list(mappings(root))) == len(polygons)
    for ring, pairs in mappings(root):
        points = points_of(by_id(root)[ring])
        assert (
            len(set(pairs)) == 1
            if not any(z for *_, z in points)
            else pairs == [approx((x / 8, z / 10)) for x, _, z in points]
        )


def test_all_but_the_changed_polygons_and_the_tags_stays_byte_for_byte():
    text = city_model(
        linked_building("good", HOUSE), "<!-- a note -->" + linked_building("b", [flipped(HOUSE[0]), *HOUSE[1:]])
    )
    repair(text)
    pattern = r'<gml:Polygon gml:id="b-0">.*?</gml:Polygon>'
    assert re.sub(pattern, "", without_tags(Path("fixed.gml").read_text())) == re.sub(pattern, "", text)
    first = Path("fixed.gml").read_text()
    repair(first)
    assert without_tags(Path("fixed.gml").read_text()) == without_tags(first) and first.count("v3d_fixed") == 2


@pytest.mark.parametrize("version", [2, 3])
def test_a_check_writes_tags_where_the_schema_has_generic_attributes(version):
    more = "<gml:name>Å</gml:name><core:creationDate>2020-01-01</core:creationDate><bldg:function>1</bldg:function>"
    write("in.gml", city_model(linked_building("b", HOUSE[1:], more), '<bldg:Building gml:id="c"/>', version=version))
    for source, output in ("in.gml", "once.gml"), ("once.gml", "twice.gml"):
        valid3d("check", source, "-f", "CityGML", "-o", output)
    names = [local(child.tag) for child in named(ElementTree.parse("twice.gml").getroot(), "Building")[0]]
    assert (
        names[:2] == ["name", "creationDate"] and names[8] == "function" and all("Attribute" in it for it in names[2:8])
    )
    assert Path("once.gml").read_text() == Path("twice.gml").read_text() and ">302<" in Path("once.gml").read_text()
    assert codes_by_id(report("twice.gml")) == {"b": [302], "c": []}


@pytest.mark.parametrize(
    "geometry, property, kind, volume",
    [
        (solid(box(0, 0, 0, 4, 4, 4), box(1, 1, 1, 2, 2, 2)), "lod2Solid", "Solid", 63),
        (solid(box(0, 0, 0, 4, 4, 4) + inverted(box(1, 1, 1, 2, 2, 2))), "lod2Solid", "Solid", 63),
        (solid(HOUSE + HOUSE[:1]), "lod2Solid", "Solid", 312),
        (composite(box(), box()), "lod2Solid", "CompositeSolid", 1),
        (composite(box(), moved(box(), 5)), "lod2Geometry", "MultiSolid", 2),
        (solid(box() + moved(box(), 5)), "lod2Geometry", "MultiSolid", 2),
    ],
)
def test_shells_and_solids_are_rearranged(geometry, property, kind, volume):
    repair(city_model(feature("b", f"<bldg:{property}>{gml(geometry, id='body')}</bldg:{property}>")))
    assert [(row["v3d_valid"], row["v3d_type"], row["v3d_volume"]) for row in tagged("fixed.gml")] == [
        (1, kind, volume)
    ]
    assert 'gml:id="body"' in Path("fixed.gml").read_text()


def test_reversed_and_nested_surfaces_keep_their_links():
    base = member(polygon(flipped(WARPED[5]), "back"), "baseSurface")
    turned = f'<gml:OrientableSurface orientation="-">{base}</gml:OrientableSurface>'
    shell = [faces(WARPED[:5], id="walls"), turned, WARPED[6]]
    for cavity in [], inverted(box(1, 1, 1, 2, 2, 2)):  # in the outer shell, so that the solid is written anew
        body = gml(Geometry("Solid", [shell + cavity]))
        repair(
            city_model(
                feature(
                    "b", f"<bldg:lod2Solid>{body}</bldg:lod2Solid>" + wall(faces(["#walls", "#back"], "MultiSurface"))
                )
            )
        )
        assert [row["v3d_valid"] for row in tagged("fixed.gml")] == [True]
        assert Path("fixed.gml").read_text().split("bldg:boundedBy")[1].count("href") == (3 if not cavity else 7)


def test_what_another_object_is_made_of_is_left():
    borrower = feature("c", f"<bldg:lod2MultiSurface>{faces(['#b-0'], 'MultiSurface')}</bldg:lod2MultiSurface>")
    repair(city_model(linked_building("b", [flipped(HOUSE[0]), *HOUSE[1:]]), borrower))
    assert (
        codes_by_id(report("fixed.gml")) == {"b": [307], "c": []}
        and "another solid has too" in Path("fixed.gml").read_text()
    )


def test_boundary_surfaces_get_a_solid_of_links():
    root = repair(city_model(feature("b", "".join(wall(gml(surface(face))) for face in HOUSE[1:]))), "--as-solid")
    assert [(row["v3d_type"], row["v3d_volume"]) for row in tagged("fixed.gml")] == [("Solid", 312)]
    names = [local(child.tag) for child in named(root, "Building")[0] if "Attribute" not in child.tag]
    assert names == ["lod2Solid"] + ["boundedBy"] * 7 and not named(named(root, "Solid")[0], "Polygon")


@pytest.mark.parametrize("encoding", ["UTF-16", "ISO-8859-1", "Shift_JIS"])
def test_encodings_axes_and_pipes(encoding):
    name = "é" if encoding == "ISO-8859-1" else "家"
    north_first = [[[(5400000 + y, 3500000 + x, z) for x, y, z in face[0]]] for face in WARPED[1:]]
    text = city_model(linked_building(name, north_first), srs="urn:ogc:def:crs:EPSG::31467").replace("UTF-8", encoding)
    write("fixed.gml", valid3d("repair", "-", "-o", "-", input=text.encode(encoding)).stdout)
    assert [(row["id"], row["v3d_valid"]) for row in tagged("fixed.gml")] == [(name, True)]


# ---- Mesh files ----

POINTS = sorted({point for face in WARPED for point in face[0]})
RINGS = [[POINTS.index(point) for point in face[0]] for face in [flipped(WARPED[1]), *WARPED[2:]]]
CROSSED = box(0, 0, 0, 4, 4, 4) + box(1.1, 1.1, 1.1, 5, 5, 5)


def repair_mesh(name, content):
    valid3d("repair", write(name, content), "-o", f"fixed-{name}")
    assert not report(name)["validity"] and report(f"fixed-{name}")["validity"]
    return Path(f"fixed-{name}").read_bytes()


def test_obj_keeps_groups_materials_and_textures_and_numbers_new_vertices():
    lines = ["mtllib a.mtl"]
    for name, shell in ("crossed", CROSSED), ("sound", moved(box(), 9)):
        lines += [f"o {name}", f"usemtl {name}"]
        for (ring,) in shell:
            lines += [f"v {x} {y} {z} 1 0 0\nvt {x / 10} {z / 10}" for x, y, z in ring]
            last = sum(line.startswith("v ") for line in lines)
            lines.append("f " + " ".join(f"{i}/{i}" for i in (range(last - 3, last + 1) if last % 8 else range(-4, 0))))
    fixed = [line.split() for line in repair_mesh("a.obj", "\n".join(lines)).decode().splitlines()]
    assert [line for line in fixed if line[0] not in ("v", "vt", "f")] == [it.split() for it in lines if it[0] in "mou"]
    known = {"v": [], "vt": []}
    for word, *rest in fixed:
        known.get(word, []).append(rest)
        for corner in rest if word == "f" else []:
            place, mapped = (known[kind][i - (i > 0)] for kind, i in zip(known, map(int, corner.split("/"))))
            assert place[3:] == ["1", "0", "0"] and [*map(float, mapped)] == approx(
                [float(it) / 10 for it in place[:3:2]]
            )


def test_off_keeps_the_colours_of_its_faces():
    lines = [f"OFF\n{len(POINTS)} 6 0", *(" ".join(map(str, point)) for point in POINTS)]
    lines += [" ".join(map(str, [len(ring), *ring, 10 * i, 0, 0])) for i, ring in enumerate(RINGS)]
    fixed = repair_mesh("a.off", "\n".join(lines)).decode().splitlines()
    assert fixed[1] == "10 9 0" and [line.split()[-3] for line in fixed[-4:]] == ["40", "40", "50", "50"]


@pytest.mark.parametrize("encoding", ["ascii", "binary_little_endian", "binary_big_endian"])
def test_ply_keeps_its_encoding_and_properties(encoding):
    def item(layout, *values):
        if encoding == "ascii":
            return " ".join(map(str, values)).encode() + b"\n"
        return struct.pack("<>"["big" in encoding] + layout, *values)

    points = [point for (ring,) in CROSSED for point in ring]
    header = (
        f"ply\nformat {encoding} 1.0\ncomment kept\nelement vertex 48\n"
        "property float x\nproperty float y\nproperty float z\n"
        "property uchar red\nelement face 12\nproperty list uchar int vertex_indices\nproperty short part\nend_header\n"
    )
    data = [item("3fB", *point, 200) for point in points] + [
        item("B4ih", 4, *range(4 * i, 4 * i + 4), 777) for i in range(12)
    ]
    fixed = repair_mesh("a.ply", header.encode() + b"".join(data))
    vertices, count = map(int, re.findall(rb"element \w+ (\d+)", fixed))
    assert vertices > 48 and b"comment kept" in fixed and fixed.count(item("h", 777)) == count
    assert tagged("fixed-a.ply")[0]["v3d_volume"] == approx(64 + 3.9**3 - 2.9**3)


@pytest.mark.parametrize("is_binary", [False, True])
def test_stl_stays_triangles(is_binary):
    triangles = [[ring[0], *ring[i : i + 2]] for (ring,) in CROSSED for i in (1, 2)][1:]
    loops = ("".join("vertex %s %s %s\n" % point for point in corners) for corners in triangles)
    text = (
        "solid it\n"
        + "".join(f"facet normal 0 0 0\nouter loop\n{it}endloop\nendfacet\n" for it in loops)
        + "endsolid it\n"
    )
    packed = b"".join(struct.pack("<12fH", 0, 0, 0, *sum(corners, ()), 7) for corners in triangles)
    fixed = repair_mesh("a.stl", b"kept".ljust(80) + struct.pack("<I", 23) + packed if is_binary else text)
    assert (
        fixed.startswith(b"kept") and fixed.endswith(b"\7\0")
        if is_binary
        else fixed.count(b"vertex") == 3 * fixed.count(b"endloop")
    )
    assert tagged("fixed-a.stl")[0]["v3d_volume"] == approx(64 + 3.9**3 - 2.9**3)


def test_a_format_is_written_only_as_itself():
    assert "only OBJ can be written as OBJ" in valid3d("repair", DATA / "shed.gml", "-o", "a.obj", status=2).err
    assert "no place for tags" in valid3d("check", DATA / "wedge.obj", "-o", "a.obj", status=2).err


@pytest.mark.parametrize("version, other", [(2, 1), (2, 3), (3, 2)])
@pytest.mark.parametrize("place", ["comment", "instruction", "attribute", "unused"])
def test_tags_take_their_version_from_the_namespace_in_use(version, other, place):
    space = f"http://www.opengis.net/citygml/{other}.0"
    text = city_model(feature("a", f"<gml:description><![CDATA[{space}]]> {space}</gml:description>"), version=version)
    before, root, rest = re.split(r"(<(?:\w+:)?CityModel)", text, maxsplit=1)
    decoys = {
        "comment": f'<!-- <CityModel xmlns="{space}"> -->{root}',
        "instruction": f'<?converted from="{space}"?>{root}',
        "attribute": f'{root} note="{space}"',
        "unused": f'{root} xmlns:old="{space}"',
    }
    valid3d("check", write("in.gml", before + decoys[place] + rest), "-f", "CityGML", "-o", "out.gml")
    tags = [element.tag for element in ElementTree.parse("out.gml").iter() if "generics" in element.tag]
    assert tags and all(tag.startswith(f"{{http://www.opengis.net/citygml/generics/{version}.0}}") for tag in tags)
