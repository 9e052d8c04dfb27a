#include "input/site/wholeness.h"

#include "input/files/files.h"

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

/* ---- One file ---- */

static bool is_in_format(GDALDatasetH raster, const char *drivers)
{
    GDALDriverH driver = GDALGetDatasetDriver(raster);
    return driver && v3d_is_listed(drivers, GDALGetDriverShortName(driver));
}

static double envi_number(GDALDatasetH raster, const char *key)
{
    const char *text = GDALGetMetadataItem(raster, key, "ENVI");
    return text ? v3d_leading_number(text) : 0;
}

/* GDAL fills the missing end of an ENVI file with zeros, and says nothing. */
static bool is_short_envi(GDALDatasetH raster)
{
    if (!is_in_format(raster, " ENVI ") || envi_number(raster, "file_compression") != 0)
        return false;
    double values = (double)GDALGetRasterXSize(raster) * GDALGetRasterYSize(raster) * GDALGetRasterCount(raster);
    double size = values * GDALGetDataTypeSizeBytes(GDALGetRasterDataType(GDALGetRasterBand(raster, 1)));
    return (double)v3d_facts_of(GDALGetDescription(raster)).size < envi_number(raster, "header_offset") + size;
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
    if (is_in_format(raster, " VRT WMS WMTS WCS "))
        return;
    v3d_failure error = {0};
    int rows = GDALGetRasterYSize(raster);
    int stride = is_in_format(raster, " AAIGrid GRASSASCIIGrid ISG ") ? 1 : V3D_MAX(rows - 1, 1);
    v3d_keep_gdal_error(&error);
    for (int64_t row = 0; row < rows && !v3d_has_failed(&error); row += stride)
        read_end_of_row(raster, (int)row, &error);
    CPLPopErrorHandler();
    if (is_short_envi(raster))
        v3d_fail(&error, V3D_INVALID_INPUT_FILE, "the file is shorter than its header says");
    if (v3d_has_failed(&error))
        v3d_fail(failure, V3D_INVALID_INPUT_FILE, "it is cut off or damaged, and cannot be read to its end: %.500s",
                 error.text);
}

/* ---- A mosaic ---- */

static GDALDatasetH open_tile(const char *path)
{
    CPLPushErrorHandler(CPLQuietErrorHandler);
    GDALDatasetH tile = GDALOpenEx(path, GDAL_OF_RASTER | GDAL_OF_READONLY, NULL, NULL, NULL);
    CPLPopErrorHandler();
    return tile;
}

/* A name with a colon may be that of a subdataset. Those, and tiles on a server, are only missed once they are read. */
static bool is_missing(const char *name, const char *path)
{
    bool has_drive = name[0] && name[1] == ':';
    return !strchr(name + (has_drive ? 2 : 0), ':') && !v3d_is_virtual(path) && !v3d_exists(path);
}

static double number_in(CPLXMLNode *source, const char *key, const char *otherwise)
{
    return v3d_leading_number(CPLGetXMLValue(source, key, otherwise));
}

/* One that does not say where it lies is taken to cover all. */
static v3d_mosaic_tile tile_of(CPLXMLNode *source, const char *folder, v3d_failure *failure)
{
    const char *name = CPLGetXMLValue(source, "SourceFilename", "");
    bool is_relative = number_in(source, "SourceFilename.relativeToVRT", "0") != 0;
    v3d_mosaic_tile tile = {.path = v3d_heap_text(is_relative ? CPLProjectRelativeFilename(folder, name) : name),
                            .left = number_in(source, "DstRect.xOff", "0"),
                            .top = number_in(source, "DstRect.yOff", "0")};
    tile.right = tile.left + number_in(source, "DstRect.xSize", "1e10");
    tile.bottom = tile.top + number_in(source, "DstRect.ySize", "1e10");
    if (*name && is_missing(name, tile.path))
        v3d_fail(failure, V3D_INVALID_INPUT_FILE, "its tile %.500s is missing", tile.path);
    return tile;
}

/* GDAL gives each source as a key and a piece of XML. */
v3d_mosaic v3d_mosaic_of(GDALDatasetH raster, v3d_failure *failure)
{
    CSLConstList sources = GDALGetMetadata(GDALGetRasterBand(raster, 1), "vrt_sources");
    size_t count = 0;
    while (sources && sources[count])
        count++;
    v3d_mosaic mosaic = {.tiles = v3d_heap_zeroed(count + 1, sizeof *mosaic.tiles)};
    char *folder = v3d_heap_text(CPLGetPath(GDALGetDescription(raster)));
    for (size_t i = 0; i < count && !v3d_has_failed(failure); i++) {
        CPLXMLNode *source = strchr(sources[i], '<') ? CPLParseXMLString(strchr(sources[i], '<')) : NULL;
        if (source)
            mosaic.tiles[mosaic.count++] = tile_of(source, folder, failure);
        CPLDestroyXMLNode(source);
    }
    free(folder);
    return mosaic;
}

void v3d_mosaic_free(v3d_mosaic *mosaic)
{
    for (size_t i = 0; i < mosaic->count; i++)
        free(mosaic->tiles[i].path);
    free(mosaic->tiles);
}

/* One that cannot be opened here may need the mosaic's open options. If it is at fault, reading the mosaic fails. */
static void find_cut_of_tile(const char *path, v3d_failure *failure)
{
    v3d_failure cut = {0};
    GDALDatasetH tile = open_tile(path);
    if (!tile)
        return;
    if (GDALGetRasterCount(tile) > 0)
        v3d_find_cut(tile, &cut);
    GDALClose(tile);
    if (v3d_has_failed(&cut))
        v3d_fail(failure, cut.code, "its tile %.300s: %.600s", path, cut.text);
}

void v3d_mosaic_find_cut(v3d_mosaic *mosaic, int left, int top, int side, v3d_failure *failure)
{
    for (size_t i = 0; i < mosaic->count && !v3d_has_failed(failure); i++) {
        v3d_mosaic_tile *tile = &mosaic->tiles[i];
        if (tile->was_tried || tile->right <= left || tile->left - side >= left || tile->bottom <= top ||
            tile->top - side >= top)
            continue;
        tile->was_tried = true;
        find_cut_of_tile(tile->path, failure);
    }
}
