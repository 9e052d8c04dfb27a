/* PostGIS knows a CRS by one number, which most pairs of a horizontal and a vertical system lack. */
#ifndef V3D_OUTPUT_POSTGIS_H
#define V3D_OUTPUT_POSTGIS_H

#include "input/dataset.h"

CPL_C_START

bool v3d_writes_postgis(GDALDriverH driver);

/*
 * Gives each compound CRS of the definition the EPSG code that the database has for it, or else for its horizontal
 * part. GDAL would invent a number that no other table shares. `target` may be NULL.
 */
void v3d_define_for_postgis(OGRFeatureDefnH definition, GDALDatasetH target);

CPL_C_END

#endif
