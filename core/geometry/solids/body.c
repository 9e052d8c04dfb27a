/*
 * Where a point lies to a solid, exactly, by casting a ray along an axis: from inside it crosses the boundary an odd
 * number of times. A ray through an edge or a vertex would count twice or not at all, so the point is shifted by a
 * symbolic, infinitely small amount (simulation of simplicity). All triangles see the same shift, so each crossing
 * falls in exactly one of them.
 */
#include "geometry/solids/body.h"

/* A tuning: scanning so few boxes is about as quick as an index, and has nothing to build. */
enum { MOST_UNINDEXED = 48 };

/* A position is rounded to so many parts of a step. With the 40 bits of the lattice, that is all that a double has. */
enum { SUBSTEPS = 1 << 12 };

/*
 * In steps. A rational's doubles pass through ten roundings, which below 2^41 err by less than 10 x 2^-12, or 0.0025
 * steps. The rest covers the roundings of the area itself.
 */
#define CLEAR_DISTANCE 0.01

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
        int turn = face->flipped != inverted; /* 1 swaps the last two corners */
        for (uint32_t t = face->triangles.first; t < face->triangles.end; t++) {
            const uint32_t *at = mesh->triangles[t].points;
            v3d_triangle triangle =
                v3d_triangle_of(&mesh->points[at[0]], &mesh->points[at[1 + turn]], &mesh->points[at[2 - turn]]);
            V3D_ASSERT(!v3d_normal_is_zero(&triangle.normal));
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
    V3D_ASSERT(body->triangles.count > 0);
    V3D_ASSERT(body->boxes.count == body->triangles.count && body->shell_of.count == body->triangles.count);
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
        found->items[found->count] = i; /* written in any case, and kept only if it meets: that needs no branch */
        found->count += v3d_boxes_meet(&body->boxes.items[i], box);
    }
}

/* The side of v3d_plane_along that a point is on; 0 unless it is so far off that no rounding matters. */
static int clear_side(const v3d_point *from, const v3d_point *to, v3d_vec near, int axis)
{
    int u = (axis + 1) % 3, v = (axis + 2) % 3;
    double along = (double)(to->c[u] - from->c[u]), across = (double)(to->c[v] - from->c[v]);
    double area = along * (near.c[v] - (double)from->c[v]) - across * (near.c[u] - (double)from->c[u]);
    double margin = CLEAR_DISTANCE * (fabs(along) + fabs(across));
    return (area > margin) - (area < -margin);
}

/*
 * 1 if the point is to the left of the line as seen down an axis, and -1 if to the right. A point on it is nudged along
 * the next axis, and far less along the one after.
 */
static int nudged_side(const v3d_point *from, const v3d_point *to, const v3d_rational *point, int axis)
{
    int left = clear_side(from, to, point->near, axis);
    if (left != 0)
        return left;
    v3d_plane side = v3d_plane_along(from, to, axis);
    left = v3d_rational_side(&side, point);
    if (left == 0)
        left = v3d_sign(side.c[(axis + 1) % 3]);
    if (left == 0)
        left = v3d_sign(side.c[(axis + 2) % 3]);
    V3D_ASSERT(left != 0);
    return left;
}

/* Whether the triangle covers the nudged point as seen down an axis. One that is seen edge-on covers nothing. */
static bool covers(const v3d_triangle *triangle, const v3d_rational *point, int axis)
{
    int turn = v3d_sign(triangle->normal.c[axis]);
    if (turn == 0)
        return false;
    for (int i = 0; i < 3; i++)
        if (nudged_side(triangle->v[i], triangle->v[(i + 1) % 3], point, axis) != turn)
            return false;
    return true;
}

/* For a point that lies on both triangles. */
static v3d_place place_on_boundary(const v3d_triangle *triangle, const v3d_triangle *on, int axis)
{
    if (!on)
        return V3D_GRAZING;
    for (int i = 0; i < 3; i++)
        if (v3d_triangle_side(on, triangle->v[i]) != 0)
            return V3D_GRAZING;
    bool faces_same_way = (triangle->normal.c[axis] > 0) == (on->normal.c[axis] > 0);
    return faces_same_way ? V3D_COINCIDENT : V3D_OPPOSED;
}

/*
 * A ray down the length of a corridor passes through most boxes of its index. Any axis will do for a point that is
 * clear of all triangles, so that one takes the shortest way out. `at` is the box round the point.
 */
static int shorter_axis(v3d_arena *arena, const v3d_body *body, const v3d_box *at, int axis)
{
    enum { MUCH_LONGER = 16 }; /* a tuning: below this, the test costs more than it saves */
    v3d_point size = v3d_point_minus(&body->box.high, &body->box.low);
    int next = (axis + 1) % 3, last = (axis + 2) % 3, shortest = size.c[next] < size.c[last] ? next : last;
    if (!body->index.nodes || size.c[axis] <= MUCH_LONGER * size.c[shortest])
        return axis;
    v3d_indices near = {0};
    v3d_body_search(arena, body, at, &near);
    return near.count == 0 ? shortest : axis;
}

/* The ray leaves the plane of `on`, so a triangle in that plane is never seen edge-on, and is found. */
v3d_place v3d_body_locate(v3d_arena *arena, const v3d_body *body, const v3d_rational *point, const v3d_triangle *on)
{
    v3d_box ray = v3d_box_around(point->near);
    if (!v3d_boxes_meet(&ray, &body->box))
        return V3D_OUTSIDE;
    int axis = shorter_axis(arena, body, &ray, on ? v3d_normal_axis(&on->normal) : 2);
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
        bool is_ahead = side != v3d_sign(triangle->normal.c[axis]);
        inside ^= is_ahead;
    }
    return inside ? V3D_INSIDE : V3D_OUTSIDE;
}

static void note_on_boundary(v3d_windings *found, v3d_place place, uint32_t triangle)
{
    if (place == V3D_GRAZING) {
        found->grazes = true;
        return;
    }
    uint32_t *first = &found->first[place == V3D_OPPOSED];
    *first = V3D_MIN(*first, triangle);
}

/*
 * A winding number is the sum of the crossings of a ray, each signed by the way that its triangle faces. Two rays start
 * just above and just below the point, and differ only in the triangles through it.
 */
v3d_windings v3d_body_wind(v3d_arena *arena, const v3d_body *body, const v3d_rational *point, const v3d_triangle *on)
{
    v3d_windings found = {.first = {V3D_NONE, V3D_NONE}};
    int axis = v3d_normal_axis(&on->normal);
    int *above = found.before, *below = found.behind;
    if (on->normal.c[axis] <= 0) {
        above = found.behind;
        below = found.before;
    }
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
        uint32_t shell = body->shell_of.items[*number];
        V3D_ASSERT(shell < V3D_COUNT(found.before));
        if (side == -sense) {
            above[shell] += sense;
            below[shell] += sense;
        } else if (side == 0) {
            below[shell] += sense;
            note_on_boundary(&found, place_on_boundary(triangle, on, axis), *number);
        }
    }
    return found;
}

bool v3d_body_holds(v3d_arena *arena, const v3d_body *body, v3d_vec at)
{
    v3d_point numerators;
    for (int i = 0; i < 3; i++) {
        if (!(at.c[i] >= (double)body->box.low.c[i] && at.c[i] <= (double)body->box.high.c[i]))
            return false;
        numerators.c[i] = llround(at.c[i] * SUBSTEPS);
    }
    v3d_rational point;
    v3d_rational_set(&point, &numerators, SUBSTEPS);
    return v3d_body_locate(arena, body, &point, NULL) == V3D_INSIDE;
}
