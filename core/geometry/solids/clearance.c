/*
 * The overlap tolerance. A ball fits in both solids if its centre is inside both and clear of every triangle. The
 * search starts with a box around the overlap, and carves away what is too close to a triangle: first the flat prisms
 * over the triangles, by their own planes, and then the rounded rims, by tangent planes. Where there are many
 * triangles, the box is halved first. The work follows their number, and not the radius.
 *
 * Only places that cannot hold the centre are carved away, so if nothing is left, no ball fits. A centre that is found
 * is checked against every triangle. Rims are carved a little too thin, so something may be left that holds no centre
 * either. The search is then repeated with finer rims, and what survives the finest is taken to fit.
 */
#include "geometry/solids/polytope.h"
#include "geometry/solids/region.h"

/* The sides of the prism over a wall: two along its plane, and then one on each of its edges. */
enum { FRONT, BACK, FIRST_EDGE, PRISM_SIDES = FIRST_EDGE + 3 };

/* Tunings. So few walls are carved without halving first. Past that depth of recursion, every other step halves. */
enum { FEW_WALLS = 12, DEEPEST_CARVING = 400 };

typedef struct search {
    v3d_context *context;
    v3d_arena *arena;
    const v3d_body *bodies[2];
    v3d_point origin;
    v3d_vec step;
    V3D_LIST(v3d_metric_triangle) walls;
    double radius;
    double slack;             /* a corner that is nearer to a plane is on it */
    double leniency;          /* rims are carved this share of the radius too thin, so that a few planes cover them */
    const v3d_region *region; /* in place of the bodies, or NULL */
    int depth;
    bool unsure; /* something was left over, which may only be due to the leniency */
} search;

static double distance_to(const search *job, uint32_t wall, v3d_vec p)
{
    return v3d_vec_length(v3d_triangle_offset(&job->walls.items[wall], p));
}

static bool is_clear(const search *job, v3d_vec p)
{
    for (uint32_t wall = 0; wall < job->walls.count; wall++)
        if (distance_to(job, wall, p) <= job->radius)
            return false;
    return true;
}

static bool is_in_both(const search *job, v3d_vec p)
{
    v3d_vec at = v3d_vec_plus(v3d_vec_of(&job->origin), v3d_vec_unscaled(p, job->step));
    if (job->region)
        return v3d_region_holds(job->arena, job->region, at);
    return v3d_body_holds(job->arena, job->bodies[0], at) && v3d_body_holds(job->arena, job->bodies[1], at);
}

/* The outside of one side of the wall's prism, widened by `margin` in the wall's plane. */
static v3d_half_space prism_outside(const search *job, uint32_t wall, int side, double margin)
{
    const v3d_metric_triangle *triangle = &job->walls.items[wall];
    if (side >= FIRST_EDGE) {
        v3d_vec outward = triangle->outward[side - FIRST_EDGE];
        return (v3d_half_space){outward, v3d_vec_dot(outward, triangle->v[side - FIRST_EDGE]) + margin};
    }
    v3d_vec normal = v3d_vec_times(triangle->normal, side == BACK ? -1 : 1);
    return (v3d_half_space){normal, v3d_vec_dot(normal, triangle->v[0]) + job->radius};
}

static bool may_meet_prism(const search *job, const v3d_polytope *polytope, uint32_t wall, double margin)
{
    for (int side = FRONT; side < PRISM_SIDES; side++) {
        v3d_half_space inside = v3d_half_space_opposite(prism_outside(job, wall, side, margin));
        /* Clipping leaves corners up to one slack beyond a plane, so a prism that was carved away is not met again. */
        if (!v3d_polytope_enters(polytope, inside, 2 * job->slack))
            return false;
    }
    return true;
}

/* Whether the plane of the wall meets the polytope. */
static bool may_cross(const search *job, const v3d_polytope *polytope, uint32_t wall)
{
    const v3d_metric_triangle *triangle = &job->walls.items[wall];
    v3d_half_space front = {triangle->normal, v3d_vec_dot(triangle->normal, triangle->v[0])};
    return v3d_polytope_enters(polytope, front, -job->slack) &&
           v3d_polytope_enters(polytope, v3d_half_space_opposite(front), -job->slack);
}

