/*
 * A building as a whole. Its solids must hang together (651): they are joined in disjoint sets, first where they have a
 * corner in common, and only if that leaves several by the exact test. The corners of its rooms must be inside it or
 * near its surface (655). Its height must be what it states (656).
 */
#include "base/sets.h"
#include "checks/check.h"
#include "checks/delivery/rules.h"

/* ---- 651 ---- */

/* Choices that bound the work. Past so many pairs of corners, the exact test is used at once. */
enum { MOST_CORNER_PAIRS = 1000000, MOST_LISTED = 100 };

typedef struct member {
    v3d_row *row;
    uint32_t solid;
    v3d_range corners;
    v3d_bounds bounds;    /* in the frame */
    const v3d_body *body; /* once it is needed, and if it is valid */
} member;

typedef struct joining {
    v3d_ruling_job *job;
    V3D_LIST(member) members;
    uint32_t *sets;
    size_t set_count;
    double gap;
    const v3d_lattice *lattice; /* of the bodies, once there are any */
} joining;

static void add_member(joining *work, v3d_row *row, uint32_t solid, v3d_range corners)
{
    if (v3d_range_size(corners) == 0)
        return;
    member added = {.row = row, .solid = solid, .corners = corners, .bounds = v3d_bounds_empty()};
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
        add_member(work, row, 0, (v3d_range){0, (uint32_t)shape->corners.count});
        return;
    }
    for (uint32_t solid = 0; solid < shape->solid_ends.count; solid++) {
        v3d_range faces = v3d_range_below(&shape->shell_ends, v3d_range_at(&shape->solid_ends, solid));
        add_member(work, row, solid, v3d_range_below(&shape->ring_ends, v3d_range_below(&shape->face_ends, faces)));
    }
}

static double distance_between(const v3d_bounds *a, const v3d_bounds *b)
{
    v3d_vec apart;
    for (int i = 0; i < 3; i++)
        apart.c[i] = fmax(0, fmax(a->low.c[i] - b->high.c[i], b->low.c[i] - a->high.c[i]));
    return v3d_vec_length(apart);
}

