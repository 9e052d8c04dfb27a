/* Between decoding and checking: puts each row's shape in GDAL's order of axes, and tells the checks its units. */
#ifndef V3D_CRS_AXES_H
#define V3D_CRS_AXES_H

#include "crs/crs.h"

void v3d_georeference(const v3d_source *source, const v3d_options *options, v3d_batch *batch);

/*
 * Looks at the first shapes of a native source, as decoded. It gives the source their CRS if it has none, and corrects
 * the order of axes where they contradict it. Returns whether there were any.
 */
bool v3d_source_settle_axes(v3d_source *source, const v3d_batch *batch);

#endif
