/* A valid solid as triangles that face out of it, ready to be compared with others on the same lattice. */
#ifndef V3D_GEOMETRY_SOLIDS_BODY_H
#define V3D_GEOMETRY_SOLIDS_BODY_H

#include "geometry/exact/index.h"
#include "geometry/exact/rational.h"
#include "geometry/exact/triangle.h"
#include "geometry/shells/mesh.h"

typedef struct v3d_node_bounds v3d_node_bounds;

/* All zeros is empty. It lives in the scratch arena, as must its meshes. */
typedef struct v3d_body {
    V3D_LIST(v3d_triangle) triangles;
    V3D_LIST(v3d_box) boxes;
    v3d_indices shell_of; /* for each triangle */
    V3D_LIST(v3d_point) points;
    uint32_t shell_count;
    v3d_box box;
    v3d_index index;        /* without nodes in a small body */
    v3d_node_bounds *slabs; /* NULL, or for each node */
} v3d_body;

/* Adds a closed mesh, turned inside out if `inverted`. */
void v3d_body_add_shell(v3d_context *context, v3d_body *body, v3d_mesh *mesh, bool inverted);
void v3d_body_finish(v3d_context *context, v3d_body *body);

/* Replaces `found` by the triangles that may meet `box`. */
void v3d_body_search(v3d_arena *arena, const v3d_body *body, const v3d_box *box, v3d_indices *found);

typedef enum v3d_place {
    V3D_OUTSIDE,
    V3D_INSIDE,
    V3D_COINCIDENT, /* on the boundary, which faces the same way there */
    V3D_OPPOSED,    /* on the boundary, which faces the other way */
    V3D_GRAZING,    /* on the boundary, but not in an area of it that lies in the plane */
} v3d_place;

/* Where a point lies, exactly. If it is a point of the triangle `on`, the answer holds for an area of that triangle. */
v3d_place v3d_body_locate(v3d_arena *arena, const v3d_body *body, const v3d_rational *point, const v3d_triangle *on);

/* Whether a position in steps is strictly inside. It is first rounded to a small fraction of a step. */
bool v3d_body_holds(v3d_arena *arena, const v3d_body *body, v3d_vec at);

/* How often the shells 0 and 1 wind round the space on either side of a triangle. They may cross themselves. */
typedef struct v3d_windings {
    int behind[2], before[2];
    uint32_t first[2]; /* of the triangles that lie there and face its way, and the other; or V3D_NONE */
    bool grazes;       /* the point is on another plane too, so another must be tried */
} v3d_windings;

v3d_windings v3d_body_wind(v3d_arena *arena, const v3d_body *body, const v3d_rational *point, const v3d_triangle *on);

/* A box of whole steps around a point, with room for its rounding. */
static inline v3d_box v3d_box_around(v3d_vec near)
{
    v3d_point below = {{(int64_t)near.c[0], (int64_t)near.c[1], (int64_t)near.c[2]}}, margin = {{1, 1, 1}};
    return v3d_box_widened(v3d_box_at(&below), &margin);
}

/* How many steps on each axis cover a distance. */
static inline v3d_point v3d_steps_covering(double metres, v3d_vec step)
{
    v3d_point steps;
    for (int i = 0; i < 3; i++)
        steps.c[i] = (int64_t)fmin(ceil(metres * V3D_TIE / step.c[i]), V3D_WIDEST_MARGIN);
    return steps;
}

/* ---- slabs.c ---- */

/* Gives it slabs if its boxes crowd. */
void v3d_body_fit_slabs(v3d_context *context, v3d_body *body);

/*
 * For a body with slabs. Appends those that may meet the box, or the triangle in it if there is one. Of those that meet
 * only a corner of that, some may be left out, but not the first that meets it and is not of the shell `own`.
 */
void v3d_body_search_slabs(v3d_arena *arena, const v3d_body *body, const v3d_box *box, const v3d_triangle *triangle,
                           uint32_t own, v3d_indices *found);

/* ---- fragments.c ---- */

typedef struct v3d_fragment_corner {
    const v3d_rational *point;
    const v3d_plane *side; /* holds the side from here to the next corner */
} v3d_fragment_corner;

/* A convex part of a triangle, with no corner on a straight line. It turns the way that the triangle does. */
typedef struct v3d_fragment {
    const v3d_plane *plane;
    v3d_fragment_corner *corners;
    uint32_t count;
} v3d_fragment;

typedef struct v3d_cut {
    V3D_LIST(v3d_fragment) fragments;
    bool touches; /* the triangle and the boundary have a point in common */
    v3d_vec at;   /* such a point */
} v3d_cut;

/*
 * Cuts a triangle along every line in which it meets the body's boundary, leaving out the shell `own`. Apart from
 * single points, each fragment then lies wholly inside the body, outside it, or on its boundary.
 */
v3d_cut v3d_triangle_cut(v3d_context *context, v3d_arena *arena, const v3d_triangle *triangle, const v3d_box *box,
                         const v3d_body *body, uint32_t own);

/* As `own`: leaves out nothing, and also cuts along the sides of the triangles that overlap it in its plane. */
#define V3D_ALL_SHELLS (V3D_NONE - 1)

void v3d_fragment_inside(const v3d_fragment *fragment, int64_t variant, v3d_rational *point);

/* The mean of its corners, in lattice steps. */
v3d_vec v3d_fragment_centre(const v3d_fragment *fragment);

#endif
