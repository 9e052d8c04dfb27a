/*
 * The two passes. The first keeps each valid solid, packed, with a box and a print. Comparing leaves its findings on
 * those held rows. The second pass reads the same rows again, and finds each by its print, so the inputs are never held
 * whole.
 */
#include "checks/between/held.h"

#include <stdlib.h>

/* In metres. The rules of a plan look for balls of the overlap tolerance, which must therefore have some size. */
#define LEAST_PLAN_TOLERANCE 1e-9

/* In millimetres: about 1.1e12 m, far beyond any map, and yet such that sums of boxes cannot overflow. */
#define FARTHEST 0x1p50

v3d_comparison *v3d_comparison_new(const v3d_request *request, FILE *(*open_file)(void))
{
    v3d_comparison *comparison = calloc(1, sizeof *comparison);
    if (!comparison)
        return NULL;
    comparison->context = v3d_context_new(NULL);
    if (!comparison->context) {
        free(comparison);
        return NULL;
    }
    comparison->request = *request;
    comparison->open_file = open_file;
    comparison->findings.is_cadastre = request->options.between.cadastre;
    if (comparison->findings.is_cadastre) /* rounding to the snap tolerance leaves slivers up to twice as thick */
        comparison->request.options.checks.overlap_tol =
            fmax(fmax(request->options.checks.overlap_tol, request->options.checks.snap_tol), LEAST_PLAN_TOLERANCE);
    v3d_context_set_interrupt(comparison->context, request->should_stop, request->stop_data);
    return comparison;
}

void v3d_comparison_free(v3d_comparison *comparison)
{
    if (!comparison)
        return;
    for (size_t i = 0; i < comparison->results.count; i++)
        v3d_arena_free(comparison->results.items[i]);
    if (comparison->file)
        fclose(comparison->file);
    free(comparison->held.items);
    free(comparison->boxes.items);
    v3d_context_free(comparison->context);
    v3d_arena_free(&comparison->arena);
    free(comparison);
}

const v3d_findings *v3d_comparison_findings(const v3d_comparison *comparison)
{
    return &comparison->findings;
}

static v3d_status attempt(v3d_comparison *comparison, void (*work)(void *data), void *data)
{
    if (comparison->status == V3D_OK)
        comparison->status = v3d_arena_try(&comparison->context->scratch, &comparison->arena, work, data);
    v3d_arena_clear(&comparison->context->scratch);
    return comparison->status;
}

/* ---- The first pass ---- */

/* Some sources repeat FIDs, so the geometry helps to tell rows apart. */
static uint64_t print_of(v3d_address address, const v3d_row *row)
{
    uint64_t words[8] = {address.layer, (uint64_t)address.fid, (uint64_t)row->number, row->shape->corners.count};
    uint64_t print = 0;
    memcpy(words + 4, v3d_shape_corner(row->shape, 0).c, 3 * sizeof(double));
    memcpy(words + 7, &row->verdict.volume, sizeof(double));
    for (size_t i = 0; i < V3D_COUNT(words); i++)
        print = ((print ^ print >> 31) + words[i]) * UINT64_C(0x9E3779B97F4A7C15);
    return print;
}

/* A solid that overlaps another part of its building is still a valid solid, and may clash with a neighbour. */
static bool is_valid_solid(const v3d_row *row)
{
    const v3d_verdict *verdict = &row->verdict;
    for (size_t i = 0; i < verdict->errors.count; i++)
        if (verdict->errors.items[i].base.code < V3D_BUILDINGPARTS_OVERLAP ||
            verdict->errors.items[i].base.code >= V3D_INVALID_INPUT_FILE)
            return false;
    bool is_checked = !verdict->unchecked || strcmp(verdict->unchecked, V3D_NO_TERRAIN) == 0;
    return v3d_primitive_is_solid(verdict->primitive) && is_checked && v3d_row_has_coordinates(row);
}

/* Rounding keeps the order of coordinates, so boxes that meet still do. */
static v3d_box box_of(const v3d_comparison *comparison, v3d_bounds bounds)
{
    v3d_vec scale = v3d_vec_times(v3d_units_at(&comparison->units, v3d_vec_make(0, 0, 0)), 1000);
    v3d_box box;
    for (int i = 0; i < 3; i++) {
        box.low.c[i] = (int64_t)fmax(-FARTHEST, fmin(floor(bounds.low.c[i] * scale.c[i]), FARTHEST));
        box.high.c[i] = (int64_t)fmax(-FARTHEST, fmin(floor(bounds.high.c[i] * scale.c[i]), FARTHEST));
    }
    return box;
}

/* Shares `kept` where that is the same. */
static const char *keep(v3d_comparison *comparison, const char *text, const char *kept)
{
    if (!text)
        return NULL;
    if (kept && strcmp(text, kept) == 0)
        return kept;
    return v3d_arena_string(&comparison->arena, text, strlen(text));
}

static void make_room(v3d_comparison *comparison)
{
    if (comparison->held.count < comparison->held.capacity)
        return;
    size_t room = 2 * comparison->held.capacity + 64;
    v3d_held_row *held = realloc(comparison->held.items, room * sizeof *held);
    if (held)
        comparison->held.items = held;
    v3d_box *boxes = realloc(comparison->boxes.items, room * sizeof *boxes);
    if (boxes)
        comparison->boxes.items = boxes;
    if (!held || !boxes)
        v3d_arena_abandon(&comparison->arena, V3D_OUT_OF_MEMORY);
    comparison->held.capacity = comparison->boxes.capacity = room;
}

