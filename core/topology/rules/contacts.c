/*
 * Rule 9: primitives meet only where they share a node or an edge, or in a listed singularity. Two faces that meet
 * elsewhere have an edge of one in the other, or else a line across one does.
 */
#include "geometry/joining/owners.h"
#include "topology/structure.h"

/* An edge, or a line across a face. */
typedef struct probe {
    v3d_vec ends[2];
    uint32_t edge, face; /* the edge is V3D_NONE for a line; the face of an edge is any that has it */
} probe;

typedef struct probing {
    v3d_structure *it;
    V3D_LIST(probe) probes;
    V3D_LIST(v3d_box) boxes;
    uint32_t *node_mark, *edge_mark; /* the last face that has it, or lists it, plus 1 */
    v3d_owners owners;               /* volumes */
    uint32_t *on_edge;               /* for each node, whether it has been reported */
} probing;

static void add_probe(probing *job, probe added)
{
    V3D_PUSH(job->it->all.arena, job->probes) = added;
    V3D_PUSH(job->it->all.arena, job->boxes) = v3d_segment_box(&job->it->all, added.ends[0], added.ends[1]);
}

static void add_edges(probing *job, uint32_t face, bool *is_added)
{
    const v3d_complex *all = &job->it->all;
    v3d_range uses = v3d_face_uses(all, face);
    for (const uint32_t *use = all->uses.items + uses.first; use < all->uses.items + uses.end; use++) {
        if (!is_added[*use / 2])
            add_probe(job, (probe){{v3d_use_start(all, *use & ~1U), v3d_use_start(all, *use | 1)}, *use / 2, face});
        is_added[*use / 2] = true;
        for (uint32_t side = 0; side < 2; side++) {
            uint32_t volume = v3d_side_volume(job->it, face, side);
            if (volume != V3D_NONE && volume != job->it->universe)
                v3d_owners_add(all->arena, &job->owners, all->ends.items[*use], volume);
        }
    }
}

/* The diagonals of its triangles; for a triangle, a median. */
static void add_lines(probing *job, uint32_t face)
{
    const v3d_vec *points = job->it->all.points.items;
    v3d_range triangles = job->it->mesh.faces[job->it->mesh_face[face]].triangles;
    for (uint32_t t = triangles.first; t < triangles.end; t++) {
        const v3d_mesh_triangle *at = &job->it->mesh.triangles[t];
        for (int i = 0; i < 3; i++)
            if (!(at->rim >> i & 1) && at->points[i] < at->points[(i + 1) % 3])
                add_probe(job, (probe){{points[at->points[i]], points[at->points[(i + 1) % 3]]}, V3D_NONE, face});
        if (v3d_range_size(triangles) == 1)
            add_probe(job, (probe){{points[at->points[0]],
                                    v3d_vec_between(points[at->points[1]], points[at->points[2]], 0.5)},
                                   V3D_NONE,
                                   face});
    }
}

/* Within one volume, only exact contact counts, since a valid solid may have thin parts. */
static bool edges_meet(const probing *job, uint32_t a, uint32_t b, v3d_vec *at)
{
    const v3d_complex *all = &job->it->all;
    if (!v3d_edges_cross(all, a, b, at))
        return false;
    const uint32_t *own = all->ends.items + 2 * (size_t)a, *other = all->ends.items + 2 * (size_t)b;
    return !v3d_owners_share(&job->owners, (uint32_t[]){own[0], own[1], other[0], other[1]}, 4) ||
           v3d_segment_distance(all->points.items[other[0]], all->points.items[other[1]], *at, &(double){0}) <
               V3D_OWN_REACH;
}

static bool lies_on_edge(const probing *job, uint32_t node, const probe *edge)
{
    const v3d_complex *all = &job->it->all;
    const uint32_t *ends = all->ends.items + 2 * (size_t)edge->edge;
    double distance = v3d_segment_distance(edge->ends[0], edge->ends[1], all->points.items[node], &(double){0});
    return distance < all->reach &&
           (distance < V3D_OWN_REACH || !v3d_owners_share(&job->owners, (uint32_t[]){node, ends[0], ends[1]}, 3));
}

static void check_node_on_edge(probing *job, uint32_t node, const probe *edge)
{
    v3d_structure *it = job->it;
    const uint32_t *ends = it->all.ends.items + 2 * (size_t)edge->edge;
    if (node == ends[0] || node == ends[1] || job->on_edge[node] || !lies_on_edge(job, node, edge))
        return;
    job->on_edge[node] = true;
    bool blames_node = v3d_is_in_scope(it, V3D_NODES, node);
    v3d_table_error *error =
        v3d_table_error_add(it, V3D_PRIMITIVES_INTERSECT, blames_node ? V3D_NODES : V3D_EDGES,
                            blames_node ? node : edge->edge, "%s lies on %s, which must be split there",
                            v3d_row_name(it, V3D_NODES, node), v3d_row_name(it, V3D_EDGES, edge->edge));
    error->at = it->partition->places.items[node];
    error->other_face = edge->face;
}

