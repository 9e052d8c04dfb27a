/* Tagged features, in any format that OGR writes. */
#include "engine/files/watched_files.h"
#include "engine/sinks/sinks.h"
#include "engine/sinks/targets.h"
#include "output/damage.h"
#include "output/fitting.h"
#include "output/layers/fields.h"
#include "output/layers/records.h"
#include "output/layers/survey.h"
#include "output/writers.h"

typedef struct open_file {
    GDALDatasetH dataset;
    bool is_in_transaction;
    v3d_dxf_faces *meshes; /* NULL unless it is a drawing */
} open_file;

typedef struct ogr_sink {
    v3d_sink base;
    GDALDriverH driver;
    v3d_destination destination;
    bool keeps_fids;
    bool may_drop_rows; /* in silence, if they have no geometry; the first such row shows whether it does */
    open_file *files;   /* a format without layers gets a file for each */
    int file_count;
    v3d_strings layer_names;
    v3d_target *targets; /* for each layer of the input in hand: its features, then its errors */
    size_t target_count;
} ogr_sink;

static void check_writes(ogr_sink *sink)
{
    int failure = v3d_take_write_failure();
    if (failure)
        v3d_fail(&sink->base.failure, V3D_UNKNOWN_ERROR, "it cannot be written: %s", strerror(failure));
}

static void fail_in_gdal(ogr_sink *sink, const char *what)
{
    check_writes(sink);
    v3d_fail(&sink->base.failure, V3D_UNKNOWN_ERROR, "%.200s: %.600s", what, CPLGetLastErrorMsg());
}

/* tagged.shp becomes tagged_errors.shp. */
static v3d_phrase sibling_path(const char *path, const char *suffix)
{
    const char *extension = v3d_path_extension(path);
    v3d_phrase name = v3d_say("%.127s", suffix);
    v3d_make_harmless(name.text, ".");
    return v3d_say("%.*s%s_%s%s%s", (int)(v3d_path_name(path) - path), path, v3d_path_stem(path).text, name.text,
                   *extension ? "." : "", extension);
}

/* NULL after a CPLError. It holds until the next call. */
static const open_file *file_for(ogr_sink *sink, const char *suffix)
{
    if (sink->file_count > 0 && v3d_writer_has_layers(sink->driver))
        return sink->files;
    const char *staged = sink->base.staging.path;
    v3d_phrase path = v3d_say("%s", staged ? staged : sink->base.path);
    if (sink->file_count > 0)
        path = sibling_path(path.text, suffix);
    open_file file = {v3d_sink_open_dataset(
        &sink->base, sink->driver,
        staged ? v3d_watched_path(sink->driver, path.text, v3d_dxf_guard(sink->driver)).text : path.text)};
    if (!file.dataset)
        return NULL;
    file.is_in_transaction = GDALDatasetTestCapability(file.dataset, ODsCTransactions) &&
                             GDALDatasetStartTransaction(file.dataset, FALSE) == OGRERR_NONE;
    if (sink->destination.is_dxf && staged)
        file.meshes = v3d_dxf_faces_new(path.text, &sink->base.job->options, &sink->base.failure);
    sink->files = v3d_heap_resize(sink->files, (size_t)sink->file_count + 1, sizeof file);
    sink->files[sink->file_count] = file;
    return &sink->files[sink->file_count++];
}

/* Formats differ in whether case counts in a name, so it never does here. */
static const char *reserve_name(ogr_sink *sink, const char *wanted)
{
    v3d_phrase name = v3d_say("%s", wanted);
    for (int number = 2; CSLFindString(sink->layer_names.items, name.text) >= 0; number++)
        name = v3d_say("%s_%d", wanted, number);
    return v3d_strings_add(&sink->layer_names, name.text);
}

