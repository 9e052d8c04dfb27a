"""The commands of the tutorial and the other pages, as they stand there, print what the pages show."""
import os
import re
import shutil
from pathlib import Path

import pytest

from support import DATA, ROOT, TOWN, VALID3D, plain_environment, rows, run

EXAMPLE = re.compile(r"```sh\n([^`]*)```\n\n```\n([^`]*)```")
PAGES = [page for page in sorted((ROOT / "docs").glob("*.md")) if EXAMPLE.search(page.read_text(encoding="utf-8"))]


def test_each_step_prints_what_the_page_shows():
    shutil.copy(TOWN, ".")
    environment = plain_environment() | {"PATH": f"{VALID3D.parent}:{os.environ['PATH']}"}
    page = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    for language, block in re.findall(r"```(\w*)\n(.*?)```", page, re.DOTALL):
        if language == "sh":
            printed = run("bash", "-ec", block, env=environment).out.splitlines()
        else:
            assert set(block.splitlines()) - {"  ..."} <= {"", *printed}
    assert "barn" in Path("town.html").read_text(encoding="utf-8")
    assert sum(row["v3d_valid"] is False for row in rows("town.gpkg")) == 7


@pytest.mark.parametrize("page", [page for page in PAGES if page.stem != "tutorial"], ids=lambda page: page.stem)
def test_each_example_prints_what_its_page_shows(page):
    shutil.copytree(DATA, ".", dirs_exist_ok=True, ignore=shutil.ignore_patterns("fuzz", "released"))
    environment = os.environ | {"PATH": f"{VALID3D.parent}:{os.environ['PATH']}"}
    for commands, shown in EXAMPLE.findall(page.read_text(encoding="utf-8")):
        printed = run("bash", "-ec", commands, env=environment).out.splitlines()
        assert set(shown.splitlines()) - {"  ..."} <= {"", *printed}, commands


def test_links_between_pages_lead_somewhere():
    def anchors(page):
        titles = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}

    for page in ROOT / "README.md", *(ROOT / "docs").glob("*.md"):
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            target = page.parent / name if name else page
            assert target.exists() and (not anchor or anchor in anchors(target)), f"{page.name}: {name}#{anchor}"
