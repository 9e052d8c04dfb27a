"""Times whole processes, and prints ratios from this one run. docs/performance.md explains the method."""
import argparse
import os
import sys
import tempfile
from pathlib import Path

from cases import CASES
from timing import Bench


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"{', '.join(CASES)} (default: all)")
    parser.add_argument("--val3dity", type=Path, help="its executable; without it, only Valid3D is timed")
    parser.add_argument("--data", type=Path, help="the folder of real models; without it, those cases are left out")
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--work", type=Path, help="keep the generated inputs in this folder, and reuse them")
    parser.add_argument("--runs", type=int, default=5, help="the median of this many counts (default 5)")
    options = parser.parse_args()
    if unknown := set(options.cases) - set(CASES):
        sys.exit(f"unknown cases: {', '.join(unknown)}")
    os.environ["GDAL_DRIVER_PATH"] = str(options.build.resolve() / "gdalplugins")
    with tempfile.TemporaryDirectory() as folder:
        work = (options.work or Path(folder)).resolve()
        work.mkdir(parents=True, exist_ok=True)
        bench = Bench(
            options.build.resolve(),
            options.val3dity and options.val3dity.resolve(),
            options.data and options.data.resolve(),
            work,
            options.runs,
        )
        for name in options.cases or CASES:
            print(f"\n{name}: {CASES[name].__doc__}", flush=True)
            try:
                CASES[name](bench)
            except FileNotFoundError as missing:
                print(f"  left out: {missing}")


if __name__ == "__main__":
    main()
