/* 652, where turning loose faces is all that is needed. That changes no other verdict. */
#include "checks/delivery/delivery.h"
#include "repair/repair.h"

#include <string.h>

/* In CityGML, a solid beside the surfaces may be made of the same polygons. */
static bool may_turn(const v3d_feature *feature, const v3d_row *row)
{
    for (const v3d_row *other = feature->rows.items;
         row->form.origin && other < feature->rows.items + feature->rows.count; other++)
        if (other->object == row->object && v3d_primitive_is_solid(other->verdict.primitive) &&
            v3d_same_lod(other->lod, row->lod))
            return false;
    return !row->ties.is_pooled && !(row->form.limits & V3D_IS_INSTANCE) && !row->form.pinned &&
           !(row->fix && row->fix->refusal);
}

/* NULL unless each of its errors is one of a face that can be turned. A surface in one piece turns as a whole. */
static const bool *faces_to_turn(v3d_arena *arena, const v3d_row *row)
{
    bool *turned = V3D_ZEROED(arena, bool, row->shape->face_ends.count);
    size_t count = 0;
    for (const v3d_full_error *error = row->verdict.errors.items;
         error < row->verdict.errors.items + row->verdict.errors.count; error++)
        if (error->base.code == V3D_SURFACE_WRONG_DIRECTION && v3d_needs_only_turning(row, error->faces[0]))
            count += turned[error->faces[0]] = true;
        else if (error->base.code <= V3D_SURFACE_WRONG_DIRECTION && error->base.code != V3D_PARTS_DISCONNECTED)
            return NULL;
    return count > 0 && (row->verdict.primitive == V3D_MULTI_SURFACE || count == row->shape->face_ends.count) ? turned
                                                                                                              : NULL;
}

static void turn_faces(v3d_arena *arena, v3d_row *row, const bool *turned)
{
    v3d_fix fix =
        row->fix ? *row->fix : (v3d_fix){.before = row->shape, .checked = row->shape, .verdict = row->verdict};
    v3d_lineage *lineage = V3D_NEW(arena, v3d_lineage, row->shape->face_ends.count);
    for (uint32_t face = 0; face < row->shape->face_ends.count; face++) {
        lineage[face] = fix.lineage ? fix.lineage[face] : (v3d_lineage){0, face};
        lineage[face].descent =
            turned[face] && lineage[face].descent == V3D_AS_IT_WAS ? V3D_CHANGED : lineage[face].descent;
    }
    fix.lineage = lineage;
    v3d_code_set_add(&fix.codes, V3D_SURFACE_WRONG_DIRECTION);
    row->fix = v3d_arena_copy(arena, &fix, 1, sizeof fix);
    row->shape = v3d_shape_turned(arena, row->shape, turned);
    row->treatment = V3D_AS_DELIVERED;
    v3d_verdict was = row->verdict;
    memset(&row->verdict.errors, 0, sizeof row->verdict.errors);
    for (size_t i = 0; i < was.errors.count; i++)
        if (was.errors.items[i].base.code != V3D_SURFACE_WRONG_DIRECTION)
            V3D_PUSH(arena, row->verdict.errors) = was.errors.items[i];
}

void v3d_repair_directions(const v3d_options *options, v3d_arena *results, v3d_feature *feature)
{
    const v3d_code_set *only = &options->repair.only;
    if (v3d_code_set_next(only, 0) && !v3d_code_set_has(only, V3D_SURFACE_WRONG_DIRECTION))
        return;
    for (v3d_row *row = feature->rows.items; row < feature->rows.items + feature->rows.count; row++) {
        const bool *turned =
            row->shape && row->verdict.errors.count > 0 && may_turn(feature, row) ? faces_to_turn(results, row) : NULL;
        if (turned)
            turn_faces(results, row, turned);
    }
}
