#include "input/site/lengths.h"

#include "input/files/vrt.h"
#include "input/site/netcdf.h"

/* Each gives the least length of one of the raster's files, or 0 if it has nothing to say of that file. */
typedef double length_finder(GDALDatasetH raster, VSILFILE *file);

static double value_size(GDALRasterBandH band)
{
    return GDALGetDataTypeSizeBytes(GDALGetRasterDataType(band));
}

static double size_of_values(GDALDatasetH raster)
{
    return (double)GDALGetRasterXSize(raster) * GDALGetRasterYSize(raster) * GDALGetRasterCount(raster) *
           value_size(GDALGetRasterBand(raster, 1));
}

static bool read_head(VSILFILE *file, const char *magic, void *head, size_t size)
{
    return VSIFReadL(head, 1, size, file) == size && memcmp(head, magic, strlen(magic)) == 0;
}

static double envi_number(GDALDatasetH raster, const char *key)
{
    const char *text = GDALGetMetadataItem(raster, key, "ENVI");
    return text ? v3d_leading_number(text) : 0;
}

static double pcraster_length(GDALDatasetH raster, VSILFILE *file)
{
    enum { HEADER = 256 };
    char head[32];
    return read_head(file, "RUU CROSS SYSTEM", head, sizeof head) ? HEADER + size_of_values(raster) : 0;
}

/* Two fields of text give the blocks of an untiled image. That for the whole file counts some that are not written. */
static double pcidsk_length(GDALDatasetH raster, VSILFILE *file)
{
    (void)raster;
    enum { BLOCK = 512, FIRST_AT = 304, COUNT_AT = 320, FIELD = 16 };
    char head[BLOCK];
    if (!read_head(file, "PCIDSK", head, sizeof head))
        return 0;
    double first = v3d_leading_number(v3d_say("%.*s", FIELD, head + FIRST_AT).text);
    double count = v3d_leading_number(v3d_say("%.*s", FIELD, head + COUNT_AT).text);
    return count > 0 ? BLOCK * (first - 1 + count) : 0;
}

static double little_endian(const unsigned char *bytes)
{
    return bytes[0] + 256.0 * (bytes[1] + 256.0 * (bytes[2] + 256.0 * bytes[3]));
}

/* The .ige beside a large Erdas file has a map of the blocks of each layer, and then the blocks. */
static double spill_length(GDALDatasetH raster, VSILFILE *file)
{
    enum { LAYERS_AT = 27, WIDTH_AT = 31, HEIGHT_AT = 35, BLOCK_WIDTH_AT = 39, BLOCK_HEIGHT_AT = 43, HEADER = 49 };
    enum { MAP_HEADER = 20 };
    unsigned char head[HEADER];
    GDALRasterBandH band = GDALGetRasterBand(raster, 1);
    if (!read_head(file, "ERDAS_IMG_EXTERNAL_RASTER", head, sizeof head) ||
        little_endian(head + WIDTH_AT) != GDALGetRasterXSize(raster))
        return 0;
    const char *bits = GDALGetMetadataItem(band, "NBITS", "IMAGE_STRUCTURE");
    double width = fmax(little_endian(head + BLOCK_WIDTH_AT), 1),
           height = fmax(little_endian(head + BLOCK_HEIGHT_AT), 1);
    double columns = ceil(little_endian(head + WIDTH_AT) / width),
           rows = ceil(little_endian(head + HEIGHT_AT) / height);
    double block = width * height * (bits ? v3d_leading_number(bits) / 8 : value_size(band));
    return HEADER + little_endian(head + LAYERS_AT) * (MAP_HEADER + rows * (ceil(columns / 8) + columns * block));
}

static double netcdf_length(GDALDatasetH raster, VSILFILE *file)
{
    (void)raster;
    return v3d_netcdf_length(file);
}

/* It reads the last byte that must be there, since a compressed file does not know its length. */
static bool ends_before(VSILFILE *file, double length)
{
    char last;
    return length >= 1 &&
           (VSIFSeekL(file, (vsi_l_offset)fmin(length - 1, 1e18), SEEK_SET) != 0 || VSIFReadL(&last, 1, 1, file) != 1);
}

static bool is_shorter(const char *path, double length)
{
    VSILFILE *file = VSIFOpenL(path, "rb");
    if (!file)
        return false;
    bool is_short = ends_before(file, length);
    VSIFCloseL(file);
    return is_short;
}

static bool has_short_file(GDALDatasetH raster, length_finder *find_length)
{
    bool is_short = false;
    char **paths = GDALGetFileList(raster);
    for (char **path = paths; path && *path && !is_short; path++) {
        VSILFILE *file = VSIFOpenL(*path, "rb");
        if (!file)
            continue;
        is_short = ends_before(file, find_length(raster, file));
        VSIFCloseL(file);
    }
    CSLDestroy(paths);
    return is_short;
}

bool v3d_is_shorter_than_stated(GDALDatasetH raster)
{
    static const struct {
        const char *drivers;
        length_finder *find_length;
    } formats[] = {{" netCDF GMT ", netcdf_length},
                   {" HFA ", spill_length},
                   {" PCIDSK ", pcidsk_length},
                   {" PCRaster ", pcraster_length}};
    GDALDriverH driver = GDALGetDatasetDriver(raster);
    const char *name = driver ? GDALGetDriverShortName(driver) : "";
    for (size_t i = 0; i < V3D_COUNT(formats); i++)
        if (v3d_is_listed(formats[i].drivers, name))
            return has_short_file(raster, formats[i].find_length);
    if (!EQUAL(name, "ENVI"))
        return false;
    const char *packing = envi_number(raster, "file_compression") != 0 ? "/vsigzip/" : "";
    return is_shorter(v3d_say("%s%s", packing, GDALGetDescription(raster)).text,
                      envi_number(raster, "header_offset") + size_of_values(raster));
}

static double offset_in(const CPLXMLNode *description, const char *key, double otherwise)
{
    const char *text = CPLGetXMLValue(description, key, NULL);
    return text ? v3d_leading_number(text) : otherwise;
}

bool v3d_is_short_raw_band(GDALRasterBandH band, CPLXMLNode *description, const char *vrt)
{
    const CPLXMLNode *name = CPLGetXMLNode(description, "SourceFilename");
    if (!name || !EQUAL(CPLGetXMLValue(description, "subClass", ""), "VRTRawRasterBand"))
        return false;
    double width = GDALGetRasterBandXSize(band), height = GDALGetRasterBandYSize(band);
    double pixel = offset_in(description, "PixelOffset", value_size(band));
    double line = offset_in(description, "LineOffset", pixel * width); /* either may run backwards */
    double last =
        offset_in(description, "ImageOffset", 0) + fmax(pixel, 0) * (width - 1) + fmax(line, 0) * (height - 1);
    return is_shorter(v3d_vrt_resolve(name, vrt).text, last + value_size(band));
}
