/*
 * The decimal lattice. Coordinates are shifted to a local origin and counted in steps of a power of ten, so that
 * decimals are judged as the decimals that they are, whatever doubles made of them.
 */
#ifndef V3D_GEOMETRY_EXACT_LATTICE_H
#define V3D_GEOMETRY_EXACT_LATTICE_H

#include "crs/units.h"
#include "geometry/exact/metric.h"

/*
 * Each axis is only scaled. Planes stay planes and walls stay vertical, so the exact predicates work on the source's
 * own decimals, and only measures need `step`.
 */
typedef struct v3d_lattice {
    v3d_vec origin; /* in source coordinates */
    v3d_vec scale;  /* steps in a source unit */
    v3d_vec step;   /* metres in a step */
    v3d_vec seam;   /* on the axis of longitudes that were unwrapped, the one at which they start anew; else 0 */
} v3d_lattice;

/* One lattice for shapes within `bounds`: the coarsest, from millimetres down, on which all their corners lie. */
v3d_lattice v3d_lattice_fit(const v3d_units *units, const v3d_bounds *bounds, const v3d_shape *const *shapes,
                            size_t count);

/* Whether every corner lies within `slack` steps of a lattice point. */
bool v3d_lattice_holds(const v3d_lattice *lattice, const v3d_shape *shape, double slack);

static inline v3d_point v3d_lattice_point(const v3d_lattice *lattice, v3d_vec source)
{
    v3d_point point;
    for (int i = 0; i < 3; i++) {
        double steps = (source.c[i] - lattice->origin.c[i]) * lattice->scale.c[i] + 0.5; /* never negative */
        point.c[i] = (int64_t)steps;
    }
    return point;
}

/* The source coordinates of a position given in steps. */
static inline v3d_vec v3d_lattice_source(const v3d_lattice *lattice, v3d_vec steps)
{
    v3d_vec source = v3d_vec_plus(lattice->origin, v3d_vec_unscaled(steps, lattice->scale));
    for (int i = 0; i < 2; i++)
        if (source.c[i] > lattice->seam.c[i]) /* an unwrapped longitude goes back by a full turn */
            source.c[i] -= 2 * lattice->seam.c[i];
    return source;
}

#endif
