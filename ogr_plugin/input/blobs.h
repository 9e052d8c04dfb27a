/*
 * The geometries of a GeoPackage table as it stores them. OGR's objects cost more to build than to check, so a blob of
 * plain polygons is checked as it is, and becomes an OGR geometry only when an output asks for that.
 */
#ifndef V3D_INPUT_BLOBS_H
#define V3D_INPUT_BLOBS_H

#include "input/dataset.h"

/* All rows of the layer. NULL if it is no such table, or is filtered; it must then be read as any other. */
v3d_blobs *v3d_blobs_open(const v3d_layer *layer);
void v3d_blobs_close(v3d_blobs *blobs);

/* As OGR_L_GetNextFeature. A geometry that is not plain comes from `source`, the layer itself. */
v3d_ogr_feature v3d_blobs_next(v3d_blobs *blobs, OGRLayerH source);

/* As v3d_shape_from_ogr. */
v3d_shape *v3d_blob_shape(v3d_arena *arena, const v3d_blob *blob);

/* Gives the feature the geometry of its blob, if it has one. */
void v3d_blob_unpack(v3d_ogr_feature *origin);

#endif
