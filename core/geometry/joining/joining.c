#include "geometry/joining/joining.h"

enum { MOST_ROUNDS = 8, MOST_WALL_ROUNDS = 4 };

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
        uint8_t rung = job->rungs ? job->rungs[face->owner] : 0;
        job->widest = fmax(job->widest, job->leeways[rung].reach);
        for (const v3d_ring *ring = face->rings; ring < face->rings + face->ring_count; ring++) {
            for (const uint32_t *point = ring->points; point < ring->points + ring->count; point++) {
                v3d_owners_add(scratch, &job->owners, *point, face->owner);
                job->point_rungs[*point] = rung > job->point_rungs[*point] ? rung : job->point_rungs[*point];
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
        rung = job->point_rungs[points[i]] > rung ? job->point_rungs[points[i]] : rung;
    }
    const v3d_leeway *leeway = &job->leeways[rung];
    return distance < V3D_OWN_REACH ||
           (distance <= leeway->reach * V3D_TIE && (leeway->yields || !v3d_owners_share(&job->owners, points, count)));
}

void v3d_join_edges(v3d_joining *job)
{
    bool has_moved = true;
    for (int round = 0; round < MOST_ROUNDS && has_moved; round++) {
        if (v3d_weld_points(job))
            v3d_net_tidy(job->net);
        has_moved = v3d_node_edges(job);
        v3d_net_tidy(job->net);
    }
}

/* The two sides of a wall must stay the same faces. */
static void flatten_with_twin(v3d_net *net, uint32_t face, uint32_t twin)
{
    size_t first = net->faces.count;
    if (!v3d_net_flatten_face(net, face) || twin == V3D_NONE)
        return;
    for (size_t part = first, end = net->faces.count; part < end; part++) {
        v3d_net_add_face(net, net->faces.items[twin], net->faces.items[part].rings, net->faces.items[part].ring_count);
        v3d_net_turn_face(net, &V3D_LAST(net->faces));
    }
    net->faces.items[twin].ring_count = 0;
}

static void flatten_changed(v3d_net *net)
{
    v3d_mark mark = v3d_arena_mark(&net->context->scratch);
    const uint32_t *twins = v3d_net_twins(net);
    for (uint32_t face = 0, count = (uint32_t)net->faces.count; face < count; face++)
        if (net->faces.items[face].is_changed && net->faces.items[face].ring_count > 0 &&
            net->judge(net, &net->faces.items[face]))
            flatten_with_twin(net, face, twins[face]);
    v3d_arena_rewind(&net->context->scratch, mark);
    v3d_net_sweep(net);
}

void v3d_join(v3d_joining *job)
{
    bool has_changed = true;
    for (int round = 0; round < MOST_WALL_ROUNDS && has_changed; round++) {
        v3d_join_edges(job);
        has_changed = v3d_cut_walls(job);
        has_changed |= round == 0 && v3d_withdraw_corners(job);
    }
    flatten_changed(job->net);
}
