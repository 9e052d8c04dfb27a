"""The Dask script, on a cluster of processes on this machine."""
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

from support import ROOT, TOWN, VALID3D, interfaces, release, wait_for, write

SCRIPT = ROOT / "algorithms" / "dask" / "valid3d_dask.py"
# The first try of one shard names its worker, and waits until that is gone.
WRAPPER = f"""#!/bin/sh
case "$*" in *"--shard 3/"*)
    if mkdir first 2>/dev/null; then
        echo $PPID > first/new && mv first/new first/worker
        while kill -0 $PPID 2>/dev/null; do sleep 0.1; done
        exit 1
    fi
esac
exec '{VALID3D}' "$@"
"""


def test_the_cluster_finishes_every_tile_though_a_worker_is_killed():
    Path("tiles").mkdir()
    for number in range(20):
        write(f"tiles/{number}.city.json", TOWN.read_bytes())
    write("tiles/cut.city.json", TOWN.read_bytes()[:999])
    Path(write("wrapper", WRAPPER)).chmod(0o755)
    words = (
        "tiles",
        "--output-dir",
        "out",
        "-r",
        "all.json",
        "--shards",
        "7",
        "--valid3d",
        "./wrapper",
        "--ignore",
        "203",
    )
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        with Client(cluster) as client, subprocess.Popen(
            [sys.executable, SCRIPT, cluster.scheduler_address, *words],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        ) as script:
            workers = client.run(os.getpid).values()
            wait_for(Path("first/worker").exists)
            worker = int(Path("first/worker").read_text())
            assert worker in workers
            os.kill(worker, signal.SIGKILL)
            out, err = script.communicate(timeout=120)
    assert script.returncode == 2 and "tiles/cut.city.json" in err and "shard failed" not in err
    assert "Tiles: 0 checked now, 20 finished earlier, 1 failed" in out
    document = json.loads(Path("all.json").read_text())
    assert len(document["features"]) == 200 and 203 not in document["all_errors"]
    assert len(list(Path("out").glob("*.gpkg"))) == 20


@pytest.mark.parametrize("folder", release.since("0.2.0"), ids=lambda folder: folder.name)
def test_released_flags_are_still_there(folder):
    assert release.missing(folder / "dask.txt", interfaces.dask_interface()) == []
