/* An archive or a folder that is opened as one dataset. What else it holds is told of. */
#include "input/opening/opening.h"

static const char *name_in(const char *folder, const char *path)
{
    return STARTS_WITH(path, folder) ? path + strlen(folder) + (path[strlen(folder)] == '/') : path;
}

static void tell_of_unread(v3d_dataset *dataset, const char *folder, const char *path)
{
    v3d_loss loss = {name_in(folder, path),
                     v3d_format(&dataset->arena, "it is another dataset, and is not checked; name it as %s", path), -1};
    if (!v3d_exists(path))
        loss.cause = "it is missing, though the files that belong to it are there";
    V3D_PUSH(&dataset->arena, dataset->losses) = loss;
}

static void tell_of_passed_over(v3d_dataset *dataset, const char *folder, const char **paths)
{
    for (; *paths; paths++)
        v3d_notify(&dataset->arena, &dataset->notices, V3D_WARNING, 0, "%s: " V3D_PASSED_OVER, name_in(folder, *paths));
}

/* GDAL takes a folder of these as the layers of one dataset. */
static bool is_layer_file(const char *archive, const char *path)
{
    return !strchr(name_in(archive, path), '/') &&
           v3d_is_listed(" shp SHP csv CSV tab TAB fgb ", v3d_path_extension(path));
}

/* Among several datasets, a single native one is meant; without any, the layer files at the top. */
static const char *choose(v3d_dataset *dataset, const char *archive, const char **members)
{
    const char *native = NULL;
    size_t count = 0, natives = 0, layer_files = 0;
    for (; members[count]; count++) {
        bool is_native = members[1] && v3d_native_format(members[count]);
        native = is_native ? members[count] : native;
        natives += is_native;
        layer_files += is_layer_file(archive, members[count]);
    }
    if (count == 1 || (natives == 0 && layer_files > 0))
        return count == 1 ? members[0] : archive;
    if (natives != 1)
        V3D_DATASET_FAIL(dataset, V3D_WRONG_INPUT_PARAMETERS, "the archive holds %zu datasets; name one, such as %s",
                         count, members[0]);
    for (size_t i = 0; i < count && natives == 1; i++)
        if (members[i] != native)
            tell_of_unread(dataset, archive, members[i]);
    return native ? native : archive;
}

/* A KMZ file is GDAL's to open whole, unless that would crash. */
static bool is_whole_for_gdal(v3d_dataset *dataset, const char **members)
{
    if (dataset->native_only || (members[0] && !v3d_has_suffix(dataset->place, ".kmz")))
        return false;
    bool is_safe = true;
    for (; *members && is_safe; members++) {
        v3d_input *input = v3d_open_input(*members);
        is_safe = !input || !v3d_kml_has_model_in_collection(&dataset->arena, input);
        v3d_input_close(input);
    }
    v3d_register_drivers();
    return is_safe && GDALIdentifyDriverEx(dataset->place, GDAL_OF_VECTOR, NULL, NULL);
}

const char *v3d_place_in_archive(v3d_dataset *dataset)
{
    char *path = v3d_archive_path(dataset->place);
    if (!path)
        return NULL;
    v3d_search search = {.native_only = dataset->native_only};
    v3d_search_archive(&search, path);
    const char *archive = v3d_format(&dataset->arena, "%s", path);
    free(path);
    const char **members = v3d_strings_keep(&dataset->arena, &search.found),
               **others = v3d_strings_keep(&dataset->arena, &search.passed_over);
    if (search.excess) {
        V3D_DATASET_FAIL(dataset, V3D_LIMIT_EXCEEDED, "%s", search.excess);
        return archive;
    }
    if (is_whole_for_gdal(dataset, members))
        return dataset->place;
    const char *place = members[0] ? choose(dataset, archive, members) : archive;
    if (place != archive)
        tell_of_passed_over(dataset, archive, others);
    return place;
}

static bool is_layer_of(const v3d_dataset *dataset, const char *path)
{
    const char *extensions = GDALGetMetadataItem(GDALGetDatasetDriver(dataset->ogr->whole), GDAL_DMD_EXTENSIONS, NULL);
    char **own = CSLTokenizeString(extensions ? extensions : "");
    bool is_own = CSLFindString(own, v3d_path_extension(path)) >= 0 && !strchr(name_in(dataset->place, path), '/');
    CSLDestroy(own);
    for (size_t i = 0; i < dataset->layers.count && is_own; i++)
        if (EQUAL(dataset->layers.items[i].name, v3d_path_stem(path).text))
            return true;
    return false;
}

void v3d_tell_of_folder(v3d_dataset *dataset)
{
    const char *drivers = " ESRI Shapefile CSV MapInfo File FlatGeobuf ";
    if (!v3d_is_listed(drivers, dataset->format) || !v3d_is_folder(dataset->place))
        return;
    v3d_search search = {0};
    v3d_search_folder(&search, dataset->place);
    const char **members = v3d_strings_keep(&dataset->arena, &search.found);
    tell_of_passed_over(dataset, dataset->place, v3d_strings_keep(&dataset->arena, &search.passed_over));
    for (; *members; members++)
        if (!is_layer_of(dataset, *members) || !v3d_exists(*members))
            tell_of_unread(dataset, dataset->place, *members);
}
