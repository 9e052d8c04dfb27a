/* CityJSON with its report in it. The totals go into the root, which comes first, so the rest waits in a file. */
#include "cli/outputs/outputs.h"
#include "formats/cityjson/writer.h"
#include "formats/json/text.h"
#include "formats/writer.h"

#include <errno.h>

typedef struct embedded_output {
    v3d_output base;
    v3d_city_writer writer;
    const v3d_batch *batch; /* NULL at the end */
    char *held;             /* the path of the file that waits */
    int datasets;
} embedded_output;

static void begin_dataset(v3d_output *base, const v3d_dataset *dataset)
{
    embedded_output *output = (embedded_output *)base;
    if (!STARTS_WITH(dataset->format, "CityJSON") || output->datasets++ > 0)
        v3d_output_fail(base, V3D_WRONG_INPUT_PARAMETERS,
                        "--report-in-cityjson takes one input, in CityJSON or CityJSONSeq");
    else
        output->writer.document = dataset->native->text;
}

static void write_part(void *data)
{
    embedded_output *output = data;
    if (output->batch)
        v3d_city_writer_add(&output->writer, output->batch);
    else
        v3d_city_writer_end(&output->writer);
}

static void add_batch(v3d_output *base, const v3d_batch *batch)
{
    embedded_output *output = (embedded_output *)base;
    output->batch = batch;
    if (v3d_arena_try(&output->writer.arena, &output->writer.scratch, write_part, output) != V3D_OK)
        v3d_output_fail(base, V3D_LIMIT_EXCEEDED, "there is not enough memory");
    v3d_output_flush(base, output->writer.file);
}

static void end_dataset(v3d_output *base, const v3d_dataset *dataset)
{
    (void)dataset;
    add_batch(base, NULL);
}

static void write_whole(embedded_output *output, v3d_input *held, FILE *file)
{
    v3d_span text = output->writer.document.at ? v3d_input_whole(held) : v3d_input_first_lines(held, 1);
    const char *start = memchr(text.at, '{', v3d_span_size(text));
    v3d_span rest = {0}, root = {start, text.end};
    v3d_raw_member member;
    if (start && v3d_raw_object(root, &rest))
        while (v3d_raw_next(&rest, &member))
            root.end = member.value.end;
    root.end = start ? memchr(root.end, '}', (size_t)(text.end - root.end)) : NULL;
    if (!root.end++) {
        v3d_output_fail(&output->base, V3D_UNKNOWN_ERROR, "its root cannot be read back");
        return;
    }
    v3d_write_span(file, (v3d_span){text.at, root.at});
    v3d_embedded_write_root(file, root, output->base.tally, &output->base.arguments->options);
    while (root.end < text.end && v3d_is_space(*root.end))
        root.end++;
    for (uint64_t offset = (uint64_t)(root.end - text.at); v3d_span_size(text = v3d_input_view(held, offset, 1)) > 0;
         offset += v3d_span_size(text))
        v3d_write_span(file, text);
}

static void finish(v3d_output *base)
{
    embedded_output *output = (embedded_output *)base;
    v3d_input *held = v3d_open_input(output->held);
    FILE *file = held ? v3d_open_file(base->staging.path, "wb") : NULL;
    if (file) {
        write_whole(output, held, file);
        v3d_output_flush(base, file);
    }
    if (!file || fclose(file) != 0 || held->failure)
        v3d_output_fail(base, V3D_UNKNOWN_ERROR, CPLSPrintf("it cannot be written: %s", strerror(errno)));
    v3d_input_close(held);
    VSIUnlink(output->held);
}

static void close_output(v3d_output *base)
{
    embedded_output *output = (embedded_output *)base;
    if (output->writer.file)
        fclose(output->writer.file);
    v3d_arena_free(&output->writer.arena);
    v3d_arena_free(&output->writer.scratch);
    CPLFree(output->held);
}

v3d_output *v3d_embedded_output(const v3d_arguments *arguments)
{
    embedded_output *output = CPLCalloc(1, sizeof *output);
    v3d_output *base = &output->base;
    *base = (v3d_output){
        arguments, arguments->city_report, begin_dataset, add_batch, .end_dataset = end_dataset, finish, close_output};
    output->writer = (v3d_city_writer){.options = &arguments->options, .describe = v3d_embedded_attribute};
    v3d_output_reserve(base, true);
    output->held = base->failure.text ? NULL : CPLStrdup(CPLSPrintf("%s.held", base->staging.path));
    if (output->held && !(output->writer.file = v3d_open_file(output->held, "wb")))
        v3d_output_fail(base, V3D_WRONG_INPUT_PARAMETERS, CPLSPrintf("it cannot be written: %s", strerror(errno)));
    return base;
}
