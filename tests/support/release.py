"""What a release promises: its interface, as lines of text, and files as it writes them.

Running this with a version stores those of the build in VALID3D_BUILD, in autotest_data/released.
"""
import json
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from support import BUILD, DATA, PLUGINS, TOWN, VALID3D, report, run, valid3d

FOLDERS = sorted((DATA / "released").glob("*"))


def missing(listing, lines):
    promised = set(listing.read_text(encoding="utf-8").splitlines())
    assert promised
    return sorted(promised - set(lines))


def library_interface():
    for line in run("nm", "-D", "--defined-only", BUILD / "lib" / "libvalid3d.so.0").out.splitlines():
        if line.split()[-1].startswith("v3d_"):
            yield f"symbol {line.split()[-1]}"
    source = Path(re.search("Valid3D_SOURCE_DIR:STATIC=(.*)", (BUILD / "CMakeCache.txt").read_text())[1])
    header = re.sub(r"/\*.*?\*/|#[^\n]*", " ", (source / "core" / "valid3d.h").read_text(), flags=re.DOTALL)
    header = " ".join(header.split())
    yield from (f"function {declaration}" for declaration in re.findall("V3D_API (.*?);", header))
    yield from (f"constant {constant}" for constant in re.findall(r"V3D_\w+ = \d+", header))
    for name, members in re.findall(r"struct (\w+) \{(.*?); \}", header):
        yield from (f"struct {name} {place}:{member}" for place, member in enumerate(members.split(";")))


def command_interface():
    yield from (f"command {name}" for name in re.findall(r"^  valid3d (\S+)", valid3d("--help").out, re.MULTILINE))
    for command in "check", "topology", "merge", "serve":
        for letter, name in re.findall(r"^  (-\w)?,? *(--[\w-]+)", valid3d(command, "--help").out, re.MULTILINE):
            yield from (f"flag {command} {flag}" for flag in (letter, name) if flag)
    yield from (f"code {line}" for line in valid3d("--listerrors").out.splitlines())


def fields_of(kind, path, *options):
    from osgeo import gdal

    dataset = gdal.OpenEx(f"VALID3D:{path}", open_options=list(options))
    for layer in map(dataset.GetLayer, range(dataset.GetLayerCount())):
        yield from (f"field {kind} {layer.GetName()}.{field.name} {field.GetTypeName()}" for field in layer.schema)


def driver_interface():
    from osgeo import gdal

    for option in ElementTree.fromstring(gdal.GetDriverByName("VALID3D").GetMetadataItem("DMD_OPENOPTIONLIST")):
        yield f"option {option.get('name')} {option.get('type')} {option.get('default', '')}".rstrip()
        yield from (f"option {option.get('name')} takes {value.text}" for value in option)
    valid3d("topology", "build", TOWN, "-o", "tables.gpkg", "--skip-invalid", "--overwrite")
    yield from fields_of("tagged", TOWN, "ERROR_LAYER=YES")
    yield from fields_of("built", TOWN, "TOPOLOGY=BUILD", "SKIP_INVALID=YES")
    yield from fields_of("checked", "tables.gpkg", "TOPOLOGY=CHECK")
    yield from fields_of("exported", "tables.gpkg", "TOPOLOGY=EXPORT")


def keys_of(value, path="key "):
    for key, inner in value.items() if isinstance(value, dict) else []:
        yield path + key
        yield from keys_of(inner, f"{path}{key}.")
    for inner in value if isinstance(value, list) else []:
        yield from keys_of(inner, path)


def report_interface():
    """Keys come and go with what there is to say, so it takes several runs to see them all."""
    errors = DATA / "errors"
    examples = [path for path in sorted(errors.glob("*")) if path.suffix != ".sqlite"]
    yield from keys_of(report(*examples, DATA / "shed.gml", status=2))
    yield from keys_of(report(errors / "104.city.json", "--ignore", "104", "--lod", "2", "-p", "Solid"))
    yield from keys_of(report(errors / "801.xml", "--clash"))
    yield from keys_of(report(DATA / "shed.gml", "--snap-tol", "99"))
    yield from keys_of(report(DATA / "apartments_wrong.xml", "--cadastre"))
    valid3d("check", TOWN, "--output-dir", "keys", "-r", "merged.json")
    for path in Path("merged.json"), *Path("keys").glob("*.json"):
        yield from keys_of(json.loads(path.read_text()))
    yield from keys_of(report(*Path("keys").glob("*.gpkg")))


def interface():
    return [*library_interface(), *command_interface(), *driver_interface(), *report_interface()]


def qgis_interface():
    from qgis.core import QgsApplication

    for algorithm in QgsApplication.processingRegistry().providerById("valid3d").algorithms():
        for parameter in algorithm.parameterDefinitions():
            start = f"{algorithm.id()} {parameter.name()}"
            yield f"{start} {parameter.type()}"
            if parameter.type() == "enum":  # models store the number
                yield from (f"{start} {number} is {choice}" for number, choice in enumerate(parameter.options()))
        yield from (f"{algorithm.id()} gives {output.name()}" for output in algorithm.outputDefinitions())


def algorithm_interface():
    usage = json.loads(run("gdal", "vector", "check-3d", "--json-usage").out)
    arguments = usage["input_arguments"] + usage["input_output_arguments"]
    return [f"check-3d --{argument['name']}" for argument in arguments]


def store_files(folder):
    """Inputs have short names, since reports hold them."""
    Path("tiles").mkdir()
    for name in TOWN.name, "pair.city.jsonl":
        shutil.copy(DATA / name, "tiles")
        valid3d("check", f"tiles/{name}", "-o", folder / name)
    valid3d("check", f"tiles/{TOWN.name}", "-o", folder / "town.gpkg", "--error-layer", "-r", folder / "report.json")
    valid3d("topology", "build", f"tiles/{TOWN.name}", "-o", folder / "topology.gpkg", "--skip-invalid")
    run(VALID3D, "check", "tiles", "--output-dir", folder / "tiles")


def store(folder):
    from support.qgis import running_qgis

    def write_lines(name, lines):
        (folder / name).write_text("".join(f"{line}\n" for line in sorted(set(lines))), encoding="utf-8")

    if shutil.which("gdal"):  # a second run, under a GDAL that has algorithms, adds only these
        return write_lines("gdal.txt", algorithm_interface())
    folder.mkdir(parents=True)
    store_files(folder)
    write_lines("interface.txt", interface())
    with running_qgis(Path.cwd()):
        write_lines("qgis.txt", qgis_interface())


if __name__ == "__main__":
    os.environ["GDAL_DRIVER_PATH"] = str(PLUGINS)
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        store(DATA / "released" / sys.argv[1])
