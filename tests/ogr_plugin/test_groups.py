"""Buildings that span rows, and buildings that have only surfaces."""
import pytest
from osgeo import gdal

from support import IS_SANITIZED, VALID3D, codes_by_id, failure, make_layer, report, rows, run, tagged, valid3d, write
from support.examples import BLOCK, INNER, SQUARE
from support.layers import TERRAIN, one_face_a_row
from support.markup import city_model, faces, feature, gml, wall
from support.models import building, city, flipped, house, moved, solid, surface, wkt

HOUSES = {"sound": house(0, 0), "roofless": moved(BLOCK, 20)[:1] + moved(BLOCK, 20)[2:]}
HOUSES["flipped"] = moved([*BLOCK[:3], flipped(BLOCK[3]), *BLOCK[4:]], 40)
CODES = {"sound": "", "roofless": "302", "flipped": "307"}


@pytest.mark.parametrize("seed", [None, 1, 2])
def test_each_row_keeps_its_place_and_gets_the_verdict_of_its_group(seed):
    path = one_face_a_row("a.gpkg", HOUSES, seed)
    found = tagged(path, "--group-by", "building", "--error-layer")
    assert [(row["fid"], row["wkt"]) for row in found] == [(row["fid"], row["wkt"]) for row in rows(path)]
    assert [row["v3d_codes"] for row in found] == [CODES[row["building"]] for row in found]
    assert {row["v3d_volume"] for row in found if row["building"] == "sound"} == {312}
    culprit = next(row for row in found if row["name"] == "flipped 3")
    (error,) = (error for error in rows("out.gpkg", 1) if error["code"] == 307)
    assert error["source_fid"] == culprit["fid"] and f"'FID {culprit['fid']}'" in culprit["v3d_msg"]
    assert codes_by_id(report(path, "--group-by", "building")) == {"sound": [], "roofless": [302], "flipped": [307]}
    assert rows("VALID3D:out.gpkg") == found


def test_a_verdict_depends_on_no_filter():
    path = one_face_a_row("a.gpkg", HOUSES, 3)
    for choose in (
        lambda layer: layer.SetAttributeFilter("name = 'roofless 0'") or list(layer),
        lambda layer: layer.SetSpatialFilterRect(19, 1, 21, 2) or list(layer),
        lambda layer: [layer.GetFeature(row["fid"]) for row in rows(path) if row["building"] == "roofless"],
    ):
        dataset = gdal.OpenEx(f"VALID3D:{path}", open_options=["GROUP_BY=building"])
        assert {feature["v3d_codes"] for feature in choose(dataset.GetLayer(0))} == {"302"}


def test_several_fields_and_rows_without_a_value():
    shapes = {str(i): wkt([face]) for i, face in enumerate(BLOCK + INNER[1:] + BLOCK[:1])}
    path = make_layer("a.gpkg", shapes, a=["x,"] * 6 + ["x"] * 5 + [None], b=["y"] * 6 + [",y"] * 5 + [None])
    found = [(row["v3d_type"], row["v3d_codes"]) for row in tagged(path, "--group-by", "a, b")]
    assert found == [("Solid", "")] * 6 + [("Solid", "302")] * 5 + [("MultiSurface", "")]
    assert "no field 'c' for GROUP_BY or --group-by; its fields are name, a, b" in failure(path, "--group-by", "c")


def test_a_row_that_cannot_be_read_spoils_its_group():
    text = "".join(f'b,"{wkt([face])}"\n' for face in BLOCK)
    found = tagged(write("a.csv", f'building,WKT\n{text}b,"POLYGON Z ((0 0"\n'), "--group-by", "building", status=2)
    assert [row["v3d_codes"] for row in found] == ["901"] * 7


def test_groups_clash_as_wholes():
    path = one_face_a_row("a.gpkg", {"a": BLOCK, "b": moved(BLOCK, 1), "c": moved(BLOCK, 9)}, 4)
    found = tagged(path, "--group-by", "building", "--clash")
    assert {(row["building"], row["v3d_codes"]) for row in found} == {("a", "801"), ("b", "801"), ("c", "")}


