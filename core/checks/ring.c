/*
 * The ring level: too few points (101), not closed (103), a repeated point (102), and crossing or touching itself
 * (104). Points have been snapped, so the first three only compare their numbers. The usual sound ring is recognised
 * while its corners are collected, and only another goes through the rules one by one, to find the first that it
 * breaks.
 */
#include "checks/check.h"

/* One ring of a face, as the source lists it. */
typedef struct raw_ring {
    const uint32_t *point_of;
    uint32_t count;
    uint32_t number;
} raw_ring;

static raw_ring ring_of(const v3d_check *check, const v3d_raw_face *face, v3d_range rings, uint32_t number)
{
    const v3d_indices *ends = &check->shape.ring_ends;
    v3d_range corners = v3d_range_at(ends, rings.first + number);
    uint32_t face_start = v3d_range_at(ends, rings.first).first;
    return (raw_ring){
        .point_of = face->point_of + (corners.first - face_start), .count = v3d_range_size(corners), .number = number};
}

static const char *ring_name(v3d_check *check, uint32_t number)
{
    return number == 0 ? "the outer ring" : v3d_format(check->scratch, "inner ring %u", number);
}

static bool is_closed(raw_ring ring)
{
    return ring.count > 0 && ring.point_of[0] == ring.point_of[ring.count - 1];
}

static bool is_too_short(const v3d_check *check, raw_ring ring)
{
    return ring.count < 3U + check->shape.closed_rings;
}

static bool check_length(v3d_check *check, const v3d_raw_face *face, raw_ring ring)
{
    if (!is_too_short(check, ring))
        return true;
    bool has_points = v3d_range_size(v3d_shape_face_corners(&check->shape, v3d_shape_face(&check->shape, face->slot)));
    v3d_vec at = {{0}};
    if (ring.count > 0)
        at = v3d_vec_of(&face->points[ring.point_of[0]]);
    else if (has_points)
        at = v3d_vec_of(&face->points[face->point_of[0]]);
    v3d_check_report(check, V3D_TOO_FEW_POINTS, face->slot, at, "%s has %u point%s", ring_name(check, ring.number),
                     ring.count, v3d_plural(ring.count))
        ->base.value = ring.count;
    return false;
}

static bool check_closure(v3d_check *check, const v3d_raw_face *face, raw_ring ring)
{
    if (!check->shape.closed_rings || is_too_short(check, ring) || is_closed(ring))
        return true;
    uint32_t gap[2] = {ring.point_of[ring.count - 1], ring.point_of[0]};
    const v3d_point *last = &face->points[gap[0]];
    double distance = v3d_vec_length(v3d_metric_offset(last, &face->points[gap[1]], check->lattice->step));
    v3d_full_error *error =
        v3d_check_report(check, V3D_RING_NOT_CLOSED, face->slot, v3d_vec_of(last), "%s ends %s m from its start",
                         ring_name(check, ring.number), v3d_rough(distance).text);
    error->base.value = distance;
    error->base.tolerance = check->context->options.checks.snap_tol;
    v3d_check_add_outline(check, error, face->points, gap, 2);
    return false;
}

/* How far apart two corners were before snapping, in metres. */
static double source_distance(const v3d_check *check, const v3d_raw_face *face, const uint32_t *a, const uint32_t *b)
{
    const v3d_shape *shape = &check->shape;
    uint32_t first = v3d_shape_face_corners(shape, v3d_shape_face(shape, face->slot)).first;
    v3d_point from = v3d_lattice_point(check->lattice, v3d_shape_corner(shape, first + (uint32_t)(a - face->point_of)));
    v3d_point to = v3d_lattice_point(check->lattice, v3d_shape_corner(shape, first + (uint32_t)(b - face->point_of)));
    return v3d_vec_length(v3d_metric_offset(&from, &to, check->lattice->step));
}

static bool check_repeats(v3d_check *check, const v3d_raw_face *face, raw_ring ring)
{
    if (is_too_short(check, ring))
        return true;
    for (uint32_t i = 0; i < ring.count - check->shape.closed_rings; i++) {
        uint32_t next = v3d_cyclic_next(i, ring.count);
        if (ring.point_of[i] != ring.point_of[next])
            continue;
        double distance = source_distance(check, face, &ring.point_of[i], &ring.point_of[next]);
        const char *how = "equal";
        if (distance > 0)
            how = v3d_format(check->scratch, "%s m apart", v3d_rough(distance).text);
        v3d_full_error *error = v3d_check_report(
            check, V3D_CONSECUTIVE_POINTS_SAME, face->slot, v3d_vec_of(&face->points[ring.point_of[i]]),
            "points %u and %u of %s are %s", i, next, ring_name(check, ring.number), how);
        error->base.value = distance;
        error->base.tolerance = check->context->options.checks.snap_tol;
        return false;
    }
    return true;
}

