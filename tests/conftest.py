import os

import pytest

from support import PLUGINS

os.environ["GDAL_DRIVER_PATH"] = str(PLUGINS)


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def postgis(monkeypatch):
    from support.postgis import running_postgis

    with running_postgis(monkeypatch) as query:
        yield query
