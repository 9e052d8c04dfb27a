/*
 * Buildings on the terrain. The foot is the outline of the faces on which a part stands, and the terrain is sampled at
 * places along it. A building floats (821) if any of those is too far over the terrain. It is buried (822) only if all
 * its corners are under it, since a cellar may well be.
 */
#include "checks/delivery/rules.h"
#include "geometry/faces/polygon.h"

/* All of these are choices. Closer places find narrower dips in the terrain, and take longer to sample. */
#define SPACING 0.5         /* metres between the places that are tried along a foot */
#define STOREY 2.0          /* a part that starts so much higher than its building does not stand on the ground */
#define STEEPEST 0.7        /* the least downward share of the normal of a floor: a slope of about 45° */
#define TOWARDS_CORNERS 0.8 /* how far out a floor is probed, short of a part that is only beside it */
#define ANY_HEIGHT 1e5      /* metres up and down, in the search for such a part */
#define GAP_TIE 1e-4        /* metres by which a gap may pass the tolerance, for the rounding of heights */
enum { MOST_ON_AN_EDGE = 200 };

/* What the foot is taken from. Each is only tried if those before it give nothing. */
typedef enum footing { GROUND_SURFACES, LOWEST_FLOORS, LOWEST_EDGES } footing;

typedef struct standing {
    v3d_ruling_job *job;
    const v3d_request *request;
    v3d_notices *notices;
    v3d_vecs places; /* in the coordinates of the rows */
    v3d_indices faces;
} standing;

static bool is_building(const v3d_row *row)
{
    if (v3d_row_is_footprint(row))
        return false;
    if (row->object->has_no_kind)
        return v3d_row_is_solid(row);
    const char *kind = v3d_object_kind(row->object);
    return v3d_has_suffix(kind, "Building") || v3d_has_suffix(kind, "BuildingPart");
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
    for (size_t i = 0; i < job->rows.count; i++) {
        const v3d_row *row = job->rows.items[i];
        if (is_at_level(row, like) && (of_all || row->object == like->object))
            least = fmin(least, base_of(job, row, (v3d_range){0, (uint32_t)row->shape->corners.count}));
    }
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
            v3d_vec a = v3d_frame_place(frame, row->shape, corner);
            v3d_vec b = v3d_frame_place(frame, row->shape, v3d_ring_next(ring, corner));
            if (fmax(a.c[2], b.c[2]) > highest)
                continue;
            int steps = (int)fmin(ceil(hypot(a.c[0] - b.c[0], a.c[1] - b.c[1]) / SPACING), MOST_ON_AN_EDGE);
            for (int i = 0; i < steps; i++) {
                V3D_PUSH(scratch, work->places) = v3d_frame_source(frame, v3d_vec_between(a, b, (double)i / steps));
                V3D_PUSH(scratch, work->faces) = face;
            }
        }
    }
}

static bool has_face_under(v3d_soup *soup, v3d_vec place, double tolerance)
{
    v3d_soup_search(soup, place, v3d_vec_make(0, 0, ANY_HEIGHT));
    for (size_t i = 0; i < soup->found.count; i++)
        if (v3d_soup_triangle_height(&soup->triangles.items[soup->found.items[i]], place) <= place.c[2] + tolerance)
            return true;
    return false;
}

/* Whether another part is under the middle of the face, and starts lower. */
static bool rests_on_part(standing *work, const v3d_row *row, uint32_t face, double base)
{
    v3d_ruling_job *job = work->job;
    v3d_soup own = v3d_soup_for(job), others = v3d_soup_for(job);
    for (size_t i = 0; i < job->rows.count; i++) {
        const v3d_row *other = job->rows.items[i];
        if (other->object != row->object && is_at_level(other, row) &&
            base_of_object(job, other, false) < base - job->options->rules.terrain_tol)
            v3d_soup_add_row(&others, other);
    }
    if (others.triangles.count > 0)
        v3d_soup_add_face(&own, row, face);
    for (size_t i = 0; i < own.triangles.count; i++) {
        v3d_vec probes[V3D_PROBES];
        v3d_soup_triangle_probes(&own.triangles.items[i], TOWARDS_CORNERS, probes);
        for (int k = 0; k < V3D_PROBES; k++)
            if (has_face_under(&others, probes[k], job->options->rules.terrain_tol))
                return true;
    }
    return false;
}

