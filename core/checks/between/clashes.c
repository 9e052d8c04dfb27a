/*
 * Finds the clashes among held rows: pairs.c says which may meet, and groups.c compares them. Groups are taken some at
 * a time, and their errors go to the temporary file once there are many, so that those of a whole country need not be
 * in memory.
 */
#include "checks/between/held.h"

/* Tunings, which change no result. Larger ones take more memory, for fewer waits between threads and less writing. */
enum { GROUPS_AT_ONCE = 4096, MOST_ERRORS_IN_MEMORY = 30000 };

static bool files_errors(v3d_comparison *comparison)
{
    if (v3d_solids_must_be_apart(&comparison->request.options))
        return false; /* a plan or a topology needs them in memory */
    return comparison->error_count > MOST_ERRORS_IN_MEMORY && v3d_overflow_is_open(comparison);
}

static void settle_clashes(v3d_comparison *comparison, const v3d_groups *all)
{
    for (size_t first = 0; first < all->list.count; first += GROUPS_AT_ONCE) {
        v3d_groups some = *all;
        some.list.items += first;
        some.list.count = V3D_MIN(all->list.count - first, (size_t)GROUPS_AT_ONCE);
        some.is_filed = files_errors(comparison);
        v3d_groups_compare(comparison, &some);
        for (size_t i = 0; i < some.list.count; i++)
            v3d_group_settle(comparison, &some, &some.list.items[i]);
    }
    v3d_overflow_flush(comparison);
}

void v3d_comparison_find_clashes(v3d_comparison *comparison, v3d_role role)
{
    if (v3d_code_set_has(&comparison->request.options.checks.ignored, V3D_FEATURES_CLASH))
        return;
    v3d_pairing pairing = {.comparison = comparison, .hosts = role, .partners = role};
    for (unsigned round = 0; v3d_pair_round(&pairing, round); round++) {
        v3d_groups groups = v3d_groups_of(&pairing, round > 0);
        settle_clashes(comparison, &groups);
    }
}
