/* How far a unit is from its source, and whether that is too far. */
#include "geometry/solids/distance.h"
#include "repair/job.h"

/* Shares of the area. Surfaces that are closed into a solid may lack two party walls, and what dangles from them is
 * eaves. */
#define MOST_ADDED 0.5
#define MOST_ADDED_TO_SURFACES 0.72
#define MOST_LOST 0.012
#define MOST_DANGLING 0.34

/* A face with its triangles, if it has any. */
typedef struct surface {
    const v3d_net *net;
    const v3d_net_face *face;
    v3d_indices triangles;
} surface;

static surface surface_of(const v3d_net *net, const v3d_net_face *face)
{
    return (surface){net, face, v3d_face_triangles(net, face)};
}

/* A tangled face is taken to be as thick as it is warped. */
static double distance_to(const surface *to, v3d_vec place)
{
    const v3d_net *net = to->net;
    double least = INFINITY;
    for (const v3d_ring *ring = to->face->rings; ring < to->face->rings + to->face->ring_count; ring++)
        for (uint32_t i = 0; i < ring->count; i++)
            least =
                fmin(least, v3d_segment_distance(v3d_net_place(net, ring->points[i]),
                                                 v3d_net_place(net, v3d_ring_arc(ring, i).to), place, &(double){0}));
    for (const uint32_t *at = to->triangles.items; at != to->triangles.items + to->triangles.count && least > 0;
         at += 3) {
        v3d_triangle exact =
            v3d_triangle_of(&net->points.items[at[0]], &net->points.items[at[1]], &net->points.items[at[2]]);
        v3d_metric_triangle triangle = v3d_metric_triangle_of(&exact, &(v3d_point){{0}}, net->lattice->step);
        least = fmin(least, v3d_vec_length(v3d_triangle_offset(&triangle, place)));
    }
    if (to->triangles.count == 0 && least > 0 && to->face->ring_count > 0) {
        v3d_slab slab = v3d_face_slab(net, to->face);
        v3d_view view = v3d_view_along(net, slab.normal);
        v3d_point point = v3d_net_round(net, place);
        if (v3d_rings_locate(net, &view, to->face->rings, 1, v3d_view_point(&view, &point)) >= 0)
            least = fmin(least, fmax(0, fabs(v3d_slab_height(&slab, place)) - slab.warp));
    }
    v3d_context_poll(net->context);
    return least;
}

/* Only at corners: between them, a warped face has no one surface. */
static double farthest_corner(const v3d_net *net, const v3d_net_face *face, const surface *from)
{
    double most = 0;
    for (const v3d_ring *ring = face->rings; ring < face->rings + face->ring_count; ring++)
        for (uint32_t i = 0; i < ring->count; i++)
            most = fmax(most, distance_to(from, v3d_net_place(net, ring->points[i])));
    return most;
}

/* Rings may run either way. */
static double area_of(const v3d_net *net, const v3d_net_face *face)
{
    double area = 0;
    for (uint32_t i = 0; i < face->ring_count; i++)
        area += v3d_vec_length(v3d_rings_normal(net, &face->rings[i], 1)) * (i == 0 ? 0.5 : -0.5);
    return fmax(area, 0);
}

/* For each face of the source that the unit has, the area that is gone. In the scratch arena. */
static const double *areas_gone(const v3d_repair_unit *unit)
{
    const v3d_net *source = &unit->job->source;
    double *gone = V3D_ZEROED(&source->context->scratch, double, source->faces.count);
    for (uint32_t slot = unit->slots.first; slot < unit->slots.end; slot++)
        gone[v3d_shape_face(&unit->job->shape, slot)] =
            area_of(source, &source->faces.items[v3d_shape_face(&unit->job->shape, slot)]);
    for (size_t i = 0; i < unit->net.faces.count; i++)
        if (!v3d_face_is_new(&unit->net.faces.items[i]))
            gone[unit->net.faces.items[i].origin] -= area_of(&unit->net, &unit->net.faces.items[i]);
    return gone;
}

v3d_change v3d_repair_unit_change(const v3d_repair_unit *unit)
{
    const v3d_net *net = &unit->net, *source = &unit->job->source;
    v3d_mark mark = v3d_arena_mark(&net->context->scratch);
    v3d_change change = {0};
    surface was = {0};
    for (size_t i = 0; i < net->faces.count; i++) {
        const v3d_net_face *face = &net->faces.items[i];
        double area = area_of(net, face);
        change.area += area;
        change.added += v3d_face_is_new(face) ? area : 0;
        if (v3d_face_is_new(face) || v3d_face_is_as_it_was(unit, face))
            continue;
        if (was.face != &source->faces.items[face->origin])
            was = surface_of(source, &source->faces.items[face->origin]);
        change.moved = fmax(change.moved, farthest_corner(net, face, &was));
    }
    const double *gone = areas_gone(unit);
    for (size_t face = 0; face < source->faces.count; face++)
        change.cut += gone[face] > 1e-9 ? gone[face] : 0;
    v3d_arena_rewind(&net->context->scratch, mark);
    return change;
}

/* A patch does not make up for a face, as it has none of its looks. */
static bool is_covered(const v3d_repair_unit *unit, const v3d_box *boxes, v3d_vec place)
{
    const v3d_net *net = &unit->net;
    v3d_point point = v3d_net_round(net, place);
    v3d_box at = v3d_box_at(&point);
    double winding = 0;
    bool is_patched = false;
    for (size_t i = 0; i < net->faces.count; i++) {
        const v3d_net_face *face = &net->faces.items[i];
        bool is_near = v3d_boxes_meet(&boxes[i], &at) && distance_to(&(surface){net, face}, place) <=
                                                             net->context->options.repair.max_move + V3D_OWN_REACH;
        if (is_near && !v3d_face_is_new(face))
            return true;
        is_patched |= is_near;
        winding += v3d_face_winding(net, face, place);
    }
    v3d_context_poll(net->context);
    return winding > 0.5 && !is_patched && v3d_primitive_is_solid(unit->job->primitive);
}

