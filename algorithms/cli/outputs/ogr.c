/* Tagged features, in any format that OGR writes. */
#include "cli/outputs/outputs.h"
#include "cli/outputs/watched_files.h"

typedef struct target {
    OGRLayerH layer;
    int *field_of;
} target;

typedef struct ogr_output {
    v3d_output base;
    GDALDriverH driver;
    bool keeps_fids;
    bool has_solids;
    bool may_drop_rows;  /* in silence, if they have no geometry; the first such row shows whether it does */
    GDALDatasetH *files; /* a format without layers gets a file for each */
    bool *in_transaction;
    int file_count;
    char **layer_names;
    target *targets; /* for each layer of the input in hand: its features, then its errors */
    size_t target_count;
} ogr_output;

static void check_writes(ogr_output *output)
{
    int failure = v3d_take_write_failure();
    if (failure)
        v3d_output_fail(&output->base, V3D_UNKNOWN_ERROR, CPLSPrintf("it cannot be written: %s", strerror(failure)));
}

static void fail_in_gdal(ogr_output *output, const char *what)
{
    check_writes(output);
    v3d_output_fail(&output->base, V3D_UNKNOWN_ERROR, CPLSPrintf("%.200s: %.600s", what, CPLGetLastErrorMsg()));
}

static const char *sibling_path(const char *path, const char *suffix)
{
    char name[128];
    CPLStrlcpy(name, suffix, sizeof name);
    v3d_make_harmless(name, ".");
    return CPLFormFilename(CPLGetPath(path), CPLSPrintf("%s_%s", CPLGetBasename(path), name), CPLGetExtension(path));
}

static GDALDatasetH file_for(ogr_output *output, const char *suffix)
{
    if (output->file_count > 0 && v3d_writer_has_layers(output->driver))
        return output->files[0];
    const char *given = output->base.staging.path
                            ? v3d_watched_path(output->driver, output->base.staging.path, v3d_dxf_guard(output->driver))
                            : output->base.arguments->output;
    char *path = CPLStrdup(output->file_count > 0 ? sibling_path(given, suffix) : given);
    GDALDatasetH file =
        v3d_writer_is_database(output->driver, path)
            ? GDALOpenEx(path, GDAL_OF_VECTOR | GDAL_OF_UPDATE | GDAL_OF_VERBOSE_ERROR, NULL, NULL, NULL)
            : GDALCreate(output->driver, path, 0, 0, 0, GDT_Unknown, NULL);
    CPLFree(path);
    if (!file)
        return NULL;
    size_t count = (size_t)++output->file_count;
    output->files = CPLRealloc(output->files, count * sizeof(GDALDatasetH));
    output->in_transaction = CPLRealloc(output->in_transaction, count * sizeof(bool));
    output->in_transaction[count - 1] =
        GDALDatasetTestCapability(file, ODsCTransactions) && GDALDatasetStartTransaction(file, FALSE) == OGRERR_NONE;
    return output->files[count - 1] = file;
}

static const char *reserve_name(ogr_output *output, const char *wanted)
{
    const char *name = wanted;
    for (int number = 2; CSLFindString(output->layer_names, name) >= 0; number++)
        name = CPLSPrintf("%s_%d", wanted, number);
    output->layer_names = CSLAddString(output->layer_names, name);
    return output->layer_names[CSLCount(output->layer_names) - 1];
}

static OGRLayerH create_layer(ogr_output *output, GDALDatasetH file, const char *name, OGRFeatureDefnH definition,
                              const char *fid_column)
{
    char **options = CSLMerge(v3d_writer_layer_options(output->driver, definition, fid_column),
                              output->base.arguments->layer_options);
    if (output->base.arguments->overwrite && v3d_writer_is_database(output->driver, output->base.arguments->output))
        options = CSLSetNameValue(options, "OVERWRITE", "YES");
    int count = OGR_FD_GetGeomFieldCount(definition);
    OGRSpatialReferenceH system = count ? OGR_GFld_GetSpatialRef(OGR_FD_GetGeomFieldDefn(definition, 0)) : NULL;
    OGRLayerH layer =
        GDALDatasetCreateLayer(file, name, system, v3d_writer_geometry_type(output->driver, definition), options);
    CSLDestroy(options);
    for (int i = 1; i < count && layer; i++) {
        if (!OGR_L_TestCapability(layer, OLCCreateGeomField) || EQUAL(GDALGetDriverShortName(output->driver), "GPKG"))
            v3d_output_fail(
                &output->base, V3D_WRONG_INPUT_PARAMETERS,
                CPLSPrintf("layer '%.200s' has several geometry fields; use a format that takes them, such as SQLite",
                           name));
        else if (OGR_L_CreateGeomField(layer, OGR_FD_GetGeomFieldDefn(definition, i), TRUE) != OGRERR_NONE)
            return NULL;
    }
    return layer;
}

