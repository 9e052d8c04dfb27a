/* Faces from rings that a source has grouped wrongly, or not at all. */
#ifndef V3D_GEOMETRY_FACES_REGROUP_H
#define V3D_GEOMETRY_FACES_REGROUP_H

#include "model/shape.h"

/*
 * Makes each ring a face, unless it lies in the plane of a larger face and inside it: then it is a hole, or else the
 * side of something that stands against that face. `unit` has the metres in a unit of each axis. The shape's rings
 * repeat their first point, and its faces become one loose set.
 */
void v3d_shape_regroup(v3d_arena *arena, v3d_arena *scratch, v3d_shape *shape, v3d_vec unit, double tolerance);

#endif
