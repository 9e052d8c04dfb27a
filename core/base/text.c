#include "base/text.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* printf writes the locale's decimal mark, which may take several bytes. */
static v3d_number with_decimal_point(v3d_number number)
{
    char *to = number.text;
    for (const char *from = number.text; *from; from++) {
        if (v3d_is_digit(*from) || *from == '-' || *from == '+' || (*from >= 'a' && *from <= 'z'))
            *to++ = *from;
        else if (to == number.text || to[-1] != '.')
            *to++ = '.';
    }
    *to = '\0';
    return number;
}

static v3d_number with_digits(double value, int digits)
{
    v3d_number number;
    snprintf(number.text, sizeof number.text, "%.*g", digits, value == 0 ? 0 : value);
    return with_decimal_point(number);
}

v3d_number v3d_exact(double value)
{
    return with_digits(value, 15);
}

v3d_number v3d_lossless(double value)
{
    v3d_number number;
    double read = NAN;
    for (int digits = 15; digits <= 17 && read != value; digits++) {
        number = with_digits(value, digits);
        v3d_parse_double(number.text, number.text + strlen(number.text), &read);
    }
    return number;
}

v3d_number v3d_rough(double value)
{
    double size = fabs(value);
    if (!(size >= 1e-7 && size < 1e15))
        return with_digits(value, 3);
    return v3d_fixed(value, size >= 100 ? 0 : 2 - (int)floor(log10(size)));
}

v3d_number v3d_fixed(double value, int decimals)
{
    double scaled = fabs(value) * v3d_power_of_ten(decimals);
    if (!(scaled < 1e18) || decimals > 18)
        return v3d_exact(value);
    uint64_t digits = (uint64_t)llround(scaled);
    bool negative = value < 0 && digits > 0;
    for (; decimals > 0 && digits % 10 == 0; decimals--)
        digits /= 10;
    v3d_number number;
    char backwards[sizeof number.text], *to = number.text;
    int length = 0;
    for (; digits > 0 || length <= decimals; digits /= 10)
        backwards[length++] = (char)('0' + digits % 10);
    if (negative)
        *to++ = '-';
    while (length > 0) {
        if (length == decimals)
            *to++ = '.';
        *to++ = backwards[--length];
    }
    *to = '\0';
    return number;
}

v3d_number v3d_grouped(uint64_t value)
{
    v3d_number number;
    char digits[24], *to = number.text;
    int length = snprintf(digits, sizeof digits, "%llu", (unsigned long long)value);
    for (int i = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0)
            *to++ = ',';
        *to++ = digits[i];
    }
    *to = '\0';
    return number;
}

double v3d_leading_number(const char *text)
{
    double value = 0;
    while (v3d_is_space(*text))
        text++;
    return v3d_parse_double(text, text + strlen(text), &value) ? value : 0;
}

double v3d_power_of_ten(int exponent)
{
    static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    return exponent >= 0 && exponent <= 22 ? powers[exponent] : pow(10, exponent);
}

const char *v3d_parse_integer(const char *text, const char *end, int64_t *value)
{
    bool negative = text < end && *text == '-';
    if (text < end && (*text == '-' || *text == '+'))
        text++;
    const char *first = text;
    int64_t sum = 0;
    for (; text < end && v3d_is_digit(*text); text++) {
        if (sum > (INT64_MAX - 9) / 10)
            return NULL;
        sum = sum * 10 + (*text - '0');
    }
    *value = negative ? -sum : sum;
    return text > first ? text : NULL;
}

/* Digits and an exponent have no decimal mark, so strtod reads them alike under any locale. */
static double scale_digits(uint64_t digits, int64_t exponent)
{
    if (digits <= (UINT64_C(1) << 53) && exponent >= -22 && exponent <= 22)
        return exponent < 0 ? (double)digits / v3d_power_of_ten((int)-exponent)
                            : (double)digits * v3d_power_of_ten((int)exponent);
    char plain[64];
    snprintf(plain, sizeof plain, "%llue%lld", (unsigned long long)digits, (long long)exponent);
    return strtod(plain, NULL);
}

const char *v3d_parse_double(const char *text, const char *end, double *value)
{
    bool negative = text < end && *text == '-', in_fraction = false, has_digits = false;
    if (text < end && (*text == '-' || *text == '+'))
        text++;
    uint64_t digits = 0;
    int64_t exponent = 0, stated = 0;
    for (; text < end; text++) {
        if (*text == '.' && !in_fraction) {
            in_fraction = true;
            continue;
        }
        if (!v3d_is_digit(*text))
            break;
        has_digits = true;
        if (digits < UINT64_C(1000000000000000000)) {
            digits = digits * 10 + (uint64_t)(*text - '0');
            exponent -= in_fraction;
        } else {
            exponent += !in_fraction;
        }
    }
    if (has_digits && text < end && (*text == 'e' || *text == 'E'))
        text = v3d_parse_integer(text + 1, end, &stated);
    if (!has_digits || !text || stated > 100000 || stated < -100000)
        return NULL;
    double size = scale_digits(digits, exponent + stated);
    *value = negative ? -size : size;
    return isfinite(size) ? text : NULL;
}

static int lower_case(char c)
{
    return c >= 'A' && c <= 'Z' ? c + ('a' - 'A') : c;
}

