"""POST /check, its limits, and what it refuses."""

import gzip
import http.client
import json
import random
import time
from pathlib import Path

import pytest

from support import DATA, IS_SANITIZED, TOWN, make_layer, report
from support.examples import BLOCK
from support.models import city, moved, prism, solid, wkt
from support.server import ask, serving

TEXT = TOWN.read_bytes()


def form(*fields):
    parts = (b"--cut\r\nContent-Disposition: form-data; %s\r\n\r\n%s\r\n" % field for field in fields)
    return {"body": b"".join(parts) + b"--cut--\r\n", "Content_Type": "multipart/form-data; boundary=cut"}


def test_a_body_or_a_form_gives_the_report_of_the_command():
    with serving() as port:
        for body in TEXT, gzip.compress(TEXT), iter([TEXT[:99], TEXT[99:]]):
            status, text = ask(port, body)
            assert status == 200 and json.loads(text)["features"] == report(TOWN)["features"]
            assert not list(Path("uploads").iterdir())
        assert json.loads(ask(port, TEXT, "/check?overlap_tol=0.3")[1])["all_errors"] == [203, 302, 306, 307, 405]
        fields = (b'name="file"; filename="../../-t\xc3\xb6wn.json"', TEXT), (b'name="ignore"', b"405,601")
        document = json.loads(ask(port, **form(*fields))[1])
        assert (document["input_file"], document["all_errors"]) == ("_töwn.json", [203, 302, 306, 307])
        assert json.loads(ask(port, (DATA / "apartments_wrong.xml").read_bytes(), "/check?cadastre=yes")[1])[
            "all_errors"
        ] == [812, 813]
        assert ask(port, (DATA / "shed.gml").read_bytes(), "/check?format=html")[1].startswith("<!DOCTYPE html>")


def test_only_native_formats_and_known_parameters_are_taken():
    local = Path(make_layer("local.gpkg", {"it": wkt(BLOCK)})).resolve()
    layer = f'<OGRVRTLayer name="things"><SrcDataSource>{local}</SrcDataSource></OGRVRTLayer>'
    vrt = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>".encode()
    with serving() as port:
        for body, name in (vrt, "a.vrt"), (gzip.compress(vrt), "a.gz"), (local.read_bytes(), "a.gpkg"), (b"x", local):
            assert ask(port, body, f"/check?name={name}")[0] == 415
        for query in "srs=EPSG:7415", "output=a.gpkg", "snap_tol=wide", "format=pdf":
            assert ask(port, TEXT, f"/check?{query}")[0] == 400
        assert ask(port, b"")[0] == ask(port, **form((b'name="snap_tol"', b"1")))[0] == 400
        status, text = ask(port, TEXT[:-40])
        assert status == 422 and json.loads(text)["all_errors"] == [901]
        assert [ask(port, None, path, "GET")[0] for path in ("/", "/check", "/other")] == [200, 405, 404]


def test_size_and_the_number_at_once():
    with serving("--max-size", "1", "--max-jobs", "1") as port:
        large = TEXT + b" " * 10**6
        for request in {"body": large}, {"body": iter([large] * 9)}, {"body": 9 * large}, form((b'name="file"', large)):
            assert ask(port, **request) == (413, "The upload is larger than the limit of 1 MB.\n")
        slow = http.client.HTTPConnection("127.0.0.1", port)
        slow.request("POST", "/check", TEXT[:99], {"Content-Length": str(len(TEXT))})
        for _ in range(600):
            time.sleep(0 if any(Path("uploads").iterdir()) else 0.1)
        assert ask(port, TEXT)[0] == 503
        slow.send(TEXT[99:])
        assert slow.getresponse().status == 200 == ask(port, TEXT)[0]


def test_time():
    stick = prism([(0, 0), (0.1, 0), (900.1, 900), (900, 900)], 0, 1)
    pile = {str(i): solid(moved(stick, i / 5)) for i in range(3000)}  # 4 million pairs of boxes meet, and no solids
    with serving("--max-time", "1") as port:
        answer = ask(port, json.dumps(city(pile)), "/check?clash=yes")
        assert answer == (503, "The check took longer than the limit of 1 s.\n")
        assert ask(port, json.dumps(city({"it": solid(BLOCK)})))[0] == 200


@pytest.mark.skipif(IS_SANITIZED, reason="a sanitizer cannot run under a limit on memory")
def test_memory():
    with serving("--max-memory", "100") as port:
        blanks = b"".join(b" " * random.Random(i).randrange(400) + b"\n" for i in range(5000))  # too varied for a bomb
        status, text = ask(port, gzip.compress(TEXT[:-2] + blanks * 150 + b"}", 1))
        assert status == 503 and "100 MB of memory" in text and ask(port, TEXT)[0] == 200


def test_a_repair_comes_back_in_the_format_of_the_upload_or_else_as_a_geopackage():
    def download(body, name):
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=120)
        connection.request("POST", f"/repair?name={name}", body)
        answer = connection.getresponse()
        path = Path(answer.headers.get_filename())
        path.write_bytes(answer.read())
        return path.name, report(path)["validity"]

    with serving() as port:
        assert download(gzip.compress(TEXT), "t%22own.city.json.gz") == ("fixed_t_own.city.json", True)
        assert download((DATA / "apartments.xml").read_bytes(), "a.xml") == ("fixed_a.xml.gpkg", True)
        assert ask(port, TEXT[:-40], "/repair")[0] == 422


def test_profiles_and_terrains_name_no_file():
    floating = (DATA / "errors" / "821.city.json").read_bytes()
    with serving() as port:
        document = json.loads(ask(port, floating, "/check?profile=plateau&terrain=self")[1])
        assert document["all_errors"] == [821] and document["parameters"]["snap_tol"] == 0.01
        for query in "profile=ours.txt", f"terrain={TOWN}":
            assert ask(port, floating, f"/check?{query}")[0] == 400
