/* Floating-point vectors, for measures and locations. Verdicts on topology never rest on them. */
#ifndef V3D_MODEL_VEC_H
#define V3D_MODEL_VEC_H

#include <math.h>

#define V3D_PI 3.14159265358979323846

typedef struct v3d_vec {
    double c[3];
} v3d_vec;

static inline v3d_vec v3d_vec_make(double x, double y, double z)
{
    v3d_vec vec = {{x, y, z}};
    return vec;
}

static inline v3d_vec v3d_vec_plus(v3d_vec a, v3d_vec b)
{
    return v3d_vec_make(a.c[0] + b.c[0], a.c[1] + b.c[1], a.c[2] + b.c[2]);
}

static inline v3d_vec v3d_vec_minus(v3d_vec a, v3d_vec b)
{
    return v3d_vec_make(a.c[0] - b.c[0], a.c[1] - b.c[1], a.c[2] - b.c[2]);
}

static inline v3d_vec v3d_vec_times(v3d_vec a, double factor)
{
    return v3d_vec_make(a.c[0] * factor, a.c[1] * factor, a.c[2] * factor);
}

/* Axis by axis. */
static inline v3d_vec v3d_vec_scaled(v3d_vec a, v3d_vec factors)
{
    return v3d_vec_make(a.c[0] * factors.c[0], a.c[1] * factors.c[1], a.c[2] * factors.c[2]);
}

static inline v3d_vec v3d_vec_unscaled(v3d_vec a, v3d_vec factors)
{
    return v3d_vec_make(a.c[0] / factors.c[0], a.c[1] / factors.c[1], a.c[2] / factors.c[2]);
}

static inline double v3d_vec_dot(v3d_vec a, v3d_vec b)
{
    return a.c[0] * b.c[0] + a.c[1] * b.c[1] + a.c[2] * b.c[2];
}

static inline v3d_vec v3d_vec_cross(v3d_vec a, v3d_vec b)
{
    return v3d_vec_make(a.c[1] * b.c[2] - a.c[2] * b.c[1], a.c[2] * b.c[0] - a.c[0] * b.c[2],
                        a.c[0] * b.c[1] - a.c[1] * b.c[0]);
}

static inline double v3d_vec_length(v3d_vec a)
{
    return sqrt(v3d_vec_dot(a, a));
}

static inline v3d_vec v3d_vec_unit(v3d_vec a)
{
    return v3d_vec_times(a, 1 / v3d_vec_length(a));
}

/* a at 0, b at 1. */
static inline v3d_vec v3d_vec_between(v3d_vec a, v3d_vec b, double share)
{
    return v3d_vec_plus(a, v3d_vec_times(v3d_vec_minus(b, a), share));
}

/* The share of the way along the segment at which it comes nearest to the point, and the distance there. */
static inline double v3d_segment_distance(v3d_vec from, v3d_vec to, v3d_vec point, double *share)
{
    v3d_vec along = v3d_vec_minus(to, from);
    *share = fmin(1, fmax(0, v3d_vec_dot(v3d_vec_minus(point, from), along) / v3d_vec_dot(along, along)));
    return v3d_vec_length(v3d_vec_minus(point, v3d_vec_between(from, to, *share)));
}

/* By a 4 x 4 matrix in rows, whose last row is taken to be 0 0 0 1. */
static inline v3d_vec v3d_vec_transformed(const double *matrix, v3d_vec a)
{
    v3d_vec result;
    for (int i = 0; i < 3; i++, matrix += 4)
        result.c[i] = matrix[0] * a.c[0] + matrix[1] * a.c[1] + matrix[2] * a.c[2] + matrix[3];
    return result;
}

/* Whether such a matrix turns right-handed into left-handed. */
static inline bool v3d_matrix_mirrors(const double *m)
{
    return v3d_vec_dot(v3d_vec_make(m[0], m[1], m[2]),
                       v3d_vec_cross(v3d_vec_make(m[4], m[5], m[6]), v3d_vec_make(m[8], m[9], m[10]))) < 0;
}

/*
 * A measure that equals its tolerance as a decimal may come out a few bits above it. Limits are widened by this
 * factor, so that such a tie is always within the tolerance.
 */
#define V3D_TIE (1 + 1e-9)

/* Of three directions of unit length, after Van Oosterom and Strackee. */
static inline double v3d_solid_angle(v3d_vec a, v3d_vec b, v3d_vec c)
{
    return 2 *
           atan2(v3d_vec_dot(a, v3d_vec_cross(b, c)), 1 + v3d_vec_dot(a, b) + v3d_vec_dot(b, c) + v3d_vec_dot(c, a));
}

#endif
