#include "cli/common/cli.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>
#ifndef _WIN32
#include <sys/file.h>
#endif

bool v3d_make_folder(const char *path)
{
    /* GDAL makes no folders without a parent to start from. */
    char *whole = CPLStrdup(CPLSPrintf("%s%s", CPLIsFilenameRelative(path) ? "./" : "", path));
    VSIStatBufL status;
    VSIMkdirRecursive(whole, 0777);
    bool is_made = VSIStatL(whole, &status) == 0 && VSI_ISDIR(status.st_mode);
    CPLFree(whole);
    return is_made;
}

/* For CSLDestroy. */
static char **list_folder(const char *folder)
{
    char **names = VSIReadDir(folder), **kept = names;
    for (char **name = names; name && *name; name++) {
        if (strcmp(*name, ".") == 0 || strcmp(*name, "..") == 0)
            CPLFree(*name);
        else
            *kept++ = *name;
    }
    if (kept)
        *kept = NULL;
    return names;
}

/*
 * A killed run leaves its folder behind. So the folder is named after the target, and the next run takes it over,
 * unless a lock shows that it is still in use.
 */
static bool take_folder(v3d_staging *staging, const char *folder)
{
#ifndef _WIN32
    bool is_new = mkdir(folder, 0700) == 0;
    int descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    struct stat status;
    if (descriptor >= 0 && flock(descriptor, LOCK_EX | LOCK_NB) == 0 && fstat(descriptor, &status) == 0 &&
        status.st_nlink > 0 && status.st_uid == geteuid()) {
        staging->lock = descriptor + 1;
        char **names = list_folder(folder);
        for (char **name = names; name && *name; name++)
            if (!v3d_remove(CPLFormFilename(folder, *name, NULL)))
                VSIRmdirRecursive(CPLFormFilename(folder, *name, NULL));
        CSLDestroy(names);
        return true;
    }
    if (is_new && errno != EWOULDBLOCK)
        rmdir(folder);
    if (descriptor >= 0)
        close(descriptor);
#else
    (void)staging, (void)folder;
#endif
    return false;
}

static bool is_virtual(const v3d_staging *staging)
{
    return STARTS_WITH(staging->target, "/vsi");
}

const char *v3d_staging_begin(v3d_staging *staging, const char *target)
{
    staging->target = CPLStrdup(CPLCleanTrailingSlash(target));
    const char *name = CPLGetFilename(staging->target);
    char *parent = CPLStrdup(is_virtual(staging) ? v3d_temporary_folder() : CPLGetDirname(staging->target));
    char *folder = CPLStrdup(CPLFormFilename(parent, CPLSPrintf(".valid3d-%.300s", name), NULL));
    for (char *dot = (char *)CPLGetFilename(folder) + 1; (dot = strchr(dot, '.'));)
        *dot = '_'; /* GDAL would take it for an archive */
    bool is_taken = take_folder(staging, folder);
    if (!is_taken) {
        CPLFree(folder);
        folder = CPLStrdup(CPLFormFilename(parent, ".valid3d-XXXXXX", NULL));
    }
    CPLFree(parent);
    if (!is_taken && !v3d_make_unique_folder(folder)) {
        int cause = errno;
        CPLFree(folder);
        return CPLSPrintf("it cannot be written: %s", strerror(cause));
    }
    staging->folder = folder;
    staging->path = CPLStrdup(CPLFormFilename(folder, name, NULL));
    return NULL;
}

static const char *final_path(const v3d_staging *staging, const char *name)
{
    return CPLFormFilename(CPLGetDirname(staging->target), name, NULL);
}

/* An index or a journal of the dataset that is replaced would be taken for the new one's. */
static void remove_stale_sidecars(const v3d_staging *staging, const char *name)
{
    static const char *const extensions[] = {"prj", "cpg", "qix", "sbn", "sbx"};
    for (size_t i = 0; i < V3D_COUNT(extensions) && v3d_has_suffix(name, ".shp"); i++)
        v3d_remove(final_path(staging, CPLResetExtension(name, extensions[i])));
    if (v3d_has_suffix(name, ".gpkg") || v3d_has_suffix(name, ".sqlite")) {
        v3d_remove(final_path(staging, CPLSPrintf("%s-wal", name)));
        v3d_remove(final_path(staging, CPLSPrintf("%s-shm", name)));
    }
}

/* Only a folder that is itself a dataset is ever replaced. It moves into the staging folder, to be deleted with it. */
static const char *move_into_place(const v3d_staging *staging, const char *name)
{
    char *from = CPLStrdup(CPLFormFilename(staging->folder, name, NULL)), *to = CPLStrdup(final_path(staging, name));
    if (v3d_has_suffix(name, ".gdb") && v3d_exists(to))
        v3d_rename(to, CPLSPrintf("%s.old", from));
    CPLErrorReset();
    bool is_moved = is_virtual(staging) ? !v3d_gdal_problem() && CPLCopyTree(to, from) == 0 : v3d_rename(from, to);
    const char *cause = is_moved
                            ? NULL
                            : CPLSPrintf("%s cannot be written: %s", name,
                                         CPLGetLastErrorType() == CE_Failure ? CPLGetLastErrorMsg() : strerror(errno));
    CPLFree(from);
    CPLFree(to);
    return cause;
}

const char *v3d_staging_commit(v3d_staging *staging, bool overwrite)
{
    char **names = list_folder(staging->folder);
    const char *cause = NULL;
    for (char **name = names; name && *name && !cause; name++) {
        if (overwrite)
            remove_stale_sidecars(staging, *name);
        else if (v3d_exists(final_path(staging, *name)))
            cause = CPLSPrintf("%s exists; add --overwrite to replace it", *name);
    }
    for (char **name = names; name && *name && !cause; name++)
        cause = move_into_place(staging, *name);
    CSLDestroy(names);
    return cause;
}

void v3d_staging_end(v3d_staging *staging)
{
    if (staging->folder)
        VSIRmdirRecursive(staging->folder);
    if (staging->lock)
        close(staging->lock - 1);
    CPLFree(staging->target);
    CPLFree(staging->folder);
    CPLFree(staging->path);
    *staging = (v3d_staging){0};
}

void v3d_make_harmless(char *name, const char *also)
{
    v3d_make_plain(name);
    for (char *c = name; *c; c++)
        if (strchr("/\\:*?\"<>|", *c) || strchr(also, *c) || (c == name && strchr(".-", *c)))
            *c = '_';
}
