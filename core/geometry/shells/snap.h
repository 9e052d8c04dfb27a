/* Snapping: which corners of a shell or surface are one point. */
#ifndef V3D_GEOMETRY_SHELLS_SNAP_H
#define V3D_GEOMETRY_SHELLS_SNAP_H

#include "geometry/exact/lattice.h"
#include "model/context.h"

typedef struct v3d_snapped {
    v3d_point *points;
    uint32_t point_count;
    uint32_t *point_of; /* for each corner of the faces, in order */
    uint32_t corner_count;
    uint32_t ring_count;
} v3d_snapped;

/*
 * Puts the faces in `slots` on the lattice. Points strictly closer than the snap tolerance become one, chains included,
 * at the first of them by x, y and z. The result lives in the scratch arena.
 */
v3d_snapped v3d_snap(v3d_context *context, const v3d_lattice *lattice, const v3d_shape *shape, v3d_range slots);

#endif
