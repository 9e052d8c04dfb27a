/*
 * The order of axes is what the format and the CRS state. Only coordinates that cannot lie where the CRS is used
 * overrule that. Which way the solids face never does: swapping the axes would make a file of inside-out solids valid.
 */
#include "crs/axes.h"

static v3d_vec swapped(v3d_vec point)
{
    return v3d_vec_make(point.c[1], point.c[0], point.c[2]);
}

static bool has_corners(const v3d_row *row)
{
    return row->shape && row->shape->corners.count > 0;
}

static const v3d_row *first_with_corners(const v3d_batch *batch)
{
    for (const v3d_feature *at = batch->features.items; at < batch->features.items + batch->features.count; at++)
        for (const v3d_row *row = at->rows.items; row < at->rows.items + at->rows.count; row++)
            if (has_corners(row))
                return row;
    return NULL;
}

static void settle_order(v3d_source *source, v3d_crs *crs, v3d_vec point)
{
    bool is_angular = crs->units.semi_major_axis > 0;
    bool is_overruled = !v3d_crs_covers(source->systems, crs, crs->swaps ? swapped(point) : point) &&
                        v3d_crs_covers(source->systems, crs, crs->swaps ? point : swapped(point));
    crs->swaps ^= is_overruled;
    const char *first = is_angular ? (crs->swaps ? "latitude" : "longitude") : crs->swaps ? "northing" : "easting";
    if (crs->is_order_stated ? is_overruled : is_angular && crs->swaps != crs->is_north_first)
        v3d_notify(&source->arena, &source->notices, V3D_WARNING, 0,
                   "the axes are swapped: under '%.200s' they are read with %s first, as %s; AXES or --axes sets their "
                   "order",
                   crs->name, first, is_overruled ? "they else lie where it is not used" : "is usual for such a file");
}

bool v3d_source_settle_axes(v3d_source *source, const v3d_batch *batch)
{
    const v3d_row *row = first_with_corners(batch);
    if (!row)
        return false;
    v3d_crs *unnamed = v3d_crs_unnamed(source->systems, &source->arena);
    v3d_crs *crs = row->crs ? row->crs : source->crs ? source->crs : unnamed;
    if (!source->crs)
        source->crs = crs && crs->naming == V3D_NAMED_BY_FORMAT && unnamed && unnamed->name ? unnamed : crs;
    if (crs && crs->definition && !crs->is_order_fixed && (crs->is_north_first || crs->units.semi_major_axis > 0))
        settle_order(source, crs, v3d_shape_corner(row->shape, 0));
    return true;
}

typedef struct placing {
    const v3d_source *source;
    const v3d_options *options;
    v3d_batch *batch;
    const char *last_warning; /* the pass drops repeats, but a batch need not be full of them */
} placing;

static void warn(placing *job, const char *format, const char *name)
{
    if (job->last_warning != format)
        v3d_notify(&job->batch->arena, &job->batch->notices, V3D_WARNING, 0, format, name);
    job->last_warning = format;
}

/* Returns whether the row has north first, which a latitude out of range may show against what is stated. */
static bool fit_angles(placing *job, v3d_row *row)
{
    bool swaps = row->crs->swaps;
    v3d_vec first = swaps ? swapped(v3d_shape_corner(row->shape, 0)) : v3d_shape_corner(row->shape, 0);
    double quarter = V3D_PI / 2 / row->units.horizontal * V3D_TIE, unit = v3d_options_unit(job->options);
    if (!(fabs(first.c[1]) > quarter || fabs(first.c[0]) > 4 * quarter))
        return swaps;
    if (fabs(first.c[0]) > quarter || fabs(first.c[1]) > 4 * quarter || row->crs->is_order_fixed) {
        warn(job, "the CRS is geographic, but the coordinates are no angles, and are taken as %s",
             job->options->input.units ? v3d_options_unit_name(job->options) : "metres");
        row->units = (v3d_units){unit, unit};
        return swaps && row->crs->is_order_fixed;
    }
    warn(job, "a latitude is beyond 90, so the axes are swapped, and are read so%s", "");
    return !swaps;
}

