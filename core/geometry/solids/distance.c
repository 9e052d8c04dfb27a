/*
 * The point of a triangle that is nearest to another is its foot in the plane, unless that lies beyond a side. Then it
 * is on one of the sides that it lies beyond.
 */
#include "geometry/solids/distance.h"

v3d_metric_triangle v3d_metric_triangle_of(const v3d_triangle *exact, const v3d_point *origin, v3d_vec step)
{
    v3d_metric_triangle triangle = {.normal = v3d_vec_unit(v3d_metric_normal(&exact->normal, step))};
    for (int i = 0; i < 3; i++) {
        triangle.v[i] = v3d_metric_offset(origin, exact->v[i], step);
        v3d_vec side = v3d_metric_offset(exact->v[i], exact->v[(i + 1) % 3], step);
        triangle.outward[i] = v3d_vec_unit(v3d_vec_cross(side, triangle.normal));
    }
    return triangle;
}

static v3d_vec segment_offset(v3d_vec from, v3d_vec to, v3d_vec p)
{
    v3d_vec along = v3d_vec_minus(to, from), offset = v3d_vec_minus(p, from);
    double share = v3d_vec_dot(offset, along) / v3d_vec_dot(along, along);
    if (share < 0)
        share = 0;
    else if (share > 1)
        share = 1;
    return v3d_vec_minus(offset, v3d_vec_times(along, share));
}

v3d_vec v3d_triangle_offset(const v3d_metric_triangle *triangle, v3d_vec p)
{
    v3d_vec nearest = v3d_vec_times(triangle->normal, v3d_vec_dot(triangle->normal, v3d_vec_minus(p, triangle->v[0])));
    double least = INFINITY;
    for (int i = 0; i < 3; i++) {
        if (v3d_vec_dot(triangle->outward[i], v3d_vec_minus(p, triangle->v[i])) <= 0)
            continue;
        v3d_vec offset = segment_offset(triangle->v[i], triangle->v[(i + 1) % 3], p);
        if (v3d_vec_dot(offset, offset) < least) {
            least = v3d_vec_dot(offset, offset);
            nearest = offset;
        }
    }
    return nearest;
}

/* Where the two lines come closest within the first segment; infinite if that is beyond its ends. */
static double sides_distance(v3d_vec a, v3d_vec b, v3d_vec c, v3d_vec d)
{
    v3d_vec first = v3d_vec_minus(b, a), second = v3d_vec_minus(d, c), normal = v3d_vec_cross(first, second);
    double reach = v3d_vec_dot(v3d_vec_cross(v3d_vec_minus(c, a), second), normal), whole = v3d_vec_dot(normal, normal);
    if (reach <= 0 || reach >= whole)
        return INFINITY;
    return v3d_vec_length(segment_offset(c, d, v3d_vec_between(a, b, reach / whole)));
}

/* The closest points are a corner and the other triangle, or two sides. */
double v3d_triangles_distance(const v3d_metric_triangle *a, const v3d_metric_triangle *b)
{
    double least = INFINITY;
    for (int i = 0; i < 3; i++) {
        least = fmin(least, v3d_vec_length(v3d_triangle_offset(a, b->v[i])));
        least = fmin(least, v3d_vec_length(v3d_triangle_offset(b, a->v[i])));
        for (int j = 0; j < 3; j++)
            least = fmin(least, sides_distance(a->v[i], a->v[(i + 1) % 3], b->v[j], b->v[(j + 1) % 3]));
    }
    return least;
}
