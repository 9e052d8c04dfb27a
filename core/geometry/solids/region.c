/*
 * The boundary of an intersection or a difference of two unions. Each triangle is cut by all other solids, so that the
 * space just behind a fragment is in the same solids all over it, and so is the space just before it. A fragment is a
 * wall if the region lies on just one side of it. That is decided exactly; the walls and the volume are then rounded.
 */
#include "geometry/solids/region.h"

/* In metres. The direction of a shorter side is mostly rounding, so its wall only adds to the volume. */
#define SHORTEST_SIDE 1e-10

typedef struct tracing {
    v3d_context *context;
    v3d_region *region;
    v3d_body all;     /* each solid as one shell */
    v3d_index bodies; /* of their boxes */
    v3d_vec apex;
} tracing;

/* Whether a place is in the first union, and in the second. */
typedef struct membership {
    bool in_first, in_second;
} membership;

static bool *union_of(const v3d_region *region, size_t body, membership *place)
{
    return body < region->own ? &place->in_first : &place->in_second;
}

static bool is_inside(const v3d_region *region, membership place)
{
    if (region->subtracts)
        return place.in_first && !place.in_second;
    return place.in_first && place.in_second;
}

bool v3d_region_holds(v3d_arena *arena, const v3d_region *region, v3d_vec at)
{
    membership place = {0};
    for (size_t i = 0; i < region->bodies.count; i++) {
        bool *is_in = union_of(region, i, &place);
        if (!*is_in)
            *is_in = v3d_body_holds(arena, region->bodies.items[i], at);
    }
    return is_inside(region, place);
}

/*
 * 1 if the region is behind it only, -1 if before it only, else 0. Of coincident fragments, the first solid's counts.
 */
static int side_of(const tracing *job, v3d_arena *arena, uint32_t number, const v3d_fragment *fragment)
{
    const v3d_region *region = job->region;
    const v3d_triangle *triangle = &job->all.triangles.items[number];
    uint32_t own = job->all.shell_of.items[number];
    membership behind = {0}, before = {0};
    *union_of(region, own, &behind) = true;
    v3d_box box = v3d_box_around(v3d_fragment_centre(fragment));
    v3d_indices near = {0};
    v3d_index_search(arena, &job->bodies, &box, &near);
    for (const uint32_t *other = near.items; other < near.items + near.count; other++) {
        if (*other == own)
            continue;
        v3d_place place = v3d_fragment_place(arena, triangle, fragment, region->bodies.items[*other]);
        if (place >= V3D_COINCIDENT && *other < own)
            return 0;
        if (place == V3D_INSIDE || place == V3D_COINCIDENT)
            *union_of(region, *other, &behind) = true;
        if (place == V3D_INSIDE || place == V3D_OPPOSED)
            *union_of(region, *other, &before) = true;
    }
    return is_inside(region, behind) - is_inside(region, before);
}

static void add_wall(tracing *job, v3d_vec normal, const v3d_vec corners[3])
{
    v3d_region *region = job->region;
    v3d_metric_triangle wall = {.normal = normal};
    v3d_box box = v3d_box_around(corners[0]);
    for (int i = 0; i < 3; i++) {
        v3d_box around = v3d_box_around(corners[i]);
        v3d_box_add_box(&box, &around);
        wall.v[i] = v3d_vec_scaled(corners[i], region->step);
    }
    v3d_vec area = v3d_vec_cross(v3d_vec_minus(wall.v[1], wall.v[0]), v3d_vec_minus(wall.v[2], wall.v[0]));
    region->volume += v3d_vec_dot(area, v3d_vec_minus(wall.v[0], job->apex)) / 6;
    for (int i = 0; i < 3; i++) {
        v3d_vec side = v3d_vec_minus(wall.v[(i + 1) % 3], wall.v[i]);
        if (!(v3d_vec_length(side) > SHORTEST_SIDE))
            return;
        wall.outward[i] = v3d_vec_unit(v3d_vec_cross(side, normal));
    }
    V3D_PUSH(&job->context->scratch, region->walls) = wall;
    V3D_PUSH(&job->context->scratch, region->boxes) = box;
}

/* As a fan of triangles that face out of the region: turned over if `side` is -1. */
static void add_walls(tracing *job, const v3d_fragment *fragment, v3d_vec normal, int side)
{
    v3d_vec hub = fragment->corners[0].point->near;
    for (uint32_t i = 2; i < fragment->count; i++) {
        v3d_vec from = fragment->corners[i - 1].point->near, to = fragment->corners[i].point->near;
        if (side > 0)
            add_wall(job, normal, (v3d_vec[]){hub, from, to});
        else
            add_wall(job, v3d_vec_times(normal, -1), (v3d_vec[]){hub, to, from});
    }
}

static void trace_triangle(tracing *job, uint32_t number)
{
    v3d_arena *brief = v3d_context_brief(job->context);
    const v3d_triangle *triangle = &job->all.triangles.items[number];
    v3d_vec normal = v3d_vec_unit(v3d_metric_normal(&triangle->normal, job->region->step));
    v3d_cut cut = v3d_triangle_cut(job->context, brief, triangle, &job->all.boxes.items[number], &job->all,
                                   job->all.shell_of.items[number]);
    for (const v3d_fragment *at = cut.fragments.items; at < cut.fragments.items + cut.fragments.count; at++) {
        int side = side_of(job, brief, number, at);
        if (side != 0)
            add_walls(job, at, normal, side);
    }
}

void v3d_region_trace(v3d_context *context, v3d_region *region)
{
    v3d_arena *arena = &context->scratch;
    V3D_ASSERT(region->own > 0 && region->own <= region->bodies.count);
    tracing job = {.context = context, .region = region};
    v3d_box *boxes = V3D_NEW(arena, v3d_box, region->bodies.count);
    for (uint32_t body = 0; body < region->bodies.count; body++) {
        const v3d_body *solid = region->bodies.items[body];
        boxes[body] = solid->box;
        for (size_t i = 0; i < solid->triangles.count; i++) {
            V3D_PUSH(arena, job.all.triangles) = solid->triangles.items[i];
            V3D_PUSH(arena, job.all.boxes) = solid->boxes.items[i];
            V3D_PUSH(arena, job.all.shell_of) = body;
        }
    }
    job.all.shell_count = (uint32_t)region->bodies.count;
    v3d_body_finish(context, &job.all);
    job.bodies = v3d_index_build(context, boxes, (uint32_t)region->bodies.count);
    v3d_box reach = v3d_boxes_enclose(boxes, (uint32_t)region->own);
    job.apex = v3d_vec_scaled(v3d_vec_between(v3d_vec_of(&reach.low), v3d_vec_of(&reach.high), 0.5), region->step);
    for (uint32_t i = 0; i < job.all.triangles.count; i++)
        if (v3d_boxes_meet(&job.all.boxes.items[i], &reach))
            trace_triangle(&job, i);
}
