/* Multipatches as their file has them. GDAL does not pass on the types of their parts, and misreads some. */
#ifndef V3D_INPUT_ESRI_MULTIPATCH_H
#define V3D_INPUT_ESRI_MULTIPATCH_H

#include "input/esri/bytes.h"

CPL_C_START

typedef struct v3d_multipatch {
    v3d_indices part_ends, part_types;
    v3d_vecs points;
} v3d_multipatch;

typedef enum v3d_esri_kind { V3D_NOT_ESRI, V3D_ESRI_POLYGONS, V3D_ESRI_MULTIPATCHES } v3d_esri_kind;

/* What a layer is in its file, also through a VRT. */
typedef struct v3d_esri_layer {
    v3d_esri_kind kind;
    const char *path; /* of its .shp or .gdbtable file; NULL if there is none to read */
} v3d_esri_layer;

/* ---- layers.c ---- */

v3d_esri_layer v3d_esri_layer_find(v3d_arena *arena, GDALDatasetH handle, OGRLayerH layer);

/* ---- records.c ---- */

typedef struct v3d_esri_file v3d_esri_file;

/* NULL if it cannot be read. */
v3d_esri_file *v3d_esri_file_open(const char *path);
void v3d_esri_file_close(v3d_esri_file *file);

/* NULL if that record is no multipatch, or cannot be read. */
v3d_multipatch *v3d_esri_file_read(v3d_esri_file *file, v3d_arena *arena, int64_t fid);

/* ---- For the two formats ---- */

struct v3d_esri_file {
    VSILFILE *records, *index;
    uint64_t size;
    struct v3d_geodatabase_table *table; /* NULL for a shapefile; for free */
};

/* ---- geodatabase.c ---- */

struct v3d_geodatabase_table *v3d_geodatabase_table_read(const v3d_esri_file *file, v3d_arena *arena);
bool v3d_geodatabase_read(const v3d_esri_file *file, v3d_arena *arena, int64_t fid, v3d_multipatch *patch);

/* ---- faces.c ---- */

/* Loose faces with closed rings. `tolerance` is how far a hole may lie from the plane of its face. */
v3d_shape *v3d_multipatch_faces(v3d_arena *arena, const v3d_multipatch *patch, double tolerance, v3d_vec unit);

CPL_C_END

#endif
