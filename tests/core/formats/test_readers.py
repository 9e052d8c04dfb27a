"""What holds for every native format; and CityJSON and the mesh formats, sound and broken."""
import gzip
import json
import random
import zipfile
from itertools import permutations
from struct import pack

import pytest
from pytest import approx

from support import DATA, TOWN, TOWN_CODES, as_lines, codes_by_id, failure, report, rows, tagged, valid3d, write
from support.examples import BLOCK, town
from support.models import Geometry, box, building, city, moved, sequence, solid

TOWN_JSON = json.loads(TOWN.read_text(encoding="utf-8"))
SAMPLES = {
    name: (DATA / name).read_text(encoding="utf-8")
    for name in (
        "town.city.json",
        "wedge.obj",
        "wedge.off",
        "wedge.poly",
        "wedge.stl",
        "wedge.ply",
        "shed.gml",
        "flat.indoor.gml",
        "shed.fg.json",
        "shed.tu3d.json",
        "strata.csdm.json",
    )
}
STREET = [{f"h{i}": solid(moved(BLOCK, 10 * i)[i % 2 :])} for i in range(4)]
SAMPLES["street.city.jsonl"] = as_lines(sequence(STREET))


def summary(path):
    return [(row["v3d_codes"], row["v3d_volume"], row["wkt"]) for row in tagged(path)]


def test_the_town_has_a_row_for_each_geometry():
    found = {row["id"]: row for row in tagged(TOWN)}
    assert {name: row["v3d_codes"] for name, row in found.items()} == TOWN_CODES
    bakery, terrace, part = found["bakery"], found["terrace"], found["terrace-1"]
    assert (bakery["year"], bakery["listed"], bakery["street"], bakery["lod"]) == (1902, True, "Mühlenweg", "2")
    assert (bakery["v3d_valid"], bakery["v3d_type"], bakery["v3d_msg"]) == (True, "Solid", None)
    assert (bakery["v3d_volume"], bakery["v3d_area"]) == approx((312, 48 + 140 + 18 + 48 * 2**0.5))
    assert bakery["wkt"].startswith("MULTIPOLYGON Z (((85000 447006 0,85008 447006 0,")
    assert (terrace["v3d_valid"], terrace["wkt"], terrace["v3d_msg"]) == (None, None, "not checked: it has no geometry")
    assert (part["parent"], part["type"]) == ("terrace", "BuildingPart")
    assert (found["barn"]["v3d_volume"], found["square"]["v3d_volume"], found["square"]["v3d_area"]) == (None, None, 66)


def test_cityjson_is_the_same_in_any_version_order_and_encoding_of_vertices():
    expected = summary(TOWN)
    assert summary(write("plain.json", city(town(), shift=(85000, 447000, 0)) | {"version": "1.0"})) == expected
    for keys in random.Random(1).sample(list(permutations(TOWN_JSON)), 6):
        assert summary(write("any", json.dumps({key: TOWN_JSON[key] for key in keys}, indent=1))) == expected
    padded = {"vertices": TOWN_JSON["vertices"] + [[1, 2, 3]] * 300000}
    assert summary(write("late.dat", padded | TOWN_JSON | padded)) == expected


