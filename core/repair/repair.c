/* Rows that are checked together are repaired together, checked again, and accepted all or none. */
#include "repair/repair.h"

#include "repair/job.h"

/* The work that one level may take, in polls: so many, and so many more for each corner. */
enum { LEAST_POLLS = 400000, POLLS_FOR_A_CORNER = 300 };

typedef struct level {
    v3d_context *context;
    v3d_arena *results;
    v3d_feature *feature;
    v3d_options options; /* as the user gave them */
    V3D_LIST(v3d_repair_job) jobs;
    const char *refusal; /* for all */
} level;

static bool is_repairable(v3d_code code)
{
    return code <= V3D_BUILDINGPARTS_OVERLAP || code == V3D_EMPTY_PRIMITIVE;
}

static bool needs_work(const v3d_row *row)
{
    if (row->is_judged || !v3d_row_has_coordinates(row))
        return false;
    for (size_t i = 0; i < row->verdict.errors.count; i++)
        if (is_repairable(row->verdict.errors.items[i].base.code))
            return true;
    return row->ties.is_skin && row->ties.is_pooled && v3d_verdict_validity(&row->verdict) == V3D_VALID;
}

static bool is_in_hand(const v3d_repair_job *job)
{
    return needs_work(job->row) || (job->row->verdict.errors.count == 0 && v3d_code_set_next(&job->codes, 0));
}

static void heed_choice(const level *work, v3d_repair_job *job)
{
    const v3d_code_set *only = &work->options.repair.only;
    for (int code = 0; !job->refusal && (code = v3d_code_set_next(&job->codes, code));)
        if (!is_repairable((v3d_code)code) || (v3d_code_set_next(only, 0) && !v3d_code_set_has(only, code)))
            job->refusal = v3d_format(&work->context->nets,
                                      is_repairable((v3d_code)code) ? "its %d is not among the codes of ONLY"
                                                                    : "its %d cannot be repaired",
                                      code);
}

/* Faces that a pool has left out as copies stay where they are, and would then be checked by themselves. */
static bool has_invalid_copies(const level *work, const v3d_row *first)
{
    const v3d_row *end = work->feature->rows.items + work->feature->rows.count;
    size_t faces = 0;
    for (const v3d_row *row = first; row < end && first->ties.is_skin && first->ties.is_pooled; row++)
        if ((row == first || row->ties.verdict == &first->verdict) && row->ties.own_shape)
            faces += row->ties.own_shape->face_ends.count;
    return faces > first->shape->face_ends.count && first->verdict.stopped_at_faces &&
           first->form.limits & V3D_KEEPS_TYPE;
}

static void begin_job(const level *work, v3d_repair_job *job)
{
    const v3d_row *row = job->row;
    v3d_verdict_codes(&row->verdict, &job->codes);
    heed_choice(work, job);
    if (row->form.limits & V3D_IS_INSTANCE && needs_work(row))
        job->refusal = "it is an instance of a template, or another geometry has it too";
    else if (has_invalid_copies(work, row))
        job->refusal = "its faces are in the file twice";
    else if (row->verdict.unchecked && row->verdict.errors.count == 0)
        job->refusal = "it is checked only in part";
}

/* Returns whether all is well that has changed, and all that was well before. */
static bool check_again(level *work, const v3d_draft *drafts, v3d_verdict *verdicts)
{
    v3d_row_view *views = V3D_NEW(&work->context->scratch, v3d_row_view, work->jobs.count);
    for (size_t i = 0; i < work->jobs.count; i++) {
        views[i] = v3d_row_view_of(work->jobs.items[i].row);
        views[i].shape = drafts[i].is_changed ? drafts[i].shape : views[i].shape;
        views[i].was_surface &= !v3d_repair_job_solidifies(&work->jobs.items[i]);
        *(views[i].verdict = &verdicts[i]) = v3d_verdict_empty();
    }
    v3d_validate_together(work->context, work->results, views, work->jobs.count);
    for (size_t i = 0; i < work->jobs.count && !work->refusal; i++) {
        const v3d_repair_job *job = &work->jobs.items[i];
        if (v3d_verdict_validity(&verdicts[i]) != V3D_VALID &&
            (drafts[i].is_changed || v3d_verdict_validity(&job->row->verdict) == V3D_VALID))
            work->refusal = verdicts[i].errors.count
                                ? v3d_format(&work->context->nets, "no repair was found that ends its %d",
                                             (int)verdicts[i].errors.items->base.code)
                                : "it would be checked only in part";
    }
    return !work->refusal;
}

