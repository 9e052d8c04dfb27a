#include "input/losses/losses.h"

typedef struct format {
    const char *driver;
    void (*audit)(v3d_audit *audit);
    bool is_skimmed;       /* it needs the file's bytes */
    const char *in_folder; /* the extension of those that GDAL opens as the layers of a folder, or NULL */
} format;

static const format formats[] = {{"CSV", v3d_audit_csv, .is_skimmed = true, .in_folder = "csv"},
                                 {"DGN", v3d_audit_dgn, .is_skimmed = true},
                                 {"DXF", v3d_audit_dxf, .is_skimmed = true},
                                 {"ESRI Shapefile", v3d_audit_shapefiles},
                                 {"FlatGeobuf", v3d_audit_flatgeobuf, .is_skimmed = true, .in_folder = "fgb"},
                                 {"GeoJSON", v3d_audit_geojson, .is_skimmed = true},
                                 {"GeoJSONSeq", v3d_audit_geojson, .is_skimmed = true},
                                 {"GML", v3d_audit_gml, .is_skimmed = true},
                                 {"GPKG", v3d_audit_tables},
                                 {"KML", v3d_audit_kml, .is_skimmed = true},
                                 {"LIBKML", v3d_audit_kml, .is_skimmed = true},
                                 {"OGR_VRT", v3d_audit_vrt},
                                 {"OpenFileGDB", v3d_audit_geodatabase},
                                 {"SQLite", v3d_audit_sqlite}};

typedef struct task {
    v3d_audit *audit;
    void (*work)(v3d_audit *audit);
} task;

static void do_task(void *data)
{
    ((task *)data)->work(((task *)data)->audit);
}

/* Closes what the work has needed, even if it runs out of memory. */
static void audit_file(v3d_audit audit, void (*work)(v3d_audit *audit), bool is_skimmed)
{
    v3d_phrase prefix = v3d_say("%s:", audit.driver ? audit.driver : "");
    const char *file = audit.path + (STARTS_WITH_CI(audit.path, prefix.text) ? strlen(prefix.text) : 0);
    GDALDatasetH borrowed = audit.handle;
    size_t first = audit.losses->count;
    if (is_skimmed && !(audit.input = v3d_open_watched_input(file, audit.watch)))
        return;
    v3d_status status = v3d_arena_try(audit.arena, NULL, do_task, &(task){&audit, work});
    v3d_input_close(audit.input);
    if (audit.handle != borrowed)
        GDALReleaseDataset(audit.handle);
    if (status != V3D_OK)
        v3d_arena_abandon(audit.arena, status);
    while (audit.is_indirect && first < audit.losses->count)
        audit.losses->items[first++].layer = -1;
}

/* GDAL reads the first document, and some of those that it links to. The count of rings tells whether that is all. */
static void audit_kmz(v3d_audit *audit)
{
    v3d_kmz kmz = {v3d_format(audit->arena, "/vsizip/{%s}", audit->path)};
    for (const char **name = v3d_keep_list(audit->arena, VSIReadDirRecursive(kmz.folder)); *name; name++)
        if (v3d_has_suffix(*name, ".kml"))
            v3d_names_intern(audit->arena, &kmz.paths, v3d_format(audit->arena, "%s/%s", kmz.folder, *name));
    size_t count = kmz.paths.list.count, losses_before = audit->losses->count;
    kmz.rings = V3D_ZEROED(audit->arena, uint64_t, count + 1);
    kmz.links = V3D_ZEROED(audit->arena, uint64_t, count + 1);
    for (size_t i = 0; i < count; i++) {
        v3d_audit document = v3d_audit_of_part(audit, kmz.paths.list.items[i]);
        document.handle = count == 1 ? v3d_audit_handle(audit) : NULL;
        document.is_indirect = !document.handle;
        document.kmz = &kmz;
        audit_file(document, v3d_audit_kml, true);
    }
    if (count < 2 || audit->losses->count > losses_before || !v3d_audit_handle(audit))
        return;
    uint64_t rings = 0, delivered = v3d_count_delivery(audit->handle, audit->watch).rings;
    for (size_t i = 0; i < count; i++) /* one that is read twice must not make up for one that is not read */
        rings += kmz.rings[i] * V3D_MAX(kmz.links[i], 1);
    if (delivered < rings)
        v3d_audit_add(audit, "the archive", "GDAL delivers only %s of the %s rings in its documents; unpack it",
                      v3d_grouped(delivered).text, v3d_grouped(rings).text);
}

