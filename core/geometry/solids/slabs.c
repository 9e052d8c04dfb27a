/*
 * The boxes of a fan's long triangles all meet, and so tell nothing. In a body that has such, each node of the index
 * also gets slabs that lie as its outermost triangles do: along their planes, and upright on their sides. A slab's
 * bounds are the exact heights of the node's own corners, so whatever its direction, what misses it misses the node.
 */
#include "geometry/solids/body.h"

enum {
    PER_TRIANGLE = 4, /* its three sides, and its plane */
    PER_NODE = 2 * PER_TRIANGLE,
    /* Tunings. Slabs are dear to fit and to test, so they are only for a body of some size whose boxes crowd. */
    SAMPLE = 32,
    MOST_NEIGHBOURS = 100,
    MOST_WITHOUT_SLABS = 4 * MOST_NEIGHBOURS,
    MOST_CORNERS = 16, /* of a clipped triangle. Clipping stops short of that, which only keeps more of it */
};

/* Of the depths at a triangle's corners. It is a choice, millions of times wider than their rounding. */
#define CLIP_MARGIN 1e-9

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
            if (place < least) {
                least = place;
                first = *item;
            }
            if (place > most) {
                most = place;
                last = *item;
            }
        }
        if (most - least > widest) {
            widest = most - least;
            outermost[0] = first;
            outermost[1] = last;
        }
    }
}

/* The slabs start without thickness, at a corner of the triangle. */
static void lay_slabs(const v3d_triangle *model, slab slabs[PER_TRIANGLE])
{
    for (int side = 0; side < 3; side++) {
        const v3d_point *from = model->v[side], *to = model->v[(side + 1) % 3];
        v3d_point top = v3d_point_along(&model->normal, from);
        slabs[side] = (slab){.normal = v3d_normal_of(from, to, &top), .on = from};
    }
    slabs[3] = (slab){.normal = model->normal, .on = model->v[0]};
}

static void widen_slabs(slab *slabs, const v3d_point *point)
{
    for (slab *at = slabs; at < slabs + PER_NODE; at++) {
        v3d_int128 height = v3d_height(&at->normal, at->on, point);
        at->low = V3D_MIN(at->low, height);
        at->high = V3D_MAX(at->high, height);
    }
}

static void fit_slabs(const v3d_body *body, const v3d_node *node, slab *slabs)
{
    uint32_t outermost[2] = {0};
    find_outermost(body, node, outermost);
    lay_slabs(&body->triangles.items[outermost[0]], slabs);
    lay_slabs(&body->triangles.items[outermost[1]], slabs + PER_TRIANGLE);
    for (uint32_t i = node->first; i < node->first + node->count; i++)
        for (int corner = 0; corner < 3; corner++)
            widen_slabs(slabs, body->triangles.items[body->index.items[i]].v[corner]);
}

void v3d_body_fit_slabs(v3d_context *context, v3d_body *body)
{
    if (body->triangles.count <= MOST_WITHOUT_SLABS || !is_crowded(&context->scratch, body))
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
    bool has_met; /* the triangle is known to touch another shell than `own` */
    v3d_indices *found;
} query;

/*
 * For the part of the box that is `within` the node's. Only its two corners that are extreme along the normal matter.
 */
static bool misses_box(const slab *at, const v3d_box *box, const v3d_box *within)
{
    v3d_point lowest, highest;
    for (int i = 0; i < 3; i++) {
        int64_t low = V3D_MAX(box->low.c[i], within->low.c[i]), high = V3D_MIN(box->high.c[i], within->high.c[i]);
        bool rises = at->normal.c[i] > 0;
        lowest.c[i] = rises ? low : high;
        highest.c[i] = rises ? high : low;
    }
    return v3d_height(&at->normal, at->on, &lowest) > at->high || v3d_height(&at->normal, at->on, &highest) < at->low;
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

/* Keeps where the depths, given at the triangle's corners, are positive, and a margin. */
static void clip(part *kept, v3d_vec depths)
{
    double margin = CLIP_MARGIN * v3d_vec_length(depths);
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
    part kept = {.corners = {{{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}}, .count = 3};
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

static bool misses_node(const query *job, const v3d_node *node, const slab *slabs)
{
    if (!v3d_boxes_meet(&node->box, job->box))
        return true;
    if (job->triangle)
        return misses_triangle(slabs, job->triangle, job->has_met);
    for (int i = 0; i < PER_NODE; i++)
        if (misses_box(&slabs[i], job->box, &node->box))
            return true;
    return false;
}

static void search_leaf(query *job, const v3d_node *leaf)
{
    const v3d_body *body = job->body;
    for (uint32_t i = leaf->first; i < leaf->first + leaf->count; i++) {
        uint32_t item = body->index.items[i];
        if (!v3d_boxes_meet(&body->boxes.items[item], job->box))
            continue;
        V3D_PUSH(job->arena, *job->found) = item;
        v3d_vec at;
        if (!job->has_met && job->triangle && body->shell_of.items[item] != job->own)
            job->has_met = v3d_triangles_meet(job->triangle, &body->triangles.items[item], &at);
    }
}

static void search_node(query *job, uint32_t number)
{
    const v3d_node *node = &job->body->index.nodes[number];
    if (misses_node(job, node, job->body->slabs[number].items))
        return;
    if (!node->left) {
        search_leaf(job, node);
        return;
    }
    search_node(job, node->left);
    search_node(job, node->left + 1);
}

void v3d_body_search_slabs(v3d_arena *arena, const v3d_body *body, const v3d_box *box, const v3d_triangle *triangle,
                           uint32_t own, v3d_indices *found)
{
    V3D_ASSERT(body->slabs && body->index.nodes);
    query job = {.arena = arena, .body = body, .box = box, .triangle = triangle, .own = own, .found = found};
    search_node(&job, 0);
}
