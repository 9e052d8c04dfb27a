/* The files behind a name. */
#include "input/backing/backing.h"

/* What GDAL reads beside a file of the first extension. Its own lists leave out some of these. */
static const char *const families[][7] = {{"shp", "dbf", "prj", "shx", "cpg"}, {"dbf", "shp", "prj", "shx", "cpg"},
                                          {"shx", "shp", "dbf", "prj", "cpg"}, {"csv", "csvt", "prj"},

                                          {"tab", "dat", "map", "id"},         {"mif", "mid"}};

static void add_file(v3d_backing *backing, const char *path)
{
    if (backing->files.count == backing->files.capacity) {
        backing->files.capacity = 2 * backing->files.count + 8;
        backing->files.items = v3d_heap_resize(backing->files.items, backing->files.capacity, sizeof(v3d_backing_file));
    }
    backing->files.items[backing->files.count++] = (v3d_backing_file){v3d_heap_text(path), v3d_file_id_of(path)};
}

static bool add_if_file(v3d_backing *backing, const char *path)
{
    bool is_file = v3d_kind_of(path) == V3D_REGULAR_FILE;
    if (is_file)
        add_file(backing, path);
    return is_file;
}

static void add_sidecar(v3d_backing *backing, const char *path, const char *extension)
{
    v3d_phrase upper = v3d_say("%s", extension);
    for (char *at = upper.text; *at; at++)
        *at = (char)(*at - 'a' + 'A');
    if (!add_if_file(backing, v3d_path_with_extension(path, extension).text))
        add_if_file(backing, v3d_path_with_extension(path, upper.text).text);
}

static void add_family(v3d_backing *backing, const char *path)
{
    add_file(backing, path);
    for (size_t i = 0; i < V3D_COUNT(families); i++)
        for (size_t j = 1; families[i][j] && v3d_same_word(v3d_path_extension(path), families[i][0]); j++)
            add_sidecar(backing, path, families[i][j]);
    /* SQLite's newest changes are in its log. A reader leaves an empty one. */
    v3d_phrase log = v3d_say("%s-wal", path);
    if (v3d_facts_on_disk(log.text).size > 0)
        add_file(backing, log.text);
}

/* A folder that is one dataset, such as a file geodatabase. */
static void add_folder(v3d_backing *backing, const char *folder)
{
    v3d_strings names = v3d_list_folder(folder);
    v3d_strings_sort(&names);
    for (size_t i = 0; i < names.count; i++)
        if (names.items[i][0] != '.')
            add_if_file(backing, v3d_path_join(folder, names.items[i]).text);
    v3d_strings_free(&names);
}

/* ---- Files that are named within a text, as in GPKG:a.gpkg:roofs, /vsizip/{a.zip}/b.shp or JOIN 'a.csv'.b ---- */

static bool may_start_name(const char *text, const char *at)
{
    if (at == text || strchr(":\"',={", at[-1]))
        return true;
    const char *segment = at - 1;
    while (segment > text && segment[-1] != '/')
        segment--;
    return at[-1] == '/' && STARTS_WITH(segment, "vsi");
}

static void add_names_from(v3d_backing *backing, const char *start)
{
    for (const char *end = start; *end && end - start < (ptrdiff_t)sizeof(v3d_phrase) / 2;) {
        end += 1 + strcspn(end + 1, ":\"',}&/\\");
        v3d_phrase name = v3d_say("%.*s", (int)(end - start), start);
        v3d_file_kind kind = v3d_facts_on_disk(name.text).kind;
        if (kind == V3D_REGULAR_FILE)
            add_family(backing, name.text);
        else if (kind == V3D_FOLDER && v3d_has_suffix(name.text, ".gdb"))
            add_folder(backing, name.text);
    }
}

void v3d_backing_add_named_in(v3d_backing *backing, const char *text)
{
    for (const char *at = text; *at; at++)
        if (may_start_name(text, at))
            add_names_from(backing, at);
}

/* ---- Any name ---- */

