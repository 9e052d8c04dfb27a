/* The fixed-size predicates against GMP's own integers and rationals, on input that is degenerate or nearly so. */
#include "geometry/exact/rational.h"
#include "geometry/exact/triangle.h"
#include "support/unit.h"

enum { ROUNDS = 20000 };

static v3d_point random_point(uint64_t *seed, int bits)
{
    v3d_point p;
    for (int i = 0; i < 3; i++)
        p.c[i] = (INT64_C(1) << 39) + random_below(seed, INT64_C(1) << bits) - (INT64_C(1) << (bits - 1));
    return p;
}

/* A point of the plane through three others, or one step off it. */
static v3d_point near_plane(uint64_t *seed, const v3d_point corners[3])
{
    int64_t s = random_below(seed, 3) - 1, t = random_below(seed, 3) - 1;
    v3d_point p;
    for (int i = 0; i < 3; i++)
        p.c[i] = corners[0].c[i] + s * (corners[1].c[i] - corners[0].c[i]) + t * (corners[2].c[i] - corners[0].c[i]);
    p.c[random_below(seed, 3)] += random_below(seed, 3) - 1;
    return p;
}

typedef struct big_plane {
    mpq_t c[4];
} big_plane;

static void add_product(mpq_t sum, int sign, const mpq_t a, const mpq_t b)
{
    mpq_t product;
    mpq_init(product);
    mpq_mul(product, a, b);
    (sign > 0 ? mpq_add : mpq_sub)(sum, sum, product);
    mpq_clear(product);
}

static void add_whole_product(mpq_t sum, int sign, const mpq_t a, int64_t b)
{
    mpq_t factor;
    mpq_init(factor);
    mpq_set_si(factor, b, 1);
    add_product(sum, sign, a, factor);
    mpq_clear(factor);
}

static void big_plane_init(big_plane *plane, const v3d_point p[3])
{
    v3d_point u = v3d_point_minus(&p[1], &p[0]), v = v3d_point_minus(&p[2], &p[0]);
    mpq_t factor;
    mpq_inits(factor, plane->c[0], plane->c[1], plane->c[2], plane->c[3], NULL);
    for (int i = 0; i < 3; i++) {
        for (int turn = 1; turn < 3; turn++) {
            mpq_set_si(factor, u.c[(i + turn) % 3], 1);
            add_whole_product(plane->c[i], turn == 1 ? 1 : -1, factor, v.c[(i + 3 - turn) % 3]);
        }
        add_whole_product(plane->c[3], -1, plane->c[i], p[0].c[i]);
    }
    mpq_clear(factor);
}

static void big_plane_clear(big_plane *plane)
{
    mpq_clears(plane->c[0], plane->c[1], plane->c[2], plane->c[3], NULL);
}

static void orientations_agree_with_gmp(void **state)
{
    (void)state;
    uint64_t seed = 1;
    int seen[3] = {0};
    for (int round = 0; round < ROUNDS; round++) {
        int bits = round % 2 ? 38 : 2 + round % 36;
        v3d_point p[3] = {random_point(&seed, bits), random_point(&seed, bits), random_point(&seed, bits)};
        if (round % 5 == 0)
            p[2] = near_plane(&seed, (v3d_point[]){p[0], p[1], p[0]});
        v3d_point query = near_plane(&seed, p);
        big_plane plane;
        big_plane_init(&plane, p);
        for (int axis = 0; axis < 3; axis++) {
            assert_int_equal(v3d_orient2(v3d_flatten(&p[0], axis), v3d_flatten(&p[1], axis), v3d_flatten(&p[2], axis)),
                             mpq_sgn(plane.c[axis]));
            add_whole_product(plane.c[3], 1, plane.c[axis], query.c[axis]);
        }
        assert_int_equal(v3d_orient3(&p[0], &p[1], &p[2], &query), mpq_sgn(plane.c[3]));
        seen[1 + mpq_sgn(plane.c[3])]++;
        big_plane_clear(&plane);
    }
    assert_true(seen[0] > ROUNDS / 5 && seen[1] > ROUNDS / 5 && seen[2] > ROUNDS / 5);
}

/* Gaussian elimination. Leaves the fourth plane's value at the point where the other three meet in its c[3]. */
static bool eliminate(big_plane planes[4])
{
    mpq_t ratio;
    mpq_init(ratio);
    bool meets = true;
    for (int row = 0; row < 3 && meets; row++) {
        int column = 0;
        while (column < 3 && mpq_sgn(planes[row].c[column]) == 0)
            column++;
        meets = column < 3;
        for (int below = row + 1; below < 4 && meets; below++) {
            mpq_div(ratio, planes[below].c[column], planes[row].c[column]);
            for (int i = 0; i < 4; i++)
                add_product(planes[below].c[i], -1, ratio, planes[row].c[i]);
        }
    }
    mpq_clear(ratio);
    return meets;
}

