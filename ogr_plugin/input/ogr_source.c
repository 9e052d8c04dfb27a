/* An OGR layer as a source of features. */
#include "formats/gml/systems.h"
#include "input/blobs.h"
#include "input/shapes.h"
#include "input/wkt.h"

/* Small enough to spread over the cores, and to keep a few batches in memory whatever the features' size. */
enum { BATCH_FEATURES = 256, BATCH_BYTES = 1 << 18 };

static bool is_csv(const v3d_dataset *dataset)
{
    return strcmp(dataset->format, "CSV") == 0;
}

static v3d_crs *crs_of_srid(const v3d_dataset *dataset, v3d_arena *arena, int srid)
{
    return v3d_crs_find(dataset->systems, arena, v3d_format(arena, "EPSG:%d", srid), V3D_NAMED_BY_CALLER);
}

/* A table of EWKT without a CRS takes that of its first geometry. */
static void adopt_srid(v3d_layer *layer, int field)
{
    v3d_wkt_extras extras = {0};
    bool is_found = false;
    OGRFeatureH feature;
    for (int rows = 0; rows < 1000 && !is_found && (feature = OGR_L_GetNextFeature(layer->source)); rows++) {
        v3d_wkt_complete(&layer->dataset->arena, feature, field, &extras);
        is_found = OGR_F_GetGeomFieldRef(feature, field);
        OGR_F_Destroy(feature);
    }
    OGR_L_ResetReading(layer->source);
    if (extras.srid > 0)
        layer->systems[field] = crs_of_srid(layer->dataset, &layer->dataset->arena, extras.srid);
}

/* GDAL gives a layer of GML no CRS if that is local, or its heights are not known. */
static void adopt_srs_name(v3d_layer *layer, int field)
{
    v3d_dataset *dataset = layer->dataset;
    v3d_input *input = v3d_open_input(dataset->place);
    const char *name = input ? v3d_gml_read_systems(dataset->systems, &dataset->arena, v3d_input_head(input)) : NULL;
    v3d_input_close(input);
    v3d_crs *crs = v3d_crs_find(dataset->systems, &dataset->arena, name, V3D_NAMED_BY_STANDARD);
    if (crs && (crs->is_local || crs->is_informal || crs->lacks_heights))
        layer->systems[field] = crs;
}

/* Whether the layer is a table of SQLite as it stands. */
static bool is_table(const v3d_layer *layer)
{
    return v3d_is_listed(" GPKG SQLite ", layer->dataset->format) && !layer->dataset->options.input.sql;
}

static void find_spare_fid(v3d_layer *layer)
{
    v3d_dataset *dataset = layer->dataset;
    layer->spare_fid = is_table(layer) ? v3d_spare_fid(dataset->ogr->whole, layer->source) : 0;
    if (layer->spare_fid > 0)
        v3d_notify(&dataset->arena, &dataset->notices, V3D_WARNING, 0,
                   "layer '%s' has rows whose key '%.80s' is null; they are checked, but their FIDs are made up",
                   layer->name, OGR_L_GetFIDColumn(layer->source));
}

void v3d_ogr_layer_inspect(v3d_layer *layer)
{
    v3d_dataset *dataset = layer->dataset;
    OGRFeatureDefnH source = OGR_L_GetLayerDefn(layer->source);
    layer->systems = V3D_NEW(&dataset->arena, v3d_crs *, (size_t)OGR_FD_GetGeomFieldCount(source));
    for (int i = 0; i < OGR_FD_GetGeomFieldCount(source); i++)
        layer->systems[i] = v3d_crs_from_ogr(dataset, OGR_GFld_GetSpatialRef(OGR_FD_GetGeomFieldDefn(source, i)));
    for (int i = 0; v3d_is_listed(" CSV GML ", dataset->format) && i < OGR_FD_GetGeomFieldCount(source); i++)
        if (!OGR_GFld_GetSpatialRef(OGR_FD_GetGeomFieldDefn(source, i)))
            (is_csv(dataset) ? adopt_srid : adopt_srs_name)(layer, i);
    if (OGR_FD_GetGeomFieldCount(source) > 0)
        layer->esri = v3d_esri_layer_find(&dataset->arena, dataset->ogr->whole, layer->source);
    layer->type_field = OGR_FD_GetFieldIndex(source, "v3d_type");
    layer->lod_field = OGR_FD_GetFieldIndex(source, "lod");
    layer->height_field = OGR_FD_GetFieldIndex(source, "measuredHeight");
    if (layer->height_field < 0)
        layer->height_field = OGR_FD_GetFieldIndex(source, "measured_height");
    v3d_earlier_inspect(layer);
    find_spare_fid(layer);
    layer->id_field = OGR_FD_GetFieldIndex(source, "id");
    if (layer->id_field < 0)
        layer->id_field = OGR_FD_GetFieldIndex(source, "gml_id");
}

