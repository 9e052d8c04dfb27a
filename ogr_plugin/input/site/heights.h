/* The unit in which a raster gives its heights. */
#ifndef V3D_INPUT_SITE_HEIGHTS_H
#define V3D_INPUT_SITE_HEIGHTS_H

#include "input/gdal/bound.h"

/* Both are in metres, and 0 if none is stated. The band's is NaN if it is unknown. `system` may be NULL. */
double v3d_unit_of_band(GDALRasterBandH band, OGRSpatialReferenceH system);
double v3d_unit_of_system(OGRSpatialReferenceH system);

#endif
