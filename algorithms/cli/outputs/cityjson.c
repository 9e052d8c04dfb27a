/* CityJSON with tags, and the answers of `valid3d stdin`. */
#include "cli/outputs/outputs.h"
#include "formats/cityjson/writer.h"

#include <errno.h>

typedef enum layout { AS_INPUT, DOCUMENT, SEQUENCE, NOT_CITYJSON } layout;

typedef struct city_output {
    v3d_output base;
    v3d_city_writer writer;
    layout wanted;
    const v3d_batch *batch;
    int datasets;
} city_output;

static layout layout_for(const v3d_arguments *arguments)
{
    const char *path = arguments->output, *format = arguments->format, *input = arguments->inputs[0];
    if (format && arguments->is_tile) /* whose output has the input's name */
        return STARTS_WITH_CI(format, "CityJSON") ? AS_INPUT : NOT_CITYJSON;
    if (format)
        return EQUAL(format, "CityJSON") ? DOCUMENT : EQUAL(format, "CityJSONSeq") ? SEQUENCE : NOT_CITYJSON;
    if (v3d_has_suffix(path, ".jsonl") || v3d_has_suffix(path, ".cityjsonl"))
        return SEQUENCE;
    if (v3d_has_suffix(path, ".city.json") || v3d_has_suffix(path, ".cityjson"))
        return DOCUMENT;
    VSIStatBufL status; /* a pipe cannot be looked into */
    if (v3d_has_suffix(path, ".json") && VSIStatL(input, &status) == 0 && VSI_ISREG(status.st_mode) &&
        v3d_native_format(input) == &v3d_cityjson_format)
        return DOCUMENT;
    return strcmp(path, "-") == 0 ? AS_INPUT : NOT_CITYJSON;
}

static void flush(v3d_output *output, FILE *file)
{
    if (fflush(file) != 0 || ferror(file))
        v3d_output_fail(output, V3D_UNKNOWN_ERROR, CPLSPrintf("it cannot be written: %s", strerror(errno)));
}

static bool is_sequence(const v3d_dataset *dataset)
{
    return strcmp(dataset->format, "CityJSONSeq") == 0;
}

static void begin_dataset(v3d_output *base, const v3d_dataset *dataset)
{
    city_output *output = (city_output *)base;
    const char *cause = NULL;
    if (!STARTS_WITH(dataset->format, "CityJSON"))
        cause =
            CPLSPrintf("only CityJSON can be tagged as CityJSON, and the input is %s; use a .gpkg", dataset->format);
    else if (output->wanted == (is_sequence(dataset) ? DOCUMENT : SEQUENCE))
        cause = CPLSPrintf("the input is %s, so name the output %s", dataset->format,
                           is_sequence(dataset) ? ".city.jsonl" : ".city.json");
    else if (!is_sequence(dataset) && dataset->options.output.keep != V3D_KEEP_ALL)
        cause = "--keep would break the links between the objects of a CityJSON document; use a sequence, or a .gpkg";
    else if (output->datasets++ > 0)
        cause = "tagged CityJSON takes a single input";
    if (cause)
        v3d_output_fail(base, V3D_WRONG_INPUT_PARAMETERS, cause);
    else
        output->writer.document = dataset->native->text;
}

static void tag_batch(void *data)
{
    city_output *output = data;
    v3d_city_writer_add(&output->writer, output->batch);
}

static void add_batch(v3d_output *base, const v3d_batch *batch)
{
    city_output *output = (city_output *)base;
    output->batch = batch;
    if (v3d_arena_try(&output->writer.arena, &output->writer.scratch, tag_batch, output) != V3D_OK)
        v3d_output_fail(base, V3D_LIMIT_EXCEEDED, "there is not enough memory");
    if (output->writer.has_lost_one)
        v3d_output_fail(base, V3D_FORMAT_NOT_SUPPORTED,
                        "a repaired geometry is not where CityJSON has it; use a .gpkg");
    flush(base, output->writer.file);
}

static void end_dataset(v3d_output *base, const v3d_dataset *dataset)
{
    (void)dataset;
    v3d_city_writer_end(&((city_output *)base)->writer);
}

static void finish(v3d_output *base)
{
    v3d_city_writer *writer = &((city_output *)base)->writer;
    flush(base, writer->file);
    if (writer->file != stdout && fclose(writer->file) != 0)
        v3d_output_fail(base, V3D_UNKNOWN_ERROR, CPLSPrintf("it cannot be completed: %s", strerror(errno)));
    writer->file = NULL;
}

static void close_output(v3d_output *base)
{
    v3d_city_writer *writer = &((city_output *)base)->writer;
    if (writer->file && writer->file != stdout)
        fclose(writer->file);
    v3d_arena_free(&writer->arena);
    v3d_arena_free(&writer->scratch);
}

v3d_output *v3d_city_output(const v3d_arguments *arguments)
{
    layout wanted = layout_for(arguments);
    if (wanted == NOT_CITYJSON)
        return NULL;
    city_output *output = CPLCalloc(1, sizeof *output);
    v3d_output *base = &output->base;
    *base = (v3d_output){arguments,
                         arguments->output,
                         begin_dataset,
                         add_batch,
                         NULL,
                         end_dataset,
                         finish,
                         close_output,
                         .uses_stdout = strcmp(arguments->output, "-") == 0};
    output->wanted = wanted;
    output->writer.options = &arguments->options;
    if (arguments->options.output.error_layer || arguments->layer_options)
        v3d_output_fail(base, V3D_WRONG_INPUT_PARAMETERS,
                        "CityJSON has no layers, so --error-layer and --lco do not apply");
    else if (!base->uses_stdout)
        v3d_output_reserve(base, true);
    if (!base->failure.text && !(output->writer.file = base->uses_stdout ? stdout : fopen(base->staging.path, "wb")))
        v3d_output_fail(base, V3D_WRONG_INPUT_PARAMETERS, CPLSPrintf("it cannot be written: %s", strerror(errno)));
    return base;
}

/* ---- valid3d stdin ---- */

typedef struct line_output {
    v3d_output base;
    bool has_begun;
} line_output;

static void begin_lines(v3d_output *base, const v3d_dataset *dataset)
{
    ((line_output *)base)->has_begun = is_sequence(dataset);
    if (!is_sequence(dataset))
        v3d_output_fail(base, V3D_INVALID_INPUT_FILE, "the input is no CityJSON sequence; use 'valid3d check -'");
}

static void answer_lines(v3d_output *base, const v3d_batch *batch)
{
    v3d_write_line_codes(stdout, batch);
    flush(base, stdout);
}

static void close_lines(v3d_output *base)
{
    if (!((line_output *)base)->has_begun)
        puts("\"1st-line\" [901]");
}

v3d_output *v3d_line_output(const v3d_arguments *arguments)
{
    line_output *output = CPLCalloc(1, sizeof *output);
    output->base = (v3d_output){arguments, "-", begin_lines, answer_lines, .close = close_lines, .uses_stdout = true};
    return &output->base;
}
