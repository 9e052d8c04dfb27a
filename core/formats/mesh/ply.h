/* The header of a PLY file, as its reader leaves it for its writer. */
#ifndef V3D_FORMATS_MESH_PLY_H
#define V3D_FORMATS_MESH_PLY_H

#include "formats/mesh/mesh_file.h"

typedef struct v3d_ply_type {
    const char *name, *alias;
    size_t size;
    char kind; /* signed, unsigned or floating */
} v3d_ply_type;

/* The roles of properties, after the three axes. */
enum { V3D_PLY_CORNERS = 3, V3D_PLY_UNUSED };

typedef struct v3d_ply_property {
    const v3d_ply_type *count, *value; /* `count` is NULL unless it is a list */
    int role;
} v3d_ply_property;

typedef struct v3d_ply_element {
    const char *name;
    int64_t count;
    V3D_LIST(v3d_ply_property) properties;
} v3d_ply_element;

typedef struct v3d_ply_file {
    v3d_mesh_file *mesh;
    V3D_LIST(v3d_ply_element) elements;
    bool is_binary, is_big_endian;
    uint64_t offset;
} v3d_ply_file;

double v3d_ply_value(const char *bytes, const v3d_ply_type *type, bool is_big_endian);

#endif
