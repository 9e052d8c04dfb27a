/* Faces in the plane: the fast paths against GEOS, and what a triangulation must be. */
#include "geometry/faces/triangulation.h"
#include "support/scratch.h"

#include <geos_c.h>
#include <stdlib.h>

static v3d_polygon empty_polygon(v3d_arena *arena, uint32_t room)
{
    return (v3d_polygon){
        .corners = V3D_NEW(arena, uint32_t, room), .flat = V3D_NEW(arena, v3d_flat, room), .metric = {1, 0, 1}};
}

static void add_corner(v3d_polygon *polygon, int64_t u, int64_t v)
{
    polygon->corners[polygon->corner_count] = polygon->corner_count;
    polygon->flat[polygon->corner_count++] = (v3d_flat){u, v};
}

static void add_random_ring(v3d_arena *arena, uint64_t *seed, v3d_polygon *polygon, int count, int64_t from,
                            int64_t size)
{
    int64_t u = random_below(seed, from + 1), v = random_below(seed, from + 1);
    for (int i = 0; i < count; i++)
        add_corner(polygon, u + random_below(seed, size), v + random_below(seed, size));
    V3D_PUSH(arena, polygon->ring_ends) = polygon->corner_count;
}

/* Simple, or nearly so where the grid is coarse. */
static void add_star(v3d_arena *arena, uint64_t *seed, v3d_polygon *polygon, int count, int64_t radius)
{
    for (int i = 0; i < count; i++) {
        double reach = (double)(radius - random_below(seed, radius * 3 / 4)), angle = 2 * V3D_PI * i / count;
        add_corner(polygon, llround(reach * cos(angle)), llround(reach * sin(angle)));
    }
    V3D_PUSH(arena, polygon->ring_ends) = polygon->corner_count;
}

SCRATCH_TEST(small_rings_are_judged_as_geos_judges_them)
{
    uint64_t seed = 1;
    int seen[2] = {0};
    for (int round = 0; round < 40000; round++) {
        v3d_arena_clear(&context->scratch);
        v3d_polygon polygon = empty_polygon(&context->scratch, V3D_SMALL_RING);
        if (round % 8)
            add_random_ring(&context->scratch, &seed, &polygon, 3 + round % 5, 0, 3 + round % 7);
        else
            add_star(&context->scratch, &seed, &polygon, 3 + round % (V3D_SMALL_RING - 3), 10 + round % 97);
        v3d_spot spot;
        bool simple = v3d_small_ring_is_simple(polygon.flat, polygon.corner_count, &spot);
        assert_int_equal(simple, v3d_geos_ring_is_simple(context, polygon.flat, polygon.corner_count, &spot));
        assert_int_equal(simple, v3d_huge_ring_is_simple(context, polygon.flat, polygon.corner_count, &spot));
        seen[simple]++;
    }
    assert_true(seen[0] > 10000 && seen[1] > 10000);
}

static v3d_int128 polygon_area(const v3d_polygon *polygon)
{
    v3d_int128 area = 0;
    for (size_t i = 0; i < polygon->ring_ends.count; i++) {
        v3d_range ring = v3d_range_at(&polygon->ring_ends, i);
        for (uint32_t corner = ring.first; corner < ring.end; corner++)
            area += v3d_area2(polygon->flat[0], polygon->flat[corner], polygon->flat[v3d_ring_next(ring, corner)]);
    }
    return area;
}

static bool is_in_circle(const v3d_flat corners[3], v3d_flat p)
{
    v3d_int128 sum = 0;
    for (int i = 0; i < 3; i++) {
        v3d_int128 u = corners[i].u - p.u, v = corners[i].v - p.v;
        sum += (u * u + v * v) * v3d_area2(p, corners[(i + 1) % 3], corners[(i + 2) % 3]);
    }
    return sum > 0;
}