/* A format may rename a field, or have no place for any, as DXF has not. */
static bool create_fields(const v3d_dataset *dataset, GDALDatasetH file, OGRFeatureDefnH definition, target *to)
{
    int count = OGR_FD_GetFieldCount(definition);
    to->field_of = CPLCalloc((size_t)count, sizeof *to->field_of);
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

static const char *create_target(ogr_output *output, const v3d_layer *from, const char *wanted, bool for_errors)
{
    OGRFeatureDefnH definition = for_errors ? from->errors : from->tagged;
    target *to = &output->targets[2 * (size_t)from->index + for_errors];
    const char *name = reserve_name(output, wanted);
    GDALDatasetH file = file_for(output, for_errors && output->file_count == 1 ? "errors" : name);
    if (file)
        to->layer = create_layer(output, file, name, definition,
                                 from->source && !for_errors ? OGR_L_GetFIDColumn(from->source) : "");
    if (!to->layer || !create_fields(from->dataset, file, definition, to))
        fail_in_gdal(output, CPLSPrintf("layer '%.100s' cannot be created", name));
    return name;
}

static void free_targets(ogr_output *output)
{
    for (size_t i = 0; i < output->target_count; i++)
        CPLFree(output->targets[i].field_of);
    CPLFree(output->targets);
}

static void begin_dataset(v3d_output *base, const v3d_dataset *dataset)
{
    ogr_output *output = (ogr_output *)base;
    free_targets(output);
    output->target_count = 2 * dataset->layers.count;
    output->targets = CPLCalloc(output->target_count, sizeof *output->targets);
    for (size_t i = 0; i < dataset->layers.count && !output->base.failure.text; i++) {
        const v3d_layer *layer = &dataset->layers.items[i];
        const char *name = create_target(output, layer, layer->name, false);
        if (!dataset->options.output.error_layer || output->base.failure.text)
            continue;
        char *errors = CPLStrdup(EQUAL(name, layer->name) ? layer->errors_name : CPLSPrintf("%s_errors", name));
        create_target(output, layer, errors, true);
        CPLFree(errors);
    }
}

/* Destroys the feature. */
static void write_feature(ogr_output *output, const target *to, OGRFeatureH feature, const v3d_record *record)
{
    OGRFeatureH copy = OGR_F_Create(OGR_L_GetLayerDefn(to->layer));
    v3d_move_feature(feature, copy, to->field_of);
    OGR_F_SetFID(copy, output->keeps_fids ? OGR_F_GetFID(feature) : OGRNullFID);
    bool may_vanish = output->may_drop_rows && !OGR_F_GetGeometryRef(copy);
    GIntBig before = may_vanish ? OGR_L_GetFeatureCount(to->layer, FALSE) : 0;
    if (!output->base.failure.text && OGR_L_CreateFeature(to->layer, copy) != OGRERR_NONE)
        fail_in_gdal(output, CPLSPrintf("feature '%.100s' cannot be written", record->rows.items->object->id));
    check_writes(output);
    if (may_vanish && OGR_L_GetFeatureCount(to->layer, FALSE) == before)
        CPLError(CE_Warning, CPLE_NotSupported,
                 "rows without geometry are left out, as this GDAL's FlatGeobuf cannot hold them");
    output->may_drop_rows &= !may_vanish;
    OGR_F_Destroy(copy);
    OGR_F_Destroy(feature);
}

static void write_record(v3d_output *base, v3d_record *record)
{
    ogr_output *output = (ogr_output *)base;
    if (output->base.failure.text)
        return;
    const target *to = &output->targets[2 * (size_t)record->layer->index];
    if (!output->has_solids && v3d_primitive_is_solid(record->rows.items->verdict.primitive)) {
        const char *damage =
            v3d_writer_damage(output->driver, output->base.arguments->layer_options, &output->base.arguments->options);
        if (damage)
            CPLError(CE_Warning, CPLE_NotSupported, "%s", damage);
        output->has_solids = true;
    }
    if (v3d_record_is_kept(record))
        write_feature(output, to, v3d_record_take_feature(record), record);
    for (OGRFeatureH error; to[1].layer && (error = v3d_record_next_error(record));)
        write_feature(output, to + 1, error, record);
}

/* Many drivers write most of their file as they close, and can only report a failure as an error message. */
static void close_files(ogr_output *output, bool keep)
{
    for (int i = 0; i < output->file_count; i++) {
        CPLErrorReset();
        if (output->in_transaction[i])
            (keep ? GDALDatasetCommitTransaction : GDALDatasetRollbackTransaction)(output->files[i]);
        if (CPLGetLastErrorType() == CE_Failure && keep)
            fail_in_gdal(output, "it cannot be completed");
        GDALClose(output->files[i]);
        if (CPLGetLastErrorType() == CE_Failure && keep)
            fail_in_gdal(output, "it cannot be completed");
        if (keep)
            check_writes(output);
    }
    output->file_count = 0;
}

static void commit(v3d_output *base)
{
    ogr_output *output = (ogr_output *)base;
    close_files(output, !output->base.failure.text);
}

static void close_output(v3d_output *base)
{
    ogr_output *output = (ogr_output *)base;
    close_files(output, false);
    free_targets(output);
    CSLDestroy(output->layer_names);
    CPLFree(output->in_transaction);
    CPLFree(output->files);
}

v3d_output *v3d_ogr_output(const v3d_arguments *arguments)
{
    ogr_output *output = CPLCalloc(1, sizeof *output);
    const char *path = arguments->output;
    output->base = (v3d_output){arguments,
                                path,
                                .begin_dataset = begin_dataset,
                                .add_record = write_record,
                                .finish = commit,
                                .close = close_output,
                                .uses_stdout = STARTS_WITH(path, "/vsistdout")};
    v3d_register_drivers();
    output->driver = v3d_writer_find(arguments->format, path);
    if (!output->driver)
        v3d_output_fail(&output->base, V3D_WRONG_INPUT_PARAMETERS,
                        arguments->format
                            ? "-f must name an OGR driver that can write; 'ogr2ogr --formats' lists them"
                            : "its extension names no format; use one such as .gpkg, add -f, or see --output-dir");
    else if (!output->base.uses_stdout)
        v3d_output_reserve(&output->base, !v3d_writer_is_database(output->driver, path));
    output->keeps_fids = output->driver && v3d_writer_keeps_fids(output->driver);
    output->may_drop_rows = output->driver && EQUAL(GDALGetDriverShortName(output->driver), "FlatGeobuf");
    return &output->base;
}
