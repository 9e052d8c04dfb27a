/* simdjson needs a whole and sound text, which is too much to ask before it is known whose file this is. */
#include "formats/json/scan.h"

typedef struct scanner {
    v3d_json_scan *scan;
    bool in_string, is_escaped, in_word, wants_key;
    bool is_object[V3D_SCAN_DEPTH];
    size_t length;
} scanner;

static bool visit(const scanner *at, char token)
{
    return at->scan->depth > at->scan->deepest || at->scan->visit(at->scan, token);
}

static bool is_in_object(const scanner *at)
{
    size_t depth = at->scan->depth;
    return depth > 0 && depth <= V3D_SCAN_DEPTH && at->is_object[depth - 1];
}

static bool take_in_string(scanner *at, char c)
{
    v3d_json_scan *scan = at->scan;
    at->in_string = c != '"' || at->is_escaped;
    at->is_escaped = c == '\\' && !at->is_escaped;
    if (at->in_string) {
        if (at->length + 1 < V3D_SCAN_TEXT)
            scan->text[at->length++] = c;
        return true;
    }
    scan->text[at->length] = '\0';
    if (!at->wants_key)
        return visit(at, '"');
    memcpy(scan->keys[scan->depth - 1], scan->text, at->length + 1);
    at->wants_key = false;
    return true;
}

static bool open_container(scanner *at, char bracket)
{
    v3d_json_scan *scan = at->scan;
    bool goes_on = visit(at, bracket);
    if (scan->depth < V3D_SCAN_DEPTH) {
        at->is_object[scan->depth] = bracket == '{';
        scan->keys[scan->depth][0] = '\0';
    }
    scan->depth++;
    at->wants_key = is_in_object(at);
    return goes_on;
}

static bool take(scanner *at, char c)
{
    if (at->in_string)
        return take_in_string(at, c);
    bool was_in_word = at->in_word;
    at->in_word = false;
    switch (c) {
    case '"':
        at->in_string = true;
        at->length = 0;
        return true;
    case '{':
    case '[':
        return open_container(at, c);
    case '}':
    case ']':
        at->scan->depth -= at->scan->depth > 0;
        at->wants_key = false;
        return visit(at, c);
    case ',':
        at->wants_key = is_in_object(at);
        return true;
    default:
        at->in_word = c > ' ' && c != ':';
        return !at->in_word || was_in_word || visit(at, c);
    }
}

void v3d_json_scan_input(v3d_json_scan *scan, v3d_input *input)
{
    scanner at = {scan};
    for (v3d_span text = v3d_input_head(input); text.at < text.end; text = v3d_input_view(input, scan->offset, 1)) {
        for (; text.at < text.end; text.at++, scan->offset++)
            if (!take(&at, *text.at))
                return;
        if (!input->stream.seek)
            return;
    }
}
