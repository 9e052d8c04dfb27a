"""Past a limit the answer is 907, under a cap on memory and on processor time."""
import gzip
import json
import os
import random
import re
import resource
import shutil
import struct
import zipfile
from pathlib import Path

import pytest

from support import DATA, IS_SANITIZED, TOWN, as_lines, codes_by_id, failure, report, rows, write
from support.markup import city_model, faces, feature, member, polygon
from support.models import box, building, city, composite, inverted, prism, sequence, solid

MB = 1 << 20
SLOWDOWN = int(os.environ.get("VALID3D_SLOWDOWN", 1))  # of a build for coverage
SHED = (DATA / "shed.gml").read_text()
LINES = as_lines(sequence([{"h": solid(box())}]))
DEEP = "[" * 100_000 + "]" * 100_000
large = pytest.mark.skipif(IS_SANITIZED, reason="it takes gigabytes under a sanitizer")


def capped(megabytes=300, seconds=20):
    def cap():
        resource.setrlimit(resource.RLIMIT_CPU, (seconds * SLOWDOWN, seconds * SLOWDOWN))
        resource.setrlimit(resource.RLIMIT_DATA, (megabytes * MB, megabytes * MB))

    return {} if IS_SANITIZED else {"preexec_fn": cap}  # a sanitizer maps terabytes


def exceeded(path, megabytes=300):
    message = failure(path, "--threads", "2", **capped(megabytes))
    Path(path).unlink()
    assert message.startswith(f"907 {path}: ")
    return message


