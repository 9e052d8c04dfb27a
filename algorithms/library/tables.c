/* Rows into and out of a job, without the types of GDAL. */
#include "library/job.h"
#include "output/between/first_pass.h"

static const OGRFieldType ogr_types[] = {[V3D_JOB_TEXT] = OFTString,
                                         [V3D_JOB_INTEGER] = OFTInteger,
                                         [V3D_JOB_INTEGER64] = OFTInteger64,
                                         [V3D_JOB_REAL] = OFTReal,
                                         [V3D_JOB_BOOLEAN] = OFTInteger};

/* Dates and lists become text. */
static v3d_job_type type_of(OGRFieldDefnH field)
{
    for (v3d_job_type type = V3D_JOB_INTEGER; type < V3D_JOB_BOOLEAN; type++)
        if (OGR_Fld_GetType(field) == ogr_types[type])
            return OGR_Fld_GetSubType(field) == OFSTBoolean ? V3D_JOB_BOOLEAN : type;
    return V3D_JOB_TEXT;
}

static const v3d_job_field *fields_of(v3d_arena *scratch, OGRFeatureDefnH definition)
{
    v3d_job_field *fields = V3D_NEW(scratch, v3d_job_field, (size_t)OGR_FD_GetFieldCount(definition));
    for (int i = 0; i < OGR_FD_GetFieldCount(definition); i++)
        fields[i] = (v3d_job_field){OGR_Fld_GetNameRef(OGR_FD_GetFieldDefn(definition, i)),
                                    type_of(OGR_FD_GetFieldDefn(definition, i))};
    return fields;
}

typedef struct offer {
    v3d_job *job;
    const v3d_layer *layer;
    char *crs;
    bool is_wanted;
} offer;

static void deliver_layer(void *data)
{
    offer *work = data;
    const v3d_layer *layer = work->layer;
    v3d_job_layer offered = {layer->name,
                             work->crs,
                             fields_of(&work->job->scratch, layer->tagged),
                             fields_of(&work->job->scratch, layer->errors),
                             (size_t)OGR_FD_GetFieldCount(layer->tagged),
                             (size_t)OGR_FD_GetFieldCount(layer->errors),
                             (size_t)layer->first_tag};
    work->is_wanted = work->job->on_layer(work->job->row_data, &offered);
}

static bool offer_layer(void *data, const v3d_layer *layer)
{
    offer work = {data, layer};
    work.job->first_layer = work.job->layers++ - (size_t)layer->index;
    OGRSpatialReferenceH system = OGR_GFld_GetSpatialRef(OGR_FD_GetGeomFieldDefn(layer->errors, 0));
    if (system)
        OSRExportToWktEx(system, &work.crs, (const char *[]){"FORMAT=WKT2", NULL});
    v3d_job_try(work.job, deliver_layer, &work);
    CPLFree(work.crs);
    return work.is_wanted;
}

typedef struct delivery {
    v3d_job *job;
    v3d_record *record;
    OGRFeatureH feature; /* in hand */
} delivery;

/* Destroys the feature. */
static v3d_job_row *take_row(delivery *work)
{
    v3d_arena *scratch = &work->job->scratch;
    v3d_job_value *values = V3D_ZEROED(scratch, v3d_job_value, (size_t)OGR_F_GetFieldCount(work->feature));
    for (int i = 0; i < OGR_F_GetFieldCount(work->feature); i++) {
        v3d_job_type type = type_of(OGR_F_GetFieldDefnRef(work->feature, i));
        if (!OGR_F_IsFieldSetAndNotNull(work->feature, i))
            continue;
        values[i].text =
            type == V3D_JOB_TEXT ? v3d_format(scratch, "%s", OGR_F_GetFieldAsString(work->feature, i)) : "";
        if (type == V3D_JOB_REAL)
            values[i].real = OGR_F_GetFieldAsDouble(work->feature, i);
        else if (type != V3D_JOB_TEXT)
            values[i].integer = OGR_F_GetFieldAsInteger64(work->feature, i);
    }
    OGRGeometryH geometry = OGR_F_GetGeomFieldCount(work->feature) ? OGR_F_GetGeomFieldRef(work->feature, 0) : NULL;
    size_t size = geometry ? OGR_G_WkbSizeEx(geometry) : 0;
    unsigned char *wkb = geometry ? V3D_NEW(scratch, unsigned char, size) : NULL;
    if (geometry)
        OGR_G_ExportToIsoWkb(geometry, wkbNDR, wkb);
    v3d_job_row row = {work->job->first_layer + (size_t)work->record->layer->index, work->record->fid, values, wkb,
                       size};
    OGR_F_Destroy(work->feature);
    work->feature = NULL;
    return v3d_arena_copy(scratch, &row, 1, sizeof row);
}

