/* Whether the numbers of a file are too short for its coordinates: of few digits, or 32-bit floats. */
#ifndef V3D_REPORT_PRECISION_H
#define V3D_REPORT_PRECISION_H

#include "model/source.h"

/* All zeros is the start. Only rows with errors that rounding can cause are looked into. */
typedef struct v3d_precision {
    uint64_t corners;
    double largest, unit; /* of their ordinates, in the source's unit; and that unit in metres */
    double least_warp;    /* the smallest distance of a vertex from its plane that is an error; 0 for another error */
    int digits;           /* the most significant digits of any ordinate */
    unsigned last_digits; /* a bit for each that ends a fraction with so many */
    bool is_stated_as_floats, has_doubles, has_binary_fractions;
} v3d_precision;

void v3d_precision_add(v3d_precision *precision, const v3d_source *source, const v3d_row *row);

/* Appends a warning if it explains the errors, and returns whether it does. */
bool v3d_precision_tell(const v3d_precision *precision, const v3d_options *options, v3d_arena *arena,
                        v3d_notices *notices);

#endif
