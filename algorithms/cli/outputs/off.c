/* A folder with an OFF file for each shell or surface. */
#include "cli/outputs/outputs.h"

#include <errno.h>

typedef struct off_output {
    v3d_output base;
    v3d_context *context;
    v3d_arena arena;
    v3d_names names; /* of the files so far */
    const v3d_batch *batch;
    FILE *file;
} off_output;

/* id.geometry.off for a surface, id.geometry.shell.off for solids, as val3dity names them. */
static const char *path_for(off_output *output, const v3d_row *row, uint32_t shell)
{
    v3d_arena *scratch = &output->context->scratch;
    char *id = v3d_format(scratch, "%s", row->object->id);
    v3d_utf8_shorten(id, 200);
    v3d_make_harmless(id, "");
    const char *stem = v3d_format(scratch, "%s.%d", id, row->number);
    if (v3d_primitive_is_solid(row->verdict.primitive) || row->shape->shell_ends.count > 1)
        stem = v3d_format(scratch, "%s.%u", stem, shell);
    if (v3d_names_find(&output->names, stem) != V3D_NONE)
        stem = v3d_format(scratch, "%s_%zu", stem, output->names.list.count);
    v3d_names_intern(&output->arena, &output->names, stem);
    return v3d_format(scratch, "%s/%s.off", output->base.staging.folder, stem);
}

static void write_shell(off_output *output, const v3d_row *row, uint32_t shell)
{
    v3d_arena_clear(&output->context->scratch);
    const char *path = path_for(output, row, shell);
    output->file = v3d_open_file(path, "wb");
    if (output->file)
        v3d_off_write(output->file, output->context, row, shell);
    bool failed = !output->file || ferror(output->file);
    if ((output->file && fclose(output->file) != 0) || failed)
        v3d_output_fail(&output->base, V3D_UNKNOWN_ERROR,
                        CPLSPrintf("%s cannot be written: %s", CPLGetFilename(path), strerror(errno)));
    output->file = NULL;
}

static void write_batch(void *data)
{
    off_output *output = data;
    for (size_t i = 0; i < output->batch->features.count; i++) {
        const v3d_feature *feature = &output->batch->features.items[i];
        for (const v3d_row *row = feature->rows.items; row < feature->rows.items + feature->rows.count; row++)
            for (uint32_t shell = 0; v3d_row_has_coordinates(row) && shell < row->shape->shell_ends.count; shell++)
                write_shell(output, row, shell);
    }
}

static void add_batch(v3d_output *base, const v3d_batch *batch)
{
    off_output *output = (off_output *)base;
    output->batch = batch;
    if (v3d_arena_try(&output->context->scratch, &output->arena, write_batch, output) != V3D_OK)
        v3d_output_fail(base, V3D_LIMIT_EXCEEDED, "there is not enough memory");
}

static void close_output(v3d_output *base)
{
    off_output *output = (off_output *)base;
    if (output->file)
        fclose(output->file);
    v3d_context_free(output->context);
    v3d_arena_free(&output->arena);
}

v3d_output *v3d_off_output(const v3d_arguments *arguments)
{
    off_output *output = CPLCalloc(1, sizeof *output);
    output->base =
        (v3d_output){arguments, arguments->off_folder, .add_batch = add_batch, .close = close_output, .replaces = true};
    output->context = v3d_context_new(NULL);
    const char *cause =
        v3d_make_folder(arguments->off_folder)
            ? v3d_staging_begin(&output->base.staging, CPLFormFilename(arguments->off_folder, "off", NULL))
            : "it is no folder, and cannot be made one";
    if (!output->context)
        v3d_output_fail(&output->base, V3D_LIMIT_EXCEEDED, "there is not enough memory");
    else if (cause)
        v3d_output_fail(&output->base, V3D_WRONG_INPUT_PARAMETERS, cause);
    else
        output->context->options = arguments->options;
    return &output->base;
}
