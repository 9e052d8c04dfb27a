/*
 * A model that is written back names its textures by the same relative paths as its input. So they are copied to where
 * those paths now lead. Where that is outside the output's folder, or holds another file, the path is made to lead to
 * the input's texture instead.
 */
#ifndef V3D_ENGINE_SINKS_TEXTURES_H
#define V3D_ENGINE_SINKS_TEXTURES_H

#include "engine/sinks/sink.h"

/* Where the paths in a dataset start. Empty for a pipe. */
v3d_phrase v3d_textures_folder(const v3d_dataset *dataset);

/* For a sink whose rewriter has completed the staged file. It warns of what it cannot do. */
void v3d_textures_carry(v3d_sink *sink, const char *folder);

#endif
