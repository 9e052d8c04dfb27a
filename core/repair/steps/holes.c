/* Holes get the simplest patch: one flat face, upright walls, a few flat faces, or else triangles. */
#include "repair/steps/steps.h"

enum { MOST_PEELED = 64 };

void v3d_stitch(v3d_net *net, double reach, double bound)
{
    v3d_arena *scratch = &net->context->scratch;
    v3d_mark mark = v3d_arena_mark(scratch);
    v3d_links links = v3d_net_links(net);
    bool *is_free = V3D_ZEROED(scratch, bool, net->points.count), has_any = false;
    for (size_t edge = 0; edge < links.edges.count; edge++) {
        v3d_arc arc = v3d_arc_of_key(links.edges.items[edge].key);
        if (v3d_range_size(v3d_range_at(&links.edge_ends, edge)) % 2 == 1)
            has_any = is_free[arc.from] = is_free[arc.to] = true;
    }
    if (has_any)
        v3d_join_edges(&(v3d_joining){net, &(v3d_leeway){reach, true}, NULL, bound, is_free, net->points.count});
    v3d_arena_rewind(scratch, mark);
}

typedef struct closing {
    v3d_net *net;
    v3d_arena *scratch;
    v3d_links links;
    const v3d_slab *slabs; /* of the faces before any patch */
    v3d_net loops;         /* each as the face that would close it, the largest first */
} closing;

static closing find_loops(v3d_net *net)
{
    closing job = {net, &net->context->scratch, v3d_net_links(net), v3d_net_slabs(net), *net};
    v3d_arcs rims = v3d_net_rims(net);
    for (size_t i = 0; i < rims.count; i++)
        rims.items[i] = v3d_arc_reversed(rims.items[i]);
    v3d_net found = *net;
    memset(&found.faces, 0, sizeof found.faces);
    job.loops.faces = found.faces;
    v3d_view view = v3d_view_along(net, v3d_vec_make(0.11, 0.07, -1));
    v3d_net_add_regions(&found, (v3d_net_face){.origin = V3D_PATCH}, &view, &rims);
    V3D_LIST(v3d_ring) rings = {0};
    v3d_keys order = {0};
    for (size_t face = 0; face < found.faces.count; face++) {
        for (uint32_t i = 0; i < found.faces.items[face].ring_count; i++) {
            V3D_PUSH(job.scratch, rings) = found.faces.items[face].rings[i];
            V3D_PUSH(job.scratch, order) = (v3d_keyed){
                v3d_key_of(-v3d_vec_length(v3d_rings_normal(net, &V3D_LAST(rings), 1))), (uint32_t)rings.count - 1};
        }
    }
    v3d_keys_sort(&order);
    for (size_t i = 0; i < order.count; i++)
        v3d_net_add_face(&job.loops, (v3d_net_face){.origin = V3D_PATCH}, &rings.items[order.items[i].item], 1);
    return job;
}

/* Whether a patch with this ring would lie back on a face beside it. */
static bool folds_back(const closing *job, const v3d_ring *ring, v3d_vec normal)
{
    for (uint32_t i = 0; i < ring->count; i++) {
        v3d_range uses = v3d_links_find(&job->links, v3d_ring_arc(ring, i));
        if (v3d_range_size(uses) == 1 &&
            v3d_vec_dot(job->slabs[job->links.uses.items[uses.first].face].normal, normal) < -0.999)
            return true;
    }
    return false;
}

/* Whether the loop is the rim of a courtyard in the patch: it lies in it, and runs the other way. */
static bool is_hole_in(const closing *job, const v3d_net_face *loop, const v3d_net_face *patch, const v3d_slab *slab)
{
    const v3d_net *net = job->net;
    v3d_view view = v3d_view_along(net, slab->normal);
    double thickness = 2 * slab->warp + net->context->options.checks.planarity_d2p_tol;
    for (uint32_t i = 0; i < loop->rings->count; i++)
        if (fabs(v3d_slab_height(slab, v3d_net_place(net, loop->rings->points[i]))) > thickness ||
            v3d_rings_locate(net, &view, patch->rings, patch->ring_count,
                             v3d_view_middle(net, &view, v3d_ring_arc(loop->rings, i))) <= 0)
            return false;
    return v3d_vec_dot(v3d_rings_normal(net, loop->rings, 1), slab->normal) < 0;
}