static const char *keep_lod(v3d_comparison *comparison, const char *lod)
{
    if (!lod)
        return NULL;
    uint32_t number = v3d_names_intern(&comparison->arena, &comparison->lods, lod);
    return comparison->lods.list.items[number];
}

/* Its texts are mostly its own id, or those of the row before it. */
static v3d_party keep_party(v3d_comparison *comparison, const v3d_offered_row *from, const char *id,
                            const v3d_party *last)
{
    const char *likely_feature = from->starts_feature ? id : last->feature_id;
    return (v3d_party){.feature_id = keep(comparison, from->feature_id, likely_feature),
                       .source_id = keep(comparison, from->source_id, id),
                       .origin = keep(comparison, from->origin, last->origin)};
}

static void hold_row(v3d_comparison *comparison, const v3d_offered_row *from, v3d_role role)
{
    static const v3d_held_row none;
    const v3d_row *row = from->row;
    const v3d_held_row *last = comparison->held.count ? &V3D_LAST(comparison->held) : &none;
    const char *id = keep(comparison, row->object->id, last->id);
    v3d_bounds bounds = v3d_bounds_empty();
    v3d_bounds_add_shape(&bounds, row->shape);
    v3d_held_row added = {.address = from->address,
                          .feature = comparison->features,
                          .print = print_of(from->address, row),
                          .id = id,
                          .lod = keep_lod(comparison, row->lod),
                          .party = keep_party(comparison, from, id, &last->party),
                          .corners = (uint32_t)row->shape->corners.count,
                          .number = row->number,
                          .is_field = from->is_field,
                          .crosses = v3d_units_seam(&row->units, &bounds) > 0,
                          .role = role};
    comparison->units = row->units;
    v3d_held_pack(comparison, &added, row->shape);
    make_room(comparison);
    comparison->held.items[comparison->held.count++] = added;
    comparison->boxes.items[comparison->boxes.count++] = box_of(comparison, bounds);
}

typedef struct adding {
    v3d_comparison *comparison;
    const v3d_offered_row *offered;
} adding;

static void add_offered(void *data)
{
    v3d_comparison *comparison = ((adding *)data)->comparison;
    const v3d_offered_row *offered = ((adding *)data)->offered;
    const v3d_verdict *verdict = &offered->row->verdict;
    v3d_findings *counts = &comparison->findings;
    comparison->features += offered->starts_feature;
    if (counts->is_cadastre && !v3d_lod_is_wanted(&comparison->request.options, offered->row->lod))
        return;

    v3d_role role = V3D_COMPARED;
    if (counts->is_cadastre)
        role = v3d_cadastre_add(comparison, offered);
    else if (offered->is_exempt)
        role = V3D_EXEMPT;
    if (!offered->row->shape && verdict->errors.count == 0 && !verdict->unchecked)
        return;
    if (role == V3D_EXEMPT || role >= V3D_SECONDARY) {
        counts->exempt++;
    } else if (is_valid_solid(offered->row)) {
        counts->compared++;
        hold_row(comparison, offered, role);
    } else if (verdict->errors.count > 0 || v3d_primitive_is_solid(verdict->primitive)) {
        counts->invalid++;
    } else {
        counts->not_solid++;
    }
}

v3d_status v3d_comparison_add(v3d_comparison *comparison, const v3d_offered_row *offered)
{
    return attempt(comparison, add_offered, &(adding){comparison, offered});
}

/* ---- Comparing ---- */

static void compare_held(void *data)
{
    v3d_comparison *comparison = data;
    v3d_overflow_flush(comparison);
    if (comparison->findings.is_cadastre)
        v3d_cadastre_judge(comparison);
    else
        v3d_comparison_find_clashes(comparison, V3D_COMPARED);
    v3d_table *table = &comparison->found;
    *table = v3d_table_new(&comparison->arena, comparison->held.count);
    for (uint32_t i = 0; i < comparison->held.count; i++) {
        if (!comparison->held.items[i].found && !comparison->held.items[i].last_filed)
            continue;
        size_t slot = v3d_table_first(table, comparison->held.items[i].print);
        while (table->slots[slot] != V3D_NONE)
            slot = v3d_table_next(table, slot);
        table->slots[slot] = i;
    }
}

v3d_status v3d_comparison_compare(v3d_comparison *comparison)
{
    return attempt(comparison, compare_held, comparison);
}

const v3d_verdict *v3d_comparison_verdict(const v3d_comparison *comparison, uint64_t number)
{
    return comparison->held.items[number].found;
}

/* ---- The second pass ---- */

static void give_findings(const v3d_comparison *comparison, const v3d_held_row *solid, v3d_arena *arena,
                          v3d_verdict *to)
{
    const v3d_verdict *found = solid->found;
    if (found) {
        for (size_t i = 0; i < found->errors.count; i++)
            V3D_PUSH(arena, to->errors) = found->errors.items[i];
        if (found->unchecked)
            to->unchecked = found->unchecked;
    }
    v3d_overflow_give_errors(comparison, solid, arena, to);
}

void v3d_comparison_apply(const v3d_comparison *comparison, v3d_arena *arena, v3d_address address, v3d_row *row)
{
    const v3d_table *table = &comparison->found;
    if (!table->slots || !is_valid_solid(row))
        return;
    uint64_t print = print_of(address, row);
    for (size_t slot = v3d_table_first(table, print); table->slots[slot] != V3D_NONE;
         slot = v3d_table_next(table, slot)) {
        const v3d_held_row *solid = &comparison->held.items[table->slots[slot]];
        if (solid->print == print && solid->address.fid == address.fid && solid->address.layer == address.layer) {
            give_findings(comparison, solid, arena, &row->verdict);
            return;
        }
    }
}
