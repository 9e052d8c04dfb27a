/*
 * The connected pieces of a mesh file, for GROUP_BY=piece. Two faces hang together if they share an edge, once their
 * points are snapped as the checks would snap them. The file's own objects play no part, so a mesh of a whole town
 * falls into its buildings, and named patches join into one.
 */
#include "base/sets.h"
#include "base/table.h"
#include "crs/crs.h"
#include "formats/mesh/mesh_file.h"
#include "geometry/shells/snap.h"

typedef struct splitting {
    v3d_mesh_file *file;
    v3d_context *context;
    v3d_units units;
    v3d_shape all;       /* the faces of the objects that could be read */
    v3d_indices numbers; /* of each of those, in the file */
    v3d_indices owners;  /* and its object */
} splitting;

static void append_face(v3d_arena *arena, v3d_shape *to, const v3d_shape *from, uint32_t face)
{
    for (v3d_range rings = v3d_range_at(&from->face_ends, face); rings.first < rings.end; rings.first++) {
        v3d_range corners = v3d_range_at(&from->ring_ends, rings.first);
        for (uint32_t corner = corners.first; corner < corners.end; corner++)
            V3D_PUSH(arena, to->corners) = from->corners.items[corner];
        v3d_shape_end_ring(arena, to);
    }
    v3d_shape_end_face(arena, to);
}

/* Coordinates that the checks refuse would not fit on a lattice. */
static bool can_be_split(const v3d_mesh_object *object)
{
    v3d_bounds bounds = v3d_bounds_empty();
    if (object->cause || object->shape.corners.count == 0 || !v3d_bounds_add_shape(&bounds, &object->shape))
        return false;
    return fmax(v3d_vec_length(bounds.low), v3d_vec_length(bounds.high)) < 1e12;
}

static void gather_faces(splitting *job)
{
    v3d_arena *scratch = &job->context->scratch;
    job->all.vertices = job->file->vertices.items;
    for (uint32_t owner = 0; owner < job->file->objects.count; owner++) {
        const v3d_mesh_object *object = &job->file->objects.items[owner];
        bool is_split = can_be_split(object);
        for (uint32_t face = 0; face < object->shape.face_ends.count && is_split; face++) {
            append_face(scratch, &job->all, &object->shape, face);
            V3D_PUSH(scratch, job->numbers) = object->first_face + face;
            V3D_PUSH(scratch, job->owners) = owner;
        }
        if (!is_split)
            V3D_PUSH(job->file->arena, job->file->pieces) = *object;
    }
}

typedef struct edge {
    uint64_t ends;
    uint32_t face;
} edge;

typedef struct edges {
    v3d_table table;
    V3D_LIST(edge) met;
} edges;

/* The first face that has the edge between these points. */
static uint32_t first_face_at(v3d_arena *arena, edges *all, uint32_t a, uint32_t b, uint32_t face)
{
    uint64_t ends = (uint64_t)V3D_MIN(a, b) << 32 | V3D_MAX(a, b);
    size_t slot = v3d_table_first(&all->table, ends);
    while (all->table.slots[slot] != V3D_NONE && all->met.items[all->table.slots[slot]].ends != ends)
        slot = v3d_table_next(&all->table, slot);
    if (all->table.slots[slot] == V3D_NONE) {
        all->table.slots[slot] = (uint32_t)all->met.count;
        V3D_PUSH(arena, all->met) = (edge){ends, face};
    }
    return all->met.items[all->table.slots[slot]].face;
}

/* Returns the sets of faces that hang together. */
static uint32_t *join_faces(v3d_context *context, const v3d_units *units, const v3d_shape *all)
{
    v3d_arena *scratch = &context->scratch;
    uint32_t count = (uint32_t)all->face_ends.count, *sets = v3d_sets_new(scratch, count);
    v3d_bounds bounds = v3d_bounds_empty();
    v3d_bounds_add_shape(&bounds, all);
    v3d_lattice lattice = v3d_lattice_fit(units, &bounds, &all, 1);
    v3d_snapped snapped = v3d_snap(context, &lattice, all, (v3d_range){0, count});
    edges known = {v3d_table_new(scratch, all->corners.count)};
    V3D_RESERVE(scratch, known.met, all->corners.count);
    for (uint32_t face = 0; face < count; face++) {
        for (v3d_range rings = v3d_range_at(&all->face_ends, face); rings.first < rings.end; rings.first++) {
            v3d_range ring = v3d_range_at(&all->ring_ends, rings.first);
            for (uint32_t corner = ring.first, before = ring.end - 1; corner < ring.end; before = corner++) {
                uint32_t a = snapped.point_of[before], b = snapped.point_of[corner];
                if (a != b)
                    v3d_sets_join(sets, face, first_face_at(scratch, &known, a, b, face));
            }
        }
    }
    return sets;
}

