"""All that a program can depend on in the build, as lines of text. A later build may add lines, and may lose none."""
import ctypes
import dataclasses
import http.client
import importlib
import inspect
import json
import re
import sys
import zipfile
from contextlib import closing
from pathlib import Path
from urllib.parse import quote
from xml.etree import ElementTree

from support import BUILD, DATA, TOWN, make_layer, report, run, valid3d, write
from support.layers import BUILDINGS
from support.models import box, city, moved, solid
from support.server import serving

SOURCE = Path(re.search("Valid3D_SOURCE_DIR:STATIC=(.*)", (BUILD / "CMakeCache.txt").read_text())[1])
ON_GROUND = DATA / "errors" / "821.city.json"
# A value for each option that has no default, and for each flag that would not take "YES".
SAMPLES = {
    "DIALECT": "OGRSQL",
    "EXEMPT": "1 = 0",
    "GROUP_BY": "id",
    "IGNORE": "204",
    "LCO": "FID=number",
    "LOD": "2",
    "ONLY": "302",
    "ONLY_LAYER": "things",
    "OO": "LIST_ALL_TABLES=NO",
    "PROFILE": "plateau",
    "RULES": "all",
    "SQL": "SELECT * FROM things",
    "SRS": "EPSG:7415",
    "TERRAIN": "self",
    "THREADS": "1",
}


def library_interface():
    for line in run("nm", "-D", "--defined-only", BUILD / "lib" / "libvalid3d.so.0").out.splitlines():
        if line.split()[-1].startswith("v3d_"):
            yield f"symbol {line.split()[-1]}"
    header = re.sub(r"/\*.*?\*/|#[^\n]*", " ", (SOURCE / "core" / "valid3d.h").read_text(), flags=re.DOTALL)
    header = " ".join(header.split())
    yield from (f"function {declaration}" for declaration in re.findall("V3D_API (.*?);", header))
    yield from (f"constant {constant}" for constant in re.findall(r"V3D_\w+ = \d+", header))
    for name, members in re.findall(r"struct (\w+) \{(.*?); \}", header):
        yield from (f"struct {name} {place}:{member}" for place, member in enumerate(members.split(";")))


def flags_of(command):
    """Pairs of a letter, which may be empty, and a name."""
    return re.findall(r"^  (-\w)?,? *(--[\w-]+)", valid3d(command, "--help").out, re.MULTILINE)


def command_interface():
    commands = re.findall(r"^  valid3d (\S+)", valid3d("--help").out, re.MULTILINE)
    yield from (f"command {name}" for name in commands)
    for command in set(commands) - {"explain", "--version"}:
        yield from (f"flag {command} {flag}" for pair in flags_of(command) for flag in pair if flag)
    yield from (f"command topology {verb}" for verb in re.findall(r"topology (\w+) ", valid3d("topology", "-h").out))
    yield from (f"code {line}" for line in valid3d("--listerrors").out.splitlines())


def dask_interface():
    usage = run(sys.executable, SOURCE / "algorithms" / "dask" / "valid3d_dask.py", "--help").out
    return [f"valid3d-dask {flag}" for flag in re.findall(r"(?:^  |, )(--?[\w-]+)", usage, re.MULTILINE)]


def open_options():
    from osgeo import gdal

    return ElementTree.fromstring(gdal.GetDriverByName("VALID3D").GetMetadataItem("DMD_OPENOPTIONLIST"))


def option_samples():
    """Each open option, with a value that it takes."""
    return {it.get("name"): it.get("default") or SAMPLES.get(it.get("name"), "1") for it in open_options()}


def job_takes(name, value):
    library = ctypes.CDLL(str(BUILD / "lib" / "libvalid3d.so.0"))
    library.v3d_job_new.restype = ctypes.c_void_p
    job = ctypes.c_void_p(library.v3d_job_new())
    status = library.v3d_job_set_option(job, name.encode(), value.encode())
    library.v3d_job_free(job)
    return status == 0


def job_interface():
    """No call lists the names that a job takes, so it is offered those of the driver and of the command."""
    flags = [name[2:].upper().replace("-", "_") for _, name in flags_of("topology")]
    samples = {name: SAMPLES.get(name, "YES") for name in [*flags, "TITLE"]} | option_samples()
    assert not job_takes("NO_SUCH_OPTION", "YES")
    for name, value in samples.items():
        spellings = name, name.lower(), name.lower().replace("_", "-")
        yield from (f"job takes {spelling}" for spelling in spellings if job_takes(spelling, value))


def profile_interface():
    from osgeo import gdal

    gdal.UseExceptions()
    make_layer("profiled.gpkg", BUILDINGS, id=list(BUILDINGS))
    for name, value in option_samples().items():
        write("profile.txt", f"{name} = {value}\n")
        if opens("profiled.gpkg", "PROFILE=profile.txt") or opens(ON_GROUND, "PROFILE=profile.txt"):
            yield f"profile takes {name}"
    assert not opens("profiled.gpkg", "PROFILE=absent")
    yield from (f"profile {name}" for name in ("plateau", "simulation") if opens(TOWN, f"PROFILE={name}"))


def opens(path, option):
    from osgeo import gdal

    try:
        return gdal.OpenEx(f"VALID3D:{path}", open_options=[option]) is not None
    except RuntimeError:
        return False


