"""A model that is written back into another folder still finds its textures."""

import gzip
import json
import re
import zipfile
from pathlib import Path

import pytest

from support import DATA, as_lines, valid3d
from support.examples import BLOCK
from support.markup import city_model, feature, gml
from support.models import city, sequence, solid


def put(path, content):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def citygml(*images):
    member = "<app:surfaceDataMember><app:ParameterizedTexture><app:imageURI>{}</app:imageURI>"
    member += "</app:ParameterizedTexture></app:surfaceDataMember>"
    space = 'xmlns:app="http://www.opengis.net/citygml/appearance/2.0"'
    members = "".join(map(member.format, images))
    looks = f"<app:appearance {space}><app:Appearance>{members}</app:Appearance></app:appearance>"
    return city_model(feature("a", f"{looks}<bldg:lod2Solid>{gml(solid(BLOCK))}</bldg:lod2Solid>"))


def textures(images):
    return {"appearance": {"textures": [{"type": "PNG", "image": image} for image in images]}}


def cityjson(*images):
    return json.dumps(city({"a": solid(BLOCK)}) | textures(images))


def cityjson_lines(*images):
    header, line = sequence([{"a": solid(BLOCK)}])
    return as_lines([header, line | textures(images)])


def ply(*images):
    comments = "".join(f"comment TextureFile {image}\n" for image in images)
    return (DATA / "wedge.ply").read_text().replace("element ", comments + "element ", 1)


MODELS = {"a.gml": citygml, "a.city.json": cityjson, "a.city.jsonl": cityjson_lines, "a.ply": ply}


def named_in(path):
    text = Path(path).read_text()
    return re.findall(r'(?:imageURI>|"image": "|TextureFile )([^<"\n]+)', text)


def files_in(folder):
    return {str(path.relative_to(folder)) for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", MODELS)
def test_textures_go_along_and_no_byte_changes(name):
    images = ["looks/red brick.png", "./é.png"]
    for image in [*images, "unused.png"]:
        put(f"in/{image}", b"\xff\xfe" + image.encode())
    source = put(f"in/{name}", MODELS[name](*images, images[0], "http://example.org/a.png"))
    Path("out").mkdir()
    assert valid3d("repair", source, "-o", f"out/{name}").err == ""
    assert files_in("out") == {name, "looks/red brick.png", "é.png"}
    assert all(Path("out", image).read_bytes() == Path("in", image).read_bytes() for image in images)
    valid3d("repair", source, "-o", f"in/beside.{name}")
    assert Path(f"out/{name}").read_bytes() == Path(f"in/beside.{name}").read_bytes()


@pytest.mark.parametrize("name", MODELS)
def test_a_path_that_leaves_the_output_or_is_taken_leads_to_the_input(name):
    images = ["../looks/a.png", "taken.png", "free.png"]
    for image in images:
        put(f"data/R and D/{image}", image)
    source = put(f"data/R and D/{name}", MODELS[name](*images))
    put("out/taken.png", "another")
    warnings = valid3d("repair", source, "-o", f"out/{name}").err
    assert "'../looks/a.png' and 1 more" in warnings and "now leads to the input's file" in warnings
    assert [Path("out", image).read_text() for image in named_in(f"out/{name}")] == images
    assert Path("out/taken.png").read_text() == "another" and not Path("looks").exists()


def test_tiles_share_their_textures_within_the_output_folder():
    put("in/looks/a.tif", b"a" * 300000)
    put("in/looks/a.tfw", "1 0 0 -1 0 0")
    for i in range(6):
        put(f"in/tiles/{i}.gml", citygml("../looks/a.tif"))
    put("in/tiles/packed.gml.gz", gzip.compress(citygml("own.png").encode()))
    put("in/tiles/own.png", "own")
    assert "names the file" not in valid3d("repair", "in", "--output-dir", "out", "--threads", 4).err
    assert {name for name in files_in("out") if ".gml" not in name} == {"looks/a.tif", "looks/a.tfw", "tiles/own.png"}
    assert Path("out/looks/a.tif").read_bytes() == b"a" * 300000 and named_in("out/tiles/3.gml") == ["../looks/a.tif"]


def test_escapes_comments_and_missing_files():
    for image in "a&b.png", "c d.png", "e.png", "looks/f.png", "unused.png":
        put(f"in/{image}", image)
    text = citygml("a&amp;b.png", "\n c%20d.png\n", "<![CDATA[e.png]]>", r"looks\f.png", "gone.png")
    source = put("in/a.gml", text + "<!-- <app:imageURI>unused.png</app:imageURI> -->")
    Path("out").mkdir()
    warnings = valid3d("check", source, "-f", "CityGML", "-o", "out/a.gml").err
    assert files_in("out") == {"a.gml", "a&b.png", "c d.png", "e.png", "looks/f.png"}
    assert len(warnings.splitlines()) == 1 and "'gone.png', which was not found" in warnings


def test_textures_come_out_of_an_archive():
    with zipfile.ZipFile("in.zip", "w") as archive:
        for name in "a", "b":
            archive.writestr(f"udx/{name}.gml", citygml(f"../looks/{name}.png"))
            archive.writestr(f"looks/{name}.png", name)
    valid3d("repair", "in.zip", "--output-dir", "out")
    models = sorted(Path("out").rglob("*.gml"))
    assert [(path.parent / named_in(path)[0]).read_text() for path in models] == ["a", "b"]


def test_a_report_in_cityjson_takes_them_along_too():
    put("in/a.png", "a")
    Path("out").mkdir()
    valid3d("check", put("in/a.city.json", cityjson("a.png")), "--report-in-cityjson", "out/a.city.json")
    assert files_in("out") == {"a.city.json", "a.png"}


def test_the_materials_of_an_obj_file_and_their_maps():
    put("in/looks/near.mtl", "newmtl a\nmap_Kd -s 2 2 1 red brick.png\nbump -bm 2 ../bump.png\nmap_aat on\n")
    put("in/far.mtl", "newmtl b\nmap_Kd ../far.png\n")
    for image in "looks/red brick.png", "bump.png", "../far.png":
        put(f"in/{image}", image)
    wedge = (DATA / "wedge.obj").read_text()
    source = put("in/a.obj", "mtllib looks/near.mtl far.mtl\n" + wedge.replace("mtllib none.mtl\n", ""))
    warnings = valid3d("repair", source, "--output-dir", "deep/out").err
    assert files_in("deep") - {"out/a.obj", "out/a.obj.report.json"} == {
        "out/looks/near.mtl",
        "out/looks/red brick.png",
        "out/bump.png",
    }
    assert Path("deep/out/a.obj").read_text().startswith("mtllib looks/near.mtl ../../in/far.mtl\n")
    assert len(warnings.splitlines()) == 1 and "'far.mtl', which cannot be copied" in warnings
