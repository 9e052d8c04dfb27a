/* A sink is where the features of a job go, other than into reports. This is what all kinds share. */
#ifndef V3D_ENGINE_SINKS_SINK_H
#define V3D_ENGINE_SINKS_SINK_H

#include "engine/files/staging.h"
#include "engine/job/job.h"

typedef struct v3d_sink v3d_sink;

/* Each kind has this as its first member. The functions are called in this order, and any may be NULL. */
struct v3d_sink {
    const v3d_job *job;
    const char *path;
    void (*take_dataset)(v3d_sink *sink, v3d_dataset *dataset); /* in place of a pass, and of the next four */
    void (*begin_dataset)(v3d_sink *sink, const v3d_dataset *dataset);
    void (*add_batch)(v3d_sink *sink, const v3d_batch *batch);
    void (*add_record)(v3d_sink *sink, v3d_record *record); /* has the datasets opened for rows */
    void (*end_dataset)(v3d_sink *sink);
    void (*finish)(v3d_sink *sink); /* only if all was read */
    void (*close)(v3d_sink *sink);  /* discards what was not finished */
    bool uses_stdout;
    bool reads_again;         /* the file of a dataset other than CityJSON, so that a pipe needs a copy */
    bool replaces;            /* earlier files, even without --overwrite */
    const v3d_tally *tally;   /* of the run */
    v3d_backing *read;        /* likewise */
    v3d_canceller *canceller; /* of the database that it has open */
    v3d_rewriter *rewriter;   /* NULL, or what it writes with; closed with the sink, and its file too */
    v3d_staging staging;
    v3d_failure failure; /* which stops the run; the message gets the path */
    v3d_sink *next;
};

/* Of any in a list. */
bool v3d_sinks_need_rows(const v3d_sink *sinks);
bool v3d_sinks_read_again(const v3d_sink *sinks);

/* Finishes it, and puts it in its place. */
void v3d_sink_commit(v3d_sink *sink);

/* ---- For the kinds of sink ---- */

/* Fails if the path is taken. A plain file gets a place for staging. */
void v3d_sink_reserve(v3d_sink *sink, bool is_file);

/* A new file, or a database to add layers to, of which a sink has only one. NULL after a CPLError. */
GDALDatasetH v3d_sink_open_dataset(v3d_sink *sink, GDALDriverH driver, const char *path);
void v3d_sink_close_dataset(v3d_sink *sink, GDALDatasetH dataset);

/* Fails if a layer of that name would replace a table that the job reads. Ask before creating one. */
bool v3d_sink_may_create(v3d_sink *sink, GDALDatasetH dataset, const char *name);

void v3d_sink_flush(v3d_sink *sink, FILE *file);

/* The `add_batch` and `end_dataset` of a sink with a rewriter. What they write can be read at once, as a pipe needs. */
void v3d_sink_rewrite_batch(v3d_sink *sink, const v3d_batch *batch);
void v3d_sink_end_rewriting(v3d_sink *sink);

#endif
