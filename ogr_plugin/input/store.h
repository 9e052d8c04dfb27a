/* The verdicts of rows that are checked with others, by FID. They lie in a temporary file, and only its index in
 * memory. */
#ifndef V3D_INPUT_STORE_H
#define V3D_INPUT_STORE_H

#include "input/files/files.h"

CPL_C_START

typedef struct v3d_store v3d_store;

/* NULL if there is no room. */
v3d_store *v3d_store_new(void);
void v3d_store_free(v3d_store *store);

/* Keeps the verdicts of a checked feature, whose rows have these FIDs. `scratch` must be under v3d_arena_try. */
void v3d_store_add(v3d_store *store, v3d_arena *scratch, const v3d_feature *feature, const int64_t *fids);

#define V3D_NEEDS_OWN_FIDS \
    "rows that are checked together need FIDs of their own; copy the layer with ogr2ogr -unsetFid"

/* Returns NULL, or else why it cannot be used. */
const char *v3d_store_finish(v3d_store *store);

bool v3d_store_has(const v3d_store *store, int64_t fid);

/* The FID of the first row of the pool that a row is in; or else its own. `arena` must be under v3d_arena_try. */
int64_t v3d_store_first_of(const v3d_store *store, v3d_arena *arena, int64_t fid);

/* What the first row of a pool stands for. */
typedef struct v3d_stored_pool {
    const char *id;
    int64_t first_fid;
} v3d_stored_pool;

/*
 * Gives the row its ties and its verdict; the first row of a pool also gets the pool's shape. Its other rows get a
 * verdict with all codes and the first messages.
 */
v3d_stored_pool v3d_store_fetch(const v3d_store *store, v3d_arena *arena, int64_t fid, v3d_row *row);

CPL_C_END

#endif
