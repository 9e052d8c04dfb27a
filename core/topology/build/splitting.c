/* Where neighbours share a wall in part, both faces are cut, so that the part has the same edges in each. */
#include "topology/build/building.h"

typedef struct splitting {
    v3d_building *job;
    v3d_keys cuts; /* edges, by face */
    v3d_complex pieces;
    v3d_indices shell_of;
    uint32_t *position; /* for each point: where the loop in hand leaves it, plus 1 */
} splitting;

static void find_cuts(void *data, uint32_t a, uint32_t b)
{
    splitting *work = data;
    const v3d_complex *all = &work->job->all;
    if (work->job->shell_of.items[a] == work->job->shell_of.items[b] ||
        v3d_vec_dot(all->slabs[a].normal, all->slabs[b].normal) > -0.99)
        return;
    for (int turn = 0; turn < 2; turn++) {
        uint32_t face = turn ? a : b;
        v3d_range uses = v3d_face_uses(all, turn ? b : a);
        for (const uint32_t *use = all->uses.items + uses.first; use < all->uses.items + uses.end; use++)
            if (v3d_face_holds_segment(all, face, v3d_use_start(all, *use), v3d_use_start(all, *use ^ 1), 0))
                V3D_PUSH(all->arena, work->cuts) = (v3d_keyed){face, *use / 2};
    }
}

typedef V3D_LIST(v3d_indices) rings;

/* A loop may pass a node twice, and a ring may not. What closes with two edges was a loose end. */
static void unwind(splitting *work, const uint32_t *uses, uint32_t count, rings *found)
{
    const v3d_complex *all = &work->job->all;
    v3d_indices open = {0};
    for (uint32_t i = 0; i < count; i++) {
        V3D_PUSH(all->arena, open) = uses[i];
        work->position[all->ends.items[uses[i]]] = (uint32_t)open.count;
        uint32_t start = work->position[all->ends.items[uses[i] ^ 1]];
        if (start == 0)
            continue;
        size_t size = open.count - (start - 1);
        if (size >= 3)
            V3D_PUSH(all->arena, *found) =
                (v3d_indices){v3d_arena_copy(all->arena, open.items + start - 1, size, sizeof(uint32_t)), size};
        while (open.count >= start)
            work->position[all->ends.items[open.items[--open.count]]] = 0;
    }
    while (open.count > 0)
        work->position[all->ends.items[open.items[--open.count]]] = 0;
}

static void add_ring(splitting *work, const uint32_t *uses, size_t count)
{
    for (size_t i = 0; i < count; i++)
        V3D_PUSH(work->pieces.arena, work->pieces.uses) = uses[i];
    V3D_PUSH(work->pieces.arena, work->pieces.ring_ends) = (uint32_t)work->pieces.uses.count;
}

static void end_piece(splitting *work, uint32_t face)
{
    V3D_PUSH(work->pieces.arena, work->pieces.face_ends) = (uint32_t)work->pieces.ring_ends.count;
    V3D_PUSH(work->pieces.arena, work->shell_of) = work->job->shell_of.items[face];
}

/* The rings that run counterclockwise come first. More than one of them is left for the check to find. */
static void add_regions(splitting *work, uint32_t face, const v3d_indices *edges)
{
    const v3d_complex *all = &work->job->all;
    v3d_regions regions = v3d_face_cut(all, face, edges->items, edges->count);
    rings *found = V3D_ZEROED(all->arena, rings, regions.count);
    for (size_t loop = 0; loop < regions.loop_ends.count; loop++) {
        v3d_range uses = v3d_range_at(&regions.loop_ends, loop);
        if (regions.region_of.items[loop] != V3D_NONE)
            unwind(work, regions.uses.items + uses.first, v3d_range_size(uses), &found[regions.region_of.items[loop]]);
    }
    for (const rings *region = found; region < found + regions.count; region++) {
        for (int inner = 0; inner < 2; inner++)
            for (size_t i = 0; i < region->count; i++)
                if ((v3d_loop_area(all, face, region->items[i].items, region->items[i].count) < 0) == inner)
                    add_ring(work, region->items[i].items, region->items[i].count);
        if (region->count > 0)
            end_piece(work, face);
    }
}

void v3d_building_split_faces(v3d_building *job)
{
    v3d_complex *all = &job->all;
    v3d_complex_measure(all);
    splitting work = {job,
                      .pieces = {all->context, all->arena, all->reach, all->origin, all->unit, all->points, all->ends},
                      .position = V3D_ZEROED(all->arena, uint32_t, all->points.count)};
    v3d_boxes_each_pair(all->context, v3d_face_boxes(all), (uint32_t)all->face_ends.count, find_cuts, &work);
    v3d_keys_sort(&work.cuts);
    v3d_indices edges = {0};
    for (uint32_t face = 0, next = 0; face < all->face_ends.count; face++) {
        for (edges.count = 0; next < work.cuts.count && work.cuts.items[next].key == face; next++)
            if (edges.count == 0 || V3D_LAST(edges) != work.cuts.items[next].item)
                V3D_PUSH(all->arena, edges) = work.cuts.items[next].item;
        if (edges.count > 0) {
            add_regions(&work, face, &edges);
            continue;
        }
        v3d_range own = v3d_range_at(&all->face_ends, face);
        for (uint32_t ring = own.first; ring < own.end; ring++)
            add_ring(&work, all->uses.items + v3d_range_at(&all->ring_ends, ring).first,
                     v3d_range_size(v3d_range_at(&all->ring_ends, ring)));
        end_piece(&work, face);
    }
    *all = work.pieces;
    job->shell_of = work.shell_of;
    v3d_complex_measure(all);
}
