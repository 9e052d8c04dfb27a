/*
 * Cuts a triangle by the planes of those that it meets: a binary space partition of that one triangle. A plane cuts
 * farther than its triangle reaches, which makes more fragments than are needed, but keeps them all convex. A blade is
 * only passed on to the fragments that its triangle's box meets.
 *
 * Every corner is kept as the meeting of three input planes, so numbers do not grow however often a fragment is cut.
 */
#include "geometry/solids/body.h"

typedef struct blade {
    v3d_plane plane;
    const v3d_box *box; /* of the triangle that it comes from */
} blade;

/* A fragment, and the blades that may still cut it. */
typedef struct uncut {
    v3d_fragment fragment;
    const blade **blades;
    size_t blade_count;
} uncut;

typedef struct sides {
    int front, behind;
} sides;

static sides sides_of(const v3d_triangle *triangle, const v3d_triangle *plane)
{
    sides count = {0};
    for (int i = 0; i < 3; i++) {
        int side = v3d_triangle_side(plane, triangle->v[i]);
        count.front += side > 0;
        count.behind += side < 0;
    }
    return count;
}

/*
 * A triangle in the same plane never has to cut: where the area that it shares ends, there is an edge of a triangle
 * that leaves the plane.
 */
static bool must_cut(const v3d_triangle *triangle, const v3d_triangle *other, v3d_cut *cut)
{
    sides theirs = sides_of(other, triangle);
    if (theirs.front == 3 || theirs.behind == 3)
        return false;
    sides ours = sides_of(triangle, other);
    bool passes_through = theirs.front && theirs.behind, stands_on_side = theirs.front + theirs.behind == 1;
    bool in_a_line = passes_through || stands_on_side;
    bool may_cut = in_a_line && ours.front && ours.behind;
    v3d_vec at;
    if ((!may_cut && cut->touches) || !v3d_triangles_meet(triangle, other, &at))
        return false;
    cut->at = at;
    cut->touches = true;
    return may_cut;
}

static uncut whole_triangle(v3d_arena *arena, const v3d_triangle *triangle)
{
    v3d_plane *planes = V3D_NEW(arena, v3d_plane, 4);
    v3d_rational *points = V3D_NEW(arena, v3d_rational, 3);
    v3d_fragment whole = {.plane = &planes[3], .corners = V3D_NEW(arena, v3d_fragment_corner, 3), .count = 3};
    int axis = v3d_normal_axis(&triangle->normal);
    planes[3] = v3d_plane_through(&triangle->normal, triangle->v[0]);
    for (int i = 0; i < 3; i++) {
        planes[i] = v3d_plane_along(triangle->v[i], triangle->v[(i + 1) % 3], axis);
        v3d_rational_set(&points[i], triangle->v[i], 1);
        whole.corners[i] = (v3d_fragment_corner){&points[i], &planes[i]};
    }
    return (uncut){.fragment = whole};
}

/* The part on one side. `crossings` has the point where each side of the fragment passes through the blade. */
static v3d_fragment half_of(v3d_arena *arena, const v3d_fragment *whole, const int *signs, int kept,
                            const v3d_rational *const *crossings, const v3d_plane *plane)
{
    v3d_fragment half = {.plane = whole->plane, .corners = V3D_NEW(arena, v3d_fragment_corner, whole->count + 1)};
    for (uint32_t i = 0; i < whole->count; i++) {
        v3d_fragment_corner corner = whole->corners[i];
        /* Where the outline leaves the kept side, it goes on along the blade. */
        bool leaves = signs[v3d_cyclic_next(i, whole->count)] == -kept;
        const v3d_plane *from_blade = leaves ? plane : corner.side;
        if (signs[i] == kept)
            half.corners[half.count++] = corner;
        else if (signs[i] == 0)
            half.corners[half.count++] = (v3d_fragment_corner){.point = corner.point, .side = from_blade};
        if (crossings[i])
            half.corners[half.count++] = (v3d_fragment_corner){.point = crossings[i], .side = from_blade};
    }
    V3D_ASSERT(half.count >= 3 && half.count <= whole->count + 1);
    return half;
}

/* Returns false if the plane does not pass through the fragment's interior. */
static bool split(v3d_arena *arena, const v3d_fragment *whole, const v3d_plane *plane, v3d_fragment halves[2])
{
    int *signs = V3D_NEW(arena, int, whole->count);
    bool front = false, behind = false;
    for (uint32_t i = 0; i < whole->count; i++) {
        signs[i] = v3d_rational_side(plane, whole->corners[i].point);
        front |= signs[i] > 0;
        behind |= signs[i] < 0;
    }
    if (!front || !behind)
        return false;
    const v3d_rational **crossings = V3D_ZEROED(arena, const v3d_rational *, whole->count);
    for (uint32_t i = 0; i < whole->count; i++) {
        if (signs[i] * signs[v3d_cyclic_next(i, whole->count)] >= 0)
            continue;
        v3d_rational *crossing = V3D_NEW(arena, v3d_rational, 1);
        v3d_rational_meet(crossing, whole->plane, whole->corners[i].side, plane);
        V3D_ASSERT(v3d_rational_side(plane, crossing) == 0);
        crossings[i] = crossing;
    }
    halves[0] = half_of(arena, whole, signs, 1, crossings, plane);
    halves[1] = half_of(arena, whole, signs, -1, crossings, plane);
    return true;
}

