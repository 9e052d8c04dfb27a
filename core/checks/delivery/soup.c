/*
 * Measures of faces that may be invalid. Faces are triangulated where they can be, and taken as fans where not.
 * Nearness is the least distance to the triangles that an index finds. Inside and outside go by the generalised winding
 * number, which needs no closed surface.
 */
#include "checks/delivery/soup.h"

#include "crs/units.h"
#include "geometry/joining/net.h"

/* In metres, for boxes and for triangulating. It is a choice, a tenth of the millimetre that data usually have. */
#define STEP 1e-4

/* In steps, about 27,000 km. Places then differ by at most 2^39, which keeps the predicates exact. */
#define FARTHEST 0x1p38

/* A place this share of a triangle beside it is still over it, so that none slips between two triangles by rounding. */
#define EDGE_SLACK 1e-6

/*
 * The winding number is 1 inside, 0 outside, and a half on a face or in a flat opening. This is a choice: a little less
 * than a half, so that those count as inside.
 */
#define LEAST_WINDING 0.45

v3d_frame v3d_frame_of(const v3d_row *row)
{
    v3d_vec origin = v3d_shape_corner(row->shape, 0);
    return (v3d_frame){.origin = origin, .unit = v3d_units_at(&row->units, origin)};
}

/* Returns twice the ring's vector area, and adds its length to *perimeter. */
static v3d_vec measure_ring(const v3d_frame *frame, const v3d_shape *shape, v3d_range ring, double *perimeter)
{
    v3d_vec normal = {{0}};
    if (v3d_range_size(ring) == 0)
        return normal;
    v3d_vec start = v3d_frame_place(frame, shape, ring.end - 1), last = start;
    for (uint32_t corner = ring.first; corner < ring.end; corner++) {
        v3d_vec at = v3d_frame_place(frame, shape, corner);
        normal = v3d_vec_plus(normal, v3d_vec_cross(v3d_vec_minus(last, start), v3d_vec_minus(at, start)));
        *perimeter += v3d_vec_length(v3d_vec_minus(at, last));
        last = at;
    }
    return normal;
}

static v3d_vec mean_corner(const v3d_frame *frame, const v3d_shape *shape, v3d_range ring)
{
    v3d_vec mean = {{0}};
    for (uint32_t corner = ring.first; corner < ring.end; corner++)
        mean = v3d_vec_plus(mean, v3d_vec_times(v3d_frame_place(frame, shape, corner), 1.0 / v3d_range_size(ring)));
    return mean;
}

v3d_face_measures v3d_measure_face(const v3d_frame *frame, const v3d_row *row, uint32_t face)
{
    const v3d_shape *shape = row->shape;
    v3d_face_measures made = {0};
    v3d_vec outer = {{0}};
    double perimeter = 0;
    v3d_range rings = v3d_range_at(&shape->face_ends, face);
    for (uint32_t ring = rings.first; ring < rings.end; ring++) {
        v3d_range corners = v3d_range_at(&shape->ring_ends, ring);
        v3d_vec normal = measure_ring(frame, shape, corners, &perimeter);
        if (ring == rings.first) {
            outer = normal;
            made.centre = mean_corner(frame, shape, corners);
            made.area = v3d_vec_length(normal) / 2;
        } else {
            made.area -= v3d_vec_length(normal) / 2;
        }
    }
    if (!(made.area > 0))
        return made;
    made.width = 2 * made.area / perimeter;
    if (shape->winding == V3D_COUNTERCLOCKWISE || shape->winding == V3D_CLOCKWISE) {
        bool points_inward = (shape->winding == V3D_CLOCKWISE) != row->units.is_mirrored;
        made.normal = v3d_vec_times(v3d_vec_unit(outer), points_inward ? -1 : 1);
    }
    return made;
}

static v3d_point steps_of(v3d_vec place)
{
    v3d_point point;
    for (int i = 0; i < 3; i++)
        point.c[i] = llround(fmax(-FARTHEST, fmin(place.c[i] / STEP, FARTHEST)));
    return point;
}

