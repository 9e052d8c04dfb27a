#include "formats/wkb/wkb.h"

#include <string.h>

/* A header is a byte for the order, the type and a count. ISO adds 1000 to a type that has Z. */
enum { HEADER_SIZE = 1 + 2 * sizeof(uint32_t), WITH_Z = 1000 };

static const char *const names[] = {[V3D_WKB_LINE] = "LINESTRING Z ",
                                    [V3D_WKB_POLYGON] = "POLYGON Z ",
                                    [V3D_WKB_POLYGONS] = "MULTIPOLYGON Z ",
                                    [V3D_WKB_COLLECTION] = "GEOMETRYCOLLECTION Z ",
                                    [V3D_WKB_POLYHEDRON] = "POLYHEDRALSURFACE Z ",
                                    [V3D_WKB_TIN] = "TIN Z ",
                                    [V3D_WKB_TRIANGLE] = "TRIANGLE Z "};

typedef struct writing {
    const v3d_shape *shape;
    v3d_wkb_buffer *to;
    const uint32_t *order; /* of the faces, or NULL for that in which they are stored */
} writing;

static inline void put(v3d_wkb_buffer *to, const void *bytes, size_t size)
{
    if (to->count + size <= to->size)
        memcpy(to->bytes + to->count, bytes, size);
    to->count += size;
}

static void put_text(v3d_wkb_buffer *to, const char *text)
{
    put(to, text, strlen(text));
}

static void begin_list(v3d_wkb_buffer *to, uint32_t count)
{
    if (to->as_text)
        put_text(to, count ? "(" : "EMPTY");
    else
        put(to, &count, sizeof count);
}

static inline void end_item(v3d_wkb_buffer *to, bool is_last)
{
    if (to->as_text)
        put_text(to, is_last ? ")" : ",");
}

/* Text names only the types that their holder does not imply. */
static void begin_geometry(v3d_wkb_buffer *to, v3d_wkb_type type, bool is_implied, uint32_t count)
{
    if (!to->as_text) {
        put(to, &(char){__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__}, 1);
        put(to, &(uint32_t){WITH_Z + type}, sizeof(uint32_t));
    } else if (!is_implied) {
        put_text(to, names[type]);
    }
    begin_list(to, count);
}

static void put_point_as_text(v3d_wkb_buffer *to, const double xyz[3])
{
    for (int axis = 0; axis < 3; axis++) {
        put_text(to, axis > 0 ? " " : "");
        put_text(to, v3d_lossless(xyz[axis]).text);
    }
}

static inline void put_point(v3d_wkb_buffer *to, const double xyz[3], bool is_last)
{
    if (to->as_text)
        put_point_as_text(to, xyz);
    else
        put(to, xyz, 3 * sizeof *xyz);
    end_item(to, is_last);
}

/* Nearly all that is written is such points, so the room for them is tested only once. */
static void put_corners_as_binary(v3d_wkb_buffer *to, const v3d_shape *shape, v3d_range corners)
{
    size_t start = to->count;
    to->count += v3d_range_size(corners) * sizeof(v3d_vec);
    if (to->count > to->size)
        return;
    const v3d_vec *vertices = shape->vertices;
    const uint32_t *numbers = shape->corners.items;
    char *at = to->bytes + start;
    for (uint32_t corner = corners.first; corner < corners.end; corner++, at += sizeof(v3d_vec))
        memcpy(at, &vertices[numbers[corner]], sizeof(v3d_vec));
}

static void put_ring(const writing *job, v3d_range corners)
{
    bool repeats_first = v3d_range_size(corners) > 0 && !job->shape->closed_rings;
    begin_list(job->to, v3d_range_size(corners) + repeats_first);
    if (job->to->as_text) {
        for (uint32_t corner = corners.first; corner < corners.end; corner++)
            put_point(job->to, v3d_shape_corner(job->shape, corner).c, corner + 1 == corners.end && !repeats_first);
    } else {
        put_corners_as_binary(job->to, job->shape, corners);
    }
    if (repeats_first)
        put_point(job->to, v3d_shape_corner(job->shape, corners.first).c, true);
}

