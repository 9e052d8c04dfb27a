/*
 * The solids of a building must hang together (651). Those whose boxes are near are joined in disjoint sets, first
 * where they have a corner in common, and only if that leaves several by the exact test.
 */
#include "base/sets.h"
#include "checks/check.h"
#include "checks/delivery/rules.h"

/* Choices that bound the work. For a solid of more corners, the exact test is used at once, as it has an index. */
enum { MOST_CORNERS = 1000, MOST_LISTED = 100 };

typedef struct member {
    v3d_row *row;
    uint32_t solid;
    v3d_range faces, corners;
    v3d_bounds bounds;    /* in the frame */
    const v3d_body *body; /* once it is needed, and if it is valid */
} member;

typedef struct joining joining;
struct joining {
    v3d_ruling_job *job;
    V3D_LIST(member) members;
    v3d_box *boxes; /* of the members; they meet where those may touch */
    uint32_t *sets;
    size_t set_count;
    bool is_whole; /* one set is left */
    double gap;
    bool (*are_joined)(joining *work, const member *a, const member *b);
    bool has_bodies;
    const v3d_lattice *lattice; /* of the bodies, if there are any */
};

static void add_member(joining *work, v3d_row *row, uint32_t solid, v3d_range faces)
{
    v3d_range corners = v3d_range_below(&row->shape->ring_ends, v3d_range_below(&row->shape->face_ends, faces));
    if (v3d_range_size(corners) == 0)
        return;
    member added = {.row = row, .solid = solid, .faces = faces, .corners = corners, .bounds = v3d_bounds_empty()};
    for (uint32_t corner = corners.first; corner < corners.end; corner++) {
        v3d_vec place = v3d_frame_place(&work->job->frame, row->shape, corner);
        for (int axis = 0; axis < 3; axis++) {
            added.bounds.low.c[axis] = fmin(added.bounds.low.c[axis], place.c[axis]);
            added.bounds.high.c[axis] = fmax(added.bounds.high.c[axis], place.c[axis]);
        }
    }
    V3D_PUSH(&work->job->context->scratch, work->members) = added;
}

/* Loose faces whose solids are not known count as one. */
static void add_members(joining *work, v3d_row *row)
{
    const v3d_shape *shape = row->shape;
    if (shape->loose && !shape->is_sorted) {
        add_member(work, row, 0, (v3d_range){0, (uint32_t)shape->face_ends.count});
        return;
    }
    for (uint32_t solid = 0; solid < shape->solid_ends.count; solid++)
        add_member(work, row, solid, v3d_range_below(&shape->shell_ends, v3d_range_at(&shape->solid_ends, solid)));
}

static double distance_between(const v3d_bounds *a, const v3d_bounds *b)
{
    v3d_vec apart;
    for (int i = 0; i < 3; i++)
        apart.c[i] = fmax(0, fmax(a->low.c[i] - b->high.c[i], b->low.c[i] - a->high.c[i]));
    return v3d_vec_length(apart);
}

/* Most parts do, which spares the exact test. */
static bool share_corner(joining *work, const member *a, const member *b)
{
    const v3d_frame *frame = &work->job->frame;
    if (V3D_MAX(v3d_range_size(a->corners), v3d_range_size(b->corners)) > MOST_CORNERS)
        return false;
    for (uint32_t i = a->corners.first; i < a->corners.end; i++) {
        v3d_vec place = v3d_frame_place(frame, a->row->shape, i);
        if (distance_between(&(v3d_bounds){place, place}, &b->bounds) > work->gap)
            continue;
        for (uint32_t k = b->corners.first; k < b->corners.end; k++)
            if (v3d_vec_length(v3d_vec_minus(place, v3d_frame_place(frame, b->row->shape, k))) <= work->gap)
                return true;
    }
    return false;
}

/* `first` is the first member of the check's row. Members and solids are both in the order of their numbers. */
static void hand_out_bodies(joining *work, member *first, const v3d_check *check)
{
    const member *end = work->members.items + work->members.count;
    size_t next = 0;
    for (member *at = first; at < end && at->row == first->row; at++) {
        while (next < check->solids.count && check->solids.items[next].number < (int)at->solid)
            next++;
        if (next < check->solids.count && check->solids.items[next].number == (int)at->solid)
            at->body = &check->solids.items[next].body;
    }
}

/*
 * Checks the rows again on one lattice, into verdicts that are thrown away. A check is known by its verdict, since
 * those that were not admitted are missing.
 */
static void make_bodies(joining *work)
{
    v3d_context *context = work->job->context;
    v3d_row_view *views = V3D_NEW(&context->scratch, v3d_row_view, work->members.count);
    v3d_verdict *verdicts = V3D_NEW(&context->scratch, v3d_verdict, work->members.count);
    size_t count = 0;
    for (size_t i = 0; i < work->members.count; i++) {
        v3d_row *row = work->members.items[i].row;
        if (i > 0 && work->members.items[i - 1].row == row)
            continue;
        v3d_row_view *view = &views[count++];
        *view = v3d_row_view_of(row);
        view->has_passed = isfinite(row->verdict.volume);
        view->verdict = &verdicts[i];
        verdicts[i] = v3d_verdict_empty();
    }
    const v3d_check *checks = v3d_check_shapes(context, v3d_context_nets(context), views, &count, true);
    for (const v3d_check *check = checks; check < checks + count; check++)
        hand_out_bodies(work, &work->members.items[check->verdict - verdicts], check);
    if (count > 0)
        work->lattice = checks->lattice;
    work->has_bodies = true;
}

