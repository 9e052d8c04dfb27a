"""Overlaps between features."""

import json
import math
import os
import random
from itertools import combinations

import pytest
from pytest import approx

from support import SHARED, as_lines, codes_by_id, failure, make_layer, report, rows, valid3d, write
from support.examples import BLOCK, INNER
from support.models import box, building, city, moved, prism, sequence, solid, surface, wkt
from support.voxels import Polycube, Shear

STREET = {
    "a": box(0, 0, 0, 4, 4, 4),
    "touching": box(4, 0, 0, 8, 4, 4),
    "inside": box(1, 1, 1, 2, 2, 2),
    "twin": box(4, 0, 0, 8, 4, 4),
    "sliver": box(0, 3.99, 0, 2, 6, 4),
    "open": box(0, 0, 0, 9, 9, 9)[1:],
}


def clashes(document):
    return {
        (f["id"], e["other_feature"]): e["value"] for f in document["features"] for e in f["errors"] if e["code"] == 801
    }


def street(path="street.gpkg", **more):
    return make_layer(path, {name: wkt(faces) for name, faces in STREET.items()}, id=list(STREET), **more)


def test_both_get_the_other_the_volume_and_a_point():
    objects = {name: solid(faces) for name, faces in STREET.items()} | {"wall": surface(BLOCK[2])}
    document = report(write("street.json", city(objects)), "--clash")
    once = {("a", "inside"): 1, ("touching", "twin"): 64, ("a", "sliver"): 0.08}
    assert clashes(document) == approx(once | {pair[::-1]: volume for pair, volume in once.items()})
    assert document["clash"] == {"pairs": 3, "compared": 5, "invalid": 1, "not_solid": 1, "exempt": 0}
    assert all(1 < c < 2 for c in document["features"][2]["errors"][0]["location"])
    assert "Clashes: 2," in valid3d("clash", "street.json", "--overlap-tol", "0.005", "--fail-on-invalid", status=1).out
    assert report("street.json", "--clash", "--ignore", "801")["all_errors"] == [302]


def test_the_driver_filters_and_exemptions():
    path = f"VALID3D:{street()}"
    assert [row["v3d_codes"] for row in rows(path, CLASH="YES")] == ["801"] * 5 + ["302"]
    found = rows(path, 1, CLASH="YES", ERROR_LAYER="YES", EXEMPT="name IN ('twin', 'sliver', 'open')")
    assert [(row["source_id"], row["other_id"]) for row in found] == [("a", "inside"), ("inside", "a"), ("open", None)]
    assert "fits no layer" in failure("street.gpkg", "--clash", "--exempt", "colour = 'red'")


def test_across_files_layers_and_a_pipe_in_one_crs():
    make_layer(street(), {"far": wkt(box(7, 0, 0, 12, 1, 1))}, crs="EPSG:28992", layer="more")
    piped = as_lines(sequence([{"piped": solid(box(11, 0, 0, 13, 1, 1))}])).encode()
    document = report("street.gpkg", "-", "--clash", input=piped)
    assert document["clash"]["pairs"] == 6
    assert "'1' in layer 'more' of street.gpkg" in document["features"][-1]["errors"][0]["info"]
    assert "another CRS" in failure("street.gpkg", street("other.gpkg", crs="EPSG:25832"), "--clash")


def test_levels_of_detail_and_parts():
    objects = building("b", solid(BLOCK), solid(INNER)) | {"c": [solid(BLOCK, lod="1"), solid(moved(INNER, 0.5))]}
    objects["b"]["attributes"] = {"year": 1900}
    document = report(write("in.json", city(objects)), "--clash")
    assert codes_by_id(document) == {"b": [601, 801], "c": [801]} and document["clash"]["pairs"] == 2
    assert report("in.json", "--clash", "--exempt", "year < 1950")["all_errors"] == [601]
    valid3d("check", write("levels.json", city({"c": [solid(BLOCK, lod="1"), solid(BLOCK)]})), "-o", "levels.gpkg")
    assert report("levels.gpkg", "--clash")["validity"]


def flat(nest):
    return [nest] if isinstance(nest, int) else [index for item in nest for index in flat(item)]


