/*
 * GeoPackage, SpatiaLite and plain SQLite. GDAL delivers only the columns that the database registers as geometry, so
 * the blobs of all others are looked at here. These also know how many geometries and keys a table has.
 */
#include "formats/mesh/binary.h"
#include "input/losses/losses.h"

/* Of a blob. The longest header, a GeoPackage's, has 72 bytes, and the start of its WKB 9. */
enum { SNIFFED_BYTES = 81 };

/* A column is taken to hold something else if so many of its first values do. */
enum { SAMPLE = 100 };

static v3d_phrase quoted(const char *name, char quote)
{
    v3d_phrase made = {{quote}};
    size_t length = 1;
    for (; *name && length < sizeof made.text / 8; name++) {
        made.text[length++] = *name;
        if (*name == quote)
            made.text[length++] = quote;
    }
    made.text[length] = quote;
    return made;
}

/* Calls `take` with each row until it returns false. It must not allocate in an arena. */
static void select_rows(GDALDatasetH file, v3d_phrase query, bool (*take)(void *data, OGRFeatureH row), void *data)
{
    CPLPushErrorHandler(CPLQuietErrorHandler);
    OGRLayerH result = GDALDatasetExecuteSQL(file, query.text, NULL, NULL);
    OGRFeatureH row;
    for (bool goes_on = result; goes_on && (row = OGR_L_GetNextFeature(result)); OGR_F_Destroy(row))
        goes_on = take(data, row);
    if (result)
        GDALDatasetReleaseResultSet(file, result);
    CPLPopErrorHandler();
    CPLErrorReset();
}

static bool take_number(void *number, OGRFeatureH row)
{
    *(GIntBig *)number = OGR_F_GetFieldAsInteger64(row, 0);
    return false;
}

/* 0 if there is none. It is asked for as text, since GDAL may take a large number for a small one. */
static GIntBig select_number(GDALDatasetH file, const char *value, v3d_phrase rows)
{
    GIntBig number = 0;
    select_rows(file, v3d_say("SELECT (%s) || '' AS a FROM %s", value, rows.text), take_number, &number);
    return number;
}

bool v3d_key_is_row_number(GDALDatasetH file, OGRLayerH table)
{
    v3d_phrase name = quoted(OGR_L_GetName(table), '\'');
    return select_number(file, "count(*)",
                         v3d_say("pragma_table_info(%s) WHERE pk > 0 AND name = %s AND NOT EXISTS "
                                 "(SELECT 1 FROM pragma_index_list(%s) WHERE origin = 'pk')",
                                 name.text, quoted(OGR_L_GetFIDColumn(table), '\'').text, name.text)) > 0;
}

GIntBig v3d_spare_fid(GDALDatasetH file, OGRLayerH table)
{
    v3d_phrase name = quoted(OGR_L_GetName(table), '"'), key = quoted(OGR_L_GetFIDColumn(table), '"');
    bool may_lack_keys =
        *OGR_L_GetFIDColumn(table) &&
        select_number(file, "count(*)",
                      v3d_say("pragma_index_list(%s) WHERE origin = 'pk'", quoted(OGR_L_GetName(table), '\'').text));
    if (!may_lack_keys || !select_number(file, "count(*)", v3d_say("%s WHERE %s IS NULL", name.text, key.text)))
        return 0;
    GIntBig largest = select_number(file, v3d_say("max(%s)", key.text).text, name);
    return largest > 0 && largest < INT64_MAX / 2 ? largest + 1 : 1;
}

uint64_t v3d_count_damaged(GDALDatasetH file, OGRLayerH table, uint64_t nulls)
{
    OGRFeatureDefnH fields = OGR_L_GetLayerDefn(table);
    v3d_phrase name = quoted(OGR_L_GetName(table), '"');
    for (int i = 0; i < OGR_FD_GetGeomFieldCount(fields) && nulls > 0; i++) {
        v3d_phrase column = quoted(OGR_GFld_GetNameRef(OGR_FD_GetGeomFieldDefn(fields, i)), '"');
        v3d_phrase rows = v3d_say("%s WHERE ifnull(length(%s.%s), 0) = 0", name.text, name.text, column.text);
        GIntBig one_more = select_number(file, "count(*) + 1", rows); /* 0 where the layer is not named as its table */
        nulls -= one_more > 0 ? V3D_MIN(nulls, (uint64_t)one_more - 1) : nulls;
    }
    return nulls;
}

