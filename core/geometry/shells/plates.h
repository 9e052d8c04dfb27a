/* A mesh as flat plates: whole plain faces, and the single triangles of the others. */
#ifndef V3D_GEOMETRY_SHELLS_PLATES_H
#define V3D_GEOMETRY_SHELLS_PLATES_H

#include "geometry/shells/crowds.h"
#include "geometry/shells/mesh.h"

v3d_plate v3d_triangle_plate(const v3d_mesh *mesh, uint32_t face, uint32_t triangle);

static inline v3d_box v3d_plate_box(const v3d_point *points, const v3d_plate *at)
{
    v3d_box box = v3d_box_at(&points[at->points[0]]);
    for (uint32_t i = 1; i < at->count; i++)
        v3d_box_add(&box, &points[at->points[i]]);
    return box;
}

/*
 * Where no plate's box has a side of more bits, heights fit in 64. A component of a normal is twice an area, so it is
 * below 2^39. Corners of plates whose boxes meet differ by less than 2^20. Three such products stay below 2^61.
 */
enum { V3D_SMALL_PLATE_BITS = 19 };

typedef struct v3d_plate_test {
    v3d_context *context;
    v3d_mesh *mesh;
    bool is_small; /* all plates are within V3D_SMALL_PLATE_BITS */
} v3d_plate_test;

/* Whether plates of two faces meet other than in edges and points that they share. If so, *at is where. */
bool v3d_plates_clash(const v3d_plate_test *job, const v3d_plate *a, const v3d_box *box_a, const v3d_plate *b,
                      const v3d_box *box_b, v3d_vec *at);

#endif
