#include "formats/wkb/wkb.h"

#include <string.h>

/* SFCGAL's solids state their shells, and so are no loose faces. */
enum { SOLID = 101, SOLIDS };
enum { DEPTH_OF_SHELL = 3 };
static const struct {
    const char *name;
    int type, depth; /* of its brackets round a list of points */
} kinds[] = {{"POINT", V3D_WKB_POINT, 1},
             {"LINESTRING", V3D_WKB_LINE, 1},
             {"POLYGON", V3D_WKB_POLYGON, 2},
             {"MULTIPOINT", V3D_WKB_POINTS, 2},
             {"MULTILINESTRING", V3D_WKB_LINES, 2},
             {"MULTIPOLYGON", V3D_WKB_POLYGONS, 3},
             {"GEOMETRYCOLLECTION", V3D_WKB_COLLECTION, 1},
             {"POLYHEDRALSURFACE", V3D_WKB_POLYHEDRON, 3},
             {"TIN", V3D_WKB_TIN, 3},
             {"TRIANGLE", V3D_WKB_TRIANGLE, 2},
             {"SOLID", SOLID, 4},
             {"MULTISOLID", SOLIDS, 5}};

typedef struct cursor {
    v3d_wkb_reading *job;
    const char *start, *at, *end;
    int type;
    bool lacks_z; /* a third number is a measure */
} cursor;

static void fail(cursor *in, const char *cause)
{
    if (!in->job->cause) {
        in->job->cause = in->at == in->end ? "it is cut off" : cause;
        in->job->offset = (size_t)(in->at - in->start);
    }
    in->at = in->end;
}

/* In any case. */
static bool take(cursor *in, const char *word)
{
    while (v3d_is_space(*in->at))
        in->at++;
    size_t length = 0;
    while (word[length] &&
           (in->at[length] == word[length] || (word[length] >= 'A' && in->at[length] == word[length] + 'a' - 'A')))
        length++;
    in->at += word[length] ? 0 : length;
    return !word[length];
}

static bool is_surface(const cursor *in)
{
    return in->type == V3D_WKB_POLYGON || in->type == V3D_WKB_POLYGONS || in->type >= V3D_WKB_POLYHEDRON;
}

static void read_point(cursor *in)
{
    double numbers[4] = {0};
    size_t count = 0;
    for (const char *next; count < 4 && take(in, "") && (next = v3d_parse_double(in->at, in->end, &numbers[count]));
         count++)
        in->at = next;
    if (count < 2)
        fail(in, "a number should stand here");
    in->job->has_points = true;
    if (is_surface(in))
        v3d_wkb_add_point(in->job, v3d_vec_make(numbers[0], numbers[1], in->lacks_z ? 0 : numbers[2]));
}

static void read_geometry(cursor *in, int nesting);

/* A `depth` of 1 is a list of points. */
static void read_list(cursor *in, int depth, int nesting)
{
    int type = in->type;
    const char *start = in->at;
    bool is_empty = take(in, "EMPTY");
    bool is_bare = !is_empty && !take(in, "(");
    if (is_bare && type == V3D_WKB_POINTS && depth == 1) {
        read_point(in);
    } else if (is_bare) {
        fail(in, "a bracket should stand here");
    } else if (!is_empty) {
        do {
            if (type == V3D_WKB_COLLECTION)
                read_geometry(in, nesting + 1);
            else if (depth > 1)
                read_list(in, depth - 1, nesting);
            else
                read_point(in);
        } while (take(in, ","));
        if (!take(in, ")"))
            fail(in, "a comma or a bracket should stand here");
    }
    if (type != V3D_WKB_COLLECTION && is_surface(in) && (depth <= 2 || type >= SOLID))
        v3d_shape_end_level(in->job->arena, &in->job->shape, depth - 1);
    if (type >= SOLID && depth == DEPTH_OF_SHELL)
        V3D_PUSH(in->job->arena, in->job->shell_texts) = (v3d_span){start, in->at};
}

static void read_geometry(cursor *in, int nesting)
{
    size_t kind = 0;
    while (kind < V3D_COUNT(kinds) && !take(in, kinds[kind].name))
        kind++;
    if (kind == V3D_COUNT(kinds) || nesting > (kinds[kind].type >= SOLID ? 0 : V3D_DEEPEST_COLLECTION)) {
        fail(in, V3D_HAS_ARCS);
        return;
    }
    const char *after_name = in->at;
    bool has_z = take(in, "Z");
    in->lacks_z = take(in, "M") && !has_z;
    in->job->dimensions = (v3d_span){after_name, in->at};
    in->type = kinds[kind].type;
    in->job->has_surface |= is_surface(in);
    if (nesting == 0)
        in->job->type = in->type >= SOLID ? V3D_WKB_POLYHEDRON : (v3d_wkb_type)in->type;
    if (in->type >= SOLID)
        in->job->shape.primitive = in->type == SOLID ? V3D_SOLID : V3D_MULTI_SOLID;
    read_list(in, kinds[kind].depth, nesting);
    v3d_wkb_end_member(in->job);
}

void v3d_wkt_read(v3d_wkb_reading *job, const char *text)
{
    cursor in = {job, text, text, text + strlen(text)};
    if (take(&in, "SRID=")) {
        const char *next = v3d_parse_integer(in.at, in.end, &job->srid);
        in.at = next ? next : in.at;
        if (!next || !take(&in, ";"))
            fail(&in, "a number and a semicolon should follow SRID=");
    }
    read_geometry(&in, 0);
    if (take(&in, "") && in.at != in.end)
        fail(&in, "more follows the geometry");
    v3d_wkb_finish(job);
}
