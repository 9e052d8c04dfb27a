"""What the benchmark measures."""
import math
import re
import shlex
import subprocess
from pathlib import Path
from typing import Callable

import buildings
import inputs
import shapes
from timing import Bench, Command, ratio

BAG = "3dbag_5870_ext.city.jsonl"


def bag_tiles(bench: Bench, count: int) -> Path:
    return bench.input(f"bag-{count}.city.jsonl", inputs.tiled_sequence(bench.model(BAG), count))


def den_haag_tiles(bench: Bench, count: int) -> Path:
    return bench.input(
        f"denhaag-{count}.city.json", inputs.tiled_document(bench.model("denhaag_01_v10.city.json"), count)
    )


def count_buildings(sequence: Path) -> int:
    with sequence.open("rb") as file:
        return sum(1 for _ in file) - 1


def bag(bench: Bench) -> None:
    """3DBAG as CityJSONSeq, tiled 400 times"""
    bench.race(bag_tiles(bench, 400))


def parts(bench: Bench) -> None:
    """Den Haag as CityJSON, with BuildingParts, tiled 40 times"""
    path = den_haag_tiles(bench, 40)
    ratio("memory to the file's size", bench.race(path).megabytes * 2**20 / path.stat().st_size)


def tolerance(bench: Bench) -> None:
    """the same by itself, with an overlap tolerance of 5 cm; and tiled 40 times, with that and with 1 mm"""
    bench.race(den_haag_tiles(bench, 1), ["--overlap-tol", "0.05"], ["--overlap_tol", "0.05"])
    path = den_haag_tiles(bench, 40)
    bench.compare(
        "time, 1 mm to 5 cm",
        *(bench.valid3d(f"{tol} m", "check", path, "--overlap-tol", tol) for tol in ("0.05", "0.001")),
    )


def mesh(bench: Bench) -> None:
    """one closed mesh of 200,000 triangles, and then of 2 million"""
    paths = [bench.input(f"torus-{count}.off", inputs.bumpy_torus(count)) for count in (200_000, 2_000_000)]
    bench.race(paths[0])
    bench.compare("time, 2 million to 200,000", *(bench.valid3d(path.stem, "check", path) for path in paths))


def awkward(bench: Bench) -> None:
    """shapes that invite quadratic work, at one size and at four times that"""
    for shape, count in shapes.SHAPES.items():
        paths = [
            bench.input(f"{shape.__name__}-{size}.json", shapes.document(shape(size))) for size in (count, 4 * count)
        ]
        bench.compare(
            "time, four times the size",
            *(bench.valid3d(path.stem, "check", path, "--fail-on-invalid") for path in paths),
        )


def curved(bench: Bench) -> None:
    """clashes with an overlap tolerance of 2 cm, to none: rolling strata, and a ball in a socket"""
    socket = bench.input("socket.json", shapes.document(*shapes.ball_in_socket(64)))
    for path in socket, bench.model("strata.city.json"):
        tolerant = bench.valid3d("2 cm", "clash", path, "--overlap-tol", "0.02")
        bench.compare("time, 2 cm to none", bench.valid3d(path.name, "clash", path), tolerant)


def spot(bench: Bench) -> None:
    """clashes among 5,000 houses in one spot, and then 20,000"""
    paths = [bench.input(f"spot-{count}.json", shapes.document(*shapes.heap(count))) for count in (5000, 20_000)]
    bench.compare("time, four times as many", *(bench.valid3d(path.name, "clash", path) for path in paths))


def citygml(bench: Bench) -> None:
    """Den Haag as CityGML, tiled 40 times"""
    path = bench.input("denhaag.gml", inputs.tiled_citygml(bench.model("denhaag_01.gml"), 40))
    bare = Command("bare Expat pass", [bench.build / "tests" / "expat_pass", path])
    bench.compare("time to the bare pass's", bare, bench.valid3d("Valid3D, 2 threads", "check", path))


def repair(bench: Bench) -> None:
    """repair to writing tags, for 3DBAG, Den Haag, and that as CityGML; then memory at four times the input"""
    den_haag = bench.model("denhaag_01.gml")
    gml = [bench.input(f"denhaag-{count}.gml", inputs.tiled_citygml(den_haag, count)) for count in (3, 12)]

    def command(verb: str, path: Path) -> Command:
        form = ["-f", "CityGML"] if path.suffix == ".gml" else []
        output = bench.work / f"written-{path.name}"
        return bench.valid3d(f"{verb} {path.name}", verb, path, "-o", output, "--overwrite", *form)

    for path in bag_tiles(bench, 100), den_haag_tiles(bench, 10), gml[0]:
        bench.compare("time, repair to tags", command("check", path), command("repair", path))
    for paths in [bag_tiles(bench, 100), bag_tiles(bench, 400)], gml:
        small, large = bench.time(*(command("repair", path) for path in paths))
        ratio("memory, four times the input", large.megabytes / small.megabytes)


def rules(bench: Bench) -> None:
    """all rules for a delivery, to a plain check: 3DBAG, Den Haag, and that as CityGML with its terrain"""
    gml = bench.input("denhaag-3.gml", inputs.tiled_citygml(bench.model("denhaag_01.gml"), 3))
    for path in bag_tiles(bench, 100), den_haag_tiles(bench, 10), gml:
        plain = bench.valid3d(path.name, "check", path)
        bench.compare("time, all rules to none", plain, bench.valid3d("all rules", "check", path, "--rules", "all"))


