/* Reads JSON reports, ours or val3dity's, into one tally and into other reports. */
#ifndef V3D_REPORT_MERGE_H
#define V3D_REPORT_MERGE_H

#include "formats/json/common.h"
#include "report/report.h"

/* The caller sets the first two, and works under v3d_arena_try on the tally's arena and the scratch arena. */
typedef struct v3d_merger {
    v3d_tally *tally;
    v3d_options options; /* become those of the first report */
    uint64_t count;      /* of reports so far */
    /* Of the last report, until the next: */
    const char *format;
    v3d_notices notices; /* which name their file, and which the caller adds to the tally */
    v3d_code failure;
    /* Its own: */
    v3d_arena scratch;
    v3d_input *input;
    v3d_json_outline *outline;
    v3d_json_parser *parser;
    v3d_findings *clashes;
} v3d_merger;

/* Takes over the input. `sinks` ends with NULL. Returns NULL, or else why the report is left out. */
const char *v3d_merger_add(v3d_merger *merger, v3d_input *input, v3d_json_report *const *sinks);
void v3d_merger_free(v3d_merger *merger);

#endif
