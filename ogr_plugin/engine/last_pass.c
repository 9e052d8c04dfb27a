/* The pass that delivers. It hands each feature with its verdicts to the tally, the reports, the sinks and the
 * listener. */
#include "engine/run.h"
#include "input/groups.h"

/* Fetching one feature by its FID costs about as much as reading this many in turn. */
enum { READS_FOR_A_FETCH = 20 };

bool v3d_run_may_go_on(const v3d_run *run, const v3d_site *site)
{
    for (const v3d_sink *sink = run->sinks; sink; sink = sink->next)
        if (v3d_has_failed(&sink->failure))
            return false;
    return !run->is_refused && !v3d_is_interrupted(run->job) && !(site && v3d_has_failed(&site->failure));
}

static void on_notice(void *data, const v3d_notice *notice)
{
    v3d_run *run = data;
    run->is_broken_off |= notice->severity == V3D_BROKEN_FILE;
    if (!v3d_is_interrupted(run->job))
        v3d_run_tell(run, run->file, notice);
}

static void on_batch(void *data, const v3d_batch *batch)
{
    for (v3d_sink *sink = ((v3d_run *)data)->sinks; sink; sink = sink->next)
        if (sink->add_batch && !v3d_has_failed(&sink->failure))
            sink->add_batch(sink, batch);
}

static void add_feature(v3d_run *run, const char *layer, const v3d_feature *feature)
{
    const v3d_listener *listener = &run->job->listener;
    v3d_origin origin = {run->input_count > 1 ? run->file : NULL, layer};
    v3d_tally_add_feature(&run->tally, feature);
    for (size_t i = 0; i < run->reports.count; i++)
        if (run->reports.items[i].file)
            v3d_json_report_add(&run->reports.items[i].json, feature, origin);
    if (listener->on_feature)
        listener->on_feature(listener->data, feature, origin);
}

/* For the first record of a feature, which in a native format has a FID for each of its rows. */
static bool is_chosen(v3d_chosen chosen, const v3d_record *record)
{
    size_t fids = record->source ? 1 : record->feature->rows.count;
    for (size_t i = 0; i < fids; i++)
        if (v3d_has_chosen(chosen, record->fid + (GIntBig)i))
            return true;
    return false;
}

static void add_record(v3d_run *run, v3d_record *record)
{
    const v3d_layer *layer = record->layer;
    if (run->is_left_out && run->is_left_out[layer->index])
        return;
    bool starts_feature = record->rows.items == record->feature->rows.items;
    if (starts_feature && is_chosen(run->chosen, record))
        add_feature(run, layer->source ? layer->name : NULL, record->feature);
    for (v3d_sink *sink = run->sinks; sink; sink = sink->next)
        if (sink->add_record)
            sink->add_record(sink, record);
}

/* Inputs count alike, and so do the layers of one. Among several inputs, one that cannot tell counts as just begun. */
static void show_progress(const v3d_run *run, const v3d_pass_plan *plan)
{
    double share = v3d_pass_progress(run->pass);
    if (share >= 0 || run->input_count > 1) {
        share = fmax(share, 0);
        if (plan->layer >= 0)
            share = (plan->layer + share) / (double)plan->dataset->layers.count;
        share = ((double)run->inputs_done + share) / (double)run->input_count;
    }
    v3d_run_show_progress(run, share, v3d_totals_features(&run->tally.totals), "feature");
}

/* A pool is reported with its first row, so that stands for any of its rows that is chosen. */
static v3d_chosen choose_pools(v3d_run *run, const v3d_pass_plan *plan)
{
    v3d_chosen chosen = run->job->chosen;
    const v3d_store *groups = plan->layer < 0 ? NULL : plan->dataset->layers.items[plan->layer].groups;
    if (!chosen.fids || !groups)
        return chosen;
    GIntBig *firsts = V3D_NEW(&run->tally.arena, GIntBig, chosen.count);
    for (size_t i = 0; i < chosen.count; i++)
        firsts[i] = v3d_store_first_of(groups, &run->tally.arena, chosen.fids[i]);
    return v3d_choose(firsts, chosen.count);
}

void v3d_run_pass(v3d_run *run, v3d_pass_plan plan)
{
    bool shows_progress = run->job->listener.on_progress;
    plan.request.attributes = v3d_sinks_need_rows(run->sinks);
    plan.on_notice = on_notice;
    plan.on_batch = on_batch;
    plan.data = run;
    plan.shows_progress |= shows_progress;
    if (!(run->pass = v3d_pass_start(&plan)))
        v3d_arena_abandon(&run->tally.arena, V3D_OUT_OF_MEMORY);
    run->chosen = choose_pools(run, &plan);
    for (v3d_record *record; v3d_run_may_go_on(run, plan.dataset->site) && (record = v3d_pass_next(run->pass));) {
        add_record(run, record);
        if (shows_progress)
            show_progress(run, &plan);
    }
    v3d_pass_stop(run->pass);
    run->pass = NULL;
}

static bool are_few(v3d_chosen chosen, const v3d_layer *layer)
{
    return chosen.fids && layer->source && !v3d_may_have_groups(layer) &&
           OGR_L_TestCapability(layer->source, OLCRandomRead) &&
           READS_FOR_A_FETCH * (GIntBig)chosen.count < OGR_L_GetFeatureCount(layer->source, FALSE);
}

/* A few chosen features are fetched one by one. */
static void run_layer(v3d_run *run, const v3d_layer *layer)
{
    v3d_chosen chosen = run->job->chosen;
    v3d_pass_plan plan = v3d_pass_plan_for(layer->dataset, layer->index);
    plan.only_one = are_few(chosen, layer);
    size_t passes = plan.only_one ? chosen.count : 1;
    for (size_t i = 0; i < passes && v3d_run_may_go_on(run, layer->dataset->site); i++) {
        plan.fid = plan.only_one ? chosen.fids[i] : 0;
        v3d_run_pass(run, plan);
    }
}

/* A loss that is on no feature of a layer becomes a feature of its own, so that no report calls the input valid. */
void v3d_run_lost_features(v3d_run *run, const v3d_dataset *dataset)
{
    for (size_t i = 0; i < dataset->losses.count; i++) {
        const v3d_loss *loss = &dataset->losses.items[i];
        if (loss->layer >= 0)
            continue;
        v3d_object object = {loss->place, "Unread"};
        v3d_row row = {&object, .verdict = v3d_verdict_empty()};
        v3d_verdict_add(&run->tally.arena, &row.verdict, V3D_FORMAT_NOT_SUPPORTED, loss->cause);
        add_feature(run, NULL, &(v3d_feature){{&row, 1, 1}});
    }
}

void v3d_run_dataset(v3d_run *run, v3d_dataset *dataset)
{
    const v3d_listener *listener = &run->job->listener;
    run->is_left_out = V3D_ZEROED(&run->tally.arena, bool, dataset->layers.count);
    for (size_t i = 0; i < dataset->layers.count && listener->wants_layer; i++)
        run->is_left_out[i] = !listener->wants_layer(listener->data, &dataset->layers.items[i]);
    if (v3d_dataset_is_interleaved(dataset)) {
        v3d_run_pass(run, v3d_pass_plan_for(dataset, -1));
    } else {
        for (size_t i = 0; i < dataset->layers.count; i++)
            if (!run->is_left_out[i])
                run_layer(run, &dataset->layers.items[i]);
    }
    v3d_run_lost_features(run, dataset);
}
