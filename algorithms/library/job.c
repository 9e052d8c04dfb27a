#include "library/job.h"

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

v3d_status v3d_client_fail(v3d_client *client, v3d_status status, const char *cause)
{
    if (client->status == V3D_OK) {
        client->status = status;
        client->message = v3d_say("%s", cause);
    }
    return client->status;
}

v3d_status v3d_job_refuse(v3d_job *job, const char *cause)
{
    return job ? v3d_client_fail(v3d_client_of(job), V3D_BAD_ARGUMENT, cause) : V3D_BAD_ARGUMENT;
}

void v3d_client_try(v3d_client *client, void (*work)(void *data), void *data)
{
    if (v3d_arena_try(&client->scratch, NULL, work, data) != V3D_OK) {
        v3d_client_fail(client, V3D_OUT_OF_MEMORY, "there is not enough memory");
        v3d_job_cancel(&client->job);
    }
    v3d_arena_clear(&client->scratch);
}

/* ---- From the engine to the callbacks ---- */

static bool should_stop(void *client)
{
    return atomic_load_explicit(&((v3d_client *)client)->is_cancelled, memory_order_relaxed);
}

static void show(v3d_client *client, double share)
{
    if (client->on_progress && (share >= client->share + 0.002 || (share == 1 && client->share < 1)))
        client->on_progress(client->progress_data, client->share = share);
}

static void show_preparing(void *data, double share)
{
    v3d_client *client = data;
    if (!client->is_checking)
        show(client, SHARE_OF_PREPARING * share);
}

static void show_checking(void *data, v3d_progress progress)
{
    v3d_client *client = data;
    if (progress.is_over)
        return;
    client->share_before = client->is_checking ? client->share_before : client->share;
    client->is_checking = true;
    show(client, client->share_before + (0.99 - client->share_before) * progress.share);
}

/* The callback gets as many as a report lists. */
static void pass_notice(void *data, const char *file, const v3d_notice *notice, uint64_t number)
{
    v3d_client *client = data;
    if (number > V3D_MOST_NOTICES && notice->severity != V3D_BROKEN_FILE)
        return;
    v3d_phrase told = v3d_notice_describe(file, notice);
    if (notice->severity == V3D_BROKEN_FILE)
        v3d_client_fail(client, notice->code == V3D_WRONG_INPUT_PARAMETERS ? V3D_BAD_ARGUMENT : V3D_IO_FAILED,
                        told.text);
    if (client->on_notice)
        client->on_notice(client->notice_data, (v3d_job_level)(V3D_JOB_WARNING + notice->severity), (int)notice->code,
                          told.text);
}

static void pass_remark(void *data, const char *text)
{
    v3d_client *client = data;
    if (client->on_notice)
        client->on_notice(client->notice_data, V3D_JOB_REMARK, 0, text);
}

static void pass_all_read(void *data)
{
    v3d_client *client = data;
    if (client->on_all_read)
        client->on_all_read(client->all_read_data);
}

typedef struct delivery {
    v3d_client *client;
    const v3d_feature *feature;
    v3d_origin origin;
} delivery;