def compare_with_all_pairs(document):
    """Each solid stands alone. Every two whose boxes overlap are also checked as the parts of a building."""
    solids = {
        name: item["geometry"]
        for name, item in document["CityObjects"].items()
        if [g["type"] for g in item.get("geometry", [])] == ["Solid"]
    }
    axes = {name: list(zip(*(document["vertices"][i] for i in flat(g[0]["boundaries"])))) for name, g in solids.items()}
    boxes = {name: [(min(axis), max(axis)) for axis in three] for name, three in axes.items()}
    objects = {}
    for a, b in combinations(solids, 2):
        if all(p[0] < q[1] and q[0] < p[1] for p, q in zip(boxes[a], boxes[b])):
            objects[f"{a} {b}"] = {"type": "Building", "geometry": solids[a] + solids[b]}
    paired = report(write("pairs.json", document | {"CityObjects": objects}))["features"]
    expected = {tuple(f["id"].split()): e["value"] for f in paired for e in f["errors"] if e["code"] == 601}
    write(
        "alone.json",
        document | {"CityObjects": {name: {"type": "Building", "geometry": g} for name, g in solids.items()}},
    )
    found = report("alone.json", "--clash")
    assert len(expected) > 50 and clashes(found) == approx(
        expected | {pair[::-1]: v for pair, v in expected.items()}, abs=1e-6
    )
    assert found["features"] == report("alone.json", "--clash", "--threads", "1")["features"]


def test_the_index_misses_no_pair_of_random_solids():
    generator = random.Random(7)
    shear = Shear(generator)
    compare_with_all_pairs(city({f"s{i}": solid(Polycube(generator, 2, 5, (0, 24)).shell(shear)) for i in range(200)}))


@pytest.mark.skipif(not SHARED.exists(), reason="needs the model of Den Haag")
def test_the_index_misses_no_pair_in_den_haag():
    compare_with_all_pairs(json.loads((SHARED / "data/cityjson/denhaag_01_v10.city.json").read_bytes()))


def test_in_a_crowd_every_solid_that_clashes_is_tagged():
    """Slanted sticks side by side, whose boxes all meet. A few are doubled, and a heap lies among them."""

    def stick(x, width):
        return prism([(x, 0), (x + width, 0), (x + width + 900, 900), (x + 900, 900)], 0, 1)

    objects = {f"stick{i}": solid(stick(2 * i, 1)) for i in range(250)}
    objects |= {f"twin{i}": solid(stick(2 * i + 0.5, 1)) for i in (3, 120, 249)}
    objects |= {f"heap{i}": solid(box(0, 800, 0, 9 + i / 100, 809, 1)) for i in range(300)}
    objects |= {name: solid(moved(shell, -99)) for name, shell in STREET.items()}
    document = report(write("a.json", city(objects)), "--clash")
    pairs = set(clashes(document))
    tagged = {f"{kind}{i}" for kind in ("stick", "twin") for i in (3, 120, 249)} | {f"heap{i}" for i in range(300)}
    assert {own for own, _ in pairs} == tagged | set(STREET) - {"open"}
    assert {other for own, other in pairs if own == "a"} == {"inside", "sliver"}
    assert document["clash"]["crowded"] == 553 and document["clash"]["pairs"] == len(pairs) / 2 < 300 * 10
    assert "Crowded: 553 solids" in valid3d("merge", "report.json").out


def test_shapes_and_errors_that_overflow_into_a_file_come_back():
    """Without a folder for temporary files, all stays in memory."""
    ring = [(40 * math.cos(i * math.pi / 250), 40 * math.sin(i * math.pi / 250)) for i in range(500)]
    pattern = city({"it": solid(prism(ring, 0, 1))})
    document = city({f"box{i}": solid(box(i, -99, 0, i + 4.5, -98, 1)) for i in range(9000)})
    document["geometry-templates"] = {
        "templates": pattern["CityObjects"]["it"]["geometry"],
        "vertices-templates": pattern["vertices"],
    }
    towers = {}
    for i in range(900):
        matrix = [1, 0, 0, 99 * min(i, 898.5), 0, 1, 0, 999, 0, 0, 1, 0, 0, 0, 0, 1]
        instance = {"type": "GeometryInstance", "template": 0, "boundaries": [0], "transformationMatrix": matrix}
        towers[f"tower{i}"] = {"type": "Building", "geometry": [instance]}
    document["CityObjects"] = towers | document["CityObjects"]
    write("a.json", document)
    filed, held = (report("a.json", "--clash", env=os.environ | {"TMPDIR": folder}) for folder in (".", "absent"))
    assert filed["features"] == held["features"] and filed["clash"]["pairs"] == 4 * 9000 - 10 + 1
    assert ("tower898", "tower899") in clashes(filed)


@pytest.mark.parametrize(
    "ignored, faces", [("302", BLOCK[1:]), ("301,302", BLOCK[:3]), ("101,301", [[BLOCK[0][0][:2]]])]
)
def test_a_solid_that_is_open_is_not_compared_when_that_is_ignored(ignored, faces):
    path = write("a.json", city({"open": solid(faces), "sound": solid(BLOCK)}))
    valid3d("clash", path, "--ignore", ignored, "-o", "a.gpkg")
    assert [(row["id"], row["v3d_valid"]) for row in rows("a.gpkg")] == [("open", None), ("sound", True)]
