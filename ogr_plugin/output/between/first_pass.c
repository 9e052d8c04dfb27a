#include "output/between/first_pass.h"

#include "input/files/files.h"

enum { LONGEST_VALUE = 128 };

typedef struct layer_reading {
    v3d_condition *exemption;
    int state_field, class_field;
    char *origin;
} layer_reading;

typedef struct reading {
    v3d_first_pass *job;
    layer_reading *layers;
    const v3d_feature *feature;
    OGRFeatureH head; /* of that feature: a building's attributes hold for its parts */
} reading;

static void note_status(v3d_first_pass *job, v3d_status status)
{
    if (status != V3D_OK)
        v3d_fail(&job->failure, V3D_LIMIT_EXCEEDED, "%s",
                 status == V3D_INTERRUPTED ? "it was interrupted" : "there is not enough memory or temporary space");
}

/* Heights may be stated or not, so only the horizontal part must be the same. */
static bool fits_system(v3d_first_pass *job, const v3d_crs *crs)
{
    OGRSpatialReferenceH system = v3d_crs_to_ogr(crs);
    if (!system)
        return true;
    OSRDemoteTo2D(system, NULL);
    bool fits = !job->system || OSRIsSame(job->system, system);
    if (job->system)
        OSRRelease(system);
    else
        job->system = system;
    return fits;
}

static void check_system(v3d_first_pass *job, const v3d_dataset *dataset, const v3d_row *row)
{
    const v3d_units *a = &job->units, *b = &row->units;
    bool fits = !job->has_solid ||
                (fabs(a->horizontal / b->horizontal - 1) < 1e-9 && fabs(a->vertical / b->vertical - 1) < 1e-9 &&
                 a->is_north_first == b->is_north_first && a->is_mirrored == b->is_mirrored);
    if (!fits || (row->crs != job->agreed && !fits_system(job, row->crs)))
        v3d_fail(&job->failure, V3D_WRONG_INPUT_PARAMETERS,
                 "%.300s: '%.100s' is in another CRS or unit than the solids before it; reproject it, or set "
                 "SRS or --srs if it is only labelled wrongly",
                 dataset->path, row->object->id);
    job->agreed = row->crs;
    job->units = row->units;
    job->has_solid = true;
}

static const char *text_of(OGRFeatureH feature, OGRFeatureH head, int field)
{
    if (field >= 0 && OGR_F_IsFieldSetAndNotNull(feature, field))
        return OGR_F_GetFieldAsString(feature, field);
    return field >= 0 && head ? text_of(head, NULL, field) : NULL;
}

/* GDAL has one buffer for all numbers as text. Returns the copy; NULL for none, or an empty one. */
static const char *copy_text(char copy[LONGEST_VALUE], const char *text)
{
    return text && snprintf(copy, LONGEST_VALUE, "%s", text) > 0 ? copy : NULL;
}

static void offer(v3d_first_pass *job, const v3d_record *record, const v3d_row *row, v3d_offered_row offered)
{
    const v3d_row *first = record->feature->rows.items;
    offered.row = row;
    offered.starts_feature = row == first;
    offered.feature_id = (record->feature->is_one ? first : row)->object->id;
    offered.source_id = v3d_record_id(record, row);
    if (v3d_primitive_is_solid(row->verdict.primitive) && v3d_row_has_coordinates(row))
        check_system(job, record->layer->dataset, row);
    note_status(job, v3d_comparison_add(job->comparison, &offered));
}

static void add_rows(reading *at, const v3d_record *record, OGRFeatureH tagged)
{
    const v3d_layer *layer = record->layer;
    const layer_reading *fields = &at->layers[layer->index];
    OGRFeatureH head = at->feature->has_parts ? at->head : NULL;
    char state[LONGEST_VALUE], class_name[LONGEST_VALUE];
    v3d_offered_row offered = {.address = {layer->dataset->first_layer + (uint32_t)layer->index, record->fid},
                               .is_field = record->source,
                               .origin = fields->origin};
    offered.is_exempt = fields->exemption && (v3d_condition_holds(fields->exemption, tagged) ||
                                              (head && v3d_condition_holds(fields->exemption, head)));
    offered.state = copy_text(state, text_of(tagged, head, fields->state_field));
    offered.class_name = copy_text(class_name, text_of(tagged, head, fields->class_field));
    for (const v3d_row *row = record->rows.items; row < record->rows.items + record->rows.count; row++)
        offer(at->job, record, row, offered);
}

void v3d_first_pass_offer(v3d_first_pass *job, const v3d_record *record, const v3d_row *row)
{
    const v3d_layer *layer = record->layer;
    job->agreed = record->fid <= 1 ? NULL : job->agreed; /* it may be of a dataset that is closed */
    note_status(job, job->comparison ? V3D_OK : V3D_OUT_OF_MEMORY);
    if (job->comparison)
        offer(job, record, row,
              (v3d_offered_row){.is_field = record->source,
                                .origin = layer->dataset->layers.count > 1 ? layer->name : NULL});
}

