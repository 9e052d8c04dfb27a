/* What differs between Linux and Windows in the way of files. Paths are in UTF-8 on both. Failures set errno. */
#ifndef V3D_BASE_SYSTEM_H
#define V3D_BASE_SYSTEM_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/stat.h>

/* What parts a path on this system. */
#ifdef _WIN32
#define V3D_SEPARATORS "/\\"
#else
#define V3D_SEPARATORS "/"
#endif

typedef enum v3d_file_kind { V3D_NO_FILE, V3D_REGULAR_FILE, V3D_FOLDER, V3D_DEVICE_OR_PIPE } v3d_file_kind;

static inline v3d_file_kind v3d_file_kind_of(unsigned mode)
{
    if (S_ISREG(mode))
        return V3D_REGULAR_FILE;
    return S_ISDIR(mode) ? V3D_FOLDER : V3D_DEVICE_OR_PIPE;
}

typedef struct v3d_file_facts {
    v3d_file_kind kind;
    uint64_t size;
    int64_t seconds, nanoseconds; /* when it was last changed */
} v3d_file_facts;

/* From any kind of `struct stat`, GDAL's too. */
#ifdef __linux__
#define V3D_NANOSECONDS_OF(status) ((status).st_mtim.tv_nsec)
#else
#define V3D_NANOSECONDS_OF(status) 0
#endif
#define V3D_FACTS_OF(status)                                                                             \
    ((v3d_file_facts){v3d_file_kind_of((status).st_mode), (uint64_t)(status).st_size, (status).st_mtime, \
                      V3D_NANOSECONDS_OF(status)})

/* Links are followed. All zeros if there is no such file. */
v3d_file_facts v3d_facts_on_disk(const char *path);

FILE *v3d_open_file(const char *path, const char *mode);
bool v3d_make_one_folder(const char *path);

/* Replaces the XXXXXX that ends the path, and makes a folder of that name, or a file that goes when it is closed. */
bool v3d_make_unique_folder(char *path);
FILE *v3d_open_nameless_file(char *path);

/* Leaves the place in the file as it is. Returns whether all was read. */
bool v3d_read_at(FILE *file, void *bytes, size_t size, uint64_t offset);

/* Replaces a file that is there. */
bool v3d_rename(const char *from, const char *to);

/* A file, or an empty folder. A link is removed, and not followed. */
bool v3d_remove(const char *path);

/* Returns false if it is no folder. */
bool v3d_each_name_in(const char *folder, void (*visit)(void *data, const char *name), void *data);

/* The same under every name of a file. */
typedef struct v3d_file_id {
    uint64_t device, number;
} v3d_file_id;

/* Links are followed, and "-" is standard input. All zeros if there is no such file. */
v3d_file_id v3d_file_id_of(const char *path);

static inline bool v3d_is_file_id(v3d_file_id id)
{
    return id.device != 0 || id.number != 0;
}

static inline bool v3d_is_one_file(v3d_file_id a, v3d_file_id b)
{
    return v3d_is_file_id(a) && a.device == b.device && a.number == b.number;
}

#ifdef _WIN32
#include <wchar.h>

/* These are for free. NULL when out of memory. */
wchar_t *v3d_wide(const char *text);
char *v3d_narrow(const wchar_t *text);
#endif

#endif
