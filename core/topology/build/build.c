/* From solids to the tables: faces with the same edges become one, and what is left over bounds the universe. */
#include "base/sets.h"
#include "checks/check.h"
#include "topology/build/building.h"

static void add_shell(v3d_arena *arena, v3d_solids *solids, const v3d_shape *shape, v3d_range slots, bool turns)
{
    for (uint32_t slot = slots.first; slot < slots.end; slot++) {
        v3d_range rings = v3d_range_at(&shape->face_ends, v3d_shape_face(shape, slot));
        for (uint32_t ring = rings.first; ring < rings.end; ring++) {
            v3d_range corners = v3d_range_at(&shape->ring_ends, ring);
            for (uint32_t i = 0; i < v3d_range_size(corners); i++)
                V3D_PUSH(arena, solids->corners) =
                    v3d_shape_corner(shape, turns ? corners.end - 1 - i : corners.first + i);
            V3D_PUSH(arena, solids->ring_ends) = (uint32_t)solids->corners.count;
        }
        V3D_PUSH(arena, solids->face_ends) = (uint32_t)solids->ring_ends.count;
    }
    V3D_PUSH(arena, solids->shell_ends) = (uint32_t)solids->face_ends.count;
}

void v3d_solids_add(v3d_context *context, v3d_arena *arena, v3d_solids *solids, const v3d_row *row, const char *id)
{
    v3d_verdict verdict = v3d_verdict_empty();
    size_t count = 1;
    /* Only the checks know the shells of loose faces, and which way the source turns them. */
    const v3d_shape *shape =
        &v3d_check_shapes(context, arena, &(v3d_row_view){row->shape, row->units, &verdict, id}, &count, false)->shape;
    bool turns = (shape->winding == V3D_CLOCKWISE) != row->units.is_mirrored;
    solids->units = row->units;
    for (size_t solid = 0; solid < shape->solid_ends.count; solid++) {
        v3d_range shells = v3d_range_at(&shape->solid_ends, solid);
        for (uint32_t shell = shells.first; shell < shells.end; shell++)
            add_shell(arena, solids, shape, v3d_range_at(&shape->shell_ends, shell), turns);
        V3D_PUSH(arena, solids->solid_ends) = (uint32_t)solids->shell_ends.count;
        V3D_PUSH(arena, solids->ids) = v3d_format(arena, "%s", id);
    }
}

typedef struct writing {
    v3d_building job;
    v3d_partition *partition;
    v3d_arena *arena;   /* of the partition */
    uint32_t *twin;     /* for each face: the one with the same edges, or V3D_NONE */
    uint32_t *solid_of; /* for each shell of the solids */
    int64_t *shell_ids, *outside_ids, *node_ids, *edge_ids; /* 0 until it has one; the second for each sheet */
    uint32_t *sheets;
    v3d_indices solids; /* of the volumes after the universe */
} writing;

static int64_t add_row(writing *work, v3d_table_name table, int64_t a, int64_t b)
{
    int64_t id = (int64_t)work->partition->rows[table].count + (table != V3D_VOLUMES);
    V3D_PUSH(work->arena, work->partition->rows[table]) = (v3d_tuple){{id, a, b}};
    return id;
}

static void add_volumes(writing *work, const v3d_solids *solids, const char *const *misfits)
{
    v3d_arena *arena = work->arena;
    work->solid_of = V3D_NEW(arena, uint32_t, solids->shell_ends.count);
    work->shell_ids = V3D_NEW(arena, int64_t, solids->shell_ends.count);
    add_row(work, V3D_VOLUMES, 0, 0);
    V3D_PUSH(arena, work->partition->sources) = NULL;
    for (uint32_t solid = 0; solid < solids->solid_ends.count; solid++) {
        if (misfits[solid])
            continue;
        int64_t volume = add_row(work, V3D_VOLUMES, 0, 0);
        V3D_PUSH(arena, work->partition->sources) = solids->ids.items[solid];
        V3D_PUSH(arena, work->solids) = solid;
        v3d_range shells = v3d_range_at(&solids->solid_ends, solid);
        for (uint32_t shell = shells.first; shell < shells.end; shell++) {
            work->solid_of[shell] = solid;
            work->shell_ids[shell] = add_row(work, V3D_SHELLS, volume, shell > shells.first);
        }
    }
}

