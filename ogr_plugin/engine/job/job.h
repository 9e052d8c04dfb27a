/* A job: the inputs, the options and the outputs of one run of the engine, and the listener who hears how it goes. */
#ifndef V3D_ENGINE_JOB_JOB_H
#define V3D_ENGINE_JOB_JOB_H

#include "input/pass.h"

CPL_C_START

#include "report/report.h"

typedef struct v3d_progress {
    double share; /* from 0 to 1; negative if unknown */
    uint64_t count;
    const char *noun; /* of what is counted */
    bool is_over;     /* nothing else is set, and no more follows */
} v3d_progress;

/* The engine prints no message, and catches no signal. Any of these may be NULL. All but the first come on the caller's
 * thread. */
typedef struct v3d_listener {
    void *data;
    bool (*should_stop)(void *data);
    void (*on_preparing)(void *data, double share); /* how far any one pass has come, the first ones too */
    void (*on_progress)(void *data, v3d_progress progress);
    /* `file` may be NULL. `number` counts those of its severity that the reports have, and is 0 if they do not. */
    void (*on_notice)(void *data, const char *file, const v3d_notice *notice, uint64_t number);
    void (*on_remark)(void *data, const char *text);
    void (*on_stdout_taken)(void *data);                     /* by an output or a report */
    bool (*wants_layer)(void *data, const v3d_layer *layer); /* asked once for each, before any is checked */
    void (*on_feature)(void *data, const v3d_feature *feature, v3d_origin origin);
    void (*on_record)(void *data, v3d_record *record); /* each input is then one dataset, and no folder of them */
    void (*on_all_read)(void *data);                   /* the last moment at which a stop leaves nothing written */
    /* Without this, the features that could not be compared are told of in a warning. */
    void (*on_summary)(void *data, const v3d_tally *tally, const v3d_options *options, const char *title);
} v3d_listener;

/* The features to report on. */
typedef struct v3d_chosen {
    const GIntBig *fids; /* ascending; NULL for all */
    size_t count;
} v3d_chosen;

/* valid3d.h hands this out without its members. */
struct v3d_job {
    v3d_options options;
    v3d_listener listener;
    v3d_failure failure; /* the first thing that is wrong with the job itself */

    /* What is read: */
    v3d_strings inputs, inner_shells, source_options;
    v3d_strings drivers; /* none, or those that may open an input, which is then not tried as a native format */
    GDALDatasetH table;  /* NULL, or the one input, open already; the caller's */
    v3d_chosen chosen;   /* the caller's too */
    bool native_only;
    bool merges; /* the inputs are earlier reports */

    /* What is written: */
    const char *output, *format, *off_folder, *city_report;
    v3d_strings layer_options, reports;
    const char *title; /* NULL, or what reports call the inputs */
    bool overwrite, only_invalid;
    bool answers_lines; /* of a CityJSON sequence, on standard output */

    /* For an output and a report for each input: */
    const char *output_folder, *shard;
    int shard_number, shard_count; /* from 1; or both 0 */
    v3d_strings decisive;          /* all that was given and decides what a tile's files hold */
    const char *tile_folder;       /* NULL, or the output folder of the job that this tile is from */
    const char *fingerprint;       /* NULL, unless this is the job of one tile */

    v3d_strings texts;         /* that the members above point to */
    struct v3d_inputs *opened; /* by v3d_engine_open */
};

static inline bool v3d_makes_tables(const v3d_job *job)
{
    return job->options.topology.verb == V3D_TOPOLOGY_BUILD || job->options.topology.verb == V3D_TOPOLOGY_EXPORT;
}

static inline bool v3d_is_tile(const v3d_job *job)
{
    return job->fingerprint != NULL;
}

static inline bool v3d_is_interrupted(const v3d_job *job)
{
    return job->listener.should_stop && job->listener.should_stop(job->listener.data);
}

static inline v3d_watch v3d_watch_of(const v3d_job *job)
{
    return (v3d_watch){job->listener.should_stop, job->listener.on_preparing, job->listener.data};
}

/* ---- settings.c: what a job has beside its options. What is wrong becomes its failure. Values are copied ---- */

typedef enum v3d_setting_kind { V3D_SETTING_SWITCH, V3D_SETTING_TEXT, V3D_SETTING_LIST } v3d_setting_kind;

typedef struct v3d_setting {
    const char *name; /* on the command line, after "--" */
    size_t offset;    /* in the job */
    const char *value, *help;
    v3d_setting_kind kind;
    char letter;      /* after "-", or 0 */
    bool is_decisive; /* for what a tile's files hold */
    bool is_for_merging;
    bool is_for_tiles; /* which take processes of their own */
} v3d_setting;

/* NULL past the last. */
const v3d_setting *v3d_setting_at(size_t index);

/* A switch is turned on, whatever the value. */
void v3d_apply_setting(v3d_job *job, const v3d_setting *setting, const char *value);

/* `name` is what a message calls the option. */
void v3d_apply_option(v3d_job *job, const v3d_option *option, const char *name, const char *value);

/* An open option, a setting other than those for tiles, or SOURCE_ and an option of the wrapped driver; in any case. */
void v3d_apply_by_name(v3d_job *job, const char *name, const char *value);

void v3d_add_input(v3d_job *job, const char *path);

/* ---- settling.c: once all is set ---- */

/* Applies the profile. */
void v3d_settle_options(v3d_job *job);

/* That too, and refuses settings that do not go together. */
void v3d_settle_job(v3d_job *job);

/* ---- job.c ---- */

v3d_job v3d_job_default(void);

/* Tells the listener alone, and no report. `file` may be NULL. */
void v3d_tell_listener(const v3d_job *job, const char *file, const v3d_notice *notice);
void v3d_remark(const v3d_job *job, const char *text);

/* For all that a pass can give, and stopped as the listener asks. */
v3d_request v3d_request_for(const v3d_job *job);

/* Sorts them, and leaves out repeats. The result points into the array. */
v3d_chosen v3d_choose(GIntBig *fids, size_t count);
bool v3d_has_chosen(v3d_chosen chosen, GIntBig fid);

CPL_C_END

#endif