double v3d_decimal_of_float(float value)
{
    for (int decimals = 0; decimals <= 12 && fabsf(value) < 1e9F; decimals++) {
        double decimal = rint(value * v3d_power_of_ten(decimals)) / v3d_power_of_ten(decimals);
        if ((float)decimal == value)
            return decimal;
    }
    return value;
}

bool v3d_span_is(v3d_span span, const char *text)
{
    return span.at && v3d_span_size(span) == strlen(text) && memcmp(span.at, text, strlen(text)) == 0;
}

bool v3d_same_word(const char *a, const char *b)
{
    for (; *a && lower_case(*a) == lower_case(*b); a++)
        b++;
    return *a == *b;
}

bool v3d_has_suffix(const char *text, const char *suffix)
{
    size_t length = strlen(text), wanted = strlen(suffix);
    return length >= wanted && v3d_same_word(text + length - wanted, suffix);
}

const char *v3d_find_text(const char *text, const char *end, const char *needle)
{
    size_t length = strlen(needle);
    for (; (size_t)(end - text) >= length; text++) {
        text = memchr(text, needle[0], (size_t)(end - text) - length + 1);
        if (!text || memcmp(text, needle, length) == 0)
            return text;
    }
    return NULL;
}

size_t v3d_utf8_length(const char *text, const char *end)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    unsigned char lead = (unsigned char)*text;
    if (lead < 0x80)
        return 1;
    size_t length = lead >= 0xF8 ? 0 : lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : lead >= 0xC0 ? 2 : 0;
    if (length == 0 || length > (size_t)(end - text))
        return 0;
    uint32_t point = lead & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if (((unsigned char)text[i] & 0xC0) != 0x80)
            return 0;
        point = point << 6 | ((unsigned char)text[i] & 0x3F);
    }
    return point >= least[length] && point <= 0x10FFFF && (point < 0xD800 || point > 0xDFFF) ? length : 0;
}

bool v3d_is_control(const char *character)
{
    const unsigned char *bytes = (const unsigned char *)character;
    if (bytes[0] == 0xE2) /* line separators, and overrides and isolates of direction */
        return (bytes[1] == 0x80 && bytes[2] >= 0xA8 && bytes[2] <= 0xAE) ||
               (bytes[1] == 0x81 && bytes[2] >= 0xA6 && bytes[2] <= 0xA9);
    return bytes[0] < ' ' || bytes[0] == 0x7F || (bytes[0] == 0xC2 && bytes[1] < 0xA0);
}

/* Steps over one character, and returns what to show for it. */
static v3d_span take_plain(v3d_span *text)
{
    static const char mark[] = "?";
    const char *at = text->at;
    size_t length = v3d_utf8_length(at, text->end);
    text->at += length ? length : 1;
    return length > 0 && !v3d_is_control(at) ? (v3d_span){at, at + length} : (v3d_span){mark, mark + 1};
}

static void show_plain(const char *text, void (*show)(void *to, v3d_span character), void *to)
{
    for (v3d_span rest = {text, strchr(text, '\0')}; rest.at < rest.end;)
        show(to, take_plain(&rest));
}

static void show_in_place(void *to, v3d_span character)
{
    char **end = to;
    memmove(*end, character.at, v3d_span_size(character));
    *end += v3d_span_size(character);
}

static void show_in_file(void *to, v3d_span character)
{
    fwrite(character.at, 1, v3d_span_size(character), to);
}

void v3d_make_plain(char *text)
{
    char *end = text;
    show_plain(text, show_in_place, &end);
    *end = '\0';
}

void v3d_write_plain(FILE *file, const char *text)
{
    show_plain(text, show_in_file, file);
}

void v3d_utf8_shorten(char *text, size_t most)
{
    if (strlen(text) <= most)
        return;
    size_t kept = most - 3;
    while (kept > 0 && ((unsigned char)text[kept] & 0xC0) == 0x80)
        kept--;
    memcpy(text + kept, "...", 4);
}

char *v3d_format_list(v3d_arena *arena, const char *format, va_list arguments)
{
    char brief[512];
    va_list again;
    va_copy(again, arguments);
    int length = vsnprintf(brief, sizeof brief, format, again);
    va_end(again);
    if (length < (int)sizeof brief)
        return v3d_arena_string(arena, brief, length < 0 ? 0 : (size_t)length);
    char *text = V3D_NEW(arena, char, (size_t)length + 1);
    vsnprintf(text, (size_t)length + 1, format, arguments);
    return text;
}

char *v3d_format(v3d_arena *arena, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = v3d_format_list(arena, format, arguments);
    va_end(arguments);
    return text;
}

v3d_phrase v3d_say(const char *format, ...)
{
    v3d_phrase phrase;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(phrase.text, sizeof phrase.text, format, arguments);
    va_end(arguments);
    return phrase;
}

void v3d_text_append(v3d_arena *arena, v3d_text *text, const char *bytes, size_t length)
{
    V3D_RESERVE(arena, *text, length + 1);
    memcpy(text->items + text->count, bytes, length);
    text->count += length;
    text->items[text->count] = '\0';
}

void v3d_text_add(v3d_arena *arena, v3d_text *text, const char *string)
{
    v3d_text_append(arena, text, string, strlen(string));
}

bool v3d_is_listed(const char *list, const char *name)
{
    size_t size = strlen(name);
    for (const char *at = list; size > 0 && (at = strstr(at, name)); at++)
        if (at > list && at[-1] == ' ' && at[size] == ' ')
            return true;
    return false;
}
