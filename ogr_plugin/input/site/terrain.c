#include "input/site/terrain.h"

#include "checks/delivery/soup.h"
#include "crs/crs.h"

#include <pthread.h>

struct v3d_terrain {
    pthread_mutex_t lock;
    v3d_system_finder *find_system;
    OGRSpatialReferenceH system; /* may be NULL */
    v3d_raster *raster;          /* NULL if it is of triangles */
    /* Triangles: */
    v3d_soup soup;
    bool is_north_first;
    /* For the CRS of the last row: */
    char *definition;
    OGRCoordinateTransformationH transformation; /* NULL if none is needed */
    bool is_out_of_reach;
    const char *warning;
};

v3d_terrain *v3d_terrain_new(v3d_raster *raster, v3d_system_finder *find_system)
{
    v3d_terrain *terrain = v3d_heap_zeroed(1, sizeof *terrain);
    pthread_mutex_init(&terrain->lock, NULL);
    terrain->find_system = find_system;
    terrain->raster = raster;
    terrain->soup.context = v3d_context_new(NULL);
    if (raster && v3d_raster_system(raster))
        terrain->system = OSRClone(v3d_raster_system(raster));
    if (terrain->soup.context)
        return terrain;
    v3d_terrain_free(terrain);
    return NULL;
}

void v3d_terrain_free(v3d_terrain *terrain)
{
    if (!terrain)
        return;
    v3d_raster_close(terrain->raster);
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
                ? v3d_raster_height(terrain->raster, place)
                : triangle_height(
                      &terrain->soup,
                      v3d_vec_scaled(v3d_vec_minus(v3d_as_written(place, terrain->is_north_first), frame->origin),
                                     frame->unit));
        job->places->c[2] = height / job->row->units.vertical;
    }
}

v3d_notice v3d_terrain_sample(void *terrain, const v3d_row *row, v3d_vec *places, size_t count)
{
    errand job = {terrain, row, places, count};
    pthread_mutex_lock(&job.terrain->lock);
    meet_system(terrain, row->crs);
    v3d_notice notice = {V3D_WARNING, 0, job.terrain->warning};
    if (v3d_arena_try(&job.terrain->soup.context->scratch, NULL, sample_places, &job) != V3D_OK)
        notice = (v3d_notice){V3D_BROKEN_FILE, V3D_LIMIT_EXCEEDED, "there is not enough memory for the terrain"};
    if (job.terrain->raster && v3d_raster_failure(job.terrain->raster))
        notice = v3d_failure_notice(v3d_raster_failure(job.terrain->raster));
    pthread_mutex_unlock(&job.terrain->lock);
    while (job.count > 0)
        job.places[--job.count].c[2] = NAN;
    return notice;
}
