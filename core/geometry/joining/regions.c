/* From arcs in a plane to faces. */
#include "geometry/joining/net.h"

enum { VIEW_BITS = 16 };

static v3d_point whole_direction(v3d_vec direction, v3d_vec step)
{
    double longest = fmax(step.c[0], fmax(step.c[1], step.c[2]));
    v3d_point whole;
    for (int i = 0; i < 3; i++) /* even, so that the middle of an edge has a whole image */
        whole.c[i] = 2 * llround(ldexp(direction.c[i] * step.c[i] / longest, VIEW_BITS));
    return whole;
}

v3d_view v3d_view_along(const v3d_net *net, v3d_vec normal)
{
    normal = v3d_vec_length(normal) > 0 ? v3d_vec_unit(normal) : v3d_vec_make(0, 0, 1);
    v3d_vec u =
        v3d_vec_unit(v3d_vec_cross(fabs(normal.c[2]) < 0.7 ? v3d_vec_make(0, 0, 1) : v3d_vec_make(0, 1, 0), normal));
    return (v3d_view){whole_direction(u, net->lattice->step),
                      whole_direction(v3d_vec_cross(normal, u), net->lattice->step)};
}

v3d_flat v3d_view_point(const v3d_view *view, const v3d_point *point)
{
    const int64_t *c = point->c;
    return (v3d_flat){view->u.c[0] * c[0] + view->u.c[1] * c[1] + view->u.c[2] * c[2],
                      view->v.c[0] * c[0] + view->v.c[1] * c[1] + view->v.c[2] * c[2]};
}

static v3d_flat image_of(const v3d_net *net, const v3d_view *view, uint32_t point)
{
    return v3d_view_point(view, &net->points.items[point]);
}

v3d_flat v3d_view_middle(const v3d_net *net, const v3d_view *view, v3d_arc arc)
{
    v3d_flat a = image_of(net, view, arc.from), b = image_of(net, view, arc.to);
    return (v3d_flat){a.u / 2 + b.u / 2, a.v / 2 + b.v / 2};
}

int v3d_rings_locate(const v3d_net *net, const v3d_view *view, const v3d_ring *rings, size_t count, v3d_flat point)
{
    bool is_inside = false;
    for (const v3d_ring *ring = rings; ring < rings + count; ring++) {
        for (uint32_t i = 0; i < ring->count; i++) {
            v3d_arc arc = v3d_ring_arc(ring, i);
            v3d_flat a = image_of(net, view, arc.from), b = image_of(net, view, arc.to);
            int side = v3d_orient2(a, b, point);
            if (side == 0 && !v3d_same_way(point, a, b))
                return 0;
            is_inside ^= (a.v > point.v) != (b.v > point.v) && (side > 0) == (b.v > a.v);
        }
    }
    return is_inside ? 1 : -1;
}

void v3d_arcs_cancel(const v3d_net *net, v3d_arcs *arcs)
{
    v3d_arena *scratch = &net->context->scratch;
    v3d_mark mark = v3d_arena_mark(scratch);
    v3d_keys edges = {0};
    for (uint32_t i = 0; i < arcs->count; i++)
        V3D_PUSH(scratch, edges) = (v3d_keyed){v3d_edge_key(arcs->items[i]), i};
    v3d_keys_sort(&edges);
    v3d_indices open = {0}; /* the uses of the edge in hand that all run one way */
    for (size_t i = 0; i < edges.count; i++) {
        v3d_arc *arc = &arcs->items[edges.items[i].item];
        open.count = i > 0 && edges.items[i].key == edges.items[i - 1].key ? open.count : 0;
        if (open.count > 0 && arcs->items[V3D_LAST(open)].from != arc->from)
            *arc = arcs->items[open.items[--open.count]] = (v3d_arc){0};
        else
            V3D_PUSH(scratch, open) = edges.items[i].item;
    }
    size_t kept = 0;
    for (size_t i = 0; i < arcs->count; i++)
        if (arcs->items[i].from != arcs->items[i].to)
            arcs->items[kept++] = arcs->items[i];
    arcs->count = kept;
    v3d_arena_rewind(scratch, mark);
}

