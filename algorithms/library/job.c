#include "library/job.h"

#include "cli/runs/run.h"

#include <bound_geos.h>
#include <bound_proj.h>

#define SHARE_OF_PREPARING 0.3

bool v3d_option_describe(size_t index, v3d_option_info *info, size_t size_of_info)
{
    const v3d_option *option = v3d_option_at(index);
    if (option && info)
        memcpy(
            info,
            &(v3d_option_info){option->name, v3d_option_type(option), option->initial, option->help, option->choices},
            V3D_MIN(size_of_info, sizeof *info));
    return option;
}

const char *v3d_library_problem(const char *name)
{
    v3d_binding *const bindings[] = {&v3d_gdal, &v3d_geos, &v3d_proj};
    for (size_t i = 0; name && i < V3D_COUNT(bindings); i++)
        if (v3d_same_word(name, bindings[i]->title))
            return v3d_bind(bindings[i]) ? NULL : bindings[i]->problem;
    return "it is none of GDAL, GEOS and PROJ";
}

v3d_status v3d_job_fail(v3d_job *job, v3d_status status, const char *cause)
{
    if (job->status == V3D_OK) {
        job->status = status;
        CPLStrlcpy(job->message, cause, sizeof job->message);
    }
    return job->status;
}

void v3d_job_try(v3d_job *job, void (*work)(void *data), void *data)
{
    if (v3d_arena_try(&job->scratch, NULL, work, data) != V3D_OK) {
        v3d_job_fail(job, V3D_OUT_OF_MEMORY, "there is not enough memory");
        v3d_job_cancel(job);
    }
    v3d_arena_clear(&job->scratch);
}

/* ---- From the run to the callbacks ---- */

static bool should_stop(void *job)
{
    return atomic_load_explicit(&((v3d_job *)job)->is_cancelled, memory_order_relaxed);
}

static void show(v3d_job *job, double share)
{
    if (job->on_progress && (share >= job->share + 0.002 || (share == 1 && job->share < 1)))
        job->on_progress(job->progress_data, job->share = share);
}

static void show_preparing(void *data, double share)
{
    v3d_job *job = data;
    if (!job->is_checking)
        show(job, SHARE_OF_PREPARING * share);
}

static void show_checking(void *data, double share)
{
    v3d_job *job = data;
    job->share_before = job->is_checking ? job->share_before : job->share;
    job->is_checking = true;
    show(job, job->share_before + (0.99 - job->share_before) * share);
}

static void pass_notice(void *data, const char *file, const v3d_notice *notice)
{
    v3d_job *job = data;
    char text[sizeof job->message];
    snprintf(text, sizeof text, "%s%s%s%s",
             notice->code ? CPLSPrintf("%d %s: ", (int)notice->code, v3d_code_find((int)notice->code)->name) : "",
             file ? file : "", file ? ": " : "", notice->text);
    v3d_make_plain(v3d_hide_secrets(text));
    if (notice->severity == V3D_BROKEN_FILE)
        v3d_job_fail(job, notice->code == V3D_WRONG_INPUT_PARAMETERS ? V3D_BAD_ARGUMENT : V3D_IO_FAILED, text);
    if (job->on_notice)
        job->on_notice(job->notice_data, (v3d_job_level)(V3D_JOB_WARNING + notice->severity), (int)notice->code, text);
}

static void pass_remark(void *data, const char *text)
{
    v3d_job *job = data;
    if (job->on_notice)
        job->on_notice(job->notice_data, V3D_JOB_REMARK, 0, text);
}

typedef struct delivery {
    v3d_job *job;
    const v3d_feature *feature;
    v3d_origin origin;
} delivery;

static void deliver_counted(const delivery *work, v3d_rows rows)
{
    v3d_arena *scratch = &work->job->scratch;
    V3D_LIST(const v3d_job_error *) errors = {0};
    V3D_LIST(v3d_code) fixed = {0};
    const char *unchecked = NULL;
    for (const v3d_row *row = rows.items; row < rows.items + rows.count; row++) {
        unchecked = unchecked ? unchecked : row->verdict.unchecked;
        for (const v3d_full_error *at = row->verdict.errors.items;
             at != row->verdict.errors.items + row->verdict.errors.count; at++) {
            v3d_job_error error = {&at->base, at->row_id ? at->row_id : row->object->id, row->lod, at->face_id,
                                   at->other_feature ? at->other_feature : at->partner};
            if (v3d_feature_lists(work->feature, row, at))
                V3D_PUSH(scratch, errors) = v3d_arena_copy(scratch, &error, 1, sizeof error);
        }
    }
    v3d_fixes fixes = v3d_rows_fixes(rows);
    for (int code = 0; (code = v3d_code_set_next(&fixes.codes, code));)
        V3D_PUSH(scratch, fixed) = (v3d_code)code;
    v3d_validity validity = v3d_rows_validity(rows);
    work->job->on_feature(work->job->feature_data,
                          &(v3d_job_feature){rows.items->object->id, rows.items->object->type, work->origin.file,
                                             work->origin.layer, validity, validity == V3D_VALID ? NULL : unchecked,
                                             errors.items, errors.count, v3d_rows_faces(rows), fixed.items,
                                             fixed.count});
}

