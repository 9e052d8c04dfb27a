#include "pipeline/pipeline.h"

#include "checks/delivery/delivery.h"
#include "checks/validate.h"
#include "crs/axes.h"
#include "repair/repair.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

typedef struct slot {
    v3d_batch batch;
    v3d_status status;
    bool done;
} slot;

typedef struct worker {
    v3d_pipeline *pipeline;
    v3d_context *context;
    v3d_decoder decoder;
    v3d_batch *batch;
    pthread_t thread;
} worker;

struct v3d_pipeline {
    v3d_source *source;
    v3d_request request;
    v3d_cursor cursor;
    bool has_more, has_ended;
    slot *slots;
    size_t slot_count;
    size_t released, handed, claimed, read; /* how many batches have come this far */
    worker *workers;                        /* the first is the caller's thread */
    size_t worker_count, started;
    pthread_mutex_t lock; /* guards `claimed`, `read` and `done` */
    pthread_cond_t work_ready, work_done;
    atomic_bool stopping;
    v3d_notice out_of_memory;
    pid_t process;
    v3d_batch orphaned;
};

/* A forked child has none of the workers, and what they held may be half changed. */
static bool is_orphaned(const v3d_pipeline *pipeline)
{
    return pipeline->started > 1 && getpid() != pipeline->process;
}

static bool should_stop(void *data)
{
    v3d_pipeline *pipeline = data;
    return atomic_load_explicit(&pipeline->stopping, memory_order_relaxed) ||
           (pipeline->request.should_stop && pipeline->request.should_stop(pipeline->request.stop_data));
}

/* The checks may find input that the reader let through, such as NaN. The user must hear of that too. */
static void notify_of_bad_input(v3d_batch *batch, const v3d_feature *feature)
{
    for (const v3d_row *row = feature->rows.items; row < feature->rows.items + feature->rows.count; row++) {
        const v3d_full_error *error = row->verdict.errors.items;
        if (row->shape && error && error->base.code >= V3D_INVALID_INPUT_FILE &&
            error->base.code != V3D_EMPTY_PRIMITIVE)
            v3d_notify(&batch->arena, &batch->notices, V3D_BROKEN_OBJECT, error->base.code, "%s '%s': %s",
                       row->object->type, row->object->id, error->detail);
    }
}

static void compare_volumes(v3d_batch *batch, const v3d_feature *feature, v3d_amount allowed)
{
    for (const v3d_row *row = feature->rows.items; row < feature->rows.items + feature->rows.count; row++) {
        double tolerance = allowed.is_percentage ? allowed.value * row->stated_volume / 100 : allowed.value;
        if (row->stated_volume > 0 && fabs(row->verdict.volume - row->stated_volume) > tolerance * V3D_TIE)
            v3d_notify(&batch->arena, &batch->notices, V3D_WARNING, 0,
                       "%s '%s': its volume is stated as %s m³, but is %s m³", row->object->type, row->object->id,
                       v3d_fixed(row->stated_volume, 3).text, v3d_fixed(row->verdict.volume, 3).text);
    }
}

static void judge_feature(v3d_context *context, const v3d_request *request, v3d_batch *batch, size_t number,
                          v3d_host *host)
{
    const v3d_options *options = &context->options;
    v3d_feature *feature = &batch->features.items[number];
    v3d_validate_feature(context, &batch->arena, feature);
    if (options->repair.is_wanted)
        v3d_repair_feature(context, &batch->arena, feature);
    if (v3d_wants_rules(options))
        v3d_apply_rules(context, request, batch, number, host);
    if (options->repair.is_wanted && v3d_wants_rule(options, V3D_SURFACE_WRONG_DIRECTION))
        v3d_repair_directions(options, &batch->arena, feature);
}

static void decode_and_validate(void *data)
{
    worker *self = data;
    const v3d_source *source = self->pipeline->source;
    v3d_batch *batch = self->batch;
    if (source->decode)
        source->decode(source, &self->decoder, batch);
    v3d_arena_clear(&self->context->scratch);
    if (!source->is_placed)
        v3d_georeference(source, &self->pipeline->request.options, batch);
    v3d_host host = {0};
    for (size_t i = 0; i < batch->features.count && self->pipeline->request.verdicts; i++) {
        if (!batch->features.items[i].is_judged)
            judge_feature(self->context, &self->pipeline->request, batch, i, &host);
        notify_of_bad_input(batch, &batch->features.items[i]);
        compare_volumes(batch, &batch->features.items[i], self->pipeline->request.options.between.volume_tol);
    }
}

