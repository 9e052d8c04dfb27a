/*
 * Triangulates a small ring by ear clipping, and leaves other faces to constrain.c. An ear is a convex corner whose
 * triangle with its two neighbours holds no other corner. By Meisters' two ears theorem a simple ring always has one,
 * and cutting it off leaves a simple ring. So a full round without an ear shows that the ring was not simple.
 */
#include "geometry/faces/triangulation.h"

_Static_assert(V3D_SMALL_RING <= UINT8_MAX, "corners are numbered in bytes");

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
    uint32_t across_cut = is_last ? ring->beyond[after] : V3D_NONE; /* else a later ear becomes its twin */
    v3d_half_place(mesh, first, (v3d_half){.from = before, .twin = ring->beyond[before]});
    v3d_half_place(mesh, first + 1, (v3d_half){.from = tip, .twin = ring->beyond[tip]});
    v3d_half_place(mesh, first + 2, (v3d_half){.from = after, .twin = across_cut});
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
    v3d_triangulation mesh = {
        .points = polygon->flat, .metric = polygon->metric, .halves = V3D_NEW(arena, v3d_half, 3 * (size_t)count)};
    if (count < 3)
        return mesh;
    remainder_ring ring;
    ring.points = polygon->flat;
    for (uint32_t corner = 0; corner < count; corner++) {
        ring.next[corner] = (uint8_t)v3d_cyclic_next(corner, count);
        ring.previous[corner] = (uint8_t)v3d_ring_previous((v3d_range){0, count}, corner);
        ring.beyond[corner] = V3D_NONE;
        classify_corner(&ring, corner);
    }
    /* Skipping a corner after each ear avoids fans of slivers, which take many flips to mend. */
    for (uint32_t tip = 0, misses = 0; count >= 3; tip = ring.next[tip]) {
        if (is_ear(&ring, tip)) {
            cut_ear(&ring, tip, count == 3, &mesh);
            count--;
            tip = ring.next[tip];
            misses = 0;
        } else if (++misses > count) {
            mesh.half_count = 0;
            return mesh;
        }
    }
    V3D_ASSERT(mesh.half_count == 3 * (polygon->corner_count - 2));
    return mesh;
}

v3d_triangulation v3d_triangulate(v3d_context *context, const v3d_polygon *polygon, bool delaunay)
{
    bool small = polygon->ring_ends.count == 1 && polygon->corner_count <= V3D_SMALL_RING;
    v3d_triangulation mesh;
    if (small)
        mesh = clip_ears(&context->scratch, polygon);
    else
        mesh = v3d_triangulate_by_insertion(context, polygon);
    V3D_ASSERT(v3d_triangulation_is_sound(&mesh));
    if (!delaunay)
        return mesh;
    v3d_indices pending = {0};
    V3D_RESERVE(&context->scratch, pending, mesh.half_count);
    for (uint32_t half = 0; half < mesh.half_count; half++)
        if (mesh.halves[half].twin < half) /* each inner edge once, as V3D_NONE is above all */
            V3D_PUSH(&context->scratch, pending) = half;
    v3d_triangulation_improve(context, &mesh, &pending);
    V3D_ASSERT(v3d_triangulation_is_sound(&mesh));
    return mesh;
}
