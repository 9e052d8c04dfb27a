/* Faces as triangles in metres, valid or not, for questions of nearness. They are answered in floating point. */
#ifndef V3D_CHECKS_DELIVERY_SOUP_H
#define V3D_CHECKS_DELIVERY_SOUP_H

#include "geometry/exact/index.h"
#include "model/source.h"

/* Metres from a point of a feature, along the axes of its rows. */
typedef struct v3d_frame {
    v3d_vec origin, unit;
} v3d_frame;

v3d_frame v3d_frame_of(const v3d_row *row);

static inline v3d_vec v3d_frame_place(const v3d_frame *frame, const v3d_shape *shape, uint32_t corner)
{
    return v3d_vec_scaled(v3d_vec_minus(v3d_shape_corner(shape, corner), frame->origin), frame->unit);
}

static inline v3d_vec v3d_frame_source(const v3d_frame *frame, v3d_vec place)
{
    return v3d_vec_plus(frame->origin, v3d_vec_unscaled(place, frame->unit));
}

/* For an index: the box of all that is within `reach` of some places in a frame, along each axis. */
v3d_box v3d_soup_box(const v3d_vec *places, size_t count, v3d_vec reach);
v3d_vec v3d_middle_of_box(const v3d_box *box);

typedef struct v3d_face_measures {
    v3d_vec normal; /* of unit length, and outward; zero without area, or if the source does not say which way it is */
    v3d_vec centre;
    double area;
    double width; /* twice the area over the perimeter, which for a long strip is its width */
} v3d_face_measures;

v3d_face_measures v3d_measure_face(const v3d_frame *frame, const v3d_row *row, uint32_t face);

typedef struct v3d_soup_triangle {
    v3d_vec v[3];
    const v3d_row *row;
    uint32_t face;
    uint32_t group; /* that of its soup when it was added */
} v3d_soup_triangle;

enum { V3D_PROBES = 4 };

/* Places that stand for a triangle: three that are `share` of the way from its middle to a corner, and the middle. */
void v3d_soup_triangle_probes(const v3d_soup_triangle *triangle, double share, v3d_vec probes[V3D_PROBES]);

/* In metres: a reach that takes in all of any feature. */
#define V3D_ANY_DISTANCE 1e7

/* In the scratch arena. Start with the first two members, and add all faces before the first question. */
typedef struct v3d_soup {
    v3d_context *context;
    v3d_frame frame;
    uint32_t group; /* the caller's number for the faces that are added next */
    V3D_LIST(v3d_soup_triangle) triangles;
    v3d_indices found;
    /* These are made by the first question that needs them: */
    v3d_index index;
    uint32_t *node_groups;        /* for each node of the index: the group of all its triangles, or V3D_NONE */
    struct v3d_cluster *clusters; /* likewise; see winding.c */
} v3d_soup;

void v3d_soup_add_face(v3d_soup *soup, const v3d_row *row, uint32_t face);
void v3d_soup_add_row(v3d_soup *soup, const v3d_row *row);

/* Makes the index, unless that is done. The soup must have a triangle. */
void v3d_soup_index(v3d_soup *soup);

/* Sets `found` to the triangles that may be within so many metres of a place along each axis. */
void v3d_soup_search(v3d_soup *soup, v3d_vec place, v3d_vec reach);

/* Infinite if it is more than `reach`. The second leaves out the triangles of one group. */
double v3d_soup_distance(v3d_soup *soup, v3d_vec place, double reach);
double v3d_soup_distance_to_others(v3d_soup *soup, v3d_vec place, double reach, uint32_t group);

/* Whether a triangle of a group below `groups` lies straight under a place, or at most `tolerance` over it. */
bool v3d_soup_has_face_under(v3d_soup *soup, v3d_vec place, double tolerance, uint32_t groups);

/* The height of a triangle at the x and y of a place; NaN if it is not over or under that. */
double v3d_soup_triangle_height(const v3d_soup_triangle *triangle, v3d_vec place);

/* Adds an error at a place in the row's coordinates, on a face unless that is V3D_NONE. */
v3d_full_error *v3d_rule_report(v3d_arena *arena, v3d_row *row, v3d_code code, uint32_t face, v3d_vec at,
                                const char *format, ...) V3D_PRINTF(6);

#endif
