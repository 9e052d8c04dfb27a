/*
 * Triangulation of large faces and faces with holes. It is written here, and not left to GEOS, because it has to be
 * exact on the lattice, Delaunay in the face's own plane, and the same for a face and its reverse.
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
    job->contact = job->has_contact ? job->contact : spot;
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

static void enclose_corners(builder *job, const v3d_polygon *polygon)
{
    uint32_t count = polygon->corner_count;
    v3d_flat *points = V3D_NEW(&job->context->scratch, v3d_flat, count + 3), low = polygon->flat[0], high = low;
    for (uint32_t i = 0; i < count; i++) {
        v3d_flat p = points[i] = polygon->flat[i];
        low = (v3d_flat){p.u < low.u ? p.u : low.u, p.v < low.v ? p.v : low.v};
        high = (v3d_flat){p.u > high.u ? p.u : high.u, p.v > high.v ? p.v : high.v};
    }
    int64_t size = high.u - low.u + high.v - low.v + 1;
    points[count] = (v3d_flat){low.u - size, low.v - size};
    points[count + 1] = (v3d_flat){low.u + 5 * size, low.v - size};
    points[count + 2] = (v3d_flat){low.u - size, low.v + 5 * size};
    job->mesh.points = points;
    for (uint32_t i = 0; i < 3; i++)
        v3d_half_place(&job->mesh, i, (v3d_half){count + i, V3D_NONE, false});
    job->mesh.half_count = 3;
}

/* Walks to a triangle that holds the point, and returns its first half-edge. Varying the exit prevents cycles. */
static uint32_t locate(builder *job, uint32_t point, uint32_t half)
{
    for (uint32_t tried = 0; tried < 3;) {
        job->random = job->random * 1664525 + 1013904223;
        half += (job->random >> 16) % 3 - half % 3;
        for (tried = 0; tried < 3; tried++, half = v3d_half_next(half)) {
            if (side_of(job, job->mesh.halves[half].from, half_to(job, half), point) < 0) {
                half = job->mesh.halves[half].twin;
                break;
            }
        }
    }
    return half - half % 3;
}

static void push_triangle(builder *job, uint32_t half)
{
    for (uint32_t i = 0; i < 3; i++)
        V3D_PUSH(&job->context->scratch, job->pending) = half - half % 3 + i;
}

