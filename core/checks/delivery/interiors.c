/* The corners of a room or of furniture must be inside their building, or near its surface (655). */
#include "checks/delivery/rules.h"
#include "checks/delivery/winding.h"

#include <string.h>

static const char *lod_of(const v3d_row *row)
{
    return row->lod ? row->lod : "";
}

/* A higher level is, and at the same level a solid. */
static bool is_more_detailed(const v3d_row *row, const v3d_row *than)
{
    int order = strcmp(lod_of(row), lod_of(than));
    return order > 0 || (order == 0 && v3d_row_is_solid(row));
}

/* The solids of its most detailed level, or else the surfaces. */
static void add_building(v3d_soup *soup, const v3d_feature *building)
{
    const v3d_row *rows = building->rows.items, *end = rows + building->rows.count, *best = NULL;
    for (const v3d_row *row = rows; row < end; row++)
        if (v3d_row_has_coordinates(row) && !v3d_row_is_footprint(row) && (!best || is_more_detailed(row, best)))
            best = row;
    if (!best)
        return;
    soup->frame = v3d_frame_of(best);
    for (const v3d_row *row = rows; row < end; row++) {
        bool repeats_solid = !v3d_row_is_solid(row) && v3d_row_is_solid(best) && row->object == best->object;
        if (v3d_row_has_coordinates(row) && v3d_same_lod(row->lod, best->lod) && !repeats_solid)
            v3d_soup_add_row(soup, row);
    }
}

/* An interior follows its building in the batch, with only others of that building between them. */
static void pass_feature(v3d_context *context, v3d_host *host, const v3d_feature *feature)
{
    if (!feature->has_parts && feature->rows.items->object->parent)
        return;
    if (host->soup)
        v3d_arena_rewind(&context->scratch, host->mark);
    host->soup = NULL;
    host->building = feature->has_parts ? feature : NULL;
}

v3d_soup *v3d_host_of(v3d_context *context, v3d_host *host, const v3d_batch *batch, size_t feature)
{
    const v3d_object *own = batch->features.items[feature].rows.items->object;
    if (!own->parent || !v3d_type_is_interior(own->type))
        return NULL;
    V3D_ASSERT(host->passed <= feature);
    while (host->passed < feature)
        pass_feature(context, host, &batch->features.items[host->passed++]);
    if (host->building && !host->soup) {
        host->mark = v3d_arena_mark(&context->scratch);
        host->soup = V3D_NEW(&context->scratch, v3d_soup, 1);
        *host->soup = (v3d_soup){.context = context};
        add_building(host->soup, host->building);
        v3d_soup_prepare_winding(host->soup);
    }
    return host->soup && host->soup->triangles.count > 0 ? host->soup : NULL;
}

/*
 * Of a detailed row, only some corners are tried, and always the first to reach each side of its bounds. *sides has a
 * bit for each side that has been reached.
 */
static bool is_tried(const v3d_shape *shape, const v3d_bounds *bounds, uint32_t corner, unsigned *sides)
{
    enum { MOST_TRIED = 200 }; /* a choice: each costs a search of the building */
    unsigned before = *sides;
    v3d_vec place = v3d_shape_corner(shape, corner);
    for (int axis = 0; axis < 3; axis++) {
        if (place.c[axis] == bounds->low.c[axis])
            *sides |= 1U << axis;
        if (place.c[axis] == bounds->high.c[axis])
            *sides |= 1U << (3 + axis);
    }
    size_t stride = shape->corners.count / MOST_TRIED + 1;
    return *sides != before || corner % stride == 0;
}

/* Adds the place, unless it is there. A corner comes again with each of its faces. */
static bool is_new(v3d_arena *scratch, v3d_vecs *tried, v3d_vec place)
{
    for (size_t i = tried->count; i-- > 0;) {
        const double *other = tried->items[i].c;
        if (other[0] == place.c[0] && other[1] == place.c[1] && other[2] == place.c[2])
            return false;
    }
    V3D_PUSH(scratch, *tried) = place;
    return true;
}

static void judge_row(v3d_ruling_job *job, v3d_row *row, v3d_soup *building, const char *building_id)
{
    double tolerance = job->options->rules.fit_tol, most = 0;
    v3d_bounds bounds = v3d_bounds_empty();
    v3d_bounds_add_shape(&bounds, row->shape);
    v3d_vecs tried = {0};
    uint32_t farthest = 0;
    unsigned sides = 0;
    for (uint32_t corner = 0; corner < row->shape->corners.count; corner++) {
        v3d_vec place = v3d_frame_place(&building->frame, row->shape, corner);
        if (!is_tried(row->shape, &bounds, corner, &sides) || !is_new(&job->context->scratch, &tried, place))
            continue;
        bool is_near = isfinite(v3d_soup_distance(building, place, fmax(tolerance, most)));
        if (is_near || v3d_soup_surrounds(building, place))
            continue;
        most = v3d_soup_distance(building, place, V3D_ANY_DISTANCE);
        farthest = corner;
    }
    if (most == 0)
        return;
    v3d_full_error *error =
        v3d_rule_report(job->results, row, V3D_INTERIOR_OUTSIDE, V3D_NONE, v3d_shape_corner(row->shape, farthest),
                        "it reaches %s m out of '%s'", v3d_rough(most).text, building_id);
    error->base.value = most;
    error->base.tolerance = tolerance;
}

void v3d_rule_inside(v3d_ruling_job *job, v3d_soup *building, const char *building_id)
{
    V3D_ASSERT(building->index.nodes); /* one that was made now would not outlast this feature */
    for (size_t i = 0; i < job->rows.count; i++) {
        v3d_mark mark = v3d_arena_mark(&job->context->scratch);
        judge_row(job, job->rows.items[i], building, building_id);
        v3d_arena_rewind(&job->context->scratch, mark);
    }
}
