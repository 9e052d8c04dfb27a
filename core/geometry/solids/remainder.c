/*
 * A point of a solid that none of some others covers. Such space borders on a fragment of the solid's boundary from
 * within, or on one of another's from without, so it is enough to look beside each fragment.
 */
#include "geometry/solids/contact.h"

#define NUDGE 0.01 /* steps */

typedef struct search {
    v3d_context *context;
    const v3d_body *body, *const *covers;
    size_t count;
    v3d_body all; /* each solid as one shell: first the body */
    v3d_vec best;
    double best_size;
} search;

static void add_solid(v3d_arena *arena, v3d_body *all, const v3d_body *solid)
{
    for (size_t i = 0; i < solid->triangles.count; i++) {
        V3D_PUSH(arena, all->triangles) = solid->triangles.items[i];
        V3D_PUSH(arena, all->boxes) = solid->boxes.items[i];
        V3D_PUSH(arena, all->shell_of) = all->shell_count;
    }
    all->shell_count++;
}

static bool is_uncovered(const search *job, v3d_arena *arena, v3d_vec at)
{
    v3d_box box = v3d_box_around(at);
    for (size_t i = 0; i < job->count; i++)
        if (v3d_boxes_meet(&job->covers[i]->box, &box) && v3d_body_holds(arena, job->covers[i], at))
            return false;
    return v3d_body_holds(arena, job->body, at);
}

/* To where the ray leaves the body or enters another. */
static double depth_from(const search *job, v3d_vec from, v3d_vec direction)
{
    double depth = INFINITY;
    for (size_t i = 0; i < job->all.triangles.count; i++) {
        const v3d_triangle *triangle = &job->all.triangles.items[i];
        v3d_triangle wall =
            job->all.shell_of.items[i] ? v3d_triangle_of(triangle->v[0], triangle->v[2], triangle->v[1]) : *triangle;
        depth = fmin(depth, v3d_triangle_exit_distance(&wall, from, direction));
    }
    return isfinite(depth) ? depth : 0;
}

static double area_of(const v3d_fragment *fragment)
{
    const v3d_fragment_corner *at = fragment->corners;
    double area = 0;
    for (uint32_t i = 2; i < fragment->count; i++)
        area += v3d_vec_length(v3d_vec_cross(v3d_vec_minus(at[i - 1].point->near, at->point->near),
                                             v3d_vec_minus(at[i].point->near, at->point->near)));
    return area / 2;
}

static void look_beside(search *job, uint32_t number)
{
    v3d_arena *brief = v3d_context_brief(job->context);
    const v3d_triangle *triangle = &job->all.triangles.items[number];
    uint32_t shell = job->all.shell_of.items[number];
    v3d_vec direction =
        v3d_vec_times(v3d_vec_unit(v3d_metric_normal(&triangle->normal, v3d_vec_make(1, 1, 1))), shell ? 1 : -1);
    v3d_cut cut = v3d_triangle_cut(job->context, brief, triangle, &job->all.boxes.items[number], &job->all, shell);
    for (const v3d_fragment *at = cut.fragments.items; at < cut.fragments.items + cut.fragments.count; at++) {
        v3d_vec from = v3d_vec_plus(v3d_fragment_centre(at), v3d_vec_times(direction, NUDGE));
        if (!is_uncovered(job, brief, from))
            continue;
        double depth = depth_from(job, from, direction), size = area_of(at) * (depth + NUDGE);
        if (size > job->best_size) {
            job->best_size = size;
            job->best = v3d_vec_plus(from, v3d_vec_times(direction, depth / 2));
        }
    }
}

v3d_vec v3d_body_find_uncovered(v3d_context *context, const v3d_body *body, const v3d_body *const *covers, size_t count)
{
    const v3d_point *const *first = body->triangles.items->v;
    search job = {context, body, covers, count, .best = v3d_triangle_centre(first[0], first[1], first[2])};
    add_solid(&context->scratch, &job.all, body);
    for (size_t i = 0; i < count; i++)
        add_solid(&context->scratch, &job.all, covers[i]);
    v3d_body_finish(context, &job.all);
    for (uint32_t i = 0; i < job.all.triangles.count; i++)
        if (v3d_boxes_meet(&job.all.boxes.items[i], &body->box))
            look_beside(&job, i);
    return job.best;
}