/* Most parts do, which spares the exact test. */
static bool share_corner(const joining *work, const member *a, const member *b)
{
    const v3d_frame *frame = &work->job->frame;
    if ((uint64_t)v3d_range_size(a->corners) * v3d_range_size(b->corners) >= MOST_CORNER_PAIRS)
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

/* A check is known by its corners, since those that were not admitted are missing. */
static void find_body(member *own, const v3d_check *checks, size_t count)
{
    for (const v3d_check *check = checks; check < checks + count; check++) {
        if (check->shape.corners.items != own->row->shape->corners.items)
            continue;
        for (size_t i = 0; i < check->solids.count; i++)
            if (check->solids.items[i].number == (int)own->solid)
                own->body = &check->solids.items[i].body;
    }
}

/* Checks the rows again on one lattice, into verdicts that are thrown away. */
static void make_bodies(joining *work)
{
    v3d_context *context = work->job->context;
    v3d_row_view *views = V3D_NEW(&context->scratch, v3d_row_view, work->members.count);
    size_t count = 0;
    for (const member *at = work->members.items; at < work->members.items + work->members.count; at++) {
        if (count > 0 && views[count - 1].shape == at->row->shape)
            continue;
        v3d_row_view *view = &views[count++];
        *view = v3d_row_view_of(at->row);
        view->has_passed = isfinite(at->row->verdict.volume);
        view->verdict = V3D_NEW(&context->scratch, v3d_verdict, 1);
        *view->verdict = v3d_verdict_empty();
    }
    const v3d_check *checks = v3d_check_shapes(context, v3d_context_nets(context), views, &count, true);
    for (member *at = work->members.items; at < work->members.items + work->members.count; at++)
        find_body(at, checks, count);
    if (count > 0)
        work->lattice = checks->lattice;
}

/* A solid that is invalid has no sure boundary, and is taken to touch what its box is near. */
static bool touch(const joining *work, const member *a, const member *b)
{
    v3d_context *context = work->job->context;
    if (!a->body || !b->body || !work->lattice)
        return true;
    v3d_contact contact = v3d_relate(context, a->body, b->body, work->lattice->step);
    return contact.relation != V3D_APART ||
           v3d_bodies_are_near(context, a->body, b->body, work->gap, work->lattice->step);
}

static void join_members(joining *work, bool (*are_joined)(const joining *work, const member *a, const member *b))
{
    const member *all = work->members.items;
    for (uint32_t a = 0; a < work->members.count && work->set_count > 1; a++) {
        for (uint32_t b = 0; b < a; b++) {
            bool are_near = distance_between(&all[a].bounds, &all[b].bounds) <= work->gap;
            if (are_near && v3d_sets_find(work->sets, a) != v3d_sets_find(work->sets, b) &&
                are_joined(work, &all[a], &all[b]))
                work->set_count -= v3d_sets_join(work->sets, a, b);
        }
        v3d_context_poll(work->job->context);
    }
}

static void add_faces_of(v3d_soup *soup, const member *own)
{
    const v3d_shape *shape = own->row->shape;
    for (uint32_t face = 0; face < shape->face_ends.count; face++) {
        uint32_t start = v3d_shape_face_corners(shape, face).first;
        if (start >= own->corners.first && start < own->corners.end)
            v3d_soup_add_face(soup, own->row, face);
    }
}

static void report_apart(joining *work, uint32_t set, uint32_t size)
{
    v3d_ruling_job *job = work->job;
    const member *own = &work->members.items[set];
    v3d_soup rest = v3d_soup_for(job);
    for (uint32_t i = 0; i < work->members.count; i++)
        if (v3d_sets_find(work->sets, i) != set)
            add_faces_of(&rest, &work->members.items[i]);
    double least = INFINITY;
    uint32_t nearest = own->corners.first;
    for (uint32_t corner = own->corners.first; corner < own->corners.end; corner++) {
        double distance = v3d_soup_distance(&rest, v3d_frame_place(&job->frame, own->row->shape, corner),
                                            fmin(least, V3D_ANY_DISTANCE));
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

static void connect_level(v3d_ruling_job *job, size_t first)
{
    /* Under a tolerance each boundary is fuzzy, so solids within twice that of each other touch. */
    joining work = {.job = job,
                    .gap = 2 * fmax(job->options->checks.overlap_tol, job->options->checks.snap_tol) * V3D_TIE};
    for (size_t i = 0; i < job->rows.count; i++) {
        if (!v3d_row_is_solid(job->rows.items[i]) ||
            !v3d_same_lod(job->rows.items[i]->lod, job->rows.items[first]->lod))
            continue;
        if (i < first)
            return; /* an earlier row has stood for this level */
        add_members(&work, job->rows.items[i]);
    }
    v3d_row *row = job->rows.items[first];
    if (work.members.count == 1 && job->options->rules.lone_part && v3d_type_is_part(v3d_object_kind(row->object)))
        v3d_rule_report(job->results, row, V3D_PARTS_DISCONNECTED, V3D_NONE, v3d_shape_corner(row->shape, 0),
                        "the part '%s' has no other to touch", row->object->id);
    work.set_count = work.members.count;
    work.sets = v3d_sets_new(&job->context->scratch, work.set_count);
    join_members(&work, share_corner);
    if (work.set_count <= 1)
        return;
    make_bodies(&work);
    join_members(&work, touch);
    uint32_t largest, listed = 0;
    uint32_t *sizes = v3d_sets_sizes(&job->context->scratch, work.sets, (uint32_t)work.members.count, &largest);
    for (uint32_t i = 0; i < work.members.count && listed < MOST_LISTED; i++) {
        if (sizes[i] > 0 && i != largest) {
            report_apart(&work, i, sizes[i]);
            listed++;
        }
    }
}

void v3d_rule_connected(v3d_ruling_job *job)
{
    for (size_t i = 0; i < job->rows.count; i++)
        if (v3d_row_is_solid(job->rows.items[i]))
            connect_level(job, i);
}

/* ---- 655 ---- */

static const char *lod_of(const v3d_row *row)
{
    return row->lod ? row->lod : "";
}

/* A higher level is, and at the same level a solid. */
static bool is_more_detailed(const v3d_row *row, const v3d_row *than)
{
    int order = strcmp(lod_of(row), lod_of(than));
    return order > 0 || (order == 0 && v3d_row_is_solid(row));
}

/* The solids of its most detailed level, or else the surfaces. */
static void add_building(v3d_soup *soup, const v3d_feature *building)
{
    const v3d_row *rows = building->rows.items, *end = rows + building->rows.count, *best = NULL;
    for (const v3d_row *row = rows; row < end; row++)
        if (v3d_row_has_coordinates(row) && !v3d_row_is_footprint(row) && (!best || is_more_detailed(row, best)))
            best = row;
    if (!best)
        return;
    for (const v3d_row *row = rows; row < end; row++) {
        bool repeats_solid = !v3d_row_is_solid(row) && v3d_row_is_solid(best) && row->object == best->object;
        if (v3d_row_has_coordinates(row) && v3d_same_lod(row->lod, best->lod) && !repeats_solid)
            v3d_soup_add_row(soup, row);
    }
}

/*
 * Of a detailed row, only some corners are tried, and always the first to reach each side of its bounds. *sides has a
 * bit for each side that has been reached.
 */
static bool is_tried(const v3d_shape *shape, const v3d_bounds *bounds, uint32_t corner, unsigned *sides)
{
    enum { MOST_TRIED = 200 }; /* a choice: each costs a pass over all triangles of the building */
    unsigned before = *sides;
    v3d_vec place = v3d_shape_corner(shape, corner);
    for (int axis = 0; axis < 3; axis++) {
        if (place.c[axis] == bounds->low.c[axis])
            *sides |= 1U << axis;
        if (place.c[axis] == bounds->high.c[axis])
            *sides |= 1U << (3 + axis);
    }
    size_t stride = shape->corners.count / MOST_TRIED + 1;
    return *sides != before || corner % stride == 0;
}

void v3d_rule_inside(v3d_ruling_job *job, const v3d_feature *building)
{
    v3d_soup soup = v3d_soup_for(job);
    double tolerance = job->options->rules.fit_tol;
    add_building(&soup, building);
    if (soup.triangles.count == 0)
        return;
    for (size_t i = 0; i < job->rows.count; i++) {
        v3d_row *row = job->rows.items[i];
        v3d_bounds bounds = v3d_bounds_empty();
        v3d_bounds_add_shape(&bounds, row->shape);
        double most = 0;
        uint32_t farthest = 0;
        unsigned sides = 0;
        for (uint32_t corner = 0; corner < row->shape->corners.count; corner++) {
            if (!is_tried(row->shape, &bounds, corner, &sides))
                continue;
            v3d_vec place = v3d_frame_place(&job->frame, row->shape, corner);
            bool is_near = isfinite(v3d_soup_distance(&soup, place, fmax(tolerance, most)));
            if (is_near || v3d_soup_surrounds(&soup, place))
                continue;
            most = v3d_soup_distance(&soup, place, V3D_ANY_DISTANCE);
            farthest = corner;
        }
        if (most == 0)
            continue;
        v3d_full_error *error =
            v3d_rule_report(job->results, row, V3D_INTERIOR_OUTSIDE, V3D_NONE, v3d_shape_corner(row->shape, farthest),
                            "it reaches %s m out of '%s'", v3d_rough(most).text, building->rows.items->object->id);
        error->base.value = most;
        error->base.tolerance = tolerance;
    }
}

/* ---- 656 ---- */

static bool is_of(const v3d_ruling_job *job, const v3d_row *row, const v3d_object *object)
{
    return !v3d_row_is_footprint(row) && (row->object == object || object == job->feature->rows.items->object);
}

static double height_at_level(const v3d_ruling_job *job, const v3d_object *object, const char *lod)
{
    v3d_bounds bounds = v3d_bounds_empty();
    for (size_t i = 0; i < job->rows.count; i++)
        if (is_of(job, job->rows.items[i], object) && v3d_same_lod(job->rows.items[i]->lod, lod))
            v3d_bounds_add_shape(&bounds, job->rows.items[i]->shape);
    return (bounds.high.c[2] - bounds.low.c[2]) * job->frame.unit.c[2];
}

#define LOWEST_BLOCK 0.75 /* of the height. It is a choice: at LoD 1 a roof is flat, at about its mean height */

/* It is enough that one level fits. */
static void judge_height(v3d_ruling_job *job, const v3d_object *object)
{
    v3d_row *best = NULL;
    double least = INFINITY, found = 0;
    for (size_t i = 0; i < job->rows.count; i++) {
        v3d_row *row = job->rows.items[i];
        if (!is_of(job, row, object))
            continue;
        double height = height_at_level(job, object, row->lod), lowest = object->stated_height;
        if (row->lod && *row->lod == '1')
            lowest *= LOWEST_BLOCK;
        double misfit = fmax(height - object->stated_height, lowest - height);
        if (height > 0 && misfit < least) {
            least = misfit;
            found = height;
            best = row;
        }
    }
    if (!best || least <= job->options->rules.height_tol + V3D_RULE_TIE)
        return;
    v3d_full_error *error =
        v3d_rule_report(job->results, best, V3D_HEIGHT_MISMATCH, V3D_NONE, v3d_shape_corner(best->shape, 0),
                        "'%s' is %s m high, but its measuredHeight is %s m", object->id, v3d_fixed(found, 2).text,
                        v3d_fixed(object->stated_height, 2).text);
    error->base.value = fabs(found - object->stated_height);
    error->base.tolerance = job->options->rules.height_tol;
}

/* A height of 0 or less, such as -9999, stands for none. */
void v3d_rule_heights(v3d_ruling_job *job)
{
    const v3d_row *rows = job->feature->rows.items;
    for (size_t i = 0; i < job->feature->rows.count; i++)
        if (rows[i].object->stated_height > 0 && (i == 0 || rows[i].object != rows[i - 1].object))
            judge_height(job, rows[i].object);
}
