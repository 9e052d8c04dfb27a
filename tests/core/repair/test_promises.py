"""What repair promises, on CityJSON and layers."""

import json
import math
from pathlib import Path

import pytest
from pytest import approx

from support import (
    DATA,
    TOWN,
    TOWN_CODES,
    as_lines,
    codes_by_id,
    make_layer,
    report,
    rows,
    run,
    tagged,
    valid3d,
    write,
)
from support.deliveries import HOUSE, KINDS
from support.layers import BUILDINGS, one_face_a_row
from support.models import (
    box,
    building,
    city,
    composite,
    flipped,
    inverted,
    moved,
    prism,
    rectangle,
    replaced,
    sequence,
    solid,
    surface,
    wkt,
)

EXAMPLES = DATA / "errors"
SPIRE = EXAMPLES / "306.city.json"


def repair(path, *options, output="fixed.city.json"):
    valid3d("repair", path, "-o", output, "--overwrite", *options)
    return json.loads(Path(output).read_text())


def repaired(geometry, *options, scale=0.001):
    """The tags of one object, which a check of the written file must bear out."""
    document = repair(write("in.city.json", city({"it": geometry}, scale=scale)), *options)
    tags = document["CityObjects"]["it"]["attributes"]
    assert report("fixed.city.json")["validity"] == tags["v3d_valid"]
    return tags | {"geometry": document["CityObjects"]["it"]["geometry"]}


def test_a_valid_geometry_is_not_touched_and_the_change_is_told():
    before, after = json.loads(TOWN.read_text()), repair(TOWN, "-r", "repair.json")
    assert after["vertices"][: len(before["vertices"])] == before["vertices"] and report("fixed.city.json")["validity"]
    for name, codes in TOWN_CODES.items():
        old, new = before["CityObjects"][name], after["CityObjects"][name]
        assert new["attributes"].items() >= old.get("attributes", {}).items()
        assert new["attributes"]["v3d_fixed"] == codes and (codes or new.get("geometry") == old.get("geometry"))
    barn = after["CityObjects"]["barn"]["attributes"]
    assert [barn[f"v3d_{tag}"] for tag in ("valid", "codes", "moved", "added", "cut")] == [True, "", 0, 48, 0]
    totals = json.loads(Path("repair.json").read_text())["repair"]
    assert (totals["invalid_before"], totals["invalid_after"], totals["fixed"]["302"]) == (6, 0, 1)
    assert "Repaired: 6 of the 6 features that were invalid before; 0 left" in valid3d("repair", TOWN).out


# For each code, what its example becomes: the type, and the volume of each solid or the area of a surface.
REPAIRED = {
    101: ("MultiSurface", 16),
    102: ("MultiSurface", 16),
    103: ("Solid", 64),
    104: ("MultiSurface", 8),
    201: ("MultiSurface", 16 - 1),
    202: ("MultiSurface", 16 - 4),
    203: ("Solid", 64 + 8 / 3),
    204: ("MultiSurface", 16 + 4 * 0.005 * (2**0.5 - 1)),
    205: ("MultiSurface", 16 - 4),
    206: ("MultiSurface", 16 + 1),
    207: ("MultiSurface", 16 - 9 + 1),
    208: ("MultiSurface", 16 - 4),
    301: ("Solid", 32),
    302: ("Solid", 64),
    303: ("Solid", 8 + 8),
    305: ("MultiSolid", 64 + 8),
    307: ("Solid", 64),
    401: ("Solid", 64 - 4),
    402: ("Solid", 64 - 8),
    403: ("MultiSolid", 64 + 8),
    404: ("MultiSolid", 64 - 32 / 3),
    405: ("Solid", 64),
    501: ("CompositeSolid", 64 + 8),
    502: ("CompositeSolid", 64),
    503: ("MultiSolid", 64 + 8),
    601: ("Solid", 64, 8),
}
ALSO_FIXED = {103: "103,302", 402: "402,405", 403: "403,405"}


@pytest.mark.parametrize("path", sorted({*EXAMPLES.glob("[1-6]0[1-8].*")} - {SPIRE}), ids=lambda path: path.name)
def test_the_example_of_each_code_is_repaired(path):
    code = int(path.name[:3])
    valid3d("repair", path, "-o", "fixed.gpkg")
    found, (kind, *sizes) = [row for row in rows("fixed.gpkg") if row["wkt"]], REPAIRED[code]
    assert [row["v3d_volume" if "Solid" in kind else "v3d_area"] for row in found] == approx(sizes, abs=0.01)
    assert {(row["v3d_valid"], row["v3d_type"], row["v3d_fixed"]) for row in found} == {
        (True, kind, ALSO_FIXED.get(code, str(code)))
    }
    assert report("fixed.gpkg")["validity"] is True


