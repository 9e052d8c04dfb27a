/* From joined faces to the tables: twins become one face, and what is left over bounds the universe. */
#include "base/sets.h"
#include "topology/build/building.h"

typedef struct writing {
    v3d_building job;
    v3d_partition *partition;
    v3d_arena *arena; /* of the partition */
    const uint32_t *twin;
    uint32_t *solid_of;                         /* for each face: its place in the selection */
    int64_t *shell_ids;                         /* for each face */
    int64_t *outside_ids, *node_ids, *edge_ids; /* 0 until it has one; the first for each sheet */
    uint32_t *sheets;
} writing;

static int64_t add_row(writing *work, v3d_table_name table, int64_t a, int64_t b)
{
    int64_t id = (int64_t)work->partition->rows[table].count + (table != V3D_VOLUMES);
    V3D_PUSH(work->arena, work->partition->rows[table]) = (v3d_tuple){{id, a, b}};
    return id;
}

/* The faces are in the order of their shells. */
static void add_volumes(writing *work, const v3d_selection *chosen)
{
    const v3d_indices *shell_of = &work->job.shell_of;
    work->solid_of = V3D_NEW(work->job.all.arena, uint32_t, shell_of->count);
    work->shell_ids = V3D_NEW(work->job.all.arena, int64_t, shell_of->count);
    add_row(work, V3D_VOLUMES, 0, 0);
    V3D_PUSH(work->arena, work->partition->sources) = NULL;
    for (uint32_t solid = 0, face = 0; solid < chosen->count; solid++) {
        int64_t volume = add_row(work, V3D_VOLUMES, 0, 0);
        V3D_PUSH(work->arena, work->partition->sources) = chosen->solids->ids.items[chosen->items[solid]];
        v3d_range shells = v3d_range_at(&chosen->solids->solid_ends, chosen->items[solid]);
        for (uint32_t shell = shells.first; shell < shells.end; shell++) {
            int64_t id = add_row(work, V3D_SHELLS, volume, shell > shells.first);
            for (; face < shell_of->count && shell_of->items[face] == shell; face++) {
                work->solid_of[face] = solid;
                work->shell_ids[face] = id;
            }
        }
    }
}

static void join_in_air(void *data, const v3d_wedge *wedge)
{
    if (wedge->sides[0] == 1 && wedge->sides[1] == 1)
        v3d_sets_join(data, wedge->wings[0]->face, wedge->wings[1]->face);
}

/* Joins the free faces of each cluster that face the same space, or those of all. Returns what each sheet encloses. */
static const double *find_sheets(writing *work, uint32_t *clusters)
{
    const v3d_complex *all = &work->job.all;
    size_t count = all->face_ends.count;
    work->sheets = v3d_sets_new(all->arena, count);
    double *volumes = V3D_ZEROED(all->arena, double, count);
    v3d_mark mark = v3d_arena_mark(all->arena);
    v3d_wings wings = {0};
    for (uint32_t face = 0; face < count; face++)
        for (v3d_range uses = v3d_face_uses(all, face); uses.first < uses.end && work->twin[face] == V3D_NONE;
             uses.first++)
            V3D_PUSH(all->arena, wings) = (v3d_wing){all->uses.items[uses.first], face, face,
                                                     clusters ? v3d_sets_find(clusters, work->solid_of[face]) : 0};
    v3d_wings_each_wedge(all, &wings, join_in_air, work->sheets);
    for (const v3d_wing *wing = wings.items; wing < wings.items + wings.count; wing++) {
        uint32_t sheet = v3d_sets_find(work->sheets, wing->face);
        volumes[sheet] += v3d_use_volume(all, wing->face, wing->use, all->slabs[sheet].centre);
    }
    v3d_arena_rewind(all->arena, mark);
    return volumes;
}

/*
 * A cluster is joined by shared faces, and by the voids that its solids enclose together. Its free faces form one sheet
 * around it, and one around each void.
 */
static void add_universe(writing *work, size_t solid_count)
{
    const v3d_complex *all = &work->job.all;
    size_t count = all->face_ends.count;
    uint32_t *clusters = v3d_sets_new(all->arena, solid_count);
    const double *volumes = find_sheets(work, NULL);
    for (uint32_t face = 0; face < count; face++) {
        uint32_t sheet = v3d_sets_find(work->sheets, face);
        if (work->twin[face] != V3D_NONE || volumes[sheet] < 0)
            v3d_sets_join(clusters, work->solid_of[face],
                          work->solid_of[work->twin[face] != V3D_NONE ? work->twin[face] : sheet]);
    }
    volumes = find_sheets(work, clusters);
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
        int64_t front = twin == V3D_NONE ? work->outside_ids[v3d_sets_find(work->sheets, face)] : work->shell_ids[twin];
        int64_t id = add_row(work, V3D_FACES, work->shell_ids[face], front);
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

void v3d_building_write(v3d_arena *arena, const v3d_building *job, const v3d_selection *chosen,
                        v3d_partition *partition)
{
    *partition = (v3d_partition){.units = chosen->solids->units};
    writing work = {*job, partition, arena, job->twins};
    add_volumes(&work, chosen);
    add_universe(&work, chosen->count);
    add_faces(&work);
}