static void match_faces(writing *work)
{
    const v3d_complex *all = &work->job.all;
    v3d_keys faces = {0};
    work->twin = V3D_NEW(all->arena, uint32_t, all->face_ends.count);
    for (uint32_t face = 0; face < all->face_ends.count; face++) {
        work->twin[face] = V3D_NONE;
        V3D_PUSH(all->arena, faces) = (v3d_keyed){v3d_face_signature(all, face), face};
    }
    v3d_keys_sort(&faces);
    for (size_t i = 1; i < faces.count; i++) {
        uint32_t a = faces.items[i - 1].item, b = faces.items[i].item;
        if (faces.items[i].key == faces.items[i - 1].key && work->twin[a] == V3D_NONE) {
            work->twin[a] = b;
            work->twin[b] = a;
        }
    }
}

static void join_in_air(void *data, const v3d_wedge *wedge)
{
    if (wedge->sides[0] == 1 && wedge->sides[1] == 1)
        v3d_sets_join(data, wedge->wings[0]->face, wedge->wings[1]->face);
}

/* A cluster is joined by shared faces. Its free faces form one sheet around it, and one around each void in it. */
static void add_universe(writing *work, size_t solid_count)
{
    const v3d_complex *all = &work->job.all;
    size_t count = all->face_ends.count;
    const uint32_t *shell_of = work->job.shell_of.items;
    uint32_t *clusters = v3d_sets_new(all->arena, solid_count);
    for (uint32_t face = 0; face < count; face++)
        if (work->twin[face] != V3D_NONE)
            v3d_sets_join(clusters, work->solid_of[shell_of[face]], work->solid_of[shell_of[work->twin[face]]]);
    v3d_wings wings = {0};
    for (uint32_t face = 0; face < count; face++)
        for (v3d_range uses = v3d_face_uses(all, face); uses.first < uses.end && work->twin[face] == V3D_NONE;
             uses.first++)
            V3D_PUSH(all->arena, wings) = (v3d_wing){all->uses.items[uses.first], face, face,
                                                     v3d_sets_find(clusters, work->solid_of[shell_of[face]])};
    work->sheets = v3d_sets_new(all->arena, count);
    v3d_wings_each_wedge(all, &wings, join_in_air, work->sheets);
    double *volumes = V3D_ZEROED(all->arena, double, count);
    for (const v3d_wing *wing = wings.items; wing < wings.items + wings.count; wing++) {
        uint32_t sheet = v3d_sets_find(work->sheets, wing->face);
        volumes[sheet] += v3d_use_volume(all, wing->face, wing->use, all->slabs[sheet].centre);
    }
    work->outside_ids = V3D_NEW(all->arena, int64_t, count);
    for (uint32_t face = 0; face < count; face++)
        if (work->twin[face] == V3D_NONE && work->sheets[face] == face)
            work->outside_ids[face] = add_row(work, V3D_SHELLS, 0, volumes[face] > 0);
}

static int64_t edge_id(writing *work, uint32_t edge)
{
    const uint32_t *ends = work->job.all.ends.items + 2 * (size_t)edge;
    for (int i = 0; i < 2; i++) {
        if (!work->node_ids[ends[i]]) {
            work->node_ids[ends[i]] = add_row(work, V3D_NODES, 0, 0);
            V3D_PUSH(work->arena, work->partition->places) = work->job.places.items[ends[i]];
        }
    }
    if (!work->edge_ids[edge])
        work->edge_ids[edge] = add_row(work, V3D_EDGES, work->node_ids[ends[0]], work->node_ids[ends[1]]);
    return work->edge_ids[edge];
}

