/*
 * The faces at a crowded edge are paired, and then form fans round each point. Each fan gets a point of its own, which
 * moves a step into the fan if another fan of the same shell is there.
 */
#include "base/sets.h"
#include "repair/steps/steps.h"

typedef struct opening {
    v3d_net *net;
    v3d_arena *scratch;
    v3d_parting how;
    v3d_links links;
    const v3d_slab *slabs;
    uint32_t *fans, *shells; /* sets of corners, and of faces */
    size_t shell_count;
    v3d_arcs pairs; /* of uses, at crowded edges */
} opening;

static v3d_vec direction_of(const v3d_net *net, v3d_arc arc)
{
    return v3d_vec_unit(v3d_vec_minus(v3d_net_place(net, arc.to), v3d_net_place(net, arc.from)));
}

static v3d_vec into_face(const opening *job, const v3d_use *use)
{
    return v3d_vec_cross(job->slabs[use->face].normal, direction_of(job->net, use->arc));
}

/* How far, clockwise from the way back, the second use leaves the point at which the first arrives. */
static double turn_between(const opening *job, const v3d_use *in, const v3d_use *out)
{
    v3d_vec back = direction_of(job->net, v3d_arc_reversed(in->arc)), ahead = direction_of(job->net, out->arc);
    double angle =
        atan2(v3d_vec_dot(v3d_vec_cross(ahead, back), job->slabs[in->face].normal), v3d_vec_dot(ahead, back));
    return angle > 0 ? angle : angle + 2 * V3D_PI;
}

/* Where two rings of a face touch, its corners lie between the rings, and not within each. */
static void find_wedges(opening *job)
{
    v3d_use *uses = job->links.uses.items;
    v3d_keys leaving = {0};
    for (uint32_t i = 0; i < job->links.uses.count; i++)
        if (job->net->faces.items[uses[i].face].ring_count > 1)
            V3D_PUSH(job->scratch, leaving) = (v3d_keyed){v3d_arc_key((v3d_arc){uses[i].face, uses[i].arc.from}), i};
    v3d_keys_sort(&leaving);
    for (size_t i = 0; i < leaving.count; i++) {
        v3d_use *in = &uses[leaving.items[i].item];
        uint64_t key = v3d_arc_key((v3d_arc){in->face, in->arc.to});
        double least = INFINITY;
        for (size_t k = v3d_keys_find(&leaving, key); k < leaving.count && leaving.items[k].key == key; k++) {
            double turn = turn_between(job, in, &uses[leaving.items[k].item]);
            in->next_corner = turn < least ? uses[leaving.items[k].item].corner : in->next_corner;
            least = fmin(least, turn);
        }
    }
}

static void pair_uses(opening *job, uint32_t first, uint32_t second)
{
    const v3d_use *a = &job->links.uses.items[first], *b = &job->links.uses.items[second];
    v3d_sets_join(job->fans, a->corner, b->next_corner);
    v3d_sets_join(job->fans, a->next_corner, b->corner);
    job->shell_count -= v3d_sets_join(job->shells, a->face, b->face);
}

/* Turning about the edge, a face that runs along it is left at its front, so the next one bounds the same air. */
static void pair_round_edge(opening *job, v3d_range uses, bool across_air)
{
    const v3d_use *all = job->links.uses.items;
    v3d_vec u = into_face(job, &all[uses.first]), v = v3d_vec_cross(direction_of(job->net, all[uses.first].arc), u);
    v3d_keys order = {0};
    for (uint32_t i = uses.first; i < uses.end; i++) {
        v3d_vec wing = into_face(job, &all[i]);
        V3D_PUSH(job->scratch, order) = (v3d_keyed){v3d_key_of(atan2(v3d_vec_dot(wing, v), v3d_vec_dot(wing, u))), i};
    }
    v3d_keys_sort(&order);
    for (size_t i = 0; i < order.count; i++) {
        uint32_t own = order.items[i].item, next = order.items[(i + 1) % order.count].item;
        if ((all[own].arc.from == all[uses.first].arc.from) != across_air || all[next].arc.from == all[own].arc.from)
            continue;
        pair_uses(job, own, next);
        V3D_PUSH(job->scratch, job->pairs) = (v3d_arc){own, next};
    }
}

