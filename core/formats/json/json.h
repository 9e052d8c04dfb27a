/* simdjson, for C. Nothing here uses an arena, throws or jumps. Texts need V3D_PADDING readable bytes after them. */
#ifndef V3D_FORMATS_JSON_JSON_H
#define V3D_FORMATS_JSON_JSON_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct v3d_json_parser v3d_json_parser;

/* NULL when out of memory. */
v3d_json_parser *v3d_json_parser_new(void);
void v3d_json_parser_free(void *parser);

typedef struct v3d_json_error {
    const char *cause; /* static text */
    size_t offset;
    bool is_limit;   /* the text may be sound, but is too large or too deep */
    bool is_cut_off; /* it is sound as far as it goes */
} v3d_json_error;

/* Reads all of a text, slowly, and returns whether it is malformed. */
bool v3d_json_find_error(const char *text, size_t size, v3d_json_error *error);

/* ---- Small texts, as trees. A value holds until its parser is used again ---- */

/* All zeros is a value that is absent. Every function takes any value. */
typedef struct v3d_json {
    uintptr_t words[2];
} v3d_json;

typedef enum v3d_json_kind {
    V3D_JSON_NULL, /* or absent */
    V3D_JSON_BOOLEAN,
    V3D_JSON_INTEGER,
    V3D_JSON_REAL,
    V3D_JSON_STRING,
    V3D_JSON_ARRAY,
    V3D_JSON_OBJECT,
} v3d_json_kind;

typedef struct v3d_json_walk {
    v3d_json next, end;
} v3d_json_walk;

/* It takes NaN and Infinity as null, which v3d_json_had_nan then tells, and a whole number past 64 bits as text. */
bool v3d_json_parse(v3d_json_parser *parser, const char *text, size_t size, v3d_json *root, v3d_json_error *error);
bool v3d_json_had_nan(const v3d_json_parser *parser);

static inline bool v3d_json_is_there(v3d_json value)
{
    return value.words[0] != 0;
}

v3d_json_kind v3d_json_kind_of(v3d_json value);
v3d_json v3d_json_member(v3d_json object, const char *key);

/* NULL unless it is a string. */
const char *v3d_json_string(v3d_json value);

/* These return whether the value is of that kind. A boolean is an integer, and 3.0 is too. */
bool v3d_json_number(v3d_json value, double *number);
bool v3d_json_integer(v3d_json value, int64_t *integer);

/* The value as compact text, which the parser owns until the next call. NULL when out of memory. */
const char *v3d_json_text(v3d_json_parser *parser, v3d_json value);

/* The number of items; 0 unless it is an array. */
size_t v3d_json_size(v3d_json array);

/* These return false, and leave a walk without steps, if the value is not of that kind. */
bool v3d_json_items(v3d_json array, v3d_json_walk *walk);
bool v3d_json_members(v3d_json object, v3d_json_walk *walk);

bool v3d_json_next_item(v3d_json_walk *walk, v3d_json *item);
bool v3d_json_next_member(v3d_json_walk *walk, const char **key, v3d_json *value);

/* These copy an array's items for as long as they fit, and return how many did. */
size_t v3d_json_copy_indices(v3d_json array, uint32_t limit, uint32_t *indices);
size_t v3d_json_copy_numbers(v3d_json array, size_t most, double *numbers);
size_t v3d_json_copy_points(v3d_json array, double *xyz);

/* ---- A large text, cut into small ones ---- */

typedef struct v3d_json_slice {
    const char *key; /* NULL for an item of an array */
    const char *text;
    size_t size;
} v3d_json_slice;

/* A string that an element has under one of the keys asked for, by itself or in an array. */
typedef struct v3d_json_note {
    uint32_t element, key;
    const char *text;
} v3d_json_note;

typedef struct v3d_json_plan {
    const char *elements_key;     /* the member whose own members, or items, are the elements */
    const char *const *note_keys; /* ends with NULL; may be NULL */
    const char *points_key;       /* the member that is an array of points; may be NULL */
} v3d_json_plan;

typedef struct v3d_json_outline {
    const v3d_json_slice *members, *elements; /* the members are all others at the top level */
    const v3d_json_note *notes;
    double *xyz;
    size_t member_count, element_count, note_count, point_count;
    bool has_elements, has_points;
} v3d_json_outline;

/*
 * Slices point into the text, and are only known to be balanced. The text, whose padding must be zeros, is changed
 * during the call. Returns NULL on an error.
 */
v3d_json_outline *v3d_json_outline_new(char *text, size_t size, const v3d_json_plan *plan, v3d_json_error *error);
void v3d_json_outline_free(v3d_json_outline *outline);

#ifdef __cplusplus
}
#endif

#endif
