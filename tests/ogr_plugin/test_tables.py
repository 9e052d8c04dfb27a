"""CSV as spreadsheets and databases write it."""
import re

import pytest

from support import failure, rows, run, tagged, valid3d, write
from support.examples import BLOCK, INNER
from support.models import inverted, moved, wkt

OPEN = wkt(BLOCK[1:], "POLYHEDRALSURFACE")


def shell(faces):
    return wkt(faces, "")[3:]


@pytest.mark.parametrize(
    "text",
    [
        f'id,geometry\n7,"{OPEN}"\n',
        f'id,"shape, in 3D"\n7,"{OPEN}"\n',
        f'id,WKT\n7,"{OPEN}"\n'.encode("utf-16"),
        f"id\tWKT\r\n7\t{OPEN}\r\n".encode("utf-16"),
        f"sep=;\nid;WKT\n7;{OPEN}\n",
        f'Buildings of 2026\n\nid,WKT\n7,"{OPEN}"\n',
        f'Buildings,\nid,WKT\n7,"{OPEN}"\n',
        f'id,geom\n7,"SRID=7415;{OPEN}"\n',
    ],
    ids=range(8),
)
def test_one_table_in_many_forms(text):
    path = write("a.csv", text)
    run("ogr2ogr", "b.gpkg", f"VALID3D:{path}")
    assert [(row["id"], row["v3d_codes"]) for row in tagged(path) + rows("b.gpkg")] == [("7", "302")] * 2


def test_ewkt_brings_its_crs():
    (row,) = tagged(write("a.csv", f'id,WKT\n7,"SRID=2263;{wkt(moved(BLOCK, 988000, 210000))}"\n'))
    assert row["v3d_volume"] == pytest.approx(64 * (1200 / 3937) ** 3)


def test_the_solids_of_sfcgal():
    texts = [
        f"SOLID Z ({shell(BLOCK)},{shell(inverted(INNER))})",
        f"SOLID({shell(BLOCK[1:])})",
        f"MULTISOLID Z (({shell(BLOCK)}),({shell(INNER)}))",
    ]
    found = tagged(write("a.csv", "id,WKT\n" + "".join(f'7,"{text}"\n' for text in texts)))
    assert [(row["v3d_type"], row["v3d_codes"], row["v3d_volume"]) for row in found] == [
        ("Solid", "", 56),
        ("Solid", "302", None),
        ("MultiSolid", "", 72),
    ]


def test_a_solid_keeps_its_measures():
    measured = re.sub(r"(\d)(?=[,)])", r"\1 7", shell(BLOCK))
    path = write("a.csv", f'id,WKT\n1,"SOLID ZM ({measured})"\n')
    assert [row["v3d_volume"] for row in tagged(path)] == [64]
    assert f"POLYHEDRALSURFACE ZM {measured}" in run("ogrinfo", "-al", "-fields=NO", f"VALID3D:{path}").out


def test_solids_give_the_driver_a_topology():
    path = write("a.csv", f'id,WKT\n1,"SOLID Z ({shell(BLOCK)})"\n')
    assert "8 nodes, 12 edges, 6 faces" in run("ogrinfo", f"VALID3D:{path}", "-oo", "TOPOLOGY=BUILD").out


def test_a_topology_takes_overlaps_within_the_snap_tolerance_of_a_profile():
    path = write("a.csv", f'id,WKT\n1,"{wkt(BLOCK)}"\n2,"{wkt(moved(BLOCK, 3.992))}"\n')
    profile = write("coarse.txt", "SNAP_TOL = 0.01\n")
    counts = valid3d("topology", "build", path, "-o", "a.gpkg", "--profile", profile).out.strip()
    assert counts.startswith("12 nodes, 20 edges, 11 faces")
    assert counts in run("ogrinfo", f"VALID3D:{path}", "-oo", "TOPOLOGY=BUILD", "-oo", f"PROFILE={profile}").out


@pytest.mark.parametrize(
    "text",
    [
        OPEN[:-9],
        f"{wkt(BLOCK)} {OPEN}",
        "SOLID",
        f"SOLID({shell(BLOCK)} {shell(INNER)})",
        f"SOLID({shell(BLOCK)},EMPTY)",
        f"MULTISOLID(EMPTY,({shell(BLOCK)}))",
    ],
    ids=["cut off", "two", "no shell", "no comma", "empty shell", "empty solid"],
)
def test_wkt_that_gdal_reads_in_part_or_not_at_all(text):
    assert "its WKT is malformed or cut off" in failure(write("a.csv", f'id,WKT\n1,"{OPEN}"\n2,"{text}"\n'))


def test_rows_that_an_open_quote_swallows():
    path = write("a.csv", f'WKT,note\n"{wkt(BLOCK)}","a 3 inch\n"{OPEN}",b\n')
    assert "quote" in failure(path)


def test_wkt_in_the_wrong_column_or_after_a_nul():
    assert "in the column 'note'" in failure(write("a.csv", f'id,WKT,note\n1,"{OPEN}",x\n2,,"{OPEN}"\n'))
    assert "line 3: GDAL drops what follows a NUL" in failure(write("a.csv", f'id,WKT\n1,"{OPEN}"\n2\0,"{OPEN}"\n'))