static const v3d_layer *layer_of(const v3d_ogr_reading *reading, OGRLayerH handle)
{
    for (size_t i = 0; i < reading->dataset->layers.count; i++)
        if (v3d_handle_layer(reading->handle, (int)i) == handle)
            return &reading->dataset->layers.items[i];
    return NULL;
}

static v3d_ogr_feature next_feature(v3d_ogr_reading *reading, double *progress)
{
    if (reading->layer < 0) {
        OGRLayerH from = NULL;
        OGRFeatureH feature;
        while ((feature = GDALDatasetGetNextFeature(reading->handle->whole, &from, progress, NULL, NULL)) &&
               !layer_of(reading, from))
            OGR_F_Destroy(feature);
        return (v3d_ogr_feature){layer_of(reading, from), feature};
    }
    OGRLayerH from = v3d_handle_layer(reading->handle, reading->layer);
    *progress = reading->count > 0 ? (double)++reading->done / (double)reading->count : -1;
    if (reading->blobs)
        return v3d_blobs_next(reading->blobs, from);
    return (v3d_ogr_feature){&reading->dataset->layers.items[reading->layer],
                             reading->only_one ? OGR_L_GetFeature(from, reading->fid) : OGR_L_GetNextFeature(from)};
}

/* The DXF driver says so of each 3DFACE, just before it closes the ring itself. */
bool v3d_is_idle_warning(const char *format, const char *message)
{
    return strcmp(format, "DXF") == 0 && STARTS_WITH(message, "Non closed ring detected");
}

/* What the wrapped driver said while it read one feature. Only the first of each kind is kept. */
typedef struct complaints {
    char failure[512], warning[512];
    bool is_read_error; /* the file is at fault, not one feature */
    const char *format;
} complaints;

static void CPL_STDCALL note_complaint(CPLErr level, CPLErrorNum number, const char *message)
{
    complaints *said = CPLGetErrorHandlerUserData();
    /* The shapefile driver gives its errors no number. */
    said->is_read_error |=
        level >= CE_Failure && (number == CPLE_FileIO || strstr(message, "fread(") || strstr(message, "fseek("));
    char *kept = level >= CE_Failure ? said->failure : said->warning;
    if (level >= CE_Warning && !*kept && !(level == CE_Warning && v3d_is_idle_warning(said->format, message)))
        snprintf(kept, sizeof said->failure, "%s", *message ? message : "GDAL failed");
}

static v3d_ogr_feature read_feature(v3d_ogr_reading *reading, v3d_batch *batch, complaints *said)
{
    said->failure[0] = said->warning[0] = '\0';
    said->is_read_error = false;
    said->format = reading->dataset->format;
    CPLErr before = CPLGetLastErrorType(); /* a driver may silence an error, and leave it as the last */
    CPLPushErrorHandlerEx(note_complaint, said);
    v3d_ogr_feature read = next_feature(reading, &batch->progress);
    CPLPopErrorHandler();
    if (*said->failure || *said->warning || CPLGetLastErrorType() > before)
        CPLErrorReset();
    if (read.feature && said->is_read_error) {
        OGR_F_Destroy(read.feature);
        OGR_F_Destroy(read.blob.holder);
        read.feature = NULL;
    }
    return read;
}

