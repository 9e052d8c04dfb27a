/* From lattice points to floating point, for measures and locations. */
#ifndef V3D_GEOMETRY_EXACT_METRIC_H
#define V3D_GEOMETRY_EXACT_METRIC_H

#include "geometry/exact/exact.h"
#include "model/vec.h"

static inline v3d_vec v3d_vec_of(const v3d_point *p)
{
    return v3d_vec_make((double)p->c[0], (double)p->c[1], (double)p->c[2]);
}

static inline v3d_vec v3d_triangle_centre(const v3d_point *a, const v3d_point *b, const v3d_point *c)
{
    return v3d_vec_times(v3d_vec_plus(v3d_vec_plus(v3d_vec_of(a), v3d_vec_of(b)), v3d_vec_of(c)), 1.0 / 3);
}

/* In metres, on a lattice whose steps are `step` metres long. */
static inline v3d_vec v3d_metric_offset(const v3d_point *from, const v3d_point *to, v3d_vec step)
{
    v3d_point offset = v3d_point_minus(to, from);
    return v3d_vec_scaled(v3d_vec_of(&offset), step);
}

/* In square metres. */
static inline v3d_vec v3d_metric_normal(const v3d_normal *normal, v3d_vec step)
{
    return v3d_vec_make(v3d_to_double(normal->c[0]) * step.c[1] * step.c[2],
                        v3d_to_double(normal->c[1]) * step.c[2] * step.c[0],
                        v3d_to_double(normal->c[2]) * step.c[0] * step.c[1]);
}

#endif
