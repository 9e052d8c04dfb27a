"""The rules on semantics and structure, each just within and just past its threshold; and profiles."""

import json
import math
from pathlib import Path

import pytest
from pytest import approx

from support import DATA, TOWN, as_lines, codes_by_id, failure, make_layer, report, rows, tagged, valid3d, write
from support.deliveries import HOUSE, KINDS, labelled, of_height, relief, with_room, with_surfaces, with_window, within
from support.markup import city_model, faces, feature, gml, linked_building, polygon, wall
from support.models import (
    Geometry,
    box,
    building,
    city,
    flipped,
    level,
    moved,
    rectangle,
    sequence,
    solid,
    surface,
    wkt,
)

SQUARE = [level(rectangle(0, 0, 4, 4), 0)]


def errors(document, *options, rules="all"):
    name = write("in.gml" if isinstance(document, str) else "in.city.json", document)
    return [error for item in report(name, "--rules", rules, *options)["features"] for error in item["errors"]]


def found(document, *options, **more):
    return [error["code"] for error in errors(document, *options, **more)]


def apart(gap):
    return city(building("b", solid(box(0, 0, 0, 4, 4, 4)), solid(box(4 + gap, 1, 1, 7, 3, 2))), scale=0.001)


def tilted(degrees, kind, width=2):
    """Upright at 0, and facing down at 90."""
    y, z = (round(-width * math.sin(math.radians(degrees)), 3), round(width * math.cos(math.radians(degrees)), 3))
    return labelled({"b": surface([[(0, 0, 0), (9, 0, 0), (9, y, z), (0, y, z)]])}, {"b": [kind]})


def cracked(gap):
    return city({"west": relief(rectangle(0, 0, 5, 5)), "east": relief(rectangle(5 + gap, 1, 9, 5))}, scale=0.001)


@pytest.mark.parametrize(
    "code, within_it, past_it, value, options",
    [
        (651, apart(0.002), apart(0.003), 0.003, []),
        (651, apart(0.1), apart(0.101), 0.101, ["--overlap-tol", "0.05"]),
        (652, tilted(44.9, "WallSurface"), tilted(45.1, "WallSurface"), 45.1, []),
        (652, tilted(9.9, "WallSurface"), tilted(10.1, "WallSurface"), 10.1, ["--wall-tol", "10"]),
        (652, tilted(4.9, "RoofSurface"), tilted(5.1, "RoofSurface"), 5.1, []),
        (652, tilted(-4.9, "GroundSurface"), tilted(-5.1, "CeilingSurface"), 5.1, []),
        (652, tilted(90, "FloorSurface", 0.049), tilted(90, "FloorSurface", 0.052), 90, []),
        (654, with_window(7.049), with_window(7.051), 0.051, []),
        (654, with_window(3, 0.99), with_window(3, 1.01), 1.01, []),
        (655, with_room(8.049), with_room(8.051), 0.051, []),
        (656, of_height(9), of_height(9.01), 1.01, []),
        (656, of_height(7), of_height(6.99), 1.01, []),
        (656, of_height(12, "1"), of_height(12.1, "1"), 4.1, []),
        (657, cracked(0.001), cracked(0.003), 0.012, []),
        (657, cracked(0.101), cracked(0.099), 0.396, []),
        (657, cracked(-0.001), cracked(-0.003), 0.012, []),
        (662, within(7.99), within(7.989), 0.011, []),
    ],
)
def test_thresholds(code, within_it, past_it, value, options):
    assert found(within_it, *options) == [] and found(past_it, *options, rules="none") == []
    (error,) = errors(past_it, *options)
    assert (error["code"], error["value"]) == (code, approx(value, rel=0.01)) and len(error["location"]) == 3
    assert found(past_it, *options, "--ignore", code) == []


def test_the_names_of_rules():
    assert found(within(7), rules="semantics") == [] and found(within(7), rules="651,structure") == [662]
    assert "must be a list of semantics" in failure(TOWN, "--rules", "302")


