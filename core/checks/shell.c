/*
 * The shell level. A shell reports every instance of the first rule that it breaks. The rules on how faces are linked
 * come first, then the dear one on where they meet, and last the direction, which only a closed and simple shell has.
 */
#include "checks/check.h"

enum { LEAST_FACES = 4 }; /* those of a tetrahedron */

static bool check_face_count(v3d_check *check, v3d_shell *shell)
{
    const v3d_mesh *mesh = &shell->mesh;
    if (mesh->face_count >= LEAST_FACES)
        return true;
    if (!v3d_check_wants(check, V3D_TOO_FEW_POLYGONS))
        return false;
    v3d_vec at = mesh->point_count ? v3d_vec_of(mesh->points) : v3d_vec_make(0, 0, 0);
    v3d_check_report(check, V3D_TOO_FEW_POLYGONS, V3D_NONE, at, "the shell has %u face%s, and needs 4",
                     mesh->face_count, v3d_plural(mesh->face_count))
        ->base.value = mesh->face_count;
    return false;
}

static bool check_self_intersection(v3d_check *check, v3d_shell *shell)
{
    v3d_face_pairs pairs = v3d_mesh_intersections(check->context, &shell->mesh);
    if (v3d_check_report_chords(check, shell, pairs))
        return false;
    if (!v3d_check_wants(check, V3D_SHELL_SELF_INTERSECTION))
        return pairs.count == 0;
    for (size_t i = 0; i < pairs.count; i++) {
        const v3d_face_pair *pair = &pairs.items[i];
        uint32_t slot = shell->mesh.faces[pair->first].slot, other = shell->mesh.faces[pair->second].slot;
        v3d_full_error *error = v3d_check_report(check, V3D_SHELL_SELF_INTERSECTION, slot, pair->at, "it meets %s",
                                                 v3d_check_face_name(check, other));
        error->base.other_face = v3d_check_face_number(check, other);
        error->faces[1] = v3d_shape_face(&check->shape, other);
    }
    return pairs.count == 0;
}

typedef struct rule {
    bool (*holds)(v3d_check *check, v3d_shell *shell);
    bool needs_solid;
    bool takes_empty;        /* a mesh that ignored errors have left without faces */
    bool turns_faces;        /* so it must run even on a shell that has passed before */
    bool takes_height_field; /* the other rules hold for every one */
} rule;

static const rule rules[] = {
    {.holds = check_face_count, .needs_solid = true, .takes_empty = true},
    {.holds = v3d_check_manifold},
    {.holds = v3d_check_faces_agree, .turns_faces = true},
    {.holds = v3d_check_connected},
    {.holds = v3d_check_closed, .needs_solid = true},
    {.holds = check_self_intersection},
    {.holds = v3d_check_shell_direction, .needs_solid = true, .turns_faces = true, .takes_height_field = true},
};

static bool applies(const rule *at, const v3d_check *check, const v3d_shell *shell, bool is_height_field)
{
    if (is_height_field && !at->takes_height_field)
        return false;
    if (shell->role == V3D_OPEN_SHELL && at->needs_solid)
        return false;
    if (shell->mesh.face_count == 0 && !at->takes_empty)
        return false;
    return !check->has_passed || at->turns_faces;
}

static v3d_outcome check_mesh(v3d_check *check, v3d_shell *shell)
{
    v3d_outcome outcome = V3D_PASSED;
    v3d_mesh_link(check->scratch, &shell->mesh);
    v3d_mark mark = v3d_arena_mark(check->scratch);
    bool is_height_field = !check->has_passed && v3d_mesh_is_height_field(check->scratch, &shell->mesh);
    v3d_arena_rewind(check->scratch, mark);
    for (const rule *at = rules; at < rules + V3D_COUNT(rules); at++) {
        if (!applies(at, check, shell, is_height_field))
            continue;
        size_t reported = check->verdict->errors.count;
        bool holds = at->holds(check, shell);
        v3d_arena_rewind(check->scratch, mark);
        v3d_context_poll(check->context);
        if (holds)
            continue;
        if (check->verdict->errors.count > reported)
            return V3D_FAILED;
        outcome = V3D_UNFIT; /* its code is ignored */
    }
    return outcome;
}

/* Outputs then show the faces as they were judged. */
static void note_turned(v3d_check *check, const v3d_mesh *mesh)
{
    v3d_verdict *verdict = check->verdict;
    for (const v3d_mesh_face *face = mesh->faces; face < mesh->faces + mesh->face_count; face++) {
        if (!face->flipped)
            continue;
        if (!verdict->turned)
            verdict->turned = V3D_ZEROED(check->results, bool, check->shape.face_ends.count);
        verdict->turned[v3d_shape_face(&check->shape, face->slot)] = true;
    }
}

v3d_outcome v3d_check_shell(v3d_check *check, v3d_range slots, v3d_shell *shell)
{
    enum { FACES_PER_POLL = 256 }; /* most are too quick to be worth one each */
    const v3d_shape *shape = &check->shape;
    bool is_all = check->all_snapped.points && !shape->order && v3d_range_size(slots) == shape->face_ends.count;
    v3d_snapped snapped = is_all ? check->all_snapped : v3d_snap(check->context, check->lattice, shape, slots);
    bool has_mesh = shell->role != V3D_LOOSE_FACES;
    if (has_mesh)
        shell->mesh = v3d_mesh_new(check->scratch, &snapped, v3d_range_size(slots));
    check->first_slot = slots.first;

    v3d_outcome outcome = V3D_PASSED;
    v3d_raw_face face = {.slot = slots.first, .points = snapped.points, .point_of = snapped.point_of};
    for (; face.slot < slots.end; face.slot++) {
        bool builds = has_mesh && outcome == V3D_PASSED;
        outcome = v3d_worse(outcome, v3d_check_face(check, &face, builds ? &shell->mesh : NULL));
        face.point_of += v3d_range_size(v3d_shape_face_corners(shape, v3d_shape_face(shape, face.slot)));
        if (face.slot % FACES_PER_POLL == 0)
            v3d_context_poll(check->context);
    }
    V3D_ASSERT(face.point_of == snapped.point_of + snapped.corner_count);
    check->verdict->stopped_at_faces |= outcome == V3D_FAILED && has_mesh;
    if (outcome == V3D_PASSED && has_mesh)
        outcome = check_mesh(check, shell);
    if (shape->winding == V3D_UNDIRECTED && has_mesh)
        note_turned(check, &shell->mesh);
    bool is_closed = outcome == V3D_PASSED && shell->role >= V3D_OUTER_SHELL;
    if (check->on_shell)
        check->on_shell(check, slots, &snapped, is_closed ? &shell->mesh : NULL);
    if (outcome != V3D_PASSED)
        shell->volume = NAN;
    return outcome;
}
