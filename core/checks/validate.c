/*
 * Takes shapes through the levels of checks. It admits those whose coordinates can be judged, puts all that will be
 * compared on one lattice, and settles which primitive each is. The solids of one level of detail of a feature are
 * checked together, so that the rule for parts can use their bodies.
 */
#include "checks/validate.h"

#include "checks/check.h"

/* Far beyond any coordinate system, yet small enough for every product of coordinates to stay finite. */
#define LARGEST_COORDINATE 1e15

/*
 * In metres. Rounding to a step up to this, or up to the snap tolerance, is accepted. It is a choice, which lets
 * through every decimal step of a millimetre or less, and none of a centimetre.
 */
#define COARSEST_STEP 0.005

/*
 * In steps: a corner so near a lattice point is on it. Both are choices. The first must show that a coarse lattice
 * moves nothing, and the second only that the corners round to the points that they had before.
 */
#define EXACTLY_ON 1e-6
#define SURELY_ON 1e-3

static double largest_coordinate(const v3d_bounds *bounds)
{
    double largest = 0;
    for (int i = 0; i < 3; i++)
        largest = fmax(largest, fmax(-bounds->low.c[i], bounds->high.c[i]));
    return largest;
}

/* Adds the shape to the bounds, or reports why it cannot be checked. */
static bool admit(v3d_arena *results, const v3d_row_view *view, v3d_bounds *bounds)
{
    v3d_verdict *verdict = view->verdict;
    verdict->primitive = view->shape->primitive;
    verdict->arrangement.winding = view->shape->winding;
    verdict->face_count = view->shape->face_ends.count;
    v3d_bounds wider = *bounds;
    if (view->shape->corners.count + view->shape->ring_ends.count > V3D_MOST_CORNERS)
        v3d_verdict_add(results, verdict, V3D_LIMIT_EXCEEDED, "the geometry has over 100 million corners");
    else if (!v3d_bounds_add_shape(&wider, view->shape))
        v3d_verdict_add(results, verdict, V3D_INVALID_INPUT_FILE, "a coordinate is not a finite number");
    else if (largest_coordinate(&wider) > LARGEST_COORDINATE)
        v3d_verdict_add(
            results, verdict, V3D_LIMIT_EXCEEDED,
            v3d_format(results, "a coordinate of size %s is out of range", v3d_rough(largest_coordinate(&wider)).text));
    else
        *bounds = wider;
    return verdict->errors.count == 0;
}

/* A coarse lattice would merge points in silence. */
static bool is_resolved(v3d_check *check)
{
    double step = fmax(check->lattice->step.c[0], fmax(check->lattice->step.c[1], check->lattice->step.c[2]));
    if (step <= fmax(check->context->options.checks.snap_tol, COARSEST_STEP) ||
        v3d_lattice_holds(check->lattice, &check->shape, EXACTLY_ON))
        return true;
    v3d_verdict_add(
        check->results, check->verdict, V3D_LIMIT_EXCEEDED,
        v3d_format(check->results, "the coordinates are so large that they resolve only %s m", v3d_rough(step).text));
    return false;
}

/* The PRIMITIVE option overrules the source. Solids keep their shells where it allows that. */
static void settle_primitive(v3d_check *check)
{
    v3d_shape *shape = &check->shape;
    v3d_primitive wanted = (v3d_primitive)check->context->options.checks.primitive;
    if (wanted == V3D_AUTO)
        wanted = shape->primitive;
    bool is_parcel_in_3d = check->context->options.between.cadastre && v3d_check_begin_parcel(check);
    if (check->context->options.checks.primitive == V3D_AUTO && !v3d_primitive_is_solid(wanted) && is_parcel_in_3d) {
        v3d_check_sort_faces(check, V3D_MULTI_SOLID);
        shape->primitive = shape->solid_ends.count > 1 ? V3D_MULTI_SOLID : V3D_SOLID;
        check->verdict->primitive = shape->primitive;
        return;
    }
    bool are_sets_of_solids = shape->primitive > V3D_SOLID && wanted > V3D_SOLID;
    bool fits = wanted == shape->primitive || are_sets_of_solids;
    check->verdict->arrangement.is_guessed = wanted == V3D_AUTO;
    if ((shape->loose && !shape->is_sorted) || !fits)
        v3d_check_sort_faces(check, wanted);
    else
        shape->primitive = wanted;
    check->verdict->primitive = shape->primitive;
}

static void note_arrangement(v3d_check *check)
{
    const v3d_shape *shape = &check->shape;
    v3d_arrangement *noted = &check->verdict->arrangement;
    if (shape->order)
        for (uint32_t slot = 0; slot < shape->face_ends.count; slot++)
            noted->is_shuffled |= shape->order[slot] != slot;
    noted->must_close = shape->must_close;
    if (noted->is_shuffled || (shape->shell_ends.count == 1 && shape->solid_ends.count == 1))
        return;
    for (size_t i = 0; i < shape->shell_ends.count; i++)
        V3D_PUSH(check->results, noted->shell_ends) = shape->shell_ends.items[i];
    for (size_t i = 0; i < shape->solid_ends.count; i++)
        V3D_PUSH(check->results, noted->solid_ends) = shape->solid_ends.items[i];
}

