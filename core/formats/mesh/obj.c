/* Wavefront OBJ. Each `o` starts an object; groups and materials do not divide one. */
#include "formats/mesh/mesh_file.h"

#include <string.h>

static bool is_one_of(const v3d_words *words, const char *const *keywords, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (v3d_word_is(words, keywords[i]))
            return true;
    return false;
}

/* Statements that add no surface. */
static bool is_harmless(const v3d_words *words)
{
    static const char *const keywords[] = {"vt",     "vn",   "g",        "s",        "usemtl",     "mtllib",   "vp",
                                           "l",      "p",    "mg",       "lod",      "bevel",      "maplib",   "usemap",
                                           "cstype", "deg",  "bmat",     "step",     "curv",       "curv2",    "parm",
                                           "trim",   "hole", "scrv",     "sp",       "end",        "con",      "ctech",
                                           "stech",  "vc",   "c_interp", "d_interp", "shadow_obj", "trace_obj"};
    return is_one_of(words, keywords, V3D_COUNT(keywords));
}

static bool recognises(v3d_input *input)
{
    v3d_words words = v3d_words_of_head(input);
    while (v3d_words_next_line(&words) && v3d_words_next(&words)) {
        if (v3d_word_is(&words, "v") || v3d_word_is(&words, "f"))
            return v3d_words_are_numeric(words, 3);
        if (!v3d_word_is(&words, "o") && !is_harmless(&words))
            break;
    }
    return false;
}

/* What may follow the number of a vertex. */
static bool is_tail(const char *at, const char *end)
{
    bool starts_well = at == end || *at == '/';
    while (at < end && (*at == '/' || *at == '-' || v3d_is_digit(*at)))
        at++;
    return starts_well && at == end;
}

/* Corners are v, v/vt, v//vn or v/vt/vn. A negative number counts back from the last vertex so far. */
static void read_face(v3d_mesh_file *file)
{
    v3d_words *words = &file->words;
    while (v3d_words_next(words)) {
        int64_t vertex, count = (int64_t)file->vertices.count;
        const char *end = v3d_parse_integer(words->word.at, words->word.end, &vertex);
        if (!end || !is_tail(end, words->word.end))
            v3d_mesh_file_reject(file, V3D_INVALID_INPUT_FILE,
                                 v3d_words_expected(file->arena, words, "a vertex number"));
        else
            v3d_mesh_file_add_corner(file, vertex < 0 && vertex >= -count ? count + vertex + 1 : vertex, 1);
    }
    v3d_shape_end_ring(file->arena, v3d_mesh_file_shape(file));
    v3d_shape_end_face(file->arena, v3d_mesh_file_shape(file));
}

/*
 * Reads what is left of a statement, in which another may hide that has lost its line break. A name may end in f or v
 * and have numbers after it, so there that is only suspect.
 */
static bool read_rest(v3d_mesh_file *file, bool is_names)
{
    v3d_words *words = &file->words;
    while (v3d_words_next(words)) {
        if (!strchr("fv", words->word.end[-1]) || !v3d_words_are_numeric(*words, 3))
            continue;
        if (!is_names || v3d_span_size(words->word) == 1)
            return v3d_mesh_file_fail(file, "a line break is missing before '%c'", words->word.end[-1]);
        v3d_notify(file->arena, &file->source->notices, V3D_WARNING, 0,
                   "line %llu: if a line break is missing before '%c', what follows is not read",
                   (unsigned long long)words->line, words->word.end[-1]);
    }
    return true;
}

/* A group without faces, such as the 'default' before vertices, leaves no row. */
static void start_group(v3d_mesh_file *file, const char **group)
{
    v3d_span name = v3d_span_trimmed(file->words.rest);
    bool has_faces = v3d_mesh_file_shape(file)->face_ends.count > 0 || V3D_LAST(file->objects).cause;
    bool is_new = !*group || strlen(*group) != v3d_span_size(name) || memcmp(*group, name.at, strlen(*group)) != 0;
    *group = is_new ? v3d_span_string(file->arena, name) : *group;
    V3D_LAST(file->objects).object.hides_groups |= is_new && has_faces && !file->source->splits_groups;
    if (!file->source->splits_groups)
        return;
    if (has_faces)
        v3d_mesh_file_start_object(file, name);
    v3d_object *object = &V3D_LAST(file->objects).object;
    object->id = **group ? *group : object->id;
    object->attributes.count = 0;
    V3D_PUSH(file->arena, object->attributes) = (v3d_attribute){"group", V3D_VALUE_STRING, .text = *group};
}

static bool parse(v3d_mesh_file *file)
{
    v3d_words *words = &file->words;
    const char *group = NULL;
    while (v3d_words_next_line(words) && v3d_words_next(words)) {
        bool is_names = !strchr("vlp", *words->word.at);
        if (v3d_word_is(words, "v")) {
            if (!v3d_mesh_file_read_vertex(file))
                return false;
        } else if (v3d_word_is(words, "f") || v3d_word_is(words, "fo")) {
            read_face(file);
        } else if (v3d_word_is(words, "o")) {
            v3d_mesh_file_start_object(file, words->rest);
        } else if (v3d_word_is(words, "g")) {
            start_group(file, &group);
        } else if (v3d_word_is(words, "surf")) {
            v3d_mesh_file_reject(file, V3D_FORMAT_NOT_SUPPORTED,
                                 "free-form surfaces cannot be checked; export them as polygons");
        } else if (is_harmless(words)) {
            V3D_LAST(file->objects).has_lines |=
                v3d_word_is(words, "l") || v3d_word_is(words, "p") || v3d_word_is(words, "curv");
        } else {
            return v3d_mesh_file_expected(file, "an OBJ statement such as v or f");
        }
        if (words->rest.at < words->rest.end && !read_rest(file, is_names))
            return false;
    }
    return true;
}

static void open_obj(v3d_source *source, v3d_input *input, const char *name)
{
    v3d_mesh_file_open(source, input, name, parse);
}

const v3d_format_reader v3d_obj_format = {"OBJ", ".obj ", recognises, open_obj};
