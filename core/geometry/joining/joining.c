/*
 * The order of the steps. Welding and noding move the surface, which can bring more within reach, so they are repeated
 * until nothing moves. Cutting walls makes new edges, which must be noded in turn. Faces are flattened last, since
 * every step may warp them.
 */
#include "geometry/joining/joining.h"

/* Choices that bound the work. What is still unjoined after them is left for the caller's checks to find. */
enum { MOST_ROUNDS = 8, MOST_WALL_ROUNDS = 4 };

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
    uint32_t count = (uint32_t)net->faces.count; /* the parts that are added are valid */
    for (uint32_t number = 0; number < count; number++) {
        const v3d_net_face *face = &net->faces.items[number];
        if (face->is_changed && face->ring_count > 0 && net->judge(net, face) != 0)
            flatten_with_twin(net, number, twins[number]);
    }
    v3d_arena_rewind(&net->context->scratch, mark);
    v3d_net_sweep(net);
}

void v3d_join(v3d_joining *job)
{
    bool has_changed = true;
    for (int round = 0; round < MOST_WALL_ROUNDS && has_changed; round++) {
        v3d_join_edges(job);
        has_changed = v3d_cut_walls(job);
        if (round == 0 && v3d_withdraw_corners(job))
            has_changed = true;
    }
    flatten_changed(job->net);
}
