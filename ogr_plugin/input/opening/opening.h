/* Finds out what an input is, and opens it as a dataset. */
#ifndef V3D_INPUT_OPENING_OPENING_H
#define V3D_INPUT_OPENING_OPENING_H

#include "input/dataset.h"

CPL_C_START

typedef struct v3d_opening {
    const char *path; /* "-" and "/vsistdin/" are standard input */
    v3d_options options;
    const char *const *source_options; /* for the wrapped driver */
    bool for_rows;                     /* else only verdicts are wanted, and one pass will do */
    const char *const *drivers; /* NULL, or those that may be wrapped; the input is then not tried as a native format */
    GDALDatasetH handle;        /* NULL, or an open dataset to wrap, of which a reference is taken */
    bool native_only;           /* no OGR driver is asked, not even what the input is */
    const v3d_watch *watch;     /* may be NULL; it is copied */
    bool is_read_again;         /* by a writer, unless it is CityJSON */
} v3d_opening;

/* Gives the layers their fields, and may be NULL. It runs under v3d_arena_try on the dataset's arena. */
typedef void v3d_definer(v3d_dataset *dataset, const v3d_opening *opening);

/* NULL only when out of memory. */
v3d_dataset *v3d_dataset_open(const v3d_opening *opening, v3d_definer *define);

/* ---- preparation.c: these run under v3d_arena_try on the dataset's arena, and tell of failures in its notices ---- */

/* Each takes over the input, and returns the one to read in its place, or NULL. */
v3d_input *v3d_dataset_spool(v3d_dataset *dataset, v3d_input *input, uint64_t offset, const char *name);
v3d_input *v3d_prepare_for_gdal(v3d_dataset *dataset, v3d_input *input);

bool v3d_is_fit_for_gdal(v3d_dataset *dataset, v3d_input *input);
void v3d_check_ending(v3d_dataset *dataset, v3d_input *input);

/* ---- archives.c: these run under v3d_arena_try on the dataset's arena ---- */

/* What to open of the archive at the dataset's place; that place itself if GDAL takes it whole; NULL if it is none. */
const char *v3d_place_in_archive(v3d_dataset *dataset);

/* Where GDAL has opened a folder, adds the datasets in it that it has left out to the losses. */
void v3d_tell_of_folder(v3d_dataset *dataset);

/* ---- readers.c: these run under v3d_arena_try on the dataset's arena ---- */

/* For an input that a native reader knows: whether OGR is to be tried first. */
bool v3d_may_be_for_ogr(v3d_dataset *dataset, const v3d_format_reader *format, v3d_input *input, uint64_t *rings);

/* Once OGR has opened it: whether that is to stand. If not, it is closed again. */
bool v3d_confirm_ogr(v3d_dataset *dataset, uint64_t rings, size_t notices_before);

CPL_C_END

#endif
