"""The open option WATCH: a file in GDAL's memory that gets the progress, and whose removal stops the work."""
import json
import os
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from osgeo import gdal, ogr

from support import DATA, TOWN, TOWN_CODES, as_lines, make_layer, rows, write
from support.examples import BLOCK
from support.models import moved, sequence, solid, wkt

gdal.UseExceptions()
ogr.UseExceptions()
WATCH = "/vsimem/watch"
COUNT = 6000  # many more than two threads read ahead


@pytest.fixture(autouse=True)
def watch_file():
    gdal.FileFromMemBuffer(WATCH, b"---")
    yield
    if gdal.VSIStatL(WATCH):
        gdal.Unlink(WATCH)


@pytest.fixture(scope="module", params=["native", "OGR"])
def large(request, tmp_path_factory):
    """Valid blocks in a row."""
    folder, blocks = tmp_path_factory.mktemp("large"), {str(i): moved(BLOCK, 5 * i) for i in range(COUNT)}
    if request.param == "OGR":
        return make_layer(str(folder / "a.gpkg"), {name: wkt(shell) for name, shell in blocks.items()})
    padding = {"note": "x" * 300}  # a batch is so many bytes
    lines = sequence([{name: {"geometry": [solid(shell)], "attributes": padding}} for name, shell in blocks.items()])
    return write(folder / "a.city.jsonl", as_lines(lines))


def opened(path, watch=WATCH, **options):
    words = [f"{name}={value}" for name, value in {"WATCH": watch, "NUM_THREADS": 2, **options}.items()]
    return gdal.OpenEx(f"VALID3D:{path}", gdal.OF_VECTOR, open_options=words)


def shown():
    file = gdal.VSIFOpenL(WATCH, "rb")
    text = bytes(gdal.VSIFReadL(1, 10, file)).decode()
    gdal.VSIFCloseL(file)
    return text


def cancel():
    """A thread looks for the file only once in a hundredth of a second, so this lets its last look run out."""
    gdal.Unlink(WATCH)
    time.sleep(0.02)


def read_until_interrupted(layer):
    found = []
    with pytest.raises(RuntimeError, match="Interrupted"):
        for feature in iter(layer.GetNextFeature, None):
            found.append(feature)
    return found


@pytest.mark.parametrize("watch", ["watch.txt", "/vsizip/a.zip/watch", "vsimem/watch"])
def test_it_must_be_in_memory(watch):
    write("watch.txt", "untouched")
    with pytest.raises(RuntimeError, match="903 WRONG_INPUT_PARAMETERS: WATCH must be a file in /vsimem/"):
        opened(TOWN, watch)
    assert os.listdir() == ["watch.txt"] and Path("watch.txt").read_text() == "untouched"


def test_it_changes_no_row():
    found = rows(f"VALID3D:{TOWN}", WATCH=WATCH)
    assert found == rows(f"VALID3D:{TOWN}") and len(found) == len(TOWN_CODES) and shown() == "100"


def test_a_dataset_that_is_opened_again_from_its_description_is_not_watched():
    description = opened(TOWN, IGNORE="302").GetDescription()
    cancel()
    assert {row["id"]: row["v3d_codes"] for row in rows(description)} == TOWN_CODES | {"barn": ""}


def test_progress_follows_a_pass_in_three_digits(large):
    dataset = opened(large)
    seen = [shown() for _ in dataset.GetLayer(0)]
    assert len(seen) == COUNT and all(len(text) == 3 and text.isdigit() for text in seen)
    assert seen == sorted(seen) and len(set(seen)) > 5 and seen[-1] == "100"
    assert all(abs(int(text) - 100 * place / COUNT) < 20 for place, text in enumerate(seen))  # it moves by batches
    dataset.GetLayer(0).ResetReading()
    assert dataset.GetLayer(0).GetNextFeature().GetFID() == 1 and shown() == seen[0]


