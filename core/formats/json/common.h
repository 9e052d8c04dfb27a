/* What the JSON formats share. */
#ifndef V3D_FORMATS_JSON_COMMON_H
#define V3D_FORMATS_JSON_COMMON_H

#include "formats/input.h"
#include "formats/json/json.h"

/* The parser of the decoder's thread. */
v3d_json_parser *v3d_decoder_json(v3d_decoder *decoder);

/* The first place where `key`, given in its quotes, is followed by a colon and then by `value`; or NULL. */
const char *v3d_json_find_pair(v3d_span span, const char *key, const char *value);

static inline v3d_code v3d_json_error_code(const v3d_json_error *error)
{
    return error->is_limit ? V3D_LIMIT_EXCEEDED : V3D_INVALID_INPUT_FILE;
}

/* For a file that no reader takes: a cut may have come before any sign of its format. Then adds a fatal notice. */
bool v3d_json_tell_if_cut_off(v3d_arena *arena, v3d_notices *notices, v3d_input *input);

/* Reads all of the input and cuts it up, or adds a fatal notice. The caller frees the outline and the parser. */
bool v3d_json_read_document(v3d_arena *arena, v3d_notices *notices, v3d_input *input, const v3d_json_plan *plan,
                            v3d_span *text, v3d_json_outline **outline, v3d_json_parser **parser);

/* For a source's `read`: takes about `bytes` of the slices, and leaves their range in the batch's `raw`. */
bool v3d_json_read_slices(const v3d_json_slice *slices, size_t count, size_t bytes, v3d_cursor *cursor,
                          v3d_batch *batch);

/* A copy of a string, or the text of a number; NULL for anything else. */
const char *v3d_json_label(v3d_arena *arena, v3d_json value);

/* Adds the members of a JSON object as attributes. */
void v3d_json_add_attributes(v3d_arena *arena, v3d_json_parser *parser, v3d_json members, v3d_object *object);

/* Reads `boundaries` as CityJSON nests them for the draft's primitive. Returns NULL, or else what is wrong. */
const char *v3d_json_read_boundaries(v3d_arena *arena, v3d_json boundaries, size_t vertex_count, v3d_shape *draft);

/* For `boundaries` of a type without faces. Returns NULL if they are points or lines, or else what is wrong. */
const char *v3d_json_judge_lines(v3d_arena *arena, const char *type, v3d_json boundaries);

/* Warns if the text that the parser read last had NaN or Infinity in it. */
void v3d_json_tell_of_nan(const v3d_json_parser *parser, v3d_arena *arena, v3d_notices *notices);

/* ---- strays.c: faces where the reader does not look ---- */

/* How deep arrays are nested in a value, at their deepest. A polygon's coordinates have 3. */
int v3d_json_nesting(v3d_json value);

/*
 * The key of a member that holds faces under the key `sign`, and is not in the list `read` or repeats one that is; or
 * NULL. The list is as for v3d_is_listed.
 */
const char *v3d_json_find_stray(v3d_json object, const char *read, const char *sign);

#define V3D_JSON_STRAY "the member '%.60s' holds geometry, which is not read there"

/* The same for the members around an outline's elements. Each gets a notice. */
void v3d_json_tell_of_strays(v3d_source *source, const v3d_json_outline *outline, v3d_json_parser *parser,
                             const char *read, const char *sign);

#endif
