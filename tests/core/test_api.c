/* The public header, alone. */
#include "support/unit.h"

#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <valid3d.h>

static const uint32_t box_faces[6][4] = {{0, 2, 3, 1}, {4, 5, 7, 6}, {0, 1, 5, 4},
                                         {1, 3, 7, 5}, {3, 2, 6, 7}, {2, 0, 4, 6}};

typedef struct builder {
    v3d_geometry *geometry;
    uint32_t vertex_count;
} builder;

/* Adds the first `faces` faces of a cube. A negative size turns it inside out. */
static void add_cube(builder *to, double x, double y, double z, double size, int faces)
{
    for (int i = 0; i < 8; i++)
        v3d_geometry_add_vertices(to->geometry,
                                  (double[]){x + size * (i & 1), y + size * (i >> 1 & 1), z + size * (i >> 2)}, 1);
    for (int face = 0; face < faces; face++) {
        uint32_t ring[4];
        for (int i = 0; i < 4; i++)
            ring[i] = to->vertex_count + box_faces[face][i];
        v3d_geometry_add_face(to->geometry, ring, 4);
    }
    to->vertex_count += 8;
}

static v3d_verdict *validate(v3d_context *context, v3d_geometry *geometry)
{
    v3d_verdict *verdict;
    assert_int_equal(v3d_validate(context, geometry, &verdict), V3D_OK);
    v3d_geometry_free(geometry);
    return verdict;
}

static void a_cube_with_a_cavity_is_valid_and_measured(void **state)
{
    builder cube = {v3d_geometry_new(*state, V3D_SOLID)};
    add_cube(&cube, 85000, 447000, 0, 3, 6);
    v3d_geometry_begin_shell(cube.geometry);
    add_cube(&cube, 85002, 447002, 2, -1, 6);
    v3d_verdict *verdict = validate(*state, cube.geometry);
    assert_int_equal(v3d_verdict_validity(verdict), V3D_VALID);
    assert_int_equal(v3d_verdict_error_count(verdict), 0);
    assert_null(v3d_verdict_error(verdict, 0));
    assert_null(v3d_verdict_unchecked(verdict));
    assert_true(fabs(v3d_verdict_volume(verdict) - 26) < 1e-12 && fabs(v3d_verdict_area(verdict) - 60) < 1e-12);
    v3d_verdict_free(verdict);
}

static void a_repair_closes_a_cube_and_outlives_it(void **state)
{
    builder cube = {v3d_geometry_new(*state, V3D_SOLID)};
    add_cube(&cube, 85000, 447000, 0, 2, 5);
    v3d_repaired *left, *once, *twice;
    v3d_context_set_option(*state, "ONLY", "203");
    assert_int_equal(v3d_repair(*state, cube.geometry, &left), V3D_OK);
    v3d_context_set_option(*state, "ONLY", "302");
    assert_int_equal(v3d_repair(*state, cube.geometry, &once), V3D_OK);
    v3d_geometry_free(cube.geometry);
    assert_true(left->refusal && v3d_geometry_arrays(left->geometry).face_count == 5);
    v3d_arrays arrays = v3d_geometry_arrays(once->geometry);
    assert_true(arrays.face_count == 6 && arrays.xyz[3 * (size_t)arrays.corners[arrays.corner_count - 1]] == 85000);
    assert_true(!once->refusal && once->fixed_count == 1 && once->fixed[0] == V3D_SHELL_NOT_CLOSED && once->added == 4);
    assert_true(once->is_patch[5] && !once->is_patch[4] && once->origins[4] == 4);
    assert_int_equal(v3d_repair(*state, once->geometry, &twice), V3D_OK);
    assert_true(twice->fixed_count == 0 && fabs(v3d_verdict_volume(twice->verdict) - 8) < 1e-12);
    v3d_repaired_free(left);
    v3d_repaired_free(once);
    v3d_repaired_free(twice);
}

static void a_hole_has_its_place_size_and_outline(void **state)
{
    builder cube = {v3d_geometry_new(*state, V3D_AUTO)};
    add_cube(&cube, 10, 20, 30, 2, 5);
    v3d_verdict *verdict = validate(*state, cube.geometry);
    const v3d_error *error = v3d_verdict_error(verdict, 0);
    assert_int_equal(v3d_verdict_validity(verdict), V3D_INVALID);
    assert_string_equal(v3d_primitive_name(v3d_verdict_primitive(verdict)), "Solid");
    assert_int_equal(error->code, V3D_SHELL_NOT_CLOSED);
    assert_string_equal(error->message, "302 shell not closed: a hole of 4 edges, 4 m² (face 0, near 10 21 30)");
    assert_true(error->solid == 0 && error->shell == 0 && fabs(error->value - 4) < 1e-12);
    assert_int_equal(error->outline_count, 5);
    for (size_t i = 0; i < error->outline_count; i++)
        assert_true(error->outline[3 * i] == 10);
    assert_true(isnan(v3d_verdict_volume(verdict)));
    v3d_verdict_free(verdict);
}

