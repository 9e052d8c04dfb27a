/*
 * Triangulation of large faces and faces with holes. It is written here, and not left to GEOS, because it has to be
 * exact on the lattice, Delaunay in the face's own plane, and the same for a face and its reverse.
 *
 * The corners are inserted one by one into a triangle that encloses them all, with Lawson's flips after each. The edges
 * of the rings are then forced in by Sloan's method, and the triangles to the left of the rings are kept.
 *
 * This also judges the rings. Two that touch have corners at one place, or a corner on an edge that is being forced in.
 * Two that cross make one such edge run into another. So if neither comes up, they are simple and apart.
 */
#include "geometry/faces/triangulation.h"

typedef struct builder {
    v3d_context *context;
    v3d_triangulation mesh;
    uint32_t corner_count; /* the three points from here on enclose the rest */
    uint32_t *stand_in;    /* for each corner: the first one inserted at its place */
    v3d_indices pending;
    uint32_t random;
    bool has_contact; /* rings cross or touch, each other or themselves */
    v3d_spot contact;
} builder;

static void note_contact(builder *job, v3d_spot spot)
{
    if (!job->has_contact)
        job->contact = spot;
    job->has_contact = true;
}

static uint32_t half_to(const builder *job, uint32_t half)
{
    return job->mesh.halves[v3d_half_next(half)].from;
}

static int side_of(const builder *job, uint32_t a, uint32_t b, uint32_t c)
{
    return v3d_orient2(job->mesh.points[a], job->mesh.points[b], job->mesh.points[c]);
}

/* The next half-edge counterclockwise around the same start. */
static uint32_t turn_left(const builder *job, uint32_t half)
{
    return job->mesh.halves[v3d_half_previous(half)].twin;
}

/*
 * The first triangle has its right angle at `size` below and to the left of the corners. Their u and v then add up to
 * less than 3 `size` from there, and legs of twice that keep the long side well clear of them.
 */
static void enclose_corners(builder *job, const v3d_polygon *polygon)
{
    uint32_t count = polygon->corner_count;
    v3d_flat *points = V3D_NEW(&job->context->scratch, v3d_flat, count + 3), low = polygon->flat[0], high = low;
    for (uint32_t i = 0; i < count; i++) {
        points[i] = polygon->flat[i];
        v3d_flat_enclose(&low, &high, points[i]);
    }
    int64_t size = high.u - low.u + high.v - low.v + 1;
    points[count] = (v3d_flat){low.u - size, low.v - size};
    points[count + 1] = (v3d_flat){low.u + 5 * size, low.v - size};
    points[count + 2] = (v3d_flat){low.u - size, low.v + 5 * size};
    job->mesh.points = points;
    for (uint32_t i = 0; i < 3; i++)
        v3d_half_place(&job->mesh, i, (v3d_half){.from = count + i, .twin = V3D_NONE});
    job->mesh.half_count = 3;
}

/* 0, 1 or 2, from the better bits of a linear congruential generator. It starts alike each time, so results repeat. */
static uint32_t random_side(builder *job)
{
    job->random = job->random * 1664525 + 1013904223;
    return (job->random >> 16) % 3;
}

/* A side of the triangle that has the point beyond it, trying from `half` on; V3D_NONE if the triangle holds it. */
static uint32_t side_towards(const builder *job, uint32_t half, uint32_t point)
{
    for (int tried = 0; tried < 3; tried++) {
        if (side_of(job, job->mesh.halves[half].from, half_to(job, half), point) < 0)
            return half;
        half = v3d_half_next(half);
    }
    return V3D_NONE;
}

/*
 * Walks to a triangle that holds the point, and returns its first half-edge. This is the stochastic walk: trying the
 * sides in a fixed order could circle for ever where triangles are not quite Delaunay.
 */
static uint32_t locate(builder *job, uint32_t point, uint32_t half)
{
    for (;;) {
        uint32_t first = v3d_half_first(half);
        uint32_t exit = side_towards(job, first + random_side(job), point);
        if (exit == V3D_NONE)
            return first;
        half = job->mesh.halves[exit].twin;
        V3D_ASSERT(half != V3D_NONE); /* no corner is outside the enclosing triangle */
    }
}

