/* What only a whole pass shows: that axes, units or rounding may be to blame, or that nothing was checked. */
#ifndef V3D_REPORT_HINTS_H
#define V3D_REPORT_HINTS_H

#include "report/precision.h"

/* All zeros is the start. */
typedef struct v3d_hints {
    uint64_t features, faces, errors, lines, other_lods;
    uint64_t outward, inside_out; /* closed solids under a CRS whose order of axes could be in doubt */
    double grid, stated_grid; /* in metres: the coarsest that all x and y lie on, and the one that the file states */
    uint64_t solids, skins;
    bool has_walls;               /* among the surfaces; not looked for once there is a solid */
    uint64_t unjoined;            /* rows of many faces, among them walls, that were not taken for solids */
    uint64_t surfaces_of_gml;     /* likewise, as plain GML states that they are surfaces */
    bool has_pieces, has_patches; /* a mesh falls apart; open meshes touch each other */
    uint64_t open_meshes;
    v3d_bounds open_bounds; /* of the last of those */
    v3d_precision precision;
    bool hides_groups; /* an object that does is no sound shell */
    uint64_t ordinates, whole_ordinates;
    bool has_grid, has_rounding_errors;
    double degrees_wide, metres_high; /* of the first object that is absurdly flat */
} v3d_hints;

void v3d_hints_add(v3d_hints *hints, const v3d_options *options, const v3d_source *source, const v3d_feature *feature);

/* Appends the hints on axes, units and rounding. */
void v3d_hints_tell(const v3d_hints *hints, const v3d_options *options, v3d_arena *arena, v3d_notices *notices);

/* The likely reason why there was no face; NULL if there was one, or an error that says why not. */
const char *v3d_hints_why_faceless(const v3d_hints *hints);

#endif
