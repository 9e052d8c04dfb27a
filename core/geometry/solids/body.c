#include "geometry/solids/body.h"

enum { MOST_UNINDEXED = 48 };

void v3d_body_add_shell(v3d_context *context, v3d_body *body, v3d_mesh *mesh, bool inverted)
{
    v3d_arena *arena = &context->scratch;
    for (uint32_t face = 0; face < mesh->face_count; face++)
        v3d_mesh_triangles(context, mesh, face);
    V3D_RESERVE(arena, body->triangles, mesh->triangle_count);
    V3D_RESERVE(arena, body->boxes, mesh->triangle_count);
    V3D_RESERVE(arena, body->shell_of, mesh->triangle_count);
    V3D_RESERVE(arena, body->points, mesh->point_count);
    for (const v3d_mesh_face *face = mesh->faces; face < mesh->faces + mesh->face_count; face++) {
        int turn = face->flipped != inverted;
        for (uint32_t t = face->triangles.first; t < face->triangles.end; t++) {
            const uint32_t *at = mesh->triangles[t].points;
            v3d_triangle triangle =
                v3d_triangle_of(&mesh->points[at[0]], &mesh->points[at[1 + turn]], &mesh->points[at[2 - turn]]);
            v3d_box box = v3d_box_at(triangle.v[0]);
            v3d_box_add(&box, triangle.v[1]);
            v3d_box_add(&box, triangle.v[2]);
            V3D_PUSH(arena, body->triangles) = triangle;
            V3D_PUSH(arena, body->boxes) = box;
            V3D_PUSH(arena, body->shell_of) = body->shell_count;
        }
    }
    for (uint32_t point = 0; point < mesh->point_count; point++)
        V3D_PUSH(arena, body->points) = mesh->points[point];
    body->shell_count++;
}

void v3d_body_finish(v3d_context *context, v3d_body *body)
{
    body->box = v3d_boxes_enclose(body->boxes.items, (uint32_t)body->boxes.count);
    if (body->boxes.count > MOST_UNINDEXED)
        body->index = v3d_index_build(context, body->boxes.items, (uint32_t)body->boxes.count);
    v3d_body_fit_slabs(context, body);
}

void v3d_body_search(v3d_arena *arena, const v3d_body *body, const v3d_box *box, v3d_indices *found)
{
    found->count = 0;
    V3D_RESERVE(arena, *found, MOST_UNINDEXED);
    if (body->slabs) {
        v3d_body_search_slabs(arena, body, box, NULL, V3D_NONE, found);
        return;
    }
    if (body->index.nodes) {
        v3d_index_search(arena, &body->index, box, found);
        return;
    }
    for (uint32_t i = 0; i < body->boxes.count; i++) {
        found->items[found->count] = i;
        found->count += v3d_boxes_meet(&body->boxes.items[i], box);
    }
}

/* The side of v3d_plane_along that a point is on; 0 unless it is so far off that no rounding matters. */
static int clear_side(const v3d_point *from, const v3d_point *to, v3d_vec near, int axis)
{
    int u = (axis + 1) % 3, v = (axis + 2) % 3;
    double along = (double)(to->c[u] - from->c[u]), across = (double)(to->c[v] - from->c[v]);
    double area = along * (near.c[v] - (double)from->c[v]) - across * (near.c[u] - (double)from->c[u]);
    double margin = 0.01 * (fabs(along) + fabs(across)); /* coordinates are below 2^41, so they err by 0.002 steps */
    return (area > margin) - (area < -margin);
}

/*
 * Whether the triangle covers the point as seen down an axis. The point is nudged along the next axis, and far less
 * along the one after, so that it never falls on a side.
 */
static bool covers(const v3d_triangle *triangle, const v3d_rational *point, int axis)
{
    int turn = v3d_sign(triangle->normal.c[axis]);
    for (int i = 0; i < 3 && turn != 0; i++) {
        int left = clear_side(triangle->v[i], triangle->v[(i + 1) % 3], point->near, axis);
        if (left == 0) {
            v3d_plane side = v3d_plane_along(triangle->v[i], triangle->v[(i + 1) % 3], axis);
            left = v3d_rational_side(&side, point);
            for (int nudge = 1; left == 0 && nudge < 3; nudge++)
                left = v3d_sign(side.c[(axis + nudge) % 3]);
        }
        if (left != turn)
            return false;
    }
    return turn != 0;
}

static v3d_place place_on_boundary(const v3d_triangle *triangle, const v3d_triangle *on, int axis)
{
    for (int i = 0; i < 3; i++)
        if (!on || v3d_triangle_side(on, triangle->v[i]) != 0)
            return V3D_GRAZING;
    return (triangle->normal.c[axis] > 0) == (on->normal.c[axis] > 0) ? V3D_COINCIDENT : V3D_OPPOSED;
}

/* A ray from a point inside crosses the boundary an odd number of times. */
v3d_place v3d_body_locate(v3d_arena *arena, const v3d_body *body, const v3d_rational *point, const v3d_triangle *on)
{
    v3d_box ray = v3d_box_around(point->near);
    if (!v3d_boxes_meet(&ray, &body->box))
        return V3D_OUTSIDE;
    int axis = on ? v3d_normal_axis(&on->normal) : 2;
    ray.high.c[axis] = body->box.high.c[axis];
    v3d_indices near = {0};
    v3d_body_search(arena, body, &ray, &near);
    bool inside = false;
    for (size_t i = 0; i < near.count; i++) {
        const v3d_triangle *triangle = &body->triangles.items[near.items[i]];
        if (!covers(triangle, point, axis))
            continue;
        v3d_plane plane = v3d_plane_through(&triangle->normal, triangle->v[0]);
        int side = v3d_rational_side(&plane, point);
        if (side == 0)
            return place_on_boundary(triangle, on, axis);
        inside ^= side != v3d_sign(triangle->normal.c[axis]);
    }
    return inside ? V3D_INSIDE : V3D_OUTSIDE;
}

v3d_windings v3d_body_wind(v3d_arena *arena, const v3d_body *body, const v3d_rational *point, const v3d_triangle *on)
{
    v3d_windings found = {.first = {V3D_NONE, V3D_NONE}};
    int axis = v3d_normal_axis(&on->normal), *above = on->normal.c[axis] > 0 ? found.before : found.behind,
        *below = on->normal.c[axis] > 0 ? found.behind : found.before;
    v3d_box ray = v3d_box_around(point->near);
    ray.high.c[axis] = body->box.high.c[axis] + 1;
    v3d_indices near = {0};
    v3d_body_search(arena, body, &ray, &near);
    for (const uint32_t *number = near.items; number < near.items + near.count; number++) {
        const v3d_triangle *triangle = &body->triangles.items[*number];
        if (!covers(triangle, point, axis))
            continue;
        v3d_plane plane = v3d_plane_through(&triangle->normal, triangle->v[0]);
        int side = v3d_rational_side(&plane, point), sense = v3d_sign(triangle->normal.c[axis]);
        above[body->shell_of.items[*number]] += side == -sense ? sense : 0;
        below[body->shell_of.items[*number]] += side != sense ? sense : 0;
        v3d_place place = side == 0 ? place_on_boundary(triangle, on, axis) : V3D_OUTSIDE;
        found.grazes |= place == V3D_GRAZING;
        if ((place == V3D_COINCIDENT || place == V3D_OPPOSED) && *number < found.first[place == V3D_OPPOSED])
            found.first[place == V3D_OPPOSED] = *number;
    }
    return found;
}
