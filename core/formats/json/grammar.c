/*
 * A recursive descent that stops at the first byte which no JSON could have there. If it stops at the end of the text
 * instead, all was sound so far, and the text is cut off. That holds wherever the cut falls, even within a character.
 */
#include "formats/json/grammar.h"

#include "base/text.h"

#include <string.h>

static const char malformed[] = "the JSON is malformed";
static const char bad_number[] = "a number is malformed or out of range";
static const char bad_string[] = "a string is malformed, or its quote is not closed";
static const char too_deep[] = V3D_JSON_TOO_DEEP;

typedef struct reading {
    const char *at, *end;
    const char *cause; /* of the stop at `at` */
} reading;

/* The functions below return whether they have read what they are named for. */
static bool stop(reading *text, const char *cause)
{
    text->cause = cause;
    return false;
}

static bool is_one_of(const char *characters, char c)
{
    return c && strchr(characters, c);
}

static bool take(reading *text, const char *characters)
{
    if (text->at == text->end || !is_one_of(characters, *text->at))
        return false;
    text->at++;
    return true;
}

static bool is_blank(char c)
{
    return c == ' ' || c == '\n' || c == '\r' || c == '\t';
}

static void skip_blanks(reading *text)
{
    while (text->at < text->end && is_blank(*text->at))
        text->at++;
}

static bool read_word(reading *text, const char *word)
{
    for (; *word; word++, text->at++)
        if (text->at == text->end || *text->at != *word)
            return stop(text, malformed);
    return true;
}

static bool read_digits(reading *text)
{
    const char *first = text->at;
    while (text->at < text->end && v3d_is_digit(*text->at))
        text->at++;
    return text->at > first || stop(text, bad_number);
}

static bool read_number(reading *text)
{
    take(text, "-");
    if (take(text, "I"))
        return read_word(text, "nfinity");
    if (take(text, "N"))
        return read_word(text, "aN");
    if (!take(text, "0") && !read_digits(text))
        return false;
    if (take(text, ".") && !read_digits(text))
        return false;
    if (take(text, "eE")) {
        take(text, "+-");
        if (!read_digits(text))
            return false;
    }
    bool goes_on = text->at < text->end && is_one_of("0123456789.+-eE", *text->at);
    return !goes_on || stop(text, bad_number);
}

/* After the backslash. */
static bool read_escape(reading *text)
{
    if (!take(text, "u"))
        return take(text, "\"\\/bfnrt") || stop(text, bad_string);
    for (int i = 0; i < 4; i++)
        if (!take(text, "0123456789abcdefABCDEF"))
            return stop(text, bad_string);
    return true;
}

/* Whether the rest of the text is a lead byte of UTF-8, with fewer bytes to follow it than it announces. */
static bool ends_in_character(const reading *text)
{
    const unsigned char *bytes = (const unsigned char *)text->at;
    size_t left = (size_t)(text->end - text->at), announced = 2 + (size_t)(*bytes >= 0xE0) + (size_t)(*bytes >= 0xF0);
    if (*bytes < 0xC2 || *bytes > 0xF4 || left >= announced)
        return false;
    for (size_t i = 1; i < left; i++)
        if ((bytes[i] & 0xC0) != 0x80)
            return false;
    return true;
}

static bool read_character(reading *text)
{
    if (text->at == text->end || (unsigned char)*text->at < ' ')
        return stop(text, bad_string);
    size_t length = v3d_utf8_length(text->at, text->end);
    if (length == 0 && ends_in_character(text))
        text->at = text->end;
    text->at += length;
    return length > 0 || stop(text, "the text is not UTF-8; save the file in that encoding");
}

/* After the opening quote. */
static bool read_string(reading *text)
{
    while (!take(text, "\""))
        if (!(take(text, "\\") ? read_escape(text) : read_character(text)))
            return false;
    return true;
}

static bool read_key(reading *text)
{
    skip_blanks(text);
    if (!read_word(text, "\"") || !read_string(text))
        return false;
    skip_blanks(text);
    return read_word(text, ":");
}

static bool read_value(reading *text, int depth);

static bool read_container(reading *text, int depth)
{
    if (depth > V3D_JSON_DEEPEST)
        return stop(text, too_deep);
    bool is_object = *text->at++ == '{';
    const char *closer = is_object ? "}" : "]";
    skip_blanks(text);
    if (take(text, closer))
        return true;
    do {
        if ((is_object && !read_key(text)) || !read_value(text, depth))
            return false;
        skip_blanks(text);
    } while (take(text, ","));
    return read_word(text, closer);
}

/* `depth` counts the containers that it is in. */
static bool read_value(reading *text, int depth)
{
    skip_blanks(text);
    if (text->at == text->end)
        return stop(text, malformed);
    switch (*text->at) {
    case '{':
    case '[':
        return read_container(text, depth + 1);
    case '"':
        text->at++;
        return read_string(text);
    case 't':
        return read_word(text, "true");
    case 'f':
        return read_word(text, "false");
    case 'n':
        return read_word(text, "null");
    default:
        return is_one_of("-0123456789IN", *text->at) ? read_number(text) : stop(text, malformed);
    }
}

/* An editor may have ended the last line after a cut, and a download that broke off may leave zeros. */
bool v3d_json_breaks_grammar(const char *start, size_t size, v3d_json_error *error)
{
    reading text = {.at = start, .end = start + size};
    while (text.end > start && (is_blank(text.end[-1]) || !text.end[-1]))
        text.end--;
    if (read_value(&text, 0)) {
        skip_blanks(&text);
        if (text.at == text.end)
            return false;
        text.cause = "more follows the end of the JSON";
    }
    *error =
        (v3d_json_error){.cause = text.cause, .offset = (size_t)(text.at - start), .is_limit = text.cause == too_deep};
    error->is_cut_off = text.at == text.end;
    if (error->is_cut_off && text.end > start && is_one_of("]}", text.end[-1])) /* that may be meant as its end */
        error->cause = "the JSON is cut off, or a bracket or quote is not closed";
    else if (error->is_cut_off)
        error->cause = "the JSON is cut off";
    return true;
}

/* Returns the quote that closes a string, or the end. */
static const char *skip_string(const char *at, const char *end)
{
    for (at++; at < end && *at != '"'; at++)
        if (*at == '\\' && at + 1 < end)
            at++;
    return at;
}

const char *v3d_json_find_too_deep(const char *text, size_t size, size_t depth)
{
    for (const char *at = text, *end = text + size; at < end; at++) {
        if (*at == '"' && (at = skip_string(at, end)) == end)
            break;
        if ((*at == '[' || *at == '{') && ++depth > V3D_JSON_DEEPEST)
            return at;
        if (*at == ']' || *at == '}')
            depth--;
    }
    return NULL;
}
