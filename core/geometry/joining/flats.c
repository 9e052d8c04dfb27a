/* From a warped face to triangles, and from triangles to few flat faces. */
#include "base/sets.h"
#include "geometry/faces/triangulation.h"
#include "geometry/joining/net.h"

/* Spanning takes cubic time, and trying every diagonal too. Merging checks the whole face again for each triangle. */
enum { MOST_SPANNED = 300, MOST_HALVED = 40, MOST_MERGED_CORNERS = 1000 };

static bool is_simple(v3d_context *context, const v3d_polygon *polygon)
{
    v3d_spot spot;
    for (size_t i = 0; i < polygon->ring_ends.count; i++) {
        v3d_range ring = v3d_range_at(&polygon->ring_ends, i);
        uint32_t count = v3d_range_size(ring);
        if (count < 3 ||
            !(count <= V3D_SMALL_RING ? v3d_small_ring_is_simple(polygon->flat + ring.first, count, &spot)
                                      : v3d_huge_ring_is_simple(context, polygon->flat + ring.first, count, &spot)))
            return false;
    }
    return true;
}

v3d_indices v3d_face_triangles(const v3d_net *net, const v3d_net_face *face)
{
    v3d_arena *scratch = &net->context->scratch;
    v3d_indices corners = {0}, triangles = {0};
    v3d_polygon polygon = {net->points.items};
    for (const v3d_ring *ring = face->rings; ring < face->rings + face->ring_count; ring++) {
        for (uint32_t i = 0; i < ring->count; i++)
            V3D_PUSH(scratch, corners) = ring->points[i];
        V3D_PUSH(scratch, polygon.ring_ends) = (uint32_t)corners.count;
    }
    if (corners.count < 3)
        return triangles;
    polygon.corners = corners.items;
    polygon.corner_count = (uint32_t)corners.count;
    v3d_plane_fit fit = v3d_polygon_fit_plane(&polygon, net->lattice->step);
    v3d_polygon_project(scratch, &polygon, &fit, net->lattice->step);
    if ((fit.exact && v3d_normal_is_zero(&fit.normal)) || !is_simple(net->context, &polygon))
        return triangles;
    v3d_polygon_normalise(scratch, &polygon);
    if (face->ring_count > 1 &&
        (v3d_polygon_duplicate_ring(&polygon) || v3d_geos_judge_holes(net->context, &polygon, &(v3d_spot){0})))
        return triangles;
    v3d_triangulation made = v3d_triangulate(net->context, &polygon, true);
    for (uint32_t half = 0; half < made.half_count; half++)
        V3D_PUSH(scratch, triangles) =
            polygon.corners[made.halves[polygon.reversed ? half + 2 - 2 * (half % 3) : half].from];
    return triangles;
}

/* ---- Spanning a ring ---- */

typedef struct span {
    double cost;
    uint32_t apex;
} span;

/* Among equal areas, the shorter diagonals win. */
static double triangle_cost(const v3d_net *net, uint32_t a, uint32_t b, uint32_t c)
{
    v3d_ring ring = {(uint32_t[]){a, b, c}, 3};
    double area = v3d_vec_length(v3d_rings_normal(net, &ring, 1));
    return area > 0 ? area + 1e-4 * v3d_net_distance(net, a, c) * v3d_net_distance(net, a, c) : INFINITY;
}

static void list_span(const v3d_net *net, const v3d_ring *ring, const span *spans, v3d_arc side, v3d_indices *triangles)
{
    if (side.to - side.from < 2)
        return;
    uint32_t apex = spans[side.from * ring->count + side.to].apex, corners[] = {side.from, apex, side.to};
    for (int i = 0; i < 3; i++)
        V3D_PUSH(&net->context->scratch, *triangles) = ring->points[corners[i]];
    list_span(net, ring, spans, (v3d_arc){side.from, apex}, triangles);
    list_span(net, ring, spans, (v3d_arc){apex, side.to}, triangles);
}

static bool is_among(const v3d_keys *keys, uint64_t key)
{
    size_t at = keys ? v3d_keys_find(keys, key) : 0;
    return keys && at < keys->count && keys->items[at].key == key;
}

