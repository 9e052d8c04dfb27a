/* OGC JSON-FG. A feature has a row for its `place`, and one for its ordinary `geometry`, where they have faces. */
#include "formats/json/dialect.h"
#include "formats/jsonfg/jsonfg.h"

#include <string.h>

#define CRS84H "http://www.opengis.net/def/crs/OGC/0/CRS84h"

static bool recognises(v3d_input *input)
{
    return v3d_json_dialect_of(input) == V3D_JSON_FG;
}

typedef enum level { POINT, RING, FACE, SHELL, SOLID, SOLIDS } level;

static void read_point(v3d_json_decoding *job, v3d_json list)
{
    v3d_vec point = {{0}};
    size_t size = v3d_json_size(list), count = size - (job->has_measures && size > 2);
    count = count < 3 ? count : 3;
    if (count < 2 || v3d_json_copy_numbers(list, count, point.c) != count)
        V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, V3D_JSONFG_MISSHAPEN);
    v3d_jsonfg_add_corner(job, point);
}

/* Reads the items of a list, without ending what they make. */
static void read_items(v3d_json_decoding *job, v3d_json list, level depth)
{
    v3d_json_walk walk;
    if (!v3d_json_items(list, &walk))
        V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, V3D_JSONFG_MISSHAPEN);
    for (v3d_json item; !job->cause && v3d_json_next_item(&walk, &item);) {
        if (depth == RING) {
            read_point(job, item);
        } else {
            read_items(job, item, depth - 1);
            v3d_shape_end_level(job->scratch, &job->draft, (int)depth - 1 - RING);
        }
    }
}

static v3d_json_walk members_of(v3d_json_decoding *job, v3d_json geometry)
{
    v3d_json_walk walk;
    if (!v3d_json_items(v3d_json_member(geometry, "geometries"), &walk))
        V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, "it has no array 'geometries'");
    return walk;
}

static void refuse_type(v3d_json_decoding *job, v3d_json geometry)
{
    const char *type = v3d_json_string(v3d_json_member(geometry, "type"));
    V3D_FAIL_ONCE(job, type ? V3D_FORMAT_NOT_SUPPORTED : V3D_INVALID_INPUT_FILE,
                  "the geometry type '%.60s' cannot be checked there", type ? type : "");
}

static void refuse_strays(v3d_json_decoding *job, v3d_json geometry, const char *read)
{
    const char *stray = v3d_json_find_stray(geometry, read, "coordinates");
    if (stray)
        V3D_FAIL_ONCE(job, V3D_FORMAT_NOT_SUPPORTED, V3D_JSON_STRAY, stray);
}

/* Each curve of a ring starts where the last one ended, and that point counts once. */
static void add_curve(v3d_json_decoding *job, v3d_json curve, size_t ring_start)
{
    bool is_compound = v3d_jsonfg_is(curve, " CompoundCurve ");
    size_t joint = job->vertices.count;
    refuse_strays(job, curve, is_compound ? " geometries " : " coordinates ");
    if (is_compound) {
        v3d_json member;
        for (v3d_json_walk walk = members_of(job, curve); v3d_json_next_item(&walk, &member);)
            add_curve(job, member, ring_start);
        return;
    }
    if (!v3d_jsonfg_is(curve, " LineString "))
        refuse_type(job, curve);
    read_items(job, v3d_json_member(curve, "coordinates"), RING);
    v3d_vec *points = job->vertices.items;
    if (joint > ring_start && job->vertices.count > joint &&
        v3d_vec_length(v3d_vec_minus(points[joint - 1], points[joint])) == 0) {
        memmove(points + joint, points + joint + 1, (--job->vertices.count - joint) * sizeof *points);
        job->draft.corners.count--;
    }
}

static void add_faces(v3d_json_decoding *job, v3d_json surface)
{
    bool is_multi = v3d_jsonfg_is(surface, " MultiPolygon MultiSurface ");
    v3d_json member;
    if (v3d_jsonfg_is(surface, " Polygon MultiPolygon ")) {
        refuse_strays(job, surface, " coordinates properties ");
        read_items(job, v3d_json_member(surface, "coordinates"), is_multi ? SHELL : FACE);
    } else if (v3d_jsonfg_is(surface, " CurvePolygon MultiSurface ")) {
        refuse_strays(job, surface, " geometries properties ");
        for (v3d_json_walk walk = members_of(job, surface); v3d_json_next_item(&walk, &member);) {
            if (is_multi) {
                add_faces(job, member);
            } else {
                add_curve(job, member, job->vertices.count);
                v3d_shape_end_ring(job->scratch, &job->draft);
            }
        }
    } else {
        refuse_type(job, surface);
    }
    if (!is_multi)
        v3d_shape_end_face(job->scratch, &job->draft);
}

