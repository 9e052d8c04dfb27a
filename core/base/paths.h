/* The parts of a path, as text alone. Both kinds of slash part it, on any system, as they do in GDAL. */
#ifndef V3D_BASE_PATHS_H
#define V3D_BASE_PATHS_H

#include "base/text.h"

/* Of "in/town.city.json", these are "town.city.json" and "json". They point into the path. */
const char *v3d_path_name(const char *path);
const char *v3d_path_extension(const char *path);

/* Of the same, these are "town.city" and "in". The folder of a bare name is ".". */
v3d_phrase v3d_path_stem(const char *path);
v3d_phrase v3d_path_folder(const char *path);

v3d_phrase v3d_path_join(const char *folder, const char *name);
v3d_phrase v3d_path_with_extension(const char *path, const char *extension);
v3d_phrase v3d_path_without_last_slash(const char *path);

/* Replaces by '_' what a file's name should not take from the data, and the characters in `also`. */
void v3d_make_harmless(char *name, const char *also);

#endif
