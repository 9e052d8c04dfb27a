/* What a file holds, and GDAL's reader drops with at most a debug message. Each format is skimmed for it. */
#ifndef V3D_INPUT_LOSSES_LOSSES_H
#define V3D_INPUT_LOSSES_LOSSES_H

#include "input/files/files.h"

CPL_C_START

typedef struct v3d_loss {
    const char *place, *cause;
    int layer;   /* -1 if no feature that GDAL delivers is its own */
    GIntBig fid; /* of that feature */
} v3d_loss;

typedef V3D_LIST(v3d_loss) v3d_losses;

/* The skimming of one file. It runs under v3d_arena_try on `arena`. */
typedef struct v3d_audit {
    v3d_arena *arena;
    v3d_notices *notices;
    v3d_losses *losses;
    const v3d_options *options;
    GDALDatasetH handle; /* on the file, without filters; NULL if it is only a part of what was opened */
    const v3d_watch *watch;
    const char *prefix; /* of places: empty, or the name of such a part */
    v3d_input *input;
} v3d_audit;

/* Fills in the losses of the dataset that the driver `format` has opened at `path`, and sorts them. */
void v3d_audit_dataset(v3d_audit *audit, const char *format, const char *path);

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
    bool is_damaged; /* by GDAL's reader, whatever number of rings that delivers */
} v3d_gml_skim;

v3d_gml_skim v3d_skim_gml(v3d_arena *arena, v3d_input *input, bool stops_early);

typedef struct v3d_delivery {
    uint64_t features, rings;
} v3d_delivery;

v3d_delivery v3d_count_delivery(GDALDatasetH handle, const v3d_watch *watch);

/* ---- For the formats ---- */

/* Returns its number. */
size_t v3d_audit_add(v3d_audit *audit, const char *place, const char *format, ...) V3D_PRINTF(3);

/* Visits each feature that GDAL delivers. `visit` must not allocate. */
void v3d_audit_features(v3d_audit *audit, void (*visit)(void *data, int layer, OGRFeatureH feature), void *data);

void v3d_audit_dgn(v3d_audit *audit);
void v3d_audit_dxf(v3d_audit *audit);
void v3d_audit_geojson(v3d_audit *audit);
void v3d_audit_gml(v3d_audit *audit);
void v3d_audit_kml(v3d_audit *audit);

CPL_C_END

#endif
