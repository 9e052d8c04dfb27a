#include "input/site.h"
#include "base/keys.h"

enum { LAYERS_AN_INPUT = 4096 };

bool v3d_site_is_own_terrain(const v3d_options *options)
{
    return options->rules.terrain && EQUAL(options->rules.terrain, "self");
}

bool v3d_site_reads_inputs(const v3d_options *options)
{
    return v3d_site_is_own_terrain(options) || v3d_wants_rule(options, V3D_TERRAIN_GAP);
}

static void fail(v3d_site *site, v3d_code code, const char *cause)
{
    const char *terrain = site->context ? site->context->options.rules.terrain : NULL;
    if (site->failure.text)
        return;
    CPLStrlcpy(site->message, terrain ? CPLSPrintf("terrain %.300s: %.600s", terrain, cause) : cause,
               sizeof site->message);
    site->failure = (v3d_notice){V3D_BROKEN_FILE, code, site->message};
}

static v3d_address address_of(const v3d_layer *layer, int64_t fid)
{
    return (v3d_address){layer->dataset->number * LAYERS_AN_INPUT + (uint32_t)layer->index, fid};
}

/* A native source may leave out what is no terrain, so there a row is known by what it is and not by its number. */
static v3d_address cover_address(const v3d_layer *layer, int64_t fid, const v3d_row *row)
{
    v3d_vec first = v3d_shape_corner(row->shape, 0);
    uint64_t hash = v3d_hash_text(row->shape->corners.count, row->object->id);
    for (int i = 0; i < 3; i++)
        hash = hash * 31 + v3d_key_of(first.c[i]);
    return address_of(layer, layer->source ? fid : (int64_t)(hash >> 1));
}

/* A tagged layer has a row for each geometry of an object, so its ids repeat. */
static const char *id_of(v3d_arena *arena, const v3d_layer *layer, const v3d_ogr_feature *origin)
{
    if (layer->id_field < 0 || layer->group_fields.count > 0 || layer->earlier.codes >= 0 ||
        !OGR_F_IsFieldSetAndNotNull(origin->feature, layer->id_field))
        return NULL;
    return v3d_format(arena, "%s", OGR_F_GetFieldAsString(origin->feature, layer->id_field));
}

/* Without a row, the ids are only noted. */
static void note_ids(v3d_site *site, v3d_arena *arena, const v3d_layer *layer, int64_t fid, const v3d_feature *feature,
                     v3d_row *row)
{
    const char *own = layer->source ? id_of(arena, layer, feature->origin) : NULL;
    const char *const *ids = own ? &own : feature->ids.items;
    v3d_address address = address_of(layer, fid);
    for (size_t i = 0, listed = 0; i < (own ? 1 : feature->ids.count); i++) {
        uint32_t earlier = v3d_ids_note(&site->ids, arena, ids[i], address, i);
        if (earlier == V3D_NONE || !row || listed++ >= 100)
            continue;
        bool is_here = earlier / LAYERS_AN_INPUT == layer->dataset->number;
        v3d_rule_report(arena, row, V3D_DUPLICATE_ID, V3D_NONE,
                        v3d_row_has_coordinates(row) ? v3d_shape_corner(row->shape, 0) : v3d_vec_make(NAN, NAN, NAN),
                        "the id '%.200s' is used before, in %s", ids[i],
                        is_here ? "this input" : v3d_format(arena, "input %u", earlier / LAYERS_AN_INPUT + 1));
    }
}

typedef struct gathering {
    v3d_site *site;
    v3d_dataset *dataset;
    enum { OF_INPUT, OF_RELIEF, OF_ALL_FACES } purpose;
    const v3d_record *record;
} gathering;

static void add_record(void *data)
{
    const gathering *job = data;
    v3d_site *site = job->site;
    const v3d_options *options = &site->context->options;
    for (const v3d_row *row = job->record->rows.items; row < job->record->rows.items + job->record->rows.count; row++) {
        v3d_meaning meaning = v3d_row_covers(row);
        bool is_ground = job->purpose == OF_ALL_FACES ? v3d_row_has_coordinates(row)
                                                      : meaning == V3D_TERRAIN && (job->purpose == OF_RELIEF ||
                                                                                   v3d_site_is_own_terrain(options));
        const char *cause = is_ground ? v3d_terrain_add(site->terrain, row) : NULL;
        if (cause)
            fail(site, V3D_WRONG_INPUT_PARAMETERS, cause);
        if (job->purpose == OF_INPUT && meaning && v3d_wants_rule(options, V3D_TERRAIN_GAP))
            v3d_cover_add(&site->cover, cover_address(job->record->layer, job->record->fid, row), row);
        if (job->purpose == OF_INPUT && !site->gather_data && row == job->record->feature->rows.items &&
            v3d_wants_rule(options, V3D_DUPLICATE_ID))
            note_ids(site, &site->context->scratch, job->record->layer, job->record->fid, job->record->feature, NULL);
    }
}

