#include "output/layers/geometry.h"

#include "formats/wkb/wkb.h"

/* Geometries are built as WKB, which OGR reads several times as fast as it takes points one by one. */
static v3d_wkb_buffer buffer_of(size_t size)
{
    return (v3d_wkb_buffer){v3d_heap_resize(NULL, size, 1), size};
}

/* Frees the buffer. */
static OGRGeometryH geometry_from(v3d_wkb_buffer *wkb)
{
    OGRGeometryH geometry = NULL;
    V3D_ASSERT(wkb->count <= wkb->size);
    OGR_G_CreateFromWkbEx(wkb->bytes, NULL, &geometry, wkb->count);
    free(wkb->bytes);
    return geometry;
}

OGRGeometryH v3d_shape_to_ogr(const v3d_shape *shape, int style)
{
    v3d_wkb_form form = {V3D_WKB_POLYGONS, .as_stored = true};
    if (style == V3D_AS_POLYHEDRAL && shape->primitive > V3D_MULTI_SURFACE) {
        form.surface = V3D_WKB_POLYHEDRON;
        form.members = shape->primitive > V3D_SOLID ? V3D_WKB_SOLIDS : V3D_WKB_NO_MEMBERS;
    }
    v3d_wkb_buffer wkb = buffer_of(v3d_wkb_most_size(shape));
    v3d_wkb_write_shape(&wkb, shape, form);
    return geometry_from(&wkb);
}

static void write_offender(v3d_wkb_buffer *wkb, const v3d_shape *shape, const v3d_full_error *error)
{
    if (error->base.outline_count > 0)
        v3d_wkb_write_line(wkb, error->base.outline, error->base.outline_count);
    else if (shape && error->faces[0] != V3D_NONE)
        v3d_wkb_write_faces(wkb, shape, error->faces, error->faces[1] == V3D_NONE ? 1 : 2);
}

OGRGeometryH v3d_error_to_ogr(const v3d_shape *shape, const v3d_full_error *error)
{
    v3d_wkb_buffer measured = {0};
    write_offender(&measured, shape, error);
    if (measured.count == 0)
        return NULL;
    v3d_wkb_buffer wkb = buffer_of(measured.count);
    write_offender(&wkb, shape, error);
    return geometry_from(&wkb);
}

/* Only the horizontal systems count: a height is no better for being moved between datums without their grids. */
static OGRCoordinateTransformationH transformation_between(const v3d_crs *from, OGRSpatialReferenceH to)
{
    OGRSpatialReferenceH source = v3d_crs_to_ogr(from), target = source && to ? OSRClone(to) : NULL;
    OGRCoordinateTransformationH transformation = NULL;
    if (target && OSRDemoteTo2D(source, NULL) == OGRERR_NONE && OSRDemoteTo2D(target, NULL) == OGRERR_NONE &&
        !OSRIsSame(source, target))
        transformation = OCTNewCoordinateTransformation(source, target);
    if (source)
        OSRRelease(source);
    if (target)
        OSRRelease(target);
    return transformation;
}

OGRGeometryH v3d_into_layer_crs(const v3d_layer *layer, const v3d_row *row, OGRGeometryH geometry)
{
    v3d_dataset *dataset = layer->dataset;
    if (!geometry || !row->crs || (layer->source ? row->number == 0 : row->crs == dataset->native->crs))
        return geometry;
    if (dataset->transformed != row->crs || dataset->transformed_to != layer) {
        OCTDestroyCoordinateTransformation(dataset->transformation);
        dataset->transformation =
            transformation_between(row->crs, OGR_GFld_GetSpatialRef(OGR_FD_GetGeomFieldDefn(layer->tagged, 0)));
        dataset->transformed = row->crs;
        dataset->transformed_to = layer;
    }
    if (dataset->transformation)
        OGR_G_Transform(geometry, dataset->transformation);
    return geometry;
}