@pytest.mark.parametrize("name", SAMPLES)
def test_files_as_people_save_them(name):
    text = SAMPLES[name]
    expected = summary(write(name, text))
    for variant in (
        text.encode("utf-8-sig"),
        text.encode("utf-16"),
        text.encode("utf-16-be"),
        text.replace("\n", "\r\n"),
        text.replace("\n", "\r"),
        "\n\n" + text.replace("}\n", "}\n \n") + "\n\n",
        text.rstrip(),
    ):
        assert summary(write("NO EXTENSION é", variant)) == expected
    with zipfile.ZipFile("packed.ZIP", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(f"folder/{name}", text)
        archive.writestr("readme.txt", "About this")
    assert summary("packed.ZIP") == summary(write("packed.gz", gzip.compress(text.encode()))) == expected
    assert list(codes_by_id(report("-", input=text.encode())).values()) == list(codes_by_id(report(name)).values())


def test_attributes_become_typed_fields():
    values = {
        "flag": [True, None],
        "whole": [1, 2],
        "wide": [1, 2**40],
        "real": [1, 2.5],
        "mixed": [True, "a"],
        "list": [[1, {"a": "é"}], None],
        "fid": [7, 7],
        "Type": ["x", "y"],
        "WHOLE": [3, 4],
        "v3d_valid": [0, 0],
    }
    objects = {str(i): {"geometry": [solid(BLOCK)], "attributes": {k: v[i] for k, v in values.items()}} for i in (0, 1)}
    first, second = tagged(write("a.json", city(objects)))
    assert [first[k] for k in ("flag", "wide", "mixed", "attr_fid", "attr_Type", "WHOLE_2", "v3d_valid")] == [
        True,
        1,
        "true",
        7,
        "x",
        3,
        True,
    ]
    assert [second[k] for k in ("flag", "whole", "wide", "real", "mixed")] == [None, 2, 2**40, 2.5, "a"]
    assert json.loads(first["list"]) == [1, {"a": "é"}]


def test_levels_of_detail():
    path = write(
        "a.json",
        city(
            {
                "a": [solid(BLOCK, lod=1), solid(BLOCK[1:], lod=2.2), solid(BLOCK, lod="2.0")],
                "b": solid(BLOCK, lod="1.3"),
            }
        ),
    )
    assert [row["lod"] for row in tagged(path)] == ["1", "2.2", "2.0", "1.3"]
    assert [(row["id"], row["lod"]) for row in tagged(path, "--lod", "2.2")] == [("a", "2.2"), ("b", None)]
    assert [row["lod"] for row in tagged(path, "--lod", "1")] == ["1", "1.3"]
    assert "Only LoD 1: 2 of other levels left out" in valid3d("check", path, "--lod", "1").out


def test_each_instance_is_placed_by_its_matrix():
    def instance(*rows, template=0):
        matrix = [value for row in (*rows, (0, 0, 0, 1)) for value in row]
        return {
            "type": "CityFurniture",
            "geometry": [
                {"type": "GeometryInstance", "template": template, "boundaries": [0], "transformationMatrix": matrix}
            ],
        }

    pattern = city({"it": solid(box())})
    document = {
        "type": "CityJSON",
        "version": "2.0",
        "vertices": [[1000, 2000, 3000]],
        "transform": {"scale": [0.01] * 3, "translate": [100, 0, 0]},
        "geometry-templates": {
            "templates": pattern["CityObjects"]["it"]["geometry"],
            "vertices-templates": pattern["vertices"],
        },
        "CityObjects": {
            "turned": instance((0, -3, 0, 5), (2, 0, 0, 0), (0, 0, 4, 0)),
            "mirrored": instance((-1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0)),
        },
    }
    turned, mirrored = tagged(write("a.json", document))
    assert (turned["v3d_volume"], turned["lod"], mirrored["v3d_codes"]) == (approx(24), "2", "")
    assert turned["wkt"].startswith("MULTIPOLYGON Z (((112 20 30,112 22 30,115 22 30,115 20 30,")
    document["CityObjects"]["lost"] = instance((1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), template=1)
    assert "object 'lost': geometry 0: its template is not one of the 1" in failure(write("b.json", document))


def test_points_and_missing_geometry_are_counted_apart():
    path = write(
        "a.json", city({"lamp": Geometry("MultiPoint", [(0, 0, 0)]), "plot": [], **building("b", solid(BLOCK))})
    )
    assert [(f["validity"], f["faces"]) for f in report(path)["features"]] == [(True, 0), (True, 0), (True, 6)]
    assert "2 with nothing to check" in valid3d("check", path).out
    assert codes_by_id(report(path, "--require-geometry")) == {"lamp": [], "plot": [609], "b": []}


def test_links_that_dangle_or_loop_lose_no_object():
    def part(parent):
        return {"type": "BuildingPart", "parents": [parent], "geometry": [solid(BLOCK)]}

    document = report(
        write(
            "a.json",
            city({"a": part("b"), "b": part("a"), "c": part("c"), "d": part("gone"), "e": {"children": ["lost"]}}),
        )
    )
    assert sum(feature["faces"] for feature in document["features"]) == 24
    assert document["warnings"] == ["a.json: object 'e': its child 'lost' is missing, so it is not checked"]


def test_a_sequence_streams_from_standard_input_and_may_be_joined_to_another():
    many = [{f"h{i}": solid(moved(BLOCK, i)[i % 2 :])} for i in range(3000)]
    text = as_lines(sequence(many) + sequence([{"far": solid(BLOCK)}], shift=(500, 0, 0)))
    document = report("-", input=text.encode())
    assert document["input_file_type"] == "CityJSONSeq"
    assert codes_by_id(document) == {f"h{i}": [302] * (i % 2) for i in range(3000)} | {"far": []}
    valid3d("check", "-", "-o", "out.gpkg", input=text.encode())
    found = rows("out.gpkg")
    assert len(found) == 3001 and found[-1]["wkt"].startswith("MULTIPOLYGON Z (((500 4 0,")


def test_a_sequence_without_a_transform_needs_real_coordinates():
    header, feature = sequence(STREET[:1])
    del header["transform"]
    assert "has no transform" in failure(write("a.jsonl", as_lines([header, feature])))
    feature["vertices"] = [[c / 1000 for c in point] for point in feature["vertices"]]
    assert tagged(write("b.jsonl", as_lines([header, feature])))[0]["v3d_volume"] == approx(64)


def test_a_broken_line_is_tagged_and_the_run_goes_on():
    lines = SAMPLES["street.city.jsonl"].splitlines(keepends=True)
    lines[2] = lines[2].replace("4000", "NaN", 1)
    assert failure(write("a.jsonl", "".join(lines))).startswith("901 a.jsonl: line 3, object 'h1': geometry 0: vertex")
    valid3d("check", "a.jsonl", "-o", "out.gpkg", status=2)
    assert [(row["id"], row["v3d_codes"]) for row in rows("out.gpkg")] == [
        ("h0", ""),
        ("h1", "901"),
        ("h2", ""),
        ("h3", "302"),
    ]


def test_meshes():
    wedge, tetrahedron = tagged(DATA / "wedge.obj")
    assert (wedge["id"], wedge["v3d_volume"]) == ("wedge", approx(15))
    assert (tetrahedron["id"], tetrahedron["v3d_codes"]) == ("open tetrahedron", "302")
    assert tagged(DATA / "wedge.off")[0]["wkt"] == wedge["wkt"]
    assert tagged(DATA / "wedge.poly")[0]["v3d_volume"] == approx(15)
    assert tagged(DATA / "wedge.poly", "--inner-shell", DATA / "cavity.poly")[0]["v3d_volume"] == approx(14.9)


@pytest.mark.parametrize("order", "<>")
def test_binary_meshes_are_judged_as_their_text(order):
    points = [(0.1, 0.2, 0.3), (4.1, 0.2, 0.3), (0.1, 3.2, 0.3), (0.1, 0.2, 2.8)]
    faces = [(0, 2, 1), (0, 1, 3), (0, 3, 2), (1, 2, 3)]
    stl = b"solid in name only".ljust(80) + pack("<I", 4)
    stl += b"".join(pack("<12x9f2x", *(c for corner in face for c in points[corner])) for face in faces)
    ply = f"""ply\nformat binary_{"little" if order == "<" else "big"}_endian 1.0\nelement vertex 4\nproperty uchar red
property float x\nproperty double y\nproperty float z
element face 4\nproperty list uchar short vertex_index\nend_header\n"""
    ply = ply.encode() + b"".join(pack(order + "Bfdf", 10, *point) for point in points)
    ply += b"".join(pack(order + "B3h", 3, *face) for face in faces)
    for name, data in ("a.stl", stl), ("a.ply", ply):
        ((found, volume, wkt),) = summary(write("data", data))
        assert (found, volume) == ("", approx(5, rel=1e-12)) and "0.1 3.2 0.3" in wkt
        assert "the file ends" in failure(write(name, data[:-5]))
        assert "there is more than" in failure(write(name, data + data[-60:]))


def test_an_archive_of_tiles_is_like_a_folder():
    with zipfile.ZipFile("tiles.zip", "w") as archive:
        for name in "wedge.stl", "wedge.ply":
            archive.writestr(name, SAMPLES[name])
    assert [(f["faces"], f["validity"]) for f in report("tiles.zip")["features"]] == [(5, True), (8, True)]
    assert "damaged or cut off" in failure(write("a.gz", gzip.compress(SAMPLES["town.city.json"].encode())[:-99]))


def test_facets_beyond_the_count_are_checked_too():
    document = report(write("a.poly", SAMPLES["wedge.poly"].replace("\n6 0\n", "\n4 0\n")))
    assert document["validity"] and "counts 4 facets, but there are 6" in document["warnings"][0]


@pytest.mark.parametrize(
    "name, old, new, message",
    [
        ("town.city.json", "[[[[0, 1,", "[[[[0, 999,", "object 'bakery': geometry 0: vertex index 999 is out of range"),
        ("town.city.json", "[[[[0, 1,", "[[[[0, -1,", "object 'bakery': geometry 0: vertex index -1 is out of range"),
        (
            "town.city.json",
            '"Solid"',
            '"MultiSolid"',
            "object 'bakery': geometry 0: the boundaries are missing, or nested",
        ),
        ("town.city.json", '"Solid"', '"Sphere"', "object 'bakery': geometry 0: the geometry type 'Sphere' is unknown"),
        ("town.city.json", "[8000, 6000, 0]", "[NaN, 6000, 0]", "line 21, column 30: NaN and Infinity"),
        ("town.city.json", "[8000, 6000, 0]", "[8000, 6000]", "line 21, column 29: a vertex is not three numbers"),
        ("town.city.json", '"vertices"', '"points"', "it has no array 'vertices'"),
        ("town.city.json", "[0.001, 0.001, 0.001]", "[0.001]", "member 'transform': the transform needs"),
        ("town.city.json", "]]}\n", "]]}}\n", "line 21, column"),
        (
            "street.city.jsonl",
            "[[[[0, 1,",
            "[[[[0, 8,",
            "line 2, object 'h0': geometry 0: vertex index 8 is out of range",
        ),
        ("street.city.jsonl", "[]}\n", "[]\n", "line 1: "),
        ("wedge.obj", "f 1 3 2", "f 1 3 0", "line 13: vertex 0 is out of range: there are 6, from 1 on"),
        ("wedge.obj", "f 1 3 2", "f 1 3 -7", "line 13: vertex -7 is out of range"),
        ("wedge.obj", "v 4 0 2.5", "v 4 0 nan", "line 8: expected a finite coordinate, but found 'nan'"),
        (
            "wedge.obj",
            "v 4 0 2.5",
            "v 4 0 2,5",
            "line 8: expected a finite coordinate, but found '2,5'; write numbers with a",
        ),
        ("wedge.obj", "f 1 3 2", "face 1 3 2", "line 13: expected an OBJ statement"),
        ("wedge.off", "6 5 9", "6 6 9", "line 14: the file ends after 5 of its 6 faces"),
        ("wedge.off", "6 5 9", "6 4 9", "line 14: there is more than the 6 vertices and 4 faces"),
        ("wedge.off", "6 5 9", "99999999999 5 9", "line 14: the file ends after 11 of its 99999999999 vertices"),
        ("wedge.off", "3 0 2 1", "4 0 2 1", "line 10: expected vertex number 4 of 4, but the line ends"),
        ("wedge.poly", "\n6 0\n", "\n7 0\n", "line 27: the facets end after 6 of 7"),
        ("wedge.poly", "9 3 0 0", "10 3 0 0", "line 12: expected node 10, but found '6'"),
    ],
)
def test_a_broken_file_gets_901_with_the_place_and_the_cause(name, old, new, message):
    assert old in SAMPLES[name]
    assert failure(write(name, SAMPLES[name].replace(old, new, 1))).startswith(f"901 {name}: {message}")


def test_other_unreadable_input():
    assert failure(write("a.json", "")) == "901 a.json: the file is empty"
    assert failure("missing.json").startswith("901 missing.json: No such file")
    assert failure(write("a.bin", b"\x01\x02\x03" * 99)).startswith("904 a.bin: ")
    assert failure(write("a.json", SAMPLES["town.city.json"].encode("latin-1"))).startswith(
        "901 a.json: line 4, column "
    )
    assert "header line" in failure(write("a.jsonl", SAMPLES["street.city.jsonl"].split("\n", 1)[1]))


@pytest.mark.parametrize("name", SAMPLES)
def test_a_file_cut_off_anywhere_never_passes_for_the_whole(name, tmp_path):
    data, generator = SAMPLES[name].encode(), random.Random(5)
    (tmp_path / "cuts").mkdir()
    sizes = [size for size in generator.sample(range(1, len(data) - 8), 60) if b"\n" not in data[size - 1 : size + 1]]
    for size in sizes:
        write(f"cuts/{size}-{name}", data[:size])
    document = report("cuts", status=2)
    failed = {error["info"].split(":")[0] for error in document["dataset_errors"]}
    # OBJ has no counts and no end, so only the geometry can show the loss.
    passed = {f["file"] for f in document["features"] if f["id"] == "wedge" and f["validity"] and f["faces"] < 5}
    checked = {f["file"] for f in document["features"] if name == "wedge.obj"}
    assert not passed and failed | checked == {f"cuts/{size}-{name}" for size in sizes}
