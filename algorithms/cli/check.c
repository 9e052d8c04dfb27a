/* valid3d check, and the commands that differ from it only in their options. */
#include "output.h"
#include "reports.h"
#include "surveying.h"

enum { MOST_PRINTED = 20 };

typedef struct run {
    v3d_arguments arguments;
    v3d_tally tally;
    v3d_report_file *reports;
    int report_count;
    v3d_output *outputs; /* a list */
    bool needs_rows;
    bool uses_stdout;     /* for data, so that the summary must go elsewhere */
    bool output_is_whole; /* no input broke off after its layers were begun */
    v3d_progress progress;
    uint64_t gdal_warnings;
    char **inputs;
    int input_count, inputs_done, inputs_read;
    const char *format; /* of the inputs */
    v3d_dataset *dataset;
    v3d_pass *pass;
    v3d_survey *survey;
    struct surveyed {
        uint32_t first_layer;
        v3d_dataset *dataset; /* if it is kept open for the second pass */
    } * surveyed;             /* for each input */
} run;

static void tell(run *job, const char *file, const v3d_notice *notice)
{
    v3d_tally_add_notice(&job->tally, file, notice);
    uint64_t count = job->tally.notice_counts[notice->severity];
    v3d_progress_clear(&job->progress);
    if (count <= MOST_PRINTED || notice->severity == V3D_BROKEN_FILE)
        v3d_print_notice(file, notice);
    else if (count == MOST_PRINTED + 1)
        fprintf(stderr, "valid3d: more %s follow; a report lists them\n", notice->code ? "errors" : "warnings");
}

static void refuse(run *job, const char *file, const char *cause)
{
    tell(job, file, &(v3d_notice){V3D_BROKEN_FILE, V3D_WRONG_INPUT_PARAMETERS, cause});
}

static void on_notice(void *data, const v3d_notice *notice)
{
    run *job = data;
    job->output_is_whole &= notice->severity != V3D_BROKEN_FILE;
    if (!v3d_caught_signal())
        tell(job, job->dataset->path, notice);
}

static void on_feature(void *data, const v3d_layer *layer, const v3d_feature *feature)
{
    run *job = data;
    v3d_origin origin = {job->input_count > 1 ? job->dataset->path : NULL, layer->source ? layer->name : NULL};
    v3d_tally_add_feature(&job->tally, feature);
    for (int i = 0; i < job->report_count; i++)
        if (job->reports[i].file)
            v3d_json_report_add(&job->reports[i].json, feature, origin);
    if (job->arguments.verbose) {
        v3d_progress_clear(&job->progress);
        v3d_write_errors(job->uses_stdout ? stderr : stdout, feature);
    }
}

static void on_batch(void *data, const v3d_batch *batch)
{
    for (v3d_output *output = ((run *)data)->outputs; output; output = output->next)
        if (output->add_batch && !output->failure.text)
            output->add_batch(output, batch);
}

static bool may_go_on(const run *job)
{
    for (const v3d_output *output = job->outputs; output; output = output->next)
        if (output->failure.text)
            return false;
    return !v3d_caught_signal();
}

static void show_progress(run *job, int layer)
{
    double share = v3d_pass_progress(job->pass);
    if (layer >= 0 && (share >= 0 || job->input_count > 1))
        share = (layer + fmax(share, 0)) / (double)job->dataset->layers.count;
    if (share >= 0 || job->input_count > 1)
        share = (job->inputs_done + fmax(share, 0)) / job->input_count;
    v3d_progress_show(&job->progress, share, v3d_tally_features(&job->tally));
}

static void check_layer(run *job, int layer)
{
    v3d_pass_plan plan = v3d_pass_plan_for(job->dataset, layer);
    plan.request.attributes = job->needs_rows;
    plan.request.should_stop = v3d_is_interrupted;
    plan.on_notice = on_notice;
    plan.on_batch = on_batch;
    plan.on_feature = on_feature;
    plan.data = job;
    plan.shows_progress = job->progress.enabled;
    job->pass = v3d_pass_start(&plan);
    if (!job->pass)
        v3d_arena_abandon(&job->tally.arena, V3D_OUT_OF_MEMORY);
    for (v3d_record *record; may_go_on(job) && (record = v3d_pass_next(job->pass));) {
        for (v3d_output *output = job->outputs; output; output = output->next)
            if (output->add_record)
                output->add_record(output, record);
        if (job->progress.enabled)
            show_progress(job, layer);
    }
    v3d_pass_stop(job->pass);
    job->pass = NULL;
}

