/* A prism is a plan between two heights. */
#include "formats/jsonfg/jsonfg.h"

static void add_corner(v3d_json_decoding *job, v3d_vec at, double z)
{
    v3d_jsonfg_add_corner(job, v3d_vec_make(at.c[0], at.c[1], z));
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

/* Adds the solids, or else the walls, that a prism gives. Returns NULL, or else what is wrong. */
static const char *add_prism(v3d_json_decoding *job, v3d_json prism, bool solids)
{
    v3d_json base = v3d_json_member(prism, "base"), coordinates = v3d_json_member(base, "coordinates");
    double heights[2] = {0, 0};
    v3d_json lower = v3d_json_member(prism, "lower");
    if ((v3d_json_is_there(lower) && !v3d_json_number(lower, &heights[0])) ||
        !v3d_json_number(v3d_json_member(prism, "upper"), &heights[1]) || heights[1] < heights[0])
        return "a prism needs an upper limit that is not below its lower one";
    if (!v3d_jsonfg_is(base, " Polygon MultiPolygon ") && !v3d_jsonfg_is_lines(base))
        return "the base of a prism must be points, lines or polygons";
    if (v3d_json_find_stray(prism, " base properties ", "coordinates") ||
        v3d_json_find_stray(base, " coordinates ", "coordinates"))
        return "a prism holds geometry beside its base";
    if (!v3d_jsonfg_is(base, solids ? " Polygon MultiPolygon " : " LineString MultiLineString "))
        return NULL;
    if (v3d_jsonfg_is(base, " Polygon LineString "))
        return extrude(job, coordinates, solids, heights) ? NULL : V3D_JSONFG_MISSHAPEN;
    v3d_json_walk walk;
    bool is_sound = v3d_json_items(coordinates, &walk);
    for (v3d_json member; is_sound && v3d_json_next_item(&walk, &member);)
        is_sound = extrude(job, member, solids, heights);
    return is_sound ? NULL : V3D_JSONFG_MISSHAPEN;
}

/* A prism's faces are made here, so which way they turn after a swap of axes is no error of the data. */
void v3d_jsonfg_read_prisms(v3d_json_decoding *job, v3d_json geometry)
{
    bool is_multi = v3d_jsonfg_is(geometry, " MultiPrism ");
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
        if (cause)
            V3D_FAIL_ONCE(job, V3D_INVALID_INPUT_FILE, "%s", cause);
        v3d_json_end_row(job, !solids                                       ? V3D_MULTI_SURFACE
                              : is_multi || job->draft.solid_ends.count > 1 ? V3D_MULTI_SOLID
                                                                            : V3D_SOLID);
        job->draft.winding = V3D_COUNTERCLOCKWISE;
        if (cause)
            return;
    }
}
