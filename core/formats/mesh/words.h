/*
 * Lines of words, as mesh files have them. Any kind of line break ends a line, however kinds are mixed. Blank lines and
 * comments from '#' on are passed over.
 */
#ifndef V3D_FORMATS_MESH_WORDS_H
#define V3D_FORMATS_MESH_WORDS_H

#include "formats/input.h"

typedef struct v3d_words {
    v3d_input *input; /* NULL to stay within `block` */

    bool has_odd_breaks; /* in the block: other than LF and CR LF */
    uint64_t offset;     /* of the end of the block */
    v3d_span block;      /* whole lines still to come */
    v3d_span rest;       /* of this line */
    v3d_span word;       /* the last one read */
    uint64_t line;       /* from 1 */
} v3d_words;

v3d_words v3d_words_of(v3d_input *input);

/* Only the whole lines in the head of the input. */
v3d_words v3d_words_of_head(v3d_input *input);

/* Moves to the next line with words. Returns false at the end. */
bool v3d_words_next_line(v3d_words *words);

/* Reads `word`, following a backslash to the next line. At the end of the line, it is empty and this returns false. */
bool v3d_words_next(v3d_words *words);

/* The same on whatever line, for STL. */
bool v3d_words_next_anywhere(v3d_words *words);

bool v3d_word_is(const v3d_words *words, const char *text);

/* In either case. */
bool v3d_word_is_like(const v3d_words *words, const char *keyword);

/* These read the next word, and return whether all of it is such a number. */
bool v3d_words_number(v3d_words *words, double *value);
bool v3d_words_integer(v3d_words *words, int64_t *value);
bool v3d_words_point(v3d_words *words, v3d_vec *point);

/* The number of words left on the line, if all are numbers; otherwise -1. */
int v3d_words_count_numbers(v3d_words words);

/* Whether the next words start as numbers do, at least `count` of them. */
bool v3d_words_are_numeric(v3d_words words, int count);

/* "expected WHAT, but found ...", about the last word read. */
const char *v3d_words_expected(v3d_arena *arena, const v3d_words *words, const char *what);

#endif
