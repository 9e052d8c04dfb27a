/*
 * Packs a shape without loss. Most corners repeat a recent one, and take one byte: their slot in a small cache, which
 * the reader keeps in step. The rest share their leading bits with the corner before, so the exclusive or of the two is
 * a small number. Numbers are written in LEB128: seven bits to a byte, whose top bit says that more follow.
 */
#include "checks/between/held.h"

enum {
    NEW_POINT = 255,          /* in place of a slot */
    RECENT = 251,             /* the largest prime below that */
    LONGEST_NUMBER = 10,      /* bytes, for 64 bits */
    MOST_IN_MEMORY = 16 << 20 /* bytes. It is a choice, which trades memory against reading the file */
};

enum { LOOSE = 1, CONNECTED = 2, COLLECTION = 4, CLOSED_RINGS = 8, IS_SORTED = 16, MUST_CLOSE = 32 };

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
    if (memcmp(seen->recent[slot], bits, sizeof bits) == 0) {
        *(*to)++ = (unsigned char)slot;
    } else {
        *(*to)++ = NEW_POINT;
        for (int i = 0; i < 3; i++)
            put_number(to, bits[i] ^ seen->last[i]);
    }
    memcpy(seen->recent[slot], bits, sizeof bits);
    memcpy(seen->last, bits, sizeof bits);
}

static v3d_vec take_point(const unsigned char **from, history *seen)
{
    unsigned slot = *(*from)++;
    if (slot == NEW_POINT) {
        for (int i = 0; i < 3; i++)
            seen->last[i] ^= take_number(from);
    } else {
        V3D_ASSERT(slot < RECENT);
        memcpy(seen->last, seen->recent[slot], sizeof seen->last);
    }
    memcpy(seen->recent[slot_of(seen->last)], seen->last, sizeof seen->last);
    v3d_vec point;
    memcpy(point.c, seen->last, sizeof point.c);
    return point;
}

static const unsigned char *pack(v3d_arena *scratch, const v3d_shape *shape, uint32_t *size)
{
    const v3d_indices *levels[] = {&shape->ring_ends, &shape->face_ends, &shape->shell_ends, &shape->solid_ends};
    /* At most: the three first bytes and a count for each list, and for each corner its mark and three coordinates. */
    size_t numbers = 3 + V3D_COUNT(levels) + 1 + 4 * shape->corners.count;
    for (size_t i = 0; i < V3D_COUNT(levels); i++)
        numbers += levels[i]->count;
    unsigned char *bytes = V3D_NEW(scratch, unsigned char, (numbers * LONGEST_NUMBER)), *to = bytes;
    *to++ = (unsigned char)shape->primitive;
    *to++ = (unsigned char)shape->winding;
    *to++ = (unsigned char)(shape->loose * LOOSE | shape->connected * CONNECTED | shape->collection * COLLECTION |
                            shape->closed_rings * CLOSED_RINGS | shape->is_sorted * IS_SORTED |
                            shape->must_close * MUST_CLOSE);
    for (size_t i = 0; i < V3D_COUNT(levels); i++) {
        put_number(&to, levels[i]->count);
        for (size_t item = 0; item < levels[i]->count; item++)
            put_number(&to, v3d_range_size(v3d_range_at(levels[i], item)));
    }
    history seen = {0};
    put_number(&to, shape->corners.count);
    for (uint32_t corner = 0; corner < shape->corners.count; corner++)
        put_point(&to, &seen, v3d_shape_corner(shape, corner));
    V3D_ASSERT((size_t)(to - bytes) <= numbers * LONGEST_NUMBER);
    *size = (uint32_t)(to - bytes);
    return bytes;
}

static v3d_shape *unpack(v3d_arena *arena, const unsigned char *bytes)
{
    v3d_shape *shape = V3D_NEW(arena, v3d_shape, 1);
    unsigned flags = bytes[2];
    *shape = (v3d_shape){.primitive = (v3d_primitive)bytes[0],
                         .winding = (v3d_winding)bytes[1],
                         .loose = flags & LOOSE,
                         .connected = flags & CONNECTED,
                         .collection = flags & COLLECTION,
                         .closed_rings = flags & CLOSED_RINGS,
                         .is_sorted = flags & IS_SORTED,
                         .must_close = flags & MUST_CLOSE};
    bytes += 3;
    v3d_indices *levels[] = {&shape->ring_ends, &shape->face_ends, &shape->shell_ends, &shape->solid_ends};
    for (size_t i = 0; i < V3D_COUNT(levels); i++) {
        uint64_t items = take_number(&bytes), end = 0;
        for (uint64_t item = 0; item < items; item++) {
            end += take_number(&bytes);
            V3D_PUSH(arena, *levels[i]) = (uint32_t)end;
        }
    }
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
    if (row->packed)
        return unpack(arena, row->packed);
    return unpack(arena, v3d_overflow_read(comparison, arena, row->packed_at, row->packed_size));
}