static size_t add_rows(v3d_batch *batch, v3d_feature *feature)
{
    const v3d_ogr_feature *origin = feature->origin;
    v3d_object *object = V3D_ZEROED(&batch->arena, v3d_object, 1);
    object->id = v3d_format(&batch->arena, CPL_FRMT_GIB, OGR_F_GetFID(origin->feature));
    object->type = origin->layer->name;
    int count = OGR_F_GetGeomFieldCount(origin->feature);
    size_t bytes = v3d_span_size(origin->blob.wkb);
    feature->lacks_geometry = count > 0 && bytes == 0;
    for (int i = 0; i < count || i == 0; i++) {
        v3d_feature_add_row(&batch->arena, feature, object)->number = i;
        OGRGeometryH geometry = i < count ? OGR_F_GetGeomFieldRef(origin->feature, i) : NULL;
        bytes += geometry ? OGR_G_WkbSizeEx(geometry) : 0;
        feature->lacks_geometry &= !geometry || OGR_G_IsEmpty(geometry);
    }
    feature->lacks_geometry &= !v3d_earlier_layout(origin, 0).is_given || v3d_earlier_layout(origin, 0).rings > 0;
    return bytes;
}

/* Returns NULL, or else what is wrong. */
static const char *complete_wkt(v3d_arena *arena, v3d_ogr_feature *read)
{
    int count = OGR_F_GetGeomFieldCount(read->feature);
    const char *cause =
        v3d_csv_has_swallowed_rows(read->feature) ? "a quote is not closed, so it swallows later rows" : NULL;
    read->extras = V3D_ZEROED(arena, v3d_wkt_extras, (size_t)count);
    for (int i = 0; i < count && !cause; i++)
        cause = v3d_wkt_complete(arena, read->feature, i, &read->extras[i]);
    const v3d_strings *options = &read->layer->dataset->source_options;
    bool is_chosen = v3d_strings_value(options, "GEOM_POSSIBLE_NAMES") ||
                     (v3d_strings_value(options, "X_POSSIBLE_NAMES") && OGR_F_GetGeometryRef(read->feature));
    const char *stray = cause || is_chosen ? NULL : v3d_csv_stray_column(read->feature);
    return stray ? v3d_format(arena, "its WKT is in the column '%.80s', which GEOM_POSSIBLE_NAMES must name", stray)
                 : cause;
}

/* A driver that cannot read a geometry says so, and hands over the feature without it. That must not pass for null. */
static void pass_on(v3d_batch *batch, const v3d_ogr_feature *read, const complaints *said)
{
    if (*said->warning)
        v3d_notify(&batch->arena, &batch->notices, V3D_WARNING, 0, "%s", said->warning);
    const v3d_loss *loss =
        read->feature ? v3d_loss_of(&read->layer->dataset->losses, read->layer->index, OGR_F_GetFID(read->feature))
                      : NULL;
    /* GeoJSON is parsed ahead, so a failure may be that of a later feature, which the audit has found. */
    bool is_anothers =
        read->feature && read->layer->dataset->losses.count > 0 && strcmp(read->layer->dataset->format, "GeoJSON") == 0;
    if ((!*said->failure || is_anothers) && !loss)
        return;
    const char *layer = read->layer ? v3d_format(&batch->arena, "layer '%s', ", read->layer->name) : "";
    if (!read->feature) {
        v3d_notify(&batch->arena, &batch->notices, V3D_BROKEN_FILE, V3D_INVALID_INPUT_FILE, "%sreading stopped: %s",
                   layer, said->failure);
        return;
    }
    v3d_feature *feature = &V3D_LAST(batch->features);
    feature->lacks_geometry = false;
    v3d_batch_reject(batch, feature->rows.items, *said->failure ? V3D_INVALID_INPUT_FILE : V3D_FORMAT_NOT_SUPPORTED,
                     v3d_format(&batch->arena, "%sfeature %s", layer, feature->rows.items->object->id),
                     *said->failure ? said->failure : v3d_format(&batch->arena, "%s (%s)", loss->cause, loss->place));
}

/* GDAL gives every null key as 0, which no output takes twice. A comparison must know its rows under any filter. */
static void make_up_fid(v3d_ogr_reading *reading, const v3d_ogr_feature *read)
{
    if (read->layer->spare_fid > 0 && !reading->dataset->options.between.clash &&
        !reading->dataset->options.between.cadastre && OGR_F_GetFID(read->feature) == 0 && reading->zero_keys++ > 0)
        OGR_F_SetFID(read->feature, read->layer->spare_fid + reading->zero_keys - 2);
}

static void count_nulls(v3d_ogr_reading *reading, OGRFeatureH feature)
{
    for (int i = 0; i < OGR_F_GetGeomFieldCount(feature); i++)
        reading->nulls += !OGR_F_GetGeomFieldRef(feature, i);
}

