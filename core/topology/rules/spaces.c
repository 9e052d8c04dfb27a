/*
 * The spaces between the faces. Round each edge, the sides that face one wedge must name one volume (rule 9), and are
 * joined. That gives closed sheets. A volume is contiguous if just one of its sheets encloses it (rule 10), and each
 * sheet must lie where its volume is (rules 6 and 8).
 */
#include "base/sets.h"
#include "topology/structure.h"

/* A side of a piece is 2 piece + side, and a sheet is named by one of its sides. */
typedef struct sheet {
    double volume;
    v3d_vec apex;
    uint32_t face, triangle, side; /* its most level triangle */
    double level_area;
    bool has_inner_shell;
} sheet;

typedef struct spaces {
    v3d_structure *it;
    v3d_wings wings;
    v3d_indices face_of; /* for each piece: a face, or a region that singular edges cut from one */
    uint32_t *sets;
    uint32_t last_edge;
    v3d_index faces;
} spaces;

static void add_pieces(spaces *job, uint32_t face, v3d_indices *cuts)
{
    const v3d_complex *all = &job->it->all;
    v3d_range singular = v3d_keys_range(&job->it->singular[1], face), own = v3d_face_uses(all, face);
    uint32_t first = (uint32_t)job->face_of.count;
    cuts->count = 0;
    for (uint32_t i = singular.first; i < singular.end; i++)
        V3D_PUSH(all->arena, *cuts) = job->it->singular[1].items[i].item;
    v3d_regions regions = cuts->count ? v3d_face_cut(all, face, cuts->items, cuts->count) : (v3d_regions){0};
    for (uint32_t i = own.first; i < own.end && cuts->count == 0; i++)
        V3D_PUSH(all->arena, job->wings) = (v3d_wing){all->uses.items[i], face, first};
    for (size_t loop = 0; loop < regions.loop_ends.count; loop++) {
        v3d_range uses = v3d_range_at(&regions.loop_ends, loop);
        uint32_t region = regions.region_of.items[loop] == V3D_NONE ? 0 : regions.region_of.items[loop];
        for (uint32_t i = uses.first; i < uses.end; i++)
            V3D_PUSH(all->arena, job->wings) = (v3d_wing){regions.uses.items[i], face, first + region};
    }
    for (uint32_t i = 0; i < regions.count || i == 0; i++)
        V3D_PUSH(all->arena, job->face_of) = face;
}

static bool is_judged(const v3d_structure *it, uint32_t volume)
{
    return volume != V3D_NONE && v3d_is_in_scope(it, V3D_VOLUMES, volume);
}

static void join_wedge(void *data, const v3d_wedge *wedge)
{
    spaces *job = data;
    v3d_structure *it = job->it;
    const v3d_wing *a = wedge->wings[0], *b = wedge->wings[1];
    uint32_t first = v3d_side_volume(it, a->face, wedge->sides[0]),
             second = v3d_side_volume(it, b->face, wedge->sides[1]);
    if (first == second) {
        v3d_sets_join(job->sets, 2 * a->piece + wedge->sides[0], 2 * b->piece + wedge->sides[1]);
    } else if ((is_judged(it, first) || is_judged(it, second)) && job->last_edge != a->use / 2) {
        job->last_edge = a->use / 2;
        v3d_table_error_add(it, V3D_PRIMITIVES_INTERSECT, V3D_EDGES, a->use / 2,
                            "volumes cross at it: %s and %s disagree on the space between them",
                            v3d_row_name(it, V3D_FACES, a->face), v3d_row_name(it, V3D_FACES, b->face))
            ->at = v3d_complex_source(
            &it->all, v3d_vec_between(v3d_use_start(&it->all, a->use), v3d_use_start(&it->all, a->use ^ 1), 0.5));
    }
}

static v3d_vec corner_of(const v3d_structure *it, uint32_t triangle, int corner)
{
    return it->all.points.items[it->mesh.triangles[triangle].points[corner % 3]];
}

static double plan_area(v3d_vec a, v3d_vec b, v3d_vec c)
{
    return v3d_vec_cross(v3d_vec_minus(b, a), v3d_vec_minus(c, a)).c[2];
}

