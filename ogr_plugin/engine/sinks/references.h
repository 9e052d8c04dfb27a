/* The files that a model names by their paths: its textures, and the materials of an OBJ file. */
#ifndef V3D_ENGINE_SINKS_REFERENCES_H
#define V3D_ENGINE_SINKS_REFERENCES_H

#include "formats/writer.h"

typedef struct v3d_reference {
    const char *path; /* in UTF-8, without the format's escapes */
    uint64_t offset;  /* in the text, where the path starts */
} v3d_reference;

typedef struct v3d_reference_search v3d_reference_search;
struct v3d_reference_search {
    v3d_input *text;
    v3d_arena *arena, *scratch; /* the search runs under v3d_arena_try on these. It clears the second */
    /* Formats of plain lines cannot say whether a space is part of a name. */
    bool (*is_file)(v3d_reference_search *search, const char *path);
    void (*visit)(v3d_reference_search *search, v3d_reference reference); /* in the order of the text */
    void *data;
};

/* In a text that this writer has written. */
void v3d_find_references(v3d_reference_search *search, const v3d_format_writer *writer);

/* In the MTL file of an OBJ file. */
void v3d_find_material_references(v3d_reference_search *search);

/* Text that is to stand before a path, with the escapes of that format. */
const char *v3d_reference_escaped(v3d_arena *arena, const v3d_format_writer *writer, const char *text);

#endif