v3d_indices v3d_ring_span(const v3d_net *net, const v3d_ring *ring, const v3d_keys *taken)
{
    v3d_indices triangles = {0};
    uint32_t count = ring->count;
    if (count < 3 || count > MOST_SPANNED)
        return triangles;
    span *spans = V3D_ZEROED(&net->context->scratch, span, (size_t)count * count);
    for (uint32_t width = 2; width < count; width++) {
        for (uint32_t from = 0, to = width; to < count; from++, to++) {
            span *best = &spans[from * count + to];
            best->cost = INFINITY;
            if (width + 1 < count && is_among(taken, v3d_edge_key((v3d_arc){ring->points[from], ring->points[to]})))
                continue;
            for (uint32_t apex = from + 1; apex < to; apex++) {
                double cost = spans[from * count + apex].cost + spans[apex * count + to].cost +
                              triangle_cost(net, ring->points[from], ring->points[apex], ring->points[to]);
                *best = cost < best->cost ? (span){cost, apex} : *best;
            }
        }
        v3d_context_poll(net->context);
    }
    if (isfinite(spans[count - 1].cost))
        list_span(net, ring, spans, (v3d_arc){0, count - 1}, &triangles);
    return triangles;
}

void v3d_net_add_triangles(v3d_net *net, v3d_net_face like, const v3d_indices *triangles)
{
    for (size_t i = 0; i < triangles->count; i += 3)
        v3d_net_add_face(net, like, &(v3d_ring){triangles->items + i, 3}, 1);
}

/* ---- Merging ---- */

/* Replaces the face `a` by the union of the two, if that is one valid face. */
static bool merge_pair(v3d_net *net, size_t a, size_t b)
{
    v3d_arena *scratch = &net->context->scratch;
    v3d_mark mark = v3d_arena_mark(scratch), before = v3d_arena_mark(net->arena);
    v3d_net_face first = net->faces.items[a], second = net->faces.items[b];
    v3d_arcs arcs = {0};
    v3d_face_arcs(net, &first, &arcs);
    v3d_face_arcs(net, &second, &arcs);
    v3d_arcs_cancel(net, &arcs);
    v3d_vec normals[] = {v3d_rings_normal(net, first.rings, first.ring_count),
                         v3d_rings_normal(net, second.rings, second.ring_count)};
    v3d_view view = v3d_view_along(net, v3d_vec_plus(normals[0], normals[1]));
    v3d_net trial = *net;
    memset(&trial.faces, 0, sizeof trial.faces);
    if (arcs.count <= MOST_MERGED_CORNERS && v3d_vec_dot(normals[0], normals[1]) >= 0)
        v3d_net_add_regions(&trial, first, &view, &arcs);
    bool merges = trial.faces.count == 1 && net->judge(net, trial.faces.items) == 0;
    if (merges) {
        net->faces.items[a] = *trial.faces.items;
        net->faces.items[b].ring_count = 0;
    } else {
        v3d_arena_rewind(net->arena, before);
    }
    v3d_arena_rewind(scratch, mark);
    return merges;
}

/* The pairs of faces across each edge, the flattest first. An item is the position of the first in `uses`. */
static v3d_keys find_hinges(const v3d_net *net, size_t first, v3d_keys *uses)
{
    v3d_arena *scratch = &net->context->scratch;
    v3d_vec *normals = V3D_NEW(scratch, v3d_vec, net->faces.count - first);
    v3d_arcs arcs = {0};
    for (size_t face = first; face < net->faces.count; face++, arcs.count = 0) {
        normals[face - first] = v3d_face_slab(net, &net->faces.items[face]).normal;
        v3d_face_arcs(net, &net->faces.items[face], &arcs);
        for (size_t i = 0; i < arcs.count; i++)
            V3D_PUSH(scratch, *uses) = (v3d_keyed){v3d_edge_key(arcs.items[i]), (uint32_t)(face - first)};
    }
    v3d_keys_sort(uses);
    v3d_keys hinges = {0};
    for (uint32_t i = 0; i + 1 < uses->count; i++) {
        const v3d_keyed *use = &uses->items[i];
        const v3d_net_face *faces = net->faces.items + first;
        bool is_pair = use[0].key == use[1].key && (i == 0 || use[-1].key != use->key) &&
                       (i + 2 == uses->count || use[2].key != use->key);
        if (is_pair && faces[use[0].item].origin == faces[use[1].item].origin &&
            faces[use[0].item].owner == faces[use[1].item].owner)
            V3D_PUSH(scratch, hinges) =
                (v3d_keyed){v3d_key_of(-v3d_vec_dot(normals[use[0].item], normals[use[1].item])), i};
    }
    v3d_keys_sort(&hinges);
    return hinges;
}

