/* Nets and their joining, on boxes and rectangles whose answers follow from their corners. Lengths are millimetres. */
#include "checks/check.h"
#include "geometry/joining/joining.h"
#include "support/unit.h"

#include <stdlib.h>

#define MM 0.001

static const v3d_lattice millimetres = {.scale = {{1 / MM, 1 / MM, 1 / MM}}, .step = {{MM, MM, MM}}};

/* ---- Building ---- */

static uint32_t add_point(v3d_net *net, int64_t x, int64_t y, int64_t z)
{
    return v3d_net_add_point(net, (v3d_point){{x, y, z}});
}

static void add_rings(v3d_net *net, uint32_t owner, const v3d_ring *rings, size_t count)
{
    v3d_net_add_face(net, (v3d_net_face){.owner = owner, .origin = (uint32_t)net->faces.count}, rings, count);
    V3D_LAST(net->faces).is_changed = false;
}

/* Eight points and six faces of its own. The second face is the roof. */
static void add_box(v3d_net *net, uint32_t owner, v3d_point low, v3d_point high)
{
    static const uint32_t faces[6][4] = {{0, 2, 3, 1}, {4, 5, 7, 6}, {0, 1, 5, 4},
                                         {1, 3, 7, 5}, {3, 2, 6, 7}, {2, 0, 4, 6}};
    uint32_t first = (uint32_t)net->points.count;
    for (int corner = 0; corner < 8; corner++)
        add_point(net, (corner & 1 ? high : low).c[0], (corner & 2 ? high : low).c[1], (corner & 4 ? high : low).c[2]);
    for (int face = 0; face < 6; face++) {
        uint32_t points[4];
        for (int i = 0; i < 4; i++)
            points[i] = first + faces[face][i];
        add_rings(net, owner, &(v3d_ring){points, 4}, 1);
    }
}

static v3d_point at(int64_t x, int64_t y, int64_t z)
{
    return (v3d_point){{x, y, z}};
}

/* Cubes of a metre, the second so far east of the first. */
static void add_neighbours(v3d_net *net, int64_t gap)
{
    add_box(net, 0, at(0, 0, 0), at(1000, 1000, 1000));
    add_box(net, 1, at(1000 + gap, 0, 0), at(2000, 1000, 1000));
}

/* On the ground, with four new points. */
static v3d_ring square(v3d_net *net, int64_t low, int64_t high, bool is_clockwise)
{
    uint32_t *points = V3D_NEW(net->arena, uint32_t, 4);
    points[0] = add_point(net, low, low, 0);
    points[is_clockwise ? 3 : 1] = add_point(net, high, low, 0);
    points[2] = add_point(net, high, high, 0);
    points[is_clockwise ? 1 : 3] = add_point(net, low, high, 0);
    return (v3d_ring){points, 4};
}

static v3d_net emptied(const v3d_net *net)
{
    return (v3d_net){.context = net->context, .arena = net->arena, .lattice = net->lattice, .judge = net->judge};
}

static v3d_arcs arcs_of(const v3d_net *net, const v3d_ring *rings, uint32_t count)
{
    v3d_arcs arcs = {0};
    v3d_face_arcs(net, &(v3d_net_face){.rings = rings, .ring_count = count}, &arcs);
    return arcs;
}

static v3d_view from_above(const v3d_net *net)
{
    return v3d_view_along(net, v3d_vec_make(0, 0, 1));
}

/* ---- Measuring ---- */

#define assert_near(value, expected) assert_true(fabs((value) - (expected)) < 1e-9)

static void assert_ring(const v3d_ring *ring, const uint32_t *points, uint32_t count)
{
    assert_int_equal(ring->count, count);
    assert_memory_equal(ring->points, points, count * sizeof *points);
}

static double area_of(const v3d_net *net, size_t face)
{
    return v3d_face_slab(net, &net->faces.items[face]).area;
}

static size_t points_in_use(const v3d_net *net)
{
    v3d_net used = emptied(net);
    v3d_net_append(&used, net, 0);
    return used.points.count;
}

