/* A triangle in space that has area, and exact tests of what meets it. Triangles and segments are closed. */
#ifndef V3D_GEOMETRY_EXACT_TRIANGLE_H
#define V3D_GEOMETRY_EXACT_TRIANGLE_H

#include "geometry/exact/metric.h"

typedef struct v3d_triangle {
    v3d_normal normal;
    const v3d_point *v[3];
} v3d_triangle;

static inline v3d_triangle v3d_triangle_of(const v3d_point *a, const v3d_point *b, const v3d_point *c)
{
    v3d_triangle triangle = {v3d_normal_of(a, b, c), {a, b, c}};
    return triangle;
}

/* 1 in front of the triangle's plane, -1 behind it, 0 in it. */
static inline int v3d_triangle_side(const v3d_triangle *triangle, const v3d_point *p)
{
    return v3d_sign(v3d_height(&triangle->normal, triangle->v[0], p));
}

/* These set *at, if they return true, to a common point in lattice steps. */
bool v3d_triangle_meets_segment(const v3d_triangle *triangle, const v3d_point *p, const v3d_point *q, v3d_vec *at);
bool v3d_triangles_meet(const v3d_triangle *a, const v3d_triangle *b, v3d_vec *at);

#endif
