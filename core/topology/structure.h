/* The tables with their references followed, and the ten rules on them. Primitives are known by their rows. */
#ifndef V3D_TOPOLOGY_STRUCTURE_H
#define V3D_TOPOLOGY_STRUCTURE_H

#include "geometry/shells/mesh.h"
#include "topology/complex.h"
#include "topology/partition.h"

/* A column that names a row of another table: of what the row is a part of if it is upward, else of a part of it. */
typedef struct v3d_reference {
    v3d_table_name from;
    int column;
    v3d_table_name to;
    bool is_upward;
} v3d_reference;

enum { V3D_REFERENCES = 11, V3D_BLOCKS = 3 };
extern const v3d_reference v3d_references[V3D_REFERENCES];

static inline bool v3d_has_id(v3d_table_name table)
{
    return table != V3D_RING_EDGES && table != V3D_SINGULARITIES;
}

typedef struct v3d_table_error {
    v3d_code code;
    v3d_table_name table;
    uint32_t row;
    uint32_t other_face; /* one that it also concerns, or V3D_NONE */
    v3d_vec at;          /* in the source's coordinates; NaN if nothing that it is tied to has any */
    double value, tolerance;
    const char *text;
} v3d_table_error;

typedef struct v3d_structure {
    v3d_partition *partition;
    v3d_complex all;  /* its points, edges and faces are the rows of those tables */
    v3d_arena *spare; /* for what must outlast a rewinding of the scratch arena */
    v3d_keys ids[V3D_TABLES];
    uint32_t (*links[V3D_TABLES])[4]; /* for each row and column that refers: the row meant, or V3D_NONE */
    uint32_t *anchors[V3D_TABLES];    /* a node that each row leads to, or V3D_NONE */
    bool *is_unfit[V3D_TABLES];       /* for later blocks */
    bool *in_scope[V3D_TABLES];       /* NULL when all is checked */
    uint32_t *ring_rows;              /* for each ring of the complex */
    v3d_keys sides, shells;           /* 2 face + side by shell, and shells by volume */
    v3d_keys members;                 /* the rows of ring_edge by ring, in order */
    uint32_t universe;
    bool records; /* singularities that are not listed are added */
    V3D_LIST(v3d_table_error) errors;
    /* From block III on: */
    v3d_mesh mesh;
    uint32_t *mesh_face; /* V3D_NONE for a face that is left out */
    v3d_box *face_boxes;
    v3d_keys singular[2]; /* the nodes and the edges, by face */
} v3d_structure;

static inline size_t v3d_row_count(const v3d_structure *it, v3d_table_name table)
{
    return it->partition->rows[table].count;
}

static inline int64_t v3d_table_value(const v3d_structure *it, v3d_table_name table, uint32_t row, int column)
{
    return it->partition->rows[table].items[row].c[column];
}

static inline bool v3d_is_in_scope(const v3d_structure *it, v3d_table_name table, uint32_t row)
{
    return !it->in_scope[table] || it->in_scope[table][row];
}

/* Side 0 is the back. V3D_NONE if a reference is broken. */
static inline uint32_t v3d_side_volume(const v3d_structure *it, uint32_t face, uint32_t side)
{
    uint32_t shell = it->links[V3D_FACES][face][1 + side];
    return shell == V3D_NONE ? V3D_NONE : it->links[V3D_SHELLS][shell][1];
}

/* The positions with this key. */
static inline v3d_range v3d_keys_range(const v3d_keys *keys, uint64_t key)
{
    v3d_range range = {(uint32_t)v3d_keys_find(keys, key), (uint32_t)v3d_keys_find(keys, key + 1)};
    return range;
}

/* ---- structure.c ---- */

v3d_structure *v3d_structure_link(v3d_context *context, v3d_arena *spare, v3d_partition *partition);

/* "face 12"; for a row without an id, "face row 3". */
const char *v3d_row_name(const v3d_structure *it, v3d_table_name table, uint32_t row);

/* Marks the rows whose ids a list of an option has. Returns NULL or a refusal. */
const char *v3d_structure_choose(const v3d_structure *it, v3d_table_name table, const char *list, bool *chosen);

/* The result holds until the next one. Outside the scope it is not kept. */
v3d_table_error *v3d_table_error_add(v3d_structure *it, v3d_code code, v3d_table_name table, uint32_t row,
                                     const char *format, ...) V3D_PRINTF(5);

/* ---- rules.c ---- */

/* Limits the checks to the volumes in the list and their neighbours. Returns NULL or a refusal. */
const char *v3d_structure_limit(v3d_structure *it, const char *list);

/* Runs the blocks until one fails. Returns how many passed. */
int v3d_structure_check(v3d_structure *it);

/* For each volume, the first error of it or of its boundary, or NULL. */
const v3d_table_error **v3d_structure_blame(const v3d_structure *it);

/* ---- The blocks ---- */

void v3d_check_references(v3d_structure *it);
void v3d_check_boundaries(v3d_structure *it);

/* Positive for a shell that has its volume inside. */
double v3d_shell_volume(const v3d_structure *it, uint32_t shell);

/* Block III: each face, then where faces meet, then the spaces between them. */
void v3d_check_face_geometry(v3d_structure *it);
void v3d_check_contacts(v3d_structure *it);
void v3d_check_spaces(v3d_structure *it);

/* ---- realise.c: NULL where the tables are too broken ---- */

v3d_shape *v3d_face_realise(const v3d_structure *it, v3d_arena *arena, uint32_t face);
v3d_shape *v3d_volume_realise(const v3d_structure *it, v3d_arena *arena, uint32_t volume, double *size);

#endif