static bool is_foot(const v3d_ruling_job *job, const v3d_row *row, uint32_t face, footing by, double highest)
{
    if (by == GROUND_SURFACES) {
        const v3d_surface *surface = v3d_named_surface(row, face);
        return surface && surface->meaning == V3D_GROUND;
    }
    bool is_low = base_of(job, row, v3d_shape_face_corners(row->shape, face)) <= highest;
    return is_low && (by == LOWEST_EDGES || fabs(v3d_measure_face(&job->frame, row, face).normal.c[2]) > STEEPEST);
}

/* A part that rests on another has no foot, and one that starts high up has one only if it names a ground surface. */
static void find_foot(standing *work, const v3d_row *row)
{
    v3d_ruling_job *job = work->job;
    double base = base_of_object(job, row, false), highest = base + job->options->rules.terrain_tol;
    bool is_upper = base > base_of_object(job, row, true) + STOREY;
    footing last = is_upper ? GROUND_SURFACES : LOWEST_EDGES;
    for (footing by = GROUND_SURFACES; by <= last && work->places.count == 0; by++) {
        for (uint32_t face = 0; face < row->shape->face_ends.count; face++) {
            if (!is_foot(job, row, face, by, highest))
                continue;
            if (by == LOWEST_EDGES) {
                add_outline(work, row, face, highest);
            } else if (rests_on_part(work, row, face, base)) {
                work->places.count = 0;
                return;
            } else {
                add_outline(work, row, face, INFINITY);
            }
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
        if (gaps[i] > gaps[widest] || isnan(gaps[widest]))
            widest = i;
        if (isnan(gaps[i]) && !row->verdict.unchecked)
            row->verdict.unchecked = V3D_NO_TERRAIN;
    }
    double tolerance = work->job->options->rules.terrain_tol;
    if (work->places.count == 0 || !(gaps[widest] > tolerance + GAP_TIE) ||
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
    for (size_t i = 0; i < job->rows.count; i++) {
        const v3d_row *row = job->rows.items[i];
        if (!is_at_level(row, first))
            continue;
        for (uint32_t corner = 0; corner < row->shape->corners.count; corner++)
            V3D_PUSH(&job->context->scratch, work->places) = v3d_shape_corner(row->shape, corner);
    }
    if (work->places.count == 0)
        return;
    const double *heights = sample(work, first);
    size_t highest = 0;
    for (size_t i = 0; i < work->places.count; i++) {
        if (!(heights[i] < 0))
            return;
        if (heights[i] > heights[highest])
            highest = i;
    }
    v3d_rule_report(job->results, first, V3D_BUILDING_BURIED, V3D_NONE, work->places.items[highest],
                    "all of it is %s m or more under the terrain", v3d_rough(-heights[highest]).text)
        ->base.value = -heights[highest];
}

static bool has_solid_at_level(const v3d_ruling_job *job, const v3d_row *row)
{
    for (size_t i = 0; i < job->rows.count; i++) {
        const v3d_row *other = job->rows.items[i];
        if (other->object == row->object && is_at_level(other, row) && v3d_row_is_solid(other))
            return true;
    }
    return false;
}

static bool is_first_at_level(const v3d_ruling_job *job, size_t number)
{
    for (size_t i = 0; i < number; i++)
        if (is_at_level(job->rows.items[i], job->rows.items[number]))
            return false;
    return true;
}

/* Where an object has a solid, the surfaces beside it are the same again, or no more than its eaves. */
void v3d_rule_terrain(v3d_ruling_job *job, const v3d_request *request, v3d_notices *notices)
{
    standing work = {.job = job, .request = request, .notices = notices};
    for (size_t i = 0; i < job->rows.count; i++) {
        v3d_row *row = job->rows.items[i];
        if (!is_building(row))
            continue;
        if (v3d_row_is_solid(row) || !has_solid_at_level(job, row))
            judge_foot(&work, row);
        if (is_first_at_level(job, i) && v3d_wants_rule(job->options, V3D_BUILDING_BURIED))
            judge_depth(&work, row);
    }
}
