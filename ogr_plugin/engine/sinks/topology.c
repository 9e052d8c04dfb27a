/* The tables of `valid3d topology build` and `export`. */
#include "output/topology/topology.h"
#include "engine/sinks/sinks.h"
#include "output/writers.h"

typedef struct topology_sink {
    v3d_sink base;
    GDALDriverH driver;
    v3d_topology_job *topology;
} topology_sink;

static void add_record(v3d_sink *base, v3d_record *record)
{
    v3d_topology_add(((topology_sink *)base)->topology, record);
}

static void read_tables(v3d_sink *base, v3d_dataset *dataset)
{
    v3d_topology_read(((topology_sink *)base)->topology, dataset);
}

static bool may_create(void *sink, GDALDatasetH target, const char *name)
{
    return v3d_sink_may_create(sink, target, name);
}

static void write_layers(topology_sink *sink, bool builds)
{
    v3d_sink *base = &sink->base;
    bool is_database = v3d_writer_is_database(sink->driver, base->path);
    const char *path = base->staging.path ? base->staging.path : base->path;
    GDALDatasetH target = v3d_sink_open_dataset(base, sink->driver, path);
    if (target) {
        char **options = CSLDuplicate(base->job->layer_options.items);
        if (is_database && base->job->overwrite)
            options = CSLSetNameValue(options, "OVERWRITE", "YES");
        bool in_transaction = GDALDatasetStartTransaction(target, FALSE) == OGRERR_NONE;
        bool is_written = (builds ? v3d_topology_write : v3d_topology_export)(sink->topology, target, options);
        CSLDestroy(options);
        CPLErrorReset();
        if (in_transaction)
            (is_written ? GDALDatasetCommitTransaction : GDALDatasetRollbackTransaction)(target);
        v3d_sink_close_dataset(base, target);
    }
    if (!target || CPLGetLastErrorType() == CE_Failure)
        v3d_fail(&base->failure, V3D_UNKNOWN_ERROR, "it cannot be written: %.600s", CPLGetLastErrorMsg());
}

/* Every solid that is left out is listed, however many there are. */
static void finish(v3d_sink *base)
{
    topology_sink *sink = (topology_sink *)base;
    const v3d_notices *notices = &sink->topology->notices;
    bool builds = base->job->options.topology.verb == V3D_TOPOLOGY_BUILD;
    if (builds ? v3d_topology_build(sink->topology) : !sink->topology->has_failed)
        write_layers(sink, builds);
    for (const v3d_notice *notice = notices->items; notice < notices->items + notices->count; notice++) {
        if (notice->severity == V3D_BROKEN_FILE)
            v3d_fail(&base->failure, notice->code, "not written: %.400s: %.500s", base->job->inputs.items[0],
                     notice->text);
        else
            v3d_tell_listener(base->job, NULL, &(v3d_notice){V3D_WARNING, 0, notice->text});
    }
    if (builds && !v3d_has_failed(&base->failure))
        v3d_remark(base->job, v3d_topology_counts(sink->topology).text);
}

static void close_sink(v3d_sink *base)
{
    v3d_topology_end(((topology_sink *)base)->topology);
}

v3d_sink *v3d_topology_sink(const v3d_job *job)
{
    topology_sink *sink = v3d_heap_zeroed(1, sizeof *sink);
    bool builds = job->options.topology.verb == V3D_TOPOLOGY_BUILD;
    const char *path = job->output;
    sink->base = (v3d_sink){job,
                            path,
                            .add_record = builds ? add_record : NULL,
                            .take_dataset = builds ? NULL : read_tables,
                            .finish = finish,
                            .close = close_sink};
    v3d_request request = v3d_request_for(job);
    sink->topology = v3d_topology_begin(&request);
    sink->topology->may_create = may_create;
    sink->topology->creator = sink;
    v3d_register_drivers();
    sink->driver = v3d_writer_find(job->format, path);
    if (!sink->driver || !v3d_writer_has_layers(sink->driver))
        v3d_fail(&sink->base.failure, V3D_WRONG_INPUT_PARAMETERS,
                 "it must be of a format with several tables, such as .gpkg or PG:");
    else
        v3d_sink_reserve(&sink->base, !v3d_writer_is_database(sink->driver, path) && !v3d_is_virtual(path));
    return &sink->base;
}
