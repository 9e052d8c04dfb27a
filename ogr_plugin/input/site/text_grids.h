/* Grids in text that are cut off where GDAL still finds a number. */
#ifndef V3D_INPUT_SITE_TEXT_GRIDS_H
#define V3D_INPUT_SITE_TEXT_GRIDS_H

#include "input/gdal/bound.h"

/* `has_points` is for XYZ, which has a line for each pixel. */
bool v3d_text_breaks_off(GDALDatasetH raster, bool has_points);

#endif
