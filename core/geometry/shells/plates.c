/*
 * Whether two plates meet other than in the edges and points that they share. Shared points are known by their numbers,
 * so no geometry is needed to tell a sound contact from a clash at the same place.
 *
 * Most pairs are settled by one lying to one side of the other's plane: it can then meet the other only where it
 * touches that plane, which is sound if that is a shared point or edge. So most plain faces are never triangulated. The
 * other pairs are split into triangles, which are judged by how many corners they share.
 */
#include "geometry/shells/plates.h"

#include "geometry/exact/triangle.h"

typedef v3d_plate plate;

static uint32_t position_in(const uint32_t *points, uint32_t count, uint32_t point)
{
    uint32_t position = V3D_NONE;
    for (uint32_t i = 0; i < count; i++)
        if (points[i] == point)
            position = i;
    return position;
}

/* Whether the side from a corner to the next is an edge of the face, and not a diagonal. */
static bool is_rim(const plate *at, uint32_t side)
{
    return at->triangle == V3D_NONE || (at->rim >> side & 1);
}

/* Whether the corners at two positions are joined by an edge of the face. */
static bool is_edge(const plate *at, uint32_t i, uint32_t j)
{
    uint32_t low = V3D_MIN(i, j), high = V3D_MAX(i, j);
    if (high - low == 1)
        return is_rim(at, low);
    return high - low == at->count - 1 && is_rim(at, high);
}

/* As v3d_height, for small plates. */
static inline int64_t small_height(const v3d_normal *normal, const v3d_point *on, const v3d_point *p)
{
    int64_t height = (int64_t)normal->c[0] * (p->c[0] - on->c[0]) + (int64_t)normal->c[1] * (p->c[1] - on->c[1]) +
                     (int64_t)normal->c[2] * (p->c[2] - on->c[2]);
    V3D_ASSERT(height == v3d_height(normal, on, p));
    return height;
}

/* Which corners of one plate lie in the plane of another, if none lie on different sides of it. */
typedef struct contact {
    uint32_t count, first, last;
} contact;

/* Whether `a` does not pass through the plane of `b`. Branches cost more here than products, so the loop has none. */
static inline bool lies_beside(const v3d_plate_test *job, const plate *a, const plate *b, contact *in_plane)
{
    const v3d_point *points = job->mesh->points, *on = &points[b->points[0]];

    bool above = false, below = false;
    contact found = {0};
    for (uint32_t i = 0; i < a->count; i++) {
        const v3d_point *p = &points[a->points[i]];
        int64_t height = job->is_small ? small_height(&b->normal, on, p) : v3d_sign(v3d_height(&b->normal, on, p));
        above |= height > 0;
        below |= height < 0;
        found.first = found.count == 0 ? i : found.first;
        found.last = height == 0 ? i : found.last;
        found.count += height == 0;
    }
    *in_plane = found;
    return !(above && below);
}

/* Whether `a` stays to one side of the plane of `b`, and reaches it only in one point or edge that both have. */
static inline bool stays_clear(const v3d_plate_test *job, const plate *a, const plate *b)
{
    contact at;
    if (!lies_beside(job, a, b, &at) || at.count > 2)
        return false;
    if (at.count == 0)
        return true;
    if (at.count == 2 && !is_edge(a, at.first, at.last))
        return false;
    if (at.count == 2 && a->triangle == V3D_NONE) { /* the mesh knows the neighbour, which spares the searches below */
        const v3d_mesh *mesh = job->mesh;
        uint32_t side = at.last == at.first + 1 ? at.first : at.last; /* the latter closes the ring */
        uint32_t edge = mesh->faces[a->face].edges.first + side;
        if (mesh->face[mesh->mate[edge]] == b->face)
            return true;
    }
    uint32_t first = position_in(b->points, b->count, a->points[at.first]);
    if (first == V3D_NONE || at.count == 1)
        return first != V3D_NONE;
    uint32_t last = position_in(b->points, b->count, a->points[at.last]);
    return last != V3D_NONE && is_edge(b, first, last);
}

/* For triangles of a small mesh: whether the corners of `a` that `b` has not lie strictly to one side of it. */
static inline bool leans_away(const v3d_point *points, const plate *a, unsigned shared, const plate *b)
{
    const v3d_point *on = &points[b->points[0]];
    unsigned above = shared, below = shared;
    for (int i = 0; i < 3; i++) {
        int64_t height = small_height(&b->normal, on, &points[a->points[i]]);
        above |= (unsigned)(height > 0) << i;
        below |= (unsigned)(height < 0) << i;
    }
    return above == V3D_ALL_THREE || below == V3D_ALL_THREE;
}