/* Of the faces that have a twin, counted on one side. */
static double shared_area(const v3d_net *net)
{
    const uint32_t *twins = v3d_net_twins(net);
    double area = 0;
    for (uint32_t face = 0; face < net->faces.count; face++) {
        if (twins[face] == V3D_NONE)
            continue;
        assert_int_equal(twins[twins[face]], face);
        area += area_of(net, face) / 2;
    }
    return area;
}

/* Insists that the owner's faces are valid, and use each edge once in either direction. */
static double closed_volume(const v3d_net *net, uint32_t owner)
{
    v3d_net own = v3d_net_extract(net, owner);
    v3d_arcs arcs = {0};
    double volume = 0;
    for (const v3d_net_face *face = own.faces.items; face < own.faces.items + own.faces.count; face++) {
        assert_int_equal(v3d_check_net_face(&own, face), 0);
        v3d_face_arcs(&own, face, &arcs);
        v3d_slab slab = v3d_face_slab(&own, face);
        volume += slab.area * v3d_vec_dot(slab.normal, slab.centre) / 3;
    }
    for (size_t i = 0; i < arcs.count; i++) {
        int opposite = 0;
        for (size_t k = 0; k < arcs.count; k++)
            opposite += arcs.items[k].from == arcs.items[i].to && arcs.items[k].to == arcs.items[i].from;
        assert_int_equal(opposite, 1);
    }
    return volume;
}

/* With a reach of 5 mm, and room to move by 20. */
static v3d_joining joining_of(v3d_net *net)
{
    static const v3d_leeway leeway = {.reach = 5 * MM};
    return (v3d_joining){.net = net, .leeways = &leeway, .bound = 20 * MM};
}

static void join(v3d_net *net)
{
    v3d_joining job = joining_of(net);
    v3d_join(&job);
}

/* ---- Nets ---- */

static void owners_are_shared_only_by_points_of_one_solid(v3d_net *net)
{
    v3d_owners owners = {0};
    v3d_owners_add(net->arena, &owners, 0, 7);
    v3d_owners_add(net->arena, &owners, 1, 7);
    v3d_owners_add(net->arena, &owners, 1, 8);
    v3d_owners_add(net->arena, &owners, 5, 8);
    assert_true(v3d_owners_have(&owners, 1, 8) && !v3d_owners_have(&owners, 0, 8) && !v3d_owners_have(&owners, 99, 7));
    assert_true(v3d_owners_share(&owners, (uint32_t[]){0, 1}, 2) && v3d_owners_share(&owners, (uint32_t[]){1, 5}, 2));
    assert_false(v3d_owners_share(&owners, (uint32_t[]){0, 1, 5}, 3));
    v3d_owners_pass_on(net->arena, &owners, 0, 5);
    assert_true(v3d_owners_share(&owners, (uint32_t[]){0, 1, 5}, 3) && !v3d_owners_have(&owners, 0, 8));
}

static void a_copy_and_an_extract_leave_their_net_alone(v3d_net *net)
{
    add_box(net, 0, at(0, 0, 0), at(1000, 2000, 3000));
    add_box(net, 1, at(5000, 0, 0), at(7000, 2000, 2000));
    v3d_net second = v3d_net_extract(net, 1), copy = v3d_net_copy(net);
    assert_true(second.points.count == 8 && second.faces.count == 6);
    assert_near(closed_volume(&second, 0), 8);
    for (size_t face = 0; face < 6; face++)
        v3d_net_turn_face(&copy, &copy.faces.items[face]);
    v3d_net_append(&copy, &second, 2);
    assert_near(closed_volume(&copy, 0), -6);
    assert_near(closed_volume(&copy, 2), 8);
    assert_near(closed_volume(net, 0), 6);
    assert_true(net->points.count == 16 && net->faces.count == 12);
}

