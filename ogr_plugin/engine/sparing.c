/*
 * No output takes the place of what the job reads. That is known in steps: from the names that the job gives, from
 * those found in its folders, and from GDAL once a dataset is open. The outputs are compared at each step, so that a
 * refusal comes early, and every file once more as it is put in its place (staging.h).
 *
 * The one exception is a check that tags its only input in place, if the tagged copy holds all that the file did.
 */
#include "engine/run.h"
#include "output/writers.h"
#include "topology/partition.h"

void v3d_add_backing_of_options(v3d_backing *backing, const v3d_job *job)
{
    const v3d_option *option;
    for (size_t i = 0; (option = v3d_option_at(i)); i++) {
        const char *const *text = (const char *const *)((const char *)&job->options + option->offset);
        if ((option->kind == V3D_OPTION_TEXT || option->kind == V3D_OPTION_CRS) && *text)
            v3d_backing_add_named_in(backing, *text);
    }
    for (size_t i = 0; i < job->inner_shells.count; i++)
        v3d_backing_add(backing, (v3d_named_dataset){job->inner_shells.items[i]});
    if (job->options.rules.terrain && !v3d_site_is_own_terrain(&job->options))
        v3d_backing_add_raster(backing, job->options.rules.terrain);
}

void v3d_add_backing_of_input(v3d_backing *backing, const v3d_job *job, const char *name)
{
    v3d_named_dataset input = {name, job->options.input.layer, job->options.input.sql, job->options.input.dialect,
                               v3d_strings_view(&job->source_options)};
    v3d_backing_add(backing, input);
    /* A database lists only the tables with geometry as its layers. */
    for (int table = 0; table < V3D_TABLES && job->options.topology.verb > V3D_TOPOLOGY_BUILD; table++) {
        input.layer = v3d_table_layouts[table].name;
        v3d_backing_add(backing, input);
    }
}

static v3d_backing backing_of_job(const v3d_job *job)
{
    v3d_backing read = {0};
    v3d_add_backing_of_options(&read, job);
    for (size_t i = 0; i < job->inputs.count; i++)
        v3d_add_backing_of_input(&read, job, job->inputs.items[i]);
    return read;
}

bool v3d_engine_reads_file(const v3d_job *job, const char *path)
{
    v3d_backing read = backing_of_job(job);
    bool is_read = v3d_backing_has_file(&read, path);
    v3d_backing_free(&read);
    return is_read;
}

bool v3d_engine_reads_table(const v3d_job *job, GDALDatasetH database, const char *name, CSLConstList layer_options)
{
    v3d_backing read = backing_of_job(job);
    bool is_read = v3d_backing_has_table(&read, database, name, layer_options, NULL);
    v3d_backing_free(&read);
    return is_read;
}

static bool writes_files(const v3d_job *job)
{
    return job->output || job->city_report || job->off_folder || job->output_folder || job->reports.count > 0;
}

static bool names_only_input(const v3d_job *job, const char *path)
{
    return path && job->inputs.count == 1 && !v3d_is_standard_input(job->inputs.items[0]) &&
           v3d_facts_on_disk(path).kind == V3D_REGULAR_FILE && !STARTS_WITH(job->inputs.items[0], "/dev/") &&
           v3d_same_file(path, job->inputs.items[0]);
}

static bool tags_in_place(const v3d_job *job)
{
    if (job->options.repair.is_wanted || v3d_makes_tables(job) || v3d_is_tile(job))
        return false;
    return names_only_input(job, job->output) || names_only_input(job, job->city_report);
}

static void refuse(v3d_run *run, const char *output, const char *cause)
{
    if (!run->is_refused)
        v3d_run_fail(run, NULL, V3D_WRONG_INPUT_PARAMETERS, v3d_say("output %s: %s", output, cause).text);
    run->is_refused = true;
}

void v3d_run_compare_outputs(v3d_run *run)
{
    const char *outputs[] = {run->job->output, run->job->city_report};
    for (size_t i = 0; i < V3D_COUNT(outputs); i++) {
        bool is_stdout = outputs[i] && (strcmp(outputs[i], "-") == 0 || STARTS_WITH(outputs[i], "/vsistdout"));
        const char *path = is_stdout ? "/dev/stdout" : outputs[i];
        if (path && v3d_kind_of(path) != V3D_DEVICE_OR_PIPE && v3d_backing_has_file(&run->read, path))
            refuse(run, outputs[i], V3D_IS_READ);
    }
    for (v3d_report_file *at = run->reports.items; at != run->reports.items + run->reports.count; at++) {
        if (!at->staging.folder || !v3d_backing_has_file(&run->read, at->path))
            continue;
        refuse(run, at->path, V3D_IS_READ);
        v3d_report_file_close(at);
        *at = (v3d_report_file){0};
    }
}