static void take_most_level(const v3d_structure *it, sheet *at, uint32_t face, uint32_t side)
{
    v3d_range triangles = it->mesh.faces[it->mesh_face[face]].triangles;
    for (uint32_t t = triangles.first; t < triangles.end; t++) {
        double area = fabs(plan_area(corner_of(it, t, 0), corner_of(it, t, 1), corner_of(it, t, 2)));
        if (area >= at->level_area)
            *at = (sheet){0, at->apex, face, t, side, area, at->has_inner_shell};
    }
}

static sheet *measure_sheets(spaces *job)
{
    v3d_structure *it = job->it;
    sheet *sheets = V3D_ZEROED(it->all.arena, sheet, 2 * job->face_of.count);
    for (uint32_t side = 0; side < 2 * job->face_of.count; side++) {
        uint32_t face = job->face_of.items[side / 2], shell = it->links[V3D_FACES][face][1 + side % 2];
        sheet *at = &sheets[v3d_sets_find(job->sets, side)];
        at->apex = it->all.slabs[face].centre;
        at->has_inner_shell |= shell != V3D_NONE && v3d_table_value(it, V3D_SHELLS, shell, 2) != 0;
        take_most_level(it, at, face, side % 2);
    }
    for (const v3d_wing *wing = job->wings.items; wing < job->wings.items + job->wings.count; wing++) {
        for (uint32_t side = 0; side < 2; side++) {
            sheet *at = &sheets[v3d_sets_find(job->sets, 2 * wing->piece + side)];
            at->volume += v3d_use_volume(&it->all, wing->face, wing->use, at->apex) * (side ? -1 : 1) / 6;
        }
    }
    return sheets;
}

/* 1 where the ray upwards leaves the back of the triangle for its front, -1 the other way, 0 if it misses. */
static int crossing(const v3d_structure *it, uint32_t triangle, v3d_vec from)
{
    double weights[3], sum = 0, height = 0;
    for (int i = 0; i < 3; i++) {
        weights[i] = plan_area(from, corner_of(it, triangle, i + 1), corner_of(it, triangle, i + 2));
        sum += weights[i];
        height += weights[i] * (corner_of(it, triangle, i).c[2] - from.c[2]);
    }
    bool hits = weights[0] * sum > 0 && weights[1] * sum > 0 && weights[2] * sum > 0 && height * sum > 0;
    return !hits ? 0 : sum > 0 ? 1 : -1;
}

/* How often the volume's boundary winds round the space just beside the sheet: once, if all is well. */
static int winding_beside(spaces *job, const sheet *at, uint32_t volume, v3d_vec *point)
{
    v3d_structure *it = job->it;
    v3d_vec a = corner_of(it, at->triangle, 0), b = corner_of(it, at->triangle, 1), c = corner_of(it, at->triangle, 2);
    *point = v3d_vec_between(v3d_vec_between(a, b, 0.5 + 1 / 31.41592653), c,
                             1 / 2.718281828); /* on no edge of other faces */
    int winding = (volume == it->universe) + ((plan_area(a, b, c) > 0) == (at->side == 0));
    v3d_box column = v3d_segment_box(&it->all, *point, v3d_vec_make(point->c[0], point->c[1], INFINITY));
    v3d_indices near = {0};
    v3d_index_search(v3d_context_brief(it->all.context), &job->faces, &column, &near);
    for (size_t i = 0; i < near.count; i++) {
        uint32_t face = near.items[i];
        int sign = (v3d_side_volume(it, face, 0) == volume) - (v3d_side_volume(it, face, 1) == volume);
        v3d_range triangles =
            sign && it->mesh_face[face] != V3D_NONE ? it->mesh.faces[it->mesh_face[face]].triangles : (v3d_range){0};
        for (uint32_t t = triangles.first; t < triangles.end; t++)
            winding += t == at->triangle ? 0 : sign * crossing(it, t, *point);
    }
    return winding;
}

