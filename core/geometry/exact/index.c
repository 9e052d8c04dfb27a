/*
 * Which boxes meet. The index is a linear bounding volume hierarchy: boxes are sorted along a Morton curve through
 * their centres, and each run is split where the leading bit of its keys changes. A poor order would only cost time,
 * since a node's box is that of all below it.
 *
 * Pairs are found by descending two nodes at once, and the boxes of two leaves are compared in vector lanes. To fit a
 * lane, coordinates lose their low bits. That keeps their order, so boxes that meet still do, and where bits were lost,
 * each pair found is tested again in full.
 */
#include "geometry/exact/index.h"

#include <string.h>

enum {
    LEAF_SIZE = 8,         /* so that the pairs of two leaves are the 64 bits of a word */
    LANES = 8,             /* of 16 bits, in the 128-bit vectors that every processor has */
    CURVE_BITS = 21,       /* three axes fill 63 bits of a key */
    WIDE_LANE_BITS = 30,   /* the difference of two coordinates fits a signed lane of 32 bits */
    NARROW_LANE_BITS = 15, /* a coordinate fits a signed lane of 16 */
    /* Tunings, which do not change what is found: */
    MOST_UNINDEXED = 512, /* comparing all pairs is quadratic, but has nothing to build */
    RADIX_BITS = 8,
    MOST_INSERTED = 32, /* fewer keys do not repay the counters of a radix pass */
};

v3d_box v3d_boxes_enclose(const v3d_box *boxes, uint32_t count)
{
    v3d_box all = boxes[0];
    for (uint32_t i = 1; i < count; i++)
        v3d_box_add_box(&all, &boxes[i]);
    return all;
}

/* How far to shift offsets within the box so that they fit in `bits`. */
static int shift_to_fit(const v3d_box *box, int bits)
{
    return V3D_MAX(v3d_box_bits(box) - bits, 0);
}

/* ---- Building ---- */

typedef struct keyed {
    uint64_t key;
    uint32_t item;
} keyed;

/* Puts two zeros between the bits of a 21-bit number. */
static uint64_t spread(uint64_t bits)
{
    bits = (bits | bits << 32) & UINT64_C(0x1F00000000FFFF);
    bits = (bits | bits << 16) & UINT64_C(0x1F0000FF0000FF);
    bits = (bits | bits << 8) & UINT64_C(0x100F00F00F00F00F);
    bits = (bits | bits << 4) & UINT64_C(0x10C30C30C30C30C3);
    return (bits | bits << 2) & UINT64_C(0x1249249249249249);
}

static void insertion_sort(keyed *keys, uint32_t count)
{
    for (uint32_t i = 1; i < count; i++) {
        keyed moving = keys[i];
        uint32_t at = i;
        for (; at > 0 && keys[at - 1].key > moving.key; at--)
            keys[at] = keys[at - 1];
        keys[at] = moving;
    }
}

/* A radix sort from the first bit on which the keys differ. */
static void sort_keys(keyed *keys, keyed *spare, uint32_t count)
{
    if (count <= MOST_INSERTED) {
        insertion_sort(keys, count);
        return;
    }
    uint64_t differing = 0;
    for (uint32_t i = 1; i < count; i++)
        differing |= keys[i].key ^ keys[0].key;
    if (!differing)
        return;
    int top = 64 - __builtin_clzll(differing);
    int shift = V3D_MAX(top - RADIX_BITS, 0);
    uint32_t ends[(1 << RADIX_BITS) + 1] = {0}, mask = (1 << RADIX_BITS) - 1;
    for (uint32_t i = 0; i < count; i++)
        ends[(keys[i].key >> shift & mask) + 1]++;
    for (uint32_t digit = 0; digit < mask; digit++)
        ends[digit + 1] += ends[digit];
    for (uint32_t i = 0; i < count; i++)
        spare[ends[keys[i].key >> shift & mask]++] = keys[i];
    memcpy(keys, spare, count * sizeof *keys);
    uint32_t first = 0;
    for (uint32_t digit = 0; digit <= mask; digit++) {
        if (ends[digit] - first > 1)
            sort_keys(keys + first, spare, ends[digit] - first);
        first = ends[digit];
    }
}

