#include "formats/writer.h"

typedef struct step {
    v3d_rewriter *rewriter;
    const v3d_batch *batch; /* NULL at the end */
} step;

static void take_step(void *data)
{
    const step *at = data;
    const v3d_format_writer *writer = at->rewriter->writer;
    if (at->batch)
        writer->add(at->rewriter, at->batch);
    else if (writer->end)
        writer->end(at->rewriter);
}

static void try_step(v3d_rewriter *rewriter, const v3d_batch *batch, v3d_failure *failure)
{
    if (v3d_arena_try(&rewriter->arena, &rewriter->scratch, take_step, &(step){rewriter, batch}) != V3D_OK)
        v3d_fail(failure, V3D_LIMIT_EXCEEDED, "there is not enough memory");
    if (rewriter->input && rewriter->input->failure)
        v3d_fail(failure, rewriter->input->failure_code, "%s", rewriter->input->failure);
    if (rewriter->failure)
        v3d_fail(failure, V3D_FORMAT_NOT_SUPPORTED, "%s", rewriter->failure);
}

void v3d_rewriter_add(v3d_rewriter *rewriter, const v3d_batch *batch, v3d_failure *failure)
{
    try_step(rewriter, batch, failure);
}

void v3d_rewriter_end(v3d_rewriter *rewriter, v3d_failure *failure)
{
    try_step(rewriter, NULL, failure);
}

void v3d_rewriter_close(v3d_rewriter *rewriter)
{
    if (rewriter->held)
        fclose(rewriter->held);
    v3d_input_close(rewriter->input);
    v3d_arena_free(&rewriter->arena);
    v3d_arena_free(&rewriter->scratch);
}
