/* What the v3d_ fields say of a feature, in any output. */
#ifndef V3D_FORMATS_TAGS_H
#define V3D_FORMATS_TAGS_H

#include "base/text.h"
#include "model/feature.h"

/* The attribute of val3dity's extension to CityJSON, which takes the place of tags there. */
#define V3D_VALIDATION_KEY "+val3dity-validation"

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
    V3D_TAGS,
    /* Only after a repair: */
    V3D_TAG_FIXED = V3D_TAGS,
    V3D_TAG_MOVED,
    V3D_TAG_ADDED,
    V3D_TAG_CUT,
    V3D_TAGS_WITH_FIX
};
extern const char *const v3d_tag_names[V3D_TAGS_WITH_FIX];

/* A list in a buffer of fixed size. */
typedef struct v3d_brief {
    char text[2 * V3D_MESSAGE_BYTES];
    size_t length;
} v3d_brief;

/* An empty message or list of types stands for null, as does NaN. */
typedef struct v3d_tags {
    v3d_validity validity;
    size_t count;
    v3d_brief codes, message, types, fixed;
    double volume, area, moved, added, cut;
} v3d_tags;

void v3d_tags_of(v3d_rows rows, v3d_tags *tags);

/* For formats that tag objects: a set for each level of detail, with a suffix such as "_lod22" if there are several. */
typedef V3D_LIST(v3d_attribute) v3d_object_tags;

v3d_object_tags v3d_object_tags_of(v3d_arena *arena, v3d_rows object, bool with_fix);

/* Whether an attribute is one of those, from an earlier run. A check leaves those of a repair in place. */
bool v3d_is_object_tag(v3d_span name, bool with_fix);

#endif
