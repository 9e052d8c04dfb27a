/* The Object File Format. Colours, normals and texture coordinates at the ends of lines are passed over. */
#include "formats/mesh/mesh_file.h"

#include <string.h>

/* Reads OFF, COFF, NOFF, STOFF and the like. Some writers join the first count to it. */
static bool read_keyword(v3d_words *words)
{
    v3d_span *rest = &words->rest;
    const char *at = rest->at;
    while (at < rest->end && *at && strchr("STCN", *at))
        at++;
    if (rest->end - at < 3 || memcmp(at, "OFF", 3) != 0 ||
        (at + 3 < rest->end && !v3d_is_space(at[3]) && !v3d_is_digit(at[3]) && at[3] != '#'))
        return false;
    rest->at = at + 3;
    return true;
}

static bool recognises(v3d_input *input)
{
    v3d_words words = v3d_words_of_head(input);
    return v3d_words_next_line(&words) && read_keyword(&words);
}

static bool parse(v3d_mesh_file *file)
{
    v3d_words *words = &file->words;
    if (v3d_words_next_line(words) && read_keyword(words) && v3d_words_count_numbers(*words) == 0)
        v3d_words_next_line(words);
    int64_t vertices, faces;
    if (!v3d_words_integer(words, &vertices) || vertices < 0 || !v3d_words_integer(words, &faces) || faces < 0)
        return v3d_mesh_file_expected(file, "the counts of vertices and faces");
    v3d_mesh_file_expect(file, vertices, faces);
    for (int64_t i = 0; i < vertices; i++)
        if (!v3d_mesh_file_next_item(file, i, vertices, "vertices") || !v3d_mesh_file_read_vertex(file))
            return false;
    for (int64_t i = 0; i < faces; i++) {
        if (!v3d_mesh_file_next_item(file, i, faces, "faces") || !v3d_mesh_file_read_ring(file, 0))
            return false;
        v3d_shape_end_face(file->arena, v3d_mesh_file_shape(file));
    }
    return !v3d_words_next_line(words) ||
           v3d_mesh_file_fail(file, "there is more than the %lld vertices and %lld faces that the header counts",
                              (long long)vertices, (long long)faces);
}

static void open_off(v3d_source *source, v3d_input *input, const char *name)
{
    v3d_mesh_file_open(source, input, name, parse);
}

const v3d_format_reader v3d_off_format = {"OFF", ".off ", recognises, open_off};
