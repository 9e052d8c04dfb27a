/* The slots of an open-addressing hash table of indices. The caller owns the keys and compares them. */
#ifndef V3D_BASE_TABLE_H
#define V3D_BASE_TABLE_H

#include "base/arena.h"

#include <string.h>

typedef struct v3d_table {
    uint32_t *slots; /* V3D_NONE where free */
    size_t mask;
    int shift;
} v3d_table;

/* Room for `count` entries, at most half full. */
static inline v3d_table v3d_table_new(v3d_arena *arena, size_t count)
{
    int bits = 64 - __builtin_clzll(2 * count + 7);
    size_t size = (size_t)1 << bits;
    v3d_table table = {V3D_NEW(arena, uint32_t, size), size - 1, 64 - bits};
    memset(table.slots, 0xFF, size * sizeof *table.slots);
    return table;
}

static inline size_t v3d_table_first(const v3d_table *table, uint64_t hash)
{
    return (size_t)((hash ^ hash >> 29) * UINT64_C(0x9E3779B97F4A7C15) >> table->shift);
}

static inline size_t v3d_table_next(const v3d_table *table, size_t slot)
{
    return (slot + 1) & table->mask;
}

#endif
