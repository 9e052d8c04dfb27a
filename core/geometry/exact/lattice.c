/*
 * Chooses the step of a lattice. The finest step follows from the range of doubles and of the predicates. Starting at a
 * millimetre, the step is then divided by ten until every corner lies on the lattice to within half of that finest
 * step. So data with three decimals are judged with three, and their numbers stay small.
 */
#include "geometry/exact/lattice.h"

#include "base/text.h"

#include <float.h>

enum {
    MILLIMETRES = 3, /* decimals */
    NANOMETRES = 9,
    FINEST = 200,       /* keeps the scale of a shape without any size finite */
    SPARED_DECIMALS = 5 /* of the 12 that fit. A shape of under a millimetre thus keeps 7 digits of its own size */
};

/* The largest power of ten below 2^V3D_LATTICE_BITS, which is about 1.1e12. */
#define MOST_STEPS 1e12

/* The most decimals that keep `size`, which is positive, at or below `most`. */
static int decimals_within(double size, double most)
{
    double decimals = floor(log10(most) - log10(size));
    return (int)V3D_MAX(V3D_MIN(decimals, FINEST), -DBL_MAX_10_EXP);
}

/*
 * A step must be several times the rounding error of a double, and the extent must stay under 2^40 steps. Steps below
 * a nanometre would only record the noise of earlier arithmetic, unless the shape is itself that small.
 */
static int finest_decimals(const v3d_bounds *bounds, const int bias[3])
{
    double extent = DBL_MIN, magnitude = DBL_MIN;
    for (int i = 0; i < 3; i++) {
        double factor = v3d_power_of_ten(bias[i]);
        extent = fmax(extent, (bounds->high.c[i] - bounds->low.c[i]) * factor);
        magnitude = fmax(magnitude, fmax(fabs(bounds->low.c[i]), fabs(bounds->high.c[i])) * factor);
    }
    int resolved = decimals_within(magnitude, 1 / (4 * DBL_EPSILON));
    int fitting = decimals_within(extent, MOST_STEPS);
    int useful = V3D_MAX(fitting - SPARED_DECIMALS, NANOMETRES);
    return V3D_MIN(V3D_MIN(resolved, fitting), useful);
}

static void set_decimals(v3d_lattice *lattice, int decimals, const int bias[3])
{
    for (int i = 0; i < 3; i++)
        lattice->scale.c[i] = v3d_power_of_ten(decimals + bias[i]);
}

bool v3d_lattice_holds(const v3d_lattice *lattice, const v3d_shape *shape, double slack)
{
    for (uint32_t corner = 0; corner < shape->corners.count; corner++) {
        v3d_vec source = v3d_shape_corner(shape, corner);
        v3d_point nearest = v3d_lattice_point(lattice, source);
        v3d_vec steps = v3d_vec_scaled(v3d_vec_minus(source, lattice->origin), lattice->scale);
        v3d_vec off = v3d_vec_minus(steps, v3d_vec_of(&nearest));
        if (fabs(off.c[0]) > slack || fabs(off.c[1]) > slack || fabs(off.c[2]) > slack)
            return false;
    }
    return true;
}

/* Bounds whose size overflows a double fit no lattice at all. */
static bool keeps_predicates_exact(const v3d_lattice *lattice, const v3d_bounds *bounds)
{
    v3d_vec steps = v3d_vec_scaled(v3d_vec_minus(bounds->high, bounds->low), lattice->scale);
    double longest = fmax(steps.c[0], fmax(steps.c[1], steps.c[2]));
    return longest < ldexp(1, V3D_LATTICE_BITS) || isinf(longest);
}

v3d_lattice v3d_lattice_fit(const v3d_units *units, const v3d_bounds *bounds, const v3d_shape *const *shapes,
                            size_t count)
{
    v3d_bounds at_zero = {{{0}}, {{0}}};
    if (bounds->low.c[0] > bounds->high.c[0])
        bounds = &at_zero;
    v3d_vec unit = v3d_units_at(units, v3d_vec_between(bounds->low, bounds->high, 0.5));
    int bias[3]; /* extra decimals for long units such as degrees, so that steps are about as long on every axis */
    for (int i = 0; i < 3; i++)
        bias[i] = unit.c[i] == 1 ? 0 : (int)lround(log10(unit.c[i]));

    v3d_lattice lattice = {.origin = bounds->low};
    int finest = finest_decimals(bounds, bias);
    int decimals = V3D_MIN(finest, MILLIMETRES);
    set_decimals(&lattice, decimals, bias);
    for (size_t i = 0; i < count; i++) {
        while (decimals < finest) {
            double half_finest_step = 0.5 / v3d_power_of_ten(finest - decimals);
            if (v3d_lattice_holds(&lattice, shapes[i], half_finest_step))
                break;
            set_decimals(&lattice, ++decimals, bias);
        }
    }
    lattice.step = v3d_vec_unscaled(unit, lattice.scale);
    V3D_ASSERT(keeps_predicates_exact(&lattice, bounds));
    return lattice;
}
