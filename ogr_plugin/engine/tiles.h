/* A job with an output folder: each input by itself, with the files that stand for it there. */
#ifndef V3D_ENGINE_TILES_H
#define V3D_ENGINE_TILES_H

#include "engine/run.h"

/* ---- tiles.c ---- */

v3d_work v3d_run_tiles;

/* ---- tile.c ---- */

typedef struct v3d_tile {
    const char *input;
    const char *output; /* NULL if only reports are wanted */
    const char *report; /* written last */
    const char *claim;  /* exists from its start until its report is in place, and marks the output as ours */
    const char *fingerprint;
    bool is_unsettled; /* it or a file of its options is no plain file, and may change without a sign */
    uint64_t size;
    const char *format; /* of its output; NULL for the usual one */
} v3d_tile;

/* `root` is the job's input under which this was found. `extension` is NULL for no output, or empty for its own. */
v3d_tile v3d_tile_make(v3d_arena *arena, const v3d_job *job, const char *input, const char *root,
                       const char *extension);

/* Whether an earlier run wrote all of it, from the same input and with the same options. */
bool v3d_tile_is_finished(const v3d_tile *tile);

/* Makes room for it in the run of all tiles. Returns why it cannot, if so. */
v3d_failure v3d_tile_claim(const v3d_tile *tile, v3d_run *all);
void v3d_tile_release(const v3d_tile *tile, bool has_report);

/* Checks it; or with a `failure`, only reports that. Returns whether its report is in place. */
bool v3d_tile_check(const v3d_tile *tile, v3d_run *all, int threads, const char *failure);

/* ---- fingerprint.c ---- */

/* What all tiles share of their fingerprints. */
typedef struct v3d_tile_options {
    uint64_t hash;
    bool is_unsettled;
} v3d_tile_options;

v3d_tile_options v3d_tile_options_of(v3d_arena *arena, const v3d_job *job);
void v3d_tile_take_fingerprint(v3d_arena *arena, const v3d_job *job, v3d_tile_options options, v3d_tile *tile);

#endif
