/* Numbers and strings, read and written the same way under any locale. */
#ifndef V3D_BASE_TEXT_H
#define V3D_BASE_TEXT_H

#include "base/arena.h"

#include <stdarg.h>
#include <stdio.h>

#ifdef __MINGW_PRINTF_FORMAT
#define V3D_PRINTF(format_at) __attribute__((format(__MINGW_PRINTF_FORMAT, format_at, (format_at) + 1)))
#else
#define V3D_PRINTF(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))
#endif

typedef struct v3d_span {
    const char *at, *end;
} v3d_span;

static inline size_t v3d_span_size(v3d_span span)
{
    return (size_t)(span.end - span.at);
}

bool v3d_span_is(v3d_span span, const char *text);

/* Returned by value, so that `v3d_exact(x).text` can be an argument. */
typedef struct v3d_number {
    char text[48];
} v3d_number;

/*
 * A message or a path, likewise by value, for where there is no arena. It has room for twice the longest path that
 * Linux takes, so a path that is cut off here cannot be opened, and names no other file.
 */
typedef struct v3d_phrase {
    char text[8192];
} v3d_phrase;

v3d_phrase v3d_say(const char *format, ...) V3D_PRINTF(1);

/* Fifteen digits: the decimal that a double stands for. */
v3d_number v3d_exact(double value);

/* As few digits as read back as the same double. */
v3d_number v3d_lossless(double value);

/* Three digits and no exponent for everyday sizes, for people to read. */
v3d_number v3d_rough(double value);

/* At most `decimals` decimals, without trailing zeros. */
v3d_number v3d_fixed(double value, int decimals);

/* With thousands separators: 21,804. */
v3d_number v3d_grouped(uint64_t value);

/* Reads a finite decimal number from [text, end). Returns where it ends, or NULL if there is none. */
const char *v3d_parse_double(const char *text, const char *end, double *value);
const char *v3d_parse_integer(const char *text, const char *end, int64_t *value);

/* The number with which the text starts, after any spaces; or else 0. */
double v3d_leading_number(const char *text);

/* Ten to a power, exact from 0 to 22. */
double v3d_power_of_ten(int exponent);

/* The shortest decimal that a float stands for, so that 0.1 is judged as it would be in a text file. */
double v3d_decimal_of_float(float value);

/* Equal but for the case of ASCII letters. */
bool v3d_same_word(const char *a, const char *b);
bool v3d_has_suffix(const char *text, const char *suffix);

/* Whether the name is in a list such as " one two ", which has a space on either side of each. */
bool v3d_is_listed(const char *list, const char *name);

static inline bool v3d_is_space(char c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static inline bool v3d_is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline const char *v3d_plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

/* The first `needle` in [text, end), or NULL. */
const char *v3d_find_text(const char *text, const char *end, const char *needle);

/* The length of the well-formed UTF-8 character that starts [text, end), or 0. */
size_t v3d_utf8_length(const char *text, const char *end);

/* Whether a terminal would act on the well-formed character, or reorder the text around it, and not just show it. */
bool v3d_is_control(const char *character);

/* Replaces such characters, and bytes that are not UTF-8, by '?'. */
void v3d_make_plain(char *text);
void v3d_write_plain(FILE *file, const char *text);

/* Shortens text to at most `most` bytes, at a character boundary, and ends it in "..." if it was cut. */
void v3d_utf8_shorten(char *text, size_t most);

char *v3d_format(v3d_arena *arena, const char *format, ...) V3D_PRINTF(2);
char *v3d_format_list(v3d_arena *arena, const char *format, va_list arguments);

/* A growing string, always terminated once something was added. */
typedef V3D_LIST(char) v3d_text;

void v3d_text_append(v3d_arena *arena, v3d_text *text, const char *bytes, size_t length);
void v3d_text_add(v3d_arena *arena, v3d_text *text, const char *string);

#endif
