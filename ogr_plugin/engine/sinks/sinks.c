#include "engine/sinks/sinks.h"

static void prepend(v3d_sink **sinks, v3d_sink *added)
{
    added->next = *sinks;
    *sinks = added;
}

static v3d_sink *through_gdal(const v3d_job *job, v3d_sink *(*open)(const v3d_job *job))
{
    if (!v3d_gdal_problem())
        return open(job);
    v3d_sink *sink = v3d_heap_zeroed(1, sizeof *sink);
    *sink = (v3d_sink){job, job->output};
    v3d_fail(&sink->failure, V3D_FORMAT_NOT_SUPPORTED, "its format needs GDAL, but %s", v3d_gdal_problem());
    return sink;
}

static void pass_record(v3d_sink *sink, v3d_record *record)
{
    sink->job->listener.on_record(sink->job->listener.data, record);
}

static v3d_sink *listener_sink(const v3d_job *job)
{
    v3d_sink *sink = v3d_heap_zeroed(1, sizeof *sink);
    *sink = (v3d_sink){job, "rows", .add_record = pass_record};
    if (job->output) /* each would take the geometry of a record */
        v3d_fail(&sink->failure, V3D_WRONG_INPUT_PARAMETERS, "a job has either a callback for rows or OUTPUT");
    return sink;
}

v3d_sink *v3d_sinks_open(const v3d_job *job)
{
    if (v3d_makes_tables(job))
        return through_gdal(job, v3d_topology_sink);
    v3d_sink *sinks = NULL;
    if (job->output) {
        v3d_sink *native = v3d_native_sink(job);
        prepend(&sinks, native ? native : through_gdal(job, v3d_ogr_sink));
    }
    if (job->listener.on_record)
        prepend(&sinks, listener_sink(job));
    if (job->city_report)
        prepend(&sinks, v3d_embedded_sink(job));
    if (job->off_folder)
        prepend(&sinks, v3d_off_sink(job));
    if (job->answers_lines)
        prepend(&sinks, v3d_line_sink(job));
    return sinks;
}

static void close_rewriter(v3d_rewriter *rewriter)
{
    if (rewriter->file && rewriter->file != stdout)
        fclose(rewriter->file);
    v3d_rewriter_close(rewriter);
}

void v3d_sinks_close(v3d_sink *sinks)
{
    for (v3d_sink *next; sinks; sinks = next) {
        next = sinks->next;
        if (sinks->close)
            sinks->close(sinks);
        if (sinks->rewriter)
            close_rewriter(sinks->rewriter);
        v3d_staging_end(&sinks->staging);
        free(sinks);
    }
}
