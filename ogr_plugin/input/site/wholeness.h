/* Whether all of a terrain's file is there. What cannot be read must never pass for a place without data. */
#ifndef V3D_INPUT_SITE_WHOLENESS_H
#define V3D_INPUT_SITE_WHOLENESS_H

#include "input/gdal/bound.h"
#include "model/source.h"

#define V3D_TEXT_GRIDS " AAIGrid GRASSASCIIGrid ISG GSAG XYZ ZMap "

/* `drivers` is a list such as that. */
bool v3d_is_in_format(GDALDatasetH raster, const char *drivers);

/* Until CPLPopErrorHandler, the first error that GDAL raises on this thread is kept, even if it then goes on. */
void v3d_keep_gdal_error(v3d_failure *error);

/*
 * Fails if what describes the raster, such as its CRS or its unit, is cut off. Returns NULL if it cannot be opened, and
 * then `error` has GDAL's cause, if it gives one.
 */
GDALDatasetH v3d_open_whole(const char *path, const char *const *options, v3d_failure *error, v3d_failure *failure);

/* Fails if the file of a raster ends early. A mosaic passes, since it is only a list. */
void v3d_find_cut(GDALDatasetH raster, v3d_failure *failure);

/* For GDAL's own cache, which would grow to a twentieth of the machine's memory. */
void v3d_bound_cache(GDALDatasetH raster);

#endif
