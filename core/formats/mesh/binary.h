/* Numbers in binary mesh files. */
#ifndef V3D_FORMATS_MESH_BINARY_H
#define V3D_FORMATS_MESH_BINARY_H

#include "base/text.h"

#include <math.h>
#include <string.h>

static inline uint64_t v3d_binary_bits(const char *bytes, size_t size, bool is_big_endian)
{
    uint64_t bits = 0;
    for (size_t i = 0; i < size; i++)
        bits = bits << 8 | (unsigned char)bytes[is_big_endian ? i : size - 1 - i];
    return bits;
}

static inline double v3d_binary_float(const char *bytes, bool is_big_endian)
{
    uint32_t bits = (uint32_t)v3d_binary_bits(bytes, 4, is_big_endian);
    float value;
    memcpy(&value, &bits, sizeof value);
    return v3d_decimal_of_float(value);
}

#endif
