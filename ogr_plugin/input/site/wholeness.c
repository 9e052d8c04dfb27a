#include "input/site/wholeness.h"

#include "base/text.h"
#include "input/site/lengths.h"
#include "input/site/text_grids.h"

/* libjpeg only warns of a file that ends early. */
static void CPL_STDCALL keep_error(CPLErr severity, CPLErrorNum number, const char *message)
{
    (void)number;
    if (severity >= CE_Failure || (severity == CE_Warning && strstr(message, "Premature end")))
        v3d_fail(CPLGetErrorHandlerUserData(), V3D_INVALID_INPUT_FILE, "%s", message);
}

void v3d_keep_gdal_error(v3d_failure *error)
{
    CPLPushErrorHandlerEx(keep_error, error);
}

void v3d_bound_cache(GDALDatasetH raster)
{
    enum { LARGEST_CACHE = 32 << 20 };
    if (GDALGetCacheUsed64() > LARGEST_CACHE)
        GDALFlushCache(raster);
}

bool v3d_is_in_format(GDALDatasetH raster, const char *drivers)
{
    GDALDriverH driver = GDALGetDatasetDriver(raster);
    return driver && v3d_is_listed(drivers, GDALGetDriverShortName(driver));
}

typedef struct complaints {
    v3d_failure *error, *cut;
} complaints;

/* Sound files raise errors too, as of a CRS. These are libtiff's words for the tags of GeoTIFF and GDAL, and HFA's. */
static void CPL_STDCALL keep_complaint(CPLErr severity, CPLErrorNum number, const char *message)
{
    (void)number;
    const complaints *kept = CPLGetErrorHandlerUserData();
    if (severity >= CE_Failure)
        v3d_fail(kept->error, V3D_INVALID_INPUT_FILE, "%s", message);
    if (strstr(message, "IO error during reading of \"G") || strstr(message, "failed in HFAEntry"))
        v3d_fail(kept->cut, V3D_INVALID_INPUT_FILE, "it is cut off or damaged, and lacks its description: %.500s",
                 message);
}

/* A description that was edited stands at the end of its file. GDAL does without what it cannot read of it. */
GDALDatasetH v3d_open_whole(const char *path, const char *const *options, v3d_failure *error, v3d_failure *failure)
{
    complaints kept = {error, failure};
    CPLPushErrorHandlerEx(keep_complaint, &kept);
    GDALDatasetH raster = GDALOpenEx(path, GDAL_OF_RASTER | GDAL_OF_READONLY, NULL, options, NULL);
    if (raster)
        GDALGetSpatialRef(raster); /* which may be read only now */
    CPLPopErrorHandler();
    return raster;
}

static void read_end_of_row(GDALDatasetH raster, int row, v3d_failure *error)
{
    double height;
    if (GDALRasterIO(GDALGetRasterBand(raster, 1), GF_Read, GDALGetRasterXSize(raster) - 1, row, 1, 1, &height, 1, 1,
                     GDT_Float64, 0, 0) != CE_None)
        v3d_fail(error, V3D_INVALID_INPUT_FILE, "row %d is missing", row);
    v3d_bound_cache(raster);
}

/*
 * A file ends with its last row or, if it is stored from the south, with its first. A grid in text is read row by row:
 * GDAL must scan all of it anyway, and each missing row that it is asked to jump over doubles its time.
 */
void v3d_find_cut(GDALDatasetH raster, v3d_failure *failure)
{
    if (v3d_is_in_format(raster, " VRT WMS WMTS WCS "))
        return;
    v3d_failure error = {0};
    int rows = GDALGetRasterYSize(raster);
    int stride = v3d_is_in_format(raster, " AAIGrid GRASSASCIIGrid ISG ") ? 1 : V3D_MAX(rows - 1, 1);
    v3d_keep_gdal_error(&error);
    for (int64_t row = 0; row < rows && !v3d_has_failed(&error); row += stride)
        read_end_of_row(raster, (int)row, &error);
    if (v3d_is_shorter_than_stated(raster))
        v3d_fail(&error, V3D_INVALID_INPUT_FILE, "the file is shorter than its header says");
    if (v3d_is_in_format(raster, V3D_TEXT_GRIDS) && v3d_text_breaks_off(raster, v3d_is_in_format(raster, " XYZ ")))
        v3d_fail(&error, V3D_INVALID_INPUT_FILE, "its last line breaks off");
    CPLPopErrorHandler();
    if (v3d_has_failed(&error))
        v3d_fail(failure, V3D_INVALID_INPUT_FILE, "it is cut off or damaged, and cannot be read to its end: %.500s",
                 error.text);
}
