/*
 * The solid level: how the shells of one solid lie, 401 to 404. What each shell encloses is taken as a solid by itself,
 * and those are related exactly. A cavity must lie inside the outer shell and outside the other cavities, and may touch
 * them only in points and lines. Such contacts can still cut the interior apart, which is tested last.
 */
#include "checks/check.h"

typedef struct shells {
    v3d_check *check;
    v3d_body *enclosed; /* what each shell encloses, as a solid by itself */
    bool *touching;
    v3d_outcome outcome;
} shells;

static void report_shells(shells *job, v3d_code code, uint32_t other, uint32_t cavity, v3d_vec at, const char *how)
{
    v3d_check *check = job->check;
    if (!v3d_check_wants(check, code)) {
        job->outcome = v3d_worse(job->outcome, V3D_UNFIT);
        return;
    }
    job->outcome = V3D_FAILED;
    const char *name = other == 0 ? "the outer shell" : v3d_format(check->scratch, "shell %u", other);
    v3d_full_error *error = v3d_check_report(check, code, V3D_NONE, at, "shell %u %s %s", cavity, how, name);
    error->base.shell = (int)cavity;
    error->base.other_shell = (int)other;
}

/* Returns whether the two touch at most in points and lines, whichever side of each other they are on. */
static bool check_boundaries(shells *job, uint32_t other, uint32_t cavity, const v3d_contact *contact)
{
    const bool *has = contact->has[1];
    bool crosses = has[V3D_INSIDE] && (has[V3D_OUTSIDE] || contact->has[0][V3D_INSIDE]);
    v3d_vec crossing = contact->touches ? contact->on_both : contact->at;
    job->touching[other] |= contact->touches;
    job->touching[cavity] |= contact->touches;
    if (contact->relation == V3D_IDENTICAL)
        report_shells(job, V3D_DUPLICATED_SHELLS, other, cavity, contact->on_both, "is identical to");
    else if (crosses)
        report_shells(job, V3D_INTERSECTION_SHELLS, other, cavity, crossing, "crosses");
    else if (has[V3D_COINCIDENT] || has[V3D_OPPOSED])
        report_shells(job, V3D_INTERSECTION_SHELLS, other, cavity, contact->on_both, "shares an area with");
    else
        return true;
    return false;
}

static void check_inside_outer(shells *job, uint32_t cavity)
{
    const v3d_body *inner = &job->enclosed[cavity];
    v3d_contact contact = v3d_relate(job->check->context, &job->enclosed[0], inner, job->check->lattice->step);
    if (!check_boundaries(job, 0, cavity, &contact))
        return;
    if (contact.relation == V3D_APART)
        report_shells(job, V3D_INNER_SHELL_OUTSIDE, 0, cavity, v3d_vec_of(inner->triangles.items->v[0]),
                      "lies outside");
    else if (contact.relation == V3D_TOUCHING)
        report_shells(job, V3D_INTERSECTION_SHELLS, 0, cavity, contact.at, "lies outside and touches");
    else if (contact.has[0][V3D_INSIDE])
        report_shells(job, V3D_INTERSECTION_SHELLS, 0, cavity, contact.at, "encloses");
}

static void check_cavities_apart(void *data, uint32_t a, uint32_t b)
{
    shells *job = data;
    uint32_t first = a + 1, second = b + 1; /* the outer shell was left out of the boxes */
    if (job->check->verdict->errors.count >= V3D_MOST_PAIRS)
        return;
    v3d_contact contact =
        v3d_relate(job->check->context, &job->enclosed[first], &job->enclosed[second], job->check->lattice->step);
    if (!check_boundaries(job, first, second, &contact) || contact.relation != V3D_OVERLAPPING)
        return;
    const char *how = contact.has[1][V3D_INSIDE] ? "lies inside" : "encloses";
    report_shells(job, V3D_INTERSECTION_SHELLS, first, second, contact.at, how);
}

