/* A partition of space as the tables of Brugman, Tijssen and van Oosterom (2011): built, checked and realised. */
#ifndef V3D_TOPOLOGY_PARTITION_H
#define V3D_TOPOLOGY_PARTITION_H

#include "model/context.h"
#include "model/source.h"

typedef enum v3d_table_name {
    V3D_NODES,
    V3D_EDGES,
    V3D_RINGS,
    V3D_RING_EDGES,
    V3D_FACES,
    V3D_SHELLS,
    V3D_VOLUMES,
    V3D_SINGULARITIES,
    V3D_TABLES
} v3d_table_name;

#define V3D_NULL_ID INT64_MIN

typedef struct v3d_table_layout {
    const char *name;
    const char *columns[5]; /* of whole numbers; ends with NULL */
    int flag;               /* the column that is a boolean, or 0 */
} v3d_table_layout;

extern const v3d_table_layout v3d_table_layouts[V3D_TABLES];

/* In the order of the layout's columns. */
typedef struct v3d_tuple {
    int64_t c[4];
} v3d_tuple;

/* As stored: nothing in it can be trusted. */
typedef struct v3d_partition {
    V3D_LIST(v3d_tuple) rows[V3D_TABLES];
    v3d_vecs places;                /* of the nodes; NaN where there is none */
    V3D_LIST(const char *) sources; /* of the volumes; each may be NULL */
    v3d_units units;
} v3d_partition;

/* All calls below run under v3d_arena_try on the context's scratch arena and on any other that they take. */

/* ---- build ---- */

/* Valid solids, as they are collected. All zeros is empty. */
typedef struct v3d_solids {
    v3d_vecs corners;
    v3d_indices ring_ends, face_ends, shell_ends, solid_ends;
    V3D_LIST(const char *) ids; /* of each solid's object */
    v3d_units units;
} v3d_solids;

void v3d_solids_add(v3d_context *context, v3d_arena *arena, v3d_solids *solids, const v3d_row *row, const char *id);

/*
 * The partition is in `tables`, which is emptied for each attempt, and has been checked. It leaves out the solids that
 * have a reason in `misfits`. One that cannot be joined to its neighbours gets one there, in `results`.
 */
void v3d_partition_build(v3d_context *context, v3d_arena *tables, const v3d_solids *solids, v3d_arena *results,
                         const char **misfits, v3d_partition *partition);

/* ---- verdicts.c ---- */

/* Appends a feature for each volume, and one for each other primitive that breaks a rule. Returns NULL or a refusal. */
const char *v3d_partition_check(v3d_context *context, v3d_partition *partition, v3d_batch *batch);

/* ---- realise.c ---- */

/* A node, an edge, a face or a volume. */
typedef struct v3d_realised {
    v3d_table_name table;
    const v3d_tuple *row;
    bool is_broken; /* it has no geometry, for an error in the tables */
    v3d_vec ends[2];
    const v3d_shape *shape;
    double size;         /* an area or a volume */
    int64_t back, front; /* the volumes of a face */
    const char *source;
} v3d_realised;

/* All, or those that the options list. Returns NULL or a refusal. */
const char *v3d_partition_realise(v3d_context *context, v3d_arena *spare, v3d_partition *partition,
                                  void (*visit)(void *data, const v3d_realised *primitive), void *data);

#endif
