#include "checks/check.h"
#include "report/report.h"

/* A face that could not be triangulated: where its outer ring starts among the snapped corners, and its size. */
typedef struct raw_ring {
    const uint32_t *points;
    uint32_t count;
} raw_ring;

typedef V3D_LIST(raw_ring) raw_rings;

static raw_rings triangulate(v3d_check *check, v3d_range faces, v3d_mesh *mesh)
{
    const v3d_shape *shape = &check->shape;
    v3d_snapped snapped = v3d_snap(check->context, check->lattice, shape, faces);
    *mesh = v3d_mesh_new(check->scratch, &snapped, v3d_range_size(faces));
    raw_rings left = {0};
    for (v3d_raw_face face = {faces.first, snapped.points, snapped.point_of}; face.slot < faces.end; face.slot++) {
        uint32_t number = v3d_shape_face(shape, face.slot);
        v3d_range rings = v3d_range_at(&shape->face_ends, number);
        if (v3d_check_face(check, &face, mesh) != V3D_PASSED && rings.first < rings.end)
            V3D_PUSH(check->scratch, left) =
                (raw_ring){face.point_of, v3d_range_size(v3d_range_at(&shape->ring_ends, rings.first))};
        face.point_of += v3d_range_size(v3d_shape_face_corners(shape, number));
    }
    for (uint32_t face = 0; face < mesh->face_count; face++)
        v3d_mesh_triangles(check->context, mesh, face);
    return left;
}

static void write_face(FILE *file, const uint32_t *points, uint32_t count)
{
    fprintf(file, "%u", count);
    for (uint32_t i = 0; i < count; i++)
        fprintf(file, " %u", points[i]);
    fputc('\n', file);
}

void v3d_off_write(FILE *file, v3d_context *context, const v3d_row *row, uint32_t shell)
{
    v3d_bounds bounds = v3d_bounds_empty();
    v3d_bounds_add_shape(&bounds, row->shape);
    v3d_lattice lattice = v3d_lattice_fit(&row->units, &bounds, &row->shape, 1);
    v3d_verdict unused = v3d_verdict_empty();
    v3d_check check = {context,     &context->scratch, &context->scratch, &lattice,
                       *row->shape, &unused,           .solid = -1,       .shell = -1};
    context->options.checks.planarity_d2p_tol = INFINITY; /* a warped face has triangles too */
    context->options.checks.planarity_n_tol = 180;
    v3d_mesh mesh;
    raw_rings left = triangulate(&check, v3d_range_at(&row->shape->shell_ends, shell), &mesh);
    fprintf(file, "OFF\n%u %zu 0\n", mesh.point_count, mesh.triangle_count + left.count);
    for (uint32_t i = 0; i < mesh.point_count; i++) {
        v3d_vec at = v3d_lattice_source(&lattice, v3d_vec_of(&mesh.points[i]));
        fprintf(file, "%s %s %s\n", v3d_exact(at.c[0]).text, v3d_exact(at.c[1]).text, v3d_exact(at.c[2]).text);
    }
    for (uint32_t i = 0; i < mesh.triangle_count; i++)
        write_face(file, mesh.triangles[i].points, 3);
    for (size_t i = 0; i < left.count; i++)
        write_face(file, left.items[i].points, left.items[i].count);
}