static v3d_dataset *open_quietly(run *job, const char *path, bool for_rows)
{
    v3d_opening opening = {path, job->arguments.options, job->arguments.source_options, for_rows,
                           .native_only = job->arguments.native_only};
    v3d_dataset *dataset = v3d_dataset_open(&opening);
    if (!dataset)
        v3d_arena_abandon(&job->tally.arena, V3D_OUT_OF_MEMORY);
    return dataset;
}

static void tell_of_opening(run *job, const v3d_dataset *dataset)
{
    for (size_t i = 0; i < dataset->notices.count && !v3d_caught_signal(); i++)
        tell(job, dataset->path, &dataset->notices.items[i]);
}

static bool add_cavities(run *job)
{
    bool added = true;
    for (char **path = job->arguments.inner_shells; added && path && *path; path++) {
        v3d_dataset *cavity = open_quietly(job, *path, false);
        tell_of_opening(job, cavity);
        added = !v3d_notices_are_fatal(&cavity->notices);
        const char *cause = added ? v3d_mesh_file_add_cavity(job->dataset->native, cavity->native) : NULL;
        if (cause)
            refuse(job, *path, cause);
        added &= !cause;
        v3d_dataset_close(cavity);
    }
    return added;
}

/* Inputs are opened again for the second pass, so that only one is in memory. A pipe cannot be. */
static bool survey_inputs(run *job)
{
    v3d_request request = {job->arguments.options, true, true, true, v3d_is_interrupted};
    job->surveyed = V3D_ZEROED(&job->tally.arena, struct surveyed, (size_t)job->input_count);
    v3d_surveying surveying = v3d_surveying_begin(&request, job->input_count > 1);
    job->survey = surveying.survey;
    for (int i = 0; i < job->input_count && !surveying.failure.text; i++) {
        v3d_dataset *dataset = open_quietly(job, job->inputs[i], true);
        bool stays_open = job->input_count == 1 || dataset->spool;
        job->surveyed[i] =
            (struct surveyed){v3d_surveying_add(&surveying, dataset, &request), stays_open ? dataset : NULL};
        if (!stays_open)
            v3d_dataset_close(dataset);
    }
    job->survey = v3d_surveying_end(&surveying);
    job->tally.findings = job->survey ? v3d_survey_findings(job->survey) : NULL;
    if (!job->survey && !v3d_caught_signal())
        tell(job, NULL, &surveying.failure);
    return job->survey;
}

static v3d_dataset *open_input(run *job, int number)
{
    struct surveyed *earlier = job->surveyed ? &job->surveyed[number] : &(struct surveyed){0};
    job->dataset = earlier->dataset ? earlier->dataset : open_quietly(job, job->inputs[number], job->needs_rows);
    earlier->dataset = NULL;
    job->dataset->survey = job->survey;
    job->dataset->first_layer = earlier->first_layer;
    tell_of_opening(job, job->dataset);
    return job->dataset;
}

static void check_input(run *job, int number)
{
    v3d_dataset *dataset = open_input(job, number);
    bool is_mixed = job->format && strcmp(job->format, dataset->format) != 0;
    job->format = is_mixed ? "mixed" : dataset->format;
    if (!v3d_notices_are_fatal(&dataset->notices) && job->outputs && job->outputs->take_dataset) {
        job->inputs_read++;
        job->outputs->take_dataset(job->outputs, dataset);
    } else if (!v3d_notices_are_fatal(&dataset->notices) && add_cavities(job)) {
        job->inputs_read++;
        for (v3d_output *output = job->outputs; output; output = output->next)
            if (output->begin_dataset)
                output->begin_dataset(output, dataset);
        if (v3d_dataset_is_interleaved(dataset))
            check_layer(job, -1);
        for (size_t i = 0; i < dataset->layers.count && !v3d_dataset_is_interleaved(dataset); i++)
            check_layer(job, (int)i);
        for (v3d_output *output = job->outputs; output && may_go_on(job) && job->output_is_whole; output = output->next)
            if (output->end_dataset)
                output->end_dataset(output, dataset);
    }
    v3d_dataset_close(dataset);
    job->dataset = NULL;
}

