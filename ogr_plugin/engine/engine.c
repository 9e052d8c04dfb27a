#include "engine/engine.h"

#include "engine/tiles.h"

v3d_outcome v3d_engine_run(const v3d_job *job)
{
    if (job->merges)
        return v3d_run_job(job, v3d_run_merge);
    return v3d_run_job(job, job->output_folder ? v3d_run_tiles : v3d_run_check);
}

void v3d_engine_release(v3d_job *job)
{
    v3d_strings *lists[] = {&job->inputs,        &job->inner_shells, &job->source_options, &job->drivers,
                            &job->layer_options, &job->reports,      &job->decisive,       &job->texts};
    v3d_inputs_close(job->opened);
    job->opened = NULL;
    for (size_t i = 0; i < V3D_COUNT(lists); i++)
        v3d_strings_free(lists[i]);
}
