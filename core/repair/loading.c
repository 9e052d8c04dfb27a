/* From a row to nets, and from their points to coordinates. */
#include "crs/units.h"
#include "geometry/shells/snap.h"
#include "repair/job.h"

static v3d_grid grid_of(const v3d_row *row)
{
    v3d_grid grid = *row->form.grid;
    for (int i = 0; i < 2 && row->was_swapped; i++) {
        grid.scale[i] = row->form.grid->scale[!i];
        grid.translate[i] = row->form.grid->translate[!i];
    }
    return grid;
}

const v3d_lattice *v3d_repair_lattice(v3d_context *context, v3d_repair_job *jobs, size_t count)
{
    const v3d_shape **shapes = V3D_NEW(&context->nets, const v3d_shape *, count);
    v3d_bounds bounds = v3d_bounds_empty();
    for (size_t i = 0; i < count; i++) {
        v3d_bounds_add_shape(&bounds, shapes[i] = jobs[i].row->shape);
        jobs[i].grid = jobs[i].row->form.grid ? grid_of(jobs[i].row) : (v3d_grid){0};
    }
    const v3d_units *units = &jobs->row->units;
    v3d_lattice lattice = v3d_lattice_fit(units, &bounds, shapes, count);
    for (int i = 0; i < 3 && jobs->row->form.grid; i++) {
        double scale = 1 / fabs(jobs->grid.scale[i]);
        if (!((bounds.high.c[i] - bounds.low.c[i]) * scale < 1e12))
            return NULL;
        lattice.step.c[i] *= lattice.scale.c[i] / scale;
        lattice.scale.c[i] = scale;
    }
    return v3d_units_seam(units, &bounds) > 0 ? NULL : v3d_arena_copy(&context->nets, &lattice, 1, sizeof lattice);
}

/* The slot of a corner of the shape at this point, or else a free one. */
static uint32_t *slot_at(const v3d_repair_job *job, const v3d_point *point)
{
    uint64_t hash = (uint64_t)point->c[0] * UINT64_C(0xD6E8FEB86659FD93) +
                    (uint64_t)point->c[1] * UINT64_C(0xA0761D6478BD642F) + (uint64_t)point->c[2];
    for (size_t slot = v3d_table_first(&job->corners, hash);; slot = v3d_table_next(&job->corners, slot)) {
        uint32_t *corner = &job->corners.slots[slot];
        v3d_point there = *corner == V3D_NONE
                              ? *point
                              : v3d_lattice_point(job->source.lattice, v3d_shape_corner(&job->shape, *corner));
        if (v3d_point_equal(&there, point))
            return corner;
    }
}

/* A point of the source keeps its coordinates. A new one gets what reading it back will give. */
v3d_vec v3d_repair_job_place(const v3d_repair_job *job, const v3d_point *point)
{
    uint32_t corner = *slot_at(job, point);
    if (corner != V3D_NONE)
        return v3d_shape_corner(&job->shape, corner);
    v3d_vec place =
        v3d_vec_plus(job->source.lattice->origin, v3d_vec_unscaled(v3d_vec_of(point), job->source.lattice->scale));
    for (int i = 0; i < 3; i++) {
        if (job->row->form.grid) {
            place.c[i] = round((place.c[i] - job->grid.translate[i]) / job->grid.scale[i]);
            v3d_grid_apply(&job->grid, i, &place, 1);
        } else if (job->row->form.limits & V3D_IN_FLOATS) {
            place.c[i] = v3d_decimal_of_float((float)place.c[i]);
        } else {
            v3d_number text = v3d_exact(fabs(place.c[i]) * job->source.lattice->scale.c[i] < 1e-3 ? 0 : place.c[i]);
            v3d_parse_double(text.text, text.text + strlen(text.text), &place.c[i]);
        }
    }
    return place;
}

/* To the unit, and with the numbers of its points shifted, to the source. Both face outward. */
static void load_face(v3d_repair_unit *unit, uint32_t face, const uint32_t **point_of, uint32_t first_own,
                      uint32_t first)
{
    v3d_repair_job *job = unit->job;
    const v3d_shape *shape = &job->shape;
    v3d_range numbers = v3d_range_at(&shape->face_ends, face);
    v3d_ring *rings[] = {V3D_NEW(unit->net.arena, v3d_ring, v3d_range_size(numbers)),
                         V3D_NEW(unit->net.arena, v3d_ring, v3d_range_size(numbers))};
    for (uint32_t ring = 0; ring < v3d_range_size(numbers); ring++) {
        uint32_t listed = v3d_range_size(v3d_range_at(&shape->ring_ends, numbers.first + ring));
        bool closes = shape->closed_rings && listed > 1 && (*point_of)[0] == (*point_of)[listed - 1];
        job->is_unclosed[face] |= shape->closed_rings && !closes;
        for (int copy = 0; copy < 2; copy++) {
            uint32_t count = listed - closes, *points = V3D_NEW(unit->net.arena, uint32_t, count);
            for (uint32_t i = 0; i < count; i++)
                points[i] =
                    (*point_of)[shape->winding == V3D_CLOCKWISE ? (count - i) % count : i] + (copy ? first : first_own);
            rings[copy][ring] = (v3d_ring){points, count};
        }
        *point_of += listed;
    }
    bool has_outline = v3d_range_size(numbers) > 0 && rings[0]->count > 0;
    job->source.faces.items[face] = (v3d_net_face){rings[1], has_outline ? v3d_range_size(numbers) : 0, 0, face};
    if (has_outline)
        V3D_PUSH(unit->net.arena, unit->net.faces) = (v3d_net_face){rings[0], v3d_range_size(numbers), 0, face, true};
}

