#include "model/source.h"
#include "base/secrets.h"

void v3d_notify(v3d_arena *arena, v3d_notices *notices, v3d_severity severity, v3d_code code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *text = v3d_hide_secrets(v3d_format_list(arena, format, arguments));
    va_end(arguments);
    V3D_PUSH(arena, *notices) = (v3d_notice){severity, code, text};
}

void v3d_fail(v3d_failure *failure, v3d_code code, const char *format, ...)
{
    V3D_ASSERT(code != 0);
    if (v3d_has_failed(failure))
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(failure->text, sizeof failure->text, format, arguments);
    va_end(arguments);
    failure->code = code;
}

void v3d_keep_first_cause(v3d_arena *arena, const char **cause, v3d_code *kept, v3d_code code, const char *format, ...)
{
    if (*cause)
        return;
    va_list arguments;
    va_start(arguments, format);
    *cause = v3d_format_list(arena, format, arguments);
    *kept = code;
    va_end(arguments);
}

bool v3d_notices_are_fatal(const v3d_notices *notices)
{
    for (size_t i = 0; i < notices->count; i++)
        if (notices->items[i].severity == V3D_BROKEN_FILE)
            return true;
    return false;
}

v3d_feature *v3d_batch_add_feature(v3d_batch *batch)
{
    V3D_PUSH(&batch->arena, batch->features) = (v3d_feature){0};
    return &V3D_LAST(batch->features);
}

void v3d_batch_reject(v3d_batch *batch, v3d_row *row, v3d_code code, const char *place, const char *cause)
{
    v3d_notify(&batch->arena, &batch->notices, V3D_BROKEN_OBJECT, code, "%s: %s", place, cause);
    v3d_verdict_add(&batch->arena, &row->verdict, code, V3D_LAST(batch->notices).text);
    row->shape = NULL;
}

void v3d_batch_reject_whole(v3d_batch *batch, const char *place, const char *type, v3d_code code, const char *cause)
{
    v3d_object *object = V3D_NEW(&batch->arena, v3d_object, 1);
    *object = (v3d_object){v3d_format(&batch->arena, "%s", place), type};
    v3d_batch_reject(batch, v3d_feature_add_row(&batch->arena, v3d_batch_add_feature(batch), object), code, place,
                     cause);
}
