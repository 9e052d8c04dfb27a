/* What one thread needs to run checks. */
#ifndef V3D_MODEL_CONTEXT_H
#define V3D_MODEL_CONTEXT_H

#include "base/arena.h"
#include "model/options.h"

struct v3d_context {
    v3d_arena scratch;
    v3d_arena brief; /* see v3d_context_brief */
    v3d_arena nets;  /* see v3d_context_nets */
    v3d_options options;
    struct GEOSContextHandle_HS *geos; /* made on first use */
    bool (*should_stop)(void *data);
    void *stop_data;
    size_t threads;      /* that one large geometry may use; 0 where the caller has not allowed any */
    bool is_cancelled;   /* by any thread */
    uint64_t polls_left; /* 0 for no limit. Work is bounded by this and not by time, so that results repeat */
    char message[V3D_MESSAGE_SIZE];
};

/* Abandons the work if the caller has asked for that. Every loop that can take long calls it. */
static inline void v3d_context_poll(v3d_context *context)
{
    if ((context->polls_left && --context->polls_left == 0) ||
        __atomic_load_n(&context->is_cancelled, __ATOMIC_RELAXED) ||
        (context->should_stop && context->should_stop(context->stop_data)))
        v3d_arena_abandon(&context->scratch, V3D_INTERRUPTED);
}

/* An empty arena for one round of a loop whose results grow in the scratch arena. The next call empties it again. */
static inline v3d_arena *v3d_context_brief(v3d_context *context)
{
    v3d_arena_clear(&context->brief);
    context->brief.escape = context->scratch.escape;
    return &context->brief;
}

/* Likewise, for geometry that is changed in many steps, each of which rewinds the scratch arena. */
static inline v3d_arena *v3d_context_nets(v3d_context *context)
{
    v3d_arena_clear(&context->nets);
    context->nets.escape = context->scratch.escape;
    return &context->nets;
}

struct GEOSContextHandle_HS *v3d_context_geos(v3d_context *context);

#endif
