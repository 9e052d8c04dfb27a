/* Builds, checks the result, and tries the solids that do not fit again, with their neighbours and another reach. */
#include "base/sets.h"
#include "checks/validate.h"
#include "geometry/solids/body.h"
#include "topology/build/building.h"

typedef struct attempts {
    v3d_context *context;
    v3d_arena *arena; /* of the tables */
    v3d_selection all;
    v3d_partition *partition;
    v3d_arena *results;
    const char **misfits;
    uint32_t *clusters; /* of solids whose boxes meet */
} attempts;

static void add_singularities(v3d_arena *arena, const v3d_structure *it)
{
    for (int kind = 0; kind < 2; kind++)
        for (const v3d_keyed *at = it->singular[kind].items; at < it->singular[kind].items + it->singular[kind].count;
             at++)
            V3D_PUSH(arena, it->partition->rows[V3D_SINGULARITIES]) = (v3d_tuple){
                {(int64_t)at->key + 1, kind ? V3D_NULL_ID : at->item + 1, kind ? at->item + 1 : V3D_NULL_ID}};
}

static void blame(attempts *job, uint32_t solid, v3d_code code, const char *text, v3d_vec at)
{
    if (job->all.rungs[solid] + 1 < V3D_RUNGS)
        job->all.rungs[solid]++;
    else
        job->misfits[solid] =
            v3d_format(job->results, "%d %s once what is within the snap tolerance is joined: %s (near %s %s %s)",
                       (int)code, v3d_code_find((int)code)->title, text, v3d_fixed(at.c[0], 7).text,
                       v3d_fixed(at.c[1], 7).text, v3d_fixed(at.c[2], 3).text);
}

/* An error that concerns no volume is one of all. */
static void blame_volumes(attempts *job, const v3d_structure *it, const v3d_indices *solids)
{
    const v3d_table_error **blamed = v3d_structure_blame(it);
    bool is_placed = false;
    for (size_t i = 0; i < solids->count; i++)
        is_placed |= blamed[i + 1] != NULL;
    for (size_t i = 0; i < solids->count; i++) {
        const v3d_table_error *error = is_placed ? blamed[i + 1] : it->errors.items;
        if (error)
            blame(job, solids->items[i], error->code, error->text, error->at);
    }
}

/* The rules for a partition let a volume touch itself, and those for a solid do not. */
static bool is_still_valid(attempts *job, const v3d_structure *it, uint32_t volume, uint32_t solid)
{
    v3d_arena *scratch = &job->context->scratch;
    v3d_mark mark = v3d_arena_mark(scratch);
    v3d_verdict verdict = v3d_verdict_empty();
    v3d_row_view view = {v3d_volume_realise(it, scratch, volume, &(double){0}), job->partition->units, &verdict};
    v3d_validate_together(job->context, job->arena, &view, 1);
    const v3d_full_error *error = verdict.errors.items;
    if (error)
        blame(job, solid, error->base.code, error->detail,
              v3d_vec_make(error->base.location[0], error->base.location[1], error->base.location[2]));
    v3d_arena_rewind(scratch, mark);
    return !error;
}

/* For each solid of the selection. */
static const bool *find_moved(v3d_arena *arena, const v3d_building *joined, const v3d_selection *chosen)
{
    bool *has_moved = V3D_ZEROED(arena, bool, chosen->count);
    for (size_t face = 0, i = 0; face < joined->shell_of.count; face++) {
        while (chosen->solids->solid_ends.items[chosen->items[i]] <= joined->shell_of.items[face])
            i++;
        has_moved[i] |= joined->has_moved[face];
    }
    return has_moved;
}