static void a_sweep_orders_the_faces_that_are_left_by_origin(v3d_net *net)
{
    add_box(net, 0, at(0, 0, 0), at(1000, 1000, 1000));
    v3d_net_add_face(net, net->faces.items[1], net->faces.items[1].rings, 1);
    net->faces.items[1].ring_count = net->faces.items[4].ring_count = 0;
    v3d_net_sweep(net);
    const uint32_t origins[] = {0, 1, 2, 3, 5};
    assert_int_equal(net->faces.count, 5);
    for (size_t face = 0; face < 5; face++) {
        assert_int_equal(net->faces.items[face].origin, origins[face]);
        assert_int_equal(net->faces.items[face].is_changed, face == 1);
    }
}

static void stops_go_in_order_into_both_faces_of_an_edge_and_can_be_dropped(v3d_net *net)
{
    add_box(net, 0, at(0, 0, 0), at(1000, 1000, 1000));
    uint32_t far = add_point(net, 700, 0, 0), near = add_point(net, 200, 0, 0);
    v3d_keys stops = {0};
    for (int i = 0; i < 3; i++)
        V3D_PUSH(net->arena, stops) = (v3d_keyed){v3d_edge_key((v3d_arc){1, 0}), i == 1 ? near : far};
    v3d_net_split_edges(net, &stops);
    assert_ring(net->faces.items[0].rings, (uint32_t[]){0, 2, 3, 1, far, near}, 6);
    assert_ring(net->faces.items[2].rings, (uint32_t[]){0, near, far, 1, 5, 4}, 6);
    for (size_t face = 0; face < 6; face++)
        assert_int_equal(net->faces.items[face].is_changed, face == 0 || face == 2);
    v3d_net_drop_points(net, (bool[10]){[8] = true});
    assert_ring(net->faces.items[2].rings, (uint32_t[]){0, near, 1, 5, 4}, 5);
    assert_near(closed_volume(net, 0), 1);
}

static void a_slab_is_as_thick_as_its_face_is_warped(v3d_net *net)
{
    v3d_ring ring = square(net, 0, 2000, false);
    net->points.items[0].c[2] = net->points.items[2].c[2] = 40;
    add_rings(net, 0, &ring, 1);
    v3d_slab slab = v3d_face_slab(net, net->faces.items);
    assert_near(slab.area, 4);
    assert_near(slab.warp, 20 * MM);
    assert_near(v3d_slab_height(&slab, v3d_vec_make(9, 9, 1)), 1 - 20 * MM);
}

/* ---- Regions ---- */

static void a_point_is_inside_on_or_outside_a_face_with_a_hole(v3d_net *net)
{
    v3d_ring rings[] = {square(net, 0, 9, false), square(net, 3, 6, true)};
    v3d_view view = from_above(net);
    for (int64_t x = -1; x <= 10; x++) {
        for (int64_t y = -1; y <= 10; y++) {
            int64_t reach = V3D_MAX(llabs(2 * x - 9), llabs(2 * y - 9)); /* twice that from the middle */
            int expected = reach == 3 || reach == 9 ? 0 : reach > 3 && reach < 9 ? 1 : -1;
            v3d_flat image = v3d_view_point(&view, &(v3d_point){{x, y, 77}});
            assert_int_equal(v3d_rings_locate(net, &view, rings, 2, image), expected);
        }
    }
}

static void arcs_cancel_in_opposite_pairs(v3d_net *net)
{
    const v3d_arc given[] = {{0, 1}, {2, 3}, {1, 0}, {0, 1}, {4, 5}, {4, 5}, {3, 2}};
    v3d_arcs arcs = {0};
    for (size_t i = 0; i < V3D_COUNT(given); i++)
        V3D_PUSH(net->arena, arcs) = given[i];
    v3d_arcs_cancel(net, &arcs);
    const v3d_arc left[] = {{0, 1}, {4, 5}, {4, 5}};
    assert_int_equal(arcs.count, 3);
    assert_memory_equal(arcs.items, left, sizeof left);
}

