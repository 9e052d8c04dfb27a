/* Between the files of the jobs of libvalid3d. A job is a run of the command, with callbacks for a terminal. */
#ifndef V3D_LIBRARY_JOB_H
#define V3D_LIBRARY_JOB_H

#include "cli/outputs/output.h"

struct v3d_job {
    v3d_arguments arguments;
    v3d_listener listener;
    char **texts; /* that the arguments point to */
    v3d_status status;
    char message[2 * V3D_MESSAGE_SIZE];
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
    void *progress_data, *notice_data, *feature_data, *row_data;
};

/* Keeps the first failure, and returns the status of the job. */
v3d_status v3d_job_fail(v3d_job *job, v3d_status status, const char *cause);

/* Runs `work` on the scratch arena, which it then empties. A lack of memory ends the job. */
void v3d_job_try(v3d_job *job, void (*work)(void *data), void *data);

#endif