/* The four planes pass through, or within a step of, one line or one point. */
static void constructed_points_agree_with_gmp(void **state)
{
    (void)state;
    uint64_t seed = 2;
    int seen[3] = {0};
    for (int round = 0; round < ROUNDS; round++) {
        int bits = round % 2 ? 38 : 3 + round % 35;
        v3d_point hinge[2] = {random_point(&seed, bits), random_point(&seed, bits)};
        big_plane big[4];
        v3d_plane planes[4];
        for (int i = 0; i < 4; i++) {
            v3d_point p[3] = {hinge[0], hinge[1], random_point(&seed, bits)};
            p[1].c[random_below(&seed, 3)] += i == 3 ? random_below(&seed, 3) - 1 : 0;
            if (i == 0)
                p[0] = random_point(&seed, bits), p[1] = random_point(&seed, bits);
            v3d_normal normal = v3d_normal_of(&p[0], &p[1], &p[2]);
            planes[i] = v3d_plane_through(&normal, &p[0]);
            big_plane_init(&big[i], p);
        }
        if (eliminate(big)) {
            v3d_rational point, again;
            v3d_rational_meet(&point, &planes[0], &planes[1], &planes[2]);
            v3d_rational_meet(&again, &planes[2], &planes[1], &planes[0]);
            assert_int_equal(v3d_rational_side(&planes[3], &point), mpq_sgn(big[3].c[3]));
            assert_int_equal(v3d_rational_compare(&point, &again, round % 3), 0);
            seen[1 + mpq_sgn(big[3].c[3])]++;
        }
        for (int i = 0; i < 4; i++)
            big_plane_clear(&big[i]);
    }
    assert_true(seen[0] > ROUNDS / 5 && seen[1] > ROUNDS / 5 && seen[2] > ROUNDS / 5);
}

static bool is_parted_along(const v3d_point p[6], const v3d_normal *direction)
{
    for (int sign = -1; sign <= 1; sign += 2) {
        bool parted = true;
        for (int i = 0; i < 9; i++)
            parted &= v3d_sign(v3d_height(direction, &p[i / 3], &p[3 + i % 3])) == sign;
        if (parted)
            return true;
    }
    return false;
}

/* Tries every direction that can part two triangles: across two sides, or across a side within a plane. */
static bool are_parted(const v3d_point p[6])
{
    v3d_point zero = {{0}}, edges[8];
    for (int i = 0; i < 6; i++)
        edges[i] = v3d_point_minus(&p[i / 3 * 3 + (i + 1) % 3], &p[i]);
    for (size_t i = 0; i < 2; i++) {
        v3d_normal normal = v3d_normal_of(&p[3 * i], &p[3 * i + 1], &p[3 * i + 2]);
        edges[6 + i] = (v3d_point){{(int64_t)normal.c[0], (int64_t)normal.c[1], (int64_t)normal.c[2]}};
    }
    for (int i = 0; i < 64; i++) {
        v3d_normal direction = v3d_normal_of(&zero, &edges[i / 8], &edges[i % 8]);
        if (is_parted_along(p, &direction))
            return true;
    }
    return false;
}

/* On a tiny grid, most pairs touch, or are coplanar, in some way. */
static void triangles_meet_unless_a_plane_parts_them(void **state)
{
    (void)state;
    uint64_t seed = 3;
    int seen[2] = {0};
    for (int round = 0; round < 5 * ROUNDS; round++) {
        v3d_point p[6];
        for (int i = 0; i < 18; i++)
            p[i / 3].c[i % 3] = random_below(&seed, i % 3 == 2 ? 1 + round % 3 : 5);
        v3d_triangle a = v3d_triangle_of(&p[0], &p[1], &p[2]), b = v3d_triangle_of(&p[3], &p[4], &p[5]);
        if (v3d_normal_is_zero(&a.normal) || v3d_normal_is_zero(&b.normal))
            continue;
        v3d_vec at;
        bool meet = v3d_triangles_meet(&a, &b, &at);
        assert_true(meet != are_parted(p));
        seen[meet]++;
    }
    assert_true(seen[0] > ROUNDS && seen[1] > ROUNDS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(orientations_agree_with_gmp),
        cmocka_unit_test(constructed_points_agree_with_gmp),
        cmocka_unit_test(triangles_meet_unless_a_plane_parts_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
