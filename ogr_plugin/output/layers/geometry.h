/* Shapes and errors as OGR geometries. */
#ifndef V3D_OUTPUT_LAYERS_GEOMETRY_H
#define V3D_OUTPUT_LAYERS_GEOMETRY_H

#include "input/dataset.h"

/* The caller owns these. `style` is V3D_AS_MULTIPOLYGON or V3D_AS_POLYHEDRAL. */
OGRGeometryH v3d_shape_to_ogr(const v3d_shape *shape, int style);

/* The offending edge, outline or faces; NULL if the error has none. */
OGRGeometryH v3d_error_to_ogr(const v3d_shape *shape, const v3d_full_error *error);

/* Brings a geometry from the row's CRS into the layer's, if those differ. Returns it. */
OGRGeometryH v3d_into_layer_crs(const v3d_layer *layer, const v3d_row *row, OGRGeometryH geometry);

#endif
