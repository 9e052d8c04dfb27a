/*
 * The engine runs a job. It finds and opens the inputs, makes the passes that the options call for, hands what the last
 * pass gives to the sinks and the reports, and tells the listener. The command, the library, the upload page and the
 * driver differ only in how they fill in the job, and in what their listener does.
 *
 *     v3d_job job = v3d_job_default();
 *     job.listener = (v3d_listener){.on_notice = show};
 *     v3d_add_input(&job, "town.city.json");
 *     v3d_apply_by_name(&job, "OUTPUT", "town.gpkg");
 *     v3d_settle_job(&job);
 *     v3d_outcome outcome = v3d_engine_run(&job);
 *     v3d_engine_release(&job);
 */
#ifndef V3D_ENGINE_ENGINE_H
#define V3D_ENGINE_ENGINE_H

#include "engine/job/job.h"
#include "input/backing/backing.h"

CPL_C_START

typedef struct v3d_outcome {
    v3d_status status;     /* V3D_OK, unless memory ran out */
    bool is_finished;      /* so that an interrupt, if there was one, came too late */
    uint64_t input_errors; /* the notices that were no mere warnings */
    uint64_t invalid;      /* features */
    size_t reports_written;
    bool has_output_failed; /* while it was written */
} v3d_outcome;

/* From start to end. A job that has a failure only writes that into its reports. */
v3d_outcome v3d_engine_run(const v3d_job *job);

/* Whether the file is behind one of its inputs or options, as far as their names show. */
bool v3d_engine_reads_file(const v3d_job *job, const char *path);

/* Likewise, whether creating a layer of that name in the database would replace a table that it reads. */
bool v3d_engine_reads_table(const v3d_job *job, GDALDatasetH database, const char *name, CSLConstList layer_options);

/* Frees what the job holds, whether it has run or not. */
void v3d_engine_release(v3d_job *job);

/* ---- opened.c: for a client that pulls the rows itself, in any order and under any filter, as GDAL does ---- */

/*
 * Settles the options, opens the one input, and makes all passes but the last. The job owns the dataset, and must stay
 * where it is. NULL once the listener has been told why, or has asked to stop.
 */
v3d_dataset *v3d_engine_open(v3d_job *job);

typedef struct v3d_layer_report {
    const v3d_layer *layer;
    const char *title; /* may be NULL */
    bool is_html;
    v3d_chosen chosen;
    bool is_filtered; /* by the source */
} v3d_layer_report;

/* Makes a pass over a layer of that dataset. The text is for free; NULL if interrupted, or out of memory or space. */
char *v3d_engine_report(const v3d_job *job, v3d_layer_report wanted);

/* What TOPOLOGY=BUILD or EXPORT makes of that dataset, in memory and the caller's. The counts come as a remark. */
GDALDatasetH v3d_engine_tables(const v3d_job *job);

CPL_C_END

#endif
