/* The order of faces round an edge, which says what sides of them face the same space. */
#include "topology/complex.h"

#include <stdlib.h>

static double angle_of(const v3d_complex *all, const v3d_wing *wing)
{
    uint32_t forward = wing->use & ~1U;
    v3d_vec along = v3d_vec_unit(v3d_vec_minus(v3d_use_start(all, forward + 1), v3d_use_start(all, forward)));
    v3d_vec u = v3d_vec_cross(along, fabs(along.c[2]) < 0.7 ? v3d_vec_make(0, 0, 1) : v3d_vec_make(1, 0, 0));
    v3d_vec inward = v3d_vec_times(v3d_vec_cross(all->slabs[wing->face].normal, along), wing->use & 1 ? -1 : 1);
    return atan2(v3d_vec_dot(inward, v3d_vec_cross(along, u)), v3d_vec_dot(inward, u));
}

static int compare_wings(const void *left, const void *right)
{
    const v3d_wing *a = left, *b = right;
    if (a->use / 2 != b->use / 2)
        return a->use < b->use ? -1 : 1;
    if (a->group != b->group)
        return a->group < b->group ? -1 : 1;
    return a->angle != b->angle ? (a->angle > b->angle) * 2 - 1 : (a->piece > b->piece) - (a->piece < b->piece);
}

/* Turning about the edge, a face that uses it forwards is met at its back and left at its front. */
void v3d_wings_each_wedge(const v3d_complex *all, v3d_wings *wings, void (*visit)(void *data, const v3d_wedge *wedge),
                          void *data)
{
    if (wings->count == 0)
        return;
    v3d_wing *end = wings->items + wings->count;
    for (v3d_wing *wing = wings->items; wing < end; wing++)
        wing->angle = angle_of(all, wing);
    qsort(wings->items, wings->count, sizeof *wings->items, compare_wings);
    for (const v3d_wing *first = wings->items, *wing = first; wing < end; wing++) {
        bool is_last = wing + 1 == end || wing[1].use / 2 != wing->use / 2 || wing[1].group != wing->group;
        const v3d_wing *next = is_last ? first : wing + 1;
        visit(data, &(v3d_wedge){{wing, next}, {!(wing->use & 1), next->use & 1}});
        first = is_last ? wing + 1 : first;
    }
}

double v3d_use_volume(const v3d_complex *all, uint32_t face, uint32_t use, v3d_vec apex)
{
    v3d_vec centre = all->slabs[face].centre;
    return v3d_vec_dot(v3d_vec_minus(centre, apex), v3d_vec_cross(v3d_vec_minus(v3d_use_start(all, use), centre),
                                                                  v3d_vec_minus(v3d_use_start(all, use ^ 1), centre)));
}
