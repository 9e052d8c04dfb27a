/* The usual run: checks the inputs one after the other, into the sinks and reports that they share. */
#include "engine/run.h"
#include "engine/sinks/sinks.h"

typedef struct checking {
    v3d_run *run;
    v3d_inputs *inputs;
    size_t inputs_read;
} checking;

static bool may_go_on(const checking *at)
{
    return v3d_run_may_go_on(at->run, at->inputs ? at->inputs->site : NULL) &&
           !(at->inputs && v3d_has_failed(&at->inputs->failure));
}

/* Returns whether the dataset can be read. */
static bool tell_of_opening(v3d_run *run, const v3d_dataset *dataset)
{
    for (size_t i = 0; i < dataset->notices.count && !v3d_is_interrupted(run->job); i++)
        v3d_run_tell(run, dataset->path, &dataset->notices.items[i]);
    return !v3d_notices_are_fatal(&dataset->notices);
}

static bool add_cavity(checking *at, v3d_dataset *solid, const char *path)
{
    v3d_dataset *cavity = v3d_inputs_open(at->inputs, path, false);
    bool is_read = cavity && tell_of_opening(at->run, cavity);
    const char *misfit = is_read ? v3d_mesh_file_add_cavity(solid->native, cavity->native) : NULL;
    if (misfit)
        v3d_run_fail(at->run, path, V3D_WRONG_INPUT_PARAMETERS, misfit);
    v3d_dataset_close(cavity);
    return is_read && !misfit;
}

static void check_dataset(checking *at, v3d_dataset *dataset)
{
    v3d_run *run = at->run;
    for (v3d_sink *sink = run->sinks; sink; sink = sink->next)
        if (sink->begin_dataset)
            sink->begin_dataset(sink, dataset);
    v3d_run_dataset(run, dataset);
    for (v3d_sink *sink = run->sinks; sink && may_go_on(at) && !run->is_broken_off; sink = sink->next)
        if (sink->end_dataset)
            sink->end_dataset(sink);
}

static void check_input(checking *at, size_t number)
{
    v3d_run *run = at->run;
    v3d_dataset *dataset = v3d_inputs_take(at->inputs, number, v3d_sinks_need_rows(run->sinks));
    if (!dataset)
        return;
    bool is_readable = tell_of_opening(run, dataset);
    if (is_readable)
        v3d_run_spare_open(run, dataset);
    is_readable &= !run->is_refused;
    bool is_taken_whole = run->sinks && run->sinks->take_dataset;
    v3d_run_note_format(run, dataset->format);
    for (size_t i = 0; i < run->job->inner_shells.count && is_readable && !is_taken_whole; i++)
        is_readable = add_cavity(at, dataset, run->job->inner_shells.items[i]);
    run->file = dataset->path;
    if (is_readable && is_taken_whole)
        run->sinks->take_dataset(run->sinks, dataset);
    else if (is_readable)
        check_dataset(at, dataset);
    at->inputs_read += is_readable;
    run->file = NULL;
    v3d_inputs_put_away(at->inputs, number);
}

static void tell_of_failure(v3d_run *run, const v3d_failure *failure)
{
    if (v3d_has_failed(failure) && !v3d_is_interrupted(run->job))
        v3d_run_fail(run, NULL, failure->code, failure->text);
}

static void check_inputs(checking *at)
{
    v3d_run *run = at->run;
    v3d_inputs *inputs = at->inputs = v3d_inputs_new(run->job, v3d_run_find_inputs(run, NULL));
    inputs->is_read_again = v3d_sinks_read_again(run->sinks);
    run->input_count = inputs->paths.count;
    if (run->input_count > 0 && !run->is_refused && v3d_inputs_survey(inputs)) {
        run->tally.findings = inputs->comparison ? v3d_comparison_findings(inputs->comparison) : NULL;
        v3d_inputs_tell_of_uncompared(inputs, NULL);
        for (; run->inputs_done < run->input_count && may_go_on(at); run->inputs_done++)
            check_input(at, run->inputs_done);
    }
    tell_of_failure(run, &inputs->failure);
    if (inputs->site)
        tell_of_failure(run, &inputs->site->failure);
}

static void open_sinks(v3d_run *run)
{
    run->sinks = v3d_sinks_open(run->job);
    for (v3d_sink *sink = run->sinks; sink; sink = sink->next) {
        if (sink->uses_stdout && !v3d_run_take_stdout(run))
            v3d_fail(&sink->failure, V3D_WRONG_INPUT_PARAMETERS,
                     "standard output is taken by another output or a report");
        sink->tally = &run->tally;
        sink->read = &run->read;
    }
}

/* All outputs or none: one that lacks features would pass for the whole. */
static void finish_sinks(checking *at)
{
    v3d_run *run = at->run;
    v3d_run_spare_unread(run);
    bool is_whole = !run->is_broken_off && at->inputs_read > 0 && may_go_on(at);
    for (v3d_sink *sink = run->sinks; sink; sink = sink->next) {
        if (is_whole)
            v3d_sink_commit(sink);
        v3d_strings_add_all(&run->written, v3d_strings_view(&sink->staging.moved));
        bool writes_files = !sink->uses_stdout && (sink->finish || sink->staging.folder);
        run->has_output_failed |= v3d_has_failed(&sink->failure);
        if (v3d_has_failed(&sink->failure))
            v3d_run_fail(run, NULL, sink->failure.code, v3d_say("output %s: %s", sink->path, sink->failure.text).text);
        else if (!is_whole && writes_files && !run->is_refused)
            v3d_run_tell(run, sink->path, &(v3d_notice){V3D_WARNING, 0, "not written, as it would be incomplete"});
    }
}

static const char *summary_title(const checking *at)
{
    v3d_run *run = at->run;
    if (at->inputs_read == 0 || v3d_makes_tables(run->job))
        return NULL;
    if (run->input_count > 1)
        return v3d_format(&run->tally.arena, "%s files", v3d_grouped(run->input_count).text);
    const char *path = at->inputs->paths.items[0];
    return v3d_is_standard_input(path) ? "standard input" : path;
}

static void check(void *data)
{
    checking *at = data;
    if (v3d_run_open_reports(at->run)) {
        v3d_run_compare_outputs(at->run);
        if (may_go_on(at))
            open_sinks(at->run);
        if (may_go_on(at))
            check_inputs(at);
    }
    const v3d_listener *listener = &at->run->job->listener;
    if (listener->on_all_read)
        listener->on_all_read(listener->data);
    if (v3d_is_interrupted(at->run->job))
        return;
    finish_sinks(at);
    v3d_run_finish(at->run, &at->run->job->options, summary_title(at));
}

v3d_status v3d_run_check(v3d_run *run)
{
    checking at = {run};
    v3d_status status = v3d_arena_try(&run->tally.arena, NULL, check, &at);
    v3d_pass_stop(run->pass); /* before its dataset goes */
    run->pass = NULL;
    v3d_inputs_close(at.inputs);
    v3d_sinks_close(run->sinks);
    run->sinks = NULL;
    return status;
}
