/* The sinks that write CityJSON back, or answer it line by line. They work on its text, so nothing else can change. */
#ifndef V3D_FORMATS_CITYJSON_WRITER_H
#define V3D_FORMATS_CITYJSON_WRITER_H

#include "model/source.h"

#include <stdio.h>

/* Calls run under v3d_arena_try on its arenas. */
typedef struct v3d_city_writer {
    FILE *file;
    const v3d_options *options;
    v3d_arena arena, scratch;
    V3D_LIST(const char *) tags; /* for each object of the document or line in hand: the members to add */
} v3d_city_writer;

/* A sequence is written at once, without the lines that KEEP leaves out. A document waits for the end. */
void v3d_city_writer_add(v3d_city_writer *writer, const v3d_batch *batch);
void v3d_city_writer_end(v3d_city_writer *writer, const v3d_source *source);

/* For each line of a sequence, its id and its codes: "id" [203,601] */
void v3d_write_line_codes(FILE *file, const v3d_batch *batch);

#endif
