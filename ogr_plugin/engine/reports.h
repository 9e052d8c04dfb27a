/* The report files of a run, and how earlier ones are known. */
#ifndef V3D_ENGINE_REPORTS_H
#define V3D_ENGINE_REPORTS_H

#include "engine/files/staging.h"
#include "engine/job/job.h"

typedef struct v3d_report_file {
    const char *path;
    bool is_html;
    FILE *file; /* NULL if it could not be opened */
    v3d_json_report json;
    v3d_staging staging;
    v3d_failure failure;
} v3d_report_file;

void v3d_report_file_open(v3d_report_file *report, const char *path, const v3d_job *job, v3d_backing *read);

/* In place of that, for a file without a name. It takes over the file. */
void v3d_report_file_begin(v3d_report_file *report, FILE *file, bool is_html, bool only_invalid);

/* Writes the totals. */
void v3d_report_file_end(v3d_report_file *report, const v3d_tally *tally, const v3d_options *options,
                         const char *inputs, const char *format);

/* Closes the file, and puts it in its place. */
void v3d_report_file_commit(v3d_report_file *report, v3d_backing *read);

/* Discards it unless it was committed. */
void v3d_report_file_close(v3d_report_file *report);

/* A report replaces an earlier report as a matter of course, but no other file unless asked. */
bool v3d_report_may_replace(const char *path);

/* Whether the text is among the last members of a JSON report, which may be NULL. */
bool v3d_report_ends_with(v3d_input *report, const char *member);

/* The names that the report of a tile lists as its files. The caller frees them. */
v3d_strings v3d_report_outputs(const char *path);

#endif
