"""What GDAL does to Esri's formats is not blamed on the data."""

import zipfile
from pathlib import Path

import pytest

from support import TOWN, TOWN_CODES, make_layer, report, rows, run, tagged, valid3d, write
from support.examples import BLOCK, INNER
from support.layers import FAN, FIRST_RING, OUTER_RING, RING, STRIP, TRIANGLES, write_multipatch
from support.models import box, closed, flipped, house, inverted, moved, prism, rectangle, wkt


@pytest.mark.parametrize("turn", [1, -1])
def test_strips_and_fans_in_either_winding(turn):
    outline = rectangle(0, 0, 4, 4)[::turn]
    walls = [(x, y, z) for x, y in outline + outline[:1] for z in (4, 0)]
    roof = [(2, 2, 7)] + [(x, y, 4) for x, y in outline + outline[:1]]
    floor = [(x, y, 0) for x, y in (outline + outline[:1])[::-1]]
    (row,) = tagged(write_multipatch([(STRIP, walls), (FAN, roof), (OUTER_RING, floor)]))
    assert (row["v3d_type"], row["v3d_codes"], row["v3d_volume"]) == ("Solid", "", 80)
    assert tagged(write_multipatch([(STRIP, walls), (FAN, roof), (OUTER_RING, floor[::-1])]))[0]["v3d_codes"] == "307"
    assert tagged(write_multipatch([(STRIP, walls), (FAN, roof)]))[0]["v3d_codes"] == "302"


def test_the_winding_is_the_same_throughout_a_geometry():
    shapes = {"hollow": inverted(BLOCK) + INNER, "mixed": BLOCK + inverted(moved(INNER, 9))}
    run(
        "ogr2ogr",
        "a.shp",
        make_layer("a.gpkg", {name: wkt(faces) for name, faces in shapes.items()}),
        "-lco",
        "SHPT=MULTIPATCH",
    )
    assert [(row["v3d_codes"], row["v3d_volume"]) for row in tagged("a.shp")] == [("", 56), ("405", None)]


@pytest.mark.parametrize("output", ["a.shp", "a.gdb"])
def test_faces_are_recovered_from_polygon_shapes(output):
    pane = [(1, 0, 1), (3, 0, 1), (3, 0, 3), (1, 0, 3)]
    shapes = {
        "house": house(0, 0),
        "yard": prism(rectangle(0, 0, 9, 9), 0, 3, [rectangle(3, 3, 6, 6)[::-1]]),
        "window": [*BLOCK[:2], BLOCK[2] + flipped([pane]), [pane], *BLOCK[3:]],
        "open": house(0, 0)[1:],
    }
    source = make_layer("a.gpkg", {name: wkt(faces) for name, faces in shapes.items()})
    run(
        "ogr2ogr", output, source, "-nlt", "MULTIPOLYGONZ", "-f", "OpenFileGDB" if "gdb" in output else "ESRI Shapefile"
    )
    found = tagged(output)
    assert [(row["v3d_codes"], round(row["v3d_volume"] or 0)) for row in found] == [
        ("", 312),
        ("", 216),
        ("", 64),
        ("302", 0),
    ]
    (warning,) = report(output)["warnings"]
    assert "orientation (208, 307, 405) cannot be checked; store solids as multipatch" in warning


def test_a_face_against_a_larger_one_is_no_hole():
    def recessed(*openings):
        """BLOCK with recesses in its first wall, each given by its least and greatest x and z."""
        mouths = [box(x0, 0, z0, x1, 1, z1) for x0, z0, x1, z1 in openings]
        wall = BLOCK[2] + [mouth[2][0][::-1] for mouth in mouths]
        return [*BLOCK[:2], wall, *BLOCK[3:]] + [face for mouth in mouths for face in inverted(mouth[:2] + mouth[3:])]

    door = [(1, 0, 0), (1, 0, 2), (2, 0, 2), (2, 0, 0)]
    cases = {
        "annex": (BLOCK + box(1, -2, 0, 3, 0, 2), "", 12),
        "annex of the same width": (BLOCK + box(0, -2, 0, 4, 0, 2), "", 12),
        "two balconies side by side": (BLOCK + box(1, -1, 1, 2, 0, 2) + box(2, -1, 1.5, 3, 0, 3), "", 18),
        "annex without floors": (BLOCK[1:] + box(1, -2, 0, 3, 0, 2)[1:], "305", 10),
        "recess": (recessed((1, 1, 2, 2)), "", 11),
        "recess at the foot": (recessed((1, 0, 2, 2)), "201", 10),
        "recesses that overlap": (recessed((1, 1, 2, 2), (1.5, 1.5, 3, 3)), "201", 16),
        "hole along an edge": ([BLOCK[2] + [door]], "201", 1),
    }
    source = make_layer("a.gpkg", {name: wkt(faces) for name, (faces, _, _) in cases.items()})
    run("ogr2ogr", "a.shp", source, "-nlt", "MULTIPOLYGONZ")
    for found in tagged("a.shp"), rows("VALID3D:a.shp"), rows("VALID3D:out.gpkg"):
        assert {row["name"]: row["v3d_codes"] for row in found} == {name: case[1] for name, case in cases.items()}
    assert report("a.shp")["totals"]["faces"] == sum(case[2] for case in cases.values())


