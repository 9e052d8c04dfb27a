/* STL with its repairs, as text or binary as it came. A piece keeps the two bytes in which some put a colour. */
#include "formats/mesh/binary.h"
#include "formats/mesh/writer/changes.h"

static v3d_vec normal_of(const v3d_mesh_piece *piece)
{
    v3d_vec normal = {{0}}, first = piece->corners->place;
    for (uint32_t i = 2; i < piece->count; i++)
        normal = v3d_vec_plus(normal, v3d_vec_cross(v3d_vec_minus(piece->corners[i - 1].place, first),
                                                    v3d_vec_minus(piece->corners[i].place, first)));
    return v3d_vec_unit(normal);
}

static void write_binary(v3d_mesh_changes *changes)
{
    FILE *file = changes->to->file;
    const char *start = changes->text.at;
    uint64_t count = changes->first_faces[1];
    v3d_mesh_leave_out(changes, (v3d_span){start + V3D_STL_HEADER - 4, start + V3D_STL_HEADER});
    v3d_binary_write(file, v3d_mesh_count_faces(changes, 0, count), 4, false);
    for (uint64_t face = 0; face < count; face++) {
        v3d_span own = {start + V3D_STL_HEADER + face * V3D_STL_TRIANGLE,
                        start + V3D_STL_HEADER + (face + 1) * V3D_STL_TRIANGLE};
        v3d_mesh_leave_out(changes, changes->is_removed[face] ? own : (v3d_span){own.end, own.end});
        const v3d_mesh_piece *piece;
        for (size_t i = 0; (piece = v3d_mesh_piece_of(changes, face, i)); i++) {
            for (int k = 0; k < 12; k++)
                v3d_binary_write_float(file, (k < 3 ? normal_of(piece) : piece->corners[k / 3 - 1].place).c[k % 3],
                                       false);
            v3d_write_span(file, (v3d_span){own.end - 2, own.end});
        }
    }
}

static void write_facet(FILE *file, const v3d_mesh_piece *piece)
{
    v3d_vec normal = normal_of(piece);
    fprintf(file, "facet normal %s %s %s\n  outer loop\n", v3d_fixed(normal.c[0], 7).text,
            v3d_fixed(normal.c[1], 7).text, v3d_fixed(normal.c[2], 7).text);
    for (uint32_t i = 0; i < piece->count; i++) {
        fputs("    vertex ", file);
        v3d_mesh_write_place(file, piece->corners[i].place);
        fputc('\n', file);
    }
    fputs("  endloop\nendfacet", file);
}

/* The reader lets `facet` and `endfacet` be missing, so loops are what counts. */
static void write_text(v3d_mesh_changes *changes)
{
    v3d_words words = v3d_mesh_words(changes);
    v3d_span facet = {0};
    for (uint64_t face = 0;
         face < changes->first_faces[changes->mesh->objects.count] && v3d_words_next_anywhere(&words);) {
        if (v3d_word_is_like(&words, "facet") || (!facet.at && v3d_word_is_like(&words, "outer")))
            facet.at = words.word.at;
        if (!facet.at || !v3d_word_is_like(&words, "endloop"))
            continue;
        v3d_words ahead = words;
        facet.end =
            v3d_words_next_anywhere(&ahead) && v3d_word_is_like(&ahead, "endfacet") ? ahead.word.end : words.word.end;
        const char *gap = v3d_mesh_pass_face(changes, face, facet);
        const v3d_mesh_piece *piece;
        for (size_t i = 0; (piece = v3d_mesh_piece_of(changes, face, i)); i++, gap = "\n") {
            fputs(gap, changes->to->file);
            write_facet(changes->to->file, piece);
        }
        facet.at = NULL;
        face++;
    }
}

static void write_stl(v3d_rewriter *to)
{
    v3d_mesh_changes *changes = v3d_mesh_begin_writing(to);
    if (!changes)
        return;
    (changes->mesh->form.limits & V3D_IN_FLOATS ? write_binary : write_text)(changes);
    v3d_write_span(to->file, changes->text);
}

const v3d_format_writer v3d_stl_writer = {"STL", ".stl ", v3d_mesh_collect, write_stl, .reads_again = true};
