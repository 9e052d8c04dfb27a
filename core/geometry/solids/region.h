/* What two unions of solids have in common, or what one leaves of the other. The solids of a union may overlap. */
#ifndef V3D_GEOMETRY_SOLIDS_REGION_H
#define V3D_GEOMETRY_SOLIDS_REGION_H

#include "geometry/solids/contact.h"
#include "geometry/solids/distance.h"

typedef struct v3d_region {
    V3D_LIST(const v3d_body *) bodies;
    size_t own;     /* the first union is that of so many bodies, and the second that of the rest */
    bool subtracts; /* else they are intersected */
    v3d_vec step;
    /* From v3d_region_trace, in the scratch arena: */
    V3D_LIST(v3d_metric_triangle) walls; /* face out of it, in metres from the origin of the lattice */
    V3D_LIST(v3d_box) boxes;             /* of the walls, in steps */
    double volume;
} v3d_region;

/* ---- region.c: which fragments bound it is decided exactly ---- */

void v3d_region_trace(v3d_context *context, v3d_region *region);

/* For a position in steps. */
bool v3d_region_holds(v3d_arena *arena, const v3d_region *region, v3d_vec at);

/* ---- clearance.c ---- */

/* Whether a ball of more than `radius` metres fits in the part of it that is in the box. */
bool v3d_region_holds_ball(v3d_context *context, const v3d_region *region, const v3d_box *box, double radius);

/* ---- slivers.c ---- */

typedef struct v3d_sliver_split {
    double thin, thick; /* cubic metres */
    v3d_vec at;         /* in steps: in the thick part */
} v3d_sliver_split;

/* The volume that is at most twice `radius` thick, and the rest, which is 0 unless such a ball fits in it. */
v3d_sliver_split v3d_region_split(v3d_context *context, const v3d_region *region, double radius);

#endif