static void add_path(v3d_backing *backing, const char *path, v3d_file_kind kind)
{
    if (kind == V3D_FOLDER)
        add_folder(backing, path);
    else if (kind == V3D_REGULAR_FILE)
        add_family(backing, path);
    if (kind == V3D_NO_FILE || v3d_is_virtual(path))
        v3d_backing_add_named_in(backing, path);
}

void v3d_backing_add(v3d_backing *backing, v3d_named_dataset named)
{
    const char *name = named.name;
    if (named.sql)
        v3d_backing_add_named_in(backing, named.sql);
    for (const char *const *option = named.open_options; option && *option; option++)
        v3d_backing_add_named_in(backing, *option);
    size_t count_before = backing->files.count;
    if (strcmp(name, "-") == 0 || STARTS_WITH(name, "/vsistdin")) {
        add_file(backing, "-");
    } else if (v3d_is_connection(name)) {
        v3d_backing_add_connection(backing, named);
    } else {
        if (*name != '<') /* the text of a VRT */
            add_path(backing, name, v3d_kind_of(name));
        v3d_backing_follow_vrt(backing, name);
    }
    backing->is_unsettled |= backing->files.count == count_before;
}

void v3d_backing_add_listed(v3d_backing *backing, GDALDatasetH dataset)
{
    char **names = GDALGetFileList(dataset);
    for (char **name = names; name && *name; name++)
        if (!v3d_is_virtual(*name)) /* what holds those is in the dataset's name */
            add_path(backing, *name, v3d_kind_of(*name));
    CSLDestroy(names);
}

void v3d_backing_add_raster(v3d_backing *backing, const char *name)
{
    v3d_backing_add(backing, (v3d_named_dataset){name});
    if (v3d_is_connection(name) || v3d_kind_of(name) == V3D_DEVICE_OR_PIPE || v3d_native_format(name) ||
        v3d_gdal_problem())
        return;
    v3d_register_drivers();
    CPLPushErrorHandler(CPLQuietErrorHandler);
    GDALDatasetH raster = GDALOpenEx(name, GDAL_OF_RASTER | GDAL_OF_READONLY, NULL, NULL, NULL);
    if (raster)
        v3d_backing_add_listed(backing, raster);
    GDALClose(raster);
    CPLPopErrorHandler();
    CPLErrorReset();
}

/* ---- Looking up ---- */

static int compare_files(const void *left, const void *right)
{
    const v3d_backing_file *a = left, *b = right;
    int order = memcmp(&a->id, &b->id, sizeof a->id);
    return order != 0 || v3d_is_file_id(a->id) ? order : strcmp(a->path, b->path);
}

/* Inputs add a few files each as they are opened. Those are searched in turn, until they are many. */
static bool contains(v3d_backing *backing, const v3d_backing_file *file)
{
    enum { MOST_UNSORTED = 256 };
    v3d_backing_file *files = backing->files.items;
    if (backing->files.count - backing->sorted_count > MOST_UNSORTED) {
        qsort(files, backing->files.count, sizeof *files, compare_files);
        backing->sorted_count = backing->files.count;
    }
    for (size_t i = backing->sorted_count; i < backing->files.count; i++)
        if (compare_files(&files[i], file) == 0)
            return true;
    return backing->sorted_count > 0 && bsearch(file, files, backing->sorted_count, sizeof *files, compare_files);
}

/* Of a file on a disk, only itself: whether its sidecars are written too shows once they are there. */
bool v3d_backing_has_file(v3d_backing *backing, const char *path)
{
    v3d_backing written = {0};
    bool is_found = false;
    add_file(&written, path);
    if (v3d_is_virtual(path))
        v3d_backing_add_named_in(&written, path);
    else if (v3d_kind_of(path) == V3D_FOLDER)
        add_folder(&written, path);
    for (size_t i = 0; i < written.files.count && !is_found; i++)
        is_found = contains(backing, &written.files.items[i]);
    v3d_backing_free(&written);
    return is_found;
}

void v3d_backing_free(v3d_backing *backing)
{
    for (size_t i = 0; i < backing->files.count; i++)
        free(backing->files.items[i].path);
    free(backing->files.items);
    v3d_strings_free(&backing->descriptions);
    v3d_backing_free_connections(backing);
    *backing = (v3d_backing){0};
}
