#include "topology/complex.h"

#include "geometry/shells/snap.h"

#define NOISE 1e-7    /* metres: what doubles lose at national coordinates */
#define BOX_STEPS 1e4 /* in a metre */

v3d_shape v3d_cloud_of(v3d_arena *arena, const v3d_vecs *places)
{
    v3d_shape cloud = {.vertices = places->items};
    for (uint32_t i = 0; i < places->count; i++)
        if (v3d_place_is_sound(places->items[i]))
            V3D_PUSH(arena, cloud.corners) = i;
    for (int level = 0; level < 4; level++)
        v3d_shape_end_level(arena, &cloud, level);
    return cloud;
}

v3d_complex v3d_complex_new(v3d_context *context, const v3d_units *units, const v3d_vecs *places)
{
    v3d_complex all = {context, &context->scratch, fmax(context->options.checks.snap_tol * (1 - 1e-5), NOISE)};
    v3d_shape cloud = v3d_cloud_of(all.arena, places);
    v3d_bounds bounds = cloud.corners.count ? v3d_bounds_empty() : (v3d_bounds){0};
    v3d_bounds_add_shape(&bounds, &cloud);
    all.origin = bounds.low;
    all.unit = v3d_units_at(units, v3d_vec_between(bounds.low, bounds.high, 0.5));
    if (units->is_mirrored) {
        all.origin.c[0] = bounds.high.c[0];
        all.unit.c[0] *= -1;
    }
    V3D_RESERVE(all.arena, all.points, places->count + 1);
    for (const v3d_vec *at = places->items; at < places->items + places->count; at++)
        V3D_PUSH(all.arena, all.points) =
            v3d_place_is_sound(*at) ? v3d_vec_scaled(v3d_vec_minus(*at, all.origin), all.unit) : (v3d_vec){{0}};
    return all;
}

v3d_vec v3d_complex_source(const v3d_complex *all, v3d_vec point)
{
    return v3d_vec_plus(all->origin, v3d_vec_unscaled(point, all->unit));
}

uint32_t *v3d_places_snap(v3d_context *context, const v3d_units *units, const v3d_vecs *places)
{
    v3d_arena *arena = &context->scratch;
    uint32_t *first = V3D_NEW(arena, uint32_t, places->count);
    v3d_mark mark = v3d_arena_mark(arena);
    v3d_shape cloud = v3d_cloud_of(arena, places);
    v3d_bounds bounds = v3d_bounds_empty();
    v3d_bounds_add_shape(&bounds, &cloud);
    v3d_lattice lattice = v3d_lattice_fit(units, &bounds, &(const v3d_shape *){&cloud}, 1);
    v3d_snapped snapped = v3d_snap(context, &lattice, &cloud, (v3d_range){0, 1});
    uint32_t *place_of = V3D_NEW(arena, uint32_t, snapped.point_count);
    for (uint32_t i = 0; i < places->count; i++)
        first[i] = i;
    for (size_t i = cloud.corners.count; i-- > 0;)
        place_of[snapped.point_of[i]] = cloud.corners.items[i];
    for (size_t i = 0; i < cloud.corners.count; i++)
        first[cloud.corners.items[i]] = place_of[snapped.point_of[i]];
    v3d_arena_rewind(arena, mark);
    return first;
}

v3d_vec v3d_uses_normal(const v3d_complex *all, const uint32_t *uses, size_t count)
{
    v3d_vec sum = {{0}};
    for (size_t i = 0; i < count; i++) {
        v3d_vec apex = v3d_use_start(all, uses[0]);
        sum = v3d_vec_plus(sum, v3d_vec_cross(v3d_vec_minus(v3d_use_start(all, uses[i]), apex),
                                              v3d_vec_minus(v3d_use_start(all, uses[i] ^ 1), apex)));
    }
    return sum;
}

void v3d_complex_measure(v3d_complex *all)
{
    all->slabs = V3D_ZEROED(all->arena, v3d_slab, all->face_ends.count);
    for (uint32_t face = 0; face < all->face_ends.count; face++) {
        v3d_slab *slab = &all->slabs[face];
        v3d_range uses = v3d_face_uses(all, face);
        v3d_vec normal = uses.first < uses.end
                             ? v3d_uses_normal(all, all->uses.items + uses.first, v3d_range_size(uses))
                             : (v3d_vec){{0}};
        slab->area = v3d_vec_length(normal) / 2;
        slab->normal = slab->area > 0 ? v3d_vec_unit(normal) : v3d_vec_make(0, 0, 1);
        for (int axis = 1; axis < 3; axis++)
            slab->axis = fabs(slab->normal.c[axis]) > fabs(slab->normal.c[slab->axis]) ? axis : slab->axis;
        for (uint32_t i = uses.first; i < uses.end; i++)
            slab->centre =
                v3d_vec_between(slab->centre, v3d_use_start(all, all->uses.items[i]), 1.0 / (i - uses.first + 1));
        for (uint32_t i = uses.first; i < uses.end; i++)
            slab->warp = fmax(slab->warp, fabs(v3d_slab_height(slab, v3d_use_start(all, all->uses.items[i]))));
    }
}

