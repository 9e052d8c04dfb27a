/*
 * Rounding leaves slivers along every wall, which join up with any real gap. Their volume is half the integral, over
 * the walls, of the distance to a wall straight behind, wherever that is short. It is linear over most of a wall.
 */
#include "geometry/solids/region.h"

enum { FINEST = 5 };

typedef struct splitting {
    v3d_context *context;
    const v3d_region *region;
    v3d_index index;
    double radius;
    const v3d_metric_triangle *wall; /* in hand, and those within reach of it: */
    v3d_indices near, facing;
    double thin;
    const v3d_metric_triangle *bearing; /* NULL, or that with the largest area on which a ball rests, and where */
    double largest;
    v3d_vec at;
    v3d_box deep; /* around all that is not thin */
    bool has_deep;
} splitting;

static double exit_distance(const v3d_metric_triangle *wall, v3d_vec from, v3d_vec direction)
{
    double slope = v3d_vec_dot(wall->normal, direction);
    double distance = v3d_vec_dot(wall->normal, v3d_vec_minus(wall->v[0], from)) / slope;
    if (!(slope > 1e-9 && distance > -1e-9))
        return INFINITY;
    v3d_vec hit = v3d_vec_plus(from, v3d_vec_times(direction, distance));
    for (int i = 0; i < 3; i++)
        if (v3d_vec_dot(wall->outward[i], v3d_vec_minus(hit, wall->v[i])) > 1e-9)
            return INFINITY;
    return fmax(distance, 0);
}

/* Infinite where it is not thin. */
static double depth_at(const splitting *job, v3d_vec point)
{
    double depth = INFINITY;
    for (size_t i = 0; i < job->facing.count; i++)
        depth = fmin(depth, exit_distance(&job->region->walls.items[job->facing.items[i]], point,
                                          v3d_vec_times(job->wall->normal, -1)));
    return depth <= 2 * job->radius ? depth : INFINITY;
}

static double area_of(const v3d_vec v[3])
{
    return v3d_vec_length(v3d_vec_cross(v3d_vec_minus(v[1], v[0]), v3d_vec_minus(v[2], v[0]))) / 2;
}

static void try_ball(splitting *job, v3d_vec point, double area)
{
    v3d_vec centre = v3d_vec_minus(point, v3d_vec_times(job->wall->normal, 1.001 * job->radius));
    v3d_box box = v3d_box_around(v3d_vec_unscaled(point, job->region->step));
    job->deep = job->has_deep ? job->deep : box;
    v3d_box_add_box(&job->deep, &box);
    job->has_deep = true;
    for (size_t i = 0; i < job->near.count && area > job->largest; i++)
        if (v3d_vec_length(v3d_triangle_offset(&job->region->walls.items[job->near.items[i]], centre)) <= job->radius)
            return;
    if (area > job->largest) {
        job->largest = area;
        job->at = point;
        job->bearing = job->wall;
    }
}

static void integrate(splitting *job, const v3d_vec v[3], int level)
{
    v3d_vec centre = v3d_vec_between(v3d_vec_between(v[0], v[1], 0.5), v[2], 1.0 / 3);
    double depth = depth_at(job, centre), sum = 0, area = area_of(v);
    bool is_even = true;
    for (int i = 0; i < 3; i++) {
        double own = depth_at(job, v3d_vec_between(centre, v[i], 0.98));
        is_even &= isinf(own) == isinf(depth);
        sum += own;
    }
    is_even &= isinf(depth) || fabs(sum / 3 - depth) < 1e-3 * job->radius;
    if (!is_even && level < FINEST && area > 1e3 * job->radius * job->radius) {
        v3d_vec half[] = {v3d_vec_between(v[0], v[1], 0.5), v3d_vec_between(v[1], v[2], 0.5),
                          v3d_vec_between(v[2], v[0], 0.5)};
        integrate(job, half, level + 1);
        for (int i = 0; i < 3; i++)
            integrate(job, (v3d_vec[]){v[i], half[i], half[(i + 2) % 3]}, level + 1);
    } else if (isinf(depth)) {
        try_ball(job, centre, area);
    } else {
        job->thin += area * depth / 2;
    }
}

/* Halfway through the region, from a point on a wall. */
static v3d_vec middle_behind(const v3d_region *region, const v3d_metric_triangle *wall, v3d_vec point)
{
    v3d_vec inward = v3d_vec_times(wall->normal, -1);
    double depth = INFINITY;
    for (size_t i = 0; i < region->walls.count; i++)
        depth = fmin(depth, exit_distance(&region->walls.items[i], point, inward));
    return v3d_vec_unscaled(v3d_vec_plus(point, v3d_vec_times(inward, isinf(depth) ? 0 : depth / 2)), region->step);
}

v3d_sliver_split v3d_region_split(v3d_context *context, const v3d_region *region, double radius)
{
    if (region->walls.count == 0)
        return (v3d_sliver_split){0};
    v3d_arena *arena = &context->scratch;
    splitting job = {context, region, v3d_index_build(context, region->boxes.items, (uint32_t)region->boxes.count),
                     radius * V3D_TIE};
    v3d_point margin = v3d_steps_covering(2.1 * radius, region->step);
    for (size_t i = 0; i < region->walls.count; i++) {
        v3d_box box = v3d_box_widened(region->boxes.items[i], &margin);
        job.wall = &region->walls.items[i];
        job.near.count = job.facing.count = 0;
        v3d_index_search(arena, &job.index, &box, &job.near);
        for (size_t k = 0; k < job.near.count; k++)
            if (v3d_vec_dot(region->walls.items[job.near.items[k]].normal, job.wall->normal) < -0.5)
                V3D_PUSH(arena, job.facing) = job.near.items[k];
        integrate(&job, job.wall->v, 0);
        v3d_context_poll(context);
    }
    double thick = fmax(region->volume - job.thin, 0);
    if (job.bearing)
        return (v3d_sliver_split){region->volume - thick, thick, middle_behind(region, job.bearing, job.at)};
    /* A ball may fit and yet rest on no wall where one was tried. That takes more volume than the estimate is off by.
     */
    v3d_box box = v3d_box_widened(job.deep, &margin);
    bool fits = job.has_deep && thick > job.thin / 10 && v3d_region_holds_ball(context, region, &box, radius);
    v3d_vec middle = v3d_vec_between(v3d_vec_of(&box.low), v3d_vec_of(&box.high), 0.5);
    return fits ? (v3d_sliver_split){job.thin, thick, middle} : (v3d_sliver_split){region->volume};
}
