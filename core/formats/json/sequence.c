#include "formats/json/sequence.h"

#include "formats/json/common.h"

#include <string.h>

static bool is_blank(char c)
{
    return v3d_is_space(c) || c == V3D_RS;
}

v3d_span v3d_json_content(v3d_span line)
{
    for (bool has_mark = true; has_mark; line.at += has_mark ? 3 : 0) {
        while (line.at < line.end && is_blank(*line.at))
            line.at++;
        has_mark = v3d_span_size(line) >= 3 && memcmp(line.at, "\xEF\xBB\xBF", 3) == 0; /* of an appended file */
    }
    while (line.at < line.end && is_blank(line.end[-1]))
        line.end--;
    return line;
}

/* Moves the offset past white space. Nothing before it is discarded. */
static void skip_blank(v3d_input *input, size_t *offset)
{
    for (v3d_span text = {0}; *offset >= v3d_span_size(text) && *offset < V3D_LONGEST_LINE;) {
        text = v3d_input_view(input, 0, *offset + 1);
        if (*offset >= v3d_span_size(text))
            return;
        while (*offset < v3d_span_size(text) && is_blank(text.at[*offset]))
            ++*offset;
    }
}

/* The first line that is not blank. `offset` gets its end. */
static v3d_span first_line(v3d_input *input, size_t *offset)
{
    *offset = 0;
    skip_blank(input, offset);
    v3d_span text = v3d_input_first_lines(input, *offset + 1);
    text.at += *offset < v3d_span_size(text) ? *offset : v3d_span_size(text);
    *offset += v3d_span_size(text);
    return v3d_json_content(text);
}

/* In a document, no line both opens and closes a brace and is followed by one that opens another. */
bool v3d_json_is_sequence(v3d_input *input)
{
    size_t offset;
    if (v3d_span_trimmed(v3d_input_head(input)).at[0] == V3D_RS)
        return true;
    v3d_span first = first_line(input, &offset);
    bool is_whole = v3d_span_size(first) >= 2 && first.at[0] == '{' && first.end[-1] == '}';
    const char *objects = input->is_live ? v3d_json_find_pair(first, "\"CityObjects\"", "{}") : NULL;
    if (is_whole && objects) /* without waiting for a second line: as a document it would be empty */
        return true;
    skip_blank(input, &offset);
    v3d_span text = v3d_input_view(input, 0, offset + 1);
    if (v3d_span_size(text) <= offset || text.at[offset] != '{')
        return false;
    text = is_whole ? text : v3d_input_first_lines(input, offset + 1);
    return is_whole || (v3d_span_size(text) > offset &&
                        v3d_json_find_pair((v3d_span){text.at + offset, text.end}, "\"type\"", "\"CityJSONFeature\""));
}

v3d_span v3d_json_first_line(v3d_input *input)
{
    return first_line(input, &(size_t){0});
}

void v3d_json_keep_lines(v3d_input *input, v3d_span text, v3d_cursor *cursor, v3d_batch *batch)
{
    size_t size = v3d_span_size(text);
    char *copy = memcpy(V3D_NEW(&batch->arena, char, size + V3D_PADDING), text.at, size);
    memset(copy + size, 0, V3D_PADDING);
    batch->text = (v3d_span){copy, copy + size};
    batch->newline = input->newline;
    cursor->offset += size;
    cursor->line += v3d_count_lines(text, input->newline);
    batch->progress = v3d_input_progress(input, cursor->offset);
}

bool v3d_json_next_line(const v3d_batch *batch, v3d_json_line *line)
{
    v3d_span rest = {line->whole.at ? line->whole.end : batch->text.at, batch->text.end};
    if (rest.at == rest.end)
        return false;
    line->number = line->whole.at ? line->number + 1 : batch->start.line + (batch->newline != V3D_RS);
    line->whole = v3d_span_take_line(&rest, batch->newline);
    line->content = v3d_json_content(line->whole);
    line->noun = batch->newline == V3D_RS ? "record" : "line";
    return true;
}

const char *v3d_json_line_name(v3d_arena *arena, const v3d_json_line *line)
{
    return v3d_format(arena, "%s %llu", line->noun, (unsigned long long)line->number);
}

void v3d_json_reject_line(v3d_batch *batch, const v3d_json_line *line, const char *type, const v3d_json_error *error)
{
    v3d_arena *arena = &batch->arena;
    char last = line->whole.end[-1];
    bool is_cut_off = last != batch->newline && last != '\n';
    const char *cause = v3d_format(arena, "%s%s (column %zu)", is_cut_off ? "the file ends in mid-line, and " : "",
                                   error->cause, error->offset + 1);
    v3d_batch_reject_whole(batch, v3d_json_line_name(arena, line), type, v3d_json_error_code(error), cause);
    if (is_cut_off)
        V3D_LAST(batch->notices).severity = V3D_BROKEN_FILE;
}
