#include "model/context.h"

#include <geos_c.h>

#include <bound_geos.h>

const char *v3d_version(void)
{
    return V3D_VERSION;
}

v3d_context *v3d_context_new(const v3d_allocator *allocator)
{
    v3d_allocator chosen = allocator ? *allocator : (v3d_allocator){0};
    v3d_context *context = v3d_allocate(&chosen, sizeof *context);
    if (context)
        *context = (v3d_context){.scratch.allocator = chosen,
                                 .brief.allocator = chosen,
                                 .nets.allocator = chosen,
                                 .options = v3d_options_default()};
    return context;
}

void v3d_context_free(v3d_context *context)
{
    if (!context)
        return;
    if (context->geos)
        GEOS_finish_r(context->geos);
    v3d_arena_free(&context->nets);
    v3d_arena_free(&context->brief);
    v3d_arena_free(&context->scratch);
    v3d_allocator allocator = context->scratch.allocator;
    v3d_release(&allocator, context);
}

v3d_status v3d_context_set_option(v3d_context *context, const char *name, const char *value)
{
    if (!context || !name || !value)
        return V3D_BAD_ARGUMENT;
    return v3d_options_set(&context->options, name, value, context->message) ? V3D_OK : V3D_BAD_ARGUMENT;
}

const char *v3d_context_message(const v3d_context *context)
{
    return context->message;
}

void v3d_context_set_interrupt(v3d_context *context, bool (*should_stop)(void *data), void *data)
{
    context->should_stop = should_stop;
    context->stop_data = data;
}

void v3d_context_cancel(v3d_context *context)
{
    __atomic_store_n(&context->is_cancelled, true, __ATOMIC_RELAXED);
}

GEOSContextHandle_t v3d_context_geos(v3d_context *context)
{
    if (!context->geos)
        context->geos = GEOS_init_r();
    if (!context->geos)
        v3d_arena_abandon(&context->scratch, V3D_OUT_OF_MEMORY);
    return context->geos;
}
