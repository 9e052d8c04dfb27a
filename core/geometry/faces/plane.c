/*
 * The plane of a face, and the face's image in it. Where all corners lie exactly in one plane, the image just drops an
 * axis. Otherwise the plane is that of total least squares: through the mean of the corners, and across the eigenvector
 * of their scatter matrix with the least eigenvalue. That normal is rounded to whole numbers, so that projecting along
 * it is a linear map in whole numbers, and predicates on the image are still exact.
 */
#include "geometry/exact/index.h"
#include "geometry/faces/polygon.h"

/*
 * A coordinate of the image is the difference of two products of an offset and a component of the direction. With 51
 * bits between those two it needs 52, and is exact as a double, for GEOS. The direction takes at most 20 of them, which
 * resolves about a microradian.
 */
enum { DIRECTION_BITS = 20, IMAGE_BITS = 51 };

/* The exact scatter of n corners is below n² 2^80, which fits in 127 bits up to this n. */
#define MOST_EXACT_CORNERS 0x1p23

/* A rotation by less than this many radians is lost among the roundings of the matrix. */
#define LEAST_ROTATION 1e-14

/* Only a guard: Jacobi's method converges quadratically, and stops by itself once no rotation is left. */
enum { MOST_SWEEPS = 16 };

v3d_normal v3d_ring_normal(const v3d_point *points, const uint32_t *corners, uint32_t count)
{
    v3d_normal sum = {{0}};
    for (uint32_t i = 2; i < count; i++) {
        v3d_normal part = v3d_normal_of(&points[corners[0]], &points[corners[i - 1]], &points[corners[i]]);
        for (int axis = 0; axis < 3; axis++)
            sum.c[axis] += part.c[axis];
    }
    return sum;
}

/* The first three corners that are not on a line give the plane, and the rest must lie in it. */
static bool find_exact_plane(const v3d_polygon *polygon, v3d_normal *normal)
{
    const v3d_point *first = v3d_polygon_point(polygon, 0), *second = first;
    uint32_t corner = 1;
    while (corner < polygon->corner_count && second == first)
        second = v3d_polygon_point(polygon, corner++);
    *normal = (v3d_normal){{0}};
    while (corner < polygon->corner_count && v3d_normal_is_zero(normal))
        *normal = v3d_normal_of(first, second, v3d_polygon_point(polygon, corner++));
    for (; corner < polygon->corner_count; corner++)
        if (v3d_height(normal, first, v3d_polygon_point(polygon, corner)) != 0)
            return false;
    return true;
}

/*
 * The matrix is scaled by the number of corners, so that its sums are whole and exact, and the plane does not depend on
 * the order of the corners. Returns their mean offset from the first.
 */
static v3d_vec scatter_matrix(const v3d_polygon *polygon, v3d_vec step, double scatter[3][3])
{
    v3d_int128 sum[3] = {0}, products[3][3] = {{0}};
    for (uint32_t corner = 1; corner < polygon->corner_count; corner++) {
        v3d_point d = v3d_point_minus(v3d_polygon_point(polygon, corner), v3d_polygon_point(polygon, 0));
        for (int i = 0; i < 3; i++) {
            sum[i] += d.c[i];
            for (int j = 0; j <= i; j++)
                products[i][j] += (v3d_int128)d.c[i] * d.c[j];
        }
    }
    v3d_vec mean;
    double count = polygon->corner_count;
    for (int i = 0; i < 3; i++) {
        mean.c[i] = v3d_to_double(sum[i]) / count * step.c[i];
        for (int j = 0; j <= i; j++) {
            double entry;
            if (count < MOST_EXACT_CORNERS)
                entry = v3d_to_double(products[i][j] * polygon->corner_count - sum[i] * sum[j]);
            else
                entry = (double)products[i][j] * count - (double)sum[i] * (double)sum[j];
            scatter[i][j] = scatter[j][i] = entry * step.c[i] * step.c[j];
        }
    }
    return mean;
}

/* One Jacobi rotation, which clears the entry (p, q). Returns false if it was negligible already. */
static bool rotate(double m[3][3], v3d_vec axes[3], int p, int q)
{
    if (fabs(m[p][q]) <= LEAST_ROTATION * fabs(m[p][p] - m[q][q]))
        return false;
    double half = (m[q][q] - m[p][p]) / 2;
    double tangent = m[p][q] / (half + copysign(sqrt(half * half + m[p][q] * m[p][q]), half));
    double cosine = 1 / sqrt(1 + tangent * tangent), sine = tangent * cosine;
    int r = 3 - p - q; /* the third axis */
    double rp = m[r][p], rq = m[r][q];
    m[p][p] -= tangent * m[p][q];
    m[q][q] += tangent * m[p][q];
    m[p][q] = m[q][p] = 0;
    m[r][p] = m[p][r] = cosine * rp - sine * rq;
    m[r][q] = m[q][r] = sine * rp + cosine * rq;
    v3d_vec along_p = axes[p], along_q = axes[q];
    axes[p] = v3d_vec_minus(v3d_vec_times(along_p, cosine), v3d_vec_times(along_q, sine));
    axes[q] = v3d_vec_plus(v3d_vec_times(along_p, sine), v3d_vec_times(along_q, cosine));
    return true;
}

