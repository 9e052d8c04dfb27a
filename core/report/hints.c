#include "report/hints.h"

#include "crs/crs.h"
#include "formats/reader.h"

#include <string.h>

/* How many times the snap tolerance a grid must be: to be blamed for errors, and to be worth a word without any. */
enum { COARSE = 10, VERY_COARSE = 50 };
enum { MANY_FACES = 1000 };

static void add_orientation(v3d_hints *hints, const v3d_row *row, const v3d_code_set *codes)
{
    const v3d_crs *crs = row->crs;
    bool is_in_doubt = crs && crs->name && !crs->is_order_fixed && crs->naming != V3D_NAMED_BY_FORMAT &&
                       (!crs->definition || crs->is_north_first || crs->units.semi_major_axis > 0);
    int first = v3d_code_set_next(codes, 0);
    if (!is_in_doubt || !v3d_primitive_is_solid(row->verdict.primitive))
        return;
    hints->inside_out += v3d_code_set_has(codes, V3D_WRONG_ORIENTATION_SHELL);
    hints->outward += first == 0 || first > V3D_WRONG_ORIENTATION_SHELL;
}

static double grid_of(v3d_hints *hints, const v3d_shape *shape, double least)
{
    int most = 0;
    for (uint32_t corner = 0; corner < shape->corners.count; corner++) {
        for (int axis = 0; axis < 2; axis++) {
            double value = v3d_shape_corner(shape, corner).c[axis];
            int decimals = 0;
            while (fabs(remainder(value * v3d_power_of_ten(decimals), 1)) > 1e-5)
                if (++decimals > 12 || v3d_power_of_ten(-decimals) < least)
                    return 0;
            hints->ordinates++;
            hints->whole_ordinates += decimals == 0;
            most = decimals > most ? decimals : most;
        }
    }
    return v3d_power_of_ten(-most);
}

/* Real data shows a fine grid at its first corner, and costs nothing after that. */
static void add_rounding(v3d_hints *hints, double snap_tol, const v3d_source *source, const v3d_row *row)
{
    if (hints->has_grid && hints->grid == 0)
        return;
    v3d_vec units = v3d_units_at(&row->units, v3d_shape_corner(row->shape, 0));
    double unit = fmax(units.c[0], units.c[1]), least = COARSE * fmax(snap_tol, 0.001) / V3D_TIE;
    hints->stated_grid = fabs(source->grid) * unit;
    double grid = hints->stated_grid >= least ? hints->stated_grid : unit * grid_of(hints, row->shape, least / unit);
    hints->grid = grid < least ? 0 : hints->has_grid ? fmin(grid, hints->grid) : grid;
    hints->has_grid = true;
    for (size_t i = 0; i < row->verdict.errors.count; i++) {
        const v3d_error *error = &row->verdict.errors.items[i].base;
        hints->has_rounding_errors |= error->code == V3D_CONSECUTIVE_POINTS_SAME ||
                                      (error->code == V3D_NON_PLANAR_POLYGON_DISTANCE_PLANE && error->value < grid);
    }
}

/* Local metres under a geographic CRS, as GeoJSON has by default. */
static void add_size(v3d_hints *hints, const v3d_row *row)
{
    v3d_bounds bounds = v3d_bounds_empty();
    if (row->units.semi_major_axis == 0 || hints->degrees_wide > 0 || !v3d_bounds_add_shape(&bounds, row->shape) ||
        v3d_units_seam(&row->units, &bounds) > 0)
        return;
    v3d_vec size = v3d_vec_minus(bounds.high, bounds.low);
    double width = fmax(size.c[0], size.c[1]) * row->units.horizontal * 180 / V3D_PI;
    if (width >= 0.5 && size.c[2] > 0 && size.c[2] < 100 * width) {
        hints->degrees_wide = width;
        hints->metres_high = size.c[2] * row->units.vertical;
    }
}

static bool has_wall(const v3d_row *row)
{
    const v3d_shape *shape = row->shape;
    v3d_vec unit = v3d_units_at(&row->units, v3d_shape_corner(shape, 0));
    for (uint32_t ring = 0; ring < shape->ring_ends.count; ring++) {
        v3d_range corners = v3d_range_at(&shape->ring_ends, ring);
        v3d_vec normal = {{0}}, last = {{0}};
        for (uint32_t corner = corners.first + 1; corner < corners.end; corner++) {
            v3d_vec next = v3d_vec_scaled(
                v3d_vec_minus(v3d_shape_corner(shape, corner), v3d_shape_corner(shape, corners.first)), unit);
            normal = v3d_vec_plus(normal, v3d_vec_cross(last, next));
            last = next;
        }
        if (fabs(normal.c[2]) < 0.02 * v3d_vec_length(normal))
            return true;
    }
    return false;
}