def padded(name, before, filler, megabytes, after="", opener=open):
    block = (filler * (MB // len(filler))).encode()
    with opener(name, "wb") as file:
        file.writelines([before.encode(), *[block] * megabytes, after.encode()])
    return name


def nest(depth):
    return "[" * depth + "]" * depth


def json_samples():
    header, feature = sequence([{"h": {"type": "Building", "attributes": {"a": 1}, "geometry": [solid(box())]}}])
    shed = json.loads((DATA / "shed.fg.json").read_text())
    return {
        "town.json": TOWN.read_text(),
        "lines.jsonl": as_lines([header, feature]),
        "page.json": json.dumps({"type": "FeatureCollection", "features": [feature], "metadata": header}),
        "item.json": json.dumps({"feature": feature, "metadata": header}),
        "fg.json": json.dumps(shed),
        "fgs.json": json.dumps({"type": "FeatureCollection", "features": [shed]}),
        "fg.jsonl": as_lines([shed, shed]),
        "tu3d.json": (DATA / "shed.tu3d.json").read_text(),
        "csdm.json": (DATA / "strata.csdm.json").read_text(),
    }


@pytest.mark.parametrize("name, text", json_samples().items(), ids=json_samples())
def test_json_nesting_under_an_unknown_key_of_any_object(name, text):
    """Each kind of object is known by the key or bracket before it and by its first key, and is tried once."""
    kinds = re.finditer(r'("\w+": ?\[?|^)(?=\{\s*("[^"]*"))', text, re.MULTILINE)
    for at in {1, *{found.groups(): found.end() + 1 for found in kinds}.values()}:
        write(f"{at}-{name}", f'{text[:at]}"deep":{DEEP},{text[at:]}')
    paths = [path.name for path in Path().iterdir()]
    errors = report(*paths, status=2, **capped())["dataset_errors"]
    assert sorted(error["info"].split(":")[0] for error in errors) == sorted(paths)
    assert all(error["code"] == 907 and "nested over 256 deep" in error["info"] for error in errors)


def test_json_that_is_skipped_may_be_as_deep_as_the_limit_and_strings_do_not_count():
    text = json.dumps(city({"h": solid(box())}))
    for allowed in nest(255), json.dumps('"' + "[" * 300), json.dumps(["\\", "{" * 300]):
        assert report(write("a.json", f'{{"deep":{allowed},{text[1:]}'))["validity"]
    assert "line 1, column 264: the JSON is nested" in exceeded(write("a.json", f'{{"deep":{nest(256)},{text[1:]}'))


SKIPPED = '<app:appearance xmlns:app="http://www.opengis.net/citygml/appearance/2.0">{}</app:appearance>'


@pytest.mark.parametrize("place", ["{}", SKIPPED], ids=["read", "skipped"])
@pytest.mark.parametrize(
    "inner, message",
    [
        ("<a>" * 100_000, "nested over 256 deep"),
        ("".join(f"<a{i}/>" for i in range(200_000)), "100,000 different names"),
        ("<a " + "".join(f'xmlns:a{i}="b" ' for i in range(200_000)) + "/>", "1,000 namespaces"),
    ],
    ids=range(3),
)
def test_xml(inner, message, place):
    assert message in exceeded(write("a.gml", SHED.replace("Böhm", place.format(inner))))


@pytest.mark.parametrize("place", ['<a b="{}"/>', SKIPPED.format("<!--{}-->")], ids=["read", "skipped"])
def test_the_size_of_an_xml_tag_or_comment(place):
    assert "a tag or a comment" in exceeded(write("a.gml", SHED.replace("Böhm", place.format("c" * 30 * MB))))


@large
def test_the_text_of_an_xml_element_that_is_skipped():
    before, after = SHED.replace("Böhm", SKIPPED).split("{}")
    assert "one element is over 256 MB" in exceeded(padded("a.gml", before, "1 ", 260, after), 2000)


def test_entities():
    levels = "".join(f'<!ENTITY e{i} "{f"&e{i + 1};" * 10}">' for i in range(12))
    declaration, rest = SHED.replace("Böhm", "&e0;").split("\n", 1)
    assert "entities" in exceeded(write("a.gml", f'{declaration}<!DOCTYPE a [{levels}<!ENTITY e12 "ha">]>{rest}'))


@large
def test_the_size_of_an_xml_object():
    before, after = SHED.split("Böhm")
    assert "one element is over 256 MB" in exceeded(padded("a.gml", before, "1 ", 260, after), 2000)
    assert "one object takes over 2 GB" in exceeded(padded("a.gml", before, "<a/>", 140, after), 3000)


@large
@pytest.mark.parametrize("name, before", [("a.jsonl", LINES + '{"id":"'), ("a.obj", "v 0 0 0\n# ")], ids=range(2))
def test_line_length(name, before):
    assert "a line is over 256 MB" in exceeded(padded(name, before, "x", 300), 1000)


def test_the_size_of_a_json_document():
    with open("a.json", "wb") as file:
        file.write(json.dumps(city({"h": solid(box())}), indent=1).encode())
        file.truncate(5000 * MB)
    assert "over 4 GB" in exceeded("a.json")


@large
def test_corners():
    face = "f" + " 1 2 3" * 1000 + "\n"
    assert "100 million corners" in exceeded(padded("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\n", face, 200), 1500)


@large
def test_lack_of_memory():
    assert "not enough memory" in exceeded(padded("a.obj", "", "v 0 0 0\n", 100), 200)


def test_attribute_names():
    objects = {f"o{i}": {"attributes": {f"a{i}": 1}} for i in range(30_000)}
    assert "10,000 different attributes" in failure(write("a.json", city(objects)), "-o", "a.gpkg", **capped())


def test_solids_piled_on_one_spot_are_all_tagged_without_listing_every_pair():
    objects = building("parts", *[solid(box())] * 2000)
    objects |= {
        "composite": composite(*[box()] * 2000),
        "cavities": solid(box(-1, -1, -1, 2, 2, 2), *[inverted(box())] * 2000),
    }
    document = report(write("a.json", city(objects)), "-o", "a.gpkg", **capped())
    assert codes_by_id(document) == {"parts": [601], "composite": [502], "cavities": [402]}
    assert [row["v3d_codes"] for row in rows("a.gpkg") if row["parent"]] == ["601"] * 2000


def forest(trees, instances):
    """Each object has so many instances of one template, with 6,000 corners."""
    ring = [(i, i * i) for i in range(1000)]
    pattern = city({"it": solid(prism(ring, 0, 1))})
    instance = {"type": "GeometryInstance", "template": 0, "boundaries": [0]}
    instance["transformationMatrix"] = [int(i % 5 == 0) for i in range(16)]
    return {
        **pattern,
        "geometry-templates": {
            "templates": [{**pattern["CityObjects"]["it"]["geometry"][0], "type": "Solid"}],
            "vertices-templates": pattern["vertices"],
        },
        "CityObjects": {
            f"t{i}": {"type": "SolitaryVegetationObject", "geometry": [instance] * instances} for i in range(trees)
        },
    }


@large
def test_templates():
    document = report(write("a.json", forest(1, 20_000)), "-p", "MultiSurface", status=2, **capped(1000, 60))
    assert codes_by_id(document) == {"t0": [907]} and "ten million corners" in document["dataset_errors"][0]["info"]
    document = report(write("a.json", forest(1500, 1)), "-p", "MultiSurface", "--threads", "2", **capped(150, 60))
    assert document["totals"]["valid"] == 1500


@pytest.mark.parametrize(
    "name, before",
    [
        ("a.json.gz", '{"type":"CityJSON",'),
        ("a.gml.gz", SHED.split("Böhm")[0]),
        ("a.geojson.gz", '{"type":"FeatureCollection",'),
    ],
    ids=range(3),
)
def test_gzip(name, before):
    assert "over 250 times its size" in exceeded(padded(name, before, " ", 150, opener=gzip.open))


def test_a_large_gzip_file_is_judged_by_what_has_been_unpacked():
    """The noise at its end would excuse it as a whole."""
    padded("a.json.gz", '{"type":"CityJSON",', " ", 400, opener=gzip.open)
    with open("a.json.gz", "ab") as file:
        file.write(gzip.compress(random.Random(1).randbytes(3 * MB)))
    assert "over 250 times its size" in exceeded("a.json.gz")


def test_links_count_for_the_whole_file():
    levels = [member(faces([f"#s{i + 1}"] * 9, id=f"s{i}")) for i in range(12)] + [member(polygon(box()[0], "s12"))]
    surface = f"<bldg:lod2MultiSurface><gml:MultiSurface>{''.join(levels)}</gml:MultiSurface></bldg:lod2MultiSurface>"
    model = city_model(*(feature(f"b{i}", surface) for i in range(1000)))
    document = report(write("a.gml", model), "--threads", "1", status=2, **capped(1500))
    assert list(codes_by_id(document).values()) == [[907]] * 5
    assert any("the links so far expand to over 50 million" in error["info"] for error in document["dataset_errors"])


@pytest.mark.parametrize("members", [["a.obj"], ["a.geojson"], ["a.obj", "b.obj", "c.obj"]])
def test_zip(members):
    with zipfile.ZipFile("a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name in members:
            archive.writestr(name, "\n" * (90 * MB // len(members)))
    assert "over 250 times its size" in exceeded("a.zip")


@pytest.mark.parametrize("kind", ["zip", "tar"])
def test_archives_in_archives(kind):
    def packed(levels):
        path = write("shed.gml", SHED)
        for level in range(levels):
            path = Path(shutil.make_archive(f"level{level}", kind, base_dir=path)).name
        return path

    assert report(packed(4))["validity"]
    assert "archives are nested over 4 deep" in exceeded(packed(5))


PLY = """ply
format {} 1.0
element vertex {}
property float x
property float y
property float z
element face {}
property list uint int vertex_indices
end_header
"""


@pytest.mark.parametrize(
    "name, content",
    [
        ("a.off", "OFF\n4000000000 4000000000 0\n0 0 0\n"),
        ("a.off", "OFF\n1 1 0\n0 0 0\n4000000000 0\n"),
        ("a.poly", "4000000000 3 0 0\n1 0 0 0\n"),
        ("a.poly", "1 3 0 0\n1 0 0 0\n4000000000 0\n4000000000 4000000000\n"),
        ("a.ply", PLY.format("ascii", 4000000000, 4000000000)),
        ("a.ply", PLY.format("binary_little_endian", 1, 1).encode() + struct.pack("<3f2I", 0, 0, 0, 2**32 - 1, 0)),
        ("a.stl", bytes(80) + struct.pack("<I12fH", 2**32 - 1, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0)),
    ],
    ids=range(7),
)
def test_a_count_in_a_header_allocates_nothing(name, content):
    assert failure(write(name, content), **capped(100)).startswith("901")
