/*
 * Snapping is single-linkage clustering: the points that become one are the connected components of "closer than the
 * tolerance". Unlike snapping to a grid or to the first point seen, that depends neither on where the shape lies nor on
 * the order of its corners.
 *
 * Equal lattice points are merged first, by hashing. Close ones are then joined in disjoint sets, from the pairs whose
 * boxes meet, or in a large shell by descending two nodes of an index at once.
 */
#include "geometry/shells/snap.h"

#include "base/sets.h"
#include "base/table.h"
#include "geometry/exact/cells.h"
#include "model/cores.h"

/* Tunings, which change no result: up to so many points all pairs are compared, and so many vertices are cached. */
enum { MOST_UNINDEXED = 512, MOST_RECENT = 1 << 15 };

/* Most formats use a vertex several times, and soon again. A cache of these spares rounding and hashing it anew. */
typedef struct recent_vertex {
    uint32_t vertex, point;
} recent_vertex;

static uint32_t find_or_add(const v3d_table *table, v3d_snapped *snapped, v3d_point p)
{
    uint64_t hash = (uint64_t)p.c[0] * UINT64_C(0xD6E8FEB86659FD93) + (uint64_t)p.c[1] * UINT64_C(0xA0761D6478BD642F) +
                    (uint64_t)p.c[2];
    size_t slot = v3d_table_first(table, hash);
    for (; table->slots[slot] != V3D_NONE; slot = v3d_table_next(table, slot))
        if (v3d_point_equal(&snapped->points[table->slots[slot]], &p))
            return table->slots[slot];
    snapped->points[snapped->point_count] = p;
    table->slots[slot] = snapped->point_count++;
    return table->slots[slot];
}

static void merge_equal(v3d_arena *arena, const v3d_lattice *lattice, const v3d_shape *shape, v3d_range slots,
                        v3d_snapped *snapped)
{
    v3d_table table = v3d_table_new(arena, snapped->corner_count);
    uint32_t *point_of = snapped->point_of;
    size_t mask = table.mask / 4 & (MOST_RECENT - 1);
    recent_vertex *recent = V3D_NEW(arena, recent_vertex, mask + 1);
    memset(recent, 0xFF, (mask + 1) * sizeof *recent); /* V3D_NONE */
    for (uint32_t slot = slots.first; slot < slots.end; slot++) {
        v3d_range corners = v3d_shape_face_corners(shape, v3d_shape_face(shape, slot));
        for (uint32_t corner = corners.first; corner < corners.end; corner++) {
            uint32_t vertex = shape->corners.items[corner];
            recent_vertex *known = &recent[vertex & mask];
            if (known->vertex != vertex)
                known->point = find_or_add(&table, snapped, v3d_lattice_point(lattice, shape->vertices[vertex]));
            known->vertex = vertex;
            *point_of++ = known->point;
        }
    }
}

typedef struct clustering {
    v3d_context *context;
    const v3d_point *points;
    v3d_vec step;
    double limit;    /* squared */
    v3d_point reach; /* no two points that are close differ by more */
    uint32_t *sets;
    bool changed;
    v3d_index index;
    bool *united; /* for each node: all its points are known to be one */
} clustering;

static bool is_close(const clustering *job, const v3d_point *a, const v3d_point *b)
{
    v3d_vec offset = v3d_metric_offset(a, b, job->step);
    return v3d_vec_dot(offset, offset) < job->limit;
}

static void join_if_close(void *data, uint32_t a, uint32_t b)
{
    clustering *job = data;
    if (is_close(job, &job->points[a], &job->points[b]))
        job->changed |= v3d_sets_join(job->sets, a, b);
}

static bool boxes_are_close(const clustering *job, const v3d_box *a, const v3d_box *b)
{
    v3d_point gap, zero = {{0}};
    for (int i = 0; i < 3; i++) {
        int64_t above = a->low.c[i] - b->high.c[i], below = b->low.c[i] - a->high.c[i];
        gap.c[i] = V3D_MAX(V3D_MAX(above, below), 0);
    }
    return is_close(job, &zero, &gap);
}

static bool are_one(const clustering *job, uint32_t a, uint32_t b)
{
    const v3d_index *index = &job->index;
    return job->united[a] && job->united[b] &&
           v3d_sets_find(job->sets, index->items[index->nodes[a].first]) ==
               v3d_sets_find(job->sets, index->items[index->nodes[b].first]);
}

static void join_leaves(clustering *job, const v3d_node *a, const v3d_node *b)
{
    v3d_context_poll(job->context);
    for (uint32_t i = a->first; i < a->first + a->count; i++) {
        uint32_t first_other = a == b ? i + 1 : b->first;
        for (uint32_t j = first_other; j < b->first + b->count; j++)
            join_if_close(job, job->index.items[i], job->index.items[j]);
    }
}

/* Skipping nodes that are already one keeps a dense cloud from costing a comparison for each two of its points. */
static void join_across(clustering *job, uint32_t a, uint32_t b)
{
    const v3d_node *nodes = job->index.nodes;
    if (!boxes_are_close(job, &nodes[a].box, &nodes[b].box) || are_one(job, a, b))
        return;
    uint32_t larger = a, smaller = b;
    if (nodes[a].count < nodes[b].count) {
        larger = b;
        smaller = a;
    }
    if (!nodes[larger].left) {
        join_leaves(job, &nodes[a], &nodes[b]);
        return;
    }
    join_across(job, nodes[larger].left, smaller);
    join_across(job, nodes[larger].left + 1, smaller);
}

