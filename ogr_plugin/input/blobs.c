#include "input/blobs.h"

#include "formats/wkb/wkb.h"
#include "input/groups.h"

struct v3d_blobs {
    const v3d_layer *layer;
    v3d_handle *handle; /* its own, since it ignores the geometry */
    OGRLayerH rows;     /* a FID and a blob each */
};

static bool has_rows(GDALDatasetH file, const char *query)
{
    OGRLayerH result = GDALDatasetExecuteSQL(file, query, NULL, NULL);
    bool has_any = result && OGR_L_GetFeatureCount(result, TRUE) > 0;
    if (result)
        GDALDatasetReleaseResultSet(file, result);
    return has_any;
}

/*
 * GDAL would build a geometry of a blob that starts as one, so the G of its magic is tested and cut off here. It may
 * also take a large number for a small one.
 */
static OGRLayerH select_blobs(GDALDatasetH file, OGRLayerH table)
{
    const char *name = OGR_L_GetName(table), *fid = OGR_L_GetFIDColumn(table), *column = OGR_L_GetGeometryColumn(table);
    v3d_phrase names = v3d_say("%.999s %.999s %.999s", name, fid, column);
    if (!*fid || !*column || strpbrk(names.text, "\"'") || strlen(names.text) > 999 ||
        !has_rows(file, v3d_say("SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = '%s'", name).text) ||
        !v3d_key_is_row_number(file, table) ||
        has_rows(file, "SELECT 1 FROM gpkg_metadata WHERE metadata LIKE '%lsb_on_reading=\"true\"%'"))
        return NULL;
    v3d_phrase query = v3d_say("SELECT \"%s\" || '' AS a, CASE substr(\"%s\", 1, 1) WHEN x'47' "
                               "THEN substr(\"%s\", 2) ELSE x'00' END AS b FROM \"%s\"",
                               fid, column, column, name);
    return GDALDatasetExecuteSQL(file, query.text, NULL, NULL);
}

static bool are_blobs(OGRLayerH rows)
{
    OGRFeatureDefnH fields = OGR_L_GetLayerDefn(rows);
    return OGR_FD_GetFieldCount(fields) == 2 && OGR_Fld_GetType(OGR_FD_GetFieldDefn(fields, 1)) == OFTBinary;
}

v3d_blobs *v3d_blobs_open(const v3d_layer *layer)
{
    const v3d_dataset *dataset = layer->dataset;
    if (strcmp(dataset->format, "GPKG") != 0 || dataset->is_borrowed || dataset->options.input.sql ||
        layer->is_filtered || __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__)
        return NULL;
    v3d_blobs *blobs = v3d_heap_zeroed(1, sizeof *blobs);
    CPLPushErrorHandler(CPLQuietErrorHandler);
    *blobs = (v3d_blobs){layer, v3d_dataset_reopen(dataset)};
    OGRLayerH table = blobs->handle ? v3d_handle_layer(blobs->handle, layer->index) : NULL;
    if (table && OGR_FD_IsSame(OGR_L_GetLayerDefn(table), OGR_L_GetLayerDefn(layer->source)))
        blobs->rows = select_blobs(blobs->handle->whole, table);
    v3d_read_keys_only(table, true);
    CPLPopErrorHandler();
    CPLErrorReset();
    if (blobs->rows && are_blobs(blobs->rows))
        return blobs;
    v3d_blobs_close(blobs);
    return NULL;
}

void v3d_blobs_close(v3d_blobs *blobs)
{
    if (!blobs)
        return;
    if (blobs->rows)
        GDALDatasetReleaseResultSet(blobs->handle->whole, blobs->rows);
    v3d_handle_release(blobs->handle);
    free(blobs);
}

/* 0 where the text ends too soon. */
static uint32_t take_count(v3d_span *text)
{
    uint32_t count = 0;
    if (v3d_span_size(*text) >= sizeof count) {
        memcpy(&count, text->at, sizeof count);
        text->at += sizeof count;
    }
    return count;
}

static uint32_t take_type(v3d_span *text)
{
    return text->at < text->end && *text->at++ == wkbNDR ? take_count(text) : 0;
}