static void on_notice(void *data, const v3d_notice *notice)
{
    const gathering *job = data;
    if (job->purpose != OF_INPUT && notice->severity == V3D_BROKEN_FILE)
        fail(job->site, notice->code, notice->text);
}

static void gather(gathering *job)
{
    v3d_site *site = job->site;
    bool is_interleaved = v3d_dataset_is_interleaved(job->dataset);
    for (size_t i = 0; i < job->dataset->layers.count && !(is_interleaved && i > 0); i++) {
        v3d_pass_plan plan = v3d_pass_plan_for(job->dataset, is_interleaved ? -1 : (int)i);
        plan.request.attributes = plan.request.verdicts = false;
        plan.request.only_cover = job->purpose == OF_RELIEF || (job->purpose == OF_INPUT && site->gather_data);
        plan.on_notice = on_notice;
        plan.data = job;
        v3d_pass *pass = v3d_pass_start(&plan);
        bool is_sound = pass != NULL;
        while (is_sound && !site->failure.text && (job->record = v3d_pass_next(pass))) {
            is_sound = v3d_arena_try(&site->context->scratch, &site->arena, add_record, job) == V3D_OK;
            v3d_arena_clear(&site->context->scratch);
        }
        if (!is_sound)
            fail(site, V3D_LIMIT_EXCEEDED, "there is not enough memory");
        v3d_pass_stop(pass);
    }
}

void v3d_site_gather(v3d_site *site, v3d_dataset *dataset)
{
    gather(&(gathering){site, dataset, OF_INPUT});
}

static void judge_cover(void *site)
{
    v3d_cover_judge(&((v3d_site *)site)->cover);
}

void v3d_site_settle(v3d_site *site)
{
    if (v3d_arena_try(&site->context->scratch, &site->arena, judge_cover, site) != V3D_OK)
        fail(site, V3D_LIMIT_EXCEEDED, "the outlines of the terrain and the water cannot be compared");
    if (site->terrain && v3d_terrain_is_empty(site->terrain))
        fail(site, V3D_WRONG_INPUT_PARAMETERS, "the input has no TIN relief");
}

static void define_nothing(v3d_dataset *dataset, const v3d_opening *opening)
{
    (void)dataset, (void)opening;
}

/* Of a city model only the relief is taken. Anything else is a TIN as it stands. */
static void read_triangles(v3d_site *site, const char *path)
{
    v3d_opening opening = {path, v3d_options_default()};
    opening.options.run = site->context->options.run;
    v3d_code_set_add(&opening.options.rules.wanted, V3D_SURFACE_WRONG_DIRECTION); /* so that types are read */
    v3d_dataset *dataset = v3d_dataset_open(&opening, define_nothing);
    gathering job = {site, dataset, OF_RELIEF};
    for (size_t i = 0; dataset && i < dataset->notices.count; i++)
        on_notice(&job, &dataset->notices.items[i]);
    if (dataset)
        gather(&job);
    job.purpose = OF_ALL_FACES;
    if (dataset && v3d_terrain_is_empty(site->terrain) && !STARTS_WITH(dataset->format, "City"))
        gather(&job);
    if (v3d_terrain_is_empty(site->terrain))
        fail(site, V3D_WRONG_INPUT_PARAMETERS, "it is no raster, and has no TIN");
    v3d_dataset_close(dataset);
}

