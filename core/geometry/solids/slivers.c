/*
 * Rounding leaves slivers along every wall, which join up with any real gap. Their volume is half the integral, over
 * the walls, of the distance to a wall straight behind, wherever that is short: half, because a sliver is measured from
 * both of its sides. The distance is linear over most of a wall, where its value at the centre gives the integral
 * exactly. Elsewhere the wall is quartered. Where the distance is long, a ball is tried on the wall, to show that there
 * is a thick part at all.
 */
#include "geometry/solids/region.h"

/*
 * Tunings, which trade the time for a wall against the error of its thin volume. A triangle is quartered up to FINEST
 * times, while it is larger than LEAST_AREA squared radii and its depths are more than LINEAR radii from linear.
 */
enum { FINEST = 5 };
#define LEAST_AREA 1e3
#define LINEAR 1e-3

/* Depths are probed this share of the way from the centre to each corner, from which a ray would graze. */
#define NEAR_CORNER 0.98

/* In radii: a ball is tried just clear of its own wall, and walls count up to just beyond its diameter. */
#define BALL_DEPTH 1.001
#define REACH 2.1

/* Walls face each other if their normals are over 120° apart. It is a choice: a wider wedge is no sliver. */
#define FACING_COSINE (-0.5)

/* In metres, or as a slope: so little that it is only rounding, by which no ray may slip between two walls. */
#define ROUNDING 1e-9

typedef struct splitting {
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
    if (!(slope > ROUNDING && distance > -ROUNDING))
        return INFINITY;
    v3d_vec hit = v3d_vec_plus(from, v3d_vec_times(direction, distance));
    for (int i = 0; i < 3; i++)
        if (v3d_vec_dot(wall->outward[i], v3d_vec_minus(hit, wall->v[i])) > ROUNDING)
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

static void note_deep(splitting *job, v3d_vec point)
{
    v3d_box box = v3d_box_around(v3d_vec_unscaled(point, job->region->step));
    if (!job->has_deep)
        job->deep = box;
    v3d_box_add_box(&job->deep, &box);
    job->has_deep = true;
}

/* Whether a ball can rest on the wall in hand at the point. */
static bool bears_ball(const splitting *job, v3d_vec point)
{
    v3d_vec centre = v3d_vec_minus(point, v3d_vec_times(job->wall->normal, BALL_DEPTH * job->radius));
    for (size_t i = 0; i < job->near.count; i++)
        if (v3d_vec_length(v3d_triangle_offset(&job->region->walls.items[job->near.items[i]], centre)) <= job->radius)
            return false;
    return true;
}

static void try_ball(splitting *job, v3d_vec point, double area)
{
    note_deep(job, point);
    if (area > job->largest && bears_ball(job, point)) {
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
        double own = depth_at(job, v3d_vec_between(centre, v[i], NEAR_CORNER));
        is_even &= isinf(own) == isinf(depth);
        sum += own;
    }
    is_even &= isinf(depth) || fabs(sum / 3 - depth) < LINEAR * job->radius;
    if (!is_even && level < FINEST && area > LEAST_AREA * job->radius * job->radius) {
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
    if (isinf(depth))
        depth = 0;
    return v3d_vec_unscaled(v3d_vec_plus(point, v3d_vec_times(inward, depth / 2)), region->step);
}

v3d_sliver_split v3d_region_split(v3d_context *context, const v3d_region *region, double radius)
{
    if (region->walls.count == 0)
        return (v3d_sliver_split){0};
    v3d_arena *arena = &context->scratch;
    splitting job = {.region = region,
                     .index = v3d_index_build(context, region->boxes.items, (uint32_t)region->boxes.count),
                     .radius = radius * V3D_TIE};
    v3d_point margin = v3d_steps_covering(REACH * radius, region->step);
    for (size_t i = 0; i < region->walls.count; i++) {
        v3d_box box = v3d_box_widened(region->boxes.items[i], &margin);
        job.wall = &region->walls.items[i];
        job.near.count = job.facing.count = 0;
        v3d_index_search(arena, &job.index, &box, &job.near);
        for (size_t k = 0; k < job.near.count; k++)
            if (v3d_vec_dot(region->walls.items[job.near.items[k]].normal, job.wall->normal) < FACING_COSINE)
                V3D_PUSH(arena, job.facing) = job.near.items[k];
        integrate(&job, job.wall->v, 0);
        v3d_context_poll(context);
    }
    double thick = fmax(region->volume - job.thin, 0);
    if (job.bearing)
        return (v3d_sliver_split){
            .thin = region->volume - thick, .thick = thick, .at = middle_behind(region, job.bearing, job.at)};
    /*
     * A ball may fit and yet rest on no wall where one was tried. The full search is dear, so it only runs where more
     * is left than the thin volume may well be off by. A tenth of that is a choice.
     */
    v3d_box box = v3d_box_widened(job.deep, &margin);
    bool fits = job.has_deep && thick > job.thin / 10 && v3d_region_holds_ball(context, region, &box, radius);
    if (!fits)
        return (v3d_sliver_split){.thin = region->volume};
    v3d_vec middle = v3d_vec_between(v3d_vec_of(&box.low), v3d_vec_of(&box.high), 0.5);
    return (v3d_sliver_split){.thin = job.thin, .thick = thick, .at = middle};
}
