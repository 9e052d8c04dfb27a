#include <gdal_alg.h> /* before its functions are bound */

#include "input/site/mosaic.h"

#include "input/files/vrt.h"
#include "input/site/lengths.h"
#include "input/site/wholeness.h"

enum { TRIED_AT_FIRST = 16, DEEPEST_NESTING = 32 }; /* GDAL gives up at that depth too */

static const v3d_pixel_box everywhere = {-1e10, -1e10, 1e10, 1e10};

typedef struct tile {
    char *path;
    v3d_strings open_options;
    int band;               /* 0 for a mask */
    v3d_pixel_box from, to; /* in its own pixels, and in those of the VRT that names it */
    void *warp;             /* NULL, or GDAL's transformer between the two */
    v3d_statements stated;
    bool was_tried;
    int depth;
    struct tile *tiles; /* once it is tried, if it is a VRT itself */
    size_t count;
} tile;

struct v3d_mosaic {
    tile whole;
    v3d_measure measure;
    const char *measured; /* the path of the first tile that was tried, or NULL */
};

/* ---- The list of a VRT ---- */

/* A name with a colon may be that of a subdataset. Those, and tiles on a server, are only missed once they are read. */
static bool is_missing(const char *path)
{
    bool has_drive = path[0] && path[1] == ':';
    return *path != '<' && !strchr(path + (has_drive ? 2 : 0), ':') && !v3d_is_virtual(path) && !v3d_exists(path);
}

static double number_in(const CPLXMLNode *node, const char *key, const char *otherwise)
{
    return v3d_leading_number(CPLGetXMLValue(node, key, otherwise));
}

static v3d_pixel_box box_in(CPLXMLNode *source, const char *key)
{
    const CPLXMLNode *box = CPLGetXMLNode(source, key);
    if (!box)
        return everywhere;
    double left = number_in(box, "xOff", "0"), top = number_in(box, "yOff", "0");
    return (v3d_pixel_box){left, top, left + number_in(box, "xSize", "1e10"), top + number_in(box, "ySize", "1e10")};
}

/* In what GDAL makes of vrt://folder/a.vrt, a relative name may start from that folder or from the current one. */
static v3d_phrase path_of(const CPLXMLNode *name, const char *vrt)
{
    if (!STARTS_WITH(vrt, "vrt://"))
        return v3d_vrt_resolve(name, vrt);
    v3d_phrase beside = v3d_vrt_resolve(name, vrt + strlen("vrt://"));
    return is_missing(beside.text) ? v3d_say("%s", CPLGetXMLValue(name, "", "")) : beside;
}

/* `source` is one of the band's, or the GDALWarpOptions. */
static void add_tile(tile *vrt, const CPLXMLNode *band, CPLXMLNode *source, v3d_failure *failure)
{
    bool is_warp = EQUAL(source->pszValue, "GDALWarpOptions");
    const CPLXMLNode *name = CPLGetXMLNode(source, is_warp ? "SourceDataset" : "SourceFilename");
    if (!name || !*CPLGetXMLValue(name, "", ""))
        return;
    tile *added = &vrt->tiles[vrt->count++];
    *added = (tile){.path = v3d_heap_text(path_of(name, vrt->path).text),
                    .open_options = v3d_vrt_open_options(source),
                    .band = (int)fmin(fmax(number_in(source, "SourceBand", "1"), 0), INT_MAX),
                    .from = box_in(source, "SrcRect"),
                    .to = box_in(source, "DstRect"),
                    .stated = vrt->stated,
                    .depth = vrt->depth + 1};
    v3d_state_source(&added->stated, band, source);
    CPLXMLNode *transformer = is_warp ? CPLGetXMLNode(source, "Transformer") : NULL;
    GDALTransformerFunc function;
    if (transformer && transformer->psChild)
        GDALDeserializeTransformer(transformer->psChild, &function, &added->warp);
    if (is_missing(added->path))
        v3d_fail(failure, V3D_INVALID_INPUT_FILE, "its tile %.500s is missing", added->path);
}