/* Called with the lock held, which it gives up while it works. */
static void work_on_next(worker *self)
{
    v3d_pipeline *pipeline = self->pipeline;
    slot *at = &pipeline->slots[pipeline->claimed++ % pipeline->slot_count];
    pthread_mutex_unlock(&pipeline->lock);
    self->batch = &at->batch;
    if (at->status == V3D_OK)
        at->status = v3d_arena_try(&self->context->scratch, &at->batch.arena, decode_and_validate, self);
    v3d_arena_clear(&self->context->scratch);
    pthread_mutex_lock(&pipeline->lock);
    at->done = true;
    pthread_cond_signal(&pipeline->work_done);
}

static void *run_worker(void *data)
{
    worker *self = data;
    v3d_pipeline *pipeline = self->pipeline;
    pthread_mutex_lock(&pipeline->lock);
    while (!atomic_load(&pipeline->stopping)) {
        if (pipeline->claimed < pipeline->read)
            work_on_next(self);
        else
            pthread_cond_wait(&pipeline->work_ready, &pipeline->lock);
    }
    pthread_mutex_unlock(&pipeline->lock);
    return NULL;
}

/* Threads start as work appears, so that a small file costs none. If one cannot start, the others do its share. */
static bool start_worker(v3d_pipeline *pipeline)
{
    worker *added = &pipeline->workers[pipeline->started];
    added->pipeline = pipeline;
    added->context = v3d_context_new(NULL);
    if (added->context) {
        added->context->options = pipeline->request.options;
        added->context->threads = v3d_thread_count(&pipeline->request.options);
        v3d_context_set_interrupt(added->context, should_stop, pipeline);
        added->decoder = (v3d_decoder){.request = &pipeline->request, .scratch = &added->context->scratch};
    }
    if (!added->context || (pipeline->started > 0 && pthread_create(&added->thread, NULL, run_worker, added) != 0)) {
        v3d_context_free(added->context);
        pipeline->worker_count = pipeline->started;
        return false;
    }
    pipeline->started++;
    return true;
}

v3d_pipeline *v3d_pipeline_start(v3d_source *source, const v3d_request *request, v3d_cursor from)
{
    v3d_pipeline *pipeline = calloc(1, sizeof *pipeline);
    if (!pipeline)
        return NULL;
    pipeline->process = getpid();
    pipeline->source = source;
    pipeline->request = *request;
    pipeline->cursor = from;
    pipeline->has_more = !v3d_notices_are_fatal(&source->notices);
    pipeline->worker_count = v3d_thread_count(&request->options);
    pipeline->slot_count = pipeline->worker_count == 1 ? 1 : 2 * pipeline->worker_count + 4;
    pipeline->slots = calloc(pipeline->slot_count, sizeof *pipeline->slots);
    pipeline->workers = calloc(pipeline->worker_count, sizeof *pipeline->workers);
    pipeline->out_of_memory = (v3d_notice){V3D_BROKEN_FILE, V3D_LIMIT_EXCEEDED, "there is not enough memory"};
    pthread_mutex_init(&pipeline->lock, NULL);
    pthread_cond_init(&pipeline->work_ready, NULL);
    pthread_cond_init(&pipeline->work_done, NULL);
    if (pipeline->slots && pipeline->workers && start_worker(pipeline))
        return pipeline;
    v3d_pipeline_stop(pipeline);
    return NULL;
}

static void read_batch(void *data)
{
    v3d_pipeline *pipeline = data;
    v3d_batch *batch = &pipeline->slots[pipeline->read % pipeline->slot_count].batch;
    batch->start = pipeline->cursor;
    batch->progress = -1;
    pipeline->has_more = pipeline->source->read(pipeline->source, &pipeline->cursor, batch);
}

