/* tu3djson: features whose geometry is CityJSON's, with its own vertices. A geometry may also stand alone. */
#include "formats/json/features.h"

#include <string.h>

static bool recognises(v3d_input *input)
{
    v3d_span head = v3d_input_head(input);
    return v3d_json_looks_likely(input) &&
           (v3d_json_find_pair(head, "\"type\"", "\"tu3djson\"") || v3d_json_find_pair(head, "\"boundaries\"", "["));
}

static void read_feature(v3d_json_decoding *job, v3d_json feature)
{
    bool is_bare = v3d_json_kind_of(v3d_json_member(feature, "boundaries")) != V3D_JSON_NULL;
    v3d_json geometry = is_bare ? feature : v3d_json_member(feature, "geometry");
    v3d_json points = v3d_json_member(geometry, "vertices");
    const char *type = v3d_json_string(v3d_json_member(geometry, "type")), *cause = NULL;
    if (v3d_json_kind_of(geometry) == V3D_JSON_NULL)
        return;
    job->feature->lacks_geometry = false;
    if (type && (strcmp(type, "MultiPoint") == 0 || strcmp(type, "MultiLineString") == 0))
        return;
    V3D_RESERVE(job->scratch, job->vertices, v3d_json_size(points) + 1);
    job->vertices.count = v3d_json_copy_points(points, job->vertices.items->c);
    job->draft.primitive = type ? v3d_primitive_named(type) : V3D_AUTO;
    if (job->draft.primitive == V3D_AUTO)
        cause = v3d_format(job->scratch, "the geometry type '%.60s' is unknown", type ? type : "");
    else if (job->vertices.count < v3d_json_size(points))
        cause = v3d_format(job->scratch, "vertex %zu is not three numbers", job->vertices.count);
    else
        cause = v3d_json_read_boundaries(job->scratch, v3d_json_member(geometry, "boundaries"), job->vertices.count,
                                         &job->draft);
    v3d_json_end_row(job, job->draft.primitive, cause);
}

static void open_tu3djson(v3d_source *source, v3d_input *input, const char *name)
{
    (void)name;
    v3d_json_features_open(source, input, read_feature);
}

const v3d_format_reader v3d_tu3djson_format = {"tu3djson", ".tu3djson ", recognises, open_tu3djson};