void v3d_run_spare_named(v3d_run *run)
{
    const v3d_job *job = run->job;
    if (!writes_files(job))
        return;
    v3d_add_backing_of_options(&run->read, job);
    for (size_t i = 0; i < job->inputs.count && !tags_in_place(job); i++)
        if (!v3d_is_folder(job->inputs.items[i])) /* whose datasets are yet to be found */
            v3d_add_backing_of_input(&run->read, job, job->inputs.items[i]);
}

void v3d_run_spare_found(v3d_run *run, const char *input, const char *found)
{
    bool was_named = strcmp(found, input) == 0 && !v3d_is_folder(input);
    if (writes_files(run->job) && !was_named && !tags_in_place(run->job))
        v3d_add_backing_of_input(&run->read, run->job, found);
}

/* ---- Tagging in place ---- */

/* Tiles, views and tables that GDAL does not list would be gone, and styles and other tables would get tags. */
static bool has_only_its_layers(const v3d_dataset *dataset)
{
    GDALDatasetH file = dataset->ogr->whole;
    OGRLayerH result = GDALDatasetExecuteSQL(
        file,
        "SELECT count(*), total(type = 'view') FROM sqlite_master WHERE type IN ('table', 'view') "
        "AND name NOT GLOB 'gpkg_*' AND name NOT GLOB 'rtree_*' AND name NOT GLOB 'sqlite_*'",
        NULL, NULL);
    OGRFeatureH counts = result ? OGR_L_GetNextFeature(result) : NULL;
    bool has_only = counts && OGR_F_GetFieldAsInteger64(counts, 0) == (GIntBig)dataset->layers.count &&
                    OGR_F_GetFieldAsInteger64(counts, 1) == 0;
    for (size_t i = 0; i < dataset->layers.count; i++)
        has_only &= OGR_L_GetGeomType(dataset->layers.items[i].source) != wkbNone;
    OGR_F_Destroy(counts);
    if (result)
        GDALDatasetReleaseResultSet(file, result);
    return has_only;
}

/* NULL, or what the tagged copy would lack. */
static const char *loss_in_place(const v3d_sink *sink, const v3d_dataset *dataset)
{
    const v3d_options *options = &sink->job->options;
    if (options->output.keep != V3D_KEEP_ALL || (dataset->ogr && (options->input.sql || options->input.layer)))
        return "the features that are left out";
    if (strcmp(dataset->place, dataset->given) != 0)
        return "the archive that holds it";
    if (sink->rewriter)
        return NULL;
    /* Other formats may hold more than their layers, such as the foreign members of GeoJSON. */
    GDALDriverH driver = v3d_writer_find(sink->job->format, sink->path);
    bool is_only_layers = v3d_is_listed(" GPKG FlatGeobuf ", dataset->format) || v3d_has_suffix(sink->path, ".shp");
    if (!dataset->ogr || !driver || !is_only_layers || !v3d_writer_is(driver, dataset->format) ||
        options->topology.verb || v3d_has_suffix(sink->path, ".zip"))
        return "what a layer cannot hold";
    if (sink->job->layer_options.count > 0)
        return "whatever --lco changes";
    if (EQUAL(dataset->format, "GPKG") && !has_only_its_layers(dataset))
        return "its tiles, views or other tables";
    return NULL;
}

static void refuse_loss(v3d_run *run, const v3d_sink *sink, const char *loss)
{
    refuse(run, sink->path,
           v3d_say("it is the input, and the tagged copy would lack %s; choose another name", loss).text);
}

void v3d_run_spare_open(v3d_run *run, const v3d_dataset *dataset)
{
    if (!writes_files(run->job))
        return;
    if (!tags_in_place(run->job)) {
        if (dataset->ogr && !dataset->is_borrowed)
            v3d_backing_add_listed(&run->read, dataset->ogr->whole);
        v3d_backing_follow_vrt(&run->read, dataset->place);
        v3d_run_compare_outputs(run);
        return;
    }
    for (const v3d_sink *sink = run->sinks; sink; sink = sink->next) {
        const char *loss = names_only_input(run->job, sink->path) ? loss_in_place(sink, dataset) : NULL;
        if (loss)
            refuse_loss(run, sink, loss);
    }
}

void v3d_run_spare_unread(v3d_run *run)
{
    for (const v3d_sink *sink = run->sinks; sink && run->tally.notice_counts[V3D_BROKEN_OBJECT] > 0; sink = sink->next)
        if (!sink->rewriter && tags_in_place(run->job) && names_only_input(run->job, sink->path))
            refuse_loss(run, sink, "what could not be read");
}
