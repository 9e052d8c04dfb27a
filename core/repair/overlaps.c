/* Solids that overlap: slivers are joined into shared walls, and what is left is taken out of the smaller solid. */
#include "repair/job.h"

/* In least steps. Joining the solids to themselves comes late, as it changes most. */
static const v3d_leeway ladder[] = {{2, false}, {4, false}, {3, true}, {8, false}, {16, true}, {50, false}};

typedef struct overlap {
    uint32_t units[2]; /* the smaller first */
    double thickness;
} overlap;

typedef V3D_LIST(overlap) overlaps;

typedef struct parting {
    v3d_context *context;
    V3D_LIST(v3d_repair_unit *) units;
    const v3d_check *checks; /* one for each unit, while overlaps are sought */
    overlaps found;
} parting;

/* A part that overlaps an invalid one has had no error only because the two were not compared. */
static bool may_change(const v3d_repair_unit *unit)
{
    return v3d_code_set_next(&unit->job->codes, 0) && !(unit->job->row->form.limits & V3D_IS_INSTANCE);
}

static v3d_code rule_between(const v3d_repair_job *a, const v3d_repair_job *b)
{
    if (a == b)
        return a->primitive == V3D_COMPOSITE_SOLID ? V3D_INTERSECTION_SOLIDS : 0;
    return a->row->object == b->row->object && (a->row->ties.was_surface || b->row->ties.was_surface)
               ? 0
               : V3D_BUILDINGPARTS_OVERLAP;
}

static void compare_units(void *data, uint32_t a, uint32_t b)
{
    parting *job = data;
    const v3d_check *first = &job->checks[a], *second = &job->checks[b];
    v3d_code code = rule_between(job->units.items[a]->job, job->units.items[b]->job);
    for (size_t i = 0; code && v3d_check_wants(first, code) && i < first->solids.count * second->solids.count; i++) {
        v3d_contact contact;
        if (!v3d_check_find_overlap(first, &first->solids.items[i % first->solids.count].body,
                                    &second->solids.items[i / first->solids.count].body, &contact))
            continue;
        bool swaps = second->verdict->volume <= first->verdict->volume;
        V3D_PUSH(&job->context->nets, job->found) = (overlap){{swaps ? b : a, swaps ? a : b}, contact.thickness};
        return;
    }
}

static overlaps find_overlaps(v3d_repair_unit **units, size_t count)
{
    v3d_context *context = (*units)->net.context;
    v3d_mark mark = v3d_arena_mark(&context->scratch);
    v3d_row_view *views = V3D_NEW(&context->scratch, v3d_row_view, count);
    v3d_box *boxes = V3D_ZEROED(&context->scratch, v3d_box, count);
    for (size_t i = 0; i < count; i++) {
        v3d_verdict *verdict = V3D_NEW(&context->scratch, v3d_verdict, 1);
        *verdict = v3d_verdict_empty();
        views[i] = (v3d_row_view){v3d_draft_of_units(&context->nets, units[i], 1, V3D_MULTI_SOLID).shape,
                                  units[i]->job->row->units, verdict, "", .has_passed = true};
    }
    parting job = {context, {units, count}};
    job.checks = v3d_check_shapes(context, &context->nets, views, &count, true);
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < job.checks[i].solids.count; k++)
            k ? v3d_box_add_box(&boxes[i], &job.checks[i].solids.items[k].body.box)
              : (void)(boxes[i] = job.checks[i].solids.items->body.box);
    v3d_boxes_each_pair(context, boxes, (uint32_t)count, compare_units, &job);
    v3d_arena_rewind(&context->scratch, mark);
    return job.found;
}

/* ---- Joining ---- */

