/*
 * A counting sort of boxes into a uniform grid: one pass counts the boxes of each cell, and a second lists them. The
 * cell of a coordinate never falls as the coordinate grows, however it is rounded, so two boxes that share a point
 * share its cell.
 */
#include "geometry/exact/cells.h"

/* Both are tunings. Smaller cells fit the cache better, but more boxes then lie in several and are searched twice. */
enum { PER_CELL = 2048, MOST_ENTRIES_PER_BOX = 2 };

typedef struct grid {
    v3d_point low;
    double scale; /* cells to a step */
    uint32_t size[3];
} grid;

/* Of cubes, which shrink by a tenth at a time until there are enough of them, or they are one step wide. */
static grid grid_over(const v3d_box *all, uint32_t wanted)
{
    v3d_point size = v3d_point_minus(&all->high, &all->low);
    grid laid = {.low = all->low, .scale = ldexp(1, -v3d_box_bits(all)), .size = {1, 1, 1}};
    while ((uint64_t)laid.size[0] * laid.size[1] * laid.size[2] < wanted && laid.scale < 1) {
        laid.scale *= 1.1;
        for (int i = 0; i < 3; i++)
            laid.size[i] = 1 + (uint32_t)((double)size.c[i] * laid.scale);
    }
    return laid;
}

/* Counts the box in each of its cells, or else lists it there. Returns how many they are. */
static size_t enter(const grid *laid, const v3d_box *box, uint32_t item, v3d_cells *cells)
{
    uint32_t low[3], high[3];
    for (int i = 0; i < 3; i++) {
        low[i] = (uint32_t)((double)(box->low.c[i] - laid->low.c[i]) * laid->scale);
        high[i] = (uint32_t)((double)(box->high.c[i] - laid->low.c[i]) * laid->scale);
        V3D_ASSERT(low[i] <= high[i] && high[i] < laid->size[i]);
    }
    for (uint32_t z = low[2]; z <= high[2]; z++) {
        for (uint32_t y = low[1]; y <= high[1]; y++) {
            for (uint32_t x = low[0]; x <= high[0]; x++) {
                uint32_t *start = &cells->starts[(z * laid->size[1] + y) * laid->size[0] + x];
                if (cells->items)
                    cells->items[--*start] = item;
                else
                    ++*start;
            }
        }
    }
    return (size_t)(high[0] - low[0] + 1) * (high[1] - low[1] + 1) * (high[2] - low[2] + 1);
}

v3d_cells v3d_cells_of(v3d_arena *arena, v3d_box all, uint32_t count, v3d_box_giver *give, const void *data)
{
    grid laid = grid_over(&all, count / PER_CELL);
    v3d_cells cells = {.count = laid.size[0] * laid.size[1] * laid.size[2]};
    cells.starts = V3D_ZEROED(arena, uint32_t, (size_t)cells.count + 1);
    size_t entries = 0;
    v3d_box box;
    for (uint32_t item = 0; item < count; item++) {
        if (give(data, item, &box))
            entries += enter(&laid, &box, item, &cells);
        if (entries > MOST_ENTRIES_PER_BOX * (size_t)count)
            return (v3d_cells){0};
    }
    /* The counts become the ends of the cells. Filling each from its end, last item first, leaves them as starts. */
    for (uint32_t cell = 0; cell < cells.count; cell++)
        cells.starts[cell + 1] += cells.starts[cell];
    cells.items = V3D_NEW(arena, uint32_t, entries);
    for (uint32_t item = count; item-- > 0;)
        if (give(data, item, &box))
            enter(&laid, &box, item, &cells);
    V3D_ASSERT(cells.starts[0] == 0 && cells.starts[cells.count] == entries);
    return cells;
}

v3d_box v3d_points_enclose(const v3d_point *points, uint32_t count)
{
    v3d_box all = v3d_box_at(points);
    for (uint32_t i = 1; i < count; i++)
        v3d_box_add(&all, &points[i]);
    return all;
}
