import os
from collections import defaultdict

import pytest

from support import PLUGINS

os.environ["GDAL_DRIVER_PATH"] = str(PLUGINS)


def pytest_collection_modifyitems(items):
    """The gate runs all cases once. Where it repeats the tests under a sanitizer, it takes a few from across each."""
    most, cases = int(os.environ.get("VALID3D_MOST_CASES") or len(items) or 1), defaultdict(list)
    for item in items:
        cases[item.path, item.originalname].append(item)
    items[:] = [item for own in cases.values() for item in own[:: -(-len(own) // most)]] if most < len(items) else items


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def postgis(monkeypatch):
    from support.postgis import running_postgis

    with running_postgis(monkeypatch) as query:
        yield query