/* A unit that joining would spoil is given back as it was, and marked. */
static void join_units(parting *job, const v3d_net *before, const bool *takes_part, const uint8_t *rungs,
                       bool *has_failed)
{
    double step = v3d_net_least_step(before), most = job->context->options.repair.max_move;
    v3d_leeway leeways[V3D_COUNT(ladder)];
    for (size_t i = 0; i < V3D_COUNT(ladder); i++)
        leeways[i] = (v3d_leeway){fmin(ladder[i].reach * step, most), ladder[i].yields};
    v3d_net all = {job->context, before->arena, before->lattice, before->judge};
    for (uint32_t i = 0; i < job->units.count; i++)
        if (takes_part[i])
            v3d_net_append(&all, &before[i], i);
    v3d_join(&(v3d_joining){&all, leeways, rungs, most});
    for (uint32_t i = 0; i < job->units.count; i++) {
        v3d_repair_unit *unit = job->units.items[i];
        unit->net = takes_part[i] ? v3d_net_extract(&all, i) : before[i];
        has_failed[i] =
            takes_part[i] && (!v3d_repair_unit_finish(unit, (v3d_parting){1}) || v3d_repair_unit_harm(unit));
        unit->net = has_failed[i] ? before[i] : unit->net;
    }
}

static v3d_net *nets_of(const parting *job)
{
    v3d_net *nets = V3D_NEW(&job->context->nets, v3d_net, job->units.count);
    for (size_t i = 0; i < job->units.count; i++)
        nets[i] = job->units.items[i]->net;
    return nets;
}

static void restore(parting *job, const v3d_net *nets)
{
    for (size_t i = 0; i < job->units.count; i++)
        job->units.items[i]->net = nets[i];
}

/* Has both units of each sliver take part, a rung higher if they did already. Returns whether there is more to try. */
static bool escalate(const parting *job, overlaps left, bool *takes_part, uint8_t *rungs, bool *has_failed)
{
    bool goes_on = false;
    for (const overlap *at = left.items; at != left.items + left.count; at++)
        if (at->thickness < job->context->options.repair.max_move && may_change(job->units.items[at->units[0]]) &&
            may_change(job->units.items[at->units[1]]))
            has_failed[at->units[0]] = has_failed[at->units[1]] = true;
    for (size_t i = 0; i < job->units.count; i++) {
        if (!has_failed[i] || rungs[i] + 1U == V3D_COUNT(ladder))
            continue;
        rungs[i] += takes_part[i];
        goes_on = takes_part[i] = true;
    }
    return goes_on;
}

/* Keeps the try that leaves the fewest overlaps. */
static void join_slivers(parting *job)
{
    v3d_arena *arena = &job->context->nets;
    size_t count = job->units.count;
    bool *takes_part = V3D_ZEROED(arena, bool, count), *has_failed = V3D_ZEROED(arena, bool, count);
    uint8_t *rungs = V3D_ZEROED(arena, uint8_t, count);
    const v3d_net *before = nets_of(job), *best = before;
    overlaps left = job->found;
    for (size_t round = 0;
         round < V3D_COUNT(ladder) + 1 && job->found.count > 0 && escalate(job, left, takes_part, rungs, has_failed);
         round++) {
        join_units(job, before, takes_part, rungs, has_failed);
        left = find_overlaps(job->units.items, count);
        if (left.count < job->found.count) {
            best = nets_of(job);
            job->found = left;
        }
    }
    restore(job, best);
}

/* ---- Taking away ---- */

/* Exactly at first. Where the rounded cut would still overlap, a little more is taken. */
static bool take_away(v3d_repair_unit *unit, v3d_repair_unit *other)
{
    static const double margins[] = {0, 1.5, 3, 6, 12};
    v3d_repair_unit whole = *unit;
    v3d_net before = unit->net;
    unit->is_cut = true;
    double step = v3d_net_least_step(&before);
    for (size_t i = 0; i < V3D_COUNT(margins) && margins[i] * step <= before.context->options.repair.max_move; i++) {
        v3d_net taken = v3d_net_copy(&other->net);
        v3d_swell(&taken, margins[i] * step, NULL);
        unit->net = v3d_net_copy(&before);
        v3d_keep_wound(&unit->net, &taken, step * fmax(1, margins[i] / 3));
        if (unit->net.faces.count == 0 && unit->job == other->job)
            return true;
        v3d_repair_unit_adopt_patches(unit);
        if (v3d_repair_unit_finish(unit, (v3d_parting){1 + (double)i}) && !v3d_repair_unit_harm(unit) &&
            find_overlaps((v3d_repair_unit *[]){unit, other}, 2).count == 0)
            return true;
    }
    *unit = whole;
    return false;
}

