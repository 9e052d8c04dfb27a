/* Semantic surfaces: which way they face, whether they are the solid, and where their openings are. */
#include "base/keys.h"
#include "checks/delivery/delivery.h"
#include "checks/delivery/rules.h"

#define DEGREES (180 / V3D_PI)
#define MOST_DETAIL 0.6 /* of the area of a surface; a slab has half */

typedef enum direction { ANY_WAY, UP, DOWN, UPRIGHT } direction;

/* A solid faces outward, so its underside is down whatever it is made of, and the floor of a room too. */
static direction direction_of(const v3d_row *row, const v3d_surface *surface)
{
    static const direction directions[] = {
        [V3D_WALL] = UPRIGHT,       [V3D_ROOF] = UP,  [V3D_GROUND] = DOWN,  [V3D_OUTER_CEILING] = DOWN,
        [V3D_INNER_WALL] = UPRIGHT, [V3D_FLOOR] = UP, [V3D_CEILING] = DOWN, [V3D_LAND] = UP,
        [V3D_TERRAIN] = UP,         [V3D_WATER] = UP};
    v3d_meaning meaning = surface ? surface->meaning : V3D_NO_MEANING;
    if (v3d_row_is_solid(row))
        return meaning <= V3D_INNER_WALL ? directions[meaning] : ANY_WAY;
    return v3d_row_is_footprint(row) ? UP : directions[meaning];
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

static leaning leaning_of(const v3d_ruling_job *job, const v3d_row *row, uint32_t face, const v3d_surface *usual)
{
    const v3d_surface *surface =
        row->shape->surfaces && row->shape->surfaces[face] ? row->shape->surfaces[face] : usual;
    leaning made = {.surface = surface, direction_of(row, surface)};
    if (made.wanted == ANY_WAY)
        return made;
    made.measures = v3d_measure_face(&job->frame, row, face);
    double up = made.measures.normal.c[2], rise = made.wanted == UPRIGHT ? fabs(up) : made.wanted == UP ? -up : up;
    made.limit = made.wanted == UPRIGHT ? job->options->rules.wall_tol : job->options->rules.slope_tol;
    made.angle = rise > 0 && made.measures.width >= job->options->rules.sliver_tol ? asin(fmin(rise, 1)) * DEGREES : 0;
    return made;
}

static bool is_wrong(const leaning *face)
{
    return face->angle > face->limit + 1e-6;
}

/* From LoD 3 on, a wall has the reveals of its windows, and a roof its underside. The larger part of it then counts. */
static bool is_detail(const v3d_row *row, const leaning *all, const leaning *own)
{
    double wrong = 0, whole = 0;
    if (!row->lod || *row->lod < '3' || !own->surface || own->surface->meaning >= V3D_LAND)
        return false;
    for (const leaning *at = all; at < all + row->shape->face_ends.count; at++) {
        whole += at->surface == own->surface ? at->measures.area : 0;
        wrong += at->surface == own->surface && is_wrong(at) ? at->measures.area : 0;
    }
    return wrong < MOST_DETAIL * whole;
}

void v3d_rule_directions(v3d_ruling_job *job, v3d_row *row)
{
    static const char *const formats[] = {[UP] = "a %s of %s m² faces down, %s° past upright",
                                          [DOWN] = "a %s of %s m² faces up, %s° past upright",
                                          [UPRIGHT] = "a %s of %s m² is %s° from upright"};
    const v3d_surface *usual = v3d_surface_named(v3d_object_kind(row->object)), *excused = NULL;
    size_t count = has_turned_faces(row) ? 0 : row->shape->face_ends.count;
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
        v3d_full_error *error =
            v3d_rule_report(job->results, row, V3D_SURFACE_WRONG_DIRECTION, (uint32_t)(at - all),
                            v3d_frame_source(&job->frame, at->measures.centre), formats[at->wanted],
                            at->surface && !v3d_row_is_footprint(row) ? at->surface->type : "face at LoD 0",
                            v3d_rough(at->measures.area).text, v3d_rough(at->angle).text);
        error->base.value = at->angle;
        error->base.tolerance = at->limit;
    }
}

/* ---- 653 ---- */

