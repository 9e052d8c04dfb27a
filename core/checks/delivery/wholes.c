/* A building as a whole: its parts touch, its interior is inside it, and it is as high as it says. */
#include "base/sets.h"
#include "checks/check.h"
#include "checks/delivery/rules.h"

/* ---- 651 ---- */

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

static void add_members(joining *work, v3d_row *row)
{
    const v3d_shape *shape = row->shape;
    for (uint32_t solid = 0; solid < (shape->loose && !shape->is_sorted ? 1 : shape->solid_ends.count); solid++) {
        v3d_range faces = v3d_range_below(&shape->shell_ends, v3d_range_at(&shape->solid_ends, solid));
        member added = {row, solid,
                        shape->loose && !shape->is_sorted
                            ? (v3d_range){0, (uint32_t)shape->corners.count}
                            : v3d_range_below(&shape->ring_ends, v3d_range_below(&shape->face_ends, faces)),
                        v3d_bounds_empty()};
        for (uint32_t i = 3 * added.corners.first; i < 3 * added.corners.end; i++) {
            double value = v3d_frame_place(&work->job->frame, shape, i / 3).c[i % 3];
            added.bounds.low.c[i % 3] = fmin(added.bounds.low.c[i % 3], value);
            added.bounds.high.c[i % 3] = fmax(added.bounds.high.c[i % 3], value);
        }
        if (v3d_range_size(added.corners) > 0)
            V3D_PUSH(&work->job->context->scratch, work->members) = added;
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
    for (uint32_t i = a->corners.first;
         i < a->corners.end && (uint64_t)v3d_range_size(a->corners) * v3d_range_size(b->corners) < 1000000; i++) {
        v3d_vec place = v3d_frame_place(frame, a->row->shape, i);
        for (uint32_t k = b->corners.first;
             k < b->corners.end && distance_between(&(v3d_bounds){place, place}, &b->bounds) <= work->gap; k++)
            if (v3d_vec_length(v3d_vec_minus(place, v3d_frame_place(frame, b->row->shape, k))) <= work->gap)
                return true;
    }
    return false;
}

static void make_bodies(joining *work)
{
    v3d_context *context = work->job->context;
    v3d_row_view *views = V3D_NEW(&context->scratch, v3d_row_view, work->members.count);
    size_t count = 0;
    for (const member *at = work->members.items; at < work->members.items + work->members.count; at++) {
        if (count > 0 && views[count - 1].shape == at->row->shape)
            continue;
        views[count] = v3d_row_view_of(at->row);
        views[count].has_passed = isfinite(at->row->verdict.volume);
        *(views[count++].verdict = V3D_NEW(&context->scratch, v3d_verdict, 1)) = v3d_verdict_empty();
    }
    const v3d_check *checks = v3d_check_shapes(context, v3d_context_nets(context), views, &count, true);
    for (member *at = work->members.items; at < work->members.items + work->members.count; at++)
        for (const v3d_check *check = checks; check < checks + count; check++)
            for (size_t i = 0; check->shape.corners.items == at->row->shape->corners.items && i < check->solids.count;
                 i++)
                at->body = check->solids.items[i].number == (int)at->solid ? &check->solids.items[i].body : at->body;
    work->lattice = count > 0 ? checks->lattice : NULL;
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
    for (uint32_t a = 0; a < work->members.count && work->set_count > 1; a++, v3d_context_poll(work->job->context))
        for (uint32_t b = 0; b < a; b++)
            if (distance_between(&all[a].bounds, &all[b].bounds) <= work->gap &&
                v3d_sets_find(work->sets, a) != v3d_sets_find(work->sets, b) && are_joined(work, &all[a], &all[b]))
                work->set_count -= v3d_sets_join(work->sets, a, b);
}

static void report_apart(joining *work, uint32_t set, uint32_t size)
{
    v3d_ruling_job *job = work->job;
    const member *own = &work->members.items[set];
    v3d_soup rest = {job->context, job->frame};
    for (uint32_t i = 0; i < work->members.count; i++) {
        const member *other = &work->members.items[i];
        const v3d_shape *shape = other->row->shape;
        for (uint32_t face = 0; v3d_sets_find(work->sets, i) != set && face < shape->face_ends.count; face++)
            if (v3d_shape_face_corners(shape, face).first - other->corners.first < v3d_range_size(other->corners))
                v3d_soup_add_face(&rest, other->row, face);
    }
    double least = INFINITY;
    uint32_t nearest = own->corners.first;
    for (uint32_t corner = own->corners.first; corner < own->corners.end; corner++) {
        double distance =
            v3d_soup_distance(&rest, v3d_frame_place(&job->frame, own->row->shape, corner), fmin(least, 1e7));
        nearest = distance < least ? corner : nearest;
        least = fmin(least, distance);
    }
    v3d_full_error *error = v3d_rule_report(
        job->results, own->row, V3D_PARTS_DISCONNECTED, V3D_NONE, v3d_shape_corner(own->row->shape, nearest),
        "'%s'%s stands about %s m from the rest", own->row->object->id,
        size > 1 ? v3d_format(job->results, ", with %u more,", size - 1) : "", v3d_rough(least).text);
    error->base.value = least;
    error->base.tolerance = work->gap / 2;
}

static void connect_level(v3d_ruling_job *job, size_t first)
{
    joining work = {job, .gap = 2 * fmax(job->options->checks.overlap_tol, job->options->checks.snap_tol) * V3D_TIE};
    for (size_t i = 0; i < job->rows.count; i++) {
        if (!v3d_row_is_solid(job->rows.items[i]) ||
            !v3d_same_lod(job->rows.items[i]->lod, job->rows.items[first]->lod))
            continue;
        if (i < first)
            return;
        add_members(&work, job->rows.items[i]);
    }
    v3d_row *row = job->rows.items[first];
    if (work.members.count == 1 && job->options->rules.lone_part && v3d_type_is_part(v3d_object_kind(row->object)))
        v3d_rule_report(job->results, row, V3D_PARTS_DISCONNECTED, V3D_NONE, v3d_shape_corner(row->shape, 0),
                        "the part '%s' has no other to touch", row->object->id);
    work.sets = v3d_sets_new(&job->context->scratch, work.set_count = work.members.count);
    join_members(&work, share_corner);
    if (work.set_count <= 1)
        return;
    make_bodies(&work);
    join_members(&work, touch);
    uint32_t largest,
        *sizes = v3d_sets_sizes(&job->context->scratch, work.sets, (uint32_t)work.members.count, &largest);
    for (uint32_t i = 0, listed = 0; i < work.members.count && listed < 100; i++)
        if (sizes[i] > 0 && i != largest && ++listed)
            report_apart(&work, i, sizes[i]);
}

void v3d_rule_connected(v3d_ruling_job *job)
{
    for (size_t i = 0; i < job->rows.count; i++)
        if (v3d_row_is_solid(job->rows.items[i]))
            connect_level(job, i);
}

/* ---- 655 ---- */

/* The solids of its most detailed level, or else the surfaces. */
static void add_building(v3d_soup *soup, const v3d_feature *building)
{
    const v3d_row *rows = building->rows.items, *end = rows + building->rows.count, *best = NULL;
    for (const v3d_row *row = rows; row < end; row++) {
        if (!v3d_row_has_coordinates(row) || v3d_row_is_footprint(row))
            continue;
        int order = best ? strcmp(row->lod ? row->lod : "", best->lod ? best->lod : "") : 1;
        best = order > 0 || (order == 0 && v3d_row_is_solid(row)) ? row : best;
    }
    for (const v3d_row *row = rows; best && row < end; row++)
        if (v3d_row_has_coordinates(row) && v3d_same_lod(row->lod, best->lod) &&
            (v3d_row_is_solid(row) || !v3d_row_is_solid(best) || row->object != best->object))
            v3d_soup_add_row(soup, row);
}

/* Of a detailed row, only some corners are tried, and always those that lie farthest along the axes. */
static bool is_tried(const v3d_shape *shape, const v3d_bounds *bounds, uint32_t corner, unsigned *extremes)
{
    enum { MOST_TRIED = 200 };
    unsigned before = *extremes;
    v3d_vec place = v3d_shape_corner(shape, corner);
    for (int i = 0; i < 6; i++)
        *extremes |= (unsigned)(place.c[i / 2] == (i % 2 ? bounds->high : bounds->low).c[i / 2]) << i;
    return *extremes != before || corner % (shape->corners.count / MOST_TRIED + 1) == 0;
}

void v3d_rule_inside(v3d_ruling_job *job, const v3d_feature *building)
{
    v3d_soup soup = {job->context, job->frame};
    double tolerance = job->options->rules.fit_tol;
    add_building(&soup, building);
    for (size_t i = 0; i < job->rows.count && soup.triangles.count > 0; i++) {
        v3d_row *row = job->rows.items[i];
        v3d_bounds bounds = v3d_bounds_empty();
        v3d_bounds_add_shape(&bounds, row->shape);
        double most = 0;
        uint32_t farthest = 0;
        for (unsigned corner = 0, extremes = 0; corner < row->shape->corners.count; corner++) {
            v3d_vec place = v3d_frame_place(&job->frame, row->shape, corner);
            if (!is_tried(row->shape, &bounds, corner, &extremes) ||
                isfinite(v3d_soup_distance(&soup, place, fmax(tolerance, most))) || v3d_soup_surrounds(&soup, place))
                continue;
            most = v3d_soup_distance(&soup, place, 1e7);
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

#define LOWEST_BLOCK 0.75 /* of the height; at LoD 1 a roof is flat, at about its mean height */

/* It is enough that one level fits. */
static void judge_height(v3d_ruling_job *job, const v3d_object *object)
{
    v3d_row *best = NULL;
    double least = INFINITY, found = 0;
    for (size_t i = 0; i < job->rows.count; i++) {
        double height =
            is_of(job, job->rows.items[i], object) ? height_at_level(job, object, job->rows.items[i]->lod) : 0;
        const char *lod = job->rows.items[i]->lod;
        double lowest = object->stated_height * (lod && *lod == '1' ? LOWEST_BLOCK : 1);
        if (height > 0 && fmax(height - object->stated_height, lowest - height) < least) {
            least = fmax(height - object->stated_height, lowest - height);
            found = height;
            best = job->rows.items[i];
        }
    }
    if (!best || least <= job->options->rules.height_tol + 1e-6)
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
