/* The checks between features, on solids that have passed their own. They run as those of validate.h do. */
#ifndef V3D_CHECKS_BETWEEN_NEIGHBOURS_H
#define V3D_CHECKS_BETWEEN_NEIGHBOURS_H

#include "checks/validate.h"

/* How one feature is named in the errors of another. */
typedef struct v3d_party {
    const char *feature_id, *source_id;
    const char *origin; /* may be NULL */
} v3d_party;

/* The first row is compared with each of the others. */
typedef struct v3d_company {
    v3d_context *context;
    v3d_arena *results;
    const v3d_row_view *views;
    const v3d_party *parties;
    size_t count;
} v3d_company;

/* Whether the solids of one MultiSolid count as clashing too. */
static inline bool v3d_solids_must_be_apart(const v3d_options *options)
{
    return options->between.cadastre || options->topology.verb == V3D_TOPOLOGY_BUILD;
}

/* 801. */
void v3d_check_clashes(const v3d_company *company, bool only_partners);

/* In cubic metres: what is within the overlap tolerance, and the rest. */
typedef struct v3d_remainder {
    double thin, thick;
} v3d_remainder;

/* What the union of the others leaves of the first. Reports `code` if over `least` cubic metres of that are thick. */
v3d_remainder v3d_check_covered(const v3d_company *company, v3d_code code, double least);

#endif
