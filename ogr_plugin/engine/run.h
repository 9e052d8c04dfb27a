/* A job while it runs: its totals, its reports and its sinks. Only the engine knows this. */
#ifndef V3D_ENGINE_RUN_H
#define V3D_ENGINE_RUN_H

#include "engine/engine.h"
#include "engine/inputs.h"
#include "engine/reports.h"
#include "engine/sinks/sink.h"
#include "report/merge.h"

typedef struct v3d_run {
    const v3d_job *job;
    v3d_tally tally; /* the calls below that add to it run under v3d_arena_try on its arena */
    V3D_LIST(v3d_report_file) reports;
    size_t reports_written;
    v3d_sink *sinks;    /* a list */
    const char *format; /* of the inputs */
    bool uses_stdout;
    bool is_finished;
    uint64_t gdal_warnings;
    v3d_backing read;       /* as far as it is known; empty if the job writes no file */
    v3d_strings written;    /* the names of the files that its sinks have put in place */
    bool is_refused;        /* as an output would replace some of that */
    bool has_output_failed; /* while it was written */

    /* Of the last pass: */
    const char *file;   /* that its notices are about, or NULL */
    bool is_broken_off; /* an input did so after its layers were begun, so no output would be whole */
    size_t inputs_done, input_count;
    v3d_pass *pass;
    v3d_chosen chosen; /* the rows of its layer that are reported on */
    bool *is_left_out; /* for each layer in hand; NULL if none is */
} v3d_run;

/* ---- run.c ---- */

/* What a run does. It returns the status of its v3d_arena_try. */
typedef v3d_status v3d_work(v3d_run *run);

/* Does the work in a new run, in which GDAL's warnings go to the listener. */
v3d_outcome v3d_run_job(const v3d_job *job, v3d_work *work);

v3d_run *v3d_run_new(const v3d_job *job);
void v3d_run_free(v3d_run *run);

/* Returns false if the run cannot start, because of them or of the job. */
bool v3d_run_open_reports(v3d_run *run);

/* Returns false if something else has it already. */
bool v3d_run_take_stdout(v3d_run *run);

/* These add a notice to the reports, and tell the listener. `file` may be NULL. */
void v3d_run_tell(v3d_run *run, const char *file, const v3d_notice *notice);
void v3d_run_fail(v3d_run *run, const char *file, v3d_code code, const char *cause);

void v3d_run_show_progress(const v3d_run *run, double share, uint64_t count, const char *noun);
void v3d_run_note_format(v3d_run *run, const char *format);

/* Completes the reports. With a title, there is a summary too. */
void v3d_run_finish(v3d_run *run, const v3d_options *options, const char *title);

/* ---- finding.c ---- */

/* The datasets or reports that the job names, with its folders searched. `roots`, unless NULL, gets the input behind
 * each. */
v3d_strings v3d_run_find_inputs(v3d_run *run, v3d_indices *roots);

/* ---- sparing.c ---- */

/* What the job reads for all its inputs, such as a terrain; and for one of them. */
void v3d_add_backing_of_options(v3d_backing *backing, const v3d_job *job);
void v3d_add_backing_of_input(v3d_backing *backing, const v3d_job *job, const char *name);

/* These note what is read: the inputs as they are named, and each dataset that is found in one of them. */
void v3d_run_spare_named(v3d_run *run);
void v3d_run_spare_found(v3d_run *run, const char *input, const char *found);

/* These refuse the run if an output would replace what is read: so far, with an open dataset, and once all is read. */
void v3d_run_compare_outputs(v3d_run *run);
void v3d_run_spare_open(v3d_run *run, const v3d_dataset *dataset);
void v3d_run_spare_unread(v3d_run *run);

/* ---- last_pass.c: its features go to the tally, the reports, the sinks and the listener ---- */

bool v3d_run_may_go_on(const v3d_run *run, const v3d_site *site);

/* Over all layers that the listener wants. */
void v3d_run_dataset(v3d_run *run, v3d_dataset *dataset);

/* The parts of that: one pass, and the features that GDAL's reader has lost. */
void v3d_run_pass(v3d_run *run, v3d_pass_plan plan);
void v3d_run_lost_features(v3d_run *run, const v3d_dataset *dataset);

/* ---- check.c and merge.c ---- */

v3d_work v3d_run_check, v3d_run_merge;

/* Adds one earlier report. Its fatal errors go to the listener only if they `are_news`. */
void v3d_run_add_report(v3d_run *run, v3d_merger *merger, const char *path, bool are_news);

#endif
