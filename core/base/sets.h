/* Disjoint sets of the numbers below a count (union-find). A set is named by its smallest member. */
#ifndef V3D_BASE_SETS_H
#define V3D_BASE_SETS_H

#include "base/arena.h"

static inline uint32_t *v3d_sets_new(v3d_arena *arena, size_t count)
{
    uint32_t *sets = V3D_NEW(arena, uint32_t, count);
    for (uint32_t i = 0; i < count; i++)
        sets[i] = i;
    return sets;
}

static inline uint32_t v3d_sets_find(uint32_t *sets, uint32_t member)
{
    while (sets[member] != member)
        member = sets[member] = sets[sets[member]];
    return member;
}

/* Returns whether the two were apart. */
static inline bool v3d_sets_join(uint32_t *sets, uint32_t a, uint32_t b)
{
    a = v3d_sets_find(sets, a);
    b = v3d_sets_find(sets, b);
    sets[a > b ? a : b] = a > b ? b : a;
    return a != b;
}

/* The size of each set at its name, and 0 elsewhere. *largest names one that none exceeds. */
static inline uint32_t *v3d_sets_sizes(v3d_arena *arena, uint32_t *sets, uint32_t count, uint32_t *largest)
{
    uint32_t *sizes = V3D_ZEROED(arena, uint32_t, count);
    *largest = 0;
    for (uint32_t member = 0; member < count; member++)
        if (++sizes[v3d_sets_find(sets, member)] > sizes[*largest])
            *largest = v3d_sets_find(sets, member);
    return sizes;
}

#endif
