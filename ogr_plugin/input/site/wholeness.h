/* Whether all of a terrain's file is there. What cannot be read must never pass for a place without data. */
#ifndef V3D_INPUT_SITE_WHOLENESS_H
#define V3D_INPUT_SITE_WHOLENESS_H

#include "input/gdal/bound.h"
#include "model/source.h"

/* Until CPLPopErrorHandler, the first error that GDAL raises on this thread is kept, even if it then goes on. */
void v3d_keep_gdal_error(v3d_failure *error);

/* Fails if the file of a raster ends early. A mosaic passes, since it is only a list. */
void v3d_find_cut(GDALDatasetH raster, v3d_failure *failure);

/* A file of a mosaic. */
typedef struct v3d_mosaic_tile {
    char *path;
    double left, top, right, bottom; /* in pixels of the mosaic */
    bool was_tried;
} v3d_mosaic_tile;

typedef struct v3d_mosaic {
    v3d_mosaic_tile *tiles;
    size_t count;
} v3d_mosaic;

/* Fails if a tile is missing. It has no tiles unless the raster is a VRT. */
v3d_mosaic v3d_mosaic_of(GDALDatasetH raster, v3d_failure *failure);
void v3d_mosaic_free(v3d_mosaic *mosaic);

/* Fails if a tile under a square of pixels is cut off. Each is tried once, as opening all of them would take long. */
void v3d_mosaic_find_cut(v3d_mosaic *mosaic, int left, int top, int side, v3d_failure *failure);

/* For GDAL's own cache, which would grow to a twentieth of the machine's memory. */
void v3d_bound_cache(GDALDatasetH raster);

#endif
