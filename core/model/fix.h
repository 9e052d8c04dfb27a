/* What repair needs to know of a source, and what it has done to one geometry. */
#ifndef V3D_MODEL_FIX_H
#define V3D_MODEL_FIX_H

#include "model/verdict.h"

#define V3D_LAST_REPAIRED V3D_SURFACE_WRONG_DIRECTION /* of the codes */

/* The coordinates that a file can hold: whole multiples of a scale, from an offset. */
typedef struct v3d_grid {
    double scale[3], translate[3];
} v3d_grid;

/* Turns whole numbers into coordinates, on one axis. */
void v3d_grid_apply(const v3d_grid *grid, int axis, v3d_vec *vertices, size_t count);

/* What a geometry must be like, to be written back where it came from. */
enum {
    V3D_NO_HOLES = 1,
    V3D_ONLY_TRIANGLES = 2,
    V3D_NO_CAVITIES = 4,
    V3D_KEEPS_TYPE = 8,   /* a Solid stays one solid, and a composite a composite */
    V3D_IS_INSTANCE = 16, /* of a template, or of what another object has too, and so not changed */
    V3D_IN_FLOATS = 32,   /* of single precision */
};

typedef struct v3d_form {
    unsigned limits;
    const v3d_grid *grid; /* NULL if any number will do */
    const bool *pinned;   /* NULL, or for each face, whether another solid has it too */
    const void *origin;   /* the source's own, for its writer */
} v3d_form;

typedef enum v3d_descent {
    V3D_AS_IT_WAS,
    V3D_CHANGED,
    V3D_WALL_PATCH,
    V3D_ROOF_PATCH,
    V3D_GROUND_PATCH,
    V3D_CEILING_PATCH, /* it faces down, above the ground */
} v3d_descent;

/* Where a face comes from. A patch names a face beside it. */
typedef struct v3d_lineage {
    uint32_t row; /* counted from the row in hand; 0 unless the solid is made of several */
    uint32_t face;
    v3d_descent descent;
} v3d_lineage;

static inline bool v3d_is_patch(const v3d_lineage *lineage)
{
    return lineage->descent > V3D_CHANGED;
}

typedef struct v3d_fix {
    const char *refusal;        /* NULL, or why the geometry is left as it was */
    v3d_code_set codes;         /* that are repaired; none if surfaces were only made a solid */
    double moved, added, cut;   /* in metres, and square metres */
    const v3d_shape *before;    /* the row's own shape, as it was read */
    const v3d_lineage *lineage; /* for each face of its own shape now; NULL if that has not changed */
    const v3d_shape *checked;   /* what `verdict` is of: `before`, or its pool */
    v3d_verdict verdict;        /* before */
    const v3d_lineage *sources; /* for each face of that pool, if it has become a solid */
    bool is_absorbed;           /* its faces are now in the solid of an earlier row */
} v3d_fix;

/* The same place with its axes in the order of the file. */
static inline v3d_vec v3d_as_written(v3d_vec place, bool was_swapped)
{
    return was_swapped ? v3d_vec_make(place.c[1], place.c[0], place.c[2]) : place;
}

/* "WallSurface", for a patch. */
const char *v3d_patch_surface(v3d_descent descent);

/* A place on a face as a mixture of three of its corners, which is how textures are carried over. */
typedef struct v3d_blend {
    uint32_t corners[3]; /* counted from the first of the face */
    double weights[3];   /* the first is exactly 1 at a corner */
} v3d_blend;

/* On the face that the lineage names. All of a patch is one place there. `unit` has the metres along each axis. */
v3d_blend v3d_face_blend(const v3d_shape *shape, const v3d_lineage *lineage, v3d_vec place, v3d_vec unit);

#endif