static char **options_for(const ogr_sink *sink, const v3d_layer *from, OGRFeatureDefnH definition, bool for_errors)
{
    const v3d_job *job = sink->base.job;
    const char *fid_column = from->source && !for_errors ? OGR_L_GetFIDColumn(from->source) : "";
    char **options = v3d_writer_layer_options(sink->driver, definition, fid_column);
    if (v3d_writer_is_geodatabase(sink->driver) &&
        v3d_writer_needs_multipatch(sink->driver, OGR_FD_GetGeomType(definition))) {
        char **grid = v3d_geodatabase_grid(v3d_definition_system(definition), v3d_layer_extent(from));
        options = CSLMerge(options, grid);
        CSLDestroy(grid);
    }
    options = CSLMerge(options, job->layer_options.items);
    if (job->overwrite && v3d_writer_is_database(sink->driver, job->output))
        options = CSLSetNameValue(options, "OVERWRITE", "YES");
    return options;
}

/* A column of a CSV file that was found by its content stays as text. One named _WKT... is declared a geometry. */
static bool stays_as_text(OGRFeatureDefnH definition, int field)
{
    const char *name = OGR_GFld_GetNameRef(OGR_FD_GetGeomFieldDefn(definition, field));
    int text = STARTS_WITH(name, "geom_") ? OGR_FD_GetFieldIndex(definition, name + strlen("geom_")) : -1;
    return text >= 0 && !STARTS_WITH_CI(name, "geom__WKT");
}

static OGRLayerH create_layer(ogr_sink *sink, GDALDatasetH file, const char *name, OGRFeatureDefnH definition,
                              char **options, bool is_from_csv)
{
    int count = OGR_FD_GetGeomFieldCount(definition);
    OGRLayerH layer =
        GDALDatasetCreateLayer(file, name, v3d_definition_system(definition), OGR_FD_GetGeomType(definition), options);
    for (int i = 1; i < count && layer; i++) {
        bool has_room = OGR_L_TestCapability(layer, OLCCreateGeomField) && !v3d_writer_is(sink->driver, "GPKG");
        if (!has_room && is_from_csv && stays_as_text(definition, i))
            v3d_warn_of_output(sink->base.path,
                               "the format has one geometry for a row, so the further columns of the CSV "
                               "file stay text, which a second check does not read; SQLite keeps them all");
        else if (!has_room)
            v3d_fail(&sink->base.failure, V3D_WRONG_INPUT_PARAMETERS,
                     "layer '%.200s' has several geometry fields; use a format that takes them, such as SQLite", name);
        else if (OGR_L_CreateGeomField(layer, OGR_FD_GetGeomFieldDefn(definition, i), TRUE) != OGRERR_NONE)
            return NULL;
    }
    return layer;
}

/* A format may rename a field, or have no place for any, as DXF has not. */
static bool create_fields(const v3d_dataset *dataset, GDALDatasetH file, OGRFeatureDefnH definition, v3d_target *to)
{
    int count = OGR_FD_GetFieldCount(definition);
    to->field_of = v3d_heap_zeroed((size_t)count, sizeof *to->field_of);
    for (int i = 0; i < count; i++) {
        OGRFieldDefnH field = OGR_FD_GetFieldDefn(definition, i);
        const char *domain = OGR_Fld_GetDomainName(field);
        if (*domain && dataset->ogr && GDALDatasetGetFieldDomain(dataset->ogr->whole, domain) &&
            GDALDatasetTestCapability(file, ODsCAddFieldDomain) && !GDALDatasetGetFieldDomain(file, domain))
            GDALDatasetAddFieldDomain(file, GDALDatasetGetFieldDomain(dataset->ogr->whole, domain), NULL);
        int before = OGR_FD_GetFieldCount(OGR_L_GetLayerDefn(to->layer));
        if (OGR_L_CreateField(to->layer, field, TRUE) != OGRERR_NONE && OGR_L_TestCapability(to->layer, OLCCreateField))
            return false;
        OGRFeatureDefnH created = OGR_L_GetLayerDefn(to->layer);
        to->field_of[i] =
            OGR_FD_GetFieldCount(created) > before ? before : OGR_FD_GetFieldIndex(created, OGR_Fld_GetNameRef(field));
    }
    return true;
}