static void audit_folder(const v3d_audit *audit, const format *of)
{
    for (const char **name = v3d_keep_list(audit->arena, VSIReadDir(audit->path)); *name; name++) {
        if (!EQUAL(v3d_path_extension(*name), of->in_folder) || !v3d_audit_wants(audit, v3d_path_stem(*name).text))
            continue;
        v3d_audit part = v3d_audit_of_part(audit, v3d_format(audit->arena, "%s/%s", audit->path, *name));
        part.driver = audit->driver;
        part.is_behind_vrt = audit->is_behind_vrt;
        part.open_options = audit->open_options;
        part.geometry_columns = audit->geometry_columns;
        audit_file(part, of->audit, true);
    }
}

/* NULL unless it is one that has an audit. */
static const char *identify_driver(const char *path)
{
    const char *names[V3D_COUNT(formats) + 1] = {0};
    for (size_t i = 0; i < V3D_COUNT(formats); i++)
        names[i] = formats[i].driver;
    CPLPushErrorHandler(CPLQuietErrorHandler);
    GDALDriverH driver = GDALIdentifyDriverEx(path, GDAL_OF_VECTOR, names, NULL);
    CPLPopErrorHandler();
    CPLErrorReset();
    return driver ? GDALGetDriverShortName(driver) : NULL;
}

void v3d_audit_source(v3d_audit audit)
{
    audit.driver = audit.driver ? audit.driver : identify_driver(audit.path);
    for (const format *at = formats; audit.driver && at < formats + V3D_COUNT(formats); at++) {
        if (strcmp(at->driver, audit.driver) != 0)
            continue;
        if (v3d_has_suffix(audit.path, ".kmz"))
            audit_file(audit, audit_kmz, false);
        else if (at->in_folder && v3d_is_folder(audit.path))
            audit_folder(&audit, at);
        else
            audit_file(audit, at->audit, at->is_skimmed);
    }
}

static int compare_losses(const void *left, const void *right)
{
    const v3d_loss *a = left, *b = right;
    return a->layer != b->layer ? a->layer - b->layer : (a->fid > b->fid) - (a->fid < b->fid);
}

void v3d_audit_dataset(v3d_audit *audit, const char *driver, const char *path)
{
    v3d_losses *losses = audit->losses;
    const char *statement = audit->options->input.sql;
    const char *layers[] = {statement ? statement : audit->options->input.layer, NULL};
    v3d_audit whole = *audit;
    whole.prefix = "";
    whole.path = path;
    whole.driver = driver;
    whole.layers = *layers ? layers : NULL;
    whole.has_statement = whole.is_indirect = statement != NULL;
    v3d_audit_source(whole);
    for (size_t i = 0; i < losses->count; i++) /* those without a feature stay in their order */
        losses->items[i].fid = losses->items[i].layer < 0 ? (GIntBig)i : losses->items[i].fid;
    if (losses->count > 1)
        qsort(losses->items, losses->count, sizeof *losses->items, compare_losses);
}

const v3d_loss *v3d_loss_of(const v3d_losses *losses, int layer, GIntBig fid)
{
    v3d_loss key = {.layer = layer, .fid = fid};
    return losses->count ? bsearch(&key, losses->items, losses->count, sizeof key, compare_losses) : NULL;
}

void v3d_losses_narrow(v3d_losses *losses, int layer)
{
    size_t kept = 0;
    for (size_t i = 0; i < losses->count; i++) {
        v3d_loss loss = losses->items[i];
        if (loss.layer < 0 || loss.layer == layer)
            losses->items[kept++] = (v3d_loss){loss.place, loss.cause, loss.layer < 0 ? -1 : 0, loss.fid};
    }
    losses->count = kept;
}
