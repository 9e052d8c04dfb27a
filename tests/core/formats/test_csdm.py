"""Plans in the 3D Cadastral Survey Data Model."""
import json
import random
from pathlib import Path

import pytest

from support import codes_by_id, failure, report, rows, tagged, valid3d, write
from support.csdm import csdm, parcel
from support.examples import BLOCK, INNER
from support.models import box, inverted, moved

LEFT, RIGHT, SITE = (moved(shell, 404440, 6471242) for shell in (BLOCK, moved(BLOCK, 4), box(0, 0, 0, 8, 4, 4)))


def test_solids_that_share_their_faces_and_edges():
    plan = csdm({"a": [LEFT, inverted(moved(INNER, 404440, 6471242))], "b": [RIGHT]})
    assert len(plan["faces"][0]["features"]) == 17
    found = tagged(write("plan.json", plan), "--clash")
    assert [(row["id"], row["v3d_codes"], row["v3d_volume"]) for row in found] == [("a", "", 56), ("b", "", 64)]
    assert rows("VALID3D:plan.json")[0]["wkt"].startswith("MULTIPOLYGON Z (((404440 ")


def test_parcels_with_their_state_and_type():
    plan = csdm({"a": [LEFT], "b": [RIGHT], "site": [SITE], "duct": [LEFT]})
    lots = [parcel("1", "created", "a", "b"), parcel("0", "extinguished", "site")]
    plan["parcels"] = [
        {"featureType": "PrimaryParcel", "features": lots},
        {"featureType": "SecondaryParcel", "features": [parcel("E", "created", "duct")]},
    ]
    found = tagged(write("plan.json", plan), "--cadastre")
    assert [(row["id"], row["state"], row["class"], row["v3d_type"], row["v3d_valid"]) for row in found] == [
        ("1", "created", "freehold", "MultiSolid", True),
        ("0", "extinguished", "freehold", "Solid", True),
        ("E", "created", "secondary", "Solid", True),
    ]
    for path in "plan.json", "out.gpkg":
        assert {rule["result"] for rule in report(path, "--cadastre")["cadastre"]["rules"]} == {"passed"}


@pytest.mark.parametrize(
    "key, change, message",
    [
        ("points", lambda features: features.pop(0), "refers to 'point 0', which is not in the file"),
        ("edges", lambda features: features.append(features[0]), "refers to 'edge 0', which is the id of several"),
        ("points", lambda features: features[0].pop("place"), "has no coordinates in its 'place'"),
        ("edges", lambda features: features[1]["topology"]["references"].reverse(), "does not start where the one"),
        ("shells", lambda features: features[0]["topology"].update(type="Ring"), "stands where a shell is needed"),
    ],
)
def test_a_broken_reference_is_on_its_solid(key, change, message):
    plan = csdm({"a": [LEFT], "b": [moved(RIGHT, 9)]})
    change(plan[key][0]["features"])
    found = codes_by_id(report(write("plan.json", plan), status=2))
    assert (found["a"], found["b"]) == ([901], []) and message in failure("plan.json")


def test_a_stated_volume():
    plan = csdm({"a": [LEFT], "b": [RIGHT]})
    for feature, volume in zip(plan["solids"][0]["features"], (64.005, 65)):
        feature["properties"]["volume"] = volume
    assert [row["volume"] for row in tagged(write("plan.json", plan))] == [64.005, 65]
    assert report("plan.json")["warnings"] == ["plan.json: Solid 'b': its volume is stated as 65 m³, but is 64 m³"]
    assert report("plan.json", "--volume-tol", "2%")["warnings"] == []


def test_what_no_solid_uses_is_checked_too():
    plan = csdm({"a": [LEFT]})
    plan["shells"][0]["features"][0]["topology"]["directed_references"].pop()
    found = tagged(write("plan.json", plan))
    assert [(row["type"], row["v3d_codes"]) for row in found] == [("Face", ""), ("Solid", "302")]


@pytest.mark.parametrize("sign, turn, expected", [("-", list, ""), ("-", inverted, ""), ("+", list, "405")])
def test_the_sign_of_a_void(sign, turn, expected):
    plan = csdm({"a": [LEFT, turn(moved(INNER, 404440, 6471242))]})
    plan["solids"][0]["features"][0]["topology"]["shells"][1]["orientation"] = sign
    assert tagged(write("plan.json", plan))[0]["v3d_codes"] == expected


def test_whatever_is_done_to_a_plan_its_faces_are_checked_or_the_user_is_told():
    dice = random.Random(1)

    def places(value):
        keys = list(value) if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else []
        return [found for key in keys for found in [(value, key), *places(value[key])]]

    for number in range(100):
        plan = csdm({"a": [LEFT], "b": [moved(RIGHT, 9)]})
        holder, key = dice.choice(places(plan[dice.choice(["edges", "rings", "faces", "shells", "solids"])]))
        holder[key] = dice.choice([None, 7, "nothing", [], {}, [holder[key]]])
        write(f"{number}.json", plan)
    valid3d("check", *(f"{number}.json" for number in range(100)), "--output-dir", "out", "-f", "none", status=2)
    documents = [json.loads(path.read_text(encoding="utf-8")) for path in Path("out").glob("*.report.json")]
    passed = [document for document in documents if document["validity"]]
    assert len(documents) == 100 and passed and all(document["totals"]["faces"] >= 12 for document in passed)
