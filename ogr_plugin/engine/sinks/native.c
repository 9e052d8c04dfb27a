/* The input written back in its own format: CityJSON, CityGML or a mesh file. */
#include "engine/sinks/sinks.h"
#include "engine/sinks/textures.h"
#include "formats/xml/xml.h"

#include <errno.h>

#define AS_INPUT ""

typedef struct native_sink {
    v3d_sink base;
    const char *wanted; /* a format, or AS_INPUT; a tile's "CityJSON" stands for sequences too */
    v3d_rewriter rewriter;
    v3d_phrase textures; /* the folder in which the input's paths start; empty if it has none */
    int datasets;
} native_sink;

/* ---- Which format is meant ---- */

static bool is_cityjson(const char *format)
{
    return STARTS_WITH_CI(format, "CityJSON");
}

/* A pipe cannot be looked into. */
static bool is_plain_file(const char *path)
{
    return v3d_kind_of(path) == V3D_REGULAR_FILE;
}

const char *v3d_own_format(const char *path)
{
    if (!is_plain_file(path))
        return NULL;
    v3d_input *input = v3d_open_input(v3d_has_suffix(path, ".gz") ? v3d_say("/vsigzip/%s", path).text : path);
    const v3d_format_reader *format = input ? v3d_format_by_content(input) : NULL;
    const char *name = format ? format->name : "";
    if (format == &v3d_gml_format && v3d_xml_sniff(input).has_citygml)
        name = "CityGML";
    v3d_input_close(input);
    return v3d_format_writer_for(name, NULL) ? name : NULL;
}

/* OGR writes .gml too, which is what a check means by it. A repair means CityGML, unless the input is plainly none. */
static bool means_citygml(const v3d_job *job)
{
    const char *input = job->inputs.items[0];
    if (v3d_has_suffix(job->output, ".citygml"))
        return true;
    return job->options.repair.is_wanted &&
           (v3d_is_standard_input(input) || v3d_has_suffix(input, ".zip") || v3d_own_format(input));
}

static const char *format_by_name(const v3d_job *job)
{
    const char *input = job->inputs.items[0];
    const v3d_format_writer *writer = v3d_format_writer_for(NULL, job->output);
    if (writer)
        return writer != &v3d_citygml_writer || means_citygml(job) ? writer->name : NULL;
    if (v3d_has_suffix(job->output, ".json") && is_plain_file(input) &&
        v3d_native_format(input) == &v3d_cityjson_format)
        return "CityJSON";
    return strcmp(job->output, "-") == 0 ? AS_INPUT : NULL;
}

/* NULL if the output is for OGR. */
static const char *format_for(const v3d_job *job)
{
    if (!job->format)
        return format_by_name(job);
    if (is_cityjson(job->format) && v3d_is_tile(job))
        return "CityJSON";
    return v3d_format_writer_for(job->format, NULL) ? job->format : NULL;
}

/* ---- Whether the input can be written so ---- */

static void refuse_other_format(native_sink *sink, const char *format)
{
    const v3d_job *job = sink->base.job;
    const char *wanted = sink->wanted;
    v3d_failure *failure = &sink->base.failure;
    /* Standard output takes any repair that can be written back, but of tags only CityJSON's. */
    bool takes_any = !*wanted && sink->rewriter.writer && job->options.repair.is_wanted;
    if (takes_any)
        return;
    if (!*wanted || is_cityjson(wanted)) {
        if (!sink->rewriter.writer || !is_cityjson(format))
            v3d_fail(failure, V3D_WRONG_INPUT_PARAMETERS,
                     "only CityJSON can be tagged as CityJSON, and the input is %s; use a .gpkg", format);
        else if (*wanted && !EQUAL(wanted, format) && !v3d_is_tile(job))
            v3d_fail(failure, V3D_WRONG_INPUT_PARAMETERS, "the input is %s, so name the output %s", format,
                     strcmp(format, "CityJSONSeq") == 0 ? ".city.jsonl" : ".city.json");
    } else if (!sink->rewriter.writer || !EQUAL(wanted, format)) {
        v3d_fail(failure, V3D_WRONG_INPUT_PARAMETERS, "only %s can be written as %s, and the input is %s; use a .gpkg",
                 wanted, wanted, format);
    }
}