static bool fill_target(ogr_sink *sink, const open_file *file, const v3d_layer *from, const char *name, bool for_errors)
{
    v3d_target *to = &sink->targets[2 * (size_t)from->index + for_errors];
    OGRFeatureDefnH definition = v3d_fit_definition(from, for_errors, sink->driver, file->dataset);
    *to = (v3d_target){&sink->destination, .options = options_for(sink, from, definition, for_errors),
                       .type = OGR_FD_GetGeomType(definition), .meshes = file->meshes};
    OGRSpatialReferenceH system = v3d_definition_system(definition);
    to->has_system = system != NULL;
    to->keeps_system = !system || v3d_writer_keeps_system(sink->driver, system);
    to->layer = create_layer(sink, file->dataset, v3d_fit_name(name, sink->driver).text, definition, to->options,
                             strcmp(from->dataset->format, "CSV") == 0);
    bool is_made = to->layer && create_fields(from->dataset, file->dataset, definition, to);
    OGR_FD_Release(definition);
    return is_made;
}

static const char *create_target(ogr_sink *sink, const v3d_layer *from, const char *wanted, bool for_errors)
{
    const char *name = reserve_name(sink, wanted);
    const open_file *file = file_for(sink, for_errors && sink->file_count == 1 ? "errors" : name);
    if (!file || !v3d_sink_may_create(&sink->base, file->dataset, name) ||
        !fill_target(sink, file, from, name, for_errors))
        fail_in_gdal(sink, v3d_say("layer '%.100s' cannot be created", name).text);
    return name;
}

static void free_targets(ogr_sink *sink)
{
    for (size_t i = 0; i < sink->target_count; i++) {
        free(sink->targets[i].field_of);
        CSLDestroy(sink->targets[i].options);
    }
    free(sink->targets);
}

static void begin_dataset(v3d_sink *base, const v3d_dataset *dataset)
{
    ogr_sink *sink = (ogr_sink *)base;
    free_targets(sink);
    sink->target_count = 2 * dataset->layers.count;
    sink->targets = v3d_heap_zeroed(sink->target_count, sizeof *sink->targets);
    for (size_t i = 0; i < dataset->layers.count && !v3d_has_failed(&sink->base.failure); i++) {
        const v3d_layer *layer = &dataset->layers.items[i];
        const char *name = create_target(sink, layer, layer->name, false);
        if (!dataset->options.output.error_layer || v3d_has_failed(&sink->base.failure))
            continue;
        create_target(sink, layer, EQUAL(name, layer->name) ? layer->errors_name : v3d_say("%s_errors", name).text,
                      true);
    }
}

static void create_feature(ogr_sink *sink, OGRLayerH layer, OGRFeatureH feature, const v3d_record *record)
{
    bool may_vanish = sink->may_drop_rows && !OGR_F_GetGeometryRef(feature);
    GIntBig before = may_vanish ? OGR_L_GetFeatureCount(layer, FALSE) : 0;
    if (!v3d_has_failed(&sink->base.failure) && OGR_L_CreateFeature(layer, feature) != OGRERR_NONE)
        fail_in_gdal(sink, v3d_say("feature '%.100s' cannot be written", record->rows.items->object->id).text);
    check_writes(sink);
    if (may_vanish && OGR_L_GetFeatureCount(layer, FALSE) == before)
        v3d_warn_of_output(sink->base.path,
                           "rows without geometry are left out, as this GDAL's FlatGeobuf cannot hold them");
    sink->may_drop_rows &= !may_vanish;
}

/* A dump of PostGIS ends by setting its counter to the highest FID, and is refused as a whole if that is 0. */
static bool can_keep_fid(const ogr_sink *sink, const v3d_record *record)
{
    return sink->keeps_fids && !(record->fid == 0 && record->source && v3d_writer_is(sink->driver, "PGDUMP") &&
                                 OGR_L_GetFeatureCount(record->layer->source, FALSE) == 1);
}

