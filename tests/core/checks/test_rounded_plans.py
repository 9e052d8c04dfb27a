"""Rounding is no fault, and hides none."""
import os
import random

import pytest
from pytest import approx

from support import codes_by_id, failure, report, tagged, write
from support.models import box, building, city, composite, solid
from support.sites import as_plan, changed, cut_site, turning, volume

SEEDS = range(int(os.environ.get("VALID3D_PLANS", 12)))


def examine(site, lots, place):
    document = report(write("plan.json", as_plan(site, lots, place)), "--cadastre")
    values = {}
    for error in (error for feature in document["features"] for error in feature["errors"]):
        values[error["code"]] = values.get(error["code"], 0) + error["value"]
    return document["cadastre"], values


@pytest.mark.parametrize("seed", SEEDS)
def test_a_correct_plan_passes(seed):
    dice = random.Random(seed)
    plan, values = examine(*cut_site(dice, dice.randint(2, 16)), turning(dice, seed % 3 == 0))
    assert values == {} and {rule["result"] for rule in plan["rules"]} == {"passed"}
    aside = plan["set_aside"]
    difference = aside["outside"] + aside["overlaps"] - aside["gaps"]
    assert plan["created_volume"] - plan["extinguished_volume"] == approx(difference, abs=1e-4) and aside["gaps"] < 2


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("fault", ["gap", "overlap", "encroachment"])
def test_a_centimetre_is_found_with_its_volume(seed, fault):
    dice = random.Random(seed)
    site, lots = cut_site(dice, dice.randint(2, 16))
    walls = [(i, axis) for i, (_, high) in enumerate(lots) for axis in range(3)]
    if fault != "gap":
        walls = [(i, axis) for i, axis in walls if (lots[i][1][axis] == site[1][axis]) == (fault == "encroachment")]
    (i, axis), step = dice.choice(walls), dice.choice([0.01, 0.02, 0.3]) * (-1 if fault == "gap" else 1)
    (low, high), before = lots[i], volume(lots[i])
    lots[i] = low, changed(high, axis, high[axis] + step)
    planted = approx(abs(volume(lots[i]) - before), rel=0.0012 / abs(step))  # what rounding does to the wall itself
    expected = {"gap": {811: planted, 812: planted}, "encroachment": {811: planted, 813: planted}}.get(fault)
    values = examine(site, lots, turning(dice, seed % 3 == 0))[1]
    assert values == expected if expected else {code: value / 2 for code, value in values.items()} == {801: planted}


def parcel(state, *geometries):
    return {"type": "GenericCityObject", "attributes": {"state": state}, "geometry": list(geometries)}


def test_a_tolerated_overlap_hides_no_void():
    parcels = {"site": parcel("extinguished", solid(box(0, 0, 0, 20, 20, 6)))}
    parcels["a"] = parcel("created", solid(box(0, 0, 0, 10.015, 20, 6)))
    parcels["b"] = parcel("created", solid(box(10, 0, 0, 20, 19.97, 6)))
    document = report(write("a.json", city(parcels)), "--cadastre", "--overlap-tol", "0.01")
    (site,) = (feature for feature in document["features"] if feature["errors"])
    assert {error["code"]: error["value"] for error in site["errors"]} == approx({811: 1.797, 812: 1.797}, rel=0.01)
    assert document["cadastre"]["set_aside"]["overlaps"] == approx(0.015 * 19.97 * 6, rel=0.01)


def test_the_tolerance_is_for_a_composite_as_a_whole_and_a_duplicate_always_clashes():
    layers = composite(*(box(0, 0, i / 8, 4, 4, (i + 1) / 8) for i in range(8)))
    for other, code in (box(1, 1, 0, 9, 9, 1), [801]), (box(3.85, 0, 0, 9, 9, 1), []):
        path = write("a.json", city({"a": layers, "b": solid(other)}))
        assert codes_by_id(report(path, "--clash", "--overlap-tol=.1")) == {"a": code, "b": code}
        parts = report(write("a.json", city(building("a", layers, solid(other)))), "--overlap-tol=.1")
        assert parts["all_errors"] == [601] * len(code)
    sheet = solid(box(0, 0, 0, 4, 4, 0.01))
    assert report(write("a.json", city({"a": sheet, "b": sheet})), "--clash", "--overlap-tol=.1")["all_errors"] == [801]


def test_levels_of_detail():
    site, half = box(0, 0, 0, 8, 4, 4), box(0, 0, 0, 4, 4, 4)
    parcels = {"site": parcel("extinguished", solid(site, lod="1")), "a": parcel("created", solid(site, lod="2"))}
    assert report(write("a.json", city(parcels)), "--cadastre")["validity"]
    parcels["a"] = parcel("created", solid(site, lod="1"), solid(half, lod="2"))
    tagged(write("a.json", city(parcels)))
    for path in "a.json", "out.gpkg":
        assert "the parcel 'a' has solids of LoD 1 and 2; choose one with LOD" in failure(path, "--cadastre")
        assert report(path, "--cadastre", "--lod", "1")["cadastre"]["rules"][0]["result"] == "passed"
