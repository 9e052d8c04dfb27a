/*
 * Pairs of held rows in groups around one host, and the threads that compare them. A group shares one lattice, so its
 * host is unpacked and meshed once for all its partners. Threads only fill in their own group's verdicts, and those are
 * handed to the rows afterwards, in order, so the result does not depend on the number of threads.
 */
#include "checks/between/held.h"
#include "model/cores.h"

/*
 * A tuning: the corners of the partners of one group, which is one thread's task. A large host is checked again for
 * each group, so its groups may be larger by as much as it is.
 */
enum { GROUP_CORNERS = 20000 };

/* Each thread has one arena for what stays, and one for what is about to be filed. */
static v3d_arena *results_of(const v3d_comparison *comparison, size_t thread, bool is_filed)
{
    V3D_ASSERT(2 * thread + 1 < comparison->results.count);
    return comparison->results.items[2 * thread + is_filed];
}

static void start_group(v3d_arena *arena, v3d_groups *groups, uint32_t host)
{
    uint32_t first = (uint32_t)groups->partners.count;
    V3D_PUSH(arena, groups->list) = (v3d_group){.host = host, .partners = {first, first}};
}

v3d_groups v3d_groups_of(const v3d_pairing *pairing, bool is_later_round)
{
    v3d_comparison *comparison = pairing->comparison;
    v3d_arena *scratch = &comparison->context->scratch;
    const v3d_held_row *held = comparison->held.items;
    v3d_groups groups = {.least_uncovered = NAN, .is_later_round = is_later_round};
    size_t next = 0;
    for (uint32_t host = 0; host < comparison->held.count; host++) {
        size_t room = 0;
        if (held[host].role == pairing->hosts && !is_later_round &&
            v3d_solids_must_be_apart(&comparison->request.options)) { /* even if it stands alone */
            start_group(scratch, &groups, host);
            room = SIZE_MAX;
        }
        for (; next < pairing->pairs.count && pairing->pairs.items[next] >> 32 == host; next++) {
            uint32_t partner = (uint32_t)pairing->pairs.items[next];
            if (room < held[partner].corners) {
                start_group(scratch, &groups, host);
                room = held[host].corners + (size_t)GROUP_CORNERS;
            }
            room -= held[partner].corners;
            V3D_PUSH(scratch, groups.partners) = partner;
            V3D_LAST(groups.list).partners.end++;
        }
    }
    V3D_ASSERT(next == pairing->pairs.count); /* as they are in order */
    return groups;
}

typedef struct comparing {
    const v3d_comparison *comparison;
    v3d_groups *groups;
} comparing;

static void compare_group(void *data, v3d_context *context, size_t thread, size_t number)
{
    const comparing *self = data;
    v3d_group *group = &self->groups->list.items[number];
    const v3d_comparison *comparison = self->comparison;
    v3d_arena *scratch = &context->scratch, *results = results_of(comparison, thread, self->groups->is_filed);
    results->escape = scratch->escape;
    size_t count = v3d_range_size(group->partners) + (size_t)1;
    v3d_row_view *views = V3D_NEW(scratch, v3d_row_view, count);
    v3d_party *parties = V3D_NEW(scratch, v3d_party, count);
    v3d_verdict *verdicts = V3D_NEW(scratch, v3d_verdict, count);
    for (size_t i = 0; i < count; i++) {
        const v3d_held_row *solid = &comparison->held.items[v3d_group_row(self->groups, group, i)];
        verdicts[i] = v3d_verdict_empty();
        parties[i] = solid->party;
        views[i] = (v3d_row_view){.shape = v3d_held_unpack(comparison, solid, scratch),
                                  .units = comparison->units,
                                  .verdict = &verdicts[i],
                                  .name = solid->id,
                                  .number = solid->number,
                                  .has_passed = true};
    }
    v3d_company company = {.context = context, .results = results, .views = views, .parties = parties, .count = count};
    if (isnan(self->groups->least_uncovered)) {
        v3d_check_clashes(&company, self->groups->is_later_round);
    } else {
        v3d_code code =
            comparison->held.items[group->host].role == V3D_CREATED ? V3D_PARCEL_OUTSIDE : V3D_SPACE_UNFILLED;
        group->remainder = v3d_check_covered(&company, code, self->groups->least_uncovered);
    }
    for (size_t i = 0; i < count && !group->verdicts; i++)
        if (v3d_verdict_validity(&verdicts[i]) != V3D_VALID)
            group->verdicts = v3d_arena_copy(results, verdicts, count, sizeof *verdicts);
}

void v3d_groups_compare(v3d_comparison *comparison, v3d_groups *groups)
{
    size_t threads = v3d_thread_count(&comparison->request.options);
    while (comparison->results.count < 2 * threads) {
        v3d_arena *added = V3D_ZEROED(&comparison->arena, v3d_arena, 1);
        V3D_PUSH(&comparison->arena, comparison->results) = added;
    }
    for (size_t thread = 0; thread < threads; thread++)
        v3d_arena_clear(results_of(comparison, thread, true));
    comparison->context->options = comparison->request.options;
    v3d_run_tasks(comparison->context, threads, groups->list.count, compare_group, &(comparing){comparison, groups});
}

v3d_verdict *v3d_held_verdict(v3d_comparison *comparison, uint32_t solid)
{
    v3d_held_row *row = &comparison->held.items[solid];
    if (!row->found)
        row->found = V3D_ZEROED(&comparison->arena, v3d_verdict, 1);
    return row->found;
}

static void settle_row(v3d_comparison *comparison, uint32_t solid, const v3d_verdict *from, bool is_filed)
{
    if (from->unchecked && !v3d_held_verdict(comparison, solid)->unchecked) {
        v3d_held_verdict(comparison, solid)->unchecked = from->unchecked;
        comparison->unsure++;
    }
    for (size_t i = 0; i < from->errors.count; i++) {
        const v3d_full_error *error = &from->errors.items[i];
        if (error->base.code == V3D_FEATURES_CLASH && !error->is_echo)
            comparison->findings.clashes++;
        if (is_filed) {
            v3d_overflow_add_error(comparison, &comparison->held.items[solid], error);
        } else {
            v3d_verdict *to = v3d_held_verdict(comparison, solid);
            V3D_PUSH(&comparison->arena, to->errors) = *error;
            comparison->error_count++;
        }
    }
}

void v3d_group_settle(v3d_comparison *comparison, const v3d_groups *groups, const v3d_group *group)
{
    if (!group->verdicts)
        return;
    for (uint32_t i = 0; i <= v3d_range_size(group->partners); i++)
        if (v3d_verdict_validity(&group->verdicts[i]) != V3D_VALID)
            settle_row(comparison, v3d_group_row(groups, group, i), &group->verdicts[i], groups->is_filed);
}
