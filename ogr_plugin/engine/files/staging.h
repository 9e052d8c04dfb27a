/* Files are written in a hidden folder beside their place, and moved there once they are complete. */
#ifndef V3D_ENGINE_FILES_STAGING_H
#define V3D_ENGINE_FILES_STAGING_H

#include "input/backing/backing.h"

typedef struct v3d_staging {
    char *target, *folder;
    char *path;        /* what to write to */
    v3d_strings moved; /* the names of the files that are in their places now */
    int lock;          /* 0, or one more than the descriptor that shows the folder to be in use */
} v3d_staging;

void v3d_staging_begin(v3d_staging *staging, const char *target, v3d_failure *failure);

/* Moves nothing if one of its files would take the place of one that is `read`. */
void v3d_staging_commit(v3d_staging *staging, bool overwrite, v3d_backing *read, v3d_failure *failure);

/* Deletes whatever was not moved. Safe on all zeros. */
void v3d_staging_end(v3d_staging *staging);

/* NULL after a failure. */
FILE *v3d_create_file(const char *path, v3d_failure *failure);

/* With the cause that errno has. */
void v3d_fail_to_write(v3d_failure *failure, v3d_code code);

#endif
