/* Points that snap become one node, and edges are split where nodes lie on them or where they cross. */
#include "base/table.h"
#include "topology/build/building.h"

/* The edges so far, by their ends. */
typedef struct edges {
    v3d_arena *arena;
    v3d_indices ends;
    v3d_table table;
} edges;

static v3d_indices indices_new(v3d_arena *arena, size_t capacity)
{
    return (v3d_indices){V3D_NEW(arena, uint32_t, capacity), 0, capacity};
}

static edges edges_new(v3d_arena *arena, size_t most)
{
    return (edges){arena, indices_new(arena, 2 * most), v3d_table_new(arena, most)};
}

static uint32_t use_of(edges *all, uint32_t from, uint32_t to)
{
    uint32_t low = from < to ? from : to, high = from < to ? to : from;
    size_t slot = v3d_table_first(&all->table, (uint64_t)low << 32 | high);
    for (uint32_t use; (use = all->table.slots[slot]) != V3D_NONE; slot = v3d_table_next(&all->table, slot))
        if (all->ends.items[use] == low && all->ends.items[use + 1] == high)
            return use + (from > to);
    all->table.slots[slot] = (uint32_t)all->ends.count;
    V3D_PUSH(all->arena, all->ends) = low;
    V3D_PUSH(all->arena, all->ends) = high;
    return all->table.slots[slot] + (from > to);
}

/* Renumbers the places, of which only the first of each cluster stays. */
static uint32_t *merge_places(v3d_context *context, const v3d_units *units, v3d_vecs *places)
{
    uint32_t *node_of = v3d_places_snap(context, units, places);
    v3d_vecs kept = {0};
    for (uint32_t i = 0; i < places->count; i++) {
        bool is_first = node_of[i] == i;
        node_of[i] = is_first ? (uint32_t)kept.count : node_of[node_of[i]];
        if (is_first)
            V3D_PUSH(&context->scratch, kept) = places->items[i];
    }
    *places = kept;
    return node_of;
}

/* A ring that snapping has shrunk to a line is left out, and with an outer ring its face. */
static void add_face(v3d_building *job, const v3d_solids *solids, uint32_t face, const uint32_t *node_of,
                     uint32_t skipped, edges *found)
{
    v3d_complex *all = &job->all;
    v3d_range rings = v3d_range_at(&solids->face_ends, face);
    for (uint32_t ring = rings.first; ring < rings.end; ring++) {
        v3d_range corners = v3d_range_at(&solids->ring_ends, ring);
        size_t before = all->uses.count;
        for (uint32_t i = corners.first; i < corners.end; i++) {
            uint32_t from = node_of[i - skipped], to = node_of[v3d_ring_next(corners, i) - skipped];
            if (from != to)
                V3D_PUSH(all->arena, all->uses) = use_of(found, from, to);
        }
        all->uses.count = all->uses.count - before >= 3 ? all->uses.count : before;
        if (all->uses.count > before)
            V3D_PUSH(all->arena, all->ring_ends) = (uint32_t)all->uses.count;
        else if (ring == rings.first)
            return;
    }
    V3D_PUSH(all->arena, all->face_ends) = (uint32_t)all->ring_ends.count;
}

static void add_crossing(void *data, uint32_t a, uint32_t b)
{
    v3d_building *job = data;
    v3d_vec at;
    if (v3d_edges_cross(&job->all, a, b, &at))
        V3D_PUSH(job->all.arena, job->places) = v3d_complex_source(&job->all, at);
}

/* The nodes keep their numbers, as they come first and are apart. */
static void add_crossings(v3d_building *job, const v3d_units *units)
{
    v3d_complex *all = &job->all;
    size_t before = job->places.count;
    v3d_boxes_each_pair(all->context, v3d_edge_boxes(all), (uint32_t)all->ends.count / 2, add_crossing, job);
    if (job->places.count == before)
        return;
    const uint32_t *first = v3d_places_snap(all->context, units, &job->places);
    size_t count = job->places.count;
    job->places.count = before;
    for (size_t i = before; i < count; i++) {
        if (first[i] == i) {
            job->places.items[job->places.count++] = job->places.items[i];
            V3D_PUSH(all->arena, all->points) =
                v3d_vec_scaled(v3d_vec_minus(job->places.items[i], all->origin), all->unit);
        }
    }
}

