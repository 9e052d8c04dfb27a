/* How long units are at a place, and what coordinates betray of theirs. */
#ifndef V3D_CRS_UNITS_H
#define V3D_CRS_UNITS_H

#include "model/shape.h"

/* Angles are measured along the parallel and the meridian through a point. */
v3d_vec v3d_units_at(const v3d_units *units, v3d_vec point);

/* Whether the shape is far too small for metres, at a place that degrees could name. */
bool v3d_shape_looks_like_degrees(const v3d_shape *shape);

/* Half a turn in the unit of longitudes, if shapes within the bounds may cross 180°; else 0. */
double v3d_units_seam(const v3d_units *units, const v3d_bounds *bounds);

/* A copy in which longitudes to the west of 180° go on past it. */
v3d_shape *v3d_shape_unwrapped(v3d_arena *arena, const v3d_shape *shape, const v3d_units *units, double seam);

#endif
