#include "formats/mesh/writer/changes.h"

#include "crs/units.h"

static v3d_mesh_changes *changes_of(v3d_rewriter *to)
{
    if (to->state)
        return to->state;
    const v3d_mesh_file *mesh = to->source->state;
    v3d_mesh_changes changes = {to, mesh, V3D_ZEROED(&to->arena, uint32_t, mesh->objects.count + 1)};
    for (size_t i = 0; i < mesh->objects.count; i++)
        changes.first_faces[i + 1] = changes.first_faces[i] + (uint32_t)mesh->objects.items[i].shape.face_ends.count;
    changes.is_removed = V3D_ZEROED(&to->arena, bool, changes.first_faces[mesh->objects.count]);
    return to->state = v3d_arena_copy(&to->arena, &changes, 1, sizeof changes);
}

typedef struct collecting {
    v3d_mesh_changes *changes;
    const v3d_row *row;
    const v3d_shape *read; /* with the file's own numbers of vertices */
    v3d_table vertices;    /* of the object, by place */
} collecting;

static v3d_vec place_of(const v3d_mesh_changes *changes, uint32_t vertex)
{
    size_t known = changes->mesh->vertices.count;
    return vertex < known ? changes->mesh->vertices.items[vertex] : changes->vertices.items[vertex - known].place;
}

static bool is_at(const v3d_mesh_changes *changes, uint32_t vertex, v3d_vec place)
{
    return v3d_vec_length(v3d_vec_minus(place_of(changes, vertex), place)) == 0;
}

static uint32_t *slot_at(const collecting *job, v3d_vec place)
{
    uint64_t hash = 0;
    for (int i = 0; i < 3; i++)
        hash = (hash ^ hash >> 32 ^ v3d_key_of(place.c[i] + 0.0)) * UINT64_C(0xD6E8FEB86659FD93);
    size_t slot = v3d_table_first(&job->vertices, hash);
    while (job->vertices.slots[slot] != V3D_NONE && !is_at(job->changes, job->vertices.slots[slot], place))
        slot = v3d_table_next(&job->vertices, slot);
    return &job->vertices.slots[slot];
}

/* Its face's own vertex if that is there, since a seam has several at one place. */
static v3d_mesh_corner corner_at(collecting *job, const v3d_lineage *lineage, v3d_vec place)
{
    v3d_mesh_changes *changes = job->changes;
    v3d_mesh_corner corner = {
        0, v3d_as_written(place, job->row->was_swapped),
        v3d_face_blend(job->row->fix->before, lineage, place, v3d_units_at(&job->row->units, place))};
    const double *weights = corner.blend.weights;
    uint32_t heaviest = corner.blend.corners[weights[0] >= fmax(weights[1], weights[2]) ? 0
                                             : weights[1] >= weights[2]                 ? 1
                                                                                        : 2];
    corner.vertex = job->read->corners.items[v3d_shape_face_corners(job->read, lineage->face).first + heaviest];
    if (is_at(changes, corner.vertex, corner.place))
        return corner;
    uint32_t *slot = slot_at(job, corner.place);
    if (*slot == V3D_NONE) {
        *slot = (uint32_t)(changes->mesh->vertices.count + changes->vertices.count);
        V3D_PUSH(&changes->to->arena, changes->vertices) = (v3d_new_vertex){corner.place, corner.vertex};
    }
    corner.vertex = *slot;
    return corner;
}

