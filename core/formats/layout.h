/*
 * The field v3d_layout: what a geometry of Simple Features cannot say of itself, and a second check needs. It is the
 * number of rings, and then words, as in "12 whole=9f3c part=1 shells=6+6".
 */
#ifndef V3D_FORMATS_LAYOUT_H
#define V3D_FORMATS_LAYOUT_H

#include "base/text.h"
#include "formats/tags.h"

#define V3D_LAYOUT_FIELD "v3d_layout"

typedef struct v3d_layout {
    bool is_given;
    uint64_t rings; /* by which a layout is known to be that of the geometry beside it */
    double local_x; /* NaN, or its first x if it had no CRS: while that is the same, it was not reprojected */
    double heights; /* 0, or the metres in a unit of z, where only the vertical part of its CRS said so; down is
                       negative */
    v3d_ties ties;
    v3d_treatment treatment;
    v3d_arrangement arrangement; /* without its shells, which are still text: */
    v3d_span shells;
} v3d_layout;

/* One for each row, separated by commas. Empty if there is nothing to say. */
void v3d_layouts_of(v3d_rows rows, bool lacks_geometry, v3d_brief *text);

/* That of the row with this number. */
v3d_layout v3d_layout_read(const char *text, int number);

/* Gives loose faces, checked before as `type`, what the layout says of them. */
void v3d_layout_apply(v3d_arena *arena, const v3d_layout *layout, v3d_primitive type, v3d_shape *shape);

#endif
