/*
 * Semantic surfaces. Each face must lean as its type says (652). The boundary surfaces of an object and its solid must
 * be the same surface (653): they may be divided differently, so places on each are probed for their distance to the
 * other. An opening must lie in its wall or roof (654), as seen along its own normal.
 */
#include "base/keys.h"
#include "checks/delivery/delivery.h"
#include "checks/delivery/rules.h"
#include "geometry/joining/net.h"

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
static bool is_detail(const v3d_row *row, const leaning *all, const leaning *own)
{
    double wrong = 0, whole = 0;
    if (!row->lod || *row->lod < '3' || !own->surface || own->surface->meaning >= V3D_LAND)
        return false;
    for (const leaning *at = all; at < all + row->shape->face_ends.count; at++) {
        if (at->surface != own->surface)
            continue;
        whole += at->measures.area;
        if (is_wrong(at))
            wrong += at->measures.area;
    }
    return wrong < MOST_DETAIL * whole;
}

void v3d_rule_directions(v3d_ruling_job *job, v3d_row *row)
{
    static const char *const formats[] = {[UP] = "a %s of %s m² faces down, %s° past upright",
                                          [DOWN] = "a %s of %s m² faces up, %s° past upright",
                                          [UPRIGHT] = "a %s of %s m² is %s° from upright"};
    const v3d_surface *usual = v3d_surface_named(v3d_object_kind(row->object)), *excused = NULL;
    if (has_turned_faces(row))
        return; /* that has been reported, and its normals say nothing */
    size_t count = row->shape->face_ends.count;
    leaning *all = V3D_NEW(&job->context->scratch, leaning, count);
    for (uint32_t face = 0; face < count; face++)
        all[face] = leaning_of(job, row, face, usual);
    for (const leaning *at = all; at < all + count; at++) {
        if (!is_wrong(at) || (excused && at->surface == excused))
            continue;
        v3d_context_poll(job->context);
        if (is_detail(row, all, at)) {
            excused = at->surface;
            continue;
        }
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

static bool is_beside(const v3d_row *row, const v3d_row *solid)
{
    return row->object == solid->object && !v3d_row_is_solid(row) && v3d_same_lod(row->lod, solid->lod) &&
           row->shape->surfaces;
}

static bool is_between_solids(const v3d_ruling_job *job, const v3d_soup *whole, const v3d_row *row, uint32_t face)
{
    v3d_face_measures found = v3d_measure_face(&job->frame, row, face);
    return row->shape->solid_ends.count > 1 &&
           v3d_soup_surrounds(whole, v3d_vec_plus(found.centre, v3d_vec_times(found.normal, JUST_OUTSIDE)));
}

/* The faces of a solid that are links to a boundary surface are that surface. */
static bool is_linked(const v3d_row *solid, uint32_t face)
{
    const v3d_surface *surface = outer_surface(solid, face);
    return surface && surface->is_apart;
}

static void add_boundary_surfaces(const v3d_ruling_job *job, const v3d_row *solid, v3d_soup *surfaces)
{
    for (size_t i = 0; i < job->rows.count; i++) {
        const v3d_row *row = job->rows.items[i];
        if (!is_beside(row, solid))
            continue;
        for (uint32_t face = 0; face < row->shape->face_ends.count; face++)
            if (outer_surface(row, face))
                v3d_soup_add_face(surfaces, row, face);
    }
}

/* Adds all solids of its object and level, and returns the first of them. */
static const v3d_row *add_solids(const v3d_ruling_job *job, const v3d_row *solid, v3d_soup *whole)
{
    const v3d_row *first = NULL;
    for (size_t i = 0; i < job->rows.count; i++) {
        const v3d_row *row = job->rows.items[i];
        if (row->object != solid->object || !v3d_row_is_solid(row) || !v3d_same_lod(row->lod, solid->lod))
            continue;
        if (!first)
            first = row;
        v3d_soup_add_row(whole, row);
    }
    return first;
}

void v3d_rule_same_faces(v3d_ruling_job *job, v3d_row *solid)
{
    if (!v3d_row_is_solid(solid))
        return;
    v3d_soup surfaces = v3d_soup_for(job), unlinked = v3d_soup_for(job), whole = v3d_soup_for(job);
    add_boundary_surfaces(job, solid, &surfaces);
    size_t linked = 0, faces = solid->shape->face_ends.count;
    for (uint32_t face = 0; face < faces; face++)
        linked += is_linked(solid, face);
    if (surfaces.triangles.count == 0 && (linked == 0 || linked == faces))
        return;
    const v3d_row *first = add_solids(job, solid, &whole);
    for (uint32_t face = 0; face < faces; face++)
        if (!is_linked(solid, face) && !is_between_solids(job, &whole, solid, face))
            v3d_soup_add_face(&unlinked, solid, face);
    report_uncovered(job, &unlinked, &surfaces, "about %s m² of a face of the solid is in no boundary surface");
    if (first == solid)
        report_uncovered(job, &surfaces, &whole, "about %s m² of a boundary surface is not on the solid");
}

/* ---- 654 ---- */

static double turn_of(v3d_vec a, v3d_vec b, v3d_vec c)
{
    return v3d_vec_cross(v3d_vec_minus(b, a), v3d_vec_minus(c, a)).c[2];
}

/* Drops the points that `next` hides, but none of the first `kept`. */
static void extend_hull(v3d_arena *scratch, v3d_vecs *hull, size_t kept, v3d_vec next)
{
    const double straight = 1e-12; /* square metres: a turn that is only rounding */
    while (hull->count > kept && turn_of(hull->items[hull->count - 2], V3D_LAST(*hull), next) <= straight)
        hull->count--;
    V3D_PUSH(scratch, *hull) = next;
}

/*
 * The convex hull by Andrew's monotone chain: counterclockwise in x and y, with its first point again at the end. Walls
 * have many corners on one upright, which rounding would sort at random, so the points are sorted along a line that is
 * askew. Any slope will do that buildings are unlikely to have.
 */
static v3d_vecs hull_of(v3d_arena *scratch, const v3d_vecs *points)
{
    const double askew = 0.0137;
    v3d_vecs hull = {0};
    if (points->count == 0)
        return hull;
    v3d_keys order = {0};
    for (uint32_t i = 0; i < points->count; i++)
        V3D_PUSH(scratch, order) = (v3d_keyed){v3d_key_of(points->items[i].c[0] + askew * points->items[i].c[1]), i};
    v3d_keys_sort(&order);
    for (size_t i = 0; i < order.count; i++)
        extend_hull(scratch, &hull, 1, points->items[order.items[i].item]);
    size_t lower_chain = hull.count;
    for (size_t i = order.count - 1; i-- > 0;)
        extend_hull(scratch, &hull, lower_chain, points->items[order.items[i].item]);
    return hull;
}

/* Seen along the normal, whose own axis is the third. */
static v3d_vec seen_along(v3d_vec normal, v3d_vec place)
{
    v3d_vec u = v3d_vec_across(normal);
    return v3d_vec_make(v3d_vec_dot(place, u), v3d_vec_dot(place, v3d_vec_cross(normal, u)),
                        v3d_vec_dot(place, normal));
}

static void add_corners(v3d_ruling_job *job, const v3d_row *row, const v3d_surface *surface, v3d_vec normal,
                        v3d_vecs *points)
{
    if (!row->shape->surfaces)
        return;
    for (uint32_t face = 0; face < row->shape->face_ends.count; face++) {
        if (row->shape->surfaces[face] != surface)
            continue;
        v3d_range corners = v3d_shape_face_corners(row->shape, face);
        for (uint32_t corner = corners.first; corner < corners.end; corner++)
            V3D_PUSH(&job->context->scratch, *points) =
                seen_along(normal, v3d_frame_place(&job->frame, row->shape, corner));
    }
}

/* How far the points reach beyond the line through any side of the hull; 0 if they are all within it. */
static double distance_beside(const v3d_vecs *hull, const v3d_vecs *points)
{
    double most = 0;
    for (size_t i = 0; i + 1 < hull->count; i++) {
        v3d_vec from = hull->items[i], to = hull->items[i + 1];
        double length = hypot(to.c[0] - from.c[0], to.c[1] - from.c[1]);
        for (size_t k = 0; k < points->count; k++)
            most = fmax(most, -turn_of(from, to, points->items[k]) / length);
    }
    return most;
}

/* How far a depth is in front of all the points, or behind them all; negative if it is among them. */
static double distance_in_depth(const v3d_vecs *points, double depth)
{
    double front = -INFINITY, back = INFINITY;
    for (size_t i = 0; i < points->count; i++) {
        front = fmax(front, points->items[i].c[2]);
        back = fmin(back, points->items[i].c[2]);
    }
    return fmax(depth - front, back - depth);
}

/* The outline is convex, since a door is a notch in its wall, and a wall of triangles has no inner rings. */
static void judge_opening(v3d_ruling_job *job, v3d_row *row, uint32_t face, const v3d_surface *opening,
                          v3d_face_measures largest)
{
    v3d_vecs own = {0}, around = {0};
    add_corners(job, row, opening, largest.normal, &own);
    for (size_t i = 0; i < job->rows.count; i++)
        if (v3d_same_lod(job->rows.items[i]->lod, row->lod))
            add_corners(job, job->rows.items[i], opening->parent, largest.normal, &around);
    if (around.count == 0)
        return;
    v3d_vecs hull = hull_of(&job->context->scratch, &around);
    double distance = distance_beside(&hull, &own), tolerance = job->options->rules.fit_tol;
    const char *how = "outside the outline of";
    if (distance <= tolerance + V3D_RULE_TIE) {
        distance = distance_in_depth(&around, seen_along(largest.normal, largest.centre).c[2]);
        tolerance = job->options->rules.depth_tol;
        how = "from the plane of";
    }
    if (distance <= tolerance + V3D_RULE_TIE)
        return;
    v3d_full_error *error = v3d_rule_report(job->results, row, V3D_OPENING_OUTSIDE_SURFACE, face,
                                            v3d_frame_source(&job->frame, largest.centre), "a %s lies %s m %s its %s",
                                            opening->type, v3d_rough(distance).text, how, opening->parent->type);
    error->base.value = distance;
    error->base.tolerance = tolerance;
}

/* Of the faces that have the same key as that at `first`. */
static v3d_face_measures largest_face(const v3d_ruling_job *job, const v3d_row *row, const v3d_keys *faces,
                                      size_t first)
{
    v3d_face_measures largest = {0};
    for (size_t i = first; i < faces->count && faces->items[i].key == faces->items[first].key; i++) {
        v3d_face_measures found = v3d_measure_face(&job->frame, row, faces->items[i].item);
        if (found.area > largest.area)
            largest = found;
    }
    return largest;
}

/* Each opening is judged once, at its first face, and in the plane of its largest. */
void v3d_rule_openings(v3d_ruling_job *job, v3d_row *row)
{
    const v3d_surface *const *surfaces = row->shape->surfaces;
    if (!surfaces)
        return;
    v3d_keys faces = {0};
    for (uint32_t face = 0; face < row->shape->face_ends.count; face++)
        if (surfaces[face] && surfaces[face]->meaning == V3D_OPENING && surfaces[face]->parent)
            V3D_PUSH(&job->context->scratch, faces) = (v3d_keyed){(uintptr_t)surfaces[face], face};
    if (faces.count == 0)
        return;
    v3d_keys_sort(&faces);
    for (uint32_t face = 0; face < row->shape->face_ends.count; face++) {
        if (!surfaces[face])
            continue;
        size_t first = v3d_keys_find(&faces, (uintptr_t)surfaces[face]);
        if (first < faces.count && faces.items[first].item == face) {
            v3d_face_measures largest = largest_face(job, row, &faces, first);
            if (v3d_vec_length(largest.normal) > 0)
                judge_opening(job, row, face, surfaces[face], largest);
        }
        v3d_context_poll(job->context);
    }
}