static bool are_sorted(const keyed *keys, uint32_t count)
{
    for (uint32_t i = 1; i < count; i++)
        if (keys[i - 1].key > keys[i].key)
            return false;
    return true;
}

static keyed *curve_order(v3d_arena *arena, const v3d_box *boxes, uint32_t count)
{
    v3d_box all = v3d_boxes_enclose(boxes, count);
    int shift = shift_to_fit(&all, CURVE_BITS) + 1; /* one more, as centres are doubled */
    keyed *keys = V3D_NEW(arena, keyed, count);
    for (uint32_t item = 0; item < count; item++) {
        keys[item] = (keyed){0, item};
        for (int i = 0; i < 3; i++) {
            int64_t twice_centre = boxes[item].low.c[i] + boxes[item].high.c[i] - 2 * all.low.c[i];
            keys[item].key |= spread((uint64_t)twice_centre >> shift) << i;
        }
    }
    v3d_mark mark = v3d_arena_mark(arena);
    sort_keys(keys, V3D_NEW(arena, keyed, count), count);
    v3d_arena_rewind(arena, mark);
    V3D_ASSERT(are_sorted(keys, count));
    return keys;
}

/* How many of the sorted keys lack the leading bit on which they differ; half of them if they are all equal. */
static uint32_t left_count(const keyed *keys, uint32_t count)
{
    uint64_t differing = keys[0].key ^ keys[count - 1].key;
    if (!differing)
        return count / 2;
    uint64_t bit = UINT64_C(1) << (63 - __builtin_clzll(differing));
    uint32_t low = 0, high = count - 1;
    while (high - low > 1) {
        uint32_t middle = low + (high - low) / 2;
        if (keys[middle].key & bit)
            high = middle;
        else
            low = middle;
    }
    return high;
}

static void build_node(v3d_index *index, const keyed *keys, v3d_node *node, uint32_t first, uint32_t count)
{
    *node = (v3d_node){.box = index->boxes[keys[first].item], .first = first, .count = count};
    if (count <= LEAF_SIZE) {
        for (uint32_t i = first; i < first + count; i++) {
            index->items[i] = keys[i].item;
            v3d_box_add_box(&node->box, &index->boxes[keys[i].item]);
        }
        return;
    }
    uint32_t split = left_count(keys + first, count);
    V3D_ASSERT(split > 0 && split < count);
    node->left = index->node_count;
    index->node_count += 2;
    v3d_node *left = &index->nodes[node->left], *right = left + 1;
    build_node(index, keys, left, first, split);
    build_node(index, keys, right, first + split, count - split);
    v3d_box_add_box(&node->box, &left->box);
    v3d_box_add_box(&node->box, &right->box);
}

v3d_index v3d_index_build(v3d_context *context, const v3d_box *boxes, uint32_t count)
{
    v3d_arena *arena = &context->scratch;
    V3D_ASSERT(count > 0);
    v3d_index index = {.boxes = boxes,
                       .items = V3D_NEW(arena, uint32_t, count),
                       .nodes =
                           V3D_NEW(arena, v3d_node, 2 * (size_t)count), /* a binary tree has fewer forks than leaves */
                       .node_count = 1};
    v3d_mark mark = v3d_arena_mark(arena);
    build_node(&index, curve_order(arena, boxes, count), index.nodes, 0, count);
    v3d_arena_rewind(arena, mark);
    v3d_context_poll(context);
    return index;
}

static void search_node(v3d_arena *arena, const v3d_index *index, const v3d_node *node, const v3d_box *box,
                        v3d_indices *found)
{
    if (!v3d_boxes_meet(&node->box, box))
        return;
    if (node->left) {
        search_node(arena, index, &index->nodes[node->left], box, found);
        search_node(arena, index, &index->nodes[node->left + 1], box, found);
        return;
    }
    for (uint32_t i = node->first; i < node->first + node->count; i++)
        if (v3d_boxes_meet(&index->boxes[index->items[i]], box))
            V3D_PUSH(arena, *found) = index->items[i];
}

