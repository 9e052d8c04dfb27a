/* Any input, native or OGR, as a list of layers. */
#ifndef V3D_INPUT_DATASET_H
#define V3D_INPUT_DATASET_H

#include "input/esri/multipatch.h"
#include "input/losses/losses.h"
#include "input/store.h"

CPL_C_START

#include "base/names.h"
#include "checks/between/comparison.h"
#include "formats/layout.h"
#include "pipeline/native.h"
#include "pipeline/pipeline.h"
#include "report/hints.h"

#define V3D_PREFIX "VALID3D:"

typedef struct v3d_dataset v3d_dataset;
typedef struct v3d_site v3d_site;
typedef struct v3d_blobs v3d_blobs;

/* An open OGR source, with its own place and filters: all its layers, or the one that SQL or ONLY_LAYER asks for. */
typedef struct v3d_handle {
    GDALDatasetH whole;
    OGRLayerH only; /* may be NULL */
    bool is_result; /* of a statement */
    int users;
    v3d_canceller *canceller;
} v3d_handle;

/* Where the source has the fields of an earlier check, or -1. */
typedef struct v3d_earlier_fields {
    int layout, codes, message, area, parent, city_type;
} v3d_earlier_fields;

typedef struct v3d_layer {
    v3d_dataset *dataset;
    int index;
    const char *name, *errors_name;
    OGRLayerH source;               /* NULL for a native format */
    OGRFeatureDefnH tagged, errors; /* NULL unless the dataset was opened for rows */
    int *field_of;                  /* for each source field or attribute: its place in `tagged`, or -1 */
    int first_tag;                  /* where the v3d_ fields start */
    v3d_crs **systems;              /* of the source's geometry fields */
    v3d_esri_layer esri;
    GIntBig spare_fid; /* 0, unless some of its keys are null; then the first FID that is made up for those */
    v3d_hints seen;    /* by its last whole pass */
    bool was_read;
    bool is_filtered;                                  /* `source` has a filter */
    int type_field, id_field, lod_field, height_field; /* in the source, or -1 */
    v3d_earlier_fields earlier;
    V3D_LIST(int) group_fields; /* in the source; none unless GROUP_BY applies to the layer */
    v3d_store *groups;          /* the verdicts of rows that are checked with others, once a pass has needed them */
} v3d_layer;

/* Where a native source can be entered to find a row. */
typedef struct v3d_checkpoint {
    v3d_cursor cursor;
    int64_t rows_before;
} v3d_checkpoint;

struct v3d_dataset {
    v3d_arena arena;
    const char *given;
    const char *path;  /* the same without its secrets, to be shown */
    const char *place; /* as GDAL opens it */
    const char *format;
    v3d_options options;
    v3d_strings source_options, drivers;
    bool native_only;
    const v3d_watch *watch;
    bool is_audited;     /* for losses, as it was opened */
    bool is_borrowed;    /* `ogr` came open, and may have no path to open again */
    v3d_notices notices; /* from opening; after a fatal one there are no layers */
    V3D_LIST(v3d_layer) layers;
    const char **group_names; /* of GROUP_BY, or NULL */
    v3d_losses losses;
    v3d_handle *ogr;
    v3d_crs_table *systems;     /* of its layers */
    const v3d_crs *transformed; /* the last CRS of a row that was not its layer's */
    const v3d_layer *transformed_to;
    OGRCoordinateTransformationH transformation; /* NULL if none is needed, or none exists */
    char *spool; /* a temporary copy of standard input, or of text that GDAL cannot read as it is */
    const v3d_comparison *comparison; /* NULL, or what passes add to the verdicts; not owned */
    uint32_t first_layer;             /* its number in that comparison */
    v3d_site *site;                   /* likewise */
    uint32_t number;                  /* among the inputs of that site */
    /* For a native format: */
    v3d_source *native;
    v3d_names attributes;
    V3D_LIST(v3d_checkpoint) checkpoints;
    int64_t row_count;
};

#define V3D_DATASET_FAIL(dataset, code, ...) \
    v3d_notify(&(dataset)->arena, &(dataset)->notices, V3D_BROKEN_FILE, code, __VA_ARGS__)

void v3d_dataset_close(v3d_dataset *dataset);

void v3d_dataset_add_layer(v3d_dataset *dataset, const char *name, OGRLayerH source);
void v3d_dataset_drop_layers(v3d_dataset *dataset);

