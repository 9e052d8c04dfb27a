/* The outputs of `valid3d topology build` and `export`. */
#include "output/topology/topology.h"
#include "cli/outputs/outputs.h"

typedef struct topology_output {
    v3d_output base;
    GDALDriverH driver;
    v3d_topology_job *job;
} topology_output;

static void add_record(v3d_output *base, v3d_record *record)
{
    v3d_topology_add(((topology_output *)base)->job, record);
}

static void read_tables(v3d_output *base, v3d_dataset *dataset)
{
    v3d_topology_read(((topology_output *)base)->job, dataset);
}

static void write_layers(topology_output *output, bool builds)
{
    v3d_output *base = &output->base;
    bool is_database = v3d_writer_is_database(output->driver, base->path);
    const char *path = base->staging.path ? base->staging.path : base->path;
    GDALDatasetH target =
        is_database ? GDALOpenEx(path, GDAL_OF_VECTOR | GDAL_OF_UPDATE | GDAL_OF_VERBOSE_ERROR, NULL, NULL, NULL)
                    : GDALCreate(output->driver, path, 0, 0, 0, GDT_Unknown, NULL);
    if (target) {
        char **options = CSLDuplicate(base->arguments->layer_options);
        if (is_database && base->arguments->overwrite)
            options = CSLSetNameValue(options, "OVERWRITE", "YES");
        bool in_transaction = GDALDatasetStartTransaction(target, FALSE) == OGRERR_NONE;
        bool is_written = (builds ? v3d_topology_write : v3d_topology_export)(output->job, target, options);
        CSLDestroy(options);
        CPLErrorReset();
        if (in_transaction)
            (is_written ? GDALDatasetCommitTransaction : GDALDatasetRollbackTransaction)(target);
        GDALClose(target);
    }
    if (!target || CPLGetLastErrorType() == CE_Failure)
        v3d_output_fail(base, V3D_UNKNOWN_ERROR, CPLSPrintf("it cannot be written: %.600s", CPLGetLastErrorMsg()));
}

/* Every solid that is left out is listed, however many there are. */
static void finish(v3d_output *base)
{
    topology_output *output = (topology_output *)base;
    const v3d_notices *notices = &output->job->notices;
    bool builds = base->arguments->options.topology.verb == V3D_TOPOLOGY_BUILD;
    if (builds ? v3d_topology_build(output->job) : !output->job->has_failed)
        write_layers(output, builds);
    for (const v3d_notice *notice = notices->items; notice < notices->items + notices->count; notice++) {
        if (notice->severity == V3D_BROKEN_FILE)
            v3d_output_fail(base, notice->code,
                            CPLSPrintf("not written: %.400s: %.500s", base->arguments->inputs[0], notice->text));
        else
            v3d_tell_user(base->arguments, NULL, &(v3d_notice){V3D_WARNING, 0, notice->text});
    }
    const v3d_listener *listener = base->arguments->listener;
    if (builds && !base->failure.text && listener)
        listener->on_remark(listener->watch.data, v3d_topology_counts(output->job));
    if (builds && !base->failure.text && !base->arguments->quiet)
        fprintf(CSLFindString(base->arguments->reports, "-") < 0 ? stdout : stderr, "%s\n",
                v3d_topology_counts(output->job));
}

static void close_output(v3d_output *base)
{
    v3d_topology_end(((topology_output *)base)->job);
}

v3d_output *v3d_topology_output(const v3d_arguments *arguments)
{
    topology_output *output = CPLCalloc(1, sizeof *output);
    bool builds = arguments->options.topology.verb == V3D_TOPOLOGY_BUILD;
    const char *path = arguments->output;
    output->base = (v3d_output){arguments,
                                path,
                                .add_record = builds ? add_record : NULL,
                                .take_dataset = builds ? NULL : read_tables,
                                .finish = finish,
                                .close = close_output};
    v3d_request request = v3d_request_for(arguments);
    output->job = v3d_topology_begin(&request);
    v3d_register_drivers();
    output->driver = v3d_writer_find(arguments->format, path);
    if (!output->driver || !v3d_writer_has_layers(output->driver))
        v3d_output_fail(&output->base, V3D_WRONG_INPUT_PARAMETERS,
                        "it must be of a format with several tables, such as .gpkg or PG:");
    else
        v3d_output_reserve(&output->base, !v3d_writer_is_database(output->driver, path) && !STARTS_WITH(path, "/vsi"));
    return &output->base;
}