static void check_edge_pair(void *data, uint32_t a, uint32_t b)
{
    probing *job = data;
    v3d_structure *it = job->it;
    bool swaps = !v3d_is_in_scope(it, V3D_EDGES, job->probes.items[a].edge);
    const probe *pair[] = {&job->probes.items[swaps ? b : a], &job->probes.items[swaps ? a : b]};
    for (size_t i = 0; i < 4; i++)
        check_node_on_edge(job, it->all.ends.items[2 * (size_t)pair[i / 2]->edge + i % 2], pair[1 - i / 2]);
    v3d_vec at;
    if (!edges_meet(job, pair[0]->edge, pair[1]->edge, &at))
        return;
    v3d_table_error *error = v3d_table_error_add(it, V3D_PRIMITIVES_INTERSECT, V3D_EDGES, pair[0]->edge,
                                                 "it crosses %s", v3d_row_name(it, V3D_EDGES, pair[1]->edge));
    error->at = v3d_complex_source(&it->all, at);
    error->other_face = pair[1]->face;
}

static void report_contact(v3d_structure *it, uint32_t face, const probe *with, v3d_vec at, const char *who,
                           const char *how)
{
    bool swaps = !v3d_is_in_scope(it, V3D_FACES, face);
    v3d_table_error *error = v3d_table_error_add(it, V3D_PRIMITIVES_INTERSECT, V3D_FACES, swaps ? with->face : face,
                                                 "%s %s %s", who, how, v3d_row_name(it, V3D_FACES, face));
    error->at = v3d_complex_source(&it->all, at);
    error->other_face = swaps ? face : with->face;
}

/* `kind` is 0 for a node and 1 for an edge. */
static void mark_listed(probing *job, uint32_t face, int kind, uint32_t row)
{
    if (kind == 0)
        job->node_mark[row] = face + 1;
    else
        job->edge_mark[row] = job->node_mark[job->it->all.ends.items[2 * (size_t)row]] =
            job->node_mark[job->it->all.ends.items[2 * (size_t)row + 1]] = face + 1;
}

static void found_singularity(probing *job, uint32_t face, const probe *with, int kind, uint32_t row, v3d_vec at)
{
    v3d_structure *it = job->it;
    v3d_table_name table = kind ? V3D_EDGES : V3D_NODES;
    mark_listed(job, face, kind, row);
    if (it->records)
        V3D_PUSH(it->spare, it->singular[kind]) = (v3d_keyed){face, row};
    else
        report_contact(it, face, with, at, v3d_row_name(it, table, row), "is not listed as a singularity, but lies in");
}

/* Whether it lies in the face. Within one volume it must do so exactly, since a solid may have thin parts. */
static bool lies_in(const probing *job, uint32_t face, const probe *with, v3d_vec from, v3d_vec to, double margin)
{
    const v3d_structure *it = job->it;
    if (!v3d_face_holds_segment(&it->all, face, from, to, margin))
        return false;
    const v3d_slab *slab = &it->all.slabs[face];
    bool is_own = false;
    for (uint32_t side = 0; side < 2; side++) {
        uint32_t volume = v3d_side_volume(it, face, side);
        const uint32_t *ends = with->edge == V3D_NONE ? NULL : it->all.ends.items + 2 * (size_t)with->edge;
        is_own |=
            ends ? v3d_owners_have(&job->owners, ends[0], volume) && v3d_owners_have(&job->owners, ends[1], volume)
                 : volume != it->universe &&
                       (volume == v3d_side_volume(it, with->face, 0) || volume == v3d_side_volume(it, with->face, 1));
    }
    return !is_own || fmax(fabs(v3d_slab_height(slab, from)), fabs(v3d_slab_height(slab, to))) < V3D_OWN_REACH;
}

static void check_probe(probing *job, uint32_t face, const probe *with)
{
    v3d_structure *it = job->it;
    const v3d_slab *slab = &it->all.slabs[face];
    double band = it->all.reach + slab->warp, from = v3d_slab_height(slab, with->ends[0]),
           to = v3d_slab_height(slab, with->ends[1]);
    bool is_line = with->edge == V3D_NONE;
    if (is_line ? with->face == face : job->edge_mark[with->edge] == face + 1)
        return;
    if (from * to < 0 && fabs(from) >= band && fabs(to) >= band) {
        v3d_vec at = v3d_vec_between(with->ends[0], with->ends[1], from / (from - to));
        if (v3d_face_holds(&it->all, face, at, is_line ? band : 0))
            report_contact(it, face, with, at,
                           is_line ? v3d_row_name(it, V3D_FACES, with->face) : v3d_row_name(it, V3D_EDGES, with->edge),
                           "passes through");
    } else if (lies_in(job, face, with, with->ends[0], with->ends[1], is_line ? it->all.reach : 0)) {
        v3d_vec at = v3d_vec_between(with->ends[0], with->ends[1], 0.5);
        if (is_line)
            report_contact(it, face, with, at, v3d_row_name(it, V3D_FACES, with->face), "meets");
        else
            found_singularity(job, face, with, 1, with->edge, at);
    }
}

