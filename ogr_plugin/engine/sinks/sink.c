#include "engine/sinks/sink.h"

bool v3d_sinks_need_rows(const v3d_sink *sinks)
{
    return sinks && (sinks->add_record || v3d_sinks_need_rows(sinks->next));
}

bool v3d_sinks_read_again(const v3d_sink *sinks)
{
    return sinks && (sinks->reads_again || v3d_sinks_read_again(sinks->next));
}

void v3d_sink_flush(v3d_sink *sink, FILE *file)
{
    if (fflush(file) != 0 || ferror(file))
        v3d_fail_to_write(&sink->failure, V3D_UNKNOWN_ERROR);
}

void v3d_sink_rewrite_batch(v3d_sink *sink, const v3d_batch *batch)
{
    v3d_rewriter_add(sink->rewriter, batch, &sink->failure);
    v3d_sink_flush(sink, sink->rewriter->file);
}

void v3d_sink_end_rewriting(v3d_sink *sink)
{
    v3d_rewriter_end(sink->rewriter, &sink->failure);
    v3d_sink_flush(sink, sink->rewriter->file);
}

static bool is_an_input(const v3d_sink *sink)
{
    for (size_t i = 0; i < sink->job->inputs.count; i++)
        if (v3d_same_file(sink->job->inputs.items[i], sink->path))
            return true;
    return false;
}

void v3d_sink_reserve(v3d_sink *sink, bool is_file)
{
    if (is_file && sink->job->options.repair.is_wanted && is_an_input(sink))
        v3d_fail(&sink->failure, V3D_WRONG_INPUT_PARAMETERS, "it is the input, which a repair never replaces");
    else if (!sink->job->overwrite && v3d_exists(sink->path))
        v3d_fail(&sink->failure, V3D_WRONG_INPUT_PARAMETERS, "it exists; add --overwrite to replace it");
    else if (is_file)
        v3d_staging_begin(&sink->staging, sink->path, &sink->failure);
}

void v3d_sink_commit(v3d_sink *sink)
{
    if (sink->finish)
        sink->finish(sink);
    if (sink->staging.folder && !v3d_has_failed(&sink->failure))
        v3d_staging_commit(&sink->staging, sink->replaces || sink->job->overwrite, &sink->failure);
}
