"""Topology tables written straight from faces, without Valid3D, and ways to damage them."""

import sqlite3
from pathlib import Path

from support.models import bipyramid, box, flipped, inverted, prism, rectangle, replaced

SCHEMA = """PRAGMA page_size = 512;
CREATE TABLE node (node_id INTEGER, WKT_GEOMETRY TEXT);
CREATE TABLE geometry_columns (f_table_name, f_geometry_column, geometry_format, geometry_type, coord_dimension, srid);
INSERT INTO geometry_columns VALUES ('node', 'WKT_GEOMETRY', 'WKT', 1, 3, NULL);
CREATE TABLE edge (edge_id INTEGER, start_node INTEGER, end_node INTEGER);
CREATE TABLE ring (ring_id INTEGER, face_id INTEGER, is_inner INTEGER);
CREATE TABLE ring_edge (ring_id INTEGER, position INTEGER, edge_id INTEGER, forward INTEGER);
CREATE TABLE face (face_id INTEGER, back_shell INTEGER, front_shell INTEGER);
CREATE TABLE shell (shell_id INTEGER, volume_id INTEGER, is_inner INTEGER);
CREATE TABLE volume (volume_id INTEGER, source_id TEXT);
CREATE TABLE singularity (face_id INTEGER, node_id INTEGER, edge_id INTEGER);"""
CUBE = box(0, 0, 0, 4, 4, 4)
EQUATOR = [(2, 0, 2), (4, 2, 2), (2, 4, 2), (0, 2, 2)]


def write_tables(path, volumes, edit="", singular=()):
    """A volume is a list of shells. A cluster's free faces get a shell of the universe, numbered from 101."""
    nodes, edges, faces, joined = {}, {}, {}, {}
    rows = {name: [] for name in ("ring", "ring_edge", "shell", "singularity")} | {"volume": [(0, None)]}

    def number(among, key):
        return among.setdefault(key, len(among) + 1)

    def add_face(face, shell):
        key = frozenset(point for ring in face for point in ring)
        if key in faces:
            faces[key][2] = shell
            return
        faces[key] = [len(faces) + 1, shell, shell + 100]
        for i, ring in enumerate(face):
            rows["ring"].append((len(rows["ring"]) + 1, len(faces), i > 0))
            ends = [number(nodes, point) for point in ring]
            for at, (a, b) in enumerate(zip(ends, ends[1:] + ends[:1])):
                rows["ring_edge"].append((len(rows["ring"]), at, number(edges, (min(a, b), max(a, b))), a < b))

    for volume, shells in enumerate(volumes, 1):
        rows["volume"].append((volume, f"solid {volume}"))
        for i, shell in enumerate(shells):
            rows["shell"].append((len(rows["shell"]) + 1, volume, i > 0))
            for face in shell:
                add_face(face, len(rows["shell"]))
    for _, back, front in list(faces.values()):
        for face in faces.values() if front < 100 else []:
            face[2] = joined.setdefault(front, joined.get(back, back)) + 100 if face[2] == front + 100 else face[2]
    fronts = {front for _, _, front in faces.values()}
    rows["shell"] += [(shell + 100, 0, not inner) for shell, _, inner in rows["shell"] if shell + 100 in fronts]
    for face, *points in singular:
        ends = tuple(sorted(nodes[point] for point in points))
        rows["singularity"].append((face, None, edges[ends]) if points[1:] else (face, ends[0], None))
    rows["node"] = [(i, "POINT Z (%s %s %s)" % point) for point, i in nodes.items()]
    rows |= {"edge": [(i, *ends) for ends, i in edges.items()], "face": list(faces.values())}
    Path(path).unlink(missing_ok=True)
    with sqlite3.connect(path) as database:
        database.executescript(SCHEMA)
        for table, values in rows.items():
            for row in values:
                database.execute(f"INSERT INTO {table} VALUES ({','.join('?' * len(row))})", row)
        database.executescript(edit)
    return path


def face_at(shell, axis, value):
    return next(i for i, face in enumerate(shell, 1) if all(point[axis] == value for point in face[0]))


def with_hole(outline):
    """A lid of its own closes the hole."""
    top = face_at(CUBE, 2, 4) - 1
    ring = [(x, y, 4) for x, y in outline]
    return CUBE[:top] + [CUBE[top] + [ring[::-1]], [ring]] + CUBE[top + 1 :]


PAIR = [[CUBE], [box(4, 0, 0, 8, 4, 4)]]
TOP = face_at(CUBE, 2, 4)
SPINDLE = bipyramid([(1, 1, 6), (3, 1, 6), (2, 3, 6)], (2, 2, 8), (2, 2, 4))
RIDGE = [[[(x, z, y) for x, y, z in ring[::-1]] for ring in face] for face in prism([(2, 4), (3, 6), (1, 6)], 1, 3)]
SPLIT = [CUBE, inverted(bipyramid(EQUATOR, (2, 2, 3), (2, 2, 1)))]

