/*
 * Runs the rules for a delivery on one feature, in the order in which their errors are listed. The two that need no
 * geometry beyond corners are here: declared extents, and the structure of objects.
 */
#include "checks/delivery/delivery.h"

#include "checks/delivery/rules.h"

#include <string.h>

/* In metres: a tie with the tolerance is within it, even where that is 0. */
#define EXTENT_TIE 1e-9

/* In metres, along the axis on which it is farthest out. */
static double distance_outside(const v3d_ruling_job *job, const v3d_row *row, const v3d_bounds *extent, v3d_vec place)
{
    v3d_vec written = v3d_as_written(place, row->was_swapped),
            scale = v3d_as_written(job->frame.unit, row->was_swapped);
    bool has_heights = extent->low.c[2] != 0 || extent->high.c[2] != 0; /* exporters that know none write 0 twice */
    int axes = has_heights ? 3 : 2;
    double most = 0;
    for (int i = 0; i < axes; i++)
        most = fmax(most, fmax(extent->low.c[i] - written.c[i], written.c[i] - extent->high.c[i]) * fabs(scale.c[i]));
    return most;
}

static void judge_extent(v3d_ruling_job *job, v3d_row *row, const v3d_bounds *bounds, const v3d_bounds *extent,
                         const char *whose)
{
    double most =
        fmax(distance_outside(job, row, extent, bounds->low), distance_outside(job, row, extent, bounds->high));
    if (most <= job->options->rules.extent_tol * V3D_TIE + EXTENT_TIE)
        return;
    uint32_t corner = 0;
    while (corner + 1 < row->shape->corners.count &&
           distance_outside(job, row, extent, v3d_shape_corner(row->shape, corner)) < most)
        corner++;
    v3d_full_error *error =
        v3d_rule_report(job->results, row, V3D_OUTSIDE_ENVELOPE, V3D_NONE, v3d_shape_corner(row->shape, corner),
                        "a point lies %s m outside the extent of its %s", v3d_rough(most).text, whose);
    error->base.value = most;
    error->base.tolerance = job->options->rules.extent_tol;
}

static void rule_extents(v3d_ruling_job *job, const v3d_row_list *level)
{
    static const char *const owners[] = {"file", "object"};
    for (size_t i = 0; i < level->count; i++) {
        v3d_row *row = level->items[i];
        v3d_bounds bounds = v3d_bounds_empty();
        v3d_bounds_add_shape(&bounds, row->shape);
        for (size_t k = 0; k < V3D_COUNT(owners); k++)
            if (row->extents[k])
                judge_extent(job, row, &bounds, row->extents[k], owners[k]);
    }
}

/* The rows of a pool other than its first have no verdict of their own, but an object starts with a first. */
static void rule_structure(v3d_ruling_job *job)
{
    v3d_row *rows = job->feature->rows.items;
    for (v3d_row *row = rows; row < rows + job->feature->rows.count; row++) {
        bool starts_object = row == rows || row[-1].object != row->object;
        if (!starts_object || !row->object->flaw)
            continue;
        v3d_vec at = v3d_vec_make(NAN, NAN, NAN);
        if (v3d_row_has_coordinates(row))
            at = v3d_shape_corner(row->shape, 0);
        v3d_rule_report(job->results, row, V3D_BROKEN_STRUCTURE, V3D_NONE, at, "%s", row->object->flaw);
    }
}

v3d_levels v3d_levels_of(v3d_context *context, const v3d_row_list *rows)
{
    v3d_levels levels = {0};
    for (size_t i = 0; i < rows->count; i++) {
        size_t level = 0;
        while (level < levels.count && !v3d_same_lod(levels.items[level].items[0]->lod, rows->items[i]->lod))
            level++;
        if (level == levels.count) {
            V3D_PUSH(&context->scratch, levels) = (v3d_row_list){0};
            v3d_context_poll(context);
        }
        V3D_PUSH(&context->scratch, levels.items[level]) = rows->items[i];
    }
    return levels;
}

static void rule_levels(v3d_ruling_job *job)
{
    static const struct {
        v3d_code code;
        void (*apply)(v3d_ruling_job *job, const v3d_row_list *level);
    } rules[] = {{V3D_PARTS_DISCONNECTED, v3d_rule_connected},
                 {V3D_SURFACE_WRONG_DIRECTION, v3d_rule_directions},
                 {V3D_SURFACES_DIFFER_FROM_SOLID, v3d_rule_same_faces},
                 {V3D_OPENING_OUTSIDE_SURFACE, v3d_rule_openings},
                 {V3D_OUTSIDE_ENVELOPE, rule_extents}};
    for (size_t i = 0; i < V3D_COUNT(rules); i++) {
        if (!v3d_wants_rule(job->options, rules[i].code))
            continue;
        for (size_t k = 0; k < job->levels.count; k++) {
            v3d_mark mark = v3d_arena_mark(&job->context->scratch);
            rules[i].apply(job, &job->levels.items[k]);
            v3d_arena_rewind(&job->context->scratch, mark);
        }
    }
}

void v3d_apply_rules(v3d_context *context, const v3d_request *request, v3d_batch *batch, size_t number, v3d_host *host)
{
    v3d_feature *feature = &batch->features.items[number];
    v3d_ruling_job job = {
        .context = context, .options = &context->options, .results = &batch->arena, .feature = feature};
    v3d_soup *building = NULL;
    if (v3d_wants_rule(job.options, V3D_INTERIOR_OUTSIDE))
        building = v3d_host_of(context, host, batch, number);
    v3d_mark mark = v3d_arena_mark(&context->scratch);
    for (v3d_row *row = feature->rows.items; row < feature->rows.items + feature->rows.count; row++)
        if (v3d_row_has_coordinates(row) && !row->is_judged)
            V3D_PUSH(&context->scratch, job.rows) = row;
    if (job.rows.count > 0) {
        job.frame = v3d_frame_of(*job.rows.items);
        job.levels = v3d_levels_of(context, &job.rows);
        rule_levels(&job);
        if (building)
            v3d_rule_inside(&job, building, host->building->rows.items->object->id);
        if (v3d_wants_rule(job.options, V3D_HEIGHT_MISMATCH))
            v3d_rule_heights(&job);
        for (size_t i = 0; i < job.levels.count && request->sample; i++)
            v3d_rule_terrain(&job, &job.levels.items[i], request, &batch->notices);
    }
    if (v3d_wants_rule(job.options, V3D_BROKEN_STRUCTURE))
        rule_structure(&job);
    v3d_arena_rewind(&context->scratch, mark);
}
