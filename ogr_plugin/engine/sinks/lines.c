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

static void close_lines(v3d_sink *base)
{
    if (!((line_sink *)base)->has_begun)
        puts("\"1st-line\" [901]");
}

v3d_sink *v3d_line_sink(const v3d_job *job)
{
    line_sink *sink = v3d_heap_zeroed(1, sizeof *sink);
    sink->base = (v3d_sink){job,
                            "-",
                            .begin_dataset = begin_lines,
                            .add_batch = v3d_sink_rewrite_batch,
                            .close = close_lines,
                            .uses_stdout = true,
                            .rewriter = &sink->rewriter};
    sink->rewriter = (v3d_rewriter){&v3d_line_codes_writer, stdout};
    return &sink->base;
}
