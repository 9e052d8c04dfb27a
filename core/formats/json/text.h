/* JSON as text: values written out, and the members of an object found in place. */
#ifndef V3D_FORMATS_JSON_TEXT_H
#define V3D_FORMATS_JSON_TEXT_H

#include "base/text.h"
#include "model/options.h"

#include <stdio.h>

/* Bytes that are not UTF-8 become U+FFFD, and '<' is escaped, so that the text is sound JSON even within HTML. */
void v3d_write_json_escaped(FILE *file, const char *text);
void v3d_text_add_json_string(v3d_arena *arena, v3d_text *to, const char *text);

/* These write `before` as it is, and then the value. A number that is not finite is null. */
void v3d_write_json_string(FILE *file, const char *before, const char *text);
void v3d_write_json_number(FILE *file, const char *before, double value);
void v3d_write_json_codes(FILE *file, const char *before, const v3d_code_set *codes);

typedef struct v3d_raw_member {
    const char *start;   /* after the brace or the comma before it */
    v3d_span key, value; /* the key without its quotes, and not unescaped */
} v3d_raw_member;

/* Steps into an object. Returns false, and leaves nothing to read, if the text is none. */
bool v3d_raw_object(v3d_span text, v3d_span *rest);

/* Returns false at the end of the object, or where it is broken. */
bool v3d_raw_next(v3d_span *rest, v3d_raw_member *member);

/* The same for an array and its items. */
bool v3d_raw_array(v3d_span text, v3d_span *rest);
bool v3d_raw_next_item(v3d_span *rest, v3d_span *item);

/* The value of the first member with this key; all zeros if there is none. */
v3d_span v3d_raw_find(v3d_span object, const char *key);

#endif
