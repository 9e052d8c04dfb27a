/*
 * The tables behind a connection. A view, a statement or a partitioned table reads others, and one server has many
 * addresses, so PostgreSQL is asked itself: a transaction holds a lock on each table that it has begun to read. Of
 * other databases only the names of the layers are compared.
 */
#include "input/backing/backing.h"
#include "input/gdal/statements.h"

typedef struct v3d_connection {
    v3d_named_dataset named;
    v3d_strings texts, open_options;
    bool is_asked;
    struct v3d_connection *next;
} v3d_connection;

/* With the number of a relation after it, this names a table among those of all running servers. */
#define DATABASE_KEY "extract(epoch FROM pg_postmaster_start_time()) || ' ' || current_database() || ' ' || "

static const char *kept(v3d_connection *connection, const char *text)
{
    return text ? v3d_strings_add(&connection->texts, text) : NULL;
}

void v3d_backing_add_connection(v3d_backing *backing, v3d_named_dataset named)
{
    v3d_connection *added = v3d_heap_zeroed(1, sizeof *added);
    v3d_strings_add_all(&added->open_options, named.open_options);
    added->named = (v3d_named_dataset){kept(added, named.name), kept(added, named.layer), kept(added, named.sql),
                                       kept(added, named.dialect), v3d_strings_view(&added->open_options)};
    added->next = backing->connections;
    backing->connections = added;
}

void v3d_backing_free_connections(v3d_backing *backing)
{
    for (v3d_connection *at = backing->connections, *next; at; at = next) {
        next = at->next;
        v3d_strings_free(&at->texts);
        v3d_strings_free(&at->open_options);
        free(at);
    }
    v3d_strings_free(&backing->tables);
}

static const char *driver_of(GDALDatasetH database)
{
    return GDALGetDriverShortName(GDALGetDatasetDriver(database));
}

static bool is_postgresql(GDALDatasetH database)
{
    return EQUAL(driver_of(database), "PostgreSQL");
}

/* Adds the first value of each row. */
static void select_into(v3d_strings *values, GDALDatasetH database, const char *statement)
{
    OGRLayerH result = GDALDatasetExecuteSQL(database, statement, NULL, NULL);
    if (!result)
        return;
    for (OGRFeatureH row; (row = OGR_L_GetNextFeature(result)); OGR_F_Destroy(row))
        v3d_strings_add(values, OGR_F_GetFieldAsString(row, 0));
    GDALDatasetReleaseResultSet(database, result);
}

/* ---- What is read ---- */

/* With the tables above them, since a partition goes when its table does. */
static void add_locked_tables(v3d_backing *backing, GDALDatasetH database)
{
    select_into(&backing->tables, database,
                "SELECT " DATABASE_KEY "id FROM (WITH RECURSIVE held(id) AS ("
                "SELECT relation FROM pg_locks WHERE pid = pg_backend_pid() AND relation IS NOT NULL UNION "
                "SELECT inhparent FROM pg_inherits JOIN held ON inhrelid = id) SELECT id FROM held) AS tables");
}

static void ask_of_layer(v3d_backing *backing, GDALDatasetH database, OGRLayerH layer)
{
    if (!is_postgresql(database)) {
        v3d_strings_add(&backing->tables, v3d_say("%s %s", driver_of(database), OGR_L_GetName(layer)).text);
        return;
    }
    GDALDatasetStartTransaction(database, FALSE);
    OGR_L_SetAttributeFilter(layer, "1 = 0");
    OGR_F_Destroy(OGR_L_GetNextFeature(layer));
    OGR_L_ResetReading(layer);
    add_locked_tables(backing, database);
    GDALDatasetRollbackTransaction(database);
}

/* The statement is planned, and not run. */
static void ask_of_statement(v3d_backing *backing, GDALDatasetH database, const char *statement)
{
    size_t size = strlen(statement) + sizeof "EXPLAIN ";
    char *explained = v3d_heap_zeroed(size, 1);
    snprintf(explained, size, "EXPLAIN %s", statement);
    v3d_strings plan = {0};
    GDALDatasetStartTransaction(database, FALSE);
    select_into(&plan, database, "SET TRANSACTION READ ONLY");
    select_into(&plan, database, explained);
    add_locked_tables(backing, database);
    GDALDatasetRollbackTransaction(database);
    v3d_strings_free(&plan);
    free(explained);
}

