/* Distances from a triangle, in floating point. */
#ifndef V3D_GEOMETRY_SOLIDS_DISTANCE_H
#define V3D_GEOMETRY_SOLIDS_DISTANCE_H

#include "geometry/exact/triangle.h"

/* In metres from some origin. */
typedef struct v3d_metric_triangle {
    v3d_vec v[3];
    v3d_vec normal;     /* of unit length */
    v3d_vec outward[3]; /* in its plane, across the side from each corner to the next; of unit length */
} v3d_metric_triangle;

v3d_metric_triangle v3d_metric_triangle_of(const v3d_triangle *exact, const v3d_point *origin, v3d_vec step);

/* The shortest vector from the triangle to the point. */
v3d_vec v3d_triangle_offset(const v3d_metric_triangle *triangle, v3d_vec p);

/* For triangles that do not cross. */
double v3d_triangles_distance(const v3d_metric_triangle *a, const v3d_metric_triangle *b);

#endif
