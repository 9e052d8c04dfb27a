/*
 * What may be joined. Each solid has a leeway, and where several are involved, the latest of theirs holds. The parts of
 * one solid are only joined if it yields, or if they as good as touch: its own checks have found them apart, so joining
 * them would break it.
 */
#include "geometry/joining/joining.h"

void v3d_joining_look(v3d_joining *job)
{
    const v3d_net *net = job->net;
    v3d_arena *scratch = &net->context->scratch;
    job->owners = (v3d_owners){0};
    job->point_rungs = V3D_ZEROED(scratch, uint8_t, net->points.count);
    job->widest = 0;
    while (job->slack.count < net->points.count)
        V3D_PUSH(net->arena, job->slack) = 0;
    for (const v3d_net_face *face = net->faces.items; face < net->faces.items + net->faces.count; face++) {
        uint8_t rung = v3d_joining_rung(job, face);
        job->widest = fmax(job->widest, job->leeways[rung].reach);
        for (const v3d_ring *ring = face->rings; ring < face->rings + face->ring_count; ring++) {
            for (const uint32_t *point = ring->points; point < ring->points + ring->count; point++) {
                v3d_owners_add(scratch, &job->owners, *point, face->owner);
                job->point_rungs[*point] = V3D_MAX(job->point_rungs[*point], rung);
            }
        }
    }
}

bool v3d_joining_reaches(const v3d_joining *job, const uint32_t *points, size_t count, double distance)
{
    uint8_t rung = 0;
    for (size_t i = 0; i < count; i++) {
        if (job->is_free && points[i] < job->known && !job->is_free[points[i]])
            return false;
        rung = V3D_MAX(rung, job->point_rungs[points[i]]);
    }
    const v3d_leeway *leeway = &job->leeways[rung];
    if (distance < V3D_OWN_REACH)
        return true;
    bool is_within_reach = distance <= leeway->reach * V3D_TIE;
    return is_within_reach && (leeway->yields || !v3d_owners_share(&job->owners, points, count));
}
