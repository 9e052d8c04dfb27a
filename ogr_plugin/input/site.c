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

void v3d_site_fail(v3d_site *site, v3d_code code, const char *cause)
{
    const char *terrain = site->context ? site->context->options.rules.terrain : NULL;
    if (terrain)
        v3d_fail(&site->failure, code, "terrain %.300s: %.600s", terrain, cause);
    else
        v3d_fail(&site->failure, code, "%s", cause);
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

typedef struct adding {
    v3d_site *site;
    const v3d_record *record;
    v3d_site_use use;
} adding;

static bool is_ground(const v3d_row *row, v3d_site_use use, const v3d_options *options)
{
    if (use == V3D_FOR_ALL_FACES)
        return v3d_row_has_coordinates(row);
    return v3d_row_covers(row) == V3D_TERRAIN && (use == V3D_FOR_RELIEF || v3d_site_is_own_terrain(options));
}

static void add_ground(v3d_site *site, const v3d_row *row, v3d_site_use use)
{
    v3d_bounds bounds = v3d_bounds_empty();
    if (!v3d_bounds_add_shape(&bounds, row->shape)) {
        if (!v3d_is_use_of_input(use)) /* the last pass reports it of an input */
            v3d_site_fail(
                site, V3D_INVALID_INPUT_FILE,
                v3d_say("%s '%s': a coordinate is not a finite number", row->object->type, row->object->id).text);
        return;
    }
    const char *cause = v3d_terrain_add(site->terrain, row);
    if (cause)
        v3d_site_fail(site, V3D_WRONG_INPUT_PARAMETERS, cause);
}

static void add_rows(void *data)
{
    const adding *at = data;
    v3d_site *site = at->site;
    const v3d_record *record = at->record;
    const v3d_options *options = &site->context->options;
    bool wants_cover = v3d_is_use_of_input(at->use) && v3d_wants_rule(options, V3D_TERRAIN_GAP);
    bool wants_ids = at->use == V3D_FOR_COVER_AND_IDS && v3d_wants_rule(options, V3D_DUPLICATE_ID);
    for (const v3d_row *row = record->rows.items; row < record->rows.items + record->rows.count; row++) {
        if (is_ground(row, at->use, options))
            add_ground(site, row, at->use);
        if (wants_cover && v3d_row_covers(row))
            v3d_cover_add(&site->cover, cover_address(record->layer, record->fid, row), row);
        if (wants_ids && row == record->feature->rows.items)
            note_ids(site, &site->context->scratch, record->layer, record->fid, record->feature, NULL);
    }
}

void v3d_site_add(v3d_site *site, const v3d_record *record, v3d_site_use use)
{
    if (v3d_arena_try(&site->context->scratch, &site->arena, add_rows, &(adding){site, record, use}) != V3D_OK)
        v3d_site_fail(site, V3D_LIMIT_EXCEEDED, "there is not enough memory");
    v3d_arena_clear(&site->context->scratch);
}

static void judge_cover(void *site)
{
    v3d_cover_judge(&((v3d_site *)site)->cover);
}

void v3d_site_settle(v3d_site *site)
{
    if (v3d_arena_try(&site->context->scratch, &site->arena, judge_cover, site) != V3D_OK)
        v3d_site_fail(site, V3D_LIMIT_EXCEEDED, "the outlines of the terrain and the water cannot be compared");
    if (site->terrain && v3d_terrain_is_empty(site->terrain))
        v3d_site_fail(site, V3D_WRONG_INPUT_PARAMETERS, "the input has no TIN relief");
}

v3d_site *v3d_site_new(const v3d_options *options)
{
    if (!options->rules.terrain && !v3d_wants_rule(options, V3D_TERRAIN_GAP) &&
        !v3d_wants_rule(options, V3D_DUPLICATE_ID))
        return NULL;
    v3d_site *site = v3d_heap_zeroed(1, sizeof *site);
    if (!(site->context = v3d_context_new(NULL))) {
        v3d_site_fail(site, V3D_LIMIT_EXCEEDED, "there is not enough memory");
        return site;
    }
    site->context->options = *options;
    site->cover = (v3d_cover){site->context, &site->arena};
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
    free(site);
}

void v3d_site_complete(v3d_site *site)
{
    void (*gather)(void *data) = site->gather;
    site->gather = NULL;
    if (gather)
        gather(site->gather_data);
}

void v3d_site_apply(v3d_site *site, v3d_arena *arena, const v3d_layer *layer, int64_t fid, const v3d_feature *feature,
                    v3d_row *row)
{
    const v3d_options *options = &site->context->options;
    if (row == feature->rows.items && v3d_wants_rule(options, V3D_DUPLICATE_ID))
        note_ids(site, arena, layer, fid, feature, row);
    if (!v3d_wants_rule(options, V3D_TERRAIN_GAP) || !v3d_row_covers(row))
        return;
    v3d_site_complete(site);
    v3d_cover_apply(&site->cover, arena, cover_address(layer, fid, row), row);
}

/* ---- What a source can show ---- */

static bool layer_allows(const v3d_layer *layer, v3d_code code)
{
    bool has_types = layer->earlier.city_type >= 0;
    switch (code) {
    case V3D_PARTS_DISCONNECTED:
        return layer->earlier.layout >= 0 || (has_types && layer->earlier.parent >= 0 && layer->type_field >= 0);
    case V3D_SURFACE_WRONG_DIRECTION:
        return has_types || layer->lod_field >= 0 || v3d_surface_named(layer->name);
    case V3D_TERRAIN_GAP:
        return has_types || v3d_surface_named(layer->name);
    case V3D_HEIGHT_MISMATCH:
        return layer->height_field >= 0;
    case V3D_DUPLICATE_ID:
        return layer->id_field >= 0 && layer->earlier.codes < 0 && layer->group_fields.count == 0;
    default:
        return false;
    }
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
