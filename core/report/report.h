/* The sinks that write text. They write to the file that they are given, and leave its errors to the caller. */
#ifndef V3D_REPORT_H
#define V3D_REPORT_H

#include "report/tally.h"

#include <stdio.h>

/* ---- json_report.c: val3dity's schema. Features are written as they come, and the totals after them ---- */

typedef struct v3d_json_report {
    FILE *file;
    bool has_features;
} v3d_json_report;

/* Where a feature comes from, in a run with several files or layers. Either may be NULL. */
typedef struct v3d_origin {
    const char *file, *layer;
} v3d_origin;

v3d_json_report v3d_json_report_begin(FILE *file);
void v3d_json_report_add(v3d_json_report *report, const v3d_feature *feature, v3d_origin origin);
void v3d_json_report_end(v3d_json_report *report, const v3d_tally *tally, const v3d_options *options,
                         const char *input_file, const char *input_type);

/* Whether the start of a file shows it to be a report. */
bool v3d_is_report(const char *head, size_t size);

/* ---- summary.c ---- */

void v3d_summary_write(FILE *file, const v3d_tally *tally, const v3d_options *options, const char *title, bool colour);

/* Writes text from the data so that a terminal only shows it: control characters become '?'. */
void v3d_write_plain(FILE *file, const char *text);

#endif
