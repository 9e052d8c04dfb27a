#include "model/cores.h"

#include <pthread.h>
#include <stdatomic.h>

typedef struct team {
    const v3d_context *leader;
    v3d_task *task;
    void *data;
    size_t count;
    atomic_size_t next;
} team;

typedef struct worker {
    team *team;
    size_t number;
    v3d_context *context;
    v3d_status status;
    pthread_t thread;
} worker;

static void take_tasks(void *data)
{
    const worker *self = data;
    for (size_t i; (i = atomic_fetch_add(&self->team->next, 1)) < self->team->count;) {
        v3d_arena_clear(&self->context->scratch);
        self->team->task(self->team->data, self->context, self->number, i);
    }
}

static void *run_worker(void *data)
{
    worker *self = data;
    const v3d_context *leader = self->team->leader;
    self->context = v3d_context_new(NULL);
    self->status = V3D_OUT_OF_MEMORY;
    if (self->context) {
        self->context->options = leader->options;
        v3d_context_set_interrupt(self->context, leader->should_stop, leader->stop_data);
        self->status = v3d_arena_try(&self->context->scratch, NULL, take_tasks, self);
    }
    if (self->status != V3D_OK)
        atomic_store(&self->team->next, self->team->count);
    v3d_context_free(self->context);
    return NULL;
}

void v3d_run_tasks(v3d_context *context, size_t threads, size_t count, v3d_task *task, void *data)
{
    team all = {context, task, data, count};
    worker *workers = V3D_NEW(&context->scratch, worker, threads);
    size_t started = 1;
    for (size_t i = 0; i < threads; i++)
        workers[i] = (worker){&all, i};
    while (started < threads && started < count &&
           pthread_create(&workers[started].thread, NULL, run_worker, &workers[started]) == 0)
        started++;
    run_worker(workers);
    for (size_t i = 1; i < started; i++)
        pthread_join(workers[i].thread, NULL);
    for (size_t i = 0; i < started; i++)
        if (workers[i].status != V3D_OK)
            v3d_arena_abandon(&context->scratch, workers[i].status);
}

/* Work that is bounded by polls must count them all. */
void v3d_share_tasks(v3d_context *context, size_t count, v3d_task *task, void *data)
{
    if (context->threads > 1 && !context->polls_left) {
        v3d_run_tasks(context, context->threads, count, task, data);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        v3d_mark mark = v3d_arena_mark(&context->scratch);
        task(data, context, 0, i);
        v3d_arena_rewind(&context->scratch, mark);
    }
}
