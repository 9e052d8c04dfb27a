/* Buildings on the terrain. The foot is the outline of the faces on which a part stands. */
#include "checks/delivery/rules.h"

#define SPACING 0.5  /* metres between the places that are tried along a foot */
#define STOREY 2.0   /* a part that starts so much higher than its building does not stand on the ground */
#define STEEPEST 0.7 /* the least downward share of the normal of a floor */
enum { MOST_ON_AN_EDGE = 200 };

typedef struct standing {
    v3d_ruling_job *job;
    const v3d_request *request;
    v3d_notices *notices;
    v3d_vecs places; /* in the coordinates of the rows */
    v3d_indices faces;
} standing;

static bool is_building(const v3d_row *row)
{
    const char *kind = v3d_object_kind(row->object);
    return !v3d_row_is_footprint(row) &&
           (row->object->has_no_kind ? v3d_row_is_solid(row)
                                     : v3d_has_suffix(kind, "Building") || v3d_has_suffix(kind, "BuildingPart"));
}

static bool is_at_level(const v3d_row *row, const v3d_row *other)
{
    return is_building(row) && v3d_same_lod(row->lod, other->lod);
}

static double base_of(const v3d_ruling_job *job, const v3d_row *row, v3d_range corners)
{
    double least = INFINITY;
    for (; corners.first < corners.end; corners.first++)
        least = fmin(least, v3d_frame_place(&job->frame, row->shape, corners.first).c[2]);
    return least;
}

static double base_of_object(const v3d_ruling_job *job, const v3d_row *like, bool of_all)
{
    double least = INFINITY;
    for (size_t i = 0; i < job->rows.count; i++)
        if (is_at_level(job->rows.items[i], like) && (of_all || job->rows.items[i]->object == like->object))
            least = fmin(least, base_of(job, job->rows.items[i],
                                        (v3d_range){0, (uint32_t)job->rows.items[i]->shape->corners.count}));
    return least;
}

/* With `highest`, only the edges that lie no higher than that. */
static void add_outline(standing *work, const v3d_row *row, uint32_t face, double highest)
{
    const v3d_frame *frame = &work->job->frame;
    v3d_arena *scratch = &work->job->context->scratch;
    v3d_range rings = v3d_range_at(&row->shape->face_ends, face);
    for (; rings.first < rings.end; rings.first++) {
        v3d_range ring = v3d_range_at(&row->shape->ring_ends, rings.first);
        for (uint32_t corner = ring.first; corner < ring.end; corner++) {
            v3d_vec a = v3d_frame_place(frame, row->shape, corner),
                    b = v3d_frame_place(frame, row->shape, corner + 1 < ring.end ? corner + 1 : ring.first);
            int steps = fmax(a.c[2], b.c[2]) > highest
                            ? 0
                            : (int)fmin(ceil(hypot(a.c[0] - b.c[0], a.c[1] - b.c[1]) / SPACING), MOST_ON_AN_EDGE);
            for (int i = 0; i < steps; i++) {
                V3D_PUSH(scratch, work->places) = v3d_frame_source(frame, v3d_vec_between(a, b, (double)i / steps));
                V3D_PUSH(scratch, work->faces) = face;
            }
        }
    }
}

/* Whether another part is under the middle of the face, and starts lower. */
static bool rests_on_part(standing *work, const v3d_row *row, uint32_t face, double base)
{
    v3d_ruling_job *job = work->job;
    v3d_soup own = {job->context, job->frame}, others = own;
    for (size_t i = 0; i < job->rows.count; i++) {
        const v3d_row *other = job->rows.items[i];
        if (other->object != row->object && is_at_level(other, row) &&
            base_of_object(job, other, false) < base - job->options->rules.terrain_tol)
            v3d_soup_add_row(&others, other);
    }
    if (others.triangles.count > 0)
        v3d_soup_add_face(&own, row, face);
    for (size_t i = 0; i < 4 * own.triangles.count; i++) {
        const v3d_vec *v = own.triangles.items[i / 4].v;
        v3d_vec place = v3d_vec_between(v3d_vec_between(v[0], v[1], 0.5), v[2], 1.0 / 3);
        place = i % 4 < 3 ? v3d_vec_between(place, v[i % 4], 0.8) : place;
        v3d_soup_search(&others, place, v3d_vec_make(0, 0, 1e5));
        for (size_t k = 0; k < others.found.count; k++)
            if (v3d_soup_triangle_height(&others.triangles.items[others.found.items[k]], place) <=
                place.c[2] + job->options->rules.terrain_tol)
                return true;
    }
    return false;
}

