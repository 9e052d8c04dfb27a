/* The report files of one run. */
#ifndef V3D_CLI_RUNS_REPORTS_H
#define V3D_CLI_RUNS_REPORTS_H

#include "cli/common/cli.h"

typedef struct v3d_report_file {
    const char *path;
    v3d_staging staging;
    FILE *file; /* NULL if it could not be opened */
    v3d_json_report json;
    bool is_html;
} v3d_report_file;

/* A report replaces an earlier report as a matter of course, but no other file unless asked. */
bool v3d_report_may_replace(const char *path);

/* These return NULL, or else the cause, which holds until GDAL's next string function. */
const char *v3d_report_file_open(v3d_report_file *report, const char *path, const v3d_arguments *arguments);
const char *v3d_report_file_commit(v3d_report_file *report);

/* Discards it unless it was committed. */
void v3d_report_file_close(v3d_report_file *report);

#endif
