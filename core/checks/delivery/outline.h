/* The convex outline of some corners, as it is seen from any side. */
#ifndef V3D_CHECKS_DELIVERY_OUTLINE_H
#define V3D_CHECKS_DELIVERY_OUTLINE_H

#include "geometry/exact/index.h"
#include "model/shape.h"

typedef struct v3d_outline v3d_outline;

/*
 * In the scratch arena. It takes over the corners, of which there is at least one. Questions are quickest where their
 * normal is near this one. All normals have unit length.
 */
v3d_outline *v3d_outline_new(v3d_context *context, v3d_vecs corners, v3d_vec normal);

/* How far the places reach beyond the line through any side, seen along the normal; 0 if they are all within it. */
double v3d_outline_distance_beside(const v3d_outline *outline, v3d_vec normal, const v3d_vecs *places);

/* How far a place is in front of all the corners, or behind them all; 0 if it is among them. */
double v3d_outline_distance_in_depth(const v3d_outline *outline, v3d_vec normal, v3d_vec place);

#endif
