#include "input/blobs.h"
#include "input/groups.h"
#include "input/site.h"

struct v3d_pass {
    v3d_pass_plan plan;
    v3d_ogr_reading reading;
    v3d_source ogr;
    v3d_pipeline *pipeline;
    v3d_batch *batch;
    size_t feature, row; /* the next */
    int64_t rows_before;
    double progress;
    v3d_strings warnings; /* given so far */
    v3d_record record;
    v3d_source *source;
    v3d_hints hints;
    bool completes_verdicts;
    bool is_whole; /* it has verdicts on all so far, so that it can give hints at its end */
};

v3d_pass_plan v3d_pass_plan_for(v3d_dataset *dataset, int layer)
{
    return (v3d_pass_plan){dataset, layer,
                           .request = {dataset->options, true, true, true, v3d_is_cancelled, (void *)dataset->watch},
                           .shows_progress = v3d_shows_progress(dataset->watch)};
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
    pass->reading = (v3d_ogr_reading){plan->dataset,    plan->handle ? plan->handle : plan->dataset->ogr,
                                      plan->layer,      plan->only_one,
                                      .fid = plan->fid, .skips_stored = plan->request.verdicts};
    OGRLayerH layer = plan->layer < 0 ? NULL : v3d_handle_layer(pass->reading.handle, plan->layer);
    if (!layer) {
        GDALDatasetResetReading(pass->reading.handle->whole);
    } else if (!plan->only_one) {
        if (plan->shows_progress && OGR_L_TestCapability(layer, OLCFastFeatureCount))
            pass->reading.count = OGR_L_GetFeatureCount(layer, FALSE);
        OGR_L_ResetReading(layer);
        pass->reading.counts_nulls = strcmp(plan->dataset->format, "SQLite") == 0 && plan->request.shapes;
        if (plan->request.shapes)
            pass->reading.blobs = v3d_blobs_open(&plan->dataset->layers.items[plan->layer]);
    }
    const v3d_esri_layer *esri = layer ? &plan->dataset->layers.items[plan->layer].esri : NULL;
    if (esri && esri->kind == V3D_ESRI_MULTIPATCHES && esri->path && plan->request.shapes)
        pass->reading.multipatches = v3d_esri_file_open(esri->path);
    pass->ogr = v3d_ogr_source(&pass->reading);
    return &pass->ogr;
}

v3d_pass *v3d_pass_start(const v3d_pass_plan *plan)
{
    v3d_pass *pass = calloc(1, sizeof *pass);
    if (!pass)
        return NULL;
    pass->plan = *plan;
    pass->plan.request.terrain = plan->dataset->site ? plan->dataset->site->terrain : NULL;
    pass->plan.request.sample = pass->plan.request.terrain ? v3d_terrain_sample : NULL;
    plan = &pass->plan;
    pass->progress = -1;
    v3d_checkpoint from = plan->only_one ? checkpoint_for(plan->dataset, plan->fid) : (v3d_checkpoint){0};
    if (plan->only_one)
        pass->plan.request.options.run.threads = 1;
    pass->rows_before = from.rows_before;
    pass->is_whole = plan->request.verdicts && plan->on_notice && !plan->only_one;
    if (plan->request.verdicts && plan->layer >= 0 && !v3d_check_groups(plan)) {
        pass->is_whole = false;
        return pass;
    }
    pass->completes_verdicts = plan->request.verdicts;
    if (plan->dataset->native && plan->dataset->group_names)
        pass->plan.request.verdicts = false; /* they are all in the store */
    pass->source = plan->dataset->native ? plan->dataset->native : start_ogr(pass);
    pass->pipeline = v3d_pipeline_start(pass->source, &pass->plan.request, from.cursor);
    if (pass->pipeline)
        return pass;
    v3d_pass_stop(pass);
    return NULL;
}

void v3d_pass_stop(v3d_pass *pass)
{
    if (!pass)
        return;
    v3d_pipeline_stop(pass->pipeline);
    v3d_esri_file_close(pass->reading.multipatches);
    v3d_blobs_close(pass->reading.blobs);
    v3d_arena_free(&pass->ogr.arena);
    v3d_strings_free(&pass->warnings);
    free(pass);
}

