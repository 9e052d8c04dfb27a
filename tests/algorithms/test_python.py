"""The Python package, over the built library."""

import os
import signal
import subprocess
import sys
import threading
import time
import zipfile

import pytest
from osgeo import ogr, osr
from pytest import approx

from support import BUILD, DATA, TOWN, TOWN_CODES, as_lines, codes_by_id, make_layer, report, rows, run, tagged, write
from support.examples import BLOCK, GEOMETRIES, INNER
from support.layers import BUILDINGS, TERRAIN, collection
from support.models import box, city, house, inverted, moved, polycube, sequence, solid, transformed, wkt


@pytest.fixture(scope="module")
def valid3d(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    zipfile.ZipFile(BUILD / "valid3d-qgis.zip").extractall(folder)
    sys.path.insert(0, str(folder))
    import valid3d

    valid3d.folder = folder
    return valid3d


def as_text(codes):
    return ",".join(map(str, codes))


def script(valid3d, text, **variables):
    return run(sys.executable, "-c", text, env=os.environ | {"PYTHONPATH": str(valid3d.folder), **variables})


SHAPES = [
    *BUILDINGS.values(),
    wkt(BLOCK, "POLYHEDRALSURFACE"),
    wkt(BLOCK[:3], "POLYHEDRALSURFACE"),
    wkt(TERRAIN, "TIN"),
    collection(wkt(BLOCK, "POLYHEDRALSURFACE"), "POINT Z (0 0 0)", wkt(inverted(INNER), "POLYHEDRALSURFACE")),
    "POLYGON ((0 0,4 0,0 4,4 4,0 0))",
    "POLYGON M ((0 0 1,4 0 9,4 4 1,0 4 7,0 0 1))",
    "TRIANGLE ZM ((0 0 0 5,4 0 0 5,0 4 1 5,0 0 0 5))",
    "MULTIPOINT (1 2,3 4)",
    "MULTILINESTRING ((1 2,3 4))",
    "MULTIPOLYGON EMPTY",
]


def test_a_geometry_gets_the_verdict_of_its_layer_in_every_form(valid3d):
    examples = [row["wkt"] for row in tagged(write("all.city.json", city({str(c): g for c, g in GEOMETRIES.items()})))]
    texts = [text for text in SHAPES + examples if text]
    expected = tagged(make_layer("in.gpkg", dict(enumerate(texts)), name=list(map(str, range(len(texts))))))
    assert len(expected) == len(texts) and len({row["v3d_codes"] for row in expected}) > 15
    for text, row in zip(texts, expected):
        geometry = ogr.CreateGeometryFromWkt(text)
        binary = geometry.ExportToIsoWkb()
        for form in text, text.lower(), geometry, binary, geometry.ExportToIsoWkb(ogr.wkbXDR), binary.hex():
            verdict = valid3d.validate(form)
            assert (verdict.valid, as_text(verdict.codes), verdict.primitive) == (
                row["v3d_valid"],
                row["v3d_codes"],
                row["v3d_type"],
            ), text
            assert verdict.volume == (row["v3d_volume"] and approx(row["v3d_volume"]))


def test_errors_options_and_systems(valid3d):
    (error,) = valid3d.validate(wkt(BLOCK[1:])).errors
    assert (error.code, error.name, error.value, error.location[2]) == (302, "SHELL_NOT_CLOSED", approx(16), 0)
    assert valid3d.validate(wkt(BLOCK[1:]), primitive="MultiSurface").valid is True
    assert valid3d.validate(wkt(BLOCK), units="cm").volume == approx(64e-6)
    hollow = f"SOLID Z ({wkt(BLOCK).split('Z', 1)[1]},{wkt(INNER).split('Z', 1)[1]})"
    assert valid3d.validate(hollow).codes == [405] and valid3d.validate(None).valid is None
    degrees = wkt(transformed(BLOCK, lambda x, y, z: (x / 111319.49, y / 110574.28, z)))
    placed, system = ogr.CreateGeometryFromWkt(degrees), osr.SpatialReference()
    system.ImportFromEPSG(4326)
    placed.AssignSpatialReference(system)
    for verdict in *map(valid3d.validate, (f"SRID=4326;{degrees}", placed)), valid3d.validate(degrees, srs="EPSG:4326"):
        assert verdict.volume == approx(64, rel=1e-3)


@pytest.mark.parametrize(
    "geometry, options, cause",
    [
        ("POLYGON ((0 0,1 x", {}, "byte 16: a number"),
        ("POLYGON ((0 0,1 0,0 1,0 0)) and more", {}, "more follows"),
        ("CURVEPOLYGON (CIRCULARSTRING (0 0,2 0,0 0))", {}, "arcs"),
        (b"\x01\x03\0\0\0\xff\xff\xff\x7f", {}, "cut off"),
        (wkt(BLOCK), {"snap_tol": -1}, "SNAP_TOL is '-1'"),
        (wkt(BLOCK), {"srs": "EPSG:1"}, "EPSG:1' is unknown"),
    ],
)
def test_what_cannot_be_understood_is_refused_with_its_cause(valid3d, geometry, options, cause):
    with pytest.raises(valid3d.ArgumentError, match=cause):
        valid3d.validate(geometry, **options)


def test_a_repair_is_of_the_kind_that_was_given(valid3d):
    from shapely import wkt as shapes
    from shapely.geometry import GeometryCollection, MultiPolygon

    for faces, codes in (BLOCK[1:], [302]), (inverted(BLOCK), [405]), (BLOCK[1:] + moved(BLOCK, 9), [302, 305]):
        geometry = ogr.CreateGeometryFromWkt(wkt(faces))
        for given in wkt(faces), bytes(geometry.ExportToIsoWkb()), geometry, shapes.loads(wkt(faces)):
            fixed = valid3d.repair(given)
            assert (
                fixed.valid and fixed.fixed == codes and valid3d.validate(fixed.geometry).volume == approx(fixed.volume)
            )
            is_several = 305 in codes and isinstance(given, MultiPolygon)
            assert type(fixed.geometry) is (GeometryCollection if is_several else type(given))
            assert valid3d.repair(fixed).geometry is fixed.geometry
    left = valid3d.repair(wkt(BLOCK[:2]), primitive="Solid")
    assert not left and left.refusal and left.geometry == wkt(BLOCK[:2])


def test_features_are_those_of_the_report(valid3d):
    layer, shares = make_layer("in.gpkg", BUILDINGS), []
    for inputs in [TOWN], [DATA / "shed.gml", layer]:
        expected = report(*inputs, "--overlap-tol", "0.05")
        found = list(valid3d.check(*inputs, overlap_tol=0.05, progress=shares.append))
        assert {feature.id: feature.codes for feature in found} == codes_by_id(expected)
    assert shares[-1] == 1 and [feature.valid for feature in found[-4:]] == [True, False, False, None]
    farm = next(feature for feature in valid3d.check(TOWN) if feature.id == "farm")
    assert [(error.object_id, error.other_id, error.lod) for error in farm.errors] == [("farm-0", "farm-1", "2")]


def test_outputs_reports_and_repair(valid3d):
    totals = valid3d.run(TOWN, output="town.gpkg", report=["a.json", "a.html"], error_layer=True)
    assert (totals.valid, totals.invalid, totals.codes[302]) == (4, 6, 1)
    assert {row["id"]: row["v3d_codes"] for row in rows("town.gpkg")} == TOWN_CODES and os.path.exists("a.html")
    assert valid3d.repair_file(TOWN, "fixed.city.json").repaired == 6 and report("fixed.city.json")["validity"]
    with pytest.raises(valid3d.ArgumentError, match="town.gpkg: it exists"):
        valid3d.run(TOWN, output="town.gpkg")


def test_failures_and_warnings_name_their_cause(valid3d):
    lines = as_lines(sequence([{str(i): solid(moved(BLOCK, 9 * i))} for i in range(3)]))
    seen = []
    with pytest.raises(valid3d.ReadError, match="901 .*cut.city.jsonl: line 4"):
        seen.extend(valid3d.check(write("cut.city.jsonl", lines[:-50]), output="out.gpkg"))
    assert [feature.valid for feature in seen][:2] == [True, True] and not os.path.exists("out.gpkg")
    with pytest.raises(OSError, match="absent.gml"):
        valid3d.run("absent.gml")
    for options in {"overlap": 1}, {"overlap_tol": "much"}, {"output_dir": "tiles"}:
        with pytest.raises(ValueError, match="(?i)overlap|output"):
            valid3d.check(TOWN, **options)
    with pytest.warns(valid3d.InputWarning, match="no face was checked"):
        valid3d.run(make_layer("points.gpkg", {"it": "POINT Z (1 2 3)"}))


def test_a_frame_is_tagged_as_its_layer_is(valid3d):
    geopandas = pytest.importorskip("geopandas")
    from shapely import wkt as shapes

    texts = [*BUILDINGS.values(), *map(wkt, ([face] for face in moved(BLOCK[1:], 99)))]
    names = list(BUILDINGS) + ["pooled"] * 5
    frame = geopandas.GeoDataFrame(
        {"name": names}, geometry=[text and shapes.loads(text) for text in texts], crs=7415, index=list("zyxwvutsr")
    )
    copy = valid3d.tag(frame, group_by="name")
    assert list(copy.v3d_codes) == ["", "302", "203", ""] + ["302"] * 5 and list(frame) == ["name", "geometry"]
    assert list(copy.index) == list(frame.index) and copy.crs == frame.crs and copy.v3d_valid.isna().sum() == 1
    assert list(valid3d.tag(copy).v3d_codes) == list(copy.v3d_codes) and copy.v3d_volume["z"] == approx(312)
    assert list(valid3d.tag(frame, keep="invalid").name) == ["open", "warped"] and valid3d.tag(frame[:0]).empty
    fixed = valid3d.tag(frame[:3], repair=True)
    assert list(fixed.v3d_fixed) == ["", "302", "203"] and all(map(valid3d.validate, fixed.geometry))
    twice = frame.iloc[[0, 0, 0]].assign(year=[1, 2, 3])
    assert list(valid3d.tag(twice, clash=True, exempt="year = 2").v3d_codes) == ["801", "", "801"]


def test_native_formats_need_neither_gdal_nor_proj(valid3d):
    make_layer("in.gpkg", BUILDINGS)
    text = f"""import sys, valid3d
print(valid3d.validate("{wkt(BLOCK[1:])}").codes, valid3d.repair_file("{TOWN}", "a.json", report="a.html").repaired)
print(valid3d.run("{DATA / "shed.gml"}").valid)
for inputs, options in ("in.gpkg", {{}}), ("{TOWN}", {{"output": "a.gpkg"}}), ("{TOWN}", {{"terrain": "self"}}):
    try:
        valid3d.run(inputs, **options)
    except valid3d.Failure as error:
        print("GDAL was not found" in str(error))
print("osgeo" in sys.modules, "libgdal" in open("/proc/self/maps").read())"""
    done = script(valid3d, text, VALID3D_GDAL="/absent", VALID3D_PROJ="/absent")
    assert done.out.split() == ["[302]", "6", "1", "True", "True", "True", "False", "False"]
    assert "PROJ was not found" in done.err


def test_another_platform_is_told_what_to_do(valid3d):
    text = """import platform, valid3d
platform.machine = lambda: "riscv64"
try:
    valid3d.validate("POINT (1 2)")
except ImportError as error:
    print(error)"""
    assert "no binary for linux-riscv64. Build it" in script(valid3d, text).out


def test_other_threads_run_during_a_check(valid3d):
    os.mkfifo("pipe.city.jsonl")
    lines = as_lines(sequence([{"it": solid(BLOCK)}]))
    threading.Timer(0.2, lambda: open("pipe.city.jsonl", "w").write(lines), []).start()
    assert valid3d.run("pipe.city.jsonl").valid == 1


@pytest.mark.parametrize("call", ["valid3d.run('endless.city.jsonl')", "[valid3d.repair(text) for _ in range(9999)]"])
def test_ctrl_c_stops_it(valid3d, call):
    head, line = as_lines(sequence([{"it": solid(house(0, 0))}])).splitlines()
    write("it.wkt", wkt(polycube([(x, y, (x + y) % 2) for x in range(12) for y in range(12)]) + box()))
    os.mkfifo("endless.city.jsonl")
    feed = f"exec > endless.city.jsonl; echo '{head}'; exec yes '{line}'"  # one process, which the kill ends
    text = f"import valid3d; text = open('it.wkt').read(); print(flush=True); {call}"
    environment = os.environ | {"PYTHONPATH": str(valid3d.folder)}
    with subprocess.Popen(["sh", "-c", feed]) as feeder:
        with subprocess.Popen([sys.executable, "-c", text], env=environment, stdout=-1, stderr=-1) as process:
            process.stdout.readline()
            time.sleep(0.5)
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=60)[1]
        feeder.kill()


def test_an_iterator_that_is_left_writes_nothing(valid3d):
    write("a.city.jsonl", as_lines(sequence([{str(i): solid(BLOCK)} for i in range(9000)])))
    script(valid3d, "import valid3d; left = valid3d.check('a.city.jsonl', output='b.city.jsonl'); next(left)")
    assert os.listdir() == ["a.city.jsonl"]


@pytest.mark.parametrize("count", [1, 9, 10])
def test_nor_does_one_whose_job_has_long_read_all(valid3d, count):
    features = valid3d.check(TOWN, output="a.gpkg", report="a.json")
    assert len([next(features) for _ in range(count)]) == count
    time.sleep(0.3)
    assert not [name for name in os.listdir() if not name.startswith(".")]
    features.close()
    assert not os.listdir()
    assert len(list(valid3d.check(TOWN, output="a.gpkg"))) == 10 and os.listdir() == ["a.gpkg"]
