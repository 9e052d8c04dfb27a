/* Where the features of a run go, other than into reports. */
#ifndef V3D_CLI_OUTPUT_H
#define V3D_CLI_OUTPUT_H

#include "cli.h"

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
    bool replaces; /* earlier files, even without --overwrite */
    v3d_staging staging;
    v3d_notice failure; /* the first thing that went wrong; no text until then */
    char message[V3D_MESSAGE_SIZE];
    v3d_output *next;
};

/* All that the arguments ask for, as a list. One that cannot be opened has a failure. */
v3d_output *v3d_outputs_open(const v3d_arguments *arguments);
void v3d_outputs_close(v3d_output *outputs);

/* Finishes it, and puts it in its place. */
void v3d_output_commit(v3d_output *output);

/* ---- For the kinds of output ---- */

void v3d_output_fail(v3d_output *output, v3d_code code, const char *cause);

/* Fails if the path is taken. A plain file gets a place for staging. */
void v3d_output_reserve(v3d_output *output, bool is_file);

/* Replaces by '_' what a file's name should not take from the data, and the characters in `also`. */
void v3d_make_harmless(char *name, const char *also);

/* The path under which a driver's failed writes are noted. It holds until GDAL's next string function. */
const char *v3d_watched_path(GDALDriverH driver, const char *path);

/* The errno of the first that failed since the last call, or 0. */
int v3d_take_write_failure(void);

v3d_output *v3d_ogr_output(const v3d_arguments *arguments);
v3d_output *v3d_topology_output(const v3d_arguments *arguments);
v3d_output *v3d_off_output(const v3d_arguments *arguments);
v3d_output *v3d_line_output(const v3d_arguments *arguments);

/* NULL unless the output is to be CityJSON. */
v3d_output *v3d_city_output(const v3d_arguments *arguments);

#endif
