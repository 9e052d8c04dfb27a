"""The manual's recipes, as they stand there, and a real PostGIS server on loopback."""

import json
import os
import re
import shutil
import socket
import tempfile
from pathlib import Path

import pytest

from support import BUILD, DATA, ROOT, TOWN, TOWN_CODES, report, rows, run, valid3d

RECIPES = dict(re.findall(r"## (.*?)\n+```sh\n(.*?)```", (ROOT / "docs" / "recipes.md").read_text(), re.DOTALL))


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


@pytest.fixture
def postgis(monkeypatch):
    programs = max(Path("/usr/lib/postgresql").glob("*/bin"))
    user = {"user": "postgres"} if os.geteuid() == 0 else {}  # the server refuses to run as root
    with socket.socket() as probe, tempfile.TemporaryDirectory() as folder:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
        probe.close()
        if user:
            shutil.chown(folder, "postgres")
        for name, value in {
            "PGHOST": "127.0.0.1",
            "PGPORT": port,
            "PGUSER": "tester",
            "PGDATA": f"{folder}/data",
        }.items():
            monkeypatch.setenv(name, str(value))
        run(programs / "initdb", "-U", "tester", "-A", "trust", "-E", "UTF8", "--no-sync", cwd=folder, **user)
        run(
            programs / "pg_ctl",
            "start",
            "-w",
            "-l",
            f"{folder}/log",
            "-o",
            f"-h 127.0.0.1 -k {folder} -F",
            cwd=folder,
            **user,
        )
        try:
            run(programs / "createdb", "city")
            run(programs / "psql", "city", "-c", "CREATE EXTENSION postgis")
            yield lambda statement: run(programs / "psql", "city", "-At", "-c", statement).out.strip()
        finally:
            run(programs / "pg_ctl", "stop", "-m", "immediate", cwd=folder, **user)


def test_postgis(postgis):
    cook("Load PostGIS")
    assert postgis("SELECT count(*) FROM buildings WHERE NOT v3d_valid") == "7"
    assert (
        postgis("SELECT ST_GeometryType(wkb_geometry), v3d_volume FROM buildings WHERE id = 'bakery'")
        == "ST_PolyhedralSurface|312"
    )
    assert json.loads(Path("report.json").read_text())["all_errors"] == [203, 302, 306, 307, 405]
    postgis("UPDATE buildings SET wkb_geometry = ST_Reverse(wkb_geometry) WHERE id = 'kiosk'")
    again = TOWN_CODES | {"kiosk": "", "farm-0": "", "farm-1": ""}  # rows of a table are no parts of one building
    assert {row["id"]: row["v3d_codes"] for row in rows("VALID3D:PG:dbname=city", "buildings")} == again
    run(BUILD / "bin" / "valid3d", "check", TOWN, "-o", "PG:dbname=city", "--error-layer")
    assert postgis("SELECT count(*) FROM town JOIN town_errors ON source_id = town.id") == "10"


def test_a_topology_in_postgis(postgis):
    valid3d("topology", "build", TOWN, "-o", "PG:dbname=city", "--skip-invalid")
    assert report("PG:dbname=city", "--topology", "check")["validity"] is True
    postgis("UPDATE face SET front_shell = NULL WHERE face_id = 1")
    assert report("PG:dbname=city", "--topology", "check")["all_errors"] == [853]
