/* Files, pipes, folders and archives, on a disk or in GDAL's virtual file system. */
#ifndef V3D_INPUT_FILES_FILES_H
#define V3D_INPUT_FILES_FILES_H

#include "input/gdal/bound.h"

CPL_C_START
#include "base/paths.h"
#include "base/secrets.h"
#include "base/system.h"
#include "pipeline/native.h"

/* ---- disk.c ---- */

bool v3d_is_virtual(const char *path);

/* From the dearest to the cheapest, where the path is virtual. */
v3d_file_facts v3d_facts_of(const char *path);
v3d_file_kind v3d_kind_of(const char *path);
bool v3d_exists(const char *path);

/* By name, or else by what is on the disk. */
bool v3d_same_file(const char *a, const char *b);

/* Without links; or as it is, if it leads nowhere. */
v3d_phrase v3d_real_path(const char *path);

/* The names in it, in no fixed order, and without "." and "..". */
v3d_strings v3d_list_folder(const char *folder);

/* With those above it. Returns whether it is there now. */
bool v3d_make_folder(const char *path);

/* On a disk. Links are removed, and not followed. */
void v3d_empty_folder(const char *folder);
void v3d_remove_tree(const char *path);

const char *v3d_temporary_folder(void);

/* A file there that has no name, and so goes when it is closed; NULL on failure. */
FILE *v3d_temporary_file(void);

/* ---- streams.c ---- */

bool v3d_is_standard_input(const char *path);

/* NULL if the file cannot be opened. */
v3d_input *v3d_open_input(const char *path);

/* The size of the outermost compressed file on a virtual path, or 0. */
uint64_t v3d_packed_size_of(const char *path);

/* To its end, or to its failure. */
void v3d_read_through(v3d_input *input);

/*
 * Copies the input from `offset` on, as UTF-8, to a file of this name in a new temporary folder. Returns its path for
 * v3d_spool_remove; NULL on failure, with errno set.
 */
char *v3d_spool(v3d_input *input, uint64_t offset, const char *name);
void v3d_spool_remove(char *path);

/* ---- watch.c: how a caller follows and stops the work. These take NULL for no watch ---- */

typedef struct v3d_watch {
    bool (*should_stop)(void *data);        /* called on any thread; may be NULL */
    void (*show)(void *data, double share); /* may be NULL */
    void *data;
} v3d_watch;

static inline bool v3d_shows_progress(const v3d_watch *watch)
{
    return watch && watch->show;
}

bool v3d_is_cancelled(void *watch);
void v3d_tell_progress(const v3d_watch *watch, double share);
v3d_input *v3d_open_watched_input(const char *path, const v3d_watch *watch);

/* ---- servers.c ---- */

/* Whether the name is that of a database or a service, such as "PG:dbname=city". */
bool v3d_is_connection(const char *name);

/* GDALOpenEx, but it gives up on a server once the watch says to stop. */
GDALDatasetH v3d_open_watched_dataset(const char *name, unsigned flags, const char *const *drivers,
                                      const char *const *options, const v3d_watch *watch);

/* Cancels a database's statements once the watch says to stop. NULL if none is needed. Stop it before closing that. */
typedef struct v3d_canceller v3d_canceller;
v3d_canceller *v3d_canceller_start(GDALDatasetH database, const v3d_watch *watch);
void v3d_canceller_stop(v3d_canceller *canceller);

/* ---- folders.c. An archive is a folder too ---- */

/* The native format of a file, by content; NULL if it has none, or is no file. */
const v3d_format_reader *v3d_native_format(const char *path);

/* As quick as GDAL needs it to be, which asks of every file that it opens. */
bool v3d_looks_like_cityjson(const char *path);

/* A file geodatabase is none. */
bool v3d_is_folder(const char *path);

/* The path under which GDAL shows what is in a zip or tar archive, for free; NULL if the file is neither. */
char *v3d_archive_path(const char *path);

#define V3D_PASSED_OVER "not checked, as it is in no known format"

/* The caller sets the first four, which may be zeros. */
typedef struct v3d_search v3d_search;
struct v3d_search {
    void (*visit)(v3d_search *search, const char *file); /* in place of looking for datasets */
    bool (*is_left_out)(void *data, const char *path);
    void *data;
    bool native_only; /* no OGR driver is asked what a file is */
    v3d_strings found, passed_over;
    uint64_t unpacked; /* bytes in the archive in hand and those within it */
    int archives_open;
    const char *excess; /* NULL, or the limit that they exceed */
};

/* In the order of names. Hidden files, sidecar files and reports go nowhere; others of no known format are passed over.
 */
void v3d_search_folder(v3d_search *search, const char *folder);

/* The same for a path from v3d_archive_path. Nothing is found if it exceeds a limit. */
void v3d_search_archive(v3d_search *search, const char *archive);

/* Adds a file; or, if it is an archive of several datasets, those. */
void v3d_search_file(v3d_search *search, const char *path);

CPL_C_END

#endif
