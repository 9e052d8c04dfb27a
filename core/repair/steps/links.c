/* How the faces of a net hang together, and their measures. */
#include "base/sets.h"
#include "repair/steps/steps.h"

v3d_links v3d_net_links(const v3d_net *net)
{
    v3d_arena *scratch = &net->context->scratch;
    v3d_links in_order = {0}, links = {0};
    v3d_keys order = {0};
    for (uint32_t number = 0; number < net->faces.count; number++) {
        const v3d_net_face *face = &net->faces.items[number];
        for (const v3d_ring *ring = face->rings; ring < face->rings + face->ring_count; ring++) {
            for (uint32_t i = 0, first = (uint32_t)order.count; i < ring->count; i++) {
                V3D_PUSH(scratch, in_order.uses) =
                    (v3d_use){v3d_ring_arc(ring, i), number, first + i, first + (i + 1) % ring->count};
                V3D_PUSH(scratch, order) = (v3d_keyed){v3d_edge_key(v3d_ring_arc(ring, i)), first + i};
            }
        }
    }
    v3d_keys_sort(&order);
    for (uint32_t i = 0; i < in_order.uses.count; i++) {
        V3D_PUSH(scratch, links.uses) = in_order.uses.items[order.items[i].item];
        if (i + 1 < order.count && order.items[i + 1].key == order.items[i].key)
            continue;
        V3D_PUSH(scratch, links.edge_ends) = i + 1;
        V3D_PUSH(scratch, links.edges) = order.items[i];
    }
    v3d_context_poll(net->context);
    return links;
}

v3d_range v3d_links_find(const v3d_links *links, v3d_arc edge)
{
    size_t at = v3d_keys_find(&links->edges, v3d_edge_key(edge));
    return at < links->edges.count && links->edges.items[at].key == v3d_edge_key(edge)
               ? v3d_range_at(&links->edge_ends, at)
               : (v3d_range){0};
}

uint32_t *v3d_net_pieces(const v3d_net *net, const v3d_links *links, bool only_pairs)
{
    uint32_t *pieces = v3d_sets_new(&net->context->scratch, net->faces.count);
    for (size_t edge = 0; edge < links->edge_ends.count; edge++) {
        v3d_range uses = v3d_range_at(&links->edge_ends, edge);
        for (uint32_t i = uses.first + 1; i < uses.end && (!only_pairs || v3d_range_size(uses) == 2); i++)
            v3d_sets_join(pieces, links->uses.items[i - 1].face, links->uses.items[i].face);
    }
    for (uint32_t face = 0; face < net->faces.count; face++)
        pieces[face] = pieces[pieces[face]];
    return pieces;
}

v3d_slab *v3d_net_slabs(const v3d_net *net)
{
    v3d_slab *slabs = V3D_NEW(&net->context->scratch, v3d_slab, net->faces.count);
    for (size_t face = 0; face < net->faces.count; face++)
        slabs[face] = v3d_face_slab(net, &net->faces.items[face]);
    return slabs;
}

v3d_arcs v3d_net_rims(const v3d_net *net)
{
    v3d_arcs arcs = {0};
    for (size_t face = 0; face < net->faces.count; face++)
        v3d_face_arcs(net, &net->faces.items[face], &arcs);
    v3d_arcs_cancel(net, &arcs);
    return arcs;
}

double v3d_face_volume(const v3d_net *net, const v3d_net_face *face, v3d_vec apex)
{
    v3d_slab slab = v3d_face_slab(net, face);
    return -v3d_slab_height(&slab, apex) * slab.area / 3;
}

double v3d_face_winding(const v3d_net *net, const v3d_net_face *face, v3d_vec place)
{
    double angle = 0;
    for (const v3d_ring *ring = face->rings; ring < face->rings + face->ring_count; ring++) {
        v3d_vec a = v3d_vec_unit(v3d_vec_minus(v3d_net_place(net, *ring->points), place)), b = a;
        for (uint32_t i = 1; i < ring->count; i++) {
            v3d_vec c = v3d_vec_unit(v3d_vec_minus(v3d_net_place(net, ring->points[i]), place));
            angle += i < 2 ? 0 : v3d_solid_angle(a, b, c);
            b = c;
        }
    }
    return isfinite(angle) ? angle / (4 * V3D_PI) : 0;
}

v3d_vec v3d_face_inside(const v3d_net *net, const v3d_net_face *face)
{
    v3d_mark mark = v3d_arena_mark(&net->context->scratch);
    v3d_indices triangles = v3d_face_triangles(net, face);
    v3d_vec inside = v3d_face_slab(net, face).centre;
    double largest = 0;
    for (const uint32_t *at = triangles.items; at != triangles.items + triangles.count; at += 3) {
        double area = v3d_vec_length(v3d_rings_normal(net, &(v3d_ring){at, 3}, 1));
        if (area > largest)
            inside = v3d_vec_between(v3d_vec_between(v3d_net_place(net, at[0]), v3d_net_place(net, at[1]), 0.4711),
                                     v3d_net_place(net, at[2]), 0.3179);
        largest = fmax(largest, area);
    }
    v3d_arena_rewind(&net->context->scratch, mark);
    return inside;
}

double v3d_net_least_step(const v3d_net *net)
{
    const double *step = net->lattice->step.c;
    return fmax(fmax(net->context->options.checks.snap_tol, 10 * V3D_OWN_REACH), fmax(step[0], fmax(step[1], step[2])));
}
