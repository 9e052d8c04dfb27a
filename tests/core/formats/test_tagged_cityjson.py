"""CityJSON in, CityJSON out."""

import json
import re
import subprocess
from pathlib import Path

import pytest

from support import DATA, SHARED, TOWN, TOWN_CODES, VALID3D, as_lines, failure, plain_environment, valid3d, write
from support.examples import BLOCK, INNER
from support.models import city, house, sequence, solid

TAGS = ["v3d_valid", "v3d_codes", "v3d_count", "v3d_msg", "v3d_type", "v3d_volume", "v3d_area"]
SCHEMAS = SHARED / "data/schemas/cityjson"
STREET = sequence([{"a": solid(house(0, 0))}, {'b "é"': solid(house(9, 0)[1:])}, {"c": solid(house(18, 0))}])


def load(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))


def without_tags(document):
    for item in document["CityObjects"].values():
        item["attributes"] = {k: v for k, v in (item.get("attributes") or {}).items() if not k.startswith("v3d_")}
    return document


def test_every_object_is_tagged_and_no_other_byte_changes():
    extras = '{"+ext": {"CityObjects": {"x": {}}, "n": 1.10e0, "s": "}\\\\"}, "appearance": {"materials": []},'
    before = extras + TOWN.read_text(encoding="utf-8")[1:]
    valid3d("check", write("in.json", before), "-o", "out.json")
    objects = load("out.json")["CityObjects"]
    assert {name: item["attributes"]["v3d_codes"] for name, item in objects.items()} == TOWN_CODES
    assert [objects["bakery"]["attributes"][tag] for tag in TAGS[:6]] == [True, "", 0, None, "Solid", 312]
    assert objects["farm"]["attributes"]["v3d_valid"] is None
    after = Path("out.json").read_text(encoding="utf-8")
    tags = r'"v3d_valid".*?"v3d_area":[^}]*'
    assert re.sub("," + tags, "", re.sub(',"attributes":{' + tags + "}", "", after)) == before
    valid3d("check", "out.json", "-o", "again.city.json")
    assert Path("again.city.json").read_text(encoding="utf-8") == after


def test_levels_of_detail_get_a_suffix():
    document = city({"a": solid(BLOCK), "b": solid(BLOCK[1:]), "c": solid(INNER)})
    objects = document["CityObjects"]
    objects["a"]["geometry"][0]["lod"], objects["b"]["geometry"][0]["lod"] = "1.2", "2.2"
    objects["a"]["geometry"] += objects.pop("b")["geometry"]
    objects["a"]["attributes"], objects["c"]["attributes"] = {"v3d_valid": True, "v3d_note": 1}, None
    valid3d("check", write("in.city.json", json.dumps(document, indent=2)), "-o", "out.city.json")
    a, c = (load("out.city.json")["CityObjects"][name]["attributes"] for name in "ac")
    assert list(a) == ["v3d_note"] + [f"{tag}_lod{lod}" for lod in (12, 22) for tag in TAGS] and list(c) == TAGS
    assert (a["v3d_valid_lod12"], a["v3d_codes_lod22"]) == (True, "302")
    only = json.loads(valid3d("check", "in.city.json", "--lod", "2.2", "-o", "-").out)
    assert only["CityObjects"]["a"]["attributes"]["v3d_codes_lod22"] == "302"


def test_a_sequence_in_a_pipe_is_tagged_and_filtered():
    text = as_lines(STREET + STREET).replace("\n", "\r\n").encode()
    lines = [json.loads(line) for line in valid3d("check", "-", "-o", "-", input=text).out.splitlines()]
    assert lines[2]["CityObjects"]['b "é"']["attributes"]["v3d_codes"] == "302"
    assert list(map(without_tags, lines)) == [without_tags(json.loads(line)) for line in text.splitlines()]
    for keep, ids in ("valid", [None, "a", "c"]), ("invalid", [None, 'b "é"']):
        out = valid3d("check", "-", "-o", "-", "--keep", keep, input=text).out
        assert [json.loads(line).get("id") for line in out.splitlines()] == 2 * ids


def test_a_broken_line_passes_through():
    text = as_lines(STREET[:2]) + '{"CityObjects": {"x": {,}}}\n' + as_lines(STREET[2:])
    assert "line 3" in valid3d("check", write("in.jsonl", text), "-o", "out.jsonl", status=2).err
    lines = Path("out.jsonl").read_text().splitlines()
    assert lines[2] == text.splitlines()[2] and ["v3d_valid" in line for line in lines] == [0, 1, 0, 1, 1]


def converse(*words):
    """Send each line only after the answer to the last. A program that waited for more would be killed."""
    command = ["timeout", "60", VALID3D, *words]
    with subprocess.Popen(command, stdin=-1, stdout=-1, encoding="utf-8", env=plain_environment()) as process:
        for document in STREET:
            print(json.dumps(document), file=process.stdin, flush=True)
            yield process.stdout.readline()


def test_each_line_is_answered_before_the_next_is_sent():
    assert list(converse("stdin")) == ['"1st-line" []\n', '"a" []\n', '"b \\"\\u00e9\\"" [302]\n', '"c" []\n']
    assert [line.count('"v3d_valid":true') for line in converse("check", "-", "-q", "-o", "-")] == [0, 1, 0, 1]


def test_what_cannot_be_written_is_refused():
    for words, cause in [
        ((DATA / "shed.gml", "-o", "out.city.json"), "only CityJSON"),
        ((TOWN, "-o", "out.city.jsonl"), "name the output .city.json"),
        ((TOWN, "-o", "out.city.json", "--keep", "valid"), "--keep would break"),
        ((TOWN, TOWN, "-o", "out.city.json"), "single input"),
        ((TOWN, "-o", "out.city.json", "--error-layer"), "no layers"),
    ]:
        assert cause in failure(*words)
    assert [path.name for path in Path().iterdir()] == ["report.json"]


def in_version(version):
    """The town, as that version of CityJSON has it."""
    document = load(TOWN) | {"version": version}
    document.pop("metadata", None)
    document["CityObjects"].pop("square")  # 1.0 has other types of object
    for item in document["CityObjects"].values():
        for geometry in item.setdefault("geometry", []):
            geometry["lod"] = 2 if version == "1.0" else "2"
    return document


@pytest.mark.parametrize("version, expected", [("1.0", "0.3"), ("1.1", "0.3"), ("2.0", "0.3.0")])
def test_the_extension_has_a_version_that_its_cityjson_allows(version, expected):
    valid3d("check", write("in.json", in_version(version)), "--report-in-cityjson", "out.json")
    assert load("out.json")["extensions"]["val3dity"]["version"] == expected


@pytest.mark.skipif(not SCHEMAS.exists(), reason="needs the schemas of CityJSON")
@pytest.mark.parametrize("version", ["1.0", "1.1", "2.0"])
def test_what_is_written_fits_the_schema(version):
    jsonschema = pytest.importorskip("jsonschema")
    schema = jsonschema.Draft7Validator(load(SCHEMAS / version / "cityjson.min.schema.json"))
    valid3d("check", write("in.json", in_version(version)), "-o", "tagged.json", "--report-in-cityjson", "report.json")
    valid3d("repair", "in.json", "-o", "repaired.json")
    for path in "in.json", "tagged.json", "report.json", "repaired.json":
        schema.validate(load(path))
