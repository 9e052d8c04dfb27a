"""The lint on the layout finds what it is meant to, in a copy of the tree."""
import shutil
import sys
from pathlib import Path

import pytest

from support import ROOT, run

LINT = ROOT / ".ci" / "layout.py"


@pytest.fixture
def tree(in_empty_folder):
    for folder in "core", "ogr_plugin", "algorithms", "docs":
        shutil.copytree(ROOT / folder, folder)
    run("git", "init", "--quiet")


@pytest.mark.parametrize(
    "path, text, complaint",
    [
        ("core/base/text.c", "", None),
        ("core/model/shape.c", '#include "geometry/exact/lattice.h"', "layer 1 may not use layer 2"),
        ("core/model/shape.c", '#include "../geometry/exact/lattice.h"', "layer 1 may not use layer 2"),
        ("ogr_plugin/input/pass.c", '#include "engine/engine.h"', "layer 6 may not use layer 7"),
        ("core/base/text.c", '#include "model/shape.h"', "include each other in a circle"),
        ("core/formats/input.c", '#include "checks/check.h"', "formats know no rule"),
        ("core/topology/complex.c", '#include "formats/input.h"', "rules know no format"),
        ("algorithms/library/job.c", '#include "engine/run.h"', "an inside of ogr_plugin/engine"),
        ("algorithms/library/job.c", '#include "serve/upload.h"', "an inside of algorithms/serve"),
        ("core/crs/crs.c", "#include <ogr_api.h>", "core knows no GDAL"),
        ("core/extra/new.h", "", "its folder has no layer"),
        ("core/base/new.c", "", "not listed in core/CMakeLists.txt"),
    ],
)
def test_lint(tree, path, text, complaint):
    Path(path).parent.mkdir(exist_ok=True)
    with open(path, "a") as file:
        file.write(text)
    done = run(sys.executable, LINT, status=1 if complaint else 0)
    assert complaint in done.err if complaint else done.err == ""


def test_a_folder_may_have_18_units_and_no_more(tree):
    folder = Path("core/crs")
    for number in range(len({path.stem for path in folder.glob("*.[ch]")}), 18):
        (folder / f"more_{number}.h").touch()
    run(sys.executable, LINT)
    (folder / "one_too_many.h").touch()
    assert "core/crs: it has 19 units" in run(sys.executable, LINT, status=1).err
