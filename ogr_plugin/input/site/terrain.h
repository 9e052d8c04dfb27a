/* The heights of a terrain: a raster that is read by window, or triangles that are held. Any thread may ask. */
#ifndef V3D_INPUT_SITE_TERRAIN_H
#define V3D_INPUT_SITE_TERRAIN_H

#include "input/site/raster.h"

CPL_C_START

typedef struct v3d_terrain v3d_terrain;

/* Gives the caller's system for a CRS, with easting first, to be released; or NULL. */
typedef OGRSpatialReferenceH v3d_system_finder(const v3d_crs *crs);

/* Takes over the raster, or is one of triangles if that is NULL. NULL when out of memory. */
v3d_terrain *v3d_terrain_new(v3d_raster *raster, v3d_system_finder *find_system);
void v3d_terrain_free(v3d_terrain *terrain);

/* Returns NULL, or else why the row cannot be a part of it. */
const char *v3d_terrain_add(v3d_terrain *terrain, const v3d_row *row);
bool v3d_terrain_is_empty(const v3d_terrain *terrain);

v3d_terrain_sampler v3d_terrain_sample;

CPL_C_END

#endif
