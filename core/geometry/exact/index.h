/* The spatial index: a hierarchy of boxes over lattice coordinates. */
#ifndef V3D_GEOMETRY_EXACT_INDEX_H
#define V3D_GEOMETRY_EXACT_INDEX_H

#include "geometry/exact/exact.h"
#include "model/context.h"

/* Closed: boxes that only touch do meet. */
typedef struct v3d_box {
    v3d_point low, high;
} v3d_box;

static inline v3d_box v3d_box_at(const v3d_point *p)
{
    v3d_box box = {*p, *p};
    return box;
}

static inline void v3d_box_add_box(v3d_box *box, const v3d_box *other)
{
    for (int i = 0; i < 3; i++) {
        box->low.c[i] = V3D_MIN(other->low.c[i], box->low.c[i]);
        box->high.c[i] = V3D_MAX(box->high.c[i], other->high.c[i]);
    }
}

static inline void v3d_box_add(v3d_box *box, const v3d_point *p)
{
    v3d_box other = v3d_box_at(p);
    v3d_box_add_box(box, &other);
}

/* Six comparisons cost less than the branches that would skip some of them. */
static inline bool v3d_boxes_meet(const v3d_box *a, const v3d_box *b)
{
    int meet = 1;
    for (int i = 0; i < 3; i++)
        meet &= (a->low.c[i] <= b->high.c[i]) & (b->low.c[i] <= a->high.c[i]);
    return meet;
}

static inline bool v3d_box_holds(const v3d_box *outer, const v3d_box *inner)
{
    for (int i = 0; i < 3; i++)
        if (inner->low.c[i] < outer->low.c[i] || inner->high.c[i] > outer->high.c[i])
            return false;
    return true;
}

static inline v3d_box v3d_box_widened(v3d_box box, const v3d_point *margin)
{
    for (int i = 0; i < 3; i++) {
        box.low.c[i] -= margin->c[i];
        box.high.c[i] += margin->c[i];
    }
    return box;
}

/* How many bits its longest side needs. */
static inline int v3d_box_bits(const v3d_box *box)
{
    v3d_point size = v3d_point_minus(&box->high, &box->low);
    return 64 - __builtin_clzll((uint64_t)(size.c[0] | size.c[1] | size.c[2] | 1));
}

/* `count` is at least 1. */
v3d_box v3d_boxes_enclose(const v3d_box *boxes, uint32_t count);

typedef struct v3d_node {
    v3d_box box;
    uint32_t first, count; /* in `items` */
    uint32_t left;         /* the right child follows it; 0 in a leaf */
} v3d_node;

typedef struct v3d_index {
    const v3d_box *boxes; /* the caller's */
    uint32_t *items;      /* box numbers, in the order of the leaves */
    v3d_node *nodes;      /* the root is first */
    uint32_t node_count;
} v3d_index;

/* `count` is at least 1. */
v3d_index v3d_index_build(v3d_context *context, const v3d_box *boxes, uint32_t count);

/* Appends the numbers of the boxes that meet `box`. */
void v3d_index_search(v3d_arena *arena, const v3d_index *index, const v3d_box *box, v3d_indices *found);

typedef struct v3d_pair_visitor {
    void (*visit)(void *data, uint32_t a, uint32_t b);
    void *data;
    const bool *is_done; /* may be NULL; once it is true, the search soon ends */
} v3d_pair_visitor;

/* Visits once, with a < b, each two boxes that meet. The visitor's allocations from the scratch arena stay. */
void v3d_boxes_visit_pairs(v3d_context *context, const v3d_box *boxes, uint32_t count, const v3d_pair_visitor *visitor);

static inline void v3d_boxes_each_pair(v3d_context *context, const v3d_box *boxes, uint32_t count,
                                       void (*visit)(void *data, uint32_t a, uint32_t b), void *data)
{
    v3d_pair_visitor visitor = {.visit = visit, .data = data};
    v3d_boxes_visit_pairs(context, boxes, count, &visitor);
}

#endif
