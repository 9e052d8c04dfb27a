/*
 * Corners that are near become one point, and edges are split where points lie near them or where they cross.
 *
 * Pairs of points are welded in order, the nearest first, and each is measured anew between the points that its two
 * have become. So a chain of near points does not collapse into one. Every change adds what it moves to the slack of
 * the point that it leaves, and is refused if that would pass the bound. By the triangle inequality, the surface then
 * stays within the bound of where it was.
 */
#include "base/sets.h"
#include "geometry/joining/joining.h"

typedef struct welding {
    v3d_joining *job;
    v3d_indices points; /* those in use */
    v3d_arcs pairs;
    v3d_keys order; /* of the pairs, the nearest first */
} welding;

/*
 * The key is the distance, with its last bits replaced by a point's number, so that ties do not depend on the index. A
 * double keeps 36 bits, or about 11 digits, without those.
 */
static void note_pair(void *data, uint32_t a, uint32_t b)
{
    const uint64_t last_bits = 0xFFFF;
    welding *work = data;
    v3d_arena *scratch = &work->job->net->context->scratch;
    v3d_arc pair = {work->points.items[a], work->points.items[b]};
    uint64_t distance = v3d_key_of(v3d_net_distance(work->job->net, pair.from, pair.to));
    V3D_PUSH(scratch, work->pairs) = pair;
    V3D_PUSH(scratch, work->order) =
        (v3d_keyed){(distance & ~last_bits) | (pair.from & last_bits), (uint32_t)work->pairs.count - 1};
}

/* The earlier point stays. Points within the snap tolerance are one to every check, so they are always welded. */
static bool weld(v3d_joining *job, uint32_t *sets, v3d_arc pair)
{
    uint32_t a = v3d_sets_find(sets, pair.from), b = v3d_sets_find(sets, pair.to);
    uint32_t kept = V3D_MIN(a, b), gone = V3D_MAX(a, b);
    double distance = v3d_net_distance(job->net, a, b), slack = job->slack.items[gone] + distance;
    if (a == b || slack > job->bound)
        return false;
    bool must = distance < job->net->context->options.checks.snap_tol / V3D_TIE;
    if (!must && !v3d_joining_reaches(job, (uint32_t[]){a, b}, 2, distance))
        return false;
    job->slack.items[kept] = fmax(job->slack.items[kept], slack);
    v3d_owners_pass_on(&job->net->context->scratch, &job->owners, gone, kept);
    return v3d_sets_join(sets, a, b);
}

bool v3d_weld_points(v3d_joining *job)
{
    v3d_net *net = job->net;
    v3d_arena *scratch = &net->context->scratch;
    v3d_mark mark = v3d_arena_mark(scratch);
    v3d_joining_look(job);
    welding work = {.job = job};
    v3d_box *boxes = V3D_NEW(scratch, v3d_box, net->points.count);
    for (uint32_t point = 0; point < job->owners.first.count; point++) {
        if (job->owners.first.items[point] == V3D_NONE)
            continue;
        boxes[work.points.count] = v3d_net_box(net, &point, 1, job->widest / 2);
        V3D_PUSH(scratch, work.points) = point;
    }
    v3d_boxes_each_pair(net->context, boxes, (uint32_t)work.points.count, note_pair, &work);

    v3d_keys_sort(&work.order);
    uint32_t *sets = v3d_sets_new(scratch, net->points.count);
    bool has_welded = false;
    for (size_t i = 0; i < work.order.count; i++)
        has_welded |= weld(job, sets, work.pairs.items[work.order.items[i].item]);
    for (uint32_t point = 0; point < net->points.count; point++) {
        V3D_ASSERT(sets[point] <= point); /* so its parent already names the set */
        sets[point] = sets[sets[point]];
    }
    if (has_welded)
        v3d_net_map_points(net, sets);
    v3d_arena_rewind(scratch, mark);
    return has_welded;
}

/* ---- Edges ---- */

typedef struct noding {
    v3d_joining *job;
    v3d_arena *scratch;
    v3d_arcs edges;
    v3d_keys stops;     /* points, by the key of the edge that is to pass them */
    v3d_arcs crossings; /* two edges each, by their numbers */
    bool moves;
} noding;

static double ends_slack(const v3d_joining *job, v3d_arc edge)
{
    return fmax(job->slack.items[edge.from], job->slack.items[edge.to]);
}

/* Both parts must be shorter than the edge, so that rounds of this come to an end. */
static bool try_stop(noding *work, v3d_arc edge, uint32_t point)
{
    const v3d_joining *job = work->job;
    const v3d_net *net = job->net;
    if (point == edge.from || point == edge.to)
        return false;
    double share;
    double distance = v3d_segment_distance(v3d_net_place(net, edge.from), v3d_net_place(net, edge.to),
                                           v3d_net_place(net, point), &share);
    bool is_beyond_any_reach = distance > job->widest * V3D_TIE + V3D_OWN_REACH;
    if (is_beyond_any_reach || ends_slack(job, edge) + distance > job->bound)
        return false;
    double longer_part = fmax(v3d_net_distance(net, edge.from, point), v3d_net_distance(net, edge.to, point));
    if (longer_part >= v3d_net_distance(net, edge.from, edge.to))
        return false;
    if (!v3d_joining_reaches(job, (uint32_t[]){point, edge.from, edge.to}, 3, distance))
        return false;
    V3D_PUSH(work->scratch, work->stops) = (v3d_keyed){v3d_edge_key(edge), point};
    work->moves |= distance >= V3D_OWN_REACH;
    return true;
}

