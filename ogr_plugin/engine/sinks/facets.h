/* Faces as triangles and convex quadrilaterals, which is all that DXF has. */
#ifndef V3D_ENGINE_SINKS_FACETS_H
#define V3D_ENGINE_SINKS_FACETS_H

#include "geometry/exact/lattice.h"
#include "model/context.h"

typedef struct v3d_facet {
    uint32_t points[4], count;
    uint32_t rim; /* bit i: the side from points[i] is an edge of the face, and no diagonal */
} v3d_facet;

typedef V3D_LIST(v3d_facet) v3d_facets;

/*
 * Of one solid of the shape, or of its surface, in the context's scratch arena. `places` gets the coordinates of each
 * point, as the source has them. It loosens the context's tolerances for planarity.
 */
v3d_facets v3d_facets_of(v3d_context *context, const v3d_lattice *lattice, const v3d_shape *shape, size_t solid,
                         v3d_vecs *places);

#endif