static void read_ahead(v3d_pipeline *pipeline)
{
    while (pipeline->has_more && pipeline->read - pipeline->released < pipeline->slot_count && !should_stop(pipeline)) {
        v3d_source *source = pipeline->source;
        if (pipeline->handed < pipeline->read && source->would_wait && source->would_wait(source, &pipeline->cursor))
            break;
        slot *at = &pipeline->slots[pipeline->read % pipeline->slot_count];
        at->status = v3d_arena_try(&at->batch.arena, &source->arena, read_batch, pipeline);
        pipeline->has_more &= at->status == V3D_OK;
        if (pipeline->has_more && pipeline->started < pipeline->worker_count)
            start_worker(pipeline);
        pthread_mutex_lock(&pipeline->lock);
        at->done = false;
        pipeline->read++;
        pthread_cond_signal(&pipeline->work_ready);
        pthread_mutex_unlock(&pipeline->lock);
    }
}

static void empty_batch(v3d_pipeline *pipeline, v3d_batch *batch)
{
    if (pipeline->source->release)
        pipeline->source->release(pipeline->source, batch);
    v3d_arena_clear(&batch->arena);
    *batch = (v3d_batch){.arena = batch->arena};
}

static void release_oldest(v3d_pipeline *pipeline)
{
    empty_batch(pipeline, &pipeline->slots[pipeline->released++ % pipeline->slot_count].batch);
}

void v3d_pipeline_abandon(v3d_pipeline *pipeline, v3d_batch *batch)
{
    empty_batch(pipeline, batch);
    batch->notices = (v3d_notices){&pipeline->out_of_memory, 1, 1};
    pipeline->has_ended = true;
}

v3d_batch *v3d_pipeline_next(v3d_pipeline *pipeline)
{
    if (pipeline->has_ended)
        return NULL;
    if (is_orphaned(pipeline)) {
        static v3d_notice cause = {V3D_BROKEN_FILE, V3D_UNKNOWN_ERROR, "reading began before a fork; open it again"};
        pipeline->orphaned.notices = (v3d_notices){&cause, 1, 1};
        pipeline->has_ended = true;
        return &pipeline->orphaned;
    }
    if (pipeline->released < pipeline->handed)
        release_oldest(pipeline);
    read_ahead(pipeline);
    if (pipeline->handed == pipeline->read || should_stop(pipeline))
        return NULL;

    slot *at = &pipeline->slots[pipeline->handed++ % pipeline->slot_count];
    pthread_mutex_lock(&pipeline->lock);
    while (!at->done) {
        if (pipeline->claimed < pipeline->read)
            work_on_next(&pipeline->workers[0]);
        else
            pthread_cond_wait(&pipeline->work_done, &pipeline->lock);
    }
    pthread_mutex_unlock(&pipeline->lock);
    if (at->status == V3D_OUT_OF_MEMORY)
        v3d_pipeline_abandon(pipeline, &at->batch);
    pipeline->has_ended = at->status != V3D_OK || v3d_notices_are_fatal(&at->batch.notices);
    return at->status == V3D_INTERRUPTED ? NULL : &at->batch;
}

void v3d_pipeline_stop(v3d_pipeline *pipeline)
{
    if (!pipeline || is_orphaned(pipeline))
        return;
    pthread_mutex_lock(&pipeline->lock);
    atomic_store(&pipeline->stopping, true);
    pthread_cond_broadcast(&pipeline->work_ready);
    pthread_mutex_unlock(&pipeline->lock);
    for (size_t i = 0; i < pipeline->started; i++) {
        worker *ended = &pipeline->workers[i];
        if (i > 0)
            pthread_join(ended->thread, NULL);
        if (ended->decoder.free_tools)
            ended->decoder.free_tools(ended->decoder.tools);
        v3d_context_free(ended->context);
    }
    while (pipeline->released < pipeline->read)
        release_oldest(pipeline);
    for (size_t i = 0; i < pipeline->slot_count && pipeline->slots; i++)
        v3d_arena_free(&pipeline->slots[i].batch.arena);
    pthread_cond_destroy(&pipeline->work_done);
    pthread_cond_destroy(&pipeline->work_ready);
    pthread_mutex_destroy(&pipeline->lock);
    free(pipeline->workers);
    free(pipeline->slots);
    free(pipeline);
}
