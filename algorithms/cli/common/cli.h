/* What all parts of the `valid3d` command share. */
#ifndef V3D_CLI_COMMON_CLI_H
#define V3D_CLI_COMMON_CLI_H

#include "input/site.h"
#include "output/tagged.h"
#include "output/writers.h"
#include "report/report.h"

enum { V3D_EXIT_DONE = 0, V3D_EXIT_INVALID = 1, V3D_EXIT_FAILED = 2, V3D_EXIT_SIGNAL = 128 };

typedef struct v3d_arguments v3d_arguments;

/* What takes the place of the terminal in a job of the library. The functions get the watch's data, and may be NULL. */
typedef struct v3d_listener {
    v3d_watch watch; /* of the passes before the last */
    void (*on_progress)(void *data, double share);
    void (*on_notice)(void *data, const char *file, const v3d_notice *notice);
    void (*on_remark)(void *data, const char *text);
    void (*on_feature)(void *data, const v3d_feature *feature, v3d_origin origin);
    bool (*wants_layer)(void *data, const v3d_layer *layer); /* asked once for each, before any is checked */
    struct v3d_output *(*new_output)(const v3d_arguments *arguments);
    GDALDatasetH table; /* NULL, or the one input, open already */
    v3d_chosen chosen;
    const char *title; /* NULL, or what reports call the inputs */
} v3d_listener;

/* ---- arguments.c. Lists are GDAL's string lists ---- */

struct v3d_arguments {
    v3d_options options;
    char **inputs, **reports, **inner_shells, **source_options, **layer_options;
    const char *output, *output_folder, *format, *off_folder, *shard, *city_report;
    char *profile; /* what options point into */
    bool overwrite, fail_on_invalid, only_invalid, native_only, verbose, quiet, help;
    int shard_number, shard_count; /* from 1; or both 0 */
    char **settings;               /* all that was given and decides what a tile's files hold */
    bool answers_lines;            /* valid3d stdin */
    bool merges;                   /* valid3d merge */
    bool is_tile;                  /* one input of a run with an output folder */
    const char *fingerprint;       /* of that tile */
    char error[V3D_MESSAGE_SIZE];  /* the first thing that is wrong, or empty */
    const v3d_listener *listener;  /* NULL for the command */
};

static inline bool v3d_makes_tables(const v3d_arguments *arguments)
{
    return arguments->options.topology.verb == V3D_TOPOLOGY_BUILD ||
           arguments->options.topology.verb == V3D_TOPOLOGY_EXPORT;
}

/* Adds to what `arguments` holds. Reads on after an error, so that the report can still be written. */
void v3d_arguments_parse(v3d_arguments *arguments, int count, char **words);

/* The same in steps. `name` is that of a flag or an open option, and the value must outlive the arguments. */
void v3d_arguments_set(v3d_arguments *arguments, const char *name, const char *value);
void v3d_arguments_add_input(v3d_arguments *arguments, const char *path);
void v3d_arguments_settle(v3d_arguments *arguments);
void v3d_arguments_free(v3d_arguments *arguments);

/* The help of the command that the arguments are for. */
void v3d_arguments_help(FILE *file, const v3d_arguments *arguments);

/* ---- terminal.c ---- */

/* How this program was called, to start it again. */
extern const char *v3d_program;

/* From now on SIGINT, SIGTERM and SIGHUP only set a flag. A second of one kind ends the process. */
void v3d_catch_signals(void);

/* Before forking children that go on to use GDAL, and waiting for them. */
void v3d_prepare_for_children(void);

int v3d_caught_signal(void);

/* By a signal, or else by the listener of the arguments. */
bool v3d_is_interrupted(const v3d_arguments *arguments);

/* For all that a pass can give, and stopped likewise. */
v3d_request v3d_request_for(const v3d_arguments *arguments);

void v3d_print_notice(const char *file, const v3d_notice *notice);

/* Prints it, unless there is a listener. */
void v3d_tell_user(const v3d_arguments *arguments, const char *file, const v3d_notice *notice);
bool v3d_wants_colour(FILE *file);

typedef struct v3d_progress {
    bool enabled, shown;
    double due; /* in seconds */
} v3d_progress;

/* Enabled only where standard error is a terminal. */
v3d_progress v3d_progress_start(bool wanted);

/* `share` is negative if unknown. */
void v3d_progress_show(v3d_progress *progress, double share, uint64_t count, const char *noun);
void v3d_progress_clear(v3d_progress *progress);

/* ---- inputs.c ---- */

bool v3d_exists(const char *path);
bool v3d_same_file(const char *a, const char *b);

/* Whether a format is one in which an input is written back, and the one of those that a file is in, or NULL. */
bool v3d_is_own_format(const char *name);
const char *v3d_own_format(const char *path);

/*
 * Appends a file, or the datasets in a folder and below it, sorted. Files there that are in no known format go to
 * `passed_over`; `outputs` and the sidecar files of datasets go nowhere.
 */
void v3d_find_inputs(const char *path, CSLConstList outputs, bool native_only, char ***inputs, char ***passed_over);

/* Whether the text is among the last members of a report, which may be NULL. */
bool v3d_report_ends_with(v3d_input *report, const char *member);

/* As v3d_find_inputs, for JSON reports. In a folder, merged ones are left out, so that none counts twice. */
void v3d_find_reports(const char *path, CSLConstList outputs, char ***reports);

/* ---- staging.c: files are written in a hidden folder beside their place, and moved there once complete ---- */

typedef struct v3d_staging {
    char *target, *folder;
    char *path; /* what to write to */
    int lock;   /* 0, or one more than the descriptor that shows the folder to be in use */
} v3d_staging;

/* These two return NULL, or else the cause, which holds until GDAL's next string function. */
const char *v3d_staging_begin(v3d_staging *staging, const char *target);
const char *v3d_staging_commit(v3d_staging *staging, bool overwrite);

/* Replaces by '_' what a file's name should not take from the data, and the characters in `also`. */
void v3d_make_harmless(char *name, const char *also);

/* With those above it. Returns whether it is there now. */
bool v3d_make_folder(const char *path);

/* Deletes whatever was not moved. Safe on all zeros. */
void v3d_staging_end(v3d_staging *staging);

#endif
