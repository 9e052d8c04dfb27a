"""What is written is what was judged: solids from each kind of source, in each format, read back by plain OGR."""

import csv
import re
import shutil
import zipfile
from pathlib import Path

import pytest
from osgeo import gdal, ogr
from pytest import approx

from support import DATA, TOWN, as_lines, make_layer, rows, run, tagged, valid3d, write
from support.faces import faces_in, in_one_form, measures
from support.layers import OUTER_RING, STRIP, collection, write_multipatch
from support.markup import city_model as citygml, feature, gml
from support.models import (
    box,
    city,
    closed,
    house,
    inverted,
    level,
    moved,
    prism,
    pyramid,
    rectangle,
    sequence,
    solid,
    wkt,
)
from support.postgis import has_postgis, postgres

gdal.UseExceptions()
needs_postgis = pytest.mark.skipif(not has_postgis(), reason="needs a PostGIS server")


def placed(faces):
    return moved(faces, 85000.12345, 447000.25, 1.5)


HOUSE = placed(house(0, 0))
YARD = placed(prism([(0, 0), (9, 0), (9, 4), (12, 4), (12, 9), (0, 9)], 0, 3, [rectangle(3, 3, 6, 6)[::-1]]))
HOLLOW = placed(box(0, 0, 0, 9, 9, 9)), placed(inverted(pyramid(level(rectangle(3, 3, 6, 6), 3), (4, 4, 6))[::-1]))
A, B, C, D = placed([(0, 0, 0), (4, 0, 0), (0, 4, 0), (0, 0, 4)])
TETRA = [[[A, C, B]], [[B, C, D]], [[B, D, A]], [[A, D, C]]]
LIKE_A_STRIP = [[[A, C, B]], [[C, B, D]], *TETRA[2:]]  # the second is flipped

# For each row: its faces, and the codes that they have.
SOLIDS = [(HOUSE, ""), (HOUSE[1:], "302"), (YARD, ""), (HOLLOW[0] + HOLLOW[1], ""), (LIKE_A_STRIP, "307")]
NOTHING = ([], "")
FAULTS = sorted((DATA / "errors").glob("[1-5]0?.*"))
INTACT = "gpkg sqlite fgb shp gdb geojson gml csv".split()


def city_model(name, content):
    shells = [HOLLOW if faces == HOLLOW[0] + HOLLOW[1] else [faces] for faces, _ in content]
    objects = {f"b{i}": solid(*own) if own[0] else [] for i, own in enumerate(shells)}
    return write(f"{name}.city.json", city(objects, crs="https://www.opengis.net/def/crs/EPSG/0/7415"))


def mesh(name, content):
    lines = []
    for i, (faces, _) in enumerate(content):
        lines.append(f"o b{i}")
        for (ring,) in faces:
            lines += ["v " + " ".join(map(str, point)) for point in ring]
            lines.append("f " + " ".join(map(str, range(-len(ring), 0))))
    return write(f"{name}.obj", "\n".join(lines) + "\n")


def table(name, content, kind="POLYHEDRALSURFACE", before=""):
    lines = [f'b{i},"{before + wkt(faces, kind) if faces else ""}"' for i, (faces, _) in enumerate(content)]
    return write(f"{name}.csv", "\n".join(["name,shape", *lines]) + "\n")


def untyped(name, content, kinds=("MULTIPOLYGON", "POLYHEDRALSURFACE")):
    texts = [wkt(faces, kinds[i % len(kinds)]) if faces else None for i, (faces, _) in enumerate(content)]
    return make_layer(f"{name}.gpkg", {f"b{i}": text for i, text in enumerate(texts)}, layer=name)


def translated(path, source, **options):
    gdal.VectorTranslate(path, source, layerName=Path(path).stem, **options)
    return path


def typed(name, content):
    source = untyped(f"{name}_source", content, ["POLYHEDRALSURFACE"])
    return translated(f"{name}.gpkg", source, geometryType="POLYHEDRALSURFACEZ")


def multipatch(name, content):
    source = untyped(f"{name}_source", content)
    return translated(f"{name}.shp", source, layerCreationOptions=["SHPT=MULTIPATCH"])


def strip(name, content):
    write_multipatch([(STRIP, [A, C, B, D, A, C]), *((OUTER_RING, ring) for (ring,) in closed(content[0][0][4:]))])
    for extension in "shp", "shx":
        Path(f"a.{extension}").rename(f"{name}.{extension}")
    return f"{name}.shp"


