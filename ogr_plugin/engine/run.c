#include "engine/run.h"

v3d_run *v3d_run_new(const v3d_job *job)
{
    v3d_run *run = v3d_heap_zeroed(1, sizeof *run);
    run->job = job;
    run->tally.repair.is_kept = job->options.repair.is_wanted && !job->merges;
    return run;
}

void v3d_run_free(v3d_run *run)
{
    v3d_pass_stop(run->pass);
    for (size_t i = 0; i < run->reports.count; i++)
        v3d_report_file_close(&run->reports.items[i]);
    v3d_strings_free(&run->written);
    v3d_backing_free(&run->read);
    v3d_arena_free(&run->tally.arena);
    free(run);
}

/* ---- Notices ---- */

/* Each layer of a file may give the same warning. */
static bool is_repeat(const v3d_tally *tally, const char *file, const v3d_notice *notice)
{
    for (size_t i = tally->notices.count; file && notice->severity == V3D_WARNING && i-- > 0;) {
        const v3d_file_notice *at = &tally->notices.items[i];
        if (!at->file || strcmp(at->file, file) != 0)
            break;
        if (strcmp(at->notice.text, notice->text) == 0)
            return true;
    }
    return false;
}

/* Of a tile, only what stops it is told at once. The rest reaches the listener through its report. */
void v3d_run_tell(v3d_run *run, const char *file, const v3d_notice *notice)
{
    const v3d_listener *listener = &run->job->listener;
    if (is_repeat(&run->tally, file, notice))
        return;
    v3d_tally_add_notice(&run->tally, file, notice);
    if (listener->on_notice && (!v3d_is_tile(run->job) || notice->severity == V3D_BROKEN_FILE))
        listener->on_notice(listener->data, file, notice, run->tally.notice_counts[notice->severity]);
}

void v3d_run_fail(v3d_run *run, const char *file, v3d_code code, const char *cause)
{
    v3d_run_tell(run, file, &(v3d_notice){V3D_BROKEN_FILE, code, cause});
}

/* Failures reach the user through the call that failed, which knows the file and the feature. */
static void CPL_STDCALL pass_on_gdal_warning(CPLErr level, CPLErrorNum number, const char *message)
{
    v3d_run *run = CPLGetErrorHandlerUserData();
    if (level == CE_Debug || level == CE_Fatal)
        CPLDefaultErrorHandler(level, number, message);
    if (level != CE_Warning || run->gdal_warnings++ >= V3D_MOST_WRITTEN_NOTICES)
        return;
    v3d_notice notice = {V3D_WARNING, 0, message};
    if (v3d_is_tile(run->job) && run->tally.arena.escape)
        v3d_tally_add_notice(&run->tally, run->job->inputs.items[0], &notice);
    else
        v3d_tell_listener(run->job, NULL, &notice);
}

static void catch_gdal_messages(void *run)
{
    CPLPushErrorHandlerEx(pass_on_gdal_warning, run);
}

static void release_gdal_messages(void *run)
{
    (void)run;
    CPLPopErrorHandler();
}

v3d_outcome v3d_run_job(const v3d_job *job, v3d_work *work)
{
    v3d_run *run = v3d_run_new(job);
    v3d_gdal_scope messages = {catch_gdal_messages, release_gdal_messages, run};
    v3d_gdal_scope_begin(&messages);
    v3d_status status = work(run);
    v3d_gdal_scope_end(&messages);
    v3d_outcome outcome = {.status = status,
                           .is_finished = run->is_finished,
                           .input_errors = v3d_tally_input_errors(&run->tally),
                           .invalid = run->tally.totals.invalid,
                           .reports_written = run->reports_written,
                           .has_output_failed = run->has_output_failed};
    v3d_run_free(run);
    return outcome;
}

void v3d_run_show_progress(const v3d_run *run, double share, uint64_t count, const char *noun)
{
    const v3d_listener *listener = &run->job->listener;
    if (listener->on_progress)
        listener->on_progress(listener->data, (v3d_progress){share, count, noun});
}

/* ---- Reports ---- */

bool v3d_run_take_stdout(v3d_run *run)
{
    const v3d_listener *listener = &run->job->listener;
    if (run->uses_stdout)
        return false;
    run->uses_stdout = true;
    if (listener->on_stdout_taken)
        listener->on_stdout_taken(listener->data);
    return true;
}

bool v3d_run_open_reports(v3d_run *run)
{
    const v3d_job *job = run->job;
    v3d_run_spare_named(run);
    V3D_RESERVE(&run->tally.arena, run->reports, job->reports.count);
    for (size_t i = 0; i < job->reports.count; i++) {
        v3d_report_file *report = &V3D_PUSH(&run->tally.arena, run->reports);
        v3d_report_file_open(report, job->reports.items[i], job, &run->read);
        if (v3d_has_failed(&report->failure))
            v3d_run_fail(run, NULL, V3D_WRONG_INPUT_PARAMETERS,
                         v3d_say("report %.500s: %s", report->path, report->failure.text).text);
        if (report->file == stdout)
            v3d_run_take_stdout(run);
    }
    if (v3d_has_failed(&job->failure))
        v3d_run_fail(run, NULL, job->failure.code, job->failure.text);
    return v3d_tally_input_errors(&run->tally) == 0;
}

void v3d_run_note_format(v3d_run *run, const char *format)
{
    if (!run->format)
        run->format = v3d_format(&run->tally.arena, "%s", format);
    else if (strcmp(run->format, format) != 0)
        run->format = "mixed";
}

static const char *joined_inputs(v3d_run *run)
{
    v3d_text names = {0};
    v3d_text_add(&run->tally.arena, &names, "");
    for (size_t i = 0; i < run->job->inputs.count; i++) {
        v3d_text_add(&run->tally.arena, &names, names.count ? ", " : "");
        v3d_text_add(&run->tally.arena, &names, v3d_without_secrets(&run->tally.arena, run->job->inputs.items[i]));
    }
    return names.items;
}

static void commit_report(v3d_run *run, v3d_report_file *report, const v3d_options *options, const char *inputs)
{
    if (run->tally.notice_counts[V3D_BROKEN_FILE] == 0) /* or the tile is to be checked again */
        report->json.fingerprint = run->job->fingerprint;
    if (v3d_is_tile(run->job))
        report->json.outputs = v3d_strings_view(&run->written);
    v3d_report_file_end(report, &run->tally, options, inputs, run->format ? run->format : "unknown");
    v3d_report_file_commit(report, &run->read);
    if (v3d_has_failed(&report->failure))
        v3d_run_fail(run, report->path, report->failure.code, report->failure.text);
    else
        run->reports_written++;
}

void v3d_run_finish(v3d_run *run, const v3d_options *options, const char *title)
{
    const v3d_listener *listener = &run->job->listener;
    const char *inputs = run->job->title ? run->job->title : joined_inputs(run);
    if (listener->on_progress)
        listener->on_progress(listener->data, (v3d_progress){.is_over = true});
    run->is_finished = true;
    for (size_t i = 0; i < run->reports.count; i++)
        if (run->reports.items[i].file)
            commit_report(run, &run->reports.items[i], options, inputs);
    if (title && listener->on_summary && !v3d_is_tile(run->job))
        listener->on_summary(listener->data, &run->tally, options, v3d_without_secrets(&run->tally.arena, title));
}
