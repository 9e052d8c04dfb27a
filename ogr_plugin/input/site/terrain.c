#include "input/site/terrain.h"

#include "checks/delivery/soup.h"
#include "crs/crs.h"

#include <pthread.h>

enum { WINDOW = 256, MOST_WINDOWS = 64 }; /* pixels a side; 32 MB in all */

typedef struct window {
    int column, row;
    double *heights; /* NULL while it is free; NaN where there is no data */
    uint64_t last_use;
} window;

struct v3d_terrain {
    pthread_mutex_t lock;
    v3d_system_finder *find_system;
    OGRSpatialReferenceH system; /* may be NULL */
    double unit;                 /* of its heights, in metres */
    /* A raster: */
    GDALDatasetH raster;
    double to_pixels[6];
    window windows[MOST_WINDOWS], *last;
    uint64_t uses;
    unsigned char mask[WINDOW * WINDOW];
    /* Triangles: */
    v3d_soup soup;
    bool is_north_first;
    /* For the CRS of the last row: */
    char *definition;
    OGRCoordinateTransformationH transformation; /* NULL if none is needed */
    bool is_out_of_reach;
    const char *warning;
};

static double unit_of(GDALRasterBandH band, OGRSpatialReferenceH system)
{
    const char *name = GDALGetRasterUnitType(band);
    if (name && (EQUAL(name, "ft") || EQUAL(name, "foot") || EQUAL(name, "feet")))
        return 0.3048;
    if (name && STARTS_WITH_CI(name, "US survey f"))
        return 1200.0 / 3937;
    return system && OSRIsVertical(system) ? OSRGetTargetLinearUnits(system, "VERT_CS", NULL) : 1;
}

v3d_terrain *v3d_terrain_new(GDALDatasetH raster, v3d_system_finder *find_system)
{
    v3d_terrain *terrain = v3d_heap_zeroed(1, sizeof *terrain);
    pthread_mutex_init(&terrain->lock, NULL);
    terrain->find_system = find_system;
    terrain->raster = raster;
    terrain->soup.context = v3d_context_new(NULL);
    double to_places[6] = {0, 1, 0, 0, 0, 1};
    if (raster) {
        GDALGetGeoTransform(raster, to_places);
        terrain->is_out_of_reach = !GDALInvGeoTransform(to_places, terrain->to_pixels);
        terrain->system = GDALGetSpatialRef(raster) ? OSRClone(GDALGetSpatialRef(raster)) : NULL;
        terrain->unit = unit_of(GDALGetRasterBand(raster, 1), terrain->system);
    }
    if (terrain->soup.context)
        return terrain;
    v3d_terrain_free(terrain);
    return NULL;
}

void v3d_terrain_free(v3d_terrain *terrain)
{
    if (!terrain)
        return;
    for (int i = 0; i < MOST_WINDOWS; i++)
        free(terrain->windows[i].heights);
    if (terrain->raster)
        GDALClose(terrain->raster);
    if (terrain->system)
        OSRRelease(terrain->system);
    OCTDestroyCoordinateTransformation(terrain->transformation);
    v3d_context_free(terrain->soup.context);
    pthread_mutex_destroy(&terrain->lock);
    free(terrain->definition);
    free(terrain);
}

/* ---- From the CRS of a row to that of the terrain ---- */

static const char *vertical_datum(OGRSpatialReferenceH system)
{
    return OSRIsVertical(system)          ? OSRGetAttrValue(system, "VERT_DATUM", 0)
           : OSRGetAxesCount(system) == 3 ? "the ellipsoid"
                                          : NULL;
}

