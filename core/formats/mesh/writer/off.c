/* OFF with its repairs. What follows the numbers of a line, such as a colour, goes along. */
#include "formats/mesh/writer/changes.h"

static void write_counts(v3d_mesh_changes *changes, v3d_words *words, uint64_t faces)
{
    v3d_words_next_line(words);
    while (words->rest.at < words->rest.end && *words->rest.at >= 'A')
        words->rest.at++;
    if (v3d_words_count_numbers(*words) == 0)
        v3d_words_next_line(words);
    const uint64_t counts[] = {changes->mesh->vertices.count + changes->vertices.count,
                               v3d_mesh_count_faces(changes, 0, faces), 0};
    for (size_t i = 0; i < V3D_COUNT(counts) && v3d_words_next(words); i++) {
        v3d_mesh_leave_out(changes, words->word);
        fprintf(changes->to->file, "%llu", (unsigned long long)counts[i]);
    }
}

static v3d_span rest_after(v3d_words *words, size_t count)
{
    while (count-- > 0)
        v3d_words_next(words);
    return v3d_mesh_take_rest(words);
}

static void write_vertices(v3d_mesh_changes *changes, v3d_words *words)
{
    v3d_span *tails = V3D_NEW(&changes->to->scratch, v3d_span, changes->mesh->vertices.count);
    for (size_t i = 0; i < changes->mesh->vertices.count; i++) {
        v3d_words_next_line(words);
        tails[i] = rest_after(words, 3);
    }
    v3d_mesh_leave_out(changes, (v3d_span){words->rest.end, words->rest.end});
    for (size_t i = 0; i < changes->vertices.count; i++) {
        fputc('\n', changes->to->file);
        v3d_mesh_write_place(changes->to->file, changes->vertices.items[i].place);
        v3d_write_span(changes->to->file, tails[changes->vertices.items[i].like]);
    }
}

static void write_off(v3d_rewriter *to)
{
    v3d_mesh_changes *changes = v3d_mesh_begin_writing(to);
    if (!changes)
        return;
    const v3d_shape *shape = &changes->mesh->objects.items->shape;
    v3d_words words = v3d_mesh_words(changes);
    write_counts(changes, &words, shape->face_ends.count);
    write_vertices(changes, &words);
    for (uint32_t face = 0; face < shape->face_ends.count && v3d_words_next_line(&words); face++) {
        const char *start = words.rest.at;
        v3d_span tail = rest_after(&words, 1 + (size_t)v3d_range_size(v3d_shape_face_corners(shape, face)));
        const char *gap = v3d_mesh_pass_face(changes, face, (v3d_span){start, words.rest.end});
        const v3d_mesh_piece *piece;
        for (size_t i = 0; (piece = v3d_mesh_piece_of(changes, face, i)); i++, gap = "\n") {
            fprintf(to->file, "%s%u", gap, piece->count);
            for (uint32_t k = 0; k < piece->count; k++)
                fprintf(to->file, " %u", piece->corners[k].vertex);
            v3d_write_span(to->file, tail);
        }
    }
    v3d_write_span(to->file, changes->text);
}

const v3d_format_writer v3d_off_writer = {"OFF", ".off ", v3d_mesh_collect, write_off, .reads_again = true};
