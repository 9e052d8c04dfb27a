#include "input/site/raster.h"

#include "input/files/files.h"
#include "input/site/mosaic.h"
#include "input/site/wholeness.h"

enum { WINDOW = 256, MOST_WINDOWS = 64 }; /* pixels a side; 32 MB in all */

#define LARGEST_HEIGHT 1e30 /* past this, a value stands for no data even if the file does not say so */
#define LEAST_WEIGHT 1e-9   /* of the pixels with data round a place */

typedef struct window {
    int column, row;
    double *heights; /* NULL while it is free; NaN where there is no data */
    uint64_t last_use;
} window;

struct v3d_raster {
    GDALDatasetH dataset;
    char *path;
    int width, height;
    double to_pixels[6];
    window windows[MOST_WINDOWS], *last;
    uint64_t uses;
    unsigned char mask[WINDOW * WINDOW];
    v3d_mosaic *mosaic;
    v3d_failure failure;
};

/* ---- Reading ---- */

/* Every error that GDAL raises counts, even where it goes on with zeros. */
static void read_pixels(v3d_raster *raster, int left, int top, double *heights, v3d_failure *failure)
{
    GDALRasterBandH band = GDALGetRasterBand(raster->dataset, 1);
    int width = V3D_MIN(WINDOW, raster->width - left), height = V3D_MIN(WINDOW, raster->height - top);
    v3d_failure error = {0};
    v3d_keep_gdal_error(&error);
    if (GDALRasterIO(band, GF_Read, left, top, width, height, heights, width, height, GDT_Float64, 0,
                     WINDOW * sizeof(double)) != CE_None ||
        GDALRasterIO(GDALGetMaskBand(band), GF_Read, left, top, width, height, raster->mask, width, height, GDT_Byte, 0,
                     WINDOW) != CE_None)
        v3d_fail(&error, V3D_INVALID_INPUT_FILE, "GDAL gives no cause");
    CPLPopErrorHandler();
    if (v3d_has_failed(&error))
        v3d_fail(failure, error.code, "it is damaged, and cannot be read from column %d, row %d on: %.500s", left, top,
                 error.text);
}

static void read_window(v3d_raster *raster, window *into)
{
    int left = into->column * WINDOW, top = into->row * WINDOW;
    if (!into->heights)
        into->heights = v3d_heap_zeroed((size_t)WINDOW * WINDOW, sizeof(double));
    v3d_failure failure = {0};
    v3d_pixel_box box = {left, top, (double)left + WINDOW, (double)top + WINDOW};
    v3d_measure measure = v3d_mosaic_try(raster->mosaic, box, &failure);
    if (!v3d_has_failed(&failure))
        read_pixels(raster, left, top, into->heights, &failure);
    CPLErrorReset();
    if (v3d_has_failed(&failure))
        v3d_fail(&raster->failure, failure.code, "terrain %.300s: %.700s", raster->path, failure.text);
    for (int i = 0; i < WINDOW * WINDOW; i++) {
        bool has_data = raster->mask[i] && fabs(into->heights[i]) < LARGEST_HEIGHT;
        into->heights[i] = has_data ? (into->heights[i] * measure.scale + measure.offset) * measure.unit : NAN;
    }
    v3d_bound_cache(raster->dataset);
}

static bool is_window(const window *held, int column, int row)
{
    return held->heights && held->column == column && held->row == row;
}

/* One that is not held takes the place of the one that was used longest ago. */
static window *window_at(v3d_raster *raster, int column, int row)
{
    if (is_window(raster->last, column, row))
        return raster->last;
    window *oldest = raster->windows;
    for (window *held = raster->windows; held < raster->windows + MOST_WINDOWS; held++) {
        if (is_window(held, column, row))
            return held;
        if (held->last_use < oldest->last_use)
            oldest = held;
    }
    oldest->column = column;
    oldest->row = row;
    read_window(raster, oldest);
    return oldest;
}

/* Beyond the rim, it is the pixel on the rim. */
static double pixel_at(v3d_raster *raster, int x, int y)
{
    x = V3D_MAX(0, V3D_MIN(x, raster->width - 1));
    y = V3D_MAX(0, V3D_MIN(y, raster->height - 1));
    raster->last = window_at(raster, x / WINDOW, y / WINDOW);
    raster->last->last_use = ++raster->uses;
    return raster->last->heights[y % WINDOW * WINDOW + x % WINDOW];
}

