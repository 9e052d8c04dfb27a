/* Ear clipping for small rings, and the edge flips that make any triangulation Delaunay. */
#include "geometry/faces/triangulation.h"

void v3d_half_place(v3d_triangulation *mesh, uint32_t slot, v3d_half half)
{
    mesh->halves[slot] = half;
    if (half.twin != V3D_NONE)
        mesh->halves[half.twin].twin = slot;
    if (mesh->leaving)
        mesh->leaving[half.from] = slot;
}

/* The edge runs from p to q, with r on its left and s on its right. */
typedef struct quad {
    v3d_flat p, q, r, s;
} quad;

static quad quad_at(const v3d_triangulation *mesh, uint32_t half)
{
    const v3d_half *halves = mesh->halves;
    uint32_t twin = halves[half].twin;
    return (quad){mesh->points[halves[half].from], mesh->points[halves[twin].from],
                  mesh->points[halves[v3d_half_previous(half)].from],
                  mesh->points[halves[v3d_half_previous(twin)].from]};
}

bool v3d_half_can_flip(const v3d_triangulation *mesh, uint32_t half)
{
    quad at = quad_at(mesh, half);
    return v3d_orient2(at.s, at.r, at.p) > 0 && v3d_orient2(at.r, at.s, at.q) > 0;
}

void v3d_half_flip(v3d_triangulation *mesh, uint32_t half)
{
    uint32_t twin = mesh->halves[half].twin, left = half - half % 3, right = twin - twin % 3;
    v3d_half qr = mesh->halves[v3d_half_next(half)], rp = mesh->halves[v3d_half_previous(half)];
    v3d_half ps = mesh->halves[v3d_half_next(twin)], sq = mesh->halves[v3d_half_previous(twin)];
    v3d_half_place(mesh, left, (v3d_half){sq.from, right, false});
    v3d_half_place(mesh, left + 1, rp);
    v3d_half_place(mesh, left + 2, ps);
    v3d_half_place(mesh, right, (v3d_half){rp.from, left, false});
    v3d_half_place(mesh, right + 1, sq);
    v3d_half_place(mesh, right + 2, qr);
}

static double squared_length(const double metric[3], v3d_flat from, v3d_flat to)
{
    double u = (double)(to.u - from.u), v = (double)(to.v - from.v);
    return metric[0] * u * u + metric[1] * u * v + metric[2] * v * v;
}

/*
 * Whether s lies inside the circle through p, q and r by far more than rounding explains. Four points on a circle
 * therefore keep their diagonal, and flipping ends. The areas are exact, so a flip never folds a triangle over.
 */
static bool should_flip(const v3d_triangulation *mesh, uint32_t half)
{
    quad at = quad_at(mesh, half);
    v3d_int128 facing_p = v3d_area2(at.s, at.q, at.r), facing_q = v3d_area2(at.s, at.r, at.p);
    if (facing_p <= 0 || facing_q <= 0)
        return false;
    double kept = squared_length(mesh->metric, at.s, at.p) * v3d_to_double(facing_p) +
                  squared_length(mesh->metric, at.s, at.q) * v3d_to_double(facing_q);
    double flipped = squared_length(mesh->metric, at.s, at.r) * v3d_to_double(v3d_area2(at.s, at.q, at.p));
    return kept > flipped * (1 + 1e-12);
}

void v3d_triangulation_improve(v3d_context *context, v3d_triangulation *mesh, v3d_indices *pending)
{
    for (uint32_t flips = 1; pending->count > 0;) {
        uint32_t half = pending->items[--pending->count], twin = mesh->halves[half].twin;
        if (twin == V3D_NONE || !should_flip(mesh, half))
            continue;
        v3d_half_flip(mesh, half);
        for (uint32_t side = 1; side < 3; side++) {
            V3D_PUSH(&context->scratch, *pending) = half - half % 3 + side;
            V3D_PUSH(&context->scratch, *pending) = twin - twin % 3 + side;
        }
        if (flips++ % 1024 == 0)
            v3d_context_poll(context);
    }
}

