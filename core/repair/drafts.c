/* From nets to a shape. A face that has not changed keeps its corners as the source has them. */
#include "repair/job.h"

typedef struct drafting {
    v3d_arena *arena;
    v3d_shape *shape;
    v3d_vecs vertices;
    V3D_LIST(v3d_lineage) lineage;
    bool is_changed;
    /* Of the unit in hand: */
    const v3d_repair_unit *unit;
    v3d_links links; /* once a patch has needed them */
    double ground;   /* the height up to which a patch is on it */
} drafting;

static bool is_same_ring(const v3d_net *a, const v3d_ring *own, const v3d_net *b, const v3d_ring *other)
{
    for (uint32_t shift = 0; shift < own->count && own->count == other->count; shift++) {
        uint32_t same = 0;
        while (same < own->count && v3d_point_equal(&a->points.items[own->points[(same + shift) % own->count]],
                                                    &b->points.items[other->points[same]]))
            same++;
        if (same == own->count)
            return true;
    }
    return false;
}

bool v3d_face_is_as_it_was(const v3d_repair_unit *unit, const v3d_net_face *face)
{
    if (v3d_face_is_new(face) || unit->job->is_unclosed[face->origin])
        return false;
    const v3d_net_face *was = &unit->job->source.faces.items[face->origin];
    for (uint32_t i = 0; i < face->ring_count && face->ring_count == was->ring_count; i++)
        if (!is_same_ring(&unit->net, &face->rings[i], &unit->job->source, &was->rings[i]))
            return false;
    return face->ring_count == was->ring_count;
}

static void add_corner(drafting *job, v3d_vec place)
{
    V3D_PUSH(job->arena, job->shape->corners) = (uint32_t)job->vertices.count;
    V3D_PUSH(job->arena, job->vertices) = place;
}

static void copy_rings(drafting *job, uint32_t face)
{
    const v3d_shape *source = &job->unit->job->shape;
    for (v3d_range rings = v3d_range_at(&source->face_ends, face); rings.first < rings.end; rings.first++) {
        for (v3d_range corners = v3d_range_at(&source->ring_ends, rings.first); corners.first < corners.end;
             corners.first++)
            add_corner(job, v3d_shape_corner(source, corners.first));
        v3d_shape_end_ring(job->arena, job->shape);
    }
}

static void add_rings(drafting *job, const v3d_net_face *face)
{
    const v3d_repair_job *own = job->unit->job;
    for (const v3d_ring *ring = face->rings; ring < face->rings + face->ring_count; ring++) {
        for (uint32_t i = 0; ring->count > 0 && i < ring->count + own->shape.closed_rings; i++) {
            uint32_t point = ring->points[(own->shape.winding == V3D_CLOCKWISE ? ring->count - i : i) % ring->count];
            add_corner(job, v3d_repair_job_place(own, &job->unit->net.points.items[point]));
        }
        v3d_shape_end_ring(job->arena, job->shape);
    }
}

/* A cut and the face that it lies against are one surface, so it is seen from that side. */
static v3d_descent place_of(const drafting *job, const v3d_net_face *face)
{
    v3d_slab slab = v3d_face_slab(&job->unit->net, face);
    double rise = face->origin == V3D_CUT ? -slab.normal.c[2] : slab.normal.c[2];
    return fabs(rise) < 0.3                  ? V3D_WALL_PATCH
           : rise > 0                        ? V3D_ROOF_PATCH
           : slab.centre.c[2] <= job->ground ? V3D_GROUND_PATCH
                                             : V3D_CEILING_PATCH;
}