/* Some of GDAL's raster drivers would take a mesh file for a grid of points. */
static void open_terrain(v3d_site *site, const char *path, bool is_own)
{
    if (v3d_gdal_problem()) {
        fail(site, V3D_FORMAT_NOT_SUPPORTED, v3d_gdal_problem());
        return;
    }
    v3d_register_drivers();
    CPLPushErrorHandler(CPLQuietErrorHandler);
    GDALDatasetH raster = is_own || v3d_native_format(path)
                              ? NULL
                              : GDALOpenEx(path, GDAL_OF_RASTER | GDAL_OF_READONLY, NULL, NULL, NULL);
    CPLPopErrorHandler();
    CPLErrorReset();
    if (raster && GDALGetRasterCount(raster) == 0) {
        GDALClose(raster);
        raster = NULL;
    }
    if (raster && GDALGetGeoTransform(raster, (double[6]){0}) != CE_None)
        fail(site, V3D_WRONG_INPUT_PARAMETERS, "the raster does not say where it lies");
    if (!(site->terrain = v3d_terrain_new(raster, v3d_crs_to_ogr)))
        fail(site, V3D_LIMIT_EXCEEDED, "there is not enough memory");
    else if (!raster && !is_own)
        read_triangles(site, path);
}

v3d_site *v3d_site_new(const v3d_options *options)
{
    if (!options->rules.terrain && !v3d_wants_rule(options, V3D_TERRAIN_GAP) &&
        !v3d_wants_rule(options, V3D_DUPLICATE_ID))
        return NULL;
    v3d_site *site = CPLCalloc(1, sizeof *site);
    if (!(site->context = v3d_context_new(NULL))) {
        fail(site, V3D_LIMIT_EXCEEDED, "there is not enough memory");
        return site;
    }
    site->context->options = *options;
    site->cover = (v3d_cover){site->context, &site->arena};
    if (options->rules.terrain)
        open_terrain(site, options->rules.terrain, v3d_site_is_own_terrain(options));
    return site;
}

void v3d_site_free(v3d_site *site)
{
    if (!site)
        return;
    v3d_cover_release(&site->cover);
    v3d_terrain_free(site->terrain);
    v3d_ids_free(&site->ids);
    v3d_context_free(site->context);
    v3d_arena_free(&site->arena);
    CPLFree(site);
}

void v3d_site_apply(v3d_site *site, v3d_arena *arena, const v3d_layer *layer, int64_t fid, const v3d_feature *feature,
                    v3d_row *row)
{
    const v3d_options *options = &site->context->options;
    if (row == feature->rows.items && v3d_wants_rule(options, V3D_DUPLICATE_ID))
        note_ids(site, arena, layer, fid, feature, row);
    if (!v3d_wants_rule(options, V3D_TERRAIN_GAP) || !v3d_row_covers(row))
        return;
    void (*gather_all)(void *data) = site->gather;
    site->gather = NULL;
    if (gather_all)
        gather_all(site->gather_data);
    v3d_cover_apply(&site->cover, arena, cover_address(layer, fid, row), row);
}

/* ---- What a source can show ---- */

static bool layer_allows(const v3d_layer *layer, v3d_code code)
{
    bool has_types = layer->earlier.city_type >= 0;
    return code == V3D_PARTS_DISCONNECTED
               ? layer->earlier.layout >= 0 || (has_types && layer->earlier.parent >= 0 && layer->type_field >= 0)
           : code == V3D_SURFACE_WRONG_DIRECTION ? has_types || layer->lod_field >= 0 || v3d_surface_named(layer->name)
           : code == V3D_TERRAIN_GAP             ? has_types || v3d_surface_named(layer->name)
           : code == V3D_HEIGHT_MISMATCH         ? layer->height_field >= 0
                                                 : code == V3D_DUPLICATE_ID && layer->id_field >= 0 &&
                                               layer->earlier.codes < 0 && layer->group_fields.count == 0;
}

void v3d_tell_of_unfit_rules(v3d_dataset *dataset)
{
    v3d_text codes = {0};
    for (int code = 0;
         !STARTS_WITH(dataset->format, "City") && (code = v3d_code_set_next(&dataset->options.rules.wanted, code));) {
        bool can_run = dataset->native && v3d_has_suffix(dataset->format, "GML") && code >= V3D_DUPLICATE_ID;
        for (size_t i = 0; !dataset->native && i < dataset->layers.count; i++)
            can_run |= layer_allows(&dataset->layers.items[i], (v3d_code)code);
        if (!can_run)
            v3d_text_add(&dataset->arena, &codes, v3d_format(&dataset->arena, codes.count ? ", %d" : "%d", code));
    }
    if (codes.count > 0 && dataset->layers.count > 0)
        v3d_notify(&dataset->arena, &dataset->notices, V3D_WARNING, 0, "%s cannot run on it, as %s: %s",
                   strchr(codes.items, ',') ? "these rules" : "this rule",
                   dataset->native ? "its format has no semantics" : "its fields do not say enough", codes.items);
}
