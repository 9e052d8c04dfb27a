#include "output/layers/records.h"

#include "input/blobs.h"
#include "input/files/csv.h"
#include "output/layers/fields.h"
#include "output/layers/geometry.h"

bool v3d_record_is_kept(const v3d_record *record)
{
    int keep = record->layer->dataset->options.output.keep;
    return keep == V3D_KEEP_ALL ||
           v3d_rows_validity(record->rows) == (keep == V3D_KEEP_VALID ? V3D_VALID : V3D_INVALID);
}

void v3d_move_feature(OGRFeatureH from, OGRFeatureH to, const int *field_of)
{
    int count = OGR_F_GetGeomFieldCount(from), room = OGR_F_GetGeomFieldCount(to);
    OGRGeometryH few[4], *geometries = count <= 4 ? few : v3d_heap_zeroed((size_t)count, sizeof(OGRGeometryH));
    for (int i = 0; i < count; i++)
        geometries[i] = OGR_F_StealGeometryEx(from, i);
    OGR_F_SetFromWithMap(to, from, TRUE, field_of);
    for (int i = 0; i < count; i++) {
        if (i < room)
            OGR_F_SetGeomFieldDirectly(to, i, geometries[i]);
        else
            OGR_G_DestroyGeometry(geometries[i]);
    }
    if (geometries != few)
        free(geometries);
}

/* By a geometry of the same type where that can hold it, since the layer may be declared to have that. */
static void replace_geometry(OGRFeatureH feature, int field, const v3d_shape *shape)
{
    OGRGeometryH old = OGR_F_GetGeomFieldRef(feature, field);
    OGRwkbGeometryType type = old ? wkbFlatten(OGR_G_GetGeometryType(old)) : wkbMultiPolygon;
    v3d_shape as_one = shape ? *shape : (v3d_shape){0};
    as_one.primitive = type == wkbPolyhedralSurface ? V3D_SOLID : as_one.primitive;
    bool is_polyhedral =
        type == wkbPolyhedralSurface || (type == wkbGeometryCollection && as_one.primitive > V3D_SOLID);
    OGRGeometryH faces =
        shape ? v3d_shape_to_ogr(&as_one, is_polyhedral ? V3D_AS_POLYHEDRAL : V3D_AS_MULTIPOLYGON) : NULL;
    if (faces && type == wkbGeometryCollection && !is_polyhedral) {
        OGRGeometryH collection = OGR_G_CreateGeometry(wkbGeometryCollection25D);
        OGR_G_AddGeometryDirectly(collection, faces);
        faces = collection;
    }
    bool is_single = shape && shape->face_ends.count == 1 && OGR_GT_IsSubClassOf(type, wkbCurvePolygon);
    if (faces && (type == wkbTIN || type == wkbMultiSurface || is_single))
        faces = OGR_G_ForceTo(faces, OGR_GT_SetZ(type), NULL);
    if (faces && old && !OGR_G_Is3D(old))
        OGR_G_Set3D(faces, FALSE);
    OGR_F_SetGeomFieldDirectly(feature, field, faces);
}

/* A CSV column stays as text beside its geometry, and is what a second check of a CSV file reads. */
static void replace_text(OGRFeatureH feature, int field)
{
    int column = v3d_csv_text_column(OGR_F_GetDefnRef(feature), field);
    if (column < 0)
        return;
    const char *old = OGR_F_GetFieldAsString(feature, column);
    char *wkt = NULL;
    if (OGR_F_GetGeomFieldRef(feature, field))
        OGR_G_ExportToIsoWkt(OGR_F_GetGeomFieldRef(feature, field), &wkt);
    size_t srid = wkt && STARTS_WITH_CI(old, "SRID=") && strchr(old, ';') ? strcspn(old, ";") + 1 : 0;
    size_t size = srid + (wkt ? strlen(wkt) : 0) + 1;
    char *text = v3d_heap_zeroed(size, 1);
    snprintf(text, size, "%.*s%s", (int)srid, old, wkt ? wkt : "");
    OGR_F_SetFieldString(feature, column, text);
    free(text);
    CPLFree(wkt);
}

/* GDAL turns every other triangle of a strip, and makes holes of the walls of a polygon shape. */
static bool is_rearranged_by_gdal(const v3d_record *record)
{
    const v3d_row *row = record->rows.items;
    return record->layer->esri.kind != V3D_NOT_ESRI && record->rows.count == 1 && v3d_row_own_shape(row) &&
           (row->treatment == V3D_STRIPS_STRAIGHTENED || row->treatment == V3D_RINGS_REGROUPED);
}

/* A second check must not mend the faces again, if they are written as they were judged. */
static void fill_tags(const v3d_record *record, bool is_mended, OGRFeatureH feature)
{
    v3d_rows rows = record->rows;
    v3d_row mended;
    if (is_mended) {
        mended = *rows.items;
        mended.treatment = V3D_AS_DELIVERED;
        rows.items = &mended;
    }
    v3d_tags_fill(record->layer, rows, record->feature->lacks_geometry && !v3d_rows_faces(rows), feature);
}

OGRFeatureH v3d_record_take_feature(v3d_record *record)
{
    bool is_mended = is_rearranged_by_gdal(record);
    OGRFeatureH feature = OGR_F_Create(record->layer->tagged);
    if (record->source)
        v3d_blob_unpack(record->feature->origin);
    if (record->source)
        v3d_move_feature(record->source, feature, record->layer->field_of);
    else
        v3d_native_layer_fill(record->layer, record->rows.items, feature);
    for (size_t i = 0; record->source && i < record->rows.count; i++) {
        bool is_misread = i == 0 && ((const v3d_ogr_feature *)record->feature->origin)->is_misread;
        if (!is_mended && !is_misread && !v3d_row_is_rewritten(&record->rows.items[i]))
            continue;
        replace_geometry(feature, (int)i, v3d_row_own_shape(&record->rows.items[i]));
        if (strcmp(record->layer->dataset->format, "CSV") == 0)
            replace_text(feature, (int)i);
    }
    for (int i = 0; i < OGR_F_GetGeomFieldCount(feature); i++)
        if (OGR_F_GetGeomFieldRef(feature, i))
            OGR_G_AssignSpatialReference(OGR_F_GetGeomFieldRef(feature, i),
                                         OGR_GFld_GetSpatialRef(OGR_F_GetGeomFieldDefnRef(feature, i)));
    fill_tags(record, is_mended, feature);
    OGR_F_SetFID(feature, record->fid);
    record->is_taken = true;
    return feature;
}

OGRFeatureH v3d_record_next_error(v3d_record *record)
{
    for (; record->row < record->rows.count; record->row++, record->error = 0) {
        const v3d_row *row = &record->rows.items[record->row];
        if (record->error == row->verdict.errors.count)
            continue;
        return v3d_error_feature(record->layer, record->fid, v3d_record_id(record, row), row,
                                 &row->verdict.errors.items[record->error++]);
    }
    return NULL;
}
