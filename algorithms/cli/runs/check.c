/* Checks the inputs one after the other, into the outputs and reports that they share. */
#include "cli/outputs/outputs.h"
#include "cli/runs/run.h"
#include "input/groups.h"
#include "output/between/first_pass.h"

typedef struct checking {
    v3d_run *run;
    const v3d_arguments *arguments;
    v3d_listener listener; /* all zeros for the command */
    bool *is_left_out;     /* for each layer in hand */
    v3d_output *outputs;   /* a list */
    bool needs_rows, reads_again;
    bool output_is_whole; /* no input broke off after its layers were begun */
    char **inputs;
    int input_count, inputs_done, inputs_read;
    v3d_dataset *dataset;
    v3d_pass *pass;
    v3d_comparison *comparison;
    v3d_site *site;
    struct compared {
        uint32_t first_layer;
        v3d_dataset *dataset; /* if it is kept open for the second pass */
    } * compared;             /* for each input */
} checking;

static void on_notice(void *data, const v3d_notice *notice)
{
    checking *job = data;
    job->output_is_whole &= notice->severity != V3D_BROKEN_FILE;
    if (!v3d_is_interrupted(job->arguments))
        v3d_run_tell(job->run, job->dataset->path, notice);
}

static void on_feature(void *data, const v3d_layer *layer, const v3d_feature *feature)
{
    checking *job = data;
    v3d_origin origin = {job->input_count > 1 ? job->dataset->path : NULL, layer->source ? layer->name : NULL};
    v3d_tally_add_feature(&job->run->tally, feature);
    for (int i = 0; i < job->run->report_count; i++)
        if (job->run->reports[i].file)
            v3d_json_report_add(&job->run->reports[i].json, feature, origin);
    if (job->listener.on_feature)
        job->listener.on_feature(job->listener.watch.data, feature, origin);
    if (job->arguments->verbose) {
        v3d_progress_clear(&job->run->progress);
        v3d_write_errors(v3d_run_screen(job->run), feature);
    }
}

static void on_batch(void *data, const v3d_batch *batch)
{
    for (v3d_output *output = ((checking *)data)->outputs; output; output = output->next)
        if (output->add_batch && !output->failure.text)
            output->add_batch(output, batch);
}

static bool may_go_on(const checking *job)
{
    for (const v3d_output *output = job->outputs; output; output = output->next)
        if (output->failure.text)
            return false;
    return !v3d_is_interrupted(job->arguments) && !(job->site && job->site->failure.text);
}

static void show_progress(checking *job, int layer)
{
    double share = v3d_pass_progress(job->pass);
    if (layer >= 0 && (share >= 0 || job->input_count > 1))
        share = (layer + fmax(share, 0)) / (double)job->dataset->layers.count;
    if (share >= 0 || job->input_count > 1)
        share = (job->inputs_done + fmax(share, 0)) / job->input_count;
    if (job->listener.on_progress)
        job->listener.on_progress(job->listener.watch.data, share);
    v3d_progress_show(&job->run->progress, share, v3d_totals_features(&job->run->tally.totals), "feature");
}

static void add_record(checking *job, v3d_record *record)
{
    if (job->is_left_out[record->layer->index])
        return;
    if (record->rows.items == record->feature->rows.items && v3d_is_chosen(job->listener.chosen, record))
        on_feature(job, record->layer, record->feature);
    for (v3d_output *output = job->outputs; output; output = output->next)
        if (output->add_record)
            output->add_record(output, record);
}

static void make_pass(checking *job, v3d_pass_plan plan)
{
    plan.request = v3d_request_for(job->arguments);
    plan.request.options = job->dataset->options;
    plan.request.attributes = job->needs_rows;
    plan.on_notice = on_notice;
    plan.on_batch = on_batch;
    plan.data = job;
    plan.shows_progress = job->run->progress.enabled || job->listener.on_progress;
    job->pass = v3d_pass_start(&plan);
    if (!job->pass)
        v3d_arena_abandon(&job->run->tally.arena, V3D_OUT_OF_MEMORY);
    for (v3d_record *record; may_go_on(job) && (record = v3d_pass_next(job->pass));) {
        add_record(job, record);
        if (plan.shows_progress)
            show_progress(job, plan.layer);
    }
    v3d_pass_stop(job->pass);
    job->pass = NULL;
}

/* A few chosen features are fetched one by one. */
static void check_layer(checking *job, const v3d_layer *layer)
{
    v3d_chosen chosen = job->listener.chosen;
    bool is_few = chosen.fids && layer->source && !v3d_may_have_groups(layer) &&
                  OGR_L_TestCapability(layer->source, OLCRandomRead) &&
                  20 * (GIntBig)chosen.count < OGR_L_GetFeatureCount(layer->source, FALSE);
    for (size_t i = 0; i < (is_few ? chosen.count : 1) && may_go_on(job); i++)
        make_pass(job,
                  (v3d_pass_plan){job->dataset, layer->index, .only_one = is_few, .fid = is_few ? chosen.fids[i] : 0});
}

