/*
 * A hash table with linear probing, which keeps 63 bits of each id's hash and not the id. Of n different ids, two have
 * the same with a chance of about n² / 2^64: one in 2,000 for a hundred million.
 */
#include "checks/between/ids.h"

#include "base/names.h"

#include <stdlib.h>

struct v3d_id {
    uint64_t hash; /* 0 in a free slot */
    uint32_t place, layer;
};

enum { FIRST_SIZE = 1024 }; /* any power of two */

static struct v3d_id *slot_for(const v3d_ids *ids, uint64_t hash)
{
    size_t slot = (size_t)(hash * UINT64_C(0x9E3779B97F4A7C15) >> 20) & (ids->size - 1);
    while (ids->slots[slot].hash && ids->slots[slot].hash != hash)
        slot = (slot + 1) & (ids->size - 1);
    return &ids->slots[slot];
}

static void grow(v3d_ids *ids, v3d_arena *arena)
{
    size_t size = ids->size ? 2 * ids->size : FIRST_SIZE;
    v3d_ids larger = {.slots = calloc(size, sizeof *ids->slots), .count = ids->count, .size = size};
    if (!larger.slots)
        v3d_arena_abandon(arena, V3D_OUT_OF_MEMORY);
    for (size_t i = 0; i < ids->size; i++)
        if (ids->slots[i].hash)
            *slot_for(&larger, ids->slots[i].hash) = ids->slots[i];
    free(ids->slots);
    *ids = larger;
}

uint32_t v3d_ids_note(v3d_ids *ids, v3d_arena *arena, const char *id, v3d_address address, size_t number)
{
    if (4 * ids->count >= 3 * ids->size) /* runs grow long in a fuller table */
        grow(ids, arena);
    uint64_t mixed_fid = (uint64_t)address.fid * UINT64_C(0xD6E8FEB86659FD93) >> 32;
    struct v3d_id own = {.hash = v3d_hash_text(1, id) | UINT64_C(1) << 63, /* never 0 */
                         .place = (uint32_t)(mixed_fid + number),
                         .layer = address.layer};
    struct v3d_id *slot = slot_for(ids, own.hash);
    if (!slot->hash) {
        *slot = own;
        ids->count++;
    }
    bool is_first_use = slot->place == own.place && slot->layer == own.layer;
    return is_first_use ? V3D_NONE : slot->layer;
}

void v3d_ids_free(v3d_ids *ids)
{
    free(ids->slots);
}
