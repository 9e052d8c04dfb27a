/*
 * Clips a convex polyhedron by a plane. Each face is clipped as Sutherland and Hodgman do, and the points in the plane
 * become a new face. Faces share no corners, so there is no structure for rounding to make inconsistent.
 */
#include "geometry/solids/polytope.h"

v3d_polytope v3d_polytope_box(v3d_arena *arena, v3d_vec low, v3d_vec high)
{
    static const int round_square[4][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}};
    const v3d_vec ends[2] = {low, high};
    v3d_polytope polytope = {0};
    for (int axis = 0; axis < 3; axis++) {
        int across = (axis + 1) % 3, up = (axis + 2) % 3;
        for (int end = 0; end < 2; end++) {
            for (int corner = 0; corner < 4; corner++) {
                v3d_vec at;
                at.c[axis] = ends[end].c[axis];
                at.c[across] = ends[round_square[corner][0]].c[across];
                at.c[up] = ends[round_square[corner][1]].c[up];
                V3D_PUSH(arena, polytope.corners) = at;
            }
            V3D_PUSH(arena, polytope.face_ends) = (uint32_t)polytope.corners.count;
        }
    }
    return polytope;
}

static double depth_in(v3d_half_space space, v3d_vec p, double slack)
{
    double depth = v3d_vec_dot(space.normal, p) - space.offset;
    return fabs(depth) > slack ? depth : 0;
}

bool v3d_polytope_enters(const v3d_polytope *polytope, v3d_half_space space, double slack)
{
    for (size_t i = 0; i < polytope->corners.count; i++)
        if (v3d_vec_dot(space.normal, polytope->corners.items[i]) - space.offset > slack)
            return true;
    return false;
}

v3d_bounds v3d_polytope_bounds(const v3d_polytope *polytope)
{
    v3d_bounds bounds = v3d_bounds_empty();
    for (const v3d_vec *at = polytope->corners.items; at < polytope->corners.items + polytope->corners.count; at++) {
        for (int i = 0; i < 3; i++) {
            bounds.low.c[i] = V3D_MIN(at->c[i], bounds.low.c[i]);
            bounds.high.c[i] = V3D_MAX(bounds.high.c[i], at->c[i]);
        }
    }
    return bounds;
}

v3d_vec v3d_polytope_centre(const v3d_polytope *polytope)
{
    V3D_ASSERT(polytope->corners.count > 0);
    v3d_vec sum = {{0}};
    for (size_t i = 0; i < polytope->corners.count; i++)
        sum = v3d_vec_plus(sum, polytope->corners.items[i]);
    return v3d_vec_times(sum, 1.0 / (double)polytope->corners.count);
}

typedef struct spoke {
    double angle;
    v3d_vec end;
} spoke;

/* Not the angle, but it grows with that, and is much cheaper. */
static double turn_towards(double x, double y)
{
    if (x == 0 && y == 0)
        return 0;
    return copysign(1 - x / (fabs(x) + fabs(y)), y);
}

/* The new face is ordered by angle and not by adjacency, so that no rounding can leave it unclosed. */
static void add_cap(v3d_arena *arena, v3d_polytope *polytope, v3d_vecs rim, v3d_vec normal, double slack)
{
    v3d_vec centre = v3d_polytope_centre(&(v3d_polytope){.corners = rim});
    /* Any axis will do that is well off the normal. Either x or y is then at least 36° from it. */
    v3d_vec aside = fabs(normal.c[0]) < 0.6 ? v3d_vec_make(1, 0, 0) : v3d_vec_make(0, 1, 0);
    v3d_vec across = v3d_vec_cross(normal, aside);
    v3d_vec up = v3d_vec_cross(normal, across);
    spoke *spokes = V3D_NEW(arena, spoke, rim.count);
    for (size_t i = 0; i < rim.count; i++) {
        v3d_vec offset = v3d_vec_minus(rim.items[i], centre);
        spoke added = {turn_towards(v3d_vec_dot(offset, across), v3d_vec_dot(offset, up)), rim.items[i]};
        size_t at = i;
        for (; at > 0 && spokes[at - 1].angle > added.angle; at--)
            spokes[at] = spokes[at - 1];
        spokes[at] = added;
    }
    for (size_t i = 0; i < rim.count; i++)
        if (i == 0 || v3d_vec_length(v3d_vec_minus(spokes[i].end, spokes[i - 1].end)) > slack)
            V3D_PUSH(arena, polytope->corners) = spokes[i].end;
    V3D_PUSH(arena, polytope->face_ends) = (uint32_t)polytope->corners.count;
}

static void clip_face(v3d_arena *arena, const v3d_vec *corners, uint32_t count, v3d_half_space space, double slack,
                      v3d_polytope *part, v3d_vecs *rim)
{
    size_t first = part->corners.count;
    bool enters = false;
    for (uint32_t i = 0; i < count; i++) {
        v3d_vec from = corners[i], to = corners[(i + 1) % count];
        double start = depth_in(space, from, slack), end = depth_in(space, to, slack);
        enters |= start > 0;
        if (start >= 0)
            V3D_PUSH(arena, part->corners) = from;
        if (start == 0)
            V3D_PUSH(arena, *rim) = from;
        if (start * end < 0) {
            /* From the inner end, so that both faces at the edge get the very same point. */
            v3d_vec crossing;
            if (start > 0)
                crossing = v3d_vec_between(from, to, start / (start - end));
            else
                crossing = v3d_vec_between(to, from, end / (end - start));
            V3D_PUSH(arena, part->corners) = crossing;
            V3D_PUSH(arena, *rim) = crossing;
        }
    }
    if (enters)
        V3D_PUSH(arena, part->face_ends) = (uint32_t)part->corners.count;
    else
        part->corners.count = first;
}

v3d_polytope v3d_polytope_clip(v3d_arena *arena, const v3d_polytope *polytope, v3d_half_space space, double slack)
{
    v3d_polytope part = {0};
    if (!v3d_polytope_enters(polytope, space, slack))
        return part;
    if (!v3d_polytope_enters(polytope, v3d_half_space_opposite(space), slack))
        return *polytope;
    v3d_vecs rim = {0};
    V3D_RESERVE(arena, rim, 2 * polytope->face_ends.count);
    V3D_RESERVE(arena, part.corners, polytope->corners.count + 2 * polytope->face_ends.count);
    V3D_RESERVE(arena, part.face_ends, polytope->face_ends.count + 1);
    for (size_t face = 0; face < polytope->face_ends.count; face++) {
        v3d_range range = v3d_range_at(&polytope->face_ends, face);
        clip_face(arena, polytope->corners.items + range.first, v3d_range_size(range), space, slack, &part, &rim);
    }
    if (rim.count > 0)
        add_cap(arena, &part, rim, space.normal, slack);
    return part;
}
