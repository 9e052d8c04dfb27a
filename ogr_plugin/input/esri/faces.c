/* The parts of a multipatch as faces, by the rules of Esri's description of the shapefile. */
#include "input/esri/multipatch.h"

enum { STRIP, FAN, OUTER_RING, INNER_RING, FIRST_RING, RING, TRIANGLES };

static void add_triangles(v3d_arena *arena, v3d_shape *shape, v3d_range part, uint32_t type)
{
    for (uint32_t i = part.first; i + 2 < part.end; i += type == TRIANGLES ? 3 : 1) {
        bool turns = type == STRIP && (i - part.first) % 2;
        uint32_t first = type == FAN ? part.first : i, corners[] = {first, i + 1 + turns, i + 2 - turns, first};
        for (size_t k = 0; k < V3D_COUNT(corners); k++)
            V3D_PUSH(arena, shape->corners) = corners[k];
        v3d_shape_end_ring(arena, shape);
        v3d_shape_end_face(arena, shape);
    }
}

/* Whether a point in the ring's plane is inside it, by the angle that the ring turns around the point. */
static bool is_surrounded(const v3d_vec *points, v3d_range ring, v3d_vec normal, v3d_vec at, v3d_vec unit)
{
    double angle = 0;
    for (uint32_t i = ring.first; i < ring.end; i++) {
        v3d_vec a = v3d_vec_scaled(v3d_vec_minus(points[i], at), unit),
                b = v3d_vec_scaled(v3d_vec_minus(points[i + 1 < ring.end ? i + 1 : ring.first], at), unit);
        angle += atan2(v3d_vec_dot(normal, v3d_vec_cross(a, b)), v3d_vec_dot(a, b));
    }
    return fabs(angle) > 1.99 * V3D_PI;
}

/* A ring of no stated type is a hole if it lies in the first ring's plane, and the middles of most edges inside it. */
static bool is_hole(const v3d_vec *points, v3d_range outer, v3d_range ring, double tolerance, v3d_vec unit)
{
    v3d_vec normal = {{0}}, start = points[outer.first];
    for (uint32_t i = outer.first + 1; i + 1 < outer.end; i++)
        normal = v3d_vec_plus(normal, v3d_vec_cross(v3d_vec_scaled(v3d_vec_minus(points[i], start), unit),
                                                    v3d_vec_scaled(v3d_vec_minus(points[i + 1], start), unit)));
    normal = v3d_vec_unit(normal);
    for (uint32_t i = ring.first; i < ring.end; i++)
        if (!(fabs(v3d_vec_dot(normal, v3d_vec_scaled(v3d_vec_minus(points[i], start), unit))) <= 2 * tolerance))
            return false;
    uint32_t inside = 0, tried = 0;
    for (uint32_t i = ring.first; i + 1 < ring.end && tried < 8; i++, tried++)
        inside += is_surrounded(points, outer, normal, v3d_vec_between(points[i], points[i + 1], 0.5), unit);
    return 2 * inside > tried;
}

v3d_shape *v3d_multipatch_faces(v3d_arena *arena, const v3d_multipatch *patch, double tolerance, v3d_vec unit)
{
    v3d_shape *shape = V3D_NEW(arena, v3d_shape, 1);
    *shape = (v3d_shape){.loose = true, .closed_rings = true, .vertices = patch->points.items};
    v3d_range outer = {0}; /* of the face that may still get holes */
    bool is_in_series = false;
    for (size_t i = 0; i < patch->part_ends.count; i++) {
        v3d_range part = v3d_range_at(&patch->part_ends, i);
        uint32_t type = patch->part_types.items[i];
        if (type < OUTER_RING || type > RING) {
            add_triangles(arena, shape, part, type);
            outer = (v3d_range){0};
            continue;
        }
        is_in_series = type == FIRST_RING || (type == RING && is_in_series);
        if (v3d_range_size(outer) > 0 &&
            (type == INNER_RING ||
             (type == RING && is_in_series && is_hole(shape->vertices, outer, part, tolerance, unit))))
            shape->face_ends.count--;
        else
            outer = part;
        for (uint32_t corner = part.first; corner < part.end; corner++)
            V3D_PUSH(arena, shape->corners) = corner;
        if (part.first < part.end &&
            v3d_vec_length(v3d_vec_minus(shape->vertices[part.first], shape->vertices[part.end - 1])) > 0)
            V3D_PUSH(arena, shape->corners) = part.first; /* as GDAL closes it */
        v3d_shape_end_ring(arena, shape);
        v3d_shape_end_face(arena, shape);
    }
    v3d_shape_end_shell(arena, shape);
    v3d_shape_end_solid(arena, shape);
    return shape;
}