def building(bench: Bench) -> None:
    """one building in CityGML with 2,000 parts, rooms or windows, and then 8,000: all rules, on a terrain"""
    terrain = bench.input("flat.asc", buildings.flat_terrain())
    for kind in buildings.KINDS:
        paths = [bench.input(f"{kind.__name__}-{count}.gml", buildings.citygml(kind(count))) for count in (2000, 8000)]
        small, large = bench.time(
            *(bench.valid3d(path.stem, "check", path, "--rules", "all", "--terrain", terrain) for path in paths)
        )
        ratio("processor time, four times the size", large.seconds * large.cores / (small.seconds * small.cores))
        ratio("memory, four times the size", large.megabytes / small.megabytes)


def clash(bench: Bench) -> None:
    """clashes among 100,000 terraced houses, and then a million"""
    paths = [bench.input(f"{count}.city.jsonl", inputs.terraces(count)) for count in (100_000, 1_000_000)]
    bench.compare("time, a million to 100,000", *(bench.valid3d(path.name, "clash", path) for path in paths))


def country(bench: Bench) -> None:
    """the memory for clashes among a million 3DBAG buildings, with all their levels of detail"""
    path = bag_tiles(bench, math.ceil(400 * 1_000_000 / count_buildings(bag_tiles(bench, 400))))
    bench.time(bench.valid3d(path.name, "clash", path, "--only-invalid"), runs=1)


def topology(bench: Bench) -> None:
    """a topology of 10,000 terraced houses, and then of 100,000"""
    totals, tables = [], bench.work / "topology.gpkg"
    for count in 10_000, 100_000:
        houses = bench.input(f"{count}-apart.city.jsonl", inputs.terraces(count, 0))
        built, checked = bench.time(
            bench.valid3d(f"build {count:,}", "topology", "build", houses, "-o", tables, "--overwrite"),
            bench.valid3d(f"check {count:,}", "topology", "check", tables, "--fail-on-invalid"),
        )
        totals.append(built.seconds + checked.seconds)
    ratio("time, 100,000 to 10,000", totals[1] / totals[0])


def bag_layer(bench: Bench, name: str, *choice: str) -> Path:
    path = bench.work / name
    if not path.exists():
        subprocess.run(["ogr2ogr", path, bag_tiles(bench, 400), *choice, "-where", "v3d_area > 0"], check=True)
    return path


def geopackage(bench: Bench) -> None:
    """the 3DBAG tiles as a GeoPackage of geometry alone, to the same as CityJSONSeq"""
    paths = bag_tiles(bench, 400), bag_layer(bench, "bag-400.gpkg", "-select", "id,lod")
    bench.compare("time to the sequence's", *(bench.valid3d(path.name, "check", path) for path in paths))


def ogr2ogr(bench: Bench) -> None:
    """those tiles from GeoPackage to GeoPackage: geometry alone, and then with 3DBAG's attributes"""
    output, bare = bench.work / "copy.gpkg", bag_layer(bench, "bag-400.gpkg", "-select", "id,lod")
    schema = subprocess.check_output(["ogrinfo", "-so", "-al", bag_tiles(bench, 1)], text=True)
    names = re.findall(r"^(?!v3d_)(\w+): (?:String|Real|Integer|Date)", schema, re.MULTILINE)
    for source in bare, bag_layer(bench, "bag-400-attributes.gpkg", "-select", ",".join(names)):
        plain = Command(f"plain copy of {source.name}", ["ogr2ogr", output, source], output)
        checked = Command("through VALID3D:", ["ogr2ogr", output, f"VALID3D:{source}"], output)
        bench.compare("time to the plain copy's", plain, checked)


def start(bench: Bench) -> None:
    """a CityJSON file of one cone, to asking GDAL for its version"""
    path = bench.input("tiny.json", shapes.document(shapes.cone(8)))
    version = Command("ogrinfo --version", ["env", "-u", "GDAL_DRIVER_PATH", "ogrinfo", "--version"])
    bench.compare("time to GDAL's", version, bench.valid3d(path.name, "check", path), runs=5 * bench.runs)


def tiles(bench: Bench) -> None:
    """a folder of 2,000 3DBAG tiles, each to a GeoPackage and a report"""
    folder, output = bench.work / "tiles", bench.work / "tagged"
    folder.mkdir(exist_ok=True)
    for number in range(2000):
        bench.input(f"tiles/{number}.city.jsonl", inputs.tiled_sequence(bench.model(BAG), 1 + number % 3))
    words = bench.valid3d("", "check", folder, "--output-dir", output).words
    bench.compare(
        "time, the second run to the first", Command("first run", words, output), Command("second run", words), runs=1
    )


def stream(bench: Bench) -> None:
    """ten million 3DBAG buildings through a pipe"""
    path = bag_tiles(bench, 400)
    count = count_buildings(path)
    rounds = math.ceil(10_000_000 / count)
    check = bench.valid3d(
        f"{rounds * count:,} buildings, {rounds * path.stat().st_size / 1e9:.0f} GB", "check", "-"
    )
    pipe = f"for _ in $(seq {rounds}); do cat {shlex.quote(str(path))}; done | {check.text()} --only-invalid"
    bench.time(Command(check.label, ["sh", "-c", pipe]), runs=1)


CASES: dict[str, Callable[[Bench], None]] = {
    case.__name__: case
    for case in (bag, parts, tolerance, mesh, citygml, geopackage, ogr2ogr, start, curved, awkward, spot, repair, rules)
    + (building, clash, country, topology, tiles, stream)
}
