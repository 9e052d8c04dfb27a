#include "formats/wkb/wkb.h"

#include <string.h>

typedef struct writing {
    const v3d_shape *shape;
    bool as_text;
    char *buffer;
    size_t size, count;
} writing;

static void put(writing *out, const void *bytes, size_t size)
{
    if (out->count + size <= out->size)
        memcpy(out->buffer + out->count, bytes, size);
    out->count += size;
}

static void put_text(writing *out, const char *text)
{
    if (out->as_text)
        put(out, text, strlen(text));
}

/* A ring has the type 0, and no header. Text names only the types that its holder does not imply. */
static void begin_list(writing *out, v3d_wkb_type type, const char *name, uint32_t count)
{
    put_text(out, name);
    put_text(out, count ? "(" : "EMPTY");
    if (!out->as_text && type) {
        put(out, &(char){__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__}, 1);
        put(out, &(uint32_t){1000 + type}, sizeof(uint32_t)); /* with Z */
    }
    if (!out->as_text)
        put(out, &count, sizeof count);
}

static void end_item(writing *out, bool is_last)
{
    put_text(out, is_last ? ")" : ",");
}

static void put_ring(writing *out, v3d_range corners)
{
    uint32_t count = v3d_range_size(corners), closed = count + (count > 0 && !out->shape->closed_rings);
    begin_list(out, 0, "", closed);
    for (uint32_t i = 0; i < closed; end_item(out, ++i == closed)) {
        v3d_vec point = v3d_shape_corner(out->shape, corners.first + i % count);
        for (int k = 0; k < 3 && out->as_text; k++) {
            put_text(out, k ? " " : "");
            put_text(out, v3d_lossless(point.c[k]).text);
        }
        if (!out->as_text)
            put(out, point.c, sizeof point.c);
    }
}

static void put_faces(writing *out, v3d_wkb_type type, v3d_range faces)
{
    begin_list(out, type,
               type == V3D_WKB_POLYGONS ? "MULTIPOLYGON Z "
               : type == V3D_WKB_TIN    ? "TIN Z "
                                        : "POLYHEDRALSURFACE Z ",
               v3d_range_size(faces));
    for (; faces.first < faces.end; end_item(out, ++faces.first == faces.end)) {
        v3d_range rings = v3d_range_at(&out->shape->face_ends, v3d_shape_face(out->shape, faces.first));
        begin_list(out, type == V3D_WKB_TIN ? V3D_WKB_TRIANGLE : V3D_WKB_POLYGON, "", v3d_range_size(rings));
        for (; rings.first < rings.end; end_item(out, ++rings.first == rings.end))
            put_ring(out, v3d_range_at(&out->shape->ring_ends, rings.first));
    }
}

/* A collection keeps solids apart that share faces. */
size_t v3d_wkb_write(const v3d_shape *shape, v3d_wkb_type like, bool as_text, void *buffer, size_t size)
{
    writing out = {shape, as_text, buffer, buffer ? size : 0};
    const v3d_indices *members = shape->loose && !shape->is_sorted ? &shape->shell_ends : &shape->solid_ends;
    bool is_connected = like ? like == V3D_WKB_POLYHEDRON || like == V3D_WKB_TIN : shape->primitive > V3D_MULTI_SURFACE;
    v3d_wkb_type type = like == V3D_WKB_TIN ? like : is_connected ? V3D_WKB_POLYHEDRON : V3D_WKB_POLYGONS;
    if (members->count < 2) {
        put_faces(&out, type, (v3d_range){0, (uint32_t)shape->face_ends.count});
    } else {
        begin_list(&out, V3D_WKB_COLLECTION, "GEOMETRYCOLLECTION Z ", (uint32_t)members->count);
        for (size_t i = 0; i < members->count; end_item(&out, ++i == members->count))
            put_faces(&out, type,
                      members == &shape->shell_ends ? v3d_range_at(members, i)
                                                    : v3d_range_below(&shape->shell_ends, v3d_range_at(members, i)));
    }
    if (as_text)
        put(&out, "", 1);
    return out.count;
}
