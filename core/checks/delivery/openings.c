/*
 * An opening must lie in its wall or roof (654), as seen along its own normal. The outline of the wall is convex, since
 * a door is a notch in its wall, and a wall of triangles has no inner rings.
 */
#include "base/keys.h"
#include "checks/delivery/outline.h"
#include "checks/delivery/rules.h"

typedef struct named_face {
    v3d_row *row;
    uint32_t face;
    v3d_outline *outline; /* on the first face of a wall, once an opening has needed it */
} named_face;

typedef struct facade {
    v3d_ruling_job *job;
    V3D_LIST(named_face) faces; /* of one level, in the order of its rows */
    v3d_keys by_surface;
} facade;

static const v3d_surface *surface_of(const named_face *named)
{
    return v3d_named_surface(named->row, named->face);
}

static bool is_opening(const v3d_surface *surface)
{
    return surface && surface->meaning == V3D_OPENING && surface->parent;
}

static named_face *face_at(const facade *work, size_t position)
{
    return &work->faces.items[work->by_surface.items[position].item];
}

/* The positions in `by_surface` from `first` on that have its surface, and if `row` is not NULL, that row too. */
static v3d_range run_from(const facade *work, uint32_t first, const v3d_row *row)
{
    const v3d_keyed *keys = work->by_surface.items;
    v3d_range run = {first, first};
    while (run.end < work->by_surface.count && keys[run.end].key == keys[first].key &&
           (!row || face_at(work, run.end)->row == row))
        run.end++;
    return run;
}

static v3d_vecs corners_of(const facade *work, v3d_range run)
{
    v3d_vecs places = {0};
    for (; run.first < run.end; run.first++) {
        const named_face *named = face_at(work, run.first);
        v3d_range corners = v3d_shape_face_corners(named->row->shape, named->face);
        for (uint32_t corner = corners.first; corner < corners.end; corner++)
            V3D_PUSH(&work->job->context->scratch, places) =
                v3d_frame_place(&work->job->frame, named->row->shape, corner);
    }
    return places;
}

/* NULL if the wall has no face at this level. */
static const v3d_outline *outline_of(facade *work, const v3d_surface *wall, v3d_vec normal)
{
    size_t first = v3d_keys_find(&work->by_surface, (uintptr_t)wall);
    if (first == work->by_surface.count || surface_of(face_at(work, first)) != wall)
        return NULL;
    named_face *named = face_at(work, first);
    if (!named->outline)
        named->outline =
            v3d_outline_new(work->job->context, corners_of(work, run_from(work, (uint32_t)first, NULL)), normal);
    return named->outline;
}

static v3d_face_measures largest_face(const facade *work, v3d_range run)
{
    v3d_face_measures largest = {0};
    for (; run.first < run.end; run.first++) {
        const named_face *named = face_at(work, run.first);
        v3d_face_measures found = v3d_measure_face(&work->job->frame, named->row, named->face);
        if (found.area > largest.area)
            largest = found;
    }
    return largest;
}

/* For the faces of an opening in one row. It is judged in the plane of the largest, and reported at the first. */
static void judge_opening(facade *work, v3d_range run)
{
    v3d_ruling_job *job = work->job;
    const named_face *first = face_at(work, run.first);
    const v3d_surface *opening = surface_of(first);
    v3d_face_measures largest = largest_face(work, run);
    if (!(v3d_vec_length(largest.normal) > 0))
        return;
    const v3d_outline *wall = outline_of(work, opening->parent, largest.normal);
    if (!wall)
        return;
    v3d_mark mark = v3d_arena_mark(&job->context->scratch);
    v3d_vecs own = corners_of(work, run);
    double distance = v3d_outline_distance_beside(wall, largest.normal, &own), tolerance = job->options->rules.fit_tol;
    v3d_arena_rewind(&job->context->scratch, mark);
    const char *how = "outside the outline of";
    if (distance <= tolerance + V3D_RULE_TIE) {
        distance = v3d_outline_distance_in_depth(wall, largest.normal, largest.centre);
        tolerance = job->options->rules.depth_tol;
        how = "from the plane of";
    }
    if (distance <= tolerance + V3D_RULE_TIE)
        return;
    v3d_full_error *error = v3d_rule_report(job->results, first->row, V3D_OPENING_OUTSIDE_SURFACE, first->face,
                                            v3d_frame_source(&job->frame, largest.centre), "a %s lies %s m %s its %s",
                                            opening->type, v3d_rough(distance).text, how, opening->parent->type);
    error->base.value = distance;
    error->base.tolerance = tolerance;
}

static bool has_opening(const v3d_row_list *level)
{
    for (size_t i = 0; i < level->count; i++) {
        const v3d_shape *shape = level->items[i]->shape;
        for (uint32_t face = 0; shape->surfaces && face < shape->face_ends.count; face++)
            if (is_opening(shape->surfaces[face]))
                return true;
    }
    return false;
}

static void add_faces(facade *work, v3d_row *row)
{
    v3d_arena *scratch = &work->job->context->scratch;
    for (uint32_t face = 0; face < row->shape->face_ends.count; face++) {
        const v3d_surface *surface = v3d_named_surface(row, face);
        if (!surface || v3d_range_size(v3d_shape_face_corners(row->shape, face)) == 0)
            continue;
        V3D_PUSH(scratch, work->by_surface) = (v3d_keyed){(uintptr_t)surface, (uint32_t)work->faces.count};
        V3D_PUSH(scratch, work->faces) = (named_face){.row = row, .face = face};
    }
}

/* For each opening in each row, the position of its first face in `by_surface`; sorted by the number of that face. */
static v3d_keys list_openings(const facade *work)
{
    v3d_keys openings = {0};
    for (uint32_t first = 0; first < work->by_surface.count;
         first = run_from(work, first, face_at(work, first)->row).end)
        if (is_opening(surface_of(face_at(work, first))))
            V3D_PUSH(&work->job->context->scratch, openings) = (v3d_keyed){work->by_surface.items[first].item, first};
    v3d_keys_sort(&openings);
    return openings;
}

void v3d_rule_openings(v3d_ruling_job *job, const v3d_row_list *level)
{
    if (!has_opening(level))
        return;
    facade work = {.job = job};
    for (size_t i = 0; i < level->count; i++)
        add_faces(&work, level->items[i]);
    v3d_keys_sort(&work.by_surface);
    v3d_keys openings = list_openings(&work);
    for (size_t i = 0; i < openings.count; i++) {
        uint32_t first = openings.items[i].item;
        judge_opening(&work, run_from(&work, first, face_at(&work, first)->row));
        v3d_context_poll(job->context);
    }
}
