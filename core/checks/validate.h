/* The way into the checks. Both calls run under v3d_arena_try on the context's scratch arena and on `results`. */
#ifndef V3D_CHECKS_VALIDATE_H
#define V3D_CHECKS_VALIDATE_H

#include "model/context.h"
#include "model/feature.h"

/* What the checks need of a row. */
typedef struct v3d_row_view {
    const v3d_shape *shape;
    v3d_units units;
    v3d_verdict *verdict;
    const char *name; /* of its object */
    int number;       /* among that object's geometries */
    bool was_surface; /* so it may well be the skin of its object's solid */
    bool has_passed;  /* before, so that only its meshes are wanted */
} v3d_row_view;

/* Checks each shape. Several shapes are the parts of one whole: they share a lattice, and must not overlap. */
void v3d_validate_together(v3d_context *context, v3d_arena *results, const v3d_row_view *views, size_t count);

v3d_row_view v3d_row_view_of(v3d_row *row);

/* Whether two rows of a feature are checked together, as parts that must not overlap. */
bool v3d_rows_are_parts(const v3d_context *context, const v3d_feature *feature, const v3d_row *a, const v3d_row *b);

/* Fills in the verdict of each row. */
void v3d_validate_feature(v3d_context *context, v3d_arena *results, v3d_feature *feature);

#endif
