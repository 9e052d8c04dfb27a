#include "engine/sinks/dxf_faces.h"

#include "engine/files/staging.h"
#include "engine/sinks/facets.h"
#include "output/layers/geometry.h"

/* A mesh counts its vertices and its facets in 16 bits. */
enum { MOST_IN_A_MESH = 32767 };

/* Far above the handles that GDAL gives out, and as many digits as it keeps room for in $HANDSEED. */
enum { FIRST_HANDLE = 0x10000000 };

struct v3d_dxf_faces {
    v3d_phrase drawing, waiting; /* paths; the second has the meshes so far */
    FILE *file;
    v3d_failure *failure;
    v3d_context *context;
    v3d_arena arena;
    unsigned handle; /* the next that is free */
    /* What is in hand: */
    const v3d_layer *from;
    const v3d_row *row;
    v3d_bounds bounds;
    const char *layer;
};

/* ---- Entities ---- */

/* GDAL's drawings are in Windows-1252. Any other character is written by its number. */
static const char *layer_name(v3d_arena *arena, const char *given)
{
    v3d_text name = {0};
    for (const char *end = strchr(given, '\0'); given < end && name.count < 240;) {
        size_t length = v3d_utf8_length(given, end);
        unsigned point = (unsigned char)*given & (length > 1 ? 0xFFU >> (length + 1) : 0xFFU);
        for (size_t i = 1; i < length; i++)
            point = point << 6 | ((unsigned char)given[i] & 0x3FU);
        if (length == 2 && point >= 0xA0 && point <= 0xFF)
            v3d_text_append(arena, &name, &(char){(char)point}, 1);
        else if (length == 2 || length == 3)
            v3d_text_add(arena, &name, v3d_format(arena, "\\U+%04X", point));
        else if (length == 1 && point >= ' ' && !strchr("<>/\\\":;?*|='", *given))
            v3d_text_append(arena, &name, given, 1);
        else
            v3d_text_add(arena, &name, "_");
        given += length ? length : 1;
    }
    return name.count ? name.items : "0";
}

static void begin_entity(v3d_dxf_faces *to, const char *type)
{
    fprintf(to->file, "  0\n%s\n  5\n%X\n100\nAcDbEntity\n  8\n%s\n", type, to->handle++, to->layer);
}

static void write_vertex(v3d_dxf_faces *to, v3d_vec at)
{
    begin_entity(to, "VERTEX");
    fprintf(to->file, "100\nAcDbVertex\n100\nAcDbPolyFaceMeshVertex\n 10\n%s\n 20\n%s\n 30\n%s\n 70\n192\n",
            v3d_lossless(at.c[0]).text, v3d_lossless(at.c[1]).text, v3d_lossless(at.c[2]).text);
}

static void write_facet(v3d_dxf_faces *to, const v3d_facet *face, const uint32_t *number_of)
{
    begin_entity(to, "VERTEX");
    fputs("100\nAcDbFaceRecord\n 10\n0\n 20\n0\n 30\n0\n 70\n128\n", to->file);
    for (uint32_t i = 0; i < face->count; i++)
        fprintf(to->file, " 7%u\n%s%u\n", i + 1, face->rim >> i & 1 ? "" : "-", number_of[face->points[i]]);
}

/* Takes as many facets from `first` on as one mesh holds, and returns the next. `number_of` is all zeros. */
static size_t write_mesh(v3d_dxf_faces *to, v3d_facets all, size_t first, v3d_vecs places, uint32_t *number_of)
{
    v3d_indices used = {0};
    size_t end = first;
    for (; end < all.count && end - first < MOST_IN_A_MESH && used.count + 4 <= MOST_IN_A_MESH; end++) {
        for (uint32_t i = 0; i < all.items[end].count; i++) {
            uint32_t point = all.items[end].points[i];
            if (number_of[point])
                continue;
            V3D_PUSH(&to->context->scratch, used) = point;
            number_of[point] = (uint32_t)used.count;
        }
    }
    begin_entity(to, "POLYLINE");
    fprintf(to->file, "100\nAcDbPolyFaceMesh\n 66\n1\n 10\n0\n 20\n0\n 30\n0\n 70\n64\n 71\n%zu\n 72\n%zu\n",
            used.count, end - first);
    for (size_t i = 0; i < used.count; i++)
        write_vertex(to, places.items[used.items[i]]);
    for (size_t i = first; i < end; i++)
        write_facet(to, &all.items[i], number_of);
    begin_entity(to, "SEQEND");
    for (size_t i = 0; i < used.count; i++)
        number_of[used.items[i]] = 0;
    return end;
}

static void move_into_layer_crs(const v3d_dxf_faces *to, v3d_vecs places)
{
    if (places.count == 0)
        return;
    const int step = sizeof(v3d_vec);
    double *xyz = places.items->c;
    OGRGeometryH line = OGR_G_CreateGeometry(wkbLineString25D);
    OGR_G_SetPoints(line, (int)places.count, xyz, step, xyz + 1, step, xyz + 2, step);
    OGR_G_GetPoints(v3d_into_layer_crs(to->from, to->row, line), xyz, step, xyz + 1, step, xyz + 2, step);
    OGR_G_DestroyGeometry(line);
}