def test_surfaces_and_solid():
    assert found(with_surfaces(0.049)) == [] and set(found(with_surfaces(0.07))) == {653}
    whole = linked_building("b", HOUSE)
    lacking = whole.replace(wall(faces([polygon(HOUSE[0], "b-0")], "MultiSurface")), "")
    lacking = lacking.replace(
        '<gml:surfaceMember xlink:href="#b-0"/>', f"<gml:surfaceMember>{polygon(HOUSE[0])}</gml:surfaceMember>"
    )
    copied = feature("b", f"<bldg:lod2Solid>{gml(solid(HOUSE))}</bldg:lod2Solid>" + wall(gml(surface(*HOUSE))))
    assert found(city_model(whole), rules="653") == found(city_model(copied), rules="653") == []
    assert [(error["code"], error["value"]) for error in errors(city_model(lacking), rules="653")] == [
        (653, approx(48))
    ]


def test_land_and_footprints_face_up_and_reveals_are_let_be():
    down = flipped(SQUARE)
    objects = {
        kind: {"type": kind, "geometry": [surface(down)]} for kind in ("Road", "LandUse", "WaterBody", "CityFurniture")
    }
    objects["footprint"] = Geometry("MultiSurface", [down], "0")
    document = report(write("in.city.json", city(objects)), "--rules", "652")
    assert [name for name, codes in codes_by_id(document).items() if not codes] == ["CityFurniture"]
    sill = [[(1, 0, 1), (2, 0, 1), (2, 0.3, 1), (1, 0.3, 1)]]
    for lod, expected in (2, [652]), (3, []):
        assert found(city_model(feature("b", wall(gml(surface(HOUSE[1], sill)), lod)))) == expected


def test_openings_rooms_heights_and_envelopes_in_citygml():
    def model(x=3, east=8, height=8, top=8):
        pane = gml(surface([[(x, 0, 1), (x + 1, 0, 1), (x + 1, 0, 2), (x, 0, 2)]]))
        window = f"<bldg:Window><bldg:lod3MultiSurface>{pane}</bldg:lod3MultiSurface></bldg:Window>"
        window = f"<bldg:opening>{window}</bldg:opening>"
        room = feature("room", f"<bldg:lod4Solid>{gml(solid(box(5, 1, 0, east, 3, 3)))}</bldg:lod4Solid>", "bldg:Room")
        content = f'<bldg:measuredHeight uom="m">{height}</bldg:measuredHeight>' + wall(
            gml(surface(HOUSE[1])), 3, window
        )
        content += f"<bldg:lod4Solid>{gml(solid(HOUSE))}</bldg:lod4Solid><bldg:interiorRoom>{room}</bldg:interiorRoom>"
        corners = f"<gml:lowerCorner>0 0 0</gml:lowerCorner><gml:upperCorner>20 6 {top}</gml:upperCorner>"
        envelope = f"<gml:boundedBy><gml:Envelope>{corners}</gml:Envelope></gml:boundedBy><core:cityObjectMember>"
        return city_model(feature("b", content)).replace("<core:cityObjectMember>", envelope)

    changes = {}, {"x": 9}, {"east": 9}, {"height": 20}, {"top": 7}, {"top": 0}
    assert [found(model(**change)) for change in changes] == [[], [654], [655], [656], [662], []]


def test_holes_and_folds_of_a_terrain_also_across_files():
    write("a.city.json", city({"a": relief(rectangle(0, 0, 6, 2), rectangle(0, 2, 2, 4), rectangle(4, 2, 6, 4))}))
    write("b.city.json", city({"b": relief(rectangle(0, 4, 6, 6))}))
    assert report("a.city.json", "--rules", "657")["validity"]
    (hole,) = report("a.city.json", "b.city.json", "--rules", "657")["features"][0]["errors"]
    assert hole["info"].startswith("a hole of 4 m²") and hole["value"] == approx(4)
    folded = city({"it": relief([(0, 0), (4, 0), (0, 4)], [(4, 0), (1, 1), (0, 4)])})
    assert "folds over itself" in errors(folded, rules="657")[0]["info"]
    text = (DATA / "errors" / "657.city.json").read_bytes()
    assert report("-", "--rules", "657", input=text)["all_errors"] == [657]
    assert rows(f"VALID3D:{DATA}/errors/657.city.json", RULES="657")[0]["v3d_codes"] == "657"