static void a_hole_goes_to_the_smallest_region_around_it(v3d_net *net)
{
    v3d_ring rings[] = {square(net, 0, 9000, false), square(net, 3000, 6000, true), square(net, 1000, 8000, true),
                        square(net, 2000, 7000, false)};
    v3d_arcs arcs = arcs_of(net, rings, 4);
    v3d_view view = from_above(net);
    v3d_net_add_regions(net, (v3d_net_face){.owner = 3, .origin = 4}, &view, &arcs);
    assert_int_equal(net->faces.count, 2);
    assert_near(fmax(area_of(net, 0), area_of(net, 1)), 81 - 49);
    assert_near(fmin(area_of(net, 0), area_of(net, 1)), 25 - 9);
    for (const v3d_net_face *face = net->faces.items; face < net->faces.items + 2; face++)
        assert_true(face->ring_count == 2 && face->owner == 3 && face->origin == 4 && face->is_changed);
}

static void a_cut_parts_a_region_and_a_loose_end_does_not(v3d_net *net)
{
    v3d_ring ring = square(net, 0, 2000, false);
    uint32_t inner = add_point(net, 1500, 500, 0);
    v3d_arcs arcs = arcs_of(net, (v3d_ring[]){ring, {(uint32_t[]){0, 2}, 2}, {(uint32_t[]){1, inner}, 2}}, 3);
    v3d_view view = from_above(net);
    v3d_net_add_regions(net, (v3d_net_face){0}, &view, &arcs);
    assert_true(net->faces.count == 2 && points_in_use(net) == 4);
    assert_near(area_of(net, 0), 2);
    assert_near(area_of(net, 1), 2);
}

static void tidying_parts_a_pinched_face_and_drops_a_line(v3d_net *net)
{
    square(net, 0, 1000, false);
    square(net, 1000, 3000, false);
    v3d_net_add_face(net, (v3d_net_face){0}, &(v3d_ring){(uint32_t[]){0, 1, 2, 5, 6, 7, 2, 3}, 8}, 1);
    v3d_net_add_face(net, (v3d_net_face){.origin = 1}, &(v3d_ring){(uint32_t[]){0, 1, 2, 1}, 4}, 1);
    v3d_net_tidy(net);
    assert_int_equal(net->faces.count, 2);
    assert_near(fmin(area_of(net, 0), area_of(net, 1)), 1);
    assert_near(fmax(area_of(net, 0), area_of(net, 1)), 4);
}

/* ---- Flats ---- */

static void triangles_cover_a_face_and_merge_back_into_it(v3d_net *net)
{
    for (int is_turned = 0; is_turned < 2; is_turned++) {
        v3d_net own = emptied(net);
        v3d_ring rings[] = {square(&own, 0, 9000, is_turned), square(&own, 3000, 6000, !is_turned)};
        v3d_indices triangles = v3d_face_triangles(&own, &(v3d_net_face){.rings = rings, .ring_count = 2});
        v3d_net_add_triangles(&own, (v3d_net_face){0}, &triangles);
        assert_int_equal(own.faces.count, 8);
        double area = 0;
        for (size_t face = 0; face < 8; face++) {
            assert_near(v3d_face_slab(&own, &own.faces.items[face]).normal.c[2], is_turned ? -1 : 1);
            area += area_of(&own, face);
        }
        assert_near(area, 72);
        v3d_net_merge_faces(&own, 0);
        v3d_net_sweep(&own);
        assert_true(own.faces.count == 1 && own.faces.items->ring_count == 2);
        assert_near(area_of(&own, 0), 72);
    }
}

static void a_tangled_face_has_no_triangles(v3d_net *net)
{
    v3d_ring rings[] = {square(net, 0, 4000, false), square(net, 3000, 6000, true)};
    v3d_ring bow = {(uint32_t[]){0, 1, 3, 6}, 4}, line = {(uint32_t[]){0, 2, 6}, 3};
    assert_int_equal(v3d_face_triangles(net, &(v3d_net_face){.rings = rings, .ring_count = 2}).count, 0);
    assert_int_equal(v3d_face_triangles(net, &(v3d_net_face){.rings = &bow, .ring_count = 1}).count, 0);
    assert_int_equal(v3d_face_triangles(net, &(v3d_net_face){.rings = &line, .ring_count = 1}).count, 0);
}

