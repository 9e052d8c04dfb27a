/* Esri's formats spread a layer over several files. Where those disagree, GDAL delivers what the shortest has. */
#include "formats/mesh/binary.h"
#include "input/esri/multipatch.h"
#include "input/losses/losses.h"

/* Returns whether the file has so many bytes there. */
static bool read_at(VSILFILE *file, uint64_t offset, char *bytes, size_t size)
{
    return file && VSIFSeekL(file, offset, SEEK_SET) == 0 && VSIFReadL(bytes, 1, size, file) == size;
}

/* Calls `work` for each layer that is wanted, with the path of its records. */
static void audit_layers(v3d_audit *audit, void (*work)(v3d_audit *audit, int index, const char *path))
{
    for (int i = 0; v3d_audit_handle(audit) && i < GDALDatasetGetLayerCount(audit->handle); i++) {
        OGRLayerH layer = GDALDatasetGetLayer(audit->handle, i);
        if (!layer || !v3d_audit_wants(audit, OGR_L_GetName(layer)))
            continue;
        OGRwkbGeometryType type = wkbFlatten(OGR_L_GetGeomType(layer));
        if (type != wkbUnknown && !v3d_type_may_have_faces(type))
            continue;
        const char *path = v3d_esri_layer_find(audit->arena, audit->handle, layer).path;
        if (path)
            work(audit, i, path);
    }
}

/* ---- Shapefiles. Their offsets and lengths are big-endian, and count pairs of bytes ---- */

enum { SHAPE_HEADER = 100, LENGTH_AT = 24, TYPE_AT = 32, ENTRY = 8 };

typedef struct shape_counts {
    uint64_t indexed, unindexed;
    uint64_t blank, repeated; /* among the indexed */
} shape_counts;

typedef struct places {
    uint32_t *items;
    size_t count, room;
} places;

