#include "formats/format.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const v3d_format_reader *const formats[] = {&v3d_cityjson_format, &v3d_off_format, &v3d_obj_format,
                                                   &v3d_poly_format};

const v3d_format_reader *v3d_format_by_content(v3d_input *input)
{
    for (size_t i = 0; i < V3D_COUNT(formats); i++)
        if (formats[i]->recognises(input))
            return formats[i];
    return NULL;
}

const v3d_format_reader *v3d_format_by_extension(const char *path)
{
    for (size_t i = 0; i < V3D_COUNT(formats); i++) {
        for (const char *at = formats[i]->extensions; *at; at = strchr(at, ' ') + 1) {
            char extension[16];
            snprintf(extension, sizeof extension, "%.*s", (int)strcspn(at, " "), at);
            if (v3d_has_suffix(path, extension))
                return formats[i];
        }
    }
    return NULL;
}

typedef struct native_source {
    v3d_source source;
    const v3d_format_reader *format;
    v3d_input *input;
    const char *name;
} native_source;

static void open_source(void *data)
{
    native_source *native = data;
    v3d_source *source = &native->source;
    v3d_span head = v3d_input_head(native->input);
    if (v3d_input_failed(native->input, &source->arena, &source->notices))
        return;
    if (native->input->at_end && v3d_span_size(v3d_span_trimmed(head)) == 0)
        v3d_notify(&source->arena, &source->notices, V3D_BROKEN_FILE, V3D_INVALID_INPUT_FILE, "the file is empty");
    else
        native->format->open(source, native->input,
                             v3d_span_string(&source->arena, (v3d_span){native->name, strchr(native->name, '\0')}));
}

v3d_source *v3d_source_open(const v3d_format_reader *format, v3d_input *input, const char *name)
{
    native_source *native = malloc(sizeof *native);
    if (!native) {
        v3d_input_close(input);
        return NULL;
    }
    *native = (native_source){{.format = format->name, .units = v3d_units_metres()}, format, input, name};
    if (v3d_arena_try(&native->source.arena, NULL, open_source, native) == V3D_OK)
        return &native->source;
    v3d_source_close(&native->source);
    return NULL;
}

void v3d_source_close(v3d_source *source)
{
    if (!source)
        return;
    if (source->close)
        source->close(source);
    v3d_input_close(((native_source *)source)->input);
    v3d_arena_free(&source->arena);
    free(source);
}
