"""The `gdal` command, from GDAL 3.12 on."""

import json
import os
import shutil
from pathlib import Path

import pytest
from osgeo import gdal

from support import DATA, TOWN, TOWN_CODES, interfaces, make_layer, release, rows, run, write
from support.layers import BUILDINGS

pytestmark = pytest.mark.skipif(
    int(gdal.VersionInfo()) < 3120000, reason="./run test-latest has a GDAL with algorithms"
)


def check_3d(*words, **options):
    return run("gdal", "vector", "check-3d", *words, **options)


def codes_in(path, key="id"):
    return {row[key]: row["v3d_codes"] or "" for row in rows(path)}


def test_the_command_with_gdals_arguments_and_ours():
    assert "100 - done" in check_3d(TOWN, "out.gpkg", "--error-layer", "--progress").out
    assert codes_in("out.gpkg") == TOWN_CODES and len(rows("out.gpkg", "town_errors")) == 10
    assert "already exists" in check_3d(TOWN, "out.gpkg", status=1).err
    check_3d(TOWN, "out.gpkg", "--overwrite", "--keep", "invalid", "--overlap-tol", "0.3", "--ignore", "203,204", "-q")
    assert list(codes_in("out.gpkg")) == ["barn", "kiosk", "tower", "mill"]
    check_3d(DATA / "shed.gml", "out.gpkg", "--update", "--output-layer", "more")
    check_3d(DATA / "shed.gml", "out.gpkg", "--append", "--output-layer", "more", "--geometry", "MULTIPOLYGON")
    assert [row["v3d_volume"] for row in rows("out.gpkg", "more")] == [312, 312]
    write("a.csv", f'shape\n"{BUILDINGS["open"]}"\n')
    check_3d("a.csv", "out.shp", "--if", "CSV", "--oo", "GEOM_POSSIBLE_NAMES=shape")
    assert rows("out.shp")[0]["v3d_codes"] == "302" and Path("out.shp").read_bytes()[32] == 31
    assert "903 WRONG_INPUT_PARAMETERS: snap-tol is '-1'" in check_3d(TOWN, "b.gpkg", "--snap-tol=-1", status=1).err
    assert "901" in check_3d(write("cut.gml", (DATA / "shed.gml").read_bytes()[:-99]), "c.gpkg", status=1).err


def test_from_python_with_a_dataset_in_memory():
    gdal.UseExceptions()
    source, shares = gdal.VectorTranslate("", make_layer("in.gpkg", BUILDINGS), format="MEM"), []
    for output_format in "MEM", "stream":
        arguments = {
            "input": source,
            "output": "",
            "output_format": output_format,
            "error_layer": True,
            "snap_tol": 0.01,
        }
        with gdal.Run(
            "vector", "check-3d", arguments, progress=lambda share, *_: shares.append(share) or True
        ) as result:
            output = result.Output()
            assert [feature["v3d_codes"] for feature in output.GetLayer(0)] == ["", "302", "203", ""]
            assert [feature["code"] for feature in output.GetLayer(1)] == [302, 203]
    assert 0 < shares[0] < 1 and 1 in shares


def test_gdalg_is_written_and_read():
    Path("data").mkdir()
    shutil.copy(TOWN, "data")
    check_3d("town.city.json", "bad.gdalg.json", "--keep", "INVALID", cwd="data")
    assert "check-3d" in json.loads(Path("data/bad.gdalg.json").read_text())["command_line"]
    run("gdal", "vector", "convert", "data/bad.gdalg.json", "out.gpkg")
    assert codes_in("out.gpkg") == {name: found for name, found in TOWN_CODES.items() if found}


def test_pipelines_and_the_driver_by_name():
    make_layer("in.gpkg", BUILDINGS)
    for i, source in enumerate(("VALID3D:in.gpkg", "in.gpkg --if VALID3D")):
        steps = f"! read {source} ! filter --where v3d_valid=0 ! write {i}.gpkg"
        run("gdal", "vector", "pipeline", *steps.split())
        assert codes_in(f"{i}.gpkg", "name") == {"open": "302", "warped": "203"}
    run("ogr2ogr", "-if", "VALID3D", "named.gpkg", "in.gpkg")
    assert codes_in("named.gpkg", "name")["open"] == "302"


@pytest.mark.skipif("VALID3D_FOREIGN_PLUGINS" not in os.environ, reason="needs a plugin built for another GDAL")
def test_a_plugin_for_another_gdal_says_so_and_does_not_crash():
    done = run(
        "ogrinfo",
        "-so",
        make_layer("in.gpkg", BUILDINGS),
        env=os.environ | {"GDAL_DRIVER_PATH": os.environ["VALID3D_FOREIGN_PLUGINS"]},
    )
    assert "things" in done.out and "libgdal" in done.err


@pytest.mark.parametrize("folder", release.FOLDERS, ids=lambda folder: folder.name)
def test_released_arguments_are_still_there(folder):
    assert release.missing(folder / "gdal.txt", interfaces.algorithm_interface()) == []


def test_repair_with_its_options():
    run("gdal", "vector", "repair-3d", TOWN, "out.gpkg", "--max-move", "0.04")
    assert {row["id"]: row["v3d_fixed"] or "" for row in rows("out.gpkg")} == TOWN_CODES
    assert not any(codes_in("out.gpkg").values())
    run("gdal", "vector", "repair-3d", make_layer("in.gpkg", BUILDINGS), "some.gpkg", "--only", "302")
    assert [row["v3d_codes"] or "" for row in rows("some.gpkg")][:3] == ["", "", "203"]


def test_profiles_and_terrains():
    check_3d(DATA / "errors" / "821.city.json", "out.gpkg", "--profile", "plateau", "--terrain", "self")
    assert codes_in("out.gpkg") == {"example": "821", "ground": ""}


def test_the_input_is_never_replaced():
    before = Path(make_layer("a.gpkg", BUILDINGS)).read_bytes()
    layer = '<OGRVRTLayer name="v"><SrcDataSource>a.gpkg</SrcDataSource><SrcLayer>things</SrcLayer></OGRVRTLayer>'
    write("a.vrt", f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>")
    for source in "a.gpkg", "a.vrt", "GPKG:a.gpkg:things":
        for flag in "--overwrite", "--overwrite-layer", "--append":
            assert "903" in check_3d(source, "./a.gpkg", flag, "--output-layer", "things", status=1).err
    assert Path("a.gpkg").read_bytes() == before
    for _ in range(2):
        check_3d("a.gpkg", "a.gpkg", "--overwrite-layer", "--input-layer", "things", "--output-layer", "checked")
    assert len(rows("a.gpkg", "things")) == len(rows("a.gpkg", "checked")) == len(BUILDINGS)
