/* A sheet is faces that hang together across edges with two faces: doubled ones, stray ones, and their sides. */
#include "base/sets.h"
#include "repair/steps/steps.h"

typedef struct doubling {
    v3d_net *net;
    v3d_links links;
    v3d_keys faces; /* by their edges, whichever way */
    bool *is_double;
} doubling;

/* Two faces back to back are a wall within the solid, unless the shell is open without one of them. */
static bool keeps_one(const doubling *job, const v3d_keyed *group, size_t count)
{
    const v3d_net_face *faces = job->net->faces.items;
    int balance = 0, odd = 0, even = 0;
    for (size_t i = 0; i < count; i++)
        balance += v3d_face_signature_of(&faces[group[i].item], false) == group->key ? 1 : -1;
    for (uint32_t i = 0; i < faces[group->item].rings->count; i++) {
        uint32_t others = 0;
        for (v3d_range uses = v3d_links_find(&job->links, v3d_ring_arc(faces[group->item].rings, i));
             uses.first < uses.end; uses.first++)
            others += !job->is_double[job->links.uses.items[uses.first].face];
        odd += others % 2 == 1;
        even += others > 0 && others % 2 == 0;
    }
    return balance != 0 || odd >= even;
}

void v3d_drop_doubles(v3d_net *net)
{
    v3d_arena *scratch = &net->context->scratch;
    v3d_mark mark = v3d_arena_mark(scratch);
    doubling job = {net, .is_double = V3D_ZEROED(scratch, bool, net->faces.count)};
    for (uint32_t face = 0; face < net->faces.count; face++) {
        uint64_t one = v3d_face_signature_of(&net->faces.items[face], false),
                 other = v3d_face_signature_of(&net->faces.items[face], true);
        V3D_PUSH(scratch, job.faces) = (v3d_keyed){one < other ? one : other, face};
    }
    v3d_keys_sort(&job.faces);
    const v3d_keyed *faces = job.faces.items;
    for (size_t i = 1; i < job.faces.count; i++) {
        if (faces[i].key != faces[i - 1].key)
            continue;
        job.is_double[faces[i].item] = job.is_double[faces[i - 1].item] = true;
        job.links = job.links.uses.count ? job.links : v3d_net_links(net);
    }
    for (size_t first = 0, end = 0; first < job.faces.count; first = end) {
        while (end < job.faces.count && faces[end].key == faces[first].key)
            end++;
        for (size_t i = first + (end - first == 1 || keeps_one(&job, faces + first, end - first)); i < end; i++)
            net->faces.items[faces[i].item].ring_count = 0;
    }
    v3d_arena_rewind(scratch, mark);
    v3d_net_sweep(net);
}

/* ---- Strays ---- */

typedef struct sheet {
    double area;
    uint32_t free_edges, odd_edges, largest_face;
} sheet;

/* Whether rays to both sides of the face each cross an odd number of other sheets. Their sides are not yet known. */
static bool lies_inside(const v3d_net *net, const v3d_slab *slabs, const uint32_t *sheets, uint32_t own)
{
    v3d_vec from = v3d_face_inside(net, &net->faces.items[own]);
    v3d_vec along = v3d_vec_plus(slabs[own].normal, v3d_vec_make(0.0123, 0.0371, 0.0257));
    bool is_odd[2] = {false, false};
    for (size_t face = 0; face < net->faces.count; face++) {
        double distance = -v3d_slab_height(&slabs[face], from) / v3d_vec_dot(slabs[face].normal, along);
        if (sheets[face] == sheets[own] || !(fabs(distance) < 1e5))
            continue;
        v3d_point hit = v3d_net_round(net, v3d_vec_plus(from, v3d_vec_times(along, distance)));
        const v3d_net_face *other = &net->faces.items[face];
        v3d_box box = v3d_face_box(net, other, slabs[face].warp + v3d_net_least_step(net)), at = v3d_box_at(&hit);
        v3d_view view = v3d_view_along(net, slabs[face].normal);
        is_odd[distance > 0] ^=
            v3d_boxes_meet(&box, &at) &&
            v3d_rings_locate(net, &view, other->rings, other->ring_count, v3d_view_point(&view, &hit)) > 0;
    }
    v3d_context_poll(net->context);
    return is_odd[0] && is_odd[1];
}

