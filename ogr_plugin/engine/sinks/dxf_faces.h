/*
 * Faces with heights in DXF, as polyface meshes. GDAL would write them as hatches or as lines. It still writes the
 * drawing, with the points, lines and flat polygons, and the meshes are added to that once it is closed.
 */
#ifndef V3D_ENGINE_SINKS_DXF_FACES_H
#define V3D_ENGINE_SINKS_DXF_FACES_H

#include "input/dataset.h"

typedef struct v3d_dxf_faces v3d_dxf_faces;

/* For the drawing that GDAL writes to this path. NULL after a failure, which is where later ones go too. */
v3d_dxf_faces *v3d_dxf_faces_new(const char *path, const v3d_options *options, v3d_failure *failure);

/*
 * A mesh for each solid of the row, or one for its surface, on the drawing's layer of that name. Returns false if its
 * coordinates are unfit.
 */
bool v3d_dxf_faces_add(v3d_dxf_faces *faces, const v3d_layer *from, const v3d_row *row, const char *layer);

/* Adds them to the drawing. */
void v3d_dxf_faces_finish(v3d_dxf_faces *faces);

/* Safe on NULL. */
void v3d_dxf_faces_free(v3d_dxf_faces *faces);

#endif