static bool is_boundary_surface(const v3d_object *object)
{
    const v3d_surface *surface = v3d_surface_named(v3d_object_kind(object));
    return surface && surface->meaning < V3D_LAND;
}

/* OGR would take its faces as loose, and look for a solid in them. The native reader goes by the stated type. */
static bool is_surface_of_plain_gml(const v3d_source *source, const v3d_row *row)
{
    return !row->shape->loose && !row->lod && source->format && strcmp(source->format, "GML") == 0;
}

/* Walls that are no building's, such as a fence's, are not meant as solids. */
static void add_kind(v3d_hints *hints, const v3d_source *source, const v3d_row *row, const v3d_code_set *codes)
{
    enum { FACES_OF_A_HOUSE = 5 };
    bool is_solid = v3d_primitive_is_solid(row->verdict.primitive);
    int first = v3d_code_set_next(codes, V3D_TOO_FEW_POLYGONS);
    hints->solids += is_solid;
    hints->hides_groups |= row->object->hides_groups && first > 0 && first <= V3D_SHELL_SELF_INTERSECTION;
    hints->skins += row->ties.is_skin;
    if (hints->solids == 0 && !hints->has_walls &&
        (row->ties.is_skin || row->shape->loose || is_boundary_surface(row->object)))
        hints->has_walls = has_wall(row);
    bool was_guessed = row->shape->loose && row->shape->primitive == V3D_AUTO;
    if (is_solid || row->shape->face_ends.count < FACES_OF_A_HOUSE)
        return;
    hints->unjoined += was_guessed && has_wall(row);
    hints->surfaces_of_gml += is_surface_of_plain_gml(source, row) && has_wall(row);
}

static bool do_touch(const v3d_bounds *a, const v3d_bounds *b)
{
    for (int axis = 0; axis < 3; axis++)
        if (a->low.c[axis] > b->high.c[axis] || b->low.c[axis] > a->high.c[axis])
            return false;
    return true;
}

static void add_mesh(v3d_hints *hints, const v3d_options *options, const v3d_row *row, const v3d_code_set *codes)
{
    if (!row->object->is_mesh || options->input.group_by || hints->has_pieces)
        return;
    int first = v3d_code_set_next(codes, 0);
    bool hides_pieces =
        (first > 0 && first < V3D_TOO_FEW_POLYGONS) || first == V3D_NON_MANIFOLD_CASE; /* by stopping the checks */
    hints->has_pieces = v3d_code_set_has(codes, V3D_MULTIPLE_CONNECTED_COMPONENTS) ||
                        (hides_pieces && v3d_mesh_count_pieces(options, row) > 1);
    if (!v3d_code_set_has(codes, V3D_SHELL_NOT_CLOSED) && !v3d_code_set_has(codes, V3D_TOO_FEW_POLYGONS))
        return;
    v3d_bounds bounds = v3d_bounds_empty();
    v3d_bounds_add_shape(&bounds, row->shape);
    hints->has_patches |= hints->open_meshes++ > 0 && do_touch(&bounds, &hints->open_bounds);
    hints->open_bounds = bounds;
}

static void tell_of_kinds(const v3d_hints *hints, const v3d_options *options, v3d_arena *arena, v3d_notices *notices)
{
    bool may_close = hints->skins > 0 || hints->features == 1 || options->input.group_by;
    if (options->checks.primitive != V3D_AUTO)
        return;
    if (hints->solids == 0 && hints->has_walls)
        v3d_notify(arena, notices, V3D_WARNING, 0, "no solid was checked, only loose faces, among them walls; %s",
                   may_close ? "AS_SOLID or --as-solid tells whether they close"
                             : "if a building spans rows, GROUP_BY or --group-by names the field that they share");
    else if (hints->unjoined > 0 && !options->checks.as_solid)
        v3d_notify(arena, notices, V3D_WARNING, 0,
                   "in %s feature%s, walls and other faces share too few edges to be taken for a solid, and each was "
                   "checked by itself; AS_SOLID or --as-solid tells whether they close",
                   v3d_grouped(hints->unjoined).text, v3d_plural(hints->unjoined));
    else if (hints->surfaces_of_gml > 0)
        v3d_notify(arena, notices, V3D_WARNING, 0,
                   "in %s feature%s, no solid was checked, only loose faces, among them walls, as the GML calls them "
                   "surfaces; PRIMITIVE=Solid or -p Solid tells whether they close",
                   v3d_grouped(hints->surfaces_of_gml).text, v3d_plural(hints->surfaces_of_gml));
}

