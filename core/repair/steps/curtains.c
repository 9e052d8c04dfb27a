/* Missing walls, also where they turn corners, or leave the roof and the ground with nothing between them. */
#include "base/sets.h"
#include "repair/steps/steps.h"

typedef struct hanging {
    v3d_net *net;
    v3d_arena *scratch;
    double reach;
    v3d_arcs rims;
    v3d_keys stops;
    uint32_t *columns; /* sets of the points that lie over each other */
} hanging;

static v3d_vec plan_of(const v3d_net *net, uint32_t point)
{
    v3d_vec place = v3d_net_place(net, point);
    return v3d_vec_make(place.c[0], place.c[1], 0);
}

static double plan_distance(const v3d_net *net, uint32_t a, uint32_t b)
{
    return v3d_vec_length(v3d_vec_minus(plan_of(net, a), plan_of(net, b)));
}

static void visit_in_plan(hanging *job, void (*visit)(void *data, uint32_t a, uint32_t b))
{
    job->rims = v3d_net_rims(job->net);
    v3d_box *boxes = V3D_NEW(job->scratch, v3d_box, job->rims.count);
    for (size_t i = 0; i < job->rims.count; i++) {
        boxes[i] = v3d_net_box(job->net, (uint32_t[]){job->rims.items[i].from, job->rims.items[i].to}, 2, job->reach);
        boxes[i].low.c[2] = boxes[i].high.c[2] = 0;
    }
    v3d_boxes_each_pair(job->net->context, boxes, (uint32_t)job->rims.count, visit, job);
}

static void add_stop(hanging *job, v3d_arc edge, uint32_t under)
{
    v3d_net *net = job->net;
    double share,
        distance = v3d_segment_distance(plan_of(net, edge.from), plan_of(net, edge.to), plan_of(net, under), &share);
    if (distance > job->reach || plan_distance(net, edge.from, under) <= job->reach ||
        plan_distance(net, edge.to, under) <= job->reach)
        return;
    v3d_point point =
        v3d_net_round(net, v3d_vec_between(v3d_net_place(net, edge.from), v3d_net_place(net, edge.to), share));
    memcpy(point.c, net->points.items[under].c, 2 * sizeof *point.c);
    V3D_PUSH(job->scratch, job->stops) = (v3d_keyed){v3d_edge_key(edge), v3d_net_add_point(net, point)};
}

/* Where two edges run against each other in plan, each gets a point over the ends of the other. */
static void match_ends(void *data, uint32_t first, uint32_t second)
{
    hanging *job = data;
    v3d_arc a = job->rims.items[first], b = job->rims.items[second];
    v3d_vec along = v3d_vec_minus(plan_of(job->net, a.to), plan_of(job->net, a.from));
    v3d_vec against = v3d_vec_minus(plan_of(job->net, b.to), plan_of(job->net, b.from));
    double longer = fmax(v3d_vec_length(along), v3d_vec_length(against));
    if (v3d_vec_dot(along, against) >= 0 || v3d_vec_length(v3d_vec_cross(along, against)) > 2 * job->reach * longer)
        return;
    for (int i = 0; i < 4; i++)
        add_stop(job, i < 2 ? a : b, (uint32_t[]){b.from, b.to, a.from, a.to}[i]);
}

static void join_columns(void *data, uint32_t first, uint32_t second)
{
    hanging *job = data;
    uint32_t a = job->rims.items[first].from, b = job->rims.items[second].from;
    if (plan_distance(job->net, a, b) <= job->reach)
        v3d_sets_join(job->columns, a, b);
}

static v3d_arc in_plan(const hanging *job, uint32_t rim)
{
    return (v3d_arc){v3d_sets_find(job->columns, job->rims.items[rim].from),
                     v3d_sets_find(job->columns, job->rims.items[rim].to)};
}

/* The edges over one line of the plan are paired from below. */
static void hang_between(hanging *job, const v3d_keyed *edges, size_t count)
{
    v3d_keys heights = {0};
    for (size_t i = 0; i < count; i++) {
        v3d_arc arc = job->rims.items[edges[i].item];
        V3D_PUSH(job->scratch, heights) = (v3d_keyed){
            v3d_key_of(v3d_net_place(job->net, arc.from).c[2] + v3d_net_place(job->net, arc.to).c[2]), edges[i].item};
    }
    v3d_keys_sort(&heights);
    for (size_t i = 1; i < count; i++) {
        uint32_t lower = heights.items[i - 1].item, upper = heights.items[i].item;
        if (in_plan(job, lower).from == in_plan(job, upper).from)
            continue;
        v3d_arc a = job->rims.items[lower], b = job->rims.items[upper];
        v3d_net_add_face(job->net, (v3d_net_face){.origin = V3D_PATCH},
                         &(v3d_ring){(uint32_t[]){a.to, a.from, b.to, b.from}, 4}, 1);
        i++;
    }
}

void v3d_hang_curtains(v3d_net *net, double reach)
{
    hanging job = {net, &net->context->scratch, reach};
    v3d_mark mark = v3d_arena_mark(job.scratch);
    uint32_t first_point = (uint32_t)net->points.count;
    visit_in_plan(&job, match_ends);
    v3d_net_split_edges(net, &job.stops);
    v3d_stitch(net, reach, 2 * reach);
    job.columns = v3d_sets_new(job.scratch, net->points.count);
    visit_in_plan(&job, join_columns);
    v3d_keys lines = {0};
    for (uint32_t i = 0; i < job.rims.count; i++)
        if (in_plan(&job, i).from != in_plan(&job, i).to)
            V3D_PUSH(job.scratch, lines) = (v3d_keyed){v3d_edge_key(in_plan(&job, i)), i};
    v3d_keys_sort(&lines);
    for (size_t first = 0, end; first < lines.count; first = end) {
        end = v3d_keys_find(&lines, lines.items[first].key + 1);
        hang_between(&job, lines.items + first, end - first);
    }
    v3d_arena_rewind(job.scratch, mark);
    v3d_net_tidy(net);
    v3d_stitch(net, reach, 2 * reach);
    size_t first_patch = net->faces.count;
    while (first_patch > 0 && net->faces.items[first_patch - 1].origin == V3D_PATCH)
        first_patch--;
    v3d_net_merge_faces(net, first_patch);
    v3d_drop_needless_points(net, first_point, reach);
}
