#include "engine/job/job.h"

v3d_job v3d_job_default(void)
{
    return (v3d_job){.options = v3d_options_default()};
}

void v3d_tell_listener(const v3d_job *job, const char *file, const v3d_notice *notice)
{
    if (job->listener.on_notice)
        job->listener.on_notice(job->listener.data, file, notice, 0);
}

void v3d_remark(const v3d_job *job, const char *text)
{
    if (job->listener.on_remark)
        job->listener.on_remark(job->listener.data, text);
}

v3d_request v3d_request_for(const v3d_job *job)
{
    return (v3d_request){job->options,
                         .attributes = true,
                         .shapes = true,
                         .verdicts = true,
                         .should_stop = job->listener.should_stop,
                         .stop_data = job->listener.data};
}

static int compare_fids(const void *left, const void *right)
{
    GIntBig a = *(const GIntBig *)left, b = *(const GIntBig *)right;
    return (a > b) - (a < b);
}

v3d_chosen v3d_choose(GIntBig *fids, size_t count)
{
    size_t distinct = 0;
    qsort(fids, count, sizeof *fids, compare_fids);
    for (size_t i = 0; i < count; i++)
        if (distinct == 0 || fids[i] != fids[distinct - 1])
            fids[distinct++] = fids[i];
    return (v3d_chosen){fids, distinct};
}

bool v3d_has_chosen(v3d_chosen chosen, GIntBig fid)
{
    return !chosen.fids || bsearch(&fid, chosen.fids, chosen.count, sizeof fid, compare_fids);
}
