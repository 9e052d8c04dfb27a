"""What programs expect of any OGR driver, the choice of a reader, and secrets."""
import http.server
import os
import sys
import threading

import pytest
from osgeo import gdal, ogr

from support import TOWN, as_lines, failure, make_layer, report, rows, run, tagged, valid3d, write
from support.examples import BLOCK, INNER
from support.layers import BUILDINGS
from support.markup import faces, gml
from support.models import moved, sequence, solid, wkt


def count(dataset, statement):
    result = dataset.ExecuteSQL(statement, dialect="SQLite")
    found = result.GetNextFeature().GetField(0)
    dataset.ReleaseResultSet(result)
    return found


def test_options_survive_when_gdal_opens_it_again():
    invalid = "(SELECT count(*) FROM town WHERE v3d_valid = 0)"
    twice = "SELECT count(*) FROM town a JOIN town b ON a.id = b.id WHERE a.v3d_valid = 0 AND b.v3d_valid = 0"
    for dataset in (
        gdal.OpenEx(str(TOWN), open_options=["IGNORE=601,203", "SOURCE_PASSWORD=hunter2"]),
        gdal.OpenEx(f'VALID3D:{{IGNORE=601,203;EXEMPT="a;""}}"}}:{TOWN}'),
    ):
        again = gdal.OpenEx(dataset.GetDescription())
        assert count(dataset, f"SELECT {invalid}") == count(dataset, twice) == count(again, twice) == 4
        assert again.GetDescription() == dataset.GetDescription() and "hunter2" not in dataset.GetDescription()
    assert "and is not at 'SNAP'" in run("ogrinfo", f"VALID3D:{{SNAP=1}}:{TOWN}", status=1).err


def test_a_statement_and_one_layer_of_the_source():
    make_layer("a.gpkg", BUILDINGS)
    make_layer("a.gpkg", {"other": wkt(BLOCK)}, layer="more")
    source = "VALID3D:{SQL=SELECT * FROM things WHERE name < 'p';ERROR_LAYER=YES}:a.gpkg"
    assert [row["v3d_codes"] for row in rows(source)] == ["302", ""] and len(rows(source, "query_errors")) == 1
    assert report("a.gpkg", "--only-layer", "more")["validity"]
    assert failure("a.gpkg", "--sql", "DELETE FROM things").startswith("903") and len(rows("a.gpkg")) == 4
    assert failure("a.gpkg", "--only-layer", "less") == "903 a.gpkg: there is no layer 'less'"


@pytest.mark.parametrize("where, expected", [("v3d_valid = 0", (7, 10)), ("id = 'barn'", (1, 1))])
def test_one_condition_for_both_layers(where, expected):
    run("ogr2ogr", "a.gpkg", TOWN, "-oo", "ERROR_LAYER=YES", "-where", where)
    assert (len(rows("a.gpkg")), len(rows("a.gpkg", 1))) == expected


@pytest.mark.parametrize("is_native", [True, False])
def test_ignored_fields_and_the_system_of_geometries(is_native):
    tagged(TOWN)
    dataset = gdal.OpenEx(f"VALID3D:{TOWN if is_native else 'out.gpkg'}")
    layer = dataset.GetLayer(0)
    assert layer.GetNextFeature().GetGeometryRef().GetSpatialReference().this == layer.GetSpatialRef().this
    assert layer.TestCapability(ogr.OLCIgnoreFields) and layer.SetIgnoredFields(["id", "type", "OGR_GEOMETRY"]) == 0
    layer.ResetReading()
    found = [(feature["id"], feature["type"], feature.GetGeometryRef(), feature["v3d_codes"]) for feature in layer]
    assert found == [(None, None, None, row["v3d_codes"]) for row in rows("out.gpkg")]


def test_a_layer_that_the_source_has_only_by_name():
    run("ogr2ogr", "-f", "SQLite", "a.db", make_layer("a.gpkg", BUILDINGS))
    dataset = gdal.OpenEx("VALID3D:a.db")
    assert dataset.GetLayerByName("geometry_columns").GetNextFeature()["v3d_count"] == 0
    assert dataset.GetLayerCount() == 1 and dataset.GetLayerByName("nothing") is None


def test_trying_to_update_is_silent_where_reading_will_do():
    assert run("ogrinfo", "-so", f"VALID3D:{TOWN}").err == ""
    with pytest.raises(RuntimeError, match="only reads"):
        gdal.OpenEx(f"VALID3D:{TOWN}", gdal.OF_UPDATE | gdal.OF_VERBOSE_ERROR)


def street(count):
    return write("a.jsonl", as_lines(sequence([{f"b{i}": solid(moved(BLOCK, 9 * i)[i % 2:])} for i in range(count)])))


@pytest.mark.skipif("TSAN_OPTIONS" in os.environ, reason="it cannot follow a fork")
def test_a_forked_child_can_close_a_dataset():
    script = f"""import os
from osgeo import gdal
dataset = gdal.OpenEx("{street(9000)}", open_options=["NUM_THREADS=4"])
dataset.GetLayer(0).GetNextFeature()
if os.fork() == 0:
    del dataset
    os._exit(7)
print(os.waitstatus_to_exitcode(os.wait()[1]), sum(1 for _ in iter(dataset.GetLayer(0).GetNextFeature, None)))"""
    assert run("timeout", "100", sys.executable, "-c", script).out == "7 8999\n"


