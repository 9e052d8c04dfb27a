/* Pairs of held rows in groups around one host, and the threads that compare them. */

#include "checks/between/held.h"
#include "model/cores.h"

/* A large host is checked again for each group, so its groups may be as large as it is. */
enum { GROUP_CORNERS = 20000 };

static void start_group(v3d_arena *arena, v3d_groups *groups, uint32_t host)
{
    uint32_t first = (uint32_t)groups->partners.count;
    V3D_PUSH(arena, groups->list) = (v3d_group){host, {first, first}};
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
    v3d_arena *scratch = &context->scratch,
              *results = self->comparison->results.items[2 * thread + self->groups->is_filed];
    results->escape = scratch->escape;
    size_t count = v3d_range_size(group->partners) + (size_t)1;
    v3d_row_view *views = V3D_NEW(scratch, v3d_row_view, count);
    v3d_party *parties = V3D_NEW(scratch, v3d_party, count);
    v3d_verdict *verdicts = V3D_NEW(scratch, v3d_verdict, count);
    for (size_t i = 0; i < count; i++) {
        const v3d_held_row *solid =
            &self->comparison->held
                 .items[i ? self->groups->partners.items[group->partners.first + i - 1] : group->host];
        verdicts[i] = v3d_verdict_empty();
        parties[i] = solid->party;
        views[i] = (v3d_row_view){v3d_held_unpack(self->comparison, solid, scratch),
                                  self->comparison->units,
                                  &verdicts[i],
                                  solid->id,
                                  solid->number,
                                  .has_passed = true};
    }
    v3d_company company = {context, results, views, parties, count};
    if (isnan(self->groups->least_uncovered))
        v3d_check_clashes(&company, self->groups->is_later_round);
    else
        group->remainder = v3d_check_covered(
            &company,
            self->comparison->held.items[group->host].role == V3D_CREATED ? V3D_PARCEL_OUTSIDE : V3D_SPACE_UNFILLED,
            self->groups->least_uncovered);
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
        v3d_arena_clear(comparison->results.items[2 * thread + 1]);
    comparison->context->options = comparison->request.options;
    v3d_run_tasks(comparison->context, threads, groups->list.count, compare_group, &(comparing){comparison, groups});
}