static int compare_offsets(const void *left, const void *right)
{
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

/* Frees them. */
static uint64_t count_repeated(places *all)
{
    uint64_t repeated = 0;
    if (all->count > 1)
        qsort(all->items, all->count, sizeof *all->items, compare_offsets);
    for (size_t i = 1; i < all->count; i++)
        repeated += all->items[i] == all->items[i - 1];
    free(all->items);
    return repeated;
}

/* A null shape is just its type, which is 0. So a record that was overwritten with zeros passes for one. */
static void inspect_record(const v3d_esri_file *file, const char *entry, shape_counts *counts, places *all)
{
    enum { SMALLEST_FACE = 112 };
    uint64_t offset = v3d_binary_bits(entry, 4, true);
    char type[4];
    if (2 * v3d_binary_bits(entry + 4, 4, true) < SMALLEST_FACE)
        return;
    counts->blank += read_at(file->records, 2 * offset + ENTRY, type, 4) && v3d_binary_bits(type, 4, false) == 0;
    if (all->count == all->room)
        all->items = v3d_heap_resize(all->items, all->room = 2 * all->room + 1024, sizeof *all->items);
    all->items[all->count++] = (uint32_t)offset;
}

/* An editor may leave the old record of a shape behind, but that has the number of one in the index. */
static shape_counts count_shapes(const v3d_esri_file *file)
{
    shape_counts counts = {0};
    char header[SHAPE_HEADER], entry[ENTRY + 4];
    if (!read_at(file->index, 0, header, sizeof header))
        return counts;
    uint64_t length = 2 * v3d_binary_bits(header + LENGTH_AT, 4, true), end = SHAPE_HEADER;
    places all = {0};
    for (; SHAPE_HEADER + ENTRY * (counts.indexed + 1) <= length && VSIFReadL(entry, ENTRY, 1, file->index) == 1;
         counts.indexed++) {
        inspect_record(file, entry, &counts, &all);
        end = V3D_MAX(end, ENTRY + 2 * (v3d_binary_bits(entry, 4, true) + v3d_binary_bits(entry + 4, 4, true)));
    }
    counts.repeated = count_repeated(&all);
    while (end < file->size && read_at(file->records, end, entry, sizeof entry)) {
        bool is_shape = memcmp(entry + ENTRY, header + TYPE_AT, 4) == 0;
        uint64_t size = 2 * v3d_binary_bits(entry + 4, 4, true);
        if (size == 0 || (!is_shape && v3d_binary_bits(entry + ENTRY, 4, false) != 0))
            break;
        counts.unindexed += is_shape && v3d_binary_bits(entry, 4, true) > counts.indexed;
        end += ENTRY + size;
    }
    return counts;
}

/* Returns whether the shapefile has a table. */
static bool count_rows(const char *path, uint64_t *rows)
{
    char header[8];
    VSILFILE *table = VSIFOpenL(v3d_path_with_extension(path, "dbf").text, "rb");
    table = table ? table : VSIFOpenL(v3d_path_with_extension(path, "DBF").text, "rb");
    bool has_header = read_at(table, 0, header, sizeof header);
    if (table)
        VSIFCloseL(table);
    *rows = has_header ? v3d_binary_bits(header + 4, 4, false) : 0;
    return has_header;
}

static void count_feature(void *count, int layer, OGRFeatureH feature)
{
    (void)layer, (void)feature;
    ++*(uint64_t *)count;
}

static void audit_shapefile(v3d_audit *audit, int index, const char *path)
{
    v3d_esri_file *file = v3d_esri_file_open(path);
    if (!file)
        return;
    shape_counts shapes = count_shapes(file);
    v3d_esri_file_close(file);
    uint64_t rows, delivered = 0;
    const char *place = v3d_format(audit->arena, "layer '%.200s'", v3d_path_stem(path).text);
    if (shapes.blank > 0)
        v3d_audit_add(audit, place, "its .shp is blank where its .shx has %s of its %s shapes, and GDAL delivers null",
                      v3d_grouped(shapes.blank).text, v3d_grouped(shapes.indexed).text);
    if (shapes.repeated > 0)
        v3d_audit_add(audit, place, "its .shx gives %s of its %s rows the shape of another, so their own is not read",
                      v3d_grouped(shapes.repeated).text, v3d_grouped(shapes.indexed).text);
    if (shapes.unindexed > 0)
        v3d_audit_add(audit, place, "its .shx lists only %s of the %s shapes in its .shp, and GDAL drops the others",
                      v3d_grouped(shapes.indexed).text, v3d_grouped(shapes.indexed + shapes.unindexed).text);
    if (shapes.unindexed > 0 || !count_rows(path, &rows) || rows == shapes.indexed)
        return;
    v3d_audit_layer(audit, index, count_feature, &delivered); /* without a table that it can read, GDAL delivers all */
    if (delivered < shapes.indexed && rows < shapes.indexed)
        v3d_audit_add(audit, place, "its .dbf has rows for only %s of its %s shapes, and GDAL drops the others",
                      v3d_grouped(rows).text, v3d_grouped(shapes.indexed).text);
    else if (rows > shapes.indexed &&
             OGR_FD_GetFieldCount(OGR_L_GetLayerDefn(GDALDatasetGetLayer(audit->handle, index))))
        v3d_audit_add(audit, place, "its .shp has shapes for only %s of the %s rows in its .dbf",
                      v3d_grouped(shapes.indexed).text, v3d_grouped(rows).text);
}

void v3d_audit_shapefiles(v3d_audit *audit)
{
    audit_layers(audit, audit_shapefile);
}

/* ---- File geodatabases ---- */

/* The index has an offset for each row, which is zero if that was deleted. Returns whether it can be read. */
static bool count_offsets(VSILFILE *index, uint64_t *count)
{
    enum { HEADER = 16, ROWS_IN_BLOCK = 1024, WIDEST = 6 };
    char block[ROWS_IN_BLOCK * WIDEST];
    if (!read_at(index, 0, block, HEADER))
        return false;
    uint64_t blocks = v3d_binary_bits(block + 4, 4, false), width = v3d_binary_bits(block + 12, 4, false);
    if (width == 0 || width > WIDEST)
        return false;
    for (size_t rows; blocks-- > 0 && (rows = VSIFReadL(block, width, ROWS_IN_BLOCK, index)) > 0;)
        for (size_t i = 0; i < rows; i++)
            *count += v3d_binary_bits(block + i * width, width, false) != 0;
    return true;
}

static void audit_table(v3d_audit *audit, int index, const char *path)
{
    OGRLayerH layer = GDALDatasetGetLayer(audit->handle, index);
    VSILFILE *offsets = VSIFOpenL(v3d_path_with_extension(path, "gdbtablx").text, "rb");
    uint64_t indexed = 0;
    bool is_counted = count_offsets(offsets, &indexed);
    if (offsets)
        VSIFCloseL(offsets);
    GIntBig stated = is_counted ? OGR_L_GetFeatureCount(layer, FALSE) : 0; /* which is that in the table's header */
    if (stated > (GIntBig)indexed)
        v3d_audit_add(audit, v3d_format(audit->arena, "layer '%.200s'", OGR_L_GetName(layer)),
                      "its index lists only %s of its %s rows, and GDAL drops the others", v3d_grouped(indexed).text,
                      v3d_grouped((uint64_t)stated).text);
}

static bool is_class_with_faces(const char *definition)
{
    return strstr(definition, "DEFeatureClassInfo") &&
           (strstr(definition, ">esriGeometryPolygon<") || strstr(definition, ">esriGeometryMultiPatch<"));
}

/* The geodatabase lists its feature classes, and GDAL passes over one whose table is gone. */
static void audit_classes(v3d_audit *audit)
{
    v3d_strings missing = {0};
    CPLPushErrorHandler(CPLQuietErrorHandler);
    OGRLayerH items = GDALDatasetGetLayerByName(audit->handle, "GDB_Items");
    int name = items ? OGR_FD_GetFieldIndex(OGR_L_GetLayerDefn(items), "Name") : -1;
    int definition = items ? OGR_FD_GetFieldIndex(OGR_L_GetLayerDefn(items), "Definition") : -1;
    for (OGRFeatureH item; name >= 0 && definition >= 0 && (item = OGR_L_GetNextFeature(items)); OGR_F_Destroy(item)) {
        if (!is_class_with_faces(OGR_F_GetFieldAsString(item, definition)))
            continue;
        const char *own = OGR_F_GetFieldAsString(item, name);
        if (v3d_audit_wants(audit, own) && !GDALDatasetGetLayerByName(audit->handle, own))
            v3d_strings_add(&missing, own);
    }
    if (items)
        OGR_L_ResetReading(items);
    CPLPopErrorHandler();
    CPLErrorReset();
    for (const char **at = v3d_strings_keep(audit->arena, &missing); *at; at++)
        v3d_audit_add(audit, v3d_format(audit->arena, "layer '%.200s'", *at),
                      "the geodatabase lists it, but its table is missing or cannot be read");
}

void v3d_audit_geodatabase(v3d_audit *audit)
{
    size_t losses_before = audit->losses->count;
    for (const char **name = v3d_keep_list(audit->arena, VSIReadDir(audit->path)); *name; name++)
        if (v3d_has_suffix(*name, ".cdf") || v3d_has_suffix(*name, ".sdc"))
            v3d_audit_add(audit, *name, "GDAL does not read a compressed table; uncompress the geodatabase in ArcGIS");
    if (audit->losses->count == losses_before && v3d_audit_handle(audit))
        audit_classes(audit);
    audit_layers(audit, audit_table);
}
