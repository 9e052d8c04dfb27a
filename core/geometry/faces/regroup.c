#include "geometry/faces/regroup.h"

#include <stdlib.h>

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
    ring measured = {corners, .low = {{INFINITY, INFINITY, INFINITY}}, .number = number, .host = number};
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
    measured.inside = v3d_vec_plus(v3d_vec_between(from, to, 0.47),
                                   v3d_vec_times(v3d_vec_cross(measured.normal, v3d_vec_minus(to, from)), 1e-5));
    return measured;
}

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
    return fabs(v3d_vec_dot(outer->normal, inner->normal)) > 0.99 && turned > V3D_PI;
}

static int by_area(const void *left, const void *right)
{
    const ring *a = left, *b = right;
    return a->area != b->area ? (a->area < b->area) - (a->area > b->area) : (a->number > b->number) * 2 - 1;
}

/* Each face in its old place, followed by its holes. */
static int by_host(const void *left, const void *right)
{
    const ring *a = left, *b = right;
    if (a->host != b->host)
        return (a->host > b->host) * 2 - 1;
    return a->host == a->number ? -1 : b->host == b->number ? 1 : (a->number > b->number) * 2 - 1;
}

/* The smallest ring around a ring decides. In a hole, or equal to one, it is a face again: a pane in its opening. */
static void find_hosts(const v3d_vec *points, ring *rings, uint32_t count, double tolerance)
{
    qsort(rings, count, sizeof *rings, by_area);
    for (uint32_t i = 1; i < count && rings[i].area > 0; i++) {
        uint32_t around = i;
        while (around > 0 && !encloses(points, &rings[around - 1], &rings[i], tolerance))
            around--;
        const ring *host = around > 0 ? &rings[around - 1] : NULL;
        if (host && host->host == host->number && host->area > rings[i].area * (1 + 1e-6))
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
