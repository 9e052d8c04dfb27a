/* The interface behind which a file is written back in its own format. What has not changed is copied byte for byte. */
#ifndef V3D_FORMATS_WRITER_H
#define V3D_FORMATS_WRITER_H

#include "formats/input.h"

#include <stdio.h>

typedef struct v3d_rewriter {
    FILE *file;
    const v3d_source *source; /* whose `is_written_back` was set before the pass */
    v3d_input *input;         /* the file of that source, opened again */
    v3d_arena arena, scratch;
    FILE *held;          /* NULL, or a temporary file, which the caller closes */
    const char *failure; /* NULL, or why the output cannot be completed */
    void *state;
} v3d_rewriter;

/* Both run under v3d_arena_try on the rewriter's arenas. */
typedef struct v3d_format_writer {
    const char *name; /* as a source has its format */
    const char *extensions;
    void (*add)(v3d_rewriter *rewriter, const v3d_batch *batch);
    void (*end)(v3d_rewriter *rewriter);
    bool has_tags; /* so that it is of use without a repair too */
} v3d_format_writer;

extern const v3d_format_writer v3d_citygml_writer, v3d_obj_writer, v3d_off_writer, v3d_ply_writer, v3d_stl_writer;

static inline void v3d_write_span(FILE *file, v3d_span span)
{
    if (span.at != span.end)
        fwrite(span.at, 1, v3d_span_size(span), file);
}

#endif
