/*
 * Rings in the plane: simplicity, orientation and canonical order, all by exact predicates.
 *
 * A ring is simple if neighbouring edges share only their corner, and other edges nothing. One pass over the corners
 * tests the former, and also recognises a convex ring, which needs no more. Otherwise all pairs of edges are compared.
 */
#include "geometry/faces/polygon.h"

#include <stdlib.h>
#include <string.h>

/* For segments on one line: an end of one that lies within the other. */
static v3d_flat end_within(v3d_flat a, v3d_flat b, v3d_flat c, v3d_flat d)
{
    if (!v3d_same_way(c, a, b))
        return c;
    if (!v3d_same_way(d, a, b))
        return d;
    return a;
}

v3d_spot v3d_meeting_spot(v3d_flat a, v3d_flat b, v3d_flat c, v3d_flat d)
{
    double from = v3d_to_double(v3d_area2(a, b, c)), to = v3d_to_double(v3d_area2(a, b, d));
    if (from == to)
        return v3d_spot_at(end_within(a, b, c, d));
    double share = from / (from - to);
    return (v3d_spot){(double)c.u + share * (double)(d.u - c.u), (double)c.v + share * (double)(d.v - c.v)};
}

/* Compares each edge with the earlier ones that are not its neighbours. */
static bool has_crossing(const v3d_flat *ring, uint32_t count, v3d_spot *spot)
{
    v3d_flat low[V3D_SMALL_RING], high[V3D_SMALL_RING];
    for (uint32_t i = 0; i < count; i++) {
        v3d_flat a = ring[i], b = ring[v3d_cyclic_next(i, count)];
        low[i] = (v3d_flat){V3D_MIN(a.u, b.u), V3D_MIN(a.v, b.v)};
        high[i] = (v3d_flat){V3D_MAX(a.u, b.u), V3D_MAX(a.v, b.v)};
        uint32_t first = i + 1 == count ? 1 : 0; /* the last edge is a neighbour of edge 0 */
        for (uint32_t j = first; j + 1 < i; j++) {
            int64_t overlaps =
                (high[i].u - low[j].u) | (high[j].u - low[i].u) | (high[i].v - low[j].v) | (high[j].v - low[i].v);
            bool boxes_meet = overlaps >= 0; /* none of the four has its sign bit set */
            if (!boxes_meet || !v3d_segments_meet(a, b, ring[j], ring[j + 1]))
                continue;
            *spot = v3d_meeting_spot(a, b, ring[j], ring[j + 1]);
            return true;
        }
    }
    return false;
}

bool v3d_small_ring_is_simple(const v3d_flat *ring, uint32_t count, v3d_spot *spot)
{
    V3D_ASSERT(count > 0 && count <= V3D_SMALL_RING);
    v3d_flat before = ring[count > 1 ? count - 2 : 0], at = ring[count - 1];
    uint32_t reversals = 0;
    bool turns_left = false, turns_right = false;
    for (uint32_t i = 0; i < count; i++) {
        int turn = v3d_orient2(before, at, ring[i]);
        bool stalls_or_doubles_back = turn == 0 && (v3d_flat_equal(at, ring[i]) || v3d_same_way(at, before, ring[i]));
        if (stalls_or_doubles_back) {
            *spot = v3d_spot_at(at);
            return false;
        }
        turns_left |= turn > 0;
        turns_right |= turn < 0;
        reversals += v3d_flat_before(before, at) != v3d_flat_before(at, ring[i]);
        before = at;
        at = ring[i];
    }
    /* A ring that always turns one way, and goes out and back only once, is convex. */
    bool is_convex = turns_left != turns_right && reversals == 2;
    return is_convex || !has_crossing(ring, count, spot);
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
        bool is_outer = i == 0;
        bool backwards = v3d_ring_is_counterclockwise(polygon->flat, ring) != is_outer;
        rings[i] = restart_ring(arena, polygon, ring, backwards);
        if (is_outer)
            polygon->reversed = backwards;
    }
    if (ring_count > 2)
        qsort(rings + 1, ring_count - 1, sizeof *rings, compare_rings);
    for (uint32_t i = 0, end = 0; i < ring_count; i++) {
        memcpy(polygon->flat + end, rings[i].flat, rings[i].count * sizeof *polygon->flat);
        memcpy(polygon->corners + end, rings[i].corners, rings[i].count * sizeof *polygon->corners);
        end += rings[i].count;
        polygon->ring_ends.items[i] = end;
    }
    V3D_ASSERT(V3D_LAST(polygon->ring_ends) == polygon->corner_count);
}

/* For rings that both start at their first point. */
static bool is_reverse(ring_view a, ring_view b)
{
    if (a.count != b.count)
        return false;
    for (uint32_t i = 0; i < a.count; i++)
        if (!v3d_flat_equal(a.flat[i], b.flat[(a.count - i) % a.count]))
            return false;
    return true;
}

/* Equal holes have been sorted side by side, and a hole that equals the outer ring runs against it. */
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
    *share = 0;
    if (!v3d_flat_equal(from, to))
        *share = fmin(1, fmax(0, (u * du + v * dv) / (du * du + dv * dv)));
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
