/*
 * Which rings are holes of which. Rings are sorted by area, and each looks for the smallest larger one that lies in its
 * plane and winds round a point just inside it. A ring that would make no sound hole of that one is a face if it is the
 * wall of an annex or the like. This works in doubles: it only proposes faces, which the checks then judge exactly.
 */
#include "geometry/faces/regroup.h"

#include <stdlib.h>

/*
 * The probe of a ring lies beside its first edge. These are shares of that edge's length, and both are choices: off the
 * middle, where symmetric rings tend to touch, and so little to the side that it is inside even a thin ring.
 */
#define PROBE_ALONG 0.47
#define PROBE_ASIDE 1e-5

/* The share of the way from a ring's centre to its probe at which rays start. It is a choice. */
#define HEART_ASIDE 0.13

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

typedef struct regrouping {
    const v3d_vec *points;
    ring *rings;
    uint32_t count;
    double tolerance;
} regrouping;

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

/* Seen from a point in its plane, a ring turns by 2π if it is around it and else by 0, so π parts the two. */
static bool is_around(const v3d_vec *points, const ring *own, v3d_vec point)
{
    double turned = 0;
    for (uint32_t i = own->corners.first; i + 1 < own->corners.end; i++) {
        v3d_vec from = v3d_vec_minus(points[i], point), to = v3d_vec_minus(points[i + 1], point);
        turned += atan2(v3d_vec_dot(own->normal, v3d_vec_cross(from, to)), v3d_vec_dot(from, to));
    }
    return turned > V3D_PI;
}