static opening pair_faces(opening job, bool across_air)
{
    job.fans = v3d_sets_new(job.scratch, job.links.uses.count);
    job.shells = v3d_sets_new(job.scratch, job.shell_count = job.net->faces.count);
    for (size_t edge = 0; edge < job.links.edge_ends.count; edge++) {
        v3d_range uses = v3d_range_at(&job.links.edge_ends, edge);
        if (v3d_range_size(uses) > 2)
            pair_round_edge(&job, uses, across_air);
        else if (v3d_range_size(uses) == 2 &&
                 job.links.uses.items[uses.first].arc.from != job.links.uses.items[uses.first + 1].arc.from)
            pair_uses(&job, uses.first, uses.first + 1);
    }
    return job;
}

/* How many pairs would still lie on the same two points as the pair before them. Each such edge gets a middle. */
static size_t find_stuck(const opening *job, v3d_keys *stops)
{
    size_t count = 0;
    for (size_t i = 1; i < job->pairs.count; i++) {
        const v3d_use *a = &job->links.uses.items[job->pairs.items[i - 1].from],
                      *b = &job->links.uses.items[job->pairs.items[i].from];
        if (v3d_arc_key(a->arc) != v3d_arc_key(b->arc) ||
            v3d_sets_find(job->fans, a->corner) != v3d_sets_find(job->fans, b->corner) ||
            v3d_sets_find(job->fans, a->next_corner) != v3d_sets_find(job->fans, b->next_corner))
            continue;
        v3d_vec middle = v3d_vec_between(v3d_net_place(job->net, a->arc.from), v3d_net_place(job->net, a->arc.to), 0.5);
        if (stops && (stops->count == 0 || V3D_LAST(*stops).key != v3d_edge_key(a->arc)))
            V3D_PUSH(job->scratch, *stops) =
                (v3d_keyed){v3d_edge_key(a->arc), v3d_net_add_point(job->net, v3d_net_round(job->net, middle))};
        count++;
    }
    return count;
}

/* The way that leaves the fewest shells, and then the fewest new points. */
static opening choose_pairs(v3d_net *net, v3d_parting how, int *way)
{
    opening blank = {net, &net->context->scratch, how, v3d_net_links(net), v3d_net_slabs(net)};
    find_wedges(&blank);
    opening parted = pair_faces(blank, false), joined = parted.pairs.count ? pair_faces(blank, true) : parted;
    if (*way < 0)
        *way = (joined.shell_count != parted.shell_count
                    ? joined.shell_count < parted.shell_count
                    : find_stuck(&joined, NULL) < find_stuck(&parted, NULL)) != how.is_contrary;
    return *way ? joined : parted;
}

typedef struct fan {
    uint32_t point, shell;
    v3d_vec inward; /* the longer, the sharper the fan */
} fan;

static fan *measure_fans(const opening *job)
{
    fan *all = V3D_ZEROED(job->scratch, fan, job->links.uses.count);
    for (const v3d_use *use = job->links.uses.items; use < job->links.uses.items + job->links.uses.count; use++) {
        fan *from = &all[v3d_sets_find(job->fans, use->corner)], *to = &all[v3d_sets_find(job->fans, use->next_corner)];
        from->point = use->arc.from;
        from->shell = v3d_sets_find(job->shells, use->face);
        from->inward = v3d_vec_plus(from->inward, into_face(job, use));
        to->inward = v3d_vec_plus(to->inward, into_face(job, use));
    }
    return all;
}

static v3d_point stepped(const opening *job, const fan *moving)
{
    const v3d_net *net = job->net;
    double least = v3d_net_least_step(net), length = v3d_vec_length(moving->inward);
    v3d_point from = net->points.items[moving->point], to = from;
    for (int i = 0; i < 8 && length > 1e-3 && v3d_vec_length(v3d_metric_offset(&from, &to, net->lattice->step)) < least;
         i++)
        to = v3d_net_round(net,
                           v3d_vec_plus(v3d_net_place(net, moving->point),
                                        v3d_vec_times(moving->inward, least * (job->how.steps + i / 4.0) / length)));
    return to;
}