static void ask_of_database(v3d_backing *backing, GDALDatasetH database, v3d_named_dataset read)
{
    bool is_gdals_sql = read.dialect && (strstr(read.dialect, "SQL") || strstr(read.dialect, "sql")) &&
                        !EQUAL(read.dialect, "PostgreSQL");
    OGRLayerH named = read.layer && !read.sql ? GDALDatasetGetLayerByName(database, read.layer) : NULL;
    if (named) {
        ask_of_layer(backing, database, named);
    } else if (read.sql && v3d_sql_only_reads(read.sql) && !is_gdals_sql && is_postgresql(database)) {
        ask_of_statement(backing, database, read.sql);
    } else {
        for (int i = 0; i < GDALDatasetGetLayerCount(database); i++) {
            OGRLayerH layer = GDALDatasetGetLayer(database, i);
            if (!read.sql || v3d_sql_mentions(read.sql, OGR_L_GetName(layer)))
                ask_of_layer(backing, database, layer);
        }
    }
}

/* One that cannot be opened here is not read either. */
static void ask_connections(v3d_backing *backing, const v3d_watch *watch)
{
    for (v3d_connection *at = backing->connections; at; at = at->next) {
        if (at->is_asked)
            continue;
        at->is_asked = true;
        GDALDatasetH database = v3d_open_watched_dataset(at->named.name, GDAL_OF_VECTOR | GDAL_OF_READONLY, NULL,
                                                         at->named.open_options, watch);
        v3d_canceller *canceller = v3d_canceller_start(database, watch);
        if (database)
            ask_of_database(backing, database, at->named);
        v3d_canceller_stop(canceller);
        GDALClose(database);
    }
}

/* ---- What would be replaced ---- */

/* As a text in SQL, whatever it holds. */
static v3d_phrase literal(const char *text, size_t length)
{
    enum { LONGEST = 200 }; /* PostgreSQL keeps 63 bytes of a name */
    char digits[2 * LONGEST + 1] = "";
    size_t whole = V3D_MIN(length, (size_t)LONGEST);
    while (whole < length && (text[whole] & 0xC0) == 0x80)
        whole--;
    for (size_t i = 0; i < whole; i++)
        snprintf(digits + 2 * i, 3, "%02x", (unsigned char)text[i]);
    return v3d_say("convert_from(decode('%s', 'hex'), 'UTF8')", digits);
}

static v3d_phrase laundered(const char *expression)
{
    return v3d_say("translate(lower(%s), '''-#', '___')::name", expression);
}

/*
 * GDAL takes a schema from before a dot, and overwrites a table whose name matches in any case, or once laundered. The
 * views on that table go with it. `selected` is what to select of `gone(id, is_view)`, and from where.
 */
static void find_replaced(v3d_strings *found, GDALDatasetH database, const char *name, CSLConstList layer_options,
                          const char *selected)
{
    const char *dot = CPLFetchBool(layer_options, "EXTRACT_SCHEMA_FROM_LAYER_NAME", true) ? strchr(name, '.') : NULL;
    const char *table = dot ? dot + 1 : name, *chosen = CSLFetchNameValueDef(layer_options, "SCHEMA", NULL);
    v3d_phrase schema = v3d_say("current_schema()");
    if (chosen)
        schema = literal(chosen, strlen(chosen));
    else if (dot)
        schema = literal(name, (size_t)(dot - name));
    v3d_phrase statement =
        v3d_say("SELECT value FROM (WITH RECURSIVE gone(id, is_view) AS ("
                "SELECT c.oid, false FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace "
                "WHERE lower(nspname) = lower(%s) AND %s = %s UNION "
                "SELECT ev_class, true FROM gone JOIN pg_depend ON refobjid = id AND classid = 'pg_rewrite'::regclass "
                "JOIN pg_rewrite r ON r.oid = objid AND ev_class <> id) SELECT %s) AS found(value)",
                schema.text, laundered("relname").text, laundered(literal(table, strlen(table)).text).text, selected);
    select_into(found, database, statement.text);
}

v3d_strings v3d_views_on_table(GDALDatasetH database, const char *name, CSLConstList layer_options)
{
    v3d_strings views = {0};
    if (is_postgresql(database))
        find_replaced(&views, database, name, layer_options, "id::regclass::text FROM gone WHERE is_view");
    return views;
}

bool v3d_backing_has_table(v3d_backing *backing, GDALDatasetH database, const char *name, CSLConstList layer_options,
                           const v3d_watch *watch)
{
    v3d_strings replaced = {0};
    bool is_found = false;
    if (!backing->connections)
        return false;
    CPLPushErrorHandler(CPLQuietErrorHandler);
    if (is_postgresql(database))
        find_replaced(&replaced, database, name, layer_options, DATABASE_KEY "id FROM gone");
    else if (GDALDatasetGetLayerByName(database, name))
        v3d_strings_add(&replaced, v3d_say("%s %s", driver_of(database), name).text);
    if (replaced.count > 0)
        ask_connections(backing, watch);
    CPLPopErrorHandler();
    CPLErrorReset();
    for (size_t i = 0; i < replaced.count && !is_found; i++)
        is_found = CSLFindString(backing->tables.items, replaced.items[i]) >= 0;
    v3d_strings_free(&replaced);
    return is_found;
}
