/* What a file holds, and GDAL's reader drops with at most a debug message. Each format is skimmed for it. */
#ifndef V3D_INPUT_LOSSES_LOSSES_H
#define V3D_INPUT_LOSSES_LOSSES_H

#include "input/files/sniffing.h"
#include "input/files/vrt.h"

CPL_C_START

#include "base/names.h"

typedef struct v3d_loss {
    const char *place, *cause;
    int layer;   /* -1 if no feature that GDAL delivers is its own */
    GIntBig fid; /* of that feature */
} v3d_loss;

typedef V3D_LIST(v3d_loss) v3d_losses;

/* The documents in a KMZ file, which GDAL reads as one dataset. */
typedef struct v3d_kmz {
    const char *folder;
    v3d_names paths;
    uint64_t *rings, *links; /* for each: how many it has, and how many lead to it */
} v3d_kmz;

/* The skimming of one file. It runs under v3d_arena_try on `arena`. */
typedef struct v3d_audit {
    v3d_arena *arena;
    v3d_notices *notices;
    v3d_losses *losses;
    const v3d_options *options;
    GDALDatasetH handle; /* on the file, without filters; NULL until v3d_audit_handle if it `is_indirect` */
    const v3d_watch *watch;
    const char *prefix; /* of places: empty, or the name of such a part */
    v3d_input *input;   /* for the formats that are skimmed as bytes */
    const char *path, *driver;
    const char **layers; /* NULL for all; else the names of those that are read, or statements that name them */
    bool has_statement;
    bool is_indirect; /* the features that are checked are not those of `handle`, so no loss is on a feature */
    v3d_kmz *kmz;     /* NULL, or the archive that the document is in */
    int depth;        /* of parts in parts */
    bool is_behind_vrt;
    const char **open_options, **geometry_columns; /* that the VRT names, or NULL */
} v3d_audit;

/* Fills in the losses of the dataset that the driver has opened at `path`, and sorts them. */
void v3d_audit_dataset(v3d_audit *audit, const char *driver, const char *path);

/* NULL if that feature has none. */
const v3d_loss *v3d_loss_of(const v3d_losses *losses, int layer, GIntBig fid);

/* To those of one layer, which becomes the first, and those of none. */
void v3d_losses_narrow(v3d_losses *losses, int layer);

/* LIBKML crashes on a Model in a MultiGeometry. */
bool v3d_kml_has_model_in_collection(v3d_arena *arena, v3d_input *input);

#define V3D_OGR_LOSES_GEOMETRY "GDAL's reader loses geometry of this file"
#define V3D_USE_NATIVE_READER "Valid3D's own keeps it, with READER=NATIVE or --reader native on the file itself"

typedef struct v3d_gml_skim {
    uint64_t rings;
    bool is_damaged;    /* by GDAL's reader, whatever number of rings that delivers */
    bool has_no_number; /* among the coordinates of a ring */
} v3d_gml_skim;

v3d_gml_skim v3d_skim_gml(v3d_arena *arena, v3d_input *input, bool stops_early);

typedef struct v3d_delivery {
    uint64_t features, rings;
} v3d_delivery;

v3d_delivery v3d_count_delivery(GDALDatasetH handle, const v3d_watch *watch);

/* ---- tables.c: for a layer of a GeoPackage or of SQLite ---- */

/* Whether its FID is SQLite's own number of a row, which each has, and no two share. */
bool v3d_key_is_row_number(GDALDatasetH file, OGRLayerH table);

/* 0, unless some of its keys are null; then the first FID above all that it has. */
GIntBig v3d_spare_fid(GDALDatasetH file, OGRLayerH table);

/* How many of the null geometries that GDAL has delivered are not null in the table, but could not be read. */
uint64_t v3d_count_damaged(GDALDatasetH file, OGRLayerH table, uint64_t nulls);

#define V3D_DAMAGED_GEOMETRIES "GDAL cannot read %s of its geometries, and delivers null in their place"

/* ---- For the formats ---- */

/* For a file that the one in hand leads to. */
v3d_audit v3d_audit_of_part(const v3d_audit *whole, const char *path);

/* Audits its `path`, if that is in a format that has an audit. */
void v3d_audit_source(v3d_audit audit);

/* Opens the file if need be. NULL if it cannot be. */
GDALDatasetH v3d_audit_handle(v3d_audit *audit);

bool v3d_audit_wants(const v3d_audit *audit, const char *layer);

/* Whether the text holds only finite numbers, between white space and the separators. */
bool v3d_has_only_numbers(v3d_span text, const char *separators);

#define V3D_NO_NUMBER "a coordinate is no number, and GDAL reads another in its place"

/* Returns its number. */
size_t v3d_audit_add(v3d_audit *audit, const char *place, const char *format, ...) V3D_PRINTF(3);

/* Visits each feature that GDAL delivers. `visit` must not allocate. */
typedef void v3d_feature_visitor(void *data, int layer, OGRFeatureH feature);
void v3d_audit_features(v3d_audit *audit, v3d_feature_visitor *visit, void *data);
void v3d_audit_layer(v3d_audit *audit, int index, v3d_feature_visitor *visit, void *data);

void v3d_audit_csv(v3d_audit *audit);
void v3d_audit_dgn(v3d_audit *audit);
void v3d_audit_dxf(v3d_audit *audit);
void v3d_audit_flatgeobuf(v3d_audit *audit);
void v3d_audit_geodatabase(v3d_audit *audit);
void v3d_audit_geojson(v3d_audit *audit);
void v3d_audit_gml(v3d_audit *audit);
void v3d_audit_kml(v3d_audit *audit);
void v3d_audit_shapefiles(v3d_audit *audit);
void v3d_audit_sqlite(v3d_audit *audit);
void v3d_audit_tables(v3d_audit *audit);
void v3d_audit_vrt(v3d_audit *audit);

CPL_C_END

#endif
