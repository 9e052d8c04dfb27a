#include "engine/sinks/facets.h"

#include "checks/check.h"

static bool is_convex(const v3d_point *points, const uint32_t quad[4])
{
    v3d_vec sides[4];
    for (int i = 0; i < 4; i++)
        sides[i] = v3d_vec_minus(v3d_vec_of(&points[quad[(i + 1) % 4]]), v3d_vec_of(&points[quad[i]]));
    v3d_vec normal = v3d_vec_cross(v3d_vec_plus(sides[0], sides[1]), v3d_vec_plus(sides[1], sides[2]));
    for (int i = 0; i < 4; i++)
        if (v3d_vec_dot(normal, v3d_vec_cross(sides[i], sides[(i + 1) % 4])) < 0)
            return false;
    return true;
}

/* For a ring that fits one facet, or is too broken to be triangulated. A line keeps its last point twice. */
static void add_ring(v3d_arena *arena, v3d_facets *all, const uint32_t *ring, uint32_t count)
{
    if (count == 4) {
        V3D_PUSH(arena, *all) = (v3d_facet){{ring[0], ring[1], ring[2], ring[3]}, 4, 15};
        return;
    }
    if (count > 0 && count < 3)
        V3D_PUSH(arena, *all) = (v3d_facet){{ring[0], ring[count - 1], ring[count - 1]}, 3, V3D_ALL_THREE};
    for (uint32_t i = 1; i + 1 < count; i++)
        V3D_PUSH(arena, *all) = (v3d_facet){{ring[0], ring[i], ring[i + 1]}, 3, (i == 1) | 2U | (i + 2 == count) << 2U};
}

static void add_face(v3d_check *check, const v3d_raw_face *face, v3d_mesh *mesh, v3d_facets *all)
{
    v3d_range rings = v3d_range_at(&check->shape.face_ends, v3d_shape_face(&check->shape, face->slot));
    if (rings.first == rings.end)
        return;
    uint32_t count = v3d_range_size(v3d_range_at(&check->shape.ring_ends, rings.first));
    count -= count > 1 && face->point_of[0] == face->point_of[count - 1];
    bool fits = v3d_range_size(rings) == 1 && (count < 4 || (count == 4 && is_convex(face->points, face->point_of)));
    if (fits || v3d_check_face(check, face, mesh) != V3D_PASSED) {
        add_ring(check->scratch, all, face->point_of, count);
        return;
    }
    v3d_range triangles = v3d_mesh_triangles(check->context, mesh, mesh->face_count - 1);
    for (uint32_t i = triangles.first; i < triangles.end; i++) {
        const uint32_t *points = mesh->triangles[i].points;
        V3D_PUSH(check->scratch, *all) = (v3d_facet){{points[0], points[1], points[2]}, 3, mesh->triangles[i].rim};
    }
}

v3d_facets v3d_facets_of(v3d_context *context, const v3d_lattice *lattice, const v3d_shape *shape, size_t solid,
                         v3d_vecs *places)
{
    v3d_arena *scratch = &context->scratch;
    v3d_verdict unused = v3d_verdict_empty();
    v3d_check check = {context, scratch, scratch, lattice, *shape, &unused, .solid = -1, .shell = -1};
    context->options.checks.planarity_d2p_tol = INFINITY; /* a warped face has triangles too */
    context->options.checks.planarity_n_tol = 180;
    v3d_range slots = v3d_range_below(&shape->shell_ends, v3d_range_at(&shape->solid_ends, solid));
    v3d_snapped snapped = v3d_snap(context, lattice, shape, slots);
    v3d_mesh mesh = v3d_mesh_new(scratch, &snapped, v3d_range_size(slots));
    *places = (v3d_vecs){V3D_NEW(scratch, v3d_vec, snapped.point_count), snapped.point_count};
    v3d_facets all = {0};
    for (v3d_raw_face face = {slots.first, snapped.points, snapped.point_of}; face.slot < slots.end; face.slot++) {
        add_face(&check, &face, &mesh, &all);
        v3d_range corners = v3d_shape_face_corners(shape, v3d_shape_face(shape, face.slot));
        for (uint32_t corner = corners.first; corner < corners.end; corner++)
            places->items[*face.point_of++] = v3d_shape_corner(shape, corner);
    }
    return all;
}
