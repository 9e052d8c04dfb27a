/* Overlap between two solids, under the overlap tolerance. Composites and parts share it. */
#include "checks/check.h"

bool v3d_check_exceeds_tolerance(const v3d_check *check, const v3d_body *a, const v3d_body *b,
                                 const v3d_contact *contact)
{
    double tolerance = check->context->options.checks.overlap_tol;
    return contact->relation >= V3D_OVERLAPPING &&
           (tolerance == 0 || v3d_overlap_holds_ball(check->context, a, b, contact, tolerance, check->lattice->step));
}

bool v3d_check_find_overlap(const v3d_check *check, const v3d_body *a, const v3d_body *b, v3d_contact *contact)
{
    if (v3d_bodies_are_parted(a, b, 2 * check->context->options.checks.overlap_tol, check->lattice->step))
        return false;
    *contact = v3d_relate(check->context, a, b, check->lattice->step);
    return v3d_check_exceeds_tolerance(check, a, b, contact);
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
