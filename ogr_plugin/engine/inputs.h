/* The inputs of a job as datasets, and the passes over them that must come before the last. */
#ifndef V3D_ENGINE_INPUTS_H
#define V3D_ENGINE_INPUTS_H

#include "engine/job/job.h"
#include "input/site.h"

typedef struct v3d_inputs {
    const v3d_job *job;
    v3d_strings paths;
    bool is_pulled;     /* rows will be asked for in any order, so nothing can wait for the last pass */
    bool is_read_again; /* by a sink, so that a pipe needs a copy */
    struct v3d_held_input {
        v3d_dataset *dataset;   /* NULL unless it is open */
        uint32_t first_layer;   /* its number in the comparison */
    } * held;                   /* for each path */
    v3d_site *site;             /* NULL unless a rule needs one */
    v3d_comparison *comparison; /* NULL unless features were compared */
    v3d_failure failure;        /* other than that of the site */
} v3d_inputs;

/* Takes over the paths. Nothing is opened yet. */
v3d_inputs *v3d_inputs_new(const v3d_job *job, v3d_strings paths);
void v3d_inputs_close(v3d_inputs *inputs);

/* Opens the terrain, and compares the features, as far as the options ask. Returns whether the last pass can follow. */
bool v3d_inputs_survey(v3d_inputs *inputs);

/* The dataset for the last pass, opened unless it is open. Its notices are left to the caller. NULL after a failure. */
v3d_dataset *v3d_inputs_take(v3d_inputs *inputs, size_t number, bool for_rows);
void v3d_inputs_put_away(v3d_inputs *inputs, size_t number);

/* Another file, opened as an input would be, which the caller closes. NULL after a failure. */
v3d_dataset *v3d_inputs_open(v3d_inputs *inputs, const char *path, bool for_rows);

/* Tells the listener, unless a summary will. `file` may be NULL. */
void v3d_inputs_tell_of_uncompared(const v3d_inputs *inputs, const char *file);

/* ---- site_passes.c ---- */

/* With its terrain. NULL unless a rule needs a site. */
v3d_site *v3d_site_open(const v3d_options *options);

/* A pass without verdicts. */
void v3d_site_gather(v3d_site *site, v3d_dataset *dataset, v3d_site_use use);

#endif
