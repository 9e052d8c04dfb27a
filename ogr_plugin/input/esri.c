/* Errors that GDAL's readers of Esri's formats introduce are undone for the checks. */
#include "geometry/faces/regroup.h"
#include "input/shapes.h"

static bool is_same_point(const v3d_shape *shape, uint32_t a, uint32_t b)
{
    return v3d_vec_length(v3d_vec_minus(shape->vertices[a], shape->vertices[b])) == 0;
}

/*
 * GDAL gives the triangles of a strip as (a, b, c), (b, c, d) and so on, so every other one turns the wrong way. As
 * it comes from OGR, a shape's corner i is its vertex i.
 */
static void straighten_strips(v3d_shape *shape)
{
    for (size_t part = 0; part < shape->shell_ends.count; part++) {
        v3d_range faces = v3d_range_at(&shape->shell_ends, part), last = {0};
        bool turns = false;
        for (uint32_t face = faces.first; face < faces.end; face++) {
            v3d_range own = v3d_shape_face_corners(shape, face);
            bool follows = v3d_range_size(own) == 4 && v3d_range_size(last) == 4 &&
                           is_same_point(shape, own.first, last.first + 1) &&
                           is_same_point(shape, own.first + 1, last.first + 2);
            turns = follows && !turns;
            if (turns) {
                shape->corners.items[own.first + 1] = own.first + 2;
                shape->corners.items[own.first + 2] = own.first + 1;
            }
            last = own;
        }
    }
}

static v3d_vec unit_of(const v3d_row *row, const v3d_shape *shape)
{
    v3d_units units = !row->crs         ? row->units
                      : row->crs->swaps ? v3d_units_north_first(row->crs->units)
                                        : row->crs->units;
    return v3d_units_at(&units, shape->vertices[0]);
}

void v3d_shape_treat(v3d_treatment treatment, v3d_decoder *decoder, v3d_arena *arena, v3d_row *row, v3d_shape *shape)
{
    row->treatment = treatment;
    if (treatment == V3D_STRIPS_STRAIGHTENED)
        straighten_strips(shape);
    if (treatment == V3D_FOURTH_CORNERS_DROPPED)
        v3d_shape_drop_fourth_corners(shape);
    if (treatment == V3D_RINGS_REGROUPED)
        v3d_shape_regroup(arena, decoder->scratch, shape, unit_of(row, shape),
                          decoder->request->options.checks.planarity_d2p_tol);
}

/* Polygon shapes keep only rings, turned to suit the ground plan, and GDAL groups them as they lie there. */
bool v3d_esri_has_lost_faces(const v3d_layer *layer, const v3d_shape *shape)
{
    return layer->esri.kind == V3D_ESRI_POLYGONS && shape->ring_ends.count > 1 && !v3d_shape_is_level(shape);
}

static bool has_same_faces(const v3d_shape *a, const v3d_shape *b)
{
    if (a->corners.count != b->corners.count || a->face_ends.count != b->face_ends.count ||
        memcmp(a->face_ends.items, b->face_ends.items, a->face_ends.count * sizeof(uint32_t)) != 0)
        return false;
    for (uint32_t corner = 0; corner < a->corners.count; corner++)
        if (v3d_vec_length(v3d_vec_minus(v3d_shape_corner(a, corner), v3d_shape_corner(b, corner))) != 0)
            return false;
    return true;
}

/* A VRT or a statement may number the features anew, or move them. */
static bool is_same_feature(const v3d_shape *a, const v3d_shape *b)
{
    v3d_bounds first = v3d_bounds_empty(), second = v3d_bounds_empty();
    return v3d_bounds_add_shape(&first, a) && v3d_bounds_add_shape(&second, b) &&
           v3d_vec_length(v3d_vec_minus(first.low, second.low)) +
                   v3d_vec_length(v3d_vec_minus(first.high, second.high)) ==
               0;
}

/* GDAL's geometry passes through wherever it has these faces, or will once a second check turns its strips. */
static void take_real_faces(v3d_ogr_feature *origin, v3d_row *row, v3d_shape *shape, v3d_shape *real)
{
    if (has_same_faces(shape, real))
        return;
    straighten_strips(shape);
    origin->is_misread = !has_same_faces(shape, real);
    row->treatment = origin->is_misread ? V3D_AS_DELIVERED : V3D_STRIPS_STRAIGHTENED;
    real->primitive = shape->primitive;
    real->connected = shape->connected;
    if (origin->is_misread)
        *shape = *real;
}

static bool has_triangles(const v3d_shape *shape)
{
    return shape->connected || shape->collection;
}

void v3d_undo_esri_reading(v3d_ogr_feature *origin, v3d_decoder *decoder, v3d_batch *batch, v3d_row *row,
                           v3d_shape *shape)
{
    const v3d_layer *layer = origin->layer;
    if (layer->esri.kind == V3D_NOT_ESRI || shape->corners.count == 0)
        return;
    v3d_shape *real =
        origin->multipatch && row->number == 0
            ? v3d_multipatch_faces(&batch->arena, origin->multipatch,
                                   decoder->request->options.checks.planarity_d2p_tol, unit_of(row, shape))
            : NULL;
    bool has_lost_faces = v3d_esri_has_lost_faces(layer, shape);
    if (real && is_same_feature(shape, real)) {
        take_real_faces(origin, row, shape, real);
    } else if (layer->esri.kind == V3D_ESRI_MULTIPATCHES && has_triangles(shape)) {
        v3d_shape_treat(V3D_STRIPS_STRAIGHTENED, decoder, &batch->arena, row, shape);
        v3d_notify(&batch->arena, &batch->notices, V3D_WARNING, 0,
                   "the types of multipatch parts cannot be read this way, so strips are guessed from the triangles, "
                   "and a flipped or doubled one may pass; check the shapefile or geodatabase itself");
    } else if (has_lost_faces) {
        v3d_shape_treat(V3D_RINGS_REGROUPED, decoder, &batch->arena, row, shape);
        v3d_notify(&batch->arena, &batch->notices, V3D_WARNING, 0,
                   "polygon shapes do not keep 3D faces: they are rebuilt from the rings, and their orientation (208, "
                   "307, 405) cannot be checked; store solids as multipatch or in a GeoPackage");
    }
    /* Esri's front faces are clockwise, but other writers' are not. */
    shape->winding = has_lost_faces ? V3D_UNDIRECTED : V3D_EITHER_WINDING;
}
