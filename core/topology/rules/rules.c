/* The order of the blocks, the scope of a check, and whom an error concerns. */
#include "topology/structure.h"

const char *v3d_structure_limit(v3d_structure *it, const char *list)
{
    bool *chosen = V3D_ZEROED(it->all.arena, bool, v3d_row_count(it, V3D_VOLUMES));
    const char *refusal = v3d_structure_choose(it, V3D_VOLUMES, list, chosen);
    for (v3d_table_name table = 0; table < V3D_TABLES; table++)
        it->in_scope[table] = V3D_ZEROED(it->all.arena, bool, v3d_row_count(it, table));
    for (uint32_t volume = 0; volume < v3d_row_count(it, V3D_VOLUMES); volume++)
        it->in_scope[V3D_VOLUMES][volume] = chosen[volume];
    for (uint32_t side = 0; side < 2 * v3d_row_count(it, V3D_FACES); side++) {
        uint32_t own = v3d_side_volume(it, side / 2, side % 2), other = v3d_side_volume(it, side / 2, !(side % 2));
        if (own != V3D_NONE && other != V3D_NONE && chosen[own] && other != it->universe)
            it->in_scope[V3D_VOLUMES][other] = true;
    }
    /* Downwards from the volumes, and last the singularities of the faces. */
    static const size_t order[] = {7, 6, 5, 4, 3, 2, 1, 0, 8};
    for (size_t i = 0; i < V3D_COUNT(order); i++) {
        const v3d_reference *reference = &v3d_references[order[i]];
        for (uint32_t row = 0; row < v3d_row_count(it, reference->from); row++) {
            uint32_t other = it->links[reference->from][row][reference->column];
            if (other != V3D_NONE && reference->is_upward)
                it->in_scope[reference->from][row] |= it->in_scope[reference->to][other];
            else if (other != V3D_NONE)
                it->in_scope[reference->to][other] |= it->in_scope[reference->from][row];
        }
    }
    return refusal;
}

int v3d_structure_check(v3d_structure *it)
{
    static void (*const steps[])(v3d_structure * it) = {v3d_check_references, v3d_check_boundaries,
                                                        v3d_check_face_geometry, v3d_check_contacts, v3d_check_spaces};
    int passed = 0;
    for (; passed < (int)V3D_COUNT(steps); passed++) {
        v3d_mark mark = v3d_arena_mark(it->all.arena);
        steps[passed](it);
        if (steps[passed] != v3d_check_face_geometry) /* whose mesh the later ones use */
            v3d_arena_rewind(it->all.arena, mark);
        if (it->errors.count > 0)
            return passed < 2 ? passed : 2;
    }
    return V3D_BLOCKS;
}

const v3d_table_error **v3d_structure_blame(const v3d_structure *it)
{
    const v3d_table_error **first[V3D_TABLES];
    for (v3d_table_name table = 0; table < V3D_TABLES; table++)
        first[table] = V3D_ZEROED(it->all.arena, const v3d_table_error *, v3d_row_count(it, table));
    for (size_t i = it->errors.count; i-- > 0;) {
        const v3d_table_error *error = &it->errors.items[i];
        if (error->row != V3D_NONE)
            first[error->table][error->row] = error;
        if (error->other_face != V3D_NONE)
            first[V3D_FACES][error->other_face] = error;
    }
    for (const v3d_reference *at = v3d_references; at->from != V3D_SINGULARITIES; at++) {
        for (uint32_t row = 0; row < v3d_row_count(it, at->from); row++) {
            uint32_t other = it->links[at->from][row][at->column];
            if (other == V3D_NONE)
                continue;
            const v3d_table_error **lower = at->is_upward ? &first[at->from][row] : &first[at->to][other];
            const v3d_table_error **upper = at->is_upward ? &first[at->to][other] : &first[at->from][row];
            *upper = *upper ? *upper : *lower;
        }
    }
    return first[V3D_VOLUMES];
}