static void put_face(const writing *job, v3d_wkb_type type, bool is_implied, uint32_t face)
{
    v3d_range rings = v3d_range_at(&job->shape->face_ends, face);
    begin_geometry(job->to, type, is_implied, v3d_range_size(rings));
    for (uint32_t ring = rings.first; ring < rings.end; ring++) {
        put_ring(job, v3d_range_at(&job->shape->ring_ends, ring));
        end_item(job->to, ring + 1 == rings.end);
    }
}

static void put_surface(const writing *job, v3d_wkb_type type, v3d_range slots)
{
    v3d_wkb_type face_type = type == V3D_WKB_TIN ? V3D_WKB_TRIANGLE : V3D_WKB_POLYGON;
    begin_geometry(job->to, type, false, v3d_range_size(slots));
    for (uint32_t slot = slots.first; slot < slots.end; slot++) {
        put_face(job, face_type, true, job->order ? job->order[slot] : slot);
        end_item(job->to, slot + 1 == slots.end);
    }
}

static void put_collection(const writing *job, v3d_wkb_form form)
{
    const v3d_shape *shape = job->shape;
    const v3d_indices *ends = form.members == V3D_WKB_SHELLS ? &shape->shell_ends : &shape->solid_ends;
    begin_geometry(job->to, V3D_WKB_COLLECTION, false, (uint32_t)ends->count);
    for (size_t i = 0; i < ends->count; i++) {
        v3d_range slots = v3d_range_at(ends, i);
        if (form.members == V3D_WKB_SOLIDS)
            slots = v3d_range_below(&shape->shell_ends, slots);
        put_surface(job, form.surface, slots);
        end_item(job->to, i + 1 == ends->count);
    }
}

void v3d_wkb_write_shape(v3d_wkb_buffer *to, const v3d_shape *shape, v3d_wkb_form form)
{
    writing job = {shape, to, form.as_stored ? NULL : shape->order};
    if (form.members == V3D_WKB_NO_MEMBERS)
        put_surface(&job, form.surface, (v3d_range){0, (uint32_t)shape->face_ends.count});
    else
        put_collection(&job, form);
}

void v3d_wkb_write_faces(v3d_wkb_buffer *to, const v3d_shape *shape, const uint32_t *faces, uint32_t count)
{
    writing job = {shape, to, faces};
    if (count == 1)
        put_face(&job, V3D_WKB_POLYGON, false, faces[0]);
    else
        put_surface(&job, V3D_WKB_POLYGONS, (v3d_range){0, count});
}

void v3d_wkb_write_line(v3d_wkb_buffer *to, const double *xyz, size_t count)
{
    begin_geometry(to, V3D_WKB_LINE, false, (uint32_t)count);
    for (size_t i = 0; i < count; i++)
        put_point(to, xyz + 3 * i, i + 1 == count);
}

size_t v3d_wkb_most_size(const v3d_shape *shape)
{
    size_t lists =
        1 + shape->solid_ends.count + shape->shell_ends.count + shape->face_ends.count + shape->ring_ends.count;
    size_t points = shape->corners.count + shape->ring_ends.count;
    return lists * HEADER_SIZE + points * sizeof(v3d_vec);
}

v3d_wkb_form v3d_wkb_form_like(const v3d_shape *shape, v3d_wkb_type like)
{
    v3d_wkb_form form = {V3D_WKB_POLYGONS};
    if (like == V3D_WKB_TIN || like == V3D_WKB_POLYHEDRON)
        form.surface = like;
    else if (!like && shape->primitive > V3D_MULTI_SURFACE)
        form.surface = V3D_WKB_POLYHEDRON;
    /* A collection keeps solids apart that share faces. Loose faces have the members that they came in as shells. */
    if (shape->loose && !shape->is_sorted)
        form.members = shape->shell_ends.count > 1 ? V3D_WKB_SHELLS : V3D_WKB_NO_MEMBERS;
    else
        form.members = shape->solid_ends.count > 1 ? V3D_WKB_SOLIDS : V3D_WKB_NO_MEMBERS;
    return form;
}
