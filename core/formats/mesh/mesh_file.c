#include "formats/mesh/mesh_file.h"

enum { BATCH_CORNERS = 20000, BATCH_OBJECTS = 500 };

static void add_object(v3d_mesh_file *file, const char *id)
{
    V3D_PUSH(file->arena, file->objects) =
        (v3d_mesh_object){.object = {.id = id, .type = "GenericObject", .has_no_kind = true, .is_mesh = true},
                          .shape.primitive = V3D_SOLID};
}

void v3d_mesh_file_start_object(v3d_mesh_file *file, v3d_span name)
{
    const char *id = v3d_format(file->arena, "object %zu", file->objects.count + 1);
    if (!file->has_names && v3d_mesh_file_shape(file)->face_ends.count == 0 && !V3D_LAST(file->objects).cause)
        id = file->objects.items[--file->objects.count].object.id; /* nothing came before the first name */
    file->has_names = true;
    name = v3d_span_trimmed(name);
    add_object(file, name.at < name.end ? v3d_span_string(file->arena, name) : id);
}

/* Binary data has no lines. */
static const char *place_of(v3d_mesh_file *file)
{
    return file->words.line ? v3d_format(file->arena, "line %llu", (unsigned long long)file->words.line)
                            : v3d_format(file->arena, "after %zu faces", v3d_mesh_file_shape(file)->face_ends.count);
}

void v3d_mesh_file_reject(v3d_mesh_file *file, v3d_code code, const char *cause)
{
    v3d_mesh_object *object = &V3D_LAST(file->objects);
    if (object->cause)
        return;
    object->place = place_of(file);
    object->cause = cause;
    object->code = code;
}

static const char *out_of_range(const v3d_mesh_file *file, int64_t vertex)
{
    return v3d_format(file->arena, "vertex %lld is out of range: there are %zu, from %lld on", (long long)vertex,
                      file->vertices.count, (long long)file->base);
}

void v3d_mesh_file_add_corner(v3d_mesh_file *file, int64_t vertex, int64_t base)
{
    v3d_mesh_object *object = &V3D_LAST(file->objects);
    file->base = base;
    if (object->shape.corners.count == V3D_MOST_CORNERS)
        v3d_input_fail(file->words.input, V3D_LIMIT_EXCEEDED, "an object has over 100 million corners");
    else if (vertex >= base)
        V3D_PUSH(file->arena, object->shape.corners) = (uint32_t)(vertex - base);
    else if (!object->cause)
        v3d_mesh_file_reject(file, V3D_INVALID_INPUT_FILE, out_of_range(file, vertex));
    if (vertex >= base + (int64_t)file->vertices.count && (!object->farthest_line || vertex > object->farthest)) {
        object->farthest = vertex;
        object->farthest_line = file->words.line ? file->words.line : UINT64_MAX;
    }
}

bool v3d_mesh_file_fail(v3d_mesh_file *file, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *cause = v3d_format_list(file->arena, format, arguments);
    va_end(arguments);
    if (!file->words.input->failure)
        v3d_notify(file->arena, &file->source->notices, V3D_BROKEN_FILE, V3D_INVALID_INPUT_FILE, "%s: %s",
                   place_of(file), cause);
    return false;
}

bool v3d_mesh_file_expected(v3d_mesh_file *file, const char *what)
{
    return v3d_mesh_file_fail(file, "%s", v3d_words_expected(file->arena, &file->words, what));
}

bool v3d_mesh_file_next_item(v3d_mesh_file *file, int64_t done, int64_t count, const char *items)
{
    return v3d_words_next_line(&file->words) || v3d_mesh_file_fail(file, "the file ends after %lld of its %lld %s",
                                                                   (long long)done, (long long)count, items);
}