static void deliver_counted(const delivery *work, v3d_rows rows)
{
    v3d_arena *scratch = &work->client->scratch;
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
    work->client->on_feature(work->client->feature_data,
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

static void pass_feature(void *client, const v3d_feature *feature, v3d_origin origin)
{
    v3d_client_try(client, deliver_feature, &(delivery){client, feature, origin});
}

/* ---- The job ---- */

v3d_job *v3d_job_new(void)
{
    v3d_client *client = calloc(1, sizeof *client);
    if (!client)
        return NULL;
    client->job = v3d_job_default();
    client->job.listener = (v3d_listener){.data = client,
                                          .should_stop = should_stop,
                                          .on_preparing = show_preparing,
                                          .on_progress = show_checking,
                                          .on_notice = pass_notice,
                                          .on_remark = pass_remark,
                                          .on_all_read = pass_all_read};
    return &client->job;
}

void v3d_job_free(v3d_job *job)
{
    if (!job)
        return;
    v3d_client *client = v3d_client_of(job);
    if (job->table)
        GDALClose(job->table);
    free((void *)job->chosen.fids);
    v3d_engine_release(job);
    v3d_arena_free(&client->scratch);
    free(client);
}

static v3d_status status_of_settings(v3d_job *job)
{
    v3d_client *client = v3d_client_of(job);
    v3d_notice notice = v3d_failure_notice(&job->failure);
    if (v3d_has_failed(&job->failure) && client->status == V3D_OK)
        pass_notice(client, NULL, &notice, 0);
    return client->status;
}

v3d_status v3d_job_set_option(v3d_job *job, const char *name, const char *value)
{
    if (!job || !name || !value)
        return v3d_job_refuse(job, "an option needs a name and a value");
    if (EQUAL(name, "TITLE"))
        job->title = v3d_strings_add(&job->texts, value);
    else
        v3d_apply_by_name(job, name, value);
    return status_of_settings(job);
}

v3d_status v3d_job_add_input(v3d_job *job, const char *path)
{
    if (!job || !path || job->table)
        return v3d_job_refuse(job, "an input needs a path, and a table stands alone");
    v3d_add_input(job, path);
    return v3d_client_of(job)->status;
}

bool v3d_job_reads_file(const v3d_job *job, const char *path)
{
    return job && path && v3d_engine_reads_file(job, path);
}

v3d_status v3d_job_choose(v3d_job *job, const int64_t *fids, size_t count)
{
    if (!job || (!fids && count > 0) || job->chosen.fids)
        return v3d_job_refuse(job, "features are chosen once, by an array");
    GIntBig *copy = calloc(count + 1, sizeof *copy);
    if (!copy)
        return v3d_client_fail(v3d_client_of(job), V3D_OUT_OF_MEMORY, "there is not enough memory");
    for (size_t i = 0; i < count; i++)
        copy[i] = fids[i];
    job->chosen = v3d_choose(copy, count);
    return v3d_client_of(job)->status;
}

v3d_status v3d_job_run(v3d_job *job)
{
    if (!job || v3d_client_of(job)->has_run)
        return v3d_job_refuse(job, "a job runs once");
    v3d_client *client = v3d_client_of(job);
    client->has_run = true;
    v3d_gdal_problem(); /* the host's settings of GDAL, such as its temporary folder, hold for native formats too */
    v3d_settle_job(job);
    if (status_of_settings(job) != V3D_OK)
        return client->status;
    if (job->chosen.fids && job->output)
        return v3d_job_refuse(job, "OUTPUT gets all features, so none can be chosen");
    v3d_outcome outcome = v3d_engine_run(job);
    if (outcome.status != V3D_OK)
        v3d_client_fail(client, outcome.status, "there is not enough memory");
    if (!outcome.is_finished)
        v3d_client_fail(client, V3D_INTERRUPTED, "it was interrupted");
    if (client->status == V3D_OK)
        show(client, 1);
    return client->status;
}

void v3d_job_cancel(v3d_job *job)
{
    if (job)
        atomic_store(&v3d_client_of(job)->is_cancelled, true);
}

const char *v3d_job_message(const v3d_job *job)
{
    return job ? v3d_client_of(job)->message.text : "";
}

void v3d_job_on_progress(v3d_job *job, void (*callback)(void *data, double share), void *data)
{
    v3d_client_of(job)->on_progress = callback;
    v3d_client_of(job)->progress_data = data;
}

void v3d_job_on_all_read(v3d_job *job, void (*callback)(void *data), void *data)
{
    v3d_client_of(job)->on_all_read = callback;
    v3d_client_of(job)->all_read_data = data;
}

void v3d_job_on_notice(v3d_job *job, void (*callback)(void *data, v3d_job_level level, int code, const char *text),
                       void *data)
{
    v3d_client_of(job)->on_notice = callback;
    v3d_client_of(job)->notice_data = data;
}

void v3d_job_on_feature(v3d_job *job, void (*callback)(void *data, const v3d_job_feature *feature), void *data)
{
    v3d_client_of(job)->on_feature = callback;
    v3d_client_of(job)->feature_data = data;
    job->listener.on_feature = callback ? pass_feature : NULL;
}