/* Ground surfaces; or else the floors at the base of the part; or else, if it has none, the edges there. */
static void find_foot(standing *work, const v3d_row *row)
{
    v3d_ruling_job *job = work->job;
    double base = base_of_object(job, row, false), near = base + job->options->rules.terrain_tol;
    bool is_upper = base > base_of_object(job, row, true) + STOREY;
    for (int choice = 0; choice < (is_upper ? 1 : 3) && work->places.count == 0; choice++) {
        for (uint32_t face = 0; face < row->shape->face_ends.count; face++) {
            const v3d_surface *surface = row->shape->surfaces ? row->shape->surfaces[face] : NULL;
            bool is_foot = choice == 0 ? surface && surface->meaning == V3D_GROUND
                                       : base_of(job, row, v3d_shape_face_corners(row->shape, face)) <= near &&
                                             (choice == 2 ||
                                              fabs(v3d_measure_face(&job->frame, row, face).normal.c[2]) > STEEPEST);
            if (is_foot && choice < 2 && rests_on_part(work, row, face, base)) {
                work->places.count = 0;
                return;
            }
            if (is_foot)
                add_outline(work, row, face, choice == 2 ? near : INFINITY);
        }
    }
}

/* Returns the heights of the places over the terrain, in metres. */
static const double *sample(standing *work, const v3d_row *row)
{
    v3d_arena *scratch = &work->job->context->scratch;
    v3d_vec *ground = v3d_arena_copy(scratch, work->places.items, work->places.count, sizeof *ground);
    const char *warning = work->request->sample(work->request->terrain, row, ground, work->places.count);
    if (warning && (work->notices->count == 0 || V3D_LAST(*work->notices).text != warning))
        V3D_PUSH(work->job->results, *work->notices) = (v3d_notice){V3D_WARNING, 0, warning};
    double *heights = V3D_NEW(scratch, double, work->places.count);
    for (size_t i = 0; i < work->places.count; i++)
        heights[i] = (work->places.items[i].c[2] - ground[i].c[2]) * work->job->frame.unit.c[2];
    return heights;
}

static void judge_foot(standing *work, v3d_row *row)
{
    work->places.count = work->faces.count = 0;
    find_foot(work, row);
    const double *gaps = sample(work, row);
    size_t widest = 0;
    for (size_t i = 0; i < work->places.count; i++) {
        widest = gaps[i] > gaps[widest] || isnan(gaps[widest]) ? i : widest;
        row->verdict.unchecked = isnan(gaps[i]) && !row->verdict.unchecked ? V3D_NO_TERRAIN : row->verdict.unchecked;
    }
    double tolerance = work->job->options->rules.terrain_tol;
    if (work->places.count == 0 || !(gaps[widest] > tolerance + 1e-4) ||
        !v3d_wants_rule(work->job->options, V3D_BUILDING_FLOATS))
        return;
    v3d_full_error *error = v3d_rule_report(work->job->results, row, V3D_BUILDING_FLOATS, work->faces.items[widest],
                                            work->places.items[widest], "its foot is up to %s m over the terrain",
                                            v3d_rough(gaps[widest]).text);
    error->base.value = gaps[widest];
    error->base.tolerance = tolerance;
}

static void judge_depth(standing *work, v3d_row *first)
{
    v3d_ruling_job *job = work->job;
    work->places.count = 0;
    for (size_t i = 0; i < job->rows.count; i++)
        for (uint32_t corner = 0;
             is_at_level(job->rows.items[i], first) && corner < job->rows.items[i]->shape->corners.count; corner++)
            V3D_PUSH(&job->context->scratch, work->places) = v3d_shape_corner(job->rows.items[i]->shape, corner);
    if (work->places.count == 0)
        return;
    const double *heights = sample(work, first);
    size_t highest = 0;
    for (size_t i = 0; i < work->places.count; i++) {
        if (!(heights[i] < 0))
            return;
        highest = heights[i] > heights[highest] ? i : highest;
    }
    v3d_rule_report(job->results, first, V3D_BUILDING_BURIED, V3D_NONE, work->places.items[highest],
                    "all of it is %s m or more under the terrain", v3d_rough(-heights[highest]).text)
        ->base.value = -heights[highest];
}

/* Where an object has a solid, the surfaces beside it are the same again, or no more than its eaves. */
void v3d_rule_terrain(v3d_ruling_job *job, const v3d_request *request, v3d_notices *notices)
{
    standing work = {job, request, notices};
    for (size_t i = 0; i < job->rows.count; i++) {
        v3d_row *row = job->rows.items[i];
        bool is_first = true, has_solid = false;
        for (size_t k = 0; k < job->rows.count; k++) {
            is_first &= k >= i || !is_at_level(job->rows.items[k], row);
            has_solid |= job->rows.items[k]->object == row->object && is_at_level(job->rows.items[k], row) &&
                         v3d_row_is_solid(job->rows.items[k]);
        }
        if (is_building(row) && (v3d_row_is_solid(row) || !has_solid))
            judge_foot(&work, row);
        if (is_building(row) && is_first && v3d_wants_rule(job->options, V3D_BUILDING_BURIED))
            judge_depth(&work, row);
    }
}