/* A solid that is invalid has no sure boundary, and is taken to touch what its box is near. */
static bool touch(joining *work, const member *a, const member *b)
{
    v3d_context *context = work->job->context;
    if (!work->has_bodies)
        make_bodies(work);
    if (!a->body || !b->body || !work->lattice)
        return true;
    v3d_contact contact = v3d_relate(context, a->body, b->body, work->lattice->step);
    return contact.relation != V3D_APART ||
           v3d_bodies_are_near(context, a->body, b->body, work->gap, work->lattice->step);
}

static void join_pair(void *data, uint32_t a, uint32_t b)
{
    joining *work = data;
    const member *earlier = &work->members.items[a], *later = &work->members.items[b];
    if (v3d_sets_find(work->sets, a) == v3d_sets_find(work->sets, b) ||
        distance_between(&earlier->bounds, &later->bounds) > work->gap)
        return;
    if (work->are_joined(work, later, earlier))
        work->set_count -= v3d_sets_join(work->sets, a, b);
    work->is_whole = work->set_count == 1;
    v3d_context_poll(work->job->context);
}

static void join_members(joining *work, bool (*are_joined)(joining *work, const member *a, const member *b))
{
    v3d_pair_visitor visitor = {.visit = join_pair, .data = work, .is_done = &work->is_whole};
    work->are_joined = are_joined;
    if (!work->is_whole)
        v3d_boxes_visit_pairs(work->job->context, work->boxes, (uint32_t)work->members.count, &visitor);
}

/* The groups of the soup are the sets. */
static void report_apart(const joining *work, v3d_soup *all, uint32_t set, uint32_t size)
{
    v3d_ruling_job *job = work->job;
    const member *own = &work->members.items[set];
    double least = INFINITY;
    uint32_t nearest = own->corners.first;
    for (uint32_t corner = own->corners.first; corner < own->corners.end; corner++) {
        v3d_vec place = v3d_frame_place(&job->frame, own->row->shape, corner);
        double distance = v3d_soup_distance_to_others(all, place, fmin(least, V3D_ANY_DISTANCE), set);
        if (distance < least) {
            least = distance;
            nearest = corner;
        }
    }
    const char *others = size > 1 ? v3d_format(job->results, ", with %u more,", size - 1) : "";
    v3d_full_error *error = v3d_rule_report(
        job->results, own->row, V3D_PARTS_DISCONNECTED, V3D_NONE, v3d_shape_corner(own->row->shape, nearest),
        "'%s'%s stands about %s m from the rest", own->row->object->id, others, v3d_rough(least).text);
    error->base.value = least;
    error->base.tolerance = work->gap / 2;
}

/* All sets but the largest. */
static void report_sets(const joining *work)
{
    v3d_soup all = v3d_soup_for(work->job);
    for (uint32_t i = 0; i < work->members.count; i++) {
        const member *own = &work->members.items[i];
        all.group = v3d_sets_find(work->sets, i);
        for (uint32_t face = own->faces.first; face < own->faces.end; face++)
            v3d_soup_add_face(&all, own->row, face);
    }
    uint32_t largest, listed = 0;
    uint32_t *sizes = v3d_sets_sizes(&all.context->scratch, work->sets, (uint32_t)work->members.count, &largest);
    for (uint32_t i = 0; i < work->members.count && listed < MOST_LISTED; i++) {
        if (sizes[i] > 0 && i != largest) {
            report_apart(work, &all, i, sizes[i]);
            listed++;
        }
    }
}

static void join_all(joining *work)
{
    v3d_arena *scratch = &work->job->context->scratch;
    work->set_count = work->members.count;
    work->sets = v3d_sets_new(scratch, work->set_count);
    work->boxes = V3D_NEW(scratch, v3d_box, work->members.count);
    for (size_t i = 0; i < work->members.count; i++) {
        const v3d_bounds *bounds = &work->members.items[i].bounds;
        work->boxes[i] = v3d_soup_box((v3d_vec[]){bounds->low, bounds->high}, 2,
                                      v3d_vec_make(work->gap / 2, work->gap / 2, work->gap / 2));
    }
    v3d_mark mark = v3d_arena_mark(scratch);
    join_members(work, share_corner);
    join_members(work, touch);
    v3d_arena_rewind(scratch, mark); /* the bodies make room for the soup */
}

void v3d_rule_connected(v3d_ruling_job *job, const v3d_row_list *level)
{
    /* Under a tolerance each boundary is fuzzy, so solids within twice that of each other touch. */
    joining work = {.job = job,
                    .gap = 2 * fmax(job->options->checks.overlap_tol, job->options->checks.snap_tol) * V3D_TIE};
    for (size_t i = 0; i < level->count && job->feature->has_parts; i++)
        if (v3d_row_is_solid(level->items[i]))
            add_members(&work, level->items[i]);
    if (work.members.count == 1 && job->options->rules.lone_part) {
        v3d_row *row = work.members.items->row;
        if (v3d_type_is_part(v3d_object_kind(row->object)))
            v3d_rule_report(job->results, row, V3D_PARTS_DISCONNECTED, V3D_NONE, v3d_shape_corner(row->shape, 0),
                            "the part '%s' has no other to touch", row->object->id);
    }
    if (work.members.count <= 1)
        return;
    join_all(&work);
    if (!work.is_whole)
        report_sets(&work);
}
