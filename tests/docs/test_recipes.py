"""The manual's recipes, as they stand there, and a real PostGIS server on loopback."""

import json
import os
import re
import shutil
import sys
from pathlib import Path

from support import BUILD, DATA, ROOT, TOWN, TOWN_CODES, report, rows, run, valid3d

MANUAL = (ROOT / "docs" / "recipes.md").read_text()
RECIPES = dict(re.findall(r"## (.*?)\n.*?```(?:sh|python)\n(.*?)```", MANUAL, re.DOTALL))


def cook(title, **options):
    shutil.copy(TOWN, ".")
    return run(
        "bash", "-e", "-c", RECIPES[title], env=os.environ | {"PATH": f"{BUILD}/bin:{os.environ['PATH']}"}, **options
    )


def test_every_recipe_has_a_test():
    assert all(f'"{title}"' in Path(__file__).read_text() for title in RECIPES)


def test_split():
    cook("Split valid from invalid")
    assert [row["id"] for row in rows("valid.gpkg")] == ["bakery", "school", "terrace-0", "terrace-1", "square"]
    assert (len(rows("invalid.gpkg")), len(rows("invalid.gpkg", "town_errors"))) == (7, 10)


def test_folder():
    shutil.copytree(
        DATA / "errors", "tiles", ignore=lambda _, names: [name for name in names if name[:2] not in ("30", "70")]
    )
    cook("Convert a folder, with tags")
    found = {
        path.name[:3]: {row["v3d_codes"] for row in rows(path)} - {"", None} for path in Path("tagged").glob("*.gpkg")
    }
    assert len(found) == 10 and all({name} == found_codes for name, found_codes in found.items())


def test_ci():
    cook("Fail a CI job", status=1)
    assert json.loads(Path("report.json").read_text())["validity"] is False


def test_postgis(postgis):
    cook("Load PostGIS")
    assert postgis("SELECT count(*) FROM buildings WHERE NOT v3d_valid") == "7"
    assert (
        postgis("SELECT ST_GeometryType(wkb_geometry), v3d_volume FROM buildings WHERE id = 'bakery'")
        == "ST_PolyhedralSurface|312"
    )
    assert json.loads(Path("report.json").read_text())["all_errors"] == [203, 302, 306, 307, 405, 601]
    postgis("UPDATE buildings SET wkb_geometry = ST_Reverse(wkb_geometry) WHERE id = 'kiosk'")
    again = TOWN_CODES | {"kiosk": ""}
    assert {row["id"]: row["v3d_codes"] for row in rows("VALID3D:PG:dbname=city", "buildings")} == again
    run(BUILD / "bin" / "valid3d", "check", TOWN, "-o", "PG:dbname=city", "--error-layer")
    assert postgis("SELECT count(*) FROM town JOIN town_errors ON source_id = town.id") == "10"


def test_reprojecting():
    cook("Reproject, and check afterwards")
    assert {row["id"]: row["v3d_codes"] for row in rows("checked.gpkg")} == TOWN_CODES
    assert rows("checked.gpkg")[0]["wkt"] == rows("moved.gpkg")[0]["wkt"] != rows(f"VALID3D:{TOWN}")[0]["wkt"]


def test_a_topology_in_postgis(postgis):
    valid3d("topology", "build", TOWN, "-o", "PG:dbname=city", "--skip-invalid")
    assert report("PG:dbname=city", "--topology", "check")["validity"] is True
    postgis("UPDATE face SET front_shell = NULL WHERE face_id = 1")
    assert report("PG:dbname=city", "--topology", "check")["all_errors"] == [853]


def test_many_tables_need_few_connections_and_show_no_password(postgis):
    columns = "(fid serial PRIMARY KEY, shape geometry(PolygonZ))"
    bow_tie = "'POLYGON Z ((0 0 0,1 1 0,1 0 0,0 1 0,0 0 0))'"
    postgis("".join(f"CREATE TABLE t{i} {columns}; INSERT INTO t{i} VALUES (1, {bow_tie});" for i in range(120)))
    source = "PG:dbname=city password='hunter 2' user=tester"
    run("ogr2ogr", "all.gpkg", f"VALID3D:{source}", "-oo", "ERROR_LAYER=YES")
    assert [row["code"] for row in rows("all.gpkg", "t119_errors")] == [104]
    assert len(rows("VALID3D:{SQL=SELECT * FROM t1 UNION ALL SELECT * FROM t2}:PG:dbname=city")) == 2
    for given, status in (source, 0), (source.replace("city", "gone"), 2):
        done = valid3d("check", given, "-r", "r.json", "-r", "r.html", status=status)
        text = done.out + done.err + Path("r.json").read_text() + Path("r.html").read_text()
        assert "hunter" not in text and "password=*** user=tester" in text


def test_geopandas_and_fiona():
    shutil.copy(TOWN, ".")
    assert run(sys.executable, "-c", RECIPES["Read with geopandas"]).out == "7\n"
    assert run(sys.executable, "-c", RECIPES["Read with fiona"]).out.splitlines()[0] == "barn 302"