/* What is left of a ring as ears are cut off. */
typedef struct remainder_ring {
    const v3d_flat *points;
    uint8_t next[V3D_SMALL_RING], previous[V3D_SMALL_RING];
    bool convex[V3D_SMALL_RING];
    uint32_t beyond[V3D_SMALL_RING]; /* the half-edge across the edge to the next corner */
} remainder_ring;

static void classify_corner(remainder_ring *ring, uint32_t corner)
{
    const v3d_flat *points = ring->points;
    ring->convex[corner] = v3d_orient2(points[ring->previous[corner]], points[corner], points[ring->next[corner]]) > 0;
}

/* If any corner lies in or on the triangle, then one that is not convex does. */
static bool is_ear(const remainder_ring *ring, uint32_t tip)
{
    if (!ring->convex[tip])
        return false;
    v3d_flat a = ring->points[ring->previous[tip]], b = ring->points[tip], c = ring->points[ring->next[tip]];
    for (uint32_t other = ring->next[ring->next[tip]]; other != ring->previous[tip]; other = ring->next[other]) {
        v3d_flat p = ring->points[other];
        if (!ring->convex[other] && v3d_area2(c, a, p) >= 0 && v3d_area2(a, b, p) >= 0 && v3d_area2(b, c, p) >= 0)
            return false;
    }
    return true;
}

static void cut_ear(remainder_ring *ring, uint32_t tip, bool is_last, v3d_triangulation *mesh)
{
    uint32_t before = ring->previous[tip], after = ring->next[tip], first = mesh->half_count;
    v3d_half_place(mesh, first, (v3d_half){before, ring->beyond[before], false});
    v3d_half_place(mesh, first + 1, (v3d_half){tip, ring->beyond[tip], false});
    v3d_half_place(mesh, first + 2, (v3d_half){after, is_last ? ring->beyond[after] : V3D_NONE, false});
    mesh->half_count += 3;
    ring->beyond[before] = first + 2;
    ring->next[before] = (uint8_t)after;
    ring->previous[after] = (uint8_t)before;
    classify_corner(ring, before);
    classify_corner(ring, after);
}

static v3d_triangulation clip_ears(v3d_arena *arena, const v3d_polygon *polygon)
{
    uint32_t count = polygon->corner_count;
    v3d_triangulation mesh = {polygon->flat, polygon->metric, V3D_NEW(arena, v3d_half, 3 * (size_t)count), 0, NULL};
    if (count < 3)
        return mesh;
    remainder_ring ring;
    ring.points = polygon->flat;
    for (uint32_t corner = 0; corner < count; corner++) {
        ring.next[corner] = (uint8_t)(corner + 1 < count ? corner + 1 : 0);
        ring.previous[corner] = (uint8_t)(corner > 0 ? corner - 1 : count - 1);
        ring.beyond[corner] = V3D_NONE;
        classify_corner(&ring, corner);
    }
    /* Skipping a corner after each ear avoids fans of slivers, which take many flips to mend. */
    for (uint32_t tip = 0, misses = 0; count >= 3; tip = ring.next[tip]) {
        if (is_ear(&ring, tip)) {
            cut_ear(&ring, tip, count-- == 3, &mesh);
            tip = ring.next[tip];
            misses = 0;
        } else if (++misses > count) {
            mesh.half_count = 0;
            break;
        }
    }
    return mesh;
}

v3d_triangulation v3d_triangulate(v3d_context *context, const v3d_polygon *polygon, bool delaunay)
{
    bool small = polygon->ring_ends.count == 1 && polygon->corner_count <= V3D_SMALL_RING;
    v3d_triangulation mesh =
        small ? clip_ears(&context->scratch, polygon) : v3d_triangulate_by_insertion(context, polygon);
    if (!delaunay)
        return mesh;
    v3d_indices pending = {0};
    V3D_RESERVE(&context->scratch, pending, mesh.half_count);
    for (uint32_t half = 0; half < mesh.half_count; half++)
        if (mesh.halves[half].twin < half)
            V3D_PUSH(&context->scratch, pending) = half;
    v3d_triangulation_improve(context, &mesh, &pending);
    return mesh;
}