static void check_ends(probing *job, uint32_t face, const probe *with)
{
    for (size_t i = 0; i < 2 && with->edge != V3D_NONE; i++) {
        uint32_t node = job->it->all.ends.items[2 * (size_t)with->edge + i];
        if (job->node_mark[node] != face + 1 && lies_in(job, face, with, with->ends[i], with->ends[i], 0))
            found_singularity(job, face, with, 0, node, with->ends[i]);
    }
}

static void check_face(probing *job, uint32_t face, const v3d_indices *near, const v3d_keys listed[2])
{
    v3d_structure *it = job->it;
    v3d_range uses = v3d_face_uses(&it->all, face);
    for (uint32_t i = uses.first; i < uses.end; i++)
        mark_listed(job, face, 1, it->all.uses.items[i] / 2);
    for (int kind = 1; kind >= 0; kind--) {
        v3d_range rows = v3d_keys_range(&listed[kind], face);
        for (uint32_t i = rows.first; i < rows.end; i++) {
            uint32_t row = listed[kind].items[i].item;
            v3d_vec from = kind ? v3d_use_start(&it->all, 2 * row) : it->all.points.items[row],
                    to = kind ? v3d_use_start(&it->all, 2 * row + 1) : from;
            if (!v3d_face_holds_segment(&it->all, face, from, to, 0))
                v3d_table_error_add(it, V3D_FACE_NOT_LINEAR, V3D_FACES, face,
                                    "%s is listed as its singularity, but does not lie in it",
                                    v3d_row_name(it, kind ? V3D_EDGES : V3D_NODES, row))
                    ->at = v3d_complex_source(&it->all, from);
            else if (kind && job->edge_mark[row] != face + 1)
                V3D_PUSH(it->spare, it->singular[kind]) = (v3d_keyed){face, row};
            mark_listed(job, face, kind, row);
        }
    }
    for (size_t i = 0; i < near->count; i++)
        check_probe(job, face, &job->probes.items[near->items[i]]);
    for (size_t i = 0; i < near->count; i++)
        check_ends(job, face, &job->probes.items[near->items[i]]);
}

void v3d_check_contacts(v3d_structure *it)
{
    v3d_complex *all = &it->all;
    probing job = {it, .node_mark = V3D_ZEROED(all->arena, uint32_t, all->points.count + 1),
                   .edge_mark = V3D_ZEROED(all->arena, uint32_t, all->ends.count / 2),
                   .on_edge = V3D_ZEROED(all->arena, uint32_t, all->points.count)};
    V3D_RESERVE(all->arena, job.probes, all->ends.count / 2 + it->mesh.triangle_count + all->ring_ends.count);
    V3D_RESERVE(all->arena, job.boxes, job.probes.capacity);
    bool *is_added = V3D_ZEROED(all->arena, bool, all->ends.count / 2);
    for (uint32_t face = 0; face < all->face_ends.count; face++)
        if (it->mesh_face[face] != V3D_NONE)
            add_edges(&job, face, is_added);
    v3d_boxes_each_pair(all->context, job.boxes.items, (uint32_t)job.boxes.count, check_edge_pair, &job);
    if (job.boxes.count == 0 || it->errors.count > 0) /* the tests below take it that edges do not cross */
        return;
    for (uint32_t face = 0; face < all->face_ends.count; face++)
        if (it->mesh_face[face] != V3D_NONE)
            add_lines(&job, face);
    v3d_keys listed[2] = {0};
    for (uint32_t row = 0; row < v3d_row_count(it, V3D_SINGULARITIES); row++)
        for (int kind = 0; kind < 2; kind++)
            if (it->links[V3D_SINGULARITIES][row][1 + kind] != V3D_NONE)
                V3D_PUSH(all->arena, listed[kind]) =
                    (v3d_keyed){it->links[V3D_SINGULARITIES][row][0], it->links[V3D_SINGULARITIES][row][1 + kind]};
    v3d_keys_sort(&listed[0]);
    v3d_keys_sort(&listed[1]);
    v3d_index index = v3d_index_build(all->context, job.boxes.items, (uint32_t)job.boxes.count);
    v3d_indices near = {0};
    for (uint32_t face = 0; face < all->face_ends.count; face++) {
        if (it->mesh_face[face] == V3D_NONE)
            continue;
        near.count = 0;
        v3d_index_search(all->arena, &index, &it->face_boxes[face], &near);
        check_face(&job, face, &near, listed);
        v3d_context_poll(all->context);
    }
}