/* Whether the plane across the line from the wall to the centre keeps the whole polytope clear of the wall. */
static bool is_screened(const search *job, const v3d_polytope *polytope, v3d_vec centre, v3d_vec offset)
{
    double distance = v3d_vec_length(offset);
    if (distance <= job->radius)
        return false;
    v3d_vec towards = v3d_vec_times(offset, -1 / distance);
    v3d_half_space within_radius = {towards, v3d_vec_dot(towards, centre) + distance - job->radius};
    return !v3d_polytope_enters(polytope, within_radius, 0);
}

/* The walls that may come within the radius of a polytope. */
typedef struct surroundings {
    v3d_indices walls;
    uint32_t nearest;       /* to the centre; V3D_NONE if there is none */
    uint32_t nearest_prism; /* of those whose prism may meet the polytope */
    double clearance;
    bool is_crossed; /* if not, all of the polytope is in the solids that its centre is in */
} surroundings;

static surroundings look_around(const search *job, const v3d_polytope *polytope, v3d_vec centre,
                                const v3d_indices *walls, uint32_t except)
{
    surroundings near = {.nearest = V3D_NONE, .nearest_prism = V3D_NONE, .clearance = INFINITY};
    double to_prism = INFINITY;
    for (const uint32_t *wall = walls->items; wall < walls->items + walls->count; wall++) {
        v3d_vec offset = v3d_triangle_offset(&job->walls.items[*wall], centre);
        if (*wall == except || is_screened(job, polytope, centre, offset) ||
            !may_meet_prism(job, polytope, *wall, job->radius))
            continue;
        V3D_PUSH(job->arena, near.walls) = *wall;
        double distance = v3d_vec_length(offset);
        if (distance < near.clearance) {
            near.clearance = distance;
            near.nearest = *wall;
        }
        bool crosses = !near.is_crossed && may_cross(job, polytope, *wall);
        bool tells_nothing_new = !crosses && distance >= to_prism;
        if (tells_nothing_new || !may_meet_prism(job, polytope, *wall, 0))
            continue;
        near.is_crossed |= crosses;
        if (distance < to_prism) {
            to_prism = distance;
            near.nearest_prism = *wall;
        }
    }
    return near;
}

/* The distance from a triangle is convex, so it is greatest at a corner. Returns that corner's offset. */
static v3d_vec farthest_corner(const search *job, const v3d_polytope *polytope, uint32_t wall, v3d_vec *corner)
{
    v3d_vec farthest = {{0}};
    *corner = polytope->corners.items[0];
    for (size_t i = 0; i < polytope->corners.count; i++) {
        v3d_vec offset = v3d_triangle_offset(&job->walls.items[wall], polytope->corners.items[i]);
        if (v3d_vec_dot(offset, offset) > v3d_vec_dot(farthest, farthest)) {
            farthest = offset;
            *corner = polytope->corners.items[i];
        }
    }
    return farthest;
}

static bool holds_centre(search *job, v3d_polytope polytope, v3d_indices walls, uint32_t except);

static bool search_part(search *job, const v3d_polytope *polytope, v3d_half_space space, v3d_indices walls,
                        uint32_t except)
{
    v3d_mark mark = v3d_arena_mark(job->arena);
    job->depth++;
    bool found = holds_centre(job, v3d_polytope_clip(job->arena, polytope, space, job->slack), walls, except);
    job->depth--;
    v3d_arena_rewind(job->arena, mark);
    return found;
}

/* Searches the part of the polytope in the half-space, and leaves the other part. */
static bool search_beyond(search *job, v3d_polytope *polytope, v3d_half_space space, v3d_indices walls, uint32_t except)
{
    bool found = search_part(job, polytope, space, walls, except);
    *polytope = v3d_polytope_clip(job->arena, polytope, v3d_half_space_opposite(space), job->slack);
    return found;
}

static bool search_around_prism(search *job, v3d_polytope polytope, const surroundings *near)
{
    for (int side = FRONT; side < PRISM_SIDES; side++)
        if (search_beyond(job, &polytope, prism_outside(job, near->nearest_prism, side, 0), near->walls, V3D_NONE))
            return true;
    return false;
}

