/*
 * Which rings are holes of which. Rings are sorted by area, and each looks for the smallest larger one that lies in its
 * plane and winds round a point just inside it. This works in doubles: it only proposes faces, which the checks then
 * judge exactly.
 */
#include "geometry/faces/regroup.h"

#include <stdlib.h>

/*
 * The probe of a ring lies beside its first edge. These are shares of that edge's length, and both are choices: off the
 * middle, where symmetric rings tend to touch, and so little to the side that it is inside even a thin ring.
 */
#define PROBE_ALONG 0.47
#define PROBE_ASIDE 1e-5

/* The cosine of about 8°. A tiny ring may lie within the tolerance of a plane and yet stand across it. */
#define LEAST_PARALLEL 0.99

/* Areas within this factor are taken to be equal, as those of a ring and its copy are but for rounding. */
#define SAME_AREA (1 + 1e-6)

typedef struct ring {
    v3d_range corners;
    v3d_vec normal; /* of unit length */
    v3d_vec inside; /* a point just inside it */
    v3d_vec low, high;
    double area;
    uint32_t number;
    uint32_t host; /* the number of the ring that it is a hole of, or its own */
} ring;

static ring measure_ring(const v3d_vec *points, v3d_range corners, uint32_t number)
{
    ring measured = {.corners = corners, .low = {{INFINITY, INFINITY, INFINITY}}, .number = number, .host = number};
    measured.high = v3d_vec_times(measured.low, -1);
    v3d_vec sum = {{0}};
    for (uint32_t i = corners.first; i + 1 < corners.end; i++) {
        v3d_vec first = points[corners.first];
        sum = v3d_vec_plus(sum, v3d_vec_cross(v3d_vec_minus(points[i], first), v3d_vec_minus(points[i + 1], first)));
        for (int axis = 0; axis < 3; axis++) {
            measured.low.c[axis] = fmin(measured.low.c[axis], points[i].c[axis]);
            measured.high.c[axis] = fmax(measured.high.c[axis], points[i].c[axis]);
        }
    }
    measured.area = v3d_vec_length(sum) / 2;
    if (!(measured.area > 0)) {
        measured.area = 0;
        return measured;
    }
    measured.normal = v3d_vec_unit(sum);
    v3d_vec from = points[corners.first], to = points[corners.first + 1];
    v3d_vec inward = v3d_vec_cross(measured.normal, v3d_vec_minus(to, from));
    measured.inside = v3d_vec_plus(v3d_vec_between(from, to, PROBE_ALONG), v3d_vec_times(inward, PROBE_ASIDE));
    return measured;
}

/*
 * The plane goes through a corner of the outer ring, which may itself be off by the tolerance, so twice that is
 * allowed. Seen from a point, a ring turns by 2π if it is around it and else by 0, so π parts the two.
 */
static bool encloses(const v3d_vec *points, const ring *outer, const ring *inner, double tolerance)
{
    for (int axis = 0; axis < 3; axis++)
        if (inner->low.c[axis] < outer->low.c[axis] - tolerance ||
            inner->high.c[axis] > outer->high.c[axis] + tolerance)
            return false;
    for (uint32_t i = inner->corners.first; i < inner->corners.end; i++)
        if (fabs(v3d_vec_dot(outer->normal, v3d_vec_minus(points[i], points[outer->corners.first]))) > 2 * tolerance)
            return false;
    double turned = 0;
    for (uint32_t i = outer->corners.first; i + 1 < outer->corners.end; i++) {
        v3d_vec from = v3d_vec_minus(points[i], inner->inside), to = v3d_vec_minus(points[i + 1], inner->inside);
        turned += atan2(v3d_vec_dot(outer->normal, v3d_vec_cross(from, to)), v3d_vec_dot(from, to));
    }
    return fabs(v3d_vec_dot(outer->normal, inner->normal)) > LEAST_PARALLEL && turned > V3D_PI;
}

static int by_number(const ring *a, const ring *b)
{
    return a->number > b->number ? 1 : -1;
}

/* The largest first. */
static int by_area(const void *left, const void *right)
{
    const ring *a = left, *b = right;
    if (a->area != b->area)
        return (a->area < b->area) - (a->area > b->area);
    return by_number(a, b);
}

static bool is_face(const ring *own)
{
    return own->host == own->number;
}

/* Each face in its old place, followed by its holes. */
static int by_host(const void *left, const void *right)
{
    const ring *a = left, *b = right;
    if (a->host != b->host)
        return (a->host > b->host) - (a->host < b->host);
    if (is_face(a))
        return -1;
    if (is_face(b))
        return 1;
    return by_number(a, b);
}

/* The smallest ring around a ring decides. In a hole, or equal to one, it is a face again: a pane in its opening. */
static void find_hosts(const v3d_vec *points, ring *rings, uint32_t count, double tolerance)
{
    qsort(rings, count, sizeof *rings, by_area);
    for (uint32_t i = 1; i < count && rings[i].area > 0; i++) {
        uint32_t around = i;
        while (around > 0 && !encloses(points, &rings[around - 1], &rings[i], tolerance))
            around--;
        if (around == 0)
            continue;
        const ring *host = &rings[around - 1];
        if (is_face(host) && host->area > rings[i].area * SAME_AREA)
            rings[i].host = host->number;
    }
    qsort(rings, count, sizeof *rings, by_host);
}

void v3d_shape_regroup(v3d_arena *arena, v3d_arena *scratch, v3d_shape *shape, v3d_vec unit, double tolerance)
{
    uint32_t count = (uint32_t)shape->ring_ends.count;
    v3d_vec *points = V3D_NEW(scratch, v3d_vec, shape->corners.count);
    for (uint32_t i = 0; i < shape->corners.count; i++)
        points[i] = v3d_vec_scaled(v3d_vec_minus(v3d_shape_corner(shape, i), v3d_shape_corner(shape, 0)), unit);
    ring *rings = V3D_NEW(scratch, ring, count);
    for (uint32_t i = 0; i < count; i++)
        rings[i] = measure_ring(points, v3d_range_at(&shape->ring_ends, i), i);
    find_hosts(points, rings, count, tolerance);

    const uint32_t *corners = shape->corners.items;
    shape->corners = shape->ring_ends = shape->face_ends = shape->shell_ends = shape->solid_ends = (v3d_indices){0};
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t corner = rings[i].corners.first; corner < rings[i].corners.end; corner++)
            V3D_PUSH(arena, shape->corners) = corners[corner];
        v3d_shape_end_ring(arena, shape);
        if (i + 1 == count || rings[i + 1].host != rings[i].host)
            v3d_shape_end_face(arena, shape);
    }
    v3d_shape_end_shell(arena, shape);
    v3d_shape_end_solid(arena, shape);
}
