/* PLY with its repairs, in the encoding that it came in. New vertices and faces take the properties of old ones. */
#include "formats/mesh/ply.h"

#include "formats/mesh/binary.h"
#include "formats/mesh/writer/changes.h"

typedef struct writing {
    v3d_mesh_changes *changes;
    const v3d_ply_file *header;
    v3d_words words; /* in binary data, `rest` is all that is left */
    const char *gap; /* before the next value of a text */
    uint64_t face;
} writing;

static v3d_span take_value(const writing *job, v3d_words *words, const v3d_ply_type *type, double *value)
{
    if (!job->header->is_binary) {
        v3d_words_next(words);
        *value = v3d_parse_double(words->word.at, words->word.end, value) ? *value : 0;
        return words->word;
    }
    v3d_span bytes = {words->rest.at, words->rest.at + (v3d_span_size(words->rest) < type->size ? 0 : type->size)};
    *value = bytes.at < bytes.end ? v3d_ply_value(bytes.at, type, job->header->is_big_endian) : 0;
    words->rest.at = bytes.end;
    return bytes;
}

static void write_value(writing *job, const v3d_ply_type *type, double value)
{
    FILE *file = job->changes->to->file;
    uint64_t bits = type->kind == 'f' ? 0 : (uint64_t)llround(value);
    if (type->kind != 'f' && value >= ldexp(1, 8 * (int)type->size - (type->kind == 's')))
        job->changes->to->failure = "a number has outgrown the type that the header gives it; use a .gpkg";
    if (type->kind == 'f')
        memcpy(&bits, &value, sizeof bits);
    if (!job->header->is_binary)
        fprintf(file, "%s%s", job->gap, v3d_lossless(type->kind == 'f' ? value : round(value)).text);
    else if (type->kind == 'f' && type->size == 4)
        v3d_binary_write_float(file, value, job->header->is_big_endian);
    else
        v3d_binary_write(file, bits, type->size, job->header->is_big_endian);
    job->gap = " ";
}

/* Returns the text of a property, with the count of its list. */
static v3d_span take_property(const writing *job, v3d_words *words, const v3d_ply_property *property, double *count)
{
    double value;
    *count = 1;
    v3d_span all = property->count ? take_value(job, words, property->count, count) : (v3d_span){0};
    for (int64_t i = 0; (double)i < *count; i++) {
        v3d_span one = take_value(job, words, property->value, &value);
        all = (v3d_span){all.at ? all.at : one.at, one.end};
    }
    return all;
}

static void copy_property(writing *job, v3d_span text)
{
    fputs(job->header->is_binary ? "" : job->gap, job->changes->to->file);
    v3d_write_span(job->changes->to->file, text);
    job->gap = " ";
}

/* A list with so many values for each corner, such as texture coordinates. */
static void write_blended(writing *job, v3d_words words, const v3d_ply_property *property, const v3d_mesh_piece *piece,
                          size_t width)
{
    double count, *values;
    take_value(job, &words, property->count, &count);
    values = V3D_NEW(&job->changes->to->scratch, double, (size_t)count);
    for (size_t i = 0; i < (size_t)count; i++)
        take_value(job, &words, property->value, &values[i]);
    write_value(job, property->count, (double)(width * piece->count));
    for (size_t i = 0; i < width * piece->count; i++) {
        const v3d_mesh_corner *corner = &piece->corners[i / width];
        double value = 0;
        for (int k = 0; k < 3; k++)
            value += corner->blend.weights[k] * values[corner->blend.corners[k] * width + i % width];
        write_value(job, property->value, property->role == V3D_PLY_CORNERS ? corner->vertex : value);
    }
}

/* A copy of the item at `words`, as that vertex or else as that piece of a face of so many corners. */
static void write_like(writing *job, const v3d_ply_element *kind, v3d_words words, const v3d_vec *place,
                       const v3d_mesh_piece *piece, size_t corners)
{
    for (const v3d_ply_property *at = kind->properties.items; at < kind->properties.items + kind->properties.count;
         at++) {
        v3d_words before = words;
        double count;
        v3d_span text = take_property(job, &words, at, &count);
        if (place && at->role < V3D_PLY_CORNERS)
            write_value(job, at->value, place->c[at->role]);
        else if (piece && at->count && count > 0 && corners > 0 && fmod(count, (double)corners) == 0)
            write_blended(job, before, at, piece, (size_t)count / corners);
        else
            copy_property(job, text);
    }
}

