/*
 * Exact predicates on lattice points: each is the sign of a determinant, worked out in whole numbers.
 *
 * Coordinates differ by less than 2^40. A component of a normal is the difference of two products of those, so it is
 * below 2^81. A height adds three products of a component and a difference, so it is below 2^123, and fits in 128 bits
 * with room for a few sums. A 64-bit processor multiplies those about as fast as a floating-point filter would reject
 * them, so there is none.
 */
#ifndef V3D_GEOMETRY_EXACT_EXACT_H
#define V3D_GEOMETRY_EXACT_EXACT_H

#include "base/arena.h"

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#define V3D_LATTICE_BITS 40

/* A margin of this many steps reaches across any lattice. Wider ones are cut to it, so that boxes cannot overflow. */
#define V3D_WIDEST_MARGIN 0x1p41

__extension__ typedef __int128 v3d_int128;
__extension__ typedef unsigned __int128 v3d_uint128;

typedef struct v3d_point {
    int64_t c[3];
} v3d_point;

/* The cross product of two differences of points. */
typedef struct v3d_normal {
    v3d_int128 c[3];
} v3d_normal;

/* A point projected onto a plane. Coordinates stay below 2^60, so an area is below 2^123. */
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

/* The corner after i in a ring of `count`. It spares the division of (i + 1) % count. */
static inline uint32_t v3d_cyclic_next(uint32_t i, uint32_t count)
{
    return i + 1 < count ? i + 1 : 0;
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
    if (a->c[0] != b->c[0])
        return a->c[0] < b->c[0];
    if (a->c[1] != b->c[1])
        return a->c[1] < b->c[1];
    return a->c[2] < b->c[2];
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
    if (size[0] >= size[1] && size[0] >= size[2])
        return 0;
    return size[1] >= size[2] ? 1 : 2;
}

/*
 * A lattice point far from `from`, roughly along the normal; `from` itself for a zero normal. At 2^30 steps, rounding
 * turns the direction by about 1e-9, and the point adds only a thousandth to the range of the lattice.
 */
static inline v3d_point v3d_point_along(const v3d_normal *normal, const v3d_point *from)
{
    double scale = 0x1p30 / fabs(v3d_to_double(normal->c[v3d_normal_axis(normal)]));
    v3d_point point = *from;
    if (!isfinite(scale))
        return point;
    for (int i = 0; i < 3; i++)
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
    int next = axis == 2 ? 0 : axis + 1;
    int previous = axis == 0 ? 2 : axis - 1;
    return (v3d_flat){p->c[next], p->c[previous]};
}

static inline bool v3d_flat_equal(v3d_flat a, v3d_flat b)
{
    return a.u == b.u && a.v == b.v;
}

static inline bool v3d_flat_before(v3d_flat a, v3d_flat b)
{
    if (a.u != b.u)
        return a.u < b.u;
    return a.v < b.v;
}

/* Widens the rectangle from *low to *high so that it holds the point. */
static inline void v3d_flat_enclose(v3d_flat *low, v3d_flat *high, v3d_flat p)
{
    *low = (v3d_flat){V3D_MIN(low->u, p.u), V3D_MIN(low->v, p.v)};
    *high = (v3d_flat){V3D_MAX(high->u, p.u), V3D_MAX(high->v, p.v)};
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

/*
 * Whether the closed segments ab and cd have a point in common. On one line, they do if an end of one lies within the
 * other. Otherwise each must reach the line through the other.
 */
static inline bool v3d_segments_meet(v3d_flat a, v3d_flat b, v3d_flat c, v3d_flat d)
{
    int side_c = v3d_orient2(a, b, c), side_d = v3d_orient2(a, b, d);
    if (side_c == 0 && side_d == 0)
        return !v3d_same_way(c, a, b) || !v3d_same_way(d, a, b) || !v3d_same_way(a, c, d);
    return side_c != side_d && v3d_orient2(c, d, a) != v3d_orient2(c, d, b);
}

#endif