static CPLXMLNode *band_in(CPLXMLNode *root, int number)
{
    for (CPLXMLNode *child = root ? root->psChild : NULL; child; child = child->psNext)
        if (child->eType == CXT_Element && EQUAL(child->pszValue, "VRTRasterBand") && --number == 0)
            return child;
    return NULL;
}

/* One that is no file, such as vrt://dem.tif, is described by GDAL. */
static CPLXMLNode *description_of(GDALDatasetH vrt, const char *path)
{
    if (*path == '<' || v3d_kind_of(path) == V3D_REGULAR_FILE)
        return v3d_vrt_parse(path);
    CSLConstList xml = GDALGetMetadata(vrt, "xml:VRT");
    return xml && *xml ? CPLParseXMLString(*xml) : NULL;
}

static void list_tiles(tile *vrt, GDALDatasetH raster, v3d_failure *failure)
{
    CPLXMLNode *tree = description_of(raster, vrt->path), *root = tree ? CPLGetXMLNode(tree, "=VRTDataset") : NULL;
    CPLXMLNode *band = band_in(root, vrt->band), *warp = band ? CPLGetXMLNode(root, "GDALWarpOptions") : NULL;
    size_t most = 1;
    for (const CPLXMLNode *child = band ? band->psChild : NULL; child; child = child->psNext)
        most++;
    vrt->tiles = v3d_heap_zeroed(most, sizeof *vrt->tiles);
    if (warp)
        add_tile(vrt, band, warp, failure);
    for (CPLXMLNode *child = band ? band->psChild : NULL; child && !v3d_has_failed(failure); child = child->psNext)
        if (child->eType == CXT_Element && v3d_has_suffix(child->pszValue, "Source"))
            add_tile(vrt, band, child, failure);
    if (band && v3d_is_short_raw_band(GDALGetRasterBand(raster, vrt->band), band, vrt->path))
        v3d_fail(failure, V3D_INVALID_INPUT_FILE, "its raw file is cut off");
    CPLDestroyXMLNode(tree);
}

/* ---- Trying a tile ---- */

static void try_dataset(v3d_mosaic *mosaic, tile *it, GDALDatasetH raster, v3d_failure *failure)
{
    if (it->band < 1 || it->band > GDALGetRasterCount(raster))
        return;
    v3d_find_cut(raster, failure);
    v3d_state_band(&it->stated, raster, GDALGetRasterBand(raster, it->band), failure);
    if (v3d_is_in_format(raster, " VRT "))
        list_tiles(it, raster, failure);
    if (it->count > 0)
        return;
    if (!mosaic->measured) {
        mosaic->measure = v3d_measure_of(&it->stated);
        mosaic->measured = it->path;
    }
    v3d_compare_measures(v3d_measure_of(&it->stated), mosaic->measure, mosaic->measured, failure);
}

/* Of one that cannot be opened, GDAL tells when it reads the mosaic. */
static void try_tile(v3d_mosaic *mosaic, tile *it, v3d_failure *failure)
{
    if (it->was_tried)
        return;
    it->was_tried = true;
    if (it->depth > DEEPEST_NESTING) {
        v3d_fail(failure, V3D_INVALID_INPUT_FILE, "its VRTs name each other in a circle, or are nested too deep");
        return;
    }
    v3d_failure fault = {0}, ignored = {0};
    CPLPushErrorHandler(CPLQuietErrorHandler);
    GDALDatasetH raster = v3d_open_whole(it->path, v3d_strings_view(&it->open_options), &ignored, &fault);
    if (raster) {
        try_dataset(mosaic, it, raster, &fault);
        GDALClose(raster);
    }
    CPLPopErrorHandler();
    if (v3d_has_failed(&fault))
        v3d_fail(failure, fault.code, "its tile %.300s: %.600s", it->path, fault.text);
}

/* ---- Which tiles ---- */

/* A file on a server, or a grid in text, which GDAL must scan. */
static bool is_slow_to_try(const char *path)
{
    if (v3d_is_virtual(path) || strstr(path, "://") || strstr(path, "/vsi"))
        return true;
    GDALDriverH driver = GDALIdentifyDriverEx(path, GDAL_OF_RASTER, NULL, NULL);
    return driver && v3d_is_listed(V3D_TEXT_GRIDS, GDALGetDriverShortName(driver));
}

