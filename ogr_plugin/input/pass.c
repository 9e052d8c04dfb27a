#include "input/pass.h"

struct v3d_pass {
    v3d_pass_plan plan;
    v3d_ogr_reading reading;
    v3d_source ogr;
    v3d_pipeline *pipeline;
    v3d_batch *batch;
    size_t feature, row; /* the next */
    int64_t rows_before;
    double progress;
    char **warnings; /* given so far */
    v3d_record record;
    v3d_source *source;
    v3d_hints hints;
    bool is_whole; /* it has verdicts on all so far, so that it can give hints at its end */
};

v3d_pass_plan v3d_pass_plan_for(v3d_dataset *dataset, int layer)
{
    return (v3d_pass_plan){dataset, layer, .request = {dataset->options, true, true, true, NULL, NULL}};
}

/* The last checkpoint before a row. */
static v3d_checkpoint checkpoint_for(const v3d_dataset *dataset, GIntBig fid)
{
    v3d_checkpoint found = {0};
    for (size_t low = 0, high = dataset->checkpoints.count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (dataset->checkpoints.items[middle].rows_before < fid) {
            found = dataset->checkpoints.items[middle];
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return found;
}

static v3d_source *start_ogr(v3d_pass *pass)
{
    const v3d_pass_plan *plan = &pass->plan;
    pass->reading = (v3d_ogr_reading){plan->dataset, plan->handle ? plan->handle : plan->dataset->ogr, plan->layer,
                                      plan->only_one, .fid = plan->fid};
    OGRLayerH layer = plan->layer < 0 ? NULL : GDALDatasetGetLayer(pass->reading.handle, plan->layer);
    if (!layer) {
        GDALDatasetResetReading(pass->reading.handle);
    } else if (!plan->only_one) {
        if (plan->shows_progress && OGR_L_TestCapability(layer, OLCFastFeatureCount))
            pass->reading.count = OGR_L_GetFeatureCount(layer, FALSE);
        OGR_L_ResetReading(layer);
    }
    pass->ogr = v3d_ogr_source(&pass->reading);
    return &pass->ogr;
}

v3d_pass *v3d_pass_start(const v3d_pass_plan *plan)
{
    v3d_pass *pass = calloc(1, sizeof *pass);
    if (!pass)
        return NULL;
    pass->plan = *plan;
    pass->progress = -1;
    v3d_checkpoint from = plan->only_one ? checkpoint_for(plan->dataset, plan->fid) : (v3d_checkpoint){0};
    if (plan->only_one)
        pass->plan.request.options.run.threads = 1;
    pass->rows_before = from.rows_before;
    pass->is_whole = plan->request.verdicts && plan->on_notice && !plan->only_one;
    pass->source = plan->dataset->native ? plan->dataset->native : start_ogr(pass);
    pass->pipeline = v3d_pipeline_start(pass->source, &pass->plan.request, from.cursor);
    if (pass->pipeline)
        return pass;
    free(pass);
    return NULL;
}

void v3d_pass_stop(v3d_pass *pass)
{
    if (!pass)
        return;
    v3d_pipeline_stop(pass->pipeline);
    v3d_arena_free(&pass->ogr.arena);
    CSLDestroy(pass->warnings);
    free(pass);
}

/* A warning about a whole source comes up in every batch. */
static bool is_news(v3d_pass *pass, const v3d_notice *notice)
{
    enum { MOST_REMEMBERED = 100 };
    if (notice->severity != V3D_WARNING)
        return true;
    if (CSLFindStringCaseSensitive(pass->warnings, notice->text) >= 0)
        return false;
    if (CSLCount(pass->warnings) < MOST_REMEMBERED)
        pass->warnings = CSLAddString(pass->warnings, notice->text);
    return true;
}

static void apply_comparison(void *data)
{
    const v3d_pass *pass = data;
    const v3d_dataset *dataset = pass->plan.dataset;
    v3d_address address = {dataset->first_layer, pass->rows_before};
    for (size_t i = 0; i < pass->batch->features.count; i++) {
        v3d_feature *feature = &pass->batch->features.items[i];
        const v3d_ogr_feature *origin = dataset->native ? NULL : feature->origin;
        if (origin)
            address =
                (v3d_address){dataset->first_layer + (uint32_t)origin->layer->index, OGR_F_GetFID(origin->feature)};
        for (size_t row = 0; row < feature->rows.count; row++) {
            address.fid += !origin;
            v3d_comparison_apply(dataset->comparison, &pass->batch->arena, address, &feature->rows.items[row]);
        }
    }
}

/* Once every layer has been read without a face. One of points beside one of buildings is no cause for a word. */
static const char *why_faceless(v3d_pass *pass)
{
    v3d_dataset *dataset = pass->plan.dataset;
    v3d_hints all = {.errors = dataset->losses.count};
    for (v3d_layer *layer = dataset->layers.items; layer < dataset->layers.items + dataset->layers.count; layer++) {
        if (!pass->plan.is_filtered && (pass->plan.layer < 0 || pass->plan.layer == layer->index)) {
            layer->seen = pass->hints;
            layer->was_read = true;
        }
        all.features += layer->seen.features;
        all.faces += layer->seen.faces + !layer->was_read;
        all.errors += layer->seen.errors;
        all.lines += layer->seen.lines;
        all.other_lods += layer->seen.other_lods;
    }
    const char *cause = dataset->options.topology.verb > V3D_TOPOLOGY_BUILD ? NULL : v3d_hints_why_faceless(&all);
    if (cause && strcmp(dataset->format, "CSV") == 0 && dataset->layers.items->geometry_type == wkbNone)
        return "no column near its start holds WKT; the open option GEOM_POSSIBLE_NAMES names one";
    return cause;
}

static void tell_hints(void *data)
{
    v3d_pass *pass = data;
    v3d_notices notices = {0};
    const char *cause = why_faceless(pass);
    v3d_hints_tell(&pass->hints, &pass->plan.request.options, &pass->ogr.arena, &notices);
    if (cause)
        v3d_notify(&pass->ogr.arena, &notices, V3D_WARNING, 0, "no face was checked: %s", cause);
    for (size_t i = 0; i < notices.count; i++)
        pass->plan.on_notice(pass->plan.data, &notices.items[i]);
}

static void end_pass(v3d_pass *pass)
{
    const v3d_request *request = &pass->plan.request;
    if (pass->is_whole && !(request->should_stop && request->should_stop(request->stop_data)))
        v3d_arena_try(&pass->ogr.arena, NULL, tell_hints, pass);
    pass->is_whole = false;
}

static bool reach_feature(v3d_pass *pass)
{
    while (!pass->batch || pass->feature == pass->batch->features.count) {
        pass->batch = v3d_pipeline_next(pass->pipeline);
        pass->feature = 0;
        if (!pass->batch) {
            end_pass(pass);
            return false;
        }
        if (pass->plan.dataset->comparison &&
            v3d_arena_try(&pass->batch->arena, NULL, apply_comparison, pass) != V3D_OK)
            v3d_pipeline_abandon(pass->pipeline, pass->batch);
        pass->progress = pass->batch->progress;
        pass->is_whole &= !v3d_notices_are_fatal(&pass->batch->notices);
        for (size_t i = 0; i < pass->batch->features.count && pass->is_whole; i++)
            v3d_hints_add(&pass->hints, &pass->plan.request.options, pass->source, &pass->batch->features.items[i]);
        for (size_t i = 0; i < pass->batch->notices.count && pass->plan.on_notice; i++)
            if (is_news(pass, &pass->batch->notices.items[i]))
                pass->plan.on_notice(pass->plan.data, &pass->batch->notices.items[i]);
        if (pass->plan.on_batch)
            pass->plan.on_batch(pass->plan.data, pass->batch);
    }
    return true;
}

v3d_record *v3d_pass_next(v3d_pass *pass)
{
    if (!reach_feature(pass))
        return NULL;
    const v3d_feature *feature = &pass->batch->features.items[pass->feature];
    const v3d_ogr_feature *origin = pass->plan.dataset->native ? NULL : feature->origin;
    if (origin)
        pass->record = (v3d_record){origin->layer,
                                    {feature->rows.items, feature->rows.count},
                                    origin->feature,
                                    .fid = OGR_F_GetFID(origin->feature)};
    else
        pass->record = (v3d_record){
            pass->plan.dataset->layers.items, {feature->rows.items + pass->row, 1}, .fid = ++pass->rows_before};
    if (pass->row == 0 && pass->plan.on_feature)
        pass->plan.on_feature(pass->plan.data, pass->record.layer, feature);
    pass->row += pass->record.rows.count;
    if (pass->row == feature->rows.count) {
        pass->row = 0;
        pass->feature++;
    }
    return &pass->record;
}

double v3d_pass_progress(const v3d_pass *pass)
{
    return pass->progress > 1 ? 1 : pass->progress;
}

const char *v3d_record_id(const v3d_record *record, const v3d_row *row)
{
    int field = record->layer->id_field;
    bool has_id = record->source && field >= 0 && OGR_F_IsFieldSetAndNotNull(record->source, field);
    return has_id ? OGR_F_GetFieldAsString(record->source, field) : row->object->id;
}