def test_panning_reads_no_more_of_the_file():
    path = street(3000)
    first, second = gdal.OpenEx(path), gdal.OpenEx(path)
    whole = {row["id"]: row for row in rows(path)}

    def window(dataset, west, east):
        dataset.GetLayer(0).SetSpatialFilterRect(west, 0, east, 9)
        return [(feature["id"], feature["v3d_msg"], feature.GetFID()) for feature in dataset.GetLayer(0)]

    assert len(window(first, 0, 99999)) == 3000
    with open(path, "r+b") as file:
        file.truncate(500)
    expected = [(name, whole[name]["v3d_msg"], whole[name]["fid"]) for name in ("b2000", "b2001")]
    assert window(first, 18000, 18010) == window(second, 18000, 18010) == expected


def test_plain_gml_passes_through():
    shapes = {"open": wkt(BLOCK[1:]), "tree": "POINT Z (1 2 3)", "kerb": "LINESTRING Z (0 0 0,1 1 1)"}
    make_layer("a.gpkg", shapes, zip=["0123"] * 3)
    make_layer("a.gpkg", {"tin": wkt(BLOCK[:2], "POLYHEDRALSURFACE")}, layer="more")
    run("ogr2ogr", "-f", "GML", "a.gml", "a.gpkg", "-dsco", "FORMAT=GML3.2")
    for name in "things", "more":
        plain, found = rows("a.gml", name), rows("VALID3D:a.gml", name)
        assert [{key: row[key] for key in plain[0]} for row in found] == plain
    assert report("a.gml")["all_errors"] == [302, 305]
    assert [row["type"] for row in tagged("a.gml", "--reader", "native")] == ["things"] * 3 + ["more"]


@pytest.mark.parametrize(
    "geometry, expected, status_by_ogr",
    [
        (gml(solid(BLOCK, INNER)), [405], 2),
        (faces([BLOCK[0], BLOCK[1]]), [305], 2),
        (faces([BLOCK[0], "<gml:Poligon/>"], "MultiSurface"), [904], 2),
        (faces([BLOCK[0], "#gone"], "MultiSurface"), [901], 2),
        (faces([[[(0, 0, 0), (4, 0, 0), (4, 4, 3), (0, 4, 0), (0, 2, 0)]]], "MultiSurface"), [203], 0),
    ],
    ids=range(5),
)
def test_plain_gml_that_ogr_would_damage_is_read_natively(geometry, expected, status_by_ogr):
    spaces = 'xmlns:a="urn:a" xmlns:gml="http://www.opengis.net/gml" xmlns:xlink="http://www.w3.org/1999/xlink"'
    member = f"<gml:featureMember><a:b><a:shape>{geometry}</a:shape></a:b></gml:featureMember>"
    path = write("a.gml", f"<a:FeatureCollection {spaces}>{member}</a:FeatureCollection>")
    assert report(path, status=2 if expected[0] > 900 else 0)["all_errors"] == expected
    assert "GDAL's reader loses geometry" in valid3d("check", path, "--reader", "ogr", status=status_by_ogr).err


class Files(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        content = {"/town.json": TOWN.read_bytes(), "/bad.obj": b"v 0 0 0\nf 1 2 3\n"}.get(self.path.split("?")[0], b"")
        first, last = self.headers.get("Range", "bytes=0-999999")[6:].split("-")
        self.send_response(404 if not content else 206 if "Range" in self.headers else 200)
        part = content[int(first):int(last) + 1]
        self.send_header("Content-Length", len(part))
        self.send_header("Content-Range", f"bytes {first}-{int(first) + len(part) - 1}/{len(content)}")
        self.end_headers()
        self.wfile.write(part if self.command == "GET" else b"")

    do_HEAD = do_GET

    def log_message(self, *_):
        pass


def everything_written(*words):
    done = valid3d("check", *words, status=2 if "bad.obj" in str(words) else 0)
    files = [os.path.join(folder, name) for folder, _, names in os.walk(".") for name in names]
    return done.out + done.err + "".join(name + open(name, errors="replace").read() for name in files)


def test_a_token_in_a_url_is_shown_nowhere(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Files) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        start = f"/vsicurl/http://ann:hunter2@127.0.0.1:{server.server_port}"
        urls = [f"{start}/{name}?f=json&t=hunter2" for name in ("town.json", "bad.obj", "gone.gpkg")]
        texts = [everything_written(*inputs, "-r", "r.json", "-r", "r.html") for inputs in (urls[:1], urls)]
        texts.append(everything_written(*urls, "--output-dir", "out", "-f", "none"))
        told = run("ogrinfo", "-ro", "-q", "-al", f"VALID3D:{urls[1]}").err
        server.shutdown()
    assert all("hunter2" not in text and "SHELL_NOT_CLOSED" in text for text in texts)
    assert "ann:***@127" in told and "bad.obj?f=json&t=***: line 2" in told


def test_a_password_is_no_part_of_a_fingerprint():
    make_layer("a.gpkg", BUILDINGS)
    for password in "one", "other":
        done = valid3d("check", "a.gpkg", "--output-dir", "out", "--oo", f"@PASSWORD={password}")
    assert "1 finished earlier" in done.out