/* Evenly spread over the list. */
static void try_some(v3d_mosaic *mosaic, tile *vrt, size_t most, v3d_failure *failure)
{
    size_t count = V3D_MIN(most, vrt->count);
    for (size_t i = 0; i < count && !v3d_has_failed(failure); i++) {
        tile *it = &vrt->tiles[i * vrt->count / count];
        if (is_slow_to_try(it->path))
            continue;
        try_tile(mosaic, it, failure);
        try_some(mosaic, it, most / count, failure);
    }
}

/* The bounds of a grid of points, with a margin for resampling. */
static v3d_pixel_box unwarped(void *warp, v3d_pixel_box box)
{
    enum { SIDE = 5, MARGIN = 4 };
    v3d_pixel_box bounds = {INFINITY, INFINITY, -INFINITY, -INFINITY};
    for (int i = 0; i < SIDE * SIDE; i++) {
        int column = i % SIDE, row = i / SIDE, is_placed = 0;
        double x = box.left + (box.right - box.left) * column / (SIDE - 1), z = 0;
        double y = box.top + (box.bottom - box.top) * row / (SIDE - 1);
        if (!GDALUseTransformer(warp, TRUE, 1, &x, &y, &z, &is_placed) || !is_placed)
            return everywhere;
        bounds = (v3d_pixel_box){fmin(bounds.left, x - MARGIN), fmin(bounds.top, y - MARGIN),
                                 fmax(bounds.right, x + MARGIN), fmax(bounds.bottom, y + MARGIN)};
    }
    return bounds;
}

/* From the pixels of a VRT to those of its tile. */
static v3d_pixel_box within(const tile *it, v3d_pixel_box box)
{
    if (it->warp)
        return unwarped(it->warp, box);
    v3d_pixel_box from = it->from, to = it->to;
    double x = (from.right - from.left) / (to.right - to.left), y = (from.bottom - from.top) / (to.bottom - to.top);
    return (v3d_pixel_box){from.left + (box.left - to.left) * x, from.top + (box.top - to.top) * y,
                           from.left + (box.right - to.left) * x, from.top + (box.bottom - to.top) * y};
}

static void try_under(v3d_mosaic *mosaic, tile *vrt, v3d_pixel_box box, v3d_failure *failure)
{
    for (size_t i = 0; i < vrt->count && !v3d_has_failed(failure); i++) {
        tile *it = &vrt->tiles[i];
        if (it->to.right <= box.left || it->to.left >= box.right || it->to.bottom <= box.top ||
            it->to.top >= box.bottom)
            continue;
        try_tile(mosaic, it, failure);
        if (it->count > 0)
            try_under(mosaic, it, within(it, box), failure);
    }
}

v3d_measure v3d_mosaic_try(v3d_mosaic *mosaic, v3d_pixel_box box, v3d_failure *failure)
{
    try_under(mosaic, &mosaic->whole, box, failure);
    return mosaic->measured ? mosaic->measure : v3d_measure_of(&mosaic->whole.stated);
}

v3d_mosaic *v3d_mosaic_of(GDALDatasetH raster, v3d_failure *failure)
{
    v3d_mosaic *mosaic = v3d_heap_zeroed(1, sizeof *mosaic);
    mosaic->whole = (tile){.path = v3d_heap_text(GDALGetDescription(raster)), .band = 1, .stated = V3D_NO_STATEMENTS};
    try_dataset(mosaic, &mosaic->whole, raster, failure);
    try_some(mosaic, &mosaic->whole, TRIED_AT_FIRST, failure);
    return mosaic;
}

static void free_tile(tile *it)
{
    for (size_t i = 0; i < it->count; i++)
        free_tile(&it->tiles[i]);
    if (it->warp)
        GDALDestroyTransformer(it->warp);
    v3d_strings_free(&it->open_options);
    free(it->tiles);
    free(it->path);
}

void v3d_mosaic_free(v3d_mosaic *mosaic)
{
    if (mosaic)
        free_tile(&mosaic->whole);
    free(mosaic);
}
