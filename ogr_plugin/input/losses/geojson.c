/*
 * GDAL drops what it cannot make sense of in a GeoJSON geometry, and keeps the rest. So each feature that is not as RFC
 * 7946 has it is suspect, and is a loss unless GDAL delivers all its points.
 */
#include "formats/json/scan.h"
#include "input/losses/losses.h"

typedef struct suspect {
    uint64_t number;      /* among the items of the collection */
    uint64_t ordinals[2]; /* among those that are objects, and among those typed as features */
    uint64_t points;
    bool is_typed;
    v3d_loss found;
    bool is_whole;
} suspect;

typedef struct document {
    v3d_audit *audit;
    V3D_LIST(suspect) suspects;
    uint64_t texts, items, counts[2]; /* a sequence has several texts */
    bool is_collection;
    /* The feature in hand: */
    suspect now;
    bool is_odd;
    /* Its geometry in hand: */
    int wanted, shallowest, deepest, numbers; /* how deep its numbers should lie and do, and how many the point has */
    /* Matching: */
    int scheme;
    uint64_t delivered;
    size_t next;
} document;

static int depth_for(const char *type)
{
    static const char *const types[] = {" GeometryCollection ", " Point ", " MultiPoint LineString ",
                                        " MultiLineString Polygon ", " MultiPolygon "};
    for (int depth = 0; depth < (int)V3D_COUNT(types); depth++)
        if (v3d_is_listed(types[depth], type))
            return depth;
    return -1;
}

static void take_coordinate(document *job, char token, int depth)
{
    bool is_number = token == '-' || v3d_is_digit(token);
    job->is_odd |= !is_number && token != '[' && token != ']';
    job->is_odd |= token == ']' && job->numbers == 1;
    job->now.points += token == ']' && job->numbers > 0;
    job->numbers = token == '[' || token == ']' ? 0 : job->numbers + 1;
    if (is_number) {
        job->shallowest = job->shallowest && job->shallowest < depth ? job->shallowest : depth;
        job->deepest = job->deepest > depth ? job->deepest : depth;
    }
}

/* For a value in the geometry whose members are at `level`, or for that geometry itself. */
static void take_in_geometry(document *job, const v3d_json_scan *scan, char token, size_t level)
{
    while (v3d_scan_key_is(scan, level, "geometries") && scan->depth >= level + 2)
        level += 2;
    if (v3d_scan_key_is(scan, level, "coordinates")) {
        job->is_odd |= scan->depth == level + 1 && token != ']' && job->deepest > 0; /* the key is there twice */
        take_coordinate(job, token, (int)(scan->depth - level) - 1);
    } else if (scan->depth == level + 1 && token == '"' && v3d_scan_key_is(scan, level, "type")) {
        job->wanted = depth_for(scan->text);
        job->is_odd |= job->wanted < 0 && level > 0;
    } else if (scan->depth == level) {
        job->is_odd |=
            token == '}' && job->deepest > 0 && (job->deepest != job->wanted || job->shallowest != job->wanted);
        job->is_odd |= token != '{' && token != '}' && token != 'n';
        job->wanted = job->shallowest = job->deepest = 0;
    }
}

/* Faces in a member that is neither the geometry nor the properties. */
static void take_elsewhere(document *job, const v3d_json_scan *scan, char token, size_t level)
{
    for (size_t i = level; i + 3 < scan->depth && v3d_is_digit(token) && !v3d_scan_key_is(scan, level, "properties");
         i++) {
        if (v3d_scan_key_is(scan, i, "coordinates")) {
            job->is_odd = true;
            job->now.points++;
        }
    }
}

static void end_feature(document *job, bool is_object)
{
    job->now.number = ++job->items;
    job->now.ordinals[0] = is_object ? job->counts[0]++ : UINT64_MAX;
    job->now.ordinals[1] = job->now.is_typed ? job->counts[1]++ : UINT64_MAX;
    if (job->is_odd || (job->now.points > 0 && !job->now.is_typed))
        V3D_PUSH(job->audit->arena, job->suspects) = job->now;
    job->now = (suspect){0};
    job->is_odd = false;
}

