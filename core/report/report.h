/* The sinks that write text. They write to the file that they are given, and leave its errors to the caller. */
#ifndef V3D_REPORT_REPORT_H
#define V3D_REPORT_REPORT_H

#include "model/context.h"
#include "report/tally.h"

#include <stdio.h>

/* ---- json_report.c: val3dity's schema. Features are written as they come, and the totals after them ---- */

typedef struct v3d_json_report v3d_json_report;

struct v3d_json_report {
    FILE *file;
    bool omits_valid; /* and those with nothing to check; the totals still count them */
    bool has_features;
    bool is_merged;             /* from other reports */
    const char *const *outputs; /* NULL, or the names of a tile's files, up to a NULL */
    const char *fingerprint;    /* NULL, or of the input and the options of a finished tile */
    /* For the HTML report: */
    void (*add_keys)(v3d_json_report *report, const v3d_feature *feature, v3d_rows rows);
    void (*add_place)(v3d_json_report *report, v3d_rows rows, bool is_listed);
    size_t corners, without_view;
    FILE *places; /* NULL, or a temporary file with those of the map */
    size_t listed, placed, unplaced;
    v3d_vec origin, unit; /* of the map */
};

/* Where a feature comes from, in a run with several files or layers. Either may be NULL. */
typedef struct v3d_origin {
    const char *file, *layer;
} v3d_origin;

v3d_json_report v3d_json_report_begin(FILE *file, bool omits_valid);
/* The members `features_overview` and `primitives_overview`. */
void v3d_json_report_overviews(FILE *file, const v3d_tally *tally);

/* The items of a list. */
void v3d_json_report_errors(FILE *file, const v3d_feature *feature, v3d_rows rows);
void v3d_json_report_add(v3d_json_report *report, const v3d_feature *feature, v3d_origin origin);

/* Before a feature that the caller writes itself. */
void v3d_json_report_next(v3d_json_report *report);
void v3d_json_report_end(v3d_json_report *report, const v3d_tally *tally, const v3d_options *options,
                         const char *input_file, const char *input_type);

/* Whether the start of a file shows it to be a report. */
bool v3d_is_report(const char *head, size_t size);

/* ---- html_report.c: a page around a JSON report, to which features are added as to any other ---- */

#define V3D_HTML_MARK "<!-- Valid3D report -->"

v3d_json_report v3d_html_report_begin(FILE *file);
void v3d_html_report_end(v3d_json_report *report, const v3d_tally *tally, const v3d_options *options,
                         const char *input_file, const char *input_type);

/* Also after the end. */
void v3d_html_report_close(v3d_json_report *report);

/* ---- map.c: where the features of an HTML report are ---- */

void v3d_map_add(v3d_json_report *report, v3d_rows rows, bool is_listed);
void v3d_map_write(const v3d_json_report *report);

/* ---- embedded.c: the report within CityJSON, by val3dity's extension ---- */

/* For the writer's `describe`. */
const char *v3d_embedded_attribute(v3d_arena *arena, v3d_rows object);

/* Writes the root object of a document or a sequence with the totals in it. */
void v3d_embedded_write_root(FILE *file, v3d_span root, const v3d_tally *tally, const v3d_options *options);

/* ---- findings.c ---- */

void v3d_findings_write(FILE *file, const v3d_findings *findings);

/* As members that follow others in an object. */
void v3d_findings_write_json(FILE *file, const v3d_findings *findings);

/* ---- repairs.c. The JSON is of members that follow others in an object ---- */

void v3d_repairs_write(FILE *file, const v3d_tally *tally);
void v3d_repairs_write_json(FILE *file, const v3d_tally *tally);
void v3d_fixes_write_json(FILE *file, const v3d_fixes *fixes);

/* ---- notices.c. `path` is the file that a notice is about, or NULL ---- */

/* A line, as the command prints it: "valid3d: error 901 INVALID_INPUT_FILE: town.json: it is cut off". */
void v3d_notice_write(FILE *file, const char *path, const v3d_notice *notice);

/* The same for the first few of a severity, by their `number`, and for all that are fatal. Then it says that more
 * follow. */
enum { V3D_MOST_WRITTEN_NOTICES = 20 };
void v3d_notice_write_unless_many(FILE *file, const char *path, const v3d_notice *notice, uint64_t number);

/* For a program that shows it in its own way: "901 INVALID_INPUT_FILE: town.json: it is cut off". */
v3d_phrase v3d_notice_describe(const char *path, const v3d_notice *notice);

/* ---- off_file.c ---- */

/* Writes one shell in triangles. A face that has none stays a polygon. Runs under v3d_arena_try on the scratch arena.
 */
void v3d_off_write(FILE *file, v3d_context *context, const v3d_row *row, uint32_t shell);

/* ---- summary.c ---- */

void v3d_summary_write(FILE *file, const v3d_tally *tally, const v3d_options *options, const char *title, bool colour);

/* A line for each error. */
void v3d_write_errors(FILE *file, const v3d_feature *feature);

#endif