/* Returns whether the row has north first. */
static bool apply_crs(placing *job, v3d_row *row)
{
    const v3d_crs *crs = row->crs;
    bool is_angular = crs->units.semi_major_axis > 0, has_units = job->options->input.units;
    if (!row->has_own_units || is_angular)
        row->units = crs->units;
    bool swaps = is_angular ? fit_angles(job, row) : crs->swaps;
    bool is_unknown = crs->name && !crs->definition && !crs->is_local;
    if (crs->lacks_heights)
        warn(job,
             "PROJ knows only the horizontal part of the CRS '%.200s', so heights are taken to have its unit, or to be "
             "metres beside degrees; SRS or --srs can name another",
             crs->name);
    else if (is_unknown && v3d_proj_problem())
        warn(job, "its CRS cannot be looked up, so it is taken as in metres and east first: %s", v3d_proj_problem());
    else if (is_unknown && !(has_units && crs->is_order_fixed))
        warn(job,
             "the CRS '%.200s' is unknown, and so are its units and its order of axes; unless UNITS and AXES say "
             "otherwise, they are taken as metres and east first; SRS or --srs can name another",
             crs->name);
    if (has_units && (row->has_own_units || (crs->definition && (!is_angular || row->units.semi_major_axis > 0))))
        warn(job, "UNITS or --units is not used, as the %s",
             row->has_own_units ? "file states its own" : "CRS has its own; SRS=NONE or --srs none drops the CRS");
    return swaps;
}

/* An offset to the east, north and up, along the axes of the CRS. Those of a polar one all point one way. */
static v3d_vec along_axes(const v3d_crs *crs, v3d_vec offset)
{
    const char *to = crs->directions;
    bool starts_north = to[0] == 'n' || to[0] == 's';
    if (to[0] == to[1] || to[0] == 'g')
        return offset;
    offset = starts_north ? swapped(offset) : offset;
    for (int i = 0; i < 3; i++)
        offset.c[i] *= to[i] == 'w' || to[i] == 's' || to[i] == 'd' ? -1 : 1;
    return offset;
}

/* Without a CRS, offsets are in the unit of everything else. */
static void place_offsets(v3d_arena *arena, v3d_row *row)
{
    v3d_shape *shape = v3d_shape_copy(arena, row->shape);
    v3d_vec *vertices = (v3d_vec *)shape->vertices;
    bool is_metric = row->crs && row->crs->definition;
    for (size_t i = 0; i < shape->corners.count; i++)
        vertices[i] = v3d_vec_plus(vertices[i], !is_metric ? row->offsets[i]
                                                           : v3d_vec_unscaled(along_axes(row->crs, row->offsets[i]),
                                                                              v3d_units_at(&row->units, vertices[i])));
    row->shape = shape;
    row->offsets = NULL;
}

static void place_row(placing *job, v3d_row *row)
{
    static const double swap[12] = {0, 1, 0, 0, 1, 0, 0, 0, 0, 0, 1, 0};
    row->crs = row->crs ? row->crs : job->source->crs;
    bool swaps = row->crs && apply_crs(job, row);
    if (swaps && job->source->keeps_axes) { /* OGR's geometry passes through untouched, so the checks are told */
        row->units = v3d_units_north_first(row->units);
    } else if (swaps) {
        row->shape = v3d_shape_transformed(&job->batch->arena, row->shape, swap);
        row->was_swapped = true;
    }
    if (row->offsets)
        place_offsets(&job->batch->arena, row);
    if ((!row->crs || !row->crs->name) && !job->options->input.units && v3d_shape_looks_like_degrees(row->shape))
        warn(job, "there is no CRS, but the coordinates look like degrees; if so, set SRS or --srs%s",
             ", such as EPSG:4979");
}

void v3d_georeference(const v3d_source *source, const v3d_options *options, v3d_batch *batch)
{
    placing job = {source, options, batch, NULL};
    for (v3d_feature *feature = batch->features.items; feature < batch->features.items + batch->features.count;
         feature++)
        for (v3d_row *row = feature->rows.items; row < feature->rows.items + feature->rows.count; row++)
            if (has_corners(row))
                place_row(&job, row);
}