static const v3d_surface *outer_surface(const v3d_row *row, uint32_t face)
{
    const v3d_surface *surface = row->shape->surfaces ? row->shape->surfaces[face] : NULL;
    bool is_inner = surface && surface->meaning >= V3D_INNER_WALL && surface->meaning <= V3D_CEILING;
    return is_inner && !v3d_type_is_interior(row->object->type) ? NULL : surface;
}

/* A triangle counts as a whole, by its middle and by places near its corners. */
static void report_uncovered(v3d_ruling_job *job, const v3d_soup *own, v3d_soup *other, const char *format)
{
    const v3d_soup_triangle *end = own->triangles.items + own->triangles.count;
    for (const v3d_soup_triangle *first = own->triangles.items, *at = first; first != end; first = at) {
        double area = 0;
        v3d_vec spot = {{0}};
        for (; at != end && at->face == first->face && at->row == first->row; at++) {
            v3d_vec middle = v3d_vec_between(v3d_vec_between(at->v[0], at->v[1], 0.5), at->v[2], 1.0 / 3);
            double size =
                v3d_vec_length(v3d_vec_cross(v3d_vec_minus(at->v[1], at->v[0]), v3d_vec_minus(at->v[2], at->v[0]))) / 2;
            for (int i = 0; i < 4; i++) {
                v3d_vec place = i < 3 ? v3d_vec_between(middle, at->v[i], 0.98) : middle;
                bool is_missing = isinf(v3d_soup_distance(other, place, job->options->rules.fit_tol));
                area += is_missing ? size / 4 : 0;
                spot = is_missing ? place : spot;
            }
        }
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
           v3d_soup_surrounds(whole, v3d_vec_plus(found.centre, v3d_vec_times(found.normal, 0.01)));
}

/* The faces of a solid that are links to a boundary surface are that surface. */
void v3d_rule_same_faces(v3d_ruling_job *job, v3d_row *solid)
{
    v3d_soup surfaces = {job->context, job->frame}, unlinked = surfaces, whole = surfaces;
    size_t linked = 0, faces = solid->shape->face_ends.count;
    for (size_t i = 0; i < job->rows.count && v3d_row_is_solid(solid); i++)
        for (uint32_t face = 0;
             is_beside(job->rows.items[i], solid) && face < job->rows.items[i]->shape->face_ends.count; face++)
            if (outer_surface(job->rows.items[i], face))
                v3d_soup_add_face(&surfaces, job->rows.items[i], face);
    for (uint32_t face = 0; face < faces && v3d_row_is_solid(solid); face++)
        linked += outer_surface(solid, face) && outer_surface(solid, face)->is_apart;
    if (surfaces.triangles.count == 0 && (linked == 0 || linked == faces))
        return;
    const v3d_row *first = NULL;
    for (size_t i = 0; i < job->rows.count; i++) {
        const v3d_row *row = job->rows.items[i];
        if (row->object != solid->object || !v3d_row_is_solid(row) || !v3d_same_lod(row->lod, solid->lod))
            continue;
        first = first ? first : row;
        v3d_soup_add_row(&whole, row);
    }
    for (uint32_t face = 0; face < faces; face++)
        if (!(outer_surface(solid, face) && outer_surface(solid, face)->is_apart) &&
            !is_between_solids(job, &whole, solid, face))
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

/* Counterclockwise in x and y, with its first point again at the end. */
static v3d_vecs hull_of(v3d_arena *scratch, const v3d_vecs *points)
{
    v3d_keys order = {0};
    for (uint32_t i = 0; i < points->count; i++) /* askew, since walls have many corners on one upright */
        V3D_PUSH(scratch, order) = (v3d_keyed){v3d_key_of(points->items[i].c[0] + 0.0137 * points->items[i].c[1]), i};
    v3d_keys_sort(&order);
    v3d_vecs hull = {0};
    for (size_t i = 0, least = 2; points->count > 0 && i + 1 < 2 * order.count; i++) {
        v3d_vec next = points->items[order.items[i < order.count ? i : 2 * order.count - 2 - i].item];
        least = i == order.count ? hull.count + 1 : least;
        while (hull.count >= least && turn_of(hull.items[hull.count - 2], V3D_LAST(hull), next) <= 1e-12)
            hull.count--;
        V3D_PUSH(scratch, hull) = next;
    }
    return hull;
}

/* Seen along the normal, whose own axis is the third. */
static v3d_vec seen_along(v3d_vec normal, v3d_vec place)
{
    v3d_vec u =
        v3d_vec_unit(v3d_vec_cross(fabs(normal.c[2]) < 0.7 ? v3d_vec_make(0, 0, 1) : v3d_vec_make(0, 1, 0), normal));
    return v3d_vec_make(v3d_vec_dot(place, u), v3d_vec_dot(place, v3d_vec_cross(normal, u)),
                        v3d_vec_dot(place, normal));
}

static void add_corners(v3d_ruling_job *job, const v3d_row *row, const v3d_surface *surface, v3d_vec normal,
                        v3d_vecs *points)
{
    for (uint32_t face = 0; row->shape->surfaces && face < row->shape->face_ends.count; face++)
        for (v3d_range own = v3d_shape_face_corners(row->shape, face);
             row->shape->surfaces[face] == surface && own.first < own.end; own.first++)
            V3D_PUSH(&job->context->scratch, *points) =
                seen_along(normal, v3d_frame_place(&job->frame, row->shape, own.first));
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
    v3d_vecs hull = hull_of(&job->context->scratch, &around);
    double beside = 0, front = -INFINITY, back = INFINITY, depth = seen_along(largest.normal, largest.centre).c[2];
    for (size_t i = 0; i < around.count; i++)
        front = fmax(front, around.items[i].c[2]), back = fmin(back, around.items[i].c[2]);
    for (size_t i = 0; i + 1 < hull.count; i++)
        for (size_t k = 0; k < own.count; k++)
            beside = fmax(beside, -turn_of(hull.items[i], hull.items[i + 1], own.items[k]) /
                                      hypot(hull.items[i + 1].c[0] - hull.items[i].c[0],
                                            hull.items[i + 1].c[1] - hull.items[i].c[1]));
    bool is_beside_it = beside > job->options->rules.fit_tol + 1e-6;
    double distance = is_beside_it ? beside : fmax(depth - front, back - depth);
    if (around.count == 0 || (!is_beside_it && distance <= job->options->rules.depth_tol + 1e-6))
        return;
    v3d_full_error *error = v3d_rule_report(
        job->results, row, V3D_OPENING_OUTSIDE_SURFACE, face, v3d_frame_source(&job->frame, largest.centre),
        "a %s lies %s m %s its %s", opening->type, v3d_rough(distance).text,
        is_beside_it ? "outside the outline of" : "from the plane of", opening->parent->type);
    error->base.value = distance;
    error->base.tolerance = is_beside_it ? job->options->rules.fit_tol : job->options->rules.depth_tol;
}

void v3d_rule_openings(v3d_ruling_job *job, v3d_row *row)
{
    const v3d_surface *const *surfaces = row->shape->surfaces;
    v3d_keys faces = {0};
    for (uint32_t face = 0; surfaces && face < row->shape->face_ends.count; face++)
        if (surfaces[face] && surfaces[face]->meaning == V3D_OPENING && surfaces[face]->parent)
            V3D_PUSH(&job->context->scratch, faces) = (v3d_keyed){(uintptr_t)surfaces[face], face};
    v3d_keys_sort(&faces);
    for (uint32_t face = 0; surfaces && faces.count > 0 && face < row->shape->face_ends.count; face++) {
        if (!surfaces[face])
            continue;
        size_t at = v3d_keys_find(&faces, (uintptr_t)surfaces[face]);
        v3d_face_measures largest = {0};
        for (bool is_first = at < faces.count && faces.items[at].item == face;
             is_first && at < faces.count && faces.items[at].key == (uintptr_t)surfaces[face]; at++) {
            v3d_face_measures found = v3d_measure_face(&job->frame, row, faces.items[at].item);
            largest = found.area > largest.area ? found : largest;
        }
        if (v3d_vec_length(largest.normal) > 0)
            judge_opening(job, row, face, surfaces[face], largest);
        v3d_context_poll(job->context);
    }
}
