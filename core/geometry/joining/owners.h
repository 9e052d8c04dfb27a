/* For each point, the solids that it is a corner of. */
#ifndef V3D_GEOMETRY_JOINING_OWNERS_H
#define V3D_GEOMETRY_JOINING_OWNERS_H

#include "base/arena.h"

/* Closer than this, in metres, the parts of one solid touch. Farther, they are apart, as its own checks have it. */
#define V3D_OWN_REACH 2e-6

/* All zeros is empty. */
typedef struct v3d_owners {
    v3d_indices first; /* for each point: its first link, or V3D_NONE */
    V3D_LIST(struct v3d_owner_link) links;
} v3d_owners;

void v3d_owners_add(v3d_arena *arena, v3d_owners *owners, uint32_t point, uint32_t owner);
bool v3d_owners_have(const v3d_owners *owners, uint32_t point, uint32_t owner);

/* Whether one solid has all these points. */
bool v3d_owners_share(const v3d_owners *owners, const uint32_t *points, size_t count);

/* Gives one point the owners of another too. */
void v3d_owners_pass_on(v3d_arena *arena, v3d_owners *owners, uint32_t from, uint32_t to);

#endif
