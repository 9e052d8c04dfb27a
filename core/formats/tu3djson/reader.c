/* tu3djson: features whose geometry is CityJSON's, with its own vertices. A geometry may also stand alone. */
#include "formats/json/dialect.h"
#include "formats/json/features.h"

static bool recognises(v3d_input *input)
{
    return v3d_json_dialect_of(input) == V3D_TU3DJSON;
}

static void read_geometry(v3d_json_decoding *job, v3d_json geometry)
{
    v3d_json points = v3d_json_member(geometry, "vertices"), boundaries = v3d_json_member(geometry, "boundaries");
    const char *type = v3d_json_string(v3d_json_member(geometry, "type"));
    job->feature->lacks_geometry = false;
    job->code = V3D_INVALID_INPUT_FILE;
    job->draft.primitive = type ? v3d_primitive_named(type) : V3D_AUTO;
    if (job->draft.primitive == V3D_AUTO) {
        if ((job->cause = v3d_json_judge_lines(job->scratch, type, boundaries)))
            v3d_json_end_row(job, V3D_AUTO);
        return;
    }
    V3D_RESERVE(job->scratch, job->vertices, v3d_json_size(points) + 1);
    job->vertices.count = v3d_json_copy_points(points, job->vertices.items->c);
    job->cause = job->vertices.count < v3d_json_size(points)
                     ? v3d_format(job->scratch, "vertex %zu is not three numbers", job->vertices.count)
                     : v3d_json_read_boundaries(job->scratch, boundaries, job->vertices.count, &job->draft);
    v3d_json_end_row(job, job->draft.primitive);
}

static void read_feature(v3d_json_decoding *job, v3d_json feature)
{
    bool is_bare = v3d_json_is_there(v3d_json_member(feature, "boundaries"));
    v3d_json geometry = is_bare ? feature : v3d_json_member(feature, "geometry");
    if (v3d_json_kind_of(geometry) != V3D_JSON_NULL)
        read_geometry(job, geometry);
    v3d_json_reject_strays(job, geometry, " boundaries vertices properties ");
    if (!is_bare)
        v3d_json_reject_strays(job, feature, " geometry properties ");
}

static void open_tu3djson(v3d_source *source, v3d_input *input, const char *name)
{
    (void)name;
    static const v3d_json_format format = {read_feature, "boundaries"};
    v3d_json_features_open(source, input, &format);
}

const v3d_format_reader v3d_tu3djson_format = {"tu3djson", ".tu3djson ", recognises, open_tu3djson};
