/*
 * The polygon level. Each rule rests on those before it. A face must lie near its plane (203) for its image there to
 * mean anything. In that image its rings must be simple (104) to have a direction (208), and to lie rightly to each
 * other (202, 201 and 205 to 207). Only then can it be triangulated, to find folds (204). A face that is exactly flat
 * has none, so a small one without holes is never triangulated here.
 */
#include "checks/check.h"

#include <stdlib.h>

/* Cosines only pass over angles that are clearly too small. This margin is a choice, far above their rounding. */
#define COSINE_MARGIN 1e-12

static bool check_distance_to_plane(v3d_check *check, uint32_t slot, const v3d_polygon *polygon,
                                    const v3d_plane_fit *fit)
{
    double tolerance = check->context->options.checks.planarity_d2p_tol;
    if (fit->distance <= tolerance * V3D_TIE || !v3d_check_wants(check, V3D_NON_PLANAR_POLYGON_DISTANCE_PLANE))
        return true;
    v3d_full_error *error = v3d_check_report(check, V3D_NON_PLANAR_POLYGON_DISTANCE_PLANE, slot,
                                             v3d_vec_of(v3d_polygon_point(polygon, fit->farthest)),
                                             "a vertex lies %s m from the plane, over the %s m allowed",
                                             v3d_rough(fit->distance).text, v3d_rough(tolerance).text);
    error->base.value = fit->distance;
    error->base.tolerance = tolerance;
    return false;
}

static v3d_spot ring_start(const v3d_polygon *polygon, uint32_t ring)
{
    return v3d_spot_at(polygon->flat[v3d_range_at(&polygon->ring_ends, ring).first]);
}

static bool check_hole_directions(v3d_check *check, uint32_t slot, const v3d_polygon *polygon)
{
    if (!v3d_check_wants(check, V3D_ORIENTATION_RINGS_SAME))
        return true;
    bool outer = v3d_ring_is_counterclockwise(polygon->flat, v3d_range_at(&polygon->ring_ends, 0));
    for (uint32_t i = 1; i < polygon->ring_ends.count; i++) {
        if (v3d_ring_is_counterclockwise(polygon->flat, v3d_range_at(&polygon->ring_ends, i)) != outer)
            continue;
        v3d_check_report_spot(check, V3D_ORIENTATION_RINGS_SAME, slot, polygon, ring_start(polygon, i),
                              v3d_format(check->scratch, "inner ring %u turns the same way as the outer ring", i));
        return false;
    }
    return true;
}

static const char *describe_holes(v3d_code code)
{
    switch (code) {
    case V3D_POLYGON_INTERIOR_DISCONNECTED:
        return "rings that touch cut off a part of the face";
    case V3D_INNER_RING_OUTSIDE:
        return "an inner ring lies outside the outer ring";
    case V3D_INNER_RINGS_NESTED:
        return "an inner ring lies inside another";
    default:
        return "two rings cross or run along each other";
    }
}

static v3d_outcome check_hole_positions(v3d_check *check, uint32_t slot, const v3d_polygon *polygon)
{
    uint32_t duplicate = v3d_polygon_duplicate_ring(polygon);
    if (duplicate)
        return v3d_check_report_spot(check, V3D_DUPLICATED_RINGS, slot, polygon, ring_start(polygon, duplicate),
                                     "two rings have the same points");
    if (polygon->corner_count >= V3D_HUGE_RING && v3d_huge_holes_lie_apart(check->context, polygon))
        return V3D_PASSED;
    v3d_spot spot;
    v3d_code code = (v3d_code)v3d_geos_judge_holes(check->context, polygon, &spot);
    if (code == 0)
        return V3D_PASSED;
    return v3d_check_report_spot(check, code, slot, polygon, spot, describe_holes(code));
}

typedef struct tilt {
    v3d_vec normal;
    double angle; /* with the mean normal */
    uint32_t half;
} tilt;

static double angle_between(v3d_vec a, v3d_vec b)
{
    return atan2(v3d_vec_length(v3d_vec_cross(a, b)), v3d_vec_dot(a, b));
}

/* The most tilted first. */
static int compare_tilts(const void *left, const void *right)
{
    const tilt *a = left, *b = right;
    if (a->angle != b->angle)
        return (a->angle < b->angle) - (a->angle > b->angle);
    return a->half > b->half ? 1 : -1;
}

