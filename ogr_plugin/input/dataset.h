/* Any input, native or OGR, as a list of layers. */
#ifndef V3D_INPUT_DATASET_H
#define V3D_INPUT_DATASET_H

#include <cpl_conv.h>
#include <cpl_string.h>
#include <gdal.h>
#include <ogr_api.h>
#include <ogr_srs_api.h>

CPL_C_START

#include "base/names.h"
#include "checks/between/comparison.h"
#include "pipeline/native.h"
#include "pipeline/pipeline.h"

#define V3D_PREFIX "VALID3D:"

typedef struct v3d_dataset v3d_dataset;

typedef struct v3d_layer {
    v3d_dataset *dataset;
    int index;
    const char *name, *errors_name;
    OGRLayerH source;                    /* NULL for a native format */
    OGRFeatureDefnH tagged, errors;      /* NULL unless the dataset was opened for rows */
    int *field_of;                       /* for each source field or attribute: its place in `tagged`, or -1 */
    int first_tag;                       /* where the v3d_ fields start */
    v3d_crs **systems;                   /* of the source's geometry fields */
    OGRwkbGeometryType geometry_type;    /* as the source declares it */
    int type_field, id_field, lod_field; /* in the source, or -1 */
} v3d_layer;

/* Where a native source can be entered to find a row. */
typedef struct v3d_checkpoint {
    v3d_cursor cursor;
    int64_t rows_before;
} v3d_checkpoint;

typedef struct v3d_opening {
    const char *path; /* "-" and "/vsistdin/" are standard input */
    v3d_options options;
    CSLConstList source_options; /* for the wrapped driver */
    bool for_rows;               /* else only verdicts are wanted, and one pass will do */
    CSLConstList drivers; /* NULL, or those that may be wrapped; the input is then not tried as a native format */
    GDALDatasetH handle;  /* NULL, or an open dataset to wrap, of which a reference is taken */
    bool native_only;     /* no OGR driver is asked, not even what the input is */
} v3d_opening;

struct v3d_dataset {
    v3d_arena arena;
    const char *path;  /* as the user knows it */
    const char *place; /* as GDAL opens it */
    const char *format;
    v3d_options options;
    char **source_options, **drivers;
    bool native_only;
    bool is_borrowed;    /* `ogr` came open, and may have no path to open again */
    v3d_notices notices; /* from opening; after a fatal one there are no layers */
    V3D_LIST(v3d_layer) layers;
    GDALDatasetH ogr;
    v3d_crs_table *systems;     /* of its layers */
    const v3d_crs *transformed; /* the last CRS of a row that was not its layer's */
    const v3d_layer *transformed_to;
    OGRCoordinateTransformationH transformation; /* NULL if none is needed, or none exists */
    char *spool;                                 /* a temporary copy of standard input */
    const v3d_comparison *comparison;            /* NULL, or what passes add to the verdicts; not owned */
    uint32_t first_layer;                        /* its number in that comparison */
    /* For a native format: */
    v3d_source *native;
    v3d_names attributes;
    V3D_LIST(v3d_checkpoint) checkpoints;
    int64_t row_count;
};

#define V3D_DATASET_FAIL(dataset, code, ...) \
    v3d_notify(&(dataset)->arena, &(dataset)->notices, V3D_BROKEN_FILE, code, __VA_ARGS__)

/* Gives the layers their fields. It runs under v3d_arena_try on the dataset's arena. */
typedef void v3d_definer(v3d_dataset *dataset, const v3d_opening *opening);

/* NULL only when out of memory. */
v3d_dataset *v3d_dataset_open(const v3d_opening *opening, v3d_definer *define);
void v3d_dataset_close(v3d_dataset *dataset);

void v3d_dataset_add_layer(v3d_dataset *dataset, const char *name, OGRLayerH source);
void v3d_dataset_drop_layers(v3d_dataset *dataset);

/* A second handle on the wrapped OGR source, with its own place and filters. The caller releases it. */
GDALDatasetH v3d_dataset_reopen(const v3d_dataset *dataset);

/* Whether its layers can only be read together, as OSM's can. */
bool v3d_dataset_is_interleaved(const v3d_dataset *dataset);

/* Unless GDAL has its drivers already. Native formats need none, and start sooner without. */
void v3d_register_drivers(void);

/* The native format of a file, by content; NULL if it has none, or is no file. */
const v3d_format_reader *v3d_native_format(const char *path);

/* ---- streams.c ---- */

bool v3d_is_standard_input(const char *path);

/* NULL if the file cannot be opened. */
v3d_input *v3d_open_input(const char *path);

/* The path under which GDAL unpacks a gzip file or a zip archive, for CPLFree; NULL if it is neither. */
char *v3d_unpacked_path(v3d_input *input, const char *path, bool *is_archive);

bool v3d_archive_unpacks_too_far(const char *archive);

/* The paths of an archive's members that are in a native format, for CSLDestroy. None if it unpacks too far. */
char **v3d_native_members(const char *archive);

/* To its end, or to its failure. */
void v3d_read_through(v3d_input *input);

const char *v3d_temporary_folder(void);

/* Copies the input to a temporary file, and returns its path for CPLFree; NULL on failure, with errno set. */
char *v3d_spool(v3d_input *input);

/* ---- systems.c ---- */

/* With easting first; NULL if the CRS is NULL or unknown. The caller releases it. */
OGRSpatialReferenceH v3d_crs_to_ogr(const v3d_crs *crs);

/* NULL if the system is NULL, or only a placeholder. Runs under v3d_arena_try on the dataset's arena. */
v3d_crs *v3d_crs_from_ogr(v3d_dataset *dataset, OGRSpatialReferenceH system);

/* ---- ogr_source.c ---- */

/* Finds the layer's systems, and the fields that the checks use. Runs under v3d_arena_try on the dataset's arena. */
void v3d_ogr_layer_inspect(v3d_layer *layer);

/* What an OGR source leaves in a feature's `origin`. */
typedef struct v3d_ogr_feature {
    const v3d_layer *layer;
    OGRFeatureH feature;
} v3d_ogr_feature;

/* Which features of a wrapped dataset to read. */
typedef struct v3d_ogr_reading {
    const v3d_dataset *dataset;
    GDALDatasetH handle;
    int layer;     /* -1 for all, interleaved */
    bool only_one; /* just the feature `fid` */
    GIntBig fid;
    GIntBig count, done; /* for progress */
} v3d_ogr_reading;

/* The reading must outlive the source, whose arena the caller frees. */
v3d_source v3d_ogr_source(v3d_ogr_reading *reading);

CPL_C_END

#endif
