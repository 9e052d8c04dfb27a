/*
 * Points, edges and faces in metres. Neighbours in real data share a wall only to within rounding, so here, unlike in
 * the checks of solids, whatever is closer than the snap tolerance is in contact. A face is as thick as it is warped.
 */
#ifndef V3D_TOPOLOGY_COMPLEX_H
#define V3D_TOPOLOGY_COMPLEX_H

#include "geometry/joining/net.h"

/* A use of an edge is twice its number, plus 1 if it runs backwards. */
typedef struct v3d_complex {
    v3d_context *context;
    v3d_arena *arena;
    double reach;
    v3d_vec origin, unit;
    v3d_vecs points;
    v3d_indices ends;                       /* for each use, the point that it starts at */
    v3d_indices uses, ring_ends, face_ends; /* the outer ring of a face is its first */
    v3d_slab *slabs;
} v3d_complex;

static inline v3d_vec v3d_use_start(const v3d_complex *all, uint32_t use)
{
    return all->points.items[all->ends.items[use]];
}

static inline v3d_range v3d_face_uses(const v3d_complex *all, uint32_t face)
{
    return v3d_range_below(&all->ring_ends, v3d_range_at(&all->face_ends, face));
}

/* ---- complex.c ---- */

static inline bool v3d_place_is_sound(v3d_vec place)
{
    return fabs(place.c[0]) + fabs(place.c[1]) + fabs(place.c[2]) < 1e12;
}

/* With these points, of which those that are not sound are put at the origin. */
v3d_complex v3d_complex_new(v3d_context *context, const v3d_units *units, const v3d_vecs *places);
v3d_vec v3d_complex_source(const v3d_complex *all, v3d_vec point);

/* A shape with the points as its one ring, for the lattice and for snapping. */
v3d_shape v3d_cloud_of(v3d_arena *arena, const v3d_vecs *places);

/* For each place, the first of those that snap together with it. */
uint32_t *v3d_places_snap(v3d_context *context, const v3d_units *units, const v3d_vecs *places);

/* Twice the vector area of some uses that form loops. */
v3d_vec v3d_uses_normal(const v3d_complex *all, const uint32_t *uses, size_t count);
void v3d_complex_measure(v3d_complex *all);

/* Whether the point, seen along the normal, is in the face, and farther than `margin` from its edges. */
bool v3d_face_holds(const v3d_complex *all, uint32_t face, v3d_vec point, double margin);

/* Whether a segment lies in the face. It must not cross the face's edges. */
bool v3d_face_holds_segment(const v3d_complex *all, uint32_t face, v3d_vec from, v3d_vec to, double margin);

/* The same for all faces with these edges. */
uint64_t v3d_face_signature(const v3d_complex *all, uint32_t face);

/* These are widened by the reach. */
v3d_box v3d_segment_box(const v3d_complex *all, v3d_vec from, v3d_vec to);
v3d_box *v3d_face_boxes(const v3d_complex *all);

/* Whether two edges meet away from their ends. */
bool v3d_edges_cross(const v3d_complex *all, uint32_t a, uint32_t b, v3d_vec *at);

/* ---- regions.c ---- */

/* A face, cut along edges that lie in it. Each loop has its region on the left. */
typedef struct v3d_regions {
    v3d_indices uses, loop_ends, region_of; /* the last for each loop; V3D_NONE if none holds it */
    uint32_t count;
} v3d_regions;

v3d_regions v3d_face_cut(const v3d_complex *all, uint32_t face, const uint32_t *edges, size_t count);

/* ---- wings.c ---- */

/* A face, or a region of one, where it leaves an edge. */
typedef struct v3d_wing {
    uint32_t use, face;
    uint32_t piece, group; /* the caller's */
    double angle;
} v3d_wing;

typedef V3D_LIST(v3d_wing) v3d_wings;

/* The space between two wings: on side 0 of a face, its back, or on side 1. */
typedef struct v3d_wedge {
    const v3d_wing *wings[2];
    uint32_t sides[2];
} v3d_wedge;

/* Visits the wedges round each edge, between wings of one group. The list is sorted. */
void v3d_wings_each_wedge(const v3d_complex *all, v3d_wings *wings, void (*visit)(void *data, const v3d_wedge *wedge),
                          void *data);

/* Six times the volume between the apex and the fan from the face's centre to a use, positive behind the face. */
double v3d_use_volume(const v3d_complex *all, uint32_t face, uint32_t use, v3d_vec apex);

#endif
