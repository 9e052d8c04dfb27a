/*
 * The general method. Triangles are cut exactly, and a fragment is kept if the solid lies on just one side of it. The
 * fragments are put together on a far finer lattice, so that only the corners of whole faces are ever rounded.
 */
#include "geometry/solids/body.h"
#include "repair/steps/steps.h"

typedef struct winding {
    v3d_net *net;
    v3d_arena *scratch;
    v3d_body soup;             /* shell 0 is the net, and 1 what is taken from it */
    v3d_indices face_of;       /* for each triangle; those of `taken` are numbered on */
    V3D_LIST(v3d_vec) normals; /* for each face */
    v3d_lattice lattice;
    v3d_net fine;   /* the origin of a face is its number in `face_of` */
    int64_t factor; /* between the two lattices */
} winding;

static void add_triangles(winding *job, const v3d_net *net, uint32_t shell)
{
    for (const v3d_net_face *face = net->faces.items; face < net->faces.items + net->faces.count; face++) {
        v3d_indices corners = v3d_face_triangles(net, face);
        if (corners.count == 0 && face->ring_count == 1)
            corners = v3d_ring_span(net, face->rings, NULL);
        for (const uint32_t *at = corners.items; at != corners.items + corners.count; at += 3) {
            const v3d_point *points = net->points.items;
            V3D_PUSH(job->scratch, job->soup.triangles) =
                v3d_triangle_of(&points[at[0]], &points[at[1]], &points[at[2]]);
            V3D_PUSH(job->scratch, job->soup.boxes) = v3d_net_box(net, at, 3, 0);
            V3D_PUSH(job->scratch, job->soup.shell_of) = shell;
            V3D_PUSH(job->scratch, job->face_of) = (uint32_t)job->normals.count;
        }
        V3D_PUSH(job->scratch, job->normals) =
            v3d_vec_times(v3d_rings_normal(net, face->rings, face->ring_count), shell ? -1 : 1);
    }
}

/* Of triangles that lie on each other, the first that faces the right way stands for all. */
static bool is_kept(const winding *job, v3d_arena *arena, uint32_t number, const v3d_fragment *fragment)
{
    v3d_windings found = {.grazes = true};
    for (int64_t variant = 1; found.grazes && variant < 8; variant++) {
        v3d_rational point;
        v3d_fragment_inside(fragment, variant, &point);
        found = v3d_body_wind(arena, &job->soup, &point, &job->soup.triangles.items[number]);
    }
    bool behind = found.behind[0] > 0 && found.behind[1] <= 0, before = found.before[0] > 0 && found.before[1] <= 0;
    if (job->soup.shell_of.items[number] == 0)
        return behind && !before && found.first[0] == number;
    return before && !behind && found.behind[0] > 0;
}

static void add_fragment(winding *job, uint32_t number, const v3d_fragment *fragment, v3d_arena *arena)
{
    uint32_t *points = V3D_NEW(arena, uint32_t, fragment->count);
    for (uint32_t i = 0; i < fragment->count; i++) {
        v3d_vec steps =
            v3d_vec_times(fragment->corners[job->soup.shell_of.items[number] ? fragment->count - 1 - i : i].point->near,
                          (double)job->factor);
        points[i] =
            v3d_net_add_point(&job->fine, (v3d_point){{llround(steps.c[0]), llround(steps.c[1]), llround(steps.c[2])}});
    }
    v3d_net_add_face(&job->fine, (v3d_net_face){.origin = job->face_of.items[number]},
                     &(v3d_ring){points, fragment->count}, 1);
}

static void cut_triangles(winding *job)
{
    v3d_context *context = job->net->context;
    v3d_box own = job->soup.boxes.items[0];
    for (uint32_t number = 0; number < job->soup.triangles.count; number++) {
        const v3d_box *box = &job->soup.boxes.items[number];
        if (job->soup.shell_of.items[number] == 0)
            v3d_box_add_box(&own, box);
        if (!v3d_boxes_meet(&own, box))
            continue;
        v3d_arena *brief = v3d_context_brief(context);
        v3d_cut cut =
            v3d_triangle_cut(context, brief, &job->soup.triangles.items[number], box, &job->soup, V3D_ALL_SHELLS);
        for (size_t i = 0; i < cut.fragments.count; i++)
            if (is_kept(job, brief, number, &cut.fragments.items[i]))
                add_fragment(job, number, &cut.fragments.items[i], brief);
    }
}

