/*
 * Where neighbours share a wall in part, both faces are cut, so that the part has the same edges in each. Noding has
 * already split the edges where the two outlines cross. So each edge of one face lies inside the other or outside it as
 * a whole, and its middle tells which. Those inside are added to the other's arcs in both directions, and regions.c
 * traces the parts.
 */
#include "geometry/joining/joining.h"

/*
 * Faces can lie against each other if their normals are over about 135° apart. It is a choice: halfway between a square
 * corner and faces that are exactly opposed.
 */
#define OPPOSED_COSINE (-0.7)

typedef struct walling {
    v3d_joining *job;
    v3d_net *net;
    v3d_arena *scratch;
    v3d_slab *slabs;
    const uint32_t *twins;
    v3d_arcs arcs, found; /* of one face; and all that lie in another */
    v3d_keys cuts;        /* positions in `found`, by the face that they lie in */
    bool *has_moved;      /* for each point */
    bool has_diagonals;
} walling;

/* A sum of hashes of the arcs, so their order does not matter. Faces are taken to be the same where all 64 bits are. */
uint64_t v3d_face_signature_of(const v3d_net_face *face, bool is_turned)
{
    uint64_t sum = 0;
    for (const v3d_ring *ring = face->rings; ring < face->rings + face->ring_count; ring++) {
        for (uint32_t i = 0; i < ring->count; i++) {
            v3d_arc arc = v3d_ring_arc(ring, i);
            uint64_t mixed = v3d_arc_key(is_turned ? v3d_arc_reversed(arc) : arc);
            for (int round = 0; round < 3; round++)
                mixed = (mixed ^ mixed >> 31) * UINT64_C(0x9E3779B97F4A7C15);
            sum += mixed ^ mixed >> 31;
        }
    }
    return sum;
}

/* Another face with the signature that has no twin yet, or V3D_NONE. */
static uint32_t free_twin(const v3d_keys *faces, const uint32_t *twins, uint32_t face, uint64_t signature)
{
    for (size_t i = v3d_keys_find(faces, signature); i < faces->count && faces->items[i].key == signature; i++) {
        uint32_t other = faces->items[i].item;
        if (other != face && twins[other] == V3D_NONE)
            return other;
    }
    return V3D_NONE;
}

uint32_t *v3d_net_twins(const v3d_net *net)
{
    v3d_arena *scratch = &net->context->scratch;
    uint32_t *twins = V3D_NEW(scratch, uint32_t, net->faces.count);
    v3d_mark mark = v3d_arena_mark(scratch);
    v3d_keys faces = {0};
    V3D_RESERVE(scratch, faces, net->faces.count);
    for (uint32_t face = 0; face < net->faces.count; face++) {
        twins[face] = V3D_NONE;
        V3D_PUSH(scratch, faces) = (v3d_keyed){v3d_face_signature_of(&net->faces.items[face], false), face};
    }
    v3d_keys_sort(&faces);
    for (uint32_t face = 0; face < net->faces.count; face++) {
        if (twins[face] == V3D_NONE)
            twins[face] = free_twin(&faces, twins, face, v3d_face_signature_of(&net->faces.items[face], true));
        if (twins[face] != V3D_NONE) {
            V3D_ASSERT(twins[twins[face]] == V3D_NONE || twins[twins[face]] == face);
            twins[twins[face]] = face;
        }
    }
    v3d_arena_rewind(scratch, mark);
    return twins;
}

static const v3d_leeway *leeway_between(const v3d_joining *job, const v3d_net_face *a, const v3d_net_face *b)
{
    return &job->leeways[V3D_MAX(v3d_joining_rung(job, a), v3d_joining_rung(job, b))];
}

static void add_cut(walling *work, uint32_t face, v3d_arc arc)
{
    V3D_PUSH(work->scratch, work->cuts) = (v3d_keyed){face, (uint32_t)work->found.count};
    V3D_PUSH(work->scratch, work->found) = arc;
}