static void deliver_row(void *data)
{
    delivery *work = data;
    work->feature = v3d_record_take_feature(work->record);
    v3d_job_row *row = take_row(work);
    for (v3d_job_row *last = row, *error; (work->feature = v3d_record_next_error(work->record)); last = error)
        last->next_error = error = take_row(work);
    work->job->on_row(work->job->row_data, row);
}

static bool concerns_chosen(v3d_chosen chosen, const v3d_record *record)
{
    const v3d_verdict *verdict = &record->rows.items->verdict;
    bool is_concerned = v3d_has_chosen(chosen, record->fid);
    for (size_t i = 0; !is_concerned && i < verdict->errors.count; i++)
        is_concerned = verdict->errors.items[i].row_id && v3d_has_chosen(chosen, verdict->errors.items[i].row_fid);
    return is_concerned;
}

static void pass_record(v3d_output *output, v3d_record *record)
{
    delivery work = {output->arguments->listener->watch.data, record};
    if (v3d_record_is_kept(record) && concerns_chosen(work.job->listener.chosen, record))
        v3d_job_try(work.job, deliver_row, &work);
    OGR_F_Destroy(work.feature);
}

static v3d_output *new_output(const v3d_arguments *arguments)
{
    v3d_output *output = CPLCalloc(1, sizeof *output);
    *output = (v3d_output){arguments, "rows", .add_record = pass_record};
    if (arguments->output) /* each would take the geometry of a record */
        v3d_output_fail(output, V3D_WRONG_INPUT_PARAMETERS, "a job has either a callback for rows or OUTPUT");
    return output;
}

void v3d_job_on_rows(v3d_job *job, bool (*on_layer)(void *data, const v3d_job_layer *layer),
                     void (*on_row)(void *data, const v3d_job_row *row), void *data)
{
    job->on_layer = on_layer;
    job->on_row = on_row;
    job->row_data = data;
    job->listener.wants_layer = on_layer && on_row ? offer_layer : NULL;
    job->listener.new_output = on_row ? new_output : NULL;
}

/* ---- A table as the input ---- */

bool v3d_job_reads_field(const v3d_job *job, const char *name)
{
    static const char *const always[] = {
        "id",       "gml_id",     "lod",       "parent",  "type",    "measuredHeight", "measured_height",
        "v3d_type", "v3d_layout", "v3d_codes", "v3d_msg", "v3d_area"};
    const v3d_options *options = &job->arguments.options;
    const char *texts[] = {options->input.group_by, options->between.exempt,
                           options->between.cadastre ? options->between.state_field : NULL,
                           options->between.cadastre ? options->between.class_field : NULL};
    bool is_read = options->rules.profile || options->input.sql; /* these may name any */
    for (size_t i = 0; i < V3D_COUNT(always); i++)
        is_read |= EQUAL(name, always[i]);
    for (size_t i = 0; i < V3D_COUNT(texts); i++)
        is_read |= texts[i] && v3d_text_names(texts[i], name);
    return is_read;
}