def test_native_rows_and_the_groups_of_obj():
    objects = {f"f{i}": {"geometry": [surface(face)], "attributes": {"n": 7}} for i, face in enumerate(BLOCK[1:])}
    found = tagged(write("a.json", city(objects)), "--group-by", "n")
    assert [(row["v3d_codes"], row["wkt"].count("((")) for row in found] == [("302", 1)] * 5
    assert failure("a.json", "--group-by", "m").startswith("903")
    lines = [f"v {x} {y} {z}" for shell in (BLOCK, moved(BLOCK, 4)) for face in shell for x, y, z in face[0]]
    for i in 0, 1, 2, 6, 7, 8, 9, 10, 11, 3, 4, 5:  # the first group comes in two pieces
        lines += [f"g b{i // 6}", "f " + " ".join(str(4 * i + k) for k in (1, 2, 3, 4))]
    path = write("a.obj", "\n".join(lines))
    assert "--group-by group" in valid3d("check", path).out
    assert codes_by_id(report(path, "--group-by", "group")) == {"b0": [], "b1": []}
    assert {row["v3d_volume"] for row in tagged(path, "--group-by", "group")} == {64}


@pytest.mark.skipif(IS_SANITIZED, reason="a sanitizer has its own use of memory")
def test_memory_stays_flat_while_groups_are_adjacent():
    def peak(count):
        texts = [wkt([face]) for face in BLOCK[1:]]
        path = write("a.csv", "b,WKT\n" + "".join(f'{i},"{text}"\n' for i in range(count) for text in texts))
        return int(run("/usr/bin/time", "-f", "%M", VALID3D, "check", "-q", path, "--group-by", "b").err.split()[-1])

    assert peak(30000) < 1.1 * peak(3000)


def test_as_solid_in_cityjson():
    objects = {
        "sound": [surface(*BLOCK[:2]), surface(*BLOCK[2:])],
        "open": surface(*moved(BLOCK, 9)[1:]),
        "footprint": surface([SQUARE])._replace(lod="0"),
        "road": {"type": "Road", "geometry": [surface(*moved(BLOCK, 20)[1:])]},
        "both": [solid(moved(BLOCK, 30)), surface(*moved(BLOCK, 30)[1:])],
        **building("farm", surface(*moved(BLOCK, 40)), surface(*moved(BLOCK, 41))),
    }
    path = write("a.json", city(objects))
    assert {row["v3d_codes"] for row in tagged(path)} == {""}
    run("cp", "out.gpkg", "plain.gpkg")
    expected = [("Solid", "")] * 2 + [("Solid", "302")] + [("MultiSurface", "")] * 2 + [("Solid", "")]
    expected += [("MultiSurface", ""), (None, ""), ("Solid", "601"), ("Solid", "601")]
    for source in "plain.gpkg", path:
        assert [(row["v3d_type"], row["v3d_codes"]) for row in tagged(source, "--as-solid")] == expected
        assert [(row["v3d_type"], row["v3d_codes"]) for row in rows("VALID3D:out.gpkg")] == expected


def test_as_solid_takes_boundary_surfaces_and_openings_once():
    window = feature("w", f"<bldg:lod2MultiSurface>{gml(surface(BLOCK[5]))}</bldg:lod2MultiSurface>", "bldg:Window")
    walls = wall(faces(BLOCK[:5], "MultiSurface"), more=f"<bldg:opening>{window}</bldg:opening>")
    copy = f"<bldg:lod2MultiSurface>{gml(surface(*BLOCK[:3]))}</bldg:lod2MultiSurface>"
    path = write("a.gml", city_model(feature("a", walls), feature("b", copy + walls)))
    assert "no solid was checked" in valid3d("check", path).out and "--as-solid" in report(path)["hints"][0]
    assert [row["v3d_volume"] for row in tagged(path, "--as-solid")] == [64] * 3


def test_a_building_does_not_overlap_its_own_boundary_surfaces():
    body = f"<bldg:lod2Solid>{gml(solid(BLOCK))}</bldg:lod2Solid>{wall(faces(BLOCK, 'MultiSurface'))}"
    path = write("a.gml", city_model(feature("a", body)))
    assert [row["v3d_codes"] for row in tagged(path, "-p", "Solid") + rows("VALID3D:out.gpkg")] == [""] * 4


def test_as_solid_and_the_hint_in_an_ogr_layer():
    path = make_layer("a.gpkg", {"walls": wkt(BLOCK[2:]), "terrain": wkt(TERRAIN), "footprint": wkt([[SQUARE]])})
    assert [row["v3d_codes"] for row in tagged(path, "--as-solid")] == ["302", "", ""]
    assert "--group-by" in valid3d("check", one_face_a_row("b.gpkg", HOUSES)).out
    assert report(make_layer("c.gpkg", {"terrain": wkt(TERRAIN), "footprint": wkt([[SQUARE]])}))["hints"] == []