/* A warning about a whole source comes up in every batch. */
static bool is_news(v3d_pass *pass, const v3d_notice *notice)
{
    enum { MOST_REMEMBERED = 100 };
    if (notice->severity != V3D_WARNING)
        return true;
    if (v3d_strings_have(&pass->warnings, notice->text))
        return false;
    if (pass->warnings.count < MOST_REMEMBERED)
        v3d_strings_add(&pass->warnings, notice->text);
    return true;
}

static void compare(const v3d_pass *pass, const v3d_layer *layer, int64_t fid, v3d_row *row)
{
    const v3d_dataset *dataset = layer->dataset;
    if (dataset->comparison)
        v3d_comparison_apply(dataset->comparison, &pass->batch->arena,
                             (v3d_address){dataset->first_layer + (uint32_t)layer->index, fid}, row);
}

/* Reports name a group of OGR features by its key. */
static void fetch_verdict(const v3d_pass *pass, const v3d_layer *layer, int64_t fid, v3d_row *row)
{
    v3d_arena *arena = &pass->batch->arena;
    v3d_stored_pool pool = v3d_store_fetch(layer->groups, arena, fid, row);
    if (layer->group_fields.count > 0 && pool.id)
        ((v3d_object *)row->object)->id = pool.id;
    if (row->ties.verdict && layer->dataset->comparison) { /* a clash is found for the first row, and holds for all */
        v3d_row *first = V3D_ZEROED(arena, v3d_row, 1);
        v3d_store_fetch(layer->groups, arena, pool.first_fid, first);
        compare(pass, layer, pool.first_fid, first);
        row->ties.verdict = &first->verdict;
    }
}

/* With what only the caller's thread knows: the FIDs, and so what is stored under them. */
static void complete_verdicts(void *data)
{
    const v3d_pass *pass = data;
    int64_t rows_before = pass->rows_before;
    for (size_t i = 0; i < pass->batch->features.count; i++) {
        v3d_feature *feature = &pass->batch->features.items[i];
        const v3d_ogr_feature *origin = pass->plan.dataset->native ? NULL : feature->origin;
        const v3d_layer *layer = origin ? origin->layer : pass->plan.dataset->layers.items;
        for (size_t k = 0; k < feature->rows.count; k++) {
            v3d_row *row = &feature->rows.items[k];
            int64_t fid = origin ? OGR_F_GetFID(origin->feature) : rows_before + 1 + (int64_t)k;
            if (origin ? row->is_judged : v3d_store_has(layer->groups, fid))
                fetch_verdict(pass, layer, fid, row);
            if (row->ties.has_siblings)
                row->ties.whole = v3d_whole_of(rows_before, feature->rows.items->object->id, row->lod);
            if (origin && k == 0)
                v3d_earlier_carry_over(origin, &pass->batch->arena, row);
            compare(pass, layer, fid, row);
            if (layer->dataset->site)
                v3d_site_apply(layer->dataset->site, &pass->batch->arena, layer, fid, feature, row);
        }
        rows_before += (int64_t)feature->rows.count;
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
    if (cause && strcmp(dataset->format, "CSV") == 0 && OGR_L_GetGeomType(dataset->layers.items->source) == wkbNone)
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
        pass->batch = pass->pipeline ? v3d_pipeline_next(pass->pipeline) : NULL;
        pass->feature = 0;
        if (!pass->batch) {
            end_pass(pass);
            return false;
        }
        if (pass->completes_verdicts && v3d_arena_try(&pass->batch->arena, NULL, complete_verdicts, pass) != V3D_OK)
            v3d_pipeline_abandon(pass->pipeline, pass->batch);
        pass->progress = pass->batch->progress;
        v3d_tell_progress(pass->plan.dataset->watch, pass->progress);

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
    pass->record.arena = &pass->batch->arena;
    pass->record.feature = feature;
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
