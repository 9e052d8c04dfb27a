/* Rows that are checked as one geometry: a group, or the surfaces of a building that has no solid. */
#include "checks/check.h"

#include <stdlib.h>
#include <string.h>

static bool is_surface(const v3d_row *row)
{
    return row->shape && !v3d_primitive_is_solid(row->shape->primitive);
}

/* Level 0 is a footprint or a roof edge. */
static bool may_be_skin(const v3d_row *row)
{
    return is_surface(row) && row->lod && *row->lod >= '1' && v3d_type_may_have_parts(row->object->type);
}

/* An object's rows are in one run. */
static bool has_solid_beside(const v3d_feature *feature, size_t number)
{
    const v3d_row *rows = feature->rows.items, *own = &rows[number];
    while (number > 0 && rows[number - 1].object == own->object)
        number--;
    for (; number < feature->rows.count && rows[number].object == own->object; number++)
        if (rows[number].shape && !is_surface(&rows[number]) && v3d_same_lod(rows[number].lod, own->lod))
            return true;
    return false;
}

static bool is_sibling(const v3d_options *options, const v3d_row *row)
{
    return row->shape &&
           (!is_surface(row) || row->ties.is_skin || v3d_primitive_is_solid((v3d_primitive)options->checks.primitive));
}

void v3d_feature_find_ties(const v3d_options *options, v3d_feature *feature)
{
    v3d_row *rows = feature->rows.items;
    uint32_t part = 0;
    for (size_t i = 0; i < feature->rows.count; i++) {
        if (i > 0 && rows[i].object != rows[i - 1].object)
            part++;
        rows[i].ties.part = part;
        rows[i].ties.was_surface = is_surface(&rows[i]);
        rows[i].ties.is_skin = may_be_skin(&rows[i]) && !has_solid_beside(feature, i);
    }
    for (size_t i = 0; i < feature->rows.count; i++) {
        if (rows[i].ties.has_siblings || !is_sibling(options, &rows[i]))
            continue;
        for (size_t k = i + 1; k < feature->rows.count; k++)
            if (is_sibling(options, &rows[k]) && v3d_same_lod(rows[i].lod, rows[k].lod))
                rows[i].ties.has_siblings = rows[k].ties.has_siblings = true;
    }
}

typedef struct pooling {
    v3d_arena *results, *scratch;
    v3d_shape *shape;
    v3d_vecs vertices;
    V3D_LIST(const char *) names;
    V3D_LIST(uint64_t) prints; /* of the faces of a skin's rows; the first `known` are sorted */
    size_t known;
    V3D_LIST(v3d_lineage) sources;
    V3D_LIST(const v3d_surface *) surfaces;
    V3D_LIST(bool) pinned;
    bool has_pinned;
} pooling;

static int compare_prints(const void *a, const void *b)
{
    return (*(const uint64_t *)a > *(const uint64_t *)b) - (*(const uint64_t *)a < *(const uint64_t *)b);
}

/* A sum of hashes of the outer ring's corners, so it is the same wherever that starts and whichever way it runs. */
static uint64_t print_of(const v3d_shape *shape, uint32_t face)
{
    v3d_range corners = v3d_range_at(&shape->ring_ends, v3d_range_at(&shape->face_ends, face).first);
    uint64_t print = v3d_range_size(v3d_shape_face_corners(shape, face));
    for (uint32_t corner = corners.first + shape->closed_rings; corner < corners.end; corner++) {
        v3d_vec place = v3d_vec_plus(v3d_shape_corner(shape, corner), v3d_vec_make(0, 0, 0)); /* turns -0 into 0 */
        uint64_t bits[3], hash = 0;
        memcpy(bits, place.c, sizeof bits);
        for (int axis = 0; axis < 3; axis++) {
            hash = (hash ^ bits[axis]) * UINT64_C(0x9E3779B97F4A7C15);
            hash ^= hash >> 31;
        }
        print += hash;
    }
    return print;
}

/* Exporters write a building's MultiSurface and its boundary surfaces as two copies of the same polygons. */
static bool is_copy(pooling *job, const v3d_shape *shape, uint32_t face)
{
    uint64_t print = print_of(shape, face);
    V3D_PUSH(job->scratch, job->prints) = print;
    return job->known > 0 && bsearch(&print, job->prints.items, job->known, sizeof print, compare_prints);
}

static void add_corner(pooling *job, const v3d_shape *from, uint32_t corner)
{
    V3D_PUSH(job->results, job->shape->corners) = (uint32_t)job->vertices.count;
    V3D_PUSH(job->results, job->vertices) = v3d_shape_corner(from, corner);
}

