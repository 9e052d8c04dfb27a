/* What faces and objects mean, for the rules on semantics. */
#ifndef V3D_MODEL_SURFACE_H
#define V3D_MODEL_SURFACE_H

#include "base/text.h"

typedef enum v3d_meaning {
    V3D_NO_MEANING,
    V3D_WALL,
    V3D_ROOF, /* or an outer floor */
    V3D_GROUND,
    V3D_OUTER_CEILING,
    V3D_INNER_WALL,
    V3D_FLOOR,
    V3D_CEILING,
    V3D_OPENING,
    V3D_CLOSURE, /* and what else may face any way */
    V3D_LAND,
    V3D_TERRAIN,
    V3D_WATER,
} v3d_meaning;

/* A semantic surface, which faces point to. */
typedef struct v3d_surface {
    const char *type;
    v3d_meaning meaning;
    bool is_apart;                    /* it has a geometry of its own, which a solid may link to */
    const struct v3d_surface *parent; /* of an opening; else NULL */
} v3d_surface;

/* For the type of a surface or of an object. The result is static; NULL if the type says nothing. */
const v3d_surface *v3d_surface_named(const char *type);

/* Whether objects of the type are terrain or water, and whether a piece of a file could hold any. */
bool v3d_type_covers(const char *type);
bool v3d_text_may_cover(v3d_span text);

/* Rooms and their furniture. */
bool v3d_type_is_interior(const char *type);

#endif