static void assert_constrained_delaunay(const v3d_polygon *polygon, const v3d_triangulation *mesh)
{
    v3d_int128 area = 0;
    for (uint32_t half = 0; half < mesh->half_count; half++) {
        const v3d_half *halves = mesh->halves;
        v3d_flat corners[3] = {polygon->flat[halves[half].from], polygon->flat[halves[v3d_half_next(half)].from],
                               polygon->flat[halves[v3d_half_previous(half)].from]};
        assert_int_equal(v3d_orient2(corners[0], corners[1], corners[2]), 1);
        area += v3d_area2(corners[0], corners[1], corners[2]);
        uint32_t twin = halves[half].twin;
        if (twin == V3D_NONE)
            continue;
        assert_true(halves[twin].twin == half && halves[twin].from == halves[v3d_half_next(half)].from);
        assert_false(is_in_circle(corners, polygon->flat[halves[v3d_half_previous(twin)].from]));
    }
    assert_true(area == 3 * polygon_area(polygon));
}

static GEOSGeometry *ring_to_geos(GEOSContextHandle_t geos, const v3d_polygon *polygon)
{
    GEOSCoordSequence *points = GEOSCoordSeq_create_r(geos, polygon->corner_count + 1, 2);
    for (uint32_t i = 0; i <= polygon->corner_count; i++) {
        v3d_flat p = polygon->flat[i < polygon->corner_count ? i : 0];
        GEOSCoordSeq_setXY_r(geos, points, i, (double)p.u, (double)p.v);
    }
    return GEOSGeom_createPolygon_r(geos, GEOSGeom_createLinearRing_r(geos, points), NULL, 0);
}

static bool has_triangle_at(const v3d_polygon *polygon, const v3d_triangulation *mesh, double u, double v)
{
    for (const v3d_half *first = mesh->halves; first < mesh->halves + mesh->half_count; first += 3) {
        v3d_flat a = polygon->flat[first[0].from], b = polygon->flat[first[1].from], c = polygon->flat[first[2].from];
        if (a.u + b.u + c.u == llround(3 * u) && a.v + b.v + c.v == llround(3 * v))
            return true;
    }
    return false;
}

/* In general position there is one constrained Delaunay triangulation. */
SCRATCH_TEST(small_faces_get_the_triangles_that_geos_gives)
{
    GEOSContextHandle_t geos = v3d_context_geos(context);
    uint64_t seed = 2;
    for (int round = 0; round < 1000; round++) {
        v3d_arena_clear(&context->scratch);
        v3d_polygon polygon = empty_polygon(&context->scratch, 32);
        add_star(&context->scratch, &seed, &polygon, 4 + round % 12, 1000000);
        v3d_triangulation mesh = v3d_triangulate(context, &polygon, true);
        GEOSGeometry *outline = ring_to_geos(geos, &polygon),
                     *triangles = GEOSConstrainedDelaunayTriangulation_r(geos, outline);
        assert_int_equal(GEOSGetNumGeometries_r(geos, triangles), mesh.half_count / 3);
        for (int i = 0; i < (int)mesh.half_count / 3; i++) {
            GEOSGeometry *centre = GEOSGetCentroid_r(geos, GEOSGetGeometryN_r(geos, triangles, i));
            double u, v;
            GEOSGeomGetX_r(geos, centre, &u);
            GEOSGeomGetY_r(geos, centre, &v);
            assert_true(has_triangle_at(&polygon, &mesh, u, v));
            GEOSGeom_destroy_r(geos, centre);
        }
        GEOSGeom_destroy_r(geos, triangles);
        GEOSGeom_destroy_r(geos, outline);
    }
}

static bool is_valid(v3d_context *context, const v3d_polygon *polygon)
{
    v3d_spot spot;
    v3d_range last = v3d_range_at(&polygon->ring_ends, polygon->ring_ends.count - 1);
    return v3d_geos_ring_is_simple(context, polygon->flat + last.first, v3d_range_size(last), &spot) &&
           v3d_geos_judge_holes(context, polygon, &spot) == 0;
}