static bool has_middle_inside(const v3d_net *net, const v3d_view *view, const v3d_net_face *face, v3d_arc arc)
{
    return v3d_rings_locate(net, view, face->rings, face->ring_count, v3d_view_middle(net, view, arc)) > 0;
}

/* Walls that part at a slight angle lie against each other only up to some diagonal. */
static void add_diagonals(walling *work, const v3d_net_face *face)
{
    v3d_view view = v3d_view_along(work->net, v3d_rings_normal(work->net, face->rings, face->ring_count));
    v3d_indices triangles = v3d_face_triangles(work->net, face);
    for (size_t first = 0; first < triangles.count; first += 3) {
        v3d_ring triangle = {triangles.items + first, 3};
        for (uint32_t i = 0; i < 3; i++) {
            v3d_arc side = v3d_ring_arc(&triangle, i);
            if (side.from < side.to && has_middle_inside(work->net, &view, face, side))
                V3D_PUSH(work->scratch, work->arcs) = side;
        }
    }
}

static bool is_against(const walling *work, const v3d_slab *slab, uint32_t point, double reach)
{
    return fabs(v3d_slab_height(slab, v3d_net_place(work->net, point))) <= reach * V3D_TIE + slab->warp;
}

/* Whether the face has a corner that is not against the slab. */
static bool parts_from(const walling *work, const v3d_net_face *face, const v3d_slab *slab, double reach)
{
    for (uint32_t i = 0; i < face->rings->count; i++)
        if (!is_against(work, slab, face->rings->points[i], reach))
            return true;
    return false;
}

static void find_cuts_in(walling *work, uint32_t number, uint32_t other, const v3d_leeway *leeway)
{
    const v3d_net *net = work->net;
    const v3d_net_face *face = &net->faces.items[number], *opposite = &net->faces.items[other];
    const v3d_slab *slab = &work->slabs[number];
    v3d_view view = v3d_view_along(net, slab->normal);
    work->arcs.count = 0;
    v3d_face_arcs(net, opposite, &work->arcs);
    size_t edges = work->arcs.count;
    if (leeway->yields && parts_from(work, opposite, slab, leeway->reach) &&
        parts_from(work, face, &work->slabs[other], leeway->reach))
        add_diagonals(work, opposite);
    for (size_t i = 0; i < work->arcs.count; i++) {
        v3d_arc arc = work->arcs.items[i];
        bool lies_against =
            is_against(work, slab, arc.from, leeway->reach) && is_against(work, slab, arc.to, leeway->reach);
        if (!lies_against || !has_middle_inside(net, &view, face, arc))
            continue;
        add_cut(work, number, arc);
        if (i >= edges) { /* a diagonal must cut its own face too */
            add_cut(work, other, arc);
            work->has_diagonals = true;
        }
    }
}

static void find_cuts(void *data, uint32_t a, uint32_t b)
{
    walling *work = data;
    const v3d_net *net = work->net;
    const v3d_leeway *leeway = leeway_between(work->job, &net->faces.items[a], &net->faces.items[b]);
    bool may_join = leeway->yields || net->faces.items[a].owner != net->faces.items[b].owner;
    bool has_twin = work->twins[a] != V3D_NONE || work->twins[b] != V3D_NONE;
    if (!may_join || has_twin || v3d_vec_dot(work->slabs[a].normal, work->slabs[b].normal) > OPPOSED_COSINE)
        return;
    find_cuts_in(work, a, b, leeway);
    find_cuts_in(work, b, a, leeway);
}

typedef struct sifting {
    const v3d_net *net;
    const v3d_view *view;
    const v3d_arcs *arcs; /* the face's own, and then the cuts */
    size_t own;
    bool *is_unfit;
} sifting;

