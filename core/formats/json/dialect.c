#include "formats/json/dialect.h"

#include "formats/json/scan.h"
#include "formats/json/sequence.h"

typedef struct judging {
    v3d_json_dialect found;
    bool is_hasty, may_be_cityjson;
} judging;

static bool decide(v3d_json_scan *scan, v3d_json_dialect dialect)
{
    ((judging *)scan->data)->found = dialect;
    return false;
}

/* For a member of the root. */
static bool judge_root(v3d_json_scan *scan, char token)
{
    judging *job = scan->data;
    const char *key = scan->keys[0], *type = token == '"' && strcmp(key, "type") == 0 ? scan->text : "";
    job->may_be_cityjson |= *key == '+' || v3d_is_listed(" vertices appearance geometry-templates transform ", key);
    if (strcmp(key, "CityObjects") == 0 || strcmp(type, "CityJSON") == 0)
        return decide(scan, V3D_CITYJSON);
    if (strcmp(type, "CityJSONFeature") == 0) /* unless it turns out to wrap one */
        job->found = V3D_CITYJSON;
    if (token == '"' && strcmp(key, "featureType") == 0 && strcmp(scan->text, "CSD") == 0)
        return decide(scan, V3D_CSDM);
    if (strcmp(type, "tu3djson") == 0)
        return decide(scan, V3D_TU3DJSON);
    return strcmp(type, "Topology") != 0 && !(job->is_hasty && v3d_is_listed(" features coordinates ", key));
}

/* For a value in the geometry whose members are at `level`. Only JSON-FG has a `place` at all. */
static bool judge_geometry(v3d_json_scan *scan, char token, size_t level, bool is_place)
{
    while (v3d_scan_key_is(scan, level, "geometries") && scan->depth > level + 2)
        level += 2;
    bool is_member = scan->depth == level + 1;
    if (token == '[' && scan->depth == level + 2 && v3d_scan_key_is(scan, level, "boundaries"))
        return decide(scan, V3D_TU3DJSON);
    if (is_member && token == '"' && v3d_scan_key_is(scan, level, "type") &&
        v3d_is_listed(" Polyhedron MultiPolyhedron Prism MultiPrism ", scan->text))
        return decide(scan, V3D_JSON_FG);
    if (is_member && token != 'n' && v3d_scan_key_is(scan, level, "coordRefSys"))
        return decide(scan, V3D_JSON_FG);
    return !(is_place && token == '[' && v3d_scan_key_is(scan, level, "coordinates")) || decide(scan, V3D_JSON_FG);
}

/* Of a feature in one of a plan's lists, or in a collection there. */
static bool is_topology(const v3d_json_scan *scan)
{
    bool is_feature =
        (scan->depth == 3 && v3d_scan_key_is(scan, 2, "topology")) ||
        (scan->depth == 5 && v3d_scan_key_is(scan, 2, "features") && v3d_scan_key_is(scan, 4, "topology"));
    return is_feature && v3d_is_listed(" edges rings faces shells solids parcels features ", scan->keys[0]);
}

static bool judge(v3d_json_scan *scan, char token)
{
    const judging *job = scan->data;
    size_t level = v3d_scan_feature_level(scan);
    if (job->is_hasty && !job->may_be_cityjson && scan->offset > 1 << 16)
        return false;
    if (scan->depth == 1 && !judge_root(scan, token))
        return false;
    if (token == '{' && is_topology(scan))
        return decide(scan, V3D_CSDM);
    bool is_wrapped = v3d_scan_key_is(scan, 0, "feature") || v3d_scan_key_is(scan, 0, "metadata");
    if ((level > 0 || is_wrapped) && v3d_scan_key_is(scan, level + is_wrapped, "CityObjects"))
        return decide(scan, V3D_CITYJSON_PAGE);
    if (token == '"' && v3d_scan_key_is(scan, level, "conformsTo") && strstr(scan->text, "json-fg"))
        return decide(scan, V3D_JSON_FG);
    bool is_place = v3d_scan_key_is(scan, level, "place");
    return judge_geometry(scan, token, level + (is_place || v3d_scan_key_is(scan, level, "geometry")), is_place);
}

static v3d_json_dialect find_dialect(v3d_input *input, bool is_hasty)
{
    judging job = {V3D_OTHER_DIALECT, is_hasty};
    v3d_json_scan scan = {judge, &job, .deepest = 6};
    v3d_span head = v3d_json_content(v3d_input_head(input));
    if (head.at < head.end && *head.at == '{')
        v3d_json_scan_input(&scan, input);
    return job.found;
}

v3d_json_dialect v3d_json_dialect_of(v3d_input *input)
{
    if (!input->json_dialect)
        input->json_dialect = (int)find_dialect(input, false);
    return (v3d_json_dialect)input->json_dialect;
}

bool v3d_json_looks_like_cityjson(v3d_input *input)
{
    return find_dialect(input, true) == V3D_CITYJSON;
}