static OGRLayerH create_table(v3d_job *job, const char *crs)
{
    OGRSpatialReferenceH system = crs && *crs ? OSRNewSpatialReference(NULL) : NULL;
    bool is_known = !system || OSRSetFromUserInput(system, crs) == OGRERR_NONE;
    if (system)
        OSRSetAxisMappingStrategy(system, OAMS_TRADITIONAL_GIS_ORDER);
    v3d_register_drivers();
    job->listener.table = is_known ? v3d_dataset_in_memory() : NULL;
    OGRLayerH layer =
        job->listener.table ? GDALDatasetCreateLayer(job->listener.table, "features", system, wkbUnknown, NULL) : NULL;
    if (system)
        OSRRelease(system);
    return layer;
}

v3d_status v3d_job_begin_table(v3d_job *job, const char *crs, const v3d_job_field *fields, size_t count)
{
    if (!job || job->arguments.inputs || (!fields && count > 0))
        return job ? v3d_job_fail(job, V3D_BAD_ARGUMENT, "a table needs its fields, and stands alone")
                   : V3D_BAD_ARGUMENT;
    if (v3d_gdal_problem())
        return v3d_job_fail(job, V3D_IO_FAILED, CPLSPrintf("a table needs GDAL, but %s", v3d_gdal_problem()));
    v3d_arguments_add_input(&job->arguments, "table");
    CPLPushErrorHandler(CPLQuietErrorHandler);
    OGRLayerH layer = create_table(job, crs);
    if (!layer)
        v3d_job_fail(job, V3D_BAD_ARGUMENT, CPLSPrintf("GDAL does not know the CRS '%.200s'", crs ? crs : ""));
    for (size_t i = 0; i < count && job->status == V3D_OK; i++) {
        OGRFieldDefnH field = fields[i].name && (unsigned)fields[i].type <= V3D_JOB_BOOLEAN
                                  ? OGR_Fld_Create(fields[i].name, ogr_types[fields[i].type])
                                  : NULL;
        if (!field || OGR_L_CreateField(layer, field, TRUE) != OGRERR_NONE)
            v3d_job_fail(job, V3D_BAD_ARGUMENT, CPLSPrintf("field %d has no name or no type", (int)i));
        OGR_Fld_Destroy(field);
    }
    CPLPopErrorHandler();
    return job->status;
}

static void set_values(OGRFeatureH feature, const v3d_job_value *values)
{
    for (int i = 0; values && i < OGR_F_GetFieldCount(feature); i++) {
        v3d_job_type type = type_of(OGR_F_GetFieldDefnRef(feature, i));
        if (values[i].text && type == V3D_JOB_TEXT)
            OGR_F_SetFieldString(feature, i, values[i].text);
        else if (values[i].text && type == V3D_JOB_REAL)
            OGR_F_SetFieldDouble(feature, i, values[i].real);
        else if (values[i].text)
            OGR_F_SetFieldInteger64(feature, i, values[i].integer);
    }
}

v3d_status v3d_job_add_row(v3d_job *job, int64_t fid, const void *wkb, size_t size, const v3d_job_value *values)
{
    if (!job || job->status != V3D_OK || !job->listener.table || fid < 0)
        return job ? v3d_job_fail(job, V3D_BAD_ARGUMENT, "a row needs a table, and a FID of 0 or more")
                   : V3D_BAD_ARGUMENT;
    OGRLayerH layer = GDALDatasetGetLayer(job->listener.table, 0);
    OGRFeatureH feature = OGR_F_Create(OGR_L_GetLayerDefn(layer));
    OGRGeometryH geometry = NULL;
    CPLPushErrorHandler(CPLQuietErrorHandler);
    if (wkb && OGR_G_CreateFromWkbEx(wkb, NULL, &geometry, size) != OGRERR_NONE)
        v3d_job_fail(job, V3D_BAD_ARGUMENT, CPLSPrintf("row " CPL_FRMT_GIB ": its WKB is malformed", (GIntBig)fid));
    OGR_F_SetGeometryDirectly(feature, geometry);
    OGR_F_SetFID(feature, fid);
    set_values(feature, values);
    if (OGR_L_SetFeature(layer, feature) != OGRERR_NONE)
        v3d_job_fail(job, V3D_OUT_OF_MEMORY, "there is not enough memory");
    CPLPopErrorHandler();
    OGR_F_Destroy(feature);
    return job->status;
}
