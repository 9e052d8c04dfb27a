#include "engine/files/staging.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>
#ifndef _WIN32
#include <sys/file.h>
#endif

void v3d_fail_to_write(v3d_failure *failure, v3d_code code)
{
    v3d_fail(failure, code, "it cannot be written: %s", strerror(errno));
}

FILE *v3d_create_file(const char *path, v3d_failure *failure)
{
    FILE *file = v3d_open_file(path, "wb");
    if (!file)
        v3d_fail_to_write(failure, V3D_WRONG_INPUT_PARAMETERS);
    return file;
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
        v3d_empty_folder(folder);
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

void v3d_staging_begin(v3d_staging *staging, const char *target, v3d_failure *failure)
{
    staging->target = v3d_heap_text(v3d_path_without_last_slash(target).text);
    const char *name = v3d_path_name(staging->target);
    v3d_phrase parent =
        v3d_is_virtual(target) ? v3d_say("%s", v3d_temporary_folder()) : v3d_path_folder(staging->target);
    v3d_phrase hidden = v3d_say(".valid3d-%.300s", name);
    for (char *dot = hidden.text + 1; (dot = strchr(dot, '.'));)
        *dot = '_'; /* GDAL would take it for an archive */
    v3d_phrase folder = v3d_path_join(parent.text, hidden.text);
    if (!take_folder(staging, folder.text)) {
        folder = v3d_path_join(parent.text, ".valid3d-XXXXXX");
        if (!v3d_make_unique_folder(folder.text)) {
            v3d_fail_to_write(failure, V3D_WRONG_INPUT_PARAMETERS);
            return;
        }
    }
    staging->folder = v3d_heap_text(folder.text);
    staging->path = v3d_heap_text(v3d_path_join(folder.text, name).text);
}

static v3d_phrase final_path(const v3d_staging *staging, const char *name)
{
    return v3d_path_join(v3d_path_folder(staging->target).text, name);
}

/* An index or a journal of the dataset that is replaced would be taken for the new one's. */
static void list_stale_sidecars(v3d_strings *stale, const char *path)
{
    static const char *const extensions[] = {"prj", "cpg", "qix", "sbn", "sbx"};
    for (size_t i = 0; i < V3D_COUNT(extensions) && v3d_has_suffix(path, ".shp"); i++)
        v3d_strings_add(stale, v3d_path_with_extension(path, extensions[i]).text);
    if (v3d_has_suffix(path, ".gpkg") || v3d_has_suffix(path, ".sqlite")) {
        v3d_strings_add(stale, v3d_say("%s-wal", path).text);
        v3d_strings_add(stale, v3d_say("%s-shm", path).text);
    }
}

static void refuse_if_read(v3d_backing *read, const char *path, v3d_failure *failure)
{
    if (v3d_backing_has_file(read, path))
        v3d_fail(failure, V3D_WRONG_INPUT_PARAMETERS, "%s would go, but " V3D_IS_READ, v3d_path_name(path));
}

/* Returns NULL, or else the cause. */
static const char *copy_to_virtual(const char *from, const char *to)
{
    if (v3d_gdal_problem())
        return v3d_gdal_problem();
    CPLErrorReset();
    if (CPLCopyTree(to, from) == 0)
        return NULL;
    return CPLGetLastErrorType() == CE_Failure ? CPLGetLastErrorMsg() : strerror(errno);
}

/* Only a folder that is itself a dataset is ever replaced. It moves into the staging folder, to be deleted with it. */
static void move_into_place(const v3d_staging *staging, const char *name, v3d_failure *failure)
{
    v3d_phrase from = v3d_path_join(staging->folder, name), to = final_path(staging, name);
    const char *cause = NULL;
    if (v3d_has_suffix(name, ".gdb") && v3d_exists(to.text))
        v3d_rename(to.text, v3d_say("%s.old", from.text).text);
    if (v3d_is_virtual(to.text))
        cause = copy_to_virtual(from.text, to.text);
    else if (!v3d_rename(from.text, to.text))
        cause = strerror(errno);
    if (cause)
        v3d_fail(failure, V3D_WRONG_INPUT_PARAMETERS, "%s cannot be written: %s", name, cause);
}

void v3d_staging_commit(v3d_staging *staging, bool overwrite, v3d_backing *read, v3d_failure *failure)
{
    v3d_strings names = v3d_list_folder(staging->folder), stale = {0};
    v3d_strings_sort(&names);
    for (size_t i = 0; i < names.count; i++) {
        v3d_phrase path = final_path(staging, names.items[i]);
        refuse_if_read(read, path.text, failure);
        if (overwrite)
            list_stale_sidecars(&stale, path.text);
        else if (v3d_exists(path.text))
            v3d_fail(failure, V3D_WRONG_INPUT_PARAMETERS, "%s exists; add --overwrite to replace it", names.items[i]);
    }
    for (size_t i = 0; i < stale.count; i++)
        refuse_if_read(read, stale.items[i], failure);
    for (size_t i = 0; i < stale.count && !v3d_has_failed(failure); i++)
        v3d_remove(stale.items[i]);
    for (size_t i = 0; i < names.count && !v3d_has_failed(failure); i++)
        move_into_place(staging, names.items[i], failure);
    v3d_strings_free(&stale);
    if (!v3d_has_failed(failure))
        v3d_strings_add_all(&staging->moved, v3d_strings_view(&names));
    v3d_strings_free(&names);
}

void v3d_staging_end(v3d_staging *staging)
{
    if (staging->folder)
        v3d_remove_tree(staging->folder);
    if (staging->lock)
        close(staging->lock - 1);
    v3d_strings_free(&staging->moved);
    free(staging->target);
    free(staging->folder);
    free(staging->path);
    *staging = (v3d_staging){0};
}