static void tell_of_meshes(const v3d_hints *hints, v3d_arena *arena, v3d_notices *notices)
{
    if (hints->hides_groups)
        v3d_notify(arena, notices, V3D_WARNING, 0,
                   "an object has several groups (g); if each is a solid, set GROUP_BY=group or --group-by group");
    if (hints->has_pieces)
        v3d_notify(arena, notices, V3D_WARNING, 0,
                   "a mesh has pieces that do not hang together; if each is a building, set GROUP_BY=piece or "
                   "--group-by piece");
    else if (hints->has_patches)
        v3d_notify(arena, notices, V3D_WARNING, 0,
                   "objects that are open touch each other; if they are patches of one building, such as its walls and "
                   "its roof, set GROUP_BY=piece or --group-by piece");
}

void v3d_hints_add(v3d_hints *hints, const v3d_options *options, const v3d_source *source, const v3d_feature *feature)
{
    hints->features++;

    hints->other_lods += feature->other_lods;
    for (const v3d_row *row = feature->rows.items; row < feature->rows.items + feature->rows.count; row++) {
        v3d_code_set codes = {0};
        v3d_verdict_codes(&row->verdict, &codes);
        hints->faces += row->verdict.face_count;
        hints->errors += row->verdict.errors.count > 0 && !v3d_code_set_has(&codes, V3D_CITYOBJECT_HAS_NO_GEOMETRY);
        hints->lines += row->verdict.unchecked != NULL;
        if (feature->is_judged || !v3d_row_has_coordinates(row))
            continue;
        add_orientation(hints, row, &codes);
        add_rounding(hints, options->checks.snap_tol, source, row);
        add_size(hints, row);
        add_kind(hints, source, row, &codes);
        add_mesh(hints, options, row, &codes);
        v3d_precision_add(&hints->precision, source, row);
    }
}

void v3d_hints_tell(const v3d_hints *hints, const v3d_options *options, v3d_arena *arena, v3d_notices *notices)
{
    size_t first = notices->count;
    bool is_very_coarse = hints->stated_grid * V3D_TIE >= VERY_COARSE * fmax(options->checks.snap_tol, 0.001);
    bool is_drawn = hints->stated_grid < hints->grid && hints->faces < MANY_FACES &&
                    2 * hints->whole_ordinates > hints->ordinates; /* a sketch in round numbers was never rounded */
    if (hints->inside_out > hints->outward)
        v3d_notify(arena, notices, V3D_WARNING, 0,
                   "%s of %s closed solid%s inside out (405), as happens when the axes are in another order than "
                   "the CRS or the format implies; if so, AXES or --axes states it: EAST_NORTH or NORTH_EAST",
                   v3d_grouped(hints->inside_out).text, v3d_grouped(hints->inside_out + hints->outward).text,
                   hints->inside_out + hints->outward > 1 ? "s are" : " is");
    if (hints->degrees_wide > 0)
        v3d_notify(arena, notices, V3D_WARNING, 0,
                   "an object is %s degrees wide and %s m high; if its coordinates are no degrees, set SRS or --srs to "
                   "their CRS, or to NONE",
                   v3d_rough(hints->degrees_wide).text, v3d_rough(hints->metres_high).text);
    else if (!v3d_precision_tell(&hints->precision, options, arena, notices) && hints->grid > 0 && !is_drawn &&
             (hints->has_rounding_errors || is_very_coarse))
        v3d_notify(arena, notices, V3D_WARNING, 0,
                   "the coordinates are rounded to %s m, far more coarsely than the snap tolerance; that can merge "
                   "points and warp faces, so export them with more precision if you can",
                   v3d_rough(hints->grid).text);
    tell_of_kinds(hints, options, arena, notices);
    tell_of_meshes(hints, arena, notices);
    while (first < notices->count)
        notices->items[first++].is_hint = true;
}

const char *v3d_hints_why_faceless(const v3d_hints *hints)
{
    return hints->faces > 0 || hints->errors > 0 ? NULL
           : hints->other_lods > 0               ? "it has none at the level of detail that LOD or --lod asks for"
           : hints->lines > 0                    ? "it has only points or lines"
           : hints->features > 0 ? "its features have no geometry, or none in a place or a form that is read"
                                 : "it has no features, or none in a place or a form that is read";
}