def test_a_spire_that_goes_deep_through_the_floor_is_kept_with_the_reason():
    valid3d("repair", SPIRE, "-o", "fixed.gpkg")
    (row,) = rows("fixed.gpkg")
    assert (row["v3d_valid"], row["v3d_codes"], row["v3d_fixed"], row["wkt"]) == (0, "306", "", tagged(SPIRE)[0]["wkt"])
    assert row["v3d_msg"].startswith("not repaired: too much of its surface would be lost")


@pytest.mark.parametrize("scale", [0.0001, 0.001, 0.01, None])
def test_a_repair_is_valid_on_the_grid_of_its_file(scale):
    bow = prism([(0, 0), (7, 0), (7, 3.01), (3.03, 3.02), (2.99, 2.97), (3.05, 2.96), (2.97, 3.03), (0, 3)], 0, 4)
    tags = repaired(solid(bow), scale=scale)
    assert tags["v3d_valid"] and "104" in tags["v3d_fixed"] and tags["v3d_volume"] == approx(84, abs=0.5)


def test_nothing_moves_farther_than_allowed():
    lifted = HOUSE[:5] + moved(HOUSE[5:], dz=0.008)
    stitched, patched = repaired(solid(lifted)), repaired(solid(lifted), "--max-move", "0.002")
    assert stitched["v3d_valid"] and 0 < stitched["v3d_moved"] <= 0.008 and stitched["v3d_added"] == 0
    assert patched["v3d_valid"] and patched["v3d_moved"] <= 0.002 and patched["v3d_added"] > 0


def test_no_building_is_invented():
    tags = repaired(solid(HOUSE[1:3]))
    assert tags["v3d_msg"].startswith("not repaired: ") and len(tags["geometry"][0]["boundaries"][0]) == 2


def test_a_warped_face_is_split_unless_flatten_can_move_it():
    warped = solid(replaced(box(0, 0, 0, 8, 6, 4), (8, 6, 4), (8, 6, 4.08)))
    split, flat = repaired(warped), repaired(warped, "--flatten")
    assert (len(split["geometry"][0]["boundaries"][0]), split["v3d_moved"]) == (7, 0)
    assert len(flat["geometry"][0]["boundaries"][0]) == 6 and 0.005 < flat["v3d_moved"] < 0.05 and flat["v3d_valid"]


def test_only_limits_the_codes():
    repair(TOWN, "--only", "302,307")
    assert [name for name, found in codes_by_id(report("fixed.city.json")).items() if found] == [
        "inn",
        "kiosk",
        "tower",
        "farm",
    ]


def test_a_sliver_becomes_a_shared_wall_and_an_overlap_leaves_the_smaller_part():
    large = solid(box(0, 0, 0, 10, 10, 10))
    objects = building("a", large, solid(box(9.998, 2, 0, 14, 6, 4))) | building(
        "b", large, solid(box(8, 2, 0, 14, 6, 4))
    )
    document = repair(write("in.city.json", city(objects, scale=0.001)))
    tags = {name: item["attributes"] for name, item in document["CityObjects"].items()}
    assert report("fixed.city.json")["validity"] and tags["a-1"]["v3d_added"] == 0 and tags["a-1"]["v3d_moved"] <= 0.002
    assert (tags["b-0"]["v3d_volume"], tags["b-1"]["v3d_volume"]) == (1000, 64)


def test_a_building_gets_no_multisolid():
    tags = repaired(composite(box(), box(5, 0, 0, 6, 1, 1)))
    assert [item["type"] for item in tags["geometry"]] == ["Solid", "Solid"] and tags["v3d_fixed"] == "503"


def test_thin_pipes_are_not_drawn_into_lines():
    circle = [
        (round(0.005 * math.cos(i * math.pi / 18), 4), round(0.005 * math.sin(i * math.pi / 18), 4)) for i in range(36)
    ]
    tags = repaired(solid(prism(circle, 0, 2)), scale=0.0001)
    assert tags["v3d_valid"] and tags["v3d_volume"] == approx(2 * math.pi * 0.005**2, rel=0.1)


def test_a_courtyard_that_touches_the_outer_wall_is_opened():
    outline = [(0, 0), (9, 0), (9, 4), (9, 9), (0, 9)]
    tags = repaired(solid(prism(outline, 0, 3, [[(9, 4), (3, 2), (3, 6)]])))
    assert tags["v3d_fixed"] == "303" and tags["v3d_moved"] < 0.004 and tags["v3d_volume"] == approx(207, abs=0.1)


