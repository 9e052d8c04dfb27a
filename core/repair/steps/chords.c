/* An edge may run through a face, between two of its corners. The face is split there, so that the pinch shows. */
#include "repair/steps/steps.h"

static bool has_key(const v3d_keys *keys, uint64_t key)
{
    size_t at = v3d_keys_find(keys, key);
    return at < keys->count && keys->items[at].key == key;
}

static bool runs_through(const v3d_net *net, const v3d_links *links, size_t edge, uint32_t number)
{
    for (v3d_range uses = v3d_range_at(&links->edge_ends, edge); uses.first < uses.end; uses.first++)
        if (links->uses.items[uses.first].face == number)
            return false;
    const v3d_net_face *face = &net->faces.items[number];
    v3d_view view = v3d_view_along(net, v3d_rings_normal(net, face->rings, face->ring_count));
    return v3d_rings_locate(net, &view, face->rings, face->ring_count,
                            v3d_view_middle(net, &view, v3d_arc_of_key(links->edges.items[edge].key))) > 0;
}

/* The edges by their numbers, under the faces that they run through. */
static v3d_keys find_chords(const v3d_net *net, const v3d_links *links)
{
    v3d_arena *scratch = &net->context->scratch;
    v3d_keys corners = {0}, chords = {0};
    for (const v3d_use *use = links->uses.items; use != links->uses.items + links->uses.count; use++)
        if (net->faces.items[use->face].rings->count > 3 || net->faces.items[use->face].ring_count > 1)
            V3D_PUSH(scratch, corners) = (v3d_keyed){v3d_arc_key((v3d_arc){use->arc.from, use->face}), use->face};
    v3d_keys_sort(&corners);
    for (uint32_t edge = 0; edge < links->edges.count; edge++) {
        v3d_arc arc = v3d_arc_of_key(links->edges.items[edge].key);
        for (size_t i = v3d_keys_find(&corners, v3d_arc_key((v3d_arc){arc.from, 0}));
             i < corners.count && v3d_arc_of_key(corners.items[i].key).from == arc.from; i++) {
            uint32_t face = corners.items[i].item;
            if ((i == 0 || corners.items[i - 1].key != corners.items[i].key) &&
                has_key(&corners, v3d_arc_key((v3d_arc){arc.to, face})) && runs_through(net, links, edge, face))
                V3D_PUSH(scratch, chords) = (v3d_keyed){face, edge};
        }
    }
    v3d_keys_sort(&chords);
    return chords;
}

void v3d_split_at_chords(v3d_net *net)
{
    v3d_arena *scratch = &net->context->scratch;
    v3d_mark mark = v3d_arena_mark(scratch);
    v3d_links links = v3d_net_links(net);
    v3d_keys chords = find_chords(net, &links);
    for (size_t i = 0; i < chords.count;) {
        uint64_t number = chords.items[i].key;
        v3d_net_face face = net->faces.items[number];
        v3d_arcs arcs = {0};
        v3d_face_arcs(net, &face, &arcs);
        for (; i < chords.count && chords.items[i].key == number; i++) {
            v3d_arc chord = v3d_arc_of_key(links.edges.items[chords.items[i].item].key);
            V3D_PUSH(scratch, arcs) = chord;
            V3D_PUSH(scratch, arcs) = v3d_arc_reversed(chord);
        }
        v3d_view view = v3d_view_along(net, v3d_rings_normal(net, face.rings, face.ring_count));
        net->faces.items[number].ring_count = 0;
        v3d_net_add_regions(net, face, &view, &arcs);
    }
    v3d_arena_rewind(scratch, mark);
    v3d_net_sweep(net);
}
