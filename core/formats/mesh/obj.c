/* Wavefront OBJ. Each `o` starts an object; groups and materials do not divide one. */
#include "formats/mesh/mesh_file.h"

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
        if (v3d_word_is(&words, "v"))
            return v3d_words_count_numbers(words) >= 3;
        if (!v3d_word_is(&words, "o") && !is_harmless(&words))
            break;
    }
    return false;
}

/* Corners are v, v/vt, v//vn or v/vt/vn. A negative number counts back from the last vertex so far. */
static void read_face(v3d_mesh_file *file)
{
    v3d_words *words = &file->words;
    while (v3d_words_next(words)) {
        int64_t vertex, count = (int64_t)file->vertices.count;
        const char *end = v3d_parse_integer(words->word.at, words->word.end, &vertex);
        if (!end || (end < words->word.end && *end != '/'))
            v3d_mesh_file_reject(file, v3d_words_expected(file->arena, words, "a vertex number"));
        else
            v3d_mesh_file_add_corner(file, vertex < 0 && vertex >= -count ? count + vertex + 1 : vertex, 1);
    }
    v3d_shape_end_ring(file->arena, v3d_mesh_file_shape(file));
    v3d_shape_end_face(file->arena, v3d_mesh_file_shape(file));
}

static bool parse(v3d_mesh_file *file)
{
    v3d_words *words = &file->words;
    while (v3d_words_next_line(words) && v3d_words_next(words)) {
        if (v3d_word_is(words, "v")) {
            if (!v3d_mesh_file_read_vertex(file))
                return false;
        } else if (v3d_word_is(words, "f") || v3d_word_is(words, "fo")) {
            read_face(file);
        } else if (v3d_word_is(words, "o")) {
            v3d_mesh_file_start_object(file);
        } else if (v3d_word_is(words, "surf")) {
            v3d_mesh_file_reject(file, "free-form surfaces cannot be checked; export them as polygons");
        } else if (!is_harmless(words)) {
            return v3d_mesh_file_expected(file, "an OBJ statement such as v or f");
        }
        while (words->rest.at < words->rest.end && words->rest.end[-1] == '\\' && v3d_words_next(words))
            continue; /* the unread end of a continued statement */
    }
    return true;
}

static void open_obj(v3d_source *source, v3d_input *input, const char *name)
{
    v3d_mesh_file_open(source, input, name, parse);
}

const v3d_format_reader v3d_obj_format = {"OBJ", ".obj ", recognises, open_obj};