static void conclude(level *work)
{
    v3d_draft *drafts = V3D_ZEROED(&work->context->nets, v3d_draft, work->jobs.count);
    v3d_verdict *verdicts = V3D_NEW(&work->context->nets, v3d_verdict, work->jobs.count);
    bool has_changed = false;
    for (size_t i = 0; i < work->jobs.count; i++) {
        v3d_repair_job *job = &work->jobs.items[i];
        heed_choice(work, job);
        if (is_in_hand(job) && !job->refusal)
            drafts[i] = v3d_repair_job_draft(work->results, job);
        has_changed |= drafts[i].is_changed;
    }
    work->context->options = work->options;
    if (!has_changed || !check_again(work, drafts, verdicts))
        return;
    work->context->polls_left = 0;
    for (size_t i = 0; i < work->jobs.count; i++) {
        v3d_repair_job *job = &work->jobs.items[i];
        if (is_in_hand(job) && v3d_verdict_validity(&verdicts[i]) == V3D_VALID)
            v3d_repair_job_publish(work->results, job, drafts[i], &verdicts[i],
                                   work->feature->rows.items + work->feature->rows.count);
        else if (job->row->verdict.errors.count > 0 &&
                 V3D_LAST(job->row->verdict.errors).base.code <= V3D_BUILDINGPARTS_OVERLAP)
            job->row->verdict = verdicts[i];
    }
}

static void repair_level(void *data)
{
    level *work = data;
    v3d_context *context = work->context;
    context->nets.escape = context->scratch.escape;
    const v3d_lattice *lattice = v3d_repair_lattice(context, work->jobs.items, work->jobs.count);
    if (!lattice) {
        work->refusal = "it lies across 180°, or is too large for the grid of its file";
        return;
    }
    for (v3d_repair_job *job = work->jobs.items; job < work->jobs.items + work->jobs.count; job++) {
        begin_job(work, job);
        v3d_repair_job_load(job, context, lattice);
    }
    context->options.checks.primitive = V3D_AUTO; /* the units say what they are */
    context->options.between.cadastre = false;
    for (v3d_repair_job *job = work->jobs.items; job < work->jobs.items + work->jobs.count; job++) {
        if (!job->refusal)
            v3d_repair_each_unit(job);
        heed_choice(work, job);
    }
    v3d_repair_overlaps(work->jobs.items, work->jobs.count);
    conclude(work);
}

static void refuse_rest(const level *work)
{
    for (const v3d_repair_job *job = work->jobs.items; job < work->jobs.items + work->jobs.count; job++) {
        if (job->row->fix || !needs_work(job->row) || job->row->verdict.errors.count == 0)
            continue;
        const char *refusal = job->refusal    ? job->refusal
                              : work->refusal ? work->refusal
                                              : "no repair was found that ends its overlap";
        v3d_fix fix = {v3d_format(work->results, "%s", refusal), .before = v3d_row_own_shape(job->row),
                       .checked = job->row->shape, .verdict = job->row->verdict};
        job->row->fix = v3d_arena_copy(work->results, &fix, 1, sizeof fix);
    }
}

static void run_level(level *work)
{
    v3d_context *context = work->context;
    v3d_mark mark = v3d_arena_mark(&context->scratch);
    context->polls_left = LEAST_POLLS;
    for (size_t i = 0; i < work->jobs.count; i++)
        context->polls_left += POLLS_FOR_A_CORNER * work->jobs.items[i].row->shape->corners.count;
    v3d_status status = v3d_arena_try(&context->scratch, work->results, repair_level, work);
    context->options = work->options;
    context->polls_left = 0;
    v3d_arena_rewind(&context->scratch, mark);
    if (status == V3D_OUT_OF_MEMORY)
        v3d_arena_abandon(&context->scratch, status);
    v3d_context_poll(context);
    work->refusal = status == V3D_OK ? work->refusal : "it would take more work than is allowed for its size";
    refuse_rest(work);
}

void v3d_repair_feature(v3d_context *context, v3d_arena *results, v3d_feature *feature)
{
    v3d_row *rows = feature->rows.items, *end = rows + feature->rows.count;
    for (v3d_row *first = rows; first < end && !feature->graph; first++) {
        if (first->fix || !needs_work(first) || first->ties.is_cell)
            continue;
        level work = {context, results, feature, context->options};
        v3d_arena *arena = v3d_context_nets(context);
        for (v3d_row *row = feature->has_parts ? rows : first; row < (feature->has_parts ? end : first + 1); row++)
            if (row == first ||
                (!row->is_judged && v3d_row_has_coordinates(row) && v3d_rows_are_parts(context, feature, first, row)))
                V3D_PUSH(arena, work.jobs) = (v3d_repair_job){row};
        run_level(&work);
        v3d_context_nets(context);
    }
}
