/*
 * The boxes of a fan's triangles all meet at its hub. A plane through the hub parts the triangles all the same: two on
 * different sides of it, each with no more than a vertex in it, can only meet in a vertex that they share. So a crowd
 * is halved by planes through its own vertices, as in a binary space partition, until boxes can do the rest.
 *
 * The planes are drawn at random. Any plane loses no pair, so the numbers below are tunings that only trade the time
 * for choosing planes against that for comparing plates.
 */
#include "geometry/shells/crowds.h"

enum {
    FEW = 128,             /* a group of no more plates is left to its boxes */
    MOST_NEIGHBOURS = 128, /* and so is one whose boxes each meet no more others, on average */
    CANDIDATES = 48,       /* planes that are tried for one cut */
    SAMPLE = 96,           /* plates that each is tried on */
};

/* Of each dozen candidates, three are across an axis, three upright on a plate, and the rest through any vertex. */
enum { FIRST_UPRIGHT = 3, FIRST_FREE = 6, KINDS = 12 };

/* A perfect cut leaves half of all pairs. One that leaves this share ends the search. */
#define GOOD_ENOUGH 0.55

/* A cut that leaves more of the plates on one side is not worth making. */
#define MOST_ON_ONE_SIDE 0.9

/* A plate that a plane cuts goes to both sides. Where that cannot be kept within this factor, planes are given up. */
#define MOST_GROWTH 12.0

enum { BELOW = 1, ABOVE = 2 };

typedef struct plane {
    v3d_normal normal;
    v3d_point on;
} plane;

typedef struct parting {
    v3d_context *context;
    const v3d_crowd *crowd;
    const v3d_pair_visitor *visitor;
    uint64_t random;       /* seeded alike each time, so that results repeat */
    const uint32_t *items; /* of the group whose pairs are being visited */
} parting;

/* Some plates, in ascending order; all of them if `items` is NULL. */
typedef struct group {
    const uint32_t *items;
    uint32_t count;
} group;

/* From the better bits of a linear congruential generator. */
static uint32_t random_below(parting *job, uint32_t limit)
{
    job->random = job->random * UINT64_C(6364136223846793005) + 1;
    return (uint32_t)((job->random >> 32) * limit >> 32);
}

static uint32_t item_at(group some, uint32_t i)
{
    return some.items ? some.items[i] : i;
}

static uint32_t any_of(parting *job, group some)
{
    return item_at(some, random_below(job, some.count));
}

/* Judged by random pairs, so many that boxes with the most neighbours allowed would give at least about eight hits. */
static bool is_crowded(parting *job, group some)
{
    enum { LEAST_TRIES = 64, TELLING_HITS = 8 };
    const v3d_box *boxes = job->crowd->boxes;
    uint32_t tries = LEAST_TRIES + some.count / (MOST_NEIGHBOURS / TELLING_HITS), hits = 0;
    for (uint32_t i = 0; i < tries; i++) {
        uint32_t first = any_of(job, some);
        hits += v3d_boxes_meet(&boxes[first], &boxes[any_of(job, some)]);
    }
    return (uint64_t)hits * some.count > (uint64_t)tries * MOST_NEIGHBOURS;
}

/* A plate with more than a vertex in the plane may meet others there, and so goes to both sides. */
static unsigned sides_of(const v3d_crowd *crowd, uint32_t item, const plane *cut)
{
    const v3d_plate *plate = &crowd->plates[item];
    unsigned sides = 0, in_plane = 0;
    for (uint32_t i = 0; i < plate->count; i++) {
        v3d_int128 height = v3d_height(&cut->normal, &cut->on, &crowd->points[plate->points[i]]);
        if (height > 0)
            sides |= ABOVE;
        else if (height < 0)
            sides |= BELOW;
        else
            in_plane++;
    }
    return in_plane > 1 ? ABOVE | BELOW : sides;
}

/*
 * Across an axis, at or beside a vertex; or through an edge, and then upright on its plate or through any other vertex.
 */
static plane any_plane(parting *job, group some, int kind)
{
    const v3d_crowd *crowd = job->crowd;
    const v3d_plate *plate = &crowd->plates[any_of(job, some)], *other = &crowd->plates[any_of(job, some)];
    uint32_t corner = random_below(job, plate->count);
    const v3d_point *from = &crowd->points[plate->points[corner]];
    if (kind < FIRST_UPRIGHT) {
        plane across = {.on = *from};
        across.normal.c[kind] = 1;
        across.on.c[kind] += (int64_t)random_below(job, 3) - 1;
        return across;
    }
    const v3d_point *to = &crowd->points[plate->points[v3d_cyclic_next(corner, plate->count)]];
    v3d_point third;
    if (kind < FIRST_FREE)
        third = v3d_point_along(&plate->normal, from);
    else
        third = crowd->points[other->points[random_below(job, other->count)]];
    return (plane){.normal = v3d_normal_of(from, to, &third), .on = *from};
}

