#include "geometry/joining/net.h"

#include "geometry/faces/polygon.h"

v3d_point v3d_net_round(const v3d_net *net, v3d_vec place)
{
    v3d_vec steps = v3d_vec_unscaled(place, net->lattice->step);
    return (v3d_point){{llround(steps.c[0]), llround(steps.c[1]), llround(steps.c[2])}};
}

uint32_t v3d_net_add_point(v3d_net *net, v3d_point point)
{
    V3D_PUSH(net->arena, net->points) = point;
    return (uint32_t)net->points.count - 1;
}

static v3d_ring *copy_rings(v3d_arena *arena, const v3d_ring *rings, size_t count)
{
    v3d_ring *copies = V3D_NEW(arena, v3d_ring, count);
    for (size_t i = 0; i < count; i++)
        copies[i] =
            (v3d_ring){v3d_arena_copy(arena, rings[i].points, rings[i].count, sizeof(uint32_t)), rings[i].count};
    return copies;
}

void v3d_net_add_face(v3d_net *net, v3d_net_face like, const v3d_ring *rings, size_t count)
{
    v3d_net_face added = {.rings = copy_rings(net->arena, rings, count),
                          .ring_count = (uint32_t)count,
                          .owner = like.owner,
                          .origin = like.origin,
                          .is_changed = true};
    V3D_PUSH(net->arena, net->faces) = added;
}

void v3d_net_turn_face(v3d_net *net, v3d_net_face *face)
{
    v3d_ring *rings = V3D_NEW(net->arena, v3d_ring, face->ring_count);
    for (uint32_t i = 0; i < face->ring_count; i++) {
        uint32_t count = face->rings[i].count, *points = V3D_NEW(net->arena, uint32_t, count);
        for (uint32_t corner = 0; corner < count; corner++)
            points[corner] = face->rings[i].points[(count - corner) % count];
        rings[i] = (v3d_ring){points, count};
    }
    face->rings = rings;
}

void v3d_net_sweep(v3d_net *net)
{
    v3d_arena *scratch = &net->context->scratch;
    v3d_mark mark = v3d_arena_mark(scratch);
    v3d_keys order = {0};
    V3D_RESERVE(scratch, order, net->faces.count);
    for (uint32_t face = 0; face < net->faces.count; face++)
        if (net->faces.items[face].ring_count > 0)
            V3D_PUSH(scratch, order) = (v3d_keyed){net->faces.items[face].origin, face};
    v3d_keys_sort(&order);
    const v3d_net_face *before = v3d_arena_copy(scratch, net->faces.items, net->faces.count, sizeof *before);
    for (size_t i = 0; i < order.count; i++)
        net->faces.items[i] = before[order.items[i].item];
    net->faces.count = order.count;
    v3d_arena_rewind(scratch, mark);
}

v3d_net v3d_net_copy(const v3d_net *net)
{
    v3d_net copy = *net;
    copy.points.items = v3d_arena_copy(net->arena, net->points.items, net->points.count, sizeof(v3d_point));
    copy.faces.items = v3d_arena_copy(net->arena, net->faces.items, net->faces.count, sizeof(v3d_net_face));
    copy.points.capacity = copy.points.count;
    copy.faces.capacity = copy.faces.count;
    return copy;
}

/* `images` is V3D_NONE for each point that the net does not have yet. */
static void take_face(v3d_net *net, const v3d_net *from, v3d_net_face face, uint32_t *images)
{
    v3d_ring *rings = V3D_NEW(net->arena, v3d_ring, face.ring_count);
    for (uint32_t ring = 0; ring < face.ring_count; ring++) {
        uint32_t *points = V3D_NEW(net->arena, uint32_t, face.rings[ring].count);
        rings[ring] = (v3d_ring){points, face.rings[ring].count};
        for (uint32_t i = 0; i < rings[ring].count; i++) {
            uint32_t point = face.rings[ring].points[i];
            V3D_ASSERT(point < from->points.count);
            if (images[point] == V3D_NONE)
                images[point] = v3d_net_add_point(net, from->points.items[point]);
            points[i] = images[point];
        }
    }
    face.rings = rings;
    V3D_PUSH(net->arena, net->faces) = face;
}

