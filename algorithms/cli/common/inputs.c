/* Finds the datasets in a folder. */
#include "cli/common/cli.h"

enum { DEEPEST = 32 };

bool v3d_exists(const char *path)
{
    VSIStatBufL status;
    return VSIStatExL(path, &status, VSI_STAT_EXISTS_FLAG) == 0;
}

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

static bool is_among(const char *path, CSLConstList others)
{
    for (; others && *others; others++)
        if (v3d_same_file(path, *others))
            return true;
    return false;
}

typedef enum report_kind { NO_REPORT, FIRST_HAND, MERGED } report_kind;

bool v3d_report_ends_with(v3d_input *report, const char *member)
{
    enum { TAIL = 96 };
    if (!report || report->stream.size <= TAIL)
        return false;
    v3d_span tail = v3d_input_view(report, report->stream.size - TAIL, TAIL);
    return v3d_find_text(tail.at, tail.end, member);
}

static report_kind report_kind_of(const char *path)
{
    v3d_input *input = v3d_has_suffix(path, ".json") ? v3d_open_input(path) : NULL;
    v3d_span text = input ? v3d_input_head(input) : (v3d_span){0};
    report_kind kind = input && v3d_is_report(text.at, v3d_span_size(text)) ? FIRST_HAND : NO_REPORT;
    if (kind == FIRST_HAND && v3d_report_ends_with(input, "\"merged\":true"))
        kind = MERGED;
    v3d_input_close(input);
    return kind;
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

typedef struct search {
    void (*visit)(struct search *job, const char *file);
    CSLConstList outputs;
    paths found, passed_over;
} search;

static void visit_dataset(search *job, const char *file)
{
    if (report_kind_of(file) != NO_REPORT)
        return;
    if (is_dataset(file))
        add_input(&job->found, file);
    else
        add_path(&job->passed_over, file);
}

/* One that is named as a tile's report counts even if it is broken, so that it gets its error. */
static void visit_report(search *job, const char *file)
{
    report_kind kind = report_kind_of(file);
    if (kind == FIRST_HAND || (kind == NO_REPORT && v3d_has_suffix(file, ".report.json")))
        add_path(&job->found, file);
}

static void search_folder(search *job, const char *folder, int depth)
{
    char **names = VSIReadDir(folder);
    if (names)
        qsort(names, (size_t)CSLCount(names), sizeof *names, compare_names);
    for (char **name = names; name && *name && !v3d_caught_signal(); name++) {
        char *path = CPLStrdup(CPLFormFilename(folder, *name, NULL));
        if (!is_sidecar(*name) && !is_among(path, job->outputs)) {
            if (!is_folder(path))
                job->visit(job, path);
            else if (depth < DEEPEST)
                search_folder(job, path, depth + 1);
            else
                add_path(&job->passed_over, path);
        }
        CPLFree(path);
    }
    CSLDestroy(names);
}

static paths paths_of(char **list)
{
    return (paths){list, (size_t)CSLCount(list)};
}

void v3d_find_inputs(const char *path, CSLConstList outputs, char ***inputs, char ***passed_over)
{
    search job = {visit_dataset, outputs, paths_of(*inputs), paths_of(*passed_over)};
    if (is_folder(path))
        search_folder(&job, path, 0);
    else
        add_input(&job.found, path);
    *inputs = job.found.items;
    *passed_over = job.passed_over.items;
}

void v3d_find_reports(const char *path, CSLConstList outputs, char ***reports)
{
    search job = {visit_report, outputs, paths_of(*reports)};
    if (is_folder(path))
        search_folder(&job, path, 0);
    else
        add_path(&job.found, path);
    *reports = job.found.items;
    CSLDestroy(job.passed_over.items);
}