static void a_bad_option_says_what_is_allowed(void **state)
{
    assert_int_equal(v3d_context_set_option(*state, "SNAP_TOL", "0,1"), V3D_BAD_ARGUMENT);
    assert_string_equal(v3d_context_message(*state),
                        "SNAP_TOL is '0,1', but must be a distance of 0 or more, such as 0.01");
    assert_int_equal(v3d_context_set_option(*state, "TOLERANCE", "1"), V3D_BAD_ARGUMENT);
    assert_non_null(strstr(v3d_context_message(*state), "PLANARITY_D2P_TOL"));
    assert_int_equal(v3d_context_set_option(*state, "ignore", "203, 204"), V3D_OK);
    assert_string_equal(v3d_code_find(302)->name, "SHELL_NOT_CLOSED");
    assert_null(v3d_code_find(304));
}

static void a_failed_call_fails_all_later_ones(void **state)
{
    v3d_verdict *verdict;
    v3d_geometry *geometry = v3d_geometry_new(*state, V3D_MULTI_SURFACE);
    assert_int_equal(v3d_geometry_add_face(geometry, box_faces[0], 4), V3D_BAD_ARGUMENT);
    assert_int_equal(v3d_geometry_add_vertices(geometry, (double[]){0, 0, 0}, 1), V3D_BAD_ARGUMENT);
    assert_int_equal(v3d_validate(*state, geometry, &verdict), V3D_BAD_ARGUMENT);
    assert_null(verdict);
    v3d_geometry_free(geometry);
}

static void coordinates_out_of_range_are_never_valid(void **state)
{
    const double sizes[] = {NAN, INFINITY, 1e300, 1e14 + 0.5};
    const int codes[] = {901, 901, 907, 907};
    for (int i = 0; i < 4; i++) {
        builder cube = {v3d_geometry_new(*state, V3D_SOLID)};
        add_cube(&cube, 0, 0, 0, sizes[i], 6);
        v3d_verdict *verdict = validate(*state, cube.geometry);
        assert_int_equal(v3d_verdict_error(verdict, 0)->code, codes[i]);
        v3d_verdict_free(verdict);
    }
}

/* Overlapping cubes with cavities and a face with a hole: enough to reach every kind of check. */
static v3d_geometry *demanding_geometry(v3d_context *context)
{
    builder cubes = {v3d_geometry_new(context, V3D_COMPOSITE_SOLID)};
    for (int i = 0; i < 30; i++) {
        v3d_geometry_begin_solid(cubes.geometry);
        add_cube(&cubes, 2.5 * i, 0.1 * i, 0.2 * i, 3, 6);
        v3d_geometry_begin_shell(cubes.geometry);
        add_cube(&cubes, 2.5 * i + 2, 0.1 * i + 2, 0.2 * i + 2, -1, 6);
    }
    v3d_geometry_begin_solid(cubes.geometry);
    add_cube(&cubes, -2.5, 0, 0, 3, 6);
    v3d_geometry_add_vertices(cubes.geometry, (double[]){-2.5, 1, 1, -2.5, 2, 1, -2.5, 1, 2}, 3);
    v3d_geometry_add_hole(cubes.geometry, (uint32_t[]){488, 489, 490}, 3);
    v3d_geometry_add_face(cubes.geometry, (uint32_t[]){490, 489, 488}, 3);
    v3d_context_set_option(context, "OVERLAP_TOL", "0.1");
    return cubes.geometry;
}

enum { DEMANDING_ERRORS = 30 }; /* each cube overlaps the next */

typedef struct budget {
    int left, held;
} budget;

static void *allocate_within(void *data, size_t size)
{
    budget *limit = data;
    if (limit->left-- <= 0)
        return NULL;
    limit->held++;
    return malloc(size);
}

static void release_within(void *data, void *memory)
{
    ((budget *)data)->held--;
    free(memory);
}