static bool arcs_clash(const sifting *job, v3d_arc a, v3d_arc b)
{
    if (v3d_arcs_share_end(a, b))
        return v3d_edge_key(a) == v3d_edge_key(b);
    const v3d_point *points = job->net->points.items;
    return v3d_segments_meet(v3d_view_point(job->view, &points[a.from]), v3d_view_point(job->view, &points[a.to]),
                             v3d_view_point(job->view, &points[b.from]), v3d_view_point(job->view, &points[b.to]));
}

/* A cut may meet the boundary and other cuts only in their ends. Warp can hide a crossing from the noding. */
static void sift_pair(void *data, uint32_t first, uint32_t second)
{
    sifting *job = data;
    bool is_cut = second >= job->own;
    if (is_cut && arcs_clash(job, job->arcs->items[first], job->arcs->items[second]))
        job->is_unfit[second] = true;
}

static void cut_face(walling *work, uint32_t number, const v3d_keyed *cuts, size_t count)
{
    v3d_net *net = work->net;
    v3d_mark mark = v3d_arena_mark(work->scratch);
    v3d_net_face face = net->faces.items[number];
    v3d_view view = v3d_view_along(net, work->slabs[number].normal);
    v3d_arcs arcs = {0}, kept = {0};
    v3d_face_arcs(net, &face, &arcs);
    sifting job = {.net = net,
                   .view = &view,
                   .arcs = &arcs,
                   .own = arcs.count,
                   .is_unfit = V3D_ZEROED(work->scratch, bool, arcs.count + count)};
    for (size_t i = 0; i < count; i++)
        V3D_PUSH(work->scratch, arcs) = work->found.items[cuts[i].item];
    v3d_box *boxes = V3D_NEW(work->scratch, v3d_box, arcs.count);
    for (size_t i = 0; i < arcs.count; i++)
        boxes[i] = v3d_net_box(net, (uint32_t[]){arcs.items[i].from, arcs.items[i].to}, 2,
                               work->job->widest + work->slabs[number].warp);
    v3d_boxes_each_pair(net->context, boxes, (uint32_t)arcs.count, sift_pair, &job);
    for (size_t i = 0; i < arcs.count; i++) {
        if (job.is_unfit[i])
            continue;
        V3D_PUSH(work->scratch, kept) = arcs.items[i];
        if (i >= job.own) /* a cut has a part on either side */
            V3D_PUSH(work->scratch, kept) = v3d_arc_reversed(arcs.items[i]);
    }
    net->faces.items[number].ring_count = 0;
    v3d_net_add_regions(net, face, &view, &kept);
    v3d_arena_rewind(work->scratch, mark);
}

static void visit_near_faces(walling *work, void (*visit)(void *data, uint32_t a, uint32_t b))
{
    const v3d_net *net = work->net;
    v3d_joining_look(work->job);
    work->twins = v3d_net_twins(net);
    work->slabs = V3D_NEW(work->scratch, v3d_slab, net->faces.count);
    v3d_box *boxes = V3D_NEW(work->scratch, v3d_box, net->faces.count);
    for (size_t i = 0; i < net->faces.count; i++) {
        work->slabs[i] = v3d_face_slab(net, &net->faces.items[i]);
        boxes[i] = v3d_face_box(net, &net->faces.items[i], work->job->widest / 2);
    }
    v3d_boxes_each_pair(net->context, boxes, (uint32_t)net->faces.count, visit, work);
}

bool v3d_cut_walls(v3d_joining *job)
{
    walling work = {.job = job, .net = job->net, .scratch = &job->net->context->scratch};
    v3d_mark mark = v3d_arena_mark(work.scratch);
    visit_near_faces(&work, find_cuts);
    v3d_keys_sort(&work.cuts);
    size_t first = 0;
    while (first < work.cuts.count) {
        uint32_t face = (uint32_t)work.cuts.items[first].key;
        size_t end = v3d_keys_find(&work.cuts, (uint64_t)face + 1);
        cut_face(&work, face, work.cuts.items + first, end - first);
        first = end;
    }
    v3d_arena_rewind(work.scratch, mark);
    v3d_net_sweep(job->net);
    return work.has_diagonals;
}

