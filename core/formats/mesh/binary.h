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

/* The shortest decimal that a float stands for, so that 0.1 is judged as it would be in a text file. */
static inline double v3d_binary_float(const char *bytes, bool is_big_endian)
{
    uint32_t bits = (uint32_t)v3d_binary_bits(bytes, 4, is_big_endian);
    float value;
    memcpy(&value, &bits, sizeof value);
    for (int decimals = 0; decimals <= 12 && fabsf(value) < 1e9F; decimals++) {
        double decimal = rint(value * v3d_power_of_ten(decimals)) / v3d_power_of_ten(decimals);
        if ((float)decimal == value)
            return decimal;
    }
    return value;
}

#endif
