/* The geometries, v3d_validate and v3d_repair of the public header. */
#include "checks/validate.h"
#include "crs/crs.h"
#include "formats/wkb/wkb.h"
#include "repair/repair.h"

struct v3d_geometry {
    v3d_arena arena;
    v3d_status status;
    v3d_shape shape; /* the last solid, shell and face are kept ended, so that it is whole after each call */
    v3d_vecs vertices;
    v3d_units units;   /* of its CRS; else all zeros */
    v3d_wkb_type type; /* that it was read as, or 0 */
    bool is_faceless;  /* it was read, and is empty or has only points or lines */
    bool has_points;
};

/* A verdict that the caller frees, with the memory that it lives in. */
typedef struct owned_verdict {
    v3d_verdict verdict;
    v3d_arena arena;
} owned_verdict;

typedef struct addition {
    v3d_geometry *geometry;
    const void *items;
    size_t count;
} addition;

v3d_geometry *v3d_geometry_new(const v3d_context *context, v3d_primitive primitive)
{
    if (!context || (unsigned)primitive > V3D_COMPOSITE_SOLID)
        return NULL;
    v3d_geometry *geometry = v3d_allocate(&context->scratch.allocator, sizeof *geometry);
    if (geometry)
        *geometry = (v3d_geometry){.arena.allocator = context->scratch.allocator,
                                   .shape = {.primitive = primitive, .loose = primitive == V3D_AUTO}};
    return geometry;
}

static void free_with_arena(void *owner, v3d_arena *arena)
{
    v3d_allocator allocator = arena->allocator;
    v3d_arena_free(arena);
    v3d_release(&allocator, owner);
}

void v3d_geometry_free(v3d_geometry *geometry)
{
    if (geometry)
        free_with_arena(geometry, &geometry->arena);
}

static v3d_status extend(v3d_geometry *geometry, void (*work)(void *data), const void *items, size_t count)
{
    if (!geometry)
        return V3D_BAD_ARGUMENT;
    if (geometry->status == V3D_OK && (geometry->type || count > V3D_MOST_CORNERS || (count > 0 && !items)))
        geometry->status = V3D_BAD_ARGUMENT;
    if (geometry->status == V3D_OK)
        geometry->status = v3d_arena_try(&geometry->arena, NULL, work, &(addition){geometry, items, count});
    return geometry->status;
}

static void require(v3d_geometry *geometry, bool condition)
{
    if (!condition)
        v3d_arena_abandon(&geometry->arena, V3D_BAD_ARGUMENT);
}

static void add_vertices(void *data)
{
    const addition *job = data;
    v3d_geometry *geometry = job->geometry;
    require(geometry, geometry->vertices.count + job->count <= V3D_MOST_CORNERS);
    V3D_RESERVE(&geometry->arena, geometry->vertices, job->count);
    const double *xyz = job->items;
    for (size_t i = 0; i < job->count; i++, xyz += 3)
        geometry->vertices.items[geometry->vertices.count++] = v3d_vec_make(xyz[0], xyz[1], xyz[2]);
    geometry->shape.vertices = geometry->vertices.items;
}

static void begin_solid(void *data)
{
    v3d_geometry *geometry = ((const addition *)data)->geometry;
    require(geometry, geometry->shape.solid_ends.count == 0 || geometry->shape.primitive > V3D_SOLID);
    v3d_shape_end_solid(&geometry->arena, &geometry->shape);
}

static void begin_shell(void *data)
{
    v3d_geometry *geometry = ((const addition *)data)->geometry;
    v3d_shape *shape = &geometry->shape;
    require(geometry, shape->shell_ends.count == 0 || v3d_primitive_is_solid(shape->primitive));
    if (shape->solid_ends.count == 0)
        begin_solid(data);
    v3d_shape_end_shell(&geometry->arena, shape);
    V3D_LAST(shape->solid_ends)++;
}

