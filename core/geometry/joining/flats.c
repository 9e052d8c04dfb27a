/*
 * From a warped face to triangles, and from triangles to few flat faces. A small face is first tried as two halves,
 * along each of its diagonals. Otherwise it is triangulated, and the triangles are merged again greedily, across the
 * flattest edges first. The net's judge passes every half and every union, so the heuristics only decide how many faces
 * there are.
 */
#include "base/sets.h"
#include "geometry/faces/triangulation.h"
#include "geometry/joining/net.h"

/*
 * Choices that bound the work. Spanning takes cubic time, and trying every diagonal too. Merging checks the whole face
 * again for each triangle, and a union that fails may pass in a later round, once its neighbours have grown.
 */
enum { MOST_SPANNED = 300, MOST_HALVED = 40, MOST_MERGED_CORNERS = 1000, MERGING_ROUNDS = 3 };

static bool is_simple_ring(v3d_context *context, const v3d_flat *ring, uint32_t count)
{
    v3d_spot spot;
    if (count < 3)
        return false;
    if (count <= V3D_SMALL_RING)
        return v3d_small_ring_is_simple(ring, count, &spot);
    return v3d_huge_ring_is_simple(context, ring, count, &spot);
}

static bool is_simple(v3d_context *context, const v3d_polygon *polygon)
{
    for (size_t i = 0; i < polygon->ring_ends.count; i++) {
        v3d_range ring = v3d_range_at(&polygon->ring_ends, i);
        if (!is_simple_ring(context, polygon->flat + ring.first, v3d_range_size(ring)))
            return false;
    }
    return true;
}

v3d_indices v3d_face_triangles(const v3d_net *net, const v3d_net_face *face)
{
    v3d_arena *scratch = &net->context->scratch;
    v3d_indices corners = {0}, triangles = {0};
    v3d_polygon polygon = {.points = net->points.items};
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
    for (uint32_t first = 0; first < made.half_count; first += 3) {
        for (uint32_t i = 0; i < 3; i++) {
            uint32_t corner = polygon.reversed ? 2 - i : i;
            V3D_PUSH(scratch, triangles) = polygon.corners[made.halves[first + corner].from];
        }
    }
    return triangles;
}

/* ---- Spanning a ring ---- */

/* The cheapest triangles over the corners from one to another: their cost, and the apex of that on the chord. */
typedef struct span {
    double cost;
    uint32_t apex;
} span;

/* Among equal areas, the shorter diagonals win. Their weight is a choice: above rounding, and small beside an area. */
static double triangle_cost(const v3d_net *net, uint32_t a, uint32_t b, uint32_t c)
{
    const double diagonal_weight = 1e-4;
    v3d_ring ring = {(uint32_t[]){a, b, c}, 3};
    double area = v3d_vec_length(v3d_rings_normal(net, &ring, 1));
    if (!(area > 0))
        return INFINITY;
    double diagonal = v3d_net_distance(net, a, c);
    return area + diagonal_weight * diagonal * diagonal;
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
    if (!keys)
        return false;
    size_t at = v3d_keys_find(keys, key);
    return at < keys->count && keys->items[at].key == key;
}

/*
 * The minimum-weight triangulation by dynamic programming, as Barequet and Sharir use it to fill holes. A chord has one
 * triangle, which leaves two shorter runs of corners, so the runs are solved from the shortest up.
 */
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
            bool is_diagonal = width + 1 < count;
            if (is_diagonal && is_among(taken, v3d_edge_key((v3d_arc){ring->points[from], ring->points[to]})))
                continue;
            for (uint32_t apex = from + 1; apex < to; apex++) {
                double cost = spans[from * count + apex].cost + spans[apex * count + to].cost +
                              triangle_cost(net, ring->points[from], ring->points[apex], ring->points[to]);
                if (cost < best->cost)
                    *best = (span){.cost = cost, .apex = apex};
            }
        }
        v3d_context_poll(net->context);
    }
    if (isfinite(spans[count - 1].cost))
        list_span(net, ring, spans, (v3d_arc){0, count - 1}, &triangles);
    V3D_ASSERT(triangles.count == 0 || triangles.count == 3 * (size_t)(count - 2));
    return triangles;
}

