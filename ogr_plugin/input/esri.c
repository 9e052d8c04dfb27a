/* Errors that GDAL's readers introduce are undone for the checks. The geometry that passes through is not touched. */
#include "geometry/faces/regroup.h"
#include "input/shapes.h"

static bool is_same_point(const v3d_shape *shape, uint32_t a, uint32_t b)
{
    return v3d_vec_length(v3d_vec_minus(shape->vertices[a], shape->vertices[b])) == 0;
}

/*
 * GDAL gives the triangles of a strip as (a, b, c), (b, c, d) and so on, so every other one turns the wrong way. As
 * it comes from OGR, a shape's corner i is its vertex i.
 */
static void straighten_strips(v3d_shape *shape)
{
    for (size_t part = 0; part < shape->shell_ends.count; part++) {
        v3d_range faces = v3d_range_at(&shape->shell_ends, part), last = {0};
        bool turns = false;
        for (uint32_t face = faces.first; face < faces.end; face++) {
            v3d_range own = v3d_shape_face_corners(shape, face);
            bool follows = v3d_range_size(own) == 4 && v3d_range_size(last) == 4 &&
                           is_same_point(shape, own.first, last.first + 1) &&
                           is_same_point(shape, own.first + 1, last.first + 2);
            turns = follows && !turns;
            if (turns) {
                shape->corners.items[own.first + 1] = own.first + 2;
                shape->corners.items[own.first + 2] = own.first + 1;
            }
            last = own;
        }
    }
}

/* Polygon shapes keep only rings, turned to suit the ground plan, and GDAL groups them as they lie there. */
static void recover_faces(v3d_decoder *decoder, v3d_batch *batch, const v3d_row *row, v3d_shape *shape)
{
    v3d_units units = !row->crs         ? row->units
                      : row->crs->swaps ? v3d_units_north_first(row->crs->units)
                                        : row->crs->units;
    v3d_vec unit = v3d_units_at(&units, shape->vertices[0]);
    v3d_shape_regroup(&batch->arena, decoder->scratch, shape, unit, decoder->request->options.checks.planarity_d2p_tol);
    shape->winding = V3D_UNDIRECTED;
    v3d_notify(
        &batch->arena, &batch->notices, V3D_WARNING, 0,
        "polygon shapes do not keep 3D faces: they are rebuilt from the rings, and their orientation (208, 307, 405) "
        "cannot be checked; store solids as multipatch or in a GeoPackage");
}

void v3d_undo_esri_reading(const v3d_layer *layer, v3d_decoder *decoder, v3d_batch *batch, const v3d_row *row,
                           v3d_shape *shape)
{
    const char *driver = layer->dataset->format;
    if (strcmp(driver, "ESRI Shapefile") != 0 && !strstr(driver, "FileGDB") && strcmp(driver, "PGeo") != 0)
        return;
    shape->winding = V3D_EITHER_WINDING; /* Esri's front faces are clockwise, but other writers' are not */
    OGRwkbGeometryType type = wkbFlatten(layer->geometry_type); /* multipatch layers have neither */
    if (layer->is_multipatch || (type != wkbPolygon && type != wkbMultiPolygon))
        straighten_strips(shape);
    else if (shape->ring_ends.count > 1 && !v3d_shape_is_level(shape))
        recover_faces(decoder, batch, row, shape);
}

bool v3d_is_geodatabase_multipatch(const v3d_layer *layer)
{
    GDALDatasetH handle = layer->dataset->ogr;
    if (!strstr(layer->dataset->format, "FileGDB"))
        return false;
    OGRLayerH answer = GDALDatasetExecuteSQL(handle, CPLSPrintf("GetLayerDefinition %s", layer->name), NULL, NULL);
    OGRFeatureH definition = answer ? OGR_L_GetNextFeature(answer) : NULL;
    bool is_multipatch = definition && strstr(OGR_F_GetFieldAsString(definition, 0), "esriGeometryMultiPatch");
    OGR_F_Destroy(definition);
    GDALDatasetReleaseResultSet(handle, answer);
    return is_multipatch;
}