/* Those of the owner `wanted`, or all for V3D_NONE. */
static void take_faces(v3d_net *net, const v3d_net *from, uint32_t wanted, uint32_t owner)
{
    v3d_arena *scratch = &net->context->scratch;
    v3d_mark mark = v3d_arena_mark(scratch);
    uint32_t *images = V3D_NEW(scratch, uint32_t, from->points.count);
    memset(images, 0xFF, from->points.count * sizeof *images);
    for (size_t i = 0; i < from->faces.count; i++) {
        if (wanted != V3D_NONE && from->faces.items[i].owner != wanted)
            continue;
        take_face(net, from, from->faces.items[i], images);
        V3D_LAST(net->faces).owner = owner;
    }
    v3d_arena_rewind(scratch, mark);
}

void v3d_net_append(v3d_net *net, const v3d_net *other, uint32_t owner)
{
    take_faces(net, other, V3D_NONE, owner);
}

v3d_net v3d_net_extract(const v3d_net *net, uint32_t owner)
{
    v3d_net own = {.context = net->context, .arena = net->arena, .lattice = net->lattice, .judge = net->judge};
    take_faces(&own, net, owner, 0);
    return own;
}

void v3d_face_arcs(const v3d_net *net, const v3d_net_face *face, v3d_arcs *arcs)
{
    for (const v3d_ring *ring = face->rings; ring < face->rings + face->ring_count; ring++)
        for (uint32_t i = 0; i < ring->count; i++)
            V3D_PUSH(&net->context->scratch, *arcs) = v3d_ring_arc(ring, i);
}

v3d_vec v3d_rings_normal(const v3d_net *net, const v3d_ring *rings, size_t count)
{
    v3d_vec sum = {{0}};
    for (const v3d_ring *ring = rings; ring < rings + count; ring++) {
        v3d_normal normal = v3d_ring_normal(net->points.items, ring->points, ring->count);
        sum = v3d_vec_plus(sum, v3d_metric_normal(&normal, net->lattice->step));
    }
    return sum;
}

static v3d_vec mean_corner(const v3d_net *net, const v3d_net_face *face)
{
    v3d_vec mean = {{0}};
    double count = 0;
    for (const v3d_ring *ring = face->rings; ring < face->rings + face->ring_count; ring++) {
        for (uint32_t i = 0; i < ring->count; i++) {
            count++;
            mean = v3d_vec_between(mean, v3d_net_place(net, ring->points[i]), 1 / count);
        }
    }
    return mean;
}

v3d_slab v3d_face_slab(const v3d_net *net, const v3d_net_face *face)
{
    v3d_vec normal = v3d_rings_normal(net, face->rings, face->ring_count);
    v3d_slab slab = {.centre = mean_corner(net, face), .area = v3d_vec_length(normal) / 2};
    slab.normal = slab.area > 0 ? v3d_vec_unit(normal) : v3d_vec_make(0, 0, 1);
    for (const v3d_ring *ring = face->rings; ring < face->rings + face->ring_count; ring++)
        for (uint32_t i = 0; i < ring->count; i++)
            slab.warp = fmax(slab.warp, fabs(v3d_slab_height(&slab, v3d_net_place(net, ring->points[i]))));
    return slab;
}

v3d_box v3d_net_box(const v3d_net *net, const uint32_t *points, size_t count, double margin)
{
    v3d_box box = v3d_box_at(&net->points.items[*points]);
    for (size_t i = 1; i < count; i++)
        v3d_box_add(&box, &net->points.items[points[i]]);
    v3d_point steps;
    for (int i = 0; i < 3; i++)
        steps.c[i] = (int64_t)fmin(ceil(margin / net->lattice->step.c[i]), V3D_WIDEST_MARGIN);
    return v3d_box_widened(box, &steps);
}

v3d_box v3d_face_box(const v3d_net *net, const v3d_net_face *face, double margin)
{
    return v3d_net_box(net, face->rings->points, face->rings->count, margin);
}

