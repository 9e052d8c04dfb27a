/* A folder with an OFF file for each shell or surface. */
#include "engine/sinks/sinks.h"

#include <errno.h>

typedef struct off_sink {
    v3d_sink base;
    v3d_context *context;
    v3d_arena arena;
    v3d_names names; /* of the files so far */
    const v3d_batch *batch;
    FILE *file;
} off_sink;

/* id.geometry.off for a surface, id.geometry.shell.off for solids, as val3dity names them. */
static const char *path_for(off_sink *sink, const v3d_row *row, uint32_t shell)
{
    v3d_arena *scratch = &sink->context->scratch;
    char *id = v3d_format(scratch, "%s", row->object->id);
    v3d_utf8_shorten(id, 200);
    v3d_make_harmless(id, "");
    const char *stem = v3d_format(scratch, "%s.%d", id, row->number);
    if (v3d_primitive_is_solid(row->verdict.primitive) || row->shape->shell_ends.count > 1)
        stem = v3d_format(scratch, "%s.%u", stem, shell);
    if (v3d_names_find(&sink->names, stem) != V3D_NONE)
        stem = v3d_format(scratch, "%s_%zu", stem, sink->names.list.count);
    v3d_names_intern(&sink->arena, &sink->names, stem);
    return v3d_format(scratch, "%s/%s.off", sink->base.staging.folder, stem);
}

static void write_shell(off_sink *sink, const v3d_row *row, uint32_t shell)
{
    v3d_arena_clear(&sink->context->scratch);
    const char *path = path_for(sink, row, shell);
    sink->file = v3d_open_file(path, "wb");
    if (sink->file)
        v3d_off_write(sink->file, sink->context, row, shell);
    bool failed = !sink->file || ferror(sink->file);
    if ((sink->file && fclose(sink->file) != 0) || failed)
        v3d_fail(&sink->base.failure, V3D_UNKNOWN_ERROR, "%s cannot be written: %s", v3d_path_name(path),
                 strerror(errno));
    sink->file = NULL;
}

static void write_batch(void *data)
{
    off_sink *sink = data;
    for (size_t i = 0; i < sink->batch->features.count; i++) {
        const v3d_feature *feature = &sink->batch->features.items[i];
        for (const v3d_row *row = feature->rows.items; row < feature->rows.items + feature->rows.count; row++)
            for (uint32_t shell = 0; v3d_row_has_coordinates(row) && shell < row->shape->shell_ends.count; shell++)
                write_shell(sink, row, shell);
    }
}

static void add_batch(v3d_sink *base, const v3d_batch *batch)
{
    off_sink *sink = (off_sink *)base;
    sink->batch = batch;
    if (v3d_arena_try(&sink->context->scratch, &sink->arena, write_batch, sink) != V3D_OK)
        v3d_fail(&base->failure, V3D_LIMIT_EXCEEDED, "there is not enough memory");
}

static void close_sink(v3d_sink *base)
{
    off_sink *sink = (off_sink *)base;
    if (sink->file)
        fclose(sink->file);
    v3d_context_free(sink->context);
    v3d_arena_free(&sink->arena);
}

v3d_sink *v3d_off_sink(const v3d_job *job)
{
    off_sink *sink = v3d_heap_zeroed(1, sizeof *sink);
    v3d_sink *base = &sink->base;
    *base = (v3d_sink){job, job->off_folder, .add_batch = add_batch, .close = close_sink, .replaces = true};
    if ((sink->context = v3d_context_new(NULL)))
        sink->context->options = job->options;
    else
        v3d_fail(&base->failure, V3D_LIMIT_EXCEEDED, "there is not enough memory");
    if (v3d_make_folder(job->off_folder))
        v3d_staging_begin(&base->staging, v3d_path_join(job->off_folder, "off").text, &base->failure);
    else
        v3d_fail(&base->failure, V3D_WRONG_INPUT_PARAMETERS, "it is no folder, and cannot be made one");
    return base;
}
