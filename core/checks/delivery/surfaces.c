/*
 * Semantic surfaces. Each face must lean as its type says (652). The boundary surfaces of an object and its solid must
 * be the same surface (653): they may be divided differently, so places on each are probed for their distance to the
 * other.
 */
#include "base/keys.h"
#include "checks/delivery/rules.h"
#include "checks/delivery/winding.h"

#define DEGREES (180 / V3D_PI)

/* These three are choices. */
#define MOST_DETAIL 0.6      /* of the area of a surface; a slab has half */
#define TOWARDS_CORNERS 0.98 /* how far out a triangle is probed; at the very corner, a neighbour would cover it */
#define JUST_OUTSIDE 0.01    /* metres in front of a face, where another solid is looked for */

typedef enum direction { ANY_WAY, UP, DOWN, UPRIGHT } direction;

/* A solid faces outward, so its underside is down whatever it is made of, and the floor of a room too. */
static direction direction_of(const v3d_row *row, const v3d_surface *surface)
{
    static const direction directions[] = {
        [V3D_WALL] = UPRIGHT,       [V3D_ROOF] = UP,  [V3D_GROUND] = DOWN,  [V3D_OUTER_CEILING] = DOWN,
        [V3D_INNER_WALL] = UPRIGHT, [V3D_FLOOR] = UP, [V3D_CEILING] = DOWN, [V3D_LAND] = UP,
        [V3D_TERRAIN] = UP,         [V3D_WATER] = UP};
    v3d_meaning meaning = surface ? surface->meaning : V3D_NO_MEANING;
    if (v3d_row_is_solid(row) && meaning > V3D_INNER_WALL)
        return ANY_WAY;
    if (!v3d_row_is_solid(row) && v3d_row_is_footprint(row))
        return UP;
    return directions[meaning];
}

bool v3d_needs_only_turning(const v3d_row *row, uint32_t face)
{
    return !v3d_row_is_solid(row) && direction_of(row, v3d_row_surface(row, row->shape, face)) != UPRIGHT;
}

static bool has_turned_faces(const v3d_row *row)
{
    v3d_code_set codes = {0};
    v3d_verdict_codes(&row->verdict, &codes);
    return v3d_row_is_solid(row) && (v3d_code_set_has(&codes, V3D_POLYGON_WRONG_ORIENTATION) ||
                                     v3d_code_set_has(&codes, V3D_WRONG_ORIENTATION_SHELL));
}

typedef struct leaning {
    v3d_face_measures measures;
    const v3d_surface *surface;
    direction wanted;
    double angle, limit; /* degrees */
    bool is_detail;
} leaning;

/* The sine of the angle by which a face is off: from upright for a wall, and otherwise past upright. */
static double sine_off(direction wanted, v3d_vec normal)
{
    if (wanted == UPRIGHT)
        return fabs(normal.c[2]);
    return wanted == UP ? -normal.c[2] : normal.c[2];
}

static leaning leaning_of(const v3d_ruling_job *job, const v3d_row *row, uint32_t face, const v3d_surface *usual)
{
    const v3d_surface *surface = v3d_named_surface(row, face);
    if (!surface)
        surface = usual;
    leaning made = {.surface = surface, .wanted = direction_of(row, surface)};
    if (made.wanted == ANY_WAY)
        return made;
    made.measures = v3d_measure_face(&job->frame, row, face);
    made.limit = made.wanted == UPRIGHT ? job->options->rules.wall_tol : job->options->rules.slope_tol;
    double sine = sine_off(made.wanted, made.measures.normal);
    if (sine > 0 && made.measures.width >= job->options->rules.sliver_tol) /* rounding can tilt a sliver any way */
        made.angle = asin(fmin(sine, 1)) * DEGREES;
    return made;
}

static bool is_wrong(const leaning *face)
{
    return face->angle > face->limit + V3D_RULE_TIE;
}

