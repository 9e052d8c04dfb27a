/* Faces that break the rules for rings and polygons: 101 to 208. */
#include "geometry/faces/polygon.h"
#include "repair/steps/steps.h"

typedef struct untangling {
    v3d_net *net;
    v3d_arena *scratch;
    v3d_view view;
    v3d_arcs arcs;
    v3d_keys stops; /* points, by the edge that is to pass them */
} untangling;

/* Of the least-squares plane, since the areas of a bow tie cancel. To the side that most of the face shows. */
static v3d_vec normal_of(const v3d_net *net, const v3d_net_face *face)
{
    v3d_polygon polygon = {net->points.items, (uint32_t *)face->rings->points, .corner_count = face->rings->count};
    v3d_plane_fit fit = v3d_polygon_fit_plane(&polygon, net->lattice->step);
    v3d_vec normal = fit.exact ? v3d_metric_normal(&fit.normal, net->lattice->step) : fit.direction;
    return v3d_vec_times(normal, v3d_vec_dot(normal, v3d_rings_normal(net, face->rings, 1)) < 0 ? -1 : 1);
}

static v3d_flat image_of(const untangling *job, uint32_t point)
{
    return v3d_view_point(&job->view, &job->net->points.items[point]);
}

/* A point that is closer to the edge than rounding can tell is on it. */
static bool try_stop(untangling *job, v3d_arc edge, uint32_t point)
{
    const v3d_net *net = job->net;
    v3d_flat a = image_of(job, edge.from), b = image_of(job, edge.to), at = image_of(job, point);
    if (!v3d_same_way(a, b, at) || !v3d_same_way(b, a, at))
        return false;
    double distance = v3d_segment_distance(v3d_net_place(net, edge.from), v3d_net_place(net, edge.to),
                                           v3d_net_place(net, point), &(double){0});
    if (distance >= v3d_net_least_step(net) * 0.9 &&
        (v3d_orient2(a, b, at) != 0 || distance > net->context->options.repair.max_move))
        return false;
    V3D_PUSH(job->scratch, job->stops) = (v3d_keyed){v3d_edge_key(edge), point};
    return true;
}

static void meet_arcs(void *data, uint32_t first, uint32_t second)
{
    untangling *job = data;
    v3d_arc a = job->arcs.items[first], b = job->arcs.items[second];
    int stops = try_stop(job, a, b.from) + try_stop(job, a, b.to) + try_stop(job, b, a.from) + try_stop(job, b, a.to);
    v3d_flat ends[] = {image_of(job, a.from), image_of(job, a.to), image_of(job, b.from), image_of(job, b.to)};
    double areas[4];
    for (int i = 0; i < 4; i++)
        areas[i] = v3d_to_double(v3d_area2(ends[i < 2 ? 2 : 0], ends[i < 2 ? 3 : 1], ends[i]));
    if (stops > 0 || areas[0] * areas[1] >= 0 || areas[2] * areas[3] >= 0)
        return;
    v3d_net *net = job->net;
    v3d_vec on_a =
        v3d_vec_between(v3d_net_place(net, a.from), v3d_net_place(net, a.to), areas[0] / (areas[0] - areas[1]));
    v3d_vec on_b =
        v3d_vec_between(v3d_net_place(net, b.from), v3d_net_place(net, b.to), areas[2] / (areas[2] - areas[3]));
    uint32_t point = v3d_net_add_point(net, v3d_net_round(net, v3d_vec_between(on_a, on_b, 0.5)));
    V3D_PUSH(job->scratch, job->stops) = (v3d_keyed){v3d_edge_key(a), point};
    V3D_PUSH(job->scratch, job->stops) = (v3d_keyed){v3d_edge_key(b), point};
}

/* Splits the edges of the face where they meet in its plane, in its neighbours too. Returns whether any did. */
static bool node_face(untangling *job, uint32_t number)
{
    v3d_net *net = job->net;
    job->arcs.count = job->stops.count = 0;
    v3d_face_arcs(net, &net->faces.items[number], &job->arcs);
    double margin = v3d_net_least_step(net) + v3d_face_slab(net, &net->faces.items[number]).warp;
    v3d_box *boxes = V3D_NEW(job->scratch, v3d_box, job->arcs.count);
    for (size_t i = 0; i < job->arcs.count; i++)
        boxes[i] = v3d_net_box(net, (uint32_t[]){job->arcs.items[i].from, job->arcs.items[i].to}, 2, margin);
    v3d_boxes_each_pair(net->context, boxes, (uint32_t)job->arcs.count, meet_arcs, job);
    v3d_net_split_edges(net, &job->stops);
    return job->stops.count > 0;
}

static bool winds_round(const untangling *job, const v3d_ring *ring, v3d_flat point)
{
    int winding = 0;
    for (uint32_t i = 0; i < ring->count; i++) {
        v3d_flat a = image_of(job, v3d_ring_arc(ring, i).from), b = image_of(job, v3d_ring_arc(ring, i).to);
        if ((a.v > point.v) != (b.v > point.v) && v3d_orient2(a, b, point) == (b.v > a.v ? 1 : -1))
            winding += b.v > a.v ? 1 : -1;
    }
    return winding != 0;
}