/* Returns whether the partition of these solids passes. */
static bool attempt(attempts *job, const v3d_indices *solids)
{
    v3d_arena *scratch = &job->context->scratch;
    v3d_mark mark = v3d_arena_mark(scratch);
    v3d_selection chosen = job->all;
    chosen.items = solids->items;
    chosen.count = solids->count;
    v3d_arena_clear(job->arena);
    v3d_building joined = v3d_solids_fit(job->context, &chosen);
    const bool *has_moved = find_moved(job->arena, &joined, &chosen);
    v3d_building_write(job->arena, &joined, &chosen, job->partition);
    v3d_arena_rewind(scratch, mark);
    v3d_structure *it = v3d_structure_link(job->context, job->arena, job->partition);
    it->records = true;
    v3d_structure_check(it);
    add_singularities(job->arena, it);
    bool passes = it->errors.count == 0;
    if (!passes)
        blame_volumes(job, it, solids);
    for (uint32_t i = 0; i < solids->count && it->errors.count == 0; i++)
        passes &= !has_moved[i] || is_still_valid(job, it, i + 1, solids->items[i]);
    v3d_arena_rewind(scratch, mark);
    return passes;
}

static void join_pair(void *data, uint32_t a, uint32_t b)
{
    v3d_sets_join(data, a, b);
}

static uint32_t *find_clusters(const attempts *job)
{
    const v3d_solids *solids = job->all.solids;
    size_t count = solids->solid_ends.count;
    uint32_t *clusters = v3d_sets_new(&job->context->scratch, count);
    v3d_box *boxes = V3D_NEW(&job->context->scratch, v3d_box, count);
    v3d_point margin =
        v3d_steps_covering(V3D_JOINING_BOUND * job->context->options.checks.snap_tol, job->all.lattice->step);
    for (size_t solid = 0; solid < count; solid++) {
        v3d_range corners = v3d_solid_corners(solids, solid);
        for (uint32_t i = corners.first; i < corners.end; i++) {
            v3d_point point = v3d_lattice_point(job->all.lattice, solids->corners.items[i]);
            boxes[solid] = i == corners.first ? v3d_box_at(&point) : boxes[solid];
            v3d_box_add(&boxes[solid], &point);
        }
        boxes[solid] = v3d_box_widened(boxes[solid], &margin);
    }
    v3d_boxes_each_pair(job->context, boxes, (uint32_t)count, join_pair, clusters);
    return clusters;
}

/* Each cluster by itself, since the first block of rules that fails anywhere keeps the later ones from running. */
static void settle_clusters(attempts *job)
{
    v3d_arena *scratch = &job->context->scratch;
    size_t count = job->all.solids->solid_ends.count;
    job->clusters = job->clusters ? job->clusters : find_clusters(job);
    v3d_keys members = {0};
    for (uint32_t solid = 0; solid < count; solid++)
        V3D_PUSH(scratch, members) = (v3d_keyed){v3d_sets_find(job->clusters, solid), solid};
    v3d_keys_sort(&members);
    v3d_indices solids = {0};
    for (size_t first = 0, end; first < count; first = end) {
        end = v3d_keys_find(&members, members.items[first].key + 1);
        do {
            solids.count = 0;
            for (size_t i = first; i < end; i++)
                if (!job->misfits[members.items[i].item])
                    V3D_PUSH(scratch, solids) = members.items[i].item;
        } while (solids.count > 0 && !attempt(job, &solids));
    }
}

void v3d_partition_build(v3d_context *context, v3d_arena *tables, const v3d_solids *solids, v3d_arena *results,
                         const char **misfits, v3d_partition *partition)
{
    v3d_arena *scratch = &context->scratch;
    size_t count = solids->solid_ends.count;
    v3d_lattice lattice = v3d_solids_lattice(context, solids);
    attempts job = {context,   tables,  {solids, &lattice, .rungs = V3D_ZEROED(scratch, uint8_t, count)},
                    partition, results, misfits};
    for (v3d_indices left = {0};; left.count = 0) {
        for (uint32_t solid = 0; solid < count; solid++)
            if (!misfits[solid])
                V3D_PUSH(scratch, left) = solid;
        *partition = (v3d_partition){.units = solids->units};
        if (left.count == 0 || attempt(&job, &left))
            return;
        settle_clusters(&job);
    }
}
