"""One building, one verdict: by every route, and again from each output."""
import pytest
from osgeo import gdal
from qgis import core

from support import rows, run, tagged, valid3d, write
from support.examples import BLOCK, GEOMETRIES, INNER
from support.layers import one_face_a_row
from support.models import building, city, composite, inverted, moved, solid
from support.postgis import has_postgis, running_postgis
from support.qgis import running_qgis

OBJECTS = {str(code): geometry for code, geometry in GEOMETRIES.items()}
OBJECTS |= {"hollow": solid(BLOCK, inverted(INNER)), "member": composite(BLOCK, inverted(INNER), type="MultiSolid")}
OBJECTS |= building("farm", solid(BLOCK), solid(moved(BLOCK, 1)))
CODES = {name: name if name.isdigit() else "" for name in OBJECTS} | {"member": "405", "farm-0": "601", "farm-1": "601"}
INTACT = ["gpkg", "sqlite", "fgb", "shp", "geojson", "gml", "csv"]


@pytest.fixture(scope="module")
def processing(tmp_path_factory):
    with running_qgis(tmp_path_factory.mktemp("profile")) as processing:
        yield processing


def codes(found):
    return {row["id"]: row["v3d_codes"] or "" for row in found}


def in_qgis(processing, layer, selected=None, **more):
    core.QgsProject.instance().addMapLayer(layer)
    layer.selectByIds([feature.id() for feature in layer.getFeatures() if feature["id"] in (selected or [])])
    source = core.QgsProcessingFeatureSourceDefinition(layer.id(), bool(selected))
    output = processing.run("valid3d:checkvalidity", {"INPUT": source, "OUTPUT": "TEMPORARY_OUTPUT", **more})["OUTPUT"]
    return codes(output.getFeatures()), output


def files(path):
    """Each by another route."""
    for extension in INTACT:
        valid3d("check", path, "-o", f"command.{extension}")
        yield f"command.{extension}"
    for style in "MULTIPOLYGON", "POLYHEDRAL":
        run("ogr2ogr", f"{style}.gpkg", path, "-oo", f"GEOMETRY={style}")
        yield f"{style}.gpkg"
    if int(gdal.VersionInfo()) >= 3120000:
        run("gdal", "vector", "check-3d", path, "algorithm.gpkg")
        yield "algorithm.gpkg"


def test_every_route_gives_the_same_codes(processing, monkeypatch):
    path, some = write("a.city.json", city(OBJECTS)), ["302", "403", "farm-1"]
    processing.run("valid3d:checkfile", {"INPUT": path, "OUTPUT": "qgis.gpkg"})
    for output in *files(path), "qgis.gpkg":
        first = codes(rows(output))
        assert first.items() <= CODES.items() and len(first) >= len(CODES) - 2 * output.endswith("fgb"), output
        for again in rows(f"VALID3D:{output}"), tagged(output), rows("VALID3D:out.gpkg"):
            assert codes(again) == first, output

    for source in path, "MULTIPOLYGON.gpkg", "POLYHEDRAL.gpkg", "command.gml", "command.shp":
        layer = core.QgsVectorLayer(source, "a", "ogr")
        found, output = in_qgis(processing, layer)
        assert found == in_qgis(processing, output.clone())[0] == CODES, source
        assert in_qgis(processing, layer, some, REPORT="a.html")[0] == {name: CODES[name] for name in some}
        assert in_qgis(processing, output, some)[0] == {name: CODES[name] for name in some}
        layer.setCrs(core.QgsCoordinateReferenceSystem("EPSG:28992"))
        assert in_qgis(processing, layer)[0] == CODES
        for filtered in layer, output:
            filtered.setSubsetString("id = 'farm-0'")
            assert in_qgis(processing, filtered)[0] == {"farm-0": "601"}

    if has_postgis():
        with running_postgis(monkeypatch):
            valid3d("check", path, "-o", "PG:dbname=city")
            run("ogr2ogr", "PG:dbname=city", path, "-oo", "GEOMETRY=POLYHEDRAL", "-nln", "b")
            for table in "a", "b":
                assert codes(rows("PG:dbname=city", table)) == codes(rows("VALID3D:PG:dbname=city", table)) == CODES

    # Loose faces cannot state a primitive, so these are the models whose faces show it.
    shells = {name: sum(OBJECTS[name].boundaries, []) for name in ("hollow", "302", "306", "307", "405")}
    shells |= {name: OBJECTS[name].boundaries for name in ("102", "104", "201", "202", "205", "206", "207", "208")}
    loose = one_face_a_row("faces.gpkg", shells, 1)
    run("ogr2ogr", "grouped.gpkg", f"VALID3D:{loose}", "-oo", "GROUP_BY=building")
    processing.run("valid3d:checkvalidity", {"INPUT": loose, "GROUP_BY": "building", "OUTPUT": "drawn.gpkg"})
    tagged(loose, "--group-by", "building")
    for found in map(rows, ["out.gpkg", "grouped.gpkg", "drawn.gpkg", "VALID3D:drawn.gpkg"]):
        assert {(row["building"], row["v3d_codes"] or "") for row in found} == {(name, CODES[name]) for name in shells}