/* Returns whether the ring was as it should be. */
static bool collect_ring(const v3d_check *check, raw_ring ring, v3d_polygon *polygon)
{
    if (is_too_short(check, ring))
        return false;
    uint32_t *corners = polygon->corners + polygon->corner_count, count = 1;
    corners[0] = ring.point_of[0];
    for (uint32_t i = 1; i < ring.count; i++) {
        corners[count] = ring.point_of[i];
        count += ring.point_of[i] != ring.point_of[i - 1];
    }
    bool distinct = count == ring.count;
    if (count > 1 && is_closed(ring))
        count--;
    polygon->corner_count += count;
    polygon->ring_ends.items[polygon->ring_ends.count++] = polygon->corner_count;
    return distinct && is_closed(ring) == check->shape.closed_rings;
}

v3d_outcome v3d_check_ring_points(v3d_check *check, const v3d_raw_face *face, v3d_polygon *polygon)
{
    static const struct {
        v3d_code code;
        bool (*holds)(v3d_check *check, const v3d_raw_face *face, raw_ring ring);
    } rules[] = {{V3D_TOO_FEW_POINTS, check_length},
                 {V3D_RING_NOT_CLOSED, check_closure},
                 {V3D_CONSECUTIVE_POINTS_SAME, check_repeats}};

    v3d_range rings = v3d_range_at(&check->shape.face_ends, v3d_shape_face(&check->shape, face->slot));
    uint32_t ring_count = v3d_range_size(rings);
    uint32_t corner_count = v3d_range_size(v3d_range_below(&check->shape.ring_ends, rings));
    uint32_t *room = V3D_NEW(check->scratch, uint32_t, (size_t)ring_count + corner_count);
    *polygon = (v3d_polygon){.points = face->points, .ring_ends.items = room, .corners = room + ring_count};
    bool sound = true;
    for (uint32_t i = 0; i < ring_count; i++)
        sound &= collect_ring(check, ring_of(check, face, rings, i), polygon);
    if (sound)
        return V3D_PASSED;

    for (size_t rule = 0; rule < V3D_COUNT(rules); rule++) {
        if (!v3d_check_wants(check, rules[rule].code))
            continue;
        for (uint32_t i = 0; i < ring_count; i++)
            if (!rules[rule].holds(check, face, ring_of(check, face, rings, i)))
                return V3D_FAILED;
    }
    if (is_too_short(check, ring_of(check, face, rings, 0)))
        polygon->ring_ends.count = 0;
    return V3D_PASSED;
}

v3d_outcome v3d_check_report_spot(v3d_check *check, v3d_code code, uint32_t slot, const v3d_polygon *polygon,
                                  v3d_spot spot, const char *detail)
{
    if (!v3d_check_wants(check, code))
        return V3D_UNFIT;
    uint32_t edge[2];
    v3d_full_error *error = v3d_check_report(check, code, slot, v3d_polygon_locate(polygon, spot, edge), "%s", detail);
    uint32_t ends[2] = {polygon->corners[edge[0]], polygon->corners[edge[1]]};
    v3d_check_add_outline(check, error, polygon->points, ends, 2);
    return V3D_FAILED;
}

static bool is_simple(v3d_context *context, const v3d_flat *ring, uint32_t count, v3d_spot *spot)
{
    if (count <= V3D_SMALL_RING)
        return v3d_small_ring_is_simple(ring, count, spot);
    if (count >= V3D_HUGE_RING)
        return v3d_huge_ring_is_simple(context, ring, count, spot);
    return v3d_geos_ring_is_simple(context, ring, count, spot);
}

v3d_outcome v3d_check_rings_simple(v3d_check *check, uint32_t slot, const v3d_polygon *polygon, bool collapsed)
{
    for (uint32_t i = 0; i < polygon->ring_ends.count; i++) {
        v3d_range ring = v3d_range_at(&polygon->ring_ends, i);
        const v3d_flat *flat = polygon->flat + ring.first;
        uint32_t count = v3d_range_size(ring);
        v3d_spot spot = v3d_spot_at(*flat);
        if (!collapsed && is_simple(check->context, flat, count, &spot))
            continue;
        const char *how = collapsed || count <= 3 ? "has collapsed to a line" : "crosses or touches itself";
        return v3d_check_report_spot(check, V3D_RING_SELF_INTERSECTION, slot, polygon, spot,
                                     v3d_format(check->scratch, "%s %s", ring_name(check, i), how));
    }
    return V3D_PASSED;
}