static void check_layers(checking *job, v3d_dataset *dataset)
{
    job->is_left_out = V3D_ZEROED(&job->run->tally.arena, bool, dataset->layers.count);
    for (size_t i = 0; i < dataset->layers.count && job->listener.wants_layer; i++)
        job->is_left_out[i] = !job->listener.wants_layer(job->listener.watch.data, &dataset->layers.items[i]);
    if (v3d_dataset_is_interleaved(dataset))
        make_pass(job, (v3d_pass_plan){dataset, -1});
    for (size_t i = 0; i < dataset->layers.count && !v3d_dataset_is_interleaved(dataset); i++)
        if (!job->is_left_out[i])
            check_layer(job, &dataset->layers.items[i]);
    v3d_each_lost_feature(dataset, &job->run->tally.arena, on_feature, job);
}

static v3d_dataset *open_quietly(checking *job, const char *path, bool for_rows)
{
    v3d_opening opening = {path,
                           job->arguments->options,
                           job->arguments->source_options,
                           for_rows,
                           .handle = job->listener.table,
                           .native_only = job->arguments->native_only,
                           .watch = job->arguments->listener ? &job->listener.watch : NULL,
                           .is_read_again = job->reads_again};
    v3d_dataset *dataset = v3d_tagged_open(&opening);
    if (!dataset)
        v3d_arena_abandon(&job->run->tally.arena, V3D_OUT_OF_MEMORY);
    dataset->site = job->site;
    return dataset;
}

/* The input in hand may be in the middle of a pass, so it is opened anew unless it is all in memory. A pipe has its
 * copy. */
static void gather_site(void *data)
{
    checking *job = data;
    for (int i = 0; i < job->input_count && !v3d_is_interrupted(job->arguments); i++) {
        v3d_dataset *open = i == job->inputs_done && job->dataset ? job->dataset
                            : job->compared                       ? job->compared[i].dataset
                                                                  : NULL;
        if (!open && v3d_is_standard_input(job->inputs[i]))
            continue;
        bool is_held = open && open->native && open->native->text.at;
        v3d_dataset *dataset =
            is_held ? open : open_quietly(job, open && open->spool ? open->spool : job->inputs[i], false);
        dataset->number = (uint32_t)i;
        v3d_site_gather(job->site, dataset);
        if (!is_held)
            v3d_dataset_close(dataset);
    }
    v3d_site_settle(job->site);
}

/* Gaps in the terrain are looked for once there is any, but its heights are needed from the first building on. */
static bool open_site(checking *job)
{
    if (!(job->site = v3d_site_new(&job->arguments->options)))
        return true;
    job->site->gather = gather_site;
    job->site->gather_data = job;
    return !job->site->failure.text;
}

/* A table in memory has only one place to read from, which a pass must not lose. */
static void read_own_terrain(checking *job)
{
    bool is_needed_now = job->listener.table || v3d_site_is_own_terrain(&job->arguments->options);
    if (job->site && job->site->gather && is_needed_now) {
        job->site->gather = NULL;
        gather_site(job);
    }
}

static void tell_of_opening(checking *job, const v3d_dataset *dataset)
{
    for (size_t i = 0; i < dataset->notices.count && !v3d_is_interrupted(job->arguments); i++)
        v3d_run_tell(job->run, dataset->path, &dataset->notices.items[i]);
}

static bool add_cavities(checking *job)
{
    bool added = true;
    for (char **path = job->arguments->inner_shells; added && path && *path; path++) {
        v3d_dataset *cavity = open_quietly(job, *path, false);
        tell_of_opening(job, cavity);
        added = !v3d_notices_are_fatal(&cavity->notices);
        const char *cause = added ? v3d_mesh_file_add_cavity(job->dataset->native, cavity->native) : NULL;
        if (cause)
            v3d_run_fail(job->run, *path, V3D_WRONG_INPUT_PARAMETERS, cause);
        added &= !cause;
        v3d_dataset_close(cavity);
    }
    return added;
}

/* Inputs are opened again for the second pass, so that only one is in memory. A pipe cannot be. */
static bool compare_inputs(checking *job)
{
    v3d_request request = v3d_request_for(job->arguments);
    job->compared = V3D_ZEROED(&job->run->tally.arena, struct compared, (size_t)job->input_count);
    v3d_first_pass first_pass = v3d_first_pass_begin(&request, job->input_count > 1);
    job->comparison = first_pass.comparison;
    for (int i = 0; i < job->input_count && !first_pass.failure.text; i++) {
        v3d_dataset *dataset = open_quietly(job, job->inputs[i], true);
        bool stays_open = job->input_count == 1 || dataset->spool;
        dataset->number = (uint32_t)i;
        job->compared[i].dataset = dataset;
        read_own_terrain(job);
        job->compared[i] =
            (struct compared){v3d_first_pass_add(&first_pass, dataset, &request), stays_open ? dataset : NULL};
        if (!stays_open)
            v3d_dataset_close(dataset);
    }
    job->comparison = v3d_first_pass_end(&first_pass);
    job->run->tally.findings = job->comparison ? v3d_comparison_findings(job->comparison) : NULL;
    if (!job->comparison && !v3d_is_interrupted(job->arguments))
        v3d_run_tell(job->run, NULL, &first_pass.failure);
    if (job->comparison && job->arguments->listener && v3d_not_compared(job->comparison)) /* a summary has this */
        v3d_tell_user(job->arguments, NULL, &(v3d_notice){V3D_WARNING, 0, v3d_not_compared(job->comparison)});
    return job->comparison;
}

