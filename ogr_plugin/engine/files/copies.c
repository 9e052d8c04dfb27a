#include "engine/files/copies.h"

#include <errno.h>
#include <unistd.h>

enum { CHUNK = 1 << 16 };

bool v3d_is_on_this_machine(const char *path)
{
    while (STARTS_WITH(path, "/vsizip/") || STARTS_WITH(path, "/vsitar/") || STARTS_WITH(path, "/vsigzip/")) {
        path = strchr(path + 1, '/') + 1;
        path += *path == '{';
    }
    return !STARTS_WITH(path, "vsi") && (!v3d_is_virtual(path) || STARTS_WITH(path, "/vsimem/"));
}

/* A file as its bytes are, which v3d_input would decode. */
typedef struct raw_file {
    FILE *plain;
    VSILFILE *packed;
    uint64_t size;
} raw_file;

static bool open_raw(raw_file *file, const char *path)
{
    v3d_file_facts facts = v3d_facts_of(path);
    *file = (raw_file){.size = facts.size};
    if (facts.kind != V3D_REGULAR_FILE || v3d_unpacks_too_far(v3d_packed_size_of(path), facts.size))
        return false;
    if (v3d_is_virtual(path))
        file->packed = VSIFOpenL(path, "rb");
    else
        file->plain = v3d_open_file(path, "rb");
    return file->plain || file->packed;
}

static bool read_raw(const raw_file *file, char *bytes, size_t size)
{
    return (file->plain ? fread(bytes, 1, size, file->plain) : VSIFReadL(bytes, 1, size, file->packed)) == size;
}

static void close_raw(const raw_file *file)
{
    if (file->plain)
        fclose(file->plain);
    if (file->packed)
        VSIFCloseL(file->packed);
}

static bool copy_bytes(const char *from, const char *to)
{
    char bytes[CHUNK];
    raw_file source;
    FILE *copy = open_raw(&source, from) ? v3d_open_file(to, "wb") : NULL;
    bool is_whole = copy != NULL;
    for (uint64_t done = 0; is_whole && done < source.size; done += CHUNK) {
        size_t size = (size_t)V3D_MIN(source.size - done, (uint64_t)CHUNK);
        is_whole = read_raw(&source, bytes, size) && fwrite(bytes, 1, size, copy) == size;
    }
    close_raw(&source);
    return copy && fclose(copy) == 0 && is_whole;
}

/* A link fails if the name is taken, whoever took it just now. Some file systems have no links. */
static bool name_unless_taken(const char *file, const char *name)
{
#ifndef _WIN32
    if (link(file, name) == 0)
        return true;
    if (errno == EEXIST)
        return false;
#endif
    return !v3d_exists(name) && v3d_rename(file, name);
}

bool v3d_copy_unless_there(const char *from, const char *to, const char *temporary)
{
    bool is_made =
        v3d_make_folder(v3d_path_folder(to).text) && copy_bytes(from, temporary) && name_unless_taken(temporary, to);
    v3d_remove(temporary);
    return is_made;
}

bool v3d_have_same_bytes(const char *a, const char *b)
{
    char bytes[2][CHUNK];
    raw_file first, second = {0};
    bool are_same = open_raw(&first, a) && open_raw(&second, b) && first.size == second.size;
    for (uint64_t done = 0; are_same && done < first.size; done += CHUNK) {
        size_t size = (size_t)V3D_MIN(first.size - done, (uint64_t)CHUNK);
        are_same = read_raw(&first, bytes[0], size) && read_raw(&second, bytes[1], size) &&
                   memcmp(bytes[0], bytes[1], size) == 0;
    }
    close_raw(&first);
    close_raw(&second);
    return are_same;
}

/* From the root, with forward slashes and one at its end. Empty if the folder is on no disk. */
static v3d_phrase full_path(const char *folder)
{
    if (v3d_is_virtual(folder))
        return (v3d_phrase){""};
#ifdef _WIN32
    wchar_t *given = v3d_wide(folder), *wide = given ? _wfullpath(NULL, given, 0) : NULL;
    char *found = wide ? v3d_narrow(wide) : NULL;
    free(given);
    free(wide);
    for (char *slash = found; slash && (slash = strchr(slash, '\\'));)
        *slash = '/';
#else
    char *found = realpath(folder, NULL);
#endif
    v3d_phrase full = found ? v3d_say("%s%s", found, v3d_has_suffix(found, "/") ? "" : "/") : (v3d_phrase){""};
    free(found);
    return full;
}

v3d_phrase v3d_way_between(const char *from, const char *to)
{
    v3d_phrase start = full_path(from), end = full_path(to), way = {""};
    size_t shared = 0;
    for (size_t i = 0; start.text[i] && start.text[i] == end.text[i]; i++)
        shared = start.text[i] == '/' ? i + 1 : shared;
    if (shared == 0)
        return way;
    for (const char *slash = start.text + shared; (slash = strchr(slash, '/')); slash++)
        way = v3d_say("%s../", way.text);
    return v3d_say("%s%s", way.text, end.text + shared);
}
