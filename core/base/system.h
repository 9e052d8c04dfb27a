/* What differs between Linux and Windows in the way of files. Paths are in UTF-8 on both. Failures set errno. */
#ifndef V3D_BASE_SYSTEM_H
#define V3D_BASE_SYSTEM_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

FILE *v3d_open_file(const char *path, const char *mode);

/* Replaces the XXXXXX that ends the path, and makes a folder of that name, or a file that goes when it is closed. */
bool v3d_make_unique_folder(char *path);
FILE *v3d_open_nameless_file(char *path);

/* Leaves the place in the file as it is. Returns whether all was read. */
bool v3d_read_at(FILE *file, void *bytes, size_t size, uint64_t offset);
bool v3d_seek(FILE *file, uint64_t offset);

/* Replaces a file that is there. */
bool v3d_rename(const char *from, const char *to);

/* A file, or an empty folder. A link is removed, and not followed. */
bool v3d_remove(const char *path);

/* Returns false if it is no folder. */
bool v3d_each_name_in(const char *folder, void (*visit)(void *data, const char *name), void *data);

/* Under any two names. */
bool v3d_is_one_file(const char *a, const char *b);

#ifdef _WIN32
#include <wchar.h>

/* These are for free. NULL when out of memory. */
wchar_t *v3d_wide(const char *text);
char *v3d_narrow(const wchar_t *text);
#endif

#endif
