/* The unit in which a raster gives its heights. */
#ifndef V3D_INPUT_SITE_HEIGHTS_H
#define V3D_INPUT_SITE_HEIGHTS_H

#include "input/gdal/bound.h"

/* In metres: as the band states it, or else the CRS, or else 1. It is 0 if the band's is unknown. `system` may be NULL.
 */
double v3d_unit_of_heights(GDALRasterBandH band, OGRSpatialReferenceH system);

#endif
