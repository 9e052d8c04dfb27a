/* One pass over a layer, or over interleaved layers, record by record. A record is what becomes one tagged feature. */
#ifndef V3D_INPUT_PASS_H
#define V3D_INPUT_PASS_H

#include "input/dataset.h"

CPL_C_START

typedef struct v3d_pass v3d_pass;

typedef struct v3d_pass_plan {
    v3d_dataset *dataset;
    int layer;          /* -1 for all, interleaved */
    v3d_handle *handle; /* NULL for the dataset's own */
    v3d_request request;
    bool only_one; /* just the record `fid` */
    GIntBig fid;
    /* These may be NULL. They are called on the caller's thread, before the records concerned. */
    void (*on_notice)(void *data, const v3d_notice *notice);
    void (*on_batch)(void *data, const v3d_batch *batch);
    void (*on_feature)(void *data, const v3d_layer *layer, const v3d_feature *feature);
    void *data;
    bool is_filtered;    /* by the source, so that finding no face says nothing */
    bool shows_progress; /* so the features of an OGR layer are counted first, if that is quick */
} v3d_pass_plan;

typedef struct v3d_record {
    const v3d_layer *layer;
    v3d_rows rows; /* a row of a native format, or the geometries of an OGR feature */
    OGRFeatureH source;
    GIntBig fid;
    v3d_arena *arena; /* of its batch */
    const v3d_feature *feature;
    bool is_taken;
    size_t row, error; /* the next error */
} v3d_record;

/* A plan for full records of one layer. */
v3d_pass_plan v3d_pass_plan_for(v3d_dataset *dataset, int layer);

/* Starts at the beginning, under the source's own filters. NULL when out of memory. */
v3d_pass *v3d_pass_start(const v3d_pass_plan *plan);
void v3d_pass_stop(v3d_pass *pass);

/* The record holds until the next call. NULL at the end. */
v3d_record *v3d_pass_next(v3d_pass *pass);

/* From 0 to 1; negative if unknown. */
double v3d_pass_progress(const v3d_pass *pass);

/* The `id` or `gml_id` of an OGR feature, or else the id of the row's object. It holds until the next use of GDAL. */
const char *v3d_record_id(const v3d_record *record, const v3d_row *row);

CPL_C_END

#endif
