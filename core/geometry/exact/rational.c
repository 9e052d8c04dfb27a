/*
 * Points in homogeneous coordinates, as signed whole numbers of several limbs. Each predicate has a floating-point
 * filter: it is first worked out in doubles, and exactly only if the result is too near zero for its sign to be sure.
 */
#include "geometry/exact/rational.h"

#include <stdlib.h>

_Static_assert(GMP_NUMB_BITS == 64, "limbs must have 64 bits");

/*
 * The error of a filtered sum, as a share of the sizes of its terms. A term passes through fewer than 20 roundings of
 * 2^-53: one for each limb of a numerator and a denominator, their quotient, a coefficient, the product, and three
 * sums. That is below 2.3e-15, and the rest is a margin.
 */
#define FILTER 1e-14

static void set_size(v3d_wide *wide, int size, bool negative)
{
    while (size > 0 && wide->limbs[size - 1] == 0)
        size--;
    wide->size = negative ? -size : size;
}

static void wide_set(v3d_wide *wide, v3d_int128 value)
{
    v3d_uint128 size = value < 0 ? -(v3d_uint128)value : (v3d_uint128)value;
    wide->limbs[0] = (mp_limb_t)size;
    wide->limbs[1] = (mp_limb_t)(size >> 64);
    set_size(wide, 2, value < 0);
}

static void add_magnitudes(v3d_wide *sum, const v3d_wide *longer, const v3d_wide *shorter)
{
    int size = abs(longer->size);
    bool negative = longer->size < 0;
    V3D_ASSERT(size < V3D_WIDE_LIMBS && abs(shorter->size) <= size);
    sum->limbs[size] = mpn_add(sum->limbs, longer->limbs, size, shorter->limbs, abs(shorter->size));
    set_size(sum, size + 1, negative);
}

static void wide_add(v3d_wide *sum, const v3d_wide *term)
{
    if (sum->size == 0) {
        *sum = *term;
        return;
    }
    int excess = abs(sum->size) - abs(term->size);
    bool sum_is_larger = excess > 0 || (excess == 0 && mpn_cmp(sum->limbs, term->limbs, abs(sum->size)) >= 0);
    const v3d_wide *larger = sum, *smaller = term;
    if (!sum_is_larger) {
        larger = term;
        smaller = sum;
    }
    if ((sum->size < 0) == (term->size < 0)) {
        add_magnitudes(sum, larger, smaller);
        return;
    }
    mpn_sub(sum->limbs, larger->limbs, abs(larger->size), smaller->limbs, abs(smaller->size));
    set_size(sum, abs(larger->size), larger->size < 0);
}

/* sum += sign a b */
static void add_product(v3d_wide *sum, int sign, const v3d_wide *a, const v3d_wide *b)
{
    if (a->size == 0 || b->size == 0)
        return;
    V3D_ASSERT(abs(a->size) + abs(b->size) <= V3D_WIDE_LIMBS);
    const v3d_wide *longer = a, *shorter = b; /* GMP wants them in that order */
    if (abs(a->size) < abs(b->size)) {
        longer = b;
        shorter = a;
    }
    v3d_wide product;
    if (abs(longer->size) == 1) {
        v3d_uint128 whole = (v3d_uint128)a->limbs[0] * b->limbs[0];
        product.limbs[0] = (mp_limb_t)whole;
        product.limbs[1] = (mp_limb_t)(whole >> 64);
    } else {
        mpn_mul(product.limbs, longer->limbs, abs(longer->size), shorter->limbs, abs(shorter->size));
    }
    bool signs_differ = (a->size < 0) != (b->size < 0);
    set_size(&product, abs(a->size) + abs(b->size), signs_differ != (sign < 0));
    wide_add(sum, &product);
}

static double wide_to_double(const v3d_wide *wide)
{
    double value = 0;
    for (int i = abs(wide->size); i-- > 0;)
        value = value * 0x1p64 + (double)wide->limbs[i];
    return wide->size < 0 ? -value : value;
}

static int wide_sign(const v3d_wide *wide)
{
    return (wide->size > 0) - (wide->size < 0);
}

v3d_plane v3d_plane_through(const v3d_normal *normal, const v3d_point *on)
{
    v3d_int128 height_of_origin = v3d_height(normal, on, &(v3d_point){{0}});
    v3d_plane plane = {.c = {normal->c[0], normal->c[1], normal->c[2], height_of_origin}};
    for (int i = 0; i < 4; i++)
        plane.near[i] = v3d_to_double(plane.c[i]);
    return plane;
}

v3d_plane v3d_plane_along(const v3d_point *a, const v3d_point *b, int axis)
{
    v3d_flat from = v3d_flatten(a, axis), to = v3d_flatten(b, axis);
    v3d_normal normal = {{0}};
    normal.c[(axis + 1) % 3] = from.v - to.v;
    normal.c[(axis + 2) % 3] = to.u - from.u;
    return v3d_plane_through(&normal, a);
}

static void approximate(v3d_rational *point)
{
    double denominator = wide_to_double(&point->x[3]);
    for (int i = 0; i < 3; i++)
        point->near.c[i] = wide_to_double(&point->x[i]) / denominator;
}

void v3d_rational_set(v3d_rational *point, const v3d_point *numerators, int64_t denominator)
{
    V3D_ASSERT(denominator > 0);
    for (int i = 0; i < 3; i++) {
        wide_set(&point->x[i], numerators->c[i]);
        point->near.c[i] = (double)numerators->c[i] / (double)denominator;
    }
    wide_set(&point->x[3], denominator);
}