def test_progress_of_the_first_pass_of_a_comparison(large):
    assert opened(large, CLASH="YES").GetLayerCount() == 1 and shown() == "100"


def test_progress_of_learning_the_fields_of_a_native_layer():
    assert opened(TOWN).GetLayerCount() == 1 and shown() == "100"


def test_progress_of_a_report(large):
    dataset = opened(large)
    gdal.FileFromMemBuffer(WATCH, b"---")
    assert json.loads(dataset.GetLayer(0).GetMetadataItem("JSON", "REPORT"))["totals"]["valid"] == COUNT
    assert shown() == "100"


@pytest.mark.parametrize("options", [{}, {"CLASH": "YES"}, {"RULES": "661"}, {"REPAIR": "YES"}], ids=str)
def test_without_the_file_nothing_opens(large, options):
    cancel()
    with pytest.raises(RuntimeError, match="(?i)interrupted"):
        opened(large, **options)
    assert gdal.VSIStatL(WATCH) is None


@pytest.mark.parametrize("name", ["town.city.json", "shed.gml", "wedge.obj", "apartments.xml", "shed.fg.json"])
def test_nor_does_any_native_format(name):
    cancel()
    with pytest.raises(RuntimeError, match="(?i)interrupted"):
        opened(DATA / name)


def test_removal_stops_an_opening_that_is_under_way():
    """The profile is a pipe, which holds the opening up until the file is gone."""

    def remove_and_release():
        with open("profile", "w") as pipe:
            cancel()
            pipe.write("CLASH = YES\n")

    os.mkfifo("profile")
    with ThreadPoolExecutor(1) as thread, pytest.raises(RuntimeError, match="(?i)interrupted"):
        thread.submit(remove_and_release)
        opened(TOWN, PROFILE="profile")


@pytest.mark.parametrize("threads", [1, 2])
def test_removal_ends_a_pass_with_an_error_and_no_wrong_verdict(large, threads):
    dataset = opened(large, NUM_THREADS=threads)
    layer = dataset.GetLayer(0)
    found = [layer.GetNextFeature() for _ in range(10)]
    cancel()
    found += read_until_interrupted(layer)
    assert [feature.GetFID() for feature in found] == list(range(1, len(found) + 1)) and len(found) < COUNT
    assert {(feature["v3d_valid"], feature["v3d_volume"]) for feature in found} == {(True, 64)}
    assert gdal.VSIStatL(WATCH) is None  # the progress does not bring it back


@pytest.mark.parametrize("layer", [0, 1], ids=["tagged", "errors"])
def test_removal_between_opening_and_reading(large, layer):
    dataset = opened(large, ERROR_LAYER="YES")
    cancel()
    assert read_until_interrupted(dataset.GetLayer(layer)) == []


def test_a_wrong_option_stays_the_last_error():
    with pytest.raises(RuntimeError, match="^903"):
        opened(TOWN, "/vsimem/never", SNAP_TOL="x")


def test_a_stopped_report_is_no_report(large):
    dataset = opened(large)
    cancel()
    assert read_until_interrupted(dataset.GetLayer(0)) == []
    with pytest.raises(RuntimeError, match="Interrupted"):
        dataset.GetLayer(0).GetMetadataItem("JSON", "REPORT")


def test_a_stopped_translation_fails(large):
    def on_progress(share, *_):
        if share > 0 and gdal.VSIStatL(WATCH):
            cancel()
        return True

    with pytest.raises(RuntimeError, match="Interrupted|Terminating"):
        gdal.VectorTranslate("", opened(large), format="Memory", callback=on_progress)


def test_it_stops_only_its_own_dataset(large):
    gdal.FileFromMemBuffer("/vsimem/other", b"---")
    stopped, other = opened(large), opened(large, "/vsimem/other")
    cancel()
    assert read_until_interrupted(stopped.GetLayer(0)) == []
    assert sum(feature["v3d_valid"] for feature in other.GetLayer(0)) == COUNT
    gdal.Unlink("/vsimem/other")