/* Between the centres of the four nearest pixels, or of those that have data: many terrains have none under roofs. */
double v3d_raster_height(v3d_raster *raster, v3d_vec place)
{
    double x, y, sum = 0, weights = 0;
    GDALApplyGeoTransform(raster->to_pixels, place.c[0], place.c[1], &x, &y);
    if (!(x >= 0 && y >= 0 && x <= raster->width && y <= raster->height))
        return NAN;
    for (int i = 0; i < 4 && !v3d_raster_failure(raster); i++) {
        int column = (int)floor(x - 0.5) + i % 2, row = (int)floor(y - 0.5) + i / 2;
        double weight = (1 - fabs(x - 0.5 - column)) * (1 - fabs(y - 0.5 - row)), value = pixel_at(raster, column, row);
        if (isnan(value))
            continue;
        sum += weight * value;
        weights += weight;
    }
    return weights > LEAST_WEIGHT && !v3d_raster_failure(raster) ? sum / weights : NAN;
}

const v3d_failure *v3d_raster_failure(const v3d_raster *raster)
{
    return v3d_has_failed(&raster->failure) ? &raster->failure : NULL;
}

OGRSpatialReferenceH v3d_raster_system(const v3d_raster *raster)
{
    return GDALGetSpatialRef(raster->dataset);
}

/* ---- Opening ---- */

/* A raster that is cut off or lacks a tile is refused now, wherever the buildings stand. */
static void settle(v3d_raster *raster, v3d_failure *failure)
{
    raster->width = GDALGetRasterXSize(raster->dataset);
    raster->height = GDALGetRasterYSize(raster->dataset);
    raster->last = raster->windows;
    raster->mosaic = v3d_mosaic_of(raster->dataset, failure);
    double to_places[6];
    if (GDALGetGeoTransform(raster->dataset, to_places) != CE_None ||
        !GDALInvGeoTransform(to_places, raster->to_pixels))
        v3d_fail(failure, V3D_WRONG_INPUT_PARAMETERS, "the raster does not say where it lies");
}

/* These may fail to open without a word. GDAL knows an SRTM tile only by its length. */
static bool is_meant_as_raster(const char *path)
{
    if (v3d_has_suffix(path, ".hgt"))
        return v3d_exists(path);
    GDALDriverH driver = GDALIdentifyDriverEx(path, GDAL_OF_RASTER, NULL, NULL);
    if (!driver || !v3d_is_listed(" netCDF HDF5 BAG ", GDALGetDriverShortName(driver)))
        return false;
    GDALDatasetH layers = GDALOpenEx(path, GDAL_OF_VECTOR | GDAL_OF_READONLY, NULL, NULL, NULL);
    if (layers)
        GDALClose(layers);
    return !layers;
}

/* A container such as a GeoPackage may hold a TIN in place of a raster, so there a failure to open says nothing. */
static GDALDatasetH open_dataset(const char *path, v3d_failure *failure)
{
    v3d_failure error = {0};
    GDALDatasetH dataset = v3d_open_whole(path, NULL, &error, failure);
    if (!dataset && v3d_has_failed(&error) && !GDALIdentifyDriverEx(path, GDAL_OF_VECTOR, NULL, NULL))
        v3d_fail(failure, V3D_INVALID_INPUT_FILE, "it cannot be opened, and may be cut off: %.500s", error.text);
    else if (!dataset && is_meant_as_raster(path))
        v3d_fail(failure, V3D_INVALID_INPUT_FILE, "it cannot be opened, and may be cut off");
    if (!dataset || GDALGetRasterCount(dataset) > 0)
        return dataset;
    GDALClose(dataset);
    return NULL;
}

v3d_raster *v3d_raster_open(const char *path, v3d_failure *failure)
{
    v3d_raster *raster = v3d_heap_zeroed(1, sizeof *raster);
    raster->path = v3d_heap_text(path);
    CPLPushErrorHandler(CPLQuietErrorHandler);
    if ((raster->dataset = open_dataset(path, failure)))
        settle(raster, failure);
    CPLPopErrorHandler();
    CPLErrorReset();
    if (raster->dataset && !v3d_has_failed(failure))
        return raster;
    v3d_raster_close(raster);
    return NULL;
}

void v3d_raster_close(v3d_raster *raster)
{
    if (!raster)
        return;
    for (int i = 0; i < MOST_WINDOWS; i++)
        free(raster->windows[i].heights);
    if (raster->dataset)
        GDALClose(raster->dataset);
    v3d_mosaic_free(raster->mosaic);
    free(raster->path);
    free(raster);
}