static void push_triangle(builder *job, uint32_t half)
{
    for (uint32_t i = 0; i < 3; i++)
        V3D_PUSH(&job->context->scratch, job->pending) = v3d_half_first(half) + i;
}

/* Splits a triangle in three. A point on an edge leaves one of them flat, which a flip then removes. */
static void split_triangle(builder *job, uint32_t first, uint32_t point)
{
    v3d_triangulation *mesh = &job->mesh;
    v3d_half rim[3] = {mesh->halves[first], mesh->halves[first + 1], mesh->halves[first + 2]};
    uint32_t parts[3] = {first, mesh->half_count, mesh->half_count + 3};
    mesh->half_count += 6;
    for (uint32_t i = 0; i < 3; i++) {
        uint32_t next = (i + 1) % 3, previous = (i + 2) % 3;
        v3d_half_place(mesh, parts[i], rim[i]);
        v3d_half_place(mesh, parts[i] + 1, (v3d_half){.from = rim[next].from, .twin = parts[next] + 2});
        v3d_half_place(mesh, parts[i] + 2, (v3d_half){.from = point, .twin = parts[previous] + 1});
        V3D_PUSH(&job->context->scratch, job->pending) = parts[i];
    }
    for (uint32_t i = 0; i < 3; i++) {
        if (side_of(job, rim[i].from, rim[(i + 1) % 3].from, point) == 0) {
            push_triangle(job, parts[i]);
            push_triangle(job, rim[i].twin);
            v3d_half_flip(mesh, parts[i]);
        }
    }
    v3d_triangulation_improve(job->context, mesh, &job->pending);
}

static void insert_corner(builder *job, uint32_t corner, uint32_t near)
{
    uint32_t first = locate(job, corner, near);
    for (uint32_t half = first; half < first + 3; half++) {
        job->stand_in[corner] = job->mesh.halves[half].from;
        if (v3d_flat_equal(job->mesh.points[job->stand_in[corner]], job->mesh.points[corner])) {
            note_contact(job, v3d_spot_at(job->mesh.points[corner]));
            return;
        }
    }
    job->stand_in[corner] = corner;
    split_triangle(job, first, corner);
}

/* Half of all corners are in round 0, a quarter in round 1, and so on: by the trailing zeros of a hash. */
static int round_of(uint32_t corner, int top)
{
    uint32_t bits = (corner ^ corner >> 16) * 0x7FEB352DU;
    bits = (bits ^ bits >> 15) * 0x846CA68BU;
    return __builtin_ctz((bits ^ bits >> 16) | 1U << top);
}

/*
 * A biased randomised insertion order, with the smallest round first. Random rounds keep the flips few, whatever the
 * shape. Going along the rings within each keeps the walks short.
 */
static void insert_corners(builder *job)
{
    int top = 31 - __builtin_clz(job->corner_count);
    uint8_t *rounds = V3D_NEW(&job->context->scratch, uint8_t, job->corner_count);
    for (uint32_t corner = 0; corner < job->corner_count; corner++)
        rounds[corner] = (uint8_t)round_of(corner, top);
    uint32_t last = job->corner_count;
    for (int round = top; round >= 0; round--) {
        for (uint32_t corner = 0; corner < job->corner_count; corner++) {
            if (rounds[corner] != round)
                continue;
            insert_corner(job, corner, job->mesh.leaving[last]);
            last = job->stand_in[corner];
            v3d_context_poll(job->context);
        }
    }
}

/* The half-edge from a corner to a neighbour. The triangles around a corner form a full circle. */
static uint32_t turn_to(const builder *job, uint32_t corner, uint32_t neighbour)
{
    uint32_t half = job->mesh.leaving[corner];
    while (half_to(job, half) != neighbour)
        half = turn_left(job, half);
    return half;
}

