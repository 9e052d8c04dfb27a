#include "survey/members.h"

#include <stdlib.h>

v3d_survey *v3d_survey_new(const v3d_request *request)
{
    v3d_survey *survey = calloc(1, sizeof *survey);
    if (!survey || !(survey->context = v3d_context_new(NULL))) {
        free(survey);
        return NULL;
    }
    survey->request = *request;
    survey->findings.is_cadastre = request->options.cadastre;
    v3d_context_set_interrupt(survey->context, request->should_stop, request->stop_data);
    return survey;
}

void v3d_survey_free(v3d_survey *survey)
{
    if (!survey)
        return;
    for (size_t i = 0; i < survey->results.count; i++)
        v3d_arena_free(survey->results.items[i]);
    v3d_context_free(survey->context);
    v3d_arena_free(&survey->arena);
    free(survey);
}

const v3d_findings *v3d_survey_findings(const v3d_survey *survey)
{
    return &survey->findings;
}

static v3d_status attempt(v3d_survey *survey, void (*work)(void *data), void *data)
{
    if (survey->status == V3D_OK)
        survey->status = v3d_arena_try(&survey->context->scratch, &survey->arena, work, data);
    v3d_arena_clear(&survey->context->scratch);
    return survey->status;
}

/* ---- The first pass ---- */

/* Some sources repeat FIDs, so the geometry helps to tell rows apart. */
static uint64_t print_of(v3d_address address, const v3d_row *row)
{
    uint64_t words[8] = {address.layer, (uint64_t)address.fid, (uint64_t)row->number, row->shape->corners.count},
             print = 0;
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
    for (size_t i = 0; i < verdict->faults.count; i++)
        if (verdict->faults.items[i].error.code < V3D_BUILDINGPARTS_OVERLAP ||
            verdict->faults.items[i].error.code >= V3D_INVALID_INPUT_FILE)
            return false;
    return v3d_primitive_is_solid(verdict->primitive) && !verdict->unchecked && v3d_row_has_coordinates(row);
}

/* Rounding keeps the order of coordinates, so boxes that meet still do. */
static v3d_box box_of(const v3d_survey *survey, const v3d_shape *shape)
{
    v3d_bounds bounds = v3d_bounds_empty();
    v3d_bounds_add_shape(&bounds, shape);
    v3d_vec scale = v3d_vec_times(v3d_units_at(&survey->units, v3d_vec_make(0, 0, 0)), 1000);
    v3d_box box;
    for (int i = 0; i < 3; i++) {
        box.low.c[i] = (int64_t)fmax(-0x1p50, fmin(floor(bounds.low.c[i] * scale.c[i]), 0x1p50));
        box.high.c[i] = (int64_t)fmax(-0x1p50, fmin(floor(bounds.high.c[i] * scale.c[i]), 0x1p50));
    }
    return box;
}

/* Shares `kept` where that is the same. */
static const char *keep(v3d_survey *survey, const char *text, const char *kept)
{
    if (!text)
        return NULL;
    return kept && strcmp(text, kept) == 0 ? kept : v3d_arena_string(&survey->arena, text, strlen(text));
}

static void add_member(v3d_survey *survey, const v3d_candidate *from, v3d_role role)
{
    v3d_arena *arena = &survey->arena;
    const v3d_row *row = from->row;
    const v3d_member *last = survey->members.count ? &V3D_LAST(survey->members) : &(v3d_member){0};
    const char *id = keep(survey, row->object->id, last->id);
    uint32_t lod = row->lod ? v3d_names_intern(arena, &survey->lods, row->lod) : V3D_NONE;
    v3d_member added = {from->address,
                        survey->features,
                        print_of(from->address, row),
                        id,
                        row->lod ? survey->lods.list.items[lod] : NULL,
                        {keep(survey, from->feature_id, from->starts_feature ? id : last->party.feature_id),
                         keep(survey, from->source_id, id), keep(survey, from->origin, last->party.origin)},
                        v3d_shape_pack(arena, &survey->context->scratch, row->shape),
                        (uint32_t)row->shape->corners.count,
                        row->number,
                        from->is_field,
                        role,
                        row->verdict.volume};
    survey->units = row->units;
    V3D_PUSH(arena, survey->members) = added;
    V3D_PUSH(arena, survey->boxes) = box_of(survey, row->shape);
}

typedef struct adding {
    v3d_survey *survey;
    const v3d_candidate *candidate;
} adding;