/* A bit for each corner of the triangle `a` that `b` has too. */
static inline unsigned shared_corners(const plate *a, const plate *b)
{
    unsigned shared = 0;
    for (int i = 0; i < 3; i++) {
        uint32_t point = a->points[i];
        unsigned is_shared = (point == b->points[0]) | (point == b->points[1]) | (point == b->points[2]);
        shared |= is_shared << i;
    }
    return shared;
}

/*
 * For triangles with one corner in common: whether they are apart as seen along the normal of `a`, because the line
 * through a side of `a` from that corner has all the rest of `b` beyond it. That settles the neighbours in a plane or
 * on a saddle, which no plane of their own parts.
 */
static inline bool lies_beyond_a_side(const v3d_point *points, const plate *a, unsigned in_a, const plate *b,
                                      unsigned in_b)
{
    static const struct {
        uint8_t shared, others[2];
    } corners_for[] = {[1 << 0] = {0, {1, 2}}, [1 << 1] = {1, {2, 0}}, [1 << 2] = {2, {0, 1}}};
    int axis = v3d_normal_axis(&a->normal), inward = v3d_sign(a->normal.c[axis]);
    v3d_flat hub = v3d_flatten(&points[a->points[corners_for[in_a].shared]], axis);
    v3d_flat first = v3d_flatten(&points[b->points[corners_for[in_b].others[0]]], axis);
    v3d_flat second = v3d_flatten(&points[b->points[corners_for[in_b].others[1]]], axis);
    for (int side = 0; side < 2; side++) {
        v3d_flat tip = v3d_flatten(&points[a->points[corners_for[in_a].others[side]]], axis);
        if (v3d_orient2(hub, tip, first) == -inward && v3d_orient2(hub, tip, second) == -inward)
            return true;
        inward = -inward; /* `a` lies on the other hand of its second side */
    }
    return false;
}

/* For a triangle and the bits of two of its corners: whether those are joined by an edge of the face. */
static inline bool is_shared_side_rim(const plate *triangle, unsigned shared)
{
    static const uint8_t side_for[] = {[1 | 2] = 0, [2 | 4] = 1, [4 | 1] = 2};
    return is_rim(triangle, side_for[shared]);
}

/* The usual ways in which two triangles of a small mesh are sound neighbours. */
static inline bool are_plainly_clear(const v3d_point *points, const plate *a, const plate *b)
{
    unsigned in_a = shared_corners(a, b), in_b = shared_corners(b, a);
    bool shares_several = in_a & (in_a - 1);
    if (shares_several)
        return in_a != V3D_ALL_THREE && leans_away(points, a, in_a, b) && is_shared_side_rim(a, in_a) &&
               is_shared_side_rim(b, in_b);
    /* Working out both costs less than a branch that cannot be predicted. */
    bool a_leans = leans_away(points, a, in_a, b), b_leans = leans_away(points, b, in_b, a);
    if (a_leans | b_leans)
        return true;
    return in_a != 0 && lies_beyond_a_side(points, a, in_a, b, in_b);
}

static v3d_triangle triangle_of(const v3d_point *points, const plate *triangle)
{
    const uint32_t *at = triangle->points;
    return (v3d_triangle){.normal = triangle->normal, .v = {&points[at[0]], &points[at[1]], &points[at[2]]}};
}

/* For triangles with a side in common, opposite their corners `tip_a` and `tip_b`: does one lie on the other? */
static bool is_folded(const v3d_triangle *a, uint32_t tip_a, const v3d_triangle *b, uint32_t tip_b)
{
    if (v3d_triangle_side(a, b->v[tip_b]) != 0)
        return false;
    int axis = v3d_normal_axis(&a->normal);
    v3d_flat from = v3d_flatten(a->v[(tip_a + 1) % 3], axis), to = v3d_flatten(a->v[(tip_a + 2) % 3], axis);
    return v3d_orient2(from, to, v3d_flatten(b->v[tip_b], axis)) == v3d_sign(a->normal.c[axis]);
}

static bool triangles_clash(const v3d_point *points, const plate *a, const plate *b, v3d_vec *at)
{
    uint32_t in_a[3], in_b[3], shared = 0;
    for (uint32_t i = 0; i < 3; i++) {
        in_a[shared] = i;
        in_b[shared] = position_in(b->points, 3, a->points[i]);
        shared += in_b[shared] != V3D_NONE;
    }
    v3d_triangle first = triangle_of(points, a), second = triangle_of(points, b);
    if (shared == 0)
        return v3d_triangles_meet(&first, &second, at);
    if (shared == 1) /* what else they have in common is convex, so it reaches the far side of one */
        return v3d_triangle_meets_segment(&second, first.v[(in_a[0] + 1) % 3], first.v[(in_a[0] + 2) % 3], at) ||
               v3d_triangle_meets_segment(&first, second.v[(in_b[0] + 1) % 3], second.v[(in_b[0] + 2) % 3], at);
    *at = v3d_vec_between(v3d_vec_of(first.v[in_a[0]]), v3d_vec_of(first.v[in_a[1]]), 0.5);
    if (shared == 3 || !is_edge(a, in_a[0], in_a[1]) || !is_edge(b, in_b[0], in_b[1]))
        return true; /* they are the same, or touch along a diagonal, which is inside a face */
    uint32_t tip_a = 3 - in_a[0] - in_a[1], tip_b = 3 - in_b[0] - in_b[1];
    return is_folded(&first, tip_a, &second, tip_b);
}

