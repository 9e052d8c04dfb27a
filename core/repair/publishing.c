/* From a repaired job to its rows. A pool becomes one solid on its first row, or goes back to the rows that it came
 * from. */
#include "repair/job.h"

static size_t count_solids(const v3d_repair_job *job)
{
    v3d_arena *scratch = &job->source.context->scratch;
    v3d_mark mark = v3d_arena_mark(scratch);
    size_t count = 0;
    for (size_t i = 0; i < job->units.count; i++)
        count += v3d_nest_shells(&job->units.items[i].net).solid_ends.count;
    v3d_arena_rewind(scratch, mark);
    return count;
}

bool v3d_repair_job_solidifies(const v3d_repair_job *job)
{
    const v3d_row *row = job->row;
    return row->ties.is_skin && row->ties.is_pooled && !job->refusal && v3d_primitive_is_solid(job->primitive) &&
           (!(row->form.limits & V3D_KEEPS_TYPE) || count_solids(job) == 1);
}

static v3d_lineage in_rows(const v3d_row *first, v3d_lineage in_pool)
{
    v3d_lineage source = first->ties.sources[in_pool.face];
    return (v3d_lineage){source.row, source.face, in_pool.descent};
}

/* A shape like `like` of one shell, with the faces whose keys are in the range. */
static v3d_draft select_faces(v3d_arena *arena, v3d_draft from, const v3d_shape *like, const v3d_keyed *faces,
                              size_t count)
{
    v3d_shape *shape = V3D_NEW(arena, v3d_shape, 1);
    *shape = (v3d_shape){like->primitive,
                         like->winding,
                         like->loose,
                         like->connected,
                         .closed_rings = like->closed_rings,
                         .must_close = like->must_close,
                         .vertices = from.shape->vertices};
    v3d_draft made = {shape, V3D_NEW(arena, v3d_lineage, count), count != like->face_ends.count};
    for (size_t i = 0; i < count; i++) {
        for (v3d_range rings = v3d_range_at(&from.shape->face_ends, faces[i].item); rings.first < rings.end;
             rings.first++) {
            v3d_range corners = v3d_range_at(&from.shape->ring_ends, rings.first);
            for (uint32_t corner = corners.first; corner + !like->closed_rings < corners.end; corner++)
                V3D_PUSH(arena, shape->corners) = from.shape->corners.items[corner];
            v3d_shape_end_ring(arena, shape);
        }
        v3d_shape_end_face(arena, shape);
        made.lineage[i] = from.lineage[faces[i].item];
        made.is_changed |= made.lineage[i].descent != V3D_AS_IT_WAS;
    }
    v3d_shape_end_shell(arena, shape);
    v3d_shape_end_solid(arena, shape);
    return made;
}

static v3d_keys faces_by_row(const v3d_repair_job *job, v3d_draft draft)
{
    v3d_keys faces = {0};
    for (uint32_t face = 0; face < draft.shape->face_ends.count; face++)
        V3D_PUSH(job->source.arena, faces) = (v3d_keyed){in_rows(job->row, draft.lineage[face]).row, face};
    v3d_keys_sort(&faces);
    return faces;
}

/* For the rules that run after a repair. */
static void pass_on_surfaces(v3d_arena *arena, const v3d_shape *was, v3d_draft draft)
{
    if (!was->surfaces)
        return;
    const v3d_surface **surfaces = V3D_NEW(arena, const v3d_surface *, draft.shape->face_ends.count);
    for (size_t i = 0; i < draft.shape->face_ends.count; i++) {
        const v3d_surface *beside = was->surfaces[draft.lineage[i].face];
        surfaces[i] = beside;
        if (!beside || !v3d_is_patch(&draft.lineage[i]))
            continue;
        v3d_surface own = *v3d_surface_named(v3d_patch_surface(draft.lineage[i].descent));
        own.is_apart = beside->is_apart;
        surfaces[i] = v3d_arena_copy(arena, &own, 1, sizeof own);
    }
    draft.shape->surfaces = surfaces;
}