static void add_faces(writing *work)
{
    const v3d_complex *all = &work->job.all;
    V3D_RESERVE(work->arena, work->partition->rows[V3D_EDGES], all->ends.count / 2);
    V3D_RESERVE(work->arena, work->partition->rows[V3D_RINGS], all->ring_ends.count);
    V3D_RESERVE(work->arena, work->partition->rows[V3D_RING_EDGES], all->uses.count);
    V3D_RESERVE(work->arena, work->partition->rows[V3D_FACES], all->face_ends.count);
    work->node_ids = V3D_ZEROED(all->arena, int64_t, all->points.count);
    work->edge_ids = V3D_ZEROED(all->arena, int64_t, all->ends.count / 2);
    for (uint32_t face = 0; face < all->face_ends.count; face++) {
        uint32_t twin = work->twin[face];
        if (twin < face)
            continue;
        int64_t front = twin == V3D_NONE ? work->outside_ids[v3d_sets_find(work->sheets, face)]
                                         : work->shell_ids[work->job.shell_of.items[twin]];
        int64_t id = add_row(work, V3D_FACES, work->shell_ids[work->job.shell_of.items[face]], front);
        v3d_range rings = v3d_range_at(&all->face_ends, face);
        for (uint32_t ring = rings.first; ring < rings.end; ring++) {
            int64_t ring_id = add_row(work, V3D_RINGS, id, ring > rings.first);
            v3d_range uses = v3d_range_at(&all->ring_ends, ring);
            for (uint32_t i = uses.first; i < uses.end; i++) {
                v3d_tuple member = {
                    {ring_id, i - uses.first + 1, edge_id(work, all->uses.items[i] / 2), !(all->uses.items[i] & 1)}};
                V3D_PUSH(work->arena, work->partition->rows[V3D_RING_EDGES]) = member;
            }
        }
    }
}

bool v3d_partition_build(v3d_context *context, v3d_arena *arena, const v3d_solids *solids, const char **misfits,
                         v3d_partition *partition)
{
    *partition = (v3d_partition){.units = solids->units};
    v3d_mark mark = v3d_arena_mark(&context->scratch);
    writing work = {v3d_solids_node(context, solids, misfits), partition, arena};
    v3d_building_split_faces(&work.job);
    add_volumes(&work, solids, misfits);
    match_faces(&work);
    add_universe(&work, solids->solid_ends.count);
    add_faces(&work);
    v3d_arena_rewind(&context->scratch, mark);
    v3d_structure *it = v3d_structure_link(context, arena, partition);
    it->records = true;
    v3d_structure_check(it);
    for (int kind = 0; kind < 2; kind++)
        for (const v3d_keyed *at = it->singular[kind].items; at < it->singular[kind].items + it->singular[kind].count;
             at++)
            V3D_PUSH(arena, partition->rows[V3D_SINGULARITIES]) = (v3d_tuple){
                {(int64_t)at->key + 1, kind ? V3D_NULL_ID : at->item + 1, kind ? at->item + 1 : V3D_NULL_ID}};
    const v3d_table_error **blamed = v3d_structure_blame(it);
    size_t found = 0;
    for (int anyhow = 0; anyhow < 2 && found == 0 && it->errors.count > 0; anyhow++) {
        for (size_t i = 0; i < work.solids.count; i++) {
            const v3d_table_error *error = blamed[i + 1] ? blamed[i + 1] : anyhow ? blamed[0] : NULL;
            if (error && ++found)
                misfits[work.solids.items[i]] =
                    v3d_format(arena, "%d %s once what is within the snap tolerance is joined: %s (near %s %s %s)",
                               (int)error->code, v3d_code_find((int)error->code)->title, error->text,
                               v3d_fixed(error->at.c[0], 7).text, v3d_fixed(error->at.c[1], 7).text,
                               v3d_fixed(error->at.c[2], 3).text);
        }
    }
    return found == 0;
}
