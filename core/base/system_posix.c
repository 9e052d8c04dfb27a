#include "base/system.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

v3d_file_facts v3d_facts_on_disk(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return (v3d_file_facts){V3D_NO_FILE};
    return V3D_FACTS_OF(status);
}

bool v3d_make_one_folder(const char *path)
{
    return mkdir(path, 0777) == 0;
}

FILE *v3d_open_file(const char *path, const char *mode)
{
    return fopen(path, mode);
}

bool v3d_make_unique_folder(char *path)
{
    return mkdtemp(path) != NULL;
}

FILE *v3d_open_nameless_file(char *path)
{
    int handle = mkstemp(path);
    FILE *file = handle < 0 ? NULL : fdopen(handle, "w+b");
    if (handle >= 0)
        unlink(path);
    if (handle >= 0 && !file)
        close(handle);
    return file;
}

bool v3d_read_at(FILE *file, void *bytes, size_t size, uint64_t offset)
{
    return pread(fileno(file), bytes, size, (off_t)offset) == (ssize_t)size;
}

bool v3d_rename(const char *from, const char *to)
{
    return rename(from, to) == 0;
}

bool v3d_remove(const char *path)
{
    return remove(path) == 0;
}

bool v3d_each_name_in(const char *folder, void (*visit)(void *data, const char *name), void *data)
{
    DIR *listing = opendir(*folder ? folder : ".");
    for (const struct dirent *entry; listing && (entry = readdir(listing));)
        visit(data, entry->d_name);
    return listing && closedir(listing) == 0;
}

v3d_file_id v3d_file_id_of(const char *path)
{
    struct stat status;
    if ((strcmp(path, "-") == 0 ? fstat(STDIN_FILENO, &status) : stat(path, &status)) != 0)
        return (v3d_file_id){0};
    return (v3d_file_id){status.st_dev, status.st_ino};
}
