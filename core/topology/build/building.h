/* Between the files that build a partition. */
#ifndef V3D_TOPOLOGY_BUILD_BUILDING_H
#define V3D_TOPOLOGY_BUILD_BUILDING_H

#include "topology/structure.h"

typedef struct v3d_building {
    v3d_complex all;
    v3d_vecs places;      /* of the points, in the source's coordinates */
    v3d_indices shell_of; /* for each face, in the solids' numbers */
    uint32_t *twins;      /* for each face: the one with the same edges, or V3D_NONE */
    bool *has_moved;      /* for each face */
} v3d_building;

/* Some of the solids, to be built together. */
typedef struct v3d_selection {
    const v3d_solids *solids;
    const v3d_lattice *lattice;
    const uint32_t *items;
    size_t count;
    uint8_t *rungs; /* for each of all solids: how often joining it has failed */
} v3d_selection;

static inline v3d_range v3d_solid_corners(const v3d_solids *solids, size_t solid)
{
    v3d_range faces = v3d_range_below(&solids->shell_ends, v3d_range_at(&solids->solid_ends, solid));
    return v3d_range_below(&solids->ring_ends, v3d_range_below(&solids->face_ends, faces));
}

/* ---- fitting.c ---- */

enum { V3D_RUNGS = 16 };

/* No surface moves farther than so many snap tolerances. */
#define V3D_JOINING_BOUND 20

/* Far finer than the solids' own, so that points where edges cross lie on both. */
v3d_lattice v3d_solids_lattice(v3d_context *context, const v3d_solids *solids);

/* Their faces, joined. In the scratch arena. */
v3d_building v3d_solids_fit(v3d_context *context, const v3d_selection *chosen);

/* ---- tables.c ---- */

/* The tables, in `arena`. They have no singularities yet. Volume i + 1 is the solid i of the selection. */
void v3d_building_write(v3d_arena *arena, const v3d_building *job, const v3d_selection *chosen,
                        v3d_partition *partition);

#endif
