/* What the v3d_ fields say of a feature, in any output. */
#ifndef V3D_FORMATS_TAGS_H
#define V3D_FORMATS_TAGS_H

#include "model/feature.h"

/* Names have at most ten characters, and messages 254 bytes, so that Shapefiles take them. */
enum { V3D_MESSAGE_BYTES = 254 };

enum {
    V3D_TAG_VALID,
    V3D_TAG_CODES,
    V3D_TAG_COUNT,
    V3D_TAG_MSG,
    V3D_TAG_PRIMITIVE,
    V3D_TAG_VOLUME,
    V3D_TAG_AREA,
    V3D_TAGS
};
extern const char *const v3d_tag_names[V3D_TAGS];

/* A list in a buffer of fixed size. */
typedef struct v3d_brief {
    char text[2 * V3D_MESSAGE_BYTES];
    size_t length;
} v3d_brief;

/* An empty message or list of types stands for null, as does NaN. */
typedef struct v3d_tags {
    v3d_validity validity;
    size_t count;
    v3d_brief codes, message, types;
    double volume, area;
} v3d_tags;

void v3d_tags_of(v3d_rows rows, v3d_tags *tags);

#endif