static v3d_vec onto(const v3d_slab *slab, v3d_vec point)
{
    return v3d_vec_minus(point, v3d_vec_times(slab->normal, v3d_slab_height(slab, point)));
}

bool v3d_face_holds(const v3d_complex *all, uint32_t face, v3d_vec point, double margin)
{
    const v3d_slab *slab = &all->slabs[face];
    v3d_range uses = v3d_face_uses(all, face);
    int u = (slab->axis + 1) % 3, v = (slab->axis + 2) % 3;
    bool is_inside = false;
    point = onto(slab, point);
    for (uint32_t i = uses.first; i < uses.end; i++) {
        v3d_vec a = onto(slab, v3d_use_start(all, all->uses.items[i])),
                b = onto(slab, v3d_use_start(all, all->uses.items[i] ^ 1));
        if (v3d_segment_distance(a, b, point, &(double){0}) <= margin + NOISE)
            return false;
        if ((a.c[v] > point.c[v]) != (b.c[v] > point.c[v]))
            is_inside ^= point.c[u] < a.c[u] + (point.c[v] - a.c[v]) / (b.c[v] - a.c[v]) * (b.c[u] - a.c[u]);
    }
    return is_inside;
}

bool v3d_face_holds_segment(const v3d_complex *all, uint32_t face, v3d_vec from, v3d_vec to, double margin)
{
    const v3d_slab *slab = &all->slabs[face];
    return fabs(v3d_slab_height(slab, from)) < all->reach + slab->warp &&
           fabs(v3d_slab_height(slab, to)) < all->reach + slab->warp &&
           v3d_face_holds(all, face, v3d_vec_between(from, to, 0.5), slab->warp + margin);
}

uint64_t v3d_face_signature(const v3d_complex *all, uint32_t face)
{
    v3d_range uses = v3d_face_uses(all, face);
    uint64_t sum = 0;
    for (uint32_t i = uses.first; i < uses.end; i++) {
        uint64_t mixed = all->uses.items[i] / 2 + 1;
        for (int round = 0; round < 3; round++)
            mixed = (mixed ^ mixed >> 31) * UINT64_C(0x9E3779B97F4A7C15);
        sum += mixed ^ mixed >> 31;
    }
    return sum;
}

v3d_box v3d_segment_box(const v3d_complex *all, v3d_vec from, v3d_vec to)
{
    v3d_box box;
    for (int i = 0; i < 3; i++) {
        box.low.c[i] = (int64_t)floor(fmax(-1e13, fmin(from.c[i], to.c[i]) - all->reach) * BOX_STEPS);
        box.high.c[i] = (int64_t)ceil(fmin(1e13, fmax(from.c[i], to.c[i]) + all->reach) * BOX_STEPS);
    }
    return box;
}

v3d_box *v3d_face_boxes(const v3d_complex *all)
{
    v3d_box *boxes = V3D_NEW(all->arena, v3d_box, all->face_ends.count);
    for (uint32_t face = 0; face < all->face_ends.count; face++) {
        v3d_range uses = v3d_face_uses(all, face);
        boxes[face] = v3d_segment_box(all, all->slabs[face].centre, all->slabs[face].centre);
        for (uint32_t i = uses.first; i < uses.end; i++) {
            v3d_box box = v3d_segment_box(all, v3d_use_start(all, all->uses.items[i]), all->slabs[face].centre);
            v3d_box_add_box(&boxes[face], &box);
        }
    }
    return boxes;
}

bool v3d_edges_cross(const v3d_complex *all, uint32_t a, uint32_t b, v3d_vec *at)
{
    const uint32_t *own = all->ends.items + 2 * (size_t)a, *other = all->ends.items + 2 * (size_t)b;
    if (own[0] == other[0] || own[0] == other[1] || own[1] == other[0] || own[1] == other[1])
        return false;
    v3d_vec ends[] = {all->points.items[own[0]], all->points.items[own[1]], all->points.items[other[0]],
                      all->points.items[other[1]]};
    v3d_vec first = v3d_vec_minus(ends[1], ends[0]), second = v3d_vec_minus(ends[3], ends[2]),
            across = v3d_vec_cross(first, second);
    double share = v3d_vec_dot(v3d_vec_cross(v3d_vec_minus(ends[2], ends[0]), second), across) /
                   v3d_vec_dot(across, across),
           unused;
    if (!(share > 0 && share < 1))
        return false;
    *at = v3d_vec_between(ends[0], ends[1], share);
    if (v3d_segment_distance(ends[2], ends[3], *at, &unused) >= all->reach)
        return false;
    for (int i = 0; i < 4; i++)
        if (v3d_segment_distance(ends[i < 2 ? 2 : 0], ends[i < 2 ? 3 : 1], ends[i], &unused) < all->reach)
            return false;
    return true;
}
