/* GDAL's C interface. In C, it is bound at run time. The driver, in C++, is linked with the GDAL that it is for. */
#ifndef V3D_INPUT_GDAL_BOUND_H
#define V3D_INPUT_GDAL_BOUND_H

#include <cpl_conv.h>
#include <cpl_minixml.h>
#include <cpl_string.h>
#include <gdal.h>
#include <ogr_api.h>
#include <ogr_srs_api.h>

#ifndef __cplusplus
#include <bound_gdal.h>

/* Loads GDAL. Returns NULL, or else why it cannot be. Ask before any function that has no stand-in. */
static inline const char *v3d_gdal_problem(void)
{
    return v3d_bind(&v3d_gdal) ? NULL : v3d_gdal.problem;
}

/* Its name has changed with GDAL 3.11. */
static inline GDALDatasetH v3d_dataset_in_memory(void)
{
    GDALDriverH driver = GDALGetDriverByName("MEM");
    bool has_layers = driver && GDALGetMetadataItem(driver, GDAL_DCAP_VECTOR, NULL);
    return GDALCreate(has_layers ? driver : GDALGetDriverByName("Memory"), "", 0, 0, 0, GDT_Unknown, NULL);
}
#endif

#endif
