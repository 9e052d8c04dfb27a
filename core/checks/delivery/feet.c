/*
 * Buildings on the terrain. The foot is the outline of the faces on which a part stands, and the terrain is sampled at
 * places along it. A building floats (821) if any of those is too far over the terrain. It is buried (822) only if all
 * its corners are under it, since a cellar may well be.
 */
#include "base/keys.h"
#include "checks/delivery/rules.h"
#include "geometry/faces/polygon.h"

/* All of these are choices. Closer places find narrower dips in the terrain, and take longer to sample. */
#define SPACING 0.5         /* metres between the places that are tried along a foot */
#define STOREY 2.0          /* a part that starts so much higher than its building does not stand on the ground */
#define STEEPEST 0.7        /* the least downward share of the normal of a floor: a slope of about 45° */
#define TOWARDS_CORNERS 0.8 /* how far out a floor is probed, short of a part that is only beside it */
#define GAP_TIE 1e-4        /* metres by which a gap may pass the tolerance, for the rounding of heights */
enum { MOST_ON_AN_EDGE = 200 };

/* What the foot is taken from. Each is only tried if those before it give nothing. */
typedef enum footing { GROUND_SURFACES, LOWEST_FLOORS, LOWEST_EDGES } footing;

/* The rows of one object at the level in hand. */
typedef struct part {
    v3d_row_list rows;
    double base; /* the height of its lowest corner, in the frame */
    bool has_solid;
} part;