static int uses_of(const v3d_indices *triangles, uint32_t point)
{
    int uses = 0;
    for (size_t i = 0; i < triangles->count; i++)
        uses += triangles->items[i] == point;
    return uses;
}

/* With one corner of a unit square a metre up, the diagonal beside it leaves 1.37 m², and that through it 1.41 m². */
static void a_ring_is_spanned_by_the_least_area_that_is_free(v3d_net *net)
{
    v3d_ring ring = square(net, 0, 1000, false);
    net->points.items[0].c[2] = 1000;
    v3d_keys taken = {0};
    v3d_indices triangles = v3d_ring_span(net, &ring, &taken);
    assert_true(triangles.count == 6 && uses_of(&triangles, 0) == 1);
    V3D_PUSH(net->arena, taken) = (v3d_keyed){v3d_edge_key((v3d_arc){1, 3}), 0};
    triangles = v3d_ring_span(net, &ring, &taken);
    assert_true(triangles.count == 6 && uses_of(&triangles, 0) == 2);
    V3D_PUSH(net->arena, taken) = (v3d_keyed){v3d_edge_key((v3d_arc){0, 2}), 0};
    v3d_keys_sort(&taken);
    assert_int_equal(v3d_ring_span(net, &ring, &taken).count, 0);
}

/* Two slopes of 5 m by 2 m. */
static void a_folded_face_is_flattened_along_its_ridge(v3d_net *net)
{
    const v3d_point corners[] = {{{0, 0, 0}},       {{4000, 0, 3000}},    {{8000, 0, 0}},
                                 {{8000, 2000, 0}}, {{4000, 2000, 3000}}, {{0, 2000, 0}}};
    for (size_t i = 0; i < V3D_COUNT(corners); i++)
        v3d_net_add_point(net, corners[i]);
    add_rings(net, 0, &(v3d_ring){(uint32_t[]){0, 1, 2, 3, 4, 5}, 6}, 1);
    assert_true(v3d_net_flatten_face(net, 0));
    v3d_net_sweep(net);
    assert_int_equal(net->faces.count, 2);
    for (size_t face = 0; face < 2; face++) {
        assert_near(area_of(net, face), 10);
        assert_near(v3d_face_slab(net, &net->faces.items[face]).normal.c[2], 0.8);
    }
}

/* ---- Joining ---- */

static void a_gap_or_an_overlap_within_reach_becomes_a_shared_wall(v3d_net *net)
{
    for (int64_t gap = -5; gap <= 5; gap++) {
        v3d_net own = emptied(net);
        add_neighbours(&own, gap);
        join(&own);
        assert_true(points_in_use(&own) == 12 && own.faces.count == 12);
        assert_near(shared_area(&own), 1);
        assert_near(closed_volume(&own, 0), 1); /* the earlier points stay */
        assert_near(closed_volume(&own, 1), 1);
    }
}

static void a_gap_beyond_reach_changes_nothing(v3d_net *net)
{
    add_neighbours(net, 6);
    join(net);
    assert_true(points_in_use(net) == 16 && net->faces.count == 12);
    for (size_t face = 0; face < 12; face++)
        assert_false(net->faces.items[face].is_changed);
}

static void a_solid_is_joined_to_itself_only_if_it_yields(v3d_net *net)
{
    add_box(net, 0, at(0, 0, 0), at(1000, 2000, 3));
    join(net);
    assert_near(closed_volume(net, 0), 2 * 3 * MM);
    v3d_join(&(v3d_joining){.net = net, .leeways = &(v3d_leeway){.reach = 5 * MM, .yields = true}, .bound = 20 * MM});
    assert_true(points_in_use(net) == 4 && net->faces.count == 2);
    assert_near(shared_area(net), 2);
}