def said_to_be_flat(name, content):
    source = f"<SrcDataSource relativeToVRT='1'>{untyped(f'{name}_source', content, ['MULTIPOLYGON'])}</SrcDataSource>"
    layer = f"{source}<SrcLayer>{name}_source</SrcLayer><GeometryType>wkbMultiPolygon</GeometryType>"
    layer = f"<OGRVRTLayer name='{name}'>{layer}</OGRVRTLayer>"
    return write(f"{name}.vrt", f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>")


SOURCES = {
    "model": (city_model, SOLIDS),
    "model_gaps": (city_model, [NOTHING, *SOLIDS, NOTHING]),
    "mesh": (mesh, [*SOLIDS[:2], SOLIDS[4]]),
    "patches": (multipatch, SOLIDS[:4]),
    "patches_gaps": (multipatch, [NOTHING, *SOLIDS[:4]]),
    "strip": (strip, [(TETRA + moved(HOUSE, 9), "")]),
    "texts": (table, SOLIDS),
    "texts_gaps": (lambda *given: table(*given, "MULTIPOLYGON", "SRID=28992;"), [NOTHING, *SOLIDS]),
    "untyped": (untyped, SOLIDS),
    "untyped_gaps": (untyped, [NOTHING, *SOLIDS]),
    "typed": (typed, SOLIDS),
    "typed_gaps": (typed, [NOTHING, *SOLIDS]),
    "mistyped": (said_to_be_flat, SOLIDS),
}


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("sources"))
        return {name: Path(make(name, content)).absolute() for name, (make, content) in SOURCES.items()}


def place_of(output, name):
    """A format without layers gets a file for each."""
    sibling = Path(output).with_stem(f"{Path(output).stem}_{name}")
    return (sibling, 0) if sibling.exists() else (output, 0 if name == "model" else name)


def assert_holds(name, path, layer, drops_rows=False):
    expected = [row for row in SOURCES[name][1] if row[0] or not drops_rows]
    written, again = rows(path, layer), rows(f"VALID3D:{path}", layer)
    assert [in_one_form(faces_in(row["wkt"])) for row in written] == [in_one_form(faces) for faces, _ in expected], name
    for found in written, again:
        assert [row["v3d_codes"] or "" for row in found] == [codes for _, codes in expected], name
    volumes = [None if codes or not faces else approx(measures(faces)[1]) for faces, codes in expected]
    assert [row["v3d_volume"] for row in again] == volumes, name


@pytest.mark.parametrize("extension", INTACT)
def test_a_format_that_keeps_solids(sources, extension):
    warnings = valid3d("check", *sources.values(), "-o", f"out.{extension}").err
    drops_rows = extension == "fgb" and "rows without geometry are left out" in warnings
    assert warnings.count("output out.") == drops_rows, warnings
    for name in sources:
        assert_holds(name, *place_of(f"out.{extension}", name), drops_rows)


def assert_keeps_faults(warnings, place_of_code):
    for path in FAULTS:
        code = path.name[:3]
        place, layer = place_of_code(code)
        found = [row["v3d_codes"] for row in rows(f"VALID3D:{place}", layer)]
        assert found == [code] or (code == "103" and "rings that are not closed" in warnings), code


@pytest.mark.parametrize("extension", INTACT)
def test_a_format_that_keeps_solids_keeps_their_faults(extension):
    inputs = [shutil.copy(path, f"fault{path.name}") for path in FAULTS]
    warnings = valid3d("check", TOWN, *inputs, "-o", f"out.{extension}").err
    assert_keeps_faults(warnings, lambda code: place_of(f"out.{extension}", f"fault{code}"))


@pytest.mark.parametrize(
    "words, loss",
    [
        ("a.geojsonl", "turns rings around"),
        ("a.kml", "moves coordinates to WGS 84"),
        ("a.kml -f KML", "moves coordinates to WGS 84"),
        ("a.tab", "drops heights"),
        ("a.mif", "drops heights"),
        ("a.mbtiles", "drops heights"),
        ("a.ods", "drops the geometry"),
        ("a.xlsx", "drops the geometry"),
        ("a.gmt", "is not known to keep solids intact"),
        ("a.sql --lco DIM=2", "drops heights"),
        ("a.geojson --lco COORDINATE_PRECISION=2", "rounds coordinates"),
        ("a.gdb --lco XYSCALE=1000", "rounds coordinates"),
        ("a.shp --lco SHPT=POLYGONZ", "turns rings around"),
    ],
)
def test_a_format_that_does_not_names_the_loss_once(sources, words, loss):
    warnings = valid3d("check", sources["model"], "-o", *words.split()).err
    assert len(re.findall(f"output {words.split()[0]}: .*{loss}", warnings)) == 1, warnings


