/*
 * libFuzzer's entry to the checks, with no reader before them. Small whole coordinates make degenerate cases common.
 * The codes must not depend on the order of faces, and valid solids go on into a topology. As the target `repair`, it
 * holds repair to its promises instead.
 *
 * The input is a byte of options, a count of vertices, three bytes for each, and then tokens. seeds.py writes it.
 */
#include "checks/validate.h"
#include "repair/repair.h"
#include "report/report.h"
#include "topology/partition.h"

#include <stdlib.h>
#include <string.h>

/* A lower token is a vertex number. A box takes six more bytes, and a geometry's end one for its primitive. */
enum { BOX = 250, END_RING, END_FACE, END_SHELL, END_SOLID, END_GEOMETRY };

typedef struct trial {
    const uint8_t *at, *end;
    v3d_context *context;
    v3d_arena arena, tables;
    double scale;
    v3d_vecs vertices;
    v3d_shape draft;
    v3d_feature feature, reordered;
} trial;

static uint8_t next_byte(trial *job)
{
    return job->at < job->end ? *job->at++ : 0;
}

static v3d_vec next_point(trial *job)
{
    v3d_vec point;
    for (int i = 0; i < 3; i++)
        point.c[i] = next_byte(job) / job->scale;
    return point;
}

/* Ends the levels up to this one, each unless it would be empty. */
static void end_levels(trial *job, int top)
{
    const v3d_indices *lists[] = {&job->draft.corners, &job->draft.ring_ends, &job->draft.face_ends,
                                  &job->draft.shell_ends, &job->draft.solid_ends};
    for (int level = 0; level <= top; level++)
        if (lists[level]->count > (lists[level + 1]->count ? V3D_LAST(*lists[level + 1]) : 0))
            v3d_shape_end_level(&job->arena, &job->draft, level);
}

static void add_box(trial *job)
{
    static const uint8_t faces[6][4] = {{0, 2, 3, 1}, {4, 5, 7, 6}, {0, 1, 5, 4},
                                        {2, 6, 7, 3}, {0, 4, 6, 2}, {1, 3, 7, 5}};
    v3d_vec ends[2];
    ends[0] = next_point(job);
    ends[1] = next_point(job);
    uint32_t first = (uint32_t)job->vertices.count;
    for (int i = 0; i < 8; i++)
        V3D_PUSH(&job->arena, job->vertices) = v3d_vec_make(ends[i & 1].c[0], ends[i >> 1 & 1].c[1], ends[i >> 2].c[2]);
    for (int face = 0; face < 6; face++) {
        end_levels(job, 1);
        for (int i = 0; i < 4; i++)
            V3D_PUSH(&job->arena, job->draft.corners) = first + faces[face][i];
    }
    end_levels(job, 1);
}

/* With the faces of each shell in the opposite order. */
static const v3d_shape *reordered(v3d_arena *arena, const v3d_shape *shape)
{
    v3d_shape copy = *shape;
    copy.corners = copy.ring_ends = copy.face_ends = (v3d_indices){0};
    for (size_t shell = 0; shell < shape->shell_ends.count; shell++) {
        v3d_range faces = v3d_range_at(&shape->shell_ends, shell);
        for (uint32_t face = faces.end; face-- > faces.first; v3d_shape_end_face(arena, &copy)) {
            v3d_range rings = v3d_range_at(&shape->face_ends, face);
            for (uint32_t ring = rings.first; ring < rings.end; ring++, v3d_shape_end_ring(arena, &copy)) {
                v3d_range corners = v3d_range_at(&shape->ring_ends, ring);
                for (uint32_t corner = corners.first; corner < corners.end; corner++)
                    V3D_PUSH(arena, copy.corners) = shape->corners.items[corner];
            }
        }
    }
    return v3d_arena_copy(arena, &copy, 1, sizeof copy);
}

static void end_geometry(trial *job)
{
    static const v3d_object object = {"it", "Building"};
    v3d_shape *draft = &job->draft;
    end_levels(job, 3);
    draft->primitive = (v3d_primitive)(next_byte(job) % (V3D_COMPOSITE_SOLID + 1));
    draft->loose = draft->primitive == V3D_AUTO;
    if (draft->primitive <= V3D_SOLID)
        draft->solid_ends.count = 0;
    if (draft->primitive < V3D_SOLID)
        draft->shell_ends.count = 0;
    end_levels(job, 3);
    draft->vertices = v3d_arena_copy(&job->arena, job->vertices.items, job->vertices.count, sizeof(v3d_vec));
    const v3d_shape *shape = v3d_shape_take(&job->arena, draft);
    v3d_feature_add_row(&job->arena, &job->feature, &object)->shape = shape;
    v3d_feature_add_row(&job->arena, &job->reordered, &object)->shape = reordered(&job->arena, shape);
}

static void read_input(trial *job)
{
    static const double scales[] = {1, 1, 100, 2500};
    static const int ignored[] = {0, 102, 203, 204, 208, 305, 307, 405};
    v3d_options *options = &job->context->options;
    uint8_t choice = next_byte(job);
    job->scale = scales[choice & 3];
    options->checks.overlap_tol = choice & 4 ? 0.6 / job->scale : 0;
    options->between.cadastre = choice & 8;
    options->topology.verb = choice & 16 ? V3D_TOPOLOGY_BUILD : V3D_NO_TOPOLOGY;
    v3d_code_set_add(&options->checks.ignored, ignored[choice >> 5]);
    v3d_options_settle(options);
    for (int count = next_byte(job) + 1; count > 0; count--) {
        v3d_vec point = next_point(job);
        V3D_PUSH(&job->arena, job->vertices) = point;
    }
    while (job->at < job->end) {
        uint8_t token = next_byte(job);
        if (token < BOX)
            V3D_PUSH(&job->arena, job->draft.corners) = token % (uint32_t)job->vertices.count;
        else if (token == BOX)
            add_box(job);
        else if (token < END_GEOMETRY)
            end_levels(job, token - END_RING);
        else
            end_geometry(job);
    }
}

