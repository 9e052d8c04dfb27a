#include "names.h"

/* The slot that holds the name, or the free one where it belongs. The hash is FNV-1a. */
static uint32_t *slot_for(const v3d_names *names, const char *name)
{
    uint64_t hash = UINT64_C(0xCBF29CE484222325);
    for (const char *c = name; *c; c++)
        hash = (hash ^ (unsigned char)*c) * UINT64_C(0x100000001B3);
    size_t slot = v3d_table_first(&names->table, hash);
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
