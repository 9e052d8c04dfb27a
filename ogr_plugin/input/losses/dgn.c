/* MicroStation's version 7. Each element starts with its level, its type and its length. */
#include "formats/mesh/binary.h"
#include "input/losses/losses.h"

static const char *loss_of(int type)
{
    switch (type) {
    case 18:
    case 19:
        return "GDAL delivers only the outlines of a 3D surface or solid";
    case 23:
        return "GDAL does not read a cone";
    case 24:
        return "GDAL does not read a B-spline surface";
    case 35:
        return "GDAL does not place a shared cell";
    case 105:
    case 106:
        return "GDAL does not read a mesh or other extended element";
    default:
        return NULL;
    }
}

void v3d_audit_dgn(v3d_audit *audit)
{
    enum { HEADER = 4, DELETED = 0x80 };
    unsigned long long number = 0;
    for (uint64_t offset = 0;; number++) {
        v3d_span bytes = v3d_input_view(audit->input, offset, HEADER);
        if (v3d_span_size(bytes) < HEADER || v3d_binary_bits(bytes.at, 2, false) == 0xFFFF)
            return;
        int type = (unsigned char)bytes.at[1];
        offset += HEADER + 2 * v3d_binary_bits(bytes.at + 2, 2, false);
        if (!(type & DELETED) && loss_of(type))
            v3d_audit_add(audit, v3d_format(audit->arena, "element %llu", number), "%s (type %d)", loss_of(type), type);
    }
}
