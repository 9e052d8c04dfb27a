"""What XML allows, or fails to forbid: inclusions, loose text, foreign attributes, prefixes and encodings."""
import re
from pathlib import Path

import pytest

from support import DATA, codes_by_id, failure, report, rows, run, tagged, valid3d, write
from support.markup import city_model, faces, feature, gml, linked_building, polygon
from support.models import box, solid

BUILDING = feature("b", f"<bldg:lod2Solid>{gml(solid(box()))}</bldg:lod2Solid>")
INCLUDE = '<in:include xmlns:in="http://www.w3.org/2001/XInclude" href="more.gml"/>'
PLAIN = (
    '<FeatureCollection xmlns:gml="http://www.opengis.net/gml"><gml:featureMember><Roof gml:id="r"><geom>'
    + polygon(box()[1]).replace("<gml:posList>", '<gml:posList srsDimension="3">')
    + "</geom></Roof></gml:featureMember></FeatureCollection>"
)


def before_each_tag(text, addition, after):
    """Copies with the addition before each tag that follows `after`, unless it would be in a list of numbers."""
    places = [found.start() for found in re.finditer("<(?!/gml:posList)", text) if found.start() > text.index(after)]
    return [text[:place] + addition + text[place:] for place in places]


def verdicts_of(texts):
    Path("all").mkdir()
    for number, text in enumerate(texts):
        write(f"all/{number}.gml", text)
    document = report("all", status=2)
    assert len({item["file"] for item in document["features"]}) == len(texts) > 10
    return document, {item["file"] for item in document["features"] if not item["validity"]}


@pytest.mark.parametrize("text, after", [(city_model(BUILDING), "<core:CityModel"), (PLAIN, "<FeatureCollection")])
def test_an_inclusion_is_reported_wherever_it_stands(text, after):
    texts = before_each_tag(text, INCLUDE, after)
    document, invalid = verdicts_of(texts)
    assert len(invalid) == len(texts) and set(document["all_errors"]) == {901, 904}
    assert "the XInclude of 'more.gml' is not followed" in failure("all/0.gml")
    assert "904" in run("ogr2ogr", "a.gpkg", "VALID3D:all/0.gml").err


@pytest.mark.parametrize("before", ["</LandXML>", "</Faces>"])
def test_an_inclusion_in_landxml(before):
    points = '<Pnts><P id="1">0 0 0</P><P id="2">1 0 0</P><P id="3">0 1 0</P></Pnts>'
    definition = f"<Definition>{points}<Faces><F>1 2 3</F></Faces></Definition>"
    text = f'<LandXML><Surface name="s">{definition}</Surface></LandXML>'
    assert report(write("a.xml", text))["validity"]
    assert re.match("904 .*[iI]nclude", failure(write("a.xml", text.replace(before, INCLUDE + before))))


@pytest.mark.parametrize("loose", ["0 0 2 1 1 2", "<![CDATA[0 0 2]]>", " &#48; "])
def test_text_between_the_elements_of_a_geometry_is_reported(loose):
    inner = city_model(BUILDING).split("</bldg:lod2Solid>")
    texts = [text + "</bldg:lod2Solid>" + inner[1] for text in before_each_tag(inner[0], loose, "<bldg:lod2Solid>")]
    document, invalid = verdicts_of(texts)
    assert len(invalid) == len(texts) and document["all_errors"] == [901]


def test_but_not_elsewhere_nor_a_comment():
    text = city_model(BUILDING).replace("<bldg:lod2Solid>", "a note<bldg:lod2Solid>")
    assert report(write("a.gml", text.replace("</gml:LinearRing>", "\n <!-- 1 2 3 --> </gml:LinearRing>")))["validity"]
    assert "text between" in failure(write("b.gml", PLAIN.replace("</gml:LinearRing>", "1 2 3</gml:LinearRing>")))


@pytest.mark.parametrize(
    "edit",
    [
        lambda own: f'xmlns:x="urn:x" x:id="other" {own}',
        lambda own: f'{own} x:id="b-0" x:href="#b-1" x:orientation="-" xmlns:x="urn:x"',
        lambda own: f'id="other" {own}',
        lambda own: own.replace("gml:", "g:") + ' xmlns:g="http://www.opengis.net/gml"',
    ],
)
def test_attributes_of_other_namespaces_mean_nothing(edit):
    text = re.sub('gml:id="b(-3)?"', lambda found: edit(found[0]), city_model(linked_building("b", box())))
    assert codes_by_id(report(write("a.gml", text))) == {"b": []}


def test_an_undeclared_prefix_gets_one_hint():
    street = [BUILDING.replace('"b"', f'"b{i}"') for i in range(3)]
    assert report(write("a.gml", city_model(*street)))["hints"] == []
    for old, new in ("<bldg:lod2S", "<uro:x/><bldg:lod2S"), ("<gml:Solid", '<gml:Solid uro:a="1" xml:lang="ja"'):
        document = report(write("a.gml", city_model(street[0], *(item.replace(old, new) for item in street[1:]))))
        assert document["validity"] and len(document["hints"]) == 1 and "prefix 'uro'" in document["hints"][0]


@pytest.mark.parametrize("encoding, name", [("GB18030", "北京ü𠀀€"), ("gb18030", "ü" * 9000), ("EUC-JP", "東京丂")])
def test_encodings_with_long_characters(encoding, name):
    named = linked_building("b", box(), f"<gml:name>{name}</gml:name>")
    late = feature("c", f"<bldg:lod2MultiSurface>{faces(['#b-0'], 'MultiSurface')}</bldg:lod2MultiSurface>")
    write("a.gml", city_model(named, late).replace("UTF-8", encoding).encode(encoding))
    assert [(row["name"], row["v3d_valid"]) for row in tagged("a.gml")] == [(name, True), (None, True)]
    valid3d("check", "a.gml", "-f", "CityGML", "-o", "b.gml")
    run("xmllint", "--noout", "b.gml")
    assert rows("VALID3D:b.gml")[0]["name"] == name


def test_bytes_that_are_not_gb18030_are_refused():
    text = (DATA / "shed.gml").read_text().replace("UTF-8", "GB18030").encode("gb18030")
    assert "not in the encoding" in failure(write("a.gml", text.replace(b"<gml:Solid", b"\x81\x20<gml:Solid", 1)))
