/* Whose reader takes a file that both know. GML passes through OGR untouched wherever that is seen to lose nothing. */
#include "formats/xml/xml.h"
#include "input/opening/opening.h"

bool v3d_may_be_for_ogr(v3d_dataset *dataset, const v3d_format_reader *format, v3d_input *input, uint64_t *rings)
{
    bool is_gml = format == &v3d_gml_format;
    if (dataset->native_only || (dataset->options.input.reader != V3D_OGR_READER && !is_gml))
        return false;
    if (dataset->options.input.reader == V3D_OGR_READER && !is_gml)
        v3d_notify(&dataset->arena, &dataset->notices, V3D_WARNING, 0,
                   V3D_OGR_LOSES_GEOMETRY ", if it has polyhedra; " V3D_USE_NATIVE_READER);
    if (dataset->options.input.reader == V3D_OGR_READER)
        return true;
    v3d_xml_start start = v3d_xml_sniff(input);
    if (start.has_citygml || v3d_is_listed(" CityModel IndoorFeatures ", start.root))
        return false;
    v3d_gml_skim found = v3d_skim_gml(&dataset->arena, input, true);
    *rings = found.rings;
    return !found.is_damaged;
}

bool v3d_confirm_ogr(v3d_dataset *dataset, uint64_t rings, size_t notices_before)
{
    if (dataset->options.input.reader == V3D_OGR_READER)
        return true;
    GDALDatasetH whole = dataset->ogr ? dataset->ogr->whole : NULL;
    bool is_query = dataset->options.input.sql || (dataset->options.input.layer && !whole);
    v3d_delivery counts = is_query ? (v3d_delivery){0} : v3d_count_delivery(whole, dataset->watch);
    dataset->is_audited = counts.features > 0 && counts.rings == rings;
    if (dataset->is_audited || is_query)
        return true;
    v3d_dataset_drop_layers(dataset);
    v3d_handle_release(dataset->ogr);
    dataset->ogr = NULL;
    dataset->notices.count = notices_before;
    return false;
}