/* Whether all of the ring lies on that side of the other, 1 or -1, or touches it in points. */
static bool lies_on_side(const untangling *job, const v3d_ring *ring, const v3d_ring *other, int side)
{
    for (uint32_t i = 0; i < ring->count; i++)
        if (v3d_rings_locate(job->net, &job->view, other, 1,
                             v3d_view_middle(job->net, &job->view, v3d_ring_arc(ring, i))) != side)
            return false;
    return true;
}

/* A hole outside the outer ring, or within another hole, bounds a face of its own. */
static const bool *find_islands(const untangling *job, const v3d_net_face *face)
{
    bool *is_island = V3D_ZEROED(job->scratch, bool, face->ring_count);
    for (uint32_t i = 1; i < face->ring_count; i++, v3d_context_poll(job->net->context))
        for (uint32_t k = 0; k < face->ring_count && !is_island[i]; k++)
            is_island[i] = k != i && lies_on_side(job, &face->rings[i], &face->rings[k], k == 0 ? -1 : 1);
    return is_island;
}

static bool is_covered(const untangling *job, const v3d_net_face *face, const bool *is_island, v3d_vec place)
{
    v3d_vec steps = v3d_vec_unscaled(place, job->net->lattice->step);
    v3d_flat point = {llround(v3d_vec_dot(steps, v3d_vec_of(&job->view.u))),
                      llround(v3d_vec_dot(steps, v3d_vec_of(&job->view.v)))};
    bool is_in = winds_round(job, face->rings, point);
    for (uint32_t i = 1; i < face->ring_count; i++) {
        if (winds_round(job, &face->rings[i], point) && is_island[i])
            return true;
        is_in = is_in && !winds_round(job, &face->rings[i], point);
    }
    return is_in;
}

/* Of the cells into which its rings cut the plane, the face keeps those in its outer ring and in no hole. */
static void keep_covered(untangling *job, uint32_t number, v3d_vec normal)
{
    v3d_net *net = job->net, cells = *net;
    v3d_net_face face = net->faces.items[number];
    v3d_keys edges = {0};
    v3d_arcs both_ways = {0}, kept = {0};
    job->arcs.count = 0;
    v3d_face_arcs(net, &face, &job->arcs);
    for (size_t i = 0; i < job->arcs.count; i++)
        V3D_PUSH(job->scratch, edges) = (v3d_keyed){v3d_edge_key(job->arcs.items[i])};
    v3d_keys_sort(&edges);
    for (size_t i = 0; i < 2 * edges.count; i++) {
        v3d_arc arc = v3d_arc_of_key(edges.items[i / 2].key);
        if (arc.from != arc.to && (i < 2 || edges.items[i / 2 - 1].key != edges.items[i / 2].key))
            V3D_PUSH(job->scratch, both_ways) = i % 2 ? v3d_arc_reversed(arc) : arc;
    }
    memset(&cells.faces, 0, sizeof cells.faces);
    v3d_net_add_regions(&cells, face, &job->view, &both_ways);
    const bool *is_island = find_islands(job, &face);
    for (size_t i = 0; i < cells.faces.count; i++) {
        const v3d_net_face *cell = &cells.faces.items[i];
        if (v3d_vec_dot(v3d_rings_normal(net, cell->rings, 1), normal) > 0 &&
            is_covered(job, &face, is_island, v3d_face_inside(net, cell)))
            v3d_face_arcs(net, cell, &kept);
    }
    v3d_arcs_cancel(net, &kept);
    net->faces.items[number].ring_count = 0;
    v3d_net_add_regions(net, face, &job->view, &kept);
}

static void untangle(v3d_net *net, uint32_t number)
{
    v3d_mark mark = v3d_arena_mark(&net->context->scratch);
    v3d_vec normal = normal_of(net, &net->faces.items[number]);
    if (v3d_vec_length(normal) == 0) /* it is a line, which any plane through it will show */
        normal = v3d_vec_make(0.267, 0.535, 0.802);
    untangling job = {net, &net->context->scratch, v3d_view_along(net, normal)};
    for (int round = 0; round < 3 && node_face(&job, number); round++)
        v3d_weld_points(&(v3d_joining){net, &(v3d_leeway){v3d_net_least_step(net) / 2, true}, .bound = INFINITY});
    keep_covered(&job, number, normal);
    v3d_arena_rewind(job.scratch, mark);
}