/* A second handle on the wrapped OGR source. The caller releases it. */
v3d_handle *v3d_dataset_reopen(const v3d_dataset *dataset);

/* Whether its layers can only be read together, as OSM's can. */
bool v3d_dataset_is_interleaved(const v3d_dataset *dataset);

/* The file's name up to its first dot, so that town.city.json gives "town". Runs under v3d_arena_try. */
const char *v3d_dataset_stem(v3d_dataset *dataset);

/* ---- handle.c ---- */

/* Takes over the reference, which may be NULL. NULL after a CPLError. */
v3d_handle *v3d_handle_new(GDALDatasetH whole, const v3d_options *options, const v3d_watch *watch);
void v3d_handle_release(v3d_handle *handle);
OGRLayerH v3d_handle_layer(const v3d_handle *handle, int index);

/* The index of its only layer among those of the whole, or -1. */
int v3d_handle_find_only(const v3d_handle *handle);

/* ---- systems.c ---- */

/* With easting first; NULL if the CRS is NULL or unknown. The caller releases it. */
OGRSpatialReferenceH v3d_crs_to_ogr(const v3d_crs *crs);

/* NULL if the system is NULL, or only a placeholder. Runs under v3d_arena_try on the dataset's arena. */
v3d_crs *v3d_crs_from_ogr(v3d_dataset *dataset, OGRSpatialReferenceH system);

/* ---- ogr_source.c ---- */

/* Finds the layer's systems, and the fields that the checks use. Runs under v3d_arena_try on the dataset's arena. */
void v3d_ogr_layer_inspect(v3d_layer *layer);

/* A geometry that a feature has not been given yet; see blobs.h. */
typedef struct v3d_blob {
    OGRFeatureH holder; /* NULL if there is none */
    v3d_span wkb;
    OGRwkbGeometryType type; /* flat */
    size_t rings, corners;
} v3d_blob;

/* What an OGR source leaves in a feature's `origin`. */
typedef struct v3d_ogr_feature {
    const v3d_layer *layer;
    OGRFeatureH feature;
    const v3d_multipatch *multipatch; /* as its file has it, or NULL */
    bool is_misread;                  /* by GDAL, so that its first row's shape is to take the place of its geometry */
    struct v3d_wkt_extras *extras;    /* for each geometry field of a CSV file; else NULL */
    v3d_blob blob;
} v3d_ogr_feature;

/* ---- earlier.c: what the fields of an earlier check say of a feature ---- */

void v3d_earlier_inspect(v3d_layer *layer);

/* Not given, if there is none. */
v3d_layout v3d_earlier_layout(const v3d_ogr_feature *origin, int number);

/* Gives the row and its loose faces what still holds for them. Returns whether a layout has said how to take them. */
bool v3d_earlier_restore(const v3d_ogr_feature *origin, v3d_decoder *decoder, v3d_arena *arena, v3d_row *row,
                         v3d_shape *shape);

/* For faces that their layout no longer fits: whether they are a solid that was edited, and so still meant as one. */
bool v3d_earlier_must_close(const v3d_ogr_feature *origin, int number, const v3d_shape *shape);

/* Adds the errors that only the first source could show: what was not read of it, and the rules of its indoor model. */
void v3d_earlier_carry_over(const v3d_ogr_feature *origin, v3d_arena *arena, v3d_row *row);

/* ---- ogr_source.c ---- */

/* Which features of a wrapped dataset to read. */
typedef struct v3d_ogr_reading {
    const v3d_dataset *dataset;
    v3d_handle *handle;
    int layer;     /* -1 for all, interleaved */
    bool only_one; /* just the feature `fid` */
    GIntBig fid;
    bool skips_stored;           /* rows whose verdicts are in their layer's `groups` are marked as judged */
    v3d_esri_file *multipatches; /* NULL, or the file behind the layer */
    v3d_blobs *blobs;            /* NULL, or what is read in place of the layer */
    GIntBig count, done;         /* for progress */
    GIntBig zero_keys;           /* so far */
    bool counts_nulls;           /* among the geometries, to compare with what their table stores */
    uint64_t nulls;
} v3d_ogr_reading;

/* Whether it is one that the driver gives on sound files too. */
bool v3d_is_idle_warning(const char *format, const char *message);

/* The reading must outlive the source, whose arena the caller frees. */
v3d_source v3d_ogr_source(v3d_ogr_reading *reading);

CPL_C_END

#endif
