/* The header of a classic netCDF file: CDF-1, CDF-2 or CDF-5. */
#ifndef V3D_INPUT_SITE_NETCDF_H
#define V3D_INPUT_SITE_NETCDF_H

#include "input/gdal/bound.h"

/* Where the last of its values ends, for a file that is at its start. It is 0 for any other kind of file. */
double v3d_netcdf_length(VSILFILE *file);

#endif