static void check_sheet(spaces *job, const sheet *at, uint32_t volume, bool *is_enclosed)
{
    v3d_structure *it = job->it;
    uint32_t shell = it->links[V3D_FACES][at->face][1 + at->side];
    v3d_vec point = it->all.slabs[at->face].centre;
    v3d_table_error *error = NULL;
    if (at->volume > 0 && volume != it->universe) {
        if (is_enclosed[volume])
            error = v3d_table_error_add(it, V3D_INTERIOR_NOT_CONTIGUOUS, V3D_VOLUMES, volume,
                                        "a part of %s m³, at %s, is cut off from the rest", v3d_rough(at->volume).text,
                                        v3d_row_name(it, V3D_FACES, at->face));
        is_enclosed[volume] = true;
    } else if (winding_beside(job, at, volume, &point) != 1) {
        error = at->volume > 0
                    ? v3d_table_error_add(it, V3D_EXTENT_INVALID, V3D_SHELLS, shell,
                                          "it bounds a void of the universe, but lies within none of its inner shells")
                    : v3d_table_error_add(it, V3D_INNER_BOUNDARY_OUTSIDE, V3D_SHELLS, shell,
                                          "it lies outside %s, or within another of its inner shells",
                                          v3d_row_name(it, V3D_VOLUMES, volume));
    } else if (at->volume <= 0 && !at->has_inner_shell) {
        error =
            v3d_table_error_add(it, V3D_BOUNDARY_NOT_CLOSED, V3D_SHELLS, shell,
                                "it is in several pieces: %s bounds a cavity", v3d_row_name(it, V3D_FACES, at->face));
    }
    if (error)
        error->at = v3d_complex_source(&it->all, point);
}

/* A limited check has only a part of the universe's sheets, but can tell whether the space beside each is free. */
static void check_outsides(spaces *job)
{
    v3d_structure *it = job->it;
    bool *is_tried = V3D_ZEROED(it->all.arena, bool, 2 * job->face_of.count);
    sheet *own = V3D_ZEROED(it->all.arena, sheet, 2 * job->face_of.count);
    for (uint32_t side = 0; side < 2 * job->face_of.count; side++) {
        uint32_t face = job->face_of.items[side / 2], root = v3d_sets_find(job->sets, side);
        if (v3d_side_volume(it, face, side % 2) != it->universe || !v3d_is_in_scope(it, V3D_FACES, face))
            continue;
        is_tried[root] = true;
        take_most_level(it, &own[root], face, side % 2);
    }
    for (uint32_t root = 0; root < 2 * job->face_of.count; root++) {
        v3d_vec point;
        uint32_t volume = is_tried[root] ? v3d_side_volume(it, own[root].face, !own[root].side) : V3D_NONE;
        if (volume != V3D_NONE && own[root].level_area > 0 &&
            winding_beside(job, &own[root], it->universe, &point) != 1)
            v3d_table_error_add(it, V3D_INNER_BOUNDARY_OUTSIDE, V3D_VOLUMES, volume,
                                "the universe is named as its neighbour at %s, but another volume is there",
                                v3d_row_name(it, V3D_FACES, own[root].face))
                ->at = v3d_complex_source(&it->all, point);
    }
}

void v3d_check_spaces(v3d_structure *it)
{
    v3d_complex *all = &it->all;
    spaces job = {it, .last_edge = V3D_NONE};
    v3d_indices cuts = {0};
    V3D_RESERVE(all->arena, job.wings, all->uses.count + 2 * it->singular[1].count);
    for (uint32_t face = 0; face < all->face_ends.count; face++)
        if (it->mesh_face[face] != V3D_NONE)
            add_pieces(&job, face, &cuts);
    job.sets = v3d_sets_new(all->arena, 2 * job.face_of.count);
    v3d_wings_each_wedge(all, &job.wings, join_wedge, &job);
    if (it->errors.count > 0 || job.face_of.count == 0)
        return;
    const sheet *sheets = measure_sheets(&job);
    bool *is_enclosed = V3D_ZEROED(all->arena, bool, v3d_row_count(it, V3D_VOLUMES));
    job.faces = v3d_index_build(all->context, it->face_boxes, (uint32_t)all->face_ends.count);
    for (uint32_t side = 0; side < 2 * job.face_of.count; side++) {
        uint32_t volume = v3d_side_volume(it, job.face_of.items[side / 2], side % 2);
        if (job.sets[side] == side && is_judged(it, volume))
            check_sheet(&job, &sheets[side], volume, is_enclosed);
    }
    if (it->universe != V3D_NONE && !is_judged(it, it->universe))
        check_outsides(&job);
}