/* The one that would leave the fewest pairs among a sample. */
static plane best_plane(parting *job, group some)
{
    uint32_t sample[SAMPLE], least = UINT32_MAX;
    for (int i = 0; i < SAMPLE; i++)
        sample[i] = any_of(job, some);
    plane best = {0};
    for (int candidate = 0; candidate < CANDIDATES && least > SAMPLE * SAMPLE * GOOD_ENOUGH; candidate++) {
        plane cut = any_plane(job, some, candidate % KINDS);
        uint32_t counts[(ABOVE | BELOW) + 1] = {0};
        for (int i = 0; i < SAMPLE; i++)
            counts[sides_of(job->crowd, sample[i], &cut)]++;
        uint32_t below = SAMPLE - counts[ABOVE], over = SAMPLE - counts[BELOW];
        if (below * below + over * over < least) {
            least = below * below + over * over;
            best = cut;
        }
    }
    return best;
}

static void visit_items(void *data, uint32_t a, uint32_t b)
{
    const parting *job = data;
    job->visitor->visit(job->visitor->data, job->items[a], job->items[b]);
}

static void pair_by_boxes(parting *job, group some)
{
    if (!some.items) {
        v3d_boxes_visit_pairs(job->context, job->crowd->boxes, some.count, job->visitor);
        return;
    }
    v3d_box few[FEW], *boxes = few;
    if (some.count > FEW)
        boxes = V3D_NEW(&job->context->scratch, v3d_box, some.count);
    for (uint32_t i = 0; i < some.count; i++)
        boxes[i] = job->crowd->boxes[some.items[i]];
    job->items = some.items;
    v3d_pair_visitor visitor = {.visit = visit_items, .data = job, .is_done = job->visitor->is_done};
    v3d_boxes_visit_pairs(job->context, boxes, some.count, &visitor);
}

/* Returns false if the plane does not part the group well enough. `growth` is that of the cuts so far. */
static bool part(parting *job, group some, double growth, group halves[2])
{
    v3d_arena *arena = &job->context->scratch;
    plane cut = best_plane(job, some);
    uint8_t *sides = V3D_NEW(arena, uint8_t, some.count);
    halves[0] = halves[1] = (group){0};
    for (uint32_t i = 0; i < some.count; i++) {
        sides[i] = (uint8_t)sides_of(job->crowd, item_at(some, i), &cut);
        V3D_ASSERT(sides[i] != 0); /* no plate is lost */
        halves[0].count += (sides[i] & BELOW) != 0;
        halves[1].count += (sides[i] & ABOVE) != 0;
    }
    if (fmax(halves[0].count, halves[1].count) > MOST_ON_ONE_SIDE * some.count ||
        growth * (halves[0].count + halves[1].count) > MOST_GROWTH * some.count)
        return false;
    for (int half = 0; half < 2; half++) {
        unsigned side = half == 0 ? BELOW : ABOVE;
        uint32_t *items = V3D_NEW(arena, uint32_t, halves[half].count), count = 0;
        for (uint32_t i = 0; i < some.count; i++)
            if (sides[i] & side)
                items[count++] = item_at(some, i);
        halves[half].items = items;
    }
    return true;
}

/* A larger group is worth more tries, since giving up on it costs more. */
static void pair_group(parting *job, group some, double growth)
{
    v3d_context_poll(job->context);
    if (job->visitor->is_done && *job->visitor->is_done)
        return;
    uint32_t tries = 0;
    if (some.count > FEW && is_crowded(job, some))
        tries = 1 + (uint32_t)log2(some.count / (double)FEW);
    for (; tries > 0; tries--) {
        group halves[2];
        if (part(job, some, growth, halves)) {
            for (int half = 0; half < 2; half++)
                pair_group(job, halves[half], growth * (halves[0].count + halves[1].count) / some.count);
            return;
        }
    }
    pair_by_boxes(job, some);
}

void v3d_crowd_each_pair(v3d_context *context, const v3d_crowd *crowd, const v3d_pair_visitor *visitor)
{
    parting job = {.context = context, .crowd = crowd, .visitor = visitor, .random = 1};
    pair_group(&job, (group){.count = crowd->count}, 1);
}