def test_surfaces_with_heights_get_that_warning_and_flat_polygons_none():
    roof = make_layer("roof.gpkg", {"roof": wkt(HOUSE[-2:])})
    plot = make_layer("plot.gpkg", {"plot": "POLYGON ((0 0,0 4,4 4,0 0))"})
    assert "drops heights" in valid3d("check", roof, "-o", "a.jml").err
    assert valid3d("check", plot, "-o", "b.jml").err == ""


@needs_postgis
def test_postgis(sources, postgis):
    """By the command, by its dump, and by ogr2ogr, each into a schema of its own."""
    postgis("CREATE SCHEMA command; CREATE SCHEMA copied; CREATE SCHEMA dump")
    assert valid3d("check", *sources.values(), "-o", "PG:dbname=city", "--lco", "SCHEMA=command").err == ""
    schema = "--lco", "SCHEMA=dump", "--lco", "CREATE_SCHEMA=NO"
    assert valid3d("check", *sources.values(), "-o", "a.sql", *schema).err == ""
    assert "ERROR" not in postgres("psql", "city", input=b"".join(map(Path.read_bytes, Path().glob("*.sql")))).err
    for name in "model_gaps", "mesh", "patches_gaps", "strip", "texts_gaps", "untyped_gaps", "typed", "mistyped":
        run("ogr2ogr", "PG:dbname=city", f"VALID3D:{sources[name]}", "-lco", "SCHEMA=copied")
    tables = postgis("SELECT f_table_schema, f_table_name, f_geometry_column, coord_dimension FROM geometry_columns")
    tables = [line.split("|") for line in tables.splitlines()]
    assert len(tables) == 2 * len(sources) + 8 and {dimensions for *_, dimensions in tables} == {"3"}
    counts = [f"SELECT sum(ST_NPoints({column})), max(ST_ZMax({column})) FROM {s}.{t}" for s, t, column, _ in tables]
    for (schema, name, *_), line in zip(tables, postgis(" UNION ALL ".join(counts)).splitlines(), strict=True):
        points = [point for faces, _ in SOURCES[name][1] for face in faces for ring in closed(face) for point in ring]
        assert tuple(map(float, line.split("|"))) == (len(points), max(z for *_, z in points))
        assert_holds(name, f"PG:dbname=city tables={schema}.{name}", 0)
    warnings = valid3d("check", *FAULTS, "-o", "PG:dbname=city").err
    assert_keeps_faults(warnings, lambda code: (f"PG:dbname=city tables={code}", 0))


def in_system(name, crs):
    geometry = gml(solid(moved(house(0, 0), 513000, 5403000)))
    return write(f"{name}.gml", citygml(feature("a", f"<bldg:lod2Solid>{geometry}</bldg:lod2Solid>"), srs=crs))


@needs_postgis
def test_a_compound_system_gets_a_code_that_postgis_has(postgis):
    systems = {
        "paired": ("urn:adv:crs:ETRS89_UTM32*DE_DHHN2016_NH", 25832, 312),
        "coded": ("urn:ogc:def:crs,crs:EPSG::25832,crs:EPSG::5783", 5555, 312),
        "too_new": ("EPSG:5556", 25833, 312),
        "feet": ("urn:ogc:def:crs,crs:EPSG::26918,crs:EPSG::6360", 26918, 312 * 1200 / 3937),
    }
    postgis("DELETE FROM spatial_ref_sys WHERE srid = 5556; CREATE SCHEMA command; CREATE SCHEMA copied")
    paths = [in_system(name, crs) for name, (crs, *_) in systems.items()]
    before = postgis("SELECT count(*) FROM spatial_ref_sys")
    valid3d("check", *paths, "-o", "PG:dbname=city", "--error-layer", "--lco", "SCHEMA=command")
    for path, (name, (_, srid, volume)) in zip(paths, systems.items()):
        run("ogr2ogr", "PG:dbname=city", f"VALID3D:{path}", "-lco", "SCHEMA=copied", "-oo", "ERROR_LAYER=YES")
        codes = postgis(f"SELECT srid FROM geometry_columns WHERE f_table_name LIKE '{name}%'")
        assert codes.split() == [str(srid)] * 4
        (first,), (again,) = (rows(f"{way}PG:dbname=city tables=copied.{name}") for way in ("", "VALID3D:"))
        assert first["v3d_volume"] == approx(volume) and again["v3d_volume"] == approx(volume)
        assert again["v3d_layout"] == first["v3d_layout"]
    valid3d("check", DATA / "wedge.obj", "-o", "without_crs.gpkg")
    run("ogr2ogr", "PG:dbname=city", "VALID3D:without_crs.gpkg")
    assert postgis("SELECT count(*) FROM spatial_ref_sys") == before


