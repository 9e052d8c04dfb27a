/* Repaired geometries as CityJSON, with their semantics, materials and textures. */
#ifndef V3D_FORMATS_CITYJSON_REWRITING_H
#define V3D_FORMATS_CITYJSON_REWRITING_H

#include "base/names.h"
#include "model/source.h"

/* Items that are to follow those of an array in the text, which keep their numbers. */
typedef struct v3d_city_appendix {
    v3d_span array;           /* all zeros until it is needed */
    V3D_LIST(v3d_span) items; /* of the array, if they are asked for; else only their count is set */
    v3d_names added;
} v3d_city_appendix;

/* Of one document, or one line of a sequence. All but the first three members start as zeros. */
typedef struct v3d_city_rewriting {
    v3d_arena *arena, *scratch;
    v3d_span text;
    v3d_city_appendix vertices, texture_vertices;
} v3d_city_rewriting;

/* The array that takes the place of `geometries`, for the rows of their object. In the scratch arena. */
const char *v3d_city_rewrite(v3d_city_rewriting *job, v3d_span geometries, v3d_rows rows);

#endif
