/* valid3d merge: earlier reports as one. */
#include "cli/runs/run.h"

void v3d_run_add_report(v3d_run *run, v3d_merger *merger, const char *path, bool are_news)
{
    v3d_json_report **sinks = V3D_NEW(&run->tally.arena, v3d_json_report *, (size_t)run->report_count + 1);
    size_t count = 0;
    for (int i = 0; i < run->report_count; i++)
        if (run->reports[i].file)
            sinks[count++] = &run->reports[i].json;
    sinks[count] = NULL;
    v3d_input *input = v3d_open_input(path);
    if (!input) {
        v3d_run_fail(run, path, V3D_INVALID_INPUT_FILE, "it cannot be opened");
        return;
    }
    const char *cause = v3d_merger_add(merger, input, sinks);
    if (cause) {
        v3d_run_fail(run, path, merger->failure, cause);
        return;
    }
    v3d_run_note_format(run, merger->format);
    for (size_t i = 0; i < merger->notices.count; i++) {
        const v3d_notice *notice = &merger->notices.items[i];
        if (are_news || notice->severity != V3D_BROKEN_FILE)
            v3d_run_tell(run, NULL, notice);
        else
            v3d_tally_add_notice(&run->tally, NULL, notice);
    }
}

typedef struct merging {
    v3d_run *run;
    v3d_merger merger;
    char **paths;
} merging;

static void merge_reports(void *data)
{
    merging *job = data;
    v3d_run *run = job->run;
    if (v3d_run_open_reports(run))
        job->paths = v3d_run_find_inputs(run, NULL);
    int count = CSLCount(job->paths);
    for (int i = 0; i < count && !v3d_caught_signal(); i++) {
        v3d_run_add_report(run, &job->merger, job->paths[i], true);
        v3d_progress_show(&run->progress, (i + 1.0) / count, v3d_totals_features(&run->tally.totals), "feature");
    }
    uint64_t merged = job->merger.count;
    const char *title = v3d_format(&run->tally.arena, "%s report%s", v3d_grouped(merged).text, v3d_plural(merged));
    if (!v3d_caught_signal())
        v3d_run_finish(run, &job->merger.options, merged > 0 ? title : NULL);
}

v3d_status v3d_run_merge(v3d_run *run)
{
    merging job = {run, {&run->tally, run->arguments->options}};
    v3d_status status = v3d_arena_try(&run->tally.arena, &job.merger.scratch, merge_reports, &job);
    v3d_merger_free(&job.merger);
    CSLDestroy(job.paths);
    return status;
}