/* SQLite's driver says nothing of most geometries that it cannot read. */
static void tell_of_damaged(const v3d_ogr_reading *reading, v3d_batch *batch)
{
    const v3d_layer *layer = &reading->dataset->layers.items[reading->layer];
    OGRLayerH table = v3d_handle_layer(reading->handle, reading->layer);
    uint64_t damaged = is_table(layer) ? v3d_count_damaged(reading->handle->whole, table, reading->nulls) : 0;
    if (damaged > 0)
        v3d_notify(&batch->arena, &batch->notices, V3D_BROKEN_OBJECT, V3D_INVALID_INPUT_FILE,
                   "layer '%s': " V3D_DAMAGED_GEOMETRIES, layer->name, v3d_grouped(damaged).text);
}

static bool read_features(v3d_source *source, v3d_cursor *cursor, v3d_batch *batch)
{
    (void)cursor;
    v3d_ogr_reading *reading = source->state;
    v3d_ogr_feature *origins = V3D_NEW(&batch->arena, v3d_ogr_feature, BATCH_FEATURES);
    V3D_RESERVE(&batch->arena, batch->features, BATCH_FEATURES);
    for (size_t bytes = 0; bytes < BATCH_BYTES && batch->features.count < BATCH_FEATURES;) {
        complaints said;
        v3d_ogr_feature *read = &origins[batch->features.count];
        *read = read_feature(reading, batch, &said);
        if (read->feature) {
            v3d_batch_add_feature(batch)->origin = read;
            make_up_fid(reading, read);
            if (reading->counts_nulls && !*said.failure)
                count_nulls(reading, read->feature);
            if (reading->multipatches)
                read->multipatch =
                    v3d_esri_file_read(reading->multipatches, &batch->arena, OGR_F_GetFID(read->feature));
            const char *cause = is_csv(reading->dataset) ? complete_wkt(&batch->arena, read) : NULL;
            if (cause && !*said.failure)
                snprintf(said.failure, sizeof said.failure, "%s", cause);
            bytes += add_rows(batch, &V3D_LAST(batch->features));
            V3D_LAST(batch->features).rows.items->is_judged =
                reading->skips_stored && v3d_store_has(read->layer->groups, OGR_F_GetFID(read->feature));
        }
        pass_on(batch, read, &said);
        if (!read->feature && reading->counts_nulls)
            tell_of_damaged(reading, batch);
        if (!read->feature || reading->only_one)
            return false;
    }
    return true;
}

static void release_linear(void *geometry)
{
    OGR_G_DestroyGeometry(geometry);
}

/* Arcs are cut into segments. The decoder holds the copy, so that it is freed even if the arena fails. */
static OGRGeometryH without_arcs(v3d_decoder *decoder, OGRGeometryH geometry)
{
    if (!OGR_G_HasCurveGeometry(geometry, FALSE))
        return geometry;
    release_linear(decoder->tools);
    decoder->free_tools = release_linear;
    return decoder->tools = OGR_G_GetLinearGeometry(geometry, 0, NULL);
}

static void apply_extras(const v3d_dataset *dataset, v3d_arena *arena, const v3d_wkt_extras *extras, v3d_row *row,
                         v3d_shape *shape)
{
    if (extras->srid > 0)
        row->crs = crs_of_srid(dataset, arena, extras->srid);
    if (extras->solid_ends.count == 0 || V3D_LAST(extras->solid_ends) != shape->shell_ends.count)
        return;
    shape->primitive = extras->primitive;
    shape->solid_ends = extras->solid_ends;
    shape->loose = shape->collection = false;
}

