#define _CRT_RAND_S
#include "base/system.h"

#include "base/paths.h"

#include <direct.h>
#include <errno.h>
#include <fcntl.h>
#include <io.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <windows.h>

enum { MOST_TRIES = 100 };

wchar_t *v3d_wide(const char *text)
{
    int size = MultiByteToWideChar(CP_UTF8, 0, text, -1, NULL, 0);
    wchar_t *wide = calloc((size_t)size + 1, sizeof *wide);
    if (wide)
        MultiByteToWideChar(CP_UTF8, 0, text, -1, wide, size);
    return wide;
}

char *v3d_narrow(const wchar_t *text)
{
    int size = WideCharToMultiByte(CP_UTF8, 0, text, -1, NULL, 0, NULL, NULL);
    char *narrow = calloc((size_t)size + 1, 1);
    if (narrow)
        WideCharToMultiByte(CP_UTF8, 0, text, -1, narrow, size, NULL, NULL);
    return narrow;
}

/* Windows finds nothing behind a last slash, except a root. */
v3d_file_facts v3d_facts_on_disk(const char *path)
{
    bool is_root = strlen(path) == 1 || (strlen(path) == strlen("C:/") && path[1] == ':');
    wchar_t *name = v3d_wide(is_root ? path : v3d_path_without_last_slash(path).text);
    struct _stat64 status;
    bool is_there = name && _wstat64(name, &status) == 0;
    free(name);
    if (!is_there)
        return (v3d_file_facts){V3D_NO_FILE};
    return V3D_FACTS_OF(status);
}

bool v3d_make_one_folder(const char *path)
{
    wchar_t *name = v3d_wide(path);
    bool is_made = name && _wmkdir(name) == 0;
    free(name);
    return is_made;
}

FILE *v3d_open_file(const char *path, const char *mode)
{
    wchar_t *name = v3d_wide(path), *how = v3d_wide(mode);
    FILE *file = name && how ? _wfopen(name, how) : NULL;
    free(name);
    free(how);
    return file;
}

/* Returns what `make` does, which is negative on failure. */
static int make_unique(char *path, int (*make)(const wchar_t *name))
{
    int result = -1;
    errno = EEXIST;
    for (int tries = 0; result < 0 && errno == EEXIST && tries < MOST_TRIES; tries++) {
        unsigned number = 0;
        rand_s(&number);
        snprintf(path + strlen(path) - 6, 7, "%06x", number & 0xFFFFFF);
        wchar_t *name = v3d_wide(path);
        result = name ? make(name) : -1;
        free(name);
    }
    return result;
}

static int make_folder(const wchar_t *name)
{
    return _wmkdir(name);
}

static int make_file(const wchar_t *name)
{
    return _wopen(name, _O_CREAT | _O_EXCL | _O_RDWR | _O_BINARY | _O_TEMPORARY, _S_IREAD | _S_IWRITE);
}

bool v3d_make_unique_folder(char *path)
{
    return make_unique(path, make_folder) == 0;
}

FILE *v3d_open_nameless_file(char *path)
{
    int handle = make_unique(path, make_file);
    FILE *file = handle < 0 ? NULL : _fdopen(handle, "w+b");
    if (handle >= 0 && !file)
        _close(handle);
    return file;
}

bool v3d_read_at(FILE *file, void *bytes, size_t size, uint64_t offset)
{
    _lock_file(file);
    int handle = _fileno(file);
    int64_t before = _telli64(handle);
    bool is_read =
        _lseeki64(handle, (int64_t)offset, SEEK_SET) >= 0 && _read(handle, bytes, (unsigned)size) == (int64_t)size;
    _lseeki64(handle, before, SEEK_SET);
    _unlock_file(file);
    return is_read;
}

bool v3d_rename(const char *from, const char *to)
{
    wchar_t *old = v3d_wide(from), *new = v3d_wide(to);
    bool is_moved = old && new &&MoveFileExW(old, new, MOVEFILE_REPLACE_EXISTING);
    free(old);
    free(new);
    errno = is_moved ? errno : EACCES;
    return is_moved;
}

bool v3d_remove(const char *path)
{
    wchar_t *name = v3d_wide(path);
    bool is_gone = name && (_wunlink(name) == 0 || _wrmdir(name) == 0);
    free(name);
    return is_gone;
}

bool v3d_each_name_in(const char *folder, void (*visit)(void *data, const char *name), void *data)
{
    char pattern[4096];
    snprintf(pattern, sizeof pattern, "%s\\*", *folder ? folder : ".");
    wchar_t *wide = v3d_wide(pattern);
    WIN32_FIND_DATAW entry;
    HANDLE listing = wide ? FindFirstFileW(wide, &entry) : INVALID_HANDLE_VALUE;
    free(wide);
    for (bool has_more = listing != INVALID_HANDLE_VALUE; has_more; has_more = FindNextFileW(listing, &entry)) {
        char *name = v3d_narrow(entry.cFileName);
        if (name)
            visit(data, name);
        free(name);
    }
    return listing != INVALID_HANDLE_VALUE && FindClose(listing);
}

static v3d_file_id id_of_handle(HANDLE file)
{
    BY_HANDLE_FILE_INFORMATION facts;
    if (file == INVALID_HANDLE_VALUE || !GetFileInformationByHandle(file, &facts))
        return (v3d_file_id){0};
    return (v3d_file_id){facts.dwVolumeSerialNumber, (uint64_t)facts.nFileIndexHigh << 32 | facts.nFileIndexLow};
}

v3d_file_id v3d_file_id_of(const char *path)
{
    if (strcmp(path, "-") == 0)
        return id_of_handle(GetStdHandle(STD_INPUT_HANDLE));
    wchar_t *name = v3d_wide(path);
    HANDLE file = name ? CreateFileW(name, 0, FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE, NULL,
                                     OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS, NULL)
                       : INVALID_HANDLE_VALUE;
    v3d_file_id id = id_of_handle(file);
    if (file != INVALID_HANDLE_VALUE)
        CloseHandle(file);
    free(name);
    return id;
}