def test_a_building_that_is_taken_for_loose_faces_gets_a_hint_among_solids():
    loose = BLOCK[2:4] + moved(BLOCK[4:], 0.5) + moved(BLOCK[1:2], 0, 0, 1)
    assert "--as-solid" in valid3d("check", make_layer("a.gpkg", {"a": wkt(BLOCK), "b": wkt(loose)})).out
    assert "--as-solid" not in valid3d("check", make_layer("b.gpkg", {"a": wkt(BLOCK), "b": wkt(BLOCK[:1])})).out


def test_a_shapefile_is_written_as_multipatch_and_damaging_formats_get_a_warning():
    assert valid3d("check", TOWN, "-o", "a.shp", "--keep", "invalid").err.count("damages solids") == 0
    assert Path("a.shp").read_bytes()[32] == 31 and len(rows("a.shp")) == 7  # the type of its shapes
    expected = {name: found for name, found in TOWN_CODES.items() if found in ("203", "302", "306", "307")}
    assert expected.items() <= {row["id"]: row["v3d_codes"] for row in tagged("a.shp")}.items()
    for words in ["b.geojsonl"], ["b.shp", "--lco", "SHPT=POLYGONZ"], ["b.geojson", "--lco", "RFC7946=YES"]:
        assert valid3d("check", TOWN, "-o", *words).err.count("which damages solids") == 1


TETRA = [(0, 0, 0), (4, 0, 0), (0, 4, 0), (0, 0, 4)]
SIDES = [[TETRA[i] for i in corners] for corners in ((0, 1, 2), (0, 3, 1), (1, 3, 2), (0, 2, 3))]
RINGS = [closed(face)[0] for face in inverted(BLOCK)]
PANE = [(1, 0, 1), (3, 0, 1), (3, 0, 3), (1, 0, 3), (1, 0, 1)]
PATCHES = {
    "a strip": ([(STRIP, TETRA + TETRA[:2])], ""),
    "triangles like a strip": ([(TRIANGLES, [(TETRA * 2)[i + k] for i in range(4) for k in range(3)])], "307"),
    "rings alone": ([(RING, ring) for ring in RINGS], ""),
    "rings after a first": ([(FIRST_RING, RINGS[0]), *((RING, ring) for ring in RINGS[1:])], ""),
    "a hole among rings": (
        [(FIRST_RING, RINGS[2]), (RING, PANE), (OUTER_RING, PANE[::-1])] + [(RING, RINGS[i]) for i in (0, 1, 3, 4, 5)],
        "",
    ),
    "a doubled triangle": ([(OUTER_RING, side + side[:1]) for side in SIDES + SIDES[:1]], "303"),
}


@pytest.mark.parametrize("name", PATCHES)
def test_the_types_of_parts_by_every_way_to_the_file(name):
    parts, expected = PATCHES[name]
    with zipfile.ZipFile("a.zip", "w") as archive:
        archive.write(write_multipatch(parts))
        archive.write("a.shx")
    source = '<SrcDataSource relativeToVRT="1">a.shp</SrcDataSource><SrcLayer>a</SrcLayer>'
    write("b.vrt", f'<OGRVRTDataSource><OGRVRTLayer name="b">{source}</OGRVRTLayer></OGRVRTDataSource>')
    for path in "a.shp", "a.zip", "b.vrt":
        assert [row["v3d_codes"] for row in tagged(path) + rows("VALID3D:out.gpkg")] == [expected] * 2
        assert report(path)["warnings"] == []


def test_a_multipatch_of_a_file_geodatabase():
    shapes = {"sound": BLOCK, "flipped": [flipped(BLOCK[0]), *BLOCK[1:]], "tin": [[side] for side in SIDES]}
    kinds = {"sound": "MULTIPOLYGON", "flipped": "MULTIPOLYGON", "tin": "TIN"}
    texts = {name: wkt(moved(faces, 85000.5, 447000), kinds[name]) for name, faces in shapes.items()}
    source = make_layer("a.gpkg", {name: f"GEOMETRYCOLLECTION Z ({text})" for name, text in texts.items()})
    run("ogr2ogr", "-f", "OpenFileGDB", "a.gdb", source, "-nlt", "GEOMETRYCOLLECTIONZ", "-lco", "CREATE_MULTIPATCH=YES")
    assert [row["v3d_codes"] for row in tagged("a.gdb")] == ["", "307", ""] and report("a.gdb")["warnings"] == []


def test_strips_are_guessed_only_with_a_warning():
    done = valid3d("check", write_multipatch(PATCHES["a strip"][0]), "--sql", "SELECT * FROM a WHERE 1 = 1")
    assert "100%" in done.out and done.err == ""
    source = '<OGRVRTLayer name="a"><SrcDataSource>a.shp</SrcDataSource><LayerSRS>EPSG:28992</LayerSRS></OGRVRTLayer>'
    warped = f"<OGRVRTWarpedLayer>{source}<TargetSRS>EPSG:25831</TargetSRS></OGRVRTWarpedLayer>"
    write("a.vrt", f"<OGRVRTDataSource>{warped}</OGRVRTDataSource>")
    assert "strips are guessed" in report("a.vrt")["warnings"][0]
