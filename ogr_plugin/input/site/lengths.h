/* Formats whose missing end GDAL makes up without a word. Their headers tell how long they must be. */
#ifndef V3D_INPUT_SITE_LENGTHS_H
#define V3D_INPUT_SITE_LENGTHS_H

#include "input/gdal/bound.h"

bool v3d_is_shorter_than_stated(GDALDatasetH raster);

/* The same for a band of a VRT, with its XML, if it describes a raw file. */
bool v3d_is_short_raw_band(GDALRasterBandH band, CPLXMLNode *description, const char *vrt);

#endif
