"""What a dataset passes on besides features, reading across its layers, and folders as datasets."""
import shutil
from pathlib import Path

import pytest
from osgeo import gdal, ogr

from support import DATA, TOWN, as_row, failure, make_layer, rows, run, valid3d, write
from support.examples import BLOCK
from support.layers import BUILDINGS
from support.markup import polygon
from support.models import moved, wkt

gdal.UseExceptions()


def opened(path, *options):
    return gdal.OpenEx(f"VALID3D:{path}", gdal.OF_VECTOR, open_options=list(options))


def test_the_files_of_a_dataset():
    run("ogr2ogr", "a.shp", make_layer("a.gpkg", BUILDINGS))
    assert sorted(opened("a.shp").GetFileList()) == ["a.dbf", "a.prj", "a.shp", "a.shx"]
    assert opened(TOWN).GetFileList() == [str(TOWN)]


def test_field_domains_pass_through():
    source = gdal.OpenEx(make_layer("a.gpkg", BUILDINGS), gdal.OF_UPDATE)
    roofs = {"1000": "flat", "1030": "gabled"}
    source.AddFieldDomain(ogr.CreateCodedFieldDomain("roofs", "", ogr.OFTString, ogr.OFSTNone, roofs))
    field = ogr.FieldDefn("roof")
    field.SetDomainName("roofs")
    source.GetLayer(0).CreateField(field)
    del source
    run("ogr2ogr", "b.gpkg", "VALID3D:a.gpkg")
    for dataset in opened("a.gpkg"), gdal.OpenEx("b.gpkg"):
        assert dataset.GetFieldDomainNames() == ["roofs"] and dataset.GetFieldDomain("roofs").GetEnumeration() == roofs
        assert dataset.GetLayer(0).schema[1].GetDomainName() == "roofs"
    assert not opened(TOWN).GetFieldDomainNames() and opened(TOWN).GetFieldDomain("roofs") is None


def test_a_dataset_is_read_across_its_layers_and_again():
    dataset = opened(make_layer("a.gpkg", BUILDINGS), "ERROR_LAYER=YES")
    for _ in range(2):
        found = []
        while (pair := dataset.GetNextFeature())[0] is not None:
            found.append((pair[1].GetName(), pair[0].GetFID()))
        assert found == [("things", fid) for fid in (1, 2, 3, 4)] + [("things_errors", fid) for fid in (1, 2)]
        dataset.ResetReading()


def test_an_error_is_found_by_its_fid_and_the_reading_goes_on():
    dataset, whole = opened(TOWN, "ERROR_LAYER=YES"), rows(f"VALID3D:{TOWN}", 1, ERROR_LAYER="YES")
    errors = dataset.GetLayer(1)
    assert as_row(errors.GetNextFeature()) == whole[0]
    assert [as_row(errors.GetFeature(fid)) for fid in (10, 1, 4)] == [whole[9], whole[0], whole[3]]
    assert [errors.GetFeature(fid) for fid in (0, 11, 12)] == [None] * 3
    assert as_row(errors.GetNextFeature()) == whole[1]


def test_a_folder_of_shapefiles_names_what_it_does_not_open():
    Path("all/deeper").mkdir(parents=True)
    for name in "all/a.shp", "all/b.shp":
        run("ogr2ogr", name, make_layer(f"{Path(name).stem}.gpkg", BUILDINGS), "-lco", "SHPT=MULTIPATCH")
    assert run("ogr2ogr", "first.gpkg", "VALID3D:all").err == ""
    assert [[row["v3d_codes"] for row in rows("first.gpkg", name)] for name in "ab"] == [["", "302", "203", ""]] * 2
    shutil.copy(DATA / "wedge.off", "all")
    run("ogr2ogr", "all/deeper/a.shp", "all/a.shp")
    told = run("ogr2ogr", "second.gpkg", "VALID3D:all").err.splitlines()
    assert len(told) == 2 and "deeper/a.shp: it is another dataset" in told[0] and "wedge.off: it is another" in told[1]


def test_several_geometry_fields_are_all_written_or_refused():
    path = write("two.csv", f'n,_WKTa,_WKTb\n1,"{wkt(BLOCK)}","{wkt(BLOCK[1:])}"\n')
    assert "several geometry fields; use a format that takes them" in failure(path, "-o", "a.gpkg")
    assert not Path("a.gpkg").exists()
    valid3d("check", path, "-o", "a.sqlite")
    dataset = gdal.OpenEx("a.sqlite")
    (feature,) = dataset.GetLayer(0)
    assert [feature.GetGeomFieldRef(i).GetGeometryCount() for i in (0, 1)] == [6, 5] and feature["v3d_codes"] == "302"


@pytest.mark.parametrize("name", ["a.gpkg", "a.fgb", "a.geojson"])
def test_capabilities_are_those_of_the_source_unless_verdicts_are_needed(name):
    make_layer("in.gpkg", {"it": wkt(BLOCK), "open": wkt(moved(BLOCK[1:], 9))})
    run("ogr2ogr", name, "in.gpkg", "-nlt", "MULTIPOLYGONZ")
    plain, tagged, kept = gdal.OpenEx(name), opened(name), opened(name, "KEEP=VALID")
    for capability in ogr.OLCFastFeatureCount, ogr.OLCFastGetExtent:
        assert tagged.GetLayer(0).TestCapability(capability) == plain.GetLayer(0).TestCapability(capability)
        assert not kept.GetLayer(0).TestCapability(capability)
    assert kept.GetLayer(0).GetExtent() == (0, 4, 0, 4) and not tagged.GetLayer(0).TestCapability(ogr.OLCRandomWrite)


def test_a_further_column_that_was_found_by_its_content_stays_text():
    path = write("two.csv", f'a,b\n"{wkt(BLOCK)}","{wkt(BLOCK[1:])}"\n')
    assert "stay text" in valid3d("check", path, "-o", "a.gpkg").err
    assert [(row["v3d_codes"], row["b"]) for row in rows("a.gpkg")] == [("302", wkt(BLOCK[1:]))]


def test_plain_gml_in_which_only_some_features_have_an_id_is_written():
    roof = polygon(BLOCK[1]).replace("<gml:posList>", '<gml:posList srsDimension="3">')
    member = f"<gml:featureMember><Roof><geom>{roof}</geom></Roof></gml:featureMember>"
    member = member.replace("<Roof>", '<Roof gml:id="a">') + member
    write("a.gml", f'<FeatureCollection xmlns:gml="http://www.opengis.net/gml/3.2">{member}</FeatureCollection>')
    valid3d("check", "a.gml", "-o", "b.gpkg")
    assert [row["gml_id"] for row in rows("b.gpkg")] == ["a", None]