plate v3d_triangle_plate(const v3d_mesh *mesh, uint32_t face, uint32_t triangle)
{
    const uint32_t *at = mesh->triangles[triangle].points;
    v3d_normal normal = mesh->faces[face].normal;
    if (!mesh->faces[face].plain)
        normal = v3d_normal_of(&mesh->points[at[0]], &mesh->points[at[1]], &mesh->points[at[2]]);
    return (plate){.normal = normal,
                   .points = at,
                   .count = 3,
                   .face = face,
                   .triangle = triangle,
                   .rim = mesh->triangles[triangle].rim};
}

/* Splits the larger plate into its triangles until the pair is settled. */
bool v3d_plates_clash(const v3d_plate_test *job, const plate *a, const v3d_box *box_a, const plate *b,
                      const v3d_box *box_b, v3d_vec *at)
{
    const v3d_point *points = job->mesh->points;
    if (a->count > b->count)
        return v3d_plates_clash(job, b, box_b, a, box_a, at);
    if (b->count == 3 && job->is_small) {
        if (are_plainly_clear(points, a, b))
            return false;
    } else if (stays_clear(job, a, b) || stays_clear(job, b, a)) {
        return false;
    }
    if (b->count == 3)
        return triangles_clash(points, a, b, at);
    v3d_range triangles = v3d_mesh_triangles(job->context, job->mesh, b->face);
    for (uint32_t t = triangles.first; t < triangles.end; t++) {
        plate part = v3d_triangle_plate(job->mesh, b->face, t);
        v3d_box box = v3d_plate_box(points, &part);
        if (v3d_boxes_meet(&box, box_a) && v3d_plates_clash(job, a, box_a, &part, &box, at))
            return true;
    }
    return false;
}

/* Whether the ray from the triangle's corner i to `target` starts inside the face. */
static bool leads_inside(const v3d_point *points, const plate *own, uint32_t i, const v3d_point *target)
{
    v3d_triangle triangle = triangle_of(points, own);
    int axis = v3d_normal_axis(&triangle.normal), turn = v3d_sign(triangle.normal.c[axis]);
    v3d_flat from = v3d_flatten(triangle.v[i], axis), to = v3d_flatten(target, axis);
    int past_first = turn * v3d_orient2(from, v3d_flatten(triangle.v[(i + 1) % 3], axis), to);
    int before_second = turn * v3d_orient2(from, to, v3d_flatten(triangle.v[(i + 2) % 3], axis));
    /* Along a diagonal it is inside the face, and along an edge it is not. */
    bool clears_first = past_first > 0 || (past_first == 0 && !is_rim(own, i));
    bool clears_second = before_second > 0 || (before_second == 0 && !is_rim(own, (i + 2) % 3));
    return clears_first && clears_second && v3d_triangle_side(&triangle, target) == 0;
}

static bool is_chord(v3d_context *context, v3d_mesh *mesh, uint32_t face, uint32_t from, uint32_t to)
{
    v3d_range triangles = v3d_mesh_triangles(context, mesh, face);
    for (uint32_t t = triangles.first; t < triangles.end; t++) {
        uint32_t corner = position_in(mesh->triangles[t].points, 3, from);
        if (corner == V3D_NONE)
            continue;
        plate triangle = v3d_triangle_plate(mesh, face, t);
        if (leads_inside(mesh->points, &triangle, corner, &mesh->points[to]))
            return true;
    }
    return false;
}

static bool has_vertex(const v3d_mesh *mesh, uint32_t face, uint32_t point)
{
    v3d_range edges = mesh->faces[face].edges;
    return position_in(mesh->from + edges.first, v3d_range_size(edges), point) != V3D_NONE;
}

uint32_t v3d_mesh_find_chord(v3d_context *context, v3d_mesh *mesh, uint32_t face, uint32_t other)
{
    v3d_range edges = mesh->faces[other].edges;
    for (uint32_t edge = edges.first; edge < edges.end; edge++) {
        uint32_t from = mesh->from[edge], to = v3d_mesh_to(mesh, edge);
        v3d_context_poll(context);
        if (!v3d_mesh_is_paired(mesh, edge) || !has_vertex(mesh, face, from) || !has_vertex(mesh, face, to))
            continue;
        if (is_chord(context, mesh, face, from, to) || is_chord(context, mesh, face, to, from))
            return edge;
    }
    return V3D_NONE;
}
