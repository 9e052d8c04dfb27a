/* Block II: rules 4 to 6, on structure and orientation. */
#include "topology/structure.h"

static bool check_ring(v3d_structure *it, uint32_t face, uint32_t ring)
{
    const v3d_complex *all = &it->all;
    v3d_range range = v3d_range_at(&all->ring_ends, ring);
    uint32_t count = v3d_range_size(range), row = it->ring_rows[ring];
    if (count < 3) {
        v3d_table_error_add(it, V3D_BOUNDARY_NOT_CLOSED, V3D_RINGS, row, "it has %u edge%s, and needs 3", count,
                            v3d_plural(count));
        return false;
    }
    const uint32_t *uses = all->uses.items + range.first;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t next = uses[(i + 1) % count], end = all->ends.items[uses[i] ^ 1];
        if (end == all->ends.items[next] && end != all->ends.items[uses[i]])
            continue;
        v3d_table_error_add(it, V3D_BOUNDARY_NOT_CLOSED, V3D_RINGS, row, "%s does not lead on to %s",
                            v3d_row_name(it, V3D_EDGES, uses[i] / 2), v3d_row_name(it, V3D_EDGES, next / 2))
            ->at = it->partition->places.items[end];
        return false;
    }
    uint32_t first = v3d_range_at(&all->face_ends, face).first;
    v3d_range outer = v3d_range_at(&all->ring_ends, first);
    if (ring == first || v3d_vec_dot(v3d_uses_normal(all, uses, count),
                                     v3d_uses_normal(all, all->uses.items + outer.first, v3d_range_size(outer))) <= 0)
        return true;
    v3d_table_error_add(it, V3D_ORIENTATION_IMPROPER, V3D_RINGS, row, "it turns the same way as the outer ring of %s",
                        v3d_row_name(it, V3D_FACES, face));
    return false;
}

static bool check_face(v3d_structure *it, uint32_t face)
{
    v3d_range rings = v3d_range_at(&it->all.face_ends, face);
    uint32_t outer = 0;
    for (uint32_t ring = rings.first; ring < rings.end; ring++)
        outer += v3d_table_value(it, V3D_RINGS, it->ring_rows[ring], 2) == 0;
    if (outer != 1)
        v3d_table_error_add(it, V3D_BOUNDARY_NOT_CLOSED, V3D_FACES, face, "it has %u outer rings", outer);
    bool holds = outer == 1;
    for (uint32_t ring = rings.first; ring < rings.end && holds; ring++)
        holds = check_ring(it, face, ring);
    return holds;
}

/* For each edge, how often the shell in hand uses it each way. All zeros between shells. */
static bool check_balance(v3d_structure *it, uint32_t shell, v3d_range sides, uint32_t *counts)
{
    const v3d_complex *all = &it->all;
    uint32_t worst = V3D_NONE, face = V3D_NONE;
    bool is_open = false;
    for (int pass = 0; pass < 2; pass++) {
        for (uint32_t i = sides.first; i < sides.end; i++) {
            v3d_range uses = v3d_face_uses(all, it->sides.items[i].item / 2);
            for (const uint32_t *use = all->uses.items + uses.first; use < all->uses.items + uses.end; use++) {
                if (pass == 0) {
                    counts[*use ^ (it->sides.items[i].item & 1)]++;
                    continue;
                }
                if (counts[*use] != counts[*use ^ 1] && !is_open) {
                    worst = *use;
                    face = it->sides.items[i].item / 2;
                    is_open = (counts[*use] + counts[*use ^ 1]) % 2;
                }
                counts[*use] = counts[*use ^ 1] = 0;
            }
        }
    }
    if (worst == V3D_NONE)
        return true;
    v3d_table_error *error =
        v3d_table_error_add(it, is_open ? V3D_BOUNDARY_NOT_CLOSED : V3D_ORIENTATION_IMPROPER, V3D_SHELLS, shell,
                            is_open ? "it is open at %s" : "its faces disagree on the inside at %s",
                            v3d_row_name(it, V3D_EDGES, worst / 2));
    error->at = v3d_complex_source(all, v3d_vec_between(v3d_use_start(all, worst), v3d_use_start(all, worst ^ 1), 0.5));
    error->other_face = face;
    return false;
}

