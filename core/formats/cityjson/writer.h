/* The sinks that write CityJSON back, or answer it line by line. They work on its text, so nothing else can change. */
#ifndef V3D_FORMATS_CITYJSON_WRITER_H
#define V3D_FORMATS_CITYJSON_WRITER_H

#include "formats/cityjson/rewriting.h"

#include <stdio.h>

#define V3D_VALIDATION_KEY "+val3dity-validation"

/* Calls run under v3d_arena_try on its arenas. */
typedef struct v3d_city_writer {
    FILE *file;
    const v3d_options *options;
    v3d_arena arena, scratch;
    /* NULL, or gives the attribute that an object gets in place of tags, or NULL for none: */
    const char *(*describe)(v3d_arena *arena, v3d_rows object);
    bool has_lost_one; /* a repaired geometry whose place in the text was not found */
    v3d_span document; /* all of it, unless the input is a sequence */
    /* Of the document or line in hand: */
    V3D_LIST(struct v3d_city_edit) edits; /* for each object */
    V3D_LIST(v3d_span) objects;           /* their texts, once one is needed */
    v3d_city_rewriting rewriting;
} v3d_city_writer;

/* A sequence is written at once, without the lines that KEEP leaves out. A document waits for the end. */
void v3d_city_writer_add(v3d_city_writer *writer, const v3d_batch *batch);
void v3d_city_writer_end(v3d_city_writer *writer);

/* For each line of a sequence, its id and its codes: "id" [203,601] */
void v3d_write_line_codes(FILE *file, const v3d_batch *batch);

#endif
