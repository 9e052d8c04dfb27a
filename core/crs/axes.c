#include "crs/axes.h"

#include <stdlib.h>

static v3d_vec swapped(v3d_vec point)
{
    return v3d_vec_make(point.c[1], point.c[0], point.c[2]);
}

static bool has_corners(const v3d_row *row)
{
    return row->shape && row->shape->corners.count > 0;
}

static v3d_crs *crs_of(const v3d_source *source, const v3d_row *row)
{
    return source->override && !row->has_fixed_crs ? source->override : row->crs ? row->crs : source->crs;
}

/* Positive where the shape's faces turn their backs on its inside. */
static double outward_volume(const v3d_shape *shape)
{
    double volume = 0;
    v3d_vec apex = v3d_shape_corner(shape, 0);
    for (size_t i = 0; i < shape->ring_ends.count; i++) {
        v3d_range ring = v3d_range_at(&shape->ring_ends, i);
        for (uint32_t corner = ring.first + 2; corner < ring.end; corner++)
            volume += v3d_vec_dot(v3d_vec_minus(v3d_shape_corner(shape, ring.first), apex),
                                  v3d_vec_cross(v3d_vec_minus(v3d_shape_corner(shape, corner - 1), apex),
                                                v3d_vec_minus(v3d_shape_corner(shape, corner), apex)));
    }
    return volume;
}

typedef struct sample {
    v3d_crs *crs;
    v3d_vec point;
    int outward; /* solids that face out as they are written, less those that face in */
} sample;

static sample take_sample(const v3d_source *source, const v3d_batch *batch, bool *found)
{
    sample taken = {0};
    for (const v3d_feature *at = batch->features.items; at < batch->features.items + batch->features.count; at++) {
        for (const v3d_row *row = at->rows.items; row < at->rows.items + at->rows.count; row++) {
            if (!has_corners(row))
                continue;
            if (!*found)
                taken = (sample){crs_of(source, row), v3d_shape_corner(row->shape, 0), 0};
            *found = true;
            if (taken.crs && taken.crs->is_north_first && crs_of(source, row) == taken.crs &&
                v3d_primitive_is_solid(row->shape->primitive) && row->shape->winding == V3D_COUNTERCLOCKWISE)
                taken.outward += outward_volume(row->shape) > 0 ? 1 : -1;
        }
    }
    return taken;
}

/* 2 where the CRS is used, 1 if that is in the polar ice, else 0. */
static int likelihood(const v3d_source *source, const v3d_crs *crs, v3d_vec point)
{
    bool is_polar = crs->units.semi_major_axis > 0 && (point.c[1] < -60 || point.c[1] > 82);
    return v3d_crs_covers(source->systems, crs, point) ? 2 - is_polar : 0;
}

/*
 * Where the CRS is used decides. Failing that, the solids do, as swapping turns them all inside out. It takes several
 * of them to overrule a standard, and then the user is told, since they might really be inside out.
 */
static void settle_order(v3d_source *source, const sample *taken)
{
    v3d_crs *crs = taken->crs;
    bool is_angular = crs->units.semi_major_axis > 0, assumed = crs->swaps;
    int lead = likelihood(source, crs, swapped(taken->point)) - likelihood(source, crs, taken->point);
    bool is_by_solids =
        lead == 0 && crs != source->override && abs(taken->outward) >= (is_angular && !crs->is_order_stated ? 1 : 3);
    crs->swaps = lead != 0 ? lead > 0 : is_by_solids ? taken->outward < 0 : assumed;
    const char *first = is_angular ? (crs->swaps ? "latitude" : "longitude") : crs->swaps ? "northing" : "easting";
    bool is_unusual = crs->is_order_stated || (is_by_solids && crs->swaps)
                          ? crs->swaps != assumed
                          : is_angular && crs->swaps != crs->is_north_first;
    if (is_unusual)
        v3d_notify(&source->arena, &source->notices, V3D_WARNING, 0,
                   "the axes are swapped: under '%.200s' they are read with %s first, as %s", crs->name, first,
                   is_by_solids ? "the solids would else be inside out (405); SRS or --srs turns this guess off"
                   : lead       ? "the place is else unlikely"
                                : "is usual with such a name");
}

bool v3d_source_settle_axes(v3d_source *source, const v3d_batch *batch)
{
    bool found = false;
    sample taken = take_sample(source, batch, &found);
    if (!source->crs)
        source->crs = taken.crs;
    if (taken.crs && taken.crs->definition && (taken.crs->is_north_first || taken.crs->units.semi_major_axis > 0))
        settle_order(source, &taken);
    return found;
}

typedef struct placing {
    const v3d_source *source;
    v3d_batch *batch;
    const char *last_warning; /* the pass drops repeats, but a batch need not be full of them */
} placing;

static void warn(placing *job, const char *format, const char *name)
{
    if (job->last_warning != format)
        v3d_notify(&job->batch->arena, &job->batch->notices, V3D_WARNING, 0, format, name);
    job->last_warning = format;
}

/* OGR's geometry passes through untouched, so there the checks are told of swapped axes instead. */
static bool fit_angles(placing *job, v3d_row *row, bool swaps)
{
    v3d_vec first = swaps ? swapped(v3d_shape_corner(row->shape, 0)) : v3d_shape_corner(row->shape, 0);
    double quarter = V3D_PI / 2 / row->units.horizontal * V3D_TIE;
    if (!(fabs(first.c[1]) > quarter || fabs(first.c[0]) > 4 * quarter))
        return swaps;
    if (fabs(first.c[0]) > quarter || fabs(first.c[1]) > 4 * quarter) {
        warn(job, "the CRS is geographic, but the coordinates are no angles, and are taken as metres%s", "");
        row->units = v3d_units_metres();
        return false;
    }
    warn(job, "a latitude is beyond 90, so the axes are swapped, and are read so%s", "");
    row->units.is_north_first = job->source->keeps_axes;
    row->units.is_mirrored ^= job->source->keeps_axes;
    return !swaps;
}

static void place_row(placing *job, v3d_row *row)
{
    const v3d_crs *crs = row->crs = crs_of(job->source, row);
    if (!crs || !crs->definition) {
        if (crs)
            warn(job, "the CRS '%.200s' is unknown, so its units are taken as metres; SRS or --srs can name another",
                 crs->name);
        else if (v3d_shape_looks_like_degrees(row->shape))
            warn(job, "there is no CRS, but the coordinates look like degrees; if so, set SRS or --srs%s",
                 ", such as EPSG:4979");
        return;
    }
    if (!row->has_own_units || job->source->override || crs->units.semi_major_axis > 0)
        row->units = crs->units;
    bool swaps = crs->units.semi_major_axis > 0 ? fit_angles(job, row, crs->swaps) : crs->swaps;
    if (!swaps || job->source->keeps_axes)
        return;
    static const double swap[12] = {0, 1, 0, 0, 1, 0, 0, 0, 0, 0, 1, 0};
    row->shape = v3d_shape_transformed(&job->batch->arena, row->shape, swap, v3d_vec_make(0, 0, 0));
    row->was_swapped = true;
}

void v3d_georeference(const v3d_source *source, v3d_batch *batch)
{
    placing job = {source, batch, NULL};
    for (v3d_feature *feature = batch->features.items; feature < batch->features.items + batch->features.count;
         feature++)
        for (v3d_row *row = feature->rows.items; row < feature->rows.items + feature->rows.count; row++)
            if (has_corners(row))
                place_row(&job, row);
}
