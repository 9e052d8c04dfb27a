"""Holds the tree to the table of folders in docs/architecture.md. A folder may include only from those above it."""

import re
import subprocess
import sys
from pathlib import Path
from typing import Iterator

ROOTS = ["core", "ogr_plugin", "algorithms"]
PUBLIC_HEADER = Path("core/valid3d.h")  # every folder uses its types
GDAL_HEADER = re.compile(r"(cpl_|gdal|ogr)")
INCLUDE = re.compile(r'^\s*#\s*include\s*["<](.*?)[">]', re.MULTILINE)


def folders() -> list[Path]:
    page = Path("docs/architecture.md").read_text(encoding="utf-8")
    names = re.findall(r"^\| `([\w/]+)` \|", page, re.MULTILINE)
    return [Path(name) for name in names if name.split("/")[0] in ROOTS]


def resolve(source: Path, name: str) -> Path | None:
    found = [base / name for base in (source.parent, *map(Path, ROOTS)) if (base / name).is_file()]
    return found[0].resolve().relative_to(Path.cwd()) if found else None


def wrong_includes(source: Path, order: list[Path]) -> Iterator[str]:
    for name in INCLUDE.findall(source.read_text(encoding="utf-8")):
        header = resolve(source, name)
        if source.parts[0] == "core" and GDAL_HEADER.match(name):
            yield f"{source}: includes {name}, but core knows no GDAL"
        if header is None or header == PUBLIC_HEADER:
            continue
        if header.parent not in order[: order.index(source.parent) + 1]:
            yield f"{source}: includes {name}, but {header.parent} is not listed above {source.parent}"
        elif source.is_relative_to("core/formats") and header.is_relative_to("core/checks"):
            yield f"{source}: includes {name}, but formats know no check"


def problems(files: list[Path]) -> Iterator[str]:
    order = folders()
    yield from (f"docs/architecture.md: there is no folder {folder}" for folder in order if not folder.is_dir())
    for path in files:
        is_source = path.parts[0] in ROOTS and path.suffix in (".c", ".cpp", ".h")
        is_built = (is_source and path.suffix != ".h") or path.match("test_*.py") or path.match("test_*.c")
        listing = next(above / "CMakeLists.txt" for above in path.parents if (above / "CMakeLists.txt").is_file())
        if is_built and str(path.relative_to(listing.parent)) not in listing.read_text(encoding="utf-8"):
            yield f"{path}: it is not listed in {listing}"
        if is_source and path.parent not in order:
            yield f"{path}: its folder is not listed in docs/architecture.md"
        elif is_source:
            yield from wrong_includes(path, order)


def main() -> int:
    listed = subprocess.check_output(["git", "ls-files", "--cached", "--others", "--exclude-standard"], text=True)
    found = list(problems([Path(name) for name in listed.splitlines() if Path(name).is_file()]))
    for problem in found:
        print(problem, file=sys.stderr)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
