/* An object must be as high as it states (656). A building's height is that of all its parts together. */
#include "checks/delivery/rules.h"

#define LOWEST_BLOCK 0.75 /* of the height. It is a choice: at LoD 1 a roof is flat, at about its mean height */

static double height_of(const v3d_ruling_job *job, const v3d_row_list *level)
{
    v3d_bounds bounds = v3d_bounds_empty();
    for (size_t i = 0; i < level->count; i++)
        v3d_bounds_add_shape(&bounds, level->items[i]->shape);
    return (bounds.high.c[2] - bounds.low.c[2]) * job->frame.unit.c[2];
}

/* It is enough that one level fits. */
static void judge_height(v3d_ruling_job *job, const v3d_object *object, v3d_levels levels)
{
    v3d_row *best = NULL;
    double least = INFINITY, found = 0;
    for (size_t i = 0; i < levels.count; i++) {
        v3d_row *row = levels.items[i].items[0];
        if (v3d_row_is_footprint(row))
            continue;
        double height = height_of(job, &levels.items[i]), lowest = object->stated_height;
        if (row->lod && *row->lod == '1')
            lowest *= LOWEST_BLOCK;
        double misfit = fmax(height - object->stated_height, lowest - height);
        if (height > 0 && misfit < least) {
            least = misfit;
            found = height;
            best = row;
        }
    }
    if (!best || least <= job->options->rules.height_tol + V3D_RULE_TIE)
        return;
    v3d_full_error *error =
        v3d_rule_report(job->results, best, V3D_HEIGHT_MISMATCH, V3D_NONE, v3d_shape_corner(best->shape, 0),
                        "'%s' is %s m high, but its measuredHeight is %s m", object->id, v3d_fixed(found, 2).text,
                        v3d_fixed(object->stated_height, 2).text);
    error->base.value = fabs(found - object->stated_height);
    error->base.tolerance = job->options->rules.height_tol;
}

/* A height of 0 or less, such as -9999, stands for none. */
void v3d_rule_heights(v3d_ruling_job *job)
{
    const v3d_object *whole = job->feature->rows.items->object;
    if (whole->stated_height > 0)
        judge_height(job, whole, job->levels);
    for (v3d_row_list rows = {0}; v3d_next_object(&job->rows, &rows);) {
        const v3d_object *part = rows.items[0]->object;
        if (part != whole && part->stated_height > 0)
            judge_height(job, part, v3d_levels_of(job->context, &rows));
    }
}
