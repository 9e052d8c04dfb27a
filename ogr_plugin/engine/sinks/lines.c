/* The answers of `valid3d stdin`. */
#include "engine/sinks/sinks.h"

typedef struct line_sink {
    v3d_sink base;
    v3d_rewriter rewriter;
    bool has_begun;
} line_sink;

static void begin_lines(v3d_sink *base, const v3d_dataset *dataset)
{
    line_sink *sink = (line_sink *)base;
    sink->has_begun = strcmp(dataset->format, "CityJSONSeq") == 0;
    if (!sink->has_begun)
        v3d_fail(&base->failure, V3D_INVALID_INPUT_FILE, "the input is no CityJSON sequence; use 'valid3d check -'");
}

static void answer_lines(v3d_sink *base, const v3d_batch *batch)
{
    v3d_rewriter_add(&((line_sink *)base)->rewriter, batch, &base->failure);
    v3d_sink_flush(base, stdout);
}

static void close_lines(v3d_sink *base)
{
    line_sink *sink = (line_sink *)base;
    if (!sink->has_begun)
        puts("\"1st-line\" [901]");
    v3d_rewriter_close(&sink->rewriter);
}

v3d_sink *v3d_line_sink(const v3d_job *job)
{
    line_sink *sink = v3d_heap_zeroed(1, sizeof *sink);
    sink->base = (v3d_sink){
        job, "-", .begin_dataset = begin_lines, .add_batch = answer_lines, .close = close_lines, .uses_stdout = true};
    sink->rewriter = (v3d_rewriter){&v3d_line_codes_writer, stdout};
    return &sink->base;
}
