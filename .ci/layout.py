"""Holds the tree to the layers in docs/architecture.md, whose section on the layout explains these rules."""

import re
import subprocess
import sys
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Iterator

ROOTS = ["core", "ogr_plugin", "algorithms"]
PUBLIC_HEADER = Path("core/valid3d.h")  # every layer uses its types
GDAL_HEADER = re.compile(r"(cpl_|gdal|ogr)")
INCLUDE = re.compile(r'^\s*#\s*include\s*["<](.*?)[">]', re.MULTILINE)
MOST_UNITS = 18
RULES, FORMATS = ("core/checks", "core/topology"), ("core/formats",)
ENGINE_LAYER = 7  # from here on, others know a part only by the header that has its name

Layers = dict[Path, int]


def read_layers() -> Layers:
    page = Path("docs/architecture.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (\d) \| `([\w/]+)` \|", page, re.MULTILINE)
    return {Path(folder): int(layer) for layer, folder in rows}


def resolve(source: Path, name: str) -> Path | None:
    found = [base / name for base in (source.parent, *map(Path, ROOTS)) if (base / name).is_file()]
    return found[0].resolve().relative_to(Path.cwd()) if found else None


def part_of(path: Path) -> Path:
    """Such as core/checks, for a file in core/checks/between."""
    return Path(*path.parent.parts[:2])


def objection(source: Path, header: Path, layers: Layers) -> str | None:
    own, other = part_of(source), part_of(header)
    if header.parent not in layers:
        return None  # that is told of the header itself
    if layers[header.parent] > layers[source.parent]:
        return f"layer {layers[source.parent]} may not use layer {layers[header.parent]}"
    if str(own) in FORMATS and str(other) in RULES:
        return "formats know no rule"
    if str(own) in RULES and str(other) in FORMATS:
        return "rules know no format"
    if own != other and layers[header.parent] >= ENGINE_LAYER and header != other / f"{other.name}.h":
        return f"that is an inside of {other}"
    return None


def include_problems(sources: list[Path], layers: Layers) -> Iterator[str]:
    uses: dict[Path, set[Path]] = defaultdict(set)
    for source in sources:
        for name in INCLUDE.findall(source.read_text(encoding="utf-8")):
            header = resolve(source, name)
            if source.parts[0] == "core" and GDAL_HEADER.match(name):
                yield f"{source}: includes {name}, but core knows no GDAL"
            if header is None or header == PUBLIC_HEADER or header.parent == source.parent:
                continue
            uses[source.parent].add(header.parent)
            if cause := objection(source, header, layers):
                yield f"{source}: includes {name}, but {cause}"
    try:
        TopologicalSorter(uses).prepare()
    except CycleError as error:
        yield f"folders include each other in a circle: {', '.join(map(str, error.args[1]))}"


def size_problems(sources: list[Path]) -> Iterator[str]:
    """A unit is a source file with its header, or either by itself."""
    units: dict[Path, set[str]] = defaultdict(set)
    for source in sources:
        units[source.parent].add(source.stem)
    for folder, names in units.items():
        if len(names) > MOST_UNITS:
            yield f"{folder}: it has {len(names)} units, and may have {MOST_UNITS}"


def listing_problems(files: list[Path]) -> Iterator[str]:
    for path in files:
        is_compiled = path.parts[0] in ROOTS and path.suffix in (".c", ".cpp")
        if is_compiled or path.match("test_*.py") or path.match("test_*.c"):
            listing = next(above / "CMakeLists.txt" for above in path.parents if (above / "CMakeLists.txt").is_file())
            if str(path.relative_to(listing.parent)) not in listing.read_text(encoding="utf-8"):
                yield f"{path}: it is not listed in {listing}"


def problems(files: list[Path]) -> Iterator[str]:
    layers = read_layers()
    sources = [path for path in files if path.parts[0] in ROOTS and path.suffix in (".c", ".cpp", ".h")]
    yield from (f"docs/architecture.md: there is no folder {folder}" for folder in layers if not folder.is_dir())
    homeless = [path for path in sources if path.parent not in layers]
    yield from (f"{path}: its folder has no layer in docs/architecture.md" for path in homeless)
    yield from include_problems([path for path in sources if path.parent in layers], layers)
    yield from size_problems(sources)
    yield from listing_problems(files)


def main() -> int:
    listed = subprocess.check_output(["git", "ls-files", "--cached", "--others", "--exclude-standard"], text=True)
    found = list(problems([Path(name) for name in listed.splitlines() if Path(name).is_file()]))
    for problem in found:
        print(problem, file=sys.stderr)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
