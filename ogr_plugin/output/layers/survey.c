#include "output/layers/survey.h"

#include "input/pass.h"
#include "input/wkt.h"

typedef struct survey {
    const v3d_layer *layer;
    int field;
    bool (*test)(OGRGeometryH geometry); /* NULL to measure the extent instead */
    uint64_t rows_left;
    v3d_bounds extent;
    v3d_arena arena;
    OGRFeatureH feature;
    bool is_found;
} survey;

static void add_to_extent(v3d_bounds *extent, OGRGeometryH geometry)
{
    OGREnvelope box;
    OGR_G_GetEnvelope(geometry, &box);
    extent->low = v3d_vec_make(fmin(extent->low.c[0], box.MinX), fmin(extent->low.c[1], box.MinY), 0);
    extent->high = v3d_vec_make(fmax(extent->high.c[0], box.MaxX), fmax(extent->high.c[1], box.MaxY), 0);
}

static void read_until_found(void *data)
{
    survey *job = data;
    const v3d_dataset *dataset = job->layer->dataset;
    bool is_csv = strcmp(dataset->format, "CSV") == 0;
    while (!job->is_found && job->rows_left-- > 0 && !v3d_is_cancelled((void *)dataset->watch) &&
           (job->feature = OGR_L_GetNextFeature(job->layer->source))) {
        if (is_csv)
            v3d_wkt_complete(&job->arena, job->feature, job->field, &(v3d_wkt_extras){0});
        OGRGeometryH geometry = OGR_F_GetGeomFieldRef(job->feature, job->field);
        bool is_there = geometry && !OGR_G_IsEmpty(geometry);
        if (is_there && !job->test)
            add_to_extent(&job->extent, geometry);
        job->is_found = is_there && job->test && job->test(geometry);
        OGR_F_Destroy(job->feature);
        job->feature = NULL;
        v3d_arena_clear(&job->arena);
    }
}

/* Errors in the input are left for the pass that delivers the rows to report. */
static survey surveyed(survey job)
{
    if (v3d_dataset_is_interleaved(job.layer->dataset))
        return job;
    CPLPushErrorHandler(CPLQuietErrorHandler);
    OGR_L_ResetReading(job.layer->source);
    v3d_arena_try(&job.arena, NULL, read_until_found, &job);
    OGR_F_Destroy(job.feature);
    OGR_L_ResetReading(job.layer->source);
    CPLPopErrorHandler();
    CPLErrorReset();
    v3d_arena_free(&job.arena);
    return job;
}

v3d_bounds v3d_layer_extent(const v3d_layer *layer)
{
    v3d_bounds extent = v3d_bounds_empty();
    if (layer->source)
        return surveyed((survey){layer, .rows_left = UINT64_MAX, .extent = extent}).extent;
    v3d_pass_plan plan = v3d_pass_plan_for(layer->dataset, layer->index);
    plan.request.attributes = plan.request.verdicts = false;
    v3d_pass *pass = v3d_pass_start(&plan);
    for (const v3d_record *record; pass && (record = v3d_pass_next(pass));)
        if (record->rows.items->shape)
            v3d_bounds_add_shape(&extent, record->rows.items->shape);
    v3d_pass_stop(pass);
    return extent;
}

bool v3d_layer_has(const v3d_layer *layer, int field, bool (*test)(OGRGeometryH geometry))
{
    return surveyed((survey){layer, field, test, UINT64_MAX}).is_found;
}

static bool is_3d(OGRGeometryH geometry)
{
    return OGR_G_Is3D(geometry);
}

/*
 * Many formats may declare a flat type over geometry with heights, as GML's schemas and VRT files do. A GeoPackage
 * must not, but older writers made such tables, so its first rows are looked at.
 */
bool v3d_layer_has_heights(const v3d_layer *layer, int field)
{
    enum { FIRST_ROWS = 100 };
    static const char strict[] = " PostgreSQL FlatGeobuf GeoJSON OpenFileGDB FileGDB ESRI Shapefile MapInfo File ";
    const v3d_dataset *dataset = layer->dataset;
    OGRwkbGeometryType type = OGR_GFld_GetType(OGR_FD_GetGeomFieldDefn(OGR_L_GetLayerDefn(layer->source), field));
    bool is_stated = wkbFlatten(type) != wkbUnknown && !dataset->options.input.sql;
    if (OGR_GT_HasZ(type) || (is_stated && v3d_is_listed(strict, dataset->format)))
        return OGR_GT_HasZ(type);
    uint64_t rows = is_stated && strcmp(dataset->format, "GPKG") == 0 ? FIRST_ROWS : UINT64_MAX;
    return surveyed((survey){layer, field, is_3d, rows}).is_found;
}
