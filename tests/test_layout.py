"""The lint on the layout finds what it is meant to, in a copy of the tree."""
import shutil
import sys
from pathlib import Path

import pytest

from support import ROOT, run


@pytest.mark.parametrize(
    "path, text, complaint",
    [
        ("core/base/text.c", "", None),
        ("core/base/text.c", '#include "model/shape.h"', "core/model is not listed above core/base"),
        ("core/base/text.c", '#include "../model/shape.h"', "core/model is not listed above core/base"),
        ("ogr_plugin/input/pass.c", '#include "output/tagged.h"', "ogr_plugin/output is not listed above"),
        ("core/formats/input.c", '#include "checks/check.h"', "formats know no check"),
        ("core/crs/crs.c", "#include <ogr_api.h>", "core knows no GDAL"),
        ("core/extra/new.h", "", "its folder is not listed"),
        ("core/base/new.c", "", "not listed in core/CMakeLists.txt"),
    ],
)
def test_lint(path, text, complaint):
    for folder in "core", "ogr_plugin", "algorithms", "docs":
        shutil.copytree(ROOT / folder, folder)
    run("git", "init", "--quiet")
    Path(path).parent.mkdir(exist_ok=True)
    with open(path, "a") as file:
        file.write(text)
    done = run(sys.executable, ROOT / ".ci" / "layout.py", status=1 if complaint else 0)
    assert complaint in done.err if complaint else done.err == ""
