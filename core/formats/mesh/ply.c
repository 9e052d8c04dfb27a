/* PLY, as text or binary in either byte order. Any element that lists vertices is a face, but for edges and grids. */
#include "formats/mesh/binary.h"
#include "formats/mesh/mesh_file.h"

typedef struct number_type {
    const char *name, *alias;
    size_t size;
    char kind; /* signed, unsigned or floating */
} number_type;

static const number_type types[] = {
    {"char", "int8", 1, 's'}, {"uchar", "uint8", 1, 'u'}, {"short", "int16", 2, 's'},   {"ushort", "uint16", 2, 'u'},
    {"int", "int32", 4, 's'}, {"uint", "uint32", 4, 'u'}, {"float", "float32", 4, 'f'}, {"double", "float64", 8, 'f'}};

enum { CORNERS = 3, UNUSED };

typedef struct property {
    const number_type *count, *value; /* `count` is NULL unless it is a list */
    int role;                         /* an axis, CORNERS or UNUSED */
} property;

typedef struct element {
    const char *name;
    int64_t count;
    V3D_LIST(property) properties;
} element;

typedef struct ply_file {
    v3d_mesh_file *mesh;
    V3D_LIST(element) elements;
    bool is_binary, is_big_endian;
    uint64_t offset;
} ply_file;

static bool recognises(v3d_input *input)
{
    v3d_words words = v3d_words_of_head(input);
    return v3d_words_next_line(&words) && v3d_words_next(&words) && v3d_word_is(&words, "ply");
}

static const number_type *type_of_word(const v3d_words *words)
{
    for (size_t i = 0; i < V3D_COUNT(types); i++)
        if (v3d_word_is(words, types[i].name) || v3d_word_is(words, types[i].alias))
            return &types[i];
    return NULL;
}

static bool read_property(ply_file *file)
{
    v3d_words *words = &file->mesh->words;
    property added = {.role = UNUSED};
    bool is_list = v3d_words_next(words) && v3d_word_is(words, "list");
    if (is_list && v3d_words_next(words) && (added.count = type_of_word(words)))
        v3d_words_next(words);
    added.value = type_of_word(words);
    if (!added.value || file->elements.count == 0 || !v3d_words_next(words))
        return v3d_mesh_file_expected(file->mesh, "the type and name of an element's property");
    const char *owner = V3D_LAST(file->elements).name;
    if (is_list && !v3d_is_listed(" edge range_grid ", owner) &&
        (v3d_word_is(words, "vertex_indices") || v3d_word_is(words, "vertex_index")))
        added.role = CORNERS;
    if (!is_list && strcmp(owner, "vertex") == 0 && v3d_span_size(words->word) == 1 && *words->word.at >= 'x' &&
        *words->word.at <= 'z')
        added.role = *words->word.at - 'x';
    V3D_PUSH(file->mesh->arena, V3D_LAST(file->elements).properties) = added;
    return true;
}

/* Lines that are no statement are taken as comments, as some writers leave out the word. */
static bool read_header(ply_file *file)
{
    v3d_words *words = &file->mesh->words;
    while (v3d_words_next_line(words) && v3d_words_next(words) && !v3d_word_is(words, "end_header")) {
        if (v3d_word_is(words, "format") && v3d_words_next(words)) {
            file->is_binary = !v3d_word_is(words, "ascii");
            file->is_big_endian = v3d_word_is(words, "binary_big_endian");
        } else if (v3d_word_is(words, "element") && v3d_words_next(words)) {
            element added = {.name = v3d_span_string(file->mesh->arena, words->word)};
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

static bool read_value(ply_file *file, const number_type *type, double *value)
{
    if (!file->is_binary)
        return v3d_words_number(&file->mesh->words, value) || v3d_mesh_file_expected(file->mesh, "a finite number");
    v3d_span bytes = v3d_input_view(file->mesh->words.input, file->offset, type->size);
    if (v3d_span_size(bytes) < type->size)
        return v3d_mesh_file_fail(file->mesh, "the file ends at byte %llu, before all that its header counts",
                                  (unsigned long long)file->offset);
    file->offset += type->size;
    uint64_t bits = v3d_binary_bits(bytes.at, type->size, file->is_big_endian), sign = UINT64_C(1)
                                                                                       << (8 * type->size - 1);
    if (type->kind == 'f' && type->size == 8)
        memcpy(value, &bits, sizeof *value);
    else
        *value = type->kind == 'f' ? v3d_binary_float(bytes.at, file->is_big_endian)
                                   : (double)bits - (type->kind == 's' ? 2 * (double)(bits & sign) : 0);
    return true;
}

static bool read_item(ply_file *file, const element *kind)
{
    v3d_mesh_file *mesh = file->mesh;
    v3d_vec point = {{0}};
    for (const property *at = kind->properties.items; at < kind->properties.items + kind->properties.count; at++) {
        double count = 1, value = 0;
        if (at->count && !read_value(file, at->count, &count))
            return false;
        for (int64_t i = 0; (double)i < count; i++) {
            if (!file->is_binary && at->role == UNUSED && v3d_words_next(&mesh->words))
                continue; /* a normal may be NaN */
            if (!read_value(file, at->value, at->role < CORNERS ? &point.c[at->role] : &value))
                return false;
            if (at->role == CORNERS)
                v3d_mesh_file_add_corner(mesh, fabs(value) < 1e15 && value == floor(value) ? (int64_t)value : -1, 0);
        }
        for (int depth = 0; depth < 2 && at->role == CORNERS; depth++)
            v3d_shape_end_level(mesh->arena, v3d_mesh_file_shape(mesh), depth);
    }
    return strcmp(kind->name, "vertex") != 0 || v3d_mesh_file_add_vertex(mesh, point);
}

static bool read_element(ply_file *file, const element *kind)
{
    int roles = 0, needed = strcmp(kind->name, "vertex") == 0 ? 7 : strcmp(kind->name, "face") == 0 ? 1 << CORNERS : 0;
    bool has_list = false;
    for (size_t i = 0; i < kind->properties.count; i++) {
        roles |= 1 << kind->properties.items[i].role;
        has_list |= kind->properties.items[i].count != NULL;
    }
    if (kind->count > 0 && has_list && !needed && !(roles & 1 << CORNERS) && strcmp(kind->name, "edge") != 0)
        v3d_notify(file->mesh->arena, &file->mesh->source->notices, V3D_WARNING, 0,
                   "the lists of the element '%.40s' are not read", kind->name);
    if (kind->count > 0 && ((roles & needed) != needed || roles == 0 || strcmp(kind->name, "tristrips") == 0))
        return v3d_mesh_file_fail(file->mesh, "the element '%.40s' is not in a form that can be read", kind->name);
    for (int64_t i = 0; i < kind->count; i++)
        if ((!file->is_binary && !v3d_mesh_file_next_item(file->mesh, i, kind->count, kind->name)) ||
            !read_item(file, kind))
            return false;
    return true;
}

static bool parse(v3d_mesh_file *mesh)
{
    ply_file file = {.mesh = mesh};
    if (!read_header(&file))
        return false;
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