/* ---- Columns that GDAL does not deliver ---- */

/* The type of a blob in the form of GeoPackage, SpatiaLite or WKB; else wkbUnknown. */
static OGRwkbGeometryType type_of_blob(const char *blob, size_t size)
{
    enum { SPATIALITE_MARK_AT = 38, SPATIALITE_MARK = 0x7C, WKB_START = 9 };
    static const size_t header_sizes[8] = {8, 40, 56, 56, 72}; /* by the kind of envelope */
    if (size > SPATIALITE_MARK_AT + 4 && blob[0] == 0 && blob[SPATIALITE_MARK_AT] == SPATIALITE_MARK)
        return v3d_flat_type_of(v3d_binary_bits(blob + SPATIALITE_MARK_AT + 1, 4, blob[1] == 0) % 1000000);
    size_t header = size > 3 && STARTS_WITH(blob, "GP") ? header_sizes[blob[3] >> 1 & 7] : 0;
    if (size < header + WKB_START || (blob[header] != wkbXDR && blob[header] != wkbNDR))
        return wkbUnknown;
    return v3d_flat_type_of(v3d_binary_bits(blob + header + 1, 4, blob[header] == wkbXDR));
}

typedef struct sniffing {
    const v3d_watch *watch;
    size_t values;
    bool has_geometry, has_faces;
} sniffing;

static bool take_blob(void *data, OGRFeatureH row)
{
    sniffing *job = data;
    const char *digits = OGR_F_GetFieldAsString(row, 0);
    char blob[SNIFFED_BYTES + 1] = {0};
    size_t size = v3d_from_hexadecimal((v3d_span){digits, strchr(digits, '\0')}, blob, SNIFFED_BYTES);
    OGRwkbGeometryType type = type_of_blob(blob, size);
    job->has_geometry |= type != wkbUnknown;
    job->has_faces = v3d_type_may_have_faces(type);
    return !job->has_faces && (job->has_geometry || ++job->values < SAMPLE) && !v3d_is_cancelled((void *)job->watch);
}

static bool holds_faces(const v3d_audit *audit, const char *table, const char *column)
{
    sniffing job = {audit->watch};
    v3d_phrase name = quoted(column, '"');
    select_rows(audit->handle,
                v3d_say("SELECT hex(substr(%s, 1, %d)) AS a FROM %s WHERE %s IS NOT NULL", name.text, SNIFFED_BYTES,
                        quoted(table, '"').text, name.text),
                take_blob, &job);
    return job.has_faces;
}

/* A table with several registered columns may be a layer for each, named as "table (column)". */
static bool is_delivered(GDALDatasetH file, const char *table, const char *column)
{
    for (int i = 0; i < GDALDatasetGetLayerCount(file); i++) {
        OGRLayerH layer = GDALDatasetGetLayer(file, i);
        const char *name = layer ? OGR_L_GetName(layer) : "";
        if (!STARTS_WITH_CI(name, table) || (name[strlen(table)] && !strchr(name + strlen(table), '(')))
            continue;
        OGRFeatureDefnH fields = OGR_L_GetLayerDefn(layer);
        for (int k = 0; k < OGR_FD_GetGeomFieldCount(fields); k++)
            if (EQUAL(OGR_GFld_GetNameRef(OGR_FD_GetGeomFieldDefn(fields, k)), column))
                return true;
    }
    return false;
}

static bool take_texts(void *texts, OGRFeatureH row)
{
    for (int i = 0; i < OGR_F_GetFieldCount(row); i++)
        v3d_strings_add(texts, OGR_F_GetFieldAsString(row, i));
    return true;
}

static const char **select_texts(const v3d_audit *audit, v3d_phrase query)
{
    v3d_strings texts = {0};
    select_rows(audit->handle, query, take_texts, &texts);
    return v3d_strings_keep(audit->arena, &texts);
}

/* A view that is a layer, has this column, and names the table in its statement; or NULL. */
static const char *view_of(const v3d_audit *audit, const char *table, const char *column)
{
    const char **views =
        select_texts(audit, v3d_say("SELECT name || '' AS a FROM sqlite_master WHERE type = 'view' AND "
                                    "lower(sql) || ' ' GLOB '*[^a-z0-9_]' || lower(%s) || '[^a-z0-9_]*'",
                                    quoted(table, '\'').text));
    while (*views && !is_delivered(audit->handle, *views, column))
        views++;
    return *views;
}

