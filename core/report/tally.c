#include "report/tally.h"
#include "base/secrets.h"

const double v3d_sliver_tolerances[V3D_SLIVER_CLASSES] = {0.001, 0.005, 0.01, 0.02, 0.05};

const char *const v3d_total_names[V3D_TOTAL_KINDS] = {"valid", "invalid",    "incomplete",      "empty",
                                                      "faces", "other_lods", "stopped_at_faces"};

static const char *keep(v3d_tally *tally, const char *text)
{
    return text ? v3d_arena_string(&tally->arena, text, strlen(text)) : NULL;
}

void v3d_tally_add_overlap(v3d_tally *tally, double thickness)
{
    tally->overlaps++;
    size_t i = 0;
    while (i < V3D_SLIVER_CLASSES && thickness > 2 * v3d_sliver_tolerances[i])
        i++;
    if (i < V3D_SLIVER_CLASSES)
        tally->slivers[i]++;
}

void v3d_tally_add_error(v3d_tally *tally, v3d_code code, const char *id, const char *detail, v3d_code_set *seen)
{
    v3d_code_tally *counts = &tally->by_code[code];
    if (counts->errors++ == 0) {
        counts->example_id = keep(tally, id);
        counts->example = keep(tally, detail);
    }
    counts->features += !v3d_code_set_has(seen, (int)code);
    v3d_code_set_add(seen, (int)code);
    v3d_code_set_add(&tally->codes, (int)code);
}

v3d_share *v3d_tally_type(v3d_tally *tally, const char *type)
{
    uint32_t number = v3d_names_intern(&tally->arena, &tally->types, type);
    if (number == tally->by_type.count)
        V3D_PUSH(&tally->arena, tally->by_type) = (v3d_share){0};
    return &tally->by_type.items[number];
}

static void add_row(v3d_tally *tally, const v3d_feature *feature, const v3d_row *row, v3d_code_set *seen)
{
    const v3d_verdict *verdict = &row->verdict;
    tally->by_primitive[verdict->primitive].total++;
    tally->by_primitive[verdict->primitive].valid += v3d_verdict_validity(verdict) == V3D_VALID;
    for (size_t i = 0; i < verdict->errors.count; i++) {
        const v3d_full_error *error = &verdict->errors.items[i];
        if (!v3d_feature_lists(feature, row, error))
            continue;
        if (!isnan(error->thickness) && !error->is_echo)
            v3d_tally_add_overlap(tally, error->thickness);
        v3d_tally_add_error(tally, error->base.code, row->object->id, error->detail, seen);
    }
}

static void add_fixes(v3d_tally *tally, v3d_rows rows)
{
    v3d_repair_tally *all = &tally->repair;
    v3d_fixes fixes = v3d_rows_fixes(rows);
    all->invalid_before += fixes.was_invalid;
    all->repaired += fixes.was_invalid && v3d_rows_validity(rows) != V3D_INVALID;
    all->made_solid += !fixes.was_invalid && fixes.is_rewritten;
    for (int code = 0; (code = v3d_code_set_next(&fixes.codes, code)) && code <= V3D_LAST_REPAIRED;)
        all->by_code[code]++;
    all->moved = fmax(all->moved, fixes.moved);
    all->added += fixes.added;
    all->cut += fixes.cut;
    if (fixes.refusal && !all->refusal) {
        all->refused_id = keep(tally, rows.items->object->id);
        all->refusal = keep(tally, fixes.refusal);
    }
}

static void add_counted(v3d_tally *tally, const v3d_feature *feature, v3d_rows rows)
{
    v3d_code_set seen = {0};
    bool is_stopped = false;
    for (size_t i = 0; i < rows.count; i++) {
        add_row(tally, feature, &rows.items[i], &seen);
        is_stopped |= rows.items[i].verdict.stopped_at_faces;
    }
    tally->totals.stopped_at_faces += is_stopped;
    size_t faces = v3d_rows_faces(rows);
    v3d_validity validity = v3d_rows_validity(rows);
    uint64_t *count = validity == V3D_VALID     ? &tally->totals.valid
                      : validity == V3D_INVALID ? &tally->totals.invalid
                      : faces > 0               ? &tally->totals.incomplete
                                                : &tally->totals.empty;
    ++*count;
    tally->totals.faces += faces;
    if (tally->repair.is_kept)
        add_fixes(tally, rows);
    v3d_share *share = v3d_tally_type(tally, rows.items->object->type);
    share->total++;
    share->valid += count == &tally->totals.valid || count == &tally->totals.empty;
}

void v3d_tally_add_feature(v3d_tally *tally, const v3d_feature *feature)
{
    tally->totals.other_lods += feature->other_lods;
    for (v3d_rows rows = {0}; v3d_feature_next_counted(feature, &rows);)
        add_counted(tally, feature, rows);
}

void v3d_tally_add_notice(v3d_tally *tally, const char *file, const v3d_notice *notice)
{
    if (notice->code)
        v3d_code_set_add(&tally->codes, (int)notice->code);
    if (++tally->notice_counts[notice->severity] > V3D_MOST_NOTICES && notice->severity != V3D_BROKEN_FILE)
        return;
    v3d_file_notice kept = {file ? v3d_without_secrets(&tally->arena, file) : NULL, *notice};
    kept.notice.text = v3d_without_secrets(&tally->arena, notice->text);
    V3D_PUSH(&tally->arena, tally->notices) = kept;
}
