/* The process that checks one upload, in its folder and under its limits. What it has to say goes to standard error. */
#include "serve/upload.h"

#include <signal.h>

static void log_notice(void *data, const char *file, const v3d_notice *notice, uint64_t number)
{
    (void)data;
    v3d_notice_write_unless_many(stderr, file, notice, number);
}

/* The report has all of it. */
static void skip_summary(void *data, const v3d_tally *tally, const v3d_options *options, const char *title)
{
    (void)data, (void)tally, (void)options, (void)title;
}

int v3d_worker_run(int count, char **words)
{
    v3d_job job = v3d_job_default();
    job.listener = (v3d_listener){.on_notice = log_notice, .on_summary = skip_summary};
    job.native_only = true; /* GDAL's formats can refer to other files, and to servers */
    job.options.run.threads = 2;
    for (int i = 0; i + 1 < count; i += 2) {
        if (strcmp(words[i], V3D_WORKER_INPUT) == 0)
            v3d_add_input(&job, words[i + 1]);
        else
            v3d_apply_by_name(&job, words[i], words[i + 1]);
    }
    signal(SIGXFSZ, SIG_IGN); /* a write past the limit then fails as on a full disk */
    v3d_settle_job(&job);
    v3d_outcome outcome = v3d_engine_run(&job);
    v3d_engine_release(&job);
    if (outcome.status != V3D_OK)
        return V3D_WORKER_OUT_OF_MEMORY;
    return outcome.input_errors > 0 ? V3D_WORKER_FAILED : V3D_WORKER_DONE;
}