static sheet *measure_sheets(const v3d_net *net, const v3d_links *links, const v3d_slab *slabs, const uint32_t *sheets)
{
    sheet *all = V3D_ZEROED(&net->context->scratch, sheet, net->faces.count);
    for (uint32_t face = 0; face < net->faces.count; face++) {
        sheet *own = &all[sheets[face]];
        own->largest_face =
            own->area == 0 || slabs[face].area > slabs[own->largest_face].area ? face : own->largest_face;
        own->area += slabs[face].area;
    }
    for (size_t edge = 0; edge < links->edge_ends.count; edge++) {
        v3d_range uses = v3d_range_at(&links->edge_ends, edge);
        for (uint32_t i = uses.first; i < uses.end && v3d_range_size(uses) % 2 == 1; i++)
            ++*(v3d_range_size(uses) == 1 ? &all[sheets[links->uses.items[i].face]].free_edges
                                          : &all[sheets[links->uses.items[i].face]].odd_edges);
    }
    return all;
}

/* At each such edge, the smallest sheet that lies inside, or else the smallest that has a free edge. */
static bool drop_some_strays(v3d_net *net)
{
    v3d_links links = v3d_net_links(net);
    const v3d_slab *slabs = v3d_net_slabs(net);
    const uint32_t *sheets = v3d_net_pieces(net, &links, true);
    const sheet *all = measure_sheets(net, &links, slabs, sheets);
    double *ranks = V3D_NEW(&net->context->scratch, double, net->faces.count);
    for (uint32_t i = 0; i < net->faces.count; i++)
        ranks[i] = all[i].odd_edges == 0                                  ? INFINITY
                   : lies_inside(net, slabs, sheets, all[i].largest_face) ? -1 / all[i].area
                   : all[i].free_edges                                    ? all[i].area
                                                                          : INFINITY;
    bool *is_dropped = V3D_ZEROED(&net->context->scratch, bool, net->faces.count), has_any = false;
    for (size_t edge = 0; edge < links.edge_ends.count; edge++) {
        v3d_range uses = v3d_range_at(&links.edge_ends, edge);
        uint32_t worst = sheets[links.uses.items[uses.first].face];
        bool is_settled = v3d_range_size(uses) == 1 || v3d_range_size(uses) % 2 == 0, is_alone = true;
        for (uint32_t i = uses.first; i < uses.end; i++) {
            uint32_t own = sheets[links.uses.items[i].face];
            is_settled |= is_dropped[own];
            is_alone &= own == worst;
            worst = ranks[own] < ranks[worst] ? own : worst;
        }
        if (!is_settled && !is_alone && ranks[worst] < INFINITY)
            has_any = is_dropped[worst] = true;
    }
    for (size_t face = 0; face < net->faces.count; face++)
        net->faces.items[face].ring_count *= !is_dropped[sheets[face]];
    return has_any;
}

void v3d_drop_strays(v3d_net *net)
{
    for (bool goes_on = true; goes_on; v3d_net_sweep(net)) {
        v3d_mark mark = v3d_arena_mark(&net->context->scratch);
        goes_on = drop_some_strays(net);
        v3d_arena_rewind(&net->context->scratch, mark);
    }
}

/* Each face is in the sets twice, as it is and turned. A sheet that has no two sides keeps its faults. */
void v3d_orient_sheets(v3d_net *net)
{
    v3d_arena *scratch = &net->context->scratch;
    v3d_mark mark = v3d_arena_mark(scratch);
    v3d_links links = v3d_net_links(net);
    uint32_t *sides = v3d_sets_new(scratch, 2 * net->faces.count);
    for (size_t edge = 0; edge < links.edge_ends.count; edge++) {
        v3d_range uses = v3d_range_at(&links.edge_ends, edge);
        const v3d_use *use = &links.uses.items[uses.first];
        if (v3d_range_size(uses) != 2)
            continue;
        uint32_t first = 2 * use[0].face, second = 2 * use[1].face + (use[0].arc.from == use[1].arc.from);
        if (v3d_sets_find(sides, first) != v3d_sets_find(sides, second ^ 1) && v3d_sets_join(sides, first, second))
            v3d_sets_join(sides, first ^ 1, second ^ 1);
    }
    double *areas = V3D_ZEROED(scratch, double, 2 * net->faces.count);
    for (uint32_t face = 0; face < net->faces.count; face++)
        areas[v3d_sets_find(sides, 2 * face)] += v3d_face_slab(net, &net->faces.items[face]).area;
    for (uint32_t face = 0; face < net->faces.count; face++) {
        uint32_t kept = v3d_sets_find(sides, 2 * face), turned = v3d_sets_find(sides, 2 * face + 1);
        if (areas[turned] > areas[kept] || (areas[turned] == areas[kept] && turned < kept))
            v3d_net_turn_face(net, &net->faces.items[face]);
    }
    v3d_arena_rewind(scratch, mark);
}
