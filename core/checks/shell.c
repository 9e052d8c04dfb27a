/* The shell level. A shell reports every instance of the first rule that it breaks. */
#include "checks/check.h"

static bool check_face_count(v3d_check *check, v3d_shell *shell)
{
    const v3d_mesh *mesh = &shell->mesh;
    if (mesh->face_count < 4 && v3d_check_wants(check, V3D_TOO_FEW_POLYGONS))
        v3d_check_report(check, V3D_TOO_FEW_POLYGONS, V3D_NONE,
                         mesh->point_count ? v3d_vec_of(mesh->points) : v3d_vec_make(0, 0, 0),
                         "the shell has %u face%s, and needs 4", mesh->face_count, v3d_plural(mesh->face_count))
            ->base.value = mesh->face_count;
    return mesh->face_count >= 4;
}

static bool check_self_intersection(v3d_check *check, v3d_shell *shell)
{
    v3d_face_pairs pairs = v3d_mesh_intersections(check->context, &shell->mesh);
    if (v3d_check_report_chords(check, shell, pairs))
        return false;
    for (size_t i = 0; i < pairs.count && v3d_check_wants(check, V3D_SHELL_SELF_INTERSECTION); i++) {
        const v3d_face_pair *pair = &pairs.items[i];
        uint32_t slot = shell->mesh.faces[pair->first].slot, other = shell->mesh.faces[pair->second].slot;
        v3d_full_error *error = v3d_check_report(check, V3D_SHELL_SELF_INTERSECTION, slot, pair->at, "it meets %s",
                                                 v3d_check_face_name(check, other));
        error->base.other_face = v3d_check_face_number(check, other);
        error->faces[1] = v3d_shape_face(&check->shape, other);
    }
    return pairs.count == 0;
}

static v3d_outcome check_mesh(v3d_check *check, v3d_shell *shell)
{
    static const struct {
        bool (*holds)(v3d_check *check, v3d_shell *shell);
        bool needs_solid, turns_faces;
    } rules[] = {
        {check_face_count, true},
        {v3d_check_manifold, false},
        {v3d_check_faces_agree, false, true},
        {v3d_check_connected, false},
        {v3d_check_closed, true},
        {check_self_intersection, false},
        {v3d_check_shell_direction, true, true},
    };
    v3d_outcome outcome = V3D_PASSED;
    v3d_mesh_link(check->scratch, &shell->mesh);
    v3d_mark start = v3d_arena_mark(check->scratch);
    bool is_sound = !check->has_passed && v3d_mesh_is_height_field(check->scratch, &shell->mesh);
    v3d_arena_rewind(check->scratch, start);
    for (size_t i = is_sound ? V3D_COUNT(rules) - 1 : 0; i < V3D_COUNT(rules) && outcome != V3D_FAILED; i++) {
        if ((rules[i].needs_solid && shell->role == V3D_OPEN_SHELL) || (i > 0 && shell->mesh.face_count == 0) ||
            (check->has_passed && !rules[i].turns_faces))
            continue;
        v3d_mark mark = v3d_arena_mark(check->scratch);
        size_t reported = check->verdict->errors.count;
        if (!rules[i].holds(check, shell))
            outcome = check->verdict->errors.count > reported ? V3D_FAILED : V3D_UNFIT;
        v3d_arena_rewind(check->scratch, mark);
        v3d_context_poll(check->context);
    }
    return outcome;
}

/* Outputs then show the faces as they were judged. */
static void note_turned(v3d_check *check, const v3d_mesh *mesh)
{
    v3d_verdict *verdict = check->verdict;
    for (const v3d_mesh_face *face = mesh->faces; face < mesh->faces + mesh->face_count; face++) {
        if (face->flipped && !verdict->turned)
            verdict->turned = V3D_ZEROED(check->results, bool, check->shape.face_ends.count);
        if (face->flipped)
            verdict->turned[v3d_shape_face(&check->shape, face->slot)] = true;
    }
}

v3d_outcome v3d_check_shell(v3d_check *check, v3d_range slots, v3d_shell *shell)
{
    const v3d_shape *shape = &check->shape;
    bool is_all = check->all_snapped.points && !shape->order && v3d_range_size(slots) == shape->face_ends.count;
    v3d_snapped snapped = is_all ? check->all_snapped : v3d_snap(check->context, check->lattice, shape, slots);
    if (shell->role != V3D_LOOSE_FACES)
        shell->mesh = v3d_mesh_new(check->scratch, &snapped, v3d_range_size(slots));
    check->first_slot = slots.first;

    v3d_outcome outcome = V3D_PASSED;
    v3d_raw_face face = {slots.first, snapped.points, snapped.point_of};
    for (; face.slot < slots.end; face.slot++) {
        bool builds = shell->role != V3D_LOOSE_FACES && outcome == V3D_PASSED;
        outcome = v3d_worse(outcome, v3d_check_face(check, &face, builds ? &shell->mesh : NULL));
        face.point_of += v3d_range_size(v3d_shape_face_corners(shape, v3d_shape_face(shape, face.slot)));
        if (face.slot % 256 == 0)
            v3d_context_poll(check->context);
    }
    check->verdict->stopped_at_faces |= outcome == V3D_FAILED && shell->role != V3D_LOOSE_FACES;
    if (outcome == V3D_PASSED && shell->role != V3D_LOOSE_FACES)
        outcome = check_mesh(check, shell);
    if (shape->winding == V3D_UNDIRECTED && shell->role != V3D_LOOSE_FACES)
        note_turned(check, &shell->mesh);
    if (check->on_shell)
        check->on_shell(check, slots, &snapped,
                        outcome == V3D_PASSED && shell->role >= V3D_OUTER_SHELL ? &shell->mesh : NULL);
    if (outcome != V3D_PASSED)
        shell->volume = NAN;
    return outcome;
}