/* A list that grows leaves its smaller copies behind. A header may lie, so the size of the file is the bound. */
void v3d_mesh_file_expect(v3d_mesh_file *file, int64_t vertices, int64_t faces)
{
    enum { SHORTEST_ITEM = 12 };
    const v3d_stream *stream = &file->words.input->stream;
    uint64_t most = stream->packed_size ? 0 : stream->size / SHORTEST_ITEM;
    if ((uint64_t)vertices > most || (uint64_t)faces > most || faces > V3D_MOST_CORNERS / 3)
        return;
    v3d_shape *shape = v3d_mesh_file_shape(file);
    V3D_RESERVE(file->arena, file->vertices, (size_t)vertices);
    V3D_RESERVE(file->arena, shape->corners, 3 * (size_t)faces);
    V3D_RESERVE(file->arena, shape->ring_ends, (size_t)faces);
    V3D_RESERVE(file->arena, shape->face_ends, (size_t)faces);
}

bool v3d_mesh_file_add_vertex(v3d_mesh_file *file, v3d_vec vertex)
{
    if (file->vertices.count == V3D_MOST_CORNERS)
        v3d_input_fail(file->words.input, V3D_LIMIT_EXCEEDED, "there are over 100 million vertices");
    if (file->words.input->failure)
        return false;
    V3D_PUSH(file->arena, file->vertices) = vertex;
    return true;
}

bool v3d_mesh_file_read_vertex(v3d_mesh_file *file)
{
    v3d_vec vertex;
    return v3d_words_point(&file->words, &vertex) ? v3d_mesh_file_add_vertex(file, vertex)
                                                  : v3d_mesh_file_expected(file, "a finite coordinate");
}

bool v3d_mesh_file_read_ring(v3d_mesh_file *file, int64_t base)
{
    int64_t count, vertex;
    if (!v3d_words_integer(&file->words, &count) || count < 0)
        return v3d_mesh_file_expected(file, "the number of a face's vertices");
    for (int64_t i = 0; i < count; i++) {
        if (!v3d_words_integer(&file->words, &vertex))
            return v3d_mesh_file_expected(
                file, v3d_format(file->arena, "vertex number %lld of %lld", (long long)i + 1, (long long)count));
        v3d_mesh_file_add_corner(file, vertex, base);
    }
    v3d_shape_end_ring(file->arena, v3d_mesh_file_shape(file));
    return true;
}

/* An object is one shell of simple faces. One of triangles stays so, as its users may count on that. */
static v3d_form form_of(const v3d_mesh_file *file, const v3d_shape *shape)
{
    v3d_form form = file->form;
    form.limits |= V3D_NO_HOLES | V3D_NO_CAVITIES | V3D_KEEPS_TYPE |
                   (shape->corners.count <= 3 * shape->face_ends.count ? V3D_ONLY_TRIANGLES : 0);
    return form;
}

static bool read_objects(v3d_source *source, v3d_cursor *cursor, v3d_batch *batch)
{
    v3d_mesh_file *file = source->state;
    const v3d_mesh_objects *all = file->pieces.count > 0 ? &file->pieces : &file->objects;
    size_t corners = 0;
    while (cursor->offset < all->count && corners < BATCH_CORNERS && batch->features.count < BATCH_OBJECTS) {
        v3d_mesh_object *object = &all->items[cursor->offset++];
        v3d_row *row = v3d_feature_add_row(&batch->arena, v3d_batch_add_feature(batch), &object->object);
        bool is_bare = all->count > 1 && object->shape.face_ends.count == 0; /* a camera, say, or a path */
        row->shape = is_bare ? NULL : &object->shape;
        row->form = source->is_written_back ? form_of(file, &object->shape) : row->form;
        row->verdict.unchecked = is_bare && object->has_lines ? V3D_ONLY_POINTS_OR_LINES : NULL;
        V3D_LAST(batch->features).lacks_geometry = is_bare && !object->has_lines && !object->cause;
        corners += object->shape.corners.count;
        if (object->cause)
            v3d_batch_reject(batch, row, object->code, object->place, object->cause);
    }
    batch->progress = (double)cursor->offset / (double)all->count;
    return cursor->offset < all->count;
}