void v3d_index_search(v3d_arena *arena, const v3d_index *index, const v3d_box *box, v3d_indices *found)
{
    search_node(arena, index, index->nodes, box, found);
}

/* ---- Pairs ---- */

/* The loader picks the version for the processor. ThreadSanitizer is not yet running when it does. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define WIDEST_VECTORS __attribute__((target_clones("avx2", "default")))
#else
#define WIDEST_VECTORS
#endif

typedef int32_t wide_lanes __attribute__((vector_size(4 * LEAF_SIZE), aligned(4)));

/* The boxes of one leaf, shrunk to WIDE_LANE_BITS. A spare lane holds -1, and so meets nothing. */
typedef struct leaf_pack {
    wide_lanes low[3], high[3];
} leaf_pack;

typedef struct pairing {
    v3d_context *context;
    const v3d_box *boxes;
    void (*visit)(void *data, uint32_t a, uint32_t b);
    void *data;
    const bool *is_done;
    v3d_index index;
    leaf_pack *packs;
    uint32_t *pack_of; /* for each node that is a leaf */
    int shift;
} pairing;

static void pack_leaves(pairing *job)
{
    const v3d_index *index = &job->index;
    const v3d_box *all = &index->nodes->box;
    leaf_pack *pack = job->packs = V3D_NEW(&job->context->scratch, leaf_pack, index->node_count / 2 + 1);
    job->pack_of = V3D_NEW(&job->context->scratch, uint32_t, index->node_count);
    job->shift = shift_to_fit(all, WIDE_LANE_BITS);
    for (const v3d_node *node = index->nodes; node < index->nodes + index->node_count; node++) {
        if (node->left)
            continue;
        job->pack_of[node - index->nodes] = (uint32_t)(pack - job->packs);
        for (int i = 0; i < 3; i++)
            pack->low[i] = pack->high[i] = (wide_lanes){0} - 1;
        for (uint32_t lane = 0; lane < node->count; lane++) {
            const v3d_box *box = &job->boxes[index->items[node->first + lane]];
            for (int i = 0; i < 3; i++) {
                pack->low[i][lane] = (int32_t)((box->low.c[i] - all->low.c[i]) >> job->shift);
                pack->high[i][lane] = (int32_t)((box->high.c[i] - all->low.c[i]) >> job->shift);
            }
        }
        pack++;
    }
}

/*
 * Bit 8 i + j is set where box i of `a` meets box j of `b`. Boxes are apart where one of their six gaps is negative, so
 * the sign of all gaps or-ed together decides. A lane has only 32 bits, so the word is gathered in two halves.
 */
WIDEST_VECTORS static uint64_t leaves_meet(const leaf_pack *a, uint32_t count, const leaf_pack *b)
{
    typedef uint32_t masks __attribute__((vector_size(sizeof(wide_lanes))));
    masks halves[2] = {{0}, {0}}, bits = {1, 2, 4, 8, 16, 32, 64, 128};
    for (uint32_t lane = 0; lane < count; lane++) {
        wide_lanes gaps = {0};
        for (int i = 0; i < 3; i++)
            gaps |= (a->high[i][lane] - b->low[i]) | (b->high[i] - a->low[i][lane]);
        masks row = (masks)(~gaps >> 31) & bits;
        halves[lane / 4] |= row << (lane % 4 * LEAF_SIZE);
    }
    uint64_t met = 0;
    for (int lane = 0; lane < LEAF_SIZE; lane++)
        met |= halves[0][lane] | (uint64_t)halves[1][lane] << 32;
    return met;
}

static void pair_leaves(const pairing *job, const v3d_node *a, const v3d_node *b)
{
    const uint32_t *items = job->index.items;
    const v3d_node *nodes = job->index.nodes;
    uint64_t met = leaves_meet(&job->packs[job->pack_of[a - nodes]], a->count, &job->packs[job->pack_of[b - nodes]]);
    if (a == b)
        met &= UINT64_C(0x0080C0E0F0F8FCFE); /* j above i */
    v3d_context_poll(job->context);
    for (; met; met &= met - 1) {
        uint32_t bit = (uint32_t)__builtin_ctzll(met);
        uint32_t one = items[a->first + bit / LEAF_SIZE], other = items[b->first + bit % LEAF_SIZE];
        if (job->shift == 0 || v3d_boxes_meet(&job->boxes[one], &job->boxes[other]))
            job->visit(job->data, V3D_MIN(one, other), V3D_MAX(one, other));
    }
}

