/* The input written back in its own format: CityJSON, CityGML or a mesh file. */
#include "cli/outputs/outputs.h"
#include "formats/cityjson/writer.h"

#include <errno.h>

#define AS_INPUT ""

typedef struct native_output {
    v3d_output base;
    const char *wanted; /* a format; a tile's "CityJSON" stands for sequences too */
    FILE *file;
    v3d_city_writer city;
    const v3d_format_writer *writer; /* NULL for CityJSON */
    v3d_rewriter rewriter;
    const v3d_batch *batch; /* NULL at the end */
    int datasets;
} native_output;

static bool is_plain_file(const char *path)
{
    VSIStatBufL status; /* a pipe cannot be looked into */
    return VSIStatL(path, &status) == 0 && VSI_ISREG(status.st_mode);
}

/* OGR writes .gml too, which a check has always meant. A repair means CityGML, unless the input is plainly none. */
static const char *format_by_name(const v3d_arguments *arguments)
{
    const char *path = arguments->output, *input = arguments->inputs[0];
    if (v3d_has_suffix(path, ".jsonl") || v3d_has_suffix(path, ".cityjsonl"))
        return "CityJSONSeq";
    if (v3d_has_suffix(path, ".city.json") || v3d_has_suffix(path, ".cityjson") ||
        (v3d_has_suffix(path, ".json") && is_plain_file(input) && v3d_native_format(input) == &v3d_cityjson_format))
        return "CityJSON";
    const v3d_format_writer *writer = v3d_format_writer_for(NULL, path);
    bool may_be_own = v3d_is_standard_input(input) || v3d_has_suffix(input, ".zip") || v3d_own_format(input);
    if (writer &&
        (!writer->has_tags || v3d_has_suffix(path, ".citygml") || (arguments->options.repair.is_wanted && may_be_own)))
        return writer->name;
    return strcmp(path, "-") == 0 ? AS_INPUT : NULL;
}

static const char *format_for(const v3d_arguments *arguments)
{
    const char *format = arguments->format;
    if (!format)
        return format_by_name(arguments);
    if (STARTS_WITH_CI(format, "CityJSON") && arguments->is_tile)
        return "CityJSON";
    return v3d_is_own_format(format) ? format : NULL;
}

static const char *misfit(const native_output *output, const v3d_dataset *dataset)
{
    const v3d_arguments *arguments = output->base.arguments;
    const char *wanted = output->wanted, *format = dataset->format;
    bool is_city = STARTS_WITH(format, "CityJSON"), is_sequence = strcmp(format, "CityJSONSeq") == 0;
    bool wants_city =
        STARTS_WITH_CI(wanted, "CityJSON") || (!*wanted && (!output->writer || !arguments->options.repair.is_wanted));
    if (wants_city ? !is_city : !output->writer || (*wanted && !EQUAL(wanted, format)))
        return CPLSPrintf("only %s can be %s as %s, and the input is %s; use a .gpkg", wants_city ? "CityJSON" : wanted,
                          wants_city ? "tagged" : "written", wants_city ? "CityJSON" : wanted, format);
    if (is_city && *wanted && !EQUAL(wanted, format) && !arguments->is_tile)
        return CPLSPrintf("the input is %s, so name the output %s", format, is_sequence ? ".city.jsonl" : ".city.json");
    if (output->writer && !output->writer->has_tags &&
        (!arguments->options.repair.is_wanted || arguments->inner_shells))
        return CPLSPrintf("%s has no place for %s; use a .gpkg", format, arguments->inner_shells ? "cavities" : "tags");
    if (!is_sequence && dataset->options.output.keep != V3D_KEEP_ALL)
        return is_city ? "--keep would break the links between the objects of a CityJSON document; use a sequence, or "
                         "a .gpkg"
                       : CPLSPrintf("--keep does not apply to %s, which is written whole; use a .gpkg", format);
    return output->datasets > 0 ? CPLSPrintf("tagged %s takes a single input", is_city ? "CityJSON" : format) : NULL;
}