static void deliver_feature(void *data)
{
    const delivery *work = data;
    for (v3d_rows rows = {0}; v3d_feature_next_counted(work->feature, &rows);)
        deliver_counted(work, rows);
}

static void pass_feature(void *job, const v3d_feature *feature, v3d_origin origin)
{
    v3d_job_try(job, deliver_feature, &(delivery){job, feature, origin});
}

/* ---- The job ---- */

v3d_job *v3d_job_new(void)
{
    v3d_job *job = calloc(1, sizeof *job);
    if (!job)
        return NULL;
    job->listener = (v3d_listener){{NULL, should_stop, show_preparing, job}, show_checking, pass_notice, pass_remark};
    job->arguments = (v3d_arguments){v3d_options_default(), .quiet = true, .listener = &job->listener};
    return job;
}

void v3d_job_free(v3d_job *job)
{
    if (!job)
        return;
    if (job->listener.table)
        GDALClose(job->listener.table);
    v3d_arguments_free(&job->arguments);
    CSLDestroy(job->texts);
    free((void *)job->listener.chosen.fids);
    v3d_arena_free(&job->scratch);
    free(job);
}

static v3d_status status_of_arguments(v3d_job *job)
{
    if (job->arguments.error[0] && job->status == V3D_OK)
        pass_notice(job, NULL, &(v3d_notice){V3D_BROKEN_FILE, V3D_WRONG_INPUT_PARAMETERS, job->arguments.error});
    return job->status;
}

v3d_status v3d_job_set_option(v3d_job *job, const char *name, const char *value)
{
    if (!job || !name || !value)
        return job ? v3d_job_fail(job, V3D_BAD_ARGUMENT, "an option needs a name and a value") : V3D_BAD_ARGUMENT;
    job->texts = CSLAddString(job->texts, value);
    value = job->texts[CSLCount(job->texts) - 1];
    if (EQUAL(name, "TITLE"))
        job->listener.title = value;
    else
        v3d_arguments_set(&job->arguments, name, value);
    return status_of_arguments(job);
}

v3d_status v3d_job_add_input(v3d_job *job, const char *path)
{
    if (!job || !path || job->listener.table)
        return job ? v3d_job_fail(job, V3D_BAD_ARGUMENT, "an input needs a path, and a table stands alone")
                   : V3D_BAD_ARGUMENT;
    v3d_arguments_add_input(&job->arguments, path);
    return job->status;
}

v3d_status v3d_job_choose(v3d_job *job, const int64_t *fids, size_t count)
{
    if (!job || (!fids && count > 0) || job->listener.chosen.fids)
        return job ? v3d_job_fail(job, V3D_BAD_ARGUMENT, "features are chosen once, by an array") : V3D_BAD_ARGUMENT;
    GIntBig *sorted = calloc(count + 1, sizeof *sorted);
    if (!sorted)
        return v3d_job_fail(job, V3D_OUT_OF_MEMORY, "there is not enough memory");
    for (size_t i = 0; i < count; i++)
        sorted[i] = fids[i];
    qsort(sorted, count, sizeof *sorted, v3d_compare_fids);
    size_t distinct = 0;
    for (size_t i = 0; i < count; i++)
        if (distinct == 0 || sorted[i] != sorted[distinct - 1])
            sorted[distinct++] = sorted[i];
    job->listener.chosen = (v3d_chosen){sorted, distinct};
    return job->status;
}

v3d_status v3d_job_run(v3d_job *job)
{
    if (!job || job->has_run)
        return job ? v3d_job_fail(job, V3D_BAD_ARGUMENT, "a job runs once") : V3D_BAD_ARGUMENT;
    job->has_run = true;
    v3d_arguments_settle(&job->arguments);
    if (status_of_arguments(job) != V3D_OK)
        return job->status;
    if (job->listener.chosen.fids && job->arguments.output)
        return v3d_job_fail(job, V3D_BAD_ARGUMENT, "OUTPUT gets all features, so none can be chosen");
    v3d_run *run = v3d_run_begin(&job->arguments);
    v3d_status status = v3d_run_check(run);
    if (status != V3D_OK)
        v3d_job_fail(job, status, "there is not enough memory");
    if (!run->is_finished)
        v3d_job_fail(job, V3D_INTERRUPTED, "it was interrupted");
    v3d_run_end(run, V3D_OK);
    if (job->status == V3D_OK)
        show(job, 1);
    return job->status;
}

void v3d_job_cancel(v3d_job *job)
{
    if (job)
        atomic_store(&job->is_cancelled, true);
}

const char *v3d_job_message(const v3d_job *job)
{
    return job ? job->message : "";
}

void v3d_job_on_progress(v3d_job *job, void (*callback)(void *data, double share), void *data)
{
    job->on_progress = callback;
    job->progress_data = data;
}

void v3d_job_on_notice(v3d_job *job, void (*callback)(void *data, v3d_job_level level, int code, const char *text),
                       void *data)
{
    job->on_notice = callback;
    job->notice_data = data;
}

void v3d_job_on_feature(v3d_job *job, void (*callback)(void *data, const v3d_job_feature *feature), void *data)
{
    job->on_feature = callback;
    job->feature_data = data;
    job->listener.on_feature = callback ? pass_feature : NULL;
}
