/* OGC JSON-FG. A feature has a row for its `place`, and one for its ordinary `geometry`, where they have faces. */
#include "formats/json/features.h"

#include <string.h>

#define CRS84H "http://www.opengis.net/def/crs/OGC/0/CRS84h"

static int judge_text(v3d_span text)
{
    static const char *const types[] = {"\"Polyhedron\"", "\"MultiPolyhedron\"", "\"Prism\"", "\"MultiPrism\""};
    for (size_t i = 0; i < V3D_COUNT(types); i++)
        if (v3d_json_find_pair(text, "\"type\"", types[i]))
            return 1;
    return v3d_json_find_pair(text, "\"coordRefSys\"", "") || v3d_find_text(text.at, text.end, "json-fg-1");
}

/* Plain GeoJSON is left to GDAL. A file that has `place` at all is searched to its end for solids. */
static bool recognises(v3d_input *input)
{
    if (!v3d_json_looks_likely(input))
        return false;
    v3d_span head = v3d_input_head(input);
    return judge_text(head) || (v3d_json_find_pair(head, "\"place\"", "") && v3d_json_search(input, judge_text) > 0);
}

typedef enum level { POINT, RING, FACE, SHELL, SOLID, SOLIDS } level;

static const char *const misshapen =
    "the coordinates are not nested as the type needs, or a point is not two or three numbers";

static bool read_level(v3d_json_decoding *job, v3d_json list, level depth)
{
    if (depth == POINT) {
        v3d_vec point = {{0}};
        size_t count = v3d_json_copy_numbers(list, 3, point.c);
        V3D_PUSH(job->scratch, job->draft.corners) = (uint32_t)job->vertices.count;
        V3D_PUSH(job->scratch, job->vertices) = point;
        return count == 3 || (count == 2 && v3d_json_size(list) == 2);
    }
    v3d_json_walk walk;
    bool is_sound = v3d_json_items(list, &walk);
    for (v3d_json item; is_sound && v3d_json_next_item(&walk, &item);)
        is_sound = read_level(job, item, depth - 1);
    v3d_shape_end_level(job->scratch, &job->draft, (int)depth - RING);
    return is_sound;
}

static void add_corner(v3d_json_decoding *job, v3d_vec at, double z)
{
    V3D_PUSH(job->scratch, job->draft.corners) = (uint32_t)job->vertices.count;
    V3D_PUSH(job->scratch, job->vertices) = v3d_vec_make(at.c[0], at.c[1], z);
}

/* The plan of a prism: lines, or the rings of one polygon, which then run counterclockwise and its holes clockwise. */
typedef V3D_LIST(v3d_vecs) plan;

static bool add_path(v3d_arena *scratch, plan *paths, v3d_json points, int turn)
{
    v3d_vecs path = {0};
    v3d_json_walk walk;
    bool is_sound = v3d_json_items(points, &walk);
    double area = 0;
    for (v3d_json item; is_sound && v3d_json_next_item(&walk, &item);) {
        v3d_vec point = {{0}};
        is_sound = v3d_json_copy_numbers(item, 2, point.c) == 2;
        V3D_PUSH(scratch, path) = point;
        if (path.count > 2)
            area += v3d_vec_cross(v3d_vec_minus(path.items[path.count - 2], path.items[0]),
                                  v3d_vec_minus(point, path.items[0]))
                        .c[2];
    }
    if (area * turn < 0)
        v3d_vecs_reverse(&path, 0);
    V3D_PUSH(scratch, *paths) = path;
    return is_sound;
}

static void add_walls(v3d_json_decoding *job, const plan *paths, const double heights[2])
{
    for (const v3d_vecs *path = paths->items; path < paths->items + paths->count; path++) {
        for (size_t i = 1; i < path->count; i++) {
            for (int corner = 0; corner < 5; corner++)
                add_corner(job, path->items[corner == 1 || corner == 2 ? i : i - 1],
                           heights[corner == 2 || corner == 3]);
            v3d_shape_end_ring(job->scratch, &job->draft);
            v3d_shape_end_face(job->scratch, &job->draft);
        }
    }
}

