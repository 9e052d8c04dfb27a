/* Little-endian numbers from a stretch of a file. */
#ifndef V3D_INPUT_ESRI_BYTES_H
#define V3D_INPUT_ESRI_BYTES_H

#include "input/files/files.h"

CPL_C_START

/* Bytes that are read from the front. Past their end, all are zeros and `is_short` is set. */
typedef struct v3d_bytes {
    v3d_span rest;
    bool is_short;
} v3d_bytes;

v3d_bytes v3d_bytes_at(v3d_arena *arena, VSILFILE *file, uint64_t offset, uint64_t size);
void v3d_bytes_skip(v3d_bytes *bytes, uint64_t size);
uint64_t v3d_bytes_integer(v3d_bytes *bytes, size_t size);
double v3d_bytes_double(v3d_bytes *bytes);

CPL_C_END

#endif