/*
 * Whether the point where they meet fits in 128 bits, as it does in a building. A determinant is at most the product of
 * the sums of its rows' sizes, and one with a column of offsets is at most that with one normal replaced by its offset,
 * summed over the three. The bound is tested against 2^126, which leaves a factor of two for its own rounding.
 */
static bool are_small(const v3d_plane *const planes[3])
{
    double normals = 1, offsets = 1;
    for (int i = 0; i < 3; i++) {
        double size = fabs(planes[i]->near[0]) + fabs(planes[i]->near[1]) + fabs(planes[i]->near[2]);
        normals *= size;
        offsets += fabs(planes[i]->near[3]) / size;
    }
    return normals * offsets < 0x1p126;
}

/* The determinant of the columns `at`. Its terms may wrap, which is harmless in unsigned numbers as the total fits. */
static v3d_int128 small_minor(const v3d_plane *const planes[3], const int at[3])
{
    v3d_uint128 sum = 0;
    for (int i = 0; i < 3; i++) {
        int next = at[(i + 1) % 3], last = at[(i + 2) % 3];
        sum += (v3d_uint128)planes[0]->c[at[i]] * ((v3d_uint128)planes[1]->c[next] * (v3d_uint128)planes[2]->c[last] -
                                                   (v3d_uint128)planes[1]->c[last] * (v3d_uint128)planes[2]->c[next]);
    }
    return (v3d_int128)sum;
}

/* For each coordinate: the columns of its minor, and the sign that this gets. */
static const int others[4][3] = {{1, 2, 3}, {0, 2, 3}, {0, 1, 3}, {0, 1, 2}};
static const int cofactor_signs[4] = {1, -1, 1, -1};

/* Expands each along the row of `a`, so that all four share the six 2 x 2 minors of `b` and `c`. */
static void set_wide_minors(v3d_rational *point, const v3d_plane *a, const v3d_plane *b, const v3d_plane *c)
{
    v3d_wide rows[3][4], minors[4][4];
    for (int i = 0; i < 4; i++) {
        wide_set(&rows[0][i], a->c[i]);
        wide_set(&rows[1][i], b->c[i]);
        wide_set(&rows[2][i], c->c[i]);
        for (int j = 0; j < i; j++) {
            minors[j][i].size = 0;
            add_product(&minors[j][i], 1, &rows[1][j], &rows[2][i]);
            add_product(&minors[j][i], -1, &rows[1][i], &rows[2][j]);
        }
    }
    for (int i = 0; i < 4; i++) {
        const int *at = others[i], sign = cofactor_signs[i];
        point->x[i].size = 0;
        add_product(&point->x[i], sign, &rows[0][at[0]], &minors[at[1]][at[2]]);
        add_product(&point->x[i], -sign, &rows[0][at[1]], &minors[at[0]][at[2]]);
        add_product(&point->x[i], sign, &rows[0][at[2]], &minors[at[0]][at[1]]);
    }
}

/* The coordinates are the signed 3 x 3 minors of the planes' coefficients (Cramer's rule). */
void v3d_rational_meet(v3d_rational *point, const v3d_plane *a, const v3d_plane *b, const v3d_plane *c)
{
    const v3d_plane *const planes[3] = {a, b, c};
    if (are_small(planes)) {
        for (int i = 0; i < 4; i++)
            wide_set(&point->x[i], cofactor_signs[i] * small_minor(planes, others[i]));
    } else {
        set_wide_minors(point, a, b, c);
    }
    int sign = wide_sign(&point->x[3]);
    V3D_ASSERT(sign != 0);
    for (int i = 0; i < 4; i++)
        point->x[i].size *= sign;
    approximate(point);
}

/*
 * Any positive combination of the corners' homogeneous coordinates lies inside, and costs only a few bits. The weights
 * 1, m and m² trace a conic, so no point comes up twice.
 */
void v3d_rational_inside(v3d_rational *point, const v3d_rational *const corners[3], int64_t variant)
{
    V3D_ASSERT(variant > 0);
    v3d_wide weights[2];
    wide_set(&weights[0], variant);
    wide_set(&weights[1], (v3d_int128)variant * variant);
    for (int i = 0; i < 4; i++) {
        point->x[i] = corners[0]->x[i];
        add_product(&point->x[i], 1, &weights[0], &corners[1]->x[i]);
        add_product(&point->x[i], 1, &weights[1], &corners[2]->x[i]);
    }
    approximate(point);
}

int v3d_rational_side(const v3d_plane *plane, const v3d_rational *point)
{
    double value = plane->near[3], size = fabs(value);
    for (int i = 0; i < 3; i++) {
        value += plane->near[i] * point->near.c[i];
        size += fabs(plane->near[i] * point->near.c[i]);
    }
    if (fabs(value) > FILTER * size)
        return value > 0 ? 1 : -1;
    v3d_wide sum, coefficient;
    sum.size = 0;
    for (int i = 0; i < 4; i++) {
        wide_set(&coefficient, plane->c[i]);
        add_product(&sum, 1, &coefficient, &point->x[i]);
    }
    return wide_sign(&sum);
}

int v3d_rational_compare(const v3d_rational *a, const v3d_rational *b, int axis)
{
    double difference = a->near.c[axis] - b->near.c[axis];
    if (fabs(difference) > FILTER * (fabs(a->near.c[axis]) + fabs(b->near.c[axis])))
        return difference > 0 ? 1 : -1;
    v3d_wide sum;
    sum.size = 0;
    add_product(&sum, 1, &a->x[axis], &b->x[3]);
    add_product(&sum, -1, &b->x[axis], &a->x[3]);
    return wide_sign(&sum);
}