static void between_two_owners_the_later_leeway_holds(v3d_net *net)
{
    const v3d_leeway leeways[] = {{.reach = 5 * MM}, {.reach = 2 * MM}, {.reach = 4 * MM}};
    const struct {
        uint8_t rungs[2];
        double shared;
    } cases[] = {{{0, 0}, 1}, {{0, 1}, 0}, {{1, 0}, 0}, {{1, 2}, 1}, {{2, 1}, 1}};
    for (size_t i = 0; i < V3D_COUNT(cases); i++) {
        v3d_net own = emptied(net);
        add_neighbours(&own, 3);
        v3d_join(&(v3d_joining){.net = &own, .leeways = leeways, .rungs = cases[i].rungs, .bound = 20 * MM});
        assert_near(shared_area(&own), cases[i].shared);
    }
}

static void only_free_points_are_joined(v3d_net *net)
{
    add_neighbours(net, 3);
    v3d_joining job = joining_of(net);
    job.is_free = (bool[16]){[1] = true, [8] = true, [3] = true}; /* one pair, and half of another */
    job.known = 16;
    v3d_join_edges(&job);
    assert_int_equal(points_in_use(net), 15);
    assert_ring(net->faces.items[6].rings, (uint32_t[]){1, 10, 11, 9}, 4);
}

/* The tips of three triangles lie in a row, each within reach of the next. The last would move 7 mm in all. */
static void the_bound_holds_over_several_welds(v3d_net *net)
{
    const int64_t tips[] = {0, 4, 7};
    for (int bound = 6; bound <= 8; bound += 2) {
        v3d_net own = emptied(net);
        for (uint32_t i = 0; i < 3; i++) {
            int64_t east = 1000 * (int64_t)i;
            uint32_t points[] = {add_point(&own, tips[i], 0, 0), add_point(&own, east, 1000, 0),
                                 add_point(&own, east - 500, 1000, 0)};
            add_rings(&own, i, &(v3d_ring){points, 3}, 1);
        }
        v3d_joining job = joining_of(&own);
        job.bound = bound * MM;
        assert_true(v3d_weld_points(&job));
        assert_int_equal(points_in_use(&own), bound < 7 ? 8 : 7);
        assert_near(job.slack.items[3], 3 * MM);
        assert_near(job.slack.items[0], bound < 7 ? 0 : 7 * MM);
    }
}

static void a_box_on_a_roof_leaves_a_hole_in_it(v3d_net *net)
{
    add_box(net, 0, at(0, 0, 0), at(4000, 4000, 1000));
    add_box(net, 1, at(1000, 1000, 1000), at(3000, 2000, 2000));
    join(net);
    assert_true(points_in_use(net) == 16 && net->faces.count == 13);
    assert_int_equal(net->faces.items[1].ring_count + net->faces.items[2].ring_count, 3);
    assert_near(shared_area(net), 2);
    assert_near(closed_volume(net, 0), 16);
}

static void crossed_beams_get_a_point_at_each_crossing(v3d_net *net)
{
    add_box(net, 0, at(0, 1000, 0), at(3000, 2000, 1000));
    add_box(net, 1, at(1000, 0, 1000), at(2000, 3000, 2000));
    join(net);
    assert_true(points_in_use(net) == 20 && net->faces.count == 16);
    assert_near(shared_area(net), 1);
    assert_near(closed_volume(net, 0), 3);
    assert_near(closed_volume(net, 1), 3);
}

/* Both have one corner of their wall 100 mm further east, which leaves their other faces flat. */
static void a_warped_wall_is_split_alike_on_both_sides(v3d_net *net)
{
    add_neighbours(net, 0);
    net->points.items[7].c[0] = net->points.items[14].c[0] = 1100;
    join(net);
    const uint32_t *twins = v3d_net_twins(net);
    int paired = 0;
    for (size_t face = 0; face < net->faces.count; face++)
        paired += twins[face] != V3D_NONE && net->faces.items[face].rings->count == 3;
    assert_true(net->faces.count == 14 && paired == 4);
    assert_near(closed_volume(net, 0) + closed_volume(net, 1), 2);
}

