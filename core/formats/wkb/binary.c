#include "formats/wkb/wkb.h"

#include <string.h>

#define EXTENDED_Z 0x80000000U
#define EXTENDED_M 0x40000000U
#define EXTENDED_SRID 0x20000000U

typedef struct cursor {
    v3d_wkb_reading *job;
    const unsigned char *start, *at, *end;
    bool is_swapped, has_z;
    size_t point_size;
} cursor;

void v3d_wkb_add_point(v3d_wkb_reading *job, v3d_vec point)
{
    if (job->vertices.count >= V3D_MOST_CORNERS)
        v3d_arena_abandon(job->arena, V3D_OUT_OF_MEMORY);
    V3D_PUSH(job->arena, job->shape.corners) = (uint32_t)job->vertices.count;
    V3D_PUSH(job->arena, job->vertices) = point;
    job->has_points = true;
}

void v3d_wkb_end_member(v3d_wkb_reading *job)
{
    if (job->shape.face_ends.count > (job->shape.shell_ends.count ? V3D_LAST(job->shape.shell_ends) : 0))
        v3d_shape_end_shell(job->arena, &job->shape);
}

void v3d_wkb_finish(v3d_wkb_reading *job)
{
    v3d_shape *shape = &job->shape;
    shape->vertices = job->vertices.items;
    shape->closed_rings = true;
    if (shape->primitive != V3D_AUTO)
        return;
    v3d_shape_end_solid(job->arena, shape);
    shape->loose = true;
    shape->connected = job->type == V3D_WKB_POLYHEDRON || job->type == V3D_WKB_TIN;
    shape->collection = job->type == V3D_WKB_COLLECTION;
}

static bool fail(cursor *in, const char *cause)
{
    if (!in->job->cause) {
        in->job->cause = cause;
        in->job->offset = (size_t)(in->at - in->start);
    }
    in->at = in->end;
    return false;
}

static bool has_room(cursor *in, size_t count, size_t size)
{
    return (uint64_t)count * size <= (size_t)(in->end - in->at) || fail(in, "it is cut off");
}

static uint32_t take_count(cursor *in)
{
    uint32_t count = 0;
    if (has_room(in, 1, sizeof count)) {
        memcpy(&count, in->at, sizeof count);
        in->at += sizeof count;
    }
    return in->is_swapped ? __builtin_bswap32(count) : count;
}

static void add_ring(const cursor *in, size_t count)
{
    v3d_wkb_reading *job = in->job;
    if (job->vertices.count + count > V3D_MOST_CORNERS)
        v3d_arena_abandon(job->arena, V3D_OUT_OF_MEMORY);
    V3D_RESERVE(job->arena, job->vertices, count);
    V3D_RESERVE(job->arena, job->shape.corners, count);
    for (size_t i = 0, first = job->vertices.count; i < count; i++) {
        uint64_t bits[3] = {0};
        memcpy(bits, in->at + i * in->point_size, 2 * sizeof *bits);
        if (in->has_z)
            memcpy(bits + 2, in->at + i * in->point_size + 2 * sizeof *bits, sizeof *bits);
        for (int axis = 0; axis < 3 && in->is_swapped; axis++)
            bits[axis] = __builtin_bswap64(bits[axis]);
        memcpy(job->vertices.items[first + i].c, bits, sizeof bits);
        job->shape.corners.items[first + i] = (uint32_t)(first + i);
    }
    job->shape.corners.count = job->vertices.count += count;
    v3d_shape_end_ring(job->arena, &job->shape);
}

static void read_points(cursor *in, uint32_t count, bool is_ring)
{
    if (!has_room(in, count, in->point_size))
        return;
    if (is_ring)
        add_ring(in, count);
    in->job->has_points |= count > 0;
    in->at += count * in->point_size;
}

static v3d_wkb_type read_header(cursor *in)
{
    if (!has_room(in, 5, 1) || (*in->at > 1 && !fail(in, "it is no WKB")))
        return 0;
    in->is_swapped = *in->at++ != (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);
    uint32_t code = take_count(in), number = code & ~(EXTENDED_Z | EXTENDED_M | EXTENDED_SRID);
    in->has_z = code & EXTENDED_Z || number / 1000 % 2;
    in->point_size = sizeof(double) * (2 + in->has_z + (code & EXTENDED_M || number >= 2000));
    if (code & EXTENDED_SRID)
        in->job->srid = (int32_t)take_count(in);
    return number < 4000 ? number % 1000 : 0;
}

static bool may_hold(v3d_wkb_type holder, v3d_wkb_type type)
{
    return holder == V3D_WKB_COLLECTION || holder == type + 3 ||
           (holder == V3D_WKB_POLYHEDRON && type == V3D_WKB_POLYGON) ||
           (holder == V3D_WKB_TIN && type == V3D_WKB_TRIANGLE);
}

static void read_geometry(cursor *in, v3d_wkb_type holder, int depth)
{
    v3d_wkb_reading *job = in->job;
    v3d_wkb_type type = read_header(in);
    bool is_face = type == V3D_WKB_POLYGON || type == V3D_WKB_TRIANGLE;
    job->type = depth == 0 ? type : job->type;
    job->has_surface |= is_face || type == V3D_WKB_POLYGONS || type >= V3D_WKB_POLYHEDRON;
    if (type < V3D_WKB_POINT || type > V3D_WKB_TRIANGLE || (type > V3D_WKB_COLLECTION && type < V3D_WKB_POLYHEDRON))
        fail(in, V3D_HAS_ARCS);
    else if (!may_hold(holder, type) || depth > V3D_DEEPEST_COLLECTION)
        fail(in, "a member does not fit what holds it");
    else if (type <= V3D_WKB_LINE)
        read_points(in, type == V3D_WKB_POINT ? 1 : take_count(in), false);
    for (uint32_t count = type <= V3D_WKB_LINE ? 0 : take_count(in); count > 0 && !job->cause; count--) {
        if (is_face)
            read_points(in, take_count(in), true);
        else
            read_geometry(in, type, depth + 1);
    }
    if (is_face)
        v3d_shape_end_face(job->arena, &job->shape);
    if (holder == V3D_WKB_COLLECTION)
        v3d_wkb_end_member(job);
}

void v3d_wkb_read(v3d_wkb_reading *job, const unsigned char *bytes, size_t size)
{
    cursor in = {job, bytes, bytes, bytes + size, .point_size = 1};
    read_geometry(&in, V3D_WKB_COLLECTION, 0);
    if (in.at != in.end)
        fail(&in, "more follows the geometry");
    v3d_wkb_finish(job);
}