# Arguments for write_tables.
VALID = {
    "a shared face": (PAIR,),
    "a face with a hole": ([[with_hole(rectangle(1, 1, 2, 2))]],),
    "a node in a face": ([[CUBE], [SPINDLE]], "", [(TOP, (2, 2, 4))]),
    "an edge in a face": ([[CUBE], [RIDGE]], "", [(TOP, (2, 1, 4), (2, 3, 4))]),
    "volumes that share an edge": ([[CUBE], [box(4, 4, 0, 8, 8, 4)]],),
    "a void, with a volume in it": ([[box(-2, -2, -2, 6, 6, 6), inverted(box(-1, -1, -1, 5, 5, 5))], [CUBE]],),
    "a cavity that touches in nodes": (
        [SPLIT],
        "",
        [(face_at(CUBE, i % 2 == 0, p[i % 2 == 0]), p) for i, p in enumerate(EQUATOR)],
    ),
}
DAMAGED = {
    851: [
        (
            PAIR,
            "INSERT INTO edge SELECT 99, end_node, start_node FROM edge WHERE edge_id = 1;"
            "UPDATE ring_edge SET edge_id = 99 WHERE rowid = 1",
        ),
        ([[CUBE], [box(4.0005, 4, 4, 8, 8, 8)]],),
        (PAIR, "INSERT INTO volume VALUES (1, 'again')"),
    ],
    852: [
        (PAIR, "INSERT INTO node VALUES (99, 'POINT Z (2 2 2)')"),
        (PAIR, "DELETE FROM edge WHERE edge_id = 3"),
        (PAIR, "UPDATE edge SET end_node = NULL WHERE edge_id = 3"),
        (PAIR, "UPDATE node SET WKT_GEOMETRY = NULL WHERE node_id = 3"),
        (PAIR, "INSERT INTO singularity VALUES (1, 99, NULL)"),
    ],
    853: [
        (PAIR, "UPDATE face SET front_shell = NULL WHERE face_id = 1"),
        (PAIR, "UPDATE shell SET volume_id = 1 WHERE volume_id = 2; DELETE FROM volume WHERE volume_id = 2"),
    ],
    854: [([[CUBE[1:] + [flipped(CUBE[0])]]],), ([[inverted(CUBE)]],), ([[with_hole(rectangle(1, 1, 2, 2)[::-1])]],)],
    855: [
        ([[CUBE[: TOP - 1] + CUBE[TOP:]]],),
        ([[CUBE]], "UPDATE ring_edge SET forward = NOT forward WHERE rowid = 1"),
        ([[CUBE]], "UPDATE ring SET is_inner = 1 WHERE ring_id = 1"),
    ],
    856: [
        ([[CUBE], [box(6, 0, 0, 9, 3, 3)]], "UPDATE shell SET is_inner = 0 WHERE volume_id = 0"),
        ([[CUBE], [box(6, 0, 0, 9, 3, 3)]], "UPDATE shell SET is_inner = 0 WHERE shell_id = 102"),
        ([[CUBE]], "DELETE FROM volume WHERE volume_id = 0"),
    ],
    857: [
        ([[replaced(CUBE, (4, 4, 4), (4, 4, 4.5))]],),
        ([[CUBE]], "INSERT INTO singularity SELECT face_id, 1, NULL FROM face"),
    ],
    858: [
        ([[CUBE], [box(1, 1, 1, 2, 2, 2)]],),
        ([[CUBE, inverted(box(6, 0, 0, 7, 1, 1))], [box(6, 0, 0, 7, 1, 1)]],),
        ([[with_hole(rectangle(6, 1, 7, 2))]],),
    ],
    859: [
        ([[CUBE], [box(1, 1, 3, 2, 2, 6)]],),
        ([[CUBE], [SPINDLE]],),
        ([[CUBE], [RIDGE]],),
        ([[CUBE], [box(4, 4, 1, 8, 8, 3)]],),
        ([[CUBE], [box(1, 1, 4, 2, 2, 6)]],),
        (
            [[CUBE], [bipyramid([(1, 1, 4), (3, 1, 4), (2, 3, 4)], (2, 2, 6), (2, 2, 2))]],
            "",
            [(TOP, (1, 1, 4), (3, 1, 4)), (TOP, (3, 1, 4), (2, 3, 4)), (TOP, (2, 3, 4), (1, 1, 4))],
        ),
    ],
    860: [
        ([[CUBE + box(4, 4, 0, 8, 8, 4)]],),
        ([[CUBE + box(4, 4, 4, 8, 8, 8)]],),
        ([[with_hole([(0, 0), (3, 1), (4, 4), (1, 3)])]],),
    ],
}


def write_examples(folder):
    for code, cases in DAMAGED.items():
        write_tables(folder / f"{code}.sqlite", *cases[0])
