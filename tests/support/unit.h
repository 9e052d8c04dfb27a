/* cmocka, and a seeded generator. */
#ifndef V3D_SUPPORT_UNIT_H
#define V3D_SUPPORT_UNIT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* SplitMix64. */
static inline uint64_t random_bits(uint64_t *seed)
{
    uint64_t bits = *seed += UINT64_C(0x9E3779B97F4A7C15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94D049BB133111EB);
    return bits ^ bits >> 31;
}

static inline int64_t random_below(uint64_t *seed, int64_t limit)
{
    return (int64_t)(random_bits(seed) % (uint64_t)limit);
}

#endif
