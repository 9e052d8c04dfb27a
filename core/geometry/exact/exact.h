/*
 * Exact predicates on lattice points. Coordinates differ by less than 2^40, so a triple product fits in 128 bits.
 * A 64-bit processor multiplies those about as fast as a floating-point filter would reject them, so there is none.
 */
#ifndef V3D_GEOMETRY_EXACT_EXACT_H
#define V3D_GEOMETRY_EXACT_EXACT_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#define V3D_LATTICE_BITS 40

__extension__ typedef __int128 v3d_int128;
__extension__ typedef unsigned __int128 v3d_uint128;

typedef struct v3d_point {
    int64_t c[3];
} v3d_point;

/* The cross product of two differences of points. */
typedef struct v3d_normal {
    v3d_int128 c[3];
} v3d_normal;

/* A point projected onto a plane. Coordinates stay below 2^60. */
typedef struct v3d_flat {
    int64_t u, v;
} v3d_flat;

static inline int v3d_sign(v3d_int128 value)
{
    return (value > 0) - (value < 0);
}

/* Converting all 128 bits is a library call, and seldom needed. */
static inline double v3d_to_double(v3d_int128 value)
{
    return value == (int64_t)value ? (double)(int64_t)value : (double)value;
}

static inline v3d_point v3d_point_minus(const v3d_point *a, const v3d_point *b)
{
    v3d_point difference = {{a->c[0] - b->c[0], a->c[1] - b->c[1], a->c[2] - b->c[2]}};
    return difference;
}

static inline bool v3d_point_equal(const v3d_point *a, const v3d_point *b)
{
    return a->c[0] == b->c[0] && a->c[1] == b->c[1] && a->c[2] == b->c[2];
}

/* By x, then y, then z: an order that neither a shift nor the order of the input changes. */
static inline bool v3d_point_before(const v3d_point *a, const v3d_point *b)
{
    return a->c[0] != b->c[0] ? a->c[0] < b->c[0] : a->c[1] != b->c[1] ? a->c[1] < b->c[1] : a->c[2] < b->c[2];
}

/* Twice the triangle's area in length; points to the side from which a, b, c run counterclockwise. */
static inline v3d_normal v3d_normal_of(const v3d_point *a, const v3d_point *b, const v3d_point *c)
{
    v3d_point u = v3d_point_minus(b, a), v = v3d_point_minus(c, a);
    v3d_normal normal = {{(v3d_int128)u.c[1] * v.c[2] - (v3d_int128)u.c[2] * v.c[1],
                          (v3d_int128)u.c[2] * v.c[0] - (v3d_int128)u.c[0] * v.c[2],
                          (v3d_int128)u.c[0] * v.c[1] - (v3d_int128)u.c[1] * v.c[0]}};
    return normal;
}

static inline bool v3d_normal_is_zero(const v3d_normal *normal)
{
    return !(normal->c[0] | normal->c[1] | normal->c[2]);
}

/* The axis along which the plane is seen least foreshortened. */
static inline int v3d_normal_axis(const v3d_normal *normal)
{
    v3d_int128 size[3];
    for (int i = 0; i < 3; i++)
        size[i] = normal->c[i] < 0 ? -normal->c[i] : normal->c[i];
    return size[0] >= size[1] && size[0] >= size[2] ? 0 : size[1] >= size[2] ? 1 : 2;
}

/* A lattice point far from `from`, roughly along the normal. */
static inline v3d_point v3d_point_along(const v3d_normal *normal, const v3d_point *from)
{
    double scale = 0x1p30 / fabs(v3d_to_double(normal->c[v3d_normal_axis(normal)]));
    v3d_point point = *from;
    for (int i = 0; i < 3 && isfinite(scale); i++)
        point.c[i] += (int64_t)(v3d_to_double(normal->c[i]) * scale);
    return point;
}

/* Positive where `p` lies on the normal's side of the plane through `on`. */
static inline v3d_int128 v3d_height(const v3d_normal *normal, const v3d_point *on, const v3d_point *p)
{
    v3d_point d = v3d_point_minus(p, on);
    return normal->c[0] * d.c[0] + normal->c[1] * d.c[1] + normal->c[2] * d.c[2];
}

/* 1 where a, b, c run counterclockwise as seen from d, -1 where clockwise, 0 where the four are coplanar. */
static inline int v3d_orient3(const v3d_point *a, const v3d_point *b, const v3d_point *c, const v3d_point *d)
{
    v3d_normal normal = v3d_normal_of(a, b, c);
    return v3d_sign(v3d_height(&normal, a, d));
}

/* Drops one axis. What runs counterclockwise around that axis still does. */
static inline v3d_flat v3d_flatten(const v3d_point *p, int axis)
{
    v3d_flat flat = {p->c[axis == 2 ? 0 : axis + 1], p->c[axis == 0 ? 2 : axis - 1]};
    return flat;
}

static inline bool v3d_flat_equal(v3d_flat a, v3d_flat b)
{
    return a.u == b.u && a.v == b.v;
}

static inline bool v3d_flat_before(v3d_flat a, v3d_flat b)
{
    return a.u != b.u ? a.u < b.u : a.v < b.v;
}

/* Twice the signed area of the triangle. */
static inline v3d_int128 v3d_area2(v3d_flat a, v3d_flat b, v3d_flat c)
{
    return (v3d_int128)(b.u - a.u) * (c.v - a.v) - (v3d_int128)(b.v - a.v) * (c.u - a.u);
}

/* 1 for a left turn, -1 for a right turn, 0 for a straight line. */
static inline int v3d_orient2(v3d_flat a, v3d_flat b, v3d_flat c)
{
    return v3d_sign(v3d_area2(a, b, c));
}

/* Whether b and c lie less than a right angle apart, as seen from a. */
static inline bool v3d_same_way(v3d_flat a, v3d_flat b, v3d_flat c)
{
    return (v3d_int128)(b.u - a.u) * (c.u - a.u) + (v3d_int128)(b.v - a.v) * (c.v - a.v) > 0;
}

/* Whether the closed segments ab and cd have a point in common. */
static inline bool v3d_segments_meet(v3d_flat a, v3d_flat b, v3d_flat c, v3d_flat d)
{
    int side_c = v3d_orient2(a, b, c), side_d = v3d_orient2(a, b, d);
    if (side_c == 0 && side_d == 0)
        return !v3d_same_way(c, a, b) || !v3d_same_way(d, a, b) || !v3d_same_way(a, c, d);
    return side_c != side_d && v3d_orient2(c, d, a) != v3d_orient2(c, d, b);
}

#endif