static void refuse_what_has_no_place(native_sink *sink, const v3d_dataset *dataset)
{
    const v3d_job *job = sink->base.job;
    const v3d_format_writer *writer = sink->rewriter.writer;
    v3d_failure *failure = &sink->base.failure;
    bool has_cavities = job->inner_shells.count > 0;
    bool leaves_out = dataset->options.output.keep != V3D_KEEP_ALL;
    if (!writer->has_tags && (!job->options.repair.is_wanted || has_cavities))
        v3d_fail(failure, V3D_WRONG_INPUT_PARAMETERS, "%s has no place for %s; use a .gpkg", dataset->format,
                 has_cavities ? "cavities" : "tags");
    else if (leaves_out && writer == &v3d_cityjson_writer)
        v3d_fail(failure, V3D_WRONG_INPUT_PARAMETERS,
                 "--keep would break the links between the objects of a CityJSON document; use a sequence, or a .gpkg");
    else if (leaves_out && !writer->can_leave_out)
        v3d_fail(failure, V3D_WRONG_INPUT_PARAMETERS,
                 "--keep does not apply to %s, which is written whole; use a .gpkg", dataset->format);
    else if (sink->datasets > 0)
        v3d_fail(failure, V3D_WRONG_INPUT_PARAMETERS, "tagged %s takes a single input",
                 is_cityjson(dataset->format) ? "CityJSON" : dataset->format);
}

/* ---- Writing ---- */

static void begin_dataset(v3d_sink *base, const v3d_dataset *dataset)
{
    native_sink *sink = (native_sink *)base;
    v3d_rewriter *rewriter = &sink->rewriter;
    rewriter->writer = dataset->native ? v3d_format_writer_for(dataset->format, NULL) : NULL;
    refuse_other_format(sink, dataset->format);
    V3D_ASSERT(rewriter->writer || v3d_has_failed(&base->failure));
    if (rewriter->writer)
        refuse_what_has_no_place(sink, dataset);
    sink->datasets++;
    if (!dataset->native || !rewriter->writer || v3d_has_failed(&base->failure))
        return;
    if (rewriter->writer->reads_again && !(rewriter->input = v3d_open_input(dataset->place)))
        v3d_fail(&base->failure, V3D_WRONG_INPUT_PARAMETERS, "the input cannot be read a second time");
    sink->textures = v3d_textures_folder(dataset);
    rewriter->source = dataset->native;
    dataset->native->is_written_back = true;
    dataset->native->is_repaired = dataset->options.repair.is_wanted;
}

static void finish(v3d_sink *base)
{
    v3d_rewriter *rewriter = base->rewriter;
    v3d_sink_flush(base, rewriter->file);
    if (rewriter->file != stdout && fclose(rewriter->file) != 0)
        v3d_fail(&base->failure, V3D_UNKNOWN_ERROR, "it cannot be completed: %s", strerror(errno));
    rewriter->file = NULL;
    v3d_textures_carry(base, ((native_sink *)base)->textures.text);
}

v3d_sink *v3d_native_sink(const v3d_job *job)
{
    const char *wanted = format_for(job);
    if (!wanted)
        return NULL;
    native_sink *sink = v3d_heap_zeroed(1, sizeof *sink);
    v3d_sink *base = &sink->base;
    *base = (v3d_sink){job,
                       job->output,
                       .begin_dataset = begin_dataset,
                       .add_batch = v3d_sink_rewrite_batch,
                       .end_dataset = v3d_sink_end_rewriting,
                       .finish = finish,
                       .rewriter = &sink->rewriter,
                       .uses_stdout = strcmp(job->output, "-") == 0,
                       .reads_again = true};
    sink->wanted = wanted;
    sink->rewriter.options = &job->options;
    if (job->options.output.error_layer || job->layer_options.count > 0)
        v3d_fail(&base->failure, V3D_WRONG_INPUT_PARAMETERS,
                 "%s has no layers, so --error-layer and --lco do not apply", *wanted ? wanted : "CityJSON");
    else if (!base->uses_stdout)
        v3d_sink_reserve(base, true);
    if (!v3d_has_failed(&base->failure))
        sink->rewriter.file = base->uses_stdout ? stdout : v3d_create_file(base->staging.path, &base->failure);
    return base;
}
