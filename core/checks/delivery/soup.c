/*
 * Measures of faces that may be invalid. Faces are triangulated where they can be, and taken as fans where not.
 * The nearest triangle is found by descending an index, nearer box first, past all boxes that are farther than the best
 * triangle so far.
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
    v3d_soup_triangle triangle = {.row = row, .face = face, .group = soup->group};
    V3D_ASSERT(!soup->index.nodes);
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

v3d_box v3d_soup_box(const v3d_vec *places, size_t count, v3d_vec reach)
{
    v3d_point first = steps_of(*places), margin = steps_of(v3d_vec_plus(reach, v3d_vec_make(STEP, STEP, STEP)));
    v3d_box box = v3d_box_at(&first);
    for (size_t i = 1; i < count; i++) {
        v3d_point point = steps_of(places[i]);
        v3d_box_add(&box, &point);
    }
    return v3d_box_widened(box, &margin);
}

v3d_vec v3d_middle_of_box(const v3d_box *box)
{
    return v3d_vec_times(v3d_vec_plus(v3d_vec_of(&box->low), v3d_vec_of(&box->high)), STEP / 2);
}

void v3d_soup_index(v3d_soup *soup)
{
    if (soup->index.nodes)
        return;
    v3d_box *boxes = V3D_NEW(&soup->context->scratch, v3d_box, soup->triangles.count);
    for (size_t i = 0; i < soup->triangles.count; i++)
        boxes[i] = v3d_soup_box(soup->triangles.items[i].v, 3, (v3d_vec){{0}});
    soup->index = v3d_index_build(soup->context, boxes, (uint32_t)soup->triangles.count);
}

void v3d_soup_search(v3d_soup *soup, v3d_vec place, v3d_vec reach)
{
    soup->found.count = 0;
    if (soup->triangles.count == 0)
        return;
    v3d_soup_index(soup);
    v3d_box box = v3d_soup_box(&place, 1, reach);
    v3d_index_search(&soup->context->scratch, &soup->index, &box, &soup->found);
}

/* ---- The nearest triangle ---- */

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

typedef struct approach {
    const v3d_soup *soup;
    v3d_vec place;
    v3d_point steps;   /* of the place */
    uint32_t left_out; /* a group, or V3D_NONE */
    double least;      /* the reach at first */
    bool has_found;
} approach;

/* Never more than the distance to a triangle in the box, whose margin of a step makes up for the rounding. */
static double squared_distance_to_box(const approach *search, const v3d_box *box)
{
    double sum = 0;
    for (int i = 0; i < 3; i++) {
        int64_t beyond = V3D_MAX(box->low.c[i] - search->steps.c[i], search->steps.c[i] - box->high.c[i]);
        if (beyond > 0)
            sum += (double)beyond * (double)beyond;
    }
    return sum * STEP * STEP;
}

/* Nothing is taken to be nearer than a step. */
static bool may_be_nearer(const approach *search, double squared_distance)
{
    return squared_distance <= search->least * search->least && !(search->has_found && search->least <= STEP);
}

static void approach_leaf(approach *search, const v3d_node *leaf)
{
    const v3d_index *index = &search->soup->index;
    for (const uint32_t *item = index->items + leaf->first; item < index->items + leaf->first + leaf->count; item++) {
        const v3d_soup_triangle *triangle = &search->soup->triangles.items[*item];
        if (triangle->group == search->left_out ||
            !may_be_nearer(search, squared_distance_to_box(search, &index->boxes[*item])))
            continue;
        double distance = distance_to(triangle->v, search->place);
        if (distance <= search->least) {
            search->least = distance;
            search->has_found = true;
        }
    }
}

static void approach_node(approach *search, uint32_t number)
{
    const v3d_node *nodes = search->soup->index.nodes, *node = &nodes[number];
    if (search->left_out != V3D_NONE && search->soup->node_groups[number] == search->left_out)
        return;
    if (!node->left) {
        approach_leaf(search, node);
        return;
    }
    double squares[2] = {squared_distance_to_box(search, &nodes[node->left].box),
                         squared_distance_to_box(search, &nodes[node->left + 1].box)};
    uint32_t nearer = squares[1] < squares[0], farther = 1 - nearer;
    if (may_be_nearer(search, squares[nearer]))
        approach_node(search, node->left + nearer);
    if (may_be_nearer(search, squares[farther]))
        approach_node(search, node->left + farther);
}

static uint32_t group_of_node(const v3d_soup *soup, const v3d_node *node)
{
    const uint32_t *items = soup->index.items + node->first;
    uint32_t group = soup->triangles.items[*items].group;
    for (uint32_t i = 1; i < node->count; i++)
        if (soup->triangles.items[items[i]].group != group)
            return V3D_NONE;
    return group;
}

double v3d_soup_distance_to_others(v3d_soup *soup, v3d_vec place, double reach, uint32_t group)
{
    if (soup->triangles.count == 0)
        return INFINITY;
    v3d_soup_index(soup);
    if (group != V3D_NONE && !soup->node_groups) {
        soup->node_groups = V3D_NEW(&soup->context->scratch, uint32_t, soup->index.node_count);
        for (uint32_t i = 0; i < soup->index.node_count; i++)
            soup->node_groups[i] = group_of_node(soup, &soup->index.nodes[i]);
    }
    approach search = {
        .soup = soup, .place = place, .steps = steps_of(place), .left_out = group, .least = reach + STEP};
    approach_node(&search, 0);
    v3d_context_poll(soup->context);
    return search.has_found ? search.least : INFINITY;
}

double v3d_soup_distance(v3d_soup *soup, v3d_vec place, double reach)
{
    return v3d_soup_distance_to_others(soup, place, reach, V3D_NONE);
}

/* ---- Triangles over and under a place ---- */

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

typedef struct plumb_line {
    v3d_vec top;
    v3d_box box;
    uint32_t groups;
} plumb_line;

/* It stops at the first, since a tower has a floor under each of its parts. */
static bool meets_line(const v3d_soup *soup, const v3d_node *node, const plumb_line *line)
{
    if (!v3d_boxes_meet(&node->box, &line->box))
        return false;
    if (node->left)
        return meets_line(soup, &soup->index.nodes[node->left], line) ||
               meets_line(soup, &soup->index.nodes[node->left + 1], line);
    for (uint32_t i = node->first; i < node->first + node->count; i++) {
        const v3d_soup_triangle *triangle = &soup->triangles.items[soup->index.items[i]];
        if (triangle->group < line->groups && v3d_soup_triangle_height(triangle, line->top) <= line->top.c[2])
            return true;
    }
    return false;
}

bool v3d_soup_has_face_under(v3d_soup *soup, v3d_vec place, double tolerance, uint32_t groups)
{
    if (soup->triangles.count == 0)
        return false;
    v3d_soup_index(soup);
    v3d_context_poll(soup->context);
    v3d_vec ends[2] = {place, place};
    ends[0].c[2] += tolerance;
    ends[1].c[2] -= V3D_ANY_DISTANCE;
    plumb_line line = {.top = ends[0], .box = v3d_soup_box(ends, 2, (v3d_vec){{0}}), .groups = groups};
    return meets_line(soup, soup->index.nodes, &line);
}

/* ---- Errors ---- */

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