/* Destroys the feature. */
static void write_feature(ogr_sink *sink, bool is_error, OGRFeatureH feature, const v3d_record *record)
{
    v3d_target *to = &sink->targets[2 * (size_t)record->layer->index + is_error];
    if (v3d_target_fit(to, feature, is_error ? NULL : record)) {
        OGRFeatureH copy = OGR_F_Create(OGR_L_GetLayerDefn(to->layer));
        v3d_move_feature(feature, copy, to->field_of);
        OGR_F_SetFID(copy, can_keep_fid(sink, record) ? OGR_F_GetFID(feature) : OGRNullFID);
        create_feature(sink, to->layer, copy, record);
        OGR_F_Destroy(copy);
    }
    OGR_F_Destroy(feature);
}

static void write_record(v3d_sink *base, v3d_record *record)
{
    ogr_sink *sink = (ogr_sink *)base;
    if (v3d_has_failed(&sink->base.failure))
        return;
    if (v3d_record_is_kept(record))
        write_feature(sink, false, v3d_record_take_feature(record), record);
    bool takes_errors = sink->targets[2 * (size_t)record->layer->index + 1].layer;
    for (OGRFeatureH error; takes_errors && (error = v3d_record_next_error(record));)
        write_feature(sink, true, error, record);
}

/* Many drivers write most of their file as they close, and can only report a failure as an error message. */
static void close_files(ogr_sink *sink, bool keep)
{
    for (int i = 0; i < sink->file_count; i++) {
        const open_file *file = &sink->files[i];
        CPLErrorReset();
        if (file->is_in_transaction)
            (keep ? GDALDatasetCommitTransaction : GDALDatasetRollbackTransaction)(file->dataset);
        if (CPLGetLastErrorType() == CE_Failure && keep)
            fail_in_gdal(sink, "it cannot be completed");
        v3d_sink_close_dataset(&sink->base, file->dataset);
        if (CPLGetLastErrorType() == CE_Failure && keep)
            fail_in_gdal(sink, "it cannot be completed");
        if (keep)
            check_writes(sink);
        if (keep && file->meshes && !v3d_has_failed(&sink->base.failure))
            v3d_dxf_faces_finish(file->meshes);
        v3d_dxf_faces_free(file->meshes);
    }
    sink->file_count = 0;
}

static void commit(v3d_sink *base)
{
    ogr_sink *sink = (ogr_sink *)base;
    close_files(sink, !v3d_has_failed(&sink->base.failure));
}

static void close_sink(v3d_sink *base)
{
    ogr_sink *sink = (ogr_sink *)base;
    close_files(sink, false);
    free_targets(sink);
    v3d_strings_free(&sink->layer_names);
    free(sink->files);
}

v3d_sink *v3d_ogr_sink(const v3d_job *job)
{
    ogr_sink *sink = v3d_heap_zeroed(1, sizeof *sink);
    const char *path = job->output;
    sink->base = (v3d_sink){job,
                            path,
                            .begin_dataset = begin_dataset,
                            .add_record = write_record,
                            .finish = commit,
                            .close = close_sink,
                            .uses_stdout = STARTS_WITH(path, "/vsistdout")};
    v3d_register_drivers();
    sink->driver = v3d_writer_find(job->format, path);
    if (!sink->driver)
        v3d_fail(&sink->base.failure, V3D_WRONG_INPUT_PARAMETERS, "%s",
                 job->format ? "-f must name an OGR driver that can write; 'ogr2ogr --formats' lists them"
                             : "its extension names no format; use one such as .gpkg, add -f, or see --output-dir");
    else if (!sink->base.uses_stdout)
        v3d_sink_reserve(&sink->base, !v3d_writer_is_database(sink->driver, path));
    if (sink->driver) {
        sink->destination = v3d_destination_for(path, sink->driver);
        sink->keeps_fids = v3d_writer_keeps_fids(sink->driver);
        sink->may_drop_rows = v3d_writer_is(sink->driver, "FlatGeobuf");
    }
    return &sink->base;
}
