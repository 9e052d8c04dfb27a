/*
 * Compares one held solid with its neighbours. They are all checked again on a lattice of their own, which can be finer
 * than one for the whole input, and gives the bodies that the exact tests need.
 */
#include "checks/between/neighbours.h"

#include "checks/check.h"
#include "geometry/solids/region.h"

/* The shared lattice may be coarser than a solid's own. One that fails on it is not compared, and not called valid. */
static v3d_check *prepare(const v3d_company *company)
{
    size_t count = company->count;
    v3d_check *checks = v3d_check_shapes(company->context, company->results, company->views, &count, true);
    for (size_t i = 0; i < count; i++) {
        if (v3d_verdict_validity(checks[i].verdict) == V3D_VALID)
            continue;
        checks[i].solids.count = checks[i].verdict->errors.count = 0;
        checks[i].verdict->unchecked = checks->verdict->unchecked =
            "not compared: a solid is not valid at the precision that it shares with its neighbour";
    }
    return checks;
}

static const char *title_of(const v3d_check *check, const v3d_party *party)
{
    if (party->origin)
        return v3d_format(check->scratch, "'%s' in %s", party->source_id, party->origin);
    return v3d_format(check->scratch, "'%s'", party->source_id);
}

/* The overlaps of all their solids as one, at the place of the largest. */
static bool find_clash(const v3d_check *a, const v3d_check *b, v3d_contact *whole)
{
    double volume = 0, thickness = 0;
    bool clashes = false;
    for (size_t i = 0; i < a->solids.count; i++) {
        size_t first_other = a == b ? i + 1 : 0;
        for (size_t j = first_other; j < b->solids.count; j++) {
            v3d_contact contact;
            if (!v3d_check_find_overlap(a, &a->solids.items[i].body, &b->solids.items[j].body, &contact))
                continue;
            if (!clashes || contact.volume > whole->volume)
                *whole = contact;
            clashes = true;
            volume += contact.volume;
            thickness = fmax(thickness, contact.thickness);
        }
    }
    whole->volume = volume;
    whole->thickness = thickness;
    return clashes || (a != b && v3d_check_find_joint_overlap(a, b, whole));
}

static v3d_full_error *report_clash(const v3d_company *company, v3d_check *checks, size_t own, size_t other,
                                    const v3d_contact *contact)
{
    const v3d_party *party = &company->parties[other];
    v3d_full_error *error =
        v3d_check_report_overlap(&checks[own], V3D_FEATURES_CLASH, contact, "it", title_of(checks, party));
    error->partner = checks[other].name;
    error->partner_number = checks[other].number;
    error->other_feature = party->feature_id;
    error->other_id = party->source_id;
    return error;
}

void v3d_check_clashes(const v3d_company *company, bool only_partners)
{
    v3d_check *checks = prepare(company);
    v3d_contact contact;
    if (!only_partners && v3d_solids_must_be_apart(&company->context->options) && find_clash(checks, checks, &contact))
        v3d_check_report_overlap(checks, V3D_FEATURES_CLASH, &contact, "one of its parts", "another");
    for (size_t i = 1; i < company->count; i++) {
        if (find_clash(checks, &checks[i], &contact)) {
            report_clash(company, checks, 0, i, &contact);
            report_clash(company, checks, i, 0, &contact)->is_echo = true;
        }
    }
}

v3d_remainder v3d_check_covered(const v3d_company *company, v3d_code code, double least)
{
    v3d_check *checks = prepare(company);
    v3d_region region = {.own = checks->solids.count, .subtracts = true, .step = checks->lattice->step};
    for (const v3d_check *check = checks; check < checks + company->count; check++)
        for (size_t i = 0; i < check->solids.count; i++)
            V3D_PUSH(checks->scratch, region.bodies) = &check->solids.items[i].body;
    if (region.own == 0 || checks->verdict->unchecked)
        return (v3d_remainder){0};
    v3d_region_trace(company->context, &region);
    v3d_sliver_split split = v3d_region_split(company->context, &region, company->context->options.checks.overlap_tol);
    const char *how = code == V3D_SPACE_UNFILLED ? "is in no created parcel" : "lies outside the extinguished parcels";
    if (split.thick > least)
        v3d_check_report(checks, code, V3D_NONE, split.at, "%s m³ of it %s", v3d_rough(split.thick).text, how)
            ->base.value = split.thick;
    return (v3d_remainder){.thin = split.thin, .thick = split.thick};
}