/* Whether GDAL would take the face as it stands. It refuses a triangle that is none. */
static bool take_face(v3d_span *text, uint32_t type, v3d_blob *blob)
{
    size_t point_size = sizeof(double) * (2 + type / 1000);
    uint32_t rings = take_count(text);
    for (uint32_t ring = 0; ring < rings; ring++) {
        size_t count = take_count(text), size = count * point_size;
        if (count == 0 || size > v3d_span_size(*text) ||
            (type % 1000 == wkbTriangle &&
             (rings > 1 || count != 4 || memcmp(text->at, text->at + size - point_size, point_size) != 0)))
            return false;
        text->at += size;
        blob->corners += count;
    }
    blob->rings += rings;
    return rings > 0;
}

/* Whether it is nothing but faces, none of them empty, without measures and in the byte order of this machine. */
static bool is_plain(v3d_span text, v3d_blob *blob)
{
    static const size_t header_sizes[8] = {7, 39, 55, 55, 71}; /* by the kind of envelope, and less the first byte */
    size_t header = v3d_span_size(text) > 7 && text.at[0] == 'P' && !text.at[1] && !(text.at[2] & 0xF0)
                        ? header_sizes[text.at[2] >> 1]
                        : 0;
    if (header == 0 || header > v3d_span_size(text))
        return false;
    text.at += header;
    blob->wkb = text;
    uint32_t type = take_type(&text), member = type / 1000 * 1000 + (type % 1000 == wkbTIN ? wkbTriangle : wkbPolygon);
    blob->type = (OGRwkbGeometryType)(type < 2000 ? type % 1000 : 0);
    if (blob->type == wkbPolygon || blob->type == wkbTriangle)
        return take_face(&text, type, blob) && text.at == text.end;
    if (blob->type != wkbMultiPolygon && blob->type != wkbPolyhedralSurface && blob->type != wkbTIN)
        return false;
    for (uint32_t faces = take_count(&text); faces > 0; faces--)
        if (take_type(&text) != member || !take_face(&text, member, blob))
            return false;
    return blob->rings > 0 && text.at == text.end;
}

v3d_ogr_feature v3d_blobs_next(v3d_blobs *blobs, OGRLayerH source)
{
    v3d_ogr_feature read = {blobs->layer, .blob.holder = OGR_L_GetNextFeature(blobs->rows)};
    if (!read.blob.holder)
        return read;
    int size = 0;
    GIntBig fid = OGR_F_GetFieldAsInteger64(read.blob.holder, 0);
    const char *bytes = (const char *)OGR_F_GetFieldAsBinary(read.blob.holder, 1, &size);
    if (bytes && is_plain((v3d_span){bytes, bytes + size}, &read.blob))
        read.feature = OGR_L_GetFeature(v3d_handle_layer(blobs->handle, blobs->layer->index), fid);
    if (read.feature)
        return read;
    OGR_F_Destroy(read.blob.holder);
    read = (v3d_ogr_feature){blobs->layer, OGR_L_GetFeature(source, fid)};
    if (!read.feature)
        CPLError(CE_Failure, CPLE_FileIO, "the row with FID " CPL_FRMT_GIB " cannot be read", fid);
    return read;
}

v3d_shape *v3d_blob_shape(v3d_arena *arena, const v3d_blob *blob)
{
    v3d_wkb_reading job = {arena};
    V3D_RESERVE(arena, job.vertices, blob->corners);
    V3D_RESERVE(arena, job.shape.corners, blob->corners);
    V3D_RESERVE(arena, job.shape.ring_ends, blob->rings);
    V3D_RESERVE(arena, job.shape.face_ends, blob->rings);
    v3d_wkb_read(&job, (const unsigned char *)blob->wkb.at, v3d_span_size(blob->wkb));
    return v3d_arena_copy(arena, &job.shape, 1, sizeof job.shape);
}

void v3d_blob_unpack(v3d_ogr_feature *origin)
{
    OGRGeometryH geometry = NULL;
    if (!origin->blob.holder)
        return;
    OGR_G_CreateFromWkbEx(origin->blob.wkb.at, NULL, &geometry, v3d_span_size(origin->blob.wkb));
    OGR_F_SetGeomFieldDirectly(origin->feature, 0, geometry);
}
