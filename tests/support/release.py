"""What a release promises: its interface, as lines of text, and files as it writes them.

Running this with a version stores those of the build in VALID3D_BUILD, in autotest_data/released.
"""
import os
import shutil
import sys
import tempfile
from pathlib import Path

from support import DATA, PLUGINS, TOWN, interfaces, make_layer, valid3d, write
from support.deliveries import HOUSE
from support.examples import BLOCK, INNER, town
from support.layers import FAN, STRIP, one_face_a_row, write_multipatch
from support.markup import city_model, feature, gml, linked_building
from support.models import building, city, composite, inverted, moved, solid, surface, wkt

FOLDERS = sorted((DATA / "released").glob("*"))
PROFILE = """# Deliveries to the city of Example, in every way that a line may be written
PLANARITY_D2P_TOL = 0.05    # the inn passes
overlap_tol=0.3
--snap-tol = 0.002
\tignore = 405, 204

RULES = semantics, structure
height-tol = 2
Lone_Part = yes
CLASH = TRUE
"""


def since(version):
    """The folders of this release and of all later ones."""

    def numbers(name):
        return [int(number) for number in name.split(".")]

    return [folder for folder in FOLDERS if numbers(folder.name) >= numbers(version)]


def missing(listing, lines):
    promised = set(listing.read_text(encoding="utf-8").splitlines())
    assert promised
    return sorted(promised - set(lines))


def town_in_citygml(version):
    """The houses of the town. In version 2, their solids are links to the polygons of their walls."""
    shells = {name: item["geometry"][0].boundaries[0] for name, item in town().items() if "attributes" in item}
    if version == 2:
        members = [linked_building(name, shell) for name, shell in shells.items()]
    else:
        bodies = {name: gml(solid(shell), "Shell") for name, shell in shells.items()}
        members = [feature(name, f"<core:lod2Solid>{body}</core:lod2Solid>") for name, body in bodies.items()]
    return city_model(*members, srs="urn:ogc:def:crs:EPSG::7415", version=version)


def polyface_tetrahedron():
    """In DXF, where a triangle has its last corner twice."""
    pairs = [0, "SECTION", 2, "ENTITIES", 0, "POLYLINE", 8, 0, 70, 64, 71, 4, 72, 4]
    for x, y, z in (0, 0, 0), (3, 0, 0), (0, 2, 0), (0, 0, 1):
        pairs += [0, "VERTEX", 8, 0, 10, x, 20, y, 30, z, 70, 192]
    for a, b, c in (1, 3, 2), (1, 2, 4), (1, 4, 3), (2, 3, 4):
        pairs += [0, "VERTEX", 8, 0, 10, 0, 20, 0, 30, 0, 70, 128, 71, a, 72, b, 73, c, 74, c]
    return "".join(f"{item}\n" for item in [*pairs, 0, "SEQEND", 0, "ENDSEC", 0, "EOF"])


def multipatch_block(name, heights):
    """The floor and the roof run clockwise. The walls are one strip, which the order of the two heights turns."""
    floor, roof = (ring[::-1] for (ring,) in BLOCK[:2])
    write_multipatch([(FAN, floor), (FAN, roof), (STRIP, [(x, y, z) for x, y, _ in roof + roof[:1] for z in heights])])
    Path("a.shx").rename(f"{name}.shx")
    return Path("a.shp").rename(f"{name}.shp")


def sources_of_layouts():
    """An input and its options by name, so that between them their tagged layers have each word of v3d_layout."""
    solids = {
        "cavity": solid(BLOCK, inverted(INNER)),
        "one shell": solid(BLOCK + inverted(INNER)),
        "row": composite(*(moved(BLOCK, 4 * i) for i in range(5))),
        "inside out": composite(BLOCK, inverted(INNER), type="MultiSolid"),
        **building("parts", solid(BLOCK), solid(moved(BLOCK, 1))),
    }
    skins = building("parts", surface(*HOUSE), surface(*moved(HOUSE[1:], 8)))
    skins["halves"] = [surface(*moved(HOUSE[:3], 20)), surface(*moved(HOUSE[3:], 20))]
    cavity = inverted(INNER)
    loose = {"shuffled": wkt(cavity[:3] + BLOCK + cavity[3:]), "open": wkt(BLOCK[1:], "POLYHEDRALSURFACE")}
    return {
        "solids": [write("solids.city.json", city(solids))],
        "skins": [write("skins.city.json", city(skins)), "--as-solid"],
        "cells": [shutil.copy(DATA / "errors" / "701.gml", "cells.gml")],
        "loose": [make_layer("loose.gpkg", loose)],
        "groups": [one_face_a_row("groups.gpkg", {"a": HOUSE[1:], "b": moved(HOUSE, 20)}), "--group-by", "building"],
        "strips": [multipatch_block("strips", (4, 0))],
        "flipped": [multipatch_block("flipped", (0, 4))],
        "repaired": [multipatch_block("repaired", (0, 4)), "--repair"],
        "rings": [make_layer("rings.shp", {"it": wkt(HOUSE)}, "ESRI Shapefile")],
        "triangles": [write("triangles.dxf", polyface_tetrahedron())],
    }


def store_files(folder):
    """Inputs have short names, since reports hold them."""
    Path("tiles").mkdir()
    for name in TOWN.name, "pair.city.jsonl":
        shutil.copy(DATA / name, "tiles")
        valid3d("check", f"tiles/{name}", "-o", folder / name)
    source = f"tiles/{TOWN.name}"
    valid3d("check", source, "-o", folder / "town.gpkg", "--error-layer", "-r", folder / "report.json")
    valid3d("topology", "build", source, "-o", folder / "topology.gpkg", "--skip-invalid")
    valid3d("check", "tiles", "--output-dir", folder / "tiles")

    valid3d("repair", source, "-o", folder / "repaired.city.json", "-r", folder / "repaired.report.json")
    valid3d("repair", source, "-o", folder / "repaired.gpkg")
    for version in 2, 3:
        model = write(f"town{version}.gml", town_in_citygml(version))
        valid3d("check", model, "-f", "CityGML", "-o", folder / f"tagged{version}.gml")
        valid3d("repair", model, "-o", folder / f"repaired{version}.gml")
    shutil.copy(write("profile.txt", PROFILE), folder)
    valid3d("check", source, "--profile", "profile.txt", "-r", folder / "profile.report.json")
    (folder / "layouts").mkdir()
    for name, words in sources_of_layouts().items():
        valid3d("check", *words, "-o", folder / "layouts" / f"{name}.gpkg")


def store(folder):
    from support.qgis import running_qgis

    def write_lines(name, lines):
        (folder / name).write_text("".join(f"{line}\n" for line in sorted(set(lines))), encoding="utf-8")

    if shutil.which("gdal"):  # a second run, under a GDAL that has algorithms, adds only these
        return write_lines("gdal.txt", interfaces.algorithm_interface())
    folder.mkdir(parents=True)
    store_files(folder)
    os.chdir(tempfile.mkdtemp(dir=Path.cwd()))
    write_lines("interface.txt", interfaces.interface())
    write_lines("dask.txt", interfaces.dask_interface())
    with running_qgis(Path.cwd()):
        write_lines("qgis.txt", interfaces.qgis_interface())


if __name__ == "__main__":
    os.environ["GDAL_DRIVER_PATH"] = str(PLUGINS)
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        store(DATA / "released" / sys.argv[1])
