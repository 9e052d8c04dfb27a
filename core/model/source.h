/*
 * A source of features: a native reader or an OGR layer. It works in two steps. Reading is serial and does as little as
 * it can; decoding runs on many batches at once.
 */
#ifndef V3D_MODEL_SOURCE_H
#define V3D_MODEL_SOURCE_H

#include "base/text.h"
#include "model/feature.h"

typedef enum v3d_severity {
    V3D_WARNING,
    V3D_BROKEN_OBJECT, /* it is tagged, and the rest is read */
    V3D_BROKEN_FILE,   /* an unknown amount of data is lost */
} v3d_severity;

/* Something to tell the user about the input. The text gives the place and the cause, but not the file. */
typedef struct v3d_notice {
    v3d_severity severity;
    v3d_code code; /* 0 for a warning */
    const char *text;
    bool is_hint; /* a warning on how to read the verdicts, which belongs in a summary */
} v3d_notice;

typedef V3D_LIST(v3d_notice) v3d_notices;

void v3d_notify(v3d_arena *arena, v3d_notices *notices, v3d_severity severity, v3d_code code, const char *format, ...)
    V3D_PRINTF(5);
bool v3d_notices_are_fatal(const v3d_notices *notices);

/* The first thing that went wrong in some work, for where there is no arena. All zeros is none. */
typedef struct v3d_failure {
    v3d_code code;
    char text[V3D_MESSAGE_SIZE];
} v3d_failure;

/* Does nothing if there is a failure already, as later ones mostly follow from the first. */
void v3d_fail(v3d_failure *failure, v3d_code code, const char *format, ...) V3D_PRINTF(3);

static inline bool v3d_has_failed(const v3d_failure *failure)
{
    return failure->code != 0;
}

/* It points into the failure. */
static inline v3d_notice v3d_failure_notice(const v3d_failure *failure)
{
    v3d_notice notice = {V3D_BROKEN_FILE, failure->code, failure->text, false};
    return notice;
}

/* Sets the `cause` and `code` of a reader's job, from a code and a format, unless it has a cause already. */
#define V3D_FAIL_ONCE(job, ...) v3d_keep_first_cause((job)->scratch, &(job)->cause, &(job)->code, __VA_ARGS__)
void v3d_keep_first_cause(v3d_arena *arena, const char **cause, v3d_code *kept, v3d_code code, const char *format, ...)
    V3D_PRINTF(5);

/* A place in a source, in its own terms. All zeros is the start. A native source can go back to any that it gave. */
typedef struct v3d_cursor {
    uint64_t offset, line, part, count;
} v3d_cursor;

/*
 * Gives each of the places, which are in the coordinates of the row, the height of the terrain there, or NaN. Returns
 * a warning, a failure to read the terrain, or all zeros. It is called on any thread.
 */
typedef v3d_notice v3d_terrain_sampler(void *terrain, const v3d_row *row, v3d_vec *places, size_t count);

/* What a pass over a source needs. */
typedef struct v3d_request {
    v3d_options options;
    bool attributes, shapes, verdicts;
    bool (*should_stop)(void *data); /* may be NULL; called on any thread */
    void *stop_data;
    v3d_terrain_sampler *sample; /* may be NULL */
    void *terrain;
    bool only_cover; /* a source may leave out features that are no terrain or water */
} v3d_request;

typedef struct v3d_batch {
    v3d_arena arena; /* holds all that the batch owns */
    v3d_cursor start;
    double progress; /* from 0 to 1 after this batch; negative if unknown */
    v3d_span text;   /* of a CityJSON sequence: the batch's lines. A feature's `origin` is then in its line */
    char newline;    /* that ends those lines */
    void *raw;       /* from reading to decoding */
    V3D_LIST(v3d_feature) features;
    v3d_notices notices;
} v3d_batch;

/* What one thread decodes with. */
typedef struct v3d_decoder {
    const v3d_request *request;
    v3d_arena *scratch;
    void *tools; /* the source's own, kept from batch to batch */
    void (*free_tools)(void *tools);
} v3d_decoder;

typedef struct v3d_crs_table v3d_crs_table;
typedef struct v3d_source v3d_source;

struct v3d_source {
    /* Fills the batch and moves the cursor. Returns whether more may follow. */
    bool (*read)(v3d_source *source, v3d_cursor *cursor, v3d_batch *batch);
    /* These three may be NULL. `release` frees what a batch holds outside its arena. */
    void (*decode)(const v3d_source *source, v3d_decoder *decoder, v3d_batch *batch);
    void (*release)(const v3d_source *source, v3d_batch *batch);
    void (*close)(v3d_source *source);
    /* Whether reading on would wait for a pipe. May be NULL. */
    bool (*would_wait)(v3d_source *source, const v3d_cursor *cursor);
    v3d_span text; /* of a CityJSON document: all of it */
    void *state;
    v3d_arena arena;    /* lasts as long as the source */
    const char *format; /* "CityJSON" */
    v3d_crs_table *systems;
    v3d_crs *crs;         /* may be NULL */
    double grid;          /* to which the file says that it rounds x and y, or 0 */
    bool names_crs_late;  /* with its geometries */
    bool is_placed;       /* its rows come from another source, and have their units and axes */
    bool splits_groups;   /* OBJ: each `g` is to be an object */
    bool is_in_pieces;    /* a mesh file: its features are its connected pieces */
    bool is_in_floats;    /* of 32 bits, by its format */
    bool is_written_back; /* in its own format, so that rows get their forms */
    bool is_repaired;     /* on the way */
    v3d_code_set rules;   /* that are asked for, where opening must know */

    bool keeps_axes;     /* its geometry goes to the output as it is, so shapes must match it */
    v3d_notices notices; /* from opening; after a fatal one there is nothing to read */
};

/* Appends a feature without rows. The pointer holds until the next one is added. */
v3d_feature *v3d_batch_add_feature(v3d_batch *batch);

/* Tags the row with an error of the input, and tells the user. `place` is a line, an object or both. */
void v3d_batch_reject(v3d_batch *batch, v3d_row *row, v3d_code code, const char *place, const char *cause);

/* The same for something that cannot even be read as an object. It becomes a feature, with its place as the id. */
void v3d_batch_reject_whole(v3d_batch *batch, const char *place, const char *type, v3d_code code, const char *cause);

#endif
