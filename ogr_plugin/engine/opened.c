/* A job whose one input stays open, for a client that pulls the rows itself. */
#include "engine/run.h"
#include "input/groups.h"
#include "output/topology/topology.h"

static void tell_of_failure(const v3d_job *job, const v3d_failure *failure)
{
    v3d_notice notice = v3d_failure_notice(failure);
    if (v3d_has_failed(failure))
        v3d_tell_listener(job, NULL, &notice);
}

/* A dataset that came open cannot be opened a second time without its filters, so its groups are checked before any is
 * set. */
static void check_groups_now(v3d_dataset *dataset)
{
    for (size_t i = 0; i < dataset->layers.count; i++) {
        v3d_pass_plan plan = v3d_pass_plan_for(dataset, (int)i);
        if (v3d_may_have_groups(&dataset->layers.items[i]))
            v3d_pass_stop(v3d_pass_start(&plan));
    }
}

/* The survey comes before any filter is set, so that what a feature clashes with does not depend on which are asked
 * for. */
static v3d_dataset *open_and_survey(v3d_inputs *inputs)
{
    v3d_dataset *dataset = v3d_inputs_take(inputs, 0, true);
    for (size_t i = 0; dataset && i < dataset->notices.count; i++)
        v3d_tell_listener(inputs->job, dataset->path, &dataset->notices.items[i]);
    if (!dataset || v3d_notices_are_fatal(&dataset->notices) || !v3d_inputs_survey(inputs))
        return NULL;
    v3d_inputs_tell_of_uncompared(inputs, dataset->path);
    return v3d_inputs_take(inputs, 0, true);
}

v3d_dataset *v3d_engine_open(v3d_job *job)
{
    V3D_ASSERT(job->inputs.count == 1 && !job->opened);
    if (!v3d_has_failed(&job->failure))
        v3d_settle_options(job);
    tell_of_failure(job, &job->failure);
    if (v3d_has_failed(&job->failure))
        return NULL;
    v3d_strings paths = {0};
    v3d_strings_add(&paths, job->inputs.items[0]);
    v3d_inputs *inputs = job->opened = v3d_inputs_new(job, paths);
    inputs->is_pulled = true;
    v3d_dataset *dataset = open_and_survey(inputs);
    tell_of_failure(job, &inputs->failure);
    if (inputs->site)
        tell_of_failure(job, &inputs->site->failure);
    if (!dataset || v3d_is_interrupted(job))
        return NULL;
    if (dataset->is_borrowed)
        check_groups_now(dataset);
    return dataset;
}

/* ---- A report as one string ---- */

typedef struct reporting {
    v3d_run *run;
    v3d_layer_report wanted;
    char *text;
} reporting;

static char *read_back(FILE *file)
{
    long size = fflush(file) == 0 && !ferror(file) ? ftell(file) : -1;
    char *text = size >= 0 && fseek(file, 0, SEEK_SET) == 0 ? calloc((size_t)size + 1, 1) : NULL;
    if (text && fread(text, 1, (size_t)size, file) == (size_t)size)
        return text;
    free(text);
    return NULL;
}

static void write_report(void *data)
{
    reporting *at = data;
    v3d_run *run = at->run;
    v3d_dataset *dataset = at->wanted.layer->dataset;
    v3d_report_file *report = &V3D_PUSH(&run->tally.arena, run->reports);
    *report = (v3d_report_file){.file = v3d_temporary_file()};
    if (!report->file)
        return;
    v3d_report_file_begin(report, report->file, at->wanted.is_html, false);
    run->tally.findings = dataset->comparison ? v3d_comparison_findings(dataset->comparison) : NULL;
    for (size_t i = 0; i < dataset->notices.count; i++)
        v3d_run_tell(run, NULL, &dataset->notices.items[i]);
    v3d_pass_plan plan = v3d_pass_plan_for(dataset, at->wanted.layer->index);
    plan.is_filtered = at->wanted.is_filtered;
    v3d_run_pass(run, plan);
    if (v3d_is_interrupted(run->job)) /* a report on the first features alone could call the layer valid */
        return;
    v3d_run_lost_features(run, dataset);
    const char *title = at->wanted.title ? at->wanted.title : dataset->path;
    v3d_report_file_end(report, &run->tally, &dataset->options, title, dataset->format);
    at->text = read_back(report->file);
}

char *v3d_engine_report(const v3d_job *job, v3d_layer_report wanted)
{
    v3d_job own = *job;
    own.chosen = wanted.chosen;
    own.listener.on_notice = NULL; /* they are in the report */
    reporting at = {v3d_run_new(&own), wanted};
    v3d_arena_try(&at.run->tally.arena, NULL, write_report, &at);
    v3d_run_free(at.run);
    return at.text;
}

/* ---- The tables of a topology ---- */

typedef struct building {
    v3d_sink sink;
    v3d_run *run;
    v3d_dataset *dataset;
    v3d_topology_job *topology;
} building;

static void add_solids(v3d_sink *sink, v3d_record *record)
{
    v3d_topology_add(((building *)sink)->topology, record);
}

static void read_layers(void *data)
{
    building *at = data;
    for (size_t i = 0; i < at->dataset->layers.count && !at->run->is_broken_off; i++)
        v3d_run_pass(at->run, v3d_pass_plan_for(at->dataset, (int)i));
}

static bool read_solids(const v3d_job *job, v3d_dataset *dataset, v3d_topology_job *topology)
{
    building at = {{job, .add_record = add_solids}, v3d_run_new(job), dataset, topology};
    at.run->sinks = &at.sink;
    at.run->file = dataset->path;
    bool has_memory = v3d_arena_try(&at.run->tally.arena, NULL, read_layers, &at) == V3D_OK;
    if (!has_memory)
        v3d_tell_listener(job, dataset->path,
                          &(v3d_notice){V3D_BROKEN_FILE, V3D_LIMIT_EXCEEDED, "there is not enough memory"});
    bool is_whole = has_memory && !at.run->is_broken_off && !v3d_is_interrupted(job);
    v3d_run_free(at.run);
    return is_whole;
}

GDALDatasetH v3d_engine_tables(const v3d_job *job)
{
    v3d_dataset *dataset = job->opened->held[0].dataset;
    GDALDatasetH tables = v3d_dataset_in_memory();
    if (!tables)
        return NULL;
    v3d_request request = v3d_request_for(job);
    v3d_topology_job *topology = v3d_topology_begin(&request);
    bool is_made;
    if (job->options.topology.verb == V3D_TOPOLOGY_BUILD) {
        is_made = read_solids(job, dataset, topology) && v3d_topology_build(topology) &&
                  v3d_topology_write(topology, tables, NULL);
        if (is_made)
            v3d_remark(job, v3d_topology_counts(topology).text);
    } else {
        is_made = v3d_topology_read(topology, dataset) && v3d_topology_export(topology, tables, NULL);
    }
    for (size_t i = 0; i < topology->notices.count; i++)
        v3d_tell_listener(job, dataset->path, &topology->notices.items[i]);
    v3d_topology_end(topology);
    if (!is_made)
        GDALClose(tables);
    return is_made ? tables : NULL;
}