void v3d_net_merge_faces(v3d_net *net, size_t first)
{
    v3d_arena *scratch = &net->context->scratch;
    v3d_mark mark = v3d_arena_mark(scratch);
    v3d_keys uses = {0}, hinges = find_hinges(net, first, &uses);
    uint32_t *sets = v3d_sets_new(scratch, net->faces.count - first);
    for (int round = 0, merged = 1; round < 3 && merged > 0; round++) {
        merged = 0;
        for (const v3d_keyed *hinge = hinges.items; hinge < hinges.items + hinges.count; hinge++) {
            uint32_t a = v3d_sets_find(sets, uses.items[hinge->item].item),
                     b = v3d_sets_find(sets, uses.items[hinge->item + 1].item);
            if (a != b && merge_pair(net, first + (a < b ? a : b), first + (a < b ? b : a)))
                merged += v3d_sets_join(sets, a, b);
            v3d_context_poll(net->context);
        }
    }
    v3d_arena_rewind(scratch, mark);
}

/* ---- Flattening ---- */

/* How far the two halves that a diagonal leaves are warped; infinite unless both are valid, and face the same way. */
static double try_halves(const v3d_net *net, const v3d_ring halves[2])
{
    v3d_net_face faces[] = {{&halves[0], 1}, {&halves[1], 1}};
    v3d_slab a = v3d_face_slab(net, &faces[0]), b = v3d_face_slab(net, &faces[1]);
    double most = 2 * net->context->options.checks.planarity_d2p_tol, cosine = v3d_vec_dot(a.normal, b.normal);
    if (cosine <= 0 || a.warp > most || b.warp > most || net->judge(net, &faces[0]) || net->judge(net, &faces[1]))
        return INFINITY;
    return a.warp + b.warp + (1 - cosine) * most;
}

static bool halve(v3d_net *net, v3d_net_face face)
{
    uint32_t count = face.rings->count, twice[2 * MOST_HALVED];
    if (face.ring_count > 1 || count > MOST_HALVED)
        return false;
    for (uint32_t i = 0; i < 2 * count; i++)
        twice[i] = face.rings->points[i % count];
    v3d_ring best[2] = {{0}};
    double least = INFINITY;
    for (uint32_t from = 0; from < count; from++) {
        for (uint32_t to = from + 2; to < count - (from == 0); to++) {
            v3d_ring halves[] = {{twice + from, to - from + 1}, {twice + to, count - (to - from) + 1}};
            double warp = try_halves(net, halves);
            if (warp < least)
                memcpy(best, halves, sizeof best);
            least = fmin(least, warp);
        }
    }
    for (int i = 0; i < 2 && isfinite(least); i++)
        v3d_net_add_face(net, face, &best[i], 1);
    return isfinite(least);
}

bool v3d_net_flatten_face(v3d_net *net, uint32_t number)
{
    v3d_mark mark = v3d_arena_mark(&net->context->scratch);
    v3d_net_face face = net->faces.items[number];
    size_t first = net->faces.count;
    v3d_indices triangles = v3d_face_triangles(net, &face);
    if (triangles.count == 0 && face.ring_count == 1)
        triangles = v3d_ring_span(net, face.rings, NULL);
    if (triangles.count > 0 && !halve(net, face)) {
        v3d_net_add_triangles(net, face, &triangles);
        v3d_net_merge_faces(net, first);
    }
    if (triangles.count > 0)
        net->faces.items[number].ring_count = 0;
    v3d_arena_rewind(&net->context->scratch, mark);
    return triangles.count > 0;
}
