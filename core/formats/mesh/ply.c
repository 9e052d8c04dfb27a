/* PLY, as text or binary in either byte order. Any element that lists vertices is a face, but for edges and grids. */
#include "formats/mesh/ply.h"

#include "formats/mesh/binary.h"

static const v3d_ply_type types[] = {
    {"char", "int8", 1, 's'}, {"uchar", "uint8", 1, 'u'}, {"short", "int16", 2, 's'},   {"ushort", "uint16", 2, 'u'},
    {"int", "int32", 4, 's'}, {"uint", "uint32", 4, 'u'}, {"float", "float32", 4, 'f'}, {"double", "float64", 8, 'f'}};

static bool recognises(v3d_input *input)
{
    v3d_words words = v3d_words_of_head(input);
    return v3d_words_next_line(&words) && v3d_words_next(&words) && v3d_word_is(&words, "ply");
}

static const v3d_ply_type *type_of_word(const v3d_words *words)
{
    for (size_t i = 0; i < V3D_COUNT(types); i++)
        if (v3d_word_is(words, types[i].name) || v3d_word_is(words, types[i].alias))
            return &types[i];
    return NULL;
}

static bool read_property(v3d_ply_file *file)
{
    v3d_words *words = &file->mesh->words;
    v3d_ply_property added = {.role = V3D_PLY_UNUSED};
    bool is_list = v3d_words_next(words) && v3d_word_is(words, "list");
    if (is_list && v3d_words_next(words) && (added.count = type_of_word(words)))
        v3d_words_next(words);
    added.value = type_of_word(words);
    if (!added.value || file->elements.count == 0 || !v3d_words_next(words))
        return v3d_mesh_file_expected(file->mesh, "the type and name of an element's property");
    const char *owner = V3D_LAST(file->elements).name;
    if (is_list && !v3d_is_listed(" edge range_grid ", owner) &&
        (v3d_word_is(words, "vertex_indices") || v3d_word_is(words, "vertex_index")))
        added.role = V3D_PLY_CORNERS;
    if (!is_list && strcmp(owner, "vertex") == 0 && v3d_span_size(words->word) == 1 && *words->word.at >= 'x' &&
        *words->word.at <= 'z')
        added.role = *words->word.at - 'x';
    static const v3d_grid whole = {{1, 1, 1}};
    if (added.role < V3D_PLY_CORNERS && added.value->kind != 'f')
        file->mesh->form.grid = &whole;
    else if (added.role < V3D_PLY_CORNERS && added.value->size == 4 && file->is_binary)
        file->mesh->form.limits = V3D_IN_FLOATS;
    V3D_PUSH(file->mesh->arena, V3D_LAST(file->elements).properties) = added;
    return true;
}

/* Lines that are no statement are taken as comments, as some writers leave out the word. */
static bool read_header(v3d_ply_file *file)
{
    v3d_words *words = &file->mesh->words;
    while (v3d_words_next_line(words) && v3d_words_next(words) && !v3d_word_is(words, "end_header")) {
        if (v3d_word_is(words, "format") && v3d_words_next(words)) {
            file->is_binary = !v3d_word_is(words, "ascii");
            file->is_big_endian = v3d_word_is(words, "binary_big_endian");
        } else if (v3d_word_is(words, "element") && v3d_words_next(words)) {
            v3d_ply_element added = {.name = v3d_span_string(file->mesh->arena, words->word)};
            if (!v3d_words_integer(words, &added.count) || added.count < 0)
                return v3d_mesh_file_expected(file->mesh, "a count");
            V3D_PUSH(file->mesh->arena, file->elements) = added;
        } else if (v3d_word_is(words, "property") && !read_property(file)) {
            return false;
        }
    }
    file->offset = words->offset - v3d_span_size(words->block);
    return v3d_word_is(words, "end_header") || v3d_mesh_file_fail(file->mesh, "the file ends before end_header");
}

double v3d_ply_value(const char *bytes, const v3d_ply_type *type, bool is_big_endian)
{
    uint64_t bits = v3d_binary_bits(bytes, type->size, is_big_endian), sign = UINT64_C(1)
                                                                              << ((8 * type->size - 1) & 63);
    double value;
    memcpy(&value, &bits, sizeof value);
    return type->kind != 'f' ? (double)bits - (type->kind == 's' ? 2 * (double)(bits & sign) : 0)
           : type->size == 8 ? value
                             : v3d_binary_float(bytes, is_big_endian);
}

