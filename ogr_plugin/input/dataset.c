#include "input/dataset.h"

v3d_handle *v3d_dataset_reopen(const v3d_dataset *dataset)
{
    if (dataset->is_borrowed) {
        dataset->ogr->users++;
        return dataset->ogr;
    }
    GDALDatasetH source = v3d_open_watched_dataset(
        dataset->place, GDAL_OF_VECTOR | GDAL_OF_READONLY | GDAL_OF_VERBOSE_ERROR, v3d_strings_view(&dataset->drivers),
        v3d_strings_view(&dataset->source_options), dataset->watch);
    return v3d_handle_new(source, &dataset->options, dataset->watch);
}

bool v3d_dataset_is_interleaved(const v3d_dataset *dataset)
{
    return !dataset->native && dataset->ogr && !dataset->ogr->only &&
           GDALDatasetTestCapability(dataset->ogr->whole, ODsCRandomLayerRead);
}

const char *v3d_dataset_stem(v3d_dataset *dataset)
{
    const char *name = v3d_is_standard_input(dataset->path) ? "stdin" : v3d_path_name(dataset->path);
    size_t length = strcspn(name, ".");
    return length ? v3d_span_string(&dataset->arena, (v3d_span){name, name + length}) : "objects";
}

void v3d_dataset_add_layer(v3d_dataset *dataset, const char *name, OGRLayerH source)
{
    int index = (int)dataset->layers.count;
    V3D_PUSH(&dataset->arena, dataset->layers) = (v3d_layer){dataset, index, name, .source = source};
}

void v3d_dataset_drop_layers(v3d_dataset *dataset)
{
    for (size_t i = 0; i < dataset->layers.count; i++) {
        if (dataset->layers.items[i].tagged)
            OGR_FD_Release(dataset->layers.items[i].tagged);
        if (dataset->layers.items[i].errors)
            OGR_FD_Release(dataset->layers.items[i].errors);
        v3d_store_free(dataset->layers.items[i].groups);
    }
    dataset->layers.count = 0;
}

void v3d_dataset_close(v3d_dataset *dataset)
{
    if (!dataset)
        return;
    v3d_dataset_drop_layers(dataset);
    if (dataset->transformation)
        OCTDestroyCoordinateTransformation(dataset->transformation);
    v3d_crs_table_free(dataset->systems);
    v3d_source_close(dataset->native);
    v3d_handle_release(dataset->ogr);
    v3d_spool_remove(dataset->spool);
    v3d_strings_free(&dataset->source_options);
    v3d_strings_free(&dataset->drivers);
    v3d_arena_free(&dataset->arena);
    free(dataset);
}
