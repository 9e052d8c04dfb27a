/* The passes that gather a site: over the file of a terrain, and over the inputs themselves. */
#include "engine/inputs.h"
#include "input/opening/opening.h"
#include "input/site/wholeness.h"

/* What is not read of a terrain would pass for a place without data, so even one broken object fails it. */
static void fail_if_broken(void *site, const v3d_notice *notice)
{
    if (notice->severity != V3D_WARNING)
        v3d_site_fail(site, notice->code, notice->text);
}

/* Errors in an input are left for the last pass to report. */
static void gather_layer(v3d_site *site, v3d_dataset *dataset, int layer, v3d_site_use use)
{
    v3d_pass_plan plan = v3d_pass_plan_for(dataset, layer);
    plan.request.attributes = plan.request.verdicts = false;
    plan.request.only_cover = use == V3D_FOR_COVER || use == V3D_FOR_RELIEF;
    plan.on_notice = v3d_is_use_of_input(use) ? NULL : fail_if_broken;
    plan.data = site;
    v3d_pass *pass = v3d_pass_start(&plan);
    if (!pass)
        v3d_site_fail(site, V3D_LIMIT_EXCEEDED, "there is not enough memory");
    for (const v3d_record *record; !v3d_has_failed(&site->failure) && (record = v3d_pass_next(pass));)
        v3d_site_add(site, record, use);
    v3d_pass_stop(pass);
}

void v3d_site_gather(v3d_site *site, v3d_dataset *dataset, v3d_site_use use)
{
    bool is_interleaved = v3d_dataset_is_interleaved(dataset);
    for (size_t i = 0; i < dataset->layers.count && !(is_interleaved && i > 0); i++)
        gather_layer(site, dataset, is_interleaved ? -1 : (int)i, use);
}

static v3d_dataset *open_triangles(v3d_site *site, const v3d_opening *opening)
{
    v3d_dataset *dataset = v3d_dataset_open(opening, NULL);
    if (!dataset) {
        v3d_site_fail(site, V3D_LIMIT_EXCEEDED, "there is not enough memory");
        return NULL;
    }
    if (dataset->losses.count > 0)
        v3d_site_fail(site, V3D_INVALID_INPUT_FILE,
                      v3d_say("%s: %s", dataset->losses.items->place, dataset->losses.items->cause).text);
    for (size_t i = 0; i < dataset->notices.count; i++)
        fail_if_broken(site, &dataset->notices.items[i]);
    return dataset;
}

/* Of a city model only the relief is taken. Anything else is a TIN as it stands. */
static void read_triangles(v3d_site *site, const char *path)
{
    v3d_opening opening = {path, v3d_options_default()};
    opening.options.run = site->context->options.run;
    v3d_code_set_add(&opening.options.rules.wanted, V3D_SURFACE_WRONG_DIRECTION); /* so that types are read */
    v3d_dataset *dataset = open_triangles(site, &opening);
    if (dataset)
        v3d_site_gather(site, dataset, V3D_FOR_RELIEF);
    if (dataset && v3d_terrain_is_empty(site->terrain) && !STARTS_WITH(dataset->format, "City"))
        v3d_site_gather(site, dataset, V3D_FOR_ALL_FACES);
    if (v3d_terrain_is_empty(site->terrain))
        v3d_site_fail(site, V3D_WRONG_INPUT_PARAMETERS, "it is no raster, and has no TIN");
    v3d_dataset_close(dataset);
}

/* Some of GDAL's raster drivers would take a mesh file for a grid of points. */
static void open_terrain(v3d_site *site, const char *path, bool is_own)
{
    if (v3d_gdal_problem()) {
        v3d_site_fail(site, V3D_FORMAT_NOT_SUPPORTED, v3d_gdal_problem());
        return;
    }
    v3d_register_drivers();
    v3d_failure failure = {0};
    v3d_raster *raster = is_own || v3d_native_format(path) ? NULL : v3d_raster_open(path, &failure);
    if (v3d_has_failed(&failure)) {
        v3d_site_fail(site, failure.code, failure.text);
        return;
    }
    if (!(site->terrain = v3d_terrain_new(raster, v3d_crs_to_ogr)))
        v3d_site_fail(site, V3D_LIMIT_EXCEEDED, "there is not enough memory");
    else if (!raster && !is_own)
        read_triangles(site, path);
}

v3d_site *v3d_site_open(const v3d_options *options)
{
    v3d_site *site = v3d_site_new(options);
    if (site && !v3d_has_failed(&site->failure) && options->rules.terrain)
        open_terrain(site, options->rules.terrain, v3d_site_is_own_terrain(options));
    return site;
}