static bool read_value(v3d_ply_file *file, const v3d_ply_type *type, double *value)
{
    if (!file->is_binary)
        return v3d_words_number(&file->mesh->words, value) || v3d_mesh_file_expected(file->mesh, "a finite number");
    v3d_span bytes = v3d_input_view(file->mesh->words.input, file->offset, type->size);
    if (v3d_span_size(bytes) < type->size)
        return v3d_mesh_file_fail(file->mesh, "the file ends at byte %llu, before all that its header counts",
                                  (unsigned long long)file->offset);
    file->offset += type->size;
    *value = v3d_ply_value(bytes.at, type, file->is_big_endian);
    return true;
}

static bool read_item(v3d_ply_file *file, const v3d_ply_element *kind)
{
    v3d_mesh_file *mesh = file->mesh;
    v3d_vec point = {{0}};
    for (const v3d_ply_property *at = kind->properties.items; at < kind->properties.items + kind->properties.count;
         at++) {
        double count = 1, value = 0;
        if (at->count && !read_value(file, at->count, &count))
            return false;
        for (int64_t i = 0; (double)i < count; i++) {
            if (!file->is_binary && at->role == V3D_PLY_UNUSED && v3d_words_next(&mesh->words))
                continue; /* a normal may be NaN */
            if (!read_value(file, at->value, at->role < V3D_PLY_CORNERS ? &point.c[at->role] : &value))
                return false;
            if (at->role == V3D_PLY_CORNERS)
                v3d_mesh_file_add_corner(mesh, fabs(value) < 1e15 && value == floor(value) ? (int64_t)value : -1, 0);
        }
        for (int depth = 0; depth < 2 && at->role == V3D_PLY_CORNERS; depth++)
            v3d_shape_end_level(mesh->arena, v3d_mesh_file_shape(mesh), depth);
    }
    return strcmp(kind->name, "vertex") != 0 || v3d_mesh_file_add_vertex(mesh, point);
}

static bool read_element(v3d_ply_file *file, const v3d_ply_element *kind)
{
    int roles = 0, needed = strcmp(kind->name, "vertex") == 0 ? 7
                            : strcmp(kind->name, "face") == 0 ? 1 << V3D_PLY_CORNERS
                                                              : 0;
    bool has_list = false;
    for (size_t i = 0; i < kind->properties.count; i++) {
        roles |= 1 << kind->properties.items[i].role;
        has_list |= kind->properties.items[i].count != NULL;
    }
    if (kind->count > 0 && has_list && !needed && !(roles & 1 << V3D_PLY_CORNERS) && strcmp(kind->name, "edge") != 0)
        v3d_notify(file->mesh->arena, &file->mesh->source->notices, V3D_WARNING, 0,
                   "the lists of the element '%.40s' are not read", kind->name);
    if (kind->count > 0 && ((roles & needed) != needed || roles == 0 || strcmp(kind->name, "tristrips") == 0))
        return v3d_mesh_file_fail(file->mesh, "the element '%.40s' is not in a form that can be read", kind->name);
    v3d_mesh_file_expect(file->mesh, needed == 7 ? kind->count : 0, roles & 1 << V3D_PLY_CORNERS ? kind->count : 0);
    for (int64_t i = 0; i < kind->count; i++)
        if ((!file->is_binary && !v3d_mesh_file_next_item(file->mesh, i, kind->count, kind->name)) ||
            !read_item(file, kind))
            return false;
    return true;
}

static bool parse(v3d_mesh_file *mesh)
{
    v3d_ply_file file = {.mesh = mesh};
    if (!read_header(&file))
        return false;
    mesh->header = v3d_arena_copy(mesh->arena, &file, 1, sizeof file);
    if (file.is_binary)
        mesh->words.line = 0;
    for (size_t i = 0; i < file.elements.count; i++)
        if (!read_element(&file, &file.elements.items[i]))
            return false;
    bool has_more = file.is_binary
                        ? v3d_span_size(v3d_span_trimmed(v3d_input_view(mesh->words.input, file.offset, 16))) > 0
                        : v3d_words_next_line(&mesh->words);
    return !has_more || v3d_mesh_file_fail(mesh, "there is more than the header counts");
}

static void open_ply(v3d_source *source, v3d_input *input, const char *name)
{
    v3d_mesh_file_open(source, input, name, parse);
}

const v3d_format_reader v3d_ply_format = {"PLY", ".ply ", recognises, open_ply};