/* Returns the new point of each fan. Of the fans of one shell at a point, the bluntest stays, unless all are to move.
 */
static const uint32_t *part_fans(const opening *job)
{
    const fan *all = measure_fans(job);
    uint32_t *points = V3D_NEW(job->scratch, uint32_t, job->links.uses.count);
    v3d_keys order = {0};
    for (uint32_t corner = 0; corner < job->links.uses.count; corner++)
        if (v3d_sets_find(job->fans, corner) == corner)
            V3D_PUSH(job->scratch, order) =
                (v3d_keyed){v3d_arc_key((v3d_arc){all[corner].point, all[corner].shell}), corner};
    v3d_keys_sort(&order);
    for (size_t first = 0, end; first < order.count; first = end) {
        end = v3d_keys_find(&order, order.items[first].key + 1);
        size_t stays = first;
        for (size_t i = first; i < end; i++)
            stays =
                v3d_vec_length(all[order.items[i].item].inward) < v3d_vec_length(all[order.items[stays].item].inward)
                    ? i
                    : stays;
        for (size_t i = first; i < end; i++) {
            const fan *own = &all[order.items[i].item];
            bool moves = end - first > 1 && (i != stays || job->how.steps > 2),
                 is_first = first == 0 || all[order.items[first - 1].item].point != own->point;
            points[order.items[i].item] = moves      ? v3d_net_add_point(job->net, stepped(job, own))
                                          : is_first ? own->point
                                                     : v3d_net_add_point(job->net, job->net->points.items[own->point]);
        }
    }
    return points;
}

/* `arcs` has the new ends of each edge of the face, in order. Rings that touched may now be one. */
static void renumber_face(const opening *job, uint32_t number, const v3d_arc *arcs)
{
    v3d_net *net = job->net;
    v3d_net_face face = net->faces.items[number];
    v3d_ring *rings = V3D_NEW(job->scratch, v3d_ring, face.ring_count);
    v3d_arcs all = {(v3d_arc *)arcs};
    bool differs = false, is_broken = false;
    for (uint32_t ring = 0; ring < face.ring_count; all.count += face.rings[ring++].count) {
        uint32_t count = face.rings[ring].count, *own = V3D_NEW(job->scratch, uint32_t, count);
        rings[ring] = (v3d_ring){own, count};
        for (uint32_t i = 0; i < count; i++) {
            differs |= (own[i] = arcs[all.count + i].from) != face.rings[ring].points[i];
            is_broken |= arcs[all.count + i].to != arcs[all.count + (i + 1) % count].from;
        }
    }
    if (!differs)
        return;
    net->faces.items[number].ring_count = 0;
    v3d_view view = v3d_view_along(net, job->slabs[number].normal);
    if (is_broken)
        v3d_net_add_regions(net, face, &view, &all);
    else
        v3d_net_add_face(net, face, rings, face.ring_count);
}

static void renumber(const opening *job, const uint32_t *points)
{
    v3d_arc *arcs = V3D_NEW(job->scratch, v3d_arc, job->links.uses.count);
    for (const v3d_use *use = job->links.uses.items; use < job->links.uses.items + job->links.uses.count; use++)
        arcs[use->corner] = (v3d_arc){points[v3d_sets_find(job->fans, use->corner)],
                                      points[v3d_sets_find(job->fans, use->next_corner)]};
    for (uint32_t number = 0, count = (uint32_t)job->net->faces.count; number < count; number++) {
        v3d_net_face face = job->net->faces.items[number];
        renumber_face(job, number, arcs);
        for (uint32_t ring = 0; ring < face.ring_count; ring++)
            arcs += face.rings[ring].count;
    }
}

void v3d_open_pinches(v3d_net *net, v3d_parting how)
{
    v3d_mark mark = v3d_arena_mark(&net->context->scratch);
    int way = -1;
    v3d_split_at_chords(net);
    opening job = choose_pairs(net, how, &way);
    v3d_keys stops = {0};
    if (find_stuck(&job, &stops) > 0) {
        v3d_net_split_edges(net, &stops);
        job = choose_pairs(net, how, &way);
    }
    renumber(&job, part_fans(&job));
    v3d_arena_rewind(job.scratch, mark);
    v3d_net_sweep(net);
}
