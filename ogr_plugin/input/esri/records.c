/* Both formats have a file of records, and one with the place of each. This also reads the shapefile's. */
#include "formats/mesh/binary.h"
#include "input/esri/multipatch.h"

static bool read_shape(const v3d_esri_file *file, v3d_arena *arena, int64_t fid, v3d_multipatch *patch)
{
    enum { HEADER = 100, MULTIPATCH = 31 };
    v3d_span entry = v3d_bytes_at(arena, file->index, HEADER + 8 * (uint64_t)fid, 8).rest;
    uint64_t size = v3d_span_size(entry) == 8 ? 2 * v3d_binary_bits(entry.at + 4, 4, true) : 0;
    if (size == 0 || size > file->size)
        return false;
    v3d_bytes bytes = v3d_bytes_at(arena, file->records, 2 * v3d_binary_bits(entry.at, 4, true) + 8, size);
    uint64_t type = v3d_bytes_integer(&bytes, 4);
    v3d_bytes_skip(&bytes, 4 * sizeof(double));
    uint64_t parts = v3d_bytes_integer(&bytes, 4), points = v3d_bytes_integer(&bytes, 4);
    if (type != MULTIPATCH || parts == 0 || 8 * parts + 24 * points > size)
        return false;
    v3d_bytes_skip(&bytes, 4);
    for (uint64_t i = 1; i <= parts; i++)
        V3D_PUSH(arena, patch->part_ends) = (uint32_t)(i < parts ? v3d_bytes_integer(&bytes, 4) : points);
    for (uint64_t i = 0; i < parts; i++)
        V3D_PUSH(arena, patch->part_types) = (uint32_t)v3d_bytes_integer(&bytes, 4) & 0xF;
    for (uint64_t i = 0; i < points; i++) {
        double x = v3d_bytes_double(&bytes);
        V3D_PUSH(arena, patch->points) = v3d_vec_make(x, v3d_bytes_double(&bytes), 0);
    }
    v3d_bytes_skip(&bytes, 2 * sizeof(double));
    for (uint64_t i = 0; i < points; i++)
        patch->points.items[i].c[2] = v3d_bytes_double(&bytes);
    return !bytes.is_short;
}

v3d_multipatch *v3d_esri_file_read(v3d_esri_file *file, v3d_arena *arena, int64_t fid)
{
    v3d_multipatch *patch = V3D_ZEROED(arena, v3d_multipatch, 1);
    if (!file || fid < 0 || !(file->table ? v3d_geodatabase_read : read_shape)(file, arena, fid, patch))
        return NULL;
    for (size_t i = 0; i < patch->part_ends.count; i++)
        if (patch->part_ends.items[i] > patch->points.count ||
            (i > 0 && patch->part_ends.items[i] < patch->part_ends.items[i - 1]))
            return NULL;
    return patch;
}

typedef struct opening {
    v3d_esri_file *file;
    v3d_arena arena;
} opening;

static void read_table(void *data)
{
    opening *job = data;
    job->file->table = v3d_geodatabase_table_read(job->file, &job->arena);
}

v3d_esri_file *v3d_esri_file_open(const char *path)
{
    v3d_esri_file *file = v3d_heap_zeroed(1, sizeof *file);
    bool is_shapefile = EQUAL(v3d_path_extension(path), "shp");
    file->records = VSIFOpenL(path, "rb");
    file->index = VSIFOpenL(v3d_path_with_extension(path, is_shapefile ? "shx" : "gdbtablx").text, "rb");
    if (!file->index && is_shapefile)
        file->index = VSIFOpenL(v3d_path_with_extension(path, "SHX").text, "rb");
    if (file->records && file->index && VSIFSeekL(file->records, 0, SEEK_END) == 0)
        file->size = VSIFTellL(file->records);
    opening job = {file};
    if (file->size > 0 && !is_shapefile)
        v3d_arena_try(&job.arena, NULL, read_table, &job);
    v3d_arena_free(&job.arena);
    if (file->size > 0 && (is_shapefile || file->table))
        return file;
    v3d_esri_file_close(file);
    return NULL;
}

void v3d_esri_file_close(v3d_esri_file *file)
{
    if (!file)
        return;
    if (file->records)
        VSIFCloseL(file->records);
    if (file->index)
        VSIFCloseL(file->index);
    free(file->table);
    free(file);
}