static void add_candidate(void *data)
{
    v3d_survey *survey = ((adding *)data)->survey;
    const v3d_candidate *candidate = ((adding *)data)->candidate;
    const v3d_verdict *verdict = &candidate->row->verdict;
    v3d_findings *counts = &survey->findings;
    survey->features += candidate->starts_feature;
    v3d_role role = counts->is_cadastre    ? v3d_cadastre_add(survey, candidate)
                    : candidate->is_exempt ? V3D_EXEMPT
                                           : V3D_COMPARED;
    if (!candidate->row->shape && verdict->faults.count == 0 && !verdict->unchecked)
        return;
    if (role == V3D_EXEMPT || role >= V3D_SECONDARY) {
        counts->exempt++;
    } else if (is_valid_solid(candidate->row)) {
        counts->compared++;
        add_member(survey, candidate, role);
    } else if (verdict->faults.count > 0 || v3d_primitive_is_solid(verdict->primitive)) {
        counts->invalid++;
    } else {
        counts->not_solid++;
    }
}

v3d_status v3d_survey_add(v3d_survey *survey, const v3d_candidate *candidate)
{
    return attempt(survey, add_candidate, &(adding){survey, candidate});
}

/* ---- Comparing ---- */

v3d_verdict *v3d_member_verdict(v3d_survey *survey, uint32_t member)
{
    v3d_verdict **found = &survey->members.items[member].found;
    return *found ? *found : (*found = V3D_ZEROED(&survey->arena, v3d_verdict, 1));
}

void v3d_group_settle(v3d_survey *survey, const v3d_groups *groups, const v3d_group *group)
{
    for (uint32_t i = 0; group->verdicts && i <= v3d_range_size(group->partners); i++) {
        const v3d_verdict *from = &group->verdicts[i];
        if (v3d_verdict_validity(from) == V3D_VALID)
            continue;
        v3d_verdict *to =
            v3d_member_verdict(survey, i ? groups->partners.items[group->partners.first + i - 1] : group->host);
        survey->unsure += from->unchecked && !to->unchecked;
        to->unchecked = to->unchecked ? to->unchecked : from->unchecked;
        for (const v3d_fault *fault = from->faults.items; fault < from->faults.items + from->faults.count; fault++) {
            survey->findings.clashes += fault->error.code == V3D_FEATURES_CLASH && !fault->is_echo;
            V3D_PUSH(&survey->arena, to->faults) = *fault;
        }
    }
}

void v3d_survey_find_clashes(v3d_survey *survey, v3d_role role)
{
    if (v3d_code_set_has(&survey->request.options.ignored, V3D_FEATURES_CLASH))
        return;
    v3d_groups groups = v3d_groups_find(survey, role, role);
    v3d_groups_compare(survey, &groups);
    for (size_t i = 0; i < groups.list.count; i++)
        v3d_group_settle(survey, &groups, &groups.list.items[i]);
}

static void compare_members(void *data)
{
    v3d_survey *survey = data;
    if (survey->findings.is_cadastre)
        v3d_cadastre_judge(survey);
    else
        v3d_survey_find_clashes(survey, V3D_COMPARED);
    v3d_table *table = &survey->found;
    *table = v3d_table_new(&survey->arena, survey->members.count);
    for (uint32_t i = 0; i < survey->members.count; i++) {
        if (!survey->members.items[i].found)
            continue;
        size_t slot = v3d_table_first(table, survey->members.items[i].print);
        while (table->slots[slot] != V3D_NONE)
            slot = v3d_table_next(table, slot);
        table->slots[slot] = i;
    }
}

v3d_status v3d_survey_compare(v3d_survey *survey)
{
    return attempt(survey, compare_members, survey);
}

/* ---- The second pass ---- */

void v3d_survey_apply(const v3d_survey *survey, v3d_arena *arena, v3d_address address, v3d_row *row)
{
    const v3d_table *table = &survey->found;
    if (!table->slots || !is_valid_solid(row))
        return;
    uint64_t print = print_of(address, row);
    for (size_t slot = v3d_table_first(table, print); table->slots[slot] != V3D_NONE;
         slot = v3d_table_next(table, slot)) {
        const v3d_member *member = &survey->members.items[table->slots[slot]];
        if (member->print == print && member->address.fid == address.fid && member->address.layer == address.layer) {
            for (size_t i = 0; i < member->found->faults.count; i++)
                V3D_PUSH(arena, row->verdict.faults) = member->found->faults.items[i];
            row->verdict.unchecked = member->found->unchecked;
            return;
        }
    }
}
