/*
 * FlatGeobuf is a header, an optional index, and features that each start with their size. GDAL stops at the count in
 * the header or at the end of the file, whichever comes first.
 */
#include "formats/mesh/binary.h"
#include "input/losses/losses.h"

enum { MAGIC = 8, SIZE = 4, NODE = 40, OFFSET_IN_NODE = 32 };

/* 0 beyond the end of the file. */
static uint64_t number_at(v3d_input *input, uint64_t offset, size_t size)
{
    v3d_span bytes = v3d_input_view(input, offset, size);
    return v3d_span_size(bytes) >= size ? v3d_binary_bits(bytes.at, size, false) : 0;
}

/* The header is a table of FlatBuffers: it starts with the way back to a list of where its fields are. */
static uint64_t header_field(v3d_input *input, uint64_t field, size_t size, uint64_t fallback)
{
    uint64_t table = MAGIC + SIZE + number_at(input, MAGIC + SIZE, 4);
    int64_t places = (int64_t)table - (int32_t)number_at(input, table, 4);
    uint64_t entry = 4 + 2 * field;
    if (places < 0 || entry >= number_at(input, (uint64_t)places, 2))
        return fallback;
    uint64_t place = number_at(input, (uint64_t)places + entry, 2);
    return place > 0 ? number_at(input, table + place, size) : fallback;
}

static uint64_t count_nodes(uint64_t leaves, uint64_t fan_out)
{
    uint64_t nodes = leaves;
    do {
        leaves = (leaves + fan_out - 1) / fan_out;
        nodes += leaves;
    } while (leaves > 1);
    return nodes;
}

static uint64_t count_features(v3d_input *input, uint64_t offset)
{
    uint64_t count = 0;
    for (uint64_t size; (size = number_at(input, offset, SIZE)) > 0; offset += SIZE + size)
        count++;
    return count;
}

void v3d_audit_flatgeobuf(v3d_audit *audit)
{
    enum { COUNT_FIELD = 8, FAN_OUT_FIELD = 9, USUAL_FAN_OUT = 16 };
    v3d_input *input = audit->input;
    uint64_t stated = header_field(input, COUNT_FIELD, 8, 0);
    uint64_t fan_out = header_field(input, FAN_OUT_FIELD, 2, USUAL_FAN_OUT);
    uint64_t first = MAGIC + SIZE + number_at(input, MAGIC, SIZE);
    if (stated == 0 || stated > UINT64_MAX / NODE / 4) /* a stream need not state it, and GDAL refuses too many */
        return;
    if (fan_out > 1) { /* the last node leads to the last feature, which saves reading a remote file whole */
        first += NODE * count_nodes(stated, fan_out);
        uint64_t last = number_at(input, first - NODE + OFFSET_IN_NODE, 8);
        if (last < input->stream.size && count_features(input, first + last) == 1)
            return;
    }
    uint64_t found = count_features(input, first);
    if (found < stated)
        v3d_audit_add(audit, "the header", "it counts %s features, but the file is cut off after %s",
                      v3d_grouped(stated).text, v3d_grouped(found).text);
    else if (found > stated)
        v3d_audit_add(audit, "the header", "it counts only %s of the %s features, and GDAL drops the others",
                      v3d_grouped(stated).text, v3d_grouped(found).text);
}
