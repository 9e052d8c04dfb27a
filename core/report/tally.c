#include "report/tally.h"

enum { MOST_NOTICES = 1000 };

const double v3d_sliver_tolerances[V3D_SLIVER_CLASSES] = {0.001, 0.005, 0.01, 0.02, 0.05};

static const char *keep(v3d_tally *tally, const char *text)
{
    return text ? v3d_arena_string(&tally->arena, text, strlen(text)) : NULL;
}

static void add_overlap(v3d_tally *tally, double thickness)
{
    tally->overlaps++;
    size_t i = 0;
    while (i < V3D_SLIVER_CLASSES && thickness > 2 * v3d_sliver_tolerances[i])
        i++;
    if (i < V3D_SLIVER_CLASSES)
        tally->slivers[i]++;
}

static void add_row(v3d_tally *tally, const v3d_feature *feature, const v3d_row *row, v3d_code_set *seen)
{
    const v3d_verdict *verdict = &row->verdict;
    tally->by_primitive[verdict->primitive].total++;
    tally->by_primitive[verdict->primitive].valid += v3d_verdict_validity(verdict) == V3D_VALID;
    for (size_t i = 0; i < verdict->faults.count; i++) {
        const v3d_fault *fault = &verdict->faults.items[i];
        if (!v3d_feature_lists(feature, row, fault))
            continue;
        if (!isnan(fault->thickness) && !fault->is_echo)
            add_overlap(tally, fault->thickness);
        int code = (int)fault->error.code;
        v3d_code_tally *counts = &tally->by_code[code];
        if (counts->errors++ == 0) {
            counts->example_id = keep(tally, row->object->id);
            counts->example = keep(tally, fault->detail);
        }
        counts->features += !v3d_code_set_has(seen, code);
        v3d_code_set_add(seen, code);
        v3d_code_set_add(&tally->codes, code);
    }
}

static void add_entry(v3d_tally *tally, const v3d_feature *feature, v3d_entry entry)
{
    v3d_code_set seen = {0};
    for (size_t i = 0; i < entry.count; i++)
        add_row(tally, feature, &entry.rows[i], &seen);
    size_t faces = v3d_entry_faces(entry);
    v3d_validity validity = v3d_entry_validity(entry);
    uint64_t *count = validity == V3D_VALID     ? &tally->valid
                      : validity == V3D_INVALID ? &tally->invalid
                      : faces > 0               ? &tally->incomplete
                                                : &tally->empty;
    ++*count;
    tally->faces += faces;
    uint32_t type = v3d_names_intern(&tally->arena, &tally->types, entry.rows->object->type);
    if (type == tally->by_type.count)
        V3D_PUSH(&tally->arena, tally->by_type) = (v3d_share){0};
    tally->by_type.items[type].total++;
    tally->by_type.items[type].valid += count == &tally->valid || count == &tally->empty;
}

void v3d_tally_add_feature(v3d_tally *tally, const v3d_feature *feature)
{
    tally->other_lods += feature->other_lods;
    for (v3d_entry entry = {0}; v3d_feature_next_entry(feature, &entry);)
        add_entry(tally, feature, entry);
}

void v3d_tally_add_notice(v3d_tally *tally, const char *file, const v3d_notice *notice)
{
    if (notice->code)
        v3d_code_set_add(&tally->codes, (int)notice->code);
    if (++tally->notice_counts[notice->severity] > MOST_NOTICES && notice->severity != V3D_BROKEN_FILE)
        return;
    v3d_file_notice kept = {keep(tally, file), {notice->severity, notice->code, keep(tally, notice->text)}};
    V3D_PUSH(&tally->arena, tally->notices) = kept;
}
