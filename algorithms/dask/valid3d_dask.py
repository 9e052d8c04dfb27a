#!/usr/bin/env python3
"""Checks a folder of tiles on a Dask cluster. All machines need valid3d, and the folders under the same paths."""
import argparse
import os
import subprocess
import sys

from distributed import Client, as_completed

SHARDS_PER_THREAD = 8  # enough to even out the tiles' sizes; each shard lists the folder once
COMPLETED = (0, 2)  # 2 is a bad tile, which is in its report


def check_shard(command: list[str], shard: str, folder: str) -> str:
    """Runs on a worker. Returns the messages. A second try leaves the tiles alone that the first has finished."""
    words = [*command, "--shard", shard, "--threads", "1", "--quiet"]
    done = subprocess.run(words, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=False)
    messages = done.stderr.decode(errors="replace")
    if done.returncode not in COMPLETED:
        raise RuntimeError(f"valid3d ended with status {done.returncode}: {messages}")
    return messages


def check_on_cluster(client: Client, command: list[str], shards: int) -> None:
    client.wait_for_workers(1)
    count = shards or SHARDS_PER_THREAD * sum(client.nthreads().values())
    futures = [
        client.submit(check_shard, command, f"{number}/{count}", os.getcwd(), retries=2, pure=False)
        for number in range(1, count + 1)
    ]
    seen: set[str] = set()
    for future in as_completed(futures):
        failure = future.exception()
        for line in (f"valid3d-dask: a shard failed: {failure}" if failure else future.result()).splitlines():
            if line not in seen:
                seen.add(line)
                print(line, file=sys.stderr)


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="valid3d-dask",
        description=__doc__,
        usage="%(prog)s SCHEDULER TILES --output-dir FOLDER [OPTION...]",
        epilog="Any other option goes to 'valid3d check'.",
        allow_abbrev=False,
    )
    parser.add_argument("scheduler", help="its address, such as tcp://head:8786")
    parser.add_argument("--output-dir", required=True, metavar="FOLDER", help="for an output and a report on each tile")
    parser.add_argument("-r", "--report", action="append", default=[], metavar="FILE", help="a report on all tiles")
    parser.add_argument("--fail-on-invalid", action="store_true", help="exit with status 1 if a feature is invalid")
    parser.add_argument("--overwrite", action="store_true", help="redo finished tiles too")
    parser.add_argument(
        "--shards", type=int, default=0, metavar="N", help="how many tasks (default: 8 for each thread)"
    )
    parser.add_argument("--valid3d", default="valid3d", metavar="PATH", help="the command, if it is not on the PATH")
    options, rest = parser.parse_known_args()
    command = [options.valid3d, "check", *rest, "--output-dir", options.output_dir]
    summing = [f"--report={path}" for path in options.report] + ["--fail-on-invalid"] * options.fail_on_invalid
    try:
        with Client(options.scheduler) as client:
            check_on_cluster(client, command + ["--overwrite"] * options.overwrite, options.shards)
        # The same command without a shard does whatever the cluster left undone, and sums up.
        return subprocess.run(command + summing, check=False).returncode
    except (OSError, ValueError) as error:
        print(f"valid3d-dask: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
