/*
 * Many programs write six significant digits, or 32-bit floats, which is fine near the origin and leaves steps of
 * decimetres in a national grid. A model that was drawn in round numbers looks as coarse, and was never rounded. What
 * tells them apart is that a rounded file uses up its digits where it can: its smaller ordinates have fractions that
 * end in any digit, or in any bit.
 */
#include "report/precision.h"

#include "crs/units.h"

/* Programs that count digits write six or seven. Fewer or more come from a fixed number of decimals. */
enum { FEWEST_DIGITS = 6, MOST_DIGITS = 7 };
enum { MOST_CORNERS = 20000, ENOUGH_LAST_DIGITS = 3 };

/* Returns whether it has an error that rounding can cause. */
static bool add_errors(v3d_precision *precision, const v3d_verdict *verdict)
{
    bool has_any = false;
    for (size_t i = 0; i < verdict->errors.count; i++) {
        const v3d_error *error = &verdict->errors.items[i].base;
        bool is_warp = error->code == V3D_NON_PLANAR_POLYGON_DISTANCE_PLANE;
        if (!is_warp && error->code != V3D_CONSECUTIVE_POINTS_SAME && error->code != V3D_RING_SELF_INTERSECTION &&
            error->code != V3D_NON_PLANAR_POLYGON_NORMALS_DEVIATION && error->code != V3D_SHELL_SELF_INTERSECTION)
            continue;
        double warp = is_warp ? error->value : 0;
        precision->least_warp = has_any || precision->corners > 0 ? fmin(precision->least_warp, warp) : warp;
        has_any = true;
    }
    return has_any;
}

static int whole_digits_of(double magnitude)
{
    return (int)floor(log10(magnitude)) + 1;
}

/* Ordinates below 1 are left out: what should be 0 is often noise of any length. */
static void add_digits(v3d_precision *precision, double magnitude)
{
    int whole = whole_digits_of(magnitude), digits = MOST_DIGITS;
    double scaled = magnitude * v3d_power_of_ten(MOST_DIGITS - whole);
    if (fabs(remainder(scaled, 1)) > 1e-6) {
        precision->digits = MOST_DIGITS + 1;
        return;
    }
    int64_t significand = llround(scaled);
    for (; significand % 10 == 0; digits--)
        significand /= 10;
    if (digits > precision->digits) {
        precision->digits = digits;
        precision->last_digits = 0;
    }
    if (digits == precision->digits && digits > whole)
        precision->last_digits |= 1U << significand % 10;
}

/* A float in a text file mostly has six decimals. Halves and quarters are drawn as well. */
static void add_bits(v3d_precision *precision, double magnitude)
{
    precision->has_doubles |= fabs(magnitude - (float)magnitude) > 1e-6;
    precision->has_binary_fractions |= magnitude > 1000 && remainder(magnitude, 0.25) != 0;
}

void v3d_precision_add(v3d_precision *precision, const v3d_source *source, const v3d_row *row)
{
    if (precision->corners >= MOST_CORNERS || !add_errors(precision, &row->verdict))
        return;
    v3d_vec units = v3d_units_at(&row->units, v3d_shape_corner(row->shape, 0));
    precision->unit = fmax(units.c[0], units.c[1]);
    precision->is_stated_as_floats = source->is_in_floats;
    for (uint32_t i = 0; i < row->shape->corners.count && precision->corners < MOST_CORNERS;
         i++, precision->corners++) {
        for (int axis = 0; axis < 3; axis++) {
            double magnitude = fabs(v3d_shape_corner(row->shape, i).c[axis]);
            if (magnitude < 1)
                continue;
            if (axis < 2)
                precision->largest = fmax(precision->largest, magnitude);
            add_digits(precision, magnitude);
            add_bits(precision, magnitude);
        }
    }
}

static bool explains(const v3d_precision *precision, const v3d_options *options, double step)
{
    return step > 2 * fmax(options->checks.snap_tol, 0.001) && step > precision->least_warp;
}

bool v3d_precision_tell(const v3d_precision *precision, const v3d_options *options, v3d_arena *arena,
                        v3d_notices *notices)
{
    enum { BITS_AFTER_THE_FIRST = 23 };
    if (precision->largest == 0)
        return false;
    double float_step = precision->unit * ldexp(1, ilogb(precision->largest) - BITS_AFTER_THE_FIRST);
    double digit_step = precision->unit * v3d_power_of_ten(whole_digits_of(precision->largest) - precision->digits);
    bool are_floats = precision->is_stated_as_floats || (!precision->has_doubles && precision->has_binary_fractions);
    bool are_cut = precision->digits >= FEWEST_DIGITS && precision->digits <= MOST_DIGITS &&
                   __builtin_popcount(precision->last_digits) >= ENOUGH_LAST_DIGITS;
    if (are_floats && explains(precision, options, float_step))
        v3d_notify(arena, notices, V3D_WARNING, 0,
                   "the coordinates are 32-bit floats, which this far from the origin are rounded to %s m; that can "
                   "merge points and warp faces, so export them near the origin, or in double precision",
                   v3d_rough(float_step).text);
    else if (are_cut && explains(precision, options, digit_step))
        v3d_notify(arena, notices, V3D_WARNING, 0,
                   "the coordinates have only %d significant digits, and so are rounded to %s m; that can merge points "
                   "and warp faces, so export them with more digits, or near the origin",
                   precision->digits, v3d_rough(digit_step).text);
    else
        return false;
    return true;
}
