/* Between OGR geometries and shapes. */
#ifndef V3D_OGR_GEOMETRY_H
#define V3D_OGR_GEOMETRY_H

#include "dataset.h"

/* What one thread converts with. All zeros is empty; it grows in the scratch arena. */
typedef struct v3d_shape_draft {
    v3d_shape shape;
    v3d_vecs vertices;
} v3d_shape_draft;

/* The geometry's polygons as loose faces, in `arena`; NULL if it has only points and lines. */
v3d_shape *v3d_shape_from_ogr(v3d_arena *arena, v3d_arena *scratch, v3d_shape_draft *draft, OGRGeometryH geometry);

/* mending.c: undoes what the layer's driver has done to a shape. */
void v3d_mend_reading(const v3d_layer *layer, v3d_decoder *decoder, v3d_batch *batch, const v3d_row *row,
                      v3d_shape *shape);

/* The caller owns these. `style` is V3D_AS_MULTIPOLYGON or V3D_AS_POLYHEDRAL. */
OGRGeometryH v3d_shape_to_ogr(const v3d_shape *shape, int style);

/* The offending edge, outline or faces; NULL if the fault has none. */
OGRGeometryH v3d_fault_to_ogr(const v3d_shape *shape, const v3d_fault *fault);

#endif
