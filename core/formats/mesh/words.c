#include "formats/mesh/words.h"

#include <string.h>

enum { BLOCK_SIZE = 1 << 16, LONGEST_QUOTE = 40 };

v3d_words v3d_words_of(v3d_input *input)
{
    return (v3d_words){.input = input};
}

/* The length of the line break that starts the text, or 0. NEL, LS and PS are Unicode's, and Ctrl-Z ends a DOS file. */
static size_t break_at(const char *at, const char *end)
{
    size_t size = (size_t)(end - at);
    if ((*at >= '\n' && *at <= '\r') || *at == '\x1A')
        return *at == '\r' && size > 1 && at[1] == '\n' ? 2 : 1;
    if (size >= 2 && memcmp(at, "\xC2\x85", 2) == 0)
        return 2;
    return size >= 3 && (memcmp(at, "\xE2\x80\xA8", 3) == 0 || memcmp(at, "\xE2\x80\xA9", 3) == 0) ? 3 : 0;
}

/* Nearly all files have none, and their lines are then found at the speed of memchr. */
static bool has_odd_breaks(v3d_span block)
{
    for (const char *sign = "\v\f\x1A\xC2\xE2"; *sign; sign++)
        if (memchr(block.at, *sign, v3d_span_size(block)))
            return true;
    for (const char *at = block.at; (at = memchr(at, '\r', (size_t)(block.end - at))); at++)
        if (at + 1 == block.end || at[1] != '\n')
            return true;
    return false;
}

v3d_words v3d_words_of_head(v3d_input *input)
{
    v3d_words words = {.has_odd_breaks = true, .block = v3d_input_head(input)};
    while (!input->at_end && words.block.end > words.block.at && !break_at(words.block.end - 1, words.block.end))
        words.block.end--;
    return words;
}

static v3d_span take_line(v3d_words *words)
{
    v3d_span *block = &words->block, line = {block->at, block->at};
    if (words->has_odd_breaks) {
        while (line.end < block->end && !break_at(line.end, block->end))
            line.end++;
        block->at = line.end + (line.end < block->end ? break_at(line.end, block->end) : 0);
    } else {
        const char *end = memchr(block->at, '\n', v3d_span_size(*block));
        line.end = block->at = end ? end + 1 : block->end;
    }
    return v3d_span_trimmed(line);
}

bool v3d_words_next_line(v3d_words *words)
{
    do {
        if (words->block.at == words->block.end && words->input) {
            words->block = v3d_input_lines(words->input, words->offset, BLOCK_SIZE);
            words->offset += v3d_span_size(words->block);
            words->has_odd_breaks = has_odd_breaks(words->block);
        }
        words->word = words->rest = (v3d_span){words->block.at, words->block.at};
        if (words->block.at == words->block.end)
            return false;
        words->rest = take_line(words);
        words->line++;
    } while (words->rest.at == words->rest.end || *words->rest.at == '#');
    return true;
}

static bool is_continuation(v3d_span rest)
{
    return rest.at + 1 == rest.end && *rest.at == '\\';
}

bool v3d_words_next(v3d_words *words)
{
    v3d_span *rest = &words->rest;
    while (rest->at < rest->end && v3d_is_space(*rest->at))
        rest->at++;
    while (is_continuation(*rest))
        v3d_words_next_line(words);
    words->word.at = rest->at;
    while (rest->at < rest->end && !v3d_is_space(*rest->at) && *rest->at != '#' && !is_continuation(*rest))
        rest->at++;
    words->word.end = rest->at;
    return words->word.at < words->word.end;
}

bool v3d_words_next_anywhere(v3d_words *words)
{
    while (!v3d_words_next(words))
        if (!v3d_words_next_line(words))
            return false;
    return true;
}

bool v3d_word_is(const v3d_words *words, const char *text)
{
    return v3d_span_size(words->word) == strlen(text) && memcmp(words->word.at, text, strlen(text)) == 0;
}

bool v3d_word_is_like(const v3d_words *words, const char *keyword)
{
    char word[16] = "";
    if (v3d_span_size(words->word) < sizeof word)
        memcpy(word, words->word.at, v3d_span_size(words->word));
    return v3d_same_word(word, keyword);
}

/* Most numbers follow one space and end at the next, so parsing them finds the word. */
static const char *likely_start(const v3d_words *words)
{
    return words->rest.at + (words->rest.at < words->rest.end && *words->rest.at == ' ');
}

static bool take_if_word(v3d_words *words, const char *start, const char *end)
{
    if (!end || (end < words->rest.end && *end != ' '))
        return false;
    words->word = (v3d_span){start, end};
    words->rest.at = end;
    return true;
}

bool v3d_words_number(v3d_words *words, double *value)
{
    const char *start = likely_start(words);
    return take_if_word(words, start, v3d_parse_double(start, words->rest.end, value)) ||
           (v3d_words_next(words) && v3d_parse_double(words->word.at, words->word.end, value) == words->word.end);
}

bool v3d_words_integer(v3d_words *words, int64_t *value)
{
    const char *start = likely_start(words);
    return take_if_word(words, start, v3d_parse_integer(start, words->rest.end, value)) ||
           (v3d_words_next(words) && v3d_parse_integer(words->word.at, words->word.end, value) == words->word.end);
}

bool v3d_words_point(v3d_words *words, v3d_vec *point)
{
    return v3d_words_number(words, &point->c[0]) && v3d_words_number(words, &point->c[1]) &&
           v3d_words_number(words, &point->c[2]);
}

int v3d_words_count_numbers(v3d_words words)
{
    words.input = NULL; /* reading on would move the window under the caller */
    int count = 0;
    for (double value; count < INT32_MAX && v3d_words_number(&words, &value);)
        count++;
    return words.word.at == words.word.end ? count : -1;
}

bool v3d_words_are_numeric(v3d_words words, int count)
{
    words.input = NULL;
    while (count > 0 && v3d_words_next(&words) && (v3d_is_digit(*words.word.at) || strchr("+-.", *words.word.at)))
        count--;
    return count == 0;
}

const char *v3d_words_expected(v3d_arena *arena, const v3d_words *words, const char *what)
{
    v3d_span word = words->word;
    if (word.at == word.end)
        return v3d_format(arena, "expected %s, but the line ends", what);
    if (v3d_span_size(word) > LONGEST_QUOTE)
        word.end = word.at + LONGEST_QUOTE;
    bool has_comma = v3d_is_digit(word.end[-1]) && memchr(word.at, ',', v3d_span_size(word));
    return v3d_format(arena, "expected %s, but found '%s'%s", what, v3d_span_string(arena, word),
                      has_comma ? "; write numbers with a decimal point" : "");
}
