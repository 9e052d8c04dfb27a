/* valid3d merge: earlier reports as one. */
#include "engine/run.h"

void v3d_run_add_report(v3d_run *run, v3d_merger *merger, const char *path, bool are_news)
{
    v3d_json_report **sinks = V3D_NEW(&run->tally.arena, v3d_json_report *, run->reports.count + 1);
    size_t count = 0;
    for (size_t i = 0; i < run->reports.count; i++)
        if (run->reports.items[i].file)
            sinks[count++] = &run->reports.items[i].json;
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
    v3d_strings paths;
} merging;

static void merge_reports(void *data)
{
    merging *at = data;
    v3d_run *run = at->run;
    if (v3d_run_open_reports(run))
        at->paths = v3d_run_find_inputs(run, NULL);
    for (size_t i = 0; i < at->paths.count && !run->is_refused && !v3d_is_interrupted(run->job); i++) {
        v3d_run_add_report(run, &at->merger, at->paths.items[i], true);
        v3d_run_show_progress(run, (double)(i + 1) / (double)at->paths.count, v3d_totals_features(&run->tally.totals),
                              "feature");
    }
    uint64_t merged = at->merger.count;
    const char *title = v3d_format(&run->tally.arena, "%s report%s", v3d_grouped(merged).text, v3d_plural(merged));
    if (!v3d_is_interrupted(run->job))
        v3d_run_finish(run, &at->merger.options, merged > 0 ? title : NULL);
}

v3d_status v3d_run_merge(v3d_run *run)
{
    merging at = {run, {&run->tally, run->job->options}};
    v3d_status status = v3d_arena_try(&run->tally.arena, &at.merger.scratch, merge_reports, &at);
    v3d_merger_free(&at.merger);
    v3d_strings_free(&at.paths);
    return status;
}