static void every_allocation_may_fail(void **state)
{
    (void)state;
    int allowed = 0;
    for (v3d_status status = V3D_OUT_OF_MEMORY; status != V3D_OK; allowed++) {
        budget limit = {allowed, 0};
        v3d_context *context = v3d_context_new(&(v3d_allocator){allocate_within, release_within, &limit});
        v3d_geometry *geometry = demanding_geometry(context);
        v3d_verdict *verdict = NULL;
        status = geometry ? v3d_validate(context, geometry, &verdict) : V3D_OUT_OF_MEMORY;
        assert_int_equal(status, verdict ? V3D_OK : V3D_OUT_OF_MEMORY);
        if (verdict)
            assert_int_equal(v3d_verdict_error_count(verdict), DEMANDING_ERRORS);
        v3d_context_free(context);
        v3d_geometry_free(geometry);
        v3d_verdict_free(verdict);
        assert_int_equal(limit.held, 0);
    }
    assert_true(allowed > 10);
}

static bool count_down(void *data)
{
    return (*(int *)data)-- == 0;
}

static void an_interrupt_ends_the_work_and_spares_the_context(void **state)
{
    v3d_geometry *geometry = demanding_geometry(*state);
    v3d_verdict *verdict;
    for (int after = 0; after < 1000; after += 37) {
        int polls = after;
        v3d_context_set_interrupt(*state, count_down, &polls);
        assert_int_equal(v3d_validate(*state, geometry, &verdict), V3D_INTERRUPTED);
        assert_null(verdict);
    }
    v3d_context_set_interrupt(*state, NULL, NULL);
    verdict = validate(*state, geometry);
    assert_int_equal(v3d_verdict_error_count(verdict), DEMANDING_ERRORS);
    v3d_verdict_free(verdict);
}

static void *validate_often(void *geometry)
{
    v3d_context *context = v3d_context_new(NULL);
    bool agrees = true;
    for (int i = 0; i < 10 && agrees; i++) {
        v3d_verdict *verdict;
        agrees =
            v3d_validate(context, geometry, &verdict) == V3D_OK && v3d_verdict_error_count(verdict) == DEMANDING_ERRORS;
        v3d_verdict_free(verdict);
    }
    v3d_context_free(context);
    return agrees ? geometry : NULL;
}

static void threads_share_a_geometry(void **state)
{
    v3d_geometry *geometry = demanding_geometry(*state);
    pthread_t threads[4];
    for (int i = 0; i < 4; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, validate_often, geometry), 0);
    for (int i = 0; i < 4; i++) {
        void *result;
        pthread_join(threads[i], &result);
        assert_non_null(result);
    }
    v3d_geometry_free(geometry);
}

static void text_and_binary_give_each_other_back(void **state)
{
    static const char text[] = "POLYHEDRALSURFACE Z (((0 0 0,1 0 0.5,0 1 0,0 0 0)),((0 0 0,0 1 0,-1 0 0,0 0 0)))";
    v3d_geometry *first, *second;
    char bytes[256], again[sizeof text];
    assert_int_equal(v3d_geometry_from_wkt(*state, text, &first), V3D_OK);
    size_t size = v3d_geometry_wkb(first, NULL, 0);
    assert_int_equal(v3d_geometry_wkb(first, bytes, sizeof bytes), size);
    for (size_t cut = 0; cut < size; cut++)
        assert_int_equal(v3d_geometry_from_wkb(*state, bytes, cut, &second), V3D_BAD_ARGUMENT);
    assert_int_equal(v3d_geometry_from_wkb(*state, bytes, size, &second), V3D_OK);
    assert_int_equal(v3d_geometry_wkt(second, again, sizeof again), sizeof text);
    assert_string_equal(again, text);
    v3d_geometry_free(first);
    v3d_geometry_free(second);
}

typedef struct listening {
    v3d_job *job;
    int features, stop_after;
} listening;

static void count_feature(void *data, const v3d_job_feature *feature)
{
    listening *seen = data;
    if ((seen->features += feature->validity == V3D_INVALID) == seen->stop_after)
        v3d_job_cancel(seen->job);
}

static void *run_job(void *data)
{
    listening *seen = data;
    seen->job = v3d_job_new();
    v3d_job_set_option(seen->job, "NUM_THREADS", "2");
    v3d_job_add_input(seen->job, DATA "/town.city.json");
    v3d_job_on_feature(seen->job, count_feature, seen);
    bool is_as_due = v3d_job_run(seen->job) == (seen->stop_after < 0 ? V3D_OK : V3D_INTERRUPTED);
    v3d_job_free(seen->job);
    return is_as_due ? seen : NULL;
}

