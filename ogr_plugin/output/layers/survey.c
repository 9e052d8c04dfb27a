#include "output/layers/survey.h"

#include "input/wkt.h"

typedef struct survey {
    const v3d_layer *layer;
    int field;
    bool (*test)(OGRGeometryH geometry);
    uint64_t rows_left;
    v3d_arena arena;
    OGRFeatureH feature;
    bool is_found;
} survey;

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
        job->is_found = geometry && !OGR_G_IsEmpty(geometry) && job->test(geometry);
        OGR_F_Destroy(job->feature);
        job->feature = NULL;
        v3d_arena_clear(&job->arena);
    }
}

/* Errors in the input are left for the pass that delivers the rows to report. */
static bool is_among_first(uint64_t rows, const v3d_layer *layer, int field, bool (*test)(OGRGeometryH geometry))
{
    if (v3d_dataset_is_interleaved(layer->dataset))
        return false;
    survey job = {layer, field, test, rows};
    CPLPushErrorHandler(CPLQuietErrorHandler);
    OGR_L_ResetReading(layer->source);
    v3d_arena_try(&job.arena, NULL, read_until_found, &job);
    OGR_F_Destroy(job.feature);
    OGR_L_ResetReading(layer->source);
    CPLPopErrorHandler();
    CPLErrorReset();
    v3d_arena_free(&job.arena);
    return job.is_found;
}

bool v3d_layer_has(const v3d_layer *layer, int field, bool (*test)(OGRGeometryH geometry))
{
    return is_among_first(UINT64_MAX, layer, field, test);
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
    return is_among_first(is_stated && strcmp(dataset->format, "GPKG") == 0 ? FIRST_ROWS : UINT64_MAX, layer, field,
                          is_3d);
}
