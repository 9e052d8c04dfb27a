/* TetGen's POLY, as val3dity uses it: one shell, whose facets each list an outer ring and then their holes. */
#include "formats/mesh/mesh_file.h"

static bool recognises(v3d_input *input)
{
    v3d_words words = v3d_words_of_head(input);
    int64_t count, dimension, attributes, markers, first;
    return v3d_words_next_line(&words) && v3d_words_integer(&words, &count) && count >= 3 &&
           v3d_words_integer(&words, &dimension) && dimension == 3 && v3d_words_integer(&words, &attributes) &&
           attributes >= 0 && attributes < 100 && v3d_words_integer(&words, &markers) && (markers | 1) == 1 &&
           !v3d_words_next(&words) && v3d_words_next_line(&words) && v3d_words_integer(&words, &first) &&
           (first | 1) == 1 && v3d_words_count_numbers(words) >= 3;
}

/* The number of the first node, 0 or 1, decides how all are counted. */
static bool read_nodes(v3d_mesh_file *file, int64_t *base)
{
    v3d_words *words = &file->words;
    int64_t count, dimension = 3, number;
    if (!v3d_words_next_line(words) || !v3d_words_integer(words, &count) || count < 0)
        return v3d_mesh_file_expected(file, "the count of nodes");
    if (v3d_words_count_numbers(*words) != 0 && (!v3d_words_integer(words, &dimension) || dimension != 3))
        return v3d_mesh_file_expected(file, "the dimension 3");
    for (int64_t i = 0; i < count; i++) {
        if (!v3d_mesh_file_next_item(file, i, count, "nodes"))
            return false;
        if (!v3d_words_integer(words, &number) || (i == 0 ? (number | 1) != 1 : number != *base + i))
            return v3d_mesh_file_expected(file, v3d_format(file->arena, "node %lld", (long long)*base + i));
        *base = number - i;
        if (!v3d_mesh_file_read_vertex(file))
            return false;
    }
    return true;
}

/*
 * Writers add markers that the header does not declare. But among facets that have none, "2 1 0" may as well be a ring
 * of two vertices, astray.
 */
typedef struct markers {
    bool are_certain, is_one_missing;
    uint64_t doubtful_line; /* the first such, or 0 */
} markers;

/* The points that mark holes are not needed, since the rings after the first are holes. */
static bool read_facet(v3d_mesh_file *file, int64_t base, markers *seen)
{
    v3d_words *words = &file->words;
    int64_t rings, holes = 0;
    bool has_marker = v3d_words_count_numbers(*words) == 3;
    if (v3d_words_count_numbers(*words) > 3 || !v3d_words_integer(words, &rings) || rings < 0 ||
        (v3d_words_count_numbers(*words) != 0 && !v3d_words_integer(words, &holes)))
        return v3d_mesh_file_fail(file, "expected a facet's counts of rings and holes, and perhaps its marker");
    seen->are_certain |= has_marker && rings != 2;
    seen->is_one_missing |= !has_marker;
    if (has_marker && !seen->doubtful_line)
        seen->doubtful_line = words->line;
    for (int64_t i = 0; i < rings; i++)
        if (!v3d_mesh_file_next_item(file, i, rings, "rings") || !v3d_mesh_file_read_ring(file, base))
            return false;
    for (int64_t i = 0; i < holes; i++)
        if (!v3d_mesh_file_next_item(file, i, holes, "hole points"))
            return false;
    v3d_shape_end_face(file->arena, v3d_mesh_file_shape(file));
    return true;
}

/* The lists of holes and of regions end the file. Each is a count, and a point on each line. */
static bool read_ending(v3d_mesh_file *file)
{
    v3d_words *words = &file->words;
    for (int list = 0; list < 2 && words->rest.at < words->rest.end; list++) {
        int64_t count = 0;
        if (v3d_words_count_numbers(*words) != 1 || !v3d_words_integer(words, &count))
            break;
        while (v3d_words_next_line(words) && count > 0 && v3d_words_count_numbers(*words) >= 4)
            count--;
    }
    return words->rest.at == words->rest.end ||
           v3d_mesh_file_fail(file, "there is more after the facets than holes and regions");
}

/* The count of holes that follows the facets stands alone on its line, as a facet's counts seldom do. */
static bool read_uncounted_facets(v3d_mesh_file *file, int64_t base, markers *seen, int64_t counted)
{
    while (v3d_words_next_line(&file->words) && v3d_words_count_numbers(file->words) != 1)
        if (!read_facet(file, base, seen))
            return false;
    size_t found = v3d_mesh_file_shape(file)->face_ends.count;
    if (found != (size_t)counted)
        v3d_notify(file->arena, &file->source->notices, V3D_WARNING, 0,
                   "the header counts %lld facets, but there are %zu; all of them are checked", (long long)counted,
                   found);
    return read_ending(file);
}

static bool parse(v3d_mesh_file *file)
{
    int64_t base = 0, count;
    if (!read_nodes(file, &base))
        return false;
    if (!v3d_words_next_line(&file->words) || v3d_words_count_numbers(file->words) > 2 ||
        !v3d_words_integer(&file->words, &count) || count < 0)
        return v3d_mesh_file_fail(file, "expected the count of facets after %zu nodes", file->vertices.count);

    int64_t declared;
    markers seen = {v3d_words_integer(&file->words, &declared) && declared > 0};
    for (int64_t i = 0; i < count; i++) {
        if (!v3d_mesh_file_next_item(file, i, count, "facets"))
            return false;
        if (v3d_span_size(file->words.rest) == 1 && *file->words.rest.at == '0')
            return v3d_mesh_file_fail(file, "the facets end after %lld of %lld", (long long)i, (long long)count);
        if (!read_facet(file, base, &seen))
            return false;
    }
    if (!read_uncounted_facets(file, base, &seen, count))
        return false;
    file->words.line = seen.doubtful_line;
    return seen.are_certain || !seen.is_one_missing || !seen.doubtful_line ||
           v3d_mesh_file_fail(file, "this may be a facet with a marker, which no other has, or a ring of two vertices");
}

static void open_poly(v3d_source *source, v3d_input *input, const char *name)
{
    v3d_mesh_file_open(source, input, name, parse);
}

const v3d_format_reader v3d_poly_format = {"POLY", ".poly ", recognises, open_poly};
