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

/* Makes the shape what the file has, if the layer is in one of Esri's formats. */
void v3d_undo_esri_reading(v3d_ogr_feature *origin, v3d_decoder *decoder, v3d_batch *batch, v3d_row *row,
                           v3d_shape *shape);
bool v3d_esri_has_lost_faces(const v3d_layer *layer, const v3d_shape *shape);
void v3d_shape_treat(v3d_treatment treatment, v3d_decoder *decoder, v3d_arena *arena, v3d_row *row, v3d_shape *shape);

/* DXF writes a triangle of a polyface as four corners, the last two the same, and GDAL keeps both. */
void v3d_shape_drop_fourth_corners(v3d_shape *shape);

#endif
