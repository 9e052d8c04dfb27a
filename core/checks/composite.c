/*
 * The solids of one geometry, and for a CompositeSolid, how they lie: 501 to 503. Each two whose boxes meet are related
 * exactly. They must not overlap, and those that share an area are joined in disjoint sets, of which one must be left.
 */
#include "base/sets.h"
#include "checks/check.h"

typedef struct composite {
    v3d_check *check;
    uint32_t *joined;
} composite;

static void report_pair(v3d_check *check, const v3d_solid *a, const v3d_solid *b, const v3d_contact *contact)
{
    v3d_full_error *error = NULL;
    if (contact->relation == V3D_IDENTICAL && v3d_check_wants(check, V3D_DUPLICATED_SOLIDS)) {
        error = v3d_check_report(check, V3D_DUPLICATED_SOLIDS, V3D_NONE, contact->at,
                                 "solid %d and solid %d fill the same %s m³", a->number, b->number,
                                 v3d_rough(contact->volume).text);
        error->base.value = contact->volume;
    } else if (contact->relation == V3D_OVERLAPPING && v3d_check_wants(check, V3D_INTERSECTION_SOLIDS) &&
               v3d_check_exceeds_tolerance(check, &a->body, &b->body, contact)) {
        error = v3d_check_report_overlap(check, V3D_INTERSECTION_SOLIDS, contact,
                                         v3d_format(check->scratch, "solid %d", a->number),
                                         v3d_format(check->scratch, "solid %d", b->number));
    }
    if (error) {
        error->base.solid = a->number;
        error->base.other_solid = b->number;
    }
}

/* Under a tolerance each boundary is fuzzy, so solids that come within twice that of each other do share an area. */
static bool are_joined(const v3d_check *check, const v3d_body *a, const v3d_body *b, const v3d_contact *contact)
{
    double gap = 2 * check->context->options.checks.overlap_tol;
    if (contact->relation >= V3D_SHARING_AREA)
        return true;
    return gap > 0 && (contact->touches || v3d_bodies_are_near(check->context, a, b, gap, check->lattice->step));
}

static void compare_solids(void *data, uint32_t a, uint32_t b)
{
    composite *job = data;
    v3d_check *check = job->check;
    const v3d_solid *first = &check->solids.items[a], *second = &check->solids.items[b];
    if (check->verdict->errors.count >= V3D_MOST_PAIRS)
        return;
    bool were_joined = v3d_sets_find(job->joined, a) == v3d_sets_find(job->joined, b);
    if (were_joined && v3d_bodies_are_parted(&first->body, &second->body, 0, check->lattice->step))
        return;
    v3d_contact contact = v3d_relate(check->context, &first->body, &second->body, check->lattice->step);
    report_pair(check, first, second, &contact);
    if (!were_joined && are_joined(check, &first->body, &second->body, &contact))
        v3d_sets_join(job->joined, a, b);
}

/* All groups but the largest are reported. */
static void check_joined(v3d_check *check, uint32_t *joined)
{
    uint32_t largest, *sizes = v3d_sets_sizes(check->scratch, joined, (uint32_t)check->solids.count, &largest);
    for (uint32_t i = 0; i < check->solids.count; i++) {
        if (sizes[i] == 0 || i == largest)
            continue;
        const v3d_solid *solid = &check->solids.items[i];
        const v3d_point *const *corners = solid->body.triangles.items->v;
        const char *others = sizes[i] > 1 ? v3d_format(check->scratch, ", with %u more,", sizes[i] - 1) : "";
        v3d_full_error *error = v3d_check_report(check, V3D_DISCONNECTED_SOLIDS, V3D_NONE,
                                                 v3d_triangle_centre(corners[0], corners[1], corners[2]),
                                                 "solid %d%s shares no face with the rest", solid->number, others);
        error->base.solid = solid->number;
        error->base.value = sizes[i];
    }
}

/* Where an ignored error leaves a solid out, that one might be what joins the others. */
static void check_composite(v3d_check *check, bool is_complete)
{
    uint32_t count = (uint32_t)check->solids.count;
    composite job = {.check = check, .joined = v3d_sets_new(check->scratch, count)};
    v3d_point margin = v3d_steps_covering(check->context->options.checks.overlap_tol, check->lattice->step);
    v3d_box *boxes = V3D_NEW(check->scratch, v3d_box, count);
    for (uint32_t i = 0; i < count; i++)
        boxes[i] = v3d_box_widened(check->solids.items[i].body.box, &margin);
    v3d_boxes_each_pair(check->context, boxes, count, compare_solids, &job);
    if (is_complete && check->verdict->errors.count == 0 && v3d_check_wants(check, V3D_DISCONNECTED_SOLIDS))
        check_joined(check, job.joined);
}

/* Only a closed solid has an inside to compare with that of another feature. */
static bool meets_other_features(const v3d_options *options)
{
    return options->between.clash || options->between.cadastre || options->topology.verb == V3D_TOPOLOGY_BUILD;
}

void v3d_check_solids(v3d_check *check, bool has_siblings)
{
    const v3d_shape *shape = &check->shape;
    bool is_composite = shape->primitive == V3D_COMPOSITE_SOLID && shape->solid_ends.count > 1;
    bool compares = is_composite || has_siblings;
    v3d_outcome worst = V3D_PASSED;
    double volume = 0;
    for (uint32_t i = 0; i < shape->solid_ends.count; i++) {
        v3d_range shells = v3d_range_at(&shape->solid_ends, i);
        v3d_mark mark = v3d_arena_mark(check->scratch);
        v3d_solid solid;
        check->solid = (int)i;
        v3d_outcome outcome = v3d_check_solid(check, shells, compares, &solid);
        if (outcome == V3D_UNFIT && v3d_range_size(v3d_range_below(&shape->shell_ends, shells)) == 0)
            continue; /* empty, and 902 is ignored */
        if (outcome == V3D_PASSED && compares)
            V3D_PUSH(check->scratch, check->solids) = solid;
        else
            v3d_arena_rewind(check->scratch, mark);
        if (outcome == V3D_UNFIT && (compares || meets_other_features(&check->context->options)))
            v3d_check_skip(check, "how a solid lies to the others");
        worst = v3d_worse(worst, outcome);
        volume += solid.volume;
    }
    check->solid = -1;
    check->verdict->volume = worst == V3D_PASSED ? volume : NAN;
    if (is_composite && worst != V3D_FAILED)
        check_composite(check, worst == V3D_PASSED);
}