/* Without repeated points, the closing one included. */
static v3d_ring ring_of(v3d_net *net, const v3d_soup *soup, const v3d_shape *shape, uint32_t number)
{
    v3d_range corners = v3d_range_at(&shape->ring_ends, number);
    uint32_t *points = V3D_NEW(net->arena, uint32_t, v3d_range_size(corners)), count = 0;
    for (uint32_t corner = corners.first; corner < corners.end; corner++) {
        v3d_point point = steps_of(v3d_frame_place(&soup->frame, shape, corner));
        if (count > 0) {
            bool repeats = v3d_point_equal(&point, &V3D_LAST(net->points));
            bool closes = corner + 1 == corners.end && v3d_point_equal(&point, &net->points.items[points[0]]);
            if (repeats || closes)
                continue;
        }
        points[count++] = v3d_net_add_point(net, point);
    }
    return (v3d_ring){points, count};
}

/* Holes of fewer than three points are left out. With such an outer ring, that is all there is. */
static v3d_net_face face_of(v3d_net *net, const v3d_soup *soup, const v3d_shape *shape, v3d_range numbers)
{
    v3d_ring *rings = V3D_NEW(net->arena, v3d_ring, v3d_range_size(numbers));
    v3d_net_face face = {.rings = rings, .ring_count = 1};
    rings[0] = ring_of(net, soup, shape, numbers.first);
    if (rings[0].count < 3)
        return face;
    for (uint32_t number = numbers.first + 1; number < numbers.end; number++) {
        v3d_ring hole = ring_of(net, soup, shape, number);
        if (hole.count >= 3)
            rings[face.ring_count++] = hole;
    }
    return face;
}

static void add_triangle(v3d_soup *soup, const v3d_net *net, const uint32_t points[3], const v3d_row *row,
                         uint32_t face)
{
    v3d_soup_triangle triangle = {.row = row, .face = face};
    for (int i = 0; i < 3; i++)
        triangle.v[i] = v3d_net_place(net, points[i]);
    V3D_PUSH(&soup->context->scratch, soup->triangles) = triangle;
}

/* A face that is too tangled is taken as a fan. */
void v3d_soup_add_face(v3d_soup *soup, const v3d_row *row, uint32_t face)
{
    v3d_lattice lattice = {.step = {{STEP, STEP, STEP}}};
    v3d_net net = {.context = soup->context, .arena = v3d_context_nets(soup->context), .lattice = &lattice};
    v3d_range numbers = v3d_range_at(&row->shape->face_ends, face);
    if (v3d_range_size(numbers) == 0)
        return;
    v3d_net_face rounded = face_of(&net, soup, row->shape, numbers);
    if (net.points.count == 0)
        return;
    const v3d_ring *outer = rounded.rings;
    v3d_indices corners = {0};
    if (outer->count > 3 || rounded.ring_count > 1)
        corners = v3d_face_triangles(&net, &rounded);
    for (size_t first = 0; first < corners.count; first += 3)
        add_triangle(soup, &net, corners.items + first, row, face);
    if (corners.count == 0)
        for (uint32_t i = 2; i < outer->count; i++)
            add_triangle(soup, &net, (uint32_t[]){outer->points[0], outer->points[i - 1], outer->points[i]}, row, face);
    v3d_context_poll(soup->context);
}

void v3d_soup_triangle_probes(const v3d_soup_triangle *triangle, double share, v3d_vec probes[V3D_PROBES])
{
    const v3d_vec *v = triangle->v;
    v3d_vec middle = v3d_vec_between(v3d_vec_between(v[0], v[1], 0.5), v[2], 1.0 / 3);
    for (int i = 0; i < 3; i++)
        probes[i] = v3d_vec_between(middle, v[i], share);
    probes[3] = middle;
}

void v3d_soup_add_row(v3d_soup *soup, const v3d_row *row)
{
    for (uint32_t face = 0; face < row->shape->face_ends.count; face++)
        v3d_soup_add_face(soup, row, face);
}

static v3d_box box_around(const v3d_vec *places, size_t count, v3d_vec reach)
{
    v3d_point first = steps_of(*places), margin = steps_of(v3d_vec_plus(reach, v3d_vec_make(STEP, STEP, STEP)));
    v3d_box box = v3d_box_at(&first);
    for (size_t i = 1; i < count; i++) {
        v3d_point point = steps_of(places[i]);
        v3d_box_add(&box, &point);
    }
    return v3d_box_widened(box, &margin);
}

void v3d_soup_search(v3d_soup *soup, v3d_vec place, v3d_vec reach)
{
    v3d_arena *scratch = &soup->context->scratch;
    soup->found.count = 0;
    if (soup->triangles.count == 0)
        return;
    if (!soup->index.nodes) {
        v3d_box *boxes = V3D_NEW(scratch, v3d_box, soup->triangles.count);
        for (size_t i = 0; i < soup->triangles.count; i++)
            boxes[i] = box_around(soup->triangles.items[i].v, 3, (v3d_vec){{0}});
        soup->index = v3d_index_build(soup->context, boxes, (uint32_t)soup->triangles.count);
    }
    v3d_box box = box_around(&place, 1, reach);
    v3d_index_search(scratch, &soup->index, &box, &soup->found);
}