/* From LoD 3 on, a wall has the reveals of its windows, and a roof its underside. The larger part of it then counts. */
static void mark_details(v3d_arena *scratch, leaning *all, size_t count)
{
    v3d_keys faces = {0};
    for (uint32_t face = 0; face < count; face++)
        if (all[face].surface && all[face].surface->meaning < V3D_LAND)
            V3D_PUSH(scratch, faces) = (v3d_keyed){(uintptr_t)all[face].surface, face};
    v3d_keys_sort(&faces);
    for (size_t first = 0, end = 0; first < faces.count; first = end) {
        double wrong = 0, whole = 0;
        for (; end < faces.count && faces.items[end].key == faces.items[first].key; end++) {
            const leaning *face = &all[faces.items[end].item];
            whole += face->measures.area;
            if (is_wrong(face))
                wrong += face->measures.area;
        }
        for (size_t i = first; i < end; i++)
            all[faces.items[i].item].is_detail = wrong < MOST_DETAIL * whole;
    }
}

static void judge_directions(v3d_ruling_job *job, v3d_row *row)
{
    static const char *const formats[] = {[UP] = "a %s of %s m² faces down, %s° past upright",
                                          [DOWN] = "a %s of %s m² faces up, %s° past upright",
                                          [UPRIGHT] = "a %s of %s m² is %s° from upright"};
    const v3d_surface *usual = v3d_surface_named(v3d_object_kind(row->object));
    if (has_turned_faces(row))
        return; /* that has been reported, and its normals say nothing */
    size_t count = row->shape->face_ends.count;
    leaning *all = V3D_NEW(&job->context->scratch, leaning, count);
    bool has_wrong = false;
    for (uint32_t face = 0; face < count; face++) {
        all[face] = leaning_of(job, row, face, usual);
        has_wrong |= is_wrong(&all[face]);
    }
    if (has_wrong && row->lod && *row->lod >= '3')
        mark_details(&job->context->scratch, all, count);
    for (const leaning *at = all; at < all + count; at++) {
        if (!is_wrong(at) || at->is_detail)
            continue;
        v3d_context_poll(job->context);
        const char *type = "face at LoD 0";
        if (at->surface && !v3d_row_is_footprint(row))
            type = at->surface->type;
        v3d_full_error *error = v3d_rule_report(job->results, row, V3D_SURFACE_WRONG_DIRECTION, (uint32_t)(at - all),
                                                v3d_frame_source(&job->frame, at->measures.centre), formats[at->wanted],
                                                type, v3d_rough(at->measures.area).text, v3d_rough(at->angle).text);
        error->base.value = at->angle;
        error->base.tolerance = at->limit;
    }
}

void v3d_rule_directions(v3d_ruling_job *job, const v3d_row_list *level)
{
    for (size_t i = 0; i < level->count; i++) {
        v3d_mark mark = v3d_arena_mark(&job->context->scratch);
        judge_directions(job, level->items[i]);
        v3d_arena_rewind(&job->context->scratch, mark);
    }
}

/* ---- 653 ---- */

static const v3d_surface *outer_surface(const v3d_row *row, uint32_t face)
{
    const v3d_surface *surface = v3d_named_surface(row, face);
    bool is_inner = surface && surface->meaning >= V3D_INNER_WALL && surface->meaning <= V3D_CEILING;
    if (is_inner && !v3d_type_is_interior(row->object->type))
        return NULL;
    return surface;
}

/* Each probe that is not near the other soup counts for an equal share of the triangle. */
static void add_uncovered(const v3d_ruling_job *job, const v3d_soup_triangle *triangle, v3d_soup *other, double *area,
                          v3d_vec *spot)
{
    const v3d_vec *v = triangle->v;
    double size = v3d_vec_length(v3d_vec_cross(v3d_vec_minus(v[1], v[0]), v3d_vec_minus(v[2], v[0]))) / 2;
    v3d_vec probes[V3D_PROBES];
    v3d_soup_triangle_probes(triangle, TOWARDS_CORNERS, probes);
    for (int i = 0; i < V3D_PROBES; i++) {
        if (isinf(v3d_soup_distance(other, probes[i], job->options->rules.fit_tol))) {
            *area += size / V3D_PROBES;
            *spot = probes[i];
        }
    }
}

