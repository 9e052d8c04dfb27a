/* One layer that the OGR sink writes: how each feature is made to fit its format, and what is lost all the same. */
#ifndef V3D_ENGINE_SINKS_TARGETS_H
#define V3D_ENGINE_SINKS_TARGETS_H

#include "engine/sinks/dxf_faces.h"
#include "input/pass.h"

/* What all layers of one output share. */
typedef struct v3d_destination {
    const char *path;
    GDALDriverH driver;
    unsigned told; /* a bit for each kind of loss, which is named once */
    /* Of the format: */
    bool is_esri, closes_rings, lacks_polyhedra, is_csv, is_ods, is_dxf;
} v3d_destination;

typedef struct v3d_target {
    v3d_destination *destination;
    OGRLayerH layer;
    int *field_of;
    char **options;          /* that it was made with */
    OGRwkbGeometryType type; /* likewise */
    bool has_system;         /* likewise */
    bool keeps_system;       /* so that it can be read back */
    v3d_dxf_faces *meshes;   /* NULL, or those of its drawing; not owned */
    bool has_had_faces;      /* with heights */
} v3d_target;

v3d_destination v3d_destination_for(const char *path, GDALDriverH driver);

/* `record` is NULL for an error. Returns whether anything is left of the feature for GDAL to write. */
bool v3d_target_fit(v3d_target *target, OGRFeatureH feature, const v3d_record *record);

#endif
