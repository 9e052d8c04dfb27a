/* Many small boxes, sorted into the cells of a grid. Any two that meet are together in some cell. */
#ifndef V3D_GEOMETRY_EXACT_CELLS_H
#define V3D_GEOMETRY_EXACT_CELLS_H

#include "geometry/exact/index.h"

/* More boxes than this are best searched cell by cell, so that those in hand fit in the cache. */
enum { V3D_MOST_AT_ONCE = 20000 };

typedef struct v3d_cells {
    uint32_t count;
    uint32_t *starts; /* in `items`, for each cell and one more */
    uint32_t *items;  /* ascending in each cell */
} v3d_cells;

/* Returns false for a number that stands for nothing. */
typedef bool v3d_box_giver(const void *data, uint32_t item, v3d_box *box);

/* For the numbers below `count`, whose boxes lie in `all`. There are no cells if too many boxes would be in several. */
v3d_cells v3d_cells_of(v3d_arena *arena, v3d_box all, uint32_t count, v3d_box_giver *give, const void *data);

/* `count` is at least 1. */
v3d_box v3d_points_enclose(const v3d_point *points, uint32_t count);

#endif