static void write_pieces(writing *job, const v3d_ply_element *kind, v3d_words item)
{
    v3d_mesh_changes *changes = job->changes;
    v3d_span text = {item.rest.at, job->header->is_binary ? job->words.rest.at : item.rest.end};
    if (job->header->is_binary)
        v3d_mesh_leave_out(changes, changes->is_removed[job->face] ? text : (v3d_span){text.end, text.end});
    else
        job->gap = v3d_mesh_pass_face(changes, job->face, text);
    size_t corners = v3d_range_size(v3d_shape_face_corners(&changes->mesh->objects.items->shape, (uint32_t)job->face));
    const v3d_mesh_piece *piece;
    for (size_t i = 0; (piece = v3d_mesh_piece_of(changes, job->face, i)); i++, job->gap = "\n")
        write_like(job, kind, item, NULL, piece, corners);
    job->face++;
}

static bool has_faces(const v3d_ply_element *kind)
{
    for (size_t i = 0; i < kind->properties.count; i++)
        if (kind->properties.items[i].role == V3D_PLY_CORNERS)
            return true;
    return false;
}

static void write_element(writing *job, const v3d_ply_element *kind)
{
    v3d_mesh_changes *changes = job->changes;
    bool has_vertices = strcmp(kind->name, "vertex") == 0 && kind->count == (int64_t)changes->mesh->vertices.count;
    v3d_span *vertices = V3D_NEW(&changes->to->scratch, v3d_span, has_vertices ? (size_t)kind->count : 0);
    for (int64_t i = 0; i < kind->count && (job->header->is_binary || v3d_words_next_line(&job->words)); i++) {
        v3d_words item = job->words;
        for (size_t k = 0; k < kind->properties.count; k++)
            take_property(job, &job->words, &kind->properties.items[k], &(double){0});
        if (has_vertices)
            vertices[i] = item.rest;
        else if (has_faces(kind))
            write_pieces(job, kind, item);
    }
    const char *end = job->header->is_binary ? job->words.rest.at : job->words.rest.end;
    for (size_t i = 0; has_vertices && i < changes->vertices.count; i++) {
        v3d_mesh_leave_out(changes, (v3d_span){end, end});
        job->gap = "\n";
        write_like(job, kind, (v3d_words){.rest = vertices[changes->vertices.items[i].like]},
                   &changes->vertices.items[i].place, NULL, 0);
    }
}

static void write_counts(writing *job)
{
    const v3d_ply_element *kind = job->header->elements.items, *end = kind + job->header->elements.count;
    uint64_t face = 0;
    while (v3d_words_next_line(&job->words) && v3d_words_next(&job->words) && !v3d_word_is(&job->words, "end_header")) {
        if (kind == end || !v3d_word_is(&job->words, "element") || !v3d_words_next(&job->words) ||
            !v3d_words_next(&job->words))
            continue;
        uint64_t count = (uint64_t)kind->count;
        if (strcmp(kind->name, "vertex") == 0 && count != job->changes->mesh->vertices.count)
            job->changes->to->failure = "it has several elements of vertices; use a .gpkg";
        v3d_mesh_leave_out(job->changes, job->words.word);
        fprintf(job->changes->to->file, "%llu",
                (unsigned long long)(strcmp(kind->name, "vertex") == 0 ? count + job->changes->vertices.count
                                     : has_faces(kind)                 ? v3d_mesh_count_faces(job->changes, face, count)
                                                                       : count));
        face += has_faces(kind++) ? count : 0;
    }
}

static void write_ply(v3d_rewriter *to)
{
    v3d_mesh_changes *changes = v3d_mesh_begin_writing(to);
    if (!changes)
        return;
    writing job = {changes, changes->mesh->header, v3d_mesh_words(changes)};
    v3d_span data = {changes->text.at + job.header->offset, changes->text.end};
    write_counts(&job);
    job.words.rest = job.header->is_binary ? data : job.words.rest;
    for (size_t i = 0; i < job.header->elements.count && !to->failure; i++)
        write_element(&job, &job.header->elements.items[i]);
    v3d_write_span(to->file, changes->text);
}

const v3d_format_writer v3d_ply_writer = {"PLY", ".ply ", v3d_mesh_collect, write_ply, .reads_again = true};
