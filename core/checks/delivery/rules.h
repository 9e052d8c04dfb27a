/* Between the files of the rules for a delivery. */
#ifndef V3D_CHECKS_DELIVERY_RULES_H
#define V3D_CHECKS_DELIVERY_RULES_H

#include "checks/delivery/delivery.h"
#include "checks/delivery/soup.h"

/* Rows with coordinates, in the order of their feature. So those of one object are in a run. */
typedef V3D_LIST(v3d_row *) v3d_row_list;

/* Rows by their level of detail, in the order in which the levels first occur. */
typedef V3D_LIST(v3d_row_list) v3d_levels;

typedef struct v3d_ruling_job {
    v3d_context *context;
    const v3d_options *options;
    v3d_arena *results;
    v3d_feature *feature;
    v3d_row_list rows;
    v3d_levels levels;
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

/* Moves `run` on to the rows of the next object, as a view that cannot grow. Start with all zeros. */
static inline bool v3d_next_object(const v3d_row_list *rows, v3d_row_list *run)
{
    size_t first = run->items ? (size_t)(run->items - rows->items) + run->count : 0, end = first;
    if (first == rows->count)
        return false;
    while (end < rows->count && rows->items[end]->object == rows->items[first]->object)
        end++;
    *run = (v3d_row_list){.items = rows->items + first, .count = end - first};
    return true;
}

/* ---- delivery.c ---- */

/* In the scratch arena. */
v3d_levels v3d_levels_of(v3d_context *context, const v3d_row_list *rows);

/* The rules that take a `level` are called once for each. */

/* ---- connected.c: 651 ---- */

void v3d_rule_connected(v3d_ruling_job *job, const v3d_row_list *level);

/* ---- surfaces.c: 652 and 653 ---- */

void v3d_rule_directions(v3d_ruling_job *job, const v3d_row_list *level);
void v3d_rule_same_faces(v3d_ruling_job *job, const v3d_row_list *level);

/* ---- openings.c: 654 ---- */

void v3d_rule_openings(v3d_ruling_job *job, const v3d_row_list *level);

/* ---- interiors.c: 655 ---- */

/* The soup of the building that a feature of the batch must lie in, or NULL. It stays in the scratch arena. */
v3d_soup *v3d_host_of(v3d_context *context, v3d_host *host, const v3d_batch *batch, size_t feature);
void v3d_rule_inside(v3d_ruling_job *job, v3d_soup *building, const char *building_id);

/* ---- heights.c: 656 ---- */

void v3d_rule_heights(v3d_ruling_job *job);

/* ---- feet.c: 821 and 822 ---- */

void v3d_rule_terrain(v3d_ruling_job *job, const v3d_row_list *level, const v3d_request *request, v3d_notices *notices);

#endif