/* The distance between two edges where they cross, away from their ends; else infinity. */
static double crossing_gap(const v3d_net *net, v3d_arc a, v3d_arc b, v3d_vec *at)
{
    v3d_vec start = v3d_net_place(net, a.from), first = v3d_vec_minus(v3d_net_place(net, a.to), start);
    v3d_vec other = v3d_net_place(net, b.from), second = v3d_vec_minus(v3d_net_place(net, b.to), other);
    v3d_vec across = v3d_vec_cross(first, second), offset = v3d_vec_minus(other, start);
    double own_share = v3d_vec_dot(v3d_vec_cross(offset, second), across) / v3d_vec_dot(across, across);
    double other_share = v3d_vec_dot(v3d_vec_cross(offset, first), across) / v3d_vec_dot(across, across);
    if (!(own_share > 0 && own_share < 1 && other_share > 0 && other_share < 1))
        return INFINITY;
    v3d_vec on_a = v3d_vec_plus(start, v3d_vec_times(first, own_share)),
            on_b = v3d_vec_plus(other, v3d_vec_times(second, other_share));
    *at = v3d_vec_between(on_a, on_b, 0.5);
    return v3d_vec_length(v3d_vec_minus(on_a, on_b));
}

static void meet_edges(void *data, uint32_t first, uint32_t second)
{
    noding *work = data;
    v3d_arc a = work->edges.items[first], b = work->edges.items[second];
    int stops =
        try_stop(work, a, b.from) + try_stop(work, a, b.to) + try_stop(work, b, a.from) + try_stop(work, b, a.to);
    if (stops > 0 || v3d_arcs_share_end(a, b))
        return;
    v3d_vec at;
    double gap = crossing_gap(work->job->net, a, b, &at);
    if (v3d_joining_reaches(work->job, (uint32_t[]){a.from, a.to, b.from, b.to}, 4, gap))
        V3D_PUSH(work->scratch, work->crossings) = (v3d_arc){first, second};
}

static void add_crossing(noding *work, v3d_arc a, v3d_arc b)
{
    v3d_joining *job = work->job;
    v3d_vec at = {{0}};
    double to_middle = crossing_gap(job->net, a, b, &at) / 2;
    double rounding = v3d_vec_length(job->net->lattice->step) / 2;
    double slack = to_middle + rounding + fmax(ends_slack(job, a), ends_slack(job, b));
    if (slack > job->bound)
        return;
    uint32_t point = v3d_net_add_point(job->net, v3d_net_round(job->net, at));
    V3D_PUSH(job->net->arena, job->slack) = slack;
    V3D_ASSERT(job->slack.count == job->net->points.count);
    V3D_PUSH(work->scratch, work->stops) = (v3d_keyed){v3d_edge_key(a), point};
    V3D_PUSH(work->scratch, work->stops) = (v3d_keyed){v3d_edge_key(b), point};
    work->moves = true;
}

static void add_slack(const noding *work)
{
    v3d_joining *job = work->job;
    const double *before = v3d_arena_copy(work->scratch, job->slack.items, job->slack.count, sizeof *before);
    for (size_t i = 0; i < work->stops.count; i++) {
        uint32_t point = work->stops.items[i].item;
        v3d_arc edge = v3d_arc_of_key(work->stops.items[i].key);
        double distance = v3d_segment_distance(v3d_net_place(job->net, edge.from), v3d_net_place(job->net, edge.to),
                                               v3d_net_place(job->net, point), &(double){0});
        job->slack.items[point] = fmax(job->slack.items[point], fmax(before[edge.from], before[edge.to]) + distance);
    }
}

/* Each once, from its lower point to its higher. */
static v3d_arcs edges_of(const v3d_net *net)
{
    v3d_arena *scratch = &net->context->scratch;
    v3d_arcs arcs = {0};
    for (size_t face = 0; face < net->faces.count; face++)
        v3d_face_arcs(net, &net->faces.items[face], &arcs);
    v3d_mark mark = v3d_arena_mark(scratch);
    v3d_table table = v3d_table_new(scratch, arcs.count);
    uint32_t count = 0;
    for (size_t i = 0; i < arcs.count; i++) {
        uint64_t key = v3d_edge_key(arcs.items[i]);
        size_t slot = v3d_table_first(&table, key);
        while (table.slots[slot] != V3D_NONE && v3d_arc_key(arcs.items[table.slots[slot]]) != key)
            slot = v3d_table_next(&table, slot);
        if (table.slots[slot] == V3D_NONE) {
            table.slots[slot] = count;
            arcs.items[count++] = v3d_arc_of_key(key);
        }
    }
    arcs.count = count;
    v3d_arena_rewind(scratch, mark);
    return arcs;
}

bool v3d_node_edges(v3d_joining *job)
{
    v3d_net *net = job->net;
    v3d_arena *scratch = &net->context->scratch;
    v3d_mark mark = v3d_arena_mark(scratch);
    v3d_joining_look(job);
    noding work = {.job = job, .scratch = scratch, .edges = edges_of(net)};
    v3d_box *boxes = V3D_NEW(scratch, v3d_box, work.edges.count);
    for (size_t i = 0; i < work.edges.count; i++)
        boxes[i] = v3d_net_box(net, (uint32_t[]){work.edges.items[i].from, work.edges.items[i].to}, 2, job->widest / 2);
    v3d_boxes_each_pair(net->context, boxes, (uint32_t)work.edges.count, meet_edges, &work);
    for (const v3d_arc *pair = work.crossings.items; pair < work.crossings.items + work.crossings.count; pair++)
        add_crossing(&work, work.edges.items[pair->from], work.edges.items[pair->to]);
    add_slack(&work);
    v3d_net_split_edges(net, &work.stops);
    v3d_arena_rewind(scratch, mark);
    return work.moves;
}
