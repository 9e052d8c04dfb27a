/* Files that go along with an output. Several processes may bring the same one at once. */
#ifndef V3D_ENGINE_FILES_COPIES_H
#define V3D_ENGINE_FILES_COPIES_H

#include "input/files/files.h"

/* On a disk, in memory, or in an archive that is. */
bool v3d_is_on_this_machine(const char *path);

/*
 * Copies to `temporary`, which must be on the disk of `to`, and then gives the whole file its name. Makes the folders
 * that it needs, and replaces nothing. Returns whether it has made the copy.
 */
bool v3d_copy_unless_there(const char *from, const char *to, const char *temporary);

/* False too if either is no file. */
bool v3d_have_same_bytes(const char *a, const char *b);

/* The relative path between two folders on a disk, with a slash at its end. Empty if there is none. */
v3d_phrase v3d_way_between(const char *from, const char *to);

#endif
