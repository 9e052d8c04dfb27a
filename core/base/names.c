#include "base/names.h"

/* Ids are often long, so it takes eight bytes a step. */
uint64_t v3d_hash_text(uint64_t hash, const char *text)
{
    size_t size = strlen(text);
    for (uint64_t word; size >= sizeof word; size -= sizeof word, text += sizeof word) {
        memcpy(&word, text, sizeof word);
        hash = (hash ^ hash >> 32 ^ word) * UINT64_C(0xD6E8FEB86659FD93);
    }
    do
        hash = (hash ^ hash >> 32 ^ (unsigned char)*text) * UINT64_C(0xA0761D6478BD642F);
    while (*text++);
    return hash;
}

/* The slot that holds the name, or the free one where it belongs. */
static uint32_t *slot_for(const v3d_names *names, const char *name)
{
    size_t slot = v3d_table_first(&names->table, v3d_hash_text(1, name));
    while (names->table.slots[slot] != V3D_NONE && strcmp(names->list.items[names->table.slots[slot]], name) != 0)
        slot = v3d_table_next(&names->table, slot);
    return &names->table.slots[slot];
}

uint32_t v3d_names_find(const v3d_names *names, const char *name)
{
    return names->list.count ? *slot_for(names, name) : V3D_NONE;
}

uint32_t v3d_names_add(v3d_arena *arena, v3d_names *names, const char *name)
{
    uint32_t added = (uint32_t)names->list.count, first = added;
    V3D_PUSH(arena, names->list) = name;
    if (2 * names->list.count > names->table.mask) {
        names->table = v3d_table_new(arena, 2 * names->list.count);
        first = 0;
    }
    for (uint32_t number = first; number <= added; number++) {
        uint32_t *slot = slot_for(names, names->list.items[number]);
        if (*slot == V3D_NONE)
            *slot = number;
    }
    return added;
}

uint32_t v3d_names_intern(v3d_arena *arena, v3d_names *names, const char *name)
{
    uint32_t number = v3d_names_find(names, name);
    return number != V3D_NONE ? number : v3d_names_add(arena, names, v3d_arena_string(arena, name, strlen(name)));
}
