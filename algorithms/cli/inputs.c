/* Finds the datasets in a folder. */
#include "cli.h"

enum { DEEPEST = 32 };

bool v3d_same_file(const char *a, const char *b)
{
    VSIStatBufL first = {0}, second = {0};
    return strcmp(a, b) == 0 || (VSIStatL(a, &first) == 0 && VSIStatL(b, &second) == 0 && first.st_ino != 0 &&
                                 first.st_ino == second.st_ino && first.st_dev == second.st_dev);
}

static bool is_folder(const char *path)
{
    VSIStatBufL status;
    return !v3d_is_standard_input(path) && !v3d_has_suffix(CPLCleanTrailingSlash(path), ".gdb") &&
           VSIStatExL(path, &status, VSI_STAT_EXISTS_FLAG | VSI_STAT_NATURE_FLAG) == 0 && VSI_ISDIR(status.st_mode);
}

static bool is_sidecar(const char *name)
{
    static const char *const suffixes[] = {".shx",  ".dbf", ".prj",     ".cpg",  ".qix", ".sbn", ".sbx",    ".shp.xml",
                                           ".gfs",  ".xsd", ".aux.xml", ".csvt", ".qml", ".qmd", ".mtl",    ".jpg",
                                           ".jpeg", ".png", ".tif",     ".tiff", "-wal", "-shm", "-journal"};
    for (size_t i = 0; i < V3D_COUNT(suffixes); i++)
        if (v3d_has_suffix(name, suffixes[i]))
            return true;
    return name[0] == '.';
}

static bool is_own_output(const char *path, CSLConstList outputs)
{
    for (; outputs && *outputs; outputs++)
        if (v3d_same_file(path, *outputs))
            return true;
    v3d_input *input = v3d_has_suffix(path, ".json") ? v3d_open_input(path) : NULL;
    v3d_span head = input ? v3d_input_head(input) : (v3d_span){0};
    bool is_report = input && v3d_is_report(head.at, v3d_span_size(head));
    v3d_input_close(input);
    return is_report;
}

/* A file with a dataset's extension counts even if it is broken, so that it gets its error. */
static bool is_dataset(const char *path)
{
    static const char *const suffixes[] = {".gpkg", ".shp", ".fgb", ".geojson", ".gml", ".kml", ".dxf", ".zip", ".gz"};
    for (size_t i = 0; i < V3D_COUNT(suffixes); i++)
        if (v3d_has_suffix(path, suffixes[i]))
            return true;
    if (v3d_format_by_extension(path) || v3d_native_format(path))
        return true;
    v3d_register_drivers();
    return GDALIdentifyDriverEx(path, GDAL_OF_VECTOR, NULL, NULL) != NULL;
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

/* Appends in constant time, where CSLAddString counts the list first. */
typedef struct paths {
    char **items;
    size_t count;
} paths;

static void add_path(paths *list, const char *path)
{
    list->items = CPLRealloc(list->items, (list->count + 2) * sizeof *list->items);
    list->items[list->count++] = CPLStrdup(path);
    list->items[list->count] = NULL;
}

/* An archive with several native files is like a folder of them. */
static void add_input(paths *inputs, const char *path)
{
    char **members = v3d_has_suffix(path, ".zip") ? v3d_native_members(CPLSPrintf("/vsizip/{%s}", path)) : NULL;
    bool has_several = members && members[0] && members[1];
    for (char **member = members; has_several && *member; member++)
        add_path(inputs, *member);
    if (!has_several)
        add_path(inputs, path);
    CSLDestroy(members);
}

static void search_folder(const char *folder, int depth, CSLConstList outputs, paths *inputs, paths *passed_over)
{
    char **names = VSIReadDir(folder);
    if (names)
        qsort(names, (size_t)CSLCount(names), sizeof *names, compare_names);
    for (char **name = names; name && *name && !v3d_caught_signal(); name++) {
        char *path = CPLStrdup(CPLFormFilename(folder, *name, NULL));
        if (!is_sidecar(*name) && !is_own_output(path, outputs)) {
            if (is_folder(path) && depth < DEEPEST)
                search_folder(path, depth + 1, outputs, inputs, passed_over);
            else if (!is_folder(path) && is_dataset(path))
                add_input(inputs, path);
            else
                add_path(passed_over, path);
        }
        CPLFree(path);
    }
    CSLDestroy(names);
}

void v3d_find_inputs(const char *path, CSLConstList outputs, char ***inputs, char ***passed_over)
{
    paths found = {*inputs, (size_t)CSLCount(*inputs)}, others = {*passed_over, (size_t)CSLCount(*passed_over)};
    if (is_folder(path))
        search_folder(path, 0, outputs, &found, &others);
    else
        add_input(&found, path);
    *inputs = found.items;
    *passed_over = others.items;
}
