#include "input/losses/losses.h"

/* GDAL takes a NUL for the end of its row. */
static void audit_csv(v3d_audit *audit)
{
    unsigned long long line = 0;
    uint64_t offset = 0;
    for (v3d_span text; v3d_span_size(text = v3d_input_lines(audit->input, offset, 1 << 16)) > 0;) {
        offset += v3d_span_size(text);
        while (text.at < text.end) {
            v3d_span row = v3d_span_take_line(&text, audit->input->newline);
            line++;
            if (memchr(row.at, '\0', v3d_span_size(row))) {
                v3d_audit_add(audit, v3d_format(audit->arena, "line %llu", line), "GDAL drops what follows a NUL byte");
                return;
            }
        }
    }
}

static const struct {
    const char *drivers, *extensions;
    void (*audit)(v3d_audit *audit);
} formats[] = {{" DXF ", " dxf DXF ", v3d_audit_dxf},
               {" CSV ", " csv CSV ", audit_csv},
               {" DGN ", " dgn DGN ", v3d_audit_dgn},
               {" GML ", " gml GML ", v3d_audit_gml},
               {" KML LIBKML ", " kml KML ", v3d_audit_kml},
               {" GeoJSON GeoJSONSeq ", " geojson geojsonl geojsons json ", v3d_audit_geojson}};

typedef struct skimming {
    v3d_audit *audit;
    void (*work)(v3d_audit *audit);
} skimming;

static void skim(void *data)
{
    ((skimming *)data)->work(((skimming *)data)->audit);
}

static void audit_file(v3d_audit audit, const char *path, void (*work)(v3d_audit *audit))
{
    audit.input = v3d_open_watched_input(path, audit.watch);
    v3d_status status = audit.input ? v3d_arena_try(audit.arena, NULL, skim, &(skimming){&audit, work}) : V3D_OK;
    v3d_input_close(audit.input);
    if (status != V3D_OK)
        v3d_arena_abandon(audit.arena, status);
}

/* The files behind a VRT, or in a KMZ file. */
static void audit_parts(v3d_audit audit, const char *folder, char **list)
{
    const char **names = v3d_keep_list(audit.arena, list);
    audit.handle = folder && names[0] && !names[1] ? audit.handle : NULL;
    for (; *names; names++) {
        const char *path = folder ? v3d_format(audit.arena, "%s/%s", folder, *names) : *names;
        audit.prefix = v3d_format(audit.arena, "%s, ", v3d_path_name(path));
        for (size_t i = 0; i < V3D_COUNT(formats); i++)
            if (v3d_is_listed(formats[i].extensions, v3d_path_extension(path)))
                audit_file(audit, path, formats[i].audit);
    }
}

static void audit_kmz(v3d_audit *audit, const char *path)
{
    const char *folder = v3d_format(audit->arena, "/vsizip/{%s}", path);
    char **names = VSIReadDirRecursive(folder), **documents = NULL;
    for (char **name = names; name && *name; name++)
        documents = v3d_has_suffix(*name, ".kml") ? CSLAddString(documents, *name) : documents;
    CSLDestroy(names);
    audit_parts(*audit, folder, documents);
}

static void audit_geodatabase(v3d_audit *audit, const char *path)
{
    for (const char **name = v3d_keep_list(audit->arena, VSIReadDir(path)); *name; name++)
        if (v3d_has_suffix(*name, ".cdf") || v3d_has_suffix(*name, ".sdc"))
            v3d_audit_add(audit, *name, "GDAL does not read a compressed table; uncompress the geodatabase in ArcGIS");
}

static int compare_losses(const void *left, const void *right)
{
    const v3d_loss *a = left, *b = right;
    return a->layer != b->layer ? a->layer - b->layer : (a->fid > b->fid) - (a->fid < b->fid);
}

void v3d_audit_dataset(v3d_audit *audit, const char *format, const char *path)
{
    v3d_losses *losses = audit->losses;
    audit->prefix = "";
    for (size_t i = 0; i < V3D_COUNT(formats) && !v3d_has_suffix(path, ".kmz"); i++)
        if (v3d_is_listed(formats[i].drivers, format))
            audit_file(*audit, STARTS_WITH_CI(path, v3d_say("%s:", format).text) ? path + strlen(format) + 1 : path,
                       formats[i].audit);
    if (v3d_has_suffix(path, ".kmz"))
        audit_kmz(audit, path);
    else if (strcmp(format, "OGR_VRT") == 0)
        audit_parts(*audit, NULL, GDALGetFileList(audit->handle));
    else if (strcmp(format, "OpenFileGDB") == 0)
        audit_geodatabase(audit, path);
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
