/* Pairs of flat patches that may meet, also where long thin ones crowd together, so that their boxes tell nothing. */
#ifndef V3D_CROWDS_H
#define V3D_CROWDS_H

#include "geometry/index.h"

typedef struct v3d_patch {
    v3d_normal normal;
    const uint32_t *points;
    uint32_t count;
    uint32_t face;
    uint32_t triangle; /* V3D_NONE for a whole face */
    uint32_t rim;      /* of a triangle */
} v3d_patch;

typedef struct v3d_crowd {
    const v3d_point *points; /* those that patches use are all different */
    const v3d_patch *patches;
    const v3d_box *boxes;
    uint32_t count;
} v3d_crowd;

/* Visits, at least once and with a < b, each two patches that have more in common than one of their vertices. */
void v3d_crowd_each_pair(v3d_context *context, const v3d_crowd *crowd, const v3d_pair_visitor *visitor);

#endif
