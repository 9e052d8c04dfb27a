/* A convex polyhedron in floating point, as a list of faces. */
#ifndef V3D_GEOMETRY_SOLIDS_POLYTOPE_H
#define V3D_GEOMETRY_SOLIDS_POLYTOPE_H

#include "model/shape.h"

/* Without corners, it is empty. */
typedef struct v3d_polytope {
    v3d_vecs corners; /* face after face */
    v3d_indices face_ends;
} v3d_polytope;

/* The points where normal . x >= offset. The normal has unit length. */
typedef struct v3d_half_space {
    v3d_vec normal;
    double offset;
} v3d_half_space;

static inline v3d_half_space v3d_half_space_opposite(v3d_half_space space)
{
    v3d_half_space opposite = {v3d_vec_times(space.normal, -1), -space.offset};
    return opposite;
}

v3d_polytope v3d_polytope_box(v3d_arena *arena, v3d_vec low, v3d_vec high);

/* Whether the polytope reaches more than `slack` into the half-space. */
bool v3d_polytope_enters(const v3d_polytope *polytope, v3d_half_space space, double slack);

/* The part in the half-space. Corners within `slack` of its plane count as on it. */
v3d_polytope v3d_polytope_clip(v3d_arena *arena, const v3d_polytope *polytope, v3d_half_space space, double slack);

v3d_bounds v3d_polytope_bounds(const v3d_polytope *polytope);

/* The mean of its corners. */
v3d_vec v3d_polytope_centre(const v3d_polytope *polytope);

#endif
