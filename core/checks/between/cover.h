/* 657: how terrain and water cover the land, seen from above, over all their features. */
#ifndef V3D_CHECKS_BETWEEN_COVER_H
#define V3D_CHECKS_BETWEEN_COVER_H

#include "checks/between/comparison.h"
#include "checks/delivery/soup.h"

typedef struct v3d_cover_finding {
    v3d_address address;
    int number; /* of the row */
    v3d_vec at;
    const char *text;
    double area; /* NaN for a fold along an edge */
} v3d_cover_finding;

/* Start with the first two members. Calls run under v3d_arena_try on that arena and on the scratch arena. */
typedef struct v3d_cover {
    v3d_context *context;
    v3d_arena *arena;
    V3D_LIST(struct v3d_sheet) sheets;
    V3D_LIST(v3d_cover_finding) findings;
    V3D_LIST(struct GEOSGeom_t *) made; /* all that GEOS has, for v3d_cover_release */
} v3d_cover;

/* V3D_TERRAIN or V3D_WATER if the row has any faces of that; else V3D_NO_MEANING. */
v3d_meaning v3d_row_covers(const v3d_row *row);

/* Keeps only the outline of the row. */
void v3d_cover_add(v3d_cover *cover, v3d_address address, const v3d_row *row);
void v3d_cover_judge(v3d_cover *cover);
void v3d_cover_release(v3d_cover *cover);

/* Runs under v3d_arena_try on the arena of the verdict. */
void v3d_cover_apply(const v3d_cover *cover, v3d_arena *arena, v3d_address address, v3d_row *row);

#endif
