/* The spatial index and snapping, against comparing everything with everything. */
#include "base/sets.h"
#include "geometry/exact/triangle.h"
#include "geometry/shells/crowds.h"
#include "geometry/shells/snap.h"
#include "support/scratch.h"

typedef struct pair_sum {
    uint64_t count, hash;
} pair_sum;

static void add_pair(void *data, uint32_t a, uint32_t b)
{
    pair_sum *sum = data;
    uint64_t seed = (uint64_t)a << 32 | b;
    sum->count++;
    sum->hash += random_bits(&seed);
}

SCRATCH_TEST(each_pair_of_boxes_that_meet_is_found_once)
{
    uint64_t seed = 1;
    for (uint32_t count = 20; count < 3000; count += count / 3) {
        int64_t range = count % 2 ? 30 : INT64_C(1) << 39;
        v3d_box *boxes = V3D_NEW(&context->scratch, v3d_box, count);
        pair_sum expected = {0}, found = {0};
        for (uint32_t b = 0; b < count; b++) {
            for (int i = 0; i < 3; i++) {
                boxes[b].low.c[i] = random_below(&seed, range);
                boxes[b].high.c[i] = boxes[b].low.c[i] + random_below(&seed, range / 2);
            }
            for (uint32_t a = 0; a < b; a++)
                if (v3d_boxes_meet(&boxes[a], &boxes[b]))
                    add_pair(&expected, a, b);
        }
        v3d_boxes_each_pair(context, boxes, count, add_pair, &found);
        assert_true(expected.count > 0 && found.count == expected.count && found.hash == expected.hash);
    }
}

/* Two fans on one rim, of which a few points are out of place. */
static v3d_crowd spindle(v3d_arena *arena, uint64_t *seed, uint32_t rim, int strays)
{
    v3d_point *points = V3D_NEW(arena, v3d_point, rim + 2);
    v3d_plate *plates = V3D_NEW(arena, v3d_plate, 2 * (size_t)rim);
    v3d_box *boxes = V3D_NEW(arena, v3d_box, 2 * (size_t)rim);
    for (uint32_t i = 0; i < rim; i++) {
        double turn =
            2 * V3D_PI * (random_below(seed, rim) < strays ? i + 0.3 + (double)random_below(seed, rim) : i) / rim;
        points[i] = (v3d_point){{llround((1e6 + i) * cos(turn)), llround((1e6 + i) * sin(turn)), 0}};
    }
    points[rim] = (v3d_point){{0, 0, strays % 2 ? 0 : 1000000}};
    points[rim + 1] = (v3d_point){{1, 0, -1000000}};
    for (uint32_t i = 0; i < 2 * rim; i++) {
        const uint32_t *at = v3d_arena_copy(arena, (uint32_t[]){rim + i / rim, i % rim, (i + 1) % rim}, 3, sizeof *at);
        plates[i] = (v3d_plate){v3d_normal_of(&points[at[0]], &points[at[1]], &points[at[2]]), at, 3};
        boxes[i] = v3d_box_at(&points[at[0]]);
        v3d_box_add(&boxes[i], &points[at[1]]);
        v3d_box_add(&boxes[i], &points[at[2]]);
    }
    return (v3d_crowd){points, plates, boxes, 2 * rim};
}

/* Whether a side of `a` with no end in `b` meets it, or the two have a side in common. */
static bool reaches(const v3d_crowd *crowd, const v3d_plate *a, const v3d_plate *b)
{
    const v3d_point *points = crowd->points;
    v3d_triangle triangle = {b->normal, {&points[b->points[0]], &points[b->points[1]], &points[b->points[2]]}};
    for (int side = 0; side < 3; side++) {
        uint32_t from = a->points[side], to = a->points[(side + 1) % 3], shared = 0;
        for (int i = 0; i < 3; i++)
            shared += b->points[i] == from || b->points[i] == to;
        if (shared == 2 ||
            (shared == 0 && v3d_triangle_meets_segment(&triangle, &points[from], &points[to], &(v3d_vec){{0}})))
            return true;
    }
    return false;
}

typedef struct pair_table {
    bool *visited;
    size_t width, count;
} pair_table;

static void mark_pair(void *data, uint32_t a, uint32_t b)
{
    pair_table *table = data;
    table->visited[a * table->width + b] = true;
    table->count++;
}

