/* A raster of heights, which is read by window. It is for one thread at a time. */
#ifndef V3D_INPUT_SITE_RASTER_H
#define V3D_INPUT_SITE_RASTER_H

#include "input/gdal/bound.h"

CPL_C_START

#include "model/source.h"

typedef struct v3d_raster v3d_raster;

/* NULL if the file is no raster; or if it is one that is unfit or incomplete, and then *failure says why. */
v3d_raster *v3d_raster_open(const char *path, v3d_failure *failure);
void v3d_raster_close(v3d_raster *raster);

/* It stays the raster's, and may be NULL. */
OGRSpatialReferenceH v3d_raster_system(const v3d_raster *raster);

/* In metres, at the x and y of a place. NaN where it has no data, and everywhere once reading has failed. */
double v3d_raster_height(v3d_raster *raster, v3d_vec place);

/* NULL until reading has failed, and then its text names the file. It lasts as long as the raster. */
const v3d_failure *v3d_raster_failure(const v3d_raster *raster);

CPL_C_END

#endif