static void add_lids(v3d_json_decoding *job, const plan *paths, const double heights[2])
{
    for (int is_top = 0; is_top < 2; is_top++) {
        for (const v3d_vecs *path = paths->items; path < paths->items + paths->count; path++) {
            for (size_t i = 0; i < path->count; i++)
                add_corner(job, path->items[is_top ? i : path->count - 1 - i], heights[is_top]);
            v3d_shape_end_ring(job->scratch, &job->draft);
        }
        v3d_shape_end_face(job->scratch, &job->draft);
    }
}

static bool extrude(v3d_json_decoding *job, v3d_json coordinates, bool is_polygon, const double heights[2])
{
    plan paths = {0};
    v3d_json_walk walk;
    bool is_sound = is_polygon ? v3d_json_items(coordinates, &walk) : add_path(job->scratch, &paths, coordinates, 0);
    for (v3d_json ring; is_polygon && is_sound && v3d_json_next_item(&walk, &ring);)
        is_sound = add_path(job->scratch, &paths, ring, paths.count ? -1 : 1);
    if (is_polygon)
        add_lids(job, &paths, heights);
    add_walls(job, &paths, heights);
    if (is_polygon) {
        v3d_shape_end_shell(job->scratch, &job->draft);
        v3d_shape_end_solid(job->scratch, &job->draft);
    }
    return is_sound;
}

static bool has_type(v3d_json geometry, const char *suffix)
{
    const char *type = v3d_json_string(v3d_json_member(geometry, "type"));
    return type && v3d_has_suffix(type, suffix);
}

/* Adds the solids, or else the walls, that a prism gives. Returns NULL, or else what is wrong. */
static const char *add_prism(v3d_json_decoding *job, v3d_json prism, bool solids)
{
    v3d_json base = v3d_json_member(prism, "base"), coordinates = v3d_json_member(base, "coordinates");
    double heights[2] = {0, 0};
    v3d_json_number(v3d_json_member(prism, "lower"), &heights[0]);
    if (!v3d_json_number(v3d_json_member(prism, "upper"), &heights[1]) || heights[1] < heights[0])
        return "a prism needs an upper limit that is not below its lower one";
    if (!has_type(base, "Polygon") && !has_type(base, "LineString") && !has_type(base, "Point"))
        return "the base of a prism must be points, lines or polygons";
    if (!has_type(base, solids ? "Polygon" : "LineString"))
        return NULL;
    if (!has_type(base, solids ? "MultiPolygon" : "MultiLineString"))
        return extrude(job, coordinates, solids, heights) ? NULL : misshapen;
    v3d_json_walk walk;
    bool is_sound = v3d_json_items(coordinates, &walk);
    for (v3d_json member; is_sound && v3d_json_next_item(&walk, &member);)
        is_sound = extrude(job, member, solids, heights);
    return is_sound ? NULL : misshapen;
}

/* A prism's faces are made here, so which way they turn after a swap of axes is no error of the data. */
static void read_prisms(v3d_json_decoding *job, v3d_json geometry)
{
    bool is_multi = has_type(geometry, "MultiPrism");
    for (int solids = 1; solids >= 0; solids--) {
        v3d_json_walk walk;
        const char *cause = !is_multi ? add_prism(job, geometry, solids)
                            : v3d_json_items(v3d_json_member(geometry, "prisms"), &walk) ? NULL
                                                                                         : "it has no array 'prisms'";
        for (v3d_json prism; is_multi && !cause && v3d_json_next_item(&walk, &prism);)
            cause = add_prism(job, prism, solids);
        if (!cause && job->draft.face_ends.count == 0)
            continue;
        for (int depth = 2; depth < 4 && !solids; depth++)
            v3d_shape_end_level(job->scratch, &job->draft, depth);
        job->draft.winding = V3D_EITHER_WINDING;
        v3d_json_end_row(job,
                         !solids                                       ? V3D_MULTI_SURFACE
                         : is_multi || job->draft.solid_ends.count > 1 ? V3D_MULTI_SOLID
                                                                       : V3D_SOLID,
                         cause);
        job->draft.winding = V3D_COUNTERCLOCKWISE;
        if (cause)
            return;
    }
}