static void find_inputs(run *job)
{
    char **outputs = CSLDuplicate(job->arguments.reports), **passed_over = NULL;
    if (job->arguments.output)
        outputs = CSLAddString(outputs, job->arguments.output);
    for (char **path = job->arguments.inputs; *path; path++) {
        int before = job->input_count;
        if (job->arguments.options.topology > V3D_TOPOLOGY_BUILD) /* a folder is then one set of tables */
            job->inputs = CSLAddString(job->inputs, *path);
        else
            v3d_find_inputs(*path, outputs, &job->inputs, &passed_over);
        job->input_count = CSLCount(job->inputs);
        if (job->input_count == before)
            tell(job, *path, &(v3d_notice){V3D_BROKEN_FILE, V3D_INVALID_INPUT_FILE, "the folder holds no dataset"});
    }
    for (char **path = passed_over; path && *path; path++)
        tell(job, *path, &(v3d_notice){V3D_WARNING, 0, "not checked, as it is in no known format"});
    CSLDestroy(passed_over);
    CSLDestroy(outputs);
}

static void open_outputs(run *job)
{
    const v3d_arguments *arguments = &job->arguments;
    job->report_count = CSLCount(arguments->reports);
    job->reports = V3D_ZEROED(&job->tally.arena, v3d_report_file, (size_t)job->report_count);
    for (int i = 0; i < job->report_count; i++) {
        const char *cause = v3d_report_file_open(&job->reports[i], arguments->reports[i], arguments);
        if (cause)
            refuse(job, NULL, CPLSPrintf("report %.500s: %s", arguments->reports[i], cause));
        job->uses_stdout |= job->reports[i].file == stdout;
    }
    if (arguments->error[0])
        refuse(job, NULL, arguments->error);
    job->outputs = v3d_tally_input_errors(&job->tally) == 0 ? v3d_outputs_open(arguments) : NULL;
    for (v3d_output *output = job->outputs; output; output = output->next) {
        if (job->uses_stdout && output->uses_stdout)
            v3d_output_fail(output, V3D_WRONG_INPUT_PARAMETERS,
                            "standard output is taken by another output or a report");
        job->uses_stdout |= output->uses_stdout;
        job->needs_rows |= output->add_record != NULL;
    }
}

static void finish_outputs(run *job)
{
    bool is_whole = job->output_is_whole && job->inputs_read > 0 && may_go_on(job);
    for (v3d_output *output = job->outputs; output; output = output->next) {
        if (is_whole)
            v3d_output_commit(output);
        if (output->failure.text)
            tell(job, NULL, &output->failure);
        else if (!is_whole && !output->uses_stdout && output->finish)
            tell(job, output->path, &(v3d_notice){V3D_WARNING, 0, "not written, as it would be incomplete"});
    }
}

static void finish_reports(run *job)
{
    v3d_text names = {0};
    v3d_text_add(&job->tally.arena, &names, "");
    for (char **input = job->arguments.inputs; input && *input; input++) {
        v3d_text_add(&job->tally.arena, &names, names.count ? ", " : "");
        v3d_text_add(&job->tally.arena, &names, *input);
    }
    for (v3d_report_file *report = job->reports; report < job->reports + job->report_count; report++) {
        if (!report->file)
            continue;
        (report->is_html ? v3d_html_report_end : v3d_json_report_end)(
            &report->json, &job->tally, &job->arguments.options, names.items, job->format ? job->format : "unknown");
        const char *cause = v3d_report_file_commit(report);
        if (cause)
            tell(job, report->path, &(v3d_notice){V3D_BROKEN_FILE, V3D_UNKNOWN_ERROR, cause});
    }
}

static void write_summary(const run *job)
{
    FILE *file = job->uses_stdout ? stderr : stdout;
    const char *title = job->input_count > 1 ? CPLSPrintf("%s files", v3d_grouped((uint64_t)job->input_count).text)
                        : v3d_is_standard_input(job->inputs[0]) ? "standard input"
                                                                : job->inputs[0];
    v3d_summary_write(file, &job->tally, &job->arguments.options, title, v3d_wants_colour(file));
}

static void run_check(void *data)
{
    run *job = data;
    open_outputs(job);
    if (v3d_tally_input_errors(&job->tally) == 0 && may_go_on(job))
        find_inputs(job);
    bool is_ready = job->input_count == 0 || !v3d_options_survey(&job->arguments.options) || survey_inputs(job);
    for (; is_ready && job->inputs_done < job->input_count && may_go_on(job); job->inputs_done++)
        check_input(job, job->inputs_done);
    v3d_progress_clear(&job->progress);
    if (v3d_caught_signal())
        return;
    finish_outputs(job);
    finish_reports(job);
    if (!job->arguments.quiet && job->inputs_read > 0 && !v3d_makes_tables(&job->arguments))
        write_summary(job);
}

