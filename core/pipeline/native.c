#include "pipeline/native.h"

#include "crs/axes.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* STL is first, since the header of a binary one may start as any other format does. */
static const v3d_format_reader *const formats[] = {
    &v3d_stl_format,    &v3d_cityjson_format, &v3d_cityjson_page_format, &v3d_tu3djson_format,
    &v3d_jsonfg_format, &v3d_csdm_format,     &v3d_gml_format,           &v3d_landxml_format,
    &v3d_ply_format,    &v3d_off_format,      &v3d_obj_format,           &v3d_poly_format};

const v3d_format_reader *v3d_format_by_content(v3d_input *input)
{
    for (size_t i = 0; i < V3D_COUNT(formats); i++)
        if (formats[i]->recognises(input))
            return formats[i];
    return NULL;
}

static bool has_extension(const char *path, const char *extensions)
{
    for (const char *at = extensions; *at; at = strchr(at, ' ') + 1) {
        char extension[16];
        snprintf(extension, sizeof extension, "%.*s", (int)strcspn(at, " "), at);
        if (v3d_has_suffix(path, extension))
            return true;
    }
    return false;
}

const v3d_format_reader *v3d_format_by_extension(const char *path)
{
    for (size_t i = 0; i < V3D_COUNT(formats); i++)
        if (has_extension(path, formats[i]->extensions))
            return formats[i];
    return NULL;
}

const v3d_format_writer *v3d_format_writer_for(const char *name, const char *path)
{
    static const v3d_format_writer *const writers[] = {&v3d_cityjson_writer, &v3d_cityjson_sequence_writer,
                                                       &v3d_citygml_writer,  &v3d_obj_writer,
                                                       &v3d_off_writer,      &v3d_ply_writer,
                                                       &v3d_stl_writer};
    for (size_t i = 0; i < V3D_COUNT(writers); i++)
        if (name ? v3d_same_word(name, writers[i]->name) : path && has_extension(path, writers[i]->extensions))
            return writers[i];
    return NULL;
}

typedef struct native_source {
    v3d_source source;
    const v3d_format_reader *format;
    v3d_input *input;
    const char *name;
    const v3d_options *options; /* while it is opened */
} native_source;

typedef struct preview {
    v3d_source *source;
    v3d_batch batch;
    v3d_decoder decoder;
    v3d_arena scratch;
} preview;

static void read_first_shapes(void *data)
{
    enum { MOST_BATCHES = 8 };
    preview *job = data;
    v3d_source *source = job->source;
    v3d_cursor cursor = {0};
    job->scratch.escape = job->batch.arena.escape;
    for (int i = 0, has_more = true; has_more && i < MOST_BATCHES; i++) {
        v3d_arena_clear(&job->batch.arena);
        v3d_arena_clear(&job->scratch);
        job->batch = (v3d_batch){job->batch.arena, .start = cursor};
        has_more = source->read(source, &cursor, &job->batch);
        if (source->decode)
            source->decode(source, &job->decoder, &job->batch);
        has_more &= !v3d_source_settle_axes(source, &job->batch);
        if (has_more && job->batch.features.count > 0 && source->would_wait && source->would_wait(source, &cursor))
            break;
    }
}

/* A file may name its CRS only at its first geometry, and only coordinates can show the true order of axes. */
static void look_ahead(native_source *native)
{
    v3d_source *source = &native->source;
    v3d_request request = {.options = v3d_options_default(), .shapes = true};
    preview job = {source, .decoder = {&request, &job.scratch}};
    native->input->keeps_all = true;
    v3d_status status = v3d_arena_try(&job.batch.arena, &source->arena, read_first_shapes, &job);
    native->input->keeps_all = false;
    if (job.decoder.free_tools)
        job.decoder.free_tools(job.decoder.tools);
    v3d_arena_free(&job.batch.arena);
    v3d_arena_free(&job.scratch);
    if (status != V3D_OK)
        v3d_arena_abandon(&source->arena, status);
}

static void open_source(void *data)
{
    native_source *native = data;
    v3d_source *source = &native->source;
    v3d_span head = v3d_input_head(native->input);
    if (v3d_input_failed(native->input, &source->arena, &source->notices))
        return;
    if (native->input->at_end && v3d_span_size(v3d_span_trimmed(head)) == 0) {
        v3d_notify(&source->arena, &source->notices, V3D_BROKEN_FILE, V3D_INVALID_INPUT_FILE, "the file is empty");
        return;
    }

    native->format->open(source, native->input,
                         v3d_span_string(&source->arena, (v3d_span){native->name, strchr(native->name, '\0')}));
    v3d_crs *unnamed = v3d_crs_unnamed(source->systems, &source->arena);
    const v3d_crs *crs = source->crs ? source->crs : source->names_crs_late ? NULL : unnamed;
    bool is_plain = crs && !crs->is_north_first && crs->units.semi_major_axis == 0;
    if (!is_plain && (crs || source->names_crs_late) && !v3d_notices_are_fatal(&source->notices))
        look_ahead(native);
    source->crs = source->crs ? source->crs : unnamed;
    const char *group_by = native->options->input.group_by;
    if (group_by && v3d_same_word(group_by, "piece") && !v3d_notices_are_fatal(&source->notices))
        v3d_mesh_file_take_pieces(source, native->options);
}

v3d_source *v3d_source_open(const v3d_format_reader *format, v3d_input *input, const char *name,
                            const v3d_options *options)
{
    native_source *native = malloc(sizeof *native);
    if (!native) {
        v3d_input_close(input);
        return NULL;
    }
    v3d_options as_read = *options;
    if (format->turns_axes && options->input.axes != V3D_AXES_AUTO)
        as_read.input.axes = options->input.axes == V3D_NORTH_EAST ? V3D_EAST_NORTH : V3D_NORTH_EAST;
    *native =
        (native_source){{.format = format->name, .systems = v3d_crs_table_new(&as_read)}, format, input, name, options};
    native->source.splits_groups = options->input.group_by && v3d_same_word(options->input.group_by, "group");
    native->source.rules = options->rules.wanted;
    if (native->source.systems && v3d_arena_try(&native->source.arena, NULL, open_source, native) == V3D_OK)
        return &native->source;
    v3d_source_close(&native->source);
    return NULL;
}

v3d_source *v3d_source_new(const char *format)
{
    native_source *native = calloc(1, sizeof *native);
    if (!native)
        return NULL;
    native->source.format = format;
    return &native->source;
}

void v3d_source_close(v3d_source *source)
{
    if (!source)
        return;
    if (source->close)
        source->close(source);
    v3d_input_close(((native_source *)source)->input);
    v3d_crs_table_free(source->systems);
    v3d_arena_free(&source->arena);
    free(source);
}