v3d_draft v3d_repair_job_draft(v3d_arena *results, const v3d_repair_job *job)
{
    v3d_draft draft = v3d_draft_of_units(results, job->units.items, job->units.count, job->primitive);
    const v3d_shape *was = job->row->shape;
    draft.is_changed |=
        draft.shape->face_ends.count != was->face_ends.count || job->primitive != job->shape.primitive ||
        (v3d_primitive_is_solid(job->primitive) && (draft.shape->shell_ends.count != job->shape.shell_ends.count ||
                                                    draft.shape->solid_ends.count != job->shape.solid_ends.count));
    for (size_t i = 0; i < draft.shape->face_ends.count && job->row->verdict.errors.count > 0 && !was->loose; i++)
        draft.is_changed |= draft.lineage[i].face != i;
    if (job->row->ties.is_pooled && !v3d_repair_job_solidifies(job)) {
        v3d_keys faces = faces_by_row(job, draft);
        draft = select_faces(results, draft, was, faces.items, faces.count);
    } else {
        draft.is_changed |= job->row->ties.is_pooled;
    }
    pass_on_surfaces(results, was, draft);
    return draft;
}

static v3d_fix fix_of(const v3d_repair_job *job)
{
    v3d_fix fix = {.codes = job->codes,
                   .before = v3d_row_own_shape(job->row),
                   .checked = job->row->shape,
                   .verdict = job->row->verdict};
    for (size_t i = 0; i < job->units.count; i++) {
        v3d_change change = v3d_repair_unit_change(&job->units.items[i]);
        fix.moved = fmax(fix.moved, change.moved);
        fix.added += change.added;
        fix.cut += change.cut;
    }
    return fix;
}

/* The rows of a pool all tell its change, as they all have its verdict. */
static void give_back(v3d_arena *results, const v3d_repair_job *job, v3d_draft draft, v3d_row *row, v3d_fix *fix,
                      const v3d_keys *faces)
{
    size_t first = v3d_keys_find(faces, (uint64_t)(row - job->row)),
           end = v3d_keys_find(faces, (uint64_t)(row - job->row) + 1);
    row->ties.first_face = (uint32_t)first;
    if (!fix->before)
        return;
    v3d_draft own = select_faces(results, draft, fix->before, faces->items + first, end - first);
    for (size_t i = 0; i < end - first; i++)
        own.lineage[i] = (v3d_lineage){0, in_rows(job->row, own.lineage[i]).face, own.lineage[i].descent};
    if (!own.is_changed)
        return;
    fix->is_absorbed = first == end;
    fix->lineage = first == end ? NULL : own.lineage;
    row->ties.own_shape = first == end ? NULL : own.shape;
    row->treatment = V3D_AS_DELIVERED;
}

static void publish_pool(v3d_arena *results, const v3d_repair_job *job, v3d_draft draft, v3d_fix whole,
                         const v3d_row *end)
{
    v3d_row *first = job->row;
    bool solidifies = v3d_repair_job_solidifies(job);
    v3d_keys faces = faces_by_row(job, draft);
    for (size_t i = 0; i < draft.shape->face_ends.count && solidifies; i++)
        draft.lineage[i] = in_rows(first, draft.lineage[i]);
    for (v3d_row *row = first; row < end && row->object == first->object; row++) {
        if (row != first && row->ties.verdict != &first->verdict)
            continue;
        v3d_fix *fix = v3d_arena_copy(results, &whole, 1, sizeof whole);
        fix->before = row->ties.own_shape;
        fix->verdict = row == first ? whole.verdict : v3d_verdict_empty();
        row->fix = fix;
        if (!solidifies) {
            give_back(results, job, draft, row, fix, &faces);
            continue;
        }
        *fix = row == first ? *fix : (v3d_fix){.before = fix->before, .verdict = fix->verdict, .is_absorbed = true};
        fix->lineage = row == first ? draft.lineage : NULL;
        fix->sources = row->ties.sources;
        row->ties = (v3d_ties){row->ties.whole, row->ties.part, row == first && row->ties.has_siblings};
        row->verdict.unchecked = row == first ? NULL : "not checked: its faces are now in the solid of an earlier row";
    }
}

void v3d_repair_job_publish(v3d_arena *results, const v3d_repair_job *job, v3d_draft draft, const v3d_verdict *verdict,
                            const v3d_row *end)
{
    v3d_row *row = job->row;
    v3d_fix fix = fix_of(job);
    if (draft.is_changed && row->ties.is_pooled) {
        publish_pool(results, job, draft, fix, end);
    } else {
        fix.lineage = draft.is_changed ? draft.lineage : NULL;
        row->fix = v3d_arena_copy(results, &fix, 1, sizeof fix);
    }
    row->shape = draft.is_changed ? draft.shape : row->shape;
    row->treatment = row->fix->lineage ? V3D_AS_DELIVERED : row->treatment;
    row->verdict = *verdict;
}
