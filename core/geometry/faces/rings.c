/* Rings in the plane: simplicity, orientation and canonical order. */
#include "geometry/faces/polygon.h"

#include <stdlib.h>
#include <string.h>

v3d_spot v3d_meeting_spot(v3d_flat a, v3d_flat b, v3d_flat c, v3d_flat d)
{
    double from = v3d_to_double(v3d_area2(a, b, c)), to = v3d_to_double(v3d_area2(a, b, d));
    if (from == to)
        return v3d_spot_at(!v3d_same_way(c, a, b) ? c : !v3d_same_way(d, a, b) ? d : a);
    double share = from / (from - to);
    return (v3d_spot){(double)c.u + share * (double)(d.u - c.u), (double)c.v + share * (double)(d.v - c.v)};
}

static bool has_crossing(const v3d_flat *ring, uint32_t count, v3d_spot *spot)
{
    v3d_flat low[V3D_SMALL_RING], high[V3D_SMALL_RING];
    for (uint32_t i = 0; i < count; i++) {
        v3d_flat a = ring[i], b = ring[i + 1 < count ? i + 1 : 0];
        low[i] = (v3d_flat){a.u < b.u ? a.u : b.u, a.v < b.v ? a.v : b.v};
        high[i] = (v3d_flat){a.u < b.u ? b.u : a.u, a.v < b.v ? b.v : a.v};
        for (uint32_t j = i + 1 < count ? 0 : 1; j + 1 < i; j++) {
            int64_t gaps =
                (high[i].u - low[j].u) | (high[j].u - low[i].u) | (high[i].v - low[j].v) | (high[j].v - low[i].v);
            if (gaps < 0 || !v3d_segments_meet(a, b, ring[j], ring[j + 1]))
                continue;
            *spot = v3d_meeting_spot(a, b, ring[j], ring[j + 1]);
            return true;
        }
    }
    return false;
}

bool v3d_small_ring_is_simple(const v3d_flat *ring, uint32_t count, v3d_spot *spot)
{
    v3d_flat before = ring[count > 1 ? count - 2 : 0], at = ring[count - 1];
    uint32_t reversals = 0;
    bool turns_left = false, turns_right = false;
    for (uint32_t i = 0; i < count; before = at, at = ring[i++]) {
        int turn = v3d_orient2(before, at, ring[i]);
        if (turn == 0 && (v3d_flat_equal(at, ring[i]) || v3d_same_way(at, before, ring[i]))) {
            *spot = v3d_spot_at(at);
            return false;
        }
        turns_left |= turn > 0;
        turns_right |= turn < 0;
        reversals += v3d_flat_before(before, at) != v3d_flat_before(at, ring[i]);
    }
    /* A ring that always turns one way, and goes out and back only once, is convex. */
    return (turns_left != turns_right && reversals == 2) || !has_crossing(ring, count, spot);
}

static uint32_t first_corner(const v3d_flat *flat, v3d_range ring)
{
    uint32_t first = ring.first;
    for (uint32_t corner = ring.first + 1; corner < ring.end; corner++)
        if (v3d_flat_before(flat[corner], flat[first]))
            first = corner;
    return first;
}

/* The first corner lies on the convex hull, where a ring turns the way that it runs. */
bool v3d_ring_is_counterclockwise(const v3d_flat *flat, v3d_range ring)
{
    uint32_t first = first_corner(flat, ring);
    return v3d_orient2(flat[v3d_ring_previous(ring, first)], flat[first], flat[v3d_ring_next(ring, first)]) > 0;
}

typedef struct ring_view {
    const v3d_flat *flat;
    const uint32_t *corners;
    uint32_t count;
} ring_view;

static int compare_rings(const void *left, const void *right)
{
    const ring_view *a = left, *b = right;
    for (uint32_t i = 0; i < a->count && i < b->count; i++)
        if (!v3d_flat_equal(a->flat[i], b->flat[i]))
            return v3d_flat_before(a->flat[i], b->flat[i]) ? -1 : 1;
    return (a->count > b->count) - (a->count < b->count);
}

