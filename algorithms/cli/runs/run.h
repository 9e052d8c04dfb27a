/* What a command tells its user: the messages, the reports, the summary and the exit status. */
#ifndef V3D_CLI_RUNS_RUN_H
#define V3D_CLI_RUNS_RUN_H

#include "cli/runs/reports.h"
#include "report/merge.h"

/* The calls between begin and end run under v3d_arena_try on the tally's arena. */
typedef struct v3d_run {
    const v3d_arguments *arguments;
    v3d_tally tally;
    v3d_report_file *reports;
    int report_count, reports_written;
    bool uses_stdout; /* for data, so that the summary must go elsewhere */
    bool is_finished; /* so an interrupt has come too late */
    v3d_progress progress;
    uint64_t gdal_warnings;
    const char *format; /* of the inputs */
} v3d_run;

v3d_run *v3d_run_begin(const v3d_arguments *arguments);

/* Returns false if the run cannot start, because of them or of the arguments. */
bool v3d_run_open_reports(v3d_run *run);

/* Adds a notice to the reports, and prints it unless many came before. `file` may be NULL. */
void v3d_run_tell(v3d_run *run, const char *file, const v3d_notice *notice);
void v3d_run_fail(v3d_run *run, const char *file, v3d_code code, const char *cause);

/* The datasets that the arguments name, for CSLDestroy. `roots`, unless NULL, gets the argument behind each. */
char **v3d_run_find_inputs(v3d_run *run, v3d_indices *roots);

void v3d_run_note_format(v3d_run *run, const char *format);

/* Completes the reports. With a title, it also prints the summary. */
void v3d_run_finish(v3d_run *run, const v3d_options *options, const char *title);

static inline FILE *v3d_run_screen(const v3d_run *run)
{
    return run->uses_stdout ? stderr : stdout;
}

/* Frees the run, and returns the exit status. */
int v3d_run_end(v3d_run *run, v3d_status status);

/* ---- What runs do. Each returns what v3d_run_end takes ---- */

v3d_status v3d_run_check(v3d_run *run);
v3d_status v3d_run_tiles(v3d_run *run);
v3d_status v3d_run_merge(v3d_run *run);

/* Adds one earlier report. Its fatal errors are printed only if they `are_news`. */
void v3d_run_add_report(v3d_run *run, v3d_merger *merger, const char *path, bool are_news);

#endif