def test_a_dump_gets_the_horizontal_code_and_other_formats_the_whole_system():
    path = in_system("a", "urn:adv:crs:ETRS89_UTM32*DE_DHHN2016_NH")
    valid3d("check", path, "-o", "a.sql")
    run("ogr2ogr", "b.sql", f"VALID3D:{path}")
    assert all(",25832,'MULTIPOLYGON',3)" in Path(dump).read_text() for dump in ("a.sql", "b.sql"))
    run("ogr2ogr", "a.gpkg", f"VALID3D:{path}")
    dataset = gdal.OpenEx("a.gpkg")
    assert dataset.GetLayer(0).GetSpatialRef().GetAuthorityCode("VERT_CS") == "7837"


@pytest.mark.parametrize("extension", INTACT)
def test_heights_in_feet_keep_their_unit_or_get_a_warning(extension):
    source = in_system("feet", "urn:ogc:def:crs,crs:EPSG::26918,crs:EPSG::6360")
    warnings = valid3d("check", source, "-o", f"a.{extension}").err
    if extension in ("csv", "gml"):
        assert "cannot keep this CRS" in warnings
    else:
        assert warnings == "" and rows(f"VALID3D:a.{extension}")[0]["v3d_volume"] == approx(312 * 1200 / 3937)


@pytest.mark.parametrize("extension", ["gpkg", "fgb", "shp", "gdb", "sql"])
def test_a_flat_layer_gains_no_heights(extension):
    source = make_layer("flat.gpkg", {"a": "POLYGON ((0 0,0 4,4 4,0 0))", "b": "MULTIPOLYGON (((5 5,5 9,9 9,5 5)))"})
    assert valid3d("check", source, "-o", f"a.{extension}").err == ""
    if extension == "sql":
        assert "'GEOMETRY',2)" in Path("a.sql").read_text()
    else:
        assert [len(faces_in(row["wkt"])[0][0][0]) for row in rows(f"a.{extension}")] == [2, 2]


def test_heights_are_declared_however_late_they_come():
    flat = {f"a{i}": "POLYGON ((0 0,0 4,4 4,0 0))" for i in range(2000)}
    for path, shapes in ("flat.gpkg", flat), ("late.gpkg", flat | {"last": wkt(HOUSE)}):
        dataset = gdal.OpenEx(f"VALID3D:{make_layer(path, shapes)}")
        assert ogr.GT_HasZ(dataset.GetLayer(0).GetGeomType()) == (shapes is not flat)
        assert [row["name"] for row in dataset.GetLayer(0)] == list(shapes)


@pytest.mark.parametrize("extension", ["shp", "gdb"])
def test_esri_formats_have_one_kind_of_shape(extension):
    tree = "POINT Z (1 2 3)"
    mixed = make_layer("mixed.gpkg", {"tree": tree, "both": collection(tree, wkt(HOUSE))})
    assert valid3d("check", mixed, "-o", f"a.{extension}").err.count("points and lines are left out") == 1
    assert [len(faces_in(row["wkt"])) for row in rows(f"a.{extension}")] == [0, 7]
    assert "output" not in valid3d("check", make_layer("trees.gpkg", {"tree": tree}), "-o", f"b.{extension}").err
    assert rows(f"b.{extension}")[0]["wkt"] == tree


@pytest.mark.parametrize("extension", ["shp", "gdb"])
def test_a_flipped_triangle_stays_flipped_without_the_tags(sources, extension):
    valid3d("check", sources["model"], "-o", f"a.{extension}")
    dataset = gdal.OpenEx(f"a.{extension}", gdal.OF_UPDATE)
    layer = dataset.GetLayer(0)
    layer.DeleteField(layer.FindFieldIndex("v3d_layout", True))
    del layer, dataset
    assert tagged(f"a.{extension}")[-1]["v3d_codes"] == "307"


