/* Just enough of a file geodatabase's table to reach the geometry in a row. GDAL's own reading confirms each one. */
#include "input/esri/multipatch.h"

enum { INT16, INT32, FLOAT32, FLOAT64, STRING, DATETIME, OBJECT_ID, GEOMETRY, BINARY, RASTER, GUID, GLOBAL_ID, XML };
enum { MOST_FIELDS = 1024, ROWS_IN_BLOCK = 1024, INDEX_HEADER = 16 };

typedef struct v3d_geodatabase_table {
    struct {
        unsigned char type;
        bool is_nullable;
    } fields[MOST_FIELDS]; /* up to the geometry */
    size_t field_count, nullable_count;
    v3d_vec origin, scale;
    uint64_t blocks, offset_size;
} table;

static uint64_t take_unsigned(v3d_bytes *bytes)
{
    uint64_t value = 0, byte = 0x80;
    for (unsigned shift = 0; byte & 0x80 && shift < 64; shift += 7)
        value |= ((byte = v3d_bytes_integer(bytes, 1)) & 0x7F) << shift;
    return value;
}

/* The second bit of the first byte is the sign. The result wraps around, as the sums of such steps do. */
static uint64_t take_signed(v3d_bytes *bytes)
{
    uint64_t first = v3d_bytes_integer(bytes, 1), value = first & 0x3F;
    value |= first & 0x80 ? take_unsigned(bytes) << 6 : 0;
    return first & 0x40 ? 0 - value : value;
}

static void read_geometry_field(v3d_bytes *bytes, table *into, uint64_t layer_flags)
{
    v3d_bytes_skip(bytes, v3d_bytes_integer(bytes, 2));
    uint64_t flags = v3d_bytes_integer(bytes, 1), has_m = flags >> 1 & 1, has_z = flags >> 2 & 1;
    into->origin.c[0] = v3d_bytes_double(bytes);
    into->origin.c[1] = v3d_bytes_double(bytes);
    into->scale.c[0] = into->scale.c[1] = v3d_bytes_double(bytes);
    v3d_bytes_skip(bytes, 16 * has_m);
    into->origin.c[2] = has_z ? v3d_bytes_double(bytes) : 0;
    into->scale.c[2] = has_z ? v3d_bytes_double(bytes) : 1;
    v3d_bytes_skip(bytes, 8 * (1 + has_m + has_z));                                                 /* tolerances */
    v3d_bytes_skip(bytes, 8 * (4 + 2 * (layer_flags >> 31 & 1) + 2 * (layer_flags >> 30 & 1)) + 1); /* the extent */
    v3d_bytes_skip(bytes, 8 * v3d_bytes_integer(bytes, 4)); /* grids of the index */
}

/* Returns its type. */
static uint64_t read_field(v3d_bytes *bytes, table *into, uint64_t layer_flags, bool *is_nullable)
{
    for (int names = 0; names < 2; names++)
        v3d_bytes_skip(bytes, 2 * v3d_bytes_integer(bytes, 1));
    uint64_t type = v3d_bytes_integer(bytes, 1);
    v3d_bytes_skip(bytes, type == STRING ? 4 : 1);
    uint64_t flags = v3d_bytes_integer(bytes, 1);
    uint64_t default_size = type == STRING                     ? take_unsigned(bytes)
                            : type >= OBJECT_ID && type <= XML ? 0
                                                               : v3d_bytes_integer(bytes, 1);
    v3d_bytes_skip(bytes, flags & 4 ? default_size : 0);
    if (type == GEOMETRY)
        read_geometry_field(bytes, into, layer_flags);
    *is_nullable = flags & 1 && type != OBJECT_ID;
    return type;
}

table *v3d_geodatabase_table_read(const v3d_esri_file *file, v3d_arena *arena)
{
    v3d_bytes place = v3d_bytes_at(arena, file->records, 32, 8), index = v3d_bytes_at(arena, file->index, 4, 12);
    uint64_t offset = v3d_bytes_integer(&place, 8);
    v3d_bytes bytes = v3d_bytes_at(arena, file->records, offset, 4);
    uint64_t size = v3d_bytes_integer(&bytes, 4);
    bytes = v3d_bytes_at(arena, file->records, offset + 8, size < file->size ? size : 0);
    table *found = V3D_ZEROED(arena, table, 1);
    uint64_t layer_flags = v3d_bytes_integer(&bytes, 4), count = v3d_bytes_integer(&bytes, 2);
    for (size_t i = 0; i < count && !bytes.is_short; i++) {
        bool is_nullable;
        uint64_t type = read_field(&bytes, found, layer_flags, &is_nullable);
        found->nullable_count += is_nullable;
        bytes.is_short |= type == RASTER;
        if (i < MOST_FIELDS && found->field_count == 0) {
            found->fields[i].type = (unsigned char)type;
            found->fields[i].is_nullable = is_nullable;
            found->field_count = type == GEOMETRY ? i + 1 : 0;
        }
    }
    found->blocks = v3d_bytes_integer(&index, 4);
    v3d_bytes_skip(&index, 4);
    found->offset_size = v3d_bytes_integer(&index, 4);
    if (bytes.is_short || found->field_count == 0 || found->offset_size < 4 || found->offset_size > 6)
        return NULL;
    return memcpy(v3d_heap_zeroed(1, sizeof *found), found, sizeof *found);
}

