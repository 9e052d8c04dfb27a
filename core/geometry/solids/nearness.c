/*
 * Distances to a solid, in floating point. Outside a solid, the nearest point of it is on its boundary, so each is the
 * least over its triangles. Two triangles are measured from a corner of one, which keeps the numbers small.
 */
#include "geometry/solids/contact.h"
#include "geometry/solids/distance.h"

static bool is_any_near(const v3d_body *body, const v3d_indices *candidates, const v3d_triangle *triangle, double gap,
                        v3d_vec step)
{
    const v3d_point *origin = triangle->v[0];
    v3d_metric_triangle own = v3d_metric_triangle_of(triangle, origin, step);
    for (size_t i = 0; i < candidates->count; i++) {
        v3d_metric_triangle other = v3d_metric_triangle_of(&body->triangles.items[candidates->items[i]], origin, step);
        if (v3d_triangles_distance(&own, &other) <= gap * V3D_TIE)
            return true;
    }
    return false;
}

bool v3d_bodies_are_near(v3d_context *context, const v3d_body *a, const v3d_body *b, double gap, v3d_vec step)
{
    v3d_arena *arena = &context->scratch;
    v3d_mark mark = v3d_arena_mark(arena);
    v3d_point margin = v3d_steps_covering(gap, step);
    v3d_box reach = v3d_box_widened(b->box, &margin);
    v3d_indices ours = {0}, theirs = {0};
    v3d_body_search(arena, a, &reach, &ours);
    bool is_near = false;
    for (size_t i = 0; i < ours.count && !is_near; i++) {
        reach = v3d_box_widened(a->boxes.items[ours.items[i]], &margin);
        v3d_body_search(arena, b, &reach, &theirs);
        v3d_context_poll(context);
        is_near = is_any_near(b, &theirs, &a->triangles.items[ours.items[i]], gap, step);
    }
    v3d_arena_rewind(arena, mark);
    return is_near;
}

double v3d_body_distance(v3d_context *context, const v3d_body *body, v3d_vec at, v3d_vec step)
{
    if (v3d_body_holds(v3d_context_brief(context), body, at))
        return 0;
    double least = INFINITY;
    for (size_t i = 0; i < body->triangles.count; i++) {
        v3d_metric_triangle triangle = v3d_metric_triangle_of(&body->triangles.items[i], &(v3d_point){{0}}, step);
        least = fmin(least, v3d_vec_length(v3d_triangle_offset(&triangle, v3d_vec_scaled(at, step))));
    }
    return least;
}
