"""The four rules for a plan."""

import random

import pytest
from pytest import approx

from support import DATA, codes_by_id, failure, make_layer, report, rows, valid3d, write
from support.models import box, polycube, prism, rectangle, replaced, wkt
from support.plans import ORIGIN, Parcel, apartments, cityjson, landxml, lot, old
from support.voxels import STEPS, Polycube, cut, grown

PASSED, FAILED, OPEN = "passed", "failed", "not applicable"


def examine(parcels, *options):
    return report(write("plan.xml", landxml(parcels)), "--cadastre", *options)


def results(document):
    return [rule["result"] for rule in document["cadastre"]["rules"]]


def errors(document):
    return {(f["id"], error["code"]): error for f in document["features"] for error in f["errors"]}


def test_the_sample_plans():
    summary = valid3d("cadastre", DATA / "apartments.xml", "--fail-on-invalid").out
    assert summary.count(" passed ") == 4 and "CM1 created Common Property 640 16 24 12 0" in " ".join(summary.split())
    document = report(DATA / "apartments_wrong.xml", "--cadastre")
    found = errors(document)
    assert results(document) == [FAILED, PASSED, PASSED, PASSED] and list(found) == [("Site", 812), ("4", 813)]
    assert [error["value"] for error in found.values()] == approx([15, 15])
    assert [error["location"][0] - ORIGIN[0] for error in found.values()] == approx([12.25, 20.25], abs=0.01)


def test_rule_1_waits_for_the_others():
    flat = box(0, 0, 0, 8, 10, 3)
    for faces, expected, codes in [
        (box(0, 0, 0, 9, 10, 3), [OPEN, FAILED, PASSED, PASSED], [801]),
        (replaced(flat, (8, 10, 3), (8, 10, 2.7)), [OPEN, OPEN, FAILED, OPEN], [203]),
        (flat[1:], [OPEN, OPEN, PASSED, FAILED], [302]),
    ]:
        document = examine(apartments() | {"1": lot(faces)})
        assert (results(document), document["all_errors"]) == (expected, codes)
    assert results(examine({"1": lot(flat)})) == [OPEN, PASSED, PASSED, PASSED]
    assert errors(examine({"Site": old(flat), "1": lot(flat, flat)})).keys() == {("1", 801)}


def test_consolidation_and_the_tolerance():
    plan = {"A": old(box(0, 0, 0, 5, 10, 2)), "B": old(box(5, 0, 0, 10, 10, 2)), "1": lot(box(0, 0, 0, 10, 10, 1.99))}
    assert errors(examine(plan)).keys() == {("A", 811), ("A", 812), ("B", 812)}
    for tolerance, expected in ("0.99", [811, 812]), ("1", []), ("0.4%", [811, 812]), ("0.5%", []):
        assert examine(plan, "--volume-tol", tolerance)["all_errors"] == expected
    assert "903" in failure("plan.xml", "--cadastre", "--volume-tol", "1 m")


def test_a_cavity_and_a_courtyard():
    ring = prism(rectangle(0, 0, 9, 9), 0, 3, [rectangle(3, 3, 6, 6)])
    plan = {"Site": old(box(0, 0, 0, 9, 9, 3)), "ring": lot(ring), "1": lot(box(4, 4, 1, 5, 5, 2))}
    document = examine(plan | {"core": lot(box(4, 4, 1, 5, 5, 2) + box(3, 3, 0, 6, 6, 3))})
    counts = [
        [parcel[key] for key in ("volume", "vertices", "edges", "faces", "genus")]
        for parcel in document["cadastre"]["parcels"]
    ]
    assert results(document) == [PASSED] * 4 and counts[1::2] == [[216, 16, 24, 10, 1], [26, 16, 24, 12, 0]]