def python_package():
    zipfile.ZipFile(BUILD / "valid3d-qgis.zip").extractall("package")
    sys.path.insert(0, str(Path("package").resolve()))
    return importlib.import_module("valid3d")


def parameters_of(start, function):
    """A line for each, so that optional ones may be added at the end, and a line that names all that are required."""
    required = []
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        kind, has_default = parameter.kind, parameter.default is not parameter.empty
        where = f" at {place}" if kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD) else ""
        yield f"{start} takes {parameter.name}{where} as {kind.name}" + f" = {parameter.default!r}" * has_default
        if not has_default and kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            required.append(parameter.name)
    yield f"{start} requires ({', '.join(required)})"


def python_interface():
    package = python_package()
    for name in package.__all__:
        start, item = f"python {name}", getattr(package, name)
        if inspect.isfunction(item):
            yield from parameters_of(start, item)
            continue
        for base in item.__mro__:
            if base.__module__ == "builtins" or base.__name__ in package.__all__:
                yield f"{start} is {base.__name__}"
        if dataclasses.is_dataclass(item):
            members = [field.name for field in dataclasses.fields(item)] + dir(item)
            yield from (f"{start} has {member}" for member in members if member[0] != "_" or member == "__bool__")


def route_interface():
    def answer(method, path, body=None):
        with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=120)) as connection:
            connection.request(method, path, body)
            response = connection.getresponse()
            response.read()
            return response.status, response.headers.get_content_type()

    model = ON_GROUND.read_bytes()
    with serving() as port:
        for method, path in ("GET", "/"), ("GET", "/style.css"), ("HEAD", "/"):
            yield "route {} {} {} {}".format(method, path, *answer(method, path))
        for path in "/check", "/check?format=json", "/check?format=html", "/check?name=a.city.json", "/repair":
            yield "route POST {} {} {}".format(path, *answer("POST", path, model))
        for name, value in option_samples().items():  # EXEMPT needs CLASH
            if answer("POST", f"/check?clash=yes&{name.lower()}={quote(value)}", model)[0] == 200:
                yield f"route POST /check takes {name.lower()}"


def fields_of(kind, path, *options):
    from osgeo import gdal

    dataset = gdal.OpenEx(f"VALID3D:{path}", open_options=list(options))
    for layer in map(dataset.GetLayer, range(dataset.GetLayerCount())):
        yield from (f"field {kind} {layer.GetName()}.{field.name} {field.GetTypeName()}" for field in layer.schema)


def driver_interface():
    for option in open_options():
        yield f"option {option.get('name')} {option.get('type')} {option.get('default', '')}".rstrip()
        yield from (f"option {option.get('name')} takes {value.text}" for value in option)
    valid3d("topology", "build", TOWN, "-o", "tables.gpkg", "--skip-invalid", "--overwrite")
    yield from fields_of("tagged", TOWN, "ERROR_LAYER=YES")
    yield from fields_of("repaired", TOWN, "REPAIR=YES")
    yield from fields_of("wrapped", make_layer("wrapped.gpkg", BUILDINGS), "REPAIR=YES", "ERROR_LAYER=YES")
    yield from fields_of("built", TOWN, "TOPOLOGY=BUILD", "SKIP_INVALID=YES")
    yield from fields_of("checked", "tables.gpkg", "TOPOLOGY=CHECK")
    yield from fields_of("exported", "tables.gpkg", "TOPOLOGY=EXPORT")


def keys_of(value, path="key "):
    for key, inner in value.items() if isinstance(value, dict) else []:
        yield path + ("CODE" if key.isdigit() else key)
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
    yield from keys_of(report(TOWN, errors / "306.city.json", "--repair"))
    yield from keys_of(report(DATA / "wedge.obj", "--units", "mm", "--axes", "EAST_NORTH"))
    thresholds = [f"--{name}-tol=1" for name in "terrain wall slope sliver fit depth height crack extent".split()]
    deliveries = [*errors.glob("6[56]?.*"), *errors.glob("82?.*")]
    yield from keys_of(report(*deliveries, "--profile=plateau", "--rules=all", "--terrain=self", *thresholds))
    crowd = city({str(i): solid(moved(box(), i / 1000)) for i in range(260)})
    yield from keys_of(report(write("crowd.city.json", crowd), "--clash"))
    valid3d("topology", "check", errors / "859.sqlite", "-r", "topology.json")
    yield from keys_of(json.loads(Path("topology.json").read_text()))
    valid3d("check", TOWN, "--output-dir", "keys", "-r", "merged.json")
    for path in Path("merged.json"), *Path("keys").glob("*.json"):
        yield from keys_of(json.loads(path.read_text()))
    yield from keys_of(report(*Path("keys").glob("*.gpkg")))


def interface():
    parts = library_interface, job_interface, command_interface, driver_interface, profile_interface
    return [line for part in (*parts, report_interface, python_interface, route_interface) for line in part()]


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
    for name in "check-3d", "repair-3d":
        usage = json.loads(run("gdal", "vector", name, "--json-usage").out)
        for argument in usage["input_arguments"] + usage["input_output_arguments"]:
            start = f"{name} --{argument['name']}"
            yield start
            yield f"{start} is {argument['type']}"
            yield from (f"{start} takes {choice}" for choice in argument.get("choices", []))
