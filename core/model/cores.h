/* Many tasks of one kind, on several cores. */
#ifndef V3D_MODEL_CORES_H
#define V3D_MODEL_CORES_H

#include "model/context.h"

/* It may allocate from the scratch arena of `context`, which is its thread's own, and is emptied afterwards. */
typedef void v3d_task(void *data, v3d_context *context, size_t thread, size_t number);

/*
 * Runs the tasks below `count` on at most `threads` threads, with the options and the interrupt of `context`. If one is
 * abandoned, so is the caller, once all threads have ended.
 */
void v3d_run_tasks(v3d_context *context, size_t threads, size_t count, v3d_task *task, void *data);

/* The same on as many as one geometry may use. Where that is one, they run in `context` itself. */
void v3d_share_tasks(v3d_context *context, size_t count, v3d_task *task, void *data);

#endif
