/* The verdicts on a partition, as a source. */
#include "output/topology/topology.h"

typedef struct verdicts {
    v3d_topology_job *job;
    v3d_batch all; /* in an arena of its own */
} verdicts;

static void check(void *data)
{
    verdicts *found = data;
    const char *refusal = v3d_partition_check(found->job->context, &found->job->partition, &found->all);
    if (refusal)
        V3D_TOPOLOGY_FAIL(found->job, V3D_WRONG_INPUT_PARAMETERS, "%s", refusal);
    v3d_arena_clear(&found->job->context->scratch);
}

static void check_into_batch(void *data)
{
    verdicts *found = data;
    v3d_status status = v3d_arena_try(&found->all.arena, NULL, check, found);
    if (status != V3D_OK)
        v3d_arena_abandon(&found->job->arena, status);
}

/* Passes may run at once, so each gets its own copy of the rows. */
static bool read_verdicts(v3d_source *source, v3d_cursor *cursor, v3d_batch *batch)
{
    const v3d_batch *all = &((verdicts *)source->state)->all;
    for (; cursor->offset < all->features.count && batch->features.count < 1024; cursor->offset++) {
        v3d_feature *feature = v3d_batch_add_feature(batch);
        *feature = all->features.items[cursor->offset];
        feature->rows.items = v3d_arena_copy(&batch->arena, feature->rows.items, 1, sizeof(v3d_row));
    }
    return cursor->offset < all->features.count;
}

static void close_verdicts(v3d_source *source)
{
    v3d_topology_end(((verdicts *)source->state)->job);
    v3d_arena_free(&((verdicts *)source->state)->all.arena);
}

void v3d_topology_open_verdicts(v3d_dataset *dataset)
{
    verdicts *found = V3D_ZEROED(&dataset->arena, verdicts, 1);
    v3d_source *source = dataset->native = v3d_source_new(dataset->format);
    if (!source)
        v3d_arena_abandon(&dataset->arena, V3D_OUT_OF_MEMORY);
    found->job = v3d_topology_begin(&(v3d_request){dataset->options});
    source->state = found;
    source->read = read_verdicts;
    source->close = close_verdicts;
    source->keeps_axes = true;
    v3d_topology_read(found->job, dataset);
    v3d_topology_try(found->job, check_into_batch, found);
    source->crs = found->job->crs;
    for (size_t i = 0; i < found->job->notices.count; i++)
        V3D_PUSH(&dataset->arena, dataset->notices) = found->job->notices.items[i];
}
