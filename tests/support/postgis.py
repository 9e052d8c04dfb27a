"""A real PostGIS server on loopback."""
import os
import shutil
import socket
import tempfile
from contextlib import contextmanager
from pathlib import Path

from support import plain_environment, run

PROGRAMS = sorted(path.parent for path in Path("/usr/lib/postgresql").glob("*/bin/initdb"))


def has_postgis():
    """The chroot of Debian unstable has no server."""
    return bool(PROGRAMS)


def postgres(program, *words, **options):
    """Its programs hang with a sanitizer preloaded."""
    return run(PROGRAMS[-1] / program, *words, env=plain_environment(), **options)


@contextmanager
def running_postgis(monkeypatch):
    """Yields a function that runs a statement in the database 'city'."""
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
        postgres("initdb", "-U", "tester", "-A", "trust", "-E", "UTF8", "--no-sync", cwd=folder, **user)
        flags = f"-h 127.0.0.1 -k {folder} -F"
        postgres("pg_ctl", "start", "-w", "-l", f"{folder}/log", "-o", flags, cwd=folder, **user)
        try:
            postgres("createdb", "city")
            postgres("psql", "city", "-c", "CREATE EXTENSION postgis")
            yield lambda statement: postgres("psql", "city", "-At", "-c", statement).out.strip()
        finally:
            postgres("pg_ctl", "stop", "-m", "immediate", cwd=folder, **user)
