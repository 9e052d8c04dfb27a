/*
 * Exact points where three planes meet. They are GMP numbers of a fixed size, so GMP never allocates, and so can never
 * abort.
 *
 * A plane's normal needs 81 bits, and its offset 124. A determinant of three rows has six terms, which adds 3 bits. So
 * a point's denominator needs 3 x 81 + 3 = 246 bits, or four limbs, and a numerator 2 x 81 + 124 + 3 = 289, or five.
 * Comparing two points multiplies one by the other, which takes nine limbs, and a sum needs one more for its carry.
 */
#ifndef V3D_GEOMETRY_EXACT_RATIONAL_H
#define V3D_GEOMETRY_EXACT_RATIONAL_H

#include "geometry/exact/metric.h"

#include <gmp.h>

enum { V3D_WIDE_LIMBS = 10 };

typedef struct v3d_wide {
    int size; /* the limbs in use; negative for a negative number */
    mp_limb_t limbs[V3D_WIDE_LIMBS];
} v3d_wide;

/* The points where c[0] x + c[1] y + c[2] z + c[3] is zero. It is positive in front. */
typedef struct v3d_plane {
    v3d_int128 c[4];
    double near[4];
} v3d_plane;

/* The point (x[0], x[1], x[2]) / x[3], where x[3] is positive. */
typedef struct v3d_rational {
    v3d_wide x[4];
    v3d_vec near; /* within a few roundings */
} v3d_rational;

v3d_plane v3d_plane_through(const v3d_normal *normal, const v3d_point *on);

/* The plane through a and b that runs along an axis. Seen down that axis, its front is to the left of a to b. */
v3d_plane v3d_plane_along(const v3d_point *a, const v3d_point *b, int axis);

/* The point `numerators` / `denominator`. */
void v3d_rational_set(v3d_rational *point, const v3d_point *numerators, int64_t denominator);

/* The planes must meet in one point. */
void v3d_rational_meet(v3d_rational *point, const v3d_plane *a, const v3d_plane *b, const v3d_plane *c);

/* A point strictly inside the triangle, and another for each `variant` from 1 on. */
void v3d_rational_inside(v3d_rational *point, const v3d_rational *const corners[3], int64_t variant);

/* 1 in front of the plane, -1 behind it, 0 on it. */
int v3d_rational_side(const v3d_plane *plane, const v3d_rational *point);

/* The sign of a - b on one axis. */
int v3d_rational_compare(const v3d_rational *a, const v3d_rational *b, int axis);

#endif