/* Jacobi's method stays accurate for long thin faces, where the closed formula cancels. */
static v3d_vec least_eigenvector(double m[3][3])
{
    v3d_vec axes[3] = {{{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}};
    double trace = m[0][0] + m[1][1] + m[2][2];
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            m[i][j] /= trace;
    bool turned = true;
    for (int sweep = 0; sweep < MOST_SWEEPS && turned; sweep++) {
        turned = rotate(m, axes, 0, 1);
        turned |= rotate(m, axes, 0, 2);
        turned |= rotate(m, axes, 1, 2);
    }
    if (m[2][2] <= m[0][0] && m[2][2] <= m[1][1])
        return axes[2];
    return m[1][1] <= m[0][0] ? axes[1] : axes[0];
}

v3d_plane_fit v3d_polygon_fit_plane(const v3d_polygon *polygon, v3d_vec step)
{
    v3d_plane_fit fit = {0};
    fit.exact = find_exact_plane(polygon, &fit.normal);
    if (fit.exact)
        return fit;
    double scatter[3][3];
    v3d_vec mean = scatter_matrix(polygon, step, scatter);
    fit.direction = least_eigenvector(scatter);
    for (uint32_t corner = 0; corner < polygon->corner_count; corner++) {
        v3d_vec offset = v3d_metric_offset(v3d_polygon_point(polygon, 0), v3d_polygon_point(polygon, corner), step);
        double distance = fabs(v3d_vec_dot(v3d_vec_minus(offset, mean), fit.direction));
        if (distance > fit.distance) {
            fit.distance = distance;
            fit.farthest = corner;
        }
    }
    return fit;
}

static int extent_bits(const v3d_polygon *polygon)
{
    v3d_box box = v3d_box_at(v3d_polygon_point(polygon, 0));
    for (uint32_t corner = 1; corner < polygon->corner_count; corner++)
        v3d_box_add(&box, v3d_polygon_point(polygon, corner));
    return v3d_box_bits(&box);
}

/* The fitted normal as a lattice direction. Its largest component is positive, and on the axis returned. */
static int round_direction(const v3d_polygon *polygon, v3d_vec normal, v3d_vec step, v3d_point *direction)
{
    int spare = IMAGE_BITS - extent_bits(polygon);
    V3D_ASSERT(spare > 0);
    int64_t longest = INT64_C(1) << V3D_MIN(spare, DIRECTION_BITS);
    v3d_vec steps = v3d_vec_unscaled(normal, step);
    double factor = (double)longest / fmax(fabs(steps.c[0]), fmax(fabs(steps.c[1]), fabs(steps.c[2])));
    int axis = 2;
    for (int i = 2; i >= 0; i--) {
        direction->c[i] = llround(steps.c[i] * factor);
        if (direction->c[i] == longest || direction->c[i] == -longest)
            axis = i;
    }
    if (direction->c[axis] < 0)
        *direction = (v3d_point){{-direction->c[0], -direction->c[1], -direction->c[2]}};
    V3D_ASSERT(direction->c[axis] == longest);
    return axis;
}

/* Slides each corner along the normal into a coordinate plane. The metric undoes the slant of that plane. */
static void project_along(v3d_polygon *polygon, v3d_vec normal, v3d_vec step)
{
    v3d_point direction;
    int k = round_direction(polygon, normal, step, &direction), i = (k + 1) % 3, j = (k + 2) % 3;
    for (uint32_t corner = 0; corner < polygon->corner_count; corner++) {
        v3d_point d = v3d_point_minus(v3d_polygon_point(polygon, corner), v3d_polygon_point(polygon, 0));
        polygon->flat[corner] = (v3d_flat){d.c[i] * direction.c[k] - d.c[k] * direction.c[i],
                                           d.c[j] * direction.c[k] - d.c[k] * direction.c[j]};
    }
    v3d_vec n = v3d_vec_unit(v3d_vec_scaled(v3d_vec_of(&direction), step));
    double aspect = step.c[j] / step.c[i];
    polygon->metric[0] = 1 - n.c[i] * n.c[i];
    polygon->metric[1] = -2 * n.c[i] * n.c[j] * aspect;
    polygon->metric[2] = (1 - n.c[j] * n.c[j]) * aspect * aspect;
}

void v3d_polygon_project(v3d_arena *arena, v3d_polygon *polygon, const v3d_plane_fit *fit, v3d_vec step)
{
    polygon->flat = V3D_NEW(arena, v3d_flat, polygon->corner_count);
    if (!fit->exact) {
        project_along(polygon, fit->direction, step);
        return;
    }
    /* All triangulations of a flat face cover the same points, so any metric will do. */
    int axis = v3d_normal_axis(&fit->normal);
    for (uint32_t corner = 0; corner < polygon->corner_count; corner++)
        polygon->flat[corner] = v3d_flatten(v3d_polygon_point(polygon, corner), axis);
    polygon->metric[0] = polygon->metric[2] = 1;
    polygon->metric[1] = 0;
}