def test_other_fields_and_values_in_any_source():
    faces = box(0, 0, 0, 2, 1, 1), box(), box(1, 0, 0, 2, 1, 1)[:2], box(0, 0, 0, 9, 1, 1)
    shapes = dict(zip("abcd", map(wkt, faces)))
    make_layer(
        "plan.gpkg", shapes, Status=["Cancelled", "NEW", "new", "new"], use=["lot", "lot", "lot", "Right_of-Way"]
    )
    assert "no field 'state'" in failure("plan.gpkg", "--cadastre")
    names = "--cadastre --state-field status --class-field USE --created draft,new --extinguished cancelled".split()
    names += ["--secondary", "right, right of way"]
    assert codes_by_id(report("plan.gpkg", *names)) == {"1": [], "2": [], "3": [301], "4": []}
    assert codes_by_id(report("plan.gpkg", *names, "--exempt", "name = 'c'"))["3"] == [301]
    assert rows(f"VALID3D:{DATA}/apartments_wrong.xml", CADASTRE="YES")[0]["v3d_codes"] == "812"


def damaged(generator, parcels):
    index = generator.randrange(len(parcels))
    shift = generator.choice([None, (0, 0, 0), (0, 0, 9), generator.choice(STEPS), generator.choice(STEPS)])
    return parcels[:index] + ([grown(parcels[index], [shift])] if shift else []) + parcels[index + 1 :]


def count_voxels(before, after):
    """For each parcel and code: the volume, and the voxels in which the error may lie."""
    clashes = {(a, b): after[a] & after[b] for a in after for b in after if a != b and after[a] & after[b]}
    if clashes:
        return clashes
    old_cells, new_cells = set().union(*before.values()), set().union(*after.values())
    found = {(name, 812): cells - new_cells for name, cells in before.items()}
    found |= {(name, 813): cells - old_cells for name, cells in after.items()}
    return {key: cells for key, cells in found.items() if cells}


@pytest.mark.parametrize("seed", range(60))
def test_random_plans_agree_with_counting_voxels(seed):
    generator = random.Random(seed)
    cells = Polycube(generator, 2, 6, (0, 0)).voxels()
    before = {f"old{i}": part for i, part in enumerate(cut(generator, cells, 9) if seed % 2 else [cells])}
    after = {f"lot{i}": part for i, part in enumerate(damaged(generator, cut(generator, cells, 9)))}
    plan = {
        name: Parcel("created" if name in after else "extinguished", "Lot", [polycube(part)])
        for name, part in (before | after).items()
    }
    plan["E"] = Parcel("created", "Easement", [box(-1, -1, -1, 1, 1, 1)])
    document = report(write("plan", [landxml(plan), landxml(plan, True), cityjson(plan)][seed % 3]), "--cadastre")
    found = {(f["id"], e.get("other_feature", e["code"])): e for f in document["features"] for e in f["errors"]}
    expected, total = count_voxels(before, after), found.pop(("old0", 811), {"value": 0})
    assert found.keys() == expected.keys()
    for key, error in found.items():
        place = [c - origin for c, origin in zip(error["location"], ORIGIN)]
        assert error["value"] == approx(len(expected[key]))
        assert any(all(0 <= c - corner <= 1 for c, corner in zip(place, cell)) for cell in expected[key])
    missing = abs(len(cells) - sum(map(len, after.values())))
    assert total["value"] == approx(0 if 801 in document["all_errors"] else missing)
    assert (results(document) == [PASSED] * 4) == (not expected)


def test_the_counts_of_a_parcel_whose_loose_faces_come_in_any_order():
    faces = prism([(0, 0), (4, 0), (0, 4)], 0, 1) + prism([(9, 0), (13, 0), (13, 4), (11, 6), (9, 4)], 0, 1)
    random.Random(1).shuffle(faces)
    (parcel,) = report(make_layer("a.gpkg", {"it": wkt(faces)}, state=["created"]), "--cadastre")["cadastre"]["parcels"]
    assert (parcel["vertices"], parcel["edges"], parcel["faces"]) == (16, 24, 12)