static v3d_outcome check_interior(v3d_check *check, const v3d_body *body, const bool *touching)
{
    if (!v3d_check_wants(check, V3D_SOLID_INTERIOR_DISCONNECTED))
        return V3D_PASSED;
    v3d_vec at;
    uint32_t parts = v3d_body_count_parts(check->context, body, touching, &at);
    if (parts == 1)
        return V3D_PASSED;
    v3d_check_report(check, V3D_SOLID_INTERIOR_DISCONNECTED, V3D_NONE, at,
                     "shells that touch divide the interior into %u parts", parts)
        ->base.value = parts;
    return V3D_FAILED;
}

static v3d_outcome check_cavities(v3d_check *check, v3d_shell *all, uint32_t count, const v3d_body *body)
{
    v3d_mark mark = v3d_arena_mark(check->scratch);
    shells job = {.check = check,
                  .enclosed = V3D_ZEROED(check->scratch, v3d_body, count),
                  .touching = V3D_ZEROED(check->scratch, bool, count),
                  .outcome = V3D_PASSED};
    v3d_box *boxes = V3D_NEW(check->scratch, v3d_box, count);
    for (uint32_t i = 0; i < count; i++) {
        v3d_body_add_shell(check->context, &job.enclosed[i], &all[i].mesh, i > 0);
        v3d_body_finish(check->context, &job.enclosed[i]);
        boxes[i] = job.enclosed[i].box;
        if (i > 0)
            check_inside_outer(&job, i);
    }
    v3d_boxes_each_pair(check->context, boxes + 1, count - 1, check_cavities_apart, &job);
    if (job.outcome == V3D_PASSED)
        job.outcome = check_interior(check, body, job.touching);
    else if (job.outcome == V3D_UNFIT && v3d_check_wants(check, V3D_SOLID_INTERIOR_DISCONNECTED))
        v3d_check_skip(check, "whether the interior is connected");
    v3d_arena_rewind(check->scratch, mark);
    return job.outcome;
}

/* Empty shells, where 902 is ignored, are left out. Returns how many remain. */
static uint32_t check_shells(v3d_check *check, v3d_range range, v3d_shell *all, v3d_outcome *outcome)
{
    uint32_t count = 0;
    for (uint32_t i = range.first; i < range.end; i++) {
        v3d_range slots = v3d_range_at(&check->shape.shell_ends, i);
        check->shell = (int)(i - range.first);
        all[count] = (v3d_shell){.role = i == range.first ? V3D_OUTER_SHELL : V3D_INNER_SHELL, .volume = NAN};
        if (v3d_range_size(slots) > 0)
            *outcome = v3d_worse(*outcome, v3d_check_shell(check, slots, &all[count++]));
        else if (v3d_check_wants(check, V3D_EMPTY_PRIMITIVE) || i == range.first)
            *outcome = v3d_worse(*outcome, v3d_check_report_empty(check, "shell", V3D_NONE));
    }
    check->shell = -1;
    return count;
}

v3d_outcome v3d_check_solid(v3d_check *check, v3d_range range, bool wants_body, v3d_solid *solid)
{
    *solid = (v3d_solid){.number = check->solid};
    if (v3d_range_size(range) == 0)
        return v3d_check_report_empty(check, "solid", V3D_NONE);
    v3d_outcome outcome = V3D_PASSED;
    v3d_shell *all = V3D_NEW(check->scratch, v3d_shell, v3d_range_size(range));
    uint32_t count = check_shells(check, range, all, &outcome);
    if (outcome == V3D_UNFIT && count > 1)
        v3d_check_skip(check, "how the shells of a solid lie");
    if (outcome != V3D_PASSED)
        return outcome;
    V3D_ASSERT(count > 0 && all[0].role == V3D_OUTER_SHELL);
    bool has_cavities = count > 1;
    solid->volume = all[0].volume;
    for (uint32_t i = 1; i < count; i++)
        solid->volume -= all[i].volume;
    if (!wants_body && !has_cavities)
        return V3D_PASSED;
    for (uint32_t i = 0; i < count; i++)
        v3d_body_add_shell(check->context, &solid->body, &all[i].mesh, false);
    v3d_body_finish(check->context, &solid->body);
    if (!has_cavities)
        return V3D_PASSED;
    return check_cavities(check, all, count, &solid->body);
}