static ring_view view_ring(const v3d_polygon *polygon, size_t index)
{
    v3d_range ring = v3d_range_at(&polygon->ring_ends, index);
    return (ring_view){polygon->flat + ring.first, polygon->corners + ring.first, v3d_range_size(ring)};
}

static ring_view restart_ring(v3d_arena *arena, const v3d_polygon *polygon, v3d_range ring, bool backwards)
{
    uint32_t count = v3d_range_size(ring), *corners = V3D_NEW(arena, uint32_t, count);
    v3d_flat *flat = V3D_NEW(arena, v3d_flat, count);
    for (uint32_t i = 0, from = first_corner(polygon->flat, ring); i < count; i++) {
        flat[i] = polygon->flat[from];
        corners[i] = polygon->corners[from];
        from = backwards ? v3d_ring_previous(ring, from) : v3d_ring_next(ring, from);
    }
    return (ring_view){flat, corners, count};
}

void v3d_polygon_normalise(v3d_arena *arena, v3d_polygon *polygon)
{
    size_t ring_count = polygon->ring_ends.count;
    ring_view *rings = V3D_NEW(arena, ring_view, ring_count);
    for (size_t i = 0; i < ring_count; i++) {
        v3d_range ring = v3d_range_at(&polygon->ring_ends, i);
        bool backwards = v3d_ring_is_counterclockwise(polygon->flat, ring) != (i == 0);
        rings[i] = restart_ring(arena, polygon, ring, backwards);
        if (i == 0)
            polygon->reversed = backwards;
    }
    if (ring_count > 2)
        qsort(rings + 1, ring_count - 1, sizeof *rings, compare_rings);
    for (uint32_t i = 0, end = 0; i < ring_count; i++) {
        memcpy(polygon->flat + end, rings[i].flat, rings[i].count * sizeof *polygon->flat);
        memcpy(polygon->corners + end, rings[i].corners, rings[i].count * sizeof *polygon->corners);
        polygon->ring_ends.items[i] = end += rings[i].count;
    }
}

static bool is_reverse(ring_view a, ring_view b)
{
    for (uint32_t i = 0; i < a.count && a.count == b.count; i++)
        if (!v3d_flat_equal(a.flat[i], b.flat[(a.count - i) % a.count]))
            return false;
    return a.count == b.count;
}

uint32_t v3d_polygon_duplicate_ring(const v3d_polygon *polygon)
{
    for (uint32_t i = 1; i < polygon->ring_ends.count; i++) {
        ring_view hole = view_ring(polygon, i), previous = view_ring(polygon, i - 1);
        if (is_reverse(hole, view_ring(polygon, 0)) || compare_rings(&hole, &previous) == 0)
            return i;
    }
    return 0;
}

/* Returns the squared distance from the spot to the segment, and how far along the segment that is. */
static double approach(v3d_flat from, v3d_flat to, v3d_spot spot, double *share)
{
    double du = (double)(to.u - from.u), dv = (double)(to.v - from.v);
    double u = spot.u - (double)from.u, v = spot.v - (double)from.v;
    *share = v3d_flat_equal(from, to) ? 0 : fmin(1, fmax(0, (u * du + v * dv) / (du * du + dv * dv)));
    return (u - *share * du) * (u - *share * du) + (v - *share * dv) * (v - *share * dv);
}

v3d_vec v3d_polygon_locate(const v3d_polygon *polygon, v3d_spot spot, uint32_t edge[2])
{
    double nearest = INFINITY, along = 0;
    edge[0] = edge[1] = 0;
    for (size_t i = 0; i < polygon->ring_ends.count; i++) {
        v3d_range ring = v3d_range_at(&polygon->ring_ends, i);
        for (uint32_t corner = ring.first; corner < ring.end; corner++) {
            double share;
            double distance = approach(polygon->flat[corner], polygon->flat[v3d_ring_next(ring, corner)], spot, &share);
            if (distance < nearest) {
                nearest = distance;
                along = share;
                edge[0] = corner;
                edge[1] = v3d_ring_next(ring, corner);
            }
        }
    }
    return v3d_vec_between(v3d_vec_of(v3d_polygon_point(polygon, edge[0])),
                           v3d_vec_of(v3d_polygon_point(polygon, edge[1])), along);
}