/* A piece is named after the object of its first face. */
static void add_piece(v3d_mesh_file *file, const v3d_mesh_object *owner, int64_t number)
{
    v3d_mesh_object piece = {.object = owner->object, .shape = {V3D_SOLID, .vertices = file->vertices.items}};
    piece.object.id = v3d_format(file->arena, "%s, piece %lld", owner->object.id, (long long)number);
    piece.object.hides_groups = false;
    V3D_PUSH(file->arena, piece.object.attributes) =
        (v3d_attribute){"piece", V3D_VALUE_INTEGER, .integer = number, .real = (double)number};
    V3D_PUSH(file->arena, file->pieces) = piece;
}

static void split(void *data)
{
    splitting *job = data;
    v3d_mesh_file *file = job->file;
    gather_faces(job);
    if (job->numbers.count == 0)
        return;
    size_t first = file->pieces.count;
    uint32_t *sets = join_faces(job->context, &job->units, &job->all),
             *piece_of = V3D_NEW(&job->context->scratch, uint32_t, job->numbers.count);
    for (uint32_t face = 0; face < job->numbers.count; face++) {
        uint32_t leader = v3d_sets_find(sets, face);
        V3D_ASSERT(leader <= face); /* so its piece is there */
        if (leader == face) {
            piece_of[face] = (uint32_t)file->pieces.count;
            add_piece(file, &file->objects.items[job->owners.items[face]], (int64_t)(file->pieces.count - first) + 1);
        }
        v3d_mesh_object *piece = &file->pieces.items[piece_of[leader]];
        append_face(file->arena, &piece->shape, &job->all, face);
        V3D_PUSH(file->arena, piece->face_numbers) = job->numbers.items[face];
    }
    for (size_t i = first; i < file->pieces.count; i++) {
        v3d_shape_end_shell(file->arena, &file->pieces.items[i].shape);
        v3d_shape_end_solid(file->arena, &file->pieces.items[i].shape);
    }
}

void v3d_mesh_file_split(v3d_mesh_file *file, const v3d_options *options)
{
    const v3d_crs *crs = file->source->crs;
    bool is_angular = crs && crs->units.semi_major_axis > 0; /* or only said to be, so no length is known yet */
    v3d_context context = {
        .options = *options, .should_stop = file->words.input->should_stop, .stop_data = file->words.input->stop_data};
    context.options.checks.snap_tol = is_angular ? 0 : options->checks.snap_tol;
    splitting job = {file, &context, crs && !is_angular ? crs->units : v3d_units_metres()};
    v3d_status status = v3d_arena_try(&context.scratch, file->arena, split, &job);
    v3d_arena_free(&context.scratch);
    v3d_arena_free(&context.brief);
    if (status != V3D_OK)
        v3d_arena_abandon(file->arena, status);
}

typedef struct counting {
    v3d_context context;
    const v3d_row *row;
    size_t count;
} counting;

static void count_pieces(void *data)
{
    enum { FACES_OF_A_TETRAHEDRON = 4 };
    counting *job = data;
    uint32_t faces = (uint32_t)job->row->shape->face_ends.count, largest;
    uint32_t *sets = join_faces(&job->context, &job->row->units, job->row->shape);
    const uint32_t *sizes = v3d_sets_sizes(&job->context.scratch, sets, faces, &largest);
    for (uint32_t face = 0; face < faces; face++)
        job->count += sizes[face] >= FACES_OF_A_TETRAHEDRON;
}

size_t v3d_mesh_count_pieces(const v3d_options *options, const v3d_row *row)
{
    counting job = {{.options = *options}, row};
    v3d_arena_try(&job.context.scratch, NULL, count_pieces, &job);
    v3d_arena_free(&job.context.scratch);
    v3d_arena_free(&job.context.brief);
    return job.count;
}
