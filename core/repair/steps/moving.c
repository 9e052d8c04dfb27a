/* Steps that only move points. */
#include "repair/steps/steps.h"

enum { MOST_ROUNDS = 200 };

/* The sine of the tilt up to which a face is meant as upright or level. */
#define PLUMB 0.01

typedef struct pressing {
    v3d_net *net;
    const v3d_slab *before;
    v3d_vec *places;
    bool *has_moved; /* for each point */
    v3d_arcs arcs;
} pressing;

static v3d_slab plane_of(const pressing *job, uint32_t face)
{
    v3d_slab slab = {0};
    for (size_t i = 0; i < job->arcs.count; i++) {
        v3d_vec from = job->places[job->arcs.items[i].from], to = job->places[job->arcs.items[i].to];
        slab.normal = v3d_vec_plus(slab.normal, v3d_vec_cross(v3d_vec_minus(from, job->before[face].centre),
                                                              v3d_vec_minus(to, job->before[face].centre)));
        slab.centre = v3d_vec_between(slab.centre, from, 1.0 / (double)(i + 1));
    }
    const double *was = job->before[face].normal.c;
    if (fabs(was[2]) < PLUMB)
        slab.normal.c[2] = 0;
    else if (hypot(was[0], was[1]) < PLUMB / 100)
        slab.normal.c[0] = slab.normal.c[1] = 0;
    slab.normal = v3d_vec_length(slab.normal) > 0 ? v3d_vec_unit(slab.normal) : job->before[face].normal;
    return slab;
}

/* Returns whether it had to be pressed. A face that was valid may stay as warped as it was. */
static bool press(pressing *job, uint32_t face, bool was_valid)
{
    job->arcs.count = 0;
    v3d_face_arcs(job->net, &job->net->faces.items[face], &job->arcs);
    bool is_disturbed = !was_valid;
    for (size_t i = 0; i < job->arcs.count; i++)
        is_disturbed |= job->has_moved[job->arcs.items[i].from];
    if (!is_disturbed)
        return false;
    v3d_slab slab = plane_of(job, face);
    double allowed = fmax(v3d_net_least_step(job->net) / 4, was_valid ? job->before[face].warp : 0);
    bool has_pressed = false;
    for (const v3d_arc *arc = job->arcs.items; arc < job->arcs.items + job->arcs.count; arc++) {
        double height = v3d_slab_height(&slab, job->places[arc->from]);
        if (fabs(height) <= allowed)
            continue;
        job->places[arc->from] = v3d_vec_minus(job->places[arc->from], v3d_vec_times(slab.normal, height));
        has_pressed = job->has_moved[arc->from] = true;
    }
    return has_pressed;
}

/* Warped faces are pressed in turn, and so are the neighbours that this bends, until all lie still. */
void v3d_move_into_planes(v3d_net *net, double most)
{
    v3d_arena *scratch = &net->context->scratch;
    v3d_mark mark = v3d_arena_mark(scratch);
    pressing job = {net, v3d_net_slabs(net), V3D_NEW(scratch, v3d_vec, net->points.count),
                    V3D_ZEROED(scratch, bool, net->points.count)};
    for (uint32_t point = 0; point < net->points.count; point++)
        job.places[point] = v3d_net_place(net, point);
    bool *is_warped = V3D_NEW(scratch, bool, net->faces.count), has_pressed = true;
    for (size_t face = 0; face < net->faces.count; face++) {
        v3d_code code = net->judge(net, &net->faces.items[face]);
        is_warped[face] =
            (code == V3D_NON_PLANAR_POLYGON_DISTANCE_PLANE || code == V3D_NON_PLANAR_POLYGON_NORMALS_DEVIATION) &&
            job.before[face].warp <= most;
        net->faces.items[face].is_changed = true;
    }
    for (int round = 0; round < MOST_ROUNDS && has_pressed; round++, v3d_context_poll(net->context)) {
        has_pressed = false;
        for (uint32_t face = 0; face < net->faces.count; face++)
            has_pressed |= press(&job, face, !is_warped[face]);
    }
    for (uint32_t point = 0; point < net->points.count; point++)
        if (job.has_moved[point])
            net->points.items[point] = v3d_net_round(net, job.places[point]);
    v3d_arena_rewind(scratch, mark);
}

/* Each face pushes its corners until they are far enough out. A sharp one would go too far, and is held back. */
void v3d_swell(v3d_net *net, double distance, const bool *pushes)
{
    v3d_arena *scratch = &net->context->scratch;
    v3d_mark mark = v3d_arena_mark(scratch);
    const v3d_slab *slabs = v3d_net_slabs(net);
    v3d_links links = v3d_net_links(net);
    v3d_vec *shifts = V3D_ZEROED(scratch, v3d_vec, net->points.count);
    for (size_t i = 0; i < 12 * links.uses.count; i++) {
        const v3d_use *use = &links.uses.items[i % links.uses.count];
        v3d_net_face *face = &net->faces.items[use->face];
        face->is_changed = true;
        if (pushes && !v3d_face_is_new(face) && !pushes[face->origin])
            continue;
        v3d_vec *shift = &shifts[use->arc.from], normal = slabs[use->face].normal;
        *shift = v3d_vec_plus(*shift, v3d_vec_times(normal, fmax(0, distance - v3d_vec_dot(*shift, normal))));
        *shift = v3d_vec_times(*shift, fmin(1, 3 * distance / v3d_vec_length(*shift)));
    }
    for (uint32_t point = 0; point < net->points.count; point++)
        net->points.items[point] = v3d_net_round(net, v3d_vec_plus(v3d_net_place(net, point), shifts[point]));
    v3d_arena_rewind(scratch, mark);
}
