/* Geometry from the tables. */
#include "topology/structure.h"

static bool add_face(const v3d_structure *it, v3d_arena *arena, uint32_t face, bool turns, v3d_shape *shape)
{
    const v3d_complex *all = &it->all;
    v3d_range rings = v3d_range_at(&all->face_ends, face);
    bool is_whole = rings.first < rings.end && v3d_range_size(v3d_face_uses(all, face)) > 0;
    for (uint32_t ring = rings.first; ring < rings.end; ring++) {
        v3d_range uses = v3d_range_at(&all->ring_ends, ring);
        is_whole &= v3d_range_size(uses) >= 3 &&
                    v3d_range_size(uses) == v3d_range_size(v3d_keys_range(&it->members, it->ring_rows[ring]));
        for (uint32_t i = uses.first; i < uses.end; i++) {
            is_whole &= all->ends.items[all->uses.items[i] ^ 1] ==
                        all->ends.items[all->uses.items[i + 1 < uses.end ? i + 1 : uses.first]];
            V3D_PUSH(arena, shape->corners) =
                all->ends.items[all->uses.items[turns ? uses.end - 1 - (i - uses.first) : i]];
        }
        v3d_shape_end_ring(arena, shape);
    }
    v3d_shape_end_face(arena, shape);
    return is_whole;
}

v3d_shape *v3d_face_realise(const v3d_structure *it, v3d_arena *arena, uint32_t face)
{
    v3d_shape shape = {V3D_MULTI_SURFACE, .vertices = it->partition->places.items};
    if (!add_face(it, arena, face, false, &shape))
        return NULL;
    v3d_shape_end_shell(arena, &shape);
    v3d_shape_end_solid(arena, &shape);
    return v3d_arena_copy(arena, &shape, 1, sizeof shape);
}

v3d_shape *v3d_volume_realise(const v3d_structure *it, v3d_arena *arena, uint32_t volume, double *size)
{
    v3d_shape shape = {V3D_SOLID, .vertices = it->partition->places.items};
    v3d_range shells = v3d_keys_range(&it->shells, volume);
    bool is_whole = volume != it->universe;
    *size = 0;
    for (int inner = 0; inner < 2 && is_whole; inner++) {
        for (const v3d_keyed *shell = it->shells.items + shells.first; shell < it->shells.items + shells.end; shell++) {
            v3d_range sides = v3d_keys_range(&it->sides, shell->item);
            if ((v3d_table_value(it, V3D_SHELLS, shell->item, 2) != 0) != inner)
                continue;
            for (uint32_t i = sides.first; i < sides.end; i++)
                is_whole &= add_face(it, arena, it->sides.items[i].item / 2, it->sides.items[i].item % 2, &shape);
            v3d_shape_end_shell(arena, &shape);
            *size += v3d_shell_volume(it, shell->item);
        }
    }
    v3d_shape_end_solid(arena, &shape);
    return is_whole && shape.face_ends.count > 0 ? v3d_arena_copy(arena, &shape, 1, sizeof shape) : NULL;
}

static int64_t volume_id(const v3d_structure *it, uint32_t face, uint32_t side)
{
    uint32_t volume = v3d_side_volume(it, face, side);
    return volume == V3D_NONE ? V3D_NULL_ID : v3d_table_value(it, V3D_VOLUMES, volume, 0);
}

static v3d_realised realise(const v3d_structure *it, v3d_table_name table, uint32_t row)
{
    v3d_arena *brief = v3d_context_brief(it->all.context);
    v3d_realised made = {table, &it->partition->rows[table].items[row]};
    if (table == V3D_FACES) {
        made.shape = v3d_face_realise(it, brief, row);
        made.size = it->all.slabs[row].area;
        made.back = volume_id(it, row, 0);
        made.front = volume_id(it, row, 1);
    } else if (table == V3D_VOLUMES) {
        made.shape = v3d_volume_realise(it, brief, row, &made.size);
        made.source = it->partition->sources.items[row];
    }
    made.is_broken = table == V3D_NODES   ? it->anchors[table][row] == V3D_NONE
                     : table == V3D_EDGES ? it->is_unfit[table][row]
                                          : !made.shape;
    for (size_t i = 0; i < 2 && table <= V3D_EDGES && !made.is_broken; i++)
        made.ends[i] = it->partition->places.items[table == V3D_NODES ? row : it->all.ends.items[2 * (size_t)row + i]];
    return made;
}

const char *v3d_partition_realise(v3d_context *context, v3d_arena *spare, v3d_partition *partition,
                                  void (*visit)(void *data, const v3d_realised *primitive), void *data)
{
    static const v3d_table_name tables[] = {V3D_NODES, V3D_EDGES, V3D_FACES, V3D_VOLUMES};
    const char *const *lists = context->options.topology.chosen;
    bool takes_all = !lists[0] && !lists[1] && !lists[2] && !lists[3];
    const v3d_structure *it = v3d_structure_link(context, spare, partition);
    for (size_t i = 0; i < V3D_COUNT(tables); i++) {
        bool *chosen = V3D_ZEROED(&context->scratch, bool, v3d_row_count(it, tables[i]));
        const char *refusal = lists[i] ? v3d_structure_choose(it, tables[i], lists[i], chosen) : NULL;
        if (refusal)
            return refusal;
        for (uint32_t row = 0; row < v3d_row_count(it, tables[i]); row++) {
            if ((takes_all || chosen[row]) && !(tables[i] == V3D_VOLUMES && row == it->universe)) {
                v3d_realised made = realise(it, tables[i], row);
                visit(data, &made);
            }
            v3d_context_poll(context);
        }
    }
    return NULL;
}
