#include "geometry.h"

typedef struct conversion {
    v3d_arena *scratch;
    v3d_shape *shape;
    v3d_vecs *vertices;
    bool has_surface;
} conversion;

static void add_ring(conversion *job, OGRGeometryH ring)
{
    size_t count = (size_t)OGR_G_GetPointCount(ring);
    V3D_RESERVE(job->scratch, *job->vertices, count);
    V3D_RESERVE(job->scratch, job->shape->corners, count);
    if (count > 0) {
        double *xyz = job->vertices->items[job->vertices->count].c;
        OGR_G_GetPoints(ring, xyz, sizeof(v3d_vec), xyz + 1, sizeof(v3d_vec), xyz + 2, sizeof(v3d_vec));
    }
    for (size_t i = 0; i < count; i++)
        job->shape->corners.items[job->shape->corners.count++] = (uint32_t)job->vertices->count++;
    v3d_shape_end_ring(job->scratch, job->shape);
}

static void add_faces(conversion *job, OGRGeometryH geometry)
{
    OGRwkbGeometryType type = wkbFlatten(OGR_G_GetGeometryType(geometry));
    bool is_face = type == wkbPolygon || type == wkbTriangle;
    bool is_surface = is_face || type == wkbMultiPolygon || type == wkbPolyhedralSurface || type == wkbTIN;
    if (!is_surface && type != wkbGeometryCollection)
        return;
    job->has_surface |= is_surface;
    int count = OGR_G_GetGeometryCount(geometry);
    for (int i = 0; i < count; i++)
        (is_face ? add_ring : add_faces)(job, OGR_G_GetGeometryRef(geometry, i));
    if (is_face)
        v3d_shape_end_face(job->scratch, job->shape);
}

/* Each member of a collection that has faces is marked as a shell, since it may be a solid by itself. */
static void add_members(conversion *job, OGRGeometryH geometry)
{
    if (wkbFlatten(OGR_G_GetGeometryType(geometry)) == wkbGeometryCollection) {
        for (int i = 0; i < OGR_G_GetGeometryCount(geometry); i++)
            add_members(job, OGR_G_GetGeometryRef(geometry, i));
        return;
    }
    size_t before = job->shape->face_ends.count;
    add_faces(job, geometry);
    if (job->shape->face_ends.count > before)
        v3d_shape_end_shell(job->scratch, job->shape);
}

v3d_shape *v3d_shape_from_ogr(v3d_arena *arena, v3d_arena *scratch, v3d_shape_draft *draft, OGRGeometryH geometry)
{
    conversion job = {scratch, &draft->shape, &draft->vertices, false};
    draft->vertices.count = 0;
    add_members(&job, geometry);
    if (!job.has_surface)
        return NULL;
    v3d_shape_end_solid(scratch, &draft->shape);
    v3d_shape *shape = v3d_shape_take(arena, &draft->shape);
    OGRwkbGeometryType type = wkbFlatten(OGR_G_GetGeometryType(geometry));
    shape->vertices = v3d_arena_copy(arena, draft->vertices.items, draft->vertices.count, sizeof(v3d_vec));
    shape->loose = shape->closed_rings = true;
    shape->connected = type == wkbPolyhedralSurface || type == wkbTIN;
    shape->collection = type == wkbGeometryCollection;
    return shape;
}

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

OGRGeometryH v3d_fault_to_ogr(const v3d_shape *shape, const v3d_fault *fault)
{
    size_t points = fault->error.outline_count, parts = 0, faces = 0;
    if (points > 0) {
        wkb out = begin_wkb(shape, 0, points);
        put_header(&out, wkbLineString, points);
        put(&out, fault->error.outline, points * sizeof(v3d_vec));
        return end_wkb(&out);
    }
    for (; shape && faces < 2 && fault->faces[faces] != V3D_NONE; faces++) {
        size_t rings = v3d_range_size(v3d_range_at(&shape->face_ends, fault->faces[faces]));
        parts += rings + 1;
        points += rings + v3d_range_size(v3d_shape_face_corners(shape, fault->faces[faces]));
    }
    if (faces == 0)
        return NULL;
    wkb out = begin_wkb(shape, parts, points);
    if (faces > 1)
        put_header(&out, wkbMultiPolygon, faces);
    for (size_t i = 0; i < faces; i++)
        put_face(&out, fault->faces[i]);
    return end_wkb(&out);
}