/* The area of the source that is now neither near the surface nor within it, from six places in each triangle. */
static double area_lost(const v3d_repair_unit *unit, double least)
{
    static const double shares[6][2] = {{0.45, 0.45}, {0.45, 0.1}, {0.1, 0.45}, {0.1, 0.1}, {0.8, 0.1}, {0.1, 0.8}};
    const v3d_net *net = &unit->net, *source = &unit->job->source;
    v3d_mark mark = v3d_arena_mark(&net->context->scratch);
    const double *gone = areas_gone(unit);
    v3d_box *boxes = V3D_NEW(&net->context->scratch, v3d_box, net->faces.count);
    for (size_t i = 0; i < net->faces.count; i++)
        boxes[i] = v3d_face_box(net, &net->faces.items[i], net->context->options.repair.max_move);
    double lost = 0;
    for (size_t face = 0; face < source->faces.count; face++) {
        v3d_indices triangles =
            gone[face] > least ? v3d_face_triangles(source, &source->faces.items[face]) : (v3d_indices){0};
        if (gone[face] > least && triangles.count == 0 &&
            !is_covered(unit, boxes, v3d_face_slab(source, &source->faces.items[face]).centre))
            lost += gone[face];
        for (size_t i = 0; i < 2 * triangles.count; i++) {
            const uint32_t *at = triangles.items + i / 6 * 3;
            v3d_vec a = v3d_net_place(source, at[0]), u = v3d_vec_minus(v3d_net_place(source, at[1]), a),
                    v = v3d_vec_minus(v3d_net_place(source, at[2]), a);
            if (!is_covered(unit, boxes,
                            v3d_vec_plus(a, v3d_vec_plus(v3d_vec_times(u, shares[i % 6][0]),
                                                         v3d_vec_times(v, shares[i % 6][1])))))
                lost += v3d_vec_length(v3d_vec_cross(u, v)) / 12;
        }
    }
    v3d_arena_rewind(&net->context->scratch, mark);
    return lost;
}

static bool has_changed_pinned(const v3d_repair_unit *unit)
{
    const bool *pinned = unit->job->row->form.pinned;
    size_t missing = 0;
    for (uint32_t slot = unit->slots.first; pinned && slot < unit->slots.end; slot++)
        missing += pinned[v3d_shape_face(&unit->job->shape, slot)];
    for (size_t i = 0; i < unit->net.faces.count && missing > 0; i++) {
        const v3d_net_face *face = &unit->net.faces.items[i];
        missing -= v3d_face_is_as_it_was(unit, face) && pinned[face->origin];
    }
    return missing > 0;
}

const char *v3d_repair_unit_harm(const v3d_repair_unit *unit)
{
    v3d_change change = v3d_repair_unit_change(unit);
    bool was_surface = unit->job->shape.must_close || unit->job->row->ties.was_surface;
    bool has_strays = v3d_code_set_has(&unit->job->codes, V3D_NON_MANIFOLD_CASE) ||
                      v3d_code_set_has(&unit->job->codes, V3D_MULTIPLE_CONNECTED_COMPONENTS) ||
                      v3d_code_set_has(&unit->job->codes, V3D_INTERSECTION_SHELLS);
    double most_lost =
        (change.area - change.added + change.cut) * (has_strays && !was_surface ? MOST_DANGLING : MOST_LOST);
    if (change.moved > unit->net.context->options.repair.max_move * V3D_TIE + 1e-9)
        return "a surface would move farther than MAX_MOVE allows";
    if (has_changed_pinned(unit))
        return "a face would change that another solid has too";
    if (unit->is_cut)
        return NULL;
    if (change.added > change.area * (was_surface ? MOST_ADDED_TO_SURFACES : MOST_ADDED) * V3D_TIE)
        return "most of its surface would be new";
    return change.cut > most_lost && area_lost(unit, most_lost / 1000) > most_lost
               ? "too much of its surface would be lost"
               : NULL;
}

void v3d_repair_unit_adopt_patches(v3d_repair_unit *unit)
{
    v3d_net *net = &unit->net;
    const v3d_net *source = &unit->job->source;
    v3d_mark mark = v3d_arena_mark(&net->context->scratch);
    for (v3d_net_face *patch = net->faces.items; patch != net->faces.items + net->faces.count; patch++) {
        if (!v3d_face_is_new(patch))
            continue;
        double least = net->context->options.repair.max_move / 2;
        v3d_box box = v3d_face_box(net, patch, least);
        v3d_vec normal = v3d_face_slab(net, patch).normal;
        for (uint32_t slot = unit->slots.first; slot < unit->slots.end; slot++) {
            const v3d_net_face *was = &source->faces.items[v3d_shape_face(&unit->job->shape, slot)];
            v3d_box other = was->ring_count ? v3d_face_box(source, was, 0) : box;
            if (!was->ring_count || !v3d_boxes_meet(&box, &other) ||
                v3d_vec_dot(normal, v3d_face_slab(source, was).normal) < 0.9)
                continue;
            surface old = surface_of(source, was);
            double distance = fmax(farthest_corner(net, patch, &old), distance_to(&old, v3d_face_inside(net, patch)));
            patch->origin = distance < least ? was->origin : patch->origin;
            least = fmin(least, distance);
        }
    }
    v3d_arena_rewind(&net->context->scratch, mark);
    v3d_net_sweep(net);
}
