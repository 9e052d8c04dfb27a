"""Makes the wheel and the QGIS zip, which hold the same package. It is also what pip calls to build from source."""

import argparse
import base64
import hashlib
import platform
import re
import shutil
import subprocess
import sysconfig
import tempfile
import zipfile
from pathlib import Path
from typing import Any, Iterator

ROOT = Path(__file__).resolve().parents[1]
VERSION = re.findall(r'#define V3D_VERSION "(.*)"', (ROOT / "core" / "valid3d.h").read_text(encoding="utf-8"))[0]
METADATA = f"""Metadata-Version: 2.1
Name: valid3d
Version: {VERSION}
Summary: ISO 19107 validation and repair of 3D geometry
License: MIT
Requires-Python: >=3.9
Classifier: Typing :: Typed
"""
# The libraries that a machine may lack, with their Debian packages.
CARRIED = {"libsimdjson": "libsimdjson-dev", "libgmp": "libgmp-dev", "libexpat": "libexpat1-dev"}
CARRIED |= {"libgeos_c": "libgeos-dev", "libgeos": "libgeos-dev"}
Files = dict[str, bytes]


def files_in(folder: Path, under: str) -> Files:
    paths = (path for path in sorted(folder.rglob("*")) if path.is_file() and "__pycache__" not in path.parts)
    return {f"{under}/{path.relative_to(folder).as_posix()}": path.read_bytes() for path in paths}


def needs_of(library: Path) -> Iterator[tuple[str, Path]]:
    listed = subprocess.check_output(["ldd", library], text=True)
    for needed, stem, path in re.findall(r"(([\w+]+)\.so\S*) => (/\S+)", listed):
        if stem in CARRIED:
            yield needed, Path(path)


def carry(library: Path, folder: Path, name: str) -> None:
    """What it needs gets names of its own, so that the host's other modules never get our copies."""
    copy = shutil.copyfile(library, folder / name)
    for needed, path in needs_of(library) if shutil.which("patchelf") else []:
        stem = needed.split(".")[0]
        carry(path, folder, f"{stem}-valid3d.so")
        subprocess.run(["patchelf", "--replace-needed", needed, f"{stem}-valid3d.so", copy], check=True)
    if shutil.which("patchelf"):
        for change in ["--set-soname", name], ["--set-rpath", "$ORIGIN"]:
            subprocess.run(["patchelf", *change, copy], check=True)
    stem = name.split("-")[0]
    licence = Path("/usr/share/doc", CARRIED.get(stem, "none"), "copyright")
    if licence.is_file():
        shutil.copyfile(licence, folder / f"{stem}.copyright")


def linux_files(build: Path, with_geos: bool) -> Files:
    with tempfile.TemporaryDirectory() as folder:
        carry(build / "lib" / "libvalid3d.so.0", Path(folder), "libvalid3d.so.0")
        geos = re.findall("pkgcfg_lib_GEOS_geos_c:FILEPATH=(.*)", (build / "CMakeCache.txt").read_text("utf-8"))
        if with_geos and shutil.which("patchelf"):
            carry(Path(geos[0]), Path(folder), "libgeos_c-valid3d.so")
        return files_in(Path(folder), f"valid3d/native/linux-{platform.machine()}")


def windows_files(installed: Path, with_geos: bool) -> Files:
    """`installed` is the folder that the zip for Windows holds."""
    libraries = "libvalid3d" + ("|libgeos|libgeos_c|libstdc...6|libgcc_s_seh-1|libwinpthread-1" if with_geos else "")
    licences = "expat|gmp|simdjson|gcc|mingw-w64|three" + ("|geos" if with_geos else "")
    files = files_in(installed / "bin", "valid3d/native/windows-amd64")
    files |= files_in(installed / "licences", "valid3d/native/windows-amd64/licences")
    return {name: data for name, data in files.items() if re.search(rf"/({libraries})\.dll$|/({licences})/", name)}


def package() -> Files:
    files = files_in(ROOT / "algorithms" / "python" / "valid3d", "valid3d")
    files |= files_in(ROOT / "algorithms" / "qgis" / "toolbox", "valid3d/toolbox")
    metadata = (ROOT / "algorithms" / "qgis" / "metadata.txt.in").read_bytes()
    files["valid3d/metadata.txt"] = metadata.replace(b"@PROJECT_VERSION@", VERSION.encode())
    return files | {"valid3d/LICENSE": (ROOT / "LICENSE").read_bytes()}


def write_zip(path: Path, files: Files) -> None:
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)


def write_wheel(folder: Path, native: Files, system: str) -> str:
    info, files = f"valid3d-{VERSION}.dist-info", package() | native
    files[f"{info}/METADATA"] = METADATA.encode()
    files[f"{info}/WHEEL"] = f"Wheel-Version: 1.0\nRoot-Is-Purelib: false\nTag: py3-none-{system}\n".encode()
    record = ""
    for path, data in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")
        record += f"{path},sha256={digest},{len(data)}\n"
    name = f"valid3d-{VERSION}-py3-none-{system}.whl"
    write_zip(folder / name, files | {f"{info}/RECORD": f"{record}{info}/RECORD,,\n".encode()})
    return name


def write_own_wheel(folder: Path, build: Path) -> str:
    return write_wheel(folder, linux_files(build, True), re.sub(r"\W", "_", sysconfig.get_platform()))


def build_wheel(wheel_directory: str, config_settings: Any = None, metadata_directory: Any = None) -> str:
    with tempfile.TemporaryDirectory() as build:
        subprocess.run([ROOT / "run", "library", build], check=True)
        return write_own_wheel(Path(wheel_directory), Path(build))


def build_sdist(sdist_directory: str, config_settings: Any = None) -> str:
    name = f"valid3d-{VERSION}"
    options = [f"--prefix={name}/", f"--add-virtual-file={name}/PKG-INFO:{METADATA}"]
    path = Path(sdist_directory, f"{name}.tar.gz").resolve()
    subprocess.run(["git", "-C", ROOT, "archive", *options, "-o", path, "HEAD"], check=True)
    return path.name


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=["qgis", "wheel", "windows-wheel"])
    parser.add_argument("build", type=Path, help="the build folder, which gets the result")
    parser.add_argument("--windows", type=Path, help="the folder that the zip for Windows holds; it may be absent")
    given = parser.parse_args()
    if given.kind == "qgis":
        windows = windows_files(given.windows, False) if given.windows else {}
        write_zip(given.build / "valid3d-qgis.zip", package() | linux_files(given.build, False) | windows)
        shutil.rmtree(given.build / "qgis", ignore_errors=True)
        for name, data in package().items():  # to install, where it finds the installed library
            (given.build / "qgis" / name).parent.mkdir(parents=True, exist_ok=True)
            (given.build / "qgis" / name).write_bytes(data)
    elif given.kind == "wheel":
        print(given.build / write_own_wheel(given.build, given.build))
    else:
        print(given.build / write_wheel(given.build, windows_files(given.windows, True), "win_amd64"))


if __name__ == "__main__":
    main()