/* Face by face, whose triangles are in one run. */
static void report_uncovered(v3d_ruling_job *job, const v3d_soup *own, v3d_soup *other, const char *format)
{
    const v3d_soup_triangle *all = own->triangles.items;
    size_t next = 0;
    while (next < own->triangles.count) {
        const v3d_soup_triangle *first = &all[next];
        double area = 0;
        v3d_vec spot = {{0}};
        while (next < own->triangles.count && all[next].face == first->face && all[next].row == first->row)
            add_uncovered(job, &all[next++], other, &area, &spot);
        if (area > 0)
            v3d_rule_report(job->results, (v3d_row *)first->row, V3D_SURFACES_DIFFER_FROM_SOLID, first->face,
                            v3d_frame_source(&job->frame, spot), format, v3d_rough(area).text)
                ->base.value = area;
    }
}

static bool is_between_solids(const v3d_ruling_job *job, v3d_soup *whole, const v3d_row *row, uint32_t face)
{
    if (row->shape->solid_ends.count <= 1)
        return false;
    v3d_face_measures found = v3d_measure_face(&job->frame, row, face);
    return v3d_soup_surrounds(whole, v3d_vec_plus(found.centre, v3d_vec_times(found.normal, JUST_OUTSIDE)));
}

/* The faces of a solid that are links to a boundary surface are that surface. */
static bool is_linked(const v3d_row *solid, uint32_t face)
{
    const v3d_surface *surface = outer_surface(solid, face);
    return surface && surface->is_apart;
}

static bool is_partly_linked(const v3d_row *solid)
{
    size_t linked = 0, faces = solid->shape->face_ends.count;
    for (uint32_t face = 0; face < faces; face++)
        linked += is_linked(solid, face);
    return linked > 0 && linked < faces;
}

static void add_boundary_surfaces(v3d_soup *surfaces, const v3d_row *row)
{
    for (uint32_t face = 0; face < row->shape->face_ends.count; face++)
        if (outer_surface(row, face))
            v3d_soup_add_face(surfaces, row, face);
}

static void add_solids(v3d_soup *whole, const v3d_row_list *solids)
{
    for (size_t i = 0; i < solids->count; i++)
        v3d_soup_add_row(whole, solids->items[i]);
}

/* For the rows of one object at one level. */
static void compare_with_surfaces(v3d_ruling_job *job, const v3d_row_list *rows)
{
    v3d_soup surfaces = v3d_soup_for(job), unlinked = v3d_soup_for(job), whole = v3d_soup_for(job);
    v3d_row_list solids = {0};
    for (size_t i = 0; i < rows->count; i++)
        if (v3d_row_is_solid(rows->items[i]))
            V3D_PUSH(&job->context->scratch, solids) = rows->items[i];
    for (size_t i = 0; i < rows->count && solids.count > 0; i++)
        if (!v3d_row_is_solid(rows->items[i]))
            add_boundary_surfaces(&surfaces, rows->items[i]);
    bool has_whole = false;
    for (size_t i = 0; i < solids.count; i++) {
        const v3d_row *solid = solids.items[i];
        if (surfaces.triangles.count == 0 && !is_partly_linked(solid))
            continue;
        if (!has_whole)
            add_solids(&whole, &solids);
        has_whole = true;
        for (uint32_t face = 0; face < solid->shape->face_ends.count; face++)
            if (!is_linked(solid, face) && !is_between_solids(job, &whole, solid, face))
                v3d_soup_add_face(&unlinked, solid, face);
    }
    report_uncovered(job, &unlinked, &surfaces, "about %s m² of a face of the solid is in no boundary surface");
    report_uncovered(job, &surfaces, &whole, "about %s m² of a boundary surface is not on the solid");
}

void v3d_rule_same_faces(v3d_ruling_job *job, const v3d_row_list *level)
{
    for (v3d_row_list rows = {0}; v3d_next_object(level, &rows);) {
        v3d_mark mark = v3d_arena_mark(&job->context->scratch);
        compare_with_surfaces(job, &rows);
        v3d_arena_rewind(&job->context->scratch, mark);
    }
}