/* The loop with its courtyards, if that is a polygon in its plane. With `only_flat`, it must be a valid face. */
static bool close_as_polygon(closing *job, size_t number, bool only_flat)
{
    v3d_net_face *loops = job->loops.faces.items, patch = loops[number];
    v3d_slab slab = v3d_face_slab(job->net, &patch);
    if (only_flat && (job->net->judge(job->net, &patch) || folds_back(job, patch.rings, slab.normal)))
        return false;
    v3d_ring *rings = V3D_NEW(job->scratch, v3d_ring, job->loops.faces.count);
    v3d_indices taken = {0};
    rings[0] = *patch.rings;
    patch.rings = rings;
    for (uint32_t i = (uint32_t)number + 1; i < job->loops.faces.count; i++) {
        if (loops[i].ring_count > 0 && is_hole_in(job, &loops[i], &patch, &slab)) {
            rings[patch.ring_count++] = *loops[i].rings;
            V3D_PUSH(job->scratch, taken) = i;
        }
    }
    if (v3d_face_triangles(job->net, &patch).count == 0)
        return false;
    v3d_net_add_face(job->net, patch, rings, patch.ring_count);
    for (size_t i = 0; i < taken.count; i++)
        loops[taken.items[i]].ring_count = 0;
    return true;
}

/* A stretch of the rim makes a good face if it is long, and better still if it is upright or level. 0 if it is none. */
static double worth_of(const closing *job, v3d_ring stretch, const v3d_slab *slab)
{
    v3d_arc chord = {stretch.points[stretch.count - 1], stretch.points[0]};
    double tilt = fabs(slab->normal.c[2]);
    bool is_plumb = tilt < 0.01 || tilt > 0.9999;
    if ((stretch.count < 4 && !is_plumb) || v3d_range_size(v3d_links_find(&job->links, chord)) > 0 ||
        folds_back(job, &stretch, slab->normal) || job->net->judge(job->net, &(v3d_net_face){&stretch, 1}))
        return 0;
    return stretch.count + (is_plumb ? MOST_PEELED : 0) + (stretch.count > 3 ? 2 * MOST_PEELED : 0);
}

/* Cuts the best flat stretch off the ring, as where both a wall and the floor are missing. Returns whether there was
 * one. */
static bool peel(closing *job, v3d_ring *ring)
{
    uint32_t count = ring->count, *twice = V3D_NEW(job->scratch, uint32_t, 2 * (size_t)count);
    for (uint32_t i = 0; i < 2 * count; i++)
        twice[i] = ring->points[i % count];
    v3d_ring best = {0};
    double most = 0;
    for (uint32_t first = 0; first < count; first++, v3d_context_poll(job->net->context)) {
        for (v3d_ring stretch = {twice + first, 3}; stretch.count < count; stretch.count++) {
            v3d_slab slab = v3d_face_slab(job->net, &(v3d_net_face){&stretch, 1});
            if (slab.area > 0 && slab.warp > job->net->context->options.checks.planarity_d2p_tol)
                break;
            double worth = worth_of(job, stretch, &slab);
            best = worth > most ? stretch : best;
            most = fmax(most, worth);
        }
    }
    if (most == 0 || count == 0)
        return false;
    v3d_net_add_face(job->net, (v3d_net_face){.origin = V3D_PATCH}, &best, 1);
    *ring = (v3d_ring){twice + (best.points - twice + best.count - 1) % count, count - best.count + 2};
    return true;
}

static void close_bent(closing *job, size_t number)
{
    v3d_net *net = job->net;
    v3d_net_face *loop = &job->loops.faces.items[number];
    v3d_ring *ring = v3d_arena_copy(job->scratch, loop->rings, 1, sizeof *ring);
    loop->rings = ring;
    v3d_slab slab = v3d_face_slab(net, loop);
    bool is_steep = slab.warp * slab.warp > 0.01 * slab.area;
    while (is_steep && ring->count <= MOST_PEELED && net->judge(net, loop) && peel(job, ring))
        continue;
    if (close_as_polygon(job, number, false))
        return;
    size_t first = net->faces.count;
    v3d_indices triangles = v3d_ring_span(net, ring, &job->links.edges);
    v3d_net_add_triangles(net, *loop, &triangles);
    v3d_net_merge_faces(net, first);
}

/* Returns whether a hole is left. */
static bool close_loops(v3d_net *net, bool only_flat)
{
    v3d_mark mark = v3d_arena_mark(&net->context->scratch);
    closing job = find_loops(net);
    bool is_open = false;
    for (size_t i = 0; i < job.loops.faces.count; i++, v3d_context_poll(net->context)) {
        if (job.loops.faces.items[i].ring_count == 0 || close_as_polygon(&job, i, true))
            continue;
        is_open = true;
        if (!only_flat)
            close_bent(&job, i);
    }
    v3d_arena_rewind(job.scratch, mark);
    v3d_net_sweep(net);
    return is_open;
}

void v3d_close_holes(v3d_net *net, double reach)
{
    if (!close_loops(net, true))
        return;
    v3d_hang_curtains(net, reach);
    close_loops(net, false);
}