/* Whether the wall comes within the radius of one side of a plane across an axis: the upper one if `sign` is 1. */
static bool reaches(const search *job, uint32_t wall, int axis, double middle, int sign)
{
    const v3d_vec *v = job->walls.items[wall].v;
    double least = sign * middle - job->radius - 2 * job->slack;
    return (sign * v[0].c[axis] >= least) | (sign * v[1].c[axis] >= least) | (sign * v[2].c[axis] >= least);
}

static int longest_axis(v3d_vec size)
{
    if (size.c[0] > fmax(size.c[1], size.c[2]))
        return 0;
    return size.c[1] > size.c[2] ? 1 : 2;
}

/*
 * The axis across which the polytope is best halved, or -1 if too many walls would be in both halves. The planes of a
 * convex surface each carve off only their own triangle, so deep down it is halved whatever that costs.
 */
static int axis_to_halve(const search *job, const v3d_bounds *bounds, const v3d_indices *walls)
{
    v3d_vec size = v3d_vec_minus(bounds->high, bounds->low);
    if (job->depth > DEEPEST_CARVING && job->depth % 2)
        return longest_axis(size);
    int best = -1;
    double longest = job->radius; /* halving a shorter side would part no walls */
    for (int axis = 0; axis < 3; axis++) {
        if (size.c[axis] <= longest)
            continue;
        double middle = bounds->low.c[axis] + size.c[axis] / 2;
        size_t in_both = 0;
        for (const uint32_t *wall = walls->items; wall < walls->items + walls->count; wall++)
            in_both += reaches(job, *wall, axis, middle, 1) && reaches(job, *wall, axis, middle, -1);
        if (2 * in_both <= walls->count) {
            best = axis;
            longest = size.c[axis];
        }
    }
    return best;
}

static bool search_halves(search *job, v3d_polytope polytope, v3d_indices walls, uint32_t except, int axis,
                          double middle)
{
    for (int sign = -1; sign <= 1; sign += 2) {
        v3d_half_space half = {.offset = sign * middle};
        v3d_indices own = {0};
        v3d_mark mark = v3d_arena_mark(job->arena);
        half.normal.c[axis] = sign;
        V3D_RESERVE(job->arena, own, walls.count);
        for (const uint32_t *wall = walls.items; wall < walls.items + walls.count; wall++)
            if (reaches(job, *wall, axis, middle, sign))
                own.items[own.count++] = *wall;
        if (search_part(job, &polytope, half, own, except))
            return true;
        v3d_arena_rewind(job->arena, mark);
    }
    return false;
}

/*
 * Whether the centre of a ball lies in the polytope. Only `walls` can be near it, and the rim of `except` has just been
 * carved from it.
 */
static bool holds_centre(search *job, v3d_polytope polytope, v3d_indices walls, uint32_t except)
{
    if (polytope.corners.count > 0 && walls.count > FEW_WALLS) {
        v3d_bounds bounds = v3d_polytope_bounds(&polytope);
        int axis = axis_to_halve(job, &bounds, &walls);
        if (axis >= 0)
            return search_halves(job, polytope, walls, except, axis, (bounds.low.c[axis] + bounds.high.c[axis]) / 2);
    }
    while (polytope.corners.count > 0) {
        v3d_context_poll(job->context);
        v3d_vec centre = v3d_polytope_centre(&polytope), corner;
        surroundings near = look_around(job, &polytope, centre, &walls, except);
        bool is_in = (near.clearance > job->radius || !near.is_crossed) && is_in_both(job, centre);
        if (!is_in && !near.is_crossed)
            return false; /* all of it is outside */
        if (is_in && near.clearance > job->radius && is_clear(job, centre))
            return true;
        if (near.nearest == V3D_NONE) {
            job->unsure |= is_in;
            return false;
        }
        v3d_vec offset = farthest_corner(job, &polytope, near.nearest, &corner);
        double reach = v3d_vec_length(offset);
        if (reach <= job->radius + 4 * job->slack)
            return false; /* all of it is too near that wall, allowing for the slack of clipping and of prisms */
        if (near.nearest_prism != V3D_NONE)
            return search_around_prism(job, polytope, &near);
        v3d_vec away = v3d_vec_times(offset, 1 / reach);
        v3d_half_space tangent = {away, v3d_vec_dot(away, corner) - reach + job->radius * (1 - job->leniency)};
        if (search_beyond(job, &polytope, tangent, near.walls, near.nearest))
            return true;
        walls = near.walls;
    }
    return false;
}