static void add_face(pooling *job, const v3d_shape *from, uint32_t face)
{
    v3d_range rings = v3d_range_at(&from->face_ends, face);
    for (uint32_t ring = rings.first; ring < rings.end; ring++) {
        v3d_range corners = v3d_range_at(&from->ring_ends, ring);
        for (uint32_t corner = corners.first; corner < corners.end; corner++)
            add_corner(job, from, corner);
        if (!from->closed_rings && v3d_range_size(corners) > 0)
            add_corner(job, from, corners.first);
        v3d_shape_end_ring(job->results, job->shape);
    }
    v3d_shape_end_face(job->results, job->shape);
    V3D_PUSH(job->results, job->names) = from->face_names ? from->face_names[face] : NULL;
}

static void add_faces(pooling *job, const v3d_row *first, const v3d_row *row)
{
    const v3d_shape *from = row->shape;
    for (uint32_t face = 0; face < from->face_ends.count; face++) {
        bool has_rings = v3d_range_size(v3d_range_at(&from->face_ends, face)) > 0;
        if (row->ties.is_skin && has_rings && is_copy(job, from, face))
            continue;
        add_face(job, from, face);
        bool is_pinned = row->form.pinned && row->form.pinned[face];
        V3D_PUSH(job->results, job->surfaces) = from->surfaces ? from->surfaces[face] : NULL;
        V3D_PUSH(job->results, job->sources) = (v3d_lineage){.row = (uint32_t)(row - first), .face = face};
        V3D_PUSH(job->results, job->pinned) = is_pinned;
        job->has_pinned |= is_pinned;
    }
    if (job->prints.count > job->known) {
        job->known = job->prints.count;
        qsort(job->prints.items, job->known, sizeof(uint64_t), compare_prints);
    }
}

static void add_row(pooling *job, v3d_row *first, v3d_row *row)
{
    const v3d_shape *from = row->shape;
    row->ties.first_face = (uint32_t)job->shape->face_ends.count;
    if (from) {
        add_faces(job, first, row);
        job->shape->winding = V3D_MAX(job->shape->winding, from->winding); /* the later ones promise less */
        first->form.limits |= row->form.limits;
        job->shape->must_close |= row->ties.is_skin || from->must_close;
        if (!first->ties.own_shape)
            first->units = row->units;
    }
    row->ties.own_shape = from;
    row->ties.is_pooled = true;
    if (row == first)
        return;
    for (size_t i = 0; i < row->verdict.errors.count; i++) /* what was not read of one row is missing from all */
        V3D_PUSH(job->results, first->verdict.errors) = row->verdict.errors.items[i];
    row->verdict = v3d_verdict_empty();
    row->ties.verdict = &first->verdict;
    row->shape = NULL;
}

static bool is_in_pool(const v3d_options *options, const v3d_row *row)
{
    return !row->ties.verdict && !row->is_judged &&
           (row->ties.is_pooled || (row->ties.is_skin && options->checks.as_solid));
}

static void make_pool(v3d_context *context, v3d_arena *results, v3d_feature *feature, v3d_row *first)
{
    pooling job = {.results = results, .scratch = &context->scratch, .shape = V3D_NEW(results, v3d_shape, 1)};
    *job.shape = (v3d_shape){.primitive = first->ties.pool_primitive, .loose = true, .closed_rings = true};
    for (v3d_row *row = first; row < feature->rows.items + feature->rows.count && row->object == first->object; row++)
        if (is_in_pool(&context->options, row) && v3d_same_lod(row->lod, first->lod))
            add_row(&job, first, row);
    v3d_shape_end_shell(results, job.shape);
    first->form.pinned = job.has_pinned ? job.pinned.items : NULL;
    v3d_shape_end_solid(results, job.shape);
    job.shape->vertices = job.vertices.items;
    job.shape->face_names = job.names.items;
    job.shape->surfaces = job.surfaces.items;
    first->ties.sources = job.sources.items;
    V3D_ASSERT(job.sources.count == job.shape->face_ends.count && job.names.count == job.shape->face_ends.count);
    if (job.shape->face_ends.count > 0) {
        first->shape = job.shape;
        first->verdict.unchecked = NULL;
    }
}

void v3d_feature_pool_rows(v3d_context *context, v3d_arena *results, v3d_feature *feature)
{
    for (v3d_row *row = feature->rows.items; row < feature->rows.items + feature->rows.count; row++)
        if (is_in_pool(&context->options, row))
            make_pool(context, results, feature, row);
}
