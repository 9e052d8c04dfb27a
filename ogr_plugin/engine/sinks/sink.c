#include "engine/sinks/sink.h"

#include "output/writers.h"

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

void v3d_sink_reserve(v3d_sink *sink, bool is_file)
{
    if (!sink->job->overwrite && v3d_exists(sink->path))
        v3d_fail(&sink->failure, V3D_WRONG_INPUT_PARAMETERS, "it exists; add --overwrite to replace it");
    else if (is_file)
        v3d_staging_begin(&sink->staging, sink->path, &sink->failure);
}

GDALDatasetH v3d_sink_open_dataset(v3d_sink *sink, GDALDriverH driver, const char *path)
{
    if (!v3d_writer_is_database(driver, path))
        return GDALCreate(driver, path, 0, 0, 0, GDT_Unknown, NULL);
    v3d_watch watch = v3d_watch_of(sink->job);
    GDALDatasetH database =
        v3d_open_watched_dataset(path, GDAL_OF_VECTOR | GDAL_OF_UPDATE | GDAL_OF_VERBOSE_ERROR, NULL, NULL, &watch);
    sink->canceller = v3d_canceller_start(database, &watch);
    return database;
}

void v3d_sink_close_dataset(v3d_sink *sink, GDALDatasetH dataset)
{
    v3d_canceller_stop(sink->canceller);
    sink->canceller = NULL;
    GDALClose(dataset);
}

static void warn_of_views(const v3d_sink *sink, GDALDatasetH database, const char *name)
{
    v3d_strings views = v3d_views_on_table(database, name, sink->job->layer_options.items);
    for (size_t i = 0; i < views.count; i++) {
        v3d_phrase text =
            v3d_say("the view %s goes with the table '%s' that is replaced; create it again", views.items[i], name);
        v3d_tell_listener(sink->job, NULL, &(v3d_notice){V3D_WARNING, 0, text.text});
    }
    v3d_strings_free(&views);
}

bool v3d_sink_may_create(v3d_sink *sink, GDALDatasetH dataset, const char *name)
{
    v3d_watch watch = v3d_watch_of(sink->job);
    bool is_database = !sink->staging.folder && !sink->uses_stdout;
    if (is_database && v3d_backing_has_table(sink->read, dataset, name, sink->job->layer_options.items, &watch))
        v3d_fail(&sink->failure, V3D_WRONG_INPUT_PARAMETERS,
                 "its table '%.200s' is read as an input, which an output never replaces; write to another database, "
                 "or add --lco SCHEMA=NAME",
                 name);
    else if (is_database && sink->job->overwrite)
        warn_of_views(sink, dataset, name);
    return !v3d_has_failed(&sink->failure) && !v3d_is_interrupted(sink->job);
}

void v3d_sink_commit(v3d_sink *sink)
{
    if (sink->finish)
        sink->finish(sink);
    if (sink->staging.folder && !v3d_has_failed(&sink->failure))
        v3d_staging_commit(&sink->staging, sink->replaces || sink->job->overwrite, sink->read, &sink->failure);
}