static void meet_system(v3d_terrain *terrain, const v3d_crs *crs)
{
    const char *definition = crs && crs->definition ? crs->definition : "";
    if (terrain->definition && strcmp(definition, terrain->definition) == 0)
        return;
    free(terrain->definition);
    terrain->definition = v3d_heap_text(definition);
    OCTDestroyCoordinateTransformation(terrain->transformation);
    terrain->transformation = NULL;
    terrain->is_out_of_reach = false;
    OGRSpatialReferenceH from = terrain->find_system(crs), to = terrain->system ? OSRClone(terrain->system) : NULL;
    terrain->warning =
        !from == !to ? NULL : "the terrain or the model has no CRS, so they are taken to have the same one";
    if (from && to && vertical_datum(from) && vertical_datum(to) && !EQUAL(vertical_datum(from), vertical_datum(to)))
        terrain->warning =
            "the terrain has another vertical datum than the model, and heights are compared as they are";
    if (from && to && OSRDemoteTo2D(from, NULL) + OSRDemoteTo2D(to, NULL) == OGRERR_NONE && !OSRIsSame(from, to)) {
        CPLPushErrorHandler(CPLQuietErrorHandler);
        terrain->is_out_of_reach = !(terrain->transformation = OCTNewCoordinateTransformation(from, to));
        CPLPopErrorHandler();
        terrain->warning = terrain->is_out_of_reach
                               ? "the CRS of the model cannot be transformed to that of the terrain"
                               : terrain->warning;
    }
    OSRDestroySpatialReference(from);
    OSRDestroySpatialReference(to);
}

static bool to_terrain(v3d_terrain *terrain, const v3d_row *row, v3d_vec *place)
{
    *place = v3d_as_written(*place, row->units.is_north_first);
    return !terrain->is_out_of_reach &&
           (!terrain->transformation || OCTTransform(terrain->transformation, 1, &place->c[0], &place->c[1], NULL));
}

/* ---- A raster ---- */

/* GDAL's own cache would grow to a twentieth of the machine's memory, so it is emptied. */
static void read_window(v3d_terrain *terrain, window *into)
{
    unsigned char *mask = terrain->mask;
    GDALRasterBandH band = GDALGetRasterBand(terrain->raster, 1);
    int left = into->column * WINDOW, top = into->row * WINDOW;
    int width = V3D_MIN(WINDOW, GDALGetRasterBandXSize(band) - left),
        height = V3D_MIN(WINDOW, GDALGetRasterBandYSize(band) - top);
    into->heights = into->heights ? into->heights : v3d_heap_zeroed((size_t)WINDOW * WINDOW, sizeof(double));
    bool is_read = GDALRasterIO(band, GF_Read, left, top, width, height, into->heights, width, height, GDT_Float64, 0,
                                WINDOW * sizeof(double)) == CE_None &&
                   GDALRasterIO(GDALGetMaskBand(band), GF_Read, left, top, width, height, mask, width, height, GDT_Byte,
                                0, WINDOW) == CE_None;
    double scale = GDALGetRasterScale(band, NULL), offset = GDALGetRasterOffset(band, NULL);
    for (int i = 0; i < WINDOW * WINDOW; i++)
        into->heights[i] =
            is_read && mask[i] && fabs(into->heights[i]) < 1e30 ? into->heights[i] * scale + offset : NAN;
    if (GDALGetCacheUsed64() > 32 << 20)
        GDALFlushCache(terrain->raster);
}

static double pixel_at(v3d_terrain *terrain, int x, int y)
{
    window *found = terrain->last;
    for (int i = 0;
         i < MOST_WINDOWS && !(found && found->heights && found->column == x / WINDOW && found->row == y / WINDOW); i++)
        found = &terrain->windows[i];
    if (!found->heights || found->column != x / WINDOW || found->row != y / WINDOW) {
        for (window *other = terrain->windows; other < terrain->windows + MOST_WINDOWS; other++)
            found = other->last_use < found->last_use ? other : found;
        *found = (window){x / WINDOW, y / WINDOW, found->heights};
        read_window(terrain, found);
    }
    found->last_use = ++terrain->uses;
    terrain->last = found;
    return found->heights[y % WINDOW * WINDOW + x % WINDOW];
}

/* Between the centres of the four nearest pixels, or of those that have data: many terrains have none under roofs. */
static double raster_height(v3d_terrain *terrain, v3d_vec place)
{
    double x, y, sum = 0, weights = 0;
    int width = GDALGetRasterXSize(terrain->raster), height = GDALGetRasterYSize(terrain->raster);
    GDALApplyGeoTransform(terrain->to_pixels, place.c[0], place.c[1], &x, &y);
    if (!(x >= 0 && y >= 0 && x <= width && y <= height))
        return NAN;
    for (int i = 0; i < 4; i++) {
        int column = (int)floor(x - 0.5) + i % 2, row = (int)floor(y - 0.5) + i / 2;
        double weight = (1 - fabs(x - 0.5 - column)) * (1 - fabs(y - 0.5 - row));
        double value = pixel_at(terrain, V3D_MAX(0, V3D_MIN(column, width - 1)), V3D_MAX(0, V3D_MIN(row, height - 1)));
        sum += isnan(value) ? 0 : weight * value;
        weights += isnan(value) ? 0 : weight;
    }
    return weights > 1e-9 ? sum / weights * terrain->unit : NAN;
}

