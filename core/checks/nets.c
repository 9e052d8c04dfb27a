/* The rules for a face, for those who change one. */
#include "checks/check.h"

v3d_code v3d_check_net_face(const v3d_net *net, const v3d_net_face *face)
{
    v3d_arena *scratch = &net->context->scratch;
    v3d_mark mark = v3d_arena_mark(scratch);
    v3d_shape shape = {.primitive = V3D_MULTI_SURFACE};
    v3d_code code = 0;
    for (const v3d_ring *ring = face->rings; ring < face->rings + face->ring_count; ring++) {
        for (uint32_t i = 0; i < ring->count; i++) {
            V3D_PUSH(scratch, shape.corners) = ring->points[i];
            if (ring->points[i] == v3d_ring_arc(ring, i).to)
                code = V3D_CONSECUTIVE_POINTS_SAME;
        }
        v3d_shape_end_ring(scratch, &shape);
    }
    v3d_shape_end_face(scratch, &shape);
    v3d_verdict verdict = v3d_verdict_empty();
    v3d_check check = {.context = net->context,
                       .scratch = scratch,
                       .results = scratch,
                       .lattice = net->lattice,
                       .shape = shape,
                       .verdict = &verdict,
                       .solid = -1,
                       .shell = -1,
                       .is_mute = true};
    if (!code) {
        v3d_check_face(&check, &(v3d_raw_face){.points = net->points.items, .point_of = shape.corners.items}, NULL);
        code = check.muted.base.code;
    }
    v3d_arena_rewind(scratch, mark);
    return code;
}
