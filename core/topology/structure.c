#include "topology/structure.h"

#include <string.h>

const v3d_table_layout v3d_table_layouts[V3D_TABLES] = {
    {"node", {"node_id"}},
    {"edge", {"edge_id", "start_node", "end_node"}},
    {"ring", {"ring_id", "face_id", "is_inner"}, 2},
    {"ring_edge", {"ring_id", "position", "edge_id", "forward"}, 3},
    {"face", {"face_id", "back_shell", "front_shell"}},
    {"shell", {"shell_id", "volume_id", "is_inner"}, 2},
    {"volume", {"volume_id"}},
    {"singularity", {"face_id", "node_id", "edge_id"}},
};

/* From the nodes up to the volumes. */
const v3d_reference v3d_references[V3D_REFERENCES] = {
    {V3D_EDGES, 1, V3D_NODES},
    {V3D_EDGES, 2, V3D_NODES},
    {V3D_RING_EDGES, 2, V3D_EDGES},
    {V3D_RING_EDGES, 0, V3D_RINGS, true},
    {V3D_RINGS, 1, V3D_FACES, true},
    {V3D_FACES, 1, V3D_SHELLS, true},
    {V3D_FACES, 2, V3D_SHELLS, true},
    {V3D_SHELLS, 1, V3D_VOLUMES, true},
    {V3D_SINGULARITIES, 0, V3D_FACES, true},
    {V3D_SINGULARITIES, 1, V3D_NODES},
    {V3D_SINGULARITIES, 2, V3D_EDGES},
};

static uint32_t row_with(const v3d_structure *it, v3d_table_name table, int64_t id)
{
    size_t at = v3d_keys_find(&it->ids[table], (uint64_t)id);
    return at < it->ids[table].count && it->ids[table].items[at].key == (uint64_t)id ? it->ids[table].items[at].item
                                                                                     : V3D_NONE;
}

static void index_table(v3d_structure *it, v3d_table_name table)
{
    v3d_arena *arena = it->all.arena;
    size_t count = v3d_row_count(it, table);
    it->links[table] = v3d_arena_allocate(arena, count, sizeof *it->links[table]);
    it->anchors[table] = V3D_NEW(arena, uint32_t, count);
    it->is_unfit[table] = V3D_ZEROED(arena, bool, count);
    V3D_RESERVE(arena, it->ids[table], v3d_has_id(table) ? count : 0);
    for (uint32_t row = 0; row < count; row++) {
        v3d_vec place = table == V3D_NODES ? it->partition->places.items[row] : v3d_vec_make(NAN, 0, 0);
        it->anchors[table][row] = v3d_place_is_sound(place) ? row : V3D_NONE;
        if (v3d_has_id(table) && v3d_table_value(it, table, row, 0) != V3D_NULL_ID)
            V3D_PUSH(arena, it->ids[table]) = (v3d_keyed){(uint64_t)v3d_table_value(it, table, row, 0), row};
    }
    v3d_keys_sort(&it->ids[table]);
}

static void follow(v3d_structure *it, const v3d_reference *reference)
{
    for (uint32_t row = 0; row < v3d_row_count(it, reference->from); row++) {
        uint32_t other = row_with(it, reference->to, v3d_table_value(it, reference->from, row, reference->column));
        it->links[reference->from][row][reference->column] = other;
        if (other == V3D_NONE)
            continue;
        uint32_t *own = &it->anchors[reference->from][row], *theirs = &it->anchors[reference->to][other];
        if (reference->is_upward && *theirs == V3D_NONE)
            *theirs = *own;
        else if (!reference->is_upward && *own == V3D_NONE)
            *own = *theirs;
    }
}

static void add_ring(v3d_structure *it, uint32_t ring, const v3d_keys *members)
{
    v3d_complex *all = &it->all;
    v3d_range range = v3d_keys_range(members, ring);
    for (uint32_t i = range.first; i < range.end; i++) {
        uint32_t row = members->items[i].item, edge = it->links[V3D_RING_EDGES][row][2];
        if (edge == V3D_NONE || it->is_unfit[V3D_EDGES][edge])
            it->is_unfit[V3D_FACES][it->links[V3D_RINGS][ring][1]] = true;
        else
            V3D_PUSH(all->arena, all->uses) = 2 * edge + (v3d_table_value(it, V3D_RING_EDGES, row, 3) == 0);
    }
    it->ring_rows[all->ring_ends.count] = ring;
    V3D_PUSH(all->arena, all->ring_ends) = (uint32_t)all->uses.count;
}

/* The rows of ring_edge by ring, and in each by position. */
static v3d_keys sort_members(v3d_structure *it)
{
    v3d_keys by_position = {0}, by_ring = {0};
    V3D_RESERVE(it->all.arena, by_ring, v3d_row_count(it, V3D_RING_EDGES));
    v3d_mark mark = v3d_arena_mark(it->all.arena);
    V3D_RESERVE(it->all.arena, by_position, v3d_row_count(it, V3D_RING_EDGES));
    for (uint32_t row = 0; row < v3d_row_count(it, V3D_RING_EDGES); row++)
        V3D_PUSH(it->all.arena, by_position) =
            (v3d_keyed){(uint64_t)v3d_table_value(it, V3D_RING_EDGES, row, 1) ^ UINT64_C(1) << 63, row};
    v3d_keys_sort(&by_position);
    for (uint32_t i = 0; i < by_position.count; i++)
        V3D_PUSH(it->all.arena, by_ring) = (v3d_keyed){it->links[V3D_RING_EDGES][by_position.items[i].item][0], i};
    v3d_keys_sort(&by_ring);
    for (size_t i = 0; i < by_ring.count; i++)
        by_ring.items[i].item = by_position.items[by_ring.items[i].item].item;
    v3d_arena_rewind(it->all.arena, mark);
    return by_ring;
}