static void on_feature(void *data, const v3d_layer *layer, const v3d_feature *feature)
{
    (void)layer;
    reading *at = data;
    at->feature = feature;
    OGR_F_Destroy(at->head);
    at->head = NULL;
}

/* Errors in the input are left for the second pass to report. */
static void read_layer(reading *at, v3d_dataset *dataset, int layer, const v3d_request *request)
{
    const v3d_options *options = &at->job->options;
    v3d_pass_plan plan = {dataset,
                          layer,
                          .request = *request,
                          .on_feature = on_feature,
                          .data = at,
                          .shows_progress = v3d_shows_progress(dataset->watch)};
    plan.request.attributes = options->between.cadastre || options->between.exempt;
    v3d_pass *pass = v3d_pass_start(&plan);
    note_status(at->job, pass ? V3D_OK : V3D_OUT_OF_MEMORY);
    for (v3d_record *record; !v3d_has_failed(&at->job->failure) && (record = v3d_pass_next(pass));) {
        OGRFeatureH tagged = plan.request.attributes ? v3d_record_take_feature(record) : NULL;
        add_rows(at, record, tagged);
        if (at->head)
            OGR_F_Destroy(tagged);
        else
            at->head = tagged;
    }
    on_feature(at, NULL, NULL);
    v3d_pass_stop(pass);
}

/* A condition need not fit every layer. */
static layer_reading prepare_layer(v3d_first_pass *job, const v3d_layer *layer)
{
    const v3d_options *options = &job->options;
    layer_reading fields = {options->between.exempt ? v3d_condition_new(layer->tagged, options->between.exempt) : NULL,
                            -1, -1};
    if (options->between.exempt && !fields.exemption) {
        snprintf(job->condition_error, sizeof job->condition_error, "%s", CPLGetLastErrorMsg());
        CPLErrorReset();
    }
    if (options->between.cadastre) {
        fields.state_field = OGR_FD_GetFieldIndex(layer->tagged, options->between.state_field);
        fields.class_field = OGR_FD_GetFieldIndex(layer->tagged, options->between.class_field);
    }
    job->has_condition |= fields.exemption != NULL;
    job->has_state |= fields.state_field >= 0;
    const char *file = job->names_files ? layer->dataset->path : "";
    if (layer->dataset->layers.count > 1)
        fields.origin = v3d_heap_text(v3d_say("layer '%.200s'%s%.500s", layer->name, *file ? " of " : "", file).text);
    else if (*file)
        fields.origin = v3d_heap_text(file);
    return fields;
}

v3d_first_pass v3d_first_pass_begin(const v3d_request *request, bool names_files)
{
    return (v3d_first_pass){v3d_comparison_new(request, v3d_temporary_file), request->options, names_files};
}

uint32_t v3d_first_pass_add(v3d_first_pass *job, v3d_dataset *dataset, const v3d_request *request)
{
    size_t count = dataset->layers.count;
    job->agreed = NULL;
    reading at = {job, v3d_heap_zeroed(count + 1, sizeof(layer_reading))};
    note_status(job, job->comparison ? V3D_OK : V3D_OUT_OF_MEMORY);
    dataset->first_layer = job->layers;
    job->layers += (uint32_t)count;
    for (size_t i = 0; i < count; i++)
        at.layers[i] = prepare_layer(job, &dataset->layers.items[i]);
    bool is_interleaved = v3d_dataset_is_interleaved(dataset);
    for (size_t i = 0; i < count && !(is_interleaved && i > 0); i++)
        read_layer(&at, dataset, is_interleaved ? -1 : (int)i, request);
    for (size_t i = 0; i < count; i++) {
        v3d_condition_free(at.layers[i].exemption);
        free(at.layers[i].origin);
    }
    free(at.layers);
    return dataset->first_layer;
}

v3d_comparison *v3d_first_pass_end(v3d_first_pass *job)
{
    const v3d_options *options = &job->options;
    note_status(job, job->comparison ? V3D_OK : V3D_OUT_OF_MEMORY);
    if (options->between.exempt && job->layers > 0 && !job->has_condition)
        v3d_fail(&job->failure, V3D_WRONG_INPUT_PARAMETERS, "the condition '%.200s' fits no layer: %s",
                 options->between.exempt, job->condition_error);
    if (options->between.cadastre && job->has_solid && !job->has_state)
        v3d_fail(&job->failure, V3D_WRONG_INPUT_PARAMETERS,
                 "there is no field '%.200s'; STATE_FIELD or --state-field names the one that says which "
                 "parcels are created",
                 options->between.state_field);
    if (job->comparison && v3d_comparison_findings(job->comparison)->refusal)
        v3d_fail(&job->failure, V3D_WRONG_INPUT_PARAMETERS, "%s", v3d_comparison_findings(job->comparison)->refusal);
    if (!v3d_has_failed(&job->failure))
        note_status(job, v3d_comparison_compare(job->comparison));
    if (job->system)
        OSRRelease(job->system);
    if (v3d_has_failed(&job->failure))
        v3d_comparison_free(job->comparison);
    return v3d_has_failed(&job->failure) ? NULL : job->comparison;
}