static void join_within(clustering *job, uint32_t at)
{
    const v3d_node *node = &job->index.nodes[at];
    if (node->left) {
        join_within(job, node->left);
        join_within(job, node->left + 1);
        join_across(job, node->left, node->left + 1);
        job->united[at] = are_one(job, node->left, node->left + 1);
        return;
    }
    join_leaves(job, node, node);
    const uint32_t *items = job->index.items + node->first;
    job->united[at] = true;
    for (uint32_t i = 1; i < node->count; i++)
        job->united[at] &= v3d_sets_find(job->sets, items[i]) == v3d_sets_find(job->sets, items[0]);
}

/* A box from the point up to its reach. Two of these meet wherever the points are within reach of each other. */
static bool give_reach(const void *data, uint32_t point, v3d_box *box)
{
    const clustering *job = data;
    *box = v3d_box_at(&job->points[point]);
    for (int i = 0; i < 3; i++)
        box->high.c[i] += job->reach.c[i];
    return true;
}

typedef struct probe {
    const clustering *job;
    v3d_cells cells;
    bool *has_close;       /* for each cell */
    const uint32_t *items; /* of the cell in hand */
} probe;

static void note_if_close(void *data, uint32_t a, uint32_t b)
{
    const probe *cell = data;
    *cell->has_close |= is_close(cell->job, &cell->job->points[cell->items[a]], &cell->job->points[cell->items[b]]);
}

static void probe_cell(void *data, v3d_context *context, size_t thread, size_t number)
{
    (void)thread;
    const probe *all = data;
    const uint32_t *starts = all->cells.starts + number, count = starts[1] - starts[0];
    probe cell = {.job = all->job, .has_close = all->has_close + number, .items = all->cells.items + starts[0]};
    v3d_box *boxes = V3D_NEW(&context->scratch, v3d_box, count);
    for (uint32_t i = 0; i < count; i++)
        give_reach(cell.job, cell.items[i], &boxes[i]);
    v3d_pair_visitor visitor = {.visit = note_if_close, .data = &cell, .is_done = cell.has_close};
    v3d_boxes_visit_pairs(context, boxes, count, &visitor);
}

/* Few large meshes have any, and that there are none can be found on all cores. */
static bool may_have_clusters(const clustering *job, uint32_t count)
{
    if (count <= V3D_MOST_AT_ONCE)
        return true;
    v3d_arena *arena = &job->context->scratch;
    v3d_box box = v3d_box_widened(v3d_points_enclose(job->points, count), &job->reach);
    probe all = {.job = job, .cells = v3d_cells_of(arena, box, count, give_reach, job)};
    all.has_close = V3D_ZEROED(arena, bool, all.cells.count);
    v3d_share_tasks(job->context, all.cells.count, probe_cell, &all);
    return all.cells.count == 0 || memchr(all.has_close, true, all.cells.count);
}

static void find_clusters(clustering *job, uint32_t count)
{
    v3d_arena *arena = &job->context->scratch;
    v3d_box *boxes = V3D_NEW(arena, v3d_box, count);
    for (uint32_t i = 0; i < count; i++)
        boxes[i] = v3d_box_at(&job->points[i]);
    if (count > MOST_UNINDEXED) {
        job->index = v3d_index_build(job->context, boxes, count);
        job->united = V3D_NEW(arena, bool, job->index.node_count);
        join_within(job, 0);
        return;
    }
    for (uint32_t i = 0; i < count; i++)
        give_reach(job, i, &boxes[i]);
    v3d_boxes_each_pair(job->context, boxes, count, join_if_close, job);
}

static void merge_close(v3d_context *context, v3d_vec step, v3d_snapped *snapped)
{
    double tolerance = context->options.checks.snap_tol / V3D_TIE;
    if (tolerance <= fmin(step.c[0], fmin(step.c[1], step.c[2])))
        return; /* no two lattice points are that close */
    clustering job = {.context = context, .points = snapped->points, .step = step, .limit = tolerance * tolerance};
    for (int i = 0; i < 3; i++)
        job.reach.c[i] = (int64_t)fmin(tolerance / step.c[i] + 1, V3D_WIDEST_MARGIN);
    if (!may_have_clusters(&job, snapped->point_count))
        return;
    job.sets = v3d_sets_new(&context->scratch, snapped->point_count);
    find_clusters(&job, snapped->point_count);
    if (!job.changed)
        return;
    for (uint32_t i = 0; i < snapped->point_count; i++) {
        v3d_point *chosen = &snapped->points[v3d_sets_find(job.sets, i)];
        if (v3d_point_before(&snapped->points[i], chosen))
            *chosen = snapped->points[i];
    }
    for (uint32_t corner = 0; corner < snapped->corner_count; corner++)
        snapped->point_of[corner] = v3d_sets_find(job.sets, snapped->point_of[corner]);
}

v3d_snapped v3d_snap(v3d_context *context, const v3d_lattice *lattice, const v3d_shape *shape, v3d_range slots)
{
    v3d_arena *arena = &context->scratch;
    v3d_snapped snapped = {0};
    for (uint32_t slot = slots.first; slot < slots.end; slot++) {
        uint32_t face = v3d_shape_face(shape, slot);
        snapped.ring_count += v3d_range_size(v3d_range_at(&shape->face_ends, face));
        snapped.corner_count += v3d_range_size(v3d_shape_face_corners(shape, face));
    }
    snapped.points = V3D_NEW(arena, v3d_point, snapped.corner_count);
    snapped.point_of = V3D_NEW(arena, uint32_t, snapped.corner_count);
    v3d_mark mark = v3d_arena_mark(arena);
    merge_equal(arena, lattice, shape, slots, &snapped);
    V3D_ASSERT(snapped.point_count <= snapped.corner_count);
    v3d_arena_rewind(arena, mark);
    merge_close(context, lattice->step, &snapped);
    v3d_arena_rewind(arena, mark);
    return snapped;
}
