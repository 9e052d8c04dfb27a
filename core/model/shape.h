/* The model of all five primitives, as a source gave it: nothing is snapped, merged or checked. */
#ifndef V3D_MODEL_SHAPE_H
#define V3D_MODEL_SHAPE_H

#include "base/arena.h"
#include "model/surface.h"
#include "model/vec.h"

/* Keeps every derived count, such as three half-edges a triangle, well within 32 bits. */
#define V3D_MOST_CORNERS 100000000U

typedef V3D_LIST(v3d_vec) v3d_vecs;

/* Which way the source turns an outer ring, seen from outside. */
typedef enum v3d_winding {
    V3D_COUNTERCLOCKWISE,
    V3D_CLOCKWISE,
    V3D_EITHER_WINDING, /* the same throughout a geometry */
    V3D_UNDIRECTED,     /* any ring may run either way */
} v3d_winding;

/* Each list of ends divides the level below it: ring i has the corners from ring_ends[i - 1] to ring_ends[i]. */
typedef struct v3d_shape {
    v3d_primitive primitive;
    v3d_winding winding;
    bool loose;        /* shells and solids are not known; a "shell" is then a member of the source's collection */
    bool connected;    /* loose faces whose type, such as TIN, promises one surface */
    bool collection;   /* loose faces from a collection, whose members may each be a solid */
    bool closed_rings; /* rings repeat their first point */
    bool is_sorted;    /* loose faces whose shells and solids an earlier check has listed */
    bool must_close;   /* loose faces that are meant as solids, whatever they look like */
    const v3d_vec *vertices; /* may be shared with other shapes */
    v3d_indices corners;
    v3d_indices ring_ends, face_ends, shell_ends, solid_ends; /* a surface is one solid of one shell */
    const uint32_t *order;              /* where shells do not follow the order of the faces: the face in each slot */
    const char *const *face_names;      /* NULL, or for each face its id or NULL */
    const v3d_surface *const *surfaces; /* likewise; only read for the rules that need them */
} v3d_shape;

typedef struct v3d_range {
    uint32_t first, end;
} v3d_range;

static inline v3d_range v3d_range_at(const v3d_indices *ends, size_t index)
{
    v3d_range range = {index ? ends->items[index - 1] : 0, ends->items[index]};
    return range;
}

static inline uint32_t v3d_range_size(v3d_range range)
{
    return range.end - range.first;
}

/* The items two levels down that a range covers. */
static inline v3d_range v3d_range_below(const v3d_indices *ends, v3d_range range)
{
    v3d_range below = {range.first ? ends->items[range.first - 1] : 0, range.end ? ends->items[range.end - 1] : 0};
    return below;
}

static inline uint32_t v3d_shape_face(const v3d_shape *shape, uint32_t slot)
{
    return shape->order ? shape->order[slot] : slot;
}

static inline v3d_range v3d_shape_face_corners(const v3d_shape *shape, uint32_t face)
{
    return v3d_range_below(&shape->ring_ends, v3d_range_at(&shape->face_ends, face));
}

static inline v3d_vec v3d_shape_corner(const v3d_shape *shape, uint32_t corner)
{
    return shape->vertices[shape->corners.items[corner]];
}

static inline bool v3d_primitive_is_solid(v3d_primitive primitive)
{
    return primitive >= V3D_SOLID;
}

/* A reader pushes corners, and ends each ring, face, shell and solid after its last member. */
static inline void v3d_shape_end_ring(v3d_arena *arena, v3d_shape *shape)
{
    V3D_PUSH(arena, shape->ring_ends) = (uint32_t)shape->corners.count;
}

static inline void v3d_shape_end_face(v3d_arena *arena, v3d_shape *shape)
{
    V3D_PUSH(arena, shape->face_ends) = (uint32_t)shape->ring_ends.count;
}

static inline void v3d_shape_end_shell(v3d_arena *arena, v3d_shape *shape)
{
    V3D_PUSH(arena, shape->shell_ends) = (uint32_t)shape->face_ends.count;
}

static inline void v3d_shape_end_solid(v3d_arena *arena, v3d_shape *shape)
{
    V3D_PUSH(arena, shape->solid_ends) = (uint32_t)shape->shell_ends.count;
}

/* 0 ends a ring, 1 a face, 2 a shell and 3 a solid. Above that there is nothing to end. */
static inline void v3d_shape_end_level(v3d_arena *arena, v3d_shape *shape, int level)
{
    if (level == 0)
        v3d_shape_end_ring(arena, shape);
    else if (level == 1)
        v3d_shape_end_face(arena, shape);
    else if (level == 2)
        v3d_shape_end_shell(arena, shape);
    else if (level == 3)
        v3d_shape_end_solid(arena, shape);
}

/* How long a source's units are. */
typedef struct v3d_units {
    double horizontal;                            /* metres, or radians where x and y are longitude and latitude */
    double vertical;                              /* metres */
    double semi_major_axis, eccentricity_squared; /* of the ellipsoid; 0 unless x and y are angles */
    bool is_north_first;                          /* x is the latitude */
    bool is_mirrored;                             /* the axes are left-handed */
} v3d_units;

static inline v3d_units v3d_units_metres(void)
{
    v3d_units units = {1, 1, 0, 0, false, false};
    return units;
}

typedef struct v3d_bounds {
    v3d_vec low, high;
} v3d_bounds;

v3d_bounds v3d_bounds_empty(void);

/* Adds the shape's corners. Returns false, with the bounds unchanged, if one of them is not finite. */
bool v3d_bounds_add_shape(v3d_bounds *bounds, const v3d_shape *shape);

/* Reverses the points from `first` on. */
void v3d_vecs_reverse(v3d_vecs *points, size_t first);

/* One draft can serve for many shapes. Taking copies its lists, without their spare room, and clears it. */
v3d_shape *v3d_shape_take(v3d_arena *arena, v3d_shape *draft);
void v3d_shape_clear(v3d_shape *draft);

/* Whether all corners are at one height. */
bool v3d_shape_is_level(const v3d_shape *shape);

/* A copy in which the marked faces, or all if `turned` is NULL, run the other way. */
v3d_shape *v3d_shape_turned(v3d_arena *arena, const v3d_shape *shape, const bool *turned);

/* A copy with its own vertices, one for each corner: see v3d_vec_transformed. */
v3d_shape *v3d_shape_transformed(v3d_arena *arena, const v3d_shape *shape, const double *matrix);
v3d_shape *v3d_shape_copy(v3d_arena *arena, const v3d_shape *shape);

#endif
