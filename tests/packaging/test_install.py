"""Installs Valid3D for real, into a throw-away layer over the system's folders, and uses it outside the checkout."""

import os
import re
import shutil
from pathlib import Path

import pytest

from support import BUILD, DATA, ROOT, TOWN, run, write

pytestmark = pytest.mark.skipif(os.geteuid() != 0, reason="only root can install, even into a private mount")

SHIELD = """
mkdir layers && mount -t tmpfs tmpfs layers
for folder in usr etc var; do
    mkdir layers/$folder layers/$folder-work
    mount -t overlay overlay -o lowerdir=/$folder,upperdir=$PWD/layers/$folder,workdir=$PWD/layers/$folder-work /$folder
done
if ogrinfo --format VALID3D >/dev/null 2>&1; then echo "Valid3D is installed already" >&2; exit 1; fi
"""
USE = """
ogr2ogr -f CSV /vsistdout/ VALID3D:shed.gml -select id,v3d_volume
valid3d check town.city.json | head -n 1
/usr/bin/python3 -c 'from osgeo import gdal; d = gdal.OpenEx("VALID3D:town.city.json")
print(d.GetLayer(0).GetFeature(3)["v3d_codes"])'
cc example.c $(pkg-config --cflags --libs valid3d) -o example && ./example
cmake -S . -B user >/dev/null && cmake --build user >/dev/null && user/example | cut -c 1-3
man valid3d | grep -c -e --snap-tol
source "$(dirname "$(command -v valid3d)")/../share/bash-completion/completions/valid3d"
complete_words() { COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _valid3d valid3d; echo "${COMPREPLY[*]}"; }
complete_words valid3d check --overl
complete_words valid3d check --keep ''
"""
PROJECT = """cmake_minimum_required(VERSION 3.20)
project(user C)
find_package(Valid3D 0.1 REQUIRED)
add_executable(example example.c)
target_link_libraries(example Valid3D::valid3d)
"""


def use_after(installation):
    for path in TOWN, DATA / "shed.gml":
        shutil.copy(path, ".")
    write("example.c", re.search(r"```c\n(.*?)```", (ROOT / "docs" / "library.md").read_text(), re.DOTALL).group(1))
    write("CMakeLists.txt", PROJECT)
    plain = {"PATH": "/usr/local/bin:/usr/bin:/usr/sbin", "LANG": "C.UTF-8", "MANWIDTH": "150"}
    lines = run(
        "unshare", "--mount", "bash", "-e", "-c", f"{SHIELD}({installation}) >&2\n{USE}", env=plain
    ).out.splitlines()
    assert lines[1:4] == ["shed,312", "town.city.json: 10 features, 80 faces", "302"]
    assert lines[4].startswith("307 face flipped: ") and lines[5] == "307" and int(lines[6]) > 0
    assert lines[7:] == ["--overlap-tol", "ALL VALID INVALID"]


def test_the_debian_package():
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", "package")
    (package,) = Path("package").glob("*.deb")
    depends = run("dpkg-deb", "--field", package, "Depends").out
    assert all(name in depends for name in ("libgdal", "libgeos", "libproj", "libexpat", "libgmp", "libsimdjson"))
    assert "./usr/share/qgis/python/plugins/valid3d/metadata.txt" in run("dpkg-deb", "--contents", package).out
    use_after(f"dpkg --install {package}")


def test_a_fresh_clone():
    run("git", "clone", "--quiet", ROOT.as_uri(), "clone")
    run("cmake", "-S", "clone", "-B", "clone/build", "-DBUILD_TESTING=OFF", "-DCMAKE_BUILD_TYPE=Debug")
    run("cmake", "--build", "clone/build", "--parallel", "2")
    use_after("cmake --install clone/build && rm -r clone")
