/* Between the files of the jobs of libvalid3d. They hand the engine a listener that calls the caller's callbacks. */
#ifndef V3D_LIBRARY_JOB_H
#define V3D_LIBRARY_JOB_H

#include "engine/engine.h"

#include <stdatomic.h>

/* What the library adds to the engine's job. It is the data of that job's listener. */
typedef struct v3d_client {
    v3d_job job;
    v3d_status status;
    v3d_phrase message;
    atomic_bool is_cancelled;
    bool has_run, is_checking;
    double share, share_before; /* as last told, and when the last pass began */
    v3d_arena scratch;          /* for one callback */
    size_t layers, first_layer; /* offered so far, and before the input in hand */
    void (*on_progress)(void *data, double share);
    void (*on_notice)(void *data, v3d_job_level level, int code, const char *text);
    void (*on_feature)(void *data, const v3d_job_feature *feature);
    bool (*on_layer)(void *data, const v3d_job_layer *layer);
    void (*on_row)(void *data, const v3d_job_row *row);
    void (*on_all_read)(void *data);
    void *all_read_data, *progress_data, *notice_data, *feature_data, *row_data;
} v3d_client;

static inline v3d_client *v3d_client_of(const v3d_job *job)
{
    return job->listener.data;
}

/* Keeps the first failure, and returns the status of the job. */
v3d_status v3d_client_fail(v3d_client *client, v3d_status status, const char *cause);

/* The same for a call with a bad argument. The job may be NULL. */
v3d_status v3d_job_refuse(v3d_job *job, const char *cause);

/* Runs `work` on the scratch arena, which it then empties. A lack of memory ends the job. */
void v3d_client_try(v3d_client *client, void (*work)(void *data), void *data);

#endif
