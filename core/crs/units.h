/* How long units are at a place, and what coordinates betray of theirs. */
#ifndef V3D_CRS_UNITS_H
#define V3D_CRS_UNITS_H

#include "model/shape.h"

/* Angles are measured along the parallel and the meridian through a point. */
v3d_vec v3d_units_at(const v3d_units *units, v3d_vec point);

/* Whether the shape is far too small for metres, at a place that degrees could name. */
bool v3d_shape_looks_like_degrees(const v3d_shape *shape);

#endif
