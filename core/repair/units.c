/* The repair of one solid or surface: tactics from the gentlest on, each from the start, until one gives a valid one.
 */
#include "repair/job.h"

/* Lengths are in least steps, which are millimetres as a rule. All are cut short at MAX_MOVE. */
typedef struct tactic {
    double collapse; /* the reach within which the faces at fault are joined to themselves; 0 for none */
    double stitch;   /* the same for the rims of holes */
    v3d_parting parting;
    enum { NO_FACES, FACES_AT_FAULT, ALL_FACES } swollen; /* so that what only touches gets a thickness */
} tactic;

static const tactic tactics[] = {
    {0, 12, {1}},  {2, 2, {2}},         {0, 50, {1, true}},      {0, 12, {1}, FACES_AT_FAULT},
    {5, 25, {4}},  {12, 12, {2, true}}, {0, 12, {2}, ALL_FACES}, {0, 12, {2, true}, ALL_FACES},
    {25, 50, {8}}, {50, 50, {4, true}}};

typedef struct trial {
    v3d_repair_unit unit;
    tactic how;
    double step, most; /* in metres */
    bool *is_blamed;   /* for each face of the source, by any trial so far */
    bool notes_codes;
    const char *objection; /* to the first result that was valid */
    v3d_code left;         /* the first error that is left */
} trial;

static void note_errors(trial *work, const v3d_verdict *verdict, v3d_draft draft)
{
    if (work->notes_codes)
        v3d_verdict_codes(verdict, &work->unit.job->codes);
    work->left = verdict->errors.count ? verdict->errors.items->base.code : work->left;
    for (size_t i = 0; i < 2 * verdict->errors.count && work->is_blamed && draft.lineage; i++) {
        uint32_t face = verdict->errors.items[i / 2].faces[i % 2];
        if (face != V3D_NONE)
            work->is_blamed[draft.lineage[face].face] = true;
    }
}

static const char *misfit(const v3d_repair_job *job, const v3d_shape *shape)
{
    unsigned limits = job->row->form.limits;
    if (limits & V3D_KEEPS_TYPE && job->primitive == V3D_SOLID && shape->solid_ends.count > 1 &&
        !job->row->ties.is_pooled)
        return "it would be several solids, which its place in the file cannot hold";
    return limits & V3D_NO_CAVITIES && shape->shell_ends.count > shape->solid_ends.count
               ? "it would have a cavity, which its format cannot hold"
               : NULL;
}

/* The pieces into which one solid has fallen must not overlap, as those of a composite. */
static bool is_valid(trial *work)
{
    v3d_repair_unit *unit = &work->unit;
    v3d_context *context = unit->net.context;
    unsigned limits = unit->job->row->form.limits;
    if (limits & (V3D_NO_HOLES | V3D_ONLY_TRIANGLES))
        v3d_simplify_faces(&unit->net, limits & V3D_ONLY_TRIANGLES);
    v3d_mark mark = v3d_arena_mark(unit->net.arena);
    v3d_draft draft =
        v3d_draft_of_units(unit->net.arena, unit, 1,
                           v3d_primitive_is_solid(unit->job->primitive) ? V3D_COMPOSITE_SOLID : unit->job->primitive);
    v3d_verdict verdict = v3d_verdict_empty();
    v3d_code_set ignored = context->options.checks.ignored;
    v3d_code_set_add(&context->options.checks.ignored, V3D_DISCONNECTED_SOLIDS);
    v3d_validate_together(context, unit->net.arena, &(v3d_row_view){draft.shape, unit->job->row->units, &verdict, ""},
                          1);
    context->options.checks.ignored = ignored;
    if (verdict.errors.count == 0 || verdict.errors.items->base.code < V3D_INTERSECTION_SOLIDS)
        note_errors(work, &verdict, draft);
    bool passes = v3d_verdict_validity(&verdict) == V3D_VALID && draft.shape->face_ends.count > 0;
    const char *objection = passes ? misfit(unit->job, draft.shape) : NULL;
    work->objection = work->objection ? work->objection : objection;
    v3d_arena_rewind(unit->net.arena, mark);
    return passes && !objection;
}

static bool is_accepted(trial *work)
{
    if (!is_valid(work))
        return false;
    const char *harm = v3d_repair_unit_harm(&work->unit);
    work->objection = work->objection ? work->objection : harm;
    return !harm;
}

static double reach_of(const trial *work, double steps)
{
    return fmin(steps * work->step, work->most);
}

