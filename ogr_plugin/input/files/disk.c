/* What is where. A plain path goes to the system, and only a virtual one loads GDAL. */
#include "input/files/files.h"

bool v3d_is_virtual(const char *path)
{
    return STARTS_WITH(path, "/vsi");
}

static bool is_for_gdal(const char *path)
{
    return v3d_is_virtual(path) && !v3d_gdal_problem();
}

/* `wanted` spares GDAL the rest, which may mean unpacking a file or asking a server. */
static v3d_file_facts find_facts(const char *path, int wanted)
{
    VSIStatBufL status = {0};
    if (!is_for_gdal(path))
        return v3d_facts_on_disk(path);
    if (VSIStatExL(path, &status, wanted) != 0)
        return (v3d_file_facts){V3D_NO_FILE};
    return V3D_FACTS_OF(status);
}

v3d_file_facts v3d_facts_of(const char *path)
{
    return find_facts(path, VSI_STAT_EXISTS_FLAG | VSI_STAT_NATURE_FLAG | VSI_STAT_SIZE_FLAG);
}

v3d_file_kind v3d_kind_of(const char *path)
{
    return find_facts(path, VSI_STAT_EXISTS_FLAG | VSI_STAT_NATURE_FLAG).kind;
}

bool v3d_exists(const char *path)
{
    return find_facts(path, VSI_STAT_EXISTS_FLAG).kind != V3D_NO_FILE;
}

bool v3d_same_file(const char *a, const char *b)
{
    return strcmp(a, b) == 0 || v3d_is_one_file(v3d_file_id_of(a), v3d_file_id_of(b));
}

v3d_phrase v3d_real_path(const char *path)
{
    v3d_phrase real = v3d_say("%s", path);
#ifndef _WIN32
    char *resolved = realpath(path, NULL);
    if (resolved)
        real = v3d_say("%s", resolved);
    free(resolved);
#endif
    return real;
}

static void add_name(void *names, const char *name)
{
    if (strcmp(name, ".") != 0 && strcmp(name, "..") != 0)
        v3d_strings_add(names, name);
}

v3d_strings v3d_list_folder(const char *folder)
{
    v3d_strings names = {0};
    if (!is_for_gdal(folder)) {
        v3d_each_name_in(folder, add_name, &names);
        return names;
    }
    char **listed = VSIReadDir(folder);
    for (char **name = listed; name && *name; name++)
        add_name(&names, *name);
    CSLDestroy(listed);
    return names;
}

bool v3d_make_folder(const char *path)
{
    if (is_for_gdal(path)) {
        VSIMkdirRecursive(path, 0777);
        return v3d_kind_of(path) == V3D_FOLDER;
    }
    char *above = v3d_heap_text(path);
    for (char *end = above; *end; end++) {
        char next = end[1];
        end[1] = '\0';
        if (!next || strchr(V3D_SEPARATORS, next))
            v3d_make_one_folder(above); /* most are there already */
        end[1] = next;
    }
    free(above);
    return v3d_kind_of(path) == V3D_FOLDER;
}

void v3d_empty_folder(const char *folder)
{
    v3d_strings names = v3d_list_folder(folder);
    for (size_t i = 0; i < names.count; i++)
        v3d_remove_tree(v3d_path_join(folder, names.items[i]).text);
    v3d_strings_free(&names);
}

void v3d_remove_tree(const char *path)
{
    if (v3d_remove(path))
        return;
    v3d_empty_folder(path);
    v3d_remove(path);
}

/* GDAL's settings include the environment. */
static const char *setting(const char *name)
{
    return v3d_gdal_is_loaded() ? CPLGetConfigOption(name, NULL) : getenv(name);
}

const char *v3d_temporary_folder(void)
{
    static const char *const names[] = {"CPL_TMPDIR", "TMPDIR", "TEMP"};
    for (size_t i = 0; i < V3D_COUNT(names); i++)
        if (setting(names[i]))
            return setting(names[i]);
    return "/tmp";
}

FILE *v3d_temporary_file(void)
{
    v3d_phrase path = v3d_path_join(v3d_temporary_folder(), "valid3d-XXXXXX");
    return v3d_open_nameless_file(path.text);
}
