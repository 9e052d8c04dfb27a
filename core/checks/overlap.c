/*
 * Overlap between two solids, under the overlap tolerance. Composites, parts and clashes share it. Two solids that are
 * each shrunk by the tolerance still overlap exactly if a ball of that radius fits in both. So no solid is ever shrunk:
 * the ball is looked for, and a slab of twice the tolerance that holds the overlap rules it out.
 */
#include "checks/check.h"
#include "geometry/solids/region.h"

bool v3d_check_exceeds_tolerance(const v3d_check *check, const v3d_body *a, const v3d_body *b,
                                 const v3d_contact *contact)
{
    double tolerance = check->context->options.checks.overlap_tol;
    if (contact->relation < V3D_OVERLAPPING)
        return false;
    if (tolerance == 0 || contact->relation == V3D_IDENTICAL)
        return true;
    return v3d_overlap_holds_ball(check->context, a, b, contact, tolerance, check->lattice->step);
}

bool v3d_check_find_overlap(const v3d_check *check, const v3d_body *a, const v3d_body *b, v3d_contact *contact)
{
    bool may_be_duplicate = v3d_box_holds(&a->box, &b->box) && v3d_box_holds(&b->box, &a->box);
    if (!may_be_duplicate &&
        v3d_bodies_are_parted(a, b, 2 * check->context->options.checks.overlap_tol, check->lattice->step))
        return false;
    *contact = v3d_relate(check->context, a, b, check->lattice->step);
    return v3d_check_exceeds_tolerance(check, a, b, contact);
}

/* The members of `own` that reach into one of `other`, however thinly. The contact is that of the largest overlap. */
static void add_overlapping(const v3d_check *own, const v3d_check *other, v3d_region *region, v3d_contact *largest)
{
    for (const v3d_solid *a = own->solids.items; a < own->solids.items + own->solids.count; a++) {
        bool overlaps = false;
        v3d_context_poll(own->context);
        for (const v3d_solid *b = other->solids.items; b < other->solids.items + other->solids.count; b++) {
            if ((overlaps && !largest) || v3d_bodies_are_parted(&a->body, &b->body, 0, region->step))
                continue;
            v3d_contact contact = v3d_relate(own->context, &a->body, &b->body, region->step);
            if (contact.relation < V3D_OVERLAPPING)
                continue;
            overlaps = true;
            if (largest && contact.volume >= largest->volume)
                *largest = contact;
        }
        if (overlaps)
            V3D_PUSH(own->scratch, region->bodies) = &a->body;
    }
}

bool v3d_check_find_joint_overlap(const v3d_check *a, const v3d_check *b, v3d_contact *contact)
{
    double tolerance = a->context->options.checks.overlap_tol;
    if (tolerance == 0 || a->solids.count + b->solids.count < 3)
        return false;
    v3d_region region = {.step = a->lattice->step};
    v3d_contact largest = {0};
    add_overlapping(a, b, &region, &largest);
    region.own = region.bodies.count;
    if (region.own > 0)
        add_overlapping(b, a, &region, NULL);
    if (region.bodies.count < 3)
        return false; /* one against one has been judged already */
    v3d_region_trace(a->context, &region);
    if (v3d_region_split(a->context, &region, tolerance).thick == 0)
        return false;
    *contact = largest;
    contact->volume = region.volume;
    contact->thickness = fmax(largest.thickness, 2 * tolerance);
    return true;
}

v3d_full_error *v3d_check_report_overlap(v3d_check *check, v3d_code code, const v3d_contact *contact, const char *first,
                                         const char *second)
{
    v3d_full_error *error =
        v3d_check_report(check, code, V3D_NONE, contact->at, "%s and %s share %s m³, about %s m thick", first, second,
                         v3d_rough(contact->volume).text, v3d_rough(contact->thickness).text);
    error->base.value = contact->volume;
    error->base.tolerance = check->context->options.checks.overlap_tol;
    error->thickness = contact->thickness;
    return error;
}