/* ---- Corners that reach into a face ---- */

/*
 * To the nearest lattice point that is not behind the face. Rounding moves a point by up to half the diagonal of a
 * step, so trying strides of an eighth of that diagonal along the normal always finds one.
 */
static void withdraw(walling *work, uint32_t point, const v3d_slab *slab, double depth)
{
    enum { STRIDES = 8 };
    const double in_plane = 1e-9; /* metres: the rounding of a height, at which a point is still on the face */
    v3d_net *net = work->net;
    v3d_vec place = v3d_net_place(net, point);
    double stride = v3d_vec_length(net->lattice->step) / STRIDES;
    v3d_point moved = net->points.items[point];
    for (int i = 0; i < STRIDES; i++) {
        moved = v3d_net_round(net, v3d_vec_plus(place, v3d_vec_times(slab->normal, depth + i * stride)));
        if (v3d_slab_height(slab, v3d_vec_scaled(v3d_vec_of(&moved), net->lattice->step)) > -in_plane)
            break;
    }
    double slack = work->job->slack.items[point] +
                   v3d_vec_length(v3d_metric_offset(&net->points.items[point], &moved, net->lattice->step));
    if (slack > work->job->bound)
        return;
    work->job->slack.items[point] = slack;
    work->has_moved[point] = true;
    net->points.items[point] = moved;
}

/* The corners of `other` that lie behind the face, by no more than the reaches of both solids together. */
static void withdraw_from(walling *work, uint32_t number, uint32_t other, double reach)
{
    const v3d_net *net = work->net;
    const v3d_net_face *face = &net->faces.items[number];
    const v3d_slab *slab = &work->slabs[number];
    work->arcs.count = 0;
    v3d_face_arcs(net, &net->faces.items[other], &work->arcs);
    for (size_t i = 0; i < work->arcs.count; i++) {
        uint32_t point = work->arcs.items[i].from;
        double depth = -v3d_slab_height(slab, v3d_net_place(net, point));
        if (depth <= V3D_OWN_REACH || depth > 2 * reach || v3d_owners_have(&work->job->owners, point, face->owner))
            continue;
        v3d_view view = v3d_view_along(net, slab->normal);
        v3d_flat image = v3d_view_point(&view, &net->points.items[point]);
        if (v3d_rings_locate(net, &view, face->rings, face->ring_count, image) > 0)
            withdraw(work, point, slab, depth);
    }
}

static void find_intruders(void *data, uint32_t a, uint32_t b)
{
    walling *work = data;
    const v3d_net_face *faces = work->net->faces.items;
    if (faces[a].owner == faces[b].owner)
        return;
    double reach = leeway_between(work->job, &faces[a], &faces[b])->reach;
    withdraw_from(work, b, a, reach);
    withdraw_from(work, a, b, reach);
}

bool v3d_withdraw_corners(v3d_joining *job)
{
    v3d_net *net = job->net;
    walling work = {.job = job, .net = net, .scratch = &net->context->scratch};
    v3d_mark mark = v3d_arena_mark(work.scratch);
    work.has_moved = V3D_ZEROED(work.scratch, bool, net->points.count);
    visit_near_faces(&work, find_intruders);
    bool has_any = false;
    for (v3d_net_face *face = net->faces.items; face < net->faces.items + net->faces.count; face++) {
        work.arcs.count = 0;
        v3d_face_arcs(net, face, &work.arcs);
        for (size_t i = 0; i < work.arcs.count; i++) {
            face->is_changed |= work.has_moved[work.arcs.items[i].from];
            has_any |= work.has_moved[work.arcs.items[i].from];
        }
    }
    v3d_arena_rewind(work.scratch, mark);
    return has_any;
}
