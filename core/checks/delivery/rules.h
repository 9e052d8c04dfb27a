/* Between the files of the rules for a delivery. */
#ifndef V3D_CHECKS_DELIVERY_RULES_H
#define V3D_CHECKS_DELIVERY_RULES_H

#include "checks/delivery/soup.h"

typedef struct v3d_ruling_job {
    v3d_context *context;
    const v3d_options *options;
    v3d_arena *results;
    v3d_feature *feature;
    V3D_LIST(v3d_row *) rows; /* that have coordinates */
    v3d_frame frame;
} v3d_ruling_job;

/*
 * In metres or degrees: by so much a measure may pass its tolerance. It is a choice, far above the rounding of map
 * coordinates and far below any tolerance, so that a tie is within it even where the tolerance is 0.
 */
#define V3D_RULE_TIE 1e-6

static inline v3d_soup v3d_soup_for(const v3d_ruling_job *job)
{
    return (v3d_soup){.context = job->context, .frame = job->frame};
}

/* NULL unless the face has a semantic surface of its own. */
static inline const v3d_surface *v3d_named_surface(const v3d_row *row, uint32_t face)
{
    return row->shape->surfaces ? row->shape->surfaces[face] : NULL;
}

static inline bool v3d_row_is_solid(const v3d_row *row)
{
    return v3d_primitive_is_solid(row->verdict.primitive);
}

/* A row that states no level is taken to have a height. */
static inline bool v3d_row_is_footprint(const v3d_row *row)
{
    return row->lod && *row->lod == '0';
}

/* ---- surfaces.c: 652 to 654 ---- */

void v3d_rule_directions(v3d_ruling_job *job, v3d_row *row);
void v3d_rule_same_faces(v3d_ruling_job *job, v3d_row *solid);
void v3d_rule_openings(v3d_ruling_job *job, v3d_row *row);

/* ---- wholes.c: 651, 655 and 656 ---- */

void v3d_rule_connected(v3d_ruling_job *job);
void v3d_rule_inside(v3d_ruling_job *job, const v3d_feature *building);
void v3d_rule_heights(v3d_ruling_job *job);

/* ---- feet.c: 821 and 822 ---- */

void v3d_rule_terrain(v3d_ruling_job *job, const v3d_request *request, v3d_notices *notices);

#endif
