/* Files in the native formats as sources: which reader takes one, and opening it. */
#ifndef V3D_PIPELINE_NATIVE_H
#define V3D_PIPELINE_NATIVE_H

#include "formats/reader.h"
#include "formats/writer.h"

/* These return NULL if there is none. The extension is a last resort, to explain why a file is broken. */
const v3d_format_reader *v3d_format_by_content(v3d_input *input);
const v3d_format_reader *v3d_format_by_extension(const char *path);

/* By the name of its format, in any case, or else by the extension of a path. Either may be NULL, and so may this. */
const v3d_format_writer *v3d_format_writer_for(const char *name, const char *path);

/*
 * Takes over the input. `name` is the id for an object that has none. The options' texts must outlive the source.
 * Returns NULL only when out of memory; other failures are in the source's notices.
 */
v3d_source *v3d_source_open(const v3d_format_reader *format, v3d_input *input, const char *name,
                            const v3d_options *options);

/* A source without a file, whose functions the caller sets. NULL when out of memory. */
v3d_source *v3d_source_new(const char *format);
void v3d_source_close(v3d_source *source);

#endif
