#include "output/tagged.h"

#include "output/layers/fields.h"
#include "output/topology/topology.h"

static bool has_layer(const v3d_dataset *dataset, const char *name)
{
    for (size_t i = 0; i < dataset->layers.count; i++)
        if (EQUAL(dataset->layers.items[i].name, name))
            return true;
    return false;
}

static void define_layers(v3d_dataset *dataset, bool for_rows)
{
    for (v3d_layer *layer = dataset->layers.items; layer < dataset->layers.items + dataset->layers.count; layer++) {
        layer->errors_name = v3d_format(&dataset->arena, "%s_errors", layer->name);
        for (int number = 2; has_layer(dataset, layer->errors_name); number++)
            layer->errors_name = v3d_format(&dataset->arena, "%s_errors_%d", layer->name, number);
        if (layer->source)
            v3d_ogr_layer_define(layer);
        else if (for_rows)
            v3d_native_layer_define(layer);
        if (layer->source && for_rows)
            v3d_ogr_layer_declare_heights(layer);
        if (layer->tagged)
            v3d_tags_define(layer);
    }
}

/* The tables make way for one layer, of their verdicts. */
static void open_topology(v3d_dataset *dataset, bool for_rows)
{
    if (!dataset->ogr) {
        V3D_DATASET_FAIL(dataset, V3D_INVALID_INPUT_FILE, "it is %s, and has no table 'node'", dataset->format);
        v3d_dataset_drop_layers(dataset);
        return;
    }
    v3d_topology_open_verdicts(dataset);
    v3d_dataset_drop_layers(dataset);
    if (!v3d_notices_are_fatal(&dataset->notices))
        v3d_dataset_add_layer(dataset, "topology", NULL);
    define_layers(dataset, for_rows);
}

static void define_dataset(v3d_dataset *dataset, const v3d_opening *opening)
{
    define_layers(dataset, opening->for_rows);
    if (dataset->options.topology.verb == V3D_TOPOLOGY_CHECK && !v3d_notices_are_fatal(&dataset->notices))
        open_topology(dataset, opening->for_rows);
}

v3d_dataset *v3d_tagged_open(const v3d_opening *opening)
{
    return v3d_dataset_open(opening, define_dataset);
}