static void begin_fine(winding *job)
{
    const v3d_net *net = job->net;
    job->factor = 1;
    v3d_box reach = {0};
    for (const v3d_point *at = net->points.items; at < net->points.items + net->points.count; at++)
        v3d_box_add(&reach, at);
    int spare = V3D_LATTICE_BITS - 1 - v3d_box_bits(&reach);
    while (net->lattice->step.c[2] / (double)job->factor > 2e-8 && spare > 0 && (job->factor * 10) >> spare == 0)
        job->factor *= 10;
    job->lattice = *net->lattice;
    job->lattice.step = v3d_vec_times(net->lattice->step, 1 / (double)job->factor);
    job->fine = (v3d_net){net->context, net->arena, &job->lattice, net->judge};
    for (const v3d_point *at = net->points.items; at < net->points.items + net->points.count; at++)
        v3d_net_add_point(&job->fine,
                          (v3d_point){{at->c[0] * job->factor, at->c[1] * job->factor, at->c[2] * job->factor}});
}

/* A face of one point for each point of the net keeps it in use, so that the corners of fragments are welded to it. */
static void put_together(winding *job)
{
    v3d_net *fine = &job->fine;
    v3d_context *context = fine->context;
    v3d_arcs arcs = {0};
    for (size_t face = 0; face < job->net->faces.count; face++)
        v3d_face_arcs(job->net, &job->net->faces.items[face], &arcs);
    for (size_t i = 0; i < arcs.count; i++)
        v3d_net_add_face(fine, (v3d_net_face){0}, &(v3d_ring){&arcs.items[i].from, 1}, 1);
    double snap = context->options.checks.snap_tol;
    context->options.checks.snap_tol = 0;
    v3d_join_edges(
        &(v3d_joining){fine, &(v3d_leeway){fmax(V3D_OWN_REACH, 4 * job->lattice.step.c[2]), true}, .bound = INFINITY});
    context->options.checks.snap_tol = snap;
    for (size_t first = 0, end = 0, count = fine->faces.count; first < count; first = end) {
        v3d_net_face like = fine->faces.items[first];
        for (arcs.count = 0; end < count && fine->faces.items[end].origin == like.origin; end++) {
            v3d_face_arcs(fine, &fine->faces.items[end], &arcs);
            fine->faces.items[end].ring_count = 0;
        }
        v3d_arcs_cancel(fine, &arcs);
        v3d_view view = v3d_view_along(fine, job->normals.items[like.origin]);
        v3d_net_add_regions(fine, like, &view, &arcs);
    }
    v3d_net_sweep(fine);
}

/* Only the faces with a new point are joined again. */
static void round_off(winding *job, double reach)
{
    v3d_net *net = job->net;
    size_t known = net->points.count;
    for (uint32_t point = (uint32_t)known; point < job->fine.points.count; point++)
        v3d_net_add_point(net, v3d_net_round(net, v3d_net_place(&job->fine, point)));
    bool *is_free = V3D_ZEROED(job->scratch, bool, net->points.count);
    v3d_arcs arcs = {0};
    for (v3d_net_face *face = job->fine.faces.items; face != job->fine.faces.items + job->fine.faces.count;
         face++, arcs.count = 0) {
        face->origin = face->origin < net->faces.count ? net->faces.items[face->origin].origin : V3D_CUT;
        v3d_face_arcs(net, face, &arcs);
        bool is_cut = false;
        for (size_t i = 0; i < 2 * arcs.count; i++) {
            is_cut |= arcs.items[i % arcs.count].from >= known;
            is_free[arcs.items[i % arcs.count].from] |= is_cut;
        }
    }
    net->faces = job->fine.faces;
    v3d_net_sweep(net);
    v3d_join_edges(&(v3d_joining){net, &(v3d_leeway){reach, true}, NULL, 4 * reach + v3d_net_least_step(net), is_free,
                                  net->points.count});
}

void v3d_keep_wound(v3d_net *net, const v3d_net *taken, double reach)
{
    winding job = {net, &net->context->scratch};
    v3d_mark mark = v3d_arena_mark(job.scratch);
    add_triangles(&job, net, 0);
    bool has_own = job.soup.triangles.count > 0;
    if (taken)
        add_triangles(&job, taken, 1);
    if (has_own) {
        v3d_body_finish(net->context, &job.soup);
        begin_fine(&job);
        cut_triangles(&job);
        put_together(&job);
        v3d_drop_needless_points(&job.fine, (uint32_t)net->points.count, fmax(reach, v3d_net_least_step(net)) / 2);
        round_off(&job, reach);
    }
    v3d_arena_rewind(job.scratch, mark);
}
