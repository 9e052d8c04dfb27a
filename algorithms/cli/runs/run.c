#include "cli/runs/run.h"

enum { MOST_PRINTED = 20 };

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

/* Of a tile, only what stops it is printed at once. The rest reaches the user through its report. */
void v3d_run_tell(v3d_run *run, const char *file, const v3d_notice *notice)
{
    if (is_repeat(&run->tally, file, notice))
        return;
    v3d_tally_add_notice(&run->tally, file, notice);
    uint64_t count = run->tally.notice_counts[notice->severity];
    bool is_in_summary =
        notice->is_hint && !run->arguments->quiet && !v3d_makes_tables(run->arguments) && count < V3D_MOST_NOTICES;
    if (is_in_summary || (run->arguments->is_tile && notice->severity != V3D_BROKEN_FILE))
        return;
    v3d_progress_clear(&run->progress);
    if (count <= (run->arguments->listener ? V3D_MOST_NOTICES : MOST_PRINTED) || notice->severity == V3D_BROKEN_FILE)
        v3d_tell_user(run->arguments, file, notice);
    else if (count == MOST_PRINTED + 1)
        fprintf(stderr, "valid3d: more %s follow; a report lists them\n", notice->code ? "errors" : "warnings");
}

void v3d_run_fail(v3d_run *run, const char *file, v3d_code code, const char *cause)
{
    v3d_run_tell(run, file, &(v3d_notice){V3D_BROKEN_FILE, code, cause});
}

/* Failures reach the user through the call that failed, which knows the file and the feature. */
static void CPL_STDCALL print_gdal_warning(CPLErr level, CPLErrorNum number, const char *message)
{
    v3d_run *run = CPLGetErrorHandlerUserData();
    if (level == CE_Debug || level == CE_Fatal)
        CPLDefaultErrorHandler(level, number, message);
    if (level != CE_Warning || run->gdal_warnings++ >= MOST_PRINTED)
        return;
    v3d_notice notice = {V3D_WARNING, 0, message};
    v3d_progress_clear(&run->progress);
    if (run->arguments->is_tile && run->tally.arena.escape)
        v3d_tally_add_notice(&run->tally, run->arguments->inputs[0], &notice);
    else
        v3d_tell_user(run->arguments, NULL, &notice);
}

v3d_run *v3d_run_begin(const v3d_arguments *arguments)
{
    v3d_run *run = CPLCalloc(1, sizeof *run);
    run->arguments = arguments;
    run->tally.repair.is_kept = arguments->options.repair.is_wanted && !arguments->merges;
    run->progress = v3d_progress_start(!arguments->quiet);
    CPLPushErrorHandlerEx(print_gdal_warning, run);
    return run;
}

bool v3d_run_open_reports(v3d_run *run)
{
    const v3d_arguments *arguments = run->arguments;
    run->reports = V3D_ZEROED(&run->tally.arena, v3d_report_file, (size_t)CSLCount(arguments->reports));
    for (char **path = arguments->reports; path && *path; path++) {
        v3d_report_file *report = &run->reports[run->report_count++];
        const char *cause = v3d_report_file_open(report, *path, arguments);
        if (cause)
            v3d_run_fail(run, NULL, V3D_WRONG_INPUT_PARAMETERS, CPLSPrintf("report %.500s: %s", *path, cause));
        run->uses_stdout |= report->file == stdout;
    }
    if (arguments->error[0])
        v3d_run_fail(run, NULL, V3D_WRONG_INPUT_PARAMETERS, arguments->error);
    return v3d_tally_input_errors(&run->tally) == 0;
}

