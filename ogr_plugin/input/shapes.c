#include "input/shapes.h"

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

void v3d_shape_drop_fourth_corners(v3d_shape *shape)
{
    uint32_t kept = 0;
    for (uint32_t ring = 0, first = 0; ring < shape->ring_ends.count; ring++) {
        uint32_t end = shape->ring_ends.items[ring];
        bool repeats = end - first == 5 && v3d_vec_length(v3d_vec_minus(v3d_shape_corner(shape, first + 2),
                                                                        v3d_shape_corner(shape, first + 3))) == 0;
        for (uint32_t corner = first; corner < end; corner++)
            if (!repeats || corner != first + 3)
                shape->corners.items[kept++] = shape->corners.items[corner];
        shape->ring_ends.items[ring] = kept;
        first = end;
    }
    shape->corners.count = kept;
}