static void check_shape(v3d_check *check, bool has_siblings)
{
    if (check->shape.face_ends.count == 0) {
        v3d_check_report_empty(check, "geometry", V3D_NONE);
        return;
    }
    if (!is_resolved(check))
        return;
    if (check->has_passed && !v3d_lattice_holds(check->lattice, &check->shape, SURELY_ON))
        check->has_passed = false; /* this lattice moves its corners, so it must pass again */
    settle_primitive(check);
    note_arrangement(check);

    check->verdict->area = 0;
    if (v3d_primitive_is_solid(check->shape.primitive)) {
        v3d_check_solids(check, has_siblings);
        return;
    }
    v3d_shell surface = {.role = check->shape.primitive == V3D_MULTI_SURFACE ? V3D_LOOSE_FACES : V3D_OPEN_SHELL};
    v3d_check_shell(check, (v3d_range){0, (uint32_t)check->shape.face_ends.count}, &surface);
}

/* Shapes that all lie within a degree of 180° are small ones across it, not rings round the world. */
static v3d_vec unwrap(v3d_check *checks, const v3d_shape **shapes, size_t count, const v3d_units *units,
                      v3d_bounds *bounds)
{
    v3d_vec seams = {{0}};
    double seam = v3d_units_seam(units, bounds);
    if (seam == 0)
        return seams;
    v3d_bounds narrow = v3d_bounds_empty();
    v3d_shape **copies = V3D_NEW(checks->scratch, v3d_shape *, count);
    for (size_t i = 0; i < count; i++) {
        copies[i] = v3d_shape_unwrapped(checks->scratch, &checks[i].shape, units, seam);
        v3d_bounds_add_shape(&narrow, copies[i]);
    }
    int axis = units->is_north_first; /* of longitudes */
    double width = narrow.high.c[axis] - narrow.low.c[axis], two_degrees = seam / 90;
    if (width <= 0 || width > two_degrees)
        return seams;
    for (size_t i = 0; i < count; i++) {
        shapes[i] = copies[i];
        checks[i].shape = *copies[i];
    }
    *bounds = narrow;
    seams.c[axis] = seam;
    return seams;
}

v3d_check *v3d_check_shapes(v3d_context *context, v3d_arena *results, const v3d_row_view *views, size_t *count,
                            bool compares)
{
    v3d_arena *scratch = &context->scratch;
    v3d_context_poll(context);
    v3d_lattice *lattice = V3D_NEW(scratch, v3d_lattice, 1);
    v3d_bounds bounds = v3d_bounds_empty();
    const v3d_shape **shapes = V3D_NEW(scratch, const v3d_shape *, *count);
    v3d_check *checks = V3D_NEW(scratch, v3d_check, *count);
    size_t admitted = 0;
    for (const v3d_row_view *view = views; view < views + *count; view++) {
        if (!admit(results, view, &bounds))
            continue;
        shapes[admitted] = view->shape;
        checks[admitted] = (v3d_check){.context = context,
                                       .scratch = scratch,
                                       .results = results,
                                       .lattice = lattice,
                                       .shape = *view->shape,
                                       .verdict = view->verdict,
                                       .name = view->name,
                                       .number = view->number,
                                       .was_surface = view->was_surface,
                                       .has_passed = view->has_passed,
                                       .solid = -1,
                                       .shell = -1};
        if (view->units.is_mirrored && view->shape->winding == V3D_COUNTERCLOCKWISE)
            checks[admitted].shape.winding = V3D_CLOCKWISE;
        admitted++;
    }
    if (admitted > 0) {
        v3d_vec seam = unwrap(checks, shapes, admitted, &views->units, &bounds);
        *lattice = v3d_lattice_fit(&views->units, &bounds, shapes, admitted);
        lattice->seam = seam;
    }
    for (size_t i = 0; i < admitted; i++)
        check_shape(&checks[i], compares);
    *count = admitted;
    return checks;
}

void v3d_validate_together(v3d_context *context, v3d_arena *results, const v3d_row_view *views, size_t count)
{
    v3d_mark mark = v3d_arena_mark(&context->scratch);
    bool compares = count > 1 && !v3d_code_set_has(&context->options.checks.ignored, V3D_BUILDINGPARTS_OVERLAP);
    v3d_check *checks = v3d_check_shapes(context, results, views, &count, compares);
    if (compares && count > 1)
        v3d_check_parts(checks, count, V3D_BUILDINGPARTS_OVERLAP);
    v3d_arena_rewind(&context->scratch, mark);
}

v3d_row_view v3d_row_view_of(v3d_row *row)
{
    return (v3d_row_view){.shape = row->shape,
                          .units = row->units,
                          .verdict = &row->verdict,
                          .name = row->object->id,
                          .number = row->number,
                          .was_surface = row->ties.was_surface};
}