static void collapse_blamed(trial *work)
{
    v3d_net *net = &work->unit.net;
    bool *is_free = V3D_ZEROED(net->arena, bool, net->points.count);
    for (const v3d_net_face *face = net->faces.items; face != net->faces.items + net->faces.count; face++)
        for (uint32_t ring = 0; ring < face->ring_count && work->is_blamed[face->origin]; ring++)
            for (uint32_t i = 0; i < face->rings[ring].count; i++)
                is_free[face->rings[ring].points[i]] = true;
    v3d_join_edges(&(v3d_joining){net, &(v3d_leeway){reach_of(work, work->how.collapse), true}, NULL, work->most,
                                  is_free, net->points.count});
}

/* The nearest first, so that a rim meets its own other side before anything else. */
static void stitch(trial *work)
{
    v3d_net *net = &work->unit.net;
    if (v3d_code_set_has(&work->unit.job->codes, V3D_DUPLICATED_SHELLS))
        v3d_join_edges(&(v3d_joining){net, &(v3d_leeway){0}, .bound = work->step});
    v3d_drop_doubles(net);
    v3d_stitch(net, reach_of(work, 2), work->most);
    if (work->how.stitch > 2)
        v3d_stitch(net, reach_of(work, work->how.stitch), work->most);
    v3d_replace_invalid_faces(net);
    v3d_drop_doubles(net);
    v3d_drop_strays(net);
    v3d_orient_sheets(net);
}

static bool finish(trial *work)
{
    v3d_net *net = &work->unit.net;
    v3d_drop_doubles(net);
    v3d_replace_invalid_faces(net);
    v3d_drop_doubles(net);
    v3d_open_pinches(net, work->how.parting);
    v3d_replace_invalid_faces(net);
    v3d_drop_crumbs(net, work->step);
    return is_valid(work);
}

bool v3d_repair_unit_finish(v3d_repair_unit *unit, v3d_parting parting)
{
    trial work = {*unit, {.parting = parting}, v3d_net_least_step(&unit->net)};
    bool passes = finish(&work);
    *unit = work.unit;
    return passes;
}

/* Rounding may make faces cross again, so it is done anew on the result, with more reach. */
static bool cut_exactly(trial *work, v3d_net closed)
{
    for (int round = 0; round < 3 && v3d_net_rims(&closed).count == 0; round++) {
        v3d_keep_wound(&closed, NULL, reach_of(work, round == 0 ? 1 : round * fmax(2, work->how.collapse / 2)));
        v3d_drop_doubles(&closed);
        work->unit.net = v3d_net_copy(&closed);
        if (finish(work))
            return is_accepted(work);
    }
    return false;
}

static bool try_solid(trial *work)
{
    v3d_net *net = &work->unit.net;
    stitch(work);
    v3d_close_holes(net, reach_of(work, fmin(work->how.stitch, 12)));
    v3d_replace_invalid_faces(net);
    v3d_drop_doubles(net);
    v3d_direct_shells(net, work->unit.job->was_cavity);
    v3d_net closed = v3d_net_copy(net);
    v3d_open_pinches(net, work->how.parting);
    v3d_replace_invalid_faces(net);
    v3d_direct_shells(net, work->unit.job->was_cavity);
    if (work->how.swollen) {
        v3d_swell(net, work->how.parting.steps * work->step, work->how.swollen == ALL_FACES ? NULL : work->is_blamed);
        v3d_replace_invalid_faces(net);
        closed = v3d_net_copy(net);
    }
    if (is_accepted(work))
        return true;
    work->notes_codes = false;
    return cut_exactly(work, closed);
}

/* One that is in pieces for good becomes a MultiSurface, if its place allows that. */
static bool try_sheet(trial *work, bool is_last)
{
    v3d_repair_job *job = work->unit.job;
    stitch(work);
    v3d_net stitched = v3d_net_copy(&work->unit.net);
    v3d_open_pinches(&work->unit.net, work->how.parting);
    v3d_replace_invalid_faces(&work->unit.net);
    if (is_accepted(work))
        return true;
    if (!is_last || work->left != V3D_MULTIPLE_CONNECTED_COMPONENTS || job->row->form.limits & V3D_KEEPS_TYPE)
        return false;
    work->unit.net = stitched;
    job->primitive = V3D_MULTI_SURFACE;
    return is_accepted(work);
}