/* For an edge that exists. The fans of the enclosing points are open, so the search turns around the other end. */
static uint32_t find_half(const builder *job, uint32_t from, uint32_t to)
{
    if (from < job->corner_count)
        return turn_to(job, from, to);
    V3D_ASSERT(to < job->corner_count);
    return job->mesh.halves[turn_to(job, to, from)].twin;
}

/*
 * Walks from a towards b, as far as the first point on that segment, and returns it. The ends of the edges crossed go
 * to `pending`. Returns V3D_NONE if one of them is part of a ring.
 */
static uint32_t trace_segment(builder *job, uint32_t a, uint32_t b)
{
    const v3d_half *halves = job->mesh.halves;
    uint32_t half = job->mesh.leaving[a];
    for (;; half = turn_left(job, half)) { /* to the triangle through which the segment leaves a */
        uint32_t right = half_to(job, half);
        int side = side_of(job, a, b, right);
        if (side == 0 && v3d_same_way(job->mesh.points[a], job->mesh.points[b], job->mesh.points[right]))
            return right;
        if (side < 0 && side_of(job, a, b, halves[v3d_half_previous(half)].from) > 0)
            break;
    }
    half = v3d_half_next(half);
    for (;;) { /* `half` crosses the segment from right to left */
        uint32_t twin = halves[half].twin, apex = halves[v3d_half_previous(twin)].from;
        if (halves[half].on_ring || halves[twin].on_ring) {
            const v3d_flat *at = job->mesh.points;
            note_contact(job, v3d_meeting_spot(at[a], at[b], at[halves[half].from], at[halves[twin].from]));
            return V3D_NONE;
        }
        V3D_PUSH(&job->context->scratch, job->pending) = halves[half].from;
        V3D_PUSH(&job->context->scratch, job->pending) = halves[twin].from;
        int side = side_of(job, a, b, apex);
        if (side == 0)
            return apex;
        half = side > 0 ? v3d_half_next(twin) : v3d_half_previous(twin);
    }
}

/* Sloan's method: some crossing edge can always be flipped, and rounds of flips end with none. */
static void clear_crossings(builder *job, uint32_t a, uint32_t b)
{
    uint32_t *ends = job->pending.items;
    while (job->pending.count > 0) {
        size_t left = 0;
        for (size_t i = 0; i < job->pending.count; i += 2) {
            uint32_t half = find_half(job, ends[i], ends[i + 1]);
            if (v3d_half_can_flip(&job->mesh, half)) {
                v3d_half_flip(&job->mesh, half);
                half = v3d_half_first(half);
            }
            ends[left] = job->mesh.halves[half].from;
            ends[left + 1] = half_to(job, half);
            bool still_crosses = side_of(job, a, b, ends[left]) * side_of(job, a, b, ends[left + 1]) < 0;
            if (still_crosses)
                left += 2;
        }
        job->pending.count = left;
        v3d_context_poll(job->context);
    }
}

static bool force_edge(builder *job, uint32_t from, uint32_t to)
{
    while (from != to) {
        uint32_t reached = trace_segment(job, from, to);
        if (reached == V3D_NONE)
            return false;
        if (reached != to)
            note_contact(job, v3d_spot_at(job->mesh.points[reached]));
        clear_crossings(job, from, reached);
        job->mesh.halves[find_half(job, from, reached)].on_ring = true;
        from = reached;
    }
    return true;
}

static bool force_rings(builder *job, const v3d_polygon *polygon)
{
    for (size_t i = 0; i < polygon->ring_ends.count; i++) {
        v3d_range ring = v3d_range_at(&polygon->ring_ends, i);
        for (uint32_t corner = ring.first; corner < ring.end; corner++)
            if (!force_edge(job, job->stand_in[corner], job->stand_in[v3d_ring_next(ring, corner)]))
                return false;
    }
    return true;
}

/* The triangles that a flood has reached, in that order. */
typedef struct flood {
    uint32_t *queue;
    uint32_t *rank; /* for each triangle: its place in the queue, from 1; or 0 */
    uint32_t count;
} flood;