static void add_ring(void *data)
{
    const addition *job = data;
    v3d_geometry *geometry = job->geometry;
    v3d_shape *shape = &geometry->shape;
    require(geometry, shape->face_ends.count > 0 && shape->corners.count + job->count <= V3D_MOST_CORNERS);
    for (const uint32_t *vertex = job->items; vertex != (const uint32_t *)job->items + job->count; vertex++) {
        require(geometry, *vertex < geometry->vertices.count);
        V3D_PUSH(&geometry->arena, shape->corners) = *vertex;
    }
    v3d_shape_end_ring(&geometry->arena, shape);
    V3D_LAST(shape->face_ends)++;
}

static void add_face(void *data)
{
    v3d_geometry *geometry = ((const addition *)data)->geometry;
    v3d_shape *shape = &geometry->shape;
    if (shape->solid_ends.count == 0 ||
        v3d_range_size(v3d_range_at(&shape->solid_ends, shape->solid_ends.count - 1)) == 0)
        begin_shell(data);
    v3d_shape_end_face(&geometry->arena, shape);
    V3D_LAST(shape->shell_ends)++;
    add_ring(data);
}

v3d_status v3d_geometry_add_vertices(v3d_geometry *geometry, const double *xyz, size_t count)
{
    return extend(geometry, add_vertices, xyz, count);
}

v3d_status v3d_geometry_begin_solid(v3d_geometry *geometry)
{
    return extend(geometry, begin_solid, NULL, 0);
}

v3d_status v3d_geometry_begin_shell(v3d_geometry *geometry)
{
    return extend(geometry, begin_shell, NULL, 0);
}

v3d_status v3d_geometry_add_face(v3d_geometry *geometry, const uint32_t *vertices, size_t count)
{
    return extend(geometry, add_face, vertices, count);
}

v3d_status v3d_geometry_add_hole(v3d_geometry *geometry, const uint32_t *vertices, size_t count)
{
    return extend(geometry, add_ring, vertices, count);
}

v3d_arrays v3d_geometry_arrays(const v3d_geometry *geometry)
{
    if (!geometry || geometry->status != V3D_OK)
        return (v3d_arrays){V3D_AUTO};
    const v3d_shape *shape = &geometry->shape;
    return (v3d_arrays){shape->primitive,        (const double *)geometry->vertices.items,
                        shape->corners.items,    shape->ring_ends.items,
                        shape->face_ends.items,  shape->shell_ends.items,
                        shape->solid_ends.items, geometry->vertices.count,
                        shape->corners.count,    shape->ring_ends.count,
                        shape->face_ends.count,  shape->shell_ends.count,
                        shape->solid_ends.count};
}

typedef struct system_search {
    v3d_geometry *geometry;
    v3d_crs_table *table;
    const char *name;
} system_search;

static void find_units(void *data)
{
    const system_search *job = data;
    const v3d_crs *crs = v3d_crs_find(job->table, &job->geometry->arena, job->name, V3D_NAMED_BY_CALLER);
    require(job->geometry, crs->definition);
    job->geometry->units = crs->units;
}

v3d_status v3d_geometry_set_crs(v3d_context *context, v3d_geometry *geometry, const char *crs)
{
    if (!context || !geometry || !crs)
        return V3D_BAD_ARGUMENT;
    v3d_options options = v3d_options_default();
    system_search job = {geometry, v3d_crs_table_new(&options), crs};
    v3d_status status = job.table ? v3d_arena_try(&geometry->arena, NULL, find_units, &job) : V3D_OUT_OF_MEMORY;
    v3d_crs_table_free(job.table);
    snprintf(context->message, sizeof context->message, "the CRS '%.200s' is unknown%s%s", crs,
             v3d_proj_problem() ? ", as " : "", v3d_proj_problem() ? v3d_proj_problem() : "");
    return status;
}

typedef struct decoding {
    v3d_wkb_reading reading;
    const void *data;
    size_t size; /* SIZE_MAX for text */
} decoding;

static void decode(void *data)
{
    decoding *job = data;
    if (job->size == SIZE_MAX)
        v3d_wkt_read(&job->reading, job->data);
    else
        v3d_wkb_read(&job->reading, job->data, job->size);
}

