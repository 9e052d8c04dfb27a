/* A growing map from names to their numbers, in the order first seen. */
#ifndef V3D_BASE_NAMES_H
#define V3D_BASE_NAMES_H

#include "base/table.h"

/* Mixes a text into a hash. */
uint64_t v3d_hash_text(uint64_t hash, const char *text);

/* All zeros is empty. */
typedef struct v3d_names {
    V3D_LIST(const char *) list;
    v3d_table table;
} v3d_names;

/* V3D_NONE if it is not there. */
uint32_t v3d_names_find(const v3d_names *names, const char *name);

/* Gives the name the next number, even if it has one; finding it still gives the first. It is not copied. */
uint32_t v3d_names_add(v3d_arena *arena, v3d_names *names, const char *name);

/* The name's number, after adding a copy of it if it is new. */
uint32_t v3d_names_intern(v3d_arena *arena, v3d_names *names, const char *name);

#endif
