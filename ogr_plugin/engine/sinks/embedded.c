/* CityJSON with its report in it. The totals go into the root, which comes first, so the rest waits in a file. */
#include "engine/sinks/sinks.h"
#include "engine/sinks/textures.h"
#include "formats/json/text.h"

typedef struct embedded_sink {
    v3d_sink base;
    v3d_rewriter rewriter;
    v3d_phrase held;     /* the path of the file that waits */
    v3d_phrase textures; /* the folder in which the input's paths start; empty if it has none */
    int datasets;
} embedded_sink;

static void begin_dataset(v3d_sink *base, const v3d_dataset *dataset)
{
    embedded_sink *sink = (embedded_sink *)base;
    const v3d_format_writer *writer = dataset->native ? v3d_format_writer_for(dataset->format, NULL) : NULL;
    if ((writer != &v3d_cityjson_writer && writer != &v3d_cityjson_sequence_writer) || sink->datasets++ > 0)
        v3d_fail(&base->failure, V3D_WRONG_INPUT_PARAMETERS,
                 "--report-in-cityjson takes one input, in CityJSON or CityJSONSeq");
    sink->textures = v3d_textures_folder(dataset);
    sink->rewriter.writer = writer;
    sink->rewriter.source = dataset->native;
}

static void write_whole(embedded_sink *sink, v3d_input *held, FILE *file)
{
    bool is_document = sink->rewriter.writer == &v3d_cityjson_writer;
    v3d_span text = is_document ? v3d_input_whole(held) : v3d_input_first_lines(held, 1);
    const char *start = memchr(text.at, '{', v3d_span_size(text));
    v3d_span rest = {0}, root = {start, text.end};
    v3d_raw_member member;
    if (start && v3d_raw_object(root, &rest))
        while (v3d_raw_next(&rest, &member))
            root.end = member.value.end;
    root.end = start ? memchr(root.end, '}', (size_t)(text.end - root.end)) : NULL;
    if (!root.end++) {
        v3d_fail(&sink->base.failure, V3D_UNKNOWN_ERROR, "its root cannot be read back");
        return;
    }
    v3d_write_span(file, (v3d_span){text.at, root.at});
    v3d_embedded_write_root(file, root, sink->base.tally, &sink->base.job->options);
    while (root.end < text.end && v3d_is_space(*root.end))
        root.end++;
    for (uint64_t offset = (uint64_t)(root.end - text.at); v3d_span_size(text = v3d_input_view(held, offset, 1)) > 0;
         offset += v3d_span_size(text))
        v3d_write_span(file, text);
}

static void finish(v3d_sink *base)
{
    embedded_sink *sink = (embedded_sink *)base;
    v3d_input *held = v3d_open_input(sink->held.text);
    FILE *file = held ? v3d_open_file(base->staging.path, "wb") : NULL;
    if (file) {
        write_whole(sink, held, file);
        v3d_sink_flush(base, file);
    }
    if (!file || fclose(file) != 0 || held->failure)
        v3d_fail_to_write(&base->failure, V3D_UNKNOWN_ERROR);
    v3d_input_close(held);
    v3d_remove(sink->held.text);
    v3d_textures_carry(base, sink->textures.text);
}

v3d_sink *v3d_embedded_sink(const v3d_job *job)
{
    embedded_sink *sink = v3d_heap_zeroed(1, sizeof *sink);
    v3d_sink *base = &sink->base;
    *base = (v3d_sink){job,
                       job->city_report,
                       .begin_dataset = begin_dataset,
                       .add_batch = v3d_sink_rewrite_batch,
                       .end_dataset = v3d_sink_end_rewriting,
                       .finish = finish,
                       .rewriter = &sink->rewriter};
    sink->rewriter = (v3d_rewriter){.options = &job->options, .describe = v3d_embedded_attribute};
    v3d_sink_reserve(base, true);
    if (!v3d_has_failed(&base->failure)) {
        sink->held = v3d_say("%s.held", base->staging.path);
        sink->rewriter.file = v3d_create_file(sink->held.text, &base->failure);
    }
    return base;
}
