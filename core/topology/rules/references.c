/* Block I: rules 1 to 3, on uniqueness and references. */
#include "topology/structure.h"

static void report_repeats(v3d_structure *it, v3d_table_name table, const v3d_keys *keys, const char *what)
{
    for (size_t i = 1; i < keys->count; i++) {
        if (keys->items[i].key != keys->items[i - 1].key)
            continue;
        bool swaps = !v3d_is_in_scope(it, table, keys->items[i].item);
        v3d_table_error_add(it, V3D_PRIMITIVE_NOT_UNIQUE, table, keys->items[i - swaps].item,
                            "it has the same %s as %s", what, v3d_row_name(it, table, keys->items[i - !swaps].item));
    }
}

static void check_unique(v3d_structure *it)
{
    v3d_complex *all = &it->all;
    v3d_keys nodes = {0}, edges = {0}, faces = {0};
    const uint32_t *first = v3d_places_snap(all->context, &it->partition->units, &it->partition->places);
    for (uint32_t node = 0; node < all->points.count; node++)
        V3D_PUSH(all->arena, nodes) = (v3d_keyed){first[node], node};
    for (uint32_t edge = 0; edge < all->ends.count / 2; edge++) {
        uint64_t a = all->ends.items[2 * (size_t)edge], b = all->ends.items[2 * (size_t)edge + 1];
        if (!it->is_unfit[V3D_EDGES][edge])
            V3D_PUSH(all->arena, edges) = (v3d_keyed){a < b ? a << 32 | b : b << 32 | a, edge};
    }
    for (uint32_t face = 0; face < all->face_ends.count; face++)
        if (!it->is_unfit[V3D_FACES][face])
            V3D_PUSH(all->arena, faces) = (v3d_keyed){v3d_face_signature(all, face), face};
    v3d_keys_sort(&nodes);
    v3d_keys_sort(&edges);
    v3d_keys_sort(&faces);
    report_repeats(it, V3D_NODES, &nodes, "place");
    report_repeats(it, V3D_EDGES, &edges, "nodes");
    report_repeats(it, V3D_FACES, &faces, "edges");
    for (size_t i = 1; i < it->members.count; i++) {
        const v3d_keyed *at = &it->members.items[i];
        if (at->key != V3D_NONE && at->key == at[-1].key &&
            v3d_table_value(it, V3D_RING_EDGES, at->item, 1) == v3d_table_value(it, V3D_RING_EDGES, at[-1].item, 1))
            v3d_table_error_add(it, V3D_PRIMITIVE_NOT_UNIQUE, V3D_RINGS, (uint32_t)at->key,
                                "two of its edges have the same position");
    }
}

static void check_cells(v3d_structure *it, v3d_table_name table)
{
    const v3d_table_layout *layout = &v3d_table_layouts[table];
    report_repeats(it, table, &it->ids[table], "id");
    for (uint32_t row = 0; row < v3d_row_count(it, table); row++) {
        if (v3d_has_id(table) && v3d_table_value(it, table, row, 0) == V3D_NULL_ID)
            v3d_table_error_add(it, V3D_PRIMITIVE_NOT_UNIQUE, table, row, "it has no id");
        if (layout->flag && v3d_table_value(it, table, row, layout->flag) == V3D_NULL_ID)
            v3d_table_error_add(it, V3D_REFERENCE_BROKEN, table, row, "its %s is null", layout->columns[layout->flag]);
        if (table == V3D_RING_EDGES && v3d_table_value(it, table, row, 1) == V3D_NULL_ID)
            v3d_table_error_add(it, V3D_REFERENCE_BROKEN, table, row, "its position is null");
        if (table == V3D_NODES && it->anchors[table][row] == V3D_NONE)
            v3d_table_error_add(it, V3D_REFERENCE_BROKEN, table, row, "it has no point in 3D");
        if (table == V3D_SINGULARITIES && v3d_table_value(it, table, row, 1) == V3D_NULL_ID &&
            v3d_table_value(it, table, row, 2) == V3D_NULL_ID)
            v3d_table_error_add(it, V3D_REFERENCE_BROKEN, table, row, "it names neither a node nor an edge");
    }
}

static void check_reference(v3d_structure *it, const v3d_reference *reference, bool *is_used)
{
    const char *column = v3d_table_layouts[reference->from].columns[reference->column];
    bool is_optional = reference->from == V3D_SINGULARITIES && reference->column > 0;
    for (uint32_t row = 0; row < v3d_row_count(it, reference->from); row++) {
        uint32_t other = it->links[reference->from][row][reference->column];
        int64_t id = v3d_table_value(it, reference->from, row, reference->column);
        if (other != V3D_NONE)
            is_used[other] |= reference->from != V3D_SINGULARITIES;
        else if (id == V3D_NULL_ID && !is_optional)
            v3d_table_error_add(it, reference->from == V3D_FACES ? V3D_FACE_NOT_TWO_SIDED : V3D_REFERENCE_BROKEN,
                                reference->from, row, "its %s is null", column);
        else if (id != V3D_NULL_ID && !(reference->to == V3D_VOLUMES && id == 0))
            v3d_table_error_add(it, V3D_REFERENCE_BROKEN, reference->from, row,
                                "its %s is %lld, and there is no such %s", column, (long long)id,
                                v3d_table_layouts[reference->to].name);
    }
}

/* A row that repeats an id is never the one referred to, and has its error already. */
static void check_used(v3d_structure *it, v3d_table_name table, const bool *is_used)
{
    static const char *const lacks[] = {
        [V3D_NODES] = "no edge ends at it", [V3D_EDGES] = "it is in no ring", [V3D_RINGS] = "it has no edge",
        [V3D_FACES] = "it has no ring",     [V3D_SHELLS] = "it has no face",  [V3D_VOLUMES] = "it has no shell"};
    const v3d_keys *ids = &it->ids[table];
    for (size_t i = 0; i < ids->count; i++)
        if (!is_used[ids->items[i].item] && (i == 0 || ids->items[i].key != ids->items[i - 1].key) &&
            !(table == V3D_VOLUMES && ids->items[i].key == 0))
            v3d_table_error_add(it, V3D_REFERENCE_BROKEN, table, ids->items[i].item, "%s", lacks[table]);
}

void v3d_check_references(v3d_structure *it)
{
    bool *is_used[V3D_TABLES];
    for (v3d_table_name table = 0; table < V3D_TABLES; table++) {
        is_used[table] = V3D_ZEROED(it->all.arena, bool, v3d_row_count(it, table));
        check_cells(it, table);
    }
    check_unique(it);
    for (size_t i = 0; i < V3D_REFERENCES; i++)
        check_reference(it, &v3d_references[i], is_used[v3d_references[i].to]);
    for (v3d_table_name table = 0; table < V3D_TABLES; table++)
        check_used(it, table, is_used[table]);
    for (uint32_t face = 0; face < v3d_row_count(it, V3D_FACES); face++)
        if (v3d_side_volume(it, face, 0) != V3D_NONE && v3d_side_volume(it, face, 0) == v3d_side_volume(it, face, 1))
            v3d_table_error_add(it, V3D_FACE_NOT_TWO_SIDED, V3D_FACES, face, "it has %s on both sides",
                                v3d_row_name(it, V3D_VOLUMES, v3d_side_volume(it, face, 0)));
    if (it->universe == V3D_NONE)
        v3d_table_error_add(it, V3D_EXTENT_INVALID, V3D_VOLUMES, V3D_NONE, "the universe has no row");
}
