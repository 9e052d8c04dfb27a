#include "input/site/netcdf.h"

enum { TAG = 4, MOST_DIMENSIONS = 1 << 20 };

typedef struct header {
    VSILFILE *file;
    size_t count_size, offset_size; /* in bytes, by the version */
    bool is_short;
    double *dimensions; /* their lengths, which is 0 for that of the records */
    uint64_t dimension_count;
    double fixed_end, record_end; /* of the fixed variables, and of the first record */
    double record_size;
    uint64_t record_variables;
} header;

static uint64_t read_integer(header *it, size_t size)
{
    unsigned char bytes[8];
    uint64_t value = 0;
    it->is_short |= VSIFReadL(bytes, 1, size, it->file) != size;
    for (size_t i = 0; i < size && !it->is_short; i++)
        value = value << 8 | bytes[i];
    return value;
}

static uint64_t read_count(header *it)
{
    return read_integer(it, it->count_size);
}

/* A list starts with a tag for its kind. */
static uint64_t read_list(header *it)
{
    read_integer(it, TAG);
    return read_count(it);
}

static double read_size_of_type(header *it)
{
    static const double sizes[] = {0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
    uint64_t type = read_integer(it, TAG);
    return type < V3D_COUNT(sizes) ? sizes[type] : 0;
}

static double padded(double size)
{
    return 4 * ceil(size / 4);
}

static void skip_values(header *it, double size_of_each)
{
    double size = fmin(padded((double)read_count(it) * size_of_each), 1e18);
    it->is_short |= VSIFSeekL(it->file, VSIFTellL(it->file) + (vsi_l_offset)size, SEEK_SET) != 0;
}

static void skip_name(header *it)
{
    skip_values(it, 1);
}

static void skip_attributes(header *it)
{
    for (uint64_t left = read_list(it); left > 0 && !it->is_short; left--) {
        skip_name(it);
        skip_values(it, read_size_of_type(it));
    }
}

static void read_dimensions(header *it)
{
    uint64_t count = read_list(it);
    it->dimension_count = V3D_MIN(count, MOST_DIMENSIONS);
    it->dimensions = v3d_heap_zeroed((size_t)it->dimension_count + 1, sizeof *it->dimensions);
    for (uint64_t i = 0; i < count && !it->is_short; i++) {
        skip_name(it);
        it->dimensions[V3D_MIN(i, it->dimension_count)] = (double)read_count(it);
    }
}

static void read_variable(header *it)
{
    double size = 1;
    bool has_records = false;
    skip_name(it);
    for (uint64_t left = read_count(it); left > 0 && !it->is_short; left--) {
        uint64_t id = read_count(it);
        double length = id < it->dimension_count ? it->dimensions[id] : 1;
        has_records |= length == 0;
        size *= fmax(length, 1);
    }
    skip_attributes(it);
    size *= read_size_of_type(it);
    read_count(it); /* the size again, which overflows for a large variable */
    double end = (double)read_integer(it, it->offset_size) + size;
    if (!has_records) {
        it->fixed_end = fmax(it->fixed_end, end);
        return;
    }
    it->record_end = fmax(it->record_end, end);
    it->record_size = it->record_variables++ == 0 ? size : padded(it->record_size) + padded(size); /* one is unpadded */
}

double v3d_netcdf_length(VSILFILE *file)
{
    unsigned char magic[4];
    if (VSIFReadL(magic, 1, sizeof magic, file) != sizeof magic || memcmp(magic, "CDF", 3) != 0 ||
        (magic[3] != 1 && magic[3] != 2 && magic[3] != 5))
        return 0;
    header it = {.file = file, .count_size = magic[3] == 5 ? 8 : 4, .offset_size = magic[3] == 1 ? 4 : 8};
    uint64_t records = read_count(&it), uncounted = it.count_size == 8 ? UINT64_MAX : UINT32_MAX;
    read_dimensions(&it);
    skip_attributes(&it);
    for (uint64_t left = read_list(&it); left > 0 && !it.is_short; left--)
        read_variable(&it);
    free(it.dimensions);
    if (it.is_short)
        return INFINITY;
    if (records == 0 || records == uncounted)
        return it.fixed_end;
    return fmax(it.fixed_end, it.record_end + (double)(records - 1) * it.record_size);
}
