/* The fields that Valid3D adds to a layer, and its layer of errors. */
#ifndef V3D_OUTPUT_LAYERS_FIELDS_H
#define V3D_OUTPUT_LAYERS_FIELDS_H

#include "input/dataset.h"

CPL_C_START

typedef struct v3d_field {
    const char *name;
    OGRFieldType type;
    OGRFieldSubType subtype;
    int width;
} v3d_field;

/* Without any field, and with one reference that the caller holds. */
OGRFeatureDefnH v3d_definition_new(const char *name);
void v3d_definition_add(OGRFeatureDefnH definition, const v3d_field *field);
void v3d_definition_add_geometry(OGRFeatureDefnH definition, OGRwkbGeometryType type, OGRSpatialReferenceH system);

/* Of its first geometry field; NULL if there is none. */
OGRSpatialReferenceH v3d_definition_system(OGRFeatureDefnH definition);

/* GeoPackage has a CRS for "none", which claims degrees. Other formats would take it at its word. */
void v3d_drop_undefined_system(OGRGeomFieldDefnH field);

/* NULL sets the field to null. */
void v3d_set_text(OGRFeatureH feature, int field, const char *text);

/* Takes over the geometry, and gives it the CRS of the feature's first geometry field. */
void v3d_set_geometry(OGRFeatureH feature, OGRGeometryH geometry);

/* Whether a field of the source is one that the layer replaces. A check leaves those of a repair in place. */
bool v3d_is_tag(const v3d_layer *layer, const char *name);

/* Appends our fields to the layer's definition, and defines its errors. */
void v3d_tags_define(v3d_layer *layer);

/* Fills our fields from the verdicts of a feature's geometries. */
void v3d_tags_fill(const v3d_layer *layer, v3d_rows rows, bool lacks_geometry, OGRFeatureH feature);

/* A feature of the error layer, which the caller owns. */
OGRFeatureH v3d_error_feature(const v3d_layer *layer, GIntBig source_fid, const char *source_id, const v3d_row *row,
                              const v3d_full_error *error);

/* ---- ogr_layer.c and native_layer.c: the fields before ours. Defining runs under v3d_arena_try ---- */

void v3d_ogr_layer_define(v3d_layer *layer);

/* May read the source up to its first geometry with heights. */
void v3d_ogr_layer_declare_heights(v3d_layer *layer);

/* Reads the whole source once, to learn its attributes and count its rows. */
void v3d_native_layer_define(v3d_layer *layer);
void v3d_native_layer_fill(const v3d_layer *layer, const v3d_row *row, OGRFeatureH feature);

CPL_C_END

#endif
