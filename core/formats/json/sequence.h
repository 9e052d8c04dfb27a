/* JSON texts one after the other: a line each, or each after a record separator (RFC 7464). Either is a "line" here. */
#ifndef V3D_FORMATS_JSON_SEQUENCE_H
#define V3D_FORMATS_JSON_SEQUENCE_H

#include "formats/input.h"
#include "formats/json/json.h"

bool v3d_json_is_sequence(v3d_input *input);

/* Without the white space, separators and byte-order marks around it. */
v3d_span v3d_json_content(v3d_span line);

/* The content of the first line that has any. */
v3d_span v3d_json_first_line(v3d_input *input);

/* Copies whole lines from the cursor on into the batch's `text`, and moves the cursor past them. */
void v3d_json_keep_lines(v3d_input *input, v3d_span text, v3d_cursor *cursor, v3d_batch *batch);

static inline bool v3d_json_lines_follow(const v3d_input *input, const v3d_cursor *cursor)
{
    return !input->at_end || cursor->offset < input->window_offset + input->window_size;
}

typedef struct v3d_json_line {
    v3d_span whole, content;
    uint64_t number;
    const char *noun;
} v3d_json_line;

/* Start with all zeros. Returns false after the batch's last. */
bool v3d_json_next_line(const v3d_batch *batch, v3d_json_line *line);

/* "line 12". */
const char *v3d_json_line_name(v3d_arena *arena, const v3d_json_line *line);

/* A line that is no JSON still gets a row. If it is the last and has no end, more may be missing. */
void v3d_json_reject_line(v3d_batch *batch, const v3d_json_line *line, const char *type, const v3d_json_error *error);

#endif