void v3d_net_add_triangles(v3d_net *net, v3d_net_face like, const v3d_indices *triangles)
{
    V3D_ASSERT(triangles->count % 3 == 0);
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

/* Whether the sorted uses at i and i + 1 are the only two of their edge. */
static bool starts_pair(const v3d_keys *uses, size_t i)
{
    uint64_t edge = uses->items[i].key;
    bool is_first = i == 0 || uses->items[i - 1].key != edge;
    bool has_third = i + 2 < uses->count && uses->items[i + 2].key == edge;
    return is_first && uses->items[i + 1].key == edge && !has_third;
}

/* The pairs of faces across each edge, the flattest first. An item is the position of the first in `uses`. */
static v3d_keys find_hinges(const v3d_net *net, size_t first, v3d_keys *uses)
{
    v3d_arena *scratch = &net->context->scratch;
    v3d_vec *normals = V3D_NEW(scratch, v3d_vec, net->faces.count - first);
    v3d_arcs arcs = {0};
    for (size_t face = first; face < net->faces.count; face++) {
        arcs.count = 0;
        normals[face - first] = v3d_face_slab(net, &net->faces.items[face]).normal;
        v3d_face_arcs(net, &net->faces.items[face], &arcs);
        for (size_t i = 0; i < arcs.count; i++)
            V3D_PUSH(scratch, *uses) = (v3d_keyed){v3d_edge_key(arcs.items[i]), (uint32_t)(face - first)};
    }
    v3d_keys_sort(uses);
    v3d_keys hinges = {0};
    for (uint32_t i = 0; i + 1 < uses->count; i++) {
        uint32_t a = uses->items[i].item, b = uses->items[i + 1].item;
        const v3d_net_face *faces = net->faces.items + first;
        if (starts_pair(uses, i) && faces[a].origin == faces[b].origin && faces[a].owner == faces[b].owner)
            V3D_PUSH(scratch, hinges) = (v3d_keyed){v3d_key_of(-v3d_vec_dot(normals[a], normals[b])), i};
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
    bool has_merged = true;
    for (int round = 0; round < MERGING_ROUNDS && has_merged; round++) {
        has_merged = false;
        for (const v3d_keyed *hinge = hinges.items; hinge < hinges.items + hinges.count; hinge++) {
            uint32_t a = v3d_sets_find(sets, uses.items[hinge->item].item);
            uint32_t b = v3d_sets_find(sets, uses.items[hinge->item + 1].item);
            if (a != b && merge_pair(net, first + V3D_MIN(a, b), first + V3D_MAX(a, b))) {
                v3d_sets_join(sets, a, b);
                has_merged = true;
            }
            v3d_context_poll(net->context);
        }
    }
    v3d_arena_rewind(scratch, mark);
}

/* ---- Flattening ---- */

/*
 * How far the two halves that a diagonal leaves are warped and folded; infinite unless both are valid, and face the
 * same way. A slab only comes close to the least-squares plane, so it rules out no more than twice the tolerance, which
 * spares the judge the hopeless ones.
 */
static double try_halves(const v3d_net *net, const v3d_ring halves[2])
{
    v3d_net_face faces[] = {{.rings = &halves[0], .ring_count = 1}, {.rings = &halves[1], .ring_count = 1}};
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
    for (uint32_t i = 0; i < 2 * count; i++) /* so that each half is one run */
        twice[i] = face.rings->points[i % count];
    v3d_ring best[2] = {{0}};
    double least = INFINITY;
    for (uint32_t from = 0; from < count; from++) {
        uint32_t end = from == 0 ? count - 1 : count; /* the last corner is a neighbour of the first */
        for (uint32_t to = from + 2; to < end; to++) {
            v3d_ring halves[] = {{twice + from, to - from + 1}, {twice + to, count - (to - from) + 1}};
            double warp = try_halves(net, halves);
            if (warp < least)
                memcpy(best, halves, sizeof best);
            least = fmin(least, warp);
        }
    }
    if (!isfinite(least))
        return false;
    v3d_net_add_face(net, face, &best[0], 1);
    v3d_net_add_face(net, face, &best[1], 1);
    return true;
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