/* ---- Triangles ---- */

typedef struct errand {
    v3d_terrain *terrain;
    const v3d_row *row;
    v3d_vec *places;
    size_t count;
} errand;

static void add_triangles(void *data)
{
    const errand *job = data;
    v3d_soup_add_row(&job->terrain->soup, job->row);
}

const char *v3d_terrain_add(v3d_terrain *terrain, const v3d_row *row)
{
    v3d_soup *soup = &terrain->soup;
    if (soup->triangles.count == 0 && !terrain->definition) {
        soup->frame = v3d_frame_of(row);
        terrain->system = terrain->find_system(row->crs);
        terrain->is_north_first = row->units.is_north_first;
    }
    meet_system(terrain, row->crs);
    if (terrain->transformation || terrain->is_out_of_reach)
        return "its parts are in several CRSs";
    return v3d_arena_try(&soup->context->scratch, NULL, add_triangles, &(errand){terrain, row}) == V3D_OK
               ? NULL
               : "there is not enough memory";
}

bool v3d_terrain_is_empty(const v3d_terrain *terrain)
{
    return !terrain->raster && terrain->soup.triangles.count == 0;
}

/* A TIN may have holes for the buildings, so a place just off its rim has the height of that. */
static double triangle_height(v3d_soup *soup, v3d_vec place)
{
    static const double near = 0.1;
    double height = NAN, least = near, along;
    v3d_soup_search(soup, place, v3d_vec_make(near, near, 1e5));
    for (size_t i = 0; i < soup->found.count; i++)
        height = fmax(height, v3d_soup_triangle_height(&soup->triangles.items[soup->found.items[i]], place));
    for (size_t i = 0, count = isnan(height) ? 3 * soup->found.count : 0; i < count; i++) {
        const v3d_vec *v = soup->triangles.items[soup->found.items[i / 3]].v, flat = {{1, 1, 0}};
        double distance = v3d_segment_distance(v3d_vec_scaled(v[i % 3], flat), v3d_vec_scaled(v[(i + 1) % 3], flat),
                                               v3d_vec_scaled(place, flat), &along);
        height = distance < least ? v3d_vec_between(v[i % 3], v[(i + 1) % 3], along).c[2] : height;
        least = fmin(least, distance);
    }
    return height + soup->frame.origin.c[2] * soup->frame.unit.c[2];
}

static void sample_places(void *data)
{
    errand *job = data;
    v3d_terrain *terrain = job->terrain;
    const v3d_frame *frame = &terrain->soup.frame;
    for (; job->count > 0; job->count--, job->places++) {
        v3d_vec place = *job->places;
        double height =
            !to_terrain(terrain, job->row, &place) ? NAN
            : terrain->raster
                ? raster_height(terrain, place)
                : triangle_height(
                      &terrain->soup,
                      v3d_vec_scaled(v3d_vec_minus(v3d_as_written(place, terrain->is_north_first), frame->origin),
                                     frame->unit));
        job->places->c[2] = height / job->row->units.vertical;
    }
}

const char *v3d_terrain_sample(void *terrain, const v3d_row *row, v3d_vec *places, size_t count)
{
    errand job = {terrain, row, places, count};
    pthread_mutex_lock(&job.terrain->lock);
    meet_system(terrain, row->crs);
    const char *warning = job.terrain->warning;
    if (v3d_arena_try(&job.terrain->soup.context->scratch, NULL, sample_places, &job) != V3D_OK)
        warning = "there is not enough memory for the terrain";
    pthread_mutex_unlock(&job.terrain->lock);
    while (job.count > 0)
        job.places[--job.count].c[2] = NAN;
    return warning;
}