/* The plane goes through a corner of the outer ring, which may itself be off by the tolerance, so twice that counts. */
static bool encloses(const v3d_vec *points, const ring *outer, const ring *inner, double tolerance)
{
    for (int axis = 0; axis < 3; axis++)
        if (inner->low.c[axis] < outer->low.c[axis] - tolerance ||
            inner->high.c[axis] > outer->high.c[axis] + tolerance)
            return false;
    for (uint32_t i = inner->corners.first; i < inner->corners.end; i++)
        if (fabs(v3d_vec_dot(outer->normal, v3d_vec_minus(points[i], points[outer->corners.first]))) > 2 * tolerance)
            return false;
    return fabs(v3d_vec_dot(outer->normal, inner->normal)) > LEAST_PARALLEL && is_around(points, outer, inner->inside);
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

static bool boxes_meet(const ring *a, const ring *b, double tolerance)
{
    for (int axis = 0; axis < 3; axis++)
        if (a->low.c[axis] > b->high.c[axis] + tolerance || b->low.c[axis] > a->high.c[axis] + tolerance)
            return false;
    return true;
}

static bool lies_on(const regrouping *job, const ring *own, v3d_vec point)
{
    for (uint32_t i = own->corners.first; i + 1 < own->corners.end; i++) {
        v3d_vec along = v3d_vec_minus(job->points[i + 1], job->points[i]), to = v3d_vec_minus(point, job->points[i]);
        double share = fmin(1, fmax(0, v3d_vec_dot(to, along) / v3d_vec_dot(along, along)));
        if (v3d_vec_length(v3d_vec_minus(to, v3d_vec_times(along, share))) <= job->tolerance)
            return true;
    }
    return false;
}

/* Whether the ends of one edge lie on the two sides of the other's line, and clear of it. */
static bool straddles(const regrouping *job, v3d_vec normal, uint32_t edge, uint32_t other)
{
    const v3d_vec *line = &job->points[other];
    v3d_vec across = v3d_vec_cross(normal, v3d_vec_minus(line[1], line[0]));
    double first = v3d_vec_dot(across, v3d_vec_minus(job->points[edge], line[0]));
    double second = v3d_vec_dot(across, v3d_vec_minus(job->points[edge + 1], line[0]));
    return first * second < 0 && fmin(fabs(first), fabs(second)) > job->tolerance * v3d_vec_length(across);
}

/* For rings in one plane. Those of one polygon may touch in a single point, and no more. */
static bool are_in_conflict(const regrouping *job, const ring *a, const ring *b)
{
    const ring *pair[] = {a, b};
    const v3d_vec *touch = NULL;
    for (int side = 0; side < 2; side++) {
        for (uint32_t i = pair[side]->corners.first; i < pair[side]->corners.end; i++) {
            if (!lies_on(job, pair[!side], job->points[i]))
                continue;
            if (touch && v3d_vec_length(v3d_vec_minus(*touch, job->points[i])) > 2 * job->tolerance)
                return true;
            touch = touch ? touch : &job->points[i];
        }
    }
    for (uint32_t i = a->corners.first; i + 1 < a->corners.end; i++)
        for (uint32_t k = b->corners.first; k + 1 < b->corners.end; k++)
            if (straddles(job, a->normal, i, k) && straddles(job, a->normal, k, i))
                return true;
    return false;
}

/* Well inside the ring if it can be, and off its centre, where edges of the faces opposite tend to be. */
static v3d_vec heart_of(const regrouping *job, const ring *own)
{
    v3d_vec heart = v3d_vec_between(v3d_vec_between(own->low, own->high, 0.5), own->inside, HEART_ASIDE);
    double off_plane = v3d_vec_dot(own->normal, v3d_vec_minus(heart, own->inside));
    heart = v3d_vec_minus(heart, v3d_vec_times(own->normal, off_plane));
    return is_around(job->points, own, heart) ? heart : own->inside;
}

/* How many rings a ray passes through, beyond those in the plane that it leaves. */
static uint32_t count_crossings(const regrouping *job, v3d_vec from, v3d_vec direction)
{
    uint32_t crossings = 0;
    for (const ring *other = job->rings; other < job->rings + job->count; other++) {
        double reach =
            v3d_vec_dot(other->normal, v3d_vec_minus(other->inside, from)) / v3d_vec_dot(other->normal, direction);
        if (!isfinite(reach) || reach <= 2 * job->tolerance)
            continue;
        v3d_vec hit = v3d_vec_plus(from, v3d_vec_times(direction, reach));
        crossings +=
            boxes_meet(other, &(ring){.low = hit, .high = hit}, job->tolerance) && is_around(job->points, other, hit);
    }
    return crossings;
}

/*
 * Whether a face out of its plane joins the ring where that leaves the outline of the host, if it does at all. The
 * triangles of a wall may be joined through `steps` of their neighbours.
 */
static bool is_attached(const regrouping *job, const ring *own, const ring *host, int steps)
{
    bool leaves_outline = false;
    for (uint32_t i = own->corners.first; i + 1 < own->corners.end; i++) {
        v3d_vec middle = v3d_vec_between(job->points[i], job->points[i + 1], PROBE_ALONG);
        if (lies_on(job, host, middle))
            continue;
        leaves_outline = true;
        for (const ring *other = job->rings; other < job->rings + job->count; other++) {
            if (other == own || other->area == 0 || !boxes_meet(own, other, job->tolerance) ||
                !lies_on(job, other, middle))
                continue;
            if (fabs(v3d_vec_dot(other->normal, own->normal)) <= LEAST_PARALLEL ||
                (steps > 0 && is_attached(job, other, host, steps - 1)))
                return true;
        }
    }
    return !leaves_outline;
}

/* A ring that takes up a whole edge of the host is a lower or narrower wall on the same line, and no opening. */
static bool covers_edge(const regrouping *job, const ring *own, const ring *host)
{
    for (uint32_t i = host->corners.first; i + 1 < host->corners.end; i++)
        if (lies_on(job, own, job->points[i]) && lies_on(job, own, job->points[i + 1]) &&
            lies_on(job, own, v3d_vec_between(job->points[i], job->points[i + 1], PROBE_ALONG)))
            return true;
    return false;
}

/*
 * The mouth of a yard or a recess is in the open air, so a ray from it leaves whatever it enters. One from a party wall
 * starts indoors. Rays that pass nothing at all show only that the building is open.
 */
static bool is_mouth(const regrouping *job, const ring *own)
{
    v3d_vec heart = heart_of(job, own);
    uint32_t ahead = count_crossings(job, heart, own->normal);
    uint32_t behind = count_crossings(job, heart, v3d_vec_times(own->normal, -1));
    return ahead % 2 == 0 && behind % 2 == 0 && ahead + behind > 0;
}

/* For a face and the holes after it. A ring that cannot be a hole, and is nothing else, stays one for 201 to report. */
static void release_faces(const regrouping *job, const ring *host, ring *holes, const ring *end)
{
    for (ring *own = holes; own < end; own++) {
        bool is_misfit = are_in_conflict(job, own, host);
        for (const ring *other = holes; other < end && !is_misfit; other++)
            is_misfit = other != own && boxes_meet(own, other, job->tolerance) && are_in_conflict(job, own, other);
        if (is_misfit && is_attached(job, own, host, 1) && (covers_edge(job, own, host) || !is_mouth(job, own)))
            own->host = own->number;
    }
}

static void find_faces_among_holes(const regrouping *job)
{
    for (uint32_t first = 0, end = 0; first < job->count; first = end) {
        while (end < job->count && job->rings[end].host == job->rings[first].number)
            end++;
        release_faces(job, &job->rings[first], &job->rings[first + 1], &job->rings[end]);
    }
    qsort(job->rings, job->count, sizeof *job->rings, by_host);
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
    find_faces_among_holes(&(regrouping){points, rings, count, tolerance});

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