/* Faces may come before their vertices, so only now is it known whether those are there. */
static void end_object(v3d_mesh_file *file, v3d_mesh_object *object)
{
    if (!object->cause && object->farthest_line && object->farthest >= file->base + (int64_t)file->vertices.count) {
        object->code = V3D_INVALID_INPUT_FILE;
        object->cause = out_of_range(file, object->farthest);
        object->place = object->farthest_line == UINT64_MAX
                            ? "in its faces"
                            : v3d_format(file->arena, "line %llu", (unsigned long long)object->farthest_line);
    }
    object->shape.vertices = file->vertices.items;
    v3d_shape_end_shell(file->arena, &object->shape);
    v3d_shape_end_solid(file->arena, &object->shape);
}

void v3d_mesh_file_open(v3d_source *source, v3d_input *input, const char *name, bool (*parse)(v3d_mesh_file *file))
{
    v3d_mesh_file *file = source->state = V3D_NEW(&source->arena, v3d_mesh_file, 1);
    *file = (v3d_mesh_file){.source = source, .arena = &source->arena, .words = v3d_words_of(input)};
    source->read = read_objects;
    add_object(file, name);
    parse(file);
    v3d_input_failed(input, file->arena, &source->notices);
    uint32_t faces = 0;
    for (v3d_mesh_object *object = file->objects.items; object < file->objects.items + file->objects.count; object++) {
        end_object(file, object);
        object->first_face = faces;
        faces += (uint32_t)object->shape.face_ends.count;
    }
    source->is_in_floats = file->form.limits & V3D_IN_FLOATS;
}

void v3d_mesh_file_take_pieces(v3d_source *source, const v3d_options *options)
{
    source->is_in_pieces = source->read == read_objects;
    if (source->is_in_pieces)
        v3d_mesh_file_split(source->state, options);
}

static void append_shifted(v3d_arena *arena, v3d_indices *to, const v3d_indices *from, size_t shift)
{
    for (size_t i = 0; i < from->count; i++)
        V3D_PUSH(arena, *to) = from->items[i] + (uint32_t)shift;
}

static void append_cavity(void *data)
{
    v3d_mesh_file *solid = ((v3d_mesh_file **)data)[0];
    const v3d_mesh_file *cavity = ((v3d_mesh_file **)data)[1];
    v3d_shape *to = v3d_mesh_file_shape(solid);
    const v3d_shape *from = &cavity->objects.items[0].shape;
    append_shifted(solid->arena, &to->face_ends, &from->face_ends, to->ring_ends.count);
    append_shifted(solid->arena, &to->ring_ends, &from->ring_ends, to->corners.count);
    append_shifted(solid->arena, &to->corners, &from->corners, solid->vertices.count);
    for (size_t i = 0; i < cavity->vertices.count; i++)
        V3D_PUSH(solid->arena, solid->vertices) = cavity->vertices.items[i];
    to->vertices = solid->vertices.items;
    v3d_shape_end_shell(solid->arena, to);
    V3D_LAST(to->solid_ends)++;
}

const char *v3d_mesh_file_add_cavity(v3d_source *solid, const v3d_source *cavity)
{
    if (!solid || !cavity || solid->read != read_objects || cavity->read != read_objects)
        return "the solid and its cavity must both be mesh files, such as POLY";
    v3d_mesh_file *files[2] = {solid->state, cavity->state};
    if (files[0]->objects.count != 1 || files[1]->objects.count != 1)
        return "the solid and its cavity must each hold one object";
    if (solid->is_in_pieces)
        return "a solid that is taken in pieces gets no cavity";
    if (files[1]->objects.items[0].cause)
        return files[1]->objects.items[0].cause;
    return v3d_arena_try(&solid->arena, NULL, append_cavity, files) == V3D_OK ? NULL : "there is not enough memory";
}