static void collect_row(v3d_mesh_changes *changes, const v3d_row *row)
{
    v3d_arena *arena = &changes->to->arena;
    const v3d_mesh_object *object = (const v3d_mesh_object *)row->object;
    const v3d_shape *shape = v3d_row_own_shape(row);
    collecting job = {changes, row, &object->shape,
                      v3d_table_new(&changes->to->scratch, object->shape.corners.count + shape->corners.count)};
    for (uint32_t corner = (uint32_t)object->shape.corners.count; corner-- > 0;)
        *slot_at(&job, v3d_shape_corner(job.read, corner)) = job.read->corners.items[corner];
    for (uint32_t face = 0; face < object->shape.face_ends.count; face++)
        changes->is_removed[v3d_mesh_face_number(object, face)] = true;
    for (uint32_t face = 0; face < shape->face_ends.count; face++) {
        const v3d_lineage *lineage = &row->fix->lineage[face];
        uint32_t number = v3d_mesh_face_number(object, lineage->face);
        changes->is_removed[number] &= lineage->descent != V3D_AS_IT_WAS;
        if (lineage->descent == V3D_AS_IT_WAS)
            continue;
        v3d_range range = v3d_shape_face_corners(shape, face);
        v3d_mesh_corner *corners = V3D_NEW(arena, v3d_mesh_corner, v3d_range_size(range));
        for (uint32_t corner = range.first; corner < range.end; corner++)
            corners[corner - range.first] = corner_at(&job, lineage, v3d_shape_corner(shape, corner));
        V3D_PUSH(arena, changes->faces) = (v3d_keyed){number, (uint32_t)changes->pieces.count};
        V3D_PUSH(arena, changes->pieces) = (v3d_mesh_piece){corners, v3d_range_size(range), v3d_is_patch(lineage)};
    }
}

void v3d_mesh_collect(v3d_rewriter *to, const v3d_batch *batch)
{
    for (size_t i = 0; i < batch->features.count; i++, v3d_arena_clear(&to->scratch))
        if (v3d_row_is_rewritten(batch->features.items[i].rows.items))
            collect_row(changes_of(to), batch->features.items[i].rows.items);
}

v3d_mesh_changes *v3d_mesh_begin_writing(v3d_rewriter *to)
{
    v3d_mesh_changes *changes = to->state;
    v3d_span text = v3d_input_whole(to->input);
    if (!changes) {
        v3d_write_span(to->file, text);
        return NULL;
    }
    v3d_keys_sort(&changes->faces);
    changes->text = text;
    return changes;
}

const v3d_mesh_piece *v3d_mesh_piece_of(const v3d_mesh_changes *changes, uint64_t face, size_t number)
{
    size_t at = v3d_keys_find(&changes->faces, face) + number;
    return at < changes->faces.count && changes->faces.items[at].key == face
               ? &changes->pieces.items[changes->faces.items[at].item]
               : NULL;
}

uint64_t v3d_mesh_count_faces(const v3d_mesh_changes *changes, uint64_t first, uint64_t count)
{
    uint64_t now = v3d_keys_find(&changes->faces, first + count) - v3d_keys_find(&changes->faces, first);
    for (uint64_t face = first; face < first + count; face++)
        now += !changes->is_removed[face];
    return now;
}

void v3d_mesh_leave_out(v3d_mesh_changes *changes, v3d_span part)
{
    v3d_write_span(changes->to->file, (v3d_span){changes->text.at, part.at});
    changes->text.at = part.end;
}

const char *v3d_mesh_pass_face(v3d_mesh_changes *changes, uint64_t face, v3d_span text)
{
    bool is_removed = changes->is_removed[face], has_pieces = v3d_mesh_piece_of(changes, face, 0);
    while (is_removed && !has_pieces && text.at > changes->text.at && v3d_is_space(text.at[-1]))
        text.at--;
    if (is_removed || has_pieces)
        v3d_mesh_leave_out(changes, is_removed ? text : (v3d_span){text.end, text.end});
    return is_removed ? "" : "\n";
}

void v3d_mesh_write_place(FILE *file, v3d_vec place)
{
    fprintf(file, "%s %s %s", v3d_lossless(place.c[0]).text, v3d_lossless(place.c[1]).text,
            v3d_lossless(place.c[2]).text);
}

v3d_words v3d_mesh_words(const v3d_mesh_changes *changes)
{
    return (v3d_words){.has_odd_breaks = true, .block = changes->text};
}

v3d_span v3d_mesh_take_rest(v3d_words *words)
{
    v3d_span rest = {words->rest.at, words->rest.at};
    while (v3d_words_next(words))
        rest.end = words->word.end;
    return rest;
}