static void assemble(v3d_structure *it)
{
    v3d_complex *all = &it->all;
    for (uint32_t use = 0; use < 2 * v3d_row_count(it, V3D_EDGES); use++) {
        uint32_t node = it->links[V3D_EDGES][use / 2][1 + use % 2];
        it->is_unfit[V3D_EDGES][use / 2] |= node == V3D_NONE || it->anchors[V3D_NODES][node] == V3D_NONE;
        V3D_PUSH(all->arena, all->ends) = node == V3D_NONE ? 0 : node;
    }
    v3d_keys rings = {0};
    V3D_RESERVE(all->arena, all->uses, v3d_row_count(it, V3D_RING_EDGES));
    V3D_RESERVE(all->arena, rings, v3d_row_count(it, V3D_RINGS));
    V3D_RESERVE(all->arena, it->sides, 2 * v3d_row_count(it, V3D_FACES));
    it->members = sort_members(it);
    for (uint32_t ring = 0; ring < v3d_row_count(it, V3D_RINGS); ring++)
        V3D_PUSH(all->arena, rings) = (v3d_keyed){
            2 * (uint64_t)it->links[V3D_RINGS][ring][1] + (v3d_table_value(it, V3D_RINGS, ring, 2) != 0), ring};
    v3d_keys_sort(&rings);
    it->ring_rows = V3D_NEW(all->arena, uint32_t, rings.count);
    for (uint32_t face = 0, next = 0; face < v3d_row_count(it, V3D_FACES); face++) {
        for (; next < rings.count && rings.items[next].key / 2 == face; next++)
            add_ring(it, rings.items[next].item, &it->members);
        V3D_PUSH(all->arena, all->face_ends) = (uint32_t)all->ring_ends.count;
        it->is_unfit[V3D_FACES][face] |= v3d_range_size(v3d_face_uses(all, face)) == 0;
        for (uint32_t side = 0; side < 2; side++)
            V3D_PUSH(all->arena, it->sides) = (v3d_keyed){it->links[V3D_FACES][face][1 + side], 2 * face + side};
    }
    for (uint32_t shell = 0; shell < v3d_row_count(it, V3D_SHELLS); shell++)
        V3D_PUSH(all->arena, it->shells) = (v3d_keyed){it->links[V3D_SHELLS][shell][1], shell};
    v3d_keys_sort(&it->sides);
    v3d_keys_sort(&it->shells);
    v3d_complex_measure(all);
}

v3d_structure *v3d_structure_link(v3d_context *context, v3d_arena *spare, v3d_partition *partition)
{
    v3d_structure *it = V3D_NEW(&context->scratch, v3d_structure, 1);
    *it = (v3d_structure){partition, v3d_complex_new(context, &partition->units, &partition->places), spare};
    for (v3d_table_name table = 0; table < V3D_TABLES; table++)
        index_table(it, table);
    for (size_t i = 0; i < V3D_REFERENCES; i++)
        follow(it, &v3d_references[i]);
    it->universe = row_with(it, V3D_VOLUMES, 0);
    assemble(it);
    return it;
}

const char *v3d_row_name(const v3d_structure *it, v3d_table_name table, uint32_t row)
{
    int64_t id = v3d_has_id(table) ? v3d_table_value(it, table, row, 0) : V3D_NULL_ID;
    return v3d_format(it->all.arena, id == V3D_NULL_ID ? "%s row %lld" : "%s %lld", v3d_table_layouts[table].name,
                      id == V3D_NULL_ID ? row + 1LL : (long long)id);
}

const char *v3d_structure_choose(const v3d_structure *it, v3d_table_name table, const char *list, bool *chosen)
{
    for (const char *at = list, *end = strchr(list, '\0'); (at += strspn(at, ", ")) < end;) {
        int64_t id;
        const char *next = v3d_parse_integer(at, end, &id);
        if (!next || row_with(it, table, id) == V3D_NONE)
            return v3d_format(it->all.arena, "there is no %s '%.*s'", v3d_table_layouts[table].name,
                              (int)strcspn(at, ", "), at);
        chosen[row_with(it, table, id)] = true;
        at = next;
    }
    return NULL;
}

v3d_table_error *v3d_table_error_add(v3d_structure *it, v3d_code code, v3d_table_name table, uint32_t row,
                                     const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *text = v3d_format_list(it->spare, format, arguments);
    va_end(arguments);
    uint32_t node = row == V3D_NONE ? row : it->anchors[table][row];
    v3d_vec at = node == V3D_NONE ? v3d_vec_make(NAN, NAN, NAN) : it->partition->places.items[node];
    if (table == V3D_FACES && node != V3D_NONE && !it->is_unfit[V3D_FACES][row])
        at = v3d_complex_source(&it->all, it->all.slabs[row].centre);
    v3d_range sides = table == V3D_SHELLS ? v3d_keys_range(&it->sides, row) : (v3d_range){0};
    v3d_table_error *added = &V3D_PUSH(it->spare, it->errors);
    *added =
        (v3d_table_error){code, table, row, sides.first < sides.end ? it->sides.items[sides.first].item / 2 : V3D_NONE,
                          at,   NAN,   NAN, text};
    it->errors.count -= row == V3D_NONE ? it->in_scope[table] != NULL : !v3d_is_in_scope(it, table, row);
    return added;
}