SCRATCH_TEST(a_crowd_is_parted_without_losing_a_pair)
{
    uint64_t seed = 3;
    for (int strays = 0; strays < 8; strays++) {
        v3d_crowd crowd = spindle(&context->scratch, &seed, 500, strays);
        pair_table table = {V3D_ZEROED(&context->scratch, bool, (size_t)crowd.count *crowd.count), crowd.count};
        v3d_crowd_each_pair(context, &crowd, &(v3d_pair_visitor){mark_pair, &table});
        for (uint32_t a = 0; a < crowd.count; a++)
            for (uint32_t b = 0; b < crowd.count; b++)
                if (a != b && reaches(&crowd, &crowd.plates[a], &crowd.plates[b]))
                    assert_true(table.visited[a < b ? a * table.width + b : b * table.width + a]);
    }
}

SCRATCH_TEST(the_pairs_of_a_fan_grow_as_it_does)
{
    for (uint32_t rim = 2000; rim < 40000; rim *= 4) {
        v3d_crowd crowd = spindle(&context->scratch, &(uint64_t){1}, rim, 0);
        pair_sum found = {0};
        v3d_crowd_each_pair(context, &crowd, &(v3d_pair_visitor){add_pair, &found});
        assert_true(found.count >= crowd.count && found.count < 200 * (uint64_t)crowd.count);
    }
}

/* Points are in tenths of a millimetre, so the default tolerance is 10. */
static uint32_t *cluster_slowly(v3d_arena *arena, const v3d_point *points, uint32_t count)
{
    uint32_t *sets = v3d_sets_new(arena, count);
    for (uint32_t b = 0; b < count; b++) {
        for (uint32_t a = 0; a < b; a++) {
            v3d_point d = v3d_point_minus(&points[a], &points[b]);
            if (d.c[0] * d.c[0] + d.c[1] * d.c[1] + d.c[2] * d.c[2] < 100)
                v3d_sets_join(sets, a, b);
        }
    }
    return sets;
}

static v3d_snapped snap_points(v3d_context *context, const v3d_point *points, uint32_t count)
{
    v3d_arena *arena = &context->scratch;
    v3d_vec *vertices = V3D_NEW(arena, v3d_vec, count), origin = v3d_vec_make(85000.1, 447000.7, -3);
    v3d_shape shape = {.vertices = vertices};
    for (uint32_t i = 0; i < count; i++) {
        vertices[i] = v3d_vec_plus(origin, v3d_vec_times(v3d_vec_of(&points[i]), 1e-4));
        V3D_PUSH(arena, shape.corners) = i;
    }
    v3d_shape_end_ring(arena, &shape);
    v3d_shape_end_face(arena, &shape);
    v3d_bounds bounds = v3d_bounds_empty();
    v3d_units units = v3d_units_metres();
    v3d_bounds_add_shape(&bounds, &shape);
    v3d_lattice lattice = v3d_lattice_fit(&units, &bounds, (const v3d_shape *[]){&shape}, 1);
    assert_true(lattice.scale.c[0] == 1e4);
    return v3d_snap(context, &lattice, &shape, (v3d_range){0, 1});
}

SCRATCH_TEST(points_snap_by_true_distance_to_the_first_of_their_chain)
{
    uint64_t seed = 2;
    for (uint32_t count = 10; count < 4000; count += count / 4) {
        v3d_point *points = V3D_ZEROED(&context->scratch, v3d_point, count);
        int64_t range = (int64_t)(cbrt(count) * (6 + 5 * (count % 3)));
        for (uint32_t i = 3; i < 3 * count; i++)
            points[i / 3].c[i % 3] = random_below(&seed, range);
        uint32_t *sets = cluster_slowly(&context->scratch, points, count);
        v3d_snapped snapped = snap_points(context, points, count);
        for (uint32_t i = 0; i < count; i++) {
            const v3d_point *first = &points[i];
            for (uint32_t other = 0; other < count; other++)
                if (v3d_sets_find(sets, other) == v3d_sets_find(sets, i) && v3d_point_before(&points[other], first))
                    first = &points[other];
            assert_true(v3d_point_equal(&snapped.points[snapped.point_of[i]], first));
            assert_int_equal(snapped.point_of[i], snapped.point_of[v3d_sets_find(sets, i)]);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_pair_of_boxes_that_meet_is_found_once),
        cmocka_unit_test(a_crowd_is_parted_without_losing_a_pair),
        cmocka_unit_test(the_pairs_of_a_fan_grow_as_it_does),
        cmocka_unit_test(points_snap_by_true_distance_to_the_first_of_their_chain),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