static v3d_status read_geometry(v3d_context *context, decoding job, v3d_geometry **result)
{
    if (result)
        *result = NULL;
    if (!context || !job.data || !result)
        return V3D_BAD_ARGUMENT;
    v3d_geometry *geometry = v3d_geometry_new(context, V3D_AUTO);
    if (!geometry)
        return V3D_OUT_OF_MEMORY;
    const v3d_wkb_reading *read = &job.reading;
    v3d_status status = v3d_arena_try(job.reading.arena = &geometry->arena, NULL, decode, &job);
    *geometry = (v3d_geometry){geometry->arena,    V3D_OK,
                               read->shape,        read->vertices,
                               .type = read->type, .is_faceless = !read->has_surface || !read->has_points,
                               read->has_points};
    if (status == V3D_OK && read->cause) {
        snprintf(context->message, sizeof context->message, "the %s cannot be read at byte %zu: %s",
                 job.size == SIZE_MAX ? "WKT" : "WKB", read->offset, read->cause);
        status = V3D_BAD_ARGUMENT;
    }
    char name[32];
    if (status == V3D_OK && read->srid > 0 && snprintf(name, sizeof name, "EPSG:%lld", (long long)read->srid))
        status = v3d_geometry_set_crs(context, geometry, name);
    if (status == V3D_OK)
        *result = geometry;
    else
        v3d_geometry_free(geometry);
    return status;
}

v3d_status v3d_geometry_from_wkb(v3d_context *context, const void *wkb, size_t size, v3d_geometry **geometry)
{
    return read_geometry(context, (decoding){.data = size < SIZE_MAX ? wkb : NULL, size}, geometry);
}

v3d_status v3d_geometry_from_wkt(v3d_context *context, const char *wkt, v3d_geometry **geometry)
{
    return read_geometry(context, (decoding){.data = wkt, SIZE_MAX}, geometry);
}

static size_t write_geometry(const v3d_geometry *geometry, bool as_text, char *buffer, size_t size)
{
    if (!geometry || geometry->status != V3D_OK)
        return 0;
    v3d_wkb_buffer to = {buffer, buffer ? size : 0, .as_text = as_text};
    v3d_wkb_write_shape(&to, &geometry->shape, v3d_wkb_form_like(&geometry->shape, geometry->type));
    if (as_text && buffer && to.count < size)
        buffer[to.count] = '\0';
    return to.count + as_text;
}

size_t v3d_geometry_wkb(const v3d_geometry *geometry, void *buffer, size_t size)
{
    return write_geometry(geometry, false, buffer, size);
}

size_t v3d_geometry_wkt(const v3d_geometry *geometry, char *buffer, size_t size)
{
    return write_geometry(geometry, true, buffer, size);
}

static void check_geometry(v3d_context *context, v3d_arena *arena, const v3d_geometry *geometry, v3d_row *row)
{
    double unit = v3d_options_unit(&context->options);
    row->shape = &geometry->shape;
    row->units = geometry->units.horizontal > 0 ? geometry->units : (v3d_units){unit, unit};
    row->form.limits = geometry->type == V3D_WKB_TIN || geometry->type == V3D_WKB_TRIANGLE ? V3D_ONLY_TRIANGLES : 0;
    v3d_row_view view = v3d_row_view_of(row);
    if (geometry->is_faceless)
        row->verdict.unchecked = geometry->has_points ? V3D_ONLY_POINTS_OR_LINES : "not checked: it is empty";
    else
        v3d_validate_together(context, arena, &view, 1);
}

typedef struct validation {
    v3d_context *context;
    const v3d_geometry *geometry;
    owned_verdict *result;
} validation;

static void run_validation(void *data)
{
    const validation *job = data;
    v3d_row row = {&(v3d_object){"", ""}, .verdict = v3d_verdict_empty()};
    check_geometry(job->context, &job->result->arena, job->geometry, &row);
    job->result->verdict = row.verdict;
}

