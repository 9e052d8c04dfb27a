/*
 * Whether triangles and segments meet. Only the signs of exact areas and heights decide, and a zero is a case of its
 * own, so touching counts and nothing rests on a tolerance. Doubles only say where.
 */
#include "geometry/exact/triangle.h"

/* `turn` is 1 if the corners run counterclockwise, and else -1. */
static bool holds_flat(const v3d_flat corners[3], int turn, v3d_flat p)
{
    return v3d_orient2(corners[0], corners[1], p) != -turn && v3d_orient2(corners[1], corners[2], p) != -turn &&
           v3d_orient2(corners[2], corners[0], p) != -turn;
}

/* Two convex figures in a plane are apart exactly when the line through a side of one separates them. */
static bool meets_in_plane(const v3d_triangle *triangle, const v3d_point *p, const v3d_point *q, v3d_vec *at)
{
    int axis = v3d_normal_axis(&triangle->normal), turn = v3d_sign(triangle->normal.c[axis]);
    v3d_flat from = v3d_flatten(p, axis), to = v3d_flatten(q, axis);
    v3d_flat corners[3] = {v3d_flatten(triangle->v[0], axis), v3d_flatten(triangle->v[1], axis),
                           v3d_flatten(triangle->v[2], axis)};
    double entry = 0; /* the share of the way from p to q at which the segment has crossed all sides inwards */
    for (int i = 0; i < 3; i++) {
        v3d_int128 start = turn * v3d_area2(corners[i], corners[(i + 1) % 3], from);
        if (start >= 0)
            continue;
        v3d_int128 end = turn * v3d_area2(corners[i], corners[(i + 1) % 3], to);
        if (end < 0)
            return false;
        entry = fmax(entry, v3d_to_double(start) / v3d_to_double(start - end));
    }
    int side = v3d_orient2(from, to, corners[0]);
    if (side != 0 && v3d_orient2(from, to, corners[1]) == side && v3d_orient2(from, to, corners[2]) == side)
        return false;
    *at = v3d_vec_between(v3d_vec_of(p), v3d_vec_of(q), entry);
    return true;
}

static bool holds_point(const v3d_triangle *triangle, const v3d_point *p, v3d_vec *at)
{
    int axis = v3d_normal_axis(&triangle->normal);
    v3d_flat corners[3] = {v3d_flatten(triangle->v[0], axis), v3d_flatten(triangle->v[1], axis),
                           v3d_flatten(triangle->v[2], axis)};
    *at = v3d_vec_of(p);
    return holds_flat(corners, v3d_sign(triangle->normal.c[axis]), v3d_flatten(p, axis));
}

bool v3d_triangle_meets_segment(const v3d_triangle *triangle, const v3d_point *p, const v3d_point *q, v3d_vec *at)
{
    v3d_int128 start = v3d_height(&triangle->normal, triangle->v[0], p),
               end = v3d_height(&triangle->normal, triangle->v[0], q);
    if (start == 0 && end == 0)
        return meets_in_plane(triangle, p, q, at);
    if (start == 0 || end == 0)
        return holds_point(triangle, start == 0 ? p : q, at);
    if ((start > 0) == (end > 0))
        return false;
    /* The segment pierces the plane, and the triangle unless it passes one of the sides on the outside. */
    int outside = start > 0 ? 1 : -1;
    for (int i = 0; i < 3; i++)
        if (v3d_orient3(p, q, triangle->v[i], triangle->v[(i + 1) % 3]) == outside)
            return false;
    *at = v3d_vec_between(v3d_vec_of(p), v3d_vec_of(q), v3d_to_double(start) / v3d_to_double(start - end));
    return true;
}

static bool lies_to_one_side(const v3d_triangle *triangle, const v3d_triangle *of)
{
    int side = v3d_triangle_side(of, triangle->v[0]);
    return side != 0 && v3d_triangle_side(of, triangle->v[1]) == side && v3d_triangle_side(of, triangle->v[2]) == side;
}

/* Where two triangles meet, a side of one meets the other. */
bool v3d_triangles_meet(const v3d_triangle *a, const v3d_triangle *b, v3d_vec *at)
{
    if (lies_to_one_side(a, b) || lies_to_one_side(b, a))
        return false;
    for (int i = 0; i < 3; i++)
        if (v3d_triangle_meets_segment(b, a->v[i], a->v[(i + 1) % 3], at) ||
            v3d_triangle_meets_segment(a, b->v[i], b->v[(i + 1) % 3], at))
            return true;
    return false;
}