static v3d_dataset *open_input(checking *job, int number)
{
    struct compared *earlier = job->compared ? &job->compared[number] : &(struct compared){0};
    job->dataset = earlier->dataset ? earlier->dataset : open_quietly(job, job->inputs[number], job->needs_rows);
    earlier->dataset = NULL;
    job->dataset->comparison = job->comparison;
    job->dataset->first_layer = earlier->first_layer;
    job->dataset->number = (uint32_t)number;
    read_own_terrain(job);
    tell_of_opening(job, job->dataset);
    return job->dataset;
}

static void check_input(checking *job, int number)
{
    v3d_dataset *dataset = open_input(job, number);
    v3d_run_note_format(job->run, dataset->format);
    if (!v3d_notices_are_fatal(&dataset->notices) && job->outputs && job->outputs->take_dataset) {
        job->inputs_read++;
        job->outputs->take_dataset(job->outputs, dataset);
    } else if (!v3d_notices_are_fatal(&dataset->notices) && add_cavities(job)) {
        job->inputs_read++;
        for (v3d_output *output = job->outputs; output; output = output->next)
            if (output->begin_dataset)
                output->begin_dataset(output, dataset);
        check_layers(job, dataset);
        for (v3d_output *output = job->outputs; output && may_go_on(job) && job->output_is_whole; output = output->next)
            if (output->end_dataset)
                output->end_dataset(output, dataset);
    }
    v3d_dataset_close(dataset);
    job->dataset = NULL;
}

static void open_outputs(checking *job)
{
    v3d_run *run = job->run;
    job->outputs = v3d_outputs_open(job->arguments);
    for (v3d_output *output = job->outputs; output; output = output->next) {
        if (run->uses_stdout && output->uses_stdout)
            v3d_output_fail(output, V3D_WRONG_INPUT_PARAMETERS,
                            "standard output is taken by another output or a report");
        run->uses_stdout |= output->uses_stdout;
        job->needs_rows |= output->add_record != NULL;
        output->tally = &run->tally;
        job->reads_again |= output->reads_again;
    }
}

static void finish_outputs(checking *job)
{
    bool is_whole = job->output_is_whole && job->inputs_read > 0 && may_go_on(job);
    for (v3d_output *output = job->outputs; output; output = output->next) {
        if (is_whole)
            v3d_output_commit(output);
        if (output->failure.text)
            v3d_run_tell(job->run, NULL, &output->failure);
        else if (!is_whole && !output->uses_stdout && (output->finish || output->staging.folder))
            v3d_run_tell(job->run, output->path,
                         &(v3d_notice){V3D_WARNING, 0, "not written, as it would be incomplete"});
    }
}

static const char *summary_title(const checking *job)
{
    if (job->inputs_read == 0 || v3d_makes_tables(job->arguments))
        return NULL;
    if (job->input_count > 1)
        return v3d_format(&job->run->tally.arena, "%s files", v3d_grouped((uint64_t)job->input_count).text);
    return v3d_is_standard_input(job->inputs[0]) ? "standard input" : job->inputs[0];
}

static void check_inputs(void *data)
{
    checking *job = data;
    bool is_ready = v3d_run_open_reports(job->run);
    if (is_ready)
        open_outputs(job);
    if (is_ready && may_go_on(job))
        job->inputs = v3d_run_find_inputs(job->run, NULL);
    job->input_count = CSLCount(job->inputs);
    is_ready = job->input_count == 0 ||
               (open_site(job) && (!v3d_options_compare(&job->arguments->options) || compare_inputs(job)));
    for (; is_ready && job->inputs_done < job->input_count && may_go_on(job); job->inputs_done++)
        check_input(job, job->inputs_done);
    if (v3d_is_interrupted(job->arguments))
        return;
    if (job->site && job->site->failure.text)
        v3d_run_tell(job->run, NULL, &job->site->failure);
    finish_outputs(job);
    v3d_run_finish(job->run, &job->arguments->options, summary_title(job));
}

v3d_status v3d_run_check(v3d_run *run)
{
    checking job = {run, run->arguments, .output_is_whole = true};
    if (run->arguments->listener)
        job.listener = *run->arguments->listener;
    v3d_status status = v3d_arena_try(&run->tally.arena, NULL, check_inputs, &job);
    v3d_pass_stop(job.pass);
    v3d_dataset_close(job.dataset);
    for (int i = 0; i < job.input_count && job.compared; i++)
        v3d_dataset_close(job.compared[i].dataset);
    v3d_comparison_free(job.comparison);
    v3d_site_free(job.site);
    v3d_outputs_close(job.outputs);
    CSLDestroy(job.inputs);
    return status;
}
