/* A VRT loses what its sources do. Each is audited once, for the layers that the VRT takes of it. */
#include "base/names.h"
#include "input/gdal/statements.h"
#include "input/losses/losses.h"

enum { DEEPEST = 8 };

typedef V3D_LIST(const char *) texts;

/* What one layer of the VRT asks of its source. */
typedef struct demand {
    const CPLXMLNode *node;
    const char *failure; /* NULL if it is met */
} demand;

/* A source with one set of open options. */
typedef struct opening {
    const char *path, **options;
    V3D_LIST(demand) demands;
} opening;

typedef struct source {
    texts layers, geometry_columns, open_options;
    bool has_statement, chooses_geometry;
} source;

typedef struct listing {
    v3d_audit *audit;
    const CPLXMLNode *root;
    v3d_names paths;
    V3D_LIST(source) sources;
    v3d_names keys; /* of the openings: the path and the options */
    V3D_LIST(opening) openings;
} listing;

static void add_text(v3d_arena *arena, texts *list, const char *text)
{
    V3D_PUSH(arena, *list) = v3d_format(arena, "%s", text);
}

static const char **ended(v3d_arena *arena, texts *list)
{
    V3D_PUSH(arena, *list) = NULL;
    return list->items;
}

static void add_geometry_fields(v3d_arena *arena, source *to, const CPLXMLNode *node)
{
    for (; node; node = node->psNext) {
        const char *name = node->eType == CXT_Element ? node->pszValue : "";
        to->chooses_geometry |= EQUAL(name, "GeometryField");
        if (EQUAL(name, "GeometryField") && CPLGetXMLValue(node, "field", NULL))
            add_text(arena, &to->geometry_columns, CPLGetXMLValue(node, "field", ""));
    }
}

static bool has_rows_for(GDALDatasetH dataset, const CPLXMLNode *node)
{
    const char *statement = CPLGetXMLValue(node, "SrcSQL", NULL);
    if (!statement)
        return GDALDatasetGetLayerByName(dataset, v3d_vrt_source_layer(node));
    if (!v3d_sql_only_reads(statement)) /* so it must not run a second time */
        return true;
    OGRLayerH result = GDALDatasetExecuteSQL(dataset, statement, NULL, CPLGetXMLValue(node, "SrcSQL.dialect", NULL));
    if (result)
        GDALDatasetReleaseResultSet(dataset, result);
    return result;
}

static void try_demands(const v3d_watch *watch, opening *of)
{
    v3d_strings options = {0};
    v3d_add_open_options(&options, of->options);
    CPLPushErrorHandler(CPLQuietErrorHandler);
    GDALDatasetH dataset =
        v3d_open_watched_dataset(of->path, GDAL_OF_VECTOR | GDAL_OF_READONLY, NULL, v3d_strings_view(&options), watch);
    v3d_canceller *canceller = v3d_canceller_start(dataset, watch);
    for (demand *at = of->demands.items; at < of->demands.items + of->demands.count; at++)
        if (!dataset || !has_rows_for(dataset, at->node))
            at->failure = dataset ? "has no such layer, or refuses its statement" : "cannot be opened";
    v3d_canceller_stop(canceller);
    GDALClose(dataset);
    CPLPopErrorHandler();
    CPLErrorReset();
    v3d_strings_free(&options);
}

/* A layer whose source fails is just empty. GDAL complains only once, whenever that layer is first touched. */
static void require_source(v3d_audit *audit, opening *of)
{
    try_demands(audit->watch, of);
    for (const demand *at = of->demands.items; at < of->demands.items + of->demands.count; at++)
        if (at->failure)
            v3d_audit_add(audit, v3d_say("layer '%.100s'", CPLGetXMLValue(at->node, "name", "")).text,
                          "its source %s %s", v3d_without_secrets(audit->arena, of->path), at->failure);
}

/* Layers share an opening, since that takes long for a source with many. */
static void add_demand(listing *job, const char *path, const char **options, const CPLXMLNode *node)
{
    v3d_arena *arena = job->audit->arena;
    const char *key = path;
    for (const char **option = options; *option; option++)
        key = v3d_format(arena, "%s\n%s", key, *option);
    uint32_t number = v3d_names_intern(arena, &job->keys, key);
    if (number == job->openings.count)
        V3D_PUSH(arena, job->openings) = (opening){path, options};
    V3D_PUSH(arena, job->openings.items[number].demands) = (demand){node};
}

static void add_layer(listing *job, const CPLXMLNode *node)
{
    v3d_arena *arena = job->audit->arena;
    uint32_t number = v3d_names_intern(arena, &job->paths, v3d_vrt_source(node, job->audit->path).text);
    if (number == job->sources.count)
        V3D_PUSH(arena, job->sources) = (source){0};
    source *own = &job->sources.items[number];
    const char *statement = CPLGetXMLValue(node, "SrcSQL", NULL);
    own->has_statement |= statement != NULL;
    add_text(arena, &own->layers, statement ? statement : v3d_vrt_source_layer(node));
    add_geometry_fields(arena, own, node->psChild);
    v3d_strings options = v3d_vrt_open_options(node);
    const char **kept = v3d_strings_keep(arena, &options);
    for (const char **option = kept; *option; option++)
        V3D_PUSH(arena, own->open_options) = *option;
    add_demand(job, job->paths.list.items[number], kept, node);
}

/* Unions and warped layers hold others. One of the latter takes the name of the layer in it. */
static void add_layers(listing *job, const CPLXMLNode *node, bool is_wanted)
{
    for (; node; node = node->psNext) {
        if (node->eType != CXT_Element)
            continue;
        const char *name = CPLGetXMLValue(node, "name", NULL);
        bool is_meant = is_wanted || (name && v3d_audit_wants(job->audit, name));
        if (EQUAL(node->pszValue, "OGRVRTLayer") && is_meant)
            add_layer(job, node);
        else if (STARTS_WITH_CI(node->pszValue, "OGRVRT"))
            add_layers(job, node->psChild, is_meant);
    }
}

static void list_sources(void *data)
{
    listing *job = data;
    add_layers(job, job->root, false);
    for (size_t i = 0; i < job->openings.count; i++)
        require_source(job->audit, &job->openings.items[i]);
}

void v3d_audit_vrt(v3d_audit *audit)
{
    CPLXMLNode *root = audit->depth < DEEPEST ? v3d_vrt_parse(audit->path) : NULL;
    listing job = {audit, root};
    v3d_status status = v3d_arena_try(audit->arena, NULL, list_sources, &job);
    CPLDestroyXMLNode(root);
    if (status != V3D_OK)
        v3d_arena_abandon(audit->arena, status);
    for (size_t i = 0; i < job.sources.count; i++) {
        source *own = &job.sources.items[i];
        v3d_audit inner = v3d_audit_of_part(audit, job.paths.list.items[i]);
        inner.is_behind_vrt = true;
        inner.has_statement = own->has_statement;
        inner.layers = ended(audit->arena, &own->layers);
        inner.open_options = ended(audit->arena, &own->open_options);
        inner.geometry_columns = own->chooses_geometry ? ended(audit->arena, &own->geometry_columns) : NULL;
        v3d_audit_source(inner);
    }
}
