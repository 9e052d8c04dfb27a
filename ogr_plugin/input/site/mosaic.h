/*
 * The files that hold a raster's values: itself, or the tiles of a VRT at any depth. Each must be whole, and all must
 * have one measure. Opening thousands would take long, so most are tried only once they are to be read.
 */
#ifndef V3D_INPUT_SITE_MOSAIC_H
#define V3D_INPUT_SITE_MOSAIC_H

#include "input/site/measure.h"

typedef struct v3d_mosaic v3d_mosaic;

typedef struct v3d_pixel_box {
    double left, top, right, bottom;
} v3d_pixel_box;

/* Tries a single file, or a few tiles of a VRT. The result is to be freed even on failure. */
v3d_mosaic *v3d_mosaic_of(GDALDatasetH raster, v3d_failure *failure);
void v3d_mosaic_free(v3d_mosaic *mosaic);

/* Tries the tiles under these pixels, and returns the measure of their values. */
v3d_measure v3d_mosaic_try(v3d_mosaic *mosaic, v3d_pixel_box box, v3d_failure *failure);

#endif
