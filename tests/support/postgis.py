"""A real PostGIS server on loopback."""
import os
import shutil
import socket
import tempfile
from contextlib import contextmanager
from pathlib import Path

from support import run


def has_postgis():
    """The chroot of Debian unstable has no server."""
    return any(Path("/usr/lib/postgresql").glob("*/bin/initdb"))


@contextmanager
def running_postgis(monkeypatch):
    """Yields a function that runs a statement in the database 'city'."""
    programs = max(Path("/usr/lib/postgresql").glob("*/bin"))
    user = {"user": "postgres"} if os.geteuid() == 0 else {}  # the server refuses to run as root
    with socket.socket() as probe, tempfile.TemporaryDirectory() as folder:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
        probe.close()
        if user:
            shutil.chown(folder, "postgres")
        for name, value in {
            "PGHOST": "127.0.0.1",
            "PGPORT": port,
            "PGUSER": "tester",
            "PGDATA": f"{folder}/data",
        }.items():
            monkeypatch.setenv(name, str(value))
        run(programs / "initdb", "-U", "tester", "-A", "trust", "-E", "UTF8", "--no-sync", cwd=folder, **user)
        run(
            programs / "pg_ctl",
            "start",
            "-w",
            "-l",
            f"{folder}/log",
            "-o",
            f"-h 127.0.0.1 -k {folder} -F",
            cwd=folder,
            **user,
        )
        try:
            run(programs / "createdb", "city")
            run(programs / "psql", "city", "-c", "CREATE EXTENSION postgis")
            yield lambda statement: run(programs / "psql", "city", "-At", "-c", statement).out.strip()
        finally:
            run(programs / "pg_ctl", "stop", "-m", "immediate", cwd=folder, **user)