/* Two kites lie back to back, but for the long tip of one, which is lifted. Only the short halves are in contact. */
static void faces_that_part_at_a_slight_angle_share_what_lies_before_a_diagonal(v3d_net *net)
{
    square(net, 0, 1000, false);
    net->points.items[0] = at(-500, -500, 0);
    uint32_t lifted = add_point(net, -500, -500, 60);
    add_rings(net, 0, &(v3d_ring){(uint32_t[]){0, 1, 2, 3}, 4}, 1);
    add_rings(net, 1, &(v3d_ring){(uint32_t[]){lifted, 3, 2, 1}, 4}, 1);
    v3d_joining job = joining_of(net);
    assert_false(v3d_cut_walls(&job));
    job.leeways = &(v3d_leeway){.reach = 5 * MM, .yields = true};
    assert_true(v3d_cut_walls(&job));
    assert_int_equal(net->faces.count, 4);
    assert_near(shared_area(net), 0.5);
}

/* A tetrahedron on its tip, which is sunk into a roof. Up to twice the reach counts. */
static void a_corner_is_withdrawn_from_a_face_as_far_as_the_bound_allows(v3d_net *net)
{
    const struct {
        int64_t depth, bound, left;
    } cases[] = {{3, 20, 0}, {9, 20, 0}, {11, 20, 11}, {9, 8, 9}, {-3, 20, -3}};
    const uint32_t faces[4][3] = {{9, 10, 11}, {8, 10, 9}, {8, 11, 10}, {8, 9, 11}};
    for (size_t i = 0; i < V3D_COUNT(cases); i++) {
        v3d_net own = emptied(net);
        add_box(&own, 0, at(0, 0, 0), at(4000, 4000, 1000));
        uint32_t tip = add_point(&own, 2000, 2000, 1000 - cases[i].depth);
        add_point(&own, 1000, 1000, 2000);
        add_point(&own, 3000, 1000, 2000);
        add_point(&own, 2000, 3000, 2000);
        for (size_t face = 0; face < 4; face++)
            add_rings(&own, 1, &(v3d_ring){faces[face], 3}, 1);
        v3d_joining job = joining_of(&own);
        job.bound = (double)cases[i].bound * MM;
        assert_int_equal(v3d_withdraw_corners(&job), cases[i].left != cases[i].depth);
        assert_true(v3d_point_equal(&own.points.items[tip], &(v3d_point){{2000, 2000, 1000 - cases[i].left}}));
        assert_near(closed_volume(&own, 1), 2 * (1 + (double)cases[i].left * MM) / 3);
    }
}

/* From a grid of metres, so that walls often share corners and parts of edges. Each is at least a metre long. */
static void random_stretch(uint64_t *seed, int64_t *low, int64_t *high)
{
    *low = 1000 * random_below(seed, 3);
    *high = *low + 1000 * (1 + random_below(seed, 3));
}

