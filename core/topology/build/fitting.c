/* From solids to faces that are joined, in the form that the tables are written from. */
#include "checks/check.h"
#include "geometry/joining/joining.h"
#include "topology/build/building.h"

/*
 * In snap tolerances. Two roundings of one point differ by up to the diagonal of a cell, hence the first. Any reach has
 * features that lie just at it, so a solid that does not fit is tried with the next.
 */
static const v3d_leeway ladder[V3D_RUNGS] = {
    {2, false},  {1, false},  {2, true},  {3, false}, {1, true},   {3, true},  {1.5, false}, {4.5, false},
    {4.5, true}, {1.5, true}, {6, false}, {6, true},  {2.5, true}, {8, false}, {8, true},    {10, true}};

v3d_lattice v3d_solids_lattice(v3d_context *context, const v3d_solids *solids)
{
    v3d_mark mark = v3d_arena_mark(&context->scratch);
    v3d_shape cloud = v3d_cloud_of(&context->scratch, &solids->corners);
    v3d_bounds bounds = v3d_bounds_empty();
    v3d_bounds_add_shape(&bounds, &cloud);
    v3d_lattice lattice = v3d_lattice_fit(&solids->units, &bounds, &(const v3d_shape *){&cloud}, 1);
    double extent = v3d_vec_length(v3d_vec_scaled(v3d_vec_minus(bounds.high, bounds.low), lattice.scale));
    for (; lattice.step.c[2] > 2e-7 && extent < 1e11; extent *= 10) {
        lattice.scale = v3d_vec_times(lattice.scale, 10);
        lattice.step = v3d_vec_times(lattice.step, 0.1);
    }
    v3d_arena_rewind(&context->scratch, mark);
    return lattice;
}

typedef struct fitting {
    const v3d_selection *chosen;
    v3d_net net;
    v3d_vecs places; /* of the points that the solids have */
} fitting;

/* Returns the point of each corner. */
static const uint32_t *add_points(fitting *job)
{
    v3d_context *context = job->net.context;
    const v3d_solids *solids = job->chosen->solids;
    v3d_vecs corners = {0};
    for (size_t i = 0; i < job->chosen->count; i++)
        for (v3d_range own = v3d_solid_corners(solids, job->chosen->items[i]); own.first < own.end; own.first++)
            V3D_PUSH(&context->scratch, corners) = solids->corners.items[own.first];
    uint32_t *point_of = v3d_places_snap(context, &solids->units, &corners);
    for (uint32_t i = 0; i < corners.count; i++) {
        if (point_of[i] < i) {
            point_of[i] = point_of[point_of[i]];
            continue;
        }
        point_of[i] = v3d_net_add_point(&job->net, v3d_lattice_point(job->net.lattice, corners.items[i]));
        V3D_PUSH(job->net.arena, job->places) = corners.items[i];
    }
    return point_of;
}

/* The origin of a face is its shell. Snapping may have changed any, and the net is in the source's axes. */
static void add_solid(fitting *job, uint32_t solid, const uint32_t **point_of)
{
    v3d_arena *scratch = &job->net.context->scratch;
    const v3d_solids *solids = job->chosen->solids;
    V3D_LIST(v3d_ring) rings = {0};
    for (v3d_range shells = v3d_range_at(&solids->solid_ends, solid); shells.first < shells.end; shells.first++) {
        for (v3d_range faces = v3d_range_at(&solids->shell_ends, shells.first); faces.first < faces.end;
             faces.first++) {
            rings.count = 0;
            for (v3d_range own = v3d_range_at(&solids->face_ends, faces.first); own.first < own.end; own.first++) {
                V3D_PUSH(scratch, rings) =
                    (v3d_ring){*point_of, v3d_range_size(v3d_range_at(&solids->ring_ends, own.first))};
                *point_of += V3D_LAST(rings).count;
            }
            v3d_net_add_face(&job->net, (v3d_net_face){.owner = solid, .origin = shells.first}, rings.items,
                             rings.count);
            if (solids->units.is_mirrored)
                v3d_net_turn_face(&job->net, &V3D_LAST(job->net.faces));
        }
    }
}