/* In a net of its own, so that the faces beside it stay as they are. */
static void replace_alone(const trial *work, v3d_net *net, size_t number)
{
    v3d_net alone = {net->context, net->arena, net->lattice, net->judge};
    v3d_net_face face = net->faces.items[number];
    v3d_ring *rings = v3d_arena_copy(net->arena, face.rings, face.ring_count, sizeof *rings);
    for (v3d_ring *ring = rings; ring < rings + face.ring_count; ring++) {
        uint32_t *points = V3D_NEW(net->arena, uint32_t, ring->count);
        for (uint32_t i = 0; i < ring->count; i++)
            points[i] = v3d_net_add_point(&alone, net->points.items[ring->points[i]]);
        ring->points = points;
    }
    v3d_net_add_face(&alone, face, rings, face.ring_count);
    v3d_joining joining = {&alone, &(v3d_leeway){reach_of(work, work->how.collapse), true},
                           .bound = fmax(work->most, work->step)};
    v3d_weld_points(&joining);
    v3d_drop_repeats(&alone);
    if (work->how.collapse > 0)
        v3d_join_edges(&joining);
    v3d_replace_invalid_faces(&alone);
    net->faces.items[number].ring_count = 0;
    v3d_net_append(net, &alone, 0);
}

static bool try_faces(trial *work)
{
    v3d_net *net = &work->unit.net;
    bool is_loose = work->unit.job->primitive == V3D_MULTI_SURFACE;
    v3d_joining near = {net, &(v3d_leeway){work->step, true}, .bound = fmax(work->most, work->step)};
    while (!is_loose && work->unit.has_chains && v3d_weld_points(&near))
        v3d_context_poll(net->context);
    if (!is_loose)
        v3d_drop_repeats(net);
    if (net->context->options.repair.flatten && work->notes_codes)
        v3d_move_into_planes(net, work->most);
    for (size_t face = 0, count = net->faces.count; face < count && is_loose; face++)
        if (net->judge(net, &net->faces.items[face]))
            replace_alone(work, net, face);
    if (!is_loose && work->how.collapse > 0)
        collapse_blamed(work);
    if (!is_loose)
        v3d_replace_invalid_faces(net);
    v3d_net_sweep(net);
    return is_accepted(work);
}

static bool try_tactic(trial *work, bool is_last)
{
    v3d_primitive primitive = work->unit.job->primitive;
    if (work->how.swollen && !v3d_primitive_is_solid(primitive))
        return false;
    return try_faces(work) || (primitive == V3D_COMPOSITE_SURFACE ? try_sheet(work, is_last)
                                                                  : primitive != V3D_MULTI_SURFACE && try_solid(work));
}

static void repair_unit(v3d_repair_unit *unit, bool *is_blamed)
{
    v3d_arena *scratch = &unit->net.context->scratch;
    const v3d_options *options = &unit->net.context->options;
    trial work = {*unit, .step = v3d_net_least_step(&unit->net), options->repair.max_move, is_blamed};
    for (size_t i = 0, count = V3D_COUNT(tactics) + options->repair.flatten; i < count; i++) {
        v3d_mark mark = v3d_arena_mark(scratch), before = v3d_arena_mark(unit->net.arena);
        work.unit.net = v3d_net_copy(&unit->net);
        work.how = tactics[i - (options->repair.flatten && i > 0)];
        work.notes_codes = i == 0;
        bool succeeds = try_tactic(&work, i + 1 == count);
        v3d_arena_rewind(scratch, mark);
        if (succeeds) {
            *unit = work.unit;
            return;
        }
        v3d_arena_rewind(unit->net.arena, before);
    }
    unit->job->refusal = work.objection ? work.objection
                         : work.left
                             ? v3d_format(unit->net.arena, "no repair was found that ends its %d", (int)work.left)
                             : "nothing of it would be left";
}

/* Returns whether the unit has an error of its own. */
static bool blame_faces(const v3d_repair_unit *unit, size_t number, bool *is_blamed)
{
    const v3d_verdict *verdict = &unit->job->row->verdict;
    bool has_any = false;
    for (size_t i = 0; i < 2 * verdict->errors.count; i++) {
        const v3d_full_error *error = &verdict->errors.items[i / 2];
        bool is_own = (error->base.code < V3D_INTERSECTION_SOLIDS || error->base.code == V3D_EMPTY_PRIMITIVE) &&
                      (error->base.solid < 0 || (size_t)error->base.solid == number);
        has_any |= is_own;
        if (is_own && error->faces[i % 2] != V3D_NONE)
            is_blamed[error->faces[i % 2]] = true;
    }
    return has_any;
}

void v3d_repair_each_unit(v3d_repair_job *job)
{
    bool *is_blamed = V3D_ZEROED(job->source.arena, bool, job->source.faces.count);
    for (size_t i = 0; i < job->units.count && !job->refusal; i++)
        if (job->units.items[i].net.faces.count > 0 && blame_faces(&job->units.items[i], i, is_blamed))
            repair_unit(&job->units.items[i], is_blamed);
}
