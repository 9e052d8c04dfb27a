/* Keys that are sorted, to find items or duplicates. */
#ifndef V3D_BASE_KEYS_H
#define V3D_BASE_KEYS_H

#include "base/arena.h"

typedef struct v3d_keyed {
    uint64_t key;
    uint32_t item;
} v3d_keyed;

typedef V3D_LIST(v3d_keyed) v3d_keys;

/* By key, and then by item. */
void v3d_keys_sort(v3d_keys *keys);

/* The first position whose key is not smaller. */
size_t v3d_keys_find(const v3d_keys *keys, uint64_t key);

/* A key that sorts as the number does. */
uint64_t v3d_key_of(double number);

#endif
