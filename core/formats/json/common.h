/* What the JSON formats share. */
#ifndef V3D_FORMATS_JSON_COMMON_H
#define V3D_FORMATS_JSON_COMMON_H

#include "formats/input.h"
#include "formats/json/json.h"

/* The parser of the decoder's thread. */
v3d_json_parser *v3d_decoder_json(v3d_decoder *decoder);

/* Whether the input starts with a brace. */
bool v3d_json_looks_likely(v3d_input *input);

/* The first place where `key`, given in its quotes, is followed by a colon and then by `value`; or NULL. */
const char *v3d_json_find_pair(v3d_span span, const char *key, const char *value);

static inline v3d_code v3d_json_error_code(const v3d_json_error *error)
{
    return error->is_limit ? V3D_LIMIT_EXCEEDED : V3D_INVALID_INPUT_FILE;
}

/* Judges the input block by block, until a verdict is not 0. A pipe is not searched. */
int v3d_json_search(v3d_input *input, int (*judge)(v3d_span text));

/* Reads all of the input and cuts it up, or adds a fatal notice. The caller frees the outline and the parser. */
bool v3d_json_read_document(v3d_arena *arena, v3d_notices *notices, v3d_input *input, const v3d_json_plan *plan,
                            v3d_span *text, v3d_json_outline **outline, v3d_json_parser **parser);

/* A copy of a string, or the text of a number; NULL for anything else. */
const char *v3d_json_label(v3d_arena *arena, v3d_json value);

/* Adds the members of a JSON object as attributes. */
void v3d_json_add_attributes(v3d_arena *arena, v3d_json_parser *parser, v3d_json members, v3d_object *object);

/* Reads `boundaries` as CityJSON nests them for the draft's primitive. Returns NULL, or else what is wrong. */
const char *v3d_json_read_boundaries(v3d_arena *arena, v3d_json boundaries, size_t vertex_count, v3d_shape *draft);

#endif
