#include "crs/units.h"

v3d_vec v3d_units_at(const v3d_units *units, v3d_vec point)
{
    if (units->semi_major_axis == 0)
        return v3d_vec_make(units->horizontal, units->horizontal, units->vertical);
    double latitude = point.c[!units->is_north_first] * units->horizontal;
    double flattened = 1 - units->eccentricity_squared * sin(latitude) * sin(latitude);
    double across = units->semi_major_axis / sqrt(flattened) * units->horizontal;
    double east = across * fmax(fabs(cos(latitude)), 1e-4),
           north = across * (1 - units->eccentricity_squared) / flattened;
    return v3d_vec_make(units->is_north_first ? north : east, units->is_north_first ? east : north, units->vertical);
}

bool v3d_shape_looks_like_degrees(const v3d_shape *shape)
{
    v3d_vec first = v3d_shape_corner(shape, 0);
    double far = fmax(fabs(first.c[0]), fabs(first.c[1])), near = fmin(fabs(first.c[0]), fabs(first.c[1]));
    v3d_bounds bounds = v3d_bounds_empty();
    if (far > 180 || far < 1 || near > 90 || !v3d_bounds_add_shape(&bounds, shape))
        return false;
    v3d_vec size = v3d_vec_minus(bounds.high, bounds.low);
    double width = fmax(size.c[0], size.c[1]);
    return width > 0 && width < 0.1 && (size.c[2] > 500 * width || width < 0.002);
}

double v3d_units_seam(const v3d_units *units, const v3d_bounds *bounds)
{
    if (units->semi_major_axis == 0)
        return 0;
    double half = round(V3D_PI / units->horizontal * 1e6) / 1e6, near = half * 179 / 180;
    int axis = units->is_north_first;
    return bounds->low.c[axis] < -near && bounds->high.c[axis] > near ? half : 0;
}

v3d_shape *v3d_shape_unwrapped(v3d_arena *arena, const v3d_shape *shape, const v3d_units *units, double seam)
{
    v3d_shape *copy = v3d_shape_copy(arena, shape);
    for (size_t i = 0; i < copy->corners.count; i++) {
        double *longitude = (double *)&copy->vertices[i].c[units->is_north_first];
        *longitude += *longitude < 0 ? 2 * seam : 0;
    }
    return copy;
}
