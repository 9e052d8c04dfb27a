/*
 * Finds faces of one mesh that meet where they should not. The mesh is taken apart into flat plates, crowds.c proposes
 * the pairs that may meet, and plates.c decides each exactly. A large mesh is first sorted into cells. All cores look
 * for the cells that have any such pair, and one thread then lists the pairs of those, so the result does not depend on
 * the number of cores.
 */
#include "geometry/exact/cells.h"
#include "geometry/shells/plates.h"
#include "model/cores.h"

#include <stdlib.h>

/* A flat mesh laid over itself has as many intersections as pairs of faces. Past this many, the rest go unlisted. */
enum { MOST_PAIRS = 1000000 };

typedef v3d_plate plate;

typedef struct search {
    v3d_context *context;
    v3d_mesh *mesh;
    plate *plates;
    v3d_box *boxes;
    uint32_t plate_count;
    v3d_plate_test test;
    v3d_face_pairs found;
    size_t enough;
    bool has_enough;
} search;

static void visit_pair(void *data, uint32_t a, uint32_t b)
{
    search *job = data;
    if (job->plates[a].face > job->plates[b].face) {
        uint32_t later = a;
        a = b;
        b = later;
    }
    const plate *first = &job->plates[a], *second = &job->plates[b];
    if (first->face == second->face || job->has_enough)
        return; /* the triangles of one face do not even overlap in its plane */
    v3d_vec at;
    if (!v3d_plates_clash(&job->test, first, &job->boxes[a], second, &job->boxes[b], &at))
        return;
    V3D_PUSH(&job->context->scratch, job->found) =
        (v3d_face_pair){.first = first->face, .second = second->face, .at = at};
    job->has_enough = job->found.count >= job->enough;
}

/* Plates are numbered: first one for each face, of which only the plain count, and then the triangles of the others. */
typedef struct plating {
    v3d_mesh *mesh;
    v3d_indices triangles, faces; /* of the latter */
    v3d_cells cells;
    bool *is_clear; /* for each cell */
} plating;

static bool give_plate(const plating *all, uint32_t number, plate *given)
{
    const v3d_mesh *mesh = all->mesh;
    if (number >= mesh->face_count) {
        number -= mesh->face_count;
        *given = v3d_triangle_plate(mesh, all->faces.items[number], all->triangles.items[number]);
        return true;
    }
    const v3d_mesh_face *face = &mesh->faces[number];
    *given = (plate){.normal = face->normal,
                     .points = mesh->from + face->edges.first,
                     .count = v3d_range_size(face->edges),
                     .face = number,
                     .triangle = V3D_NONE};
    return face->plain;
}

static bool give_box(const void *data, uint32_t number, v3d_box *box)
{
    const plating *all = data;
    plate given;
    if (!give_plate(all, number, &given))
        return false;
    *box = v3d_plate_box(all->mesh->points, &given);
    return true;
}

/* NULL stands for the numbers below `count`. */
static void search_plates(search *job, const plating *all, const uint32_t *numbers, uint32_t count)
{
    int bits = 0;
    job->plates = V3D_NEW(&job->context->scratch, plate, count);
    job->boxes = V3D_NEW(&job->context->scratch, v3d_box, count);
    job->plate_count = 0;
    for (uint32_t i = 0; i < count; i++) {
        plate *given = &job->plates[job->plate_count];
        if (!give_plate(all, numbers ? numbers[i] : i, given))
            continue;
        v3d_box box = v3d_plate_box(job->mesh->points, given);
        bits = V3D_MAX(bits, v3d_box_bits(&box));
        job->boxes[job->plate_count++] = box;
    }
    job->test = (v3d_plate_test){.context = job->context, .mesh = job->mesh, .is_small = bits <= V3D_SMALL_PLATE_BITS};
    v3d_crowd crowd = {
        .points = job->mesh->points, .plates = job->plates, .boxes = job->boxes, .count = job->plate_count};
    v3d_pair_visitor visitor = {.visit = visit_pair, .data = job, .is_done = &job->has_enough};
    v3d_crowd_each_pair(job->context, &crowd, &visitor);
}

static void search_cell(search *job, const plating *all, size_t cell)
{
    const uint32_t *starts = all->cells.starts;
    search_plates(job, all, all->cells.items + starts[cell], starts[cell + 1] - starts[cell]);
}

static void clear_cell(void *data, v3d_context *context, size_t thread, size_t cell)
{
    (void)thread;
    const plating *all = data;
    search job = {.context = context, .mesh = all->mesh, .enough = 1};
    search_cell(&job, all, cell);
    all->is_clear[cell] = job.found.count == 0;
}

/* Nearly all cells are clear, which any thread can find once no face is left to triangulate. */
static void search_cells(search *job, plating *all)
{
    v3d_context *context = job->context;
    all->is_clear = V3D_ZEROED(&context->scratch, bool, all->cells.count);
    for (uint32_t face = 0; face < job->mesh->face_count; face++)
        if (v3d_range_size(job->mesh->faces[face].edges) > 3)
            v3d_mesh_triangles(context, job->mesh, face);
    v3d_share_tasks(context, all->cells.count, clear_cell, all);
    for (uint32_t cell = 0; cell < all->cells.count && !job->has_enough; cell++)
        if (!all->is_clear[cell])
            search_cell(job, all, cell);
}

static void search_mesh(search *job)
{
    v3d_arena *scratch = &job->context->scratch;
    v3d_mesh *mesh = job->mesh;
    plating all = {.mesh = mesh};
    for (uint32_t face = 0; face < mesh->face_count; face++) {
        if (mesh->faces[face].plain)
            continue;
        for (uint32_t t = mesh->faces[face].triangles.first; t < mesh->faces[face].triangles.end; t++) {
            V3D_PUSH(scratch, all.triangles) = t;
            V3D_PUSH(scratch, all.faces) = face;
        }
    }
    uint32_t count = mesh->face_count + (uint32_t)all.triangles.count;
    if (count > V3D_MOST_AT_ONCE)
        all.cells = v3d_cells_of(scratch, v3d_points_enclose(mesh->points, mesh->point_count), count, give_box, &all);
    if (all.cells.count > 0)
        search_cells(job, &all);
    else
        search_plates(job, &all, NULL, count);
}

static int compare_pairs(const void *left, const void *right)
{
    const v3d_face_pair *a = left, *b = right;
    if (a->first != b->first)
        return (a->first > b->first) - (a->first < b->first);
    return (a->second > b->second) - (a->second < b->second);
}

v3d_face_pairs v3d_mesh_intersections(v3d_context *context, v3d_mesh *mesh)
{
    search job = {.context = context, .mesh = mesh, .enough = MOST_PAIRS};
    search_mesh(&job);
    if (job.found.count < 2)
        return job.found;
    qsort(job.found.items, job.found.count, sizeof *job.found.items, compare_pairs);
    size_t kept = 1;
    for (size_t i = 1; i < job.found.count; i++)
        if (compare_pairs(&job.found.items[kept - 1], &job.found.items[i]) != 0)
            job.found.items[kept++] = job.found.items[i];
    job.found.count = kept;
    return job.found;
}
