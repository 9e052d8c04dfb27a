/*
 * From arcs in a plane to faces, as the faces of a planar graph are traced. Taking the sharpest left turn at every
 * point keeps one region on the left, so each path goes once round that. Loops that run counterclockwise are outer
 * rings, and the others are holes. Every arc is taken exactly once, so the boundary is kept even where the arcs are
 * tangled.
 */
#include "geometry/joining/net.h"

/* A coefficient is at most 2^17, once it is doubled. Three products with coordinates below 2^41 stay below 2^60. */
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
    v3d_vec u = v3d_vec_across(normal);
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

/*
 * By the parity of the edges that cross a ray along u. An end on the ray counts as below it, so no corner counts twice.
 */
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
            bool crosses_line = (a.v > point.v) != (b.v > point.v), is_ahead = (side > 0) == (b.v > a.v);
            is_inside ^= crosses_line && is_ahead;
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
        if (i > 0 && edges.items[i].key != edges.items[i - 1].key)
            open.count = 0;
        if (open.count > 0 && arcs->items[V3D_LAST(open)].from != arc->from) {
            *arc = arcs->items[V3D_LAST(open)] = (v3d_arc){0}; /* without length, they are dropped below */
            open.count--;
        } else {
            V3D_PUSH(scratch, open) = edges.items[i].item;
        }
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

/* The ways to go on from a point, clockwise from the way back, and so from the sharpest left turn to the worst. */
typedef enum sector { TO_THE_LEFT, STRAIGHT_ON, TO_THE_RIGHT, STRAIGHT_BACK, NO_WAY } sector;

static sector sector_of(v3d_flat at, v3d_flat back, v3d_flat ahead)
{
    int side = v3d_orient2(at, back, ahead);
    if (side < 0)
        return TO_THE_LEFT;
    if (side > 0)
        return TO_THE_RIGHT;
    return v3d_same_way(at, back, ahead) ? STRAIGHT_BACK : STRAIGHT_ON;
}

/* The sharpest turn to the left among the arcs that are free, and `first`, which closes the path. */
static uint32_t next_arc(const tracing *job, v3d_arc last, uint32_t first)
{
    v3d_flat at = image_of(job->net, job->view, last.to), back = image_of(job->net, job->view, last.from);
    uint32_t best = first;
    sector best_sector = NO_WAY;
    v3d_flat best_ahead = at;
    const v3d_keys *leaving = &job->leaving;
    for (size_t i = v3d_keys_find(leaving, last.to); i < leaving->count && leaving->items[i].key == last.to; i++) {
        uint32_t arc = leaving->items[i].item;
        if (job->is_taken[arc] && arc != first)
            continue;
        v3d_flat ahead = image_of(job->net, job->view, job->arcs->items[arc].to);
        sector own = sector_of(at, back, ahead);
        if (own < best_sector || (own == best_sector && v3d_orient2(at, best_ahead, ahead) > 0)) {
            best = arc;
            best_sector = own;
            best_ahead = ahead;
        }
    }
    return best;
}

static void add_loop(tracing *job, const uint32_t *points, size_t count)
{
    v3d_flat first = image_of(job->net, job->view, *points), last = first;
    V3D_ASSERT(count >= 3);
    loop added = {.ring = {v3d_arena_copy(job->scratch, points, count, sizeof *points), (uint32_t)count},
                  .low = first,
                  .high = first,
                  .next_hole = V3D_NONE};
    for (size_t i = 1; i < count; i++) {
        v3d_flat at = image_of(job->net, job->view, points[i]);
        added.area += v3d_to_double(v3d_area2(first, last, at));
        v3d_flat_enclose(&added.low, &added.high, at);
        last = at;
    }
    V3D_PUSH(job->scratch, job->loops) = added;
}

static uint32_t *position_of(tracing *job, uint32_t point)
{
    return &job->position[v3d_keys_find(&job->leaving, point)];
}

static void shorten_path(tracing *job, size_t length)
{
    while (job->path.count > length) {
        *position_of(job, V3D_LAST(job->path)) = 0;
        job->path.count--;
    }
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
    shorten_path(job, start);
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
        shorten_path(job, 0);
    }
}

static bool loop_holds(const tracing *job, const loop *outer, v3d_flat point)
{
    if (point.u < outer->low.u || point.u > outer->high.u || point.v < outer->low.v || point.v > outer->high.v)
        return false;
    return v3d_rings_locate(job->net, job->view, &outer->ring, 1, point) > 0;
}

/* A hole belongs to the smallest outer ring around it. */
static void place_hole(tracing *job, uint32_t number)
{
    loop *hole = &job->loops.items[number], *best = NULL;
    v3d_flat point = v3d_view_middle(job->net, job->view, v3d_ring_arc(&hole->ring, 0));
    for (loop *outer = job->loops.items; outer < job->loops.items + job->loops.count; outer++) {
        bool would_be_best = outer->area > -hole->area && (!best || outer->area < best->area);
        if (would_be_best && loop_holds(job, outer, point))
            best = outer;
    }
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
    tracing job = {.net = net,
                   .scratch = scratch,
                   .view = view,
                   .arcs = arcs,
                   .is_taken = V3D_ZEROED(scratch, bool, arcs->count),
                   .position = V3D_ZEROED(scratch, uint32_t, arcs->count + 1)};
    for (uint32_t i = 0; i < arcs->count; i++)
        V3D_PUSH(scratch, job.leaving) = (v3d_keyed){arcs->items[i].from, i};
    v3d_keys_sort(&job.leaving);
    trace_loops(&job);
    for (size_t i = job.loops.count; i-- > 0;) {
        if (job.loops.items[i].area < 0)
            place_hole(&job, (uint32_t)i);
        v3d_context_poll(net->context);
    }
    v3d_ring *rings = V3D_NEW(scratch, v3d_ring, job.loops.count);
    for (uint32_t outer = 0; outer < job.loops.count; outer++) {
        if (job.loops.items[outer].is_placed)
            continue;
        size_t count = 0;
        for (uint32_t at = outer; at != V3D_NONE; at = job.loops.items[at].next_hole)
            rings[count++] = job.loops.items[at].ring;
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
