/*
 * Which held rows must be compared: those whose boxes meet. Where very many are piled on one spot, that is nearly all
 * pairs. Such rows then get their partners in rounds, twice as many each time, and stop once they have a clash. So
 * every row that clashes is still found out, though not with all its partners.
 */
#include "checks/between/held.h"

#include <stdlib.h>

/*
 * A row with more neighbours is crowded. Up to so many pairs of two such rows, all are compared all the same. These are
 * choices, which trade time against how complete the list of clashes is.
 */
enum { MOST_NEIGHBOURS = 100, MOST_CROWDED_PAIRS = 10000, FIRST_PARTNERS = 4 };

/* A geometry that states no level of detail is compared with all, and so is a parcel. */
static bool are_one_level(const v3d_comparison *comparison, const v3d_held_row *a, const v3d_held_row *b)
{
    if (a->is_field && a->address.layer == b->address.layer && a->number != b->number)
        return false;
    return comparison->findings.is_cadastre || a->lod == b->lod || !a->lod || !b->lod || v3d_same_lod(a->lod, b->lod);
}

/* The box of a row that crosses 180° goes round the world, while the row lies only at its two ends. */
static bool may_reach(const v3d_comparison *comparison, uint32_t own, uint32_t other)
{
    int axis = comparison->units.is_north_first;
    const v3d_box *around = &comparison->boxes.items[own], *box = &comparison->boxes.items[other];
    int64_t end = around->high.c[axis] / 180 * 179; /* 179°, as v3d_units_seam has it */
    return !comparison->held.items[own].crosses || box->high.c[axis] > end || box->low.c[axis] < -end;
}

/* Among rows of one role the larger is the host, as a host is meshed only once for all its partners. */
static bool is_second_host(const v3d_pairing *job, const v3d_held_row *first, const v3d_held_row *second)
{
    if (job->hosts == job->partners)
        return second->corners > first->corners;
    return second->role == job->hosts;
}

static bool add_if_wanted(v3d_pairing *job, uint32_t a, uint32_t b)
{
    const v3d_comparison *comparison = job->comparison;
    const v3d_held_row *held = comparison->held.items;
    V3D_ASSERT(a < b); /* so that a pair of equal rows always gets the same host */
    uint32_t host = a, partner = b;
    if (is_second_host(job, &held[a], &held[b])) {
        host = b;
        partner = a;
    }
    if (held[host].role != job->hosts || held[partner].role != job->partners)
        return false;
    if (held[a].feature == held[b].feature || !are_one_level(comparison, &held[a], &held[b]))
        return false;
    if (!may_reach(comparison, a, b) || !may_reach(comparison, b, a))
        return false;
    V3D_PUSH(&comparison->context->scratch, job->pairs) = (uint64_t)host << 32 | partner;
    return true;
}

static void add_pair(void *data, uint32_t a, uint32_t b)
{
    v3d_pairing *job = data;
    if (!add_if_wanted(job, a, b) || !job->neighbours)
        return;
    job->neighbours[a]++;
    job->neighbours[b]++;
    job->crowded_pairs += job->neighbours[a] > MOST_NEIGHBOURS && job->neighbours[b] > MOST_NEIGHBOURS;
    job->is_crowded = job->crowded_pairs > MOST_CROWDED_PAIRS;
}

static int compare_pairs(const void *a, const void *b)
{
    return (*(const uint64_t *)a > *(const uint64_t *)b) - (*(const uint64_t *)a < *(const uint64_t *)b);
}

static void sort_pairs(uint64_t *pairs, size_t count)
{
    if (count > 1)
        qsort(pairs, count, sizeof *pairs, compare_pairs);
}

void v3d_pair_all(v3d_pairing *job)
{
    const v3d_comparison *comparison = job->comparison;
    v3d_pair_visitor visitor = {.visit = add_pair, .data = job, .is_done = &job->is_crowded};
    v3d_boxes_visit_pairs(comparison->context, comparison->boxes.items, (uint32_t)comparison->boxes.count, &visitor);
    sort_pairs(job->pairs.items, job->pairs.count);
}