def test_semantics_materials_and_textures_are_kept():
    shell = replaced(HOUSE, (8, 3, 8), (8, 3, 8.3))[1:]
    shell[0] = flipped(shell[0])
    document = city({"it": solid(shell)}, scale=0.001)
    (geometry,) = document["CityObjects"]["it"]["geometry"]
    geometry["semantics"] = {
        "surfaces": [{"type": kind, "n": i} for i, kind in enumerate(KINDS[1:])],
        "values": [[*range(6)]],
    }
    geometry["material"] = {"paint": {"values": [[0, 0, 0, 0, 1, 1]]}}
    geometry["texture"] = {"photo": {"values": [[[[0, *face[0]]] for face in geometry["boundaries"][0]]]}}
    mapped = [[x / 8000, z / 8300] for x, _, z in document["vertices"]]
    document["appearance"] = {"materials": [{"name": "a"}, {"name": "b"}], "textures": [{}], "vertices-texture": mapped}
    fixed = repair(write("in.city.json", document))
    (geometry,) = fixed["CityObjects"]["it"]["geometry"]
    surfaces = [geometry["semantics"]["surfaces"][i] for i in geometry["semantics"]["values"][0]]
    assert [it.get("n", it["type"]) for it in surfaces] == [0, 1, 2, 3, 4, 4, 5, 5, "GroundSurface"]
    assert geometry["material"]["paint"]["values"] == [[0, 0, 0, 0, 1, 1, 1, 1, 0]]
    for (ring,), (texture,) in zip(geometry["boundaries"][0][:8], geometry["texture"]["photo"]["values"][0]):
        places = [fixed["vertices"][i] for i in ring]
        assert [fixed["appearance"]["vertices-texture"][i] for i in texture[1:]] == [
            [x / 8000, z / 8300] for x, _, z in places
        ]


def test_threads_and_a_second_repair_change_nothing():
    kinds = [HOUSE[1:], inverted(HOUSE), replaced(HOUSE, (8, 3, 8), (8, 3, 8.3)), HOUSE + HOUSE[:1], HOUSE]
    write("in.city.jsonl", as_lines(sequence([{f"b{i}": solid(moved(kinds[i % 5], 20 * i))} for i in range(1500)])))
    outputs = [
        valid3d("repair", "-", "-o", "-", "--threads", n, input=Path("in.city.jsonl").read_bytes()).out for n in "13"
    ]
    again = valid3d("repair", "-", "-o", "-", "--fail-on-invalid", input=outputs[0].encode()).out

    def geometry(text):
        lines = [json.loads(line) for line in text.splitlines()]
        return [(line["vertices"], [item["geometry"] for item in line["CityObjects"].values()]) for line in lines]

    assert (outputs[0].count('"v3d_valid":true'), outputs[0].count('"v3d_fixed":""')) == (1500, 300)
    assert outputs[0] == outputs[1] and geometry(again) == geometry(outputs[0]) and '"v3d_fixed":"3' not in again


def test_loose_surfaces_become_a_solid_with_their_faces_in_order():
    tags = repaired(surface(*HOUSE[1:]), "--as-solid")
    (geometry,) = tags["geometry"]
    faces = city({"it": surface(*HOUSE[1:])})["CityObjects"]["it"]["geometry"][0]["boundaries"]
    assert geometry["type"] == "Solid" and geometry["boundaries"][0][:6] == faces and tags["v3d_volume"] == 312


def test_ogr2ogr_and_groups_of_rows():
    run("ogr2ogr", "fixed.gpkg", f"VALID3D:{make_layer('in.gpkg', BUILDINGS)}", "-oo", "REPAIR=YES")
    found = {row["name"]: row for row in rows("fixed.gpkg")}
    assert [found[name]["v3d_fixed"] or "" for name in ("sound", "open", "warped")] == ["", "302", "203"]
    assert found["sound"]["wkt"] == rows("in.gpkg")[0]["wkt"] and report("fixed.gpkg")["all_errors"] == []
    one_face_a_row("faces.gpkg", {"a": HOUSE[1:], "b": moved(HOUSE, 20)}, seed=1)
    key = next(name for name, value in rows("faces.gpkg")[0].items() if value in ("a", "b"))
    valid3d("repair", "faces.gpkg", "--group-by", key, "-o", "grouped.gpkg")
    assert len(rows("grouped.gpkg")) == 13 and all(row["v3d_volume"] == 312 for row in rows("grouped.gpkg"))
    assert report("grouped.gpkg", "--group-by", key)["validity"]


def test_the_input_is_never_replaced_and_a_failure_leaves_nothing():
    write("in.city.json", TOWN.read_text())
    assert "never replaces" in valid3d("repair", "in.city.json", "-o", "./in.city.json", "--overwrite", status=2).err
    valid3d("repair", write("cut.gml", (DATA / "shed.gml").read_bytes()[:-99]), "-o", "fixed.gml", status=2)
    assert sorted(path.name for path in Path().iterdir()) == ["cut.gml", "in.city.json"]


def test_a_folder_keeps_its_formats():
    Path("in").mkdir()
    for name in "town.city.json", "shed.gml", "wedge.obj":
        write(f"in/{name}", (DATA / name).read_bytes())
    make_layer("in/layer.gpkg", {"it": wkt(prism(rectangle(0, 0, 4, 4), 0, 3)[1:])})
    assert "Repaired: 7 of the 8" in valid3d("repair", "in", "--output-dir", "out").out
    written = sorted(path.name for path in Path("out").iterdir() if "report" not in path.name)
    assert written == ["layer.gpkg.gpkg", "shed.gml", "town.city.json", "wedge.obj"]