@pytest.mark.parametrize("shift", [(0, 0, 0), (-8235000.123, 4975000.456, -3.789)])
def test_a_geodatabase_keeps_what_touches_exactly(shift):
    """The cavity's tip lies on a sloping face of the outer shell."""
    outer = pyramid(level(rectangle(0, 0, 9.006, 9.006), 0), (4.503, 4.503, 6.002))
    cavity = inverted(pyramid(level(rectangle(4, 4, 5, 5), 1), (4.503, 2.2515, 3.001)))
    source = write("a.city.json", city({"a": solid(outer, cavity)}, shift))
    valid3d("check", source, "-o", "a.gdb")
    assert [(row["v3d_valid"], row["v3d_codes"]) for row in rows("a.gdb") + rows("VALID3D:a.gdb")] == [(1, "")] * 2


@pytest.mark.parametrize("extension", ["gml", "gdb", "shp"])
def test_no_crs_stays_none_and_any_name_can_be_written(extension):
    model = city({"a": {"geometry": [solid(HOUSE)], "attributes": {"2nd": 1, "m²": 2, "高さ（m）": 3}}})
    valid3d("check", write("3d.city.json", model), "-o", "a.gpkg")
    valid3d("check", "a.gpkg", "-o", f"b.{extension}")
    (row,) = rows(f"VALID3D:b.{extension}")
    assert {2, 3} < set(row.values()) and row["v3d_volume"] == approx(312)
    assert in_one_form(faces_in(row["wkt"])) == in_one_form(HOUSE)


def test_the_faces_of_polygon_shapes_are_written_as_they_were_judged():
    source = make_layer("a.shp", {"house": wkt(HOUSE), "yard": wkt(YARD)}, "ESRI Shapefile")

    def undirected(faces):
        return sorted(sorted(sorted(ring) for ring in face) for face in in_one_form(faces))

    for output in "b.gpkg", "b.fgb", "b.shp":
        valid3d("check", source, "-o", output)
        assert [undirected(faces_in(row["wkt"])) for row in rows(output)] == [undirected(HOUSE), undirected(YARD)]
        assert [(row["v3d_codes"], round(row["v3d_volume"])) for row in rows(f"VALID3D:{output}")] == [
            ("", 312),
            ("", 261),
        ]


# DXF


def entities(path):
    """Each as its pairs of a code and a value."""
    lines = [line.strip() for line in Path(path).read_text().splitlines()]
    found = []
    for code, value in zip(lines[::2], lines[1::2], strict=True):
        found += [[]] if code == "0" else []
        found[-1].append((int(code), value))
    return found


def test_dxf_has_real_faces(sources):
    warnings = valid3d("check", *sources.values(), "-o", "out.dxf").err
    assert len(warnings.splitlines()) == 1 and "faces of over four corners are cut into triangles" in warnings
    for name, (_, content) in SOURCES.items():
        path = place_of("out.dxf", name)[0]
        expected = [row for row in content if row[0]]
        assert [measures(faces_in(row["wkt"])) for row in rows(path)] == [approx(measures(f)) for f, _ in expected]
        assert [row["Layer"] for row in rows(path)] == ["invalid" if codes else "valid" for _, codes in expected]
        if name != "strip":  # whose two solids are in one mesh
            assert [row["v3d_codes"] for row in rows(f"VALID3D:{path}")] == [codes for _, codes in expected], name


def test_dxf_draws_only_the_edges_of_faces_and_has_sound_handles():
    valid3d("check", city_model("a", [(YARD, "")]), "-o", "a.dxf")
    found = entities("a.dxf")
    corners = [int(value) for entity in found if (70, "128") in entity for code, value in entity if 71 <= code <= 74]
    assert sum(corner > 0 for corner in corners) == sum(len(ring) for face in YARD for ring in face) < len(corners)
    seed, *handles = [int(value, 16) for entity in found for code, value in entity if code == 5]
    assert len(set(handles)) == len(handles) and max(handles) < seed