/* To the nearest side that the place lies beyond, or else to the plane. */
static double distance_to(const v3d_vec *v, v3d_vec place)
{
    v3d_vec normal = v3d_vec_cross(v3d_vec_minus(v[1], v[0]), v3d_vec_minus(v[2], v[0]));
    double least = INFINITY;
    for (int i = 0; i < 3; i++)
        if (v3d_vec_dot(v3d_vec_cross(v3d_vec_minus(v[(i + 1) % 3], v[i]), v3d_vec_minus(place, v[i])), normal) <= 0)
            least = fmin(least, v3d_segment_distance(v[i], v[(i + 1) % 3], place, &(double){0}));
    if (least < INFINITY)
        return least;
    return fabs(v3d_vec_dot(v3d_vec_unit(normal), v3d_vec_minus(place, *v)));
}

double v3d_soup_distance(v3d_soup *soup, v3d_vec place, double reach)
{
    double least = INFINITY;
    v3d_soup_search(soup, place, v3d_vec_make(reach, reach, reach));
    for (size_t i = 0; i < soup->found.count && least > STEP; i++)
        least = fmin(least, distance_to(soup->triangles.items[soup->found.items[i]].v, place));
    return least <= reach + STEP ? least : INFINITY;
}

/* By barycentric weights, each the area that the place makes with the side opposite a corner. */
double v3d_soup_triangle_height(const v3d_soup_triangle *triangle, v3d_vec place)
{
    double sum = 0, height = 0, weights[3];
    for (int i = 0; i < 3; i++) {
        weights[i] = v3d_vec_cross(v3d_vec_minus(triangle->v[(i + 1) % 3], place),
                                   v3d_vec_minus(triangle->v[(i + 2) % 3], place))
                         .c[2];
        sum += weights[i];
        height += weights[i] * triangle->v[i].c[2];
    }
    bool is_over =
        fabs(sum) > STEP * STEP && fmin(weights[0] / sum, fmin(weights[1] / sum, weights[2] / sum)) > -EDGE_SLACK;
    return is_over ? height / sum : NAN;
}

/* By the solid angle of the faces, which holes and overlaps change but little. */
bool v3d_soup_surrounds(const v3d_soup *soup, v3d_vec place)
{
    double angle = 0;
    for (const v3d_soup_triangle *at = soup->triangles.items; at != soup->triangles.items + soup->triangles.count; at++)
        angle +=
            v3d_solid_angle(v3d_vec_unit(v3d_vec_minus(at->v[0], place)), v3d_vec_unit(v3d_vec_minus(at->v[1], place)),
                            v3d_vec_unit(v3d_vec_minus(at->v[2], place)));
    v3d_context_poll(soup->context);
    return !(fabs(angle) < 4 * V3D_PI * LEAST_WINDING); /* a place at a corner gives NaN, and is inside too */
}

v3d_full_error *v3d_rule_report(v3d_arena *arena, v3d_row *row, v3d_code code, uint32_t face, v3d_vec at,
                                const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *finding = v3d_format_list(arena, format, arguments);
    va_end(arguments);
    const char *id = NULL, *member = "";
    if (face != V3D_NONE && row->shape->face_names)
        id = row->shape->face_names[face];
    if (id)
        member = v3d_format(arena, "face %u '%s', ", face, id);
    else if (face != V3D_NONE)
        member = v3d_format(arena, "face %u, ", face);
    const char *detail = finding;
    if (!isnan(at.c[0])) {
        int decimals = row->units.semi_major_axis > 0 ? 8 : 3; /* about a millimetre, in degrees or in metres */
        detail = v3d_format(arena, "%s (%snear %s %s %s)", finding, member, v3d_fixed(at.c[0], decimals).text,
                            v3d_fixed(at.c[1], decimals).text, v3d_fixed(at.c[2], 3).text);
    }
    v3d_full_error *error = v3d_verdict_add(arena, &row->verdict, code, detail);
    memcpy(error->base.location, at.c, sizeof at.c);
    error->faces[0] = face;
    error->face_id = id;
    error->base.face = face == V3D_NONE ? -1 : (int)face;
    return error;
}