/* Appends the points that take the place of the arc's start. */
typedef void arc_rewriter(v3d_arena *arena, v3d_arc arc, const void *data, v3d_indices *to);

static bool is_same_ring(const v3d_ring *ring, const v3d_indices *points)
{
    if (points->count != ring->count)
        return false;
    return points->count == 0 || memcmp(points->items, ring->points, points->count * sizeof(uint32_t)) == 0;
}

/* Has `rewrite` list the points of each ring anew. A face changes only if one of them differs. */
static void rewrite_rings(v3d_net *net, arc_rewriter *rewrite, const void *data)
{
    v3d_arena *scratch = &net->context->scratch;
    v3d_indices points = {0};
    for (v3d_net_face *face = net->faces.items; face < net->faces.items + net->faces.count; face++) {
        v3d_ring *copies = NULL; /* other nets may share the face's rings */
        for (uint32_t i = 0; i < face->ring_count; i++) {
            const v3d_ring *ring = &face->rings[i];
            points.count = 0;
            for (uint32_t corner = 0; corner < ring->count; corner++)
                rewrite(scratch, v3d_ring_arc(ring, corner), data, &points);
            if (is_same_ring(ring, &points))
                continue;
            if (!copies)
                copies = v3d_arena_copy(net->arena, face->rings, face->ring_count, sizeof *copies);
            copies[i].points = v3d_arena_copy(net->arena, points.items, points.count, sizeof(uint32_t));
            copies[i].count = (uint32_t)points.count;
        }
        if (copies) {
            face->rings = copies;
            face->is_changed = true;
        }
    }
}

/* The stops of each edge are listed from its lower point to its higher. */
static void split_arc(v3d_arena *arena, v3d_arc arc, const void *data, v3d_indices *to)
{
    const v3d_keys *chains = data;
    size_t first = v3d_keys_find(chains, v3d_edge_key(arc)), end = first;
    while (end < chains->count && chains->items[end].key == v3d_edge_key(arc))
        end++;
    V3D_PUSH(arena, *to) = arc.from;
    for (size_t i = 0; i < end - first; i++) {
        size_t stop = arc.from < arc.to ? first + i : end - 1 - i;
        V3D_PUSH(arena, *to) = chains->items[stop].item;
    }
}

void v3d_net_split_edges(v3d_net *net, v3d_keys *stops)
{
    v3d_arena *scratch = &net->context->scratch;
    v3d_keys chains = {0}, along = {0};
    v3d_keys_sort(stops);
    for (size_t at = 0; at < stops->count; at++) {
        const v3d_keyed *stop = &stops->items[at];
        v3d_arc edge = v3d_arc_of_key(stop->key);
        double share;
        v3d_segment_distance(v3d_net_place(net, edge.from), v3d_net_place(net, edge.to), v3d_net_place(net, stop->item),
                             &share);
        if (along.count == 0 || V3D_LAST(along).item != stop->item)
            V3D_PUSH(scratch, along) = (v3d_keyed){v3d_key_of(share), stop->item};
        if (at + 1 < stops->count && stop[1].key == stop->key)
            continue; /* the edge has more stops */
        v3d_keys_sort(&along);
        for (size_t i = 0; i < along.count; i++)
            V3D_PUSH(scratch, chains) = (v3d_keyed){stop->key, along.items[i].item};
        along.count = 0;
    }
    if (chains.count > 0)
        rewrite_rings(net, split_arc, &chains);
}

static void keep_arc(v3d_arena *arena, v3d_arc arc, const void *data, v3d_indices *to)
{
    if (!((const bool *)data)[arc.from])
        V3D_PUSH(arena, *to) = arc.from;
}

void v3d_net_drop_points(v3d_net *net, const bool *is_dropped)
{
    rewrite_rings(net, keep_arc, is_dropped);
}

static void map_arc(v3d_arena *arena, v3d_arc arc, const void *data, v3d_indices *to)
{
    const uint32_t *images = data;
    V3D_PUSH(arena, *to) = images[arc.from];
}

void v3d_net_map_points(v3d_net *net, const uint32_t *images)
{
    rewrite_rings(net, map_arc, images);
}
