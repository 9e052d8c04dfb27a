/* What a cadastre asks of each parcel by itself. The rules between parcels are in between/cadastre.c. */
#include "checks/check.h"
#include "geometry/shells/pieces.h"

/* In triangles a closed shell has 3 edges for 2 faces, so Euler's V - E + F = 2 - 2g needs only V and F. */
static void count_topology(v3d_check *check, v3d_range slots, const v3d_snapped *snapped, v3d_mesh *closed)
{
    v3d_topology *counts = &check->verdict->topology;
    v3d_mesh faces = v3d_mesh_unchecked(check->scratch, &check->shape, slots, snapped);
    counts->vertices += snapped->point_count;
    for (uint32_t edge = 0; edge < faces.edge_count; edge++)
        counts->edges += v3d_mesh_is_first_use(&faces, edge);
    if (!closed)
        return;
    for (uint32_t face = 0; face < closed->face_count; face++)
        v3d_mesh_triangles(check->context, closed, face);
    counts->genus += (2 - (int64_t)closed->point_count + closed->triangle_count / 2) / 2;
}

/* A parcel with several faces and some height is meant as a solid, however open it is. Terrain is not. */
bool v3d_check_begin_parcel(v3d_check *check)
{
    check->on_shell = count_topology;
    return !check->shape.connected && check->shape.face_ends.count > 1 && !v3d_shape_is_level(&check->shape);
}
