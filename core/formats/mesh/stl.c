/* STL, as text or binary. Each `solid` of a text file is an object. The stored normals are not used. */
#include "formats/mesh/binary.h"
#include "formats/mesh/mesh_file.h"

static bool has_stated_size(v3d_input *input)
{
    v3d_span head = v3d_input_head(input);
    uint64_t size = input->at_end ? input->window_offset + input->window_size : input->stream.size;
    return v3d_span_size(head) >= V3D_STL_HEADER + V3D_STL_TRIANGLE &&
           size == V3D_STL_HEADER + V3D_STL_TRIANGLE * v3d_binary_bits(head.at + V3D_STL_HEADER - 4, 4, false);
}

/* Binary files often start with "solid" too. */
static bool is_text(v3d_input *input)
{
    v3d_words words = {.has_odd_breaks = true, .block = v3d_input_head(input)};
    return !memchr(words.block.at, '\0', v3d_span_size(words.block)) && v3d_words_next_line(&words) &&
           v3d_words_next(&words) && v3d_word_is_like(&words, "solid") && !has_stated_size(input);
}

static v3d_vec point_at(const char *bytes)
{
    return v3d_vec_make(v3d_binary_float(bytes, false), v3d_binary_float(bytes + 4, false),
                        v3d_binary_float(bytes + 8, false));
}

/* Binary STL has no mark. Where the size is unknown or wrong, the first triangle's normal must fit its corners. */
static bool recognises(v3d_input *input)
{
    if (has_stated_size(input) || is_text(input))
        return true;
    v3d_span head = v3d_input_head(input);
    if (v3d_span_size(head) < V3D_STL_HEADER + V3D_STL_TRIANGLE ||
        !memchr(head.at, '\0', V3D_STL_HEADER + V3D_STL_TRIANGLE))
        return false;
    const char *first = head.at + V3D_STL_HEADER;

    v3d_vec normal = v3d_vec_cross(v3d_vec_minus(point_at(first + 24), point_at(first + 12)),
                                   v3d_vec_minus(point_at(first + 36), point_at(first + 12)));
    return fabs(v3d_vec_length(point_at(first)) - 1) < 1e-3 &&
           fabs(v3d_vec_dot(v3d_vec_unit(normal), point_at(first))) > 0.999;
}

static void end_facet(v3d_mesh_file *file)
{
    v3d_shape_end_ring(file->arena, v3d_mesh_file_shape(file));
    v3d_shape_end_face(file->arena, v3d_mesh_file_shape(file));
}

static bool parse_binary(v3d_mesh_file *file)
{
    v3d_input *input = file->words.input;
    file->form.limits = V3D_IN_FLOATS;
    v3d_span bytes = v3d_input_view(input, 0, V3D_STL_HEADER);
    if (v3d_span_size(bytes) < V3D_STL_HEADER)
        return v3d_mesh_file_fail(file, "it is too short for STL");
    unsigned long long count = v3d_binary_bits(bytes.at + V3D_STL_HEADER - 4, 4, false);
    for (unsigned long long i = 0; i < count; i++) {
        bytes = v3d_input_view(input, V3D_STL_HEADER + i * V3D_STL_TRIANGLE, V3D_STL_TRIANGLE);
        if (v3d_span_size(bytes) < V3D_STL_TRIANGLE)
            return v3d_mesh_file_fail(file, "the file ends after %llu of its %llu triangles", i, count);
        for (size_t corner = 1; corner <= 3; corner++) {
            if (!v3d_mesh_file_add_vertex(file, point_at(bytes.at + 12 * corner)))
                return false;
            v3d_mesh_file_add_corner(file, (int64_t)file->vertices.count, 1);
        }
        end_facet(file);
    }
    return v3d_span_size(v3d_input_view(input, V3D_STL_HEADER + count * V3D_STL_TRIANGLE, V3D_STL_TRIANGLE)) <
               V3D_STL_TRIANGLE ||
           v3d_mesh_file_fail(file, "there is more than the %llu triangles that the header counts", count);
}

/* To the end of the line, or to a statement that has lost its line break, even one that sticks to the name. */
static v3d_span take_name(v3d_words *words)
{
    static const char *const statements[] = {"facet normal", "FACET NORMAL", "endsolid", "ENDSOLID"};
    v3d_span name = words->rest;
    for (size_t i = 0; i < V3D_COUNT(statements); i++) {
        const char *found = v3d_find_text(name.at, name.end, statements[i]);
        name.end = found ? found : name.end;
    }
    words->rest.at = name.end;
    return name;
}

static bool expect(v3d_mesh_file *file, const char *keyword)
{
    if (!v3d_words_next_anywhere(&file->words))
        return v3d_mesh_file_fail(file, "the file ends before endsolid");
    return v3d_word_is_like(&file->words, keyword) || v3d_mesh_file_expected(file, keyword);
}

static bool read_loop(v3d_mesh_file *file)
{
    v3d_words *words = &file->words;
    if (!expect(file, "loop"))
        return false;
    while (v3d_words_next_anywhere(words) && v3d_word_is_like(words, "vertex")) {
        if (!v3d_mesh_file_read_vertex(file))
            return false;
        v3d_mesh_file_add_corner(file, (int64_t)file->vertices.count, 1);
    }
    end_facet(file);
    return v3d_word_is_like(words, "endloop") || words->word.at == words->word.end ||
           v3d_mesh_file_expected(file, "vertex or endloop");
}

/* The numbers of a normal or a colour are not used, and may be anything, such as 1.#QNAN. */
static void skip_numbers(v3d_words *words)
{
    v3d_words ahead = *words;
    ahead.input = NULL;
    for (ahead.block.at = ahead.block.end; ahead.rest.at < ahead.rest.end; words->rest = ahead.rest) {
        ahead.rest.at += *ahead.rest.at == '#';
        v3d_words_next(&ahead);
        if (v3d_word_is_like(&ahead, "outer") || v3d_word_is_like(&ahead, "facet") ||
            v3d_word_is_like(&ahead, "vertex") || v3d_word_is_like(&ahead, "endsolid"))
            return;
    }
}

static bool parse_text(v3d_mesh_file *file)
{
    v3d_words *words = &file->words;
    bool is_open = false;
    while (v3d_words_next_anywhere(words)) {
        if (v3d_word_is_like(words, "solid")) {
            is_open = true;
            v3d_mesh_file_start_object(file, take_name(words));
        } else if (v3d_word_is_like(words, "endsolid") ||
                   v3d_word_is_like(words, "endsolidsolid")) { /* files joined by cat */

            take_name(words);
            is_open = false;
        } else if (v3d_word_is_like(words, "facet") || v3d_word_is_like(words, "color")) {
            if (!is_open)
                v3d_mesh_file_start_object(file, (v3d_span){0});
            is_open = true;
            skip_numbers(words);
        } else if (v3d_word_is_like(words, "outer")) {
            if (!read_loop(file))
                return false;
        } else if (!v3d_word_is_like(words, "endfacet")) {
            return v3d_mesh_file_expected(file, "an STL keyword such as facet or outer");
        }
    }
    return !is_open || v3d_mesh_file_fail(file, "the file ends before endsolid");
}

static void open_stl(v3d_source *source, v3d_input *input, const char *name)
{
    v3d_mesh_file_open(source, input, name, is_text(input) ? parse_text : parse_binary);
}

const v3d_format_reader v3d_stl_format = {"STL", ".stl ", recognises, open_stl};