def test_dxf_keeps_layers_points_and_lines_and_passes_over_rows_without_geometry():
    valid3d("check", TOWN, "-o", "town.dxf", "--error-layer")
    assert (len(rows("town.dxf")), len(rows("town_errors.dxf"))) == (12, 10)
    both = collection("LINESTRING Z (0 0 0,1 1 1)", wkt(HOUSE))
    shapes = {"house": wkt(HOUSE), "both": both, "none": None, "tree": "POINT Z (1 2 3)"}
    valid3d("check", make_layer("a.gpkg", shapes, Layer=["Häuser: 1", "sheds", "", "trees"]), "-o", "a.dxf")
    assert [(row["Layer"], row["wkt"].split()[0]) for row in rows("a.dxf")] == [
        ("Häuser_ 1", "POLYHEDRALSURFACE"),
        ("sheds", "POLYHEDRALSURFACE"),
        ("sheds", "LINESTRING"),
        ("trees", "POINT"),
    ]


def test_a_mesh_of_dxf_stays_within_its_sixteen_bits():
    ground = [[level(rectangle(x, y, x + 1, y + 1), 1)] for x in range(200) for y in range(170)]
    valid3d("check", mesh("a", [(ground, "")]), "-o", "a.dxf")
    heads = re.findall(r" 70\n64\n 71\n(\d+)\n 72\n(\d+)", Path("a.dxf").read_text())
    assert sum(int(facets) for _, facets in heads) == len(ground) and max(map(int, sum(heads, ()))) <= 32767


def test_every_fault_can_be_written_to_dxf():
    valid3d("check", *FAULTS, "-o", "a.dxf")
    assert len(list(Path().glob("a*.dxf"))) == len(FAULTS)
    assert "faces are left out" in valid3d("check", DATA / "errors/907.off", "-o", "b.dxf", status=2).err


# Text

TEXTS = ["of:=1+1", "=1+1", "+SUM(A1)", "@a", "-5.25", "0123", 'a;"b"']


def with_texts(texts):
    objects = [{text: {"geometry": [solid(HOUSE)], "attributes": {"note": text, "of:=2": 1}}} for text in texts]
    return write("a.city.jsonl", as_lines(sequence(objects)))


@pytest.mark.parametrize("extension", ["ods", "xlsx"])
def test_text_stays_text_in_a_spreadsheet(extension):
    valid3d("check", with_texts(TEXTS), "-o", f"a.{extension}")
    with zipfile.ZipFile(f"a.{extension}") as archive:
        content = "".join(archive.read(name).decode() for name in archive.namelist() if name.endswith(".xml"))
    assert "table:formula" not in content and "<f>" not in content and "\x01" not in content
    assert all(f">{text}<" in content for text in [*TEXTS[:-1], "of:=2"])


def test_csv_keeps_its_values_and_warns_once_of_formulas():
    warnings = valid3d("check", with_texts(TEXTS), "-o", "a.csv").err
    assert len(warnings.splitlines()) == 1 and "the field 'id'" in warnings and "would run as a formula" in warnings
    with open("a.csv", newline="") as file:
        assert [(row["id"], row["note"]) for row in csv.DictReader(file)] == list(zip(TEXTS, TEXTS))
    assert valid3d("check", with_texts(["-5.25", "+3", "-", "a=b"]), "-o", "b.csv").err == ""


@pytest.mark.parametrize("column", ["WKT", "shape"])
def test_a_repaired_table_has_no_stale_text_of_its_geometry(column):
    write("in.csv", f'name,{column}\nopen,"{wkt(HOUSE[1:])}"\n')
    valid3d("repair", "in.csv", "-o", "out.csv")
    with open("out.csv", newline="") as file:
        (row,) = csv.DictReader(file)
    assert {len(faces_in(text)) for text in row.values() if text.startswith("MULTIPOLYGON")} == {7}
    assert rows("VALID3D:out.csv")[0]["v3d_codes"] == ""


def test_a_table_keeps_the_name_and_the_text_of_its_geometry_column():
    text = f"SRID=28992;{wkt(HOUSE)}"
    valid3d("check", write("in.csv", f'name,shape\nsound,"{text}"\n'), "-o", "out.csv")
    with open("out.csv", newline="") as file:
        assert [row["shape"] for row in csv.DictReader(file)] == [text]


def test_a_repaired_table_whose_column_was_named_by_an_option():
    write("in.csv", f'name,shape\nopen,"{wkt(HOUSE[1:])}"\n')
    valid3d("repair", "in.csv", "--oo", "GEOM_POSSIBLE_NAMES=shape", "-o", "out.csv")
    assert rows("VALID3D:out.csv")[0]["v3d_codes"] == ""