/* Two normals differ by no more than the sum of their tilts, so only the most tilted need comparing. */
static double widest_angle(v3d_context *context, tilt *tilts, uint32_t count, v3d_vec mean, double least,
                           uint32_t *half)
{
    for (uint32_t i = 0; i < count; i++)
        tilts[i].angle = angle_between(tilts[i].normal, mean);
    qsort(tilts, count, sizeof *tilts, compare_tilts);
    double widest = least, cosine = cos(least);
    for (uint32_t i = 0; i < count; i++) {
        v3d_context_poll(context);
        for (uint32_t j = i + 1; j < count && tilts[i].angle + tilts[j].angle > widest; j++) {
            if (v3d_vec_dot(tilts[i].normal, tilts[j].normal) > cosine + COSINE_MARGIN)
                continue;
            double angle = angle_between(tilts[i].normal, tilts[j].normal);
            if (angle > widest) {
                widest = angle;
                cosine = cos(angle);
                *half = tilts[i].half;
            }
        }
    }
    return widest;
}

static const v3d_point *point_at(const v3d_polygon *polygon, const v3d_triangulation *triangles, uint32_t half)
{
    return v3d_polygon_point(polygon, triangles->halves[half].from);
}

/* No two triangles may differ by more than the tolerance. None can if all are within half of it from the plane. */
static bool check_folds(v3d_check *check, uint32_t slot, const v3d_polygon *polygon, const v3d_plane_fit *fit,
                        const v3d_triangulation *triangles)
{
    double tolerance = check->context->options.checks.planarity_n_tol, limit = tolerance * V3D_TIE * V3D_PI / 180;
    uint32_t count = triangles->half_count / 3, worst = V3D_NONE;
    tilt *tilts = V3D_NEW(check->scratch, tilt, count);
    double least_cosine = 1;
    for (uint32_t t = 0; t < count; t++) {
        v3d_normal normal = v3d_normal_of(point_at(polygon, triangles, 3 * t), point_at(polygon, triangles, 3 * t + 1),
                                          point_at(polygon, triangles, 3 * t + 2));
        tilts[t] = (tilt){.normal = v3d_vec_unit(v3d_metric_normal(&normal, check->lattice->step)), .half = 3 * t};
        double cosine = fabs(v3d_vec_dot(tilts[t].normal, fit->direction));
        least_cosine = V3D_MIN(cosine, least_cosine);
    }
    if (least_cosine > cos(limit / 2) + COSINE_MARGIN)
        return true;
    v3d_vec mean = fit->direction;
    if (v3d_vec_dot(tilts[0].normal, mean) < 0)
        mean = v3d_vec_times(mean, -1);
    double degrees = widest_angle(check->context, tilts, count, mean, limit, &worst) * 180 / V3D_PI;
    if (worst == V3D_NONE)
        return true;
    v3d_vec at = v3d_triangle_centre(point_at(polygon, triangles, worst), point_at(polygon, triangles, worst + 1),
                                     point_at(polygon, triangles, worst + 2));
    v3d_full_error *error = v3d_check_report(check, V3D_NON_PLANAR_POLYGON_NORMALS_DEVIATION, slot, at,
                                             "its triangles differ by %s°, over the %s° allowed",
                                             v3d_rough(degrees).text, v3d_rough(tolerance).text);
    error->base.value = degrees;
    error->base.tolerance = tolerance;
    return false;
}