/* Splits a triangle in three. A point on an edge leaves one of them flat, which a flip then removes. */
static void split_triangle(builder *job, uint32_t first, uint32_t point)
{
    v3d_triangulation *mesh = &job->mesh;
    v3d_half rim[3] = {mesh->halves[first], mesh->halves[first + 1], mesh->halves[first + 2]};
    uint32_t parts[3] = {first, mesh->half_count, mesh->half_count + 3};
    mesh->half_count += 6;
    for (uint32_t i = 0; i < 3; i++) {
        v3d_half_place(mesh, parts[i], rim[i]);
        v3d_half_place(mesh, parts[i] + 1, (v3d_half){rim[(i + 1) % 3].from, parts[(i + 1) % 3] + 2, false});
        v3d_half_place(mesh, parts[i] + 2, (v3d_half){point, parts[(i + 2) % 3] + 1, false});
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

/* Half of all corners are in round 0, a quarter in round 1, and so on, without any pattern. */
static int round_of(uint32_t corner, int top)
{
    uint32_t bits = (corner ^ corner >> 16) * 0x7FEB352DU;
    bits = (bits ^ bits >> 15) * 0x846CA68BU;
    return __builtin_ctz((bits ^ bits >> 16) | 1U << top);
}

/* Random rounds keep the flips few, whatever the shape. Going along the rings within each keeps the walks short. */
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

/* For an edge that exists. The fans of the enclosing points are open, so the search turns around the other end. */
static uint32_t find_half(const builder *job, uint32_t from, uint32_t to)
{
    uint32_t pivot = from < job->corner_count ? from : to, half = job->mesh.leaving[pivot];
    while (half_to(job, half) != (pivot == from ? to : from))
        half = turn_left(job, half);
    return pivot == from ? half : job->mesh.halves[half].twin;
}

/*
 * Walks from a towards b, as far as the first point on that segment, and returns it. The ends of the edges crossed go
 * to `pending`. Returns V3D_NONE if one of them is part of a ring.
 */
static uint32_t trace_segment(builder *job, uint32_t a, uint32_t b)
{
    const v3d_half *halves = job->mesh.halves;
    uint32_t half = job->mesh.leaving[a];
    for (;; half = turn_left(job, half)) {
        uint32_t right = half_to(job, half);
        int side = side_of(job, a, b, right);
        if (side == 0 && v3d_same_way(job->mesh.points[a], job->mesh.points[b], job->mesh.points[right]))
            return right;
        if (side < 0 && side_of(job, a, b, halves[v3d_half_previous(half)].from) > 0)
            break;
    }
    for (half = v3d_half_next(half);;) {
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
                half -= half % 3;
            }
            ends[left] = job->mesh.halves[half].from;
            ends[left + 1] = half_to(job, half);
            if (side_of(job, a, b, ends[left]) * side_of(job, a, b, ends[left + 1]) < 0)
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

/* Floods the interior from the left of a ring, and copies the triangles reached. */
static v3d_triangulation keep_interior(builder *job, const v3d_polygon *polygon)
{
    v3d_arena *arena = &job->context->scratch;
    const v3d_half *halves = job->mesh.halves;
    v3d_triangulation kept = {polygon->flat, polygon->metric, V3D_NEW(arena, v3d_half, job->mesh.half_count), 0, NULL};
    uint32_t *rank = V3D_ZEROED(arena, uint32_t, job->mesh.half_count / 3); /* from 1 */
    uint32_t *queue = V3D_NEW(arena, uint32_t, job->mesh.half_count / 3), count = 0, seed = 0;
    while (!halves[seed].on_ring)
        seed++;
    queue[count++] = seed / 3;
    rank[seed / 3] = count;
    for (; kept.half_count < 3 * count; kept.half_count++) {
        v3d_half half = halves[3 * queue[kept.half_count / 3] + kept.half_count % 3];
        if (half.from >= job->corner_count || half.twin == V3D_NONE)
            return (v3d_triangulation){0};
        if (!half.on_ring && !rank[half.twin / 3]) {
            queue[count++] = half.twin / 3;
            rank[half.twin / 3] = count;
        }
        half.twin = half.on_ring ? V3D_NONE : 3 * (rank[half.twin / 3] - 1) + half.twin % 3;
        kept.halves[kept.half_count] = half;
    }
    return kept;
}

static bool build(builder *job, const v3d_polygon *polygon)
{
    v3d_arena *arena = &job->context->scratch;
    size_t count = job->corner_count = polygon->corner_count;
    job->stand_in = V3D_NEW(arena, uint32_t, count);
    job->mesh.metric = polygon->metric;
    job->mesh.halves = V3D_NEW(arena, v3d_half, 6 * count + 3);
    job->mesh.leaving = V3D_NEW(arena, uint32_t, count + 3);
    enclose_corners(job, polygon);
    insert_corners(job);
    return force_rings(job, polygon);
}

v3d_triangulation v3d_triangulate_by_insertion(v3d_context *context, const v3d_polygon *polygon)
{
    builder job = {context};
    return build(&job, polygon) ? keep_interior(&job, polygon) : (v3d_triangulation){0};
}

bool v3d_huge_ring_is_simple(v3d_context *context, const v3d_flat *ring, uint32_t count, v3d_spot *spot)
{
    v3d_mark mark = v3d_arena_mark(&context->scratch);
    v3d_polygon alone = {
        .flat = (v3d_flat *)ring, .ring_ends = {&count, 1, 1}, .corner_count = count, .metric = {1, 0, 1}};
    builder job = {context};
    build(&job, &alone);
    v3d_arena_rewind(&context->scratch, mark);
    *spot = job.contact;
    return !job.has_contact;
}

/* The angles on the rings' left add up to so many triangles. If all those sides are reached, then nothing else is. */
bool v3d_huge_holes_lie_apart(v3d_context *context, const v3d_polygon *polygon)
{
    v3d_mark mark = v3d_arena_mark(&context->scratch);
    builder job = {context};
    v3d_triangulation inside =
        build(&job, polygon) && !job.has_contact ? keep_interior(&job, polygon) : (v3d_triangulation){0};
    uint32_t sides = 0;
    for (uint32_t half = 0; half < inside.half_count; half++)
        sides += inside.halves[half].on_ring;
    v3d_arena_rewind(&context->scratch, mark);
    return sides == polygon->corner_count && inside.half_count / 3 == sides + 2 * polygon->ring_ends.count - 4;
}
