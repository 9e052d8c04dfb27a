#include "model/shape.h"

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

v3d_shape *v3d_shape_transformed(v3d_arena *arena, const v3d_shape *shape, const double *matrix)
{
    v3d_shape *copy = v3d_arena_copy(arena, shape, 1, sizeof *shape);
    v3d_vec *vertices = V3D_NEW(arena, v3d_vec, shape->corners.count);
    copy->vertices = vertices;
    copy->corners.items = V3D_NEW(arena, uint32_t, shape->corners.count);
    for (uint32_t corner = 0; corner < shape->corners.count; corner++) {
        copy->corners.items[corner] = corner;
        vertices[corner] = v3d_vec_transformed(matrix, v3d_shape_corner(shape, corner));
    }
    return copy;
}

v3d_shape *v3d_shape_copy(v3d_arena *arena, const v3d_shape *shape)
{
    static const double identity[12] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0};
    return v3d_shape_transformed(arena, shape, identity);
}

void v3d_vecs_reverse(v3d_vecs *points, size_t first)
{
    for (size_t end = points->count; first + 1 < end; first++, end--) {
        v3d_vec moved = points->items[first];
        points->items[first] = points->items[end - 1];
        points->items[end - 1] = moved;
    }
}

bool v3d_shape_is_level(const v3d_shape *shape)
{
    for (uint32_t corner = 1; corner < shape->corners.count; corner++)
        if (v3d_shape_corner(shape, corner).c[2] != v3d_shape_corner(shape, 0).c[2])
            return false;
    return true;
}

v3d_shape *v3d_shape_turned(v3d_arena *arena, const v3d_shape *shape, const bool *turned)
{
    v3d_shape *copy = v3d_arena_copy(arena, shape, 1, sizeof *shape);
    copy->corners.items = v3d_arena_copy(arena, shape->corners.items, shape->corners.count, sizeof(uint32_t));
    copy->corners.capacity = copy->corners.count;
    for (uint32_t face = 0; face < shape->face_ends.count; face++) {
        v3d_range rings = v3d_range_at(&shape->face_ends, face);
        for (uint32_t ring = rings.first; ring < rings.end && (!turned || turned[face]); ring++) {
            v3d_range corners = v3d_range_at(&shape->ring_ends, ring);
            for (uint32_t i = 0; i < v3d_range_size(corners); i++)
                copy->corners.items[corners.first + i] = shape->corners.items[corners.end - 1 - i];
        }
    }
    return copy;
}

v3d_bounds v3d_bounds_empty(void)
{
    return (v3d_bounds){{{INFINITY, INFINITY, INFINITY}}, {{-INFINITY, -INFINITY, -INFINITY}}};
}

bool v3d_bounds_add_shape(v3d_bounds *bounds, const v3d_shape *shape)
{
    v3d_bounds wider = *bounds;
    double zero = 0; /* stays zero unless a coordinate is infinite or NaN */
    for (uint32_t corner = 0; corner < shape->corners.count; corner++) {
        v3d_vec p = v3d_shape_corner(shape, corner);
        for (int i = 0; i < 3; i++) {
            wider.low.c[i] = p.c[i] < wider.low.c[i] ? p.c[i] : wider.low.c[i];
            wider.high.c[i] = p.c[i] > wider.high.c[i] ? p.c[i] : wider.high.c[i];
        }
        zero += p.c[0] * 0 + p.c[1] * 0 + p.c[2] * 0;
    }
    if (zero == 0)
        *bounds = wider;
    return zero == 0;
}
