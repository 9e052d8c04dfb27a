/*
 * The boxes of a fan's long triangles all meet, and so tell nothing. In a body that has such, each node of the index
 * also gets slabs that lie as its outermost triangles do: along their planes, and upright on their sides.
 */
#include "geometry/solids/body.h"

enum { PER_TRIANGLE = 4, PER_NODE = 2 * PER_TRIANGLE, SAMPLE = 32, MOST_NEIGHBOURS = 100, MOST_CORNERS = 16 };

/* The least and the greatest height of a node's corners over a plane. */
typedef struct slab {
    v3d_normal normal;
    const v3d_point *on;
    v3d_int128 low, high;
} slab;

struct v3d_node_bounds {
    slab items[PER_NODE];
};

static bool is_crowded(v3d_arena *arena, const v3d_body *body)
{
    v3d_mark mark = v3d_arena_mark(arena);
    v3d_indices near = {0};
    for (size_t i = 0; i < SAMPLE && near.count <= (size_t)SAMPLE * MOST_NEIGHBOURS; i++)
        v3d_index_search(arena, &body->index, &body->boxes.items[i * body->boxes.count / SAMPLE], &near);
    v3d_arena_rewind(arena, mark);
    return near.count > (size_t)SAMPLE * MOST_NEIGHBOURS;
}

/* The two whose boxes lie farthest apart along an axis. */
static void find_outermost(const v3d_body *body, const v3d_node *node, uint32_t outermost[2])
{
    const uint32_t *items = body->index.items + node->first;
    int64_t widest = -1;
    for (int axis = 0; axis < 3; axis++) {
        int64_t least = INT64_MAX, most = INT64_MIN;
        uint32_t first = items[0], last = items[0];
        for (const uint32_t *item = items; item < items + node->count; item++) {
            int64_t place = body->boxes.items[*item].low.c[axis] + body->boxes.items[*item].high.c[axis];
            first = place < least ? *item : first;
            last = place > most ? *item : last;
            least = place < least ? place : least;
            most = place > most ? place : most;
        }
        if (most - least > widest) {
            widest = most - least;
            outermost[0] = first;
            outermost[1] = last;
        }
    }
}

static void fit_slabs(const v3d_body *body, const v3d_node *node, slab *slabs)
{
    uint32_t outermost[2] = {0};
    find_outermost(body, node, outermost);
    for (int i = 0; i < PER_NODE; i++) {
        const v3d_triangle *model = &body->triangles.items[outermost[i / PER_TRIANGLE]];
        int side = i % PER_TRIANGLE;
        v3d_point top = v3d_point_along(&model->normal, model->v[side % 3]);
        slabs[i] = (slab){side == 3 ? model->normal : v3d_normal_of(model->v[side], model->v[(side + 1) % 3], &top),
                          model->v[side % 3]};
    }
    for (uint32_t corner = 0; corner < 3 * node->count; corner++) {
        const v3d_point *point = body->triangles.items[body->index.items[node->first + corner / 3]].v[corner % 3];
        for (slab *at = slabs; at < slabs + PER_NODE; at++) {
            v3d_int128 height = v3d_height(&at->normal, at->on, point);
            at->low = height < at->low ? height : at->low;
            at->high = height > at->high ? height : at->high;
        }
    }
}

void v3d_body_fit_slabs(v3d_context *context, v3d_body *body)
{
    if (body->triangles.count <= (size_t)4 * MOST_NEIGHBOURS || !is_crowded(&context->scratch, body))
        return;
    body->slabs = V3D_NEW(&context->scratch, v3d_node_bounds, body->index.node_count);
    for (uint32_t node = 0; node < body->index.node_count; node++) {
        fit_slabs(body, &body->index.nodes[node], body->slabs[node].items);
        v3d_context_poll(context);
    }
}

typedef struct query {
    v3d_arena *arena;
    const v3d_body *body;
    const v3d_box *box;
    const v3d_triangle *triangle; /* within the box; may be NULL */
    uint32_t own;
    bool has_met;
    v3d_indices *found;
} query;