double v3d_shell_volume(const v3d_structure *it, uint32_t shell)
{
    v3d_range sides = v3d_keys_range(&it->sides, shell);
    double volume = 0;
    for (uint32_t i = sides.first; i < sides.end; i++) {
        uint32_t side = it->sides.items[i].item;
        v3d_range uses = v3d_face_uses(&it->all, side / 2);
        for (uint32_t at = uses.first; at < uses.end; at++)
            volume += v3d_use_volume(&it->all, side / 2, it->all.uses.items[at],
                                     it->all.slabs[it->sides.items[sides.first].item / 2].centre) *
                      (side % 2 ? -1 : 1);
    }
    return volume / 6;
}

static void check_shell(v3d_structure *it, uint32_t shell, bool has_role, uint32_t *counts)
{
    v3d_range sides = v3d_keys_range(&it->sides, shell);
    bool is_inner = v3d_table_value(it, V3D_SHELLS, shell, 2) != 0,
         is_universe = it->links[V3D_SHELLS][shell][1] == it->universe;
    for (uint32_t i = sides.first; i < sides.end; i++)
        if (it->is_unfit[V3D_FACES][it->sides.items[i].item / 2])
            return;
    if (v3d_range_size(sides) < 4)
        v3d_table_error_add(it, V3D_BOUNDARY_NOT_CLOSED, V3D_SHELLS, shell, "it has %u faces, and needs 4",
                            v3d_range_size(sides));
    else if (check_balance(it, shell, sides, counts) && has_role &&
             v3d_shell_volume(it, shell) * (is_inner ? -1 : 1) <= 0)
        v3d_table_error_add(it, is_universe ? V3D_EXTENT_INVALID : V3D_ORIENTATION_IMPROPER, V3D_SHELLS, shell,
                            "it is an %s shell, but has its volume on the %s", is_inner ? "inner" : "outer",
                            is_inner ? "inside" : "outside");
}

/* The universe comes last: a shell of it that faces the wrong way has the wrong kind, unless a volume is inside out. */
static void check_volume(v3d_structure *it, uint32_t volume, uint32_t *counts)
{
    v3d_range shells = v3d_keys_range(&it->shells, volume);
    uint32_t outer = 0;
    for (uint32_t i = shells.first; i < shells.end; i++)
        outer += v3d_table_value(it, V3D_SHELLS, it->shells.items[i].item, 2) == 0;
    bool has_roles = volume == it->universe ? outer < v3d_range_size(shells) : outer == 1;
    if (!has_roles && volume == it->universe)
        v3d_table_error_add(it, V3D_EXTENT_INVALID, V3D_VOLUMES, volume, "the universe has no inner shell");
    else if (!has_roles)
        v3d_table_error_add(it, V3D_BOUNDARY_NOT_CLOSED, V3D_VOLUMES, volume, "it has %u outer shells", outer);
    has_roles &= volume != it->universe || it->errors.count == 0;
    for (uint32_t i = shells.first; i < shells.end && v3d_is_in_scope(it, V3D_VOLUMES, volume); i++)
        check_shell(it, it->shells.items[i].item, has_roles, counts);
}

void v3d_check_boundaries(v3d_structure *it)
{
    uint32_t *counts = V3D_ZEROED(it->all.arena, uint32_t, it->all.ends.count);
    for (uint32_t face = 0; face < v3d_row_count(it, V3D_FACES); face++)
        it->is_unfit[V3D_FACES][face] = it->is_unfit[V3D_FACES][face] || !check_face(it, face);
    for (uint32_t volume = 0; volume < v3d_row_count(it, V3D_VOLUMES); volume++)
        if (volume != it->universe)
            check_volume(it, volume, counts);
    if (it->universe != V3D_NONE)
        check_volume(it, it->universe, counts);
}
