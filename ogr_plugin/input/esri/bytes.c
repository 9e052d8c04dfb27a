#include "input/esri/bytes.h"

#include "formats/mesh/binary.h"

v3d_bytes v3d_bytes_at(v3d_arena *arena, VSILFILE *file, uint64_t offset, uint64_t size)
{
    char *bytes = V3D_NEW(arena, char, size + 1);
    size_t count = VSIFSeekL(file, offset, SEEK_SET) == 0 ? VSIFReadL(bytes, 1, size, file) : 0;
    return (v3d_bytes){{bytes, bytes + count}};
}

void v3d_bytes_skip(v3d_bytes *bytes, uint64_t size)
{
    bytes->is_short |= size > v3d_span_size(bytes->rest);
    bytes->rest.at = bytes->is_short ? bytes->rest.end : bytes->rest.at + size;
}

uint64_t v3d_bytes_integer(v3d_bytes *bytes, size_t size)
{
    const char *at = bytes->rest.at;
    v3d_bytes_skip(bytes, size);
    return bytes->is_short ? 0 : v3d_binary_bits(at, size, false);
}

double v3d_bytes_double(v3d_bytes *bytes)
{
    uint64_t bits = v3d_bytes_integer(bytes, sizeof bits);
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}