static void write_row(void *data)
{
    v3d_dxf_faces *to = data;
    v3d_arena *scratch = &to->context->scratch;
    const v3d_shape *shape = v3d_row_own_shape(to->row);
    v3d_lattice lattice = v3d_lattice_fit(&to->row->units, &to->bounds, &shape, 1);
    to->layer = layer_name(&to->arena, to->layer);
    for (size_t solid = 0; solid < shape->solid_ends.count; solid++) {
        v3d_vecs places;
        v3d_facets all = v3d_facets_of(to->context, &lattice, shape, solid, &places);
        move_into_layer_crs(to, places);
        uint32_t *number_of = V3D_ZEROED(scratch, uint32_t, places.count);
        for (size_t next = 0; next < all.count;)
            next = write_mesh(to, all, next, places, number_of);
        v3d_arena_clear(scratch);
    }
    v3d_arena_clear(&to->arena);
}

bool v3d_dxf_faces_add(v3d_dxf_faces *faces, const v3d_layer *from, const v3d_row *row, const char *layer)
{
    v3d_code_set codes = {0};
    v3d_verdict_codes(v3d_row_verdict(row), &codes);
    faces->bounds = v3d_bounds_empty();
    if (v3d_code_set_has(&codes, V3D_LIMIT_EXCEEDED) || !v3d_bounds_add_shape(&faces->bounds, v3d_row_own_shape(row)))
        return false;
    faces->from = from;
    faces->row = row;
    faces->layer = layer;
    if (v3d_arena_try(&faces->context->scratch, &faces->arena, write_row, faces) != V3D_OK)
        v3d_fail(faces->failure, V3D_LIMIT_EXCEEDED, "there is not enough memory");
    if (ferror(faces->file))
        v3d_fail_to_write(faces->failure, V3D_UNKNOWN_ERROR);
    return true;
}

/* ---- The drawing ---- */

static void copy_meshes(v3d_dxf_faces *faces, FILE *to)
{
    char bytes[1 << 16];
    fseek(faces->file, 0, SEEK_SET);
    for (size_t size; (size = fread(bytes, 1, sizeof bytes, faces->file)) > 0;)
        fwrite(bytes, 1, size, to);
}

/* DXF is pairs of lines: a code, and its value. Returns whether the section of entities was there. */
static bool copy_with_meshes(v3d_dxf_faces *faces, v3d_input *drawing, FILE *to)
{
    bool is_value = false, is_seed = false, names_section = false, is_done = false;
    uint64_t offset = 0;
    for (v3d_span text; v3d_span_size(text = v3d_input_lines(drawing, offset, 1 << 16)) > 0;) {
        offset += v3d_span_size(text);
        for (; text.at < text.end; is_value = !is_value) {
            v3d_span line = v3d_span_take_line(&text, '\n'), word = v3d_span_trimmed(line);
            if (is_value && is_seed)
                fprintf(to, "%X\n", faces->handle);
            else
                fwrite(line.at, 1, v3d_span_size(line), to);
            if (!is_value)
                continue;
            if (names_section && !is_done && (is_done = v3d_span_is(word, "ENTITIES")))
                copy_meshes(faces, to);
            is_seed = !is_done && v3d_span_is(word, "$HANDSEED");
            names_section = v3d_span_is(word, "SECTION");
        }
    }
    return is_done && !drawing->failure;
}

void v3d_dxf_faces_finish(v3d_dxf_faces *faces)
{
    if (faces->handle == FIRST_HANDLE)
        return;
    v3d_phrase whole = v3d_say("%s.whole", faces->drawing.text);
    v3d_input *drawing = fflush(faces->file) == 0 ? v3d_open_input(faces->drawing.text) : NULL;
    FILE *to = drawing ? v3d_open_file(whole.text, "wb") : NULL;
    bool is_whole = to && copy_with_meshes(faces, drawing, to) && !ferror(to) && !ferror(faces->file);
    v3d_input_close(drawing);
    if ((to && fclose(to) != 0) || !is_whole || !v3d_rename(whole.text, faces->drawing.text))
        v3d_fail_to_write(faces->failure, V3D_UNKNOWN_ERROR);
}

v3d_dxf_faces *v3d_dxf_faces_new(const char *path, const v3d_options *options, v3d_failure *failure)
{
    v3d_dxf_faces *faces = v3d_heap_zeroed(1, sizeof *faces);
    *faces =
        (v3d_dxf_faces){v3d_say("%s", path), v3d_say("%s.meshes", path), .failure = failure, .handle = FIRST_HANDLE};
    if (!(faces->context = v3d_context_new(NULL)))
        v3d_fail(failure, V3D_LIMIT_EXCEEDED, "there is not enough memory");
    else if (!(faces->file = v3d_open_file(faces->waiting.text, "w+b")))
        v3d_fail_to_write(failure, V3D_UNKNOWN_ERROR);
    if (!faces->file) {
        v3d_dxf_faces_free(faces);
        return NULL;
    }
    faces->context->options.checks.snap_tol = options->checks.snap_tol;
    return faces;
}

void v3d_dxf_faces_free(v3d_dxf_faces *faces)
{
    if (!faces)
        return;
    if (faces->file)
        fclose(faces->file);
    v3d_remove(faces->waiting.text);
    v3d_context_free(faces->context);
    v3d_arena_free(&faces->arena);
    free(faces);
}
