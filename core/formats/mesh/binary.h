/* Numbers in binary mesh files. */
#ifndef V3D_FORMATS_MESH_BINARY_H
#define V3D_FORMATS_MESH_BINARY_H

#include "base/text.h"

#include <math.h>
#include <string.h>

enum { V3D_STL_HEADER = 84, V3D_STL_TRIANGLE = 50 }; /* bytes */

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

static inline void v3d_binary_write(FILE *file, uint64_t bits, size_t size, bool is_big_endian)
{
    for (size_t i = 0; i < size; i++)
        fputc((int)(bits >> 8 * (is_big_endian ? size - 1 - i : i) & 0xFF), file);
}

static inline void v3d_binary_write_float(FILE *file, double value, bool is_big_endian)
{
    uint32_t bits;
    memcpy(&bits, &(float){(float)value}, sizeof bits);
    v3d_binary_write(file, bits, 4, is_big_endian);
}

#endif