static void random_neighbours_share_the_overlap_of_their_walls(v3d_net *net)
{
    uint64_t seed = 1;
    int sharing = 0;
    for (int round = 0; round < 600; round++) {
        int across = round % 3;
        int64_t gap = round % 2 ? random_below(&seed, 9) - 4 : 0;
        v3d_point low[2], high[2];
        double overlap = 1, walls[2] = {1, 1};
        for (int axis = 0; axis < 3; axis++) {
            for (int box = 0; box < 2; box++) {
                random_stretch(&seed, &low[box].c[axis], &high[box].c[axis]);
                walls[box] *= axis == across ? 1 : (double)(high[box].c[axis] - low[box].c[axis]) * MM;
            }
            int64_t common = V3D_MIN(high[0].c[axis], high[1].c[axis]) - V3D_MAX(low[0].c[axis], low[1].c[axis]);
            overlap *= axis == across ? 1 : fmax((double)common * MM, 0);
        }
        low[0].c[across] = 0;
        high[0].c[across] = 1000;
        low[1].c[across] = 1000 + gap;
        high[1].c[across] = 2000;
        v3d_net own = emptied(net);
        for (uint32_t box = 0; box < 2; box++)
            add_box(&own, box, low[box], high[box]);
        join(&own);
        assert_true(fabs(shared_area(&own) - overlap) < 1e-3); /* a wall that leans by the gap is a little larger */
        for (uint32_t box = 0; box < 2; box++)                 /* each is a metre deep, give or take the gap */
            assert_true(fabs(closed_volume(&own, box) - walls[box]) < walls[box] * (double)llabs(gap) * MM + 1e-9);
        sharing += overlap > 0;
    }
    assert_true(sharing >= 200 && sharing <= 500);
}

/* ---- Running ---- */

typedef struct net_test {
    void (*body)(v3d_net *net);
    v3d_net net;
} net_test;

static void run_body(void *data)
{
    net_test *test = data;
    test->body(&test->net);
}

static void run_on_empty_net(void **state)
{
    net_test *test = *state;
    v3d_arena arena = {0};
    test->net = (v3d_net){
        .context = v3d_context_new(NULL), .arena = &arena, .lattice = &millimetres, .judge = v3d_check_net_face};
    assert_int_equal(v3d_arena_try(&test->net.context->scratch, &arena, run_body, test), V3D_OK);
    v3d_arena_free(&arena);
    v3d_context_free(test->net.context);
}

#define NET_TEST(body)                                                             \
    {                                                                              \
        .name = #body, .test_func = run_on_empty_net, .initial_state = &(net_test) \
        {                                                                          \
            body                                                                   \
        }                                                                          \
    }

int main(void)
{
    const struct CMUnitTest tests[] = {
        NET_TEST(owners_are_shared_only_by_points_of_one_solid),
        NET_TEST(a_copy_and_an_extract_leave_their_net_alone),
        NET_TEST(a_sweep_orders_the_faces_that_are_left_by_origin),
        NET_TEST(stops_go_in_order_into_both_faces_of_an_edge_and_can_be_dropped),
        NET_TEST(a_slab_is_as_thick_as_its_face_is_warped),
        NET_TEST(a_point_is_inside_on_or_outside_a_face_with_a_hole),
        NET_TEST(arcs_cancel_in_opposite_pairs),
        NET_TEST(a_hole_goes_to_the_smallest_region_around_it),
        NET_TEST(a_cut_parts_a_region_and_a_loose_end_does_not),
        NET_TEST(tidying_parts_a_pinched_face_and_drops_a_line),
        NET_TEST(triangles_cover_a_face_and_merge_back_into_it),
        NET_TEST(a_tangled_face_has_no_triangles),
        NET_TEST(a_ring_is_spanned_by_the_least_area_that_is_free),
        NET_TEST(a_folded_face_is_flattened_along_its_ridge),
        NET_TEST(a_gap_or_an_overlap_within_reach_becomes_a_shared_wall),
        NET_TEST(a_gap_beyond_reach_changes_nothing),
        NET_TEST(a_solid_is_joined_to_itself_only_if_it_yields),
        NET_TEST(between_two_owners_the_later_leeway_holds),
        NET_TEST(only_free_points_are_joined),
        NET_TEST(the_bound_holds_over_several_welds),
        NET_TEST(a_box_on_a_roof_leaves_a_hole_in_it),
        NET_TEST(crossed_beams_get_a_point_at_each_crossing),
        NET_TEST(a_warped_wall_is_split_alike_on_both_sides),
        NET_TEST(faces_that_part_at_a_slight_angle_share_what_lies_before_a_diagonal),
        NET_TEST(a_corner_is_withdrawn_from_a_face_as_far_as_the_bound_allows),
        NET_TEST(random_neighbours_share_the_overlap_of_their_walls),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