char **v3d_run_find_inputs(v3d_run *run, v3d_indices *roots)
{
    const v3d_arguments *arguments = run->arguments;
    const v3d_listener *listener = arguments->listener;
    char **outputs = CSLDuplicate(arguments->reports), **inputs = NULL, **passed_over = NULL;
    if (arguments->output || arguments->output_folder)
        outputs = CSLAddString(outputs, arguments->output ? arguments->output : arguments->output_folder);
    for (uint32_t root = 0; arguments->inputs[root]; root++) {
        const char *path = arguments->inputs[root];
        int before = CSLCount(inputs);
        /* A folder may be one set of tables of a topology. */
        if (arguments->options.topology.verb > V3D_TOPOLOGY_BUILD ||
            (listener && (listener->table || listener->new_output)))
            inputs = CSLAddString(inputs, path);
        else if (arguments->merges)
            v3d_find_reports(path, outputs, &inputs);
        else
            v3d_find_inputs(path, outputs, arguments->native_only, &inputs, &passed_over);
        int found = CSLCount(inputs) - before;
        if (found == 0)
            v3d_run_fail(run, path, V3D_INVALID_INPUT_FILE,
                         arguments->merges ? "the folder holds no report" : "the folder holds no dataset");
        for (; roots && found > 0; found--)
            V3D_PUSH(&run->tally.arena, *roots) = root;
    }
    for (char **path = passed_over; path && *path; path++)
        v3d_run_tell(run, *path, &(v3d_notice){V3D_WARNING, 0, V3D_PASSED_OVER});
    CSLDestroy(passed_over);
    CSLDestroy(outputs);
    return inputs;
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
    for (char **input = run->arguments->inputs; input && *input; input++) {
        v3d_text_add(&run->tally.arena, &names, names.count ? ", " : "");
        v3d_text_add(&run->tally.arena, &names, v3d_without_secrets(&run->tally.arena, *input));
    }
    return names.items;
}

void v3d_run_finish(v3d_run *run, const v3d_options *options, const char *title)
{
    const v3d_listener *listener = run->arguments->listener;
    const char *inputs = listener && listener->title ? listener->title : joined_inputs(run);
    v3d_progress_clear(&run->progress);
    run->is_finished = true;
    for (v3d_report_file *report = run->reports; report < run->reports + run->report_count; report++) {
        if (!report->file)
            continue;
        if (run->tally.notice_counts[V3D_BROKEN_FILE] == 0)
            report->json.fingerprint = run->arguments->fingerprint;
        (report->is_html ? v3d_html_report_end : v3d_json_report_end)(&report->json, &run->tally, options, inputs,
                                                                      run->format ? run->format : "unknown");
        const char *cause = v3d_report_file_commit(report);
        if (cause)
            v3d_run_fail(run, report->path, V3D_UNKNOWN_ERROR, cause);
        run->reports_written += !cause;
    }
    if (title && !run->arguments->quiet)
        v3d_summary_write(v3d_run_screen(run), &run->tally, options, v3d_without_secrets(&run->tally.arena, title),
                          v3d_wants_colour(v3d_run_screen(run)));
}

static int exit_status(const v3d_run *run, v3d_status status)
{
    const v3d_arguments *arguments = run->arguments;
    if (v3d_caught_signal() && !arguments->is_tile)
        fputs(arguments->output_folder ? "valid3d: interrupted; the same command goes on from here\n"
                                       : "valid3d: interrupted; nothing was written\n",
              stderr);
    if (v3d_caught_signal())
        return V3D_EXIT_SIGNAL + v3d_caught_signal();
    if (status != V3D_OK)
        v3d_tell_user(arguments, NULL,
                      &(v3d_notice){V3D_BROKEN_FILE, V3D_LIMIT_EXCEEDED, "there is not enough memory"});
    if (status != V3D_OK || v3d_tally_input_errors(&run->tally) > 0)
        return V3D_EXIT_FAILED;
    return arguments->fail_on_invalid && run->tally.totals.invalid > 0 ? V3D_EXIT_INVALID : V3D_EXIT_DONE;
}

int v3d_run_end(v3d_run *run, v3d_status status)
{
    v3d_progress_clear(&run->progress);
    int result = exit_status(run, status);
    CPLPopErrorHandler();
    for (int i = 0; i < run->report_count; i++)
        v3d_report_file_close(&run->reports[i]);
    v3d_arena_free(&run->tally.arena);
    CPLFree(run);
    return result;
}
