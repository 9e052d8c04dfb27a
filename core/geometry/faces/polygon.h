/* A face, its plane, and its image in that plane. */
#ifndef V3D_GEOMETRY_FACES_POLYGON_H
#define V3D_GEOMETRY_FACES_POLYGON_H

#include "geometry/exact/metric.h"
#include "model/context.h"
#include "model/shape.h"

/* Rings up to this size take exact quadratic paths, which beat an index. It is a tuning, but must fit in a byte. */
enum { V3D_SMALL_RING = 160 };

typedef struct v3d_polygon {
    const v3d_point *points; /* the shell's */
    uint32_t *corners;       /* into `points`, ring after ring, the first of a ring not repeated */
    v3d_indices ring_ends;   /* the first ring is the outer one */
    uint32_t corner_count;
    v3d_flat *flat;   /* for each corner, once projected */
    double metric[3]; /* a flat offset is as long as the root of metric[0] uu + metric[1] uv + metric[2] vv */
    bool reversed;    /* normalising turned the outer ring around */
} v3d_polygon;

static inline const v3d_point *v3d_polygon_point(const v3d_polygon *polygon, uint32_t corner)
{
    return &polygon->points[polygon->corners[corner]];
}

/* The `ring_ends` of a polygon without holes. They point to *count. */
static inline v3d_indices v3d_one_ring(uint32_t *count)
{
    return (v3d_indices){.items = count, .count = 1, .capacity = 1};
}

static inline uint32_t v3d_ring_next(v3d_range ring, uint32_t corner)
{
    return corner + 1 < ring.end ? corner + 1 : ring.first;
}

static inline uint32_t v3d_ring_previous(v3d_range ring, uint32_t corner)
{
    return corner > ring.first ? corner - 1 : ring.end - 1;
}

/* ---- plane.c ---- */

typedef struct v3d_plane_fit {
    bool exact;        /* all corners lie exactly in one plane */
    v3d_normal normal; /* if exact: of that plane, to either side; zero where the corners lie on a line */
    v3d_vec direction; /* otherwise: the unit normal of the least-squares plane, in metres, to either side */
    double distance;   /* of the farthest corner, in metres */
    uint32_t farthest;
} v3d_plane_fit;

v3d_plane_fit v3d_polygon_fit_plane(const v3d_polygon *polygon, v3d_vec step);

/* Sets `flat` and `metric`. The projection is exact: what is straight in space is straight in the image. */
void v3d_polygon_project(v3d_arena *arena, v3d_polygon *polygon, const v3d_plane_fit *fit, v3d_vec step);

/* Twice the vector area of a ring of points. */
v3d_normal v3d_ring_normal(const v3d_point *points, const uint32_t *corners, uint32_t count);

/* ---- rings.c: all on the projected polygon ---- */

/* Where in the image an error lies. */
typedef struct v3d_spot {
    double u, v;
} v3d_spot;

static inline v3d_spot v3d_spot_at(v3d_flat p)
{
    v3d_spot spot = {(double)p.u, (double)p.v};
    return spot;
}

/* A common point of two segments that meet. */
v3d_spot v3d_meeting_spot(v3d_flat a, v3d_flat b, v3d_flat c, v3d_flat d);

/* Whether a ring of at most V3D_SMALL_RING corners neither crosses nor touches itself. If it does, sets *spot. */
bool v3d_small_ring_is_simple(const v3d_flat *ring, uint32_t count, v3d_spot *spot);

/* For a simple ring. */
bool v3d_ring_is_counterclockwise(const v3d_flat *flat, v3d_range ring);

/*
 * Turns the outer ring counterclockwise and the holes clockwise, starts each at its first point and sorts the holes.
 * After that, nothing depends on how the source wrote the face, or on which side it shows. Rings must be simple.
 */
void v3d_polygon_normalise(v3d_arena *arena, v3d_polygon *polygon);

/* A ring of the normalised polygon that repeats an earlier one, or 0. */
uint32_t v3d_polygon_duplicate_ring(const v3d_polygon *polygon);

/* The place on the rings that lies nearest to the spot, in lattice steps. Sets the corners of its edge. */
v3d_vec v3d_polygon_locate(const v3d_polygon *polygon, v3d_spot spot, uint32_t edge[2]);

/* ---- constrain.c: GEOS compares all edges whose boxes meet, which in a huge star are most. Triangles do not ---- */

/* A tuning. GEOS is quick on the usual large ring, and below this size even its worst case is bearable. */
enum { V3D_HUGE_RING = 2000 };

/* As v3d_small_ring_is_simple, for any size. */
bool v3d_huge_ring_is_simple(v3d_context *context, const v3d_flat *ring, uint32_t count, v3d_spot *spot);

/* For a normalised polygon: whether its holes all lie inside it, and touch nothing. */
bool v3d_huge_holes_lie_apart(v3d_context *context, const v3d_polygon *polygon);

/* ---- geos.c ---- */

/* As v3d_small_ring_is_simple, for any size. */
bool v3d_geos_ring_is_simple(v3d_context *context, const v3d_flat *ring, uint32_t count, v3d_spot *spot);

/* For a polygon whose rings are simple: 0 if they lie as they should, else 201, 205, 206 or 207, and *spot. */
int v3d_geos_judge_holes(v3d_context *context, const v3d_polygon *polygon, v3d_spot *spot);

#endif
