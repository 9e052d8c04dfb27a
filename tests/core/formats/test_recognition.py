"""A format is told by its structure, and what ordinary programs write is read."""
import json
from itertools import permutations
from struct import pack

import pytest

from support import DATA, as_lines, codes_by_id, failure, report, tagged, valid3d, write
from support.examples import BLOCK, SQUARE
from support.models import city, closed, sequence, solid

HEADER, *FEATURES = sequence([{"sound": solid(BLOCK)}, {"open": solid(BLOCK[1:])}])
OPEN = {"type": "Polyhedron", "coordinates": closed([BLOCK[1:]])}
FLAT = {"type": "Polygon", "coordinates": closed([SQUARE])}


def sample(name):
    return (DATA / name).read_text(encoding="utf-8")


def outcome(name, content, **options):
    document = report(write(name, content), **options)
    return document["input_file_type"], document["totals"]["faces"], document["all_errors"]


def test_the_keys_may_stand_in_any_order_and_far_from_the_start():
    members = city({"open": solid(BLOCK[1:])})
    for order in permutations(["type", "CityObjects", "vertices"]):
        document = {"remarks": "x" * 300000, **{key: members[key] for key in (*order, "version")}}
        assert outcome("a.txt", document) == ("CityJSON", 5, [302])


@pytest.mark.parametrize("word", ["boundaries", "CityObjects", "CityJSON", "tu3djson", "place", "coordRefSys"])
def test_a_word_in_the_properties_makes_no_format(word):
    item = {"type": "Feature", "properties": {word: [1], "type": word}, "geometry": FLAT}
    assert outcome("a.json", {"type": "FeatureCollection", "features": [item]}) == ("GeoJSON", 1, [])


@pytest.mark.parametrize("header", [b"solid a", b"\xff\xfes\0", b"ply\n", b'{"CityObjects":', b"<?xml", b"OFF\n"])
def test_the_header_of_a_binary_stl_is_free(header):
    triangles = [(face[0][0], face[0][i], face[0][i + 1]) for face in BLOCK for i in (1, 2)]
    body = b"".join(pack("<12fH", 0, 0, 0, *a, *b, *c, 0) for a, b, c in triangles)
    assert outcome("a.bin", header.ljust(80) + pack("<I", 12) + body) == ("STL", 12, [])


def test_a_page_and_an_item_of_the_3dbag_api():
    page = {"features": FEATURES, "links": [], "metadata": HEADER, "type": "FeatureCollection"}
    assert codes_by_id(report(write("page.json", page))) == {"sound": [], "open": [302]}
    item = {"feature": FEATURES[0], "id": "sound", "metadata": HEADER}
    assert tagged(write("item.json", item))[0]["v3d_volume"] == 64
    assert "member 'metadata'" in failure(write("bare.json", page | {"metadata": {}}))


@pytest.mark.parametrize("indent", [None, 1])
def test_text_sequences(indent):
    def records(documents):
        return "".join(f"\x1e{json.dumps(document, indent=indent)}\n" for document in documents)

    assert outcome("a.json", records([HEADER, *FEATURES])) == ("CityJSONSeq", 11, [302])
    places = [{"type": "Feature", "place": OPEN, "geometry": None, "properties": {}}] * 2
    assert outcome("a.geojsons", records(places)) == outcome("a.jsonl", as_lines(places)) == ("JSON-FG", 10, [302])


def test_json_fg_at_the_root_with_measures_and_with_straight_surfaces():
    assert outcome("a.json", OPEN) == ("JSON-FG", 5, [302])
    assert outcome("a.json", {"type": "GeometryCollection", "geometries": [FLAT, OPEN]}) == ("JSON-FG", 6, [302])
    measured = {"type": "Polygon", "coordinates": [[(0, 0, 7), (4, 0, 90), (4, 4, 3), (0, 4, 5), (0, 0, 7)]]}
    several = {"type": "MultiSurface", "geometries": [FLAT, FLAT]}
    for place, count in (measured | {"measures": {"enabled": True}}, 1), (several, 2):
        item = {"type": "Feature", "place": place, "geometry": None, "properties": {}, "coordRefSys": "[EPSG:28992]"}
        assert outcome("a.json", item) == ("JSON-FG", count, [])


@pytest.mark.parametrize("value, is_json", [("18446744073709551616", True), ("NaN", False), ("-Infinity", False)])
def test_odd_numbers_outside_the_geometry(value, is_json):
    objects = {"open": {"geometry": [solid(BLOCK[1:])], "attributes": {"n": 777}}}
    for text in json.dumps(city(objects)), as_lines(sequence([objects])):
        document = report(write("a.json", text.replace("777", value)))
        assert (document["all_errors"], len(document["warnings"])) == ([302], 0 if is_json else 1)


@pytest.mark.parametrize("name", ["wedge.obj", "wedge.off", "wedge.ply", "wedge.poly", "wedge.stl"])
def test_any_mixture_of_line_breaks(name):
    text = "".join(line + ("\n", "\r", "\r\n")[i % 3] for i, line in enumerate(sample(name).splitlines()))
    assert outcome(name, text) == outcome(name, sample(name))


def test_what_follows_a_missing_line_break():
    text = sample("wedge.stl")
    assert outcome("a.stl", " ".join(text.split())) == ("STL", 8, [])
    assert outcome("a.stl", text.rstrip() + text.replace("vertex 0 3 0", "vertex 0 0 0"))[:2] == ("STL", 16)
    joined = write("a.obj", sample("wedge.obj").replace("usemtl brick\n", "usemtl brick"))  # a name may hold spaces
    assert "line 12: if a line break is missing before 'f'" in report(joined)["warnings"][0]


def test_meshes_as_other_programs_order_them():
    lines = ["f 1 3 2", "f 1 2 4", "f 2 3 4", "f 3 1 4", "v 0 0 0", "v 1 0 0", "v 0 1 0", "v 0 0 1"]
    assert outcome("a.obj", "\n".join(["o Camera", "o it", *lines, "o Light"])) == ("OBJ", 4, [])
    marked = sample("wedge.poly").replace("\n1 0\n", "\n1 0 7\n")
    assert outcome("a.poly", marked) == ("POLY", 6, [])


@pytest.mark.parametrize(
    "name, content, options, cause",
    [
        ("a.json", city({}), [], "it has no features"),
        ("a.json", city({"a": solid(BLOCK)}), ["--lod", "3"], "it has none at the level of detail"),
        ("a.geojson", {"type": "Point", "coordinates": [1, 2]}, [], "it has only points or lines"),
        ("a.csv", "id,shape\n1,square\n", [], "no column near its start holds WKT"),
    ],
)
def test_an_input_without_a_face_gets_the_likely_cause(name, content, options, cause):
    assert f"no face was checked: {cause}" in valid3d("check", write(name, content), *options).err


def test_the_summary_says_where_the_shell_checks_did_not_run():
    warped = [[[(0, 0, 0), (4, 0, 0), (4, 4, 1), (0, 4, 0)]], *BLOCK[2:]]
    path = write("a.json", city({"a": solid(warped), "b": solid(warped), "c": solid(BLOCK[1:])}))
    assert "2 features, errors in faces kept the shell checks from running" in valid3d("check", path).out
    assert report(path)["totals"]["stopped_at_faces"] == 2