/* Where rows were deleted, a bitmap after the offsets says which blocks of them are there. 0 if the row is not. */
static uint64_t offset_of_row(const v3d_esri_file *file, v3d_arena *arena, uint64_t row)
{
    const table *of = file->table;
    uint64_t block = row / ROWS_IN_BLOCK, end = INDEX_HEADER + of->blocks * ROWS_IN_BLOCK * of->offset_size;
    v3d_bytes trailer = v3d_bytes_at(arena, file->index, end, 4);
    if (v3d_bytes_integer(&trailer, 4) > 0 && block < 1 << 24) {
        v3d_bytes bitmap = v3d_bytes_at(arena, file->index, end + 16, block / 8 + 1);
        uint64_t before = 0;
        for (uint64_t i = 0; i <= block / 8; i++) {
            unsigned byte = (unsigned)v3d_bytes_integer(&bitmap, 1);
            before += (uint64_t)__builtin_popcount(i < block / 8 ? byte : byte & ((1U << block % 8) - 1));
        }
        row = before * ROWS_IN_BLOCK + row % ROWS_IN_BLOCK;
    }
    v3d_bytes entry = v3d_bytes_at(arena, file->index, INDEX_HEADER + row * of->offset_size, of->offset_size);
    return v3d_bytes_integer(&entry, of->offset_size);
}

/* Returns whether the geometry is not null. */
static bool reach_geometry(const table *of, v3d_bytes *row)
{
    static const unsigned char sizes[] = {2, 4, 4, 8, 0, 8, 0, 0, 0, 0, 16, 16, 0, 8, 8, 8, 10};
    const char *nulls = row->rest.at;
    v3d_bytes_skip(row, (of->nullable_count + 7) / 8);
    for (size_t i = 0, bit = 0; i < of->field_count && !row->is_short; bit += of->fields[i++].is_nullable) {
        unsigned type = of->fields[i].type;
        if (type == OBJECT_ID || (of->fields[i].is_nullable && (unsigned char)nulls[bit / 8] >> bit % 8 & 1))
            continue;
        uint64_t size = type < sizeof sizes && sizes[type] ? sizes[type] : take_unsigned(row);
        if (type == GEOMETRY)
            return true;
        v3d_bytes_skip(row, size);
    }
    return false;
}

static void read_points(const table *of, v3d_bytes *bytes, v3d_vecs *points, bool has_z)
{
    uint64_t sums[3] = {0};
    for (size_t i = 0; i < points->count; i++)
        for (int axis = 0; axis < 2; axis++)
            points->items[i].c[axis] =
                (double)(int64_t)(sums[axis] += take_signed(bytes)) / of->scale.c[axis] + of->origin.c[axis];
    for (size_t i = 0; i < points->count && has_z; i++)
        points->items[i].c[2] = (double)(int64_t)(sums[2] += take_signed(bytes)) / of->scale.c[2] + of->origin.c[2];
}

bool v3d_geodatabase_read(const v3d_esri_file *file, v3d_arena *arena, int64_t fid, v3d_multipatch *patch)
{
    enum { MULTIPATCH_M = 31, MULTIPATCH = 32, GENERAL_MULTIPATCH = 54 };
    uint64_t offset = fid > 0 ? offset_of_row(file, arena, (uint64_t)fid - 1) : 0;
    v3d_bytes bytes = v3d_bytes_at(arena, file->records, offset, offset ? 4 : 0);
    uint64_t size = v3d_bytes_integer(&bytes, 4);
    bytes = v3d_bytes_at(arena, file->records, offset + 4, size < file->size ? size : 0);
    uint64_t type = reach_geometry(file->table, &bytes) ? take_unsigned(&bytes) : 0, points = take_unsigned(&bytes);
    take_unsigned(&bytes); /* its size when unpacked */
    uint64_t parts = take_unsigned(&bytes), kind = type & 0xFF, end = 0;
    if ((kind != MULTIPATCH_M && kind != MULTIPATCH && kind != GENERAL_MULTIPATCH) || parts == 0 ||
        parts > v3d_span_size(bytes.rest) || points > v3d_span_size(bytes.rest))
        return false;
    for (int bound = 0; bound < 4; bound++)
        take_unsigned(&bytes);
    for (uint64_t i = 1; i <= parts; i++)
        V3D_PUSH(arena, patch->part_ends) = (uint32_t)(i < parts ? end += take_unsigned(&bytes) : points);
    for (uint64_t i = 0; i < parts; i++)
        V3D_PUSH(arena, patch->part_types) = (uint32_t)take_unsigned(&bytes) & 0xF;
    patch->points = (v3d_vecs){V3D_ZEROED(arena, v3d_vec, points), points, points};
    read_points(file->table, &bytes, &patch->points, kind != GENERAL_MULTIPATCH || type >> 31 & 1);
    return !bytes.is_short;
}
