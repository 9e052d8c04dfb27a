#include "cli.h"

#include <errno.h>

const char *v3d_staging_begin(v3d_staging *staging, const char *target)
{
    staging->target = CPLStrdup(CPLCleanTrailingSlash(target));
    char *folder = CPLStrdup(CPLFormFilename(CPLGetDirname(staging->target), ".valid3d-XXXXXX", NULL));
    if (!mkdtemp(folder)) {
        int cause = errno;
        CPLFree(folder);
        return CPLSPrintf("it cannot be written: %s", strerror(cause));
    }
    staging->folder = folder;
    staging->path = CPLStrdup(CPLFormFilename(folder, CPLGetFilename(staging->target), NULL));
    return NULL;
}

static const char *final_path(const v3d_staging *staging, const char *name)
{
    return CPLFormFilename(CPLGetDirname(staging->target), name, NULL);
}

static bool exists(const char *path)
{
    VSIStatBufL status;
    return VSIStatExL(path, &status, VSI_STAT_EXISTS_FLAG) == 0;
}

/* An index or a journal of the dataset that is replaced would be taken for the new one's. */
static void remove_stale_sidecars(const v3d_staging *staging, const char *name)
{
    static const char *const extensions[] = {"prj", "cpg", "qix", "sbn", "sbx"};
    for (size_t i = 0; i < V3D_COUNT(extensions) && v3d_has_suffix(name, ".shp"); i++)
        VSIUnlink(final_path(staging, CPLResetExtension(name, extensions[i])));
    if (v3d_has_suffix(name, ".gpkg") || v3d_has_suffix(name, ".sqlite")) {
        VSIUnlink(final_path(staging, CPLSPrintf("%s-wal", name)));
        VSIUnlink(final_path(staging, CPLSPrintf("%s-shm", name)));
    }
}

/* Only a folder that is itself a dataset is ever replaced. It moves into the staging folder, to be deleted with it. */
static const char *move_into_place(const v3d_staging *staging, const char *name)
{
    char *from = CPLStrdup(CPLFormFilename(staging->folder, name, NULL)), *to = CPLStrdup(final_path(staging, name));
    if (v3d_has_suffix(name, ".gdb") && exists(to))
        VSIRename(to, CPLSPrintf("%s.old", from));
    const char *cause = VSIRename(from, to) == 0 ? NULL : CPLSPrintf("%s cannot be written: %s", name, strerror(errno));
    CPLFree(from);
    CPLFree(to);
    return cause;
}

const char *v3d_staging_commit(v3d_staging *staging, bool overwrite)
{
    char **listed = VSIReadDir(staging->folder), **names = NULL;
    for (char **name = listed; name && *name; name++)
        if (strcmp(*name, ".") != 0 && strcmp(*name, "..") != 0)
            names = CSLAddString(names, *name);
    const char *cause = NULL;
    for (char **name = names; name && *name && !cause; name++) {
        if (overwrite)
            remove_stale_sidecars(staging, *name);
        else if (exists(final_path(staging, *name)))
            cause = CPLSPrintf("%s exists; add --overwrite to replace it", *name);
    }
    for (char **name = names; name && *name && !cause; name++)
        cause = move_into_place(staging, *name);
    CSLDestroy(names);
    CSLDestroy(listed);
    return cause;
}

void v3d_staging_end(v3d_staging *staging)
{
    if (staging->folder)
        VSIRmdirRecursive(staging->folder);
    CPLFree(staging->target);
    CPLFree(staging->folder);
    CPLFree(staging->path);
    *staging = (v3d_staging){0};
}