/* Polygons say no more of themselves than OGR's do, so they are loose faces. */
static void read_faces(v3d_json_decoding *job, v3d_json geometry, level depth, v3d_primitive primitive)
{
    bool is_sound = read_level(job, v3d_json_member(geometry, "coordinates"), depth);
    for (level above = depth + 1; above <= SOLID; above++)
        v3d_shape_end_level(job->scratch, &job->draft, (int)above - RING);
    job->draft.loose = primitive == V3D_AUTO;
    v3d_json_end_row(job, primitive, is_sound ? NULL : misshapen);
    job->draft.loose = false;
}

static void read_geometry(v3d_json_decoding *job, v3d_json geometry)
{
    const char *type = v3d_json_string(v3d_json_member(geometry, "type"));
    v3d_json_walk walk;
    if (v3d_json_kind_of(geometry) == V3D_JSON_NULL)
        return;
    job->feature->lacks_geometry = false;
    job->draft.closed_rings = true;
    type = type ? type : "";
    if (strcmp(type, "Polygon") == 0 || strcmp(type, "MultiPolygon") == 0)
        read_faces(job, geometry, *type == 'M' ? SHELL : FACE, V3D_AUTO);
    else if (strcmp(type, "Polyhedron") == 0 || strcmp(type, "MultiPolyhedron") == 0)
        read_faces(job, geometry, *type == 'M' ? SOLIDS : SOLID, *type == 'M' ? V3D_MULTI_SOLID : V3D_SOLID);
    else if (has_type(geometry, "Prism"))
        read_prisms(job, geometry);
    else if (strcmp(type, "GeometryCollection") == 0 && v3d_json_items(v3d_json_member(geometry, "geometries"), &walk))
        for (v3d_json member; v3d_json_next_item(&walk, &member);)
            read_geometry(job, member);
    else if (!has_type(geometry, "Point") && !has_type(geometry, "String") && !has_type(geometry, "Curve"))
        v3d_json_end_row(job, V3D_AUTO, v3d_format(job->scratch, "the geometry type '%.60s' cannot be checked", type));
}

/* A `place` without a CRS is in degrees by the standard, but is often in metres by mistake. */
static void read_member(v3d_json_decoding *job, v3d_json feature, const char *key, bool is_ordinary)
{
    v3d_json geometry = v3d_json_member(feature, key);
    const char *name = v3d_json_crs_name(job->scratch, geometry);
    name = is_ordinary ? CRS84H : name ? name : v3d_json_crs_name(job->scratch, feature);
    size_t first = job->feature->rows.count;
    read_geometry(job, geometry);
    for (v3d_row *row = job->feature->rows.items + first; row < job->feature->rows.items + job->feature->rows.count;
         row++) {
        bool is_default = !name && !job->source->crs && row->shape && row->shape->corners.count > 0 &&
                          v3d_shape_looks_like_degrees(row->shape);
        row->crs = v3d_crs_find(job->source->systems, job->scratch, is_default ? CRS84H : name, V3D_NAMED_BY_STANDARD);
        row->has_fixed_crs = is_ordinary;
    }
}

static void read_feature(v3d_json_decoding *job, v3d_json feature)
{
    if (v3d_json_kind_of(v3d_json_member(feature, "coordinates")) != V3D_JSON_NULL || has_type(feature, "Prism")) {
        read_geometry(job, feature);
        return;
    }
    read_member(job, feature, "place", false);
    read_member(job, feature, "geometry", true);
}

static void open_jsonfg(v3d_source *source, v3d_input *input, const char *name)
{
    (void)name;
    source->names_crs_late = true;
    v3d_json_features_open(source, input, read_feature);
}

const v3d_format_reader v3d_jsonfg_format = {"JSON-FG", ".jsonfg ", recognises, open_jsonfg};