static bool take_overlaps_away(parting *job)
{
    for (const overlap *at = job->found.items; at != job->found.items + job->found.count; at++) {
        v3d_repair_unit *pair[] = {job->units.items[at->units[0]], job->units.items[at->units[1]]};
        if (find_overlaps(pair, 2).count > 0 && !(may_change(pair[0]) && take_away(pair[0], pair[1])) &&
            !(may_change(pair[1]) && take_away(pair[1], pair[0])))
            return false;
    }
    job->found = find_overlaps(job->units.items, job->units.count);
    return true;
}

static void part_units(parting *job)
{
    job->found = job->units.count > 1 ? find_overlaps(job->units.items, job->units.count) : (overlaps){0};
    for (const overlap *at = job->found.items; at != job->found.items + job->found.count; at++) {
        v3d_repair_job *a = job->units.items[at->units[0]]->job, *b = job->units.items[at->units[1]]->job;
        for (int i = 0; i < 2 && (a != b || !v3d_code_set_has(&a->codes, V3D_DUPLICATED_SOLIDS)); i++)
            v3d_code_set_add(i ? &a->codes : &b->codes, (int)rule_between(a, b));
    }
    if (job->found.count > 0)
        join_slivers(job);
    for (int round = 0; round < 3 && job->found.count > 0 && take_overlaps_away(job);)
        round++;
}

/* ---- Composites ---- */

static v3d_code first_error(v3d_repair_job *job)
{
    v3d_verdict verdict = v3d_verdict_empty();
    const v3d_shape *shape =
        v3d_draft_of_units(job->source.arena, job->units.items, job->units.count, job->primitive).shape;
    v3d_validate_together(job->source.context, job->source.arena, &(v3d_row_view){shape, job->row->units, &verdict, ""},
                          1);
    return verdict.errors.count ? verdict.errors.items->base.code : 0;
}

static void add_units(parting *job, v3d_repair_job *from)
{
    for (size_t i = 0; i < from->units.count && !from->refusal && v3d_primitive_is_solid(from->primitive); i++)
        V3D_PUSH(&job->context->nets, job->units) = &from->units.items[i];
}

/* Gaps are joined. Solids that are farther apart are no composite. */
static void connect(v3d_repair_job *composite)
{
    parting job = {composite->source.context};
    add_units(&job, composite);
    v3d_code_set_add(&composite->codes, V3D_DISCONNECTED_SOLIDS);
    const v3d_net *before = nets_of(&job);
    size_t count = job.units.count;
    bool *all = memset(V3D_NEW(&job.context->nets, bool, count), true, count);
    for (size_t rung = 0; rung < V3D_COUNT(ladder); rung++) {
        join_units(&job, before, all, memset(V3D_NEW(&job.context->nets, uint8_t, count), (int)rung, count),
                   V3D_NEW(&job.context->nets, bool, count));
        if (!first_error(composite))
            return;
    }
    restore(&job, before);
    if (!(composite->row->form.limits & V3D_KEEPS_TYPE))
        composite->primitive = V3D_MULTI_SOLID;
}

void v3d_repair_overlaps(v3d_repair_job *jobs, size_t count)
{
    parting job = {jobs->source.context};
    for (size_t i = 0; i < count; i++)
        if (count > 1 || jobs->primitive == V3D_COMPOSITE_SOLID)
            add_units(&job, &jobs[i]);
    part_units(&job);
    for (v3d_repair_job *at = jobs; at < jobs + count; at++)
        if (at->primitive == V3D_COMPOSITE_SOLID && !at->refusal && may_change(at->units.items) &&
            first_error(at) == V3D_DISCONNECTED_SOLIDS)
            connect(at);
}
