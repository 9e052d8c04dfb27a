/* A triangle in space that has area, and exact tests of what meets it. Triangles and segments are closed. */
#ifndef V3D_FACET_H
#define V3D_FACET_H

#include "geometry/vec.h"

typedef struct v3d_facet {
    v3d_normal normal;
    const v3d_point *v[3];
} v3d_facet;

static inline v3d_facet v3d_facet_of(const v3d_point *a, const v3d_point *b, const v3d_point *c)
{
    v3d_facet facet = {v3d_normal_of(a, b, c), {a, b, c}};
    return facet;
}

/* 1 in front of the facet's plane, -1 behind it, 0 in it. */
static inline int v3d_facet_side(const v3d_facet *facet, const v3d_point *p)
{
    return v3d_sign(v3d_height(&facet->normal, facet->v[0], p));
}

/* These set *at, if they return true, to a common point in lattice steps. */
bool v3d_facet_meets_segment(const v3d_facet *facet, const v3d_point *p, const v3d_point *q, v3d_vec *at);
bool v3d_facets_meet(const v3d_facet *a, const v3d_facet *b, v3d_vec *at);

#endif
