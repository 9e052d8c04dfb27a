/* STL, as text or binary. Each `solid` of a text file is an object. The stored normals are not used. */
#include "formats/mesh/binary.h"
#include "formats/mesh/mesh_file.h"

enum { HEADER_SIZE = 84, TRIANGLE_SIZE = 50 };

static bool is_keyword(const v3d_words *words, const char *keyword)
{
    char word[16] = "";
    if (v3d_span_size(words->word) < sizeof word)
        memcpy(word, words->word.at, v3d_span_size(words->word));
    return v3d_same_word(word, keyword);
}

/* Binary files often start with "solid" too. */
static bool is_text(v3d_input *input)
{
    v3d_words words = v3d_words_of_head(input);
    return !memchr(words.block.at, '\0', v3d_span_size(words.block)) && v3d_words_next_line(&words) &&
           v3d_words_next(&words) && is_keyword(&words, "solid");
}

static v3d_vec point_at(const char *bytes)
{
    return v3d_vec_make(v3d_binary_float(bytes, false), v3d_binary_float(bytes + 4, false),
                        v3d_binary_float(bytes + 8, false));
}

/* Binary STL has no mark. Where the size is unknown or wrong, the first triangle's normal must fit its corners. */
static bool recognises(v3d_input *input)
{
    if (is_text(input))
        return true;
    v3d_span head = v3d_input_head(input);
    if (v3d_span_size(head) < HEADER_SIZE + TRIANGLE_SIZE)
        return false;
    const char *first = head.at + HEADER_SIZE;
    uint64_t size = input->at_end ? input->window_size : input->stream.size;
    v3d_vec normal = v3d_vec_cross(v3d_vec_minus(point_at(first + 24), point_at(first + 12)),
                                   v3d_vec_minus(point_at(first + 36), point_at(first + 12)));
    return size == HEADER_SIZE + TRIANGLE_SIZE * v3d_binary_bits(first - 4, 4, false) ||
           (fabs(v3d_vec_length(point_at(first)) - 1) < 1e-3 &&
            fabs(v3d_vec_dot(v3d_vec_unit(normal), point_at(first))) > 0.999);
}

static void end_facet(v3d_mesh_file *file)
{
    v3d_shape_end_ring(file->arena, v3d_mesh_file_shape(file));
    v3d_shape_end_face(file->arena, v3d_mesh_file_shape(file));
}

static bool parse_binary(v3d_mesh_file *file)
{
    v3d_input *input = file->words.input;
    v3d_span bytes = v3d_input_view(input, 0, HEADER_SIZE);
    if (v3d_span_size(bytes) < HEADER_SIZE)
        return v3d_mesh_file_fail(file, "it is too short for STL");
    unsigned long long count = v3d_binary_bits(bytes.at + HEADER_SIZE - 4, 4, false);
    for (unsigned long long i = 0; i < count; i++) {
        bytes = v3d_input_view(input, HEADER_SIZE + i * TRIANGLE_SIZE, TRIANGLE_SIZE);
        if (v3d_span_size(bytes) < TRIANGLE_SIZE)
            return v3d_mesh_file_fail(file, "the file ends after %llu of its %llu triangles", i, count);
        for (size_t corner = 1; corner <= 3; corner++) {
            if (!v3d_mesh_file_add_vertex(file, point_at(bytes.at + 12 * corner)))
                return false;
            v3d_mesh_file_add_corner(file, (int64_t)file->vertices.count, 1);
        }
        end_facet(file);
    }
    return v3d_span_size(v3d_input_view(input, HEADER_SIZE + count * TRIANGLE_SIZE, TRIANGLE_SIZE)) < TRIANGLE_SIZE ||
           v3d_mesh_file_fail(file, "there is more than the %llu triangles that the header counts", count);
}

static bool parse_text(v3d_mesh_file *file)
{
    v3d_words *words = &file->words;
    bool is_open = false;
    while (v3d_words_next_line(words) && v3d_words_next(words)) {
        if (is_keyword(words, "vertex")) {
            if (!v3d_mesh_file_read_vertex(file))
                return false;
            v3d_mesh_file_add_corner(file, (int64_t)file->vertices.count, 1);
        } else if (is_keyword(words, "endloop")) {
            end_facet(file);
        } else if (is_keyword(words, "solid") || is_keyword(words, "endsolid")) {
            is_open = is_keyword(words, "solid");
            if (is_open)
                v3d_mesh_file_start_object(file);
        } else if (!is_keyword(words, "facet") && !is_keyword(words, "outer") && !is_keyword(words, "endfacet") &&
                   !is_keyword(words, "color")) {
            return v3d_mesh_file_expected(file, "an STL keyword such as facet or vertex");
        }
    }
    return !is_open || v3d_mesh_file_fail(file, "the file ends before endsolid");
}

static void open_stl(v3d_source *source, v3d_input *input, const char *name)
{
    v3d_mesh_file_open(source, input, name, is_text(input) ? parse_text : parse_binary);
}

const v3d_format_reader v3d_stl_format = {"STL", ".stl ", recognises, open_stl};