static v3d_ring without_repeats(v3d_arena *arena, const v3d_ring *ring)
{
    uint32_t *points = V3D_NEW(arena, uint32_t, ring->count), count = 0;
    for (uint32_t i = 0; i < ring->count; i++) {
        if (count > 1 && points[count - 2] == ring->points[i])
            count--;
        else if (count == 0 || points[count - 1] != ring->points[i])
            points[count++] = ring->points[i];
    }
    while (count > 2 &&
           (points[0] == points[count - 1] || points[1] == points[count - 1] || points[0] == points[count - 2])) {
        points += points[0] != points[count - 1] && points[1] == points[count - 1];
        count--;
    }
    return (v3d_ring){points, count};
}

void v3d_drop_repeats(v3d_net *net)
{
    for (v3d_net_face *face = net->faces.items; face != net->faces.items + net->faces.count; face++) {
        v3d_ring *rings = V3D_NEW(net->arena, v3d_ring, face->ring_count);
        uint32_t count = 0;
        for (uint32_t i = 0; i < face->ring_count && (i == 0 || count > 0); i++) {
            rings[count] = without_repeats(net->arena, &face->rings[i]);
            count += rings[count].count >= 3;
        }
        face->rings = rings;
        face->ring_count = count;
    }
    v3d_net_sweep(net);
}

/* A face that is far from flat may only look tangled in its plane, and is spanned as it is. */
static void replace_face(v3d_net *net, uint32_t number, v3d_code code)
{
    v3d_mark mark = v3d_arena_mark(&net->context->scratch);
    const v3d_net_face *face = &net->faces.items[number];
    bool is_warped = code == V3D_NON_PLANAR_POLYGON_DISTANCE_PLANE || code == V3D_NON_PLANAR_POLYGON_NORMALS_DEVIATION;
    bool is_simple = is_warped && v3d_face_triangles(net, face).count > 0;
    bool is_bent = code == V3D_NON_PLANAR_POLYGON_DISTANCE_PLANE &&
                   v3d_face_slab(net, face).warp > net->context->options.repair.max_move;
    if (!(is_simple || is_bent) || !v3d_net_flatten_face(net, number))
        untangle(net, number);
    v3d_arena_rewind(&net->context->scratch, mark);
}

void v3d_replace_invalid_faces(v3d_net *net)
{
    for (int round = 0, replaced = 1; round < 4 && replaced > 0; round++) {
        replaced = 0;
        for (uint32_t number = 0, count = (uint32_t)net->faces.count; number < count; number++) {
            v3d_net_face *face = &net->faces.items[number];
            v3d_code code = face->is_changed && face->ring_count > 0 ? net->judge(net, face) : 0;
            face->is_changed = code != 0;
            if (code)
                replace_face(net, number, code);
            replaced += code != 0;
            v3d_context_poll(net->context);
        }
        v3d_net_sweep(net);
    }
}

void v3d_drop_needless_points(v3d_net *net, uint32_t first, double tolerance)
{
    v3d_arena *scratch = &net->context->scratch;
    v3d_mark mark = v3d_arena_mark(scratch);
    v3d_links links = v3d_net_links(net);
    struct between {
        uint32_t count, ends[2];
        double moved;
    } *all = V3D_ZEROED(scratch, struct between, net->points.count);
    for (size_t i = 0; i < 2 * links.edges.count; i++) {
        v3d_arc edge = v3d_arc_of_key(links.edges.items[i / 2].key), arc = i % 2 ? v3d_arc_reversed(edge) : edge;
        all[arc.from].ends[all[arc.from].count++ % 2] = arc.to;
    }
    bool *is_dropped = V3D_ZEROED(scratch, bool, net->points.count);
    for (uint32_t point = first; point < net->points.count; point++) {
        const uint32_t *ends = all[point].ends;
        if (all[point].count != 2 || ends[0] == ends[1])
            continue;
        double moved = all[point].moved + v3d_segment_distance(v3d_net_place(net, ends[0]), v3d_net_place(net, ends[1]),
                                                               v3d_net_place(net, point), &(double){0});
        is_dropped[point] = moved <= tolerance;
        for (int i = 0; i < 2 && is_dropped[point]; i++) {
            struct between *end = &all[ends[i]];
            end->ends[end->ends[1] == point] = ends[!i];
            end->moved = fmax(end->moved, moved);
        }
    }
    v3d_net_drop_points(net, is_dropped);
    v3d_arena_rewind(scratch, mark);
    v3d_net_tidy(net);
}

void v3d_simplify_faces(v3d_net *net, bool to_triangles)
{
    v3d_mark mark = v3d_arena_mark(&net->context->scratch);
    for (size_t number = 0, count = net->faces.count; number < count; number++) {
        v3d_net_face face = net->faces.items[number];
        bool stays = face.ring_count == 1 && (!to_triangles || face.rings->count == 3);
        v3d_indices triangles = stays ? (v3d_indices){0} : v3d_face_triangles(net, &face);
        v3d_net_add_triangles(net, face, &triangles);
        net->faces.items[number].ring_count = triangles.count > 0 ? 0 : face.ring_count;
    }
    v3d_arena_rewind(&net->context->scratch, mark);
    v3d_net_sweep(net);
}
