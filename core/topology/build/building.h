/* Between the files that build a partition. */
#ifndef V3D_TOPOLOGY_BUILD_BUILDING_H
#define V3D_TOPOLOGY_BUILD_BUILDING_H

#include "topology/structure.h"

typedef struct v3d_building {
    v3d_complex all;
    v3d_vecs places;      /* of the points, in the source's coordinates */
    v3d_indices shell_of; /* for each face, in the solids' numbers */
} v3d_building;

/* noding.c: the faces of the solids that are no misfits, with edges that meet only at their ends. */
v3d_building v3d_solids_node(v3d_context *context, const v3d_solids *solids, const char *const *misfits);

/* splitting.c: cuts each face along the edges of those that lie against it. */
void v3d_building_split_faces(v3d_building *job);

#endif
