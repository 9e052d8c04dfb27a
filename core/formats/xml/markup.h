/* The tags in a text that is known to be well-formed XML, as they are written. For writers that copy most of it. */
#ifndef V3D_FORMATS_XML_MARKUP_H
#define V3D_FORMATS_XML_MARKUP_H

#include "base/text.h"

typedef enum v3d_markup_kind { V3D_OPENS, V3D_CLOSES, V3D_IS_EMPTY, V3D_NO_ELEMENT } v3d_markup_kind;

typedef struct v3d_markup {
    v3d_markup_kind kind;
    v3d_span whole;
    v3d_span name, prefix, local; /* the prefix has its colon */
} v3d_markup;

/* Moves the text past its next tag. Without a whole one, it returns false, and leaves the text where that starts. */
bool v3d_markup_next(v3d_span *text, v3d_markup *tag);

/* Moves the text on from a tag to the end of its element. Returns whether that is in it. */
bool v3d_markup_skip(v3d_span *text, const v3d_markup *tag);

/* Start with the rest of a tag after its name. The value is without its quotes. */
bool v3d_markup_next_attribute(v3d_span *rest, v3d_span *name, v3d_span *value);

/* By local name, and trimmed. All NULL if it has none. */
v3d_span v3d_markup_attribute(const v3d_markup *tag, const char *local);

/* UTF-8 as ASCII, which fits a file of any encoding, in content and between quotes alike. */
const char *v3d_markup_escaped(v3d_arena *arena, const char *text);

#endif
