/* What all kinds of output share. An output is where the features of a run go, other than into reports. */
#ifndef V3D_CLI_OUTPUTS_OUTPUT_H
#define V3D_CLI_OUTPUTS_OUTPUT_H

#include "cli/common/cli.h"

typedef struct v3d_output v3d_output;

/* Each kind has this as its first member. Any of the functions may be NULL. */
struct v3d_output {
    const v3d_arguments *arguments;
    const char *path;
    void (*begin_dataset)(v3d_output *output, const v3d_dataset *dataset);
    void (*add_batch)(v3d_output *output, const v3d_batch *batch);
    void (*add_record)(v3d_output *output, v3d_record *record); /* needs datasets that are opened for rows */
    void (*end_dataset)(v3d_output *output, const v3d_dataset *dataset);
    void (*finish)(v3d_output *output);
    void (*close)(v3d_output *output);                              /* discards what was not finished */
    void (*take_dataset)(v3d_output *output, v3d_dataset *dataset); /* in place of checking its layers */
    bool uses_stdout;
    bool reads_again;       /* the file of a dataset other than CityJSON, so that a pipe needs a copy */
    bool replaces;          /* earlier files, even without --overwrite */
    const v3d_tally *tally; /* of the run */
    v3d_staging staging;
    v3d_notice failure; /* the first thing that went wrong; no text until then */
    char message[V3D_MESSAGE_SIZE];
    v3d_output *next;
};

/* Finishes it, and puts it in its place. */
void v3d_output_commit(v3d_output *output);

/* ---- For the kinds of output ---- */

void v3d_output_fail(v3d_output *output, v3d_code code, const char *cause);

void v3d_output_flush(v3d_output *output, FILE *file);

/* Fails if the path is taken. A plain file gets a place for staging. */
void v3d_output_reserve(v3d_output *output, bool is_file);

#endif
