"""Prints gcovr's JSON summary as a table by folder. `./run coverage` calls this."""
import json
import sys
from collections import Counter, defaultdict
from pathlib import PurePath

COUNTS = "line_covered", "line_total", "branch_covered", "branch_total"


def share(covered, total):
    return f"{covered:>6} of {total:>5} " + (f"{covered / total:6.1%}" if total else f"{'-':>6}")


def table(files):
    """A folder counts only its own files."""
    folders = defaultdict(Counter)
    for file in files:
        folders[str(PurePath(file["filename"]).parent)].update({name: file[name] for name in COUNTS})
    yield f"{'Folder':<28}{'Lines':>22}{'Branches':>25}"
    for name, counts in *sorted(folders.items()), ("Total", sum(folders.values(), Counter())):
        lines, branches = (share(counts[f"{kind}_covered"], counts[f"{kind}_total"]) for kind in ("line", "branch"))
        yield f"{name:<28}{lines}   {branches}"


if __name__ == "__main__":
    with open(sys.argv[1], encoding="utf-8") as summary:
        print("\n".join(table(json.load(summary)["files"])))