static v3d_indices gather_walls(search *job, const v3d_box *box)
{
    v3d_indices near = {0}, all = {0};
    for (int which = 0; which < 2; which++) {
        v3d_body_search(job->arena, job->bodies[which], box, &near);
        for (size_t i = 0; i < near.count; i++) {
            V3D_PUSH(job->arena, all) = (uint32_t)job->walls.count;
            V3D_PUSH(job->arena, job->walls) =
                v3d_metric_triangle_of(&job->bodies[which]->triangles.items[near.items[i]], &job->origin, job->step);
        }
    }
    return all;
}

/* Most cases are clear-cut, and end with the coarsest rims. */
static bool search_box(search *job, v3d_vec size, double radius, v3d_indices walls)
{
    static const double leniencies[] = {0.1, 0.01, 0.001, 0.0001};
    /* A choice: hundreds of roundings of the largest coordinate, and far less than the finest leniency. */
    job->slack = 1e-13 * v3d_vec_length(size) + 1e-8 * radius;
    v3d_vec margin = v3d_vec_make(job->radius, job->radius, job->radius);
    v3d_polytope box = v3d_polytope_box(job->arena, margin, v3d_vec_minus(size, margin));
    job->unsure = true;
    for (size_t i = 0; i < V3D_COUNT(leniencies) && job->unsure; i++) {
        job->leniency = leniencies[i];
        job->unsure = false;
        if (holds_centre(job, box, walls, V3D_NONE))
            return true;
    }
    return job->unsure;
}

bool v3d_overlap_holds_ball(v3d_context *context, const v3d_body *a, const v3d_body *b, const v3d_contact *contact,
                            double radius, v3d_vec step)
{
    search job = {.context = context,
                  .arena = &context->scratch,
                  .bodies = {a, b},
                  .origin = contact->box.low,
                  .step = step,
                  .radius = radius * V3D_TIE};
    v3d_vec size = v3d_metric_offset(&contact->box.low, &contact->box.high, step);
    if (fmin(contact->width, fmin(size.c[0], fmin(size.c[1], size.c[2]))) <= 2 * job.radius)
        return false;
    v3d_mark mark = v3d_arena_mark(job.arena);
    v3d_indices walls = gather_walls(&job, &contact->box);
    v3d_vec likely = v3d_vec_scaled(v3d_vec_minus(contact->at, v3d_vec_of(&job.origin)), step);
    bool fits = (is_clear(&job, likely) && is_in_both(&job, likely)) || search_box(&job, size, radius, walls);
    v3d_arena_rewind(job.arena, mark);
    return fits;
}

bool v3d_region_holds_ball(v3d_context *context, const v3d_region *region, const v3d_box *box, double radius)
{
    search job = {.context = context,
                  .arena = &context->scratch,
                  .origin = box->low,
                  .step = region->step,
                  .radius = radius * V3D_TIE,
                  .region = region};
    v3d_vec size = v3d_metric_offset(&box->low, &box->high, region->step);
    v3d_vec origin = v3d_vec_scaled(v3d_vec_of(&box->low), region->step);
    if (fmin(size.c[0], fmin(size.c[1], size.c[2])) <= 2 * job.radius)
        return false;
    v3d_mark mark = v3d_arena_mark(job.arena);
    v3d_indices walls = {0};
    for (size_t i = 0; i < region->walls.count; i++) {
        if (!v3d_boxes_meet(&region->boxes.items[i], box))
            continue;
        V3D_PUSH(job.arena, walls) = (uint32_t)job.walls.count;
        V3D_PUSH(job.arena, job.walls) = region->walls.items[i];
        for (int k = 0; k < 3; k++)
            V3D_LAST(job.walls).v[k] = v3d_vec_minus(V3D_LAST(job.walls).v[k], origin);
    }
    bool fits = search_box(&job, size, radius, walls);
    v3d_arena_rewind(job.arena, mark);
    return fits;
}
