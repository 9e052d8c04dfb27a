#include "engine/inputs.h"

#include "output/between/first_pass.h"
#include "output/tagged.h"

v3d_inputs *v3d_inputs_new(const v3d_job *job, v3d_strings paths)
{
    v3d_inputs *inputs = v3d_heap_zeroed(1, sizeof *inputs);
    *inputs = (v3d_inputs){job, paths, .held = v3d_heap_zeroed(paths.count, sizeof *inputs->held)};
    return inputs;
}

void v3d_inputs_put_away(v3d_inputs *inputs, size_t number)
{
    v3d_dataset_close(inputs->held[number].dataset);
    inputs->held[number].dataset = NULL;
}

void v3d_inputs_close(v3d_inputs *inputs)
{
    if (!inputs)
        return;
    for (size_t i = 0; i < inputs->paths.count; i++)
        v3d_inputs_put_away(inputs, i);
    v3d_comparison_free(inputs->comparison);
    v3d_site_free(inputs->site);
    v3d_strings_free(&inputs->paths);
    free(inputs->held);
    free(inputs);
}

v3d_dataset *v3d_inputs_open(v3d_inputs *inputs, const char *path, bool for_rows)
{
    const v3d_job *job = inputs->job;
    v3d_watch watch = v3d_watch_of(job);
    v3d_opening opening = {.path = path,
                           .options = job->options,
                           .source_options = v3d_strings_view(&job->source_options),
                           .for_rows = for_rows,
                           .drivers = v3d_strings_view(&job->drivers),
                           .handle = job->table,
                           .native_only = job->native_only,
                           .watch = &watch,
                           .is_read_again = inputs->is_read_again};
    v3d_dataset *dataset = v3d_tagged_open(&opening);
    if (dataset)
        dataset->site = inputs->site;
    else
        v3d_fail(&inputs->failure, V3D_LIMIT_EXCEEDED, "there is not enough memory");
    return dataset;
}

/* ---- The site ---- */

/* An open input may be in the middle of a pass, so it is opened anew unless it is all in memory. A pipe has its copy.
 */
static void gather_from(v3d_inputs *inputs, size_t number)
{
    v3d_dataset *open = inputs->held[number].dataset;
    const char *path = open && open->spool ? open->spool : inputs->paths.items[number];
    if (!open && v3d_is_standard_input(path))
        return;
    bool is_at_hand = open && (inputs->is_pulled || (open->native && open->native->text.at));
    v3d_dataset *dataset = is_at_hand ? open : v3d_inputs_open(inputs, path, false);
    if (!dataset)
        return;
    dataset->number = (uint32_t)number;
    v3d_site_gather(inputs->site, dataset, inputs->is_pulled ? V3D_FOR_COVER_AND_IDS : V3D_FOR_COVER);
    if (!is_at_hand)
        v3d_dataset_close(dataset);
}

static void gather_site(void *data)
{
    v3d_inputs *inputs = data;
    for (size_t i = 0; i < inputs->paths.count && !v3d_is_interrupted(inputs->job); i++)
        gather_from(inputs, i);
    v3d_site_settle(inputs->site);
}

/*
 * Most inputs have no terrain, so the pass for its gaps waits until the last pass meets some, and ids are noted as they
 * come. That will not do where the heights of the terrain are needed from the first building on; where the rows come in
 * any order; or for a table that came open, whose one place of reading the last pass must not lose.
 */
static bool must_gather_first(const v3d_inputs *inputs)
{
    const v3d_options *options = &inputs->job->options;
    if (inputs->is_pulled)
        return v3d_site_reads_inputs(options) || v3d_wants_rule(options, V3D_DUPLICATE_ID);
    return inputs->job->table || v3d_site_is_own_terrain(options);
}

/* A pipe can be read for the site only once it is open, and so has its copy. */
static v3d_dataset *hold(v3d_inputs *inputs, size_t number, bool for_rows)
{
    struct v3d_held_input *held = &inputs->held[number];
    if (!held->dataset && !(held->dataset = v3d_inputs_open(inputs, inputs->paths.items[number], for_rows)))
        return NULL;
    held->dataset->number = (uint32_t)number;
    held->dataset->site = inputs->site;
    if (inputs->site && must_gather_first(inputs))
        v3d_site_complete(inputs->site);
    return held->dataset;
}

static bool open_site(v3d_inputs *inputs)
{
    if (!(inputs->site = v3d_site_open(&inputs->job->options)))
        return true;
    inputs->site->gather = gather_site;
    inputs->site->gather_data = inputs;
    if (inputs->is_pulled && !v3d_has_failed(&inputs->site->failure))
        hold(inputs, 0, true);
    return !v3d_has_failed(&inputs->site->failure);
}

/* ---- The comparison ---- */

/* Several inputs are opened again for the last pass, so that only one is in memory. A pipe cannot be. */
static bool compare_features(v3d_inputs *inputs)
{
    v3d_request request = v3d_request_for(inputs->job);
    bool has_several = inputs->paths.count > 1;
    v3d_first_pass pass = v3d_first_pass_begin(&request, has_several);
    for (size_t i = 0; i < inputs->paths.count && !v3d_has_failed(&pass.failure); i++) {
        v3d_dataset *dataset = hold(inputs, i, true);
        if (!dataset) {
            pass.failure = inputs->failure;
            break;
        }
        inputs->held[i].first_layer = v3d_first_pass_add(&pass, dataset, &request);
        if (has_several && !dataset->spool)
            v3d_inputs_put_away(inputs, i);
    }
    inputs->comparison = v3d_first_pass_end(&pass);
    if (!inputs->comparison)
        inputs->failure = pass.failure;
    return inputs->comparison;
}

void v3d_inputs_tell_of_uncompared(const v3d_inputs *inputs, const char *file)
{
    const v3d_findings *counts = inputs->comparison ? v3d_comparison_findings(inputs->comparison) : NULL;
    if (!counts || counts->invalid + counts->not_solid == 0 || inputs->job->listener.on_summary)
        return;
    v3d_phrase warning = v3d_say("not compared with other features: %s invalid, %s not solid",
                                 v3d_grouped(counts->invalid).text, v3d_grouped(counts->not_solid).text);
    v3d_tell_listener(inputs->job, file, &(v3d_notice){V3D_WARNING, 0, warning.text});
}

bool v3d_inputs_survey(v3d_inputs *inputs)
{
    return open_site(inputs) && (!v3d_options_compare(&inputs->job->options) || compare_features(inputs));
}

v3d_dataset *v3d_inputs_take(v3d_inputs *inputs, size_t number, bool for_rows)
{
    v3d_dataset *dataset = hold(inputs, number, for_rows);
    if (dataset) {
        dataset->comparison = inputs->comparison;
        dataset->first_layer = inputs->held[number].first_layer;
    }
    return dataset;
}