def test_ids_across_files_and_under_a_filter():
    write("a.gml", city_model(linked_building("b", HOUSE)))
    write("b.city.jsonl", as_lines(sequence([{name: solid(HOUSE)} for name in ("c", "b-3", "c")])))
    features = report("a.gml", "b.city.jsonl", "--rules", "661")["features"]
    assert [[error["info"].split(" (")[0][-12:] for error in it["errors"]] for it in features] == [
        [],
        [],
        [", in input 1"],
        ["n this input"],
    ]
    assert [row["fid"] for row in rows("VALID3D:b.city.jsonl", RULES="661", KEEP="INVALID")] == [3]


@pytest.mark.parametrize(
    "change, says",
    [
        (lambda objects: objects["b"].update(children=[]), "does not name it as a child"),
        (lambda objects: objects["b-0"].update(parents=[]), "does not name it as a parent"),
        (lambda objects: objects["b"]["children"].append("gone"), "its child 'gone' is missing"),
        (lambda objects: objects["b-0"]["geometry"][0]["semantics"]["values"][0].pop(), "one value for each face"),
        (lambda objects: objects["b-0"]["geometry"][0]["semantics"]["surfaces"].pop(), "face 6 has none of its 6"),
        (lambda objects: objects["b-0"]["geometry"][0].update(material={"a": {"values": [[0]]}}), "material 'a'"),
        (
            lambda objects: objects["b-0"]["geometry"][0].update(texture={"a": {"values": [[[[0, 1, 2, 3]]] * 7]}}),
            "fit face 0",
        ),
        (
            lambda objects: objects.update(
                t={"type": "TINRelief", "geometry": [{"type": "MultiSurface", "boundaries": [[[0, 1, 2, 3]]]}]}
            ),
            "4 corners",
        ),
    ],
)
def test_the_structure_of_cityjson(change, says):
    document = labelled(building("b", solid(HOUSE)), {"b-0": KINDS})
    assert found(document) == []
    change(document["CityObjects"])
    (error,) = errors(document, rules="663")
    assert says in error["info"]


def test_the_structure_of_citygml():
    def textured(numbers):
        mapped = f'<app:target uri="#p"><app:TexCoordList><app:textureCoordinates ring="#r">{"0 " * numbers}'
        mapped += "</app:textureCoordinates></app:TexCoordList></app:target>"
        looks = f"<app:appearance><app:Appearance>{mapped}</app:Appearance></app:appearance>"
        face = polygon(HOUSE[1], "p").replace("<gml:LinearRing>", '<gml:LinearRing gml:id="r">')
        return city_model(feature("b", looks + wall(faces([face], "MultiSurface"))))

    assert found(textured(10)) == [] and found(textured(8)) == [663]
    assert tagged(write("in.gml", textured(10)), "--rules", "all")[0].keys() == tagged("in.gml")[0].keys()
    tin = f"<gml:Tin><gml:trianglePatches>{polygon(SQUARE, element='Triangle')}</gml:trianglePatches></gml:Tin>"
    assert found(city_model(feature("b", f"<bldg:lod2MultiSurface>{tin}</bldg:lod2MultiSurface>"))) == [663]


def test_layers_as_far_as_their_fields_allow():
    geometries = {"roof": wkt([flipped(SQUARE)]), "house": wkt(HOUSE), "twin": wkt(moved(HOUSE, 20))}
    make_layer(
        "in.gpkg",
        geometries,
        type=["RoofSurface", "Building", "Building"],
        measuredHeight=["", "20", "8"],
        id=["a", "b", "b"],
    )
    document = report("in.gpkg", "--rules", "all")
    assert list(codes_by_id(document).values()) == [[652], [656], [661]]
    assert document["warnings"] == [
        "in.gpkg: these rules cannot run on it, as its fields do not say enough: 651, 653, 654, 655, 662, 663"
    ]
    assert "this rule cannot run on it" in report(DATA / "wedge.obj", "--rules", "652")["warnings"][0]
    tagged(DATA / "errors" / "651.city.json")
    assert report("out.gpkg", "--rules", "651")["all_errors"] == [651]


