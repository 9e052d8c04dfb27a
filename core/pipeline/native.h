/* Files in the native formats as sources: which reader takes one, and opening it. */
#ifndef V3D_PIPELINE_NATIVE_H
#define V3D_PIPELINE_NATIVE_H

#include "formats/reader.h"

/* These return NULL if there is none. The extension is a last resort, to explain why a file is broken. */
const v3d_format_reader *v3d_format_by_content(v3d_input *input);
const v3d_format_reader *v3d_format_by_extension(const char *path);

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
