/*
 * Which way the faces of a shell turn: 307 and 405. The direction of one face is spread to its neighbours, breadth
 * first. If an edge still disagrees after that, the surface is one-sided. Otherwise the faces fall into two camps, and
 * the smaller is at fault. Once all agree, the sign of the enclosed volume, which is exact, says whether they face out.
 */
#include "checks/check.h"

/* Faces that turn the same way run along their common edge in opposite directions. */
static bool disagrees(const v3d_mesh *mesh, uint32_t edge)
{
    uint32_t mate = mesh->mate[edge];
    if (!v3d_mesh_is_paired(mesh, edge))
        return false;
    bool run_alike = mesh->from[edge] == mesh->from[mate];
    bool are_read_alike = mesh->faces[mesh->face[edge]].flipped == mesh->faces[mesh->face[mate]].flipped;
    return run_alike == are_read_alike;
}

static uint32_t first_disagreement(const v3d_mesh *mesh)
{
    for (uint32_t edge = 0; edge < mesh->edge_count; edge++)
        if (disagrees(mesh, edge))
            return edge;
    return V3D_NONE;
}

/* The middle of the rims of all holes, so that a cone to it closes them. Any point will do for a closed shell. */
static v3d_point choose_apex(const v3d_mesh *mesh)
{
    v3d_int128 sum[3] = {0};
    uint32_t count = 0;
    for (uint32_t edge = 0; edge < mesh->edge_count; edge++) {
        if (!v3d_mesh_is_free(mesh, edge))
            continue;
        for (int i = 0; i < 3; i++)
            sum[i] += mesh->points[mesh->from[edge]].c[i] + mesh->points[v3d_mesh_to(mesh, edge)].c[i];
        count += 2;
    }
    if (count == 0)
        return mesh->points[0];
    return (v3d_point){{(int64_t)(sum[0] / count), (int64_t)(sum[1] / count), (int64_t)(sum[2] / count)}};
}

/* Six times the enclosed volume in steps; negative where the faces turn the wrong way. NULL means all faces. */
static v3d_int128 signed_volume(const v3d_shell *shell, const v3d_point *apex, const uint32_t *faces, uint32_t count)
{
    v3d_uint128 sum = 0;
    for (uint32_t i = 0; i < count; i++)
        sum += (v3d_uint128)v3d_mesh_face_volume(&shell->mesh, faces ? faces[i] : i, apex);
    return (v3d_int128)(shell->role == V3D_INNER_SHELL ? -sum : sum);
}

/* Flips the faces that can be reached from queue[0] to agree with it, and lists them. Returns how many there are. */
static uint32_t spread_orientation(v3d_mesh *mesh, uint32_t *queue, bool *reached)
{
    uint32_t count = 1;
    reached[queue[0]] = true;
    for (uint32_t i = 0; i < count; i++) {
        v3d_range edges = mesh->faces[queue[i]].edges;
        for (uint32_t edge = edges.first; edge < edges.end; edge++) {
            uint32_t neighbour = mesh->face[mesh->mate[edge]];
            if (reached[neighbour] || !v3d_mesh_is_paired(mesh, edge))
                continue;
            mesh->faces[neighbour].flipped = disagrees(mesh, edge);
            V3D_ASSERT(!disagrees(mesh, edge));
            reached[neighbour] = true;
            queue[count++] = neighbour;
        }
    }
    return count;
}

/* Leaves the minority of each piece flipped. In a tie, it is those that would turn the shell inside out. */
static void flip_minorities(v3d_check *check, v3d_shell *shell)
{
    v3d_mesh *mesh = &shell->mesh;
    v3d_point apex = choose_apex(mesh);
    uint32_t *piece = V3D_NEW(check->scratch, uint32_t, mesh->face_count);
    bool *reached = V3D_ZEROED(check->scratch, bool, mesh->face_count);
    for (uint32_t first = 0; first < mesh->face_count; first++) {
        if (reached[first])
            continue;
        piece[0] = first;
        uint32_t count = spread_orientation(mesh, piece, reached), flipped = 0;
        for (uint32_t i = 0; i < count; i++)
            flipped += mesh->faces[piece[i]].flipped;
        if (2 * flipped > count || (2 * flipped == count && signed_volume(shell, &apex, piece, count) < 0))
            for (uint32_t i = 0; i < count; i++)
                mesh->faces[piece[i]].flipped ^= true;
    }
}

bool v3d_check_faces_agree(v3d_check *check, v3d_shell *shell)
{
    v3d_mesh *mesh = &shell->mesh;
    if (first_disagreement(mesh) == V3D_NONE)
        return true;
    flip_minorities(check, shell);
    uint32_t twist = first_disagreement(mesh);
    if (!v3d_check_wants(check, V3D_POLYGON_WRONG_ORIENTATION))
        return twist == V3D_NONE;
    if (twist != V3D_NONE) {
        v3d_check_report(check, V3D_POLYGON_WRONG_ORIENTATION, mesh->faces[mesh->face[twist]].slot,
                         v3d_mesh_face_centre(check->context, mesh, mesh->face[twist]),
                         "the surface is one-sided, so its faces cannot all agree");
        return false;
    }
    for (uint32_t face = 0; face < mesh->face_count; face++)
        if (mesh->faces[face].flipped)
            v3d_check_report(check, V3D_POLYGON_WRONG_ORIENTATION, mesh->faces[face].slot,
                             v3d_mesh_face_centre(check->context, mesh, face),
                             "it turns the other way than most of its shell");
    return false;
}

/* An outer shell faces out, a cavity faces in. Afterwards, that is counterclockwise whatever the source's winding. */
bool v3d_check_shell_direction(v3d_check *check, v3d_shell *shell)
{
    v3d_mesh *mesh = &shell->mesh;
    v3d_point apex = choose_apex(mesh);
    v3d_int128 volume = signed_volume(shell, &apex, NULL, mesh->face_count);
    const double *step = check->lattice->step.c;
    shell->volume = fabs(v3d_to_double(volume)) / 6 * step[0] * step[1] * step[2];
    if (check->shape.winding == V3D_EITHER_WINDING && volume != 0)
        check->shape.winding = volume > 0 ? V3D_COUNTERCLOCKWISE : V3D_CLOCKWISE;
    bool is_right = check->shape.winding == V3D_CLOCKWISE ? volume <= 0 : volume >= 0;
    if (is_right || !v3d_check_wants(check, V3D_WRONG_ORIENTATION_SHELL)) {
        if (volume < 0)
            for (uint32_t face = 0; face < mesh->face_count; face++)
                mesh->faces[face].flipped ^= true;
        return true;
    }
    const char *how =
        shell->role == V3D_INNER_SHELL ? "the cavity's faces point into the solid" : "all faces point inwards";
    v3d_check_report(check, V3D_WRONG_ORIENTATION_SHELL, V3D_NONE, v3d_mesh_face_centre(check->context, mesh, 0), "%s",
                     how)
        ->base.value = -shell->volume;
    return false;
}
