/* Finds the datasets in a folder or an archive. */
#include "formats/json/dialect.h"
#include "input/files/files.h"
#include "report/report.h"

enum { DEEPEST = 32, DEEPEST_ARCHIVE = 4 };

const v3d_format_reader *v3d_native_format(const char *path)
{
    v3d_input *input = v3d_open_input(path);
    const v3d_format_reader *format = input ? v3d_format_by_content(input) : NULL;
    v3d_input_close(input);
    return format;
}

bool v3d_looks_like_cityjson(const char *path)
{
    v3d_input *input = v3d_open_input(path);
    bool looks_so = input && v3d_json_looks_like_cityjson(input);
    v3d_input_close(input);
    return looks_so;
}

bool v3d_is_folder(const char *path)
{
    bool is_geodatabase =
        v3d_has_suffix(path, ".gdb") || v3d_has_suffix(path, ".gdb/") || v3d_has_suffix(path, ".gdb\\");
    return !v3d_is_standard_input(path) && !is_geodatabase && v3d_kind_of(path) == V3D_FOLDER;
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

static bool has_any_suffix(const char *path, const char *suffixes)
{
    v3d_phrase own = v3d_say(".%s", v3d_path_extension(v3d_path_without_last_slash(path).text));
    for (char *c = own.text; *c; c++)
        *c = (char)(*c >= 'A' && *c <= 'Z' ? *c - 'A' + 'a' : *c);
    return v3d_is_listed(suffixes, own.text);
}

char *v3d_archive_path(const char *path)
{
    bool is_tar = has_any_suffix(path, " .tar .tgz ") || v3d_has_suffix(path, ".tar.gz");
    if (v3d_is_standard_input(path) || (!v3d_is_virtual(path) && v3d_kind_of(path) != V3D_REGULAR_FILE))
        return NULL;
    v3d_input *input = v3d_open_input(path);
    v3d_span head = input ? v3d_input_head(input) : (v3d_span){0};
    bool is_zip = v3d_span_size(head) > 4 && memcmp(head.at, "PK\3\4", 4) == 0 && !v3d_format_by_content(input);
    v3d_input_close(input);
    return (is_zip || (is_tar && head.at)) && !v3d_gdal_problem()
               ? v3d_heap_text(v3d_say("/vsi%s/{%s}", is_zip ? "zip" : "tar", path).text)
               : NULL;
}

static bool is_report(const char *path)
{
    v3d_input *input = v3d_has_suffix(path, ".json") ? v3d_open_input(path) : NULL;
    v3d_span head = input ? v3d_input_head(input) : (v3d_span){0};
    bool is_one = input && v3d_is_report(head.at, v3d_span_size(head));
    v3d_input_close(input);
    return is_one;
}

/* A file with a dataset's extension counts even if it is broken, so that it gets its error. */
static bool is_dataset(const v3d_search *search, const char *path)
{
    if (has_any_suffix(path, " .gpkg .shp .fgb .geojson .gdb .kml .kmz .dxf .zip .gz .tar .tgz ") ||
        v3d_format_by_extension(path) || v3d_native_format(path))
        return true;
    if (search->native_only || v3d_gdal_problem())
        return false;
    v3d_register_drivers();
    return GDALIdentifyDriverEx(path, GDAL_OF_VECTOR, NULL, NULL) != NULL;
}

static void visit_dataset(v3d_search *search, const char *file)
{
    if (is_report(file))
        return;
    if (is_dataset(search, file))
        v3d_search_file(search, file);
    else
        v3d_strings_add(&search->passed_over, file);
}

/* A function of its own, so that no level of a search holds a whole phrase on the stack. The path is for free. */
__attribute__((noinline)) static char *path_in(const char *folder, const char *name)
{
    return v3d_heap_text(v3d_path_join(folder, name).text);
}

static bool has_sibling(const char *path, const char *lower, const char *upper)
{
    return v3d_exists(v3d_path_with_extension(path, lower).text) ||
           v3d_exists(v3d_path_with_extension(path, upper).text);
}

/* It counts as found, so that it gets its error. A .shx without a table may be a font of AutoCAD. */
__attribute__((noinline)) static void add_missing_shapefile(v3d_search *search, const char *path)
{
    if (v3d_has_suffix(path, ".shx") && !has_sibling(path, "shp", "SHP") && has_sibling(path, "dbf", "DBF"))
        v3d_strings_add(&search->found, v3d_path_with_extension(path, "shp").text);
}

static void search_folder(v3d_search *search, const char *folder, int depth)
{
    v3d_strings names = v3d_list_folder(folder);
    v3d_strings_sort(&names);
    for (size_t i = 0; i < names.count && !search->excess; i++) {
        char *path = path_in(folder, names.items[i]);
        if (!search->visit && names.items[i][0] != '.')
            add_missing_shapefile(search, path);
        if (!is_sidecar(names.items[i]) && !(search->is_left_out && search->is_left_out(search->data, path))) {
            if (!v3d_is_folder(path))
                (search->visit ? search->visit : visit_dataset)(search, path);
            else if (depth < DEEPEST)
                search_folder(search, path, depth + 1);
            else
                v3d_strings_add(&search->passed_over, path);
        }
        free(path);
    }
    v3d_strings_free(&names);
}

void v3d_search_folder(v3d_search *search, const char *folder)
{
    search_folder(search, folder, 0);
}

/* Archives within archives count together, against the size of the outermost. */
static void weigh_archive(v3d_search *search, const char *archive)
{
    char **names = VSIReadDirRecursive(archive);
    uint64_t packed_size = v3d_packed_size_of(archive);
    for (char **name = names; name && *name && !search->excess; name++) {
        search->unpacked += v3d_facts_of(v3d_say("%s/%s", archive, *name).text).size;
        if (v3d_unpacks_too_far(packed_size, search->unpacked))
            search->excess = V3D_UNPACKS_TOO_FAR;
    }
    CSLDestroy(names);
}

void v3d_search_archive(v3d_search *search, const char *archive)
{
    size_t found = search->found.count, passed_over = search->passed_over.count;
    if (++search->archives_open > DEEPEST_ARCHIVE) {
        search->excess = "archives are nested over 4 deep in it; unpack it first";
    } else {
        weigh_archive(search, archive);
        search_folder(search, archive, 0);
    }
    search->archives_open--;
    if (search->excess) {
        v3d_strings_cut(&search->found, found);
        v3d_strings_cut(&search->passed_over, passed_over);
    }
}

/* An archive of one dataset or none keeps its own name, and opening it finds the rest. So does a KMZ file. */
void v3d_search_file(v3d_search *search, const char *path)
{
    size_t found = search->found.count, passed_over = search->passed_over.count;
    char *archive = v3d_has_suffix(path, ".kmz") ? NULL : v3d_archive_path(path);
    if (archive)
        v3d_search_archive(search, archive);
    free(archive);
    if (search->found.count == found || (search->archives_open == 0 && search->found.count == found + 1)) {
        v3d_strings_cut(&search->found, found);
        v3d_strings_cut(&search->passed_over, passed_over);
        v3d_strings_add(&search->found, path);
    }
    if (search->archives_open == 0) {
        search->unpacked = 0;
        search->excess = NULL;
    }
}
