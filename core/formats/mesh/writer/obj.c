/*
 * OBJ with its repairs. A piece takes the place of its face, and so has its group and material. New vertices come
 * before all others, where every reader knows them in time, and the numbers of the old ones move up.
 */
#include "formats/mesh/writer/changes.h"

enum { VERTEX, TEXTURE, NORMAL, KINDS };

typedef struct reference {
    int64_t numbers[KINDS]; /* from 1 in the input, or 0 */
} reference;

typedef struct writing {
    v3d_mesh_changes *changes;
    v3d_arena *scratch;
    V3D_LIST(v3d_span) lines[KINDS]; /* after their keywords */
    V3D_LIST(reference) corners;     /* of the face in hand */
    V3D_LIST(v3d_vec) mapped;        /* new texture vertices */
    int64_t added[KINDS], mapped_used;
    bool is_writing; /* in the second pass */
} writing;

static int kind_of(const v3d_words *words)
{
    return v3d_word_is(words, "v")    ? VERTEX
           : v3d_word_is(words, "vt") ? TEXTURE
           : v3d_word_is(words, "vn") ? NORMAL
                                      : KINDS;
}

/* Writes the positive numbers of the word anew, if they have moved. */
static reference take_reference(writing *job, v3d_span word, bool renumbers)
{
    reference taken = {{0}};
    for (int kind = 0; kind < KINDS && word.at < word.end; kind++, word.at++) {
        int64_t number = 0;
        const char *end = v3d_parse_integer(word.at, word.end, &number);
        taken.numbers[kind] = number < 0 ? (int64_t)job->lines[kind].count + number + 1 : number;
        if (end && number > 0 && renumbers && job->added[kind] > 0) {
            v3d_mesh_leave_out(job->changes, (v3d_span){word.at, end});
            fprintf(job->changes->to->file, "%llu", (unsigned long long)number + (unsigned long long)job->added[kind]);
        }
        word.at = end ? end : word.at;
    }
    return taken;
}

static bool has_all(const writing *job, int kind)
{
    for (size_t i = 0; i < job->corners.count; i++)
        if (job->corners.items[i].numbers[kind] < 1 ||
            job->corners.items[i].numbers[kind] > (int64_t)job->lines[kind].count)
            return false;
    return job->corners.count > 0;
}

/* The first pass makes the new ones, and the second meets them in the same order. */
static int64_t texture_vertex(writing *job, const v3d_blend *blend)
{
    if (blend->weights[0] == 1)
        return job->corners.items[blend->corners[0]].numbers[TEXTURE] + job->added[TEXTURE];
    if (job->is_writing)
        return ++job->mapped_used;
    v3d_vec mixed = {{0}};
    for (int i = 0; i < 3; i++) {
        v3d_words words = {.rest =
                               job->lines[TEXTURE].items[job->corners.items[blend->corners[i]].numbers[TEXTURE] - 1]};
        double value;
        for (int axis = 0; axis < 2 && v3d_words_number(&words, &value); axis++)
            mixed.c[axis] += value * blend->weights[i];
    }
    V3D_PUSH(job->scratch, job->mapped) = mixed;
    return 0;
}

/* A patch has no normals, so that it is shaded by its own plane. */
static void take_piece(writing *job, const v3d_mesh_piece *piece, const char *gap)
{
    FILE *file = job->changes->to->file;
    bool is_mapped = has_all(job, TEXTURE), has_normals = has_all(job, NORMAL) && !piece->is_patch;
    int64_t known = (int64_t)job->changes->mesh->vertices.count;
    for (const v3d_mesh_corner *corner = piece->corners; corner < piece->corners + piece->count; corner++) {
        int64_t mapped = is_mapped ? texture_vertex(job, &corner->blend) : 0;
        if (!job->is_writing)
            continue;
        fprintf(file, corner == piece->corners ? "%sf " : " ", gap);
        fprintf(file, "%lld", (long long)corner->vertex + 1 + (corner->vertex < known ? job->added[VERTEX] : -known));
        if (is_mapped || has_normals)
            fprintf(file, is_mapped ? "/%lld" : "/", (long long)mapped);
        if (has_normals)
            fprintf(file, "/%lld", (long long)job->corners.items[corner->blend.corners[0]].numbers[NORMAL]);
    }
}

static void take_face(writing *job, v3d_words *words, uint64_t face)
{
    const char *start = words->word.at, *gap = "";
    job->corners.count = 0;
    while (v3d_words_next(words))
        V3D_PUSH(job->scratch, job->corners) =
            take_reference(job, words->word, job->is_writing && !job->changes->is_removed[face]);
    if (job->is_writing)
        gap = v3d_mesh_pass_face(job->changes, face, (v3d_span){start, words->rest.end});
    const v3d_mesh_piece *piece;
    for (size_t i = 0; (piece = v3d_mesh_piece_of(job->changes, face, i)); i++, gap = "\n")
        take_piece(job, piece, gap);
}

/* What follows a vertex, such as its colour, goes along. */
static void write_new(writing *job, int kind, const char *at, const v3d_span *vertices)
{
    FILE *file = job->changes->to->file;
    v3d_mesh_leave_out(job->changes, (v3d_span){at, at});
    for (int64_t i = 0; i < job->added[kind]; i++) {
        if (kind == TEXTURE) {
            fprintf(file, "vt %s %s\n", v3d_fixed(job->mapped.items[i].c[0], 7).text,
                    v3d_fixed(job->mapped.items[i].c[1], 7).text);
            continue;
        }
        v3d_words words = {.rest = vertices[job->changes->vertices.items[i].like]};
        v3d_words_point(&words, &(v3d_vec){{0}});
        fputs("v ", file);
        v3d_mesh_write_place(file, job->changes->vertices.items[i].place);
        v3d_write_span(file, v3d_mesh_take_rest(&words));
        fputc('\n', file);
    }
}

/* The first two numbers of a curve, and four of a surface, are parameters. */
static void pass_over_text(writing *job, v3d_words words)
{
    const v3d_span *vertices = job->lines[VERTEX].items;
    memset(job->lines, 0, sizeof job->lines);
    for (uint64_t face = 0; v3d_words_next_line(&words) && v3d_words_next(&words);) {
        int kind = kind_of(&words), parameters = v3d_word_is(&words, "curv") ? 2 : v3d_word_is(&words, "surf") ? 4 : 0;
        bool has_references = parameters || v3d_word_is(&words, "l") || v3d_word_is(&words, "p");
        if (kind < KINDS && job->is_writing && job->lines[kind].count == 0)
            write_new(job, kind, words.word.at, vertices);
        if (kind < KINDS)
            V3D_PUSH(job->scratch, job->lines[kind]) = words.rest;
        else if (v3d_word_is(&words, "f") || v3d_word_is(&words, "fo"))
            take_face(job, &words, face++);
        while (v3d_words_next(&words))
            if (has_references && parameters-- <= 0)
                take_reference(job, words.word, job->is_writing);
    }
}

static void write_obj(v3d_rewriter *to)
{
    writing job = {v3d_mesh_begin_writing(to), &to->scratch};
    if (!job.changes)
        return;
    pass_over_text(&job, v3d_mesh_words(job.changes));
    job.added[VERTEX] = (int64_t)job.changes->vertices.count;
    job.added[TEXTURE] = (int64_t)job.mapped.count;
    job.is_writing = true;
    pass_over_text(&job, v3d_mesh_words(job.changes));
    v3d_write_span(to->file, job.changes->text);
}

const v3d_format_writer v3d_obj_writer = {"OBJ", ".obj ", v3d_mesh_collect, write_obj, .reads_again = true};
