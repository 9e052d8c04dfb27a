#include "geometry/shape.h"

static v3d_indices copy_indices(v3d_arena *arena, v3d_indices list)
{
    return (v3d_indices){v3d_arena_copy(arena, list.items, list.count, sizeof *list.items), list.count, list.count};
}

v3d_shape *v3d_shape_take(v3d_arena *arena, v3d_shape *draft)
{
    v3d_shape *shape = v3d_arena_copy(arena, draft, 1, sizeof *draft);
    shape->corners = copy_indices(arena, draft->corners);
    shape->ring_ends = copy_indices(arena, draft->ring_ends);
    shape->face_ends = copy_indices(arena, draft->face_ends);
    shape->shell_ends = copy_indices(arena, draft->shell_ends);
    shape->solid_ends = copy_indices(arena, draft->solid_ends);
    v3d_shape_clear(draft);
    return shape;
}

void v3d_shape_clear(v3d_shape *draft)
{
    draft->corners.count = draft->ring_ends.count = draft->face_ends.count = 0;
    draft->shell_ends.count = draft->solid_ends.count = 0;
}