static bool has_solids(const v3d_context *context, const v3d_row *row)
{
    v3d_primitive wanted = (v3d_primitive)context->options.checks.primitive;
    if (wanted != V3D_AUTO)
        return v3d_primitive_is_solid(wanted);
    bool may_be_solid = row->ties.whole && row->shape->primitive == V3D_AUTO; /* as an edited part is */
    return v3d_primitive_is_solid(row->shape->primitive) || row->shape->must_close || may_be_solid;
}

bool v3d_rows_are_parts(const v3d_context *context, const v3d_feature *feature, const v3d_row *a, const v3d_row *b)
{
    return feature->has_parts && has_solids(context, a) && has_solids(context, b) && v3d_same_lod(a->lod, b->lod);
}

static bool is_pending(const v3d_row *row)
{
    return row->shape && !row->is_judged && row->verdict.errors.count == 0;
}

/* Lists the row and, if it is a part of a whole, the later solids of its level of detail. */
static size_t gather_level(const v3d_context *context, v3d_feature *feature, size_t first, bool *taken,
                           v3d_row_view *views)
{
    v3d_row *rows = feature->rows.items;
    size_t count = 0;
    views[count++] = v3d_row_view_of(&rows[first]);
    if (!feature->has_parts || !has_solids(context, &rows[first]))
        return count;
    for (size_t i = first + 1; i < feature->rows.count; i++) {
        if (taken[i] || !is_pending(&rows[i]) || !v3d_rows_are_parts(context, feature, &rows[first], &rows[i]))
            continue;
        taken[i] = true;
        views[count++] = v3d_row_view_of(&rows[i]);
    }
    return count;
}

/* Lines that state no level, as those of GML, do not stand in for the faces of another level. */
static bool has_only_other_levels(const v3d_feature *feature)
{
    for (const v3d_row *row = feature->rows.items; row < feature->rows.items + feature->rows.count; row++)
        if (row->shape || row->lod || row->verdict.errors.count > 0)
            return false;
    return feature->other_lods > 0;
}

static void require_geometry(v3d_context *context, v3d_arena *results, v3d_feature *feature)
{
    const v3d_options *options = &context->options;
    if (!options->checks.require_geometry ||
        v3d_code_set_has(&options->checks.ignored, V3D_CITYOBJECT_HAS_NO_GEOMETRY) || feature->rows.count == 0 ||
        feature->rows.items->is_judged)
        return;
    const char *detail = "neither it nor a part of it has a geometry of its own";
    if (has_only_other_levels(feature)) {
        feature->lacks_geometry = true;
        detail = v3d_format(results, "neither it nor a part of it has a geometry at LoD %s", options->input.lod);
    }
    if (feature->lacks_geometry)
        v3d_verdict_add(results, &feature->rows.items->verdict, V3D_CITYOBJECT_HAS_NO_GEOMETRY, detail);
}

static void validate_indoor(v3d_context *context, v3d_arena *results, v3d_feature *feature, v3d_row_view *views)
{
    size_t count = 0;
    for (v3d_row *row = feature->rows.items; row < feature->rows.items + feature->rows.count; row++) {
        if (feature->graph)
            row->ties =
                (v3d_ties){.part = (uint32_t)(row - feature->rows.items), .has_siblings = true, .is_cell = true};
        if (is_pending(row))
            views[count++] = v3d_row_view_of(row);
    }
    v3d_check *checks = v3d_check_shapes(context, results, views, &count, feature->graph);
    if (feature->graph)
        v3d_check_indoor(context, results, feature, checks, count);
}

static void validate_levels(v3d_context *context, v3d_arena *results, v3d_feature *feature, v3d_row_view *views)
{
    bool *taken = V3D_ZEROED(&context->scratch, bool, feature->rows.count);
    for (size_t i = 0; i < feature->rows.count; i++)
        if (!taken[i] && is_pending(&feature->rows.items[i]))
            v3d_validate_together(context, results, views, gather_level(context, feature, i, taken, views));
}

void v3d_validate_feature(v3d_context *context, v3d_arena *results, v3d_feature *feature)
{
    v3d_mark mark = v3d_arena_mark(&context->scratch);
    v3d_row_view *views = V3D_NEW(&context->scratch, v3d_row_view, feature->rows.count);
    if (feature->has_parts && !feature->is_restored)
        v3d_feature_find_ties(&context->options, feature);
    v3d_feature_pool_rows(context, results, feature);
    bool is_indoor = feature->graph || (feature->rows.count > 0 && feature->rows.items->ties.is_cell);
    if (is_indoor)
        validate_indoor(context, results, feature, views);
    else
        validate_levels(context, results, feature, views);
    for (v3d_row *row = feature->rows.items; row < feature->rows.items + feature->rows.count; row++)
        if (row->verdict.turned)
            row->shape = v3d_shape_turned(results, row->shape, row->verdict.turned);
    require_geometry(context, results, feature);
    v3d_arena_rewind(&context->scratch, mark);
}
