/* Collects the valid solids. */
#include "checks/check.h"
#include "topology/partition.h"

static void add_shell(v3d_arena *arena, v3d_solids *solids, const v3d_shape *shape, v3d_range slots, bool turns)
{
    for (uint32_t slot = slots.first; slot < slots.end; slot++) {
        v3d_range rings = v3d_range_at(&shape->face_ends, v3d_shape_face(shape, slot));
        for (uint32_t ring = rings.first; ring < rings.end; ring++) {
            v3d_range corners = v3d_range_at(&shape->ring_ends, ring);
            for (uint32_t i = 0; i < v3d_range_size(corners); i++)
                V3D_PUSH(arena, solids->corners) =
                    v3d_shape_corner(shape, turns ? corners.end - 1 - i : corners.first + i);
            V3D_PUSH(arena, solids->ring_ends) = (uint32_t)solids->corners.count;
        }
        V3D_PUSH(arena, solids->face_ends) = (uint32_t)solids->ring_ends.count;
    }
    V3D_PUSH(arena, solids->shell_ends) = (uint32_t)solids->face_ends.count;
}

void v3d_solids_add(v3d_context *context, v3d_arena *arena, v3d_solids *solids, const v3d_row *row, const char *id)
{
    v3d_verdict verdict = v3d_verdict_empty();
    const v3d_shape *shape = row->shape;
    /* Only the checks know the shells of loose faces, and which way the source turns them. */
    if (shape->loose || shape->primitive != row->verdict.primitive || shape->winding != V3D_COUNTERCLOCKWISE ||
        row->units.is_mirrored)
        shape = &v3d_check_shapes(context, arena, &(v3d_row_view){shape, row->units, &verdict, id, .has_passed = true},
                                  &(size_t){1}, false)
                     ->shape;
    bool turns = (shape->winding == V3D_CLOCKWISE) != row->units.is_mirrored;
    solids->units = row->units;
    for (size_t solid = 0; solid < shape->solid_ends.count; solid++) {
        v3d_range shells = v3d_range_at(&shape->solid_ends, solid);
        for (uint32_t shell = shells.first; shell < shells.end; shell++)
            add_shell(arena, solids, shape, v3d_range_at(&shape->shell_ends, shell), turns);
        V3D_PUSH(arena, solids->solid_ends) = (uint32_t)solids->shell_ends.count;
        V3D_PUSH(arena, solids->ids) = v3d_format(arena, "%s", id);
    }
}
