/* The answers of `valid3d stdin`. */
#include "cli/outputs/outputs.h"
#include "formats/cityjson/writer.h"

typedef struct line_output {
    v3d_output base;
    bool has_begun;
} line_output;

static void begin_lines(v3d_output *base, const v3d_dataset *dataset)
{
    ((line_output *)base)->has_begun = strcmp(dataset->format, "CityJSONSeq") == 0;
    if (!((line_output *)base)->has_begun)
        v3d_output_fail(base, V3D_INVALID_INPUT_FILE, "the input is no CityJSON sequence; use 'valid3d check -'");
}

static void answer_lines(v3d_output *base, const v3d_batch *batch)
{
    v3d_write_line_codes(stdout, batch);
    v3d_output_flush(base, stdout);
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
