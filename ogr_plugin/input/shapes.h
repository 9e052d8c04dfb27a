/* OGR geometries as shapes. */
#ifndef V3D_INPUT_SHAPES_H
#define V3D_INPUT_SHAPES_H

#include "input/dataset.h"

/* What one thread converts with. All zeros is empty; it grows in the scratch arena. */
typedef struct v3d_shape_draft {
    v3d_shape shape;
    v3d_vecs vertices;
} v3d_shape_draft;

/* The geometry's polygons as loose faces, in `arena`; NULL if it has only points and lines. */
v3d_shape *v3d_shape_from_ogr(v3d_arena *arena, v3d_arena *scratch, v3d_shape_draft *draft, OGRGeometryH geometry);

/* esri.c: undoes what GDAL's readers of Esri's formats have done to a shape. */
void v3d_undo_esri_reading(const v3d_layer *layer, v3d_decoder *decoder, v3d_batch *batch, const v3d_row *row,
                           v3d_shape *shape);

bool v3d_is_geodatabase_multipatch(const v3d_layer *layer);

/* DXF writes a triangle of a polyface as four corners, the last two the same, and GDAL keeps both. */
void v3d_shape_drop_fourth_corners(v3d_shape *shape);

#endif
