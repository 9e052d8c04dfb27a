"""Runs the built command and GDAL's tools, in the test's own folder."""
import json
import os
import subprocess
import time
from pathlib import Path

from support.models import city

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "autotest_data"
TOWN = DATA / "town.city.json"
SHARED = ROOT.parent / "shared"  # public data that is not ours to commit
BUILD = Path(os.environ.get("VALID3D_BUILD", ROOT / "build"))
IS_SANITIZED = "ASAN_OPTIONS" in os.environ or "TSAN_OPTIONS" in os.environ
VALID3D = BUILD / "bin" / "valid3d"
PLUGINS = BUILD / "gdalplugins"


def plain_environment(environment=os.environ):
    """Under a sanitizer, our own program must not leak."""
    return {name: value for name, value in environment.items() if name not in ("LD_PRELOAD", "ASAN_OPTIONS")}


def run(*words, status=0, **options):
    """Run a program, and insist on its exit status unless that is None."""
    options.setdefault("env", dict(os.environ))
    if words[0] == VALID3D:
        options["env"] = plain_environment(options["env"])
    done = subprocess.run([str(word) for word in words], capture_output=True, timeout=300, **options)
    done.out, done.err = (text.decode(errors="replace") for text in (done.stdout, done.stderr))
    assert "Sanitizer" not in done.err and "runtime error" not in done.err, done.err
    assert status is None or done.returncode == status, done.err
    return done


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def valid3d(*words, **options):
    return run(VALID3D, *words, **options)


def report(*words, is_empty=False, **options):
    """Check, and return the JSON report. One on no face at all is valid too, so a test must ask for that."""
    valid3d("check", *words, "--report", "report.json", **options)
    document = json.loads(Path("report.json").read_text(encoding="utf-8"))
    assert (document["totals"]["faces"] == 0 and not document["all_errors"]) == is_empty
    return document


def write(name, content):
    if not isinstance(content, (str, bytes)):
        content = json.dumps(content)
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def codes(feature):
    return sorted({error["code"] for error in feature["errors"]})


def codes_by_id(document):
    return {feature["id"]: codes(feature) for feature in document["features"]}


def judge_all(objects, *options, **layout):
    """Check city objects, given by id, and return their entries in the report."""
    return {f["id"]: f for f in report(write("model.city.json", city(objects, **layout)), *options)["features"]}


def judge(geometry, *options, **layout):
    return judge_all({"it": geometry}, *options, **layout)["it"]


def rows(path, layer=0, **options):
    """Read a layer through GDAL, as dictionaries that include 'fid' and 'wkt'. It must have some."""
    from osgeo import gdal

    gdal.UseExceptions()
    dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR, open_options=[f"{key}={value}" for key, value in options.items()])
    found = [as_row(feature) for feature in dataset.GetLayer(layer)]
    assert found, f"{path} has no rows"
    return found


def as_row(feature):
    geometry = feature.GetGeometryRef()
    return {**feature.items(), "fid": feature.GetFID(), "wkt": geometry.ExportToIsoWkt() if geometry else None}


def make_layer(path, geometries, driver="GPKG", crs="EPSG:7415", layer="things", **columns):
    """Write WKT geometries, with a field 'name' and the given columns of text."""
    from osgeo import gdal, ogr, osr

    gdal.UseExceptions()
    dataset = (
        gdal.OpenEx(path, gdal.OF_UPDATE)
        if Path(path).exists()
        else gdal.GetDriverByName(driver).Create(path, 0, 0, 0, gdal.GDT_Unknown)
    )
    system = osr.SpatialReference()
    system.SetFromUserInput(crs)
    system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    target = dataset.CreateLayer(layer, system, ogr.wkbUnknown)
    columns = {"name": list(geometries), **columns}
    for name in columns:
        target.CreateField(ogr.FieldDefn(name))
    target.StartTransaction()
    for i, text in enumerate(geometries.values()):
        feature = ogr.Feature(target.GetLayerDefn())
        for name, values in columns.items():
            feature[name] = values[i]
        feature.SetGeometry(text and ogr.CreateGeometryFromWkt(text))
        target.CreateFeature(feature)
    target.CommitTransaction()
    return path


def as_lines(documents):
    return "".join(json.dumps(document) + "\n" for document in documents)


def failure(*words, **options):
    """The one error in the input."""
    document = report(*words, status=2, **options)
    (error,) = document["dataset_errors"]
    assert error["code"] in document["all_errors"] and document["validity"] is False
    return f"{error['code']} {error['info']}"


def tagged(path, *options, **more):
    valid3d("check", path, "-o", "out.gpkg", "--overwrite", *options, **more)
    return rows("out.gpkg")


TOWN_CODES = {
    "bakery": "",
    "school": "",
    "barn": "302",
    "inn": "203",
    "kiosk": "405",
    "tower": "306",
    "mill": "307",
    "terrace": "",
    "terrace-0": "",
    "terrace-1": "",
    "farm": "",
    "farm-0": "601",
    "farm-1": "601",
    "square": "",
}