static bool misses_box(const slab *at, const v3d_box *box, const v3d_box *within)
{
    v3d_point ends[2];
    for (int i = 0; i < 3; i++) {
        int rises = at->normal.c[i] > 0;
        ends[!rises].c[i] = box->low.c[i] > within->low.c[i] ? box->low.c[i] : within->low.c[i];
        ends[rises].c[i] = box->high.c[i] < within->high.c[i] ? box->high.c[i] : within->high.c[i];
    }
    return v3d_height(&at->normal, at->on, &ends[0]) > at->high || v3d_height(&at->normal, at->on, &ends[1]) < at->low;
}

/* Once it is known to touch the body, a slab that only one of its corners reaches has nothing to add. */
static bool lies_beside(const slab *at, const v3d_int128 heights[3], bool has_met)
{
    int above = 0, below = 0, on_top = 0, at_bottom = 0;
    for (int i = 0; i < 3; i++) {
        above += heights[i] > at->high;
        below += heights[i] < at->low;
        on_top |= has_met && heights[i] == at->high;
        at_bottom |= has_met && heights[i] == at->low;
    }
    return above + on_top == 3 || below + at_bottom == 3;
}

/* A convex part of a triangle, as weights of its corners. */
typedef struct part {
    v3d_vec corners[MOST_CORNERS];
    int count;
} part;

/* Keeps where the depths, given at the triangle's corners, are positive; and a margin far wider than rounding. */
static void clip(part *kept, v3d_vec depths)
{
    double margin = 1e-9 * v3d_vec_length(depths);
    if (fmin(depths.c[0], fmin(depths.c[1], depths.c[2])) >= 0 || 2 * kept->count > MOST_CORNERS)
        return;
    part whole = *kept;
    kept->count = 0;
    for (int i = 0; i < whole.count; i++) {
        v3d_vec from = whole.corners[i], to = whole.corners[(i + 1) % whole.count];
        double start = v3d_vec_dot(from, depths) + margin, end = v3d_vec_dot(to, depths) + margin;
        if (start >= 0)
            kept->corners[kept->count++] = from;
        if ((start >= 0) != (end >= 0))
            kept->corners[kept->count++] = v3d_vec_between(from, to, start / (start - end));
    }
}

/* A long triangle may pass through each slab, but at different places. */
static bool misses_triangle(const slab *slabs, const v3d_triangle *triangle, bool has_met)
{
    part kept = {{{{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}}, 3};
    for (const slab *at = slabs; at < slabs + PER_NODE && kept.count > 0; at++) {
        v3d_int128 heights[3];
        v3d_vec over, under;
        for (int i = 0; i < 3; i++) {
            heights[i] = v3d_height(&at->normal, at->on, triangle->v[i]);
            over.c[i] = v3d_to_double(heights[i] - at->low);
            under.c[i] = v3d_to_double(at->high - heights[i]);
        }
        if (lies_beside(at, heights, has_met))
            return true;
        clip(&kept, over);
        clip(&kept, under);
    }
    return kept.count == 0;
}

static void search_node(query *job, uint32_t number)
{
    const v3d_body *body = job->body;
    const v3d_node *node = &body->index.nodes[number];
    if (!v3d_boxes_meet(&node->box, job->box))
        return;
    const slab *slabs = body->slabs[number].items;
    if (job->triangle && misses_triangle(slabs, job->triangle, job->has_met))
        return;
    for (int i = 0; i < PER_NODE && !job->triangle; i++)
        if (misses_box(&slabs[i], job->box, &node->box))
            return;
    for (uint32_t side = 0; side < 2 && node->left; side++)
        search_node(job, node->left + side);
    for (uint32_t i = node->first; i < node->first + node->count && !node->left; i++) {
        uint32_t item = body->index.items[i];
        v3d_vec at;
        if (!v3d_boxes_meet(&body->boxes.items[item], job->box))
            continue;
        V3D_PUSH(job->arena, *job->found) = item;
        job->has_met = job->has_met || (job->triangle && body->shell_of.items[item] != job->own &&
                                        v3d_triangles_meet(job->triangle, &body->triangles.items[item], &at));
    }
}

void v3d_body_search_slabs(v3d_arena *arena, const v3d_body *body, const v3d_box *box, const v3d_triangle *triangle,
                           uint32_t own, v3d_indices *found)
{
    search_node(&(query){arena, body, box, triangle, own, .found = found}, 0);
}
