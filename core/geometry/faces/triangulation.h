/* Constrained Delaunay triangulation of a projected polygon with holes. */
#ifndef V3D_GEOMETRY_FACES_TRIANGULATION_H
#define V3D_GEOMETRY_FACES_TRIANGULATION_H

#include "geometry/faces/polygon.h"

/* Triangle t has the half-edges 3t, 3t + 1 and 3t + 2, counterclockwise. */
typedef struct v3d_half {
    uint32_t from; /* a corner of the polygon */
    uint32_t twin; /* V3D_NONE on the boundary */
    bool on_ring;  /* a ring runs along it, this way */
} v3d_half;

typedef struct v3d_triangulation {
    const v3d_flat *points;
    const double *metric;
    v3d_half *halves;
    uint32_t half_count;
    uint32_t *leaving; /* if not NULL, kept up to date: a half-edge from each point */
} v3d_triangulation;

/* The first half-edge of the same triangle. */
static inline uint32_t v3d_half_first(uint32_t half)
{
    return half - half % 3;
}

static inline uint32_t v3d_half_next(uint32_t half)
{
    return half % 3 == 2 ? half - 2 : half + 1;
}

static inline uint32_t v3d_half_previous(uint32_t half)
{
    return half % 3 == 0 ? half + 2 : half - 1;
}

/*
 * For a valid, normalised polygon. No triangle is without area, and a ring that another touches is split there.
 * Without `delaunay`, any triangulation may come back. It has no triangles if the polygon was not valid after all.
 */
v3d_triangulation v3d_triangulate(v3d_context *context, const v3d_polygon *polygon, bool delaunay);

/* ---- flips.c, for triangulation.c and constrain.c ---- */

/* Puts a half-edge in a slot, and points its twin back at it. */
void v3d_half_place(v3d_triangulation *mesh, uint32_t slot, v3d_half half);

/* Whether the two triangles at this inner edge form a strictly convex quadrilateral. */
bool v3d_half_can_flip(const v3d_triangulation *mesh, uint32_t half);

/* Swaps the edge for the other diagonal. That gets the first slot of both triangles. */
void v3d_half_flip(v3d_triangulation *mesh, uint32_t half);

/* Flips the pending edges, and those that this affects, until all are locally Delaunay. */
void v3d_triangulation_improve(v3d_context *context, v3d_triangulation *mesh, v3d_indices *pending);

/* For assertions: whether all triangles run counterclockwise, and twins name each other and run opposite ways. */
bool v3d_triangulation_is_sound(const v3d_triangulation *mesh);

/* ---- constrain.c ---- */

/* Triangulates the corners, forces the rings in, and keeps what they enclose. */
v3d_triangulation v3d_triangulate_by_insertion(v3d_context *context, const v3d_polygon *polygon);

#endif