static void build_topology(trial *job)
{
    v3d_solids solids = {0};
    for (const v3d_row *row = job->feature.rows.items; row < job->feature.rows.items + job->feature.rows.count; row++)
        if (v3d_primitive_is_solid(row->verdict.primitive) && v3d_verdict_validity(&row->verdict) == V3D_VALID)
            v3d_solids_add(job->context, &job->arena, &solids, row, "it");
    v3d_partition partition = {0};
    job->tables.escape = job->arena.escape;
    if (solids.ids.count > 0)
        v3d_partition_build(job->context, &job->tables, &solids, &job->arena,
                            V3D_ZEROED(&job->arena, const char *, solids.ids.count), &partition);
}

/* The order of loose faces tells how those of a parcel make solids, and where a collapsed one belongs. */
static bool may_need_order(const v3d_options *options, const v3d_row *row, const v3d_code_set *codes)
{
    int first = v3d_code_set_next(codes, 0);
    bool may_have_collapsed = (first && first < V3D_INTERSECTION_RINGS) ||
                              v3d_code_set_has(&options->checks.ignored, V3D_CONSECUTIVE_POINTS_SAME);
    return row->shape->primitive < V3D_SOLID &&
           (options->between.cadastre || (row->shape->loose && may_have_collapsed));
}

static void try_input(void *data)
{
    trial *job = data;
    job->feature.has_parts = job->reordered.has_parts = true;
    read_input(job);
    v3d_validate_feature(job->context, &job->arena, &job->feature);
    v3d_validate_feature(job->context, &job->arena, &job->reordered);
    for (size_t i = 0; i < job->feature.rows.count; i++) {
        v3d_code_set first = {0}, second = {0};
        v3d_verdict_codes(&job->feature.rows.items[i].verdict, &first);
        v3d_verdict_codes(&job->reordered.rows.items[i].verdict, &second);
        if (memcmp(&first, &second, sizeof first) != 0 &&
            !may_need_order(&job->context->options, &job->feature.rows.items[i], &first)) {
            v3d_write_errors(stderr, &job->feature);
            fputs("but in another order:\n", stderr);
            v3d_write_errors(stderr, &job->reordered);
            abort();
        }
    }
    if (job->context->options.topology.verb)
        build_topology(job);
}

static void insist(bool holds, const char *promise)
{
    if (holds)
        return;
    fprintf(stderr, "broken: %s\n", promise);
    abort();
}

static bool is_same(const v3d_shape *a, const v3d_shape *b)
{
    bool same = a->corners.count == b->corners.count && a->face_ends.count == b->face_ends.count;
    for (uint32_t i = 0; same && i < a->corners.count; i++)
        same = v3d_vec_length(v3d_vec_minus(v3d_shape_corner(a, i), v3d_shape_corner(b, i))) == 0;
    return same;
}

static v3d_feature repaired(trial *job, const v3d_feature *from, v3d_validity *before)
{
    v3d_feature feature = {.has_parts = true};
    for (size_t i = 0; i < from->rows.count; i++)
        v3d_feature_add_row(&job->arena, &feature, from->rows.items[i].object)->shape = from->rows.items[i].shape;
    v3d_validate_feature(job->context, &job->arena, &feature);
    for (size_t i = 0; i < from->rows.count; i++)
        before[i] = v3d_verdict_validity(&feature.rows.items[i].verdict);
    v3d_repair_feature(job->context, &job->arena, &feature);
    return feature;
}

static void try_repair(void *data)
{
    trial *job = data;
    read_input(job);
    job->context->options.topology.verb = V3D_NO_TOPOLOGY;
    size_t count = job->feature.rows.count;
    v3d_validity *before = V3D_NEW(&job->arena, v3d_validity, count),
                 *after = V3D_NEW(&job->arena, v3d_validity, count);
    v3d_feature once = repaired(job, &job->feature, before), again = repaired(job, &job->feature, before);
    v3d_feature twice = repaired(job, &once, after);
    bool was_valid = true;
    for (size_t i = 0; i < count; i++)
        was_valid &= before[i] == V3D_VALID;
    for (size_t i = 0; i < count; i++) {
        const v3d_row *row = &once.rows.items[i];
        bool is_kept = row->shape == job->feature.rows.items[i].shape;
        insist(is_kept || !was_valid, "a valid feature is not touched");
        insist(is_kept || after[i] == V3D_VALID, "a repaired geometry is valid");
        insist(after[i] == v3d_verdict_validity(&row->verdict), "the verdict is that of the result");
        insist(is_same(row->shape, again.rows.items[i].shape), "the same input gives the same output");
        insist(is_same(row->shape, twice.rows.items[i].shape), "a second repair changes nothing");
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    trial job = {bytes, bytes + size, .context = v3d_context_new(NULL)};
    const char *name = getenv("VALID3D_FUZZ_NAME");
    v3d_arena_try(&job.context->scratch, &job.arena, name && v3d_has_suffix(name, "repair") ? try_repair : try_input,
                  &job);
    v3d_context_free(job.context);
    v3d_arena_free(&job.arena);
    v3d_arena_free(&job.tables);
    return 0;
}