static uncut with_blades_near(v3d_arena *arena, v3d_fragment fragment, const uncut *from)
{
    uncut part = {.fragment = fragment, .blades = V3D_NEW(arena, const blade *, from->blade_count)};
    if (from->blade_count == 0)
        return part;
    v3d_box box = v3d_box_around(fragment.corners[0].point->near);
    for (uint32_t i = 1; i < fragment.count; i++) {
        v3d_box corner = v3d_box_around(fragment.corners[i].point->near);
        v3d_box_add_box(&box, &corner);
    }
    for (size_t i = 0; i < from->blade_count; i++)
        if (v3d_boxes_meet(from->blades[i]->box, &box))
            part.blades[part.blade_count++] = from->blades[i];
    return part;
}

/* Blades come in the order of the index, so the middle one tends to halve the rest. */
static const blade *take_blade(uncut *part)
{
    const blade *taken = part->blades[part->blade_count / 2];
    part->blades[part->blade_count / 2] = part->blades[part->blade_count - 1];
    part->blade_count--;
    return taken;
}

/* For two triangles in one plane: whether the line along a side of the first has all of the second beyond it. */
static bool is_parted_from(const v3d_triangle *a, const v3d_triangle *b, int axis)
{
    for (int i = 0; i < 3; i++) {
        v3d_flat from = v3d_flatten(a->v[i], axis), to = v3d_flatten(a->v[(i + 1) % 3], axis);
        int inside = 0;
        for (int k = 0; k < 3; k++)
            inside += v3d_orient2(from, to, v3d_flatten(b->v[k], axis)) == v3d_sign(a->normal.c[axis]);
        if (inside == 0)
            return true;
    }
    return false;
}

static void add_blade(v3d_arena *arena, uncut *part, v3d_plane plane, const v3d_box *box)
{
    part->blades[part->blade_count++] = v3d_arena_copy(arena, &(blade){plane, box}, 1, sizeof(blade));
}

/* Makes blades of the sides of `other`, if it overlaps the triangle in its plane. */
static void add_sides(v3d_arena *arena, uncut *part, const v3d_triangle *triangle, const v3d_triangle *other,
                      const v3d_box *box)
{
    int axis = v3d_normal_axis(&triangle->normal);
    sides theirs = sides_of(other, triangle);
    if (other == triangle || theirs.front + theirs.behind > 0 || is_parted_from(triangle, other, axis) ||
        is_parted_from(other, triangle, axis))
        return;
    for (int i = 0; i < 3; i++)
        add_blade(arena, part, v3d_plane_along(other->v[i], other->v[(i + 1) % 3], axis), box);
}

/* Cuts the part until it has no blades left, and then the halves that this has set aside. */
static void apply_blades(v3d_context *context, v3d_arena *arena, uncut part, v3d_cut *cut)
{
    V3D_LIST(uncut) pending = {0};
    for (;;) {
        v3d_context_poll(context);
        while (part.blade_count > 0) {
            v3d_fragment halves[2];
            if (!split(arena, &part.fragment, &take_blade(&part)->plane, halves))
                continue;
            uncut other = with_blades_near(arena, halves[1], &part);
            V3D_PUSH(arena, pending) = other;
            part = with_blades_near(arena, halves[0], &part);
        }
        V3D_PUSH(arena, cut->fragments) = part.fragment;
        if (pending.count == 0)
            return;
        part = pending.items[--pending.count];
    }
}

v3d_cut v3d_triangle_cut(v3d_context *context, v3d_arena *arena, const v3d_triangle *triangle, const v3d_box *box,
                         const v3d_body *body, uint32_t own)
{
    v3d_cut cut = {0};
    v3d_indices near = {0};
    if (body->slabs)
        v3d_body_search_slabs(arena, body, box, triangle, own, &near);
    else
        v3d_body_search(arena, body, box, &near);
    uncut part = whole_triangle(arena, triangle);
    size_t most_blades = own == V3D_ALL_SHELLS ? 3 * near.count : near.count;
    part.blades = V3D_NEW(arena, const blade *, most_blades);
    for (size_t i = 0; i < near.count; i++) {
        const v3d_triangle *other = &body->triangles.items[near.items[i]];
        const v3d_box *other_box = &body->boxes.items[near.items[i]];
        if (body->shell_of.items[near.items[i]] != own && must_cut(triangle, other, &cut))
            add_blade(arena, &part, v3d_plane_through(&other->normal, other->v[0]), other_box);
        else if (own == V3D_ALL_SHELLS)
            add_sides(arena, &part, triangle, other, other_box);
    }
    apply_blades(context, arena, part, &cut);
    return cut;
}

void v3d_fragment_inside(const v3d_fragment *fragment, int64_t variant, v3d_rational *point)
{
    const v3d_rational *corners[3] = {fragment->corners[0].point, fragment->corners[1].point,
                                      fragment->corners[2].point};
    v3d_rational_inside(point, corners, variant);
}

v3d_vec v3d_fragment_centre(const v3d_fragment *fragment)
{
    v3d_vec sum = {{0}};
    for (uint32_t i = 0; i < fragment->count; i++)
        sum = v3d_vec_plus(sum, fragment->corners[i].point->near);
    return v3d_vec_times(sum, 1.0 / fragment->count);
}