/* Failures reach the user through the call that failed, which knows the file and the feature. */
static void CPL_STDCALL print_gdal_warning(CPLErr level, CPLErrorNum number, const char *message)
{
    run *job = CPLGetErrorHandlerUserData();
    if (level == CE_Debug || level == CE_Fatal)
        CPLDefaultErrorHandler(level, number, message);
    if (level != CE_Warning || job->gdal_warnings++ >= MOST_PRINTED)
        return;
    v3d_progress_clear(&job->progress);
    v3d_print_notice(NULL, &(v3d_notice){V3D_WARNING, 0, message});
}

static int exit_status(const run *job, v3d_status status)
{
    if (v3d_caught_signal()) {
        fputs("valid3d: interrupted; nothing was written\n", stderr);
        return V3D_EXIT_SIGNAL + v3d_caught_signal();
    }
    if (status != V3D_OK)
        v3d_print_notice(NULL, &(v3d_notice){V3D_BROKEN_FILE, V3D_LIMIT_EXCEEDED, "there is not enough memory"});
    if (status != V3D_OK || v3d_tally_input_errors(&job->tally) > 0)
        return V3D_EXIT_FAILED;
    return job->arguments.fail_on_invalid && job->tally.invalid > 0 ? V3D_EXIT_INVALID : V3D_EXIT_DONE;
}

static int run_command(v3d_arguments preset, int count, char **words)
{
    run *job = CPLCalloc(1, sizeof *job);
    v3d_status status = V3D_OK;
    job->arguments = preset;
    v3d_arguments_parse(&job->arguments, count, words);
    job->output_is_whole = true;
    job->progress = v3d_progress_start(!job->arguments.quiet);
    v3d_catch_signals();
    CPLPushErrorHandlerEx(print_gdal_warning, job);
    if (job->arguments.help)
        v3d_arguments_help(stdout, preset.options.topology != V3D_NO_TOPOLOGY);
    else
        status = v3d_arena_try(&job->tally.arena, NULL, run_check, job);
    int result = exit_status(job, status);
    v3d_pass_stop(job->pass);
    v3d_dataset_close(job->dataset);
    for (int i = 0; i < job->input_count && job->surveyed; i++)
        v3d_dataset_close(job->surveyed[i].dataset);
    v3d_survey_free(job->survey);
    v3d_outputs_close(job->outputs);
    CPLPopErrorHandler();
    for (int i = 0; i < job->report_count && job->reports; i++)
        v3d_report_file_close(&job->reports[i]);
    CSLDestroy(job->inputs);
    v3d_arguments_free(&job->arguments);
    v3d_arena_free(&job->tally.arena);
    CPLFree(job);
    return result;
}

int v3d_command_check(int count, char **words)
{
    return run_command((v3d_arguments){v3d_options_default()}, count, words);
}

int v3d_command_clash(int count, char **words)
{
    v3d_arguments preset = {v3d_options_default()};
    preset.options.clash = true;
    return run_command(preset, count, words);
}

int v3d_command_cadastre(int count, char **words)
{
    v3d_arguments preset = {v3d_options_default()};
    preset.options.cadastre = true;
    return run_command(preset, count, words);
}

int v3d_command_topology(int count, char **words)
{
    v3d_arguments preset = {v3d_options_default()};
    const char *verb = count > 0 ? words[0] : "";
    if (!v3d_options_set(&preset.options, "TOPOLOGY", verb, (char[V3D_MESSAGE_SIZE]){0}) || !preset.options.topology) {
        bool is_asked = strcmp(verb, "--help") == 0 || strcmp(verb, "-h") == 0;
        v3d_arguments_help(is_asked ? stdout : stderr, true);
        return is_asked ? V3D_EXIT_DONE : V3D_EXIT_FAILED;
    }
    return run_command(preset, count - 1, words + 1);
}

int v3d_command_stdin(int count, char **words)
{
    v3d_arguments preset = {v3d_options_default(), CSLAddString(NULL, "-"), .quiet = true, .answers_lines = true};
    return run_command(preset, count, words);
}