/* Polygons say no more of themselves than OGR's do, so they are loose faces. */
static void read_surface(v3d_json_decoding *job, v3d_json geometry)
{
    add_faces(job, geometry);
    v3d_shape_end_shell(job->scratch, &job->draft);
    v3d_shape_end_solid(job->scratch, &job->draft);
    job->draft.loose = true;
    v3d_json_end_row(job, V3D_AUTO);
    job->draft.loose = false;
}

static void read_polyhedra(v3d_json_decoding *job, v3d_json geometry)
{
    bool is_multi = v3d_jsonfg_is(geometry, " MultiPolyhedron ");
    refuse_strays(job, geometry, " coordinates properties ");
    read_items(job, v3d_json_member(geometry, "coordinates"), is_multi ? SOLIDS : SOLID);
    if (!is_multi)
        v3d_shape_end_solid(job->scratch, &job->draft);
    v3d_json_end_row(job, is_multi ? V3D_MULTI_SOLID : V3D_SOLID);
}

static void read_geometry(v3d_json_decoding *job, v3d_json geometry)
{
    bool had_measures = job->has_measures;
    v3d_json member;
    job->feature->lacks_geometry = false;
    job->draft.closed_rings = true;
    job->has_measures = v3d_json_has_measures(geometry, had_measures);
    if (v3d_jsonfg_is(geometry, " Polyhedron MultiPolyhedron ")) {
        read_polyhedra(job, geometry);
    } else if (v3d_jsonfg_is(geometry, " Prism MultiPrism ")) {
        refuse_strays(job, geometry, v3d_jsonfg_is(geometry, " Prism ") ? " base properties " : " prisms properties ");
        v3d_jsonfg_read_prisms(job, geometry);
    } else if (v3d_jsonfg_is(geometry, " GeometryCollection MultiCurve CompoundCurve ")) {
        refuse_strays(job, geometry, " geometries properties ");
        for (v3d_json_walk walk = members_of(job, geometry); v3d_json_next_item(&walk, &member);)
            read_geometry(job, member);
    } else if (v3d_jsonfg_is(geometry, " Point MultiPoint LineString MultiLineString CircularString ")) {
        refuse_strays(job, geometry, " properties ");
    } else {
        read_surface(job, geometry);
    }
    if (job->cause)
        v3d_json_end_row(job, V3D_AUTO);
    job->has_measures = had_measures;
}

/* A `place` without a CRS is in degrees by the standard, but is often in metres by mistake. */
static void read_member(v3d_json_decoding *job, v3d_json feature, v3d_json geometry, bool is_ordinary)
{
    const char *name = v3d_json_crs_name(job->scratch, geometry);
    name = is_ordinary ? CRS84H : name ? name : v3d_json_crs_name(job->scratch, feature);
    name = name ? name : job->crs_name;
    size_t first = job->feature->rows.count;
    if (v3d_json_kind_of(geometry) != V3D_JSON_NULL)
        read_geometry(job, geometry);
    for (v3d_row *row = job->feature->rows.items + first; row < job->feature->rows.items + job->feature->rows.count;
         row++) {
        bool is_default = !name && !job->source->crs && row->shape && row->shape->corners.count > 0 &&
                          v3d_shape_looks_like_degrees(row->shape) &&
                          !v3d_crs_unnamed(job->source->systems, job->scratch);
        row->crs = v3d_crs_find(job->source->systems, job->scratch, is_default ? CRS84H : name,
                                is_ordinary ? V3D_NAMED_BY_FORMAT : V3D_NAMED_BY_STANDARD);
    }
}

static bool is_geometry(v3d_json value)
{
    static const char *const keys[] = {"coordinates", "geometries", "base", "prisms"};
    for (size_t i = 0; i < V3D_COUNT(keys) && !v3d_jsonfg_is(value, " Feature "); i++)
        if (v3d_json_is_there(v3d_json_member(value, keys[i])))
            return true;
    return false;
}

/* The ordinary `geometry` is GeoJSON's, which knows no measures. */
static void read_feature(v3d_json_decoding *job, v3d_json feature)
{
    bool had_measures = job->has_measures;
    if (is_geometry(feature)) {
        read_member(job, feature, feature, false);
        return;
    }
    job->has_measures = v3d_json_has_measures(feature, had_measures);
    read_member(job, feature, v3d_json_member(feature, "place"), false);
    job->has_measures = false;
    read_member(job, feature, v3d_json_member(feature, "geometry"), true);
    job->has_measures = had_measures;
    v3d_json_reject_strays(job, feature, " place geometry properties ");
}

static void open_jsonfg(v3d_source *source, v3d_input *input, const char *name)
{
    (void)name;
    static const v3d_json_format format = {read_feature, "coordinates"};
    source->names_crs_late = true;
    v3d_json_features_open(source, input, &format);
}

const v3d_format_reader v3d_jsonfg_format = {"JSON-FG", ".jsonfg ", recognises, open_jsonfg};
