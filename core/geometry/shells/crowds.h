/* Pairs of flat plates that may meet, also where long thin ones crowd together, so that their boxes tell nothing. */
#ifndef V3D_GEOMETRY_SHELLS_CROWDS_H
#define V3D_GEOMETRY_SHELLS_CROWDS_H

#include "geometry/exact/index.h"

typedef struct v3d_plate {
    v3d_normal normal;
    const uint32_t *points;
    uint32_t count;
    uint32_t face;
    uint32_t triangle; /* V3D_NONE for a whole face */
    uint32_t rim;      /* of a triangle */
} v3d_plate;

typedef struct v3d_crowd {
    const v3d_point *points; /* those that plates use are all different */
    const v3d_plate *plates;
    const v3d_box *boxes;
    uint32_t count;
} v3d_crowd;

/* Visits, at least once and with a < b, each two plates that have more in common than one of their vertices. */
void v3d_crowd_each_pair(v3d_context *context, const v3d_crowd *crowd, const v3d_pair_visitor *visitor);

#endif
