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
    v3d_client *client;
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
                             fields_of(&work->client->scratch, layer->tagged),
                             fields_of(&work->client->scratch, layer->errors),
                             (size_t)OGR_FD_GetFieldCount(layer->tagged),
                             (size_t)OGR_FD_GetFieldCount(layer->errors),
                             (size_t)layer->first_tag};
    work->is_wanted = work->client->on_layer(work->client->row_data, &offered);
}

static bool offer_layer(void *data, const v3d_layer *layer)
{
    offer work = {data, layer};
    work.client->first_layer = work.client->layers++ - (size_t)layer->index;
    OGRSpatialReferenceH system = OGR_GFld_GetSpatialRef(OGR_FD_GetGeomFieldDefn(layer->errors, 0));
    if (system)
        OSRExportToWktEx(system, &work.crs, (const char *[]){"FORMAT=WKT2", NULL});
    v3d_client_try(work.client, deliver_layer, &work);
    CPLFree(work.crs);
    return work.is_wanted;
}

typedef struct delivery {
    v3d_client *client;
    v3d_record *record;
    OGRFeatureH feature; /* in hand */
} delivery;

/* Destroys the feature. */
static v3d_job_row *take_row(delivery *work)
{
    v3d_arena *scratch = &work->client->scratch;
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
    v3d_job_row row = {work->client->first_layer + (size_t)work->record->layer->index, work->record->fid, values, wkb,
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
    work->client->on_row(work->client->row_data, row);
}

static bool concerns_chosen(v3d_chosen chosen, const v3d_record *record)
{
    const v3d_verdict *verdict = &record->rows.items->verdict;
    bool is_concerned = v3d_has_chosen(chosen, record->fid);
    for (size_t i = 0; !is_concerned && i < verdict->errors.count; i++)
        is_concerned = verdict->errors.items[i].row_id && v3d_has_chosen(chosen, verdict->errors.items[i].row_fid);
    return is_concerned;
}

static void pass_record(void *client, v3d_record *record)
{
    delivery work = {client, record};
    if (v3d_record_is_kept(record) && concerns_chosen(work.client->job.chosen, record))
        v3d_client_try(work.client, deliver_row, &work);
    OGR_F_Destroy(work.feature);
}

void v3d_job_on_rows(v3d_job *job, bool (*on_layer)(void *data, const v3d_job_layer *layer),
                     void (*on_row)(void *data, const v3d_job_row *row), void *data)
{
    v3d_client_of(job)->on_layer = on_layer;
    v3d_client_of(job)->on_row = on_row;
    v3d_client_of(job)->row_data = data;
    job->listener.wants_layer = on_layer && on_row ? offer_layer : NULL;
    job->listener.on_record = on_row ? pass_record : NULL;
}

/* ---- A table as the input ---- */

bool v3d_job_reads_field(const v3d_job *job, const char *name)
{
    static const char *const always[] = {
        "id",       "gml_id",     "lod",       "parent",  "type",    "measuredHeight", "measured_height",
        "v3d_type", "v3d_layout", "v3d_codes", "v3d_msg", "v3d_area"};
    const v3d_options *options = &job->options;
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
    job->table = is_known ? v3d_dataset_in_memory() : NULL;
    OGRLayerH layer = job->table ? GDALDatasetCreateLayer(job->table, "features", system, wkbUnknown, NULL) : NULL;
    if (system)
        OSRRelease(system);
    return layer;
}

v3d_status v3d_job_begin_table(v3d_job *job, const char *crs, const v3d_job_field *fields, size_t count)
{
    if (!job || job->inputs.count > 0 || (!fields && count > 0))
        return v3d_job_refuse(job, "a table needs its fields, and stands alone");
    if (v3d_gdal_problem())
        return v3d_client_fail(v3d_client_of(job), V3D_IO_FAILED,
                               v3d_say("a table needs GDAL, but %s", v3d_gdal_problem()).text);
    v3d_add_input(job, "table");
    CPLPushErrorHandler(CPLQuietErrorHandler);
    OGRLayerH layer = create_table(job, crs);
    if (!layer)
        v3d_job_refuse(job, v3d_say("GDAL does not know the CRS '%.200s'", crs ? crs : "").text);
    for (size_t i = 0; i < count && v3d_client_of(job)->status == V3D_OK; i++) {
        OGRFieldDefnH field = fields[i].name && (unsigned)fields[i].type <= V3D_JOB_BOOLEAN
                                  ? OGR_Fld_Create(fields[i].name, ogr_types[fields[i].type])
                                  : NULL;
        if (!field || OGR_L_CreateField(layer, field, TRUE) != OGRERR_NONE)
            v3d_job_refuse(job, v3d_say("field %d has no name or no type", (int)i).text);
        OGR_Fld_Destroy(field);
    }
    CPLPopErrorHandler();
    return v3d_client_of(job)->status;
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
    if (!job || v3d_client_of(job)->status != V3D_OK || !job->table || fid < 0)
        return v3d_job_refuse(job, "a row needs a table, and a FID of 0 or more");
    OGRLayerH layer = GDALDatasetGetLayer(job->table, 0);
    OGRFeatureH feature = OGR_F_Create(OGR_L_GetLayerDefn(layer));
    OGRGeometryH geometry = NULL;
    CPLPushErrorHandler(CPLQuietErrorHandler);
    if (wkb && OGR_G_CreateFromWkbEx(wkb, NULL, &geometry, size) != OGRERR_NONE)
        v3d_job_refuse(job, v3d_say("row " CPL_FRMT_GIB ": its WKB is malformed", (GIntBig)fid).text);
    OGR_F_SetGeometryDirectly(feature, geometry);
    OGR_F_SetFID(feature, fid);
    set_values(feature, values);
    if (OGR_L_SetFeature(layer, feature) != OGRERR_NONE)
        v3d_client_fail(v3d_client_of(job), V3D_OUT_OF_MEMORY, "there is not enough memory");
    CPLPopErrorHandler();
    OGR_F_Destroy(feature);
    return v3d_client_of(job)->status;
}
