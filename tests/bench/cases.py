"""What the benchmark measures."""
import subprocess
from pathlib import Path
from typing import Callable

import inputs
import shapes
from timing import Bench, ratio


def bag_tiles(bench: Bench) -> Path:
    return bench.input("bag.city.jsonl", inputs.tiled_sequence(bench.model("3dbag_5870_ext.city.jsonl"), 100))


def den_haag_tiles(bench: Bench) -> Path:
    return bench.input("denhaag.city.json", inputs.tiled_document(bench.model("denhaag_01_v10.city.json"), 20))


def bag(bench: Bench) -> None:
    """3DBAG as CityJSONSeq, tiled 100 times"""
    bench.race(bag_tiles(bench))


def parts(bench: Bench) -> None:
    """Den Haag as CityJSON, with BuildingParts, tiled 20 times"""
    path = den_haag_tiles(bench)
    ratio("memory to the file's size", bench.race(path).megabytes * 2**20 / path.stat().st_size)


def tolerance(bench: Bench) -> None:
    """the same with an overlap tolerance of 5 cm, and then of 1 mm"""
    path = den_haag_tiles(bench)
    coarse = bench.race(path, ["--overlap-tol", "0.05"], ["--overlap_tol", "0.05"])
    fine = bench.valid3d("Valid3D, 2 threads, 1 mm", "check", path, "--overlap-tol", "0.001")
    ratio("time, 1 mm to 5 cm", fine.seconds / coarse.seconds)


def mesh(bench: Bench) -> None:
    """one closed mesh of 200,000 triangles, and then of 2 million"""
    small = bench.race(bench.input("small.off", inputs.bumpy_torus(200_000)))
    large = bench.valid3d("Valid3D, 2 million", "check", bench.input("large.off", inputs.bumpy_torus(2_000_000)))
    ratio("time, 2 million to 200,000", large.seconds / small.seconds)


def awkward(bench: Bench) -> None:
    """shapes that invite quadratic work, at one size and at four times that"""
    for shape, count in shapes.SHAPES.items():
        small, large = (
            bench.valid3d(
                f"{shape.__name__} of {size:,}",
                "check",
                bench.input(f"{shape.__name__}-{size}.json", shapes.document(shape(size))),
                "--fail-on-invalid",
            )
            for size in (count, 4 * count)
        )
        ratio("time, four times the size", large.seconds / small.seconds)


def citygml(bench: Bench) -> None:
    """Den Haag as CityGML, tiled 40 times"""
    path = bench.input("denhaag.gml", inputs.tiled_citygml(bench.model("denhaag_01.gml"), 40))
    bare = bench.time("bare Expat pass", bench.build / "tests" / "expat_pass", path)
    ratio("time to the bare pass's", bench.valid3d("Valid3D, 2 threads", "check", path).seconds / bare.seconds)


def clash(bench: Bench) -> None:
    """clashes among 100,000 terraced houses, and then a million"""
    small, large = (
        bench.valid3d(f"Valid3D, {count:,}", "clash", bench.input(f"{count}.city.jsonl", inputs.terraces(count)))
        for count in (100_000, 1_000_000)
    )
    ratio("time, a million to 100,000", large.seconds / small.seconds)


def topology(bench: Bench) -> None:
    """a topology of 10,000 terraced houses, and then of 100,000"""
    totals, tables = [], bench.work / "topology.gpkg"
    for count in 10_000, 100_000:
        houses = bench.input(f"{count}-apart.city.jsonl", inputs.terraces(count, 0))
        built = bench.valid3d(f"build {count:,}", "topology", "build", houses, "-o", tables, "--overwrite")
        totals.append(
            built.seconds + bench.valid3d(f"check {count:,}", "topology", "check", tables, "--fail-on-invalid").seconds
        )
    ratio("time, 100,000 to 10,000", totals[1] / totals[0])


def ogr2ogr(bench: Bench) -> None:
    """the 3DBAG tiles, from GeoPackage to GeoPackage"""
    source, output = bench.work / "bag.gpkg", bench.work / "copy.gpkg"
    if not source.exists():
        subprocess.run(["ogr2ogr", source, bag_tiles(bench), "-select", "id,lod", "-where", "v3d_area > 0"], check=True)
    plain = bench.time("plain copy", "ogr2ogr", output, source, output=output)
    tagged = bench.time("through VALID3D:", "ogr2ogr", output, f"VALID3D:{source}", output=output)
    ratio("time to the plain copy's", tagged.seconds / plain.seconds)


CASES: dict[str, Callable[[Bench], None]] = {
    case.__name__: case for case in (bag, parts, tolerance, mesh, awkward, citygml, clash, topology, ogr2ogr)
}
