"""An archive behaves as the folder that it unpacks to."""
import gzip
import shutil
from pathlib import Path

import pytest

from support import DATA, make_layer, report, run, write
from support.examples import BLOCK
from support.models import wkt


def essence(document):
    features = [(feature["faces"], feature["validity"]) for feature in document["features"]]
    return sorted(features), document["all_errors"], len(document["dataset_errors"]), len(document["warnings"])


@pytest.fixture
def folder():
    Path("all/deeper").mkdir(parents=True)
    shutil.copy(DATA / "wedge.off", "all")
    make_layer("all/deeper/open.gpkg", {"a": wkt(BLOCK[1:], "POLYHEDRALSURFACE")})
    return Path("all")


@pytest.mark.parametrize("kind", ["zip", "tar", "gztar"])
def test_every_member_is_checked_or_told_of(folder, kind):
    write(folder / "packed.stl.gz", gzip.compress((DATA / "wedge.stl").read_bytes()))
    shutil.make_archive(folder / "inner", "zip", DATA, "shed.gml")
    run("ogr2ogr", folder / "open.shp", folder / "deeper/open.gpkg", "-lco", "SHPT=MULTIPATCH")
    write(folder / "empty.json", "")
    write(folder / "readme.txt", "Some tiles.")
    expected = essence(report(folder, status=2))
    assert len(expected[0]) == 5 and expected[1:] == ([302, 901], 1, 1)
    assert essence(report(shutil.make_archive("tiles", kind, folder), status=2)) == expected


def test_the_driver_names_the_members_that_it_does_not_open(folder):
    archive = shutil.make_archive("tiles", "zip", folder)
    assert "open.gpkg: it is another dataset" in run("ogr2ogr", "a.gpkg", f"VALID3D:{archive}", status=0).err