static bool take(v3d_json_scan *scan, char token)
{
    document *job = scan->data;
    size_t level = v3d_scan_feature_level(scan);
    bool is_bare = v3d_scan_key_is(scan, level, "coordinates") || v3d_scan_key_is(scan, level, "geometries");
    job->is_collection |= v3d_scan_key_is(scan, 0, "features");
    if (scan->depth == level + 1 && token == '"' && v3d_scan_key_is(scan, level, "type"))
        job->now.is_typed = strcmp(scan->text, "Feature") == 0 || (level == 0 && depth_for(scan->text) >= 0);
    if (scan->depth == level + 1 && token != '}' && v3d_scan_key_is(scan, level, "geometry"))
        job->is_odd |= job->now.points > 0; /* the key is there twice */
    if (v3d_scan_key_is(scan, level, "geometry"))
        take_in_geometry(job, scan, token, level + 1);
    else if (level == 0 && (is_bare || scan->depth <= 1))
        take_in_geometry(job, scan, token, 0);
    else
        take_elsewhere(job, scan, token, level);
    if (scan->depth == level && token != '{' && token != '[' && (level > 0 || !job->is_collection || job->is_odd))
        end_feature(job, token == '}' && (level > 0 || !job->is_collection));
    job->texts += scan->depth == 0 && token == '}';
    job->is_collection &= scan->depth > 0;
    return true;
}

static uint64_t count_points(OGRGeometryH geometry)
{
    int parts = geometry ? OGR_G_GetGeometryCount(geometry) : 0;
    uint64_t count = geometry && parts == 0 && OGR_G_GetDimension(geometry) < 2 && !OGR_G_IsEmpty(geometry)
                         ? (uint64_t)OGR_G_GetPointCount(geometry)
                         : 0;
    for (int i = 0; i < parts; i++)
        count += count_points(OGR_G_GetGeometryRef(geometry, i));
    return count;
}

static void count_feature(void *data, int layer, OGRFeatureH feature)
{
    (void)layer, (void)feature;
    ((document *)data)->delivered++;
}

static void match_feature(void *data, int layer, OGRFeatureH feature)
{
    document *job = data;
    while (job->next < job->suspects.count && job->suspects.items[job->next].ordinals[job->scheme] == UINT64_MAX)
        job->next++;
    suspect *at = job->next < job->suspects.count ? &job->suspects.items[job->next] : NULL;
    if (at && at->ordinals[job->scheme] == job->delivered) {
        at->found = (v3d_loss){"", "", layer, OGR_F_GetFID(feature)};
        at->is_whole = at->points > 0 && count_points(OGR_F_GetGeometryRef(feature)) == at->points;
        job->next++;
    }
    job->delivered++;
}

/* Versions of GDAL differ in whether an item that is not typed as a feature is one. */
static void match_features(document *job)
{
    v3d_audit_features(job->audit, count_feature, job);
    job->scheme = job->delivered != job->counts[0];
    if (job->delivered != job->counts[job->scheme])
        return;
    job->delivered = 0;
    v3d_audit_features(job->audit, match_feature, job);
}

/* Of a sequence, GDAL reads only the first text in each line. It has counted them as it opened the file. */
static void count_sequence(const document *job)
{
    OGRLayerH layer = v3d_audit_handle(job->audit) ? GDALDatasetGetLayer(job->audit->handle, 0) : NULL;
    CPLPushErrorHandler(CPLQuietErrorHandler);
    GIntBig delivered = layer ? OGR_L_GetFeatureCount(layer, TRUE) : -1;
    CPLPopErrorHandler();
    CPLErrorReset();
    if (delivered >= 0 && (uint64_t)delivered < job->counts[1])
        v3d_audit_add(job->audit, "the sequence",
                      "GDAL delivers only %s of its %s features; put each on a line of its own, without a comma",
                      v3d_grouped((uint64_t)delivered).text, v3d_grouped(job->counts[1]).text);
}

void v3d_audit_geojson(v3d_audit *audit)
{
    document job = {audit};
    v3d_json_scan_input(&(v3d_json_scan){take, &job, .deepest = SIZE_MAX}, audit->input);
    if (job.texts > 1)
        count_sequence(&job);
    if (job.suspects.count > 0)
        match_features(&job);
    for (const suspect *at = job.suspects.items; at < job.suspects.items + job.suspects.count; at++) {
        if (at->is_whole)
            continue;
        size_t number = v3d_audit_add(
            audit, v3d_format(audit->arena, "item %llu", (unsigned long long)at->number),
            "its geometry is not as GeoJSON has it, such as with a null ordinate, and GDAL drops some or all of it");
        v3d_loss *loss = &audit->losses->items[number];
        if (at->found.place)
            *loss = (v3d_loss){loss->place, loss->cause, at->found.layer, at->found.fid};
    }
}