typedef struct loop {
    v3d_ring ring;
    double area;
    v3d_flat low, high;
    uint32_t next_hole; /* the holes of an outer ring form a list */
    bool is_placed;     /* in such a list */
} loop;

typedef struct tracing {
    v3d_net *net;
    v3d_arena *scratch;
    const v3d_view *view;
    const v3d_arcs *arcs;
    v3d_keys leaving;   /* the arcs, by the point that they start at */
    bool *is_taken;     /* for each arc */
    uint32_t *position; /* for each point, at its first place in `leaving`: where the path in hand has it, plus 1 */
    v3d_indices path;
    V3D_LIST(loop) loops;
} tracing;

/* Clockwise from the way back: 0 within the first half turn, 1 straight on, 2 beyond that, and 3 straight back. */
static int sector_of(v3d_flat at, v3d_flat back, v3d_flat ahead)
{
    int side = v3d_orient2(at, back, ahead);
    return side < 0 ? 0 : side > 0 ? 2 : v3d_same_way(at, back, ahead) ? 3 : 1;
}

/* The sharpest turn to the left among the arcs that are free, and `first`, which closes the path. */
static uint32_t next_arc(const tracing *job, v3d_arc last, uint32_t first)
{
    v3d_flat at = image_of(job->net, job->view, last.to), back = image_of(job->net, job->view, last.from), leading = at;
    uint32_t best = first;
    int least = 4;
    for (size_t i = v3d_keys_find(&job->leaving, last.to);
         i < job->leaving.count && job->leaving.items[i].key == last.to; i++) {
        uint32_t arc = job->leaving.items[i].item;
        v3d_flat ahead = image_of(job->net, job->view, job->arcs->items[arc].to);
        int sector = sector_of(at, back, ahead);
        if ((job->is_taken[arc] && arc != first) || sector > least ||
            (sector == least && v3d_orient2(at, leading, ahead) <= 0))
            continue;
        best = arc;
        least = sector;
        leading = ahead;
    }
    return best;
}

static void add_loop(tracing *job, const uint32_t *points, size_t count)
{
    v3d_flat first = image_of(job->net, job->view, *points), last = first;
    loop added = {
        {v3d_arena_copy(job->scratch, points, count, sizeof *points), (uint32_t)count}, 0, first, first, V3D_NONE};
    for (size_t i = 1; i < count; i++) {
        v3d_flat at = image_of(job->net, job->view, points[i]);
        added.area += v3d_to_double(v3d_area2(first, last, at));
        added.low = (v3d_flat){at.u < added.low.u ? at.u : added.low.u, at.v < added.low.v ? at.v : added.low.v};
        added.high = (v3d_flat){at.u > added.high.u ? at.u : added.high.u, at.v > added.high.v ? at.v : added.high.v};
        last = at;
    }
    V3D_PUSH(job->scratch, job->loops) = added;
}

static uint32_t *position_of(tracing *job, uint32_t point)
{
    return &job->position[v3d_keys_find(&job->leaving, point)];
}

/* A path may pass a point twice, and a ring may not. What closes with two arcs was a loose end. */
static void extend_path(tracing *job, uint32_t point)
{
    uint32_t start = *position_of(job, point);
    if (start == 0) {
        V3D_PUSH(job->scratch, job->path) = point;
        *position_of(job, point) = (uint32_t)job->path.count;
        return;
    }
    if (job->path.count - start >= 2)
        add_loop(job, job->path.items + start - 1, job->path.count - start + 1);
    while (job->path.count > start)
        *position_of(job, job->path.items[--job->path.count]) = 0;
}