static void pair_across(const pairing *job, const v3d_node *a, const v3d_node *b)
{
    if (!v3d_boxes_meet(&a->box, &b->box) || *job->is_done)
        return;
    const v3d_node *larger = a, *smaller = b;
    if (a->count < b->count) {
        larger = b;
        smaller = a;
    }
    if (!larger->left) {
        pair_leaves(job, a, b);
        return;
    }
    pair_across(job, &job->index.nodes[larger->left], smaller);
    pair_across(job, &job->index.nodes[larger->left + 1], smaller);
}

static void pair_within(const pairing *job, const v3d_node *node)
{
    if (!node->left) {
        pair_leaves(job, node, node);
        return;
    }
    const v3d_node *left = &job->index.nodes[node->left];
    pair_within(job, left);
    pair_within(job, left + 1);
    pair_across(job, left, left + 1);
}

typedef int16_t lanes __attribute__((vector_size(2 * LANES)));

/* Eight boxes, shrunk to NARROW_LANE_BITS. */
typedef struct box_pack {
    lanes low[3], high[3];
} box_pack;

/* A byte for each box of the pack: all ones where it meets the box in `lane` of `from`. */
static uint64_t pack_meets(const box_pack *pack, const box_pack *from, uint32_t lane)
{
    typedef int8_t bytes __attribute__((vector_size(LANES)));
    lanes apart = {0};
    for (int i = 0; i < 3; i++)
        apart |= (pack->low[i] > from->high[i][lane]) | (pack->high[i] < from->low[i][lane]);
    bytes narrow = __builtin_convertvector(apart, bytes);
    uint64_t mask;
    memcpy(&mask, &narrow, sizeof mask);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    mask = __builtin_bswap64(mask);
#endif
    return ~mask;
}

/* For a few hundred boxes, comparing each with all others, eight at a time, beats building an index. */
static void pair_all(const pairing *job, uint32_t count)
{
    box_pack packs[MOST_UNINDEXED / LANES];
    v3d_box all = v3d_boxes_enclose(job->boxes, count);
    int shift = shift_to_fit(&all, NARROW_LANE_BITS);
    memset(&packs[(count - 1) / LANES], 0, sizeof *packs);
    for (uint32_t b = 0; b < count; b++) {
        box_pack *own = &packs[b / LANES];
        for (int i = 0; i < 3; i++) {
            own->low[i][b % LANES] = (int16_t)((job->boxes[b].low.c[i] - all.low.c[i]) >> shift);
            own->high[i][b % LANES] = (int16_t)((job->boxes[b].high.c[i] - all.low.c[i]) >> shift);
        }
    }
    for (uint32_t b = 1; b < count; b++) {
        for (uint32_t first = 0; first < b; first += LANES) {
            uint64_t met = pack_meets(&packs[first / LANES], &packs[b / LANES], b % LANES);
            met &= UINT64_C(0x0101010101010101); /* one bit of each byte */
            for (; met; met &= met - 1) {
                uint32_t a = first + (uint32_t)__builtin_ctzll(met) / 8;
                if (a < b && (shift == 0 || v3d_boxes_meet(&job->boxes[a], &job->boxes[b])))
                    job->visit(job->data, a, b);
            }
        }
    }
}

void v3d_boxes_visit_pairs(v3d_context *context, const v3d_box *boxes, uint32_t count, const v3d_pair_visitor *visitor)
{
    static const bool never = false;
    pairing job = {
        .context = context, .boxes = boxes, .visit = visitor->visit, .data = visitor->data, .is_done = &never};
    if (visitor->is_done)
        job.is_done = visitor->is_done;
    if (count > MOST_UNINDEXED) {
        job.index = v3d_index_build(context, boxes, count);
        pack_leaves(&job);
        pair_within(&job, job.index.nodes);
    } else if (count > 1) {
        pair_all(&job, count);
    }
}
