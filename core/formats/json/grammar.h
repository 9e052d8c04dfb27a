/* The grammar of JSON, byte by byte. It is slow beside simdjson, but finds the first place at which a text goes wrong.
 */
#ifndef V3D_FORMATS_JSON_GRAMMAR_H
#define V3D_FORMATS_JSON_GRAMMAR_H

#include "formats/json/json.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { V3D_JSON_DEEPEST = 256 };
#define V3D_JSON_TOO_DEEP "the JSON is nested over 256 deep"

/* Whether the text is malformed, cut off or too deep. As in v3d_json_parse, NaN and Infinity are let through. */
bool v3d_json_breaks_grammar(const char *text, size_t size, v3d_json_error *error);

/* For a value that lies in `depth` containers: the first bracket that goes too deep, or NULL. It looks at no more. */
const char *v3d_json_find_too_deep(const char *text, size_t size, size_t depth);

#ifdef __cplusplus
}
#endif

#endif