/* Queues the half-edge's triangle if it is new. Returns the number that the half-edge has among those reached. */
static uint32_t reach(flood *reached, uint32_t half)
{
    uint32_t triangle = half / 3;
    if (!reached->rank[triangle]) {
        reached->queue[reached->count++] = triangle;
        reached->rank[triangle] = reached->count;
    }
    return 3 * (reached->rank[triangle] - 1) + half % 3;
}

/* Floods the interior from the left of a ring, and copies the triangles reached. None, if the flood gets out. */
static v3d_triangulation keep_interior(builder *job, const v3d_polygon *polygon)
{
    v3d_arena *arena = &job->context->scratch;
    const v3d_half *halves = job->mesh.halves;
    v3d_triangulation kept = {
        .points = polygon->flat, .metric = polygon->metric, .halves = V3D_NEW(arena, v3d_half, job->mesh.half_count)};
    uint32_t triangle_count = job->mesh.half_count / 3;
    flood reached = {.queue = V3D_NEW(arena, uint32_t, triangle_count),
                     .rank = V3D_ZEROED(arena, uint32_t, triangle_count)};
    uint32_t seed = 0;
    while (!halves[seed].on_ring)
        seed++;
    reach(&reached, seed);
    for (uint32_t i = 0; i < reached.count; i++) {
        for (uint32_t side = 0; side < 3; side++) {
            v3d_half half = halves[3 * reached.queue[i] + side];
            if (half.from >= job->corner_count || half.twin == V3D_NONE)
                return (v3d_triangulation){0};
            half.twin = half.on_ring ? V3D_NONE : reach(&reached, half.twin);
            kept.halves[kept.half_count++] = half;
        }
    }
    return kept;
}

static bool build(builder *job, const v3d_polygon *polygon)
{
    v3d_arena *arena = &job->context->scratch;
    size_t count = job->corner_count = polygon->corner_count;
    job->stand_in = V3D_NEW(arena, uint32_t, count);
    job->mesh.metric = polygon->metric;
    job->mesh.halves = V3D_NEW(arena, v3d_half, 6 * count + 3); /* one triangle, and two more for each corner */
    job->mesh.leaving = V3D_NEW(arena, uint32_t, count + 3);
    enclose_corners(job, polygon);
    insert_corners(job);
    V3D_ASSERT(job->has_contact || job->mesh.half_count == 6 * count + 3);
    V3D_ASSERT(v3d_triangulation_is_sound(&job->mesh));
    return force_rings(job, polygon);
}

v3d_triangulation v3d_triangulate_by_insertion(v3d_context *context, const v3d_polygon *polygon)
{
    builder job = {.context = context};
    if (!build(&job, polygon))
        return (v3d_triangulation){0};
    return keep_interior(&job, polygon);
}

bool v3d_huge_ring_is_simple(v3d_context *context, const v3d_flat *ring, uint32_t count, v3d_spot *spot)
{
    v3d_mark mark = v3d_arena_mark(&context->scratch);
    v3d_polygon alone = {
        .flat = (v3d_flat *)ring, .ring_ends = v3d_one_ring(&count), .corner_count = count, .metric = {1, 0, 1}};
    builder job = {.context = context};
    build(&job, &alone);
    v3d_arena_rewind(&context->scratch, mark);
    *spot = job.contact;
    return !job.has_contact;
}

/*
 * By Euler's formula, a polygon of n corners and h holes has n + 2h - 2 triangles. If the flood reaches the left of
 * every edge, and has just that many, then the rings bound one such polygon and nothing else.
 */
bool v3d_huge_holes_lie_apart(v3d_context *context, const v3d_polygon *polygon)
{
    v3d_mark mark = v3d_arena_mark(&context->scratch);
    builder job = {.context = context};
    v3d_triangulation inside = {0};
    if (build(&job, polygon) && !job.has_contact)
        inside = keep_interior(&job, polygon);
    uint32_t sides = 0;
    for (uint32_t half = 0; half < inside.half_count; half++)
        sides += inside.halves[half].on_ring;
    v3d_arena_rewind(&context->scratch, mark);
    size_t holes = polygon->ring_ends.count - 1;
    return sides == polygon->corner_count && inside.half_count / 3 == sides + 2 * holes - 2;
}
