"""`valid3d serve` on a free port of loopback."""

import http.client
import subprocess
from contextlib import contextmanager
from pathlib import Path

from support import VALID3D, plain_environment


@contextmanager
def serving(*options):
    """Yields the port. At the end, the server must still be running, end cleanly, and leave no file."""
    Path("uploads").mkdir(exist_ok=True)
    environment = plain_environment() | {"TMPDIR": str(Path("uploads").resolve())}
    with subprocess.Popen(
        [VALID3D, "serve", "--port", "0", *options], stdout=-1, text=True, env=environment
    ) as process:
        try:
            address = process.stdout.readline()
            assert address.startswith("Listening on http://127.0.0.1:")
            yield int(address.rsplit(":")[-1].strip("/\n"))
            assert process.poll() is None
        finally:
            process.terminate()
    assert process.returncode == 0 and not list(Path("uploads").iterdir())


def ask(port, body, path="/check", method="POST", **headers):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=120)
    connection.request(method, path, body, {name.replace("_", "-"): value for name, value in headers.items()})
    answer = connection.getresponse()
    return answer.status, answer.read().decode()
