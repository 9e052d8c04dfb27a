#include "formats/json/text.h"

#include <math.h>
#include <string.h>

static unsigned code_point(const char *character, size_t length)
{
    unsigned point = (unsigned char)character[0] & (length == 1 ? 0x7F : 0x7F >> length);
    for (size_t i = 1; i < length; i++)
        point = point << 6 | (character[i] & 0x3F);
    return point;
}

/* Takes the run of characters that need no escape, and the escape of the one after it, which may be empty. */
static v3d_span take_plain(v3d_span *text, char escape[8])
{
    v3d_span plain = {text->at, text->at};
    escape[0] = '\0';
    while (text->at < text->end && !escape[0]) {
        unsigned char c = (unsigned char)*text->at;
        size_t length = c < 0x80 ? 1 : v3d_utf8_length(text->at, text->end);
        if (c == '"' || c == '\\')
            snprintf(escape, 8, "\\%c", c);
        else if (length == 0 || c == '<' || v3d_is_control(text->at))
            snprintf(escape, 8, "\\u%04x", length ? code_point(text->at, length) & 0xFFFF : 0xFFFD);
        else
            plain.end += length;
        text->at += length ? length : 1;
    }
    return plain;
}

void v3d_write_json_escaped(FILE *file, const char *text)
{
    char escape[8];
    for (v3d_span rest = {text, text + strlen(text)}; rest.at < rest.end; fputs(escape, file)) {
        v3d_span plain = take_plain(&rest, escape);
        fwrite(plain.at, 1, v3d_span_size(plain), file);
    }
}

void v3d_text_add_json_string(v3d_arena *arena, v3d_text *to, const char *text)
{
    char escape[8];
    v3d_text_add(arena, to, "\"");
    for (v3d_span rest = {text, text + strlen(text)}; rest.at < rest.end; v3d_text_add(arena, to, escape)) {
        v3d_span plain = take_plain(&rest, escape);
        v3d_text_append(arena, to, plain.at, v3d_span_size(plain));
    }
    v3d_text_add(arena, to, "\"");
}

void v3d_write_json_string(FILE *file, const char *before, const char *text)
{
    fputs(before, file);
    fputc('"', file);
    v3d_write_json_escaped(file, text);
    fputc('"', file);
}

void v3d_write_json_number(FILE *file, const char *before, double value)
{
    fputs(before, file);
    fputs(isfinite(value) ? v3d_exact(value).text : "null", file);
}

void v3d_write_json_codes(FILE *file, const char *before, const v3d_code_set *codes)
{
    fprintf(file, "%s[", before);
    for (int code = 0, count = 0; (code = v3d_code_set_next(codes, code)); count++)
        fprintf(file, count ? ",%d" : "%d", code);
    fputc(']', file);
}

/* Steps over white space, and then over `expected` if that is next. */
static bool skip_past(v3d_span *rest, char expected)
{
    while (rest->at < rest->end && v3d_is_space(*rest->at))
        rest->at++;
    bool found = rest->at < rest->end && *rest->at == expected;
    rest->at += found;
    return found;
}

/* From after the opening quote to the closing one, or to the end. */
static const char *end_of_string(const char *at, const char *end)
{
    while (at < end && *at != '"')
        at += *at == '\\' && at + 1 < end ? 2 : 1;
    return at;
}

static const char *end_of_value(const char *at, const char *end)
{
    for (size_t depth = 0; at < end; at++) {
        if (*at == '"' && (at = end_of_string(at + 1, end)) == end)
            break;
        bool closes = *at == '}' || *at == ']';
        if (depth == 0 && (closes || *at == ',' || v3d_is_space(*at)))
            break;
        depth += *at == '{' || *at == '[';
        depth -= closes;
    }
    return at;
}

bool v3d_raw_object(v3d_span text, v3d_span *rest)
{
    bool is_object = skip_past(&text, '{');
    *rest = (v3d_span){is_object ? text.at : text.end, text.end};
    return is_object;
}

bool v3d_raw_next(v3d_span *rest, v3d_raw_member *member)
{
    v3d_span text = *rest;
    member->start = skip_past(&text, ',') ? text.at : rest->at;
    if (!skip_past(&text, '"'))
        return false;
    member->key = (v3d_span){text.at, end_of_string(text.at, text.end)};
    text.at = member->key.end;
    if (!skip_past(&text, '"') || !skip_past(&text, ':') || skip_past(&text, ','))
        return false;
    member->value = (v3d_span){text.at, end_of_value(text.at, text.end)};
    rest->at = member->value.end;
    return true;
}

bool v3d_raw_array(v3d_span text, v3d_span *rest)
{
    bool is_array = skip_past(&text, '[');
    *rest = (v3d_span){is_array ? text.at : text.end, text.end};
    return is_array;
}

bool v3d_raw_next_item(v3d_span *rest, v3d_span *item)
{
    skip_past(rest, ',');
    bool is_doubled = skip_past(rest, ',');
    *item = (v3d_span){rest->at, end_of_value(rest->at, rest->end)};
    rest->at = item->end;
    return item->at != item->end && !is_doubled;
}

v3d_span v3d_raw_find(v3d_span object, const char *key)
{
    v3d_raw_member member;
    for (v3d_raw_object(object, &object); v3d_raw_next(&object, &member);)
        if (v3d_span_size(member.key) == strlen(key) && memcmp(member.key.at, key, strlen(key)) == 0)
            return member.value;
    return (v3d_span){0};
}