static void trace_loops(tracing *job)
{
    for (uint32_t first = 0; first < job->arcs->count; first++) {
        if (job->is_taken[first])
            continue;
        extend_path(job, job->arcs->items[first].from);
        for (uint32_t at = first; !job->is_taken[at]; at = next_arc(job, job->arcs->items[at], first)) {
            job->is_taken[at] = true;
            extend_path(job, job->arcs->items[at].to);
        }
        while (job->path.count > 0)
            *position_of(job, job->path.items[--job->path.count]) = 0;
    }
}

/* A hole belongs to the smallest outer ring around it. */
static void place_hole(tracing *job, uint32_t number)
{
    loop *hole = &job->loops.items[number], *best = NULL;
    v3d_flat point = v3d_view_middle(job->net, job->view, v3d_ring_arc(&hole->ring, 0));
    for (loop *outer = job->loops.items; outer < job->loops.items + job->loops.count; outer++)
        if (outer->area > -hole->area && (!best || outer->area < best->area) && outer->low.u <= point.u &&
            point.u <= outer->high.u && outer->low.v <= point.v && point.v <= outer->high.v &&
            v3d_rings_locate(job->net, job->view, &outer->ring, 1, point) > 0)
            best = outer;
    if (!best)
        return;
    hole->is_placed = true;
    hole->next_hole = best->next_hole;
    best->next_hole = number;
}

void v3d_net_add_regions(v3d_net *net, v3d_net_face like, const v3d_view *view, const v3d_arcs *arcs)
{
    v3d_arena *scratch = &net->context->scratch;
    v3d_mark mark = v3d_arena_mark(scratch);
    tracing job = {net,
                   scratch,
                   view,
                   arcs,
                   .is_taken = V3D_ZEROED(scratch, bool, arcs->count),
                   .position = V3D_ZEROED(scratch, uint32_t, arcs->count + 1)};
    for (uint32_t i = 0; i < arcs->count; i++)
        V3D_PUSH(scratch, job.leaving) = (v3d_keyed){arcs->items[i].from, i};
    v3d_keys_sort(&job.leaving);
    trace_loops(&job);
    for (size_t i = job.loops.count; i-- > 0; v3d_context_poll(net->context))
        if (job.loops.items[i].area < 0)
            place_hole(&job, (uint32_t)i);
    v3d_ring *rings = V3D_NEW(scratch, v3d_ring, job.loops.count);
    for (uint32_t outer = 0; outer < job.loops.count; outer++) {
        size_t count = 0;
        for (uint32_t at = outer; at != V3D_NONE && !job.loops.items[outer].is_placed;
             at = job.loops.items[at].next_hole)
            rings[count++] = job.loops.items[at].ring;
        if (count > 0)
            v3d_net_add_face(net, like, rings, count);
    }
    v3d_arena_rewind(scratch, mark);
}

void v3d_net_tidy(v3d_net *net)
{
    v3d_arena *scratch = &net->context->scratch;
    v3d_mark mark = v3d_arena_mark(scratch);
    uint32_t *last_face = V3D_ZEROED(scratch, uint32_t, net->points.count);
    v3d_arcs arcs = {0};
    for (uint32_t number = 0, count = (uint32_t)net->faces.count; number < count; number++) {
        v3d_net_face face = net->faces.items[number];
        if (!face.is_changed)
            continue;
        arcs.count = 0;
        v3d_face_arcs(net, &face, &arcs);
        bool repeats = false;
        for (uint32_t i = 0; i < face.ring_count; i++)
            repeats |= face.rings[i].count < 3;
        for (const v3d_arc *arc = arcs.items; arc < arcs.items + arcs.count; arc++) {
            repeats |= last_face[arc->from] == number + 1;
            last_face[arc->from] = number + 1;
        }
        if (!repeats)
            continue;
        v3d_view view = v3d_view_along(net, v3d_rings_normal(net, face.rings, face.ring_count));
        v3d_arcs_cancel(net, &arcs);
        net->faces.items[number].ring_count = 0;
        v3d_net_add_regions(net, face, &view, &arcs);
    }
    v3d_arena_rewind(scratch, mark);
    v3d_net_sweep(net);
}