static void begin_dataset(v3d_output *base, const v3d_dataset *dataset)
{
    native_output *output = (native_output *)base;
    output->writer = dataset->native ? v3d_format_writer_for(dataset->format, NULL) : NULL;
    const char *cause = misfit(output, dataset);
    if (!cause && output->writer && !(output->rewriter.input = v3d_open_input(dataset->place)))
        cause = "the input cannot be read a second time";
    output->datasets++;
    if (cause || !dataset->native) {
        v3d_output_fail(base, V3D_WRONG_INPUT_PARAMETERS, cause);
        return;
    }
    output->city.document = dataset->native->text;
    output->rewriter.source = dataset->native;
    dataset->native->is_written_back = true;
    dataset->native->is_repaired = dataset->options.repair.is_wanted;
}

static void write_part(void *data)
{
    native_output *output = data;
    if (output->writer && output->batch)
        output->writer->add(&output->rewriter, output->batch);
    else if (output->writer)
        output->writer->end(&output->rewriter);
    else if (output->batch)
        v3d_city_writer_add(&output->city, output->batch);
    else
        v3d_city_writer_end(&output->city);
}

static void add_batch(v3d_output *base, const v3d_batch *batch)
{
    native_output *output = (native_output *)base;
    v3d_rewriter *rewriter = &output->rewriter;
    output->batch = batch;
    if ((output->writer ? v3d_arena_try(&rewriter->arena, &rewriter->scratch, write_part, output)
                        : v3d_arena_try(&output->city.arena, &output->city.scratch, write_part, output)) != V3D_OK)
        v3d_output_fail(base, V3D_LIMIT_EXCEEDED, "there is not enough memory");
    if (output->city.has_lost_one)
        v3d_output_fail(base, V3D_FORMAT_NOT_SUPPORTED,
                        "a repaired geometry is not where CityJSON has it; use a .gpkg");
    if (rewriter->input && rewriter->input->failure)
        v3d_output_fail(base, rewriter->input->failure_code, rewriter->input->failure);
    if (rewriter->failure)
        v3d_output_fail(base, V3D_FORMAT_NOT_SUPPORTED, rewriter->failure);
    v3d_output_flush(base, output->file);
}

static void end_dataset(v3d_output *base, const v3d_dataset *dataset)
{
    (void)dataset;
    add_batch(base, NULL);
}

static void finish(v3d_output *base)
{
    native_output *output = (native_output *)base;
    v3d_output_flush(base, output->file);
    if (output->file != stdout && fclose(output->file) != 0)
        v3d_output_fail(base, V3D_UNKNOWN_ERROR, CPLSPrintf("it cannot be completed: %s", strerror(errno)));
    output->file = NULL;
}

static void close_output(v3d_output *base)
{
    native_output *output = (native_output *)base;
    if (output->file && output->file != stdout)
        fclose(output->file);
    if (output->rewriter.held)
        fclose(output->rewriter.held);
    v3d_input_close(output->rewriter.input);
    v3d_arena *arenas[] = {&output->city.arena, &output->city.scratch, &output->rewriter.arena,
                           &output->rewriter.scratch};
    for (size_t i = 0; i < V3D_COUNT(arenas); i++)
        v3d_arena_free(arenas[i]);
}

v3d_output *v3d_native_output(const v3d_arguments *arguments)
{
    const char *wanted = format_for(arguments);
    if (!wanted)
        return NULL;
    native_output *output = CPLCalloc(1, sizeof *output);
    v3d_output *base = &output->base;
    *base = (v3d_output){arguments,
                         arguments->output,
                         begin_dataset,
                         add_batch,
                         .end_dataset = end_dataset,
                         finish,
                         close_output,
                         .uses_stdout = strcmp(arguments->output, "-") == 0,
                         .reads_again = true};
    output->wanted = wanted;
    if (arguments->options.output.error_layer || arguments->layer_options)
        v3d_output_fail(
            base, V3D_WRONG_INPUT_PARAMETERS,
            CPLSPrintf("%s has no layers, so --error-layer and --lco do not apply", *wanted ? wanted : "CityJSON"));
    else if (!base->uses_stdout)
        v3d_output_reserve(base, true);
    if (!base->failure.text && !(output->file = base->uses_stdout ? stdout : v3d_open_file(base->staging.path, "wb")))
        v3d_output_fail(base, V3D_WRONG_INPUT_PARAMETERS, CPLSPrintf("it cannot be written: %s", strerror(errno)));
    output->city = (v3d_city_writer){output->file, &arguments->options};
    output->rewriter = (v3d_rewriter){output->file};
    return base;
}
