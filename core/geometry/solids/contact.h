/* How two solids relate. They may be non-convex and have cavities. */
#ifndef V3D_GEOMETRY_SOLIDS_CONTACT_H
#define V3D_GEOMETRY_SOLIDS_CONTACT_H

#include "geometry/solids/body.h"

typedef enum v3d_relation {
    V3D_APART,
    V3D_TOUCHING, /* in points or lines */
    V3D_SHARING_AREA,
    V3D_OVERLAPPING,
    V3D_IDENTICAL,
} v3d_relation;

typedef struct v3d_contact {
    v3d_relation relation;
    bool touches;    /* the boundaries have a point in common */
    bool has[2][4];  /* for each solid and v3d_place: whether an area of its boundary lies there in the other */
    v3d_vec at;      /* in steps: inside both where they overlap, else on both, if they meet at all */
    v3d_vec on_both; /* in steps: on both boundaries, if they touch */
    /* Of an overlap, in metres. The relation is exact, but these are rounded. */
    double volume;
    double thickness; /* a rough one */
    double width;     /* of a slab that holds it */
    v3d_box box;      /* around it, in steps */
} v3d_contact;

/* ---- contact.c: exact ---- */

v3d_contact v3d_relate(v3d_context *context, const v3d_body *a, const v3d_body *b, v3d_vec step);

/*
 * A quick test that may miss: whether a plane parts the two, but for a slab at most `width` metres thick. With a width
 * of 0 that is exact, and they may touch.
 */
bool v3d_bodies_are_parted(const v3d_body *a, const v3d_body *b, double width, v3d_vec step);

/* Where an area of the triangle lies. The fragment must have been cut by the other solid. */
v3d_place v3d_fragment_place(v3d_arena *arena, const v3d_triangle *triangle, const v3d_fragment *fragment,
                             const v3d_body *other);

/* ---- clearance.c: under a tolerance ---- */

/* Whether a ball of more than `radius` metres fits in both solids. The radius is resolved to 0.01%. */
bool v3d_overlap_holds_ball(v3d_context *context, const v3d_body *a, const v3d_body *b, const v3d_contact *contact,
                            double radius, v3d_vec step);

/* ---- nearness.c ---- */

/* For solids that are apart: whether the gap between them is at most `gap` metres somewhere. */
bool v3d_bodies_are_near(v3d_context *context, const v3d_body *a, const v3d_body *b, double gap, v3d_vec step);

/* From a position in steps to the solid, in metres; 0 inside it. */
double v3d_body_distance(v3d_context *context, const v3d_body *body, v3d_vec at, v3d_vec step);

/* ---- interior.c: exact ---- */

/*
 * For shells that touch only in points and lines, with the cavities inside the outer one: how many parts the interior
 * falls into. Only the shells marked in `touching` are looked at. If there are several, *at lies on the smallest.
 */
uint32_t v3d_body_count_parts(v3d_context *context, const v3d_body *body, const bool *touching, v3d_vec *at);

#endif