/* The checks that need the face in its canonical form. */
static v3d_outcome check_triangulated(v3d_check *check, uint32_t slot, v3d_polygon *polygon, const v3d_plane_fit *fit,
                                      v3d_mesh *mesh)
{
    bool has_holes = polygon->ring_ends.count > 1;
    bool may_fold = !fit->exact && v3d_check_wants(check, V3D_NON_PLANAR_POLYGON_NORMALS_DEVIATION);
    if (has_holes && !check_hole_directions(check, slot, polygon))
        return V3D_FAILED;
    v3d_polygon_normalise(check->scratch, polygon);
    v3d_outcome outcome = V3D_PASSED;
    if (has_holes)
        outcome = check_hole_positions(check, slot, polygon);
    if (outcome != V3D_PASSED || (!may_fold && !mesh))
        return outcome;

    /* Delaunay triangles are also the most compact, which keeps the boxes of a large flat face apart. */
    v3d_triangulation triangles = v3d_triangulate(check->context, polygon, true);
    if (triangles.half_count == 0) {
        v3d_check_report(check, V3D_UNKNOWN_ERROR, slot, v3d_vec_of(v3d_polygon_point(polygon, 0)),
                         "the face could not be triangulated");
        return V3D_FAILED;
    }
    if (may_fold && !check_folds(check, slot, polygon, fit, &triangles))
        return V3D_FAILED;
    if (mesh) {
        v3d_mesh_add_face(mesh, slot);
        v3d_mesh_add_triangulation(check->scratch, mesh, polygon, &triangles);
    }
    return V3D_PASSED;
}

/* Adds the face's area to the verdict, and returns the normal of its outer ring. */
static v3d_normal measure(v3d_check *check, const v3d_polygon *polygon)
{
    v3d_normal outer = {{0}};
    double area = 0;
    for (size_t i = polygon->ring_ends.count; i-- > 0;) {
        v3d_range ring = v3d_range_at(&polygon->ring_ends, i);
        outer = v3d_ring_normal(polygon->points, polygon->corners + ring.first, v3d_range_size(ring));
        double enclosed = v3d_vec_length(v3d_metric_normal(&outer, check->lattice->step)) / 2;
        if (i == 0)
            area += enclosed;
        else
            area -= enclosed;
    }
    if (area > 0)
        check->verdict->area += area;
    return outer;
}

static v3d_outcome check_polygon(v3d_check *check, const v3d_raw_face *face, v3d_mesh *mesh)
{
    v3d_polygon polygon;
    v3d_outcome outcome = v3d_check_ring_points(check, face, &polygon);
    v3d_normal normal = measure(check, &polygon);
    if (outcome != V3D_PASSED || polygon.ring_ends.count == 0)
        return outcome;

    bool is_sound_triangle = polygon.corner_count == 3 && !v3d_normal_is_zero(&normal);
    if (!is_sound_triangle) {
        v3d_plane_fit fit = v3d_polygon_fit_plane(&polygon, check->lattice->step);
        if (!check_distance_to_plane(check, face->slot, &polygon, &fit))
            return V3D_FAILED;
        v3d_polygon_project(check->scratch, &polygon, &fit, check->lattice->step);
        outcome = v3d_check_rings_simple(check, face->slot, &polygon, fit.exact && v3d_normal_is_zero(&fit.normal));
        if (outcome == V3D_UNFIT && polygon.corner_count < 3)
            return V3D_PASSED; /* it has shrunk to an edge, where its neighbours now meet */
        if (outcome != V3D_PASSED)
            return outcome;
        if (!fit.exact || polygon.ring_ends.count > 1 || polygon.corner_count > V3D_SMALL_RING)
            return check_triangulated(check, face->slot, &polygon, &fit, mesh);
    }
    if (mesh) {
        V3D_ASSERT(!v3d_normal_is_zero(&normal));
        v3d_mesh_face *added = v3d_mesh_add_face(mesh, face->slot);
        added->plain = true;
        added->normal = normal;
        v3d_mesh_add_ring(mesh, polygon.corners, polygon.corner_count);
    }
    return V3D_PASSED;
}

v3d_outcome v3d_check_face(v3d_check *check, const v3d_raw_face *face, v3d_mesh *mesh)
{
    v3d_range rings = v3d_range_at(&check->shape.face_ends, v3d_shape_face(&check->shape, face->slot));
    if (v3d_range_size(rings) == 0) {
        if (!v3d_check_wants(check, V3D_EMPTY_PRIMITIVE))
            return V3D_PASSED; /* the shell does without it */
        return v3d_check_report_empty(check, "face", face->slot);
    }
    v3d_mark mark = v3d_arena_mark(check->scratch);
    v3d_outcome outcome = check_polygon(check, face, mesh);
    v3d_arena_rewind(check->scratch, mark);
    if (outcome == V3D_UNFIT)
        v3d_check_skip(check, mesh ? "the rest of a face, and what the faces form" : "the rest of a face");
    return outcome;
}