static void audit_column(v3d_audit *audit, const char *table, const char *column)
{
    if (!v3d_audit_wants(audit, table) || is_delivered(audit->handle, table, column) ||
        !holds_faces(audit, table, column))
        return;
    const char *view = view_of(audit, table, column);
    const char *place = v3d_format(audit->arena, "table '%.200s', column '%.200s'", table, column);
    if (view)
        v3d_notify(audit->arena, audit->notices, V3D_WARNING, 0, "%s%s: only what the view '%.200s' shows is checked",
                   audit->prefix, place, view);
    else
        v3d_audit_add(audit, place,
                      "GDAL does not deliver its geometry, which is not registered as that of a layer; register it, "
                      "or check it with SQL or --sql, as SELECT CAST(%.200s AS BLOB) FROM %.200s WHERE %.200s NOT NULL",
                      column, table, column);
}

static void count_nulls(void *count, int layer, OGRFeatureH feature)
{
    (void)layer;
    for (int i = 0; i < OGR_F_GetGeomFieldCount(feature); i++)
        *(uint64_t *)count += OGR_F_GetGeomFieldRef(feature, i) == NULL;
}

/* GDAL only warns of these. Plain SQLite has no such list, so nothing is selected there. */
static void find_missing_tables(v3d_audit *audit)
{
    const char **names = select_texts(
        audit, v3d_say("SELECT table_name || '' AS a FROM gpkg_contents WHERE lower(data_type) = 'features' "
                       "AND lower(table_name) NOT IN "
                       "(SELECT lower(name) FROM sqlite_master WHERE type IN ('table', 'view'))"));
    for (; *names; names++)
        if (v3d_audit_wants(audit, *names))
            v3d_audit_add(audit, v3d_format(audit->arena, "layer '%.200s'", *names),
                          "the GeoPackage lists it, but its table is missing");
}

/* Those in which an R-tree, which is a virtual table, keeps its data. */
#define TABLES_OF_INDEXES                              \
    "SELECT v.name || s.suffix FROM sqlite_master v, " \
    "(SELECT '_node' AS suffix UNION SELECT '_rowid' UNION SELECT '_parent') s WHERE v.sql LIKE 'CREATE VIRTUAL%%'"

/* A statement says for itself which columns it wants. */
void v3d_audit_tables(v3d_audit *audit)
{
    if (audit->has_statement || !v3d_audit_handle(audit))
        return;
    find_missing_tables(audit);
    const char **names = select_texts(
        audit, v3d_say("SELECT t.name || '' AS a, c.name || '' AS b FROM sqlite_master t, pragma_table_info(t.name) c "
                       "WHERE t.type = 'table' AND t.sql NOT LIKE 'CREATE VIRTUAL%%' AND t.name NOT GLOB 'sqlite_*' "
                       "AND t.name NOT IN (" TABLES_OF_INDEXES ") "
                       "AND upper(substr(c.type, 1, 4)) NOT IN ('TEXT', 'VARC', 'INTE', 'INT', 'BIGI', 'MEDI', 'SMAL', "
                       "'TINY', 'BOOL', 'REAL', 'FLOA', 'DOUB', 'NUME', 'DATE', 'TIME', 'POIN', 'LINE')"));
    for (; names[0] && names[1]; names += 2)
        audit_column(audit, names[0], names[1]);
}

/* Where a layer is read as it stands, its pass does this counting at no cost. */
void v3d_audit_sqlite(v3d_audit *audit)
{
    v3d_audit_tables(audit);
    if (!audit->is_indirect || !v3d_audit_handle(audit))
        return;
    for (int i = 0; i < GDALDatasetGetLayerCount(audit->handle); i++) {
        OGRLayerH layer = GDALDatasetGetLayer(audit->handle, i);
        if (!layer || !v3d_audit_wants(audit, OGR_L_GetName(layer)))
            continue;
        uint64_t nulls = 0;
        v3d_audit_layer(audit, i, count_nulls, &nulls);
        uint64_t damaged = v3d_count_damaged(audit->handle, layer, nulls);
        if (damaged > 0)
            v3d_audit_add(audit, v3d_format(audit->arena, "layer '%.200s'", OGR_L_GetName(layer)),
                          V3D_DAMAGED_GEOMETRIES, v3d_grouped(damaged).text);
    }
}