typedef struct standing {
    v3d_ruling_job *job;
    const v3d_request *request;
    v3d_notices *notices;
    V3D_LIST(part) parts;
    v3d_keys by_base;  /* the parts, from the lowest up */
    v3d_soup supports; /* the parts that another may rest on, once needed. A group is a position in `by_base` */
    bool has_supports;
    v3d_soup floor;  /* the face in hand */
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

static double base_of(const v3d_ruling_job *job, const v3d_row *row, v3d_range corners)
{
    double least = INFINITY;
    for (; corners.first < corners.end; corners.first++)
        least = fmin(least, v3d_frame_place(&job->frame, row->shape, corners.first).c[2]);
    return least;
}

static uint64_t key_of_height(double height)
{
    return v3d_key_of(height + 0.0); /* turns -0 into 0 */
}

static void add_part(standing *work, v3d_row_list rows)
{
    part added = {.rows = rows, .base = INFINITY};
    for (size_t i = 0; i < rows.count; i++) {
        const v3d_row *row = rows.items[i];
        added.base = fmin(added.base, base_of(work->job, row, (v3d_range){0, (uint32_t)row->shape->corners.count}));
        added.has_solid |= v3d_row_is_solid(row);
    }
    v3d_arena *scratch = &work->job->context->scratch;
    V3D_PUSH(scratch, work->by_base) = (v3d_keyed){key_of_height(added.base), (uint32_t)work->parts.count};
    V3D_PUSH(scratch, work->parts) = added;
}

/* By its position from the lowest up. */
static const part *part_at(const standing *work, size_t position)
{
    return &work->parts.items[work->by_base.items[position].item];
}

/* How many parts start lower than this one, by more than the tolerance. */
static uint32_t parts_below(const standing *work, const part *own)
{
    return (uint32_t)v3d_keys_find(&work->by_base, key_of_height(own->base - work->job->options->rules.terrain_tol));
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

static void add_supports(standing *work)
{
    uint32_t count = parts_below(work, part_at(work, work->parts.count - 1));
    for (uint32_t position = 0; position < count; position++) {
        const v3d_row_list *rows = &part_at(work, position)->rows;
        work->supports.group = position;
        for (size_t i = 0; i < rows->count; i++)
            v3d_soup_add_row(&work->supports, rows->items[i]);
    }
    work->has_supports = true;
}

/* Whether another part is under the middle of the face, and starts lower. */
static bool rests_on_part(standing *work, const part *own, const v3d_row *row, uint32_t face)
{
    uint32_t lower = parts_below(work, own);
    if (lower == 0)
        return false;
    if (!work->has_supports)
        add_supports(work);
    work->floor.triangles.count = 0;
    v3d_soup_add_face(&work->floor, row, face);
    for (size_t i = 0; i < work->floor.triangles.count; i++) {
        v3d_vec probes[V3D_PROBES];
        v3d_soup_triangle_probes(&work->floor.triangles.items[i], TOWARDS_CORNERS, probes);
        for (int k = 0; k < V3D_PROBES; k++)
            if (v3d_soup_has_face_under(&work->supports, probes[k], work->job->options->rules.terrain_tol, lower))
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
static void find_foot(standing *work, const part *own, const v3d_row *row)
{
    v3d_ruling_job *job = work->job;
    double highest = own->base + job->options->rules.terrain_tol;
    bool is_upper = own->base > part_at(work, 0)->base + STOREY;
    footing last = is_upper ? GROUND_SURFACES : LOWEST_EDGES;
    for (footing by = GROUND_SURFACES; by <= last && work->places.count == 0; by++) {
        for (uint32_t face = 0; face < row->shape->face_ends.count; face++) {
            if (!is_foot(job, row, face, by, highest))
                continue;
            if (by == LOWEST_EDGES) {
                add_outline(work, row, face, highest);
            } else if (rests_on_part(work, own, row, face)) {
                work->places.count = 0;
                return;
            } else {
                add_outline(work, row, face, INFINITY);
            }
        }
    }
}

static void tell_once(standing *work, v3d_notice notice)
{
    if (notice.text && (work->notices->count == 0 || V3D_LAST(*work->notices).text != notice.text))
        V3D_PUSH(work->job->results, *work->notices) = notice;
}

/*
 * Returns the heights of the places over the terrain, in metres. If the terrain cannot be read, the row is unchecked
 * for that reason, and the run is broken off.
 */
static const double *sample(standing *work, v3d_row *row)
{
    enum { AT_ONCE = 4096 }; /* between two polls, since sampling cannot be interrupted */
    v3d_arena *scratch = &work->job->context->scratch;
    v3d_vec *ground = v3d_arena_copy(scratch, work->places.items, work->places.count, sizeof *ground);
    for (size_t done = 0; done < work->places.count; done += AT_ONCE) {
        v3d_context_poll(work->job->context);
        v3d_notice notice = work->request->sample(work->request->terrain, row, ground + done,
                                                  V3D_MIN(work->places.count - done, AT_ONCE));
        tell_once(work, notice);
        if (notice.severity == V3D_BROKEN_FILE)
            row->verdict.unchecked = "not checked for 821 and 822, as the terrain cannot be read";
    }
    double *heights = V3D_NEW(scratch, double, work->places.count);
    for (size_t i = 0; i < work->places.count; i++)
        heights[i] = (work->places.items[i].c[2] - ground[i].c[2]) * work->job->frame.unit.c[2];
    return heights;
}

/* For the places of its foot. */
static void judge_gaps(standing *work, v3d_row *row)
{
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

/* Where an object has a solid, the surfaces beside it are the same again, or no more than its eaves. */
static void judge_feet(standing *work, const part *own)
{
    v3d_arena *scratch = &work->job->context->scratch;
    for (size_t i = 0; i < own->rows.count; i++) {
        v3d_row *row = own->rows.items[i];
        if (own->has_solid && !v3d_row_is_solid(row))
            continue;
        work->places.count = work->faces.count = 0;
        find_foot(work, own, row);
        v3d_mark mark = v3d_arena_mark(scratch);
        judge_gaps(work, row);
        v3d_arena_rewind(scratch, mark);
    }
}

static void judge_depth(standing *work, const v3d_row_list *rows)
{
    v3d_ruling_job *job = work->job;
    v3d_row *first = rows->items[0];
    work->places.count = 0;
    for (size_t i = 0; i < rows->count; i++) {
        const v3d_row *row = rows->items[i];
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

void v3d_rule_terrain(v3d_ruling_job *job, const v3d_row_list *level, const v3d_request *request, v3d_notices *notices)
{
    standing work = {
        .job = job, .request = request, .notices = notices, .supports = v3d_soup_for(job), .floor = v3d_soup_for(job)};
    v3d_row_list rows = {0};
    for (size_t i = 0; i < level->count; i++)
        if (is_building(level->items[i]))
            V3D_PUSH(&job->context->scratch, rows) = level->items[i];
    for (v3d_row_list run = {0}; v3d_next_object(&rows, &run);)
        add_part(&work, run);
    v3d_keys_sort(&work.by_base);
    for (size_t i = 0; i < work.parts.count; i++)
        judge_feet(&work, &work.parts.items[i]);
    if (rows.count > 0 && v3d_wants_rule(job->options, V3D_BUILDING_BURIED))
        judge_depth(&work, &rows);
}