/* For each edge, the nodes on it in order, with its ends. */
static void find_chains(const v3d_complex *all, v3d_indices *nodes, v3d_indices *chain_ends)
{
    v3d_box *boxes = V3D_NEW(all->arena, v3d_box, all->points.count);
    for (size_t i = 0; i < all->points.count; i++)
        boxes[i] = v3d_segment_box(all, all->points.items[i], all->points.items[i]);
    v3d_index index = v3d_index_build(all->context, boxes, (uint32_t)all->points.count);
    v3d_indices near = {0};
    v3d_keys along = {0};
    for (uint32_t use = 0; use < all->ends.count; use += 2) {
        v3d_vec from = v3d_use_start(all, use), to = v3d_use_start(all, use + 1);
        v3d_box box = v3d_segment_box(all, from, to);
        near.count = along.count = 0;
        v3d_index_search(all->arena, &index, &box, &near);
        for (size_t i = 0; i < near.count; i++) {
            double share;
            bool is_end = near.items[i] == all->ends.items[use] || near.items[i] == all->ends.items[use + 1];
            if (v3d_segment_distance(from, to, all->points.items[near.items[i]], &share) < all->reach &&
                (is_end || (share > 0 && share < 1)))
                V3D_PUSH(all->arena, along) = (v3d_keyed){(uint64_t)(share * 0x1p60), near.items[i]};
        }
        v3d_keys_sort(&along);
        for (size_t i = 0; i < along.count; i++)
            V3D_PUSH(all->arena, *nodes) = along.items[i].item;
        V3D_PUSH(all->arena, *chain_ends) = (uint32_t)nodes->count;
        v3d_context_poll(all->context);
    }
}

static void split_edges(v3d_complex *all)
{
    v3d_indices nodes = indices_new(all->arena, all->ends.count), uses = indices_new(all->arena, all->uses.count);
    v3d_indices chain_ends = indices_new(all->arena, all->ends.count / 2);
    find_chains(all, &nodes, &chain_ends);
    edges found = edges_new(all->arena, nodes.count);
    for (uint32_t ring = 0, at = 0; ring < all->ring_ends.count; ring++) {
        for (; at < all->ring_ends.items[ring]; at++) {
            uint32_t use = all->uses.items[at];
            v3d_range chain = v3d_range_at(&chain_ends, use / 2);
            for (uint32_t i = 1; i < v3d_range_size(chain); i++) {
                uint32_t end = use & 1 ? chain.end - i : chain.first + i;
                V3D_PUSH(all->arena, uses) = use_of(&found, nodes.items[end - 1], nodes.items[end]) ^ (use & 1);
            }
        }
        all->ring_ends.items[ring] = (uint32_t)uses.count;
    }
    all->uses = uses;
    all->ends = found.ends;
}

v3d_building v3d_solids_node(v3d_context *context, const v3d_solids *solids, const char *const *misfits)
{
    v3d_arena *arena = &context->scratch;
    v3d_building job = {0};
    uint32_t *skipped = V3D_NEW(arena, uint32_t, solids->solid_ends.count); /* corners of misfits before it */
    V3D_RESERVE(arena, job.places, solids->corners.count);
    for (size_t solid = 0; solid < solids->solid_ends.count; solid++) {
        v3d_range corners = v3d_range_below(
            &solids->ring_ends,
            v3d_range_below(&solids->face_ends,
                            v3d_range_below(&solids->shell_ends, v3d_range_at(&solids->solid_ends, solid))));
        skipped[solid] = corners.first - (uint32_t)job.places.count;
        for (uint32_t i = corners.first; i < corners.end && !misfits[solid]; i++)
            V3D_PUSH(arena, job.places) = solids->corners.items[i];
    }
    edges found = edges_new(arena, job.places.count);
    const uint32_t *node_of = merge_places(context, &solids->units, &job.places);
    job.all = v3d_complex_new(context, &solids->units, &job.places);
    for (uint32_t solid = 0; solid < solids->solid_ends.count; solid++) {
        v3d_range shells = v3d_range_at(&solids->solid_ends, solid);
        for (uint32_t shell = shells.first; shell < shells.end && !misfits[solid]; shell++) {
            v3d_range faces = v3d_range_at(&solids->shell_ends, shell);
            for (uint32_t face = faces.first; face < faces.end; face++)
                add_face(&job, solids, face, node_of, skipped[solid], &found);
            while (job.shell_of.count < job.all.face_ends.count)
                V3D_PUSH(arena, job.shell_of) = shell;
        }
    }
    job.all.ends = found.ends;
    if (job.places.count > 0) {
        add_crossings(&job, &solids->units);
        split_edges(&job.all);
    }
    return job;
}
