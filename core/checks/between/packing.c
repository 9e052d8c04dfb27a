/* Most corners repeat a recent one, and the rest share many bits with the one before. */
#include "checks/between/held.h"

enum { RECENT = 251, NEW_POINT = 255, LONGEST_NUMBER = 10, MOST_IN_MEMORY = 16 << 20 };

typedef struct history {
    uint64_t recent[RECENT][3], last[3];
} history;

static unsigned slot_of(const uint64_t point[3])
{
    return (unsigned)((point[0] * 3 + point[1] * 5 + point[2] * 7) % RECENT);
}

static void put_number(unsigned char **to, uint64_t number)
{
    for (; number >= 0x80; number >>= 7)
        *(*to)++ = (unsigned char)(number | 0x80);
    *(*to)++ = (unsigned char)number;
}

static uint64_t take_number(const unsigned char **from)
{
    uint64_t number = 0;
    for (int shift = 0;; shift += 7) {
        number |= (uint64_t)(**from & 0x7F) << shift;
        if (*(*from)++ < 0x80)
            return number;
    }
}

static void put_point(unsigned char **to, history *seen, v3d_vec point)
{
    uint64_t bits[3];
    memcpy(bits, point.c, sizeof bits);
    unsigned slot = slot_of(bits);
    bool is_recent = memcmp(seen->recent[slot], bits, sizeof bits) == 0;
    *(*to)++ = (unsigned char)(is_recent ? slot : NEW_POINT);
    for (int i = 0; i < 3 && !is_recent; i++)
        put_number(to, bits[i] ^ seen->last[i]);
    memcpy(seen->recent[slot], bits, sizeof bits);
    memcpy(seen->last, bits, sizeof bits);
}

static v3d_vec take_point(const unsigned char **from, history *seen)
{
    unsigned slot = *(*from)++;
    for (int i = 0; i < 3; i++)
        seen->last[i] = slot == NEW_POINT ? seen->last[i] ^ take_number(from) : seen->recent[slot][i];
    memcpy(seen->recent[slot_of(seen->last)], seen->last, sizeof seen->last);
    v3d_vec point;
    memcpy(point.c, seen->last, sizeof point.c);
    return point;
}

static const unsigned char *pack(v3d_arena *scratch, const v3d_shape *shape, uint32_t *size)
{
    const v3d_indices *levels[] = {&shape->ring_ends, &shape->face_ends, &shape->shell_ends, &shape->solid_ends};
    size_t numbers = 16 + 4 * shape->corners.count;
    for (size_t i = 0; i < V3D_COUNT(levels); i++)
        numbers += levels[i]->count;
    unsigned char *bytes = V3D_NEW(scratch, unsigned char, (numbers * LONGEST_NUMBER)), *to = bytes;
    *to++ = (unsigned char)shape->primitive;
    *to++ = (unsigned char)shape->winding;
    *to++ = (unsigned char)(shape->loose | shape->connected << 1 | shape->collection << 2 | shape->closed_rings << 3 |
                            shape->is_sorted << 4 | shape->must_close << 5);
    for (size_t i = 0; i < V3D_COUNT(levels); i++) {
        put_number(&to, levels[i]->count);
        for (size_t item = 0; item < levels[i]->count; item++)
            put_number(&to, v3d_range_size(v3d_range_at(levels[i], item)));
    }
    history seen = {0};
    put_number(&to, shape->corners.count);
    for (uint32_t corner = 0; corner < shape->corners.count; corner++)
        put_point(&to, &seen, v3d_shape_corner(shape, corner));
    *size = (uint32_t)(to - bytes);
    return bytes;
}

static v3d_shape *unpack(v3d_arena *arena, const unsigned char *bytes)
{
    v3d_shape *shape = V3D_NEW(arena, v3d_shape, 1);
    *shape = (v3d_shape){
        (v3d_primitive)bytes[0], (v3d_winding)bytes[1], bytes[2] & 1, bytes[2] & 2, bytes[2] & 4, bytes[2] & 8,
        bytes[2] & 16,           bytes[2] & 32};
    bytes += 3;
    v3d_indices *levels[] = {&shape->ring_ends, &shape->face_ends, &shape->shell_ends, &shape->solid_ends};
    for (size_t i = 0; i < V3D_COUNT(levels); i++)
        for (uint64_t left = take_number(&bytes), end = 0; left > 0; left--)
            V3D_PUSH(arena, *levels[i]) = (uint32_t)(end += take_number(&bytes));
    size_t count = (size_t)take_number(&bytes);
    v3d_vec *vertices = V3D_NEW(arena, v3d_vec, count);
    history seen = {0};
    V3D_RESERVE(arena, shape->corners, count);
    for (uint32_t corner = 0; corner < count; corner++) {
        vertices[corner] = take_point(&bytes, &seen);
        V3D_PUSH(arena, shape->corners) = corner;
    }
    shape->vertices = vertices;
    return shape;
}

void v3d_held_pack(v3d_comparison *comparison, v3d_held_row *row, const v3d_shape *shape)
{
    const unsigned char *bytes = pack(&comparison->context->scratch, shape, &row->packed_size);
    if (comparison->shape_bytes > MOST_IN_MEMORY && v3d_overflow_is_open(comparison)) {
        row->packed_at = v3d_overflow_write(comparison, bytes, row->packed_size);
        return;
    }
    row->packed = v3d_arena_copy(&comparison->arena, bytes, row->packed_size, 1);
    comparison->shape_bytes += row->packed_size;
}

v3d_shape *v3d_held_unpack(const v3d_comparison *comparison, const v3d_held_row *row, v3d_arena *arena)
{
    return unpack(arena,
                  row->packed ? row->packed : v3d_overflow_read(comparison, arena, row->packed_at, row->packed_size));
}