/* On a coarse grid, holes touch each other and the outer ring, at vertices and in the middle of edges. */
SCRATCH_TEST(any_valid_polygon_is_triangulated)
{
    uint64_t seed = 3;
    size_t holes = 0;
    for (int round = 0; round < 1500; round++) {
        v3d_arena_clear(&context->scratch);
        v3d_polygon polygon = empty_polygon(&context->scratch, 1000);
        add_star(&context->scratch, &seed, &polygon, round % 10 ? 4 + round % 13 : 300, round % 10 ? 14 : 3000);
        if (!is_valid(context, &polygon))
            continue;
        for (int attempt = 0; attempt < round % 40; attempt++) {
            add_random_ring(&context->scratch, &seed, &polygon, 3 + attempt % 2, 6, 4);
            if (!is_valid(context, &polygon))
                polygon.corner_count = polygon.ring_ends.items[--polygon.ring_ends.count - 1];
        }
        holes += polygon.ring_ends.count - 1;
        v3d_polygon_normalise(&context->scratch, &polygon);
        v3d_triangulation mesh = v3d_triangulate(context, &polygon, true);
        assert_constrained_delaunay(&polygon, &mesh);
        mesh = v3d_triangulate_by_insertion(context, &polygon);
        assert_true(mesh.half_count >= 3 * (polygon.corner_count / 2 - 1));
    }
    assert_true(holes > 1500);
}

/* What the shortcut accepts is valid; and where no rings touch, as on a fine grid, it accepts all that is. */
SCRATCH_TEST(holes_that_lie_apart_are_valid)
{
    uint64_t seed = 4;
    int seen[2] = {0};
    for (int round = 0; round < 30000; round++) {
        v3d_arena_clear(&context->scratch);
        v3d_polygon polygon = empty_polygon(&context->scratch, 100);
        int64_t unit = round % 2 ? 1 : 1000000;
        v3d_spot spot;
        bool are_simple = true;
        for (int ring = 0; ring < 2 + round % 3; ring++) {
            uint32_t first = polygon.corner_count;
            if (ring < 2 && (ring == 0 || round % 5 == 0))
                add_star(&context->scratch, &seed, &polygon, 7, (ring ? 9 : 30) * unit);
            else
                add_random_ring(&context->scratch, &seed, &polygon, 3, 12 * unit, 4 * unit);
            are_simple &= v3d_small_ring_is_simple(polygon.flat + first, polygon.corner_count - first, &spot);
        }
        if (!are_simple)
            continue;
        v3d_polygon_normalise(&context->scratch, &polygon);
        bool is_apart = v3d_huge_holes_lie_apart(context, &polygon);
        bool is_sound = v3d_geos_judge_holes(context, &polygon, &spot) == 0;
        assert_true(is_apart == is_sound || (is_sound && unit == 1));
        seen[is_apart]++;
    }
    assert_true(seen[0] > 3000 && seen[1] > 3000);
}

/* A warped rectangle has two equally good diagonals. However it is written, it must get the same one. */
SCRATCH_TEST(a_face_and_its_reverse_get_the_same_triangles)
{
    static const v3d_point points[] = {{{0, 0, 2}}, {{4000, 0, 0}}, {{4000, 3000, 2}}, {{0, 3000, 0}}};
    v3d_vec step = v3d_vec_make(0.001, 0.001, 0.001);
    uint32_t diagonals[2] = {0};
    for (uint32_t variant = 0; variant < 8; variant++) {
        uint32_t corners[4], count = 4;
        for (uint32_t i = 0; i < 4; i++)
            corners[i] = (variant + (variant < 4 ? i : 4 - i)) % 4;
        v3d_polygon polygon = {points, corners, {&count, 1, 1}, .corner_count = 4};
        v3d_plane_fit fit = v3d_polygon_fit_plane(&polygon, step);
        assert_true(!fit.exact && fabs(fit.distance - 0.001) < 1e-12);
        v3d_polygon_project(&context->scratch, &polygon, &fit, step);
        v3d_polygon_normalise(&context->scratch, &polygon);
        v3d_triangulation mesh = v3d_triangulate(context, &polygon, true);
        for (uint32_t half = 0; half < mesh.half_count; half++)
            diagonals[corners[mesh.halves[half].from] % 2] += mesh.halves[half].twin != V3D_NONE;
    }
    assert_int_equal(abs((int)diagonals[0] - (int)diagonals[1]), 16);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(small_rings_are_judged_as_geos_judges_them),
        cmocka_unit_test(small_faces_get_the_triangles_that_geos_gives),
        cmocka_unit_test(any_valid_polygon_is_triangulated),
        cmocka_unit_test(holes_that_lie_apart_are_valid),
        cmocka_unit_test(a_face_and_its_reverse_get_the_same_triangles),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
