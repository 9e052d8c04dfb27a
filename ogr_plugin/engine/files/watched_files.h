/* Notes the writes that fail, which many OGR drivers do not. */
#ifndef V3D_ENGINE_FILES_WATCHED_FILES_H
#define V3D_ENGINE_FILES_WATCHED_FILES_H

#include "input/files/files.h"

/* How to keep one driver alive after a failed write. */
typedef struct v3d_crash_guard {
    size_t (*read)(VSILFILE *file, void *items, size_t size, size_t count);
    int (*seek_again)(VSILFILE *file, vsi_l_offset offset, int whence);
} v3d_crash_guard;

/* The path under which a driver's failed writes are noted. `guard` may be NULL. */
v3d_phrase v3d_watched_path(GDALDriverH driver, const char *path, const v3d_crash_guard *guard);

/* The errno of the first that failed since the last call, or 0. */
int v3d_take_write_failure(void);

/* dxf_guard.c: NULL for any other driver. */
const v3d_crash_guard *v3d_dxf_guard(GDALDriverH driver);

#endif