def test_repair_turns_loose_faces_but_no_walls():
    valid3d("repair", DATA / "errors" / "652.city.json", "--rules", "652", "-o", "fixed.city.json")
    assert json.loads(Path("fixed.city.json").read_text())["CityObjects"]["example"]["attributes"]["v3d_fixed"] == "652"
    assert report("fixed.city.json", "--rules", "652")["validity"]
    valid3d("repair", write("wall.city.json", tilted(60, "WallSurface")), "--rules", "652", "-o", "fixed.gpkg")
    assert rows("fixed.gpkg")[0]["v3d_codes"] == "652"


def test_a_profile_is_overruled_by_flags_and_recorded():
    write("ours.txt", "# What we ask\r\nplanarity_d2p_tol = 0.05  # metres\r\n\r\nIGNORE=302, 307\r\nrules = structure")
    document = report(TOWN, "--ignore", "405", "--profile", "ours.txt")
    assert document["all_errors"] == [302, 306, 307, 601]
    assert (
        document["parameters"].items()
        >= {"profile": "ours.txt", "rules": [661, 662, 663], "planarity_d2p_tol": 0.05}.items()
    )
    assert {row["v3d_codes"] for row in rows(f"VALID3D:{TOWN}", PROFILE="ours.txt", IGNORE="405")} >= {"302", "307"}
    for line in "SNAP_TOL = wide", "COLOUR = red", "SNAP_TOL", "PROFILE = plateau":
        assert failure(TOWN, "--profile", write("bad.txt", f"\n# a note\n{line}\n")).startswith(
            "903 profile bad.txt, line 3: "
        )
    assert failure(TOWN, "--profile", "missing.txt").startswith("903 PROFILE is 'missing.txt'")


def test_the_profiles_that_come_with_it():
    given = report(TOWN, "--profile", "plateau")
    assert (given["parameters"]["snap_tol"], given["parameters"]["planarity_d2p_tol"]) == (
        0.01,
        0.03,
    ) and "clash" in given
    lone = city(building("b", solid(HOUSE)))
    assert found(lone) == [] and found(lone, "--profile", "plateau") == [651]
    assert report(write("open.city.json", city({"b": surface(*HOUSE[1:])})), "--profile", "simulation")[
        "all_errors"
    ] == [302]


@pytest.mark.parametrize("name", ["town.city.json", "pair.city.jsonl"])
def test_the_report_in_cityjson(name):
    valid3d(DATA / name, "--report_in_cityjson", "once.json")
    valid3d("once.json", "--report-in-cityjson", "twice.json")
    text = Path("twice.json").read_text()
    parts = [json.loads(line) for line in text.splitlines()] if name.endswith("l") else [json.loads(text)]
    summary, plain = parts[0]["+val3dity-report"], report(DATA / name)
    assert text == Path("once.json").read_text() and list(parts[0]["extensions"]) == ["val3dity"]
    assert [it["code"] for it in summary["error_code_summary"]] == plain["all_errors"] and summary["validity"] is False
    assert summary["features_overview"] == plain["features_overview"]
    verdicts = [item["attributes"]["+val3dity-validation"] for part in parts for item in part["CityObjects"].values()]
    (hole,) = [
        error
        for it in verdicts
        for geometry in it["geometries"]
        for error in geometry["errors"]
        if error["code"] == 302
    ]
    assert hole["location"]["shellIndex"] == 0 and len(hole["location"]["point"]["coordinates"]) == 3
    assert [error["code"] for it in verdicts for error in it["features"]] == [601, 601]


def test_the_report_in_cityjson_has_the_errors_of_the_input():
    text = json.dumps(city({"sound": solid(HOUSE), "odd": solid(HOUSE)._replace(type="Sphere")}))
    valid3d(write("in.city.json", text), "--report-in-cityjson", "out.json", status=2)
    summary = json.loads(Path("out.json").read_text())["+val3dity-report"]
    (error,) = summary["dataset_errors"]
    assert (summary["validity"], error["code"]) == (False, 901) and "'Sphere' is unknown" in error["info"]
