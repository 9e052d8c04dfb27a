"""JSON that is cut off is said to be so, wherever the cut falls, and JSON that is malformed is not."""
import json
import re
from pathlib import Path

import pytest

from support import DATA, as_lines, failure, report, write
from support.models import city, sequence, surface

TRIANGLE = surface([[(0, 0, 0), (1, 0, 0), (0, 1, 0)]])
EVERY_TOKEN = '{"text":"ö€🏠\\u00e9\\n\\\\\\"","words":[true,false,null,NaN,-Infinity],"number":-10.5e-7}'
OBJECTS = {"it": {"type": "Building", "attributes": "HERE", "geometry": [TRIANGLE]}}
HEADER, FEATURE = sequence([OBJECTS])
PLACE = {"type": "Polygon", "coordinates": [[[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 0]]]}
FG = {"type": "Feature", "properties": "HERE", "coordRefSys": "[EPSG:7415]", "place": PLACE}


def text_of(document, indent=None):
    return json.dumps(document, indent=indent, separators=(",", ":")).replace('"HERE"', EVERY_TOKEN)


SAMPLES = {
    "a.city.json": text_of(city(OBJECTS)),
    "lines.city.json": text_of(city(OBJECTS), 0),
    "a.city.jsonl": text_of(HEADER) + "\n" + text_of(FEATURE),
    "records.json": "\x1e" + text_of(HEADER) + "\n\x1e" + text_of(FEATURE, 0),
    "page.json": text_of({"type": "FeatureCollection", "features": [FEATURE], "metadata": HEADER}),
    "a.geojson": text_of(FG),
    "fg.jsonl": text_of(FG) + "\n" + text_of(FG),
    "tu3d.json": text_of(json.loads((DATA / "shed.tu3d.json").read_text())),
    "csdm.json": text_of(json.loads((DATA / "strata.csdm.json").read_text()))[:300],
}


def ends_between_texts(name, start):
    """A sequence shows nothing of such a cut."""
    is_sequence = name.endswith(".jsonl") or name == "records.json"
    first = SAMPLES[name].encode().split(b"\n")[0]
    return is_sequence and start.strip(b"\n\x1e") in (first.strip(b"\x1e"), b"")


@pytest.mark.parametrize("name", SAMPLES)
def test_a_cut_after_every_byte(name):
    whole = SAMPLES[name].encode()
    starts = [whole[:size] for size in range(1, len(whole)) if not ends_between_texts(name, whole[:size])]
    paths = [write(f"{len(start):04}-{name}", start) for start in starts]
    errors = report(*paths, status=2)["dataset_errors"]
    assert [error["info"].split(":")[0] for error in errors] == paths
    for error in errors:
        assert error["code"] == 901 and re.search(r"(line|record) \d+.*the JSON is cut off", error["info"]), error


@pytest.mark.parametrize("tail", [b"", b"\r\n", bytes(100)], ids=["nothing", "a line end", "zeros"])
def test_the_place_of_the_cut(tail):
    start = b'{"type":"CityJSON",\n"vertices":[[1,2,3],[4.'
    assert failure(write("a.json", start + tail)) == "901 a.json: line 2, column 24: the JSON is cut off"


def test_a_cut_in_utf16():
    assert "the JSON is cut off" in failure(write("a.json", SAMPLES["a.city.json"].encode("utf-16")[:-51]))


FAULTS = [
    ("[1,,2]", 3, "the JSON is malformed"),
    ("[1 2]", 3, "the JSON is malformed"),
    ("[1,2}", 4, "the JSON is malformed"),
    ("[1,]", 3, "the JSON is malformed"),
    ('{"a" 1}', 5, "the JSON is malformed"),
    ("tru", 3, "the JSON is malformed"),
    ("1.", 2, "a number is malformed"),
    ("01", 1, "a number is malformed"),
    ("-", 1, "a number is malformed"),
    ('"a\\x"', 3, "a string is malformed"),
    ('"\\u12"', 5, "a string is malformed"),
    ('"a\tb"', 2, "a string is malformed"),
    ('"\xe9"', 1, "the text is not UTF-8"),
]


@pytest.mark.parametrize("is_cut_too", [False, True])
def test_a_fault_is_named_at_its_place(is_cut_too):
    line = json.dumps(FEATURE)[: -40 if is_cut_too else None]
    for number, (value, _, _) in enumerate(FAULTS):
        write(f"{number:02}.jsonl", (as_lines([HEADER]) + line.replace('"HERE"', value) + "\n").encode("latin-1"))
    errors = report(*sorted(Path().iterdir()), status=2)["dataset_errors"]
    assert len(errors) == len(FAULTS)
    for error, (_, offset, cause) in zip(errors, FAULTS):
        column = line.index('"HERE"') + offset + 1
        assert f"line 2: {cause}" in error["info"] and error["info"].endswith(f"(column {column})")


def test_a_document_that_is_malformed_is_not_called_cut_off():
    text = json.dumps(city(OBJECTS))
    for old, new in ("]]", "]"), ('"Building"', '"Building'), (text, text + "]"), (text, text + " x"):
        message = failure(write("a.json", text.replace(old, new, 1)))
        assert re.search("malformed|more follows", message) and "cut off" not in message