/* Returns how far the surface has moved at each point. */
static const double *join(fitting *job)
{
    v3d_context *context = job->net.context;
    v3d_mark mark = v3d_arena_mark(&context->scratch);
    const uint32_t *point_of = add_points(job);
    for (size_t i = 0; i < job->chosen->count; i++)
        add_solid(job, job->chosen->items[i], &point_of);
    v3d_arena_rewind(&context->scratch, mark);
    v3d_net_tidy(&job->net);
    for (size_t i = 0; i < job->net.faces.count; i++)
        job->net.faces.items[i].is_changed = job->chosen->rungs[job->net.faces.items[i].owner] > 0;
    double unit = fmax(context->options.checks.snap_tol, V3D_OWN_REACH);
    v3d_leeway leeways[V3D_RUNGS];
    for (size_t i = 0; i < V3D_RUNGS; i++)
        leeways[i] = (v3d_leeway){ladder[i].reach * unit, ladder[i].yields};
    v3d_joining joining = {&job->net, leeways, job->chosen->rungs, V3D_JOINING_BOUND * unit};
    v3d_join(&joining);
    return joining.slack.items;
}

static uint32_t use_of(v3d_complex *all, const v3d_table *table, v3d_arc arc)
{
    v3d_arc edge = v3d_arc_of_key(v3d_edge_key(arc));
    size_t slot = v3d_table_first(table, v3d_arc_key(edge));
    for (uint32_t use; (use = table->slots[slot]) != V3D_NONE; slot = v3d_table_next(table, slot))
        if (all->ends.items[use] == edge.from && all->ends.items[use + 1] == edge.to)
            return use + (arc.from > arc.to);
    table->slots[slot] = (uint32_t)all->ends.count;
    V3D_PUSH(all->arena, all->ends) = edge.from;
    V3D_PUSH(all->arena, all->ends) = edge.to;
    return table->slots[slot] + (arc.from > arc.to);
}

/* A point that has not moved keeps its very coordinates. */
static v3d_vecs places_of(const fitting *job)
{
    v3d_vecs places = {0};
    V3D_RESERVE(&job->net.context->scratch, places, job->net.points.count);
    for (const v3d_point *point = job->net.points.items; places.count < job->net.points.count;
         point++, places.count++) {
        v3d_point was = places.count < job->places.count
                            ? v3d_lattice_point(job->net.lattice, job->places.items[places.count])
                            : *point;
        places.items[places.count] = places.count < job->places.count && v3d_point_equal(&was, point)
                                         ? job->places.items[places.count]
                                         : v3d_lattice_source(job->net.lattice, v3d_vec_of(point));
    }
    return places;
}

v3d_building v3d_solids_fit(v3d_context *context, const v3d_selection *chosen)
{
    fitting job = {chosen, {context, v3d_context_nets(context), chosen->lattice, v3d_check_net_face}};
    const double *slack = join(&job);
    v3d_building made = {.places = places_of(&job), .twins = v3d_net_twins(&job.net)};
    v3d_complex *all = &made.all;
    *all = v3d_complex_new(context, &chosen->solids->units, &made.places);
    size_t corners = 0;
    for (const v3d_net_face *face = job.net.faces.items; face < job.net.faces.items + job.net.faces.count; face++)
        for (uint32_t i = 0; i < face->ring_count; i++)
            corners += face->rings[i].count;
    made.has_moved = V3D_ZEROED(all->arena, bool, job.net.faces.count);
    V3D_RESERVE(all->arena, all->uses, corners);
    v3d_table edges = v3d_table_new(all->arena, corners);
    for (v3d_net_face *face = job.net.faces.items; face < job.net.faces.items + job.net.faces.count; face++) {
        if (chosen->solids->units.is_mirrored)
            v3d_net_turn_face(&job.net, face);
        for (const v3d_ring *ring = face->rings; ring < face->rings + face->ring_count; ring++) {
            for (uint32_t i = 0; i < ring->count; i++) {
                V3D_PUSH(all->arena, all->uses) = use_of(all, &edges, v3d_ring_arc(ring, i));
                made.has_moved[all->face_ends.count] |= face->is_changed && slack[ring->points[i]] > V3D_OWN_REACH;
            }
            V3D_PUSH(all->arena, all->ring_ends) = (uint32_t)all->uses.count;
        }
        V3D_PUSH(all->arena, all->face_ends) = (uint32_t)all->ring_ends.count;
        V3D_PUSH(all->arena, made.shell_of) = face->origin;
    }
    v3d_context_nets(context);
    v3d_complex_measure(all);
    return made;
}