/* On a fine curve, a chain of near points may draw a whole pipe into a line. Those are welded later, pair by pair. */
static v3d_snapped snap_shell(v3d_repair_unit *unit, v3d_range slots)
{
    v3d_context *context = unit->net.context;
    const v3d_shape *shape = &unit->job->shape;
    v3d_snapped snapped = v3d_snap(context, unit->net.lattice, shape, slots);
    double tolerance = context->options.checks.snap_tol, farthest = 0;
    for (uint32_t slot = slots.first, at = 0; slot < slots.end; slot++) {
        for (v3d_range corners = v3d_shape_face_corners(shape, v3d_shape_face(shape, slot));
             corners.first < corners.end; corners.first++) {
            v3d_point point = v3d_lattice_point(unit->net.lattice, v3d_shape_corner(shape, corners.first));
            farthest = fmax(farthest, v3d_vec_length(v3d_metric_offset(&point, &snapped.points[snapped.point_of[at++]],
                                                                       unit->net.lattice->step)));
        }
    }
    if (farthest <= 3 * tolerance)
        return snapped;
    unit->has_chains = true;
    context->options.checks.snap_tol = 0;
    snapped = v3d_snap(context, unit->net.lattice, shape, slots);
    context->options.checks.snap_tol = tolerance;
    return snapped;
}

static void load_shell(v3d_repair_unit *unit, v3d_range slots, bool is_cavity)
{
    v3d_repair_job *job = unit->job;
    v3d_context *context = unit->net.context;
    v3d_mark mark = v3d_arena_mark(&context->scratch);
    v3d_snapped snapped = snap_shell(unit, slots);
    const uint32_t *point_of = snapped.point_of;
    for (uint32_t slot = slots.first; slot < slots.end; slot++) {
        load_face(unit, v3d_shape_face(&job->shape, slot), &point_of, (uint32_t)unit->net.points.count,
                  (uint32_t)job->source.points.count);
        job->was_cavity[v3d_shape_face(&job->shape, slot)] = is_cavity;
    }
    for (uint32_t i = 0; i < snapped.point_count; i++) {
        v3d_net_add_point(&unit->net, snapped.points[i]);
        v3d_net_add_point(&job->source, snapped.points[i]);
    }
    v3d_arena_rewind(&context->scratch, mark);
}

/* Only the checks know the shells of loose faces, and which way the source turns them. */
static v3d_shape as_checked(v3d_context *context, v3d_row *row)
{
    if (!row->shape->loose && row->shape->primitive == row->verdict.primitive &&
        row->shape->winding == V3D_COUNTERCLOCKWISE && !row->units.is_mirrored)
        return *row->shape;
    v3d_verdict verdict = v3d_verdict_empty();
    v3d_row_view view = v3d_row_view_of(row);
    view.verdict = &verdict;
    return v3d_check_shapes(context, &context->nets, &view, &(size_t){1}, false)->shape;
}

void v3d_repair_job_load(v3d_repair_job *job, v3d_context *context, const v3d_lattice *lattice)
{
    v3d_arena *arena = &context->nets;
    job->shape = as_checked(context, job->row);
    job->primitive = job->shape.primitive;
    const v3d_shape *shape = &job->shape;
    size_t faces = shape->face_ends.count;
    v3d_net blank = {context, arena, lattice, v3d_check_net_face};
    job->source = blank;
    job->source.faces.items = V3D_ZEROED(arena, v3d_net_face, faces);
    job->source.faces.count = job->source.faces.capacity = faces;
    job->was_cavity = V3D_ZEROED(arena, bool, faces);
    job->is_unclosed = V3D_ZEROED(arena, bool, faces);
    job->corners = v3d_table_new(arena, shape->corners.count);
    for (uint32_t corner = (uint32_t)shape->corners.count; corner-- > 0;) {
        v3d_point point = v3d_lattice_point(lattice, v3d_shape_corner(shape, corner));
        *slot_at(job, &point) = corner;
    }
    if (!v3d_primitive_is_solid(shape->primitive)) {
        V3D_PUSH(arena, job->units) = (v3d_repair_unit){job, {0, (uint32_t)faces}, blank};
        load_shell(job->units.items, job->units.items->slots, false);
    }
    for (size_t solid = 0; solid < shape->solid_ends.count && v3d_primitive_is_solid(shape->primitive); solid++) {
        v3d_range shells = v3d_range_at(&shape->solid_ends, solid);
        V3D_PUSH(arena, job->units) = (v3d_repair_unit){job, v3d_range_below(&shape->shell_ends, shells), blank};
        for (uint32_t shell = shells.first; shell < shells.end; shell++)
            load_shell(&V3D_LAST(job->units), v3d_range_at(&shape->shell_ends, shell), shell > shells.first);
    }
}
