/* CityGML, IndoorGML and any other GML. Reading builds a tree for each feature, and decoding does all the rest. */
#include "formats/gml/gml.h"
#include "formats/gml/systems.h"

typedef struct gml_file {
    v3d_input *input;
    v3d_xml_file *xml;
    v3d_xml_reader *reader;
    v3d_gml_links *links;
    v3d_gml_extent extent;
} gml_file;

/* Schemas, GDAL's own files and services also mention GML, but hold no features. */
static bool recognises(v3d_input *input)
{
    static const char *const others[] = {
        "schema", "OGRVRTDataSource", "OGRWFSDataSource", "WFS_Capabilities", "kml", "LandXML", "rss", "feed"};
    v3d_xml_start start = v3d_xml_sniff(input);
    for (size_t i = 0; i < V3D_COUNT(others); i++)
        if (strcmp(start.root, others[i]) == 0)
            return false;
    return *start.root && (start.has_gml || start.has_citygml || strcmp(start.root, "CityModel") == 0);
}

static bool read_trees(v3d_source *source, v3d_cursor *cursor, v3d_batch *batch)
{
    gml_file *file = source->state;
    v3d_xml_trees *trees = batch->raw = V3D_ZEROED(&batch->arena, v3d_xml_trees, 1);
    bool has_more = v3d_gml_read_batch(file->links, file->reader, cursor, trees, batch);
    batch->progress = has_more ? v3d_input_progress(file->input, cursor->offset) : 1;
    return has_more;
}

static void decode_trees(const v3d_source *source, v3d_decoder *decoder, v3d_batch *batch)
{
    const v3d_xml_trees *trees = batch->raw;
    v3d_gml_decoding job = {source, decoder->request, decoder->scratch, .batch = batch};
    job.keeps_origins = source->is_written_back || v3d_wants_rules(&job.request->options);
    job.extent = &((const gml_file *)source->state)->extent;
    for (job.tree = trees->items; job.tree < trees->items + trees->count; job.tree++)
        v3d_gml_decode_tree(&job);
}

const v3d_gml_links *v3d_gml_links_of(const v3d_source *source)
{
    return ((const gml_file *)source->state)->links;
}

static void close_gml(v3d_source *source)
{
    v3d_xml_close(((gml_file *)source->state)->xml);
}

static void open_gml(v3d_source *source, v3d_input *input, const char *name)
{
    (void)name;
    v3d_xml_start start = v3d_xml_sniff(input);
    gml_file *file = source->state = V3D_ZEROED(&source->arena, gml_file, 1);
    source->format = strcmp(start.root, "IndoorFeatures") == 0 ? "IndoorGML" : start.has_citygml ? "CityGML" : "GML";
    source->names_crs_late = true;
    source->read = read_trees;
    source->decode = decode_trees;
    source->close = close_gml;
    file->input = input;
    file->xml = v3d_xml_open(&source->arena, input, &v3d_gml_dialect);
    file->reader = v3d_xml_reader_new(file->xml);
    v3d_gml_read_systems(source->systems, &source->arena, v3d_input_head(input));
    file->extent = v3d_gml_extent_in(&source->arena, v3d_input_head(input));
    if (v3d_code_set_has(&source->rules, V3D_BROKEN_STRUCTURE))
        v3d_xml_keep_skipped(file->xml);
    file->links = v3d_gml_links_new(source, file->xml);
    if (!*start.root && v3d_span_trimmed(v3d_input_head(input)).at[0] != '<')
        v3d_notify(&source->arena, &source->notices, V3D_BROKEN_FILE, V3D_INVALID_INPUT_FILE, "line 1: it is not XML");
}

const v3d_format_reader v3d_gml_format = {"GML", ".gml .citygml .indoorgml ", recognises, open_gml, .seeks = true};