static void decode_row(v3d_decoder *decoder, v3d_shape_draft *draft, v3d_batch *batch, v3d_ogr_feature *origin,
                       v3d_row *row)
{
    OGRGeometryH geometry = OGR_F_GetGeomFieldRef(origin->feature, row->number);
    v3d_layout layout = v3d_earlier_layout(origin, row->number);
    if (layout.rings == 0 && origin->layer->group_fields.count == 0)
        row->ties = layout.ties;
    if ((!origin->blob.holder && (!geometry || OGR_G_IsEmpty(geometry))) || row->verdict.errors.count > 0)
        return;
    if (geometry && !(geometry = without_arcs(decoder, geometry)))
        v3d_arena_abandon(decoder->scratch, V3D_OUT_OF_MEMORY);
    v3d_shape *shape = geometry ? v3d_shape_from_ogr(&batch->arena, decoder->scratch, draft, geometry)
                                : v3d_blob_shape(&batch->arena, &origin->blob);
    OGRwkbGeometryType type = geometry ? wkbFlatten(OGR_G_GetGeometryType(geometry)) : origin->blob.type;
    row->form.limits = type == wkbTIN || type == wkbTriangle ? V3D_ONLY_TRIANGLES : 0;
    row->shape = shape;
    row->crs = origin->layer->systems[row->number];
    if (!shape) {
        row->verdict.unchecked = V3D_ONLY_POINTS_OR_LINES;
        return;
    }
    if (strcmp(origin->layer->dataset->format, "DXF") == 0 && (shape->connected || shape->collection))
        v3d_shape_treat(V3D_FOURTH_CORNERS_DROPPED, decoder, &batch->arena, row, shape);
    if (layout.shells.at && !layout.treatment && shape->collection && origin->multipatch)
        v3d_undo_esri_reading(origin, decoder, batch, row, shape); /* GDAL has put its triangles first */
    v3d_shape delivered = *shape;
    bool is_restored = v3d_earlier_restore(origin, decoder, &batch->arena, row, shape);
    if (!is_restored || v3d_esri_has_lost_faces(origin->layer, &delivered)) {
        delivered.primitive = shape->primitive;
        *shape = delivered;
        v3d_undo_esri_reading(origin, decoder, batch, row, shape);
    }
    shape->must_close |= !is_restored && v3d_earlier_must_close(origin, row->number, &delivered);
    if (origin->extras)
        apply_extras(origin->layer->dataset, &batch->arena, &origin->extras[row->number], row, shape);
}

static void read_meanings(v3d_arena *arena, const v3d_ogr_feature *origin, v3d_object *object)
{
    const v3d_layer *layer = origin->layer;
    if (layer->earlier.city_type >= 0)
        object->kind = v3d_format(arena, "%s", OGR_F_GetFieldAsString(origin->feature, layer->earlier.city_type));
    bool is_city_type = object->kind && layer->earlier.parent >= 0;
    object->has_no_kind = !is_city_type && !v3d_type_may_have_parts(v3d_object_kind(object)) &&
                          !v3d_surface_named(v3d_object_kind(object));
    object->stated_height = layer->height_field < 0 ? 0 : OGR_F_GetFieldAsDouble(origin->feature, layer->height_field);
}

static void decode_feature(v3d_decoder *decoder, v3d_shape_draft *draft, v3d_batch *batch, v3d_feature *feature)
{
    v3d_ogr_feature *origin = feature->origin;
    const char *lod =
        origin->layer->lod_field < 0 ? "" : OGR_F_GetFieldAsString(origin->feature, origin->layer->lod_field);
    lod = *lod ? v3d_arena_string(&batch->arena, lod, strlen(lod)) : NULL;
    if (v3d_wants_rules(&decoder->request->options))
        read_meanings(&batch->arena, origin, (v3d_object *)feature->rows.items->object);
    for (int i = 0; i < OGR_F_GetGeomFieldCount(origin->feature); i++) {
        feature->rows.items[i].lod = lod;
        decode_row(decoder, draft, batch, origin, &feature->rows.items[i]);
    }
}

static void decode_features(const v3d_source *source, v3d_decoder *decoder, v3d_batch *batch)
{
    (void)source;
    v3d_shape_draft draft = {0};
    for (size_t i = 0; i < batch->features.count && decoder->request->shapes; i++)
        decode_feature(decoder, &draft, batch, &batch->features.items[i]);
}

static void release_features(const v3d_source *source, v3d_batch *batch)
{
    (void)source;
    for (size_t i = 0; i < batch->features.count; i++) {
        const v3d_ogr_feature *origin = batch->features.items[i].origin;
        OGR_F_Destroy(origin->feature);
        OGR_F_Destroy(origin->blob.holder);
    }
}

v3d_source v3d_ogr_source(v3d_ogr_reading *reading)
{
    return (v3d_source){
        read_features,     decode_features, release_features, .state = reading, .format = reading->dataset->format,
        .keeps_axes = true};
}