/* It names a neighbour of its own kind, if it has one. */
static v3d_lineage lineage_of_patch(drafting *job, const v3d_net_face *patch)
{
    const v3d_net *net = &job->unit->net;
    v3d_lineage made = {0, v3d_shape_face(&job->unit->job->shape, job->unit->slots.first), place_of(job, patch)};
    job->links = job->links.uses.count ? job->links : v3d_net_links(net);
    for (uint32_t i = patch->rings->count; i-- > 0;) {
        for (v3d_range uses = v3d_links_find(&job->links, v3d_ring_arc(patch->rings, i)); uses.first < uses.end;
             uses.first++) {
            const v3d_net_face *beside = &net->faces.items[job->links.uses.items[uses.first].face];
            made.face = v3d_face_is_new(beside) ? made.face : beside->origin;
            if (!v3d_face_is_new(beside) && place_of(job, beside) == made.descent)
                return made;
        }
    }
    return made;
}

static void add_face(drafting *job, const v3d_net_face *face)
{
    v3d_lineage made =
        v3d_face_is_new(face)
            ? lineage_of_patch(job, face)
            : (v3d_lineage){0, face->origin, v3d_face_is_as_it_was(job->unit, face) ? V3D_AS_IT_WAS : V3D_CHANGED};
    if (made.descent == V3D_AS_IT_WAS)
        copy_rings(job, face->origin);
    else
        add_rings(job, face);
    v3d_shape_end_face(job->arena, job->shape);
    job->is_changed |= made.descent != V3D_AS_IT_WAS;
    V3D_PUSH(job->arena, job->lineage) = made;
}

/* The lowest third, since buildings stand on slopes. */
static double ground_of(const v3d_net *net)
{
    v3d_box box = v3d_face_box(net, net->faces.items, 0);
    for (size_t i = 1; i < net->faces.count; i++) {
        v3d_box own = v3d_face_box(net, &net->faces.items[i], 0);
        v3d_box_add_box(&box, &own);
    }
    return (2 * (double)box.low.c[2] + (double)box.high.c[2]) / 3 * net->lattice->step.c[2];
}

static void add_unit(drafting *job)
{
    const v3d_net *net = &job->unit->net;
    job->links = (v3d_links){0};
    job->ground = ground_of(net);
    bool is_solid = v3d_primitive_is_solid(job->shape->primitive);
    v3d_nesting nesting = is_solid ? v3d_nest_shells(net) : (v3d_nesting){0};
    for (size_t face = 0; face < net->faces.count && !is_solid; face++)
        add_face(job, &net->faces.items[face]);
    for (size_t solid = 0; solid < nesting.solid_ends.count; solid++) {
        for (v3d_range shells = v3d_range_at(&nesting.solid_ends, solid); shells.first < shells.end; shells.first++) {
            for (v3d_range faces = v3d_range_at(&nesting.shell_ends, shells.first); faces.first < faces.end;
                 faces.first++)
                add_face(job, &net->faces.items[nesting.faces.items[faces.first]]);
            v3d_shape_end_shell(job->arena, job->shape);
        }
        v3d_shape_end_solid(job->arena, job->shape);
    }
    for (int level = 2; level < 4 && !is_solid; level++)
        v3d_shape_end_level(job->arena, job->shape, level);
}

v3d_draft v3d_draft_of_units(v3d_arena *arena, const v3d_repair_unit *units, size_t count, v3d_primitive primitive)
{
    v3d_arena *scratch = &units->net.context->scratch;
    v3d_mark mark = v3d_arena_mark(scratch);
    const v3d_shape *source = units->job->row->shape;
    drafting job = {arena, V3D_NEW(arena, v3d_shape, 1)};
    *job.shape = (v3d_shape){primitive, source->winding == V3D_UNDIRECTED ? V3D_COUNTERCLOCKWISE : source->winding,
                             .closed_rings = source->closed_rings};
    for (job.unit = units; job.unit < units + count; job.unit++)
        if (job.unit->net.faces.count > 0)
            add_unit(&job);
    v3d_arena_rewind(scratch, mark);
    job.shape->vertices = job.vertices.items;
    if (primitive == V3D_SOLID && job.shape->solid_ends.count > 1)
        job.shape->primitive = V3D_MULTI_SOLID;
    return (v3d_draft){job.shape, job.lineage.items, job.is_changed};
}
