#include "output/layers/geometry.h"

/* Geometries are built as WKB, which OGR reads several times as fast as it takes points one by one. */
typedef struct wkb {
    const v3d_shape *shape;
    unsigned char *start, *at;
} wkb;

static void put(wkb *out, const void *value, size_t size)
{
    memcpy(out->at, value, size);
    out->at += size;
}

static void put_count(wkb *out, size_t count)
{
    put(out, &(uint32_t){(uint32_t)count}, sizeof(uint32_t));
}

static void put_header(wkb *out, OGRwkbGeometryType type, size_t count)
{
    *out->at++ = CPL_IS_LSB;
    put_count(out, 1000 + (size_t)type); /* with Z */
    put_count(out, count);
}

static void put_face(wkb *out, uint32_t face)
{
    const v3d_shape *shape = out->shape;
    v3d_range rings = v3d_range_at(&shape->face_ends, face);
    put_header(out, wkbPolygon, v3d_range_size(rings));
    for (uint32_t ring = rings.first; ring < rings.end; ring++) {
        v3d_range corners = v3d_range_at(&shape->ring_ends, ring);
        bool closes = !shape->closed_rings && v3d_range_size(corners) > 0;
        put_count(out, v3d_range_size(corners) + closes);
        for (uint32_t corner = corners.first; corner < corners.end + closes; corner++)
            put(out, &shape->vertices[shape->corners.items[corner < corners.end ? corner : corners.first]],
                sizeof(v3d_vec));
    }
}

static void put_faces(wkb *out, OGRwkbGeometryType type, v3d_range faces)
{
    put_header(out, type, v3d_range_size(faces));
    for (uint32_t face = faces.first; face < faces.end; face++)
        put_face(out, face);
}

static wkb begin_wkb(const v3d_shape *shape, size_t parts, size_t points)
{
    unsigned char *start = CPLMalloc(9 * (parts + 1) + sizeof(v3d_vec) * points);
    return (wkb){shape, start, start};
}

static OGRGeometryH end_wkb(wkb *out)
{
    OGRGeometryH geometry = NULL;
    OGR_G_CreateFromWkbEx(out->start, NULL, &geometry, (size_t)(out->at - out->start));
    CPLFree(out->start);
    return geometry;
}

OGRGeometryH v3d_shape_to_ogr(const v3d_shape *shape, int style)
{
    wkb out = begin_wkb(shape, shape->solid_ends.count + shape->face_ends.count + shape->ring_ends.count,
                        shape->corners.count + shape->ring_ends.count);
    v3d_range all = {0, (uint32_t)shape->face_ends.count};
    if (style == V3D_AS_MULTIPOLYGON || shape->primitive <= V3D_MULTI_SURFACE) {
        put_faces(&out, wkbMultiPolygon, all);
    } else if (shape->primitive <= V3D_SOLID) {
        put_faces(&out, wkbPolyhedralSurface, all);
    } else {
        put_header(&out, wkbGeometryCollection, shape->solid_ends.count);
        for (size_t solid = 0; solid < shape->solid_ends.count; solid++)
            put_faces(&out, wkbPolyhedralSurface,
                      v3d_range_below(&shape->shell_ends, v3d_range_at(&shape->solid_ends, solid)));
    }
    return end_wkb(&out);
}

OGRGeometryH v3d_error_to_ogr(const v3d_shape *shape, const v3d_full_error *error)
{
    size_t points = error->base.outline_count, parts = 0, faces = 0;
    if (points > 0) {
        wkb out = begin_wkb(shape, 0, points);
        put_header(&out, wkbLineString, points);
        put(&out, error->base.outline, points * sizeof(v3d_vec));
        return end_wkb(&out);
    }
    for (; shape && faces < 2 && error->faces[faces] != V3D_NONE; faces++) {
        size_t rings = v3d_range_size(v3d_range_at(&shape->face_ends, error->faces[faces]));
        parts += rings + 1;
        points += rings + v3d_range_size(v3d_shape_face_corners(shape, error->faces[faces]));
    }
    if (faces == 0)
        return NULL;
    wkb out = begin_wkb(shape, parts, points);
    if (faces > 1)
        put_header(&out, wkbMultiPolygon, faces);
    for (size_t i = 0; i < faces; i++)
        put_face(&out, error->faces[i]);
    return end_wkb(&out);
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
