#include "checks/delivery/soup.h"

#include "crs/units.h"
#include "geometry/joining/net.h"

#define STEP 1e-4 /* metres, for boxes and for triangulating */

v3d_frame v3d_frame_of(const v3d_row *row)
{
    v3d_vec origin = v3d_shape_corner(row->shape, 0);
    return (v3d_frame){origin, v3d_units_at(&row->units, origin)};
}

v3d_face_measures v3d_measure_face(const v3d_frame *frame, const v3d_row *row, uint32_t face)
{
    const v3d_shape *shape = row->shape;
    v3d_face_measures made = {0};
    double perimeter = 0;
    for (v3d_range rings = v3d_range_at(&shape->face_ends, face), all = rings; rings.first < rings.end; rings.first++) {
        v3d_range ring = v3d_range_at(&shape->ring_ends, rings.first);
        v3d_vec last = ring.first < ring.end ? v3d_frame_place(frame, shape, ring.end - 1) : made.centre,
                normal = {{0}}, start = last;
        for (uint32_t corner = ring.first; corner < ring.end; corner++) {
            v3d_vec at = v3d_frame_place(frame, shape, corner);
            normal = v3d_vec_plus(normal, v3d_vec_cross(v3d_vec_minus(last, start), v3d_vec_minus(at, start)));
            perimeter += v3d_vec_length(v3d_vec_minus(at, last));
            made.centre = rings.first == all.first
                              ? v3d_vec_plus(made.centre, v3d_vec_times(at, 1.0 / v3d_range_size(ring)))
                              : made.centre;
            last = at;
        }
        made.normal = rings.first == all.first ? normal : made.normal;
        made.area += v3d_vec_length(normal) * (rings.first == all.first ? 0.5 : -0.5);
    }
    double side = shape->winding > V3D_CLOCKWISE || !(made.area > 0)            ? 0
                  : (shape->winding == V3D_CLOCKWISE) != row->units.is_mirrored ? -1
                                                                                : 1;
    made.normal = side == 0 ? (v3d_vec){{0}} : v3d_vec_times(v3d_vec_unit(made.normal), side);
    made.width = made.area > 0 ? 2 * made.area / perimeter : 0;
    return made;
}

static v3d_point steps_of(v3d_vec place)
{
    v3d_point point;
    for (int i = 0; i < 3; i++)
        point.c[i] = llround(fmax(-0x1p38, fmin(place.c[i] / STEP, 0x1p38)));
    return point;
}

static v3d_ring ring_of(v3d_net *net, const v3d_soup *soup, const v3d_shape *shape, uint32_t number)
{
    v3d_range corners = v3d_range_at(&shape->ring_ends, number);
    uint32_t *points = V3D_NEW(net->arena, uint32_t, v3d_range_size(corners)), count = 0;
    for (; corners.first < corners.end; corners.first++) {
        v3d_point point = steps_of(v3d_frame_place(&soup->frame, shape, corners.first));
        if (count == 0 || (!v3d_point_equal(&point, &V3D_LAST(net->points)) &&
                           (corners.first + 1 < corners.end || !v3d_point_equal(&point, &net->points.items[*points]))))
            points[count++] = v3d_net_add_point(net, point);
    }
    return (v3d_ring){points, count};
}

/* A face that is too tangled is taken as a fan. */
void v3d_soup_add_face(v3d_soup *soup, const v3d_row *row, uint32_t face)
{
    v3d_arena *scratch = &soup->context->scratch;
    v3d_net net = {soup->context, v3d_context_nets(soup->context), &(v3d_lattice){.step = {{STEP, STEP, STEP}}}};
    v3d_range numbers = v3d_range_at(&row->shape->face_ends, face);
    v3d_ring *rings = V3D_ZEROED(net.arena, v3d_ring, v3d_range_size(numbers) + 1);
    uint32_t count = 0;
    for (; numbers.first < numbers.end && (count == 0 || rings->count > 2); numbers.first++)
        count += (rings[count] = ring_of(&net, soup, row->shape, numbers.first)).count > 2 || count == 0;
    if (net.points.count == 0)
        return;
    v3d_indices corners = rings->count > 3 || (count > 1 && rings->count == 3)
                              ? v3d_face_triangles(&net, &(v3d_net_face){rings, count})
                              : (v3d_indices){0};
    for (size_t i = 0; i < (corners.count ? corners.count / 3 : rings->count > 2 ? rings->count - 2 : 0); i++) {
        v3d_soup_triangle triangle = {.row = row, face};
        for (size_t k = 0; k < 3; k++)
            triangle.v[k] =
                v3d_net_place(&net, corners.count ? corners.items[3 * i + k] : rings->points[k ? i + k : 0]);
        V3D_PUSH(scratch, soup->triangles) = triangle;
    }
    v3d_context_poll(soup->context);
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

static double distance_to(const v3d_vec *v, v3d_vec place)
{
    v3d_vec normal = v3d_vec_cross(v3d_vec_minus(v[1], v[0]), v3d_vec_minus(v[2], v[0]));
    double least = INFINITY;
    for (int i = 0; i < 3; i++)
        if (v3d_vec_dot(v3d_vec_cross(v3d_vec_minus(v[(i + 1) % 3], v[i]), v3d_vec_minus(place, v[i])), normal) <= 0)
            least = fmin(least, v3d_segment_distance(v[i], v[(i + 1) % 3], place, &(double){0}));
    return least < INFINITY ? least : fabs(v3d_vec_dot(v3d_vec_unit(normal), v3d_vec_minus(place, *v)));
}

double v3d_soup_distance(v3d_soup *soup, v3d_vec place, double reach)
{
    double least = INFINITY;
    v3d_soup_search(soup, place, v3d_vec_make(reach, reach, reach));
    for (size_t i = 0; i < soup->found.count && least > STEP; i++)
        least = fmin(least, distance_to(soup->triangles.items[soup->found.items[i]].v, place));
    return least <= reach + STEP ? least : INFINITY;
}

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
    bool is_over = fabs(sum) > STEP * STEP && fmin(weights[0] / sum, fmin(weights[1] / sum, weights[2] / sum)) > -1e-6;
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
    return !(fabs(angle) < 2 * V3D_PI * 0.9);
}

v3d_full_error *v3d_rule_report(v3d_arena *arena, v3d_row *row, v3d_code code, uint32_t face, v3d_vec at,
                                const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *finding = v3d_format_list(arena, format, arguments);
    va_end(arguments);
    const char *id = face != V3D_NONE && row->shape->face_names ? row->shape->face_names[face] : NULL;
    const char *member = face == V3D_NONE ? ""
                         : id             ? v3d_format(arena, "face %u '%s', ", face, id)
                                          : v3d_format(arena, "face %u, ", face);
    int decimals = row->units.semi_major_axis > 0 ? 8 : 3;
    v3d_full_error *error = v3d_verdict_add(
        arena, &row->verdict, code,
        isnan(at.c[0]) ? finding
                       : v3d_format(arena, "%s (%snear %s %s %s)", finding, member, v3d_fixed(at.c[0], decimals).text,
                                    v3d_fixed(at.c[1], decimals).text, v3d_fixed(at.c[2], 3).text));
    memcpy(error->base.location, at.c, sizeof at.c);
    error->faces[0] = face;
    error->face_id = id;
    error->base.face = face == V3D_NONE ? -1 : (int)face;
    return error;
}