v3d_status v3d_validate(v3d_context *context, const v3d_geometry *geometry, v3d_verdict **verdict)
{
    if (verdict)
        *verdict = NULL;
    if (!context || !geometry || !verdict)
        return V3D_BAD_ARGUMENT;
    if (geometry->status != V3D_OK)
        return geometry->status;
    owned_verdict *result = v3d_allocate(&context->scratch.allocator, sizeof *result);
    if (!result)
        return V3D_OUT_OF_MEMORY;
    *result = (owned_verdict){v3d_verdict_empty(), {.allocator = context->scratch.allocator}};
    validation job = {context, geometry, result};
    v3d_status status = v3d_arena_try(&context->scratch, &result->arena, run_validation, &job);
    v3d_arena_clear(&context->scratch);
    if (status == V3D_OK)
        *verdict = &result->verdict;
    else
        v3d_verdict_free(&result->verdict);
    return status;
}

void v3d_verdict_free(v3d_verdict *verdict)
{
    if (verdict)
        free_with_arena(verdict, &((owned_verdict *)verdict)->arena);
}

typedef struct owned_repair {
    v3d_repaired repaired;
    v3d_geometry geometry; /* whose arena holds the rest */
    v3d_context *context;
    const v3d_geometry *original;
} owned_repair;

static void describe_fix(v3d_arena *arena, const v3d_fix *fix, size_t faces, v3d_repaired *repaired)
{
    V3D_LIST(v3d_code) codes = {0};
    for (int code = 0; (code = v3d_code_set_next(&fix->codes, code));)
        V3D_PUSH(arena, codes) = (v3d_code)code;
    uint32_t *origins = V3D_NEW(arena, uint32_t, faces);
    bool *is_patch = V3D_NEW(arena, bool, faces);
    for (uint32_t face = 0; face < faces; face++) {
        origins[face] = fix->lineage ? fix->lineage[face].face : face;
        is_patch[face] = fix->lineage && v3d_is_patch(&fix->lineage[face]);
    }
    *repaired = (v3d_repaired){NULL,       NULL,       fix->refusal, codes.items, codes.count,
                               fix->moved, fix->added, fix->cut,     origins,     is_patch};
}

static void run_repair(void *data)
{
    owned_repair *job = data;
    v3d_arena *arena = &job->geometry.arena;
    v3d_feature feature = {0};
    v3d_row *row = v3d_feature_add_row(arena, &feature, &(v3d_object){"", ""});
    check_geometry(job->context, arena, job->original, row);
    job->geometry.units = job->original->units;
    job->geometry.type = job->original->type;
    job->geometry.is_faceless = job->original->is_faceless;
    v3d_repair_feature(job->context, arena, &feature);
    v3d_shape shape = *row->shape;
    size_t count = v3d_row_is_rewritten(row) ? shape.corners.count : job->original->vertices.count;
    job->geometry.vertices = (v3d_vecs){v3d_arena_copy(arena, shape.vertices, count, sizeof(v3d_vec)), count, count};
    job->geometry.shape = *v3d_shape_take(arena, &shape);
    job->geometry.shape.vertices = job->geometry.vertices.items;
    describe_fix(arena, row->fix ? row->fix : &(v3d_fix){0}, row->shape->face_ends.count, &job->repaired);
    job->repaired.geometry = &job->geometry;
    job->repaired.verdict = &row->verdict;
    if (!row->fix && row->verdict.errors.count > 0)
        job->repaired.refusal = "it has no coordinates that could be repaired";
}

v3d_status v3d_repair(v3d_context *context, const v3d_geometry *geometry, v3d_repaired **repaired)
{
    if (repaired)
        *repaired = NULL;
    if (!context || !geometry || !repaired)
        return V3D_BAD_ARGUMENT;
    if (geometry->status != V3D_OK)
        return geometry->status;
    owned_repair *result = v3d_allocate(&context->scratch.allocator, sizeof *result);
    if (!result)
        return V3D_OUT_OF_MEMORY;
    *result = (owned_repair){.geometry.arena.allocator = context->scratch.allocator, .context = context, geometry};
    v3d_status status = v3d_arena_try(&context->scratch, &result->geometry.arena, run_repair, result);
    v3d_arena_clear(&context->scratch);
    if (status == V3D_OK)
        *repaired = &result->repaired;
    else
        v3d_repaired_free(&result->repaired);
    return status;
}

void v3d_repaired_free(v3d_repaired *repaired)
{
    if (repaired)
        free_with_arena(repaired, &((owned_repair *)repaired)->geometry.arena);
}
