/* The one interface behind which a file is written back in its own format. What has not changed is copied byte for
 * byte. */
#ifndef V3D_FORMATS_WRITER_H
#define V3D_FORMATS_WRITER_H

#include "formats/input.h"

#include <stdio.h>

typedef struct v3d_format_writer v3d_format_writer;

/* The writing of one file. The caller sets the first group, and the rest starts as zeros. */
typedef struct v3d_rewriter {
    const v3d_format_writer *writer;
    FILE *file;
    const v3d_source *source; /* whose `is_written_back` was set before the pass */
    v3d_input *input;         /* the file of that source, opened again, if the writer `reads_again` */
    const v3d_options *options;
    /* NULL, or gives the attribute that an object of CityJSON gets in place of tags, or NULL for none: */
    const char *(*describe)(v3d_arena *arena, v3d_rows object);

    v3d_arena arena, scratch;
    FILE *held;          /* NULL, or a temporary file */
    const char *failure; /* NULL, or why the output cannot be completed */
    void *state;
} v3d_rewriter;

struct v3d_format_writer {
    const char *name;       /* as a source has its format */
    const char *extensions; /* each with its dot and a space after it */
    /* These run under v3d_arena_try on the rewriter's arenas. `end` may be NULL. */
    void (*add)(v3d_rewriter *rewriter, const v3d_batch *batch);
    void (*end)(v3d_rewriter *rewriter);
    bool has_tags;      /* so that it is of use without a repair too */
    bool reads_again;   /* since the source does not keep its text */
    bool can_leave_out; /* features, as the option KEEP asks */
};

extern const v3d_format_writer v3d_cityjson_writer, v3d_cityjson_sequence_writer, v3d_citygml_writer, v3d_obj_writer,
    v3d_off_writer, v3d_ply_writer, v3d_stl_writer;

/* Answers each line of a CityJSON sequence with its id and its codes: "id" [203,601] */
extern const v3d_format_writer v3d_line_codes_writer;

/* Each batch of the pass in turn, and then the end. The errors of the file are left to the caller. */
void v3d_rewriter_add(v3d_rewriter *rewriter, const v3d_batch *batch, v3d_failure *failure);
void v3d_rewriter_end(v3d_rewriter *rewriter, v3d_failure *failure);

/* Closes its input too, but not its file. Safe on all zeros. */
void v3d_rewriter_close(v3d_rewriter *rewriter);

static inline void v3d_write_span(FILE *file, v3d_span span)
{
    if (span.at != span.end)
        fwrite(span.at, 1, v3d_span_size(span), file);
}

#endif
