"""The wheel and the QGIS zip, installed as users do, outside the checkout and with no other Valid3D."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest

from support import BUILD, ROOT, TOWN, make_layer, run, write
from support.layers import BUILDINGS

PLAIN = {"PATH": "/usr/bin:/bin", "LANG": "C.UTF-8", "QT_QPA_PLATFORM": "offscreen"}
USE = """import valid3d
print([feature.id for feature in valid3d.check("town.city.json") if not feature.valid][0])
print(valid3d.repair_file("town.city.json", "fixed.city.json").repaired, valid3d.run("fixed.city.json").invalid)
print(valid3d.validate("POLYGON ((0 0,9 0,9 9,0 9,0 0),(1 1,1 12,2 2,1 1))").codes)
"""
IN_QGIS = """import sys
sys.path += ["/usr/share/qgis/python", "/usr/share/qgis/python/plugins"]
{first}
from osgeo import gdal
from qgis import core, utils
application = core.QgsApplication([], True, "profile")
application.initQgis()
from pyplugin_installer.unzip import unzip
plugins = core.QgsApplication.qgisSettingsDirPath() + "python/plugins"
unzip("valid3d-qgis.zip", plugins)
utils.plugin_paths = [plugins]
sys.path.insert(0, plugins)
utils.updateAvailablePlugins()
assert gdal.GetDriverByName("VALID3D") is None
assert utils.loadPlugin("valid3d") and utils.startProcessingPlugin("valid3d")
import processing, valid3d
from valid3d.toolbox import loading
print(processing.run("valid3d:checkfile", {{"INPUT": "town.city.json"}})["INVALID_COUNT"])
print(processing.run("valid3d:repair", {{"INPUT": "in.gpkg", "OUTPUT": "memory:"}})["FIXED_COUNT"])
item = loading.BrowserItems().createDataItem("town.city.json", None)
assert item.handleDoubleClick() and loading.DropHandler().handleFileDrop("town.city.json")
loading.DropHandler().handleCustomUriDrop(item.mimeUris()[0])
print({{(it.featureCount(), it.renderer().type()) for it in core.QgsProject.instance().mapLayers().values()}})
print(valid3d.run("town.city.json").invalid, "profile" in valid3d.__file__, flush=True)
import os; os._exit(0)
"""


@pytest.fixture(scope="module")
def wheel():
    return run(sys.executable, ROOT / "packaging" / "bundles.py", "wheel", BUILD).out.strip()


def install(source):
    shutil.copy(TOWN, ".")
    run(sys.executable, "-m", "venv", "fresh", env=PLAIN)
    run("fresh/bin/pip", "install", "--no-index", source, env=PLAIN)
    assert run("fresh/bin/python", "-c", USE, env=PLAIN).out.split() == ["barn", "6", "0", "[201]"]


def test_the_wheel_needs_nothing_else(wheel):
    install(shutil.copy(wheel, "."))
    (geos,) = Path("fresh").resolve().rglob("libgeos_c-valid3d.so")
    alone = PLAIN | {"VALID3D_GEOS": str(geos), "VALID3D_GDAL": "/absent", "VALID3D_PROJ": "/absent"}
    os.remove("fixed.city.json")
    lines = run("fresh/bin/python", "-c", USE + "print(open('/proc/self/maps').read())", env=alone).out
    assert "[201]" in lines and not re.search("/usr/.*lib(geos|gmp|simdjson|proj|gdal)", lines)


def test_the_examples_of_the_manual(wheel):
    install(wheel)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text(), re.DOTALL)
    (packages,) = Path("fresh").resolve().rglob("site-packages")
    make_layer("buildings.gpkg", BUILDINGS)
    os.remove("fixed.city.json")
    assert "[302]" in run(sys.executable, write("it.py", "".join(blocks)), env=PLAIN | {"PYTHONPATH": packages}).out


def test_pip_builds_from_a_git_url():
    install(f"git+{ROOT.as_uri()}")


@pytest.mark.parametrize("has_wheel", [False, True])
def test_the_zip_in_an_empty_profile(wheel, has_wheel):
    for path in TOWN, BUILD / "valid3d-qgis.zip":
        shutil.copy(path, ".")
    make_layer("in.gpkg", BUILDINGS)
    if has_wheel:
        run(sys.executable, "-m", "zipfile", "-e", wheel, "site")
    first = "sys.path.append('site'); import valid3d" if has_wheel else ""
    lines = run(sys.executable, "-c", IN_QGIS.format(first=first), env=PLAIN | {"HOME": os.getcwd()}).out.splitlines()
    assert lines == ["7", "2", "{(14, 'categorizedSymbol')}", f"6 {not has_wheel}"]
