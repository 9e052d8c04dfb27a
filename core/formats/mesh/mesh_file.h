/* What the mesh formats share: they are read whole, have one list of vertices, and hold solids of one shell. */
#ifndef V3D_FORMATS_MESH_MESH_FILE_H
#define V3D_FORMATS_MESH_MESH_FILE_H

#include "formats/mesh/words.h"
#include "formats/reader.h"

typedef struct v3d_mesh_object {
    v3d_object object;
    v3d_shape shape;
    const char *place, *cause; /* of the first error in its faces, or NULL */
    v3d_code code;
    bool has_lines;   /* or points */
    int64_t farthest; /* the highest vertex that was not there yet when a face named it, as the file numbers it */
    uint64_t farthest_line;
    uint32_t first_face;      /* its number in the file, through all objects */
    v3d_indices face_numbers; /* in place of that, for a piece */
} v3d_mesh_object;

typedef V3D_LIST(v3d_mesh_object) v3d_mesh_objects;

static inline uint32_t v3d_mesh_face_number(const v3d_mesh_object *object, uint32_t face)
{
    return object->face_numbers.items ? object->face_numbers.items[face] : object->first_face + face;
}

typedef struct v3d_mesh_file {
    v3d_source *source;
    v3d_arena *arena;
    v3d_words words;
    v3d_vecs vertices;
    v3d_mesh_objects objects;
    v3d_mesh_objects pieces; /* none, or what is handed out in their place */
    int64_t base;            /* the number of the first vertex */
    bool has_names;          /* the file names its objects itself */
    v3d_form form;           /* for writing it back */
    const void *header;      /* the format's own */
} v3d_mesh_file;

/* Runs `parse` on a file with one empty object, called `name`, and makes the source hand out the objects. */
void v3d_mesh_file_open(v3d_source *source, v3d_input *input, const char *name, bool (*parse)(v3d_mesh_file *file));

/* The name may be empty. */
void v3d_mesh_file_start_object(v3d_mesh_file *file, v3d_span name);

static inline v3d_shape *v3d_mesh_file_shape(v3d_mesh_file *file)
{
    return &V3D_LAST(file->objects).shape;
}

/* Adds a corner to the last object. A vertex that never comes breaks that object. `base` numbers the first. */
void v3d_mesh_file_add_corner(v3d_mesh_file *file, int64_t vertex, int64_t base);

/* Makes room for what a header has counted. */
void v3d_mesh_file_expect(v3d_mesh_file *file, int64_t vertices, int64_t faces);

/* Reads a count and that many vertex numbers, as a ring of the last object. */
bool v3d_mesh_file_read_ring(v3d_mesh_file *file, int64_t base);
bool v3d_mesh_file_read_vertex(v3d_mesh_file *file);
bool v3d_mesh_file_add_vertex(v3d_mesh_file *file, v3d_vec vertex);

/* Marks the last object as broken on this line. Reading goes on. */
void v3d_mesh_file_reject(v3d_mesh_file *file, v3d_code code, const char *cause);

/* These give up on the file, at this line, and return false. */
bool v3d_mesh_file_fail(v3d_mesh_file *file, const char *format, ...) V3D_PRINTF(2);
bool v3d_mesh_file_expected(v3d_mesh_file *file, const char *what);

/* Moves to the line of item `done` of `count`. Gives up if the file ends. */
bool v3d_mesh_file_next_item(v3d_mesh_file *file, int64_t done, int64_t count, const char *items);

/* ---- pieces.c ---- */

/* Fills in its pieces. An object that is broken, or has no faces, stays as it is among them. */
void v3d_mesh_file_split(v3d_mesh_file *file, const v3d_options *options);

#endif
