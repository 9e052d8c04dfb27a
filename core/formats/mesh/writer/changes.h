/* What repair has changed in a mesh file. Faces are numbered through all its objects. */
#ifndef V3D_FORMATS_MESH_WRITER_CHANGES_H
#define V3D_FORMATS_MESH_WRITER_CHANGES_H

#include "base/keys.h"
#include "base/table.h"
#include "formats/mesh/mesh_file.h"
#include "formats/writer.h"

typedef struct v3d_mesh_corner {
    uint32_t vertex; /* new ones are numbered on from those of the file */
    v3d_vec place;
    v3d_blend blend; /* of the corners of the face that it comes from, or lies beside */
} v3d_mesh_corner;

typedef struct v3d_mesh_piece {
    const v3d_mesh_corner *corners;
    uint32_t count;
    bool is_patch;
} v3d_mesh_piece;

typedef struct v3d_new_vertex {
    v3d_vec place;
    uint32_t like; /* an old one near it, for its colour and such */
} v3d_new_vertex;

typedef struct v3d_mesh_changes {
    v3d_rewriter *to;
    const v3d_mesh_file *mesh;
    uint32_t *first_faces; /* of each object */
    bool *is_removed;      /* for each face */
    V3D_LIST(v3d_mesh_piece) pieces;
    v3d_keys faces; /* of those */
    V3D_LIST(v3d_new_vertex) vertices;
    v3d_span text; /* what is still to be copied */
} v3d_mesh_changes;

/* The `add` of every mesh writer. */
void v3d_mesh_collect(v3d_rewriter *to, const v3d_batch *batch);

/* With the text of the file. If nothing has changed, it copies that and returns NULL. */
v3d_mesh_changes *v3d_mesh_begin_writing(v3d_rewriter *to);

/* The piece of that number among those that follow the face, or NULL. */
const v3d_mesh_piece *v3d_mesh_piece_of(const v3d_mesh_changes *changes, uint64_t face, size_t number);

/* How many faces stand for these now. */
uint64_t v3d_mesh_count_faces(const v3d_mesh_changes *changes, uint64_t first, uint64_t count);

/* Copies the text up to a part of it, and goes on after that part. */
void v3d_mesh_leave_out(v3d_mesh_changes *changes, v3d_span part);

/* Copies the text up to the end of the face, unless that is removed. Returns what is to precede its first piece. */
const char *v3d_mesh_pass_face(v3d_mesh_changes *changes, uint64_t face, v3d_span text);
void v3d_mesh_write_place(FILE *file, v3d_vec place);

/* The lines of the text. */
v3d_words v3d_mesh_words(const v3d_mesh_changes *changes);

/* What is left of a line, with those that continue it. */
v3d_span v3d_mesh_take_rest(v3d_words *words);

#endif
