/*
 * Whether touching shells cut the interior apart. The shells are cut along their lines of contact, and at every edge,
 * each fragment is joined to the next one round, through the solid. That gives one closed sheet for each part of the
 * interior. Shells that are joined by lines form a cluster, and a cluster with two sheets has parted the interior.
 */
#include "base/sets.h"
#include "geometry/solids/contact.h"

typedef struct side {
    uint32_t fragment;
    const v3d_rational *from, *to;
    const v3d_plane *plane; /* with the fragment's, it holds the side */
    int axis, direction;    /* along which its points can be told apart */
    v3d_indices opposite;   /* the sides that run the other way along a stretch of it */
} side;

typedef struct gluing {
    v3d_context *context;
    V3D_LIST(v3d_fragment) fragments;
    v3d_indices shell_of; /* for each fragment */
    V3D_LIST(side) sides;
    V3D_LIST(v3d_box) boxes;
    uint32_t *sheets, *clusters;
} gluing;

/* The first axis on which its ends differ. All sides on one line get the same. */
static void choose_axis(side *own)
{
    own->axis = 0;
    while (own->axis < 2 && v3d_rational_compare(own->to, own->from, own->axis) == 0)
        own->axis++;
    own->direction = v3d_rational_compare(own->to, own->from, own->axis);
    V3D_ASSERT(own->direction != 0);
}

static void add_fragment(gluing *job, const v3d_fragment *fragment, uint32_t shell)
{
    v3d_arena *arena = &job->context->scratch;
    for (uint32_t i = 0; i < fragment->count; i++) {
        side added = {.fragment = (uint32_t)job->fragments.count,
                      .from = fragment->corners[i].point,
                      .to = fragment->corners[v3d_cyclic_next(i, fragment->count)].point,
                      .plane = fragment->corners[i].side};
        choose_axis(&added);
        v3d_box box = v3d_box_around(added.from->near), end = v3d_box_around(added.to->near);
        v3d_box_add_box(&box, &end);
        V3D_PUSH(arena, job->sides) = added;
        V3D_PUSH(arena, job->boxes) = box;
    }
    V3D_PUSH(arena, job->fragments) = *fragment;
    V3D_PUSH(arena, job->shell_of) = shell;
}

/* For points on the side's line. */
static bool comes_before(const side *along, const v3d_rational *a, const v3d_rational *b)
{
    return v3d_rational_compare(b, a, along->axis) == along->direction;
}

static bool holds(const v3d_plane *plane, const side *other)
{
    return v3d_rational_side(plane, other->from) == 0 && v3d_rational_side(plane, other->to) == 0;
}

static void match_sides(void *data, uint32_t a, uint32_t b)
{
    gluing *job = data;
    side *first = &job->sides.items[a], *second = &job->sides.items[b];
    if (first->axis != second->axis || first->direction == second->direction)
        return;
    bool spans_overlap = comes_before(first, first->from, second->from) && comes_before(first, second->to, first->to);
    if (spans_overlap && holds(first->plane, second) && holds(job->fragments.items[first->fragment].plane, second)) {
        V3D_PUSH(&job->context->scratch, first->opposite) = b;
        V3D_PUSH(&job->context->scratch, second->opposite) = a;
    }
}

/* Where one fragment lies of another's plane, for two with a side on the same line. */
static int side_of(const gluing *job, uint32_t fragment, uint32_t of)
{
    v3d_rational point;
    v3d_fragment_inside(&job->fragments.items[fragment], 1, &point);
    return v3d_rational_side(job->fragments.items[of].plane, &point);
}

/* Turning from a fragment through the solid behind it, is `a` reached before `b`? Their backs face the turn. */
static bool is_reached_first(const gluing *job, uint32_t start, uint32_t a, uint32_t b)
{
    int half_a = side_of(job, a, start), half_b = side_of(job, b, start);
    if (half_a != half_b)
        return half_a < half_b;
    return side_of(job, a, b) < 0;
}

/* Joins the side to its neighbour just past a point on its line. */
static void join_after(gluing *job, const side *own, const v3d_rational *point)
{
    if (comes_before(own, point, own->from) || !comes_before(own, point, own->to))
        return;
    uint32_t next = V3D_NONE;
    for (size_t i = 0; i < own->opposite.count; i++) {
        const side *other = &job->sides.items[own->opposite.items[i]];
        bool runs_past_point = !comes_before(own, point, other->to) && comes_before(own, point, other->from);
        if (runs_past_point && (next == V3D_NONE || is_reached_first(job, own->fragment, other->fragment, next)))
            next = other->fragment;
    }
    if (next == V3D_NONE)
        return;
    v3d_sets_join(job->sheets, own->fragment, next);
    v3d_sets_join(job->clusters, job->shell_of.items[own->fragment], job->shell_of.items[next]);
}

/* The neighbour can only change where one of the opposite sides starts or ends. */
static void join_side(gluing *job, const side *own)
{
    join_after(job, own, own->from);
    if (own->opposite.count <= 1)
        return;
    for (size_t i = 0; i < own->opposite.count; i++) {
        v3d_context_poll(job->context);
        join_after(job, own, job->sides.items[own->opposite.items[i]].from);
        join_after(job, own, job->sides.items[own->opposite.items[i]].to);
    }
}

static uint32_t cluster_of(gluing *job, uint32_t fragment)
{
    return v3d_sets_find(job->clusters, job->shell_of.items[fragment]);
}

/* Each sheet of a cluster after its first is one more part. */
static uint32_t count_parts(gluing *job, uint32_t shell_count, v3d_vec *at)
{
    v3d_arena *arena = &job->context->scratch;
    uint32_t *sizes = V3D_ZEROED(arena, uint32_t, job->fragments.count), parts = 1, smallest = V3D_NONE;
    uint32_t *sheet_counts = V3D_ZEROED(arena, uint32_t, shell_count);
    for (uint32_t i = 0; i < job->fragments.count; i++) {
        bool starts_sheet = ++sizes[v3d_sets_find(job->sheets, i)] == 1;
        if (starts_sheet && ++sheet_counts[cluster_of(job, i)] > 1)
            parts++;
    }
    for (uint32_t i = 0; i < job->fragments.count; i++) {
        if (sizes[i] > 0 && sizes[i] < smallest && sheet_counts[cluster_of(job, i)] > 1) {
            smallest = sizes[i];
            *at = v3d_fragment_centre(&job->fragments.items[i]);
        }
    }
    return parts;
}

uint32_t v3d_body_count_parts(v3d_context *context, const v3d_body *body, const bool *touching, v3d_vec *at)
{
    v3d_arena *arena = &context->scratch;
    v3d_mark mark = v3d_arena_mark(arena);
    gluing job = {.context = context};
    for (size_t i = 0; i < body->triangles.count; i++) {
        uint32_t shell = body->shell_of.items[i];
        if (!touching[shell])
            continue;
        v3d_cut cut = v3d_triangle_cut(context, arena, &body->triangles.items[i], &body->boxes.items[i], body, shell);
        for (size_t j = 0; j < cut.fragments.count; j++)
            add_fragment(&job, &cut.fragments.items[j], shell);
    }
    v3d_boxes_each_pair(context, job.boxes.items, (uint32_t)job.boxes.count, match_sides, &job);
    job.sheets = v3d_sets_new(arena, job.fragments.count);
    job.clusters = v3d_sets_new(arena, body->shell_count);
    for (size_t i = 0; i < job.sides.count; i++)
        join_side(&job, &job.sides.items[i]);
    uint32_t parts = count_parts(&job, body->shell_count, at);
    v3d_arena_rewind(arena, mark);
    return parts;
}