/* Adds the row's pairs with those at some places of the index, and moves their start on, until there are `enough`. */
static void pair_among(v3d_pairing *job, const v3d_node *node, uint32_t row, v3d_range *places, size_t enough)
{
    const v3d_box *boxes = job->index.boxes;
    uint32_t end = V3D_MIN(node->first + node->count, places->end);
    if (job->pairs.count >= enough || places->first >= end)
        return;
    if (!v3d_boxes_meet(&node->box, &boxes[row])) {
        places->first = end;
        return;
    }
    if (node->left) {
        pair_among(job, &job->index.nodes[node->left], row, places, enough);
        pair_among(job, &job->index.nodes[node->left + 1], row, places, enough);
        return;
    }
    while (places->first < end && job->pairs.count < enough) {
        uint32_t other = job->index.items[places->first++];
        if (v3d_boxes_meet(&boxes[other], &boxes[row]))
            add_if_wanted(job, V3D_MIN(row, other), V3D_MAX(row, other));
    }
}

/* Each row starts behind its own place and goes round, so that no few rows get all the partners. */
static size_t pair_on(v3d_pairing *job, uint32_t place, size_t wanted)
{
    uint32_t count = job->index.nodes->count, row = job->index.items[place], next = place + 1 + job->passed[place];
    size_t before = job->pairs.count;
    v3d_range behind = {next, count}, ahead = {0, place};
    if (next >= count) { /* it has already gone round the end */
        behind.first = count;
        ahead.first = next - count;
    }
    pair_among(job, job->index.nodes, row, &behind, before + wanted);
    pair_among(job, job->index.nodes, row, &ahead, before + wanted);
    job->passed[place] = behind.first - place - 1 + ahead.first;
    V3D_ASSERT(job->passed[place] < count);
    v3d_context_poll(job->comparison->context);
    return job->pairs.count - before;
}

/* Rows with few neighbours get all their partners now. A crowded one is put back to its start. */
static void start_rounds(v3d_pairing *job)
{
    v3d_comparison *comparison = job->comparison;
    uint32_t count = (uint32_t)comparison->held.count;
    job->index = v3d_index_build(comparison->context, comparison->boxes.items, count);
    job->passed = V3D_ZEROED(&comparison->context->scratch, uint32_t, count);
    job->pairs.count = 0;
    for (uint32_t place = 0; place < count; place++) {
        if (comparison->held.items[job->index.items[place]].role != job->hosts)
            job->passed[place] = count - 1;
        if (pair_on(job, place, MOST_NEIGHBOURS + 1) <= MOST_NEIGHBOURS)
            continue;
        job->pairs.count -= MOST_NEIGHBOURS + 1;
        job->passed[place] = 0;
        comparison->findings.crowded++;
    }
}

static bool has_clash(const v3d_held_row *row)
{
    if (row->last_filed > 0)
        return true; /* only clashes are filed */
    if (!row->found)
        return false;
    for (size_t i = 0; i < row->found->errors.count; i++)
        if (row->found->errors.items[i].base.code == V3D_FEATURES_CLASH)
            return true;
    return false;
}

static void drop_repeats(v3d_pairing *job)
{
    size_t kept = 0, earlier = job->earlier.count;
    sort_pairs(job->pairs.items, job->pairs.count);
    for (const uint64_t *pair = job->pairs.items; pair < job->pairs.items + job->pairs.count; pair++) {
        bool repeats = kept > 0 && job->pairs.items[kept - 1] == *pair;
        if (repeats || (earlier > 0 && bsearch(pair, job->earlier.items, earlier, sizeof *pair, compare_pairs)))
            continue;
        V3D_PUSH(&job->comparison->context->scratch, job->earlier) = *pair;
        job->pairs.items[kept++] = *pair;
    }
    job->pairs.count = kept;
    sort_pairs(job->earlier.items, job->earlier.count);
}

bool v3d_pair_round(v3d_pairing *job, unsigned round)
{
    const v3d_comparison *comparison = job->comparison;
    job->pairs.count = 0;
    if (round == 0) {
        job->neighbours = V3D_ZEROED(&comparison->context->scratch, uint32_t, comparison->held.count);
        v3d_pair_all(job);
    }
    if (!job->is_crowded)
        return round == 0;
    if (round == 0)
        start_rounds(job);
    for (uint32_t place = 0; place < comparison->held.count; place++)
        if (round == 0 || !has_clash(&comparison->held.items[job->index.items[place]]))
            pair_on(job, place, (size_t)FIRST_PARTNERS << round);
    bool has_any = job->pairs.count > 0;
    drop_repeats(job);
    return has_any;
}