static void jobs_run_side_by_side_and_one_is_cancelled(void **state)
{
    (void)state;
    listening whole = {.stop_after = -1}, cancelled = {.stop_after = 2};
    pthread_t thread;
    void *result;
    pthread_create(&thread, NULL, run_job, &whole);
    assert_non_null(run_job(&cancelled));
    pthread_join(thread, &result);
    assert_non_null(result);
    assert_int_equal(whole.features, 6);
    assert_int_equal(cancelled.features, 2);
}

static v3d_job *job_on_town(void)
{
    v3d_job *job = v3d_job_new();
    assert_int_equal(v3d_job_add_input(job, DATA "/town.city.json"), V3D_OK);
    return job;
}

/* The first failure stands, and nothing runs after it. */
static void assert_refused(v3d_job *job, v3d_status status, const char *cause)
{
    assert_int_equal(status, V3D_BAD_ARGUMENT);
    assert_int_equal(v3d_job_set_option(job, "SNAP_TOL", "0.01"), V3D_BAD_ARGUMENT);
    assert_int_equal(v3d_job_run(job), V3D_BAD_ARGUMENT);
    assert_non_null(strstr(v3d_job_message(job), cause));
    v3d_job_free(job);
}

static void a_job_refuses_misuse_with_the_cause(void **state)
{
    (void)state;
    v3d_job *job = job_on_town();
    assert_refused(job, v3d_job_set_option(job, "SNAP_TOL", NULL), "a name and a value");
    job = job_on_town();
    assert_refused(job, v3d_job_set_option(job, "SHARD", "1/2"), "no option 'SHARD'");
    job = job_on_town();
    assert_refused(job, v3d_job_add_input(job, NULL), "needs a path");
    job = job_on_town();
    assert_int_equal(v3d_job_choose(job, NULL, 0), V3D_OK);
    assert_refused(job, v3d_job_choose(job, (int64_t[]){1}, 1), "chosen once");
    job = job_on_town();
    v3d_job_choose(job, (int64_t[]){1}, 1);
    v3d_job_set_option(job, "OUTPUT", "never.city.json");
    assert_refused(job, v3d_job_run(job), "none can be chosen");
    job = job_on_town();
    assert_int_equal(v3d_job_run(job), V3D_OK);
    assert_refused(job, v3d_job_run(job), "runs once");
    job = v3d_job_new();
    assert_refused(job, v3d_job_run(job), "name a file");
    assert_int_equal(v3d_job_run(NULL), V3D_BAD_ARGUMENT);
}

enum { IDS_SIZE = 100 };

static void note_id(void *data, const v3d_job_feature *feature)
{
    size_t length = strlen(data);
    snprintf((char *)data + length, IDS_SIZE - length, "%s:%zu ", feature->id, feature->error_count);
}

/* The thirteenth row is the second part of the farm. */
static void a_job_delivers_the_chosen_features_whole_and_in_order(void **state)
{
    (void)state;
    char ids[IDS_SIZE] = "";
    v3d_job *job = job_on_town();
    v3d_job_choose(job, (int64_t[]){13, 3, 1, 3}, 4);
    v3d_job_on_feature(job, note_id, ids);
    assert_int_equal(v3d_job_run(job), V3D_OK);
    assert_string_equal(ids, "bakery:0 barn:1 farm:1 ");
    v3d_job_free(job);
}

static int set_up(void **state)
{
    *state = v3d_context_new(NULL);
    return *state == NULL;
}

static int tear_down(void **state)
{
    v3d_context_free(*state);
    return 0;
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_cube_with_a_cavity_is_valid_and_measured),
        TEST(a_repair_closes_a_cube_and_outlives_it),
        TEST(a_hole_has_its_place_size_and_outline),
        TEST(a_bad_option_says_what_is_allowed),
        TEST(a_failed_call_fails_all_later_ones),
        TEST(coordinates_out_of_range_are_never_valid),
        TEST(every_allocation_may_fail),
        TEST(an_interrupt_ends_the_work_and_spares_the_context),
        TEST(threads_share_a_geometry),
        TEST(text_and_binary_give_each_other_back),
        TEST(jobs_run_side_by_side_and_one_is_cancelled),
        TEST(a_job_refuses_misuse_with_the_cause),
        TEST(a_job_delivers_the_chosen_features_whole_and_in_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
