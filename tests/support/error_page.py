"""Writes docs/errors.md from `valid3d explain`, and its pictures from the HTML reports on the examples."""

import json
import math
import os
import re
import tempfile
from pathlib import Path

from support import DATA, ROOT, codes, valid3d

INTRODUCTION = """# Error codes

Look up a code here to learn what it means, what usually causes it, and how to fix it. `valid3d explain 302` prints the
same text. [Rules](rules.md#terms) explains terms such as ring, shell and cavity, and [Repair](repair.md) says which
errors Valid3D can fix for you.

| Codes | What they are about |
|---|---|
| [101 to 104](#101-too_few_points) | One ring |
| [201 to 208](#201-intersection_rings) | One face, with its holes |
| [301 to 307](#301-too_few_polygons) | A shell or a surface |
| [401 to 405](#401-intersection_shells) | A solid, with its cavities |
| [501 to 503](#501-intersection_solids) | The solids of a CompositeSolid |
| [601 and 609](#601-buildingparts_overlap) | A building and its parts |
| [651 to 663](#651-parts_disconnected) | Semantics and structure, when you [check a delivery](delivery.md) |
| [701 to 704](#701-cells_overlap) | IndoorGML |
| [801 to 813](#801-features_clash) | [Clashes and cadastral plans](cadastre.md) |
| [821 and 822](#821-building_floats) | Buildings on the [terrain](delivery.md#the-terrain) |
| [851 to 860](#851-primitive_not_unique) | The tables of a [topology](topology.md) |
| [901 to 999](#901-invalid_input_file) | Input that cannot be read, and wrong options |

Each example is a file in `autotest_data/errors`. Its picture shows the faces at fault in orange, and a dot where the
error is reported. `tests/support/error_page.py` generates this page from the program's own texts.
"""
WIDTH, HEIGHT, MARGIN = 240, 180, 14


def example_for(code):
    return next((DATA / "errors").glob(f"{code}.*"), None)


def options_for(code):
    tens = {
        65: [f"--rules={code}"],
        66: [f"--rules={code}"],
        81: ["--cadastre"],
        82: ["--terrain=self"],
        85: ["--topology=check"],
    }
    return {609: ["--require-geometry"], 801: ["--clash"]}.get(code, tens.get((code - 1) // 10, []))


def features_with(code, path):
    """The invalid features, with the first error of the code and its mark moved to the front."""
    valid3d(path, *options_for(code), "-r", "example.html", status=None)
    text = re.search(r'id="report" type="application/json">(.*?)</script>', Path("example.html").read_text(), re.S)
    features = json.loads(text[1])["features"]
    features.sort(key=lambda feature: code not in codes(feature))
    while features and features[0]["errors"][0]["code"] != code:
        del features[0]["errors"][0], features[0]["view"]["marks"][0]
    return features


def triples(flat):
    return list(zip(flat[::3], flat[1::3], flat[2::3]))


def seen_from_above_left(x, y, z):
    return 0.88 * x + 0.47 * y, 0.19 * x - 0.36 * y - 0.91 * z


def picture(features):
    """Translucent faces, so that what is inside shows. A model that lies flat is seen from the top."""
    views, faces = [feature["view"] for feature in features if "view" in feature], []
    origin = views[0]["frame"]
    at = [c - start for c, start in zip(features[0]["errors"][0].get("location", []), origin)]
    mark = views[0]["marks"][0] if "view" in features[0] else {"shape": None, "outline": [], "at": at}
    for view in views:
        shift = [view["frame"][i] - origin[i] for i in range(3)]
        for number, shape in enumerate(view["shapes"]):
            for index, face in enumerate(shape["faces"]):
                rings = [[tuple(map(sum, zip(point, shift))) for point in triples(ring)] for ring in face]
                faces.append((rings, view is views[0] and number == mark["shape"] and index in mark["faces"]))
    points = [point for rings, _ in faces for ring in rings for point in ring] + triples(mark["at"])
    project = seen_from_above_left if any(point[2] for point in points) else lambda x, y, z: (x, -y)
    (left, right), (top, bottom) = ((min(axis), max(axis)) for axis in zip(*(project(*point) for point in points)))
    scale = min(
        (size - 2 * MARGIN) / span if span else math.inf
        for size, span in ((WIDTH, right - left), (HEIGHT, bottom - top))
    )

    def place(point):
        x, y = project(*point)
        return f"{WIDTH / 2 + (x - (left + right) / 2) * scale:.1f} {HEIGHT / 2 + (y - (top + bottom) / 2) * scale:.1f}"

    def path(rings, look, end="Z"):
        return f'<path d="{"".join("M" + " ".join(map(place, ring)) + end for ring in rings)}" {look}/>\n'

    plain, faulty = 'fill="#56b4e9" fill-opacity=".12"', 'fill="#e69f00" fill-opacity=".6"'
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" stroke="#39434b" '
        'stroke-linejoin="round" stroke-linecap="round" fill-rule="evenodd">\n'
        '<rect width="100%" height="100%" fill="#fff" stroke="none"/>\n'
        + "".join(
            path(rings, faulty if is_faulty else plain) for rings, is_faulty in sorted(faces, key=lambda face: face[1])
        )
        + (
            path([triples(mark["outline"])], 'fill="none" stroke="#d55e00" stroke-width="3"', "")
            if mark["outline"]
            else ""
        )
        + (path([triples(mark["at"])], 'stroke="#000" stroke-width="9"') if mark["at"] else "")
        + "</svg>\n"
    )


def files():
    """The text of each file, by its path in docs."""
    found, page = {}, INTRODUCTION
    for code in (line[:3] for line in valid3d("explain").out.splitlines()):
        title, *parts = re.split(r"\n+(?:Meaning|Cause|Fix) +", valid3d("explain", code).out)
        meaning, cause, fix = (" ".join(part.split()) for part in parts)
        page += f"\n## {title.split(':')[0]}\n\n{meaning}\n\n- **Common cause.** {cause}\n- **Fix.** {fix}\n"
        if path := example_for(code):
            features = features_with(int(code), path)
            errors = features[0]["errors"] if features else []
            page += f"- **Example.** [`{path.name}`](../autotest_data/errors/{path.name})"
            page += f": {errors[0]['info']}.\n" if errors else ".\n"
            if errors and any("view" in feature for feature in features):
                found[f"images/errors/{code}.svg"] = picture(features)
                page += f"\n![{title.split(': ')[1]}](images/errors/{code}.svg)\n"
    return found | {"errors.md": page}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name, text in files().items():
            (ROOT / "docs" / name).write_text(text, encoding="utf-8")
