/* Block III, for each face by itself: the checks of a polygon, under the codes of rules 7 to 10. */
#include "checks/check.h"
#include "topology/structure.h"

#include <string.h>

static void translate(v3d_structure *it, uint32_t face, const v3d_full_error *error)
{
    v3d_code found = error->base.code;
    v3d_code code = found == V3D_NON_PLANAR_POLYGON_DISTANCE_PLANE                       ? V3D_FACE_NOT_LINEAR
                    : found == V3D_INNER_RING_OUTSIDE || found == V3D_INNER_RINGS_NESTED ? V3D_INNER_BOUNDARY_OUTSIDE
                    : found == V3D_POLYGON_INTERIOR_DISCONNECTED                         ? V3D_INTERIOR_NOT_CONTIGUOUS
                    : found == V3D_ORIENTATION_RINGS_SAME                                ? V3D_ORIENTATION_IMPROPER
                                                                                         : V3D_PRIMITIVES_INTERSECT;
    const char *place = strstr(error->detail, " (face ");
    v3d_table_error *added = v3d_table_error_add(it, code, V3D_FACES, face, "%.*s",
                                                 (int)(place ? place - error->detail : 200), error->detail);
    memcpy(added->at.c, error->base.location, sizeof added->at.c);
    added->value = error->base.value;
    added->tolerance = error->base.tolerance;
}

/* In a limited check, faces near its volumes take part, since an edit may have run into them. So do
 * all above them, which tell what they lie in. */
static bool *faces_in_reach(const v3d_structure *it)
{
    size_t count = it->all.face_ends.count;
    bool *near = V3D_ZEROED(it->all.arena, bool, count);
    V3D_LIST(v3d_box) chosen = {0};
    for (uint32_t face = 0; face < count && it->in_scope[V3D_FACES]; face++)
        if (it->in_scope[V3D_FACES][face])
            V3D_PUSH(it->all.arena, chosen) = it->face_boxes[face];
    v3d_box scope = chosen.count ? v3d_boxes_enclose(chosen.items, (uint32_t)chosen.count) : (v3d_box){0};
    scope.high.c[2] = INT64_MAX / 2;
    for (uint32_t face = 0; face < count; face++)
        near[face] = !it->is_unfit[V3D_FACES][face] &&
                     (!it->in_scope[V3D_FACES] || v3d_boxes_meet(&scope, &it->face_boxes[face]));
    return near;
}

void v3d_check_face_geometry(v3d_structure *it)
{
    v3d_complex *all = &it->all;
    v3d_shape shape = v3d_cloud_of(all->arena, &it->partition->places);
    v3d_bounds bounds = v3d_bounds_empty();
    v3d_bounds_add_shape(&bounds, &shape);
    v3d_lattice lattice = v3d_lattice_fit(&it->partition->units, &bounds, &(const v3d_shape *){&shape}, 1);
    v3d_snapped nodes = {V3D_ZEROED(all->arena, v3d_point, all->points.count), (uint32_t)all->points.count,
                         V3D_NEW(all->arena, uint32_t, all->uses.count), (uint32_t)all->uses.count,
                         (uint32_t)all->ring_ends.count};
    for (size_t i = 0; i < shape.corners.count; i++)
        nodes.points[shape.corners.items[i]] = v3d_lattice_point(&lattice, v3d_shape_corner(&shape, (uint32_t)i));
    for (size_t i = 0; i < all->uses.count; i++)
        nodes.point_of[i] = all->ends.items[all->uses.items[i]];
    shape.corners = (v3d_indices){nodes.point_of, all->uses.count};
    shape.ring_ends = all->ring_ends;
    shape.face_ends = all->face_ends;
    it->mesh = v3d_mesh_new(all->arena, &nodes, (uint32_t)all->face_ends.count);
    it->mesh_face = V3D_NEW(all->arena, uint32_t, all->face_ends.count);
    it->face_boxes = v3d_face_boxes(all);
    const bool *near = faces_in_reach(it);
    v3d_code_set ignored = all->context->options.checks.ignored;
    all->context->options.checks.ignored = (v3d_code_set){0};
    v3d_code_set_add(&all->context->options.checks.ignored,
                     V3D_NON_PLANAR_POLYGON_NORMALS_DEVIATION); /* no rule of the paper */
    for (uint32_t face = 0; face < all->face_ends.count; face++) {
        v3d_verdict verdict = v3d_verdict_empty();
        v3d_check check = {all->context, all->arena, it->spare, &lattice, shape, &verdict, .solid = -1, .shell = -1};
        v3d_raw_face raw = {face, nodes.points, nodes.point_of + v3d_face_uses(all, face).first};
        bool passes = near[face] && v3d_check_face(&check, &raw, &it->mesh) == V3D_PASSED;
        it->mesh_face[face] = passes ? it->mesh.face_count - 1 : V3D_NONE;
        if (verdict.errors.count > 0)
            translate(it, face, verdict.errors.items);
        if (passes)
            v3d_mesh_triangles(all->context, &it->mesh, it->mesh_face[face]);
    }
    all->context->options.checks.ignored = ignored;
}
