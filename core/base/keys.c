#include "base/keys.h"

#include <stdlib.h>
#include <string.h>

static int compare_keys(const void *left, const void *right)
{
    const v3d_keyed *a = left, *b = right;
    return a->key != b->key ? (a->key > b->key) * 2 - 1 : (a->item > b->item) - (a->item < b->item);
}

void v3d_keys_sort(v3d_keys *keys)
{
    if (keys->count > 0)
        qsort(keys->items, keys->count, sizeof *keys->items, compare_keys);
}

size_t v3d_keys_find(const v3d_keys *keys, uint64_t key)
{
    size_t low = 0;
    for (size_t high = keys->count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (keys->items[middle].key < key)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

uint64_t v3d_key_of(double number)
{
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    return bits >> 63 ? ~bits : bits | UINT64_C(1) << 63;
}
